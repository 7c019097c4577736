//! The new text for each way of writing a name.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::subject::Subject;
use crate::diagnostic::Edit;
use crate::ide::index::{Mention, Usage};
use crate::ide::{Occurrence, Spelling, Symbol};
use crate::model::{Name, token_of};
use crate::rules::parameter_name;
use crate::sources::{Loc, Place};
use crate::syntax::script::{PropertyKind, VarId};
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::Span;

pub struct Edits<'a> {
    subject: &'a Subject<'a>,
    pub new_name: &'a str,
    texts: BTreeMap<Place, String>,
}

impl<'a> Edits<'a> {
    pub fn new(subject: &'a Subject<'a>, new_name: &'a str) -> Self {
        Self { subject, new_name, texts: BTreeMap::new() }
    }

    pub fn replace(&mut self, place: Place, text: String) {
        self.texts.entry(place).or_insert(text);
    }

    /// Whether an edit starts inside this place.
    pub fn touch(&self, place: Place) -> bool {
        let from = Place { span: Span { end: 0, ..place.span }, ..place };
        self.texts
            .range(from..)
            .next()
            .is_some_and(|(next, _)| next.file == place.file && next.span.start < place.span.end)
    }

    pub fn mention(&mut self, mention: &Mention) -> Result<(), String> {
        let snapshot = self.subject.snapshot;
        let (script, place) = (snapshot.script(mention.at.file), mention.place(snapshot.sources()));
        match (mention.spelling, script[mention.at.node]) {
            (Spelling::Plain(suffix), _) => self.literal(mention.at, place, format!("{}{suffix}", self.new_name)),
            (Spelling::Parameter(suffix), Node::Var(var)) => {
                self.parameter(mention.at, var, suffix).map_err(|reason| self.subject.refusal(place, &reason))
            }
            // Behind an annotation any name works, so one that echoes the token follows only where it can.
            (_, Node::Var(var)) if mention.usage == Usage::Variable && script[var].declaration == mention.at.node => {
                let suffix = script[var].name.trim_matches('_').strip_prefix(self.subject.name.as_str());
                if let Some(suffix @ ("" | "Provider" | "Filter" | "Directive")) = suffix {
                    let _ = self.parameter(mention.at, var, suffix);
                }
                Ok(())
            }
            _ if mention.is_spelled => Ok(()),
            _ => Err(self.subject.refusal(place, "the name is not written out there")),
        }
    }

    /// A string, or the key of an object literal.
    pub fn literal(&mut self, at: Loc, place: Place, name: String) -> Result<(), String> {
        let script = self.subject.snapshot.script(at.file);
        let text = match script[at.node] {
            Node::Key(old) => {
                let key = if parameter_name(&name) == name { name } else { format!("'{name}'") };
                match value_of_key(script, at.node) {
                    Some(value) if script.span(value) == place.span => format!("{key}: {old}"),
                    Some(_) => key,
                    None => return Err(self.subject.refusal(place, "the name is that of a property or an export")),
                }
            }
            _ => name,
        };
        self.texts.insert(place, text);
        Ok(())
    }

    /// Renames a parameter and its uses, or nothing.
    fn parameter(&mut self, at: Loc, var: VarId, suffix: &str) -> Result<(), String> {
        let script = self.subject.snapshot.script(at.file);
        let old = script[var].name;
        let bare = format!("{}{suffix}", self.new_name);
        let is_wrapped = token_of(&old) != old.as_str();
        let new = if is_wrapped { format!("_{bare}_") } else { bare };
        if parameter_name(&new).trim_matches('_') != new.trim_matches('_') || !is_wrapped && parameter_name(&new) != new
        {
            return Err(format!(
                "it is injected by a parameter's name, which `{new}` cannot be; annotate the function first"
            ));
        }
        // Children come before their parents, so the function follows its parameter.
        let mut later = (at.node.0..script.code.nodes.len() as u32).map(NodeId);
        let function = later.find_map(|id| match script[id] {
            Node::Function(id) | Node::Class { constructor: id, .. } => {
                script[id].params.iter().any(|param| param.var == Some(var)).then_some(&script[id])
            }
            _ => None,
        });
        let function = function.ok_or("its function could not be read")?;
        let (mut uses, mut shorthands) = (Vec::new(), FxHashSet::default());
        for id in (function.first_node.0..function.node.0).map(NodeId) {
            match script[id] {
                Node::Var(other) if other == var => uses.push(script.span(id)),
                Node::Var(other) if script[other].name == new => {
                    return Err(format!("the function already has a `{new}`"));
                }
                Node::Global(name) if name == new => return Err(format!("the function already uses a global `{new}`")),
                Node::Key(_) if script.span(id) == script.span(at.node) => {
                    return Err("the parameter also declares a property; annotate the class first".into());
                }
                Node::Property { key, value, .. } if script.span(key).start == script.span(value).start => {
                    shorthands.insert(script.span(key));
                }
                _ => {}
            }
        }
        for span in uses.into_iter().chain([script.span(at.node)]) {
            let text = if shorthands.contains(&span) { format!("{old}: {new}") } else { new.clone() };
            self.replace(Place { file: at.file, span }, text);
        }
        Ok(())
    }

