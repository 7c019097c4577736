//! One immutable result for one state of the workspace. `check` and the server both read this.

use std::sync::Arc;

use crate::injector::{self, App, Model, TemplateUses};
use crate::link::{self, Program};
use crate::sources::{Change, Place, Role, Sources};
use crate::templates::Templates;
use crate::workspace::Span;

pub struct Analysis {
    pub sources: Sources,
    pub model: Arc<Model>,
    pub templates: Templates,
    programs: Vec<Arc<Program>>,
}

impl Analysis {
    pub fn new(sources: Sources) -> Self {
        let programs = link::link(&sources).into_iter().map(Arc::new).collect();
        Self::inject(sources, programs, None)
    }

    fn inject(sources: Sources, programs: Vec<Arc<Program>>, previous: Option<&Templates>) -> Self {
        let apps = injector::load(&programs);
        let templates = Templates::new(&sources, &apps, previous);
        let uses = template_uses(&templates, &apps);
        Self { sources, model: Arc::new(injector::judge(apps, uses)), templates, programs }
    }

    /// Gives what `new` would give. `model` is the same `Arc` when the edit changed no code.
    pub fn update(&self, changes: Vec<Change>) -> Self {
        let sources = self.sources.with_changes(changes);
        let changed = sources.changed_since(&self.sources);
        if !changed.is_some_and(|files| files.iter().all(|&file| sources.get(file).links_like(self.sources.get(file))))
        {
            let programs = link::link(&sources).into_iter().map(Arc::new).collect();
            return Self::inject(sources, programs, Some(&self.templates));
        }
        let templates = Templates::new(&sources, &self.model.apps, Some(&self.templates));
        if template_uses(&templates, &self.model.apps) != self.model.template_uses {
            return Self::inject(sources, self.programs.clone(), Some(&templates));
        }
        Self { sources, model: self.model.clone(), templates, programs: self.programs.clone() }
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
