//! Mentions that no injector resolves, found by their shape: in specs, in markup that code compiles, in `attrs`.

use regex::Regex;
use rustc_hash::FxHashSet;

use super::edits::{Edits, dashed};
use super::strings::last_name;
use super::subject::{Family, Subject};
use crate::ide::Symbol;
use crate::model::{Controller, Directive, Name, Recipe};
use crate::sources::{FileId, Loc, Place, Role};
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::Span;

pub fn add(subject: &Subject, edits: &mut Edits) -> Result<(), String> {
    let snapshot = subject.snapshot;
    let sources = snapshot.sources();
    let (old, tag) = (subject.name.as_str(), dashed(&subject.name, '-'));
    let markup = markup_pattern(subject, &tag);
    let is_ambiguous = subject.has_namesake_elsewhere();
    for file in subject.files_containing(&[old, &tag]) {
        let script = snapshot.script(file);
        let mut found: Vec<(Option<NodeId>, Place)> = Vec::new();
        for (id, node) in script.nodes() {
            for name in named_by(subject.family, script, node) {
                let whole = sources.name_place(Loc { file, node: name });
                if script.key(name).is_some_and(|text| text.split(" as ").next() == Some(old))
                    && sources.text(whole).starts_with(old)
                {
                    let span = Span { end: whole.span.start + old.len() as u32, ..whole.span };
                    found.push((Some(name), Place { file, span }));
                }
            }
            if let (Node::Str(_) | Node::Text, Some(markup)) = (node, &markup) {
                let string = Place { file, span: script.span(id) };
                for name in
                    markup.captures_iter(sources.text(string)).filter_map(|it| it.iter().skip(1).flatten().next())
                {
                    let start = string.span.start as usize + name.start();
                    found.push((None, Place { file, span: Span::new(start, start + name.len()) }));
                }
            }
        }
        // What is resolved has been renamed, or belongs to another app's namesake.
        let resolved = snapshot
            .occurrences_in(file)
            .into_iter()
            .filter(|it| matches!(it.symbol, Symbol::Registered(..) | Symbol::Module(_)));
        let resolved: FxHashSet<u32> = resolved.map(|occurrence| occurrence.place.span.end).collect();
        for (node, place) in found {
            if edits.touch(place) || resolved.contains(&place.span.end) {
                continue;
            }
            if is_ambiguous {
                return Err(subject.refusal(place, "that may mean another definition of the same name"));
            }
            match node {
                Some(node) => edits.literal(Loc { file, node }, place, edits.new_name.into())?,
                None if subject.family == Family::Directive => edits.replace(place, dashed(edits.new_name, '-')),
                None => edits.replace(place, edits.new_name.into()),
            }
        }
    }
    attribute_reads(subject, subject.directives().flat_map(|(files, _)| files).collect(), edits);
    Ok(())
}

/// The strings and keys in this node that, by its shape, name something of the family.
fn named_by(family: Family, script: &Script, node: Node) -> Vec<NodeId> {
    let strings = |nodes: &[NodeId]| nodes.iter().copied().filter(|&it| matches!(script[it], Node::Str(_))).collect();
    match node {
        Node::Property { key, value, .. } => match (family, script.key(key).map(|key| key.as_str())) {
            (Family::Controller, Some("controller")) | (Family::Directive, Some("component")) => strings(&[value]),
            _ => Vec::new(),
        },
        Node::Call { callee, args } => {
            let args = &script[args];
            let receiver =
                if let Node::Member { object, .. } = script[callee] { last_name(script, object) } else { "" };
            match (family, last_name(script, callee), args) {
                (Family::Module, "module", _) => strings(args),
                (Family::Service, "get" | "has", [name, ..]) if receiver.ends_with("injector") => strings(&[*name]),
                (Family::Service, "value" | "constant" | "factory" | "service" | "decorator", [name, _])
                    if receiver == "$provide" =>
                {
                    strings(&[*name])
                }
                // A spec's stand-in for a service.
                (Family::Service, "$controller" | "$componentController", &[_, locals, ..]) => keys(script, locals),
                (Family::Controller, "$controller", [name, ..])
                | (Family::Filter, "$filter", [name])
                | (Family::Directive, "$componentController", [name, ..])
                | (Family::Directive, "controller", [name]) => strings(&[*name]),
                _ => Vec::new(),
            }
        }
        _ => Vec::new(),
    }
}

fn keys(script: &Script, object: NodeId) -> Vec<NodeId> {
    let Node::Object(properties) = script[object] else { return Vec::new() };
    let key = |&property: &NodeId| if let Node::Property { key, .. } = script[property] { Some(key) } else { None };
    script[properties].iter().filter_map(key).collect()
}

