//! What the searches for all kinds of name share: finding words and strings, and telling what stands around them.

use rustc_hash::FxHashSet;

use super::{Namespace, References};
use crate::injector::{App, AppKind};
use crate::semantics::Occurrence;
use crate::semantics::shapes::{Origin, Shapes};
use crate::semantics::{Spelling, Symbol};
use crate::sources::{FileId, Loc, Place, Role, Sources};
use crate::syntax::expression::is_name_character;
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::Span;

impl<'a> References<'a> {
    /// The workspace's own files whose text has one of the words.
    pub(super) fn files_containing(&self, words: &[&str]) -> Vec<FileId> {
        let sources = self.semantics.sources();
        let has_word = |&file: &FileId| words.iter().any(|word| sources.get(file).file.text.contains(word));
        let own = sources.listed().iter().copied().filter(|&file| sources.get(file).role.is_judged()).filter(has_word);
        let templates = &self.semantics.analysis.templates;
        own.filter(|&file| !templates.files.of_html(file).is_some_and(|it| templates.is_of_angular(sources, it)))
            .collect()
    }

    pub(super) fn words_in(&self, file: FileId, word: &str) -> Vec<Place> {
        let text = self.semantics.text(file);
        let is_whole = |at: usize| {
            !text[..at].ends_with(is_name_character) && !text[at + word.len()..].starts_with(is_name_character)
        };
        let found = text.match_indices(word).filter(|&(at, _)| !word.is_empty() && is_whole(at));
        found.map(|(at, _)| Place { file, span: Span::new(at, at + word.len()) }).collect()
    }

    /// Whether the place is known to mean something, be it this symbol or another.
    pub(super) fn is_explained(&self, place: Place) -> bool {
        // Any key is a member of its object, whatever else it names.
        let is_mere_key = |it: &Occurrence| {
            matches!(it.symbol, Symbol::Member { .. }) && self.namespace != Namespace::Member && self.is_key(it.place)
        };
        self.covers(place) || !self.semantics.occurrences_at(place.file, place.span.start).iter().all(is_mere_key)
    }

    fn is_key(&self, place: Place) -> bool {
        let mut uses = Shapes::for_file(&self.semantics.analysis, place.file).uses_in(place.file);
        uses.any(|(_, it)| it.place == place && matches!(it.origin, Origin::Script(_)))
    }

    /// The apps that have one of the symbols. Specs count only where no other does, since they can load everything.
    pub fn apps(&self) -> Vec<&'a App> {
        let loaded = self.symbols.iter().flat_map(|&symbol| self.semantics.registrations_of(symbol));
        let loaded: FxHashSet<u32> = loaded.map(|(app, _)| app).collect();
        let has_module =
            |app: &App| app.program.modules.iter().any(|it| self.symbols.contains(&Symbol::Module(it.name)));
        let all = (0..).zip(self.semantics.apps()).filter(|&(index, app)| loaded.contains(&index) || has_module(app));
        let mut apps: Vec<&App> = all.map(|(_, app)| app).collect();
        if apps.iter().any(|app| app.kind != AppKind::Specs) {
            apps.retain(|app| app.kind != AppKind::Specs);
        }
        apps
    }

    /// Each place where the name stands right after one of these marks, in the workspace's files and the libraries that run.
    pub fn places_after(&self, marks: &[char]) -> Vec<Place> {
        let word = self.name.as_str();
        let sources = self.semantics.sources();
        let libraries = self.semantics.apps().iter().flat_map(|app| &app.program.libraries).map(|(file, _)| *file);
        let libraries = libraries.filter(|&file| sources.get(file).role == Role::Library);
        let mut files: Vec<FileId> = libraries.chain(self.files_containing(&[word])).collect();
        files.sort_unstable_by_key(|&file| &sources.get(file).relative);
        files.dedup();
        let in_file = |file| {
            let text = self.semantics.text(file);
            let found = text.match_indices(word).filter(|(at, _)| text[..*at].ends_with(marks));
            found.map(move |(at, _)| Place { file, span: Span::new(at, at + word.len()) })
        };
        files.into_iter().flat_map(in_file).collect()
    }

    /// The string literal of a script that holds this place.
    pub fn string_around(&self, place: Place) -> Option<NodeId> {
        let script = self.semantics.script(place.file);
        let is_around = |&(id, node): &(NodeId, Node)| {
            matches!(node, Node::Str(_) | Node::Text) && script.span(id).contains(place.span)
        };
        script.nodes().find(is_around).map(|(id, _)| id)
    }

    /// Whether a spec expects this string of something whose code has one of the words, as of a spy on `$state.go`.
    pub fn is_expected_of(&self, string: Loc, words: &[&str]) -> bool {
        let (script, text) = (self.semantics.script(string.file), self.semantics.text(string.file));
        let is_about = |callee| {
            let code = &text[script.span(callee).range()];
            code.starts_with("expect") && words.iter().any(|word| code.contains(word))
        };
        self.semantics.sources().get(string.file).role == Role::Test
            && matches!(parent(script, string.node), Some(Node::Call { callee, .. }) if is_about(callee))
    }

    /// If a constant holds the string, what else reads that constant would change with it.
    pub fn add_other_uses_of_constant(&mut self, literal: Loc, uses: &FxHashSet<Place>) {
        let (sources, script) = (self.semantics.sources(), self.semantics.script(literal.file));
        if !matches!(script[literal.node], Node::Str(_)) {
            return self.doubt(sources.place(literal), Spelling::Indirect, "the name is taken from a key there");
        }
        let is_used_in_place = uses.contains(&sources.name_place(literal));
        let Some(holder) = constant_of(script, literal.node).filter(|_| !is_used_in_place) else { return };
        let Some(word) = script.word(holder) else { return };
        let is_property = matches!(script[holder], Node::Key(_));
        for file in self.files_containing(&[&word]) {
            let script = self.semantics.script(file);
            let reads = script.nodes().filter_map(|(id, node)| match node {
                Node::Member { key, .. } if is_property => Some(key),
                Node::Var(var) if !is_property && script[var].declaration != id => Some(id),
                Node::Global(_) if !is_property => Some(id),
                _ => None,
            });
            let reads = reads.filter(|&id| script.word(id) == Some(word)).map(|node| Loc { file, node });
            let is_other =
                |at: &Loc| *at != Loc { node: holder, ..literal } && !uses.contains(&sources.name_place(*at));
            for other in reads.filter(is_other) {
                self.doubt(
                    sources.place(other),
                    Spelling::Indirect,
                    format!("its constant `{word}` may have another use there"),
                );
            }
        }
    }
}

