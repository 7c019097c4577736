//! Points a program at the nodes of an edited file.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::program::*;
use crate::shared::Shared;
use crate::sources::FileId;
use crate::syntax::{FunctionId, FunctionRef, Loc, NodeId, Script};

pub struct Moves {
    file: FileId,
    removed: Range<NodeId>,
    added: Range<NodeId>,
    /// By the old `FunctionId`.
    functions: Vec<Option<FunctionId>>,
}

impl Moves {
    /// `None` if a function that stays has changed in a way that the injector sees.
    pub fn new(file: FileId, old: &Script, new: &Script, removed: Range<NodeId>, added: Range<NodeId>) -> Option<Self> {
        let mut moves = Self { file, removed, added, functions: Vec::new() };
        let by_node: FxHashMap<_, _> =
            new.code.functions.iter().zip(0..).map(|(it, id)| (it.node, FunctionId(id))).collect();
        for before in &old.code.functions {
            let id = moves.node(before.node).and_then(|node| by_node.get(&node).copied());
            let is_changed = |id: FunctionId| {
                let after = &new[id];
                (before.mark, before.returns_value, before.wraps_result, before.params.len())
                    != (after.mark, after.returns_value, after.wraps_result, after.params.len())
            };
            if id.is_some_and(is_changed) {
                return None;
            }
            moves.functions.push(id);
        }
        Some(moves)
    }

    fn node(&self, node: NodeId) -> Option<NodeId> {
        match node.0.checked_sub(self.removed.end.0) {
            Some(behind) => Some(NodeId(self.added.end.0 + behind)),
            None => (node < self.removed.start).then_some(node),
        }
    }
}

pub trait Relocate {
    /// `None` if it needs a node that is gone.
    fn relocate(&mut self, moves: &Moves) -> Option<()>;
}

impl Relocate for Loc {
    fn relocate(&mut self, moves: &Moves) -> Option<()> {
        if self.file == moves.file {
            self.node = moves.node(self.node)?;
        }
        Some(())
    }
}

impl Relocate for FunctionRef {
    fn relocate(&mut self, moves: &Moves) -> Option<()> {
        if self.file == moves.file {
            self.id = (*moves.functions.get(self.id.0 as usize)?)?;
        }
        Some(())
    }
}

/// Members come and go with plain code.
impl Relocate for Vec<Member> {
    fn relocate(&mut self, moves: &Moves) -> Option<()> {
        self.retain_mut(|member| member.at.relocate(moves).and(member.function.relocate(moves)).is_some());
        Some(())
    }
}

impl<T: Relocate> Relocate for Vec<T> {
    fn relocate(&mut self, moves: &Moves) -> Option<()> {
        self.iter_mut().try_for_each(|item| item.relocate(moves))
    }
}

impl<T: Relocate> Relocate for Option<T> {
    fn relocate(&mut self, moves: &Moves) -> Option<()> {
        self.iter_mut().try_for_each(|item| item.relocate(moves))
    }
}

impl<T: Relocate + Clone> Relocate for Shared<T> {
    fn relocate(&mut self, moves: &Moves) -> Option<()> {
        T::relocate(self, moves)
    }
}

/// Each pattern binds the parts that hold places. Patterns are spelled in full, so that a new field is not forgotten.
macro_rules! relocate {
    ($($type:ty { $($pattern:pat => [$($part:ident),*]),* })*) => {$(
        impl Relocate for $type {
            fn relocate(&mut self, moves: &Moves) -> Option<()> {
                match self {
                    $($pattern => { $($part.relocate(moves)?;)* })*
                }
                Some(())
            }
        }
    )*};
}

relocate! {
    Program {
        Self {
            modules, registrations, injectables, views, module_uses, cached_templates, root_scope_members, starts,
            suites, redefinitions, early_getters, gaps, lazy_names, added_resolves,
            module_by_name: _, files: _, interpolation: _, orphans: _, is_ordered: _, may_define_more: _,
            handed_controllers: _, unread_libraries: _, damaged: _, judged: _, external_names: _, external_modules: _,
            copies: _, libraries: _, paths: _, allows_global_controllers: _, angular_minor: _, exhausted: _,
        } => [
            modules, registrations, injectables, views, module_uses, cached_templates, root_scope_members, starts,
            suites, redefinitions, early_getters, gaps, lazy_names, added_resolves
        ]
    }
    Module {
        Self {
            name, requires, requires_at,
            package: _, is_version_sure: _, is_defined: _, is_own: _, has_optional_requires: _, inline_configs: _,
            invoke_queue: _, config_blocks: _, run_blocks: _,
        } => [name, requires, requires_at]
    }
    Registration {
        Self {
            name, members, provider_members,
            recipe: _, key: _, module: _, injectable: _, constructor: _, view: _, is_conditional: _, is_for_tests: _,
            lacks_get: _,
        } => [name, members, provider_members]
    }
    Injectable {
        Self {
            at, function, annotation, tokens, this_members, scope_members, effects, flaw,
            purpose: _, owner: _, parameter_names: _, returns_nothing: _, uses_dialog: _, is_for_tests: _,
        } => [at, function, annotation, tokens, this_members, scope_members, effects, flaw]
    }
    View {
        Self { kind, at, controller, alias, template, locals, directive, is_guess: _, is_for_tests: _ }
            => [kind, at, controller, alias, template, locals, directive]
    }
    Directive {
        Self { bindings, scope_members, restrict: _, scope: _, transcludes: _, is_terminal: _ }
            => [bindings, scope_members]
    }
    Name { Self { at, literal, text: _ } => [at, literal] }
    Locals { Self { names, is_open: _ } => [names] }
    Binding { Self { name, definition, on_controller: _ } => [name, definition] }
    Start { Self { roots, configs: _, page: _, is_strict: _ } => [roots] }
    Suite { Self { modules, parent: _, configs: _, registrations: _, specs: _, is_leaf: _ } => [modules] }
    Redefinition { Self { at, requires_at, earlier: _, has_no_requires: _ } => [at, requires_at] }
    (Name, Template) { (key, template) => [key, template] }
    Gap { Self::Escape(at) => [at], Self::Script(_) => [] }
    Flaw { Self::InvalidToken { at, shown: _ } => [at], Self::NotAFunction(_) => [] }
    Annotation { Self::Array(at) | Self::Inject { at, is_inherited: _ } => [at], Self::Implicit | Self::Unknown => [] }
    Controller { Self::Named(name) | Self::Component(name) => [name], Self::None | Self::Inline(_) => [] }
    Template { Self::Inline(at) => [at], Self::Url(url) => [url], Self::None | Self::File(_) | Self::Unknown => [] }
    ViewKind {
        Self::State { name, parent } => [name, parent],
        Self::Directive(_) | Self::Route | Self::StateView(_) | Self::Dialog | Self::Manual => []
    }
    Effect {
        Self::Lookup { name, kind: _, timing: _ } => [name],
        Self::Invoke { locals, injectable: _, state: _, timing: _, is_config: _ } => [locals],
        Self::Register { registration: _, timing: _ } | Self::View(_) => []
    }
}
