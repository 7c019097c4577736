//! One immutable result for one state of the workspace. `check` and the server both read this.

use std::sync::Arc;

use crate::injector::{self, App, Model, TemplateUses};
use crate::link::{self, Program, Respelled};
use crate::sources::{Change, FileId, Place, Role, Sources};
use crate::templates::Templates;
use crate::workspace::Span;

/// With fewer files to evaluate, an exact answer comes as fast as a person can notice.
const MIN_FILES_FOR_PROVISIONAL: usize = 500;

pub struct Analysis {
    pub sources: Sources,
    pub model: Arc<Model>,
    pub templates: Arc<Templates>,
    /// Some code has changed since the programs were evaluated; `confirmed` gives the exact result.
    pub is_provisional: bool,
    programs: Vec<Arc<Program>>,
}

impl Analysis {
    pub fn new(sources: Sources) -> Self {
        Self::evaluate(sources, None)
    }

    fn evaluate(sources: Sources, previous: Option<&Templates>) -> Self {
        let programs = link::link(&sources).into_iter().map(Arc::new).collect();
        Self::inject(sources, programs, previous)
    }

    fn inject(sources: Sources, programs: Vec<Arc<Program>>, previous: Option<&Templates>) -> Self {
        let apps = injector::load(&programs);
        let templates = Arc::new(Templates::new(&sources, &apps, previous));
        let uses = template_uses(&templates, &apps);
        Self { sources, model: Arc::new(injector::judge(apps, uses)), templates, is_provisional: false, programs }
    }

    /// Gives what `new` would give.
    pub fn update(&self, changes: Vec<Change>) -> Self {
        let updated = self.follow(changes);
        if updated.is_provisional { updated.confirmed() } else { updated }
    }

    /// As `update`, but typing within a word of a large workspace gives a provisional result, and that at once.
    pub fn follow(&self, changes: Vec<Change>) -> Self {
        let sources = self.sources.with_changes(changes);
        let Some(changed) = sources.changed_since(&self.sources) else {
            return Self::evaluate(sources, Some(&self.templates));
        };
        if changed.iter().all(|&file| sources.get(file).links_like(self.sources.get(file))) {
            let (model, templates, programs) = (self.model.clone(), self.templates.clone(), self.programs.clone());
            return Self { sources, model, templates, programs, ..*self }.with_markup_of(&changed, &self.sources);
        }
        let Some(respelled) = self.respelled(&sources, &changed) else {
            return Self::evaluate(sources, Some(&self.templates));
        };
        let model = Arc::new(self.model.rejudged(&self.programs, &respelled));
        let programs = respelled.into_iter().map(|it| it.program).collect();
        Self { sources, model, templates: self.templates.clone(), is_provisional: true, programs }
            .with_markup_of(&changed, &self.sources)
    }

    pub fn confirmed(&self) -> Self {
        Self::evaluate(self.sources.with_changes(Vec::new()), Some(&self.templates))
    }

    fn respelled(&self, sources: &Sources, changed: &[FileId]) -> Option<Vec<Respelled>> {
        let &[file] = changed else { return None };
        let (old, new) = (self.sources.get(file), sources.get(file));
        let is_large = self.programs.iter().map(|it| it.files.len()).sum::<usize>() >= MIN_FILES_FOR_PROVISIONAL;
        (is_large && new.looks_like(old)).then(|| link::respell(&self.programs, file, old.script(), new.script()))?
    }

    /// Brings the templates up to date, and the model too if they now use other names.
    fn with_markup_of(self, changed: &[FileId], before: &Sources) -> Self {
        let Self { sources, model, templates, .. } = &self;
        if changed.iter().all(|&file| templates.is_untouched_by(file, before, sources)) {
            return self;
        }
        let templates = Arc::new(Templates::new(sources, &model.apps, Some(templates)));
        if template_uses(&templates, &model.apps) == *model.template_uses {
            return Self { templates, ..self };
        }
        Self { is_provisional: self.is_provisional, ..Self::inject(self.sources, self.programs, Some(&templates)) }
    }

    /// Files that matter and could not be read, parsed or evaluated in full, with the cause.
    pub fn unread(&self) -> Vec<(Place, String)> {
        let sources = &self.sources;
        let start = |file| Place { file, span: Span::default() };
        let mut files: Vec<_> = self.programs.iter().flat_map(|program| &program.files).copied().collect();
        files.extend(sources.listed().iter().filter(|&&file| sources.get(file).file.problem.is_some()));
        let problem = |file| {
            let source = sources.get(file);
            // A server-side template's inline script is no JavaScript until the server has run.
            let is_expected = source.html().is_some_and(|html| html.page.may_add_scripts)
                || source.role == Role::Library && source.file.problem.is_none();
            let unreadable = source.file.problem.clone().map(|cause| (Span::default(), cause));
            let (span, cause) = unreadable.or_else(|| source.script().problem.clone().filter(|_| !is_expected))?;
            Some((Place { file, span }, cause))
        };
        let mut notices: Vec<_> = files.into_iter().filter_map(problem).collect();
        let exhausted = self
            .programs
            .iter()
            .flat_map(|program| &program.exhausted)
            .filter(|&&file| sources.get(file).role == Role::Source);
        notices.extend(
            exhausted.map(|&file| (start(file), "following its loops and calls takes too many steps".to_owned())),
        );
        notices.sort_by(|a, b| {
            (&sources.get(a.0.file).relative, a.0.span, &a.1).cmp(&(&sources.get(b.0.file).relative, b.0.span, &b.1))
        });
        notices.dedup();
        notices
    }
}

fn template_uses(templates: &Templates, apps: &[App]) -> Vec<TemplateUses> {
    let uses =
        |app| TemplateUses { controllers: templates.controllers_used(app), services: templates.services_used(app) };
    (0..apps.len()).map(uses).collect()
}
