//! The new text for each way of writing a name.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Doubt, Rename};
use crate::diagnostic::Edit;
use crate::model::{Binding, token_of};
use crate::rules::parameter_name;
use crate::semantics::references::{Namespace, References, split_last};
use crate::semantics::{Occurrence, Role, Spelling};
use crate::sources::{FileId, Place};
use crate::syntax::script::VarId;
use crate::syntax::{Node, NodeId};
use crate::templates::{binding_attribute, dashed, is_text_attribute};
use crate::workspace::Span;

pub struct Respelling<'a> {
    references: &'a References<'a>,
    new_name: &'a str,
    texts: BTreeMap<Place, String>,
    doubts: Vec<Doubt>,
}

impl<'a> Respelling<'a> {
    pub fn of(references: &'a References<'a>, new_name: &'a str) -> Rename {
        let mut respelling = Self { references, new_name, texts: BTreeMap::new(), doubts: Vec::new() };
        let keeps_attribute = respelling.name_attributes_in_bindings();
        let is_kept =
            |it: &&Occurrence| keeps_attribute && matches!(it.spelling, Spelling::Dashed { .. } | Spelling::Attribute);
        references.certain.iter().filter(|it| !is_kept(it)).for_each(|occurrence| respelling.add(occurrence));
        for possible in &references.possible {
            let is_own = references.semantics.sources().get(possible.place.file).role.is_judged();
            let edit = respelling.edit(possible.place, possible.spelling).filter(|_| is_own);
            edit.as_ref().inspect(|edit| _ = respelling.texts.remove(&edit.place));
            respelling.doubts.push(Doubt { place: possible.place, reason: possible.reason.clone(), edit });
        }
        respelling.finish()
    }

    fn doubt(&mut self, place: Place, reason: impl Into<String>) {
        self.doubts.push(Doubt { place, reason: reason.into(), edit: None });
    }

    fn add(&mut self, &Occurrence { place, spelling, role, .. }: &Occurrence) {
        match spelling {
            Spelling::Parameter(suffix, var) => match self.rename_parameter(place.file, var, suffix) {
                // Behind an annotation any name works, so one that echoes the token follows only where it can.
                Err(reason) if role != Role::Variable => self.doubt(place, reason),
                _ => {}
            },
            _ => {
                let Some(Edit { place, text }) = self.edit(place, spelling) else { return };
                // Both names of a shorthand change, so it stays one.
                let is_both = matches!(spelling, Spelling::Shorthand { .. })
                    && self.texts.get(&place).is_some_and(|it| *it != text);
                self.texts.insert(place, if is_both { self.new_name.into() } else { text });
            }
        }
    }

    fn edit(&self, mut place: Place, spelling: Spelling) -> Option<Edit> {
        let (new, written) = (self.new_name, self.references.semantics.sources().text(place));
        let as_key = |name: String| if parameter_name(&name) == name { name } else { format!("'{name}'") };
        let text = match spelling {
            Spelling::Plain(suffix) => format!("{new}{suffix}"),
            Spelling::Attribute => new.into(),
            Spelling::Key(suffix) => as_key(format!("{new}{suffix}")),
            Spelling::Shorthand { is_key: true } => format!("{}: {written}", as_key(new.into())),
            Spelling::Shorthand { is_key: false } => format!("{written}: {new}"),
            Spelling::Dashed { prefix, suffix } => {
                let (before, rest) = written.split_at(prefix.into());
                let (name, after) = rest.split_at(rest.len() - usize::from(suffix));
                let separator = name.matches([':', '_', '-']).next().unwrap_or("-");
                format!("{before}{}{after}", dashed(new).replace('-', separator))
            }
            Spelling::Part { after } => {
                let end = place.span.end - after;
                place.span = Span { start: end - split_last(&self.references.name).1.len() as u32, end };
                split_last(new).1.into()
            }
            Spelling::Parameter(..) | Spelling::Indirect => return None,
        };
        Some(Edit { place, text })
    }

