//! The names on an app's scopes, wherever those are.

use ustr::{Ustr, UstrSet};

use super::judge::Judge;
use crate::model::{DirectiveScope, InjectableId, Owner, Purpose};
use crate::templates::members::of_view;
use crate::templates::scope::Position;

#[derive(Default)]
pub struct Names {
    pub anywhere: UstrSet,
    /// Those that a directive puts on the scope of whoever uses it.
    pub shared: UstrSet,
    /// Those that a page may have around its routes: of directives, and of controllers that are not seen within a route.
    pub of_pages: UstrSet,
    pub aliases: UstrSet,
}

impl Names {
    pub fn of(judge: &Judge) -> Self {
        let (app, program, mut names) = (judge.app, &judge.app.program, Self::default());
        let is_in_page = |position: &Position| matches!(*position, Position::Inner(id, _) if judge.may_be_of_page(id));
        for (injectable, id) in program.injectables.iter().zip((0..).map(InjectableId)) {
            names.anywhere.extend(injectable.scope_members.iter().map(|member| member.name));
            let is_controller = injectable.purpose == Purpose::Controller;
            let positions = if is_controller { judge.scopes.frames.positions_of(Owner::Scope(id)) } else { Vec::new() };
            if positions.is_empty() || positions.iter().any(is_in_page) {
                names
                    .of_pages
                    .extend(injectable.scope_members.iter().chain(&injectable.this_members).map(|it| it.name));
            }
        }
        names.anywhere.extend(program.root_scope_members.iter().map(|member| member.name));
        names.anywhere.extend(&judge.setters.loop_variables);
        for markup in judge.templates.files.main_markup() {
            for (id, part) in markup.templates() {
                let aliases =
                    part.controllers.iter().filter_map(|used| markup.slice(used.region.span).split_whitespace().nth(2));
                names.aliases.extend(aliases.clone().map(Ustr::from));
                names.of_pages.extend(aliases.filter(|_| judge.may_be_of_page(id)).map(Ustr::from));
            }
        }
        for &id in &app.views {
            let (view, entries) = (&program[id], of_view(judge.sources, app, id));
            let own = || entries.iter().map(|entry| entry.name);
            names.aliases.extend(view.alias.map(|alias| alias.text));
            names.anywhere.extend(own());
            match view.directive.as_ref().map(|directive| directive.scope) {
                Some(DirectiveScope::Shared) => names.shared.extend(own()),
                Some(DirectiveScope::Child) => names.of_pages.extend(own()),
                Some(DirectiveScope::Isolate) | None => {}
            }
        }
        names.anywhere.extend(&names.aliases);
        names
    }
}
