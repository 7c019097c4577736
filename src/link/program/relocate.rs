//! Where a program holds places.

use super::*;
use crate::link::{Moves, Relocate, relocate};

/// Members come and go with plain code.
impl Relocate for Vec<Member> {
    fn is_moved(&self, moves: &Moves) -> bool {
        self.iter().any(|member| member.at.is_moved(moves) || member.function.is_moved(moves))
    }

    fn relocate(&mut self, moves: &Moves) -> Option<()> {
        self.retain_mut(|member| member.at.relocate(moves).and(member.function.relocate(moves)).is_some());
        Some(())
    }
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
            purpose: _, owner: _, parameter_names: _, has_idle_parameter: _, returns_nothing: _, uses_dialog: _,
            is_for_tests: _,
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
