//! What names that live in strings have in common: other strings that spell them, and constants that hold them.

use rustc_hash::FxHashSet;

use super::edits::Edits;
use super::subject::Subject;
use crate::sources::{FileId, Loc, Place, Role, Sources};
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::Span;

impl Subject<'_> {
    /// Each place where `word` stands right after one of these marks, in the workspace's files and the libraries that run.
    pub fn places_after(&self, marks: &[char], word: &str) -> Vec<Place> {
        let sources = self.snapshot.sources();
        let libraries = self.snapshot.apps().iter().flat_map(|app| &app.program.libraries).map(|(file, _)| *file);
        let libraries = libraries.filter(|&file| sources.get(file).role == Role::Library);
        let mut files: Vec<FileId> = libraries.chain(self.files_containing(&[word])).collect();
        files.sort_unstable_by_key(|&file| &sources.get(file).relative);
        files.dedup();
        let in_file = |file| {
            let text = self.snapshot.text(file);
            let found = text.match_indices(word).filter(|(at, _)| text[..*at].ends_with(marks));
            found.map(move |(at, _)| Place { file, span: Span::new(at, at + word.len()) })
        };
        files.into_iter().flat_map(in_file).collect()
    }

    /// The string literal of a script that holds this place.
    pub fn string_around(&self, place: Place) -> Option<NodeId> {
        let script = self.snapshot.script(place.file);
        let is_around = |&(id, node): &(NodeId, Node)| {
            matches!(node, Node::Str(_) | Node::Text) && script.span(id).contains(place.span)
        };
        script.nodes().find(is_around).map(|(id, _)| id)
    }

    /// Whether a spec expects this string of something whose code has one of the words, as of a spy on `$state.go`.
    pub fn is_expected_of(&self, string: Loc, words: &[&str]) -> bool {
        let (script, text) = (self.snapshot.script(string.file), self.snapshot.text(string.file));
        let is_about = |callee| {
            let code = &text[script.span(callee).range()];
            code.starts_with("expect") && words.iter().any(|word| code.contains(word))
        };
        self.snapshot.sources().get(string.file).role == Role::Test
            && matches!(parent(script, string.node), Some(Node::Call { callee, .. }) if is_about(callee))
    }

    /// Changes a string that spells the name. If a constant holds it, `uses` must be all that read the constant.
    pub fn respell(
        &self,
        literal: Loc,
        uses: &FxHashSet<Place>,
        edits: &mut Edits,
        text: String,
    ) -> Result<(), String> {
        self.check_constant(literal, uses)?;
        edits.replace(self.snapshot.sources().name_place(literal), text);
        Ok(())
    }

    pub fn check_constant(&self, literal: Loc, uses: &FxHashSet<Place>) -> Result<(), String> {
        let (sources, script) = (self.snapshot.sources(), self.snapshot.script(literal.file));
        if !matches!(script[literal.node], Node::Str(_)) {
            return Err(self.refusal(sources.place(literal), "the name is taken from a key there"));
        }
        let is_used_in_place = uses.contains(&sources.name_place(literal));
        let Some(holder) = constant_of(script, literal.node).filter(|_| !is_used_in_place) else { return Ok(()) };
        let Some(word) = script.word(holder) else { return Ok(()) };
        let is_property = matches!(script[holder], Node::Key(_));
        for file in self.files_containing(&[&word]) {
            let script = self.snapshot.script(file);
            let reads = script.nodes().filter_map(|(id, node)| match node {
                Node::Member { key, .. } if is_property => Some(key),
                Node::Var(var) if !is_property && script[var].declaration != id => Some(id),
                Node::Global(_) if !is_property => Some(id),
                _ => None,
            });
            let mut reads = reads.filter(|&id| script.word(id) == Some(word)).map(|node| Loc { file, node });
            let is_other =
                |at: &Loc| *at != Loc { node: holder, ..literal } && !uses.contains(&sources.name_place(*at));
            if let Some(other) = reads.find(is_other) {
                return Err(
                    self.refusal(sources.place(other), &format!("its constant `{word}` may have another use there"))
                );
            }
        }
        Ok(())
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

/// For the key of a class's method: the key that takes its place in `this.save = this.save.bind(this)`.
pub fn bound_copy(script: &Script, method: NodeId) -> Option<NodeId> {
    let is_method = |&it: &NodeId| matches!(script[it], Node::Property { key, .. } if key == method);
    let has_method = |node| matches!(node, Node::Class { members, .. } if script[members].iter().any(is_method));
    let class = script.span(script.nodes().find(|&(_, node)| has_method(node))?.0);
    script.nodes().filter(|&(id, _)| class.contains(script.span(id))).find_map(|(_, node)| {
        let Node::Assign { target, value } = node else { return None };
        let Node::Member { object, key } = script[target] else { return None };
        let is_bound = script[object] == Node::This && last_name(script, value) == "bind";
        (is_bound && script.key(key) == script.key(method)).then_some(key)
    })
}
