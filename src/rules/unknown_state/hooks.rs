//! Code that changes what ui-router does with a name, or that describes states where we do not see them registered.

use ustr::Ustr;

use crate::injector::App;
use crate::model::Name;
use crate::sources::{Derived, Loc, Source, Sources};
use crate::syntax::{Node, NodeId, Script};
use crate::templates::running_scripts;

#[derive(Default)]
pub struct Hooks {
    /// A listener of `$stateNotFound` or an `onInvalid` hook does more than log.
    pub handles_unknown: bool,
    /// Code asks whether a state is abstract, or has an `onBefore` hook, as it does to go to a default child.
    pub handles_abstract: bool,
    /// A function in the place of `$state.go` or `transitionTo` passes on another name than it is given.
    pub rewrites_targets: bool,
    /// The names in objects that are written like states.
    pub described: Vec<Name>,
}

#[derive(Default)]
struct FileHooks {
    handles_unknown: bool,
    handles_abstract: bool,
    /// The objects on which it puts such a function, by the word that names each.
    rewritten: Vec<Ustr>,
    described: Vec<NodeId>,
}

impl Hooks {
    pub fn of(sources: &Sources, app: &App) -> Self {
        let mut hooks = Self::default();
        let decorators = app.services.get(&"$state".into()).map_or(&[][..], |service| &service.decorators);
        for file in running_scripts(sources, [app]) {
            let source = sources.get(file);
            let own = source.derived::<FileHooks>();
            hooks.handles_unknown |= own.handles_unknown;
            hooks.handles_abstract |= own.handles_abstract;
            let decorates = decorators.iter().any(|id| app.program[*id].name.at.is_some_and(|at| at.file == file));
            hooks.rewrites_targets |= own.rewritten.iter().any(|word| decorates || *word == "$state");
            hooks.described.extend(own.described.iter().filter_map(|&node| {
                let at = Some(Loc { file, node });
                Some(Name { text: source.script().key(node)?, at, literal: at })
            }));
        }
        hooks
    }
}

impl Derived for FileHooks {
    fn derive(source: &Source) -> Self {
        let script = source.script();
        let mut hooks = Self::default();
        let mut listeners = 0;
        let is_event = |node: NodeId| script.key(node).is_some_and(|text| text == "$stateNotFound");
        for (id, node) in script.nodes() {
            match node {
                Node::Str(_) if is_event(id) => listeners += 1,
                Node::Call { callee, args } => match script[args] {
                    [event, handler] if is_event(event) && only_logs(script, handler) => listeners -= 1,
                    [handler] if member_name(script, callee) == Some("onInvalid") => {
                        hooks.handles_unknown |= !only_logs(script, handler)
                    }
                    [_, handler, ..] if member_name(script, callee) == Some("onBefore") => {
                        hooks.handles_abstract |= !only_logs(script, handler)
                    }
                    _ => {}
                },
                Node::Member { .. } => hooks.handles_abstract |= member_name(script, id) == Some("abstract"),
                Node::Assign { target, value } if let Node::Member { object, .. } = script[target] => {
                    let is_replaced = matches!(member_name(script, target), Some("go" | "transitionTo"));
                    hooks.rewritten.extend(script.word(object).filter(|_| is_replaced && !passes_on(script, value)));
                }
                Node::Object(members) => hooks.described.extend(described_state(script, &script[members])),
                _ => {}
            }
        }
        hooks.handles_unknown |= listeners > 0;
        hooks
    }
}

fn member_name(script: &Script, node: NodeId) -> Option<&'static str> {
    let Node::Member { key, .. } = script[node] else { return None };
    script.key(key).map(|key| key.as_str())
}

/// Whether a function hands its first argument to another as it is.
fn passes_on(script: &Script, wrapper: NodeId) -> bool {
    let Node::Function(function) = script[wrapper] else { return false };
    let function = &script[function];
    let Some(first) = function.params.first().and_then(|param| param.var) else { return false };
    let mut inside = (function.first_node.0..function.node.0).map(|node| script[NodeId(node)]);
    let is_first = |node: &NodeId| script[*node] == Node::Var(first);
    !inside.clone().any(|node| matches!(node, Node::Assign { target, .. } if is_first(&target)))
        && inside.any(|node| match node {
            Node::Call { callee, args } => {
                let position = usize::from(member_name(script, callee) == Some("call"));
                script[args].len() > position + 1 && is_first(&script[args][position])
            }
            _ => false,
        })
}

fn only_logs(script: &Script, handler: NodeId) -> bool {
    let Node::Function(function) = script[handler] else { return false };
    let inside = script[function].first_node.0..script[function].node.0;
    inside.map(NodeId).all(|node| match script[node] {
        Node::Call { callee, .. } => {
            matches!(member_name(script, callee), Some("log" | "debug" | "info" | "warn" | "error" | "stringify"))
        }
        Node::Assign { target, .. } => !matches!(script[target], Node::Member { .. }),
        Node::Return(Some(value)) => matches!(script[value], Node::Call { .. }),
        _ => true,
    })
}

/// The literal that names the state, if these are the members of an object that is written like one.
fn described_state(script: &Script, members: &[NodeId]) -> Option<NodeId> {
    let value_of = |keys: &[&str]| {
        members.iter().find_map(|&member| match script[member] {
            Node::Property { key, value, .. } if keys.contains(&script.key(key)?.as_str()) => Some(value),
            _ => None,
        })
    };
    let name = value_of(&["name", "state", "stateName"]).filter(|name| matches!(script[*name], Node::Str(_)))?;
    let telling =
        ["url", "views", "component", "template", "templateUrl", "abstract", "config", "lazyLoad", "loadChildren"];
    value_of(&telling).map(|_| name)
}
