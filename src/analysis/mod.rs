//! One immutable result for one state of the workspace. `check` and the server both read this.

#[cfg(test)]
mod tests;
mod unread;

use std::sync::Arc;

pub use unread::Unread;

use crate::injector::{self, App, Model, TemplateUses};
use crate::link::{self, Carried, Program};
use crate::sources::{Change, FileId, Sources};
use crate::templates::Templates;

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

    /// As `update`, but most typing in a large workspace gives a provisional result, and that at once.
    pub fn follow(&self, changes: Vec<Change>) -> Self {
        let sources = self.sources.with_changes(changes);
        let Some(changed) = sources.changed_since(&self.sources) else {
            return Self::evaluate(sources, Some(&self.templates));
        };
        if changed.iter().all(|&file| sources.get(file).links_like(self.sources.get(file))) {
            let (model, templates, programs) = (self.model.clone(), self.templates.clone(), self.programs.clone());
            return Self { sources, model, templates, programs, ..*self }.with_markup_of(&changed, &self.sources);
        }
        let (model, programs) = match self.carried(&sources, &changed) {
            Some(Carried::Respelled(respelled)) => {
                (self.model.rejudged(&self.programs, &respelled), respelled.into_iter().map(|it| it.program).collect())
            }
            Some(Carried::Moved(programs, moves))
                if !self.templates.has_places_in(changed[0])
                    && let Some(model) = self.model.relocated(&self.programs, &programs, &moves) =>
            {
                (model, programs)
            }
            Some(Carried::Moved(programs, _) | Carried::Renamed(programs)) => {
                return Self { is_provisional: true, ..Self::inject(sources, programs, Some(&self.templates)) };
            }
            None => return Self::evaluate(sources, Some(&self.templates)),
        };
        Self { sources, model: Arc::new(model), templates: self.templates.clone(), is_provisional: true, programs }
            .with_markup_of(&changed, &self.sources)
    }

    pub fn confirmed(&self) -> Self {
        Self::evaluate(self.sources.with_changes(Vec::new()), Some(&self.templates))
    }

    fn carried(&self, sources: &Sources, changed: &[FileId]) -> Option<Carried> {
        let &[file] = changed else { return None };
        let (old, new) = (self.sources.get(file), sources.get(file));
        let is_large = self.programs.iter().map(|it| it.files.len()).sum::<usize>() >= MIN_FILES_FOR_PROVISIONAL;
        (is_large && new.is_script() && new.looks_like(old))
            .then(|| link::carry(&self.programs, file, old.script(), new.script()))?
    }

    /// Brings the templates up to date, and the model too if they now use other names.
    fn with_markup_of(self, changed: &[FileId], before: &Sources) -> Self {
        let Self { sources, model, templates, .. } = &self;
        if changed.iter().all(|&file| templates.is_untouched_by(file, before, sources)) {
            return self;
        }
        let templates = Arc::new(Templates::new(sources, &model.apps, Some(templates)));
        if model.holds_for(&template_uses(&templates, &model.apps)) {
            return Self { templates, ..self };
        }
        Self { is_provisional: self.is_provisional, ..Self::inject(self.sources, self.programs, Some(&templates)) }
    }
}

fn template_uses(templates: &Templates, apps: &[App]) -> Vec<TemplateUses> {
    let uses =
        |app| TemplateUses { controllers: templates.controllers_used(app), services: templates.services_used(app) };
    (0..apps.len()).map(uses).collect()
}