/// The variable, key or registered name under which a string is kept.
fn constant_of(script: &Script, string: NodeId) -> Option<NodeId> {
    match parent(script, string)? {
        Node::Assign { target, .. } if let Node::Member { key, .. } = script[target] => Some(key),
        Node::Assign { target: holder, .. } | Node::Property { key: holder, .. } => Some(holder),
        Node::Call { callee, args } if matches!(last_name(script, callee), "constant" | "value") => {
            script[args].first().copied()
        }
        _ => None,
    }
}

/// The smallest node around this one. Children come before their parents.
pub fn parent(script: &Script, child: NodeId) -> Option<Node> {
    let mut later = script.nodes().skip(child.0 as usize + 1);
    let span = script.span(child);
    let holds = |&(id, node): &(NodeId, Node)| match node {
        Node::Property { key, value, .. } => key == child || value == child,
        Node::Assign { target, value } => target == child || value == child,
        // A method, and the absent value of a field, have the text of their key too.
        Node::Undefined => false,
        Node::Function(function) if child < script[function].first_node => false,
        _ => script.span(id).contains(span) && script.span(id) != span,
    };
    later.find(holds).map(|(_, node)| node)
}

/// Whether the string is one side of a comparison with some `x.name`, or a case of a switch on that.
pub fn is_compared_with_name(script: &Script, string: NodeId) -> bool {
    let is_name = |node| matches!(script[node], Node::Member { .. }) && last_name(script, node) == "name";
    let mut switches =
        script.nodes().filter(|&(_, node)| matches!(node, Node::Switch { subject, .. } if is_name(subject)));
    match parent(script, string) {
        Some(Node::Binary { left, right, .. }) => is_name(left) || is_name(right),
        _ => switches.any(|(id, _)| script.span(id).contains(script.span(string))),
    }
}

/// The `b` of `b`, `_b_`, `a.b` and `a.b()`.
pub fn last_name(script: &Script, node: NodeId) -> &'static str {
    match script[node] {
        Node::Member { key: inner, .. } | Node::Call { callee: inner, .. } => last_name(script, inner),
        Node::This | Node::Super => "this",
        _ => script.word(node).map_or("", |name| name.as_str().trim_matches('_')),
    }
}

/// The place of a string without its quotes, or of the `b` of `a.b`.
pub fn last_word(sources: &Sources, at: Loc) -> Place {
    let node = if let Node::Member { key, .. } = sources.get(at.file).script()[at.node] { key } else { at.node };
    sources.name_place(Loc { node, ..at })
}
