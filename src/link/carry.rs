//! Carries programs over an edit that is unlikely to change what the code wires, without evaluating them again.
//!
//! Places and names are those now written. All else stays as last evaluated, so the result is provisional.

use std::ops::Range;
use std::sync::Arc;

use ustr::Ustr;

use super::angular::is_api;
use super::eval::is_wiring_word;
use super::relocate::{Moves, Relocate};
use super::{Controller, InjectableId, Name, Program, Recipe, Registration, Template};
use crate::sources::FileId;
use crate::syntax::script::{Difference, Function};
use crate::syntax::{Loc, Node, NodeId, Script};

/// Each word costs a search of the programs, and more than these are not typed.
const MAX_RESPELLED: usize = 64;

pub enum Carried {
    /// At most tokens differ, so the injectors hold.
    Respelled(Vec<Respelled>),
    /// Other names differ too.
    Renamed(Vec<Arc<Program>>),
    /// Only places differ.
    Moved(Vec<Arc<Program>>, Moves),
}

pub struct Respelled {
    pub program: Arc<Program>,
    /// Those with a new token.
    pub injectables: Vec<InjectableId>,
}

/// `None` if the programs must be evaluated.
pub fn carry(programs: &[Arc<Program>], file: FileId, old: &Script, new: &Script) -> Option<Carried> {
    match new.difference_from(old)? {
        Difference::Respelled(nodes) if nodes.len() > MAX_RESPELLED => None,
        Difference::Respelled(nodes) => respell(programs, file, old, new, &nodes),
        Difference::Replaced { old: removed, new: added } => {
            let is_in_plain_body = |script, run: &Range<NodeId>| {
                run.is_empty() || plain_function(script, run).is_some_and(|function| function.param_list < run.start)
            };
            if !is_in_plain_body(old, &removed) || !is_in_plain_body(new, &added) {
                return None;
            }
            let moves = Moves::new(file, old, new, removed, added)?;
            let relocated = |program: &Arc<Program>| {
                let mut program = program.clone();
                Arc::make_mut(&mut program).relocate(&moves)?;
                read_parameters(&mut program, file, new);
                Some(program)
            };
            Some(Carried::Moved(programs.iter().map(relocated).collect::<Option<_>>()?, moves))
        }
    }
}

fn respell(programs: &[Arc<Program>], file: FileId, old: &Script, new: &Script, nodes: &[NodeId]) -> Option<Carried> {
    let mut all: Vec<_> =
        programs.iter().map(|program| Respelled { program: program.clone(), injectables: Vec::new() }).collect();
    let mut is_renamed = false;
    for &node in nodes {
        let at = Some(Loc { file, node });
        let (name, text) = (Name { text: old.word(node)?, at, literal: at }, new.word(node)?);
        let (mut is_token, mut is_other_name) = (false, false);
        let holders = if is_handed_to_helper(old, node) { &mut [] } else { &mut all[..] };
        for respelled in holders.iter_mut() {
            is_token |= respelled.replace_token(name, text)?;
        }
        for Respelled { program, .. } in holders.iter_mut().filter(|_| !is_token) {
            is_other_name |= rename_service(program, name, text) || rename_in_views(program, name, text);
        }
        let run = node..NodeId(node.0 + 1);
        if !is_token && !is_other_name && plain_function(old, &run).and(plain_function(new, &run)).is_none() {
            return None;
        }
        is_renamed |= is_other_name;
    }
    all.iter_mut().for_each(|respelled| read_parameters(&mut respelled.program, file, new));
    Some(match is_renamed {
        true => Carried::Renamed(all.into_iter().map(|respelled| respelled.program).collect()),
        false => Carried::Respelled(all),
    })
}

/// A helper may use a name in several ways, which would fall out of step.
fn is_handed_to_helper(script: &Script, literal: NodeId) -> bool {
    script.nodes().skip(literal.0 as usize).any(|(_, node)| match node {
        Node::Call { callee, args } | Node::New { callee, args } if script[args].contains(&literal) => {
            let method = if let Node::Member { key, .. } = script[callee] { script.key(key) } else { None };
            method.and_then(|method| Recipe::from_method(&method)).is_none()
        }
        _ => false,
    })
}

fn read_parameters(program: &mut Arc<Program>, file: FileId, script: &Script) {
    let injectables = Arc::make_mut(program).injectables.iter_mut();
    let in_file = injectables.filter(|it| it.function.is_some_and(|function| function.file == file));
    in_file.for_each(|injectable| injectable.read_parameters(script));
}

/// Not a controller or a decorator: their names steer evaluation.
fn rename_service(program: &mut Arc<Program>, name: Name, text: Ustr) -> bool {
    let is_named = |it: &Registration| it.name == name && !matches!(it.recipe, Recipe::Controller | Recipe::Decorator);
    let is_found = !is_special(name.text) && !is_special(text) && program.registrations.iter().any(is_named);
    if is_found {
        for registration in Arc::make_mut(program).registrations.iter_mut().filter(|it| is_named(it)) {
            (registration.name.text, registration.key) = (text, registration.recipe.key(text));
        }
    }
    is_found
}

/// A view's controller or template URL.
fn rename_in_views(program: &mut Arc<Program>, name: Name, text: Ustr) -> bool {
    let (controller, url) = (Controller::Named(name), Template::Url(name));
    let is_found = program.views.iter().any(|view| view.controller == controller || view.template == url)
        && !text.is_empty()
        && !text.contains(char::is_whitespace);
    if is_found {
        for view in Arc::make_mut(program).views.iter_mut() {
            if view.controller == controller {
                view.controller = Controller::Named(Name { text, ..name });
            } else if view.template == url {
                view.template = Template::Url(Name { text, ..name });
            }
        }
    }
    is_found
}

impl Respelled {
    /// Whether any injectable has the token. `None` if that one is more than a name to look up.
    fn replace_token(&mut self, token: Name, text: Ustr) -> Option<bool> {
        let injectables = self.program.injectables.iter().zip((0..).map(InjectableId));
        let holders: Vec<_> = injectables.filter(|(it, _)| it.tokens.contains(&token)).map(|(_, id)| id).collect();
        for &id in &holders {
            let injectable = &mut Arc::make_mut(&mut self.program)[id];
            if injectable.is_for_tests || is_special(token.text) || is_special(text) {
                return None;
            }
            injectable.tokens.iter_mut().filter(|it| **it == token).for_each(|it| it.text = text);
        }
        self.injectables.extend(&holders);
        Some(!holders.is_empty())
    }
}

fn is_special(token: Ustr) -> bool {
    is_api(&token) || Name::is_dialog_instance(&token)
}

/// The innermost function around the nodes, if it has no word of wiring.
fn plain_function<'s>(script: &'s Script, run: &Range<NodeId>) -> Option<&'s Function> {
    let around = script.code.functions.iter().filter(|it| it.first_node <= run.start && run.end <= it.node);
    around.min_by_key(|function| function.node).filter(|function| {
        let mut words = (function.first_node.0..function.node.0).filter_map(|node| script.word(NodeId(node)));
        !words.any(|word| is_wiring_word(word) || is_special(word))
    })
}
