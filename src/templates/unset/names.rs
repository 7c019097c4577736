//! The names on an app's scopes, wherever those are.

use ustr::{Ustr, UstrSet};

use super::judge::Judge;
use crate::model::{DirectiveScope, InjectableId};
use crate::templates::members::of_view;

#[derive(Default)]
pub struct Names {
    pub anywhere: UstrSet,
    /// Those that a directive puts on the scope of whoever uses it.
    pub shared: UstrSet,
    /// Those that a page may have around its routes: the members of directives, and of controllers without a view.
    pub of_pages: UstrSet,
    pub aliases: UstrSet,
}

impl Names {
    pub fn of(judge: &Judge) -> Self {
        let (app, program, mut names) = (judge.app, &judge.app.program, Self::default());
        let layout = judge.scopes.frames.layout();
        for (injectable, id) in program.injectables.iter().zip((0..).map(InjectableId)) {
            names.anywhere.extend(injectable.scope_members.iter().map(|member| member.name));
            if !layout.views.contains_key(&id) {
                names
                    .of_pages
                    .extend(injectable.scope_members.iter().chain(&injectable.this_members).map(|it| it.name));
            }
        }
        names.anywhere.extend(program.root_scope_members.iter().map(|member| member.name));
        names.anywhere.extend(&judge.setters.loop_variables);
        for markup in judge.templates.files.main_markup() {
            let used = markup.parts.iter().flat_map(|part| &part.controllers);
            let aliases = used.filter_map(|used| markup.slice(used.region.span).split_whitespace().nth(2));
            names.aliases.extend(aliases.map(Ustr::from));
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