/// Finds the name in a string of markup, as its first group that matches.
fn markup_pattern(subject: &Subject, tag: &str) -> Option<Regex> {
    let (name, tag) = (regex::escape(&subject.name), regex::escape(tag));
    let pattern = match subject.family {
        Family::Controller => format!(r#"ng-controller=\\?["']({name})[\s"'\\]"#),
        Family::Filter => format!(r#"(?:\{{\{{[^}}]*|ng-[\w-]+=\\?["'][^<>]*)[^|]\|\s*({name})[\s:|)}}"'\\]"#),
        Family::Directive => {
            let restrict: String = subject.directives().map(|(_, view)| view.restrict.as_str()).collect();
            let element = format!(r"</?(?:data-|x-)?({tag})[\s/>]");
            let attribute = format!(
                r#"<[\w-]+(?:\s+[^\s<>="']+(?:=(?:"[^"]*"|'[^']*'|[^\s<>]*))?)*?\s+(?:data-|x-)?({tag})[\s=/>]"#
            );
            let forms = [('E', element), ('A', attribute)].into_iter().filter(|(letter, _)| restrict.contains(*letter));
            Some(forms.map(|(_, form)| form).collect::<Vec<_>>().join("|")).filter(|pattern| !pattern.is_empty())?
        }
        _ => return None,
    };
    Regex::new(&pattern).ok()
}

/// `attrs.name`, `attrs['name']` and `attrs.$observe('name')`, in the files that define a directive.
pub fn attribute_reads(subject: &Subject, files: FxHashSet<FileId>, edits: &mut Edits) {
    for file in files {
        let script = subject.snapshot.script(file);
        // A link function gets the attributes third, whatever it calls them.
        let thirds: FxHashSet<_> = script.code.functions.iter().filter_map(|it| it.params.get(2)?.var).collect();
        let is_attributes = |node| {
            last_name(script, node).to_ascii_lowercase().contains("attr")
                || matches!(script[node], Node::Var(var) if thirds.contains(&var) && !script[var].name.contains("cope"))
        };
        for (_, node) in script.nodes() {
            let name = match node {
                Node::Member { object, key } if is_attributes(object) => key,
                Node::Call { callee, args } => match (script[callee], script[args].first()) {
                    (Node::Member { object, .. }, Some(&name)) if is_attributes(object) => name,
                    _ => continue,
                },
                _ => continue,
            };
            if script.key(name) == Some(subject.name) {
                edits.replace(subject.snapshot.sources().name_place(Loc { file, node: name }), edits.new_name.into());
            }
        }
    }
}

impl Subject<'_> {
    /// The workspace's own files whose text has one of the words.
    pub(super) fn files_containing(&self, words: &[&str]) -> Vec<FileId> {
        let sources = self.snapshot.sources();
        let has_word = |&file: &FileId| words.iter().any(|word| sources.get(file).file.text.contains(word));
        sources.listed().iter().copied().filter(|&file| sources.get(file).role.is_judged()).filter(has_word).collect()
    }

    /// The definition of each directive among the symbols, and the files of that and of its controller.
    fn directives(&self) -> impl Iterator<Item = (Vec<FileId>, &Directive)> {
        self.symbols.iter().flat_map(|&symbol| self.snapshot.registrations_of(symbol)).filter_map(|(app, id)| {
            let app = self.snapshot.app(app);
            let view = &app.program[app.program[id].view?];
            let controller = match view.controller {
                Controller::Inline(id) => Some(id),
                Controller::Named(name) => {
                    app.controllers.get(&name.text).and_then(|it| app.program[it.winner].injectable)
                }
                _ => None,
            };
            let controller = controller.and_then(|id| app.program[id].function).map(|function| function.file);
            Some((controller.into_iter().chain([view.at.file]).collect(), view.directive.as_ref()?))
        })
    }

    fn has_namesake_elsewhere(&self) -> bool {
        let is_own = |name: Name| name.at.is_some_and(|at| self.snapshot.sources().get(at.file).role == Role::Source);
        self.snapshot.apps().iter().any(|app| {
            let modules = app.program.modules.iter().map(|it| (Symbol::Module(it.name), it.name));
            let registrations = app.program.registrations.iter().filter(|it| it.recipe != Recipe::Decorator);
            modules.chain(registrations.map(|it| (Symbol::registered(it), it.name))).any(|(symbol, name)| {
                name.text == self.name
                    && Family::of(symbol) == Some(self.family)
                    && is_own(name)
                    && !self.symbols.contains(&symbol)
            })
        })
    }
}
