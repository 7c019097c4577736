//! Members by their look in one script, for objects that evaluation could not follow. Good for a jump, not for a rename.

use ustr::Ustr;

use crate::model::Member;
use crate::sources::{FileId, Loc, Sources};
use crate::syntax::{Node, NodeId, Script};

/// The last name in `a.b.c`.
fn last_word(script: &Script, node: NodeId) -> Option<Ustr> {
    script.word(if let Node::Member { key, .. } = script[node] { key } else { node })
}

fn keys_named(
    sources: &Sources,
    file: FileId,
    name: Ustr,
    key_of: impl Fn(&Script, Node) -> Option<NodeId>,
) -> Vec<Member> {
    let script = sources.get(file).script();
    let keys = script.nodes().filter_map(|(_, node)| key_of(script, node)).filter(|&key| script.key(key) == Some(name));
    keys.map(|node| Member { name, at: Loc { file, node }, function: None }).collect()
}

/// Each `x.name = …` whose `x` is named like a scope, as `dialogScope` and `this.scope` are.
pub fn scope_members(sources: &Sources, file: FileId, name: Ustr) -> Vec<Member> {
    keys_named(sources, file, name, |script, node| {
        let Node::Assign { target, .. } = node else { return None };
        let Node::Member { object, key } = script[target] else { return None };
        last_word(script, object)?.to_ascii_lowercase().ends_with("scope").then_some(key)
    })
}

/// Each key of this name that may give a method: a function, a variable, or an action as `$resource` takes.
pub fn methods(sources: &Sources, file: FileId, name: Ustr) -> Vec<Member> {
    keys_named(sources, file, name, |script, node| {
        let (key, value) = match node {
            Node::Property { key, value, .. } => (key, value),
            Node::Assign { target, value } if let Node::Member { key, .. } = script[target] => (key, value),
            _ => return None,
        };
        matches!(script[value], Node::Function(_) | Node::Var(_) | Node::Object(_)).then_some(key)
    })
}
