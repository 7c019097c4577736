//! What a name in a template stands for when the chain of scopes does not tell, as where code compiles the template itself.

use ustr::Ustr;

use super::search::Reader;
use crate::model::{DirectiveScope, Member, View, ViewKind};
use crate::sources::FileId;

impl Reader<'_, '_> {
    /// The scope members of this name that some evidence ties to the template. The first kind that there is counts.
    pub fn inferred(&self, name: Ustr, is_called: bool) -> Vec<Member> {
        let (app, program) = (self.app, &self.app.program);
        let of_controllers = app.injectables.iter().flat_map(|it| &program[it.id].scope_members).map(|it| (it, None));
        let of_directives = app.views.iter().map(|&view| &program[view]).flat_map(|view| {
            view.directive.iter().flat_map(|it| &it.scope_members).map(move |member| (member, Some(view)))
        });
        let mut all: Vec<_> = of_controllers.chain(of_directives).filter(|(member, _)| member.name == name).collect();
        all.sort_by_key(|(member, _)| (&self.analysis.sources.get(member.at.file).relative, member.at.node));
        let those = |is_tied: &dyn Fn(&Member, Option<&View>) -> bool| {
            let mut members: Vec<Member> = all.iter().filter(|it| is_tied(it.0, it.1)).map(|it| *it.0).collect();
            members.dedup_by_key(|member| member.at);
            Some(members).filter(|members| !members.is_empty())
        };
        // A route or a directive says what its template gets. A dialog is often given the scope of the code that opens it.
        let mut views = self.analysis.templates.views_showing(self.template);
        let is_free = !self.markup.is_inline
            && views.all(|(app, view)| self.analysis.model.apps[app].program[view].kind == ViewKind::Dialog);
        those(&|member, _| is_free && self.is_named_in(member.at.file))
            .or_else(|| those(&|_, view| view.is_some_and(|view| self.shares_scope_with(view))))
            // If the call works at all, it reaches the one scope that has such a function.
            .or_else(|| those(&|_, _| is_called).filter(|members| members.len() == 1))
            .unwrap_or_default()
    }

    /// Whether a script has the template's path: its file name from beside it, else with its folder.
    fn is_named_in(&self, script: FileId) -> bool {
        let (script, template) = (self.analysis.sources.get(script), self.analysis.sources.get(self.markup.file));
        let parts = if script.folder() == template.folder() { 1 } else { 2 };
        let start = template.relative.rmatch_indices('/').nth(parts - 1).map_or(0, |(slash, _)| slash + 1);
        script.file.text.contains(&template.relative[start..])
    }

    /// Whether the template uses this directive, and it has no scope of its own.
    fn shares_scope_with(&self, view: &View) -> bool {
        let (ViewKind::Directive(id), Some(directive)) = (view.kind, &view.directive) else { return false };
        let markers = &self.markup.parts[self.template.part as usize].markers;
        directive.scope == DirectiveScope::Shared
            && markers.iter().any(|(name, _)| *name == self.app.program[id].name.text)
    }
}
