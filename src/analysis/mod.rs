//! One immutable result for one state of the workspace. `check` and the server both read this.

mod events;
mod listed;
mod programs;
mod rest;
mod unread;

use std::sync::Arc;

pub use events::{EventUse, Events};
pub use unread::Unread;

use crate::apps::Builds;
use crate::builds;
use crate::cancellation::Cancellation;
use crate::injector::{self, Model, TemplateUses};
use crate::model::Program;
use crate::sources::{Change, Role, Sources};
use crate::templates::Templates;
use crate::variables::{self, Undeclared};

pub struct Analysis {
    pub sources: Sources,
    pub model: Arc<Model>,
    pub templates: Templates,
    pub builds: Builds,
    pub undeclared: Vec<Undeclared>,
    programs: Vec<Arc<Program>>,
}

impl Analysis {
    pub fn has_angularjs(&self) -> bool {
        self.model.apps.iter().any(|app| {
            let program = &app.program;
            let modules = program.modules.iter().map(|module| module.name);
            let uses = program.module_uses.iter().copied();
            let registrations = program.registrations.iter().map(|registration| registration.name);
            app.page.is_some() || modules.chain(uses).chain(registrations).any(|name| name.at.is_some())
        })
    }

    pub fn new(sources: Sources) -> Self {
        Self::of(sources, None, &Cancellation::default())
    }

    /// What `new` would give after the changes. `None` if it was cancelled.
    pub fn update(&self, changes: Vec<Change>, cancellation: &Cancellation) -> Option<Self> {
        let updated = Self::of(self.sources.with_changes(changes), Some(self), cancellation);
        (!cancellation.is_cancelled()).then_some(updated)
    }

    /// Once cancelled, it hurries to a result that must not be used.
    fn of(mut sources: Sources, previous: Option<&Self>, cancellation: &Cancellation) -> Self {
        programs::read_ahead(&sources);
        let builds = builds::read(&sources, cancellation);
        let bundles = builds::committed_bundles(&sources, &builds);
        sources = sources.with_roles(&bundles);
        let mut programs = programs::evaluate(&sources, &builds, cancellation);
        // What a page loads is part of the app, whatever it is called.
        let loaded = programs.iter().filter(|program| program.is_listed).flat_map(|program| &program.files);
        let is_misnamed = |file| sources.get(file).role == Role::Test && !sources.get(file).has_suites();
        let misnamed: Vec<_> = loaded.filter(|&&file| is_misnamed(file)).map(|&file| (file, Role::Source)).collect();
        sources = sources.with_roles(&misnamed);
        if programs::wires_in(&programs, &misnamed) {
            programs = programs::evaluate(&sources, &builds, cancellation);
        }
        let programs: Vec<_> = programs.into_iter().filter(|_| !cancellation.is_cancelled()).map(Arc::new).collect();

        let apps = injector::load(&programs, &sources);
        let templates = Templates::new(&sources, &apps, previous.map(|previous| &previous.templates));
        let uses =
            |app| TemplateUses { controllers: templates.controllers_used(app), services: templates.services_used(app) };
        let uses = (0..apps.len()).map(uses).collect();
        let model = Arc::new(injector::judge(apps, uses));
        let undeclared = variables::undeclared(&sources, &model.apps);
        Self { sources, model, templates, builds, undeclared, programs }
    }
}