    pub fn in_template(&mut self, occurrence: &Occurrence) -> Result<(), String> {
        let written = self.subject.snapshot.sources().text(occurrence.place);
        let text = match occurrence.spelling {
            Spelling::Plain(suffix) => format!("{}{suffix}", self.new_name),
            Spelling::Dashed { prefix, suffix } => {
                let (before, rest) = written.split_at(prefix.into());
                let (name, after) = rest.split_at(rest.len() - usize::from(suffix));
                let separator = name.chars().find(|c| matches!(c, ':' | '_' | '-')).unwrap_or('-');
                format!("{before}{}{after}", dashed(self.new_name, separator))
            }
            _ => return Err(self.subject.refusal(occurrence.place, "the template may or may not mean it")),
        };
        self.replace(occurrence.place, text);
        Ok(())
    }

    /// What the definition needs beyond its mentions.
    pub fn definition(&mut self, symbol: Symbol) -> Result<(), String> {
        let snapshot = self.subject.snapshot;
        let sources = snapshot.sources();
        if let Symbol::Local(Name { literal: Some(at), .. }) = symbol {
            return self.literal(at, sources.name_place(at), self.new_name.into());
        }
        // A binding that reads the directive's own attribute keeps its property, and names the new attribute.
        for (app, id) in snapshot.registrations_of(symbol) {
            let program = &snapshot.app(app).program;
            let directive = program[id].view.and_then(|view| program[view].directive.as_ref());
            for binding in directive.iter().flat_map(|directive| &directive.bindings) {
                let attribute =
                    binding.definition.text.as_str().trim_start_matches(['@', '=', '<', '&', '*', '?', ' ']);
                let mode = &binding.definition.text[..binding.definition.text.len() - attribute.len()];
                let attribute = if attribute.is_empty() { binding.name.text.as_str() } else { attribute.trim_end() };
                match (attribute == self.subject.name.as_str(), binding.definition.at) {
                    (true, Some(at)) if binding.definition.literal == Some(at) => {
                        self.replace(sources.name_place(at), format!("{mode}{}", self.new_name));
                    }
                    (true, Some(at)) => {
                        return Err(self.subject.refusal(sources.place(at), "a computed binding reads the attribute"));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Vec<Edit>, String> {
        let mut edits: Vec<Edit> = Vec::new();
        let mut texts = Vec::from_iter(self.texts);
        texts.sort_by_key(|(place, _)| &self.subject.snapshot.sources().get(place.file).relative);
        for (place, text) in texts {
            if !self.subject.snapshot.sources().get(place.file).role.is_judged() {
                return Err(self.subject.refusal(place, "that file is a library or build output"));
            }
            if edits.last().is_some_and(|last| last.place.file == place.file && place.span.start < last.place.span.end)
            {
                return Err(self.subject.refusal(place, "it is written there in two ways at once"));
            }
            edits.push(Edit { place, text });
        }
        Ok(edits)
    }
}

/// The value that an object literal has under this key. `None` if the key is no property's.
fn value_of_key(script: &Script, key: NodeId) -> Option<NodeId> {
    script.code.nodes[key.0 as usize..].iter().find_map(|&node| match node {
        Node::Property { key: own, value, kind: PropertyKind::Value | PropertyKind::Method, .. } if own == key => {
            Some(value)
        }
        _ => None,
    })
}

pub fn dashed(name: &str, separator: char) -> String {
    let parts = name.chars().flat_map(|c| [c.is_ascii_uppercase().then_some(separator), Some(c.to_ascii_lowercase())]);
    parts.flatten().collect()
}

pub fn camel_case(name: &str) -> String {
    let mut words = name.split('-');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| {
        let mut rest = word.chars();
        name + &rest.next().map(|initial| initial.to_ascii_uppercase().to_string()).unwrap_or_default() + rest.as_str()
    })
}
