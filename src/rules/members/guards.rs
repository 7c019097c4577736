//! Code that asks for a member before it calls it, or that never runs.

use crate::model::{Access, Usage};
use crate::sources::{Loc, Sources};
use crate::syntax::{Node, NodeId, Script};

/// Whether the code is ready for the member to be missing, or cannot be reached.
pub fn is_guarded(sources: &Sources, access: &Access) -> bool {
    let (source, key) = (sources.get(access.at.file), access.at.node);
    let script = source.script();
    let after = source.file.text.get(script.span(access.expression.node).end as usize..).unwrap_or_default();
    let is_optional = after.trim_start().starts_with("?.");
    is_optional || is_asked_for(script, access) || is_in_unused_function(script, key)
}

/// Whether the file reads the member without calling it, as a test does, or has its name in a string, as `in` does.
fn is_asked_for(script: &Script, access: &Access) -> bool {
    let (mut uses, mut calls) = (0, 0);
    let receiver = receiver_word(script, access.expression.node);
    let is_use = |node| {
        matches!(script[node], Node::Member { key, .. } if script.key(key) == Some(access.name))
            && (receiver.is_none() || receiver_word(script, node) == receiver)
    };
    for (id, node) in script.nodes() {
        match node {
            Node::Str(text) if text == access.name && id != access.at.node => return true,
            Node::Call { callee, .. } if is_use(callee) => calls += 1,
            _ => uses += usize::from(is_use(id)),
        }
    }
    access.usage == Usage::Call && uses > calls
}

fn receiver_word(script: &Script, member: NodeId) -> Option<ustr::Ustr> {
    let Node::Member { object, .. } = script[member] else { return None };
    match script[object] {
        Node::Member { key, .. } => script.key(key),
        _ => script.word(object),
    }
}

/// A function that is declared inside another one and never named again.
fn is_in_unused_function(script: &Script, node: NodeId) -> bool {
    script.code.nodes.iter().any(|assignment| {
        let Node::Assign { target, value } = *assignment else { return false };
        let (Node::Var(var), Node::Function(function)) = (script[target], script[value]) else { return false };
        let is_local = script[var].scope.0 != 0;
        is_local && script[var].uses == 0 && (script[function].first_node..value).contains(&node)
    })
}

/// Whether a file reads a property of this name.
pub fn reads_property(sources: &Sources, at: Loc, name: &str) -> bool {
    let script = sources.get(at.file).script();
    script.nodes().any(|(_, node)| matches!(node, Node::Key(key) if key == name))
}
