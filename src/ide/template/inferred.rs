//! What a name in a template stands for when the chain of scopes does not tell, as where code compiles the template itself.

use ustr::Ustr;

use super::search::Reader;
use crate::analysis::Analysis;
use crate::ide::index::controller_of;
use crate::ide::written;
use crate::model::{Directive, DirectiveScope, Member, View, ViewKind};
use crate::sources::{FileId, Role};

impl Reader<'_, '_> {
    /// The scope members of this name that some evidence ties to the template. The first kind that there is counts.
    pub fn inferred(&self, name: Ustr, is_called: bool) -> Vec<Member> {
        let (app, program) = (self.app, &self.app.program);
        let of_controllers = app.injectables.iter().flat_map(|it| &program[it.id].scope_members).map(|it| (*it, None));
        let of_directives = app
            .views
            .iter()
            .map(|&view| &program[view])
            .flat_map(|view| view.directive.iter().flat_map(on_scope).map(move |member| (member, Some(view))));
        let mut all: Vec<_> = of_controllers.chain(of_directives).filter(|(member, _)| member.name == name).collect();
        all.sort_by_key(|(member, _)| (&self.analysis.sources.get(member.at.file).relative, member.at.node));
        let those = |is_tied: &dyn Fn(&Member, Option<&View>) -> bool| {
            let mut members: Vec<Member> = all.iter().filter(|it| is_tied(&it.0, it.1)).map(|it| it.0).collect();
            members.dedup_by_key(|member| member.at);
            Some(members).filter(|members| !members.is_empty())
        };
        // A route or a directive says what its template gets. A dialog is often given the scope of the code that opens it.
        let mut views = self.analysis.templates.views_showing(self.template);
        let is_free = !self.markup.is_inline
            && views.all(|(app, view)| self.analysis.model.apps[app].program[view].kind == ViewKind::Dialog);
        those(&|member, _| is_free && self.is_named_in(member.at.file))
            .or_else(|| those(&|_, view| view.is_some_and(|view| self.shares_scope_with(view))))
            .or_else(|| self.written_beside(name, |member| all.iter().all(|(known, _)| known.at != member.at)))
            .or_else(|| (is_called && is_free).then(|| self.handed_with_template(name))?)
            // If the call works at all, it reaches the one scope that has such a function.
            .or_else(|| those(&|_, _| is_called).filter(|members| members.len() == 1))
            .unwrap_or_default()
    }

    /// What looks like a member of a scope in the scripts that show the template, and in their controllers.
    /// One that evaluation has put on another scope does not count.
    fn written_beside(&self, name: Ustr, is_unplaced: impl Fn(&Member) -> bool) -> Option<Vec<Member>> {
        let Analysis { sources, templates, model, .. } = self.analysis;
        let mut files = Vec::new();
        for (app, view) in templates.views_showing(self.template) {
            let (app, view) = (&model.apps[app], &model.apps[app].program[view]);
            let controller = controller_of(app, view).and_then(|id| app.program[id].function);
            files.extend(controller.map(|function| function.file).into_iter().chain([view.at.file]));
        }
        files.sort_by_key(|&file| &sources.get(file).relative);
        files.dedup();
        let members: Vec<_> = files
            .into_iter()
            .flat_map(|file| written::scope_members(sources, file, name))
            .filter(is_unplaced)
            .collect();
        (!members.is_empty()).then_some(members)
    }

    /// Methods in the scripts that name the template, as in `{ template: 'a.html', scope: { save() {} } }`.
    fn handed_with_template(&self, name: Ustr) -> Option<Vec<Member>> {
        let sources = &self.analysis.sources;
        let is_own = |file: &&FileId| sources.get(**file).role == Role::Source && sources.get(**file).is_script();
        let naming = || sources.listed().iter().filter(is_own).copied().filter(|&it| self.is_named_in(it)).collect();
        let files = self.named_in.get_or_init(naming).iter();
        let members: Vec<_> = files.flat_map(|&file| written::methods(sources, file, name)).collect();
        (!members.is_empty()).then_some(members)
    }

    /// Whether a script has the template's path: its file name from beside it, else with its folder.
    fn is_named_in(&self, script: FileId) -> bool {
        let (script, template) = (self.analysis.sources.get(script), self.analysis.sources.get(self.markup.file));
        let parts = if script.folder() == template.folder() { 1 } else { 2 };
        let start = template.relative.rmatch_indices('/').nth(parts - 1).map_or(0, |(slash, _)| slash + 1);
        memchr::memmem::find(script.file.text.as_bytes(), &template.relative.as_bytes()[start..]).is_some()
    }

    /// Whether the template uses this directive, and it has no scope of its own.
    fn shares_scope_with(&self, view: &View) -> bool {
        let (ViewKind::Directive(id), Some(directive)) = (view.kind, &view.directive) else { return false };
        let markers = &self.markup.parts[self.template.part as usize].markers;
        directive.scope == DirectiveScope::Shared
            && markers.iter().any(|(name, _)| *name == self.app.program[id].name.text)
    }
}

/// What a directive puts on its scope: by its link functions, and by its bindings.
fn on_scope(directive: &Directive) -> impl Iterator<Item = Member> {
    let bindings = directive.bindings.iter().filter(|binding| !binding.on_controller);
    let bound = bindings.filter_map(|it| Some(Member { name: it.name.text, at: it.name.at?, function: None }));
    directive.scope_members.iter().copied().chain(bound)
}
