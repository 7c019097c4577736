//! Code that asks for a member before it calls it, or that never runs.

use ustr::Ustr;

use crate::semantics::shapes::{Origin, Usage, Use};
use crate::sources::{Loc, Sources};
use crate::syntax::{Node, NodeId, Script};

/// `receiver.name` in a script.
#[derive(Clone, Copy)]
pub struct Access {
    /// The key.
    pub at: Loc,
    /// The `Member` node that has the key.
    pub expression: NodeId,
    pub name: Ustr,
    pub usage: Usage,
}

impl Access {
    pub(super) fn of(sources: &Sources, used: &Use) -> Option<Self> {
        let (Origin::Script(expression), file) = (used.origin, used.place.file) else { return None };
        let Node::Member { key, .. } = sources.get(file).script()[expression] else { return None };
        Some(Self { at: Loc { file, node: key }, expression, name: used.name, usage: used.usage })
    }

    /// Whether a `catch` surrounds it.
    pub(super) fn is_tried(&self, sources: &Sources) -> bool {
        let script = sources.get(self.at.file).script();
        let is_around = |body| script.span(body).contains(script.span(self.expression));
        script.nodes().any(|(_, node)| matches!(node, Node::Try { body, handler: Some(_), .. } if is_around(body)))
    }
}

/// Whether the code is ready for the member to be missing, or cannot be reached.
pub fn is_guarded(sources: &Sources, access: &Access) -> bool {
    let script = sources.get(access.at.file).script();
    // As in `'name' in object`.
    let is_quoted = script.nodes().any(|(id, node)| node == Node::Str(access.name) && id != access.at.node);
    is_quoted || is_guarded_by_code(sources, access)
}

/// As `is_guarded`, for a name whose strings are no tests, such as those of an annotation.
pub fn is_guarded_by_code(sources: &Sources, access: &Access) -> bool {
    let script = sources.get(access.at.file).script();
    let is_optional = text_after(sources, access).starts_with("?.");
    is_optional || is_needed(sources, access) && is_asked_for(script, access) || is_never_run(script, access.at.node)
}

/// A library may call a method with an object of options as its `this`, and the file has such an option.
pub fn may_be_option(sources: &Sources, access: &Access) -> bool {
    let script = sources.get(access.at.file).script();
    let is_key = |node: &Node| matches!(*node, Node::Property { key, .. } if script.key(key) == Some(access.name));
    matches!(script[access.expression], Node::Member { object, .. } if script[object] == Node::This)
        && script.code.nodes.iter().any(is_key)
}

/// Whether the code throws if the member is missing: it calls it, or uses a member of it.
pub fn is_needed(sources: &Sources, access: &Access) -> bool {
    access.usage == Usage::Call || text_after(sources, access).starts_with(['.', '['])
}

fn text_after<'a>(sources: &'a Sources, access: &Access) -> &'a str {
    let source = sources.get(access.at.file);
    source.file.text.get(source.script().span(access.expression).end as usize..).unwrap_or_default().trim_start()
}

/// Whether the file reads the member without needing it, as a test does.
fn is_asked_for(script: &Script, access: &Access) -> bool {
    let (mut uses, mut needs) = (0, 0);
    let receiver = receiver_word(script, access.expression);
    let is_use = |node| {
        matches!(script[node], Node::Member { key, .. } if script.key(key) == Some(access.name))
            && receiver_word(script, node) == receiver
    };
    for (id, node) in script.nodes() {
        uses += usize::from(is_use(id));
        needs += usize::from(match node {
            Node::Call { callee, .. } => is_use(callee),
            // Shapes know whose member it sets.
            Node::Assign { target, .. } => is_use(target),
            Node::Member { object, .. } => access.usage != Usage::Call && is_use(object),
            _ => false,
        });
    }
    uses > needs
}

fn receiver_word(script: &Script, member: NodeId) -> Option<Ustr> {
    let Node::Member { object, .. } = script[member] else { return None };
    match script[object] {
        Node::Member { key, .. } => script.key(key),
        Node::This => Some("this".into()),
        _ => script.word(object),
    }
}

/// In a function that is declared inside another one and never named again, or after `if (false)`.
fn is_never_run(script: &Script, node: NodeId) -> bool {
    script.code.nodes.iter().any(|&around| match around {
        Node::Assign { target, value }
            if let (Node::Var(var), Node::Function(function)) = (script[target], script[value]) =>
        {
            let is_local = script[var].scope.0 != 0;
            is_local && script[var].uses == 0 && (script[function].first_node..value).contains(&node)
        }
        Node::If { test, then, .. } => {
            matches!(script[test], Node::Bool(false) | Node::Number(0)) && (test..=then).contains(&node)
        }
        _ => false,
    })
}

/// Whether a file reads a property of this name.
pub fn reads_property(sources: &Sources, at: Loc, name: &str) -> bool {
    let script = sources.get(at.file).script();
    script.nodes().any(|(_, node)| matches!(node, Node::Key(key) if key == name))
}