    /// Renames a parameter and its uses, or nothing.
    fn rename_parameter(&mut self, file: FileId, var: VarId, suffix: &str) -> Result<(), String> {
        let script = self.references.semantics.script(file);
        let (old, declaration) = (script[var].name, script.span(script[var].declaration));
        let bare = format!("{}{suffix}", self.new_name);
        let is_wrapped = token_of(&old) != old.as_str();
        let new = if is_wrapped { format!("_{bare}_") } else { bare };
        if parameter_name(&new).trim_matches('_') != new.trim_matches('_') || !is_wrapped && parameter_name(&new) != new
        {
            return Err(format!(
                "it is injected by a parameter's name, which `{new}` cannot be; annotate the function first"
            ));
        }
        let function = script.code.functions.iter().find(|function| function.scope == script[var].scope);
        let function = function.ok_or("its function could not be read")?;
        let (mut uses, mut shorthands) = (Vec::new(), FxHashSet::default());
        for id in (function.first_node.0..function.node.0).map(NodeId) {
            match script[id] {
                Node::Var(other) if other == var => uses.push(script.span(id)),
                Node::Var(other) if script[other].name == new => {
                    return Err(format!("the function already has a `{new}`"));
                }
                Node::Global(name) if name == new => return Err(format!("the function already uses a global `{new}`")),
                Node::Key(_) if script.span(id) == declaration => {
                    return Err("the parameter also declares a property; annotate the class first".into());
                }
                Node::Property { key, value, .. } if script.span(key).start == script.span(value).start => {
                    shorthands.insert(script.span(key));
                }
                _ => {}
            }
        }
        for span in uses {
            let text = if shorthands.contains(&span) { format!("{old}: {new}") } else { new.clone() };
            self.texts.entry(Place { file, span }).or_insert(text);
        }
        Ok(())
    }

    /// Where a binding and its attribute part ways, its definition has to name the attribute.
    /// True if the binding is being renamed, and its attribute is not.
    fn name_attributes_in_bindings(&mut self) -> bool {
        let (references, old, new) = (self.references, self.references.name, self.new_name);
        if references.namespace == Namespace::Directive {
            let registrations = references.symbols.iter().flat_map(|&it| references.semantics.registrations_of(it));
            for (app, id) in registrations {
                let program = &references.semantics.app(app).program;
                let bindings =
                    program[id].view.iter().flat_map(|&view| &program[view].directive).flat_map(|it| &it.bindings);
                bindings
                    .filter(|it| binding_attribute(it).0 == old)
                    .for_each(|binding| self.name_attribute(binding, new));
            }
        }
        let bindings = if references.namespace == Namespace::Member { references.bindings() } else { Vec::new() };
        let keeps_attribute = bindings.iter().any(|&(app, view, binding)| {
            let has_other_meaning = |name: &str| app.directives.contains_key(&name.into()) || is_text_attribute(name);
            let mut siblings = app.program[view].directive.iter().flat_map(|it| &it.bindings);
            let is_taken = siblings.any(|other| {
                other.name.text != old && [old.as_str(), new].contains(&binding_attribute(other).0.as_str())
            });
            references.has_unseen_attribute_uses
                || binding_attribute(binding).1
                || is_taken
                || has_other_meaning(&old)
                || has_other_meaning(new)
        });
        let unnamed = bindings.into_iter().filter(|(.., binding)| keeps_attribute && !binding_attribute(binding).1);
        unnamed.for_each(|(.., binding)| self.name_attribute(binding, &old));
        keeps_attribute
    }

    fn name_attribute(&mut self, binding: &Binding, attribute: &str) {
        let (sources, definition) = (self.references.semantics.sources(), binding.definition);
        let rest = definition.text.trim_start_matches(['@', '=', '<', '&', '*', '?', ' ']);
        let mode = &definition.text[..definition.text.len() - rest.len()];
        match definition.at {
            Some(at) if definition.literal == Some(at) => {
                _ = self.texts.insert(sources.name_place(at), format!("{mode}{attribute}"))
            }
            at => at.into_iter().for_each(|at| self.doubt(sources.place(at), "the binding is not written out there")),
        }
    }

    fn finish(mut self) -> Rename {
        let semantics = self.references.semantics;
        let order = |place: Place| (&semantics.sources().get(place.file).relative, place.span);
        let mut edits: Vec<Edit> = Vec::new();
        let mut texts = Vec::from_iter(std::mem::take(&mut self.texts));
        texts.sort_by_key(|(place, _)| order(*place));
        for (place, text) in texts {
            if !semantics.sources().get(place.file).role.is_judged() {
                self.doubt(place, "that file is a library or build output");
            } else if edits
                .last()
                .is_some_and(|last| last.place.file == place.file && place.span.start < last.place.span.end)
            {
                self.doubt(place, "it is written there in two ways at once");
            } else {
                edits.push(Edit { place, text });
            }
        }
        self.doubts.sort_by_key(|doubt| order(doubt.place));
        Rename { name: self.references.name, edits, doubts: self.doubts }
    }
}

pub fn camel_case(name: &str) -> String {
    let mut words = name.split('-');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| {
        let mut rest = word.chars();
        name + &rest.next().map(|initial| initial.to_ascii_uppercase().to_string()).unwrap_or_default() + rest.as_str()
    })
}
