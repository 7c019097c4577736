//! One immutable result for one state of the workspace. `check` and the server both read this.

mod events;
mod listed;
mod programs;
mod rest;
mod runs;
#[cfg(test)]
mod tests;
mod unread;

use std::sync::Arc;

pub use events::{EventUse, Events};
pub use unread::Unread;

use crate::apps::{Builds, own_among_libraries};
use crate::builds;
use crate::cancellation::Cancellation;
use crate::injector::{self, Model, TemplateUses};
use crate::model::Program;
use crate::sources::{ByType, Change, Memo, Role, Sources};
use crate::templates::Templates;
use crate::variables::{self, Undeclared};
use programs::Evaluation;

pub struct Analysis {
    pub sources: Sources,
    pub model: Arc<Model>,
    pub templates: Templates,
    pub builds: Arc<Builds>,
    pub undeclared: Vec<Undeclared>,
    kept: Kept,
    derived: ByType,
}

/// What the next analysis may take over.
struct Kept {
    /// With the roles that files have before any is seen in use.
    sources: Sources,
    builds: Memo<Arc<Builds>>,
    /// A second one follows if the first shows that files have other roles.
    evaluations: Vec<Evaluation>,
}

impl Analysis {
    /// A place in which a later stage keeps what it works out from this analysis.
    pub fn derived<T: Default + Send + Sync + 'static>(&self) -> &T {
        self.derived.get_or_make(T::default)
    }

    pub fn has_angularjs(&self) -> bool {
        self.model.apps.iter().any(|app| {
            let program = &app.program;
            let modules = program.modules.iter().map(|module| module.name);
            let uses = program.module_uses.iter().copied();
            let registrations = program.registrations.iter().map(|registration| registration.name);
            app.page.is_some() || modules.chain(uses).chain(registrations).any(|name| name.at.is_some())
        })
    }

    fn programs(&self) -> &[Arc<Program>] {
        self.kept.evaluations.last().map_or(&[], |last| &last.programs)
    }

    pub fn new(sources: Sources) -> Self {
        Self::of(sources, None, &Cancellation::default())
    }

    /// What `new` would give after the changes. `None` if it was cancelled.
    pub fn update(&self, changes: Vec<Change>, cancellation: &Cancellation) -> Option<Self> {
        // Within the pool, no parallel step has to wake it first.
        let updated = rayon::scope(|_| Self::of(self.sources.with_changes(changes), Some(self), cancellation));
        (!cancellation.is_cancelled()).then_some(updated)
    }

    /// What `new` would give for files that were made from this analysis's.
    pub fn of_other_state(&self, sources: Sources) -> Self {
        Self::of(sources, Some(self), &Cancellation::default())
    }

    /// Once cancelled, it hurries to a result that must not be used.
    fn of(as_read: Sources, previous: Option<&Self>, cancellation: &Cancellation) -> Self {
        let earlier = previous.map(|previous| &previous.kept);
        programs::read_ahead(&as_read);
        let keeps_builds =
            |it: &&Kept| as_read.edits_since(&it.sources).is_some_and(|edits| it.builds.outlives(&edits));
        let read_builds = || Memo::new(&as_read, |sources| Arc::new(builds::read(sources, cancellation)));
        let memo = earlier.filter(keeps_builds).map_or_else(read_builds, |earlier| earlier.builds.clone());
        let builds = memo.get(&as_read).clone();
        let evaluate = |sources: &Sources, round: usize| {
            Evaluation::new(sources, &builds, earlier.and_then(|it| it.evaluations.get(round)), cancellation)
        };
        let sources =
            as_read.with_roles(&[own_among_libraries(&as_read), builds::committed_bundles(&as_read, &builds)].concat());
        let mut evaluations = vec![evaluate(&sources, 0)];
        // What a page loads is part of the app, whatever it is called.
        let loaded = evaluations[0].programs.iter().filter(|it| it.is_listed).flat_map(|program| &program.files);
        let is_misnamed = |file| sources.get(file).role == Role::Test && !sources.get(file).has_suites();
        let misnamed: Vec<_> = loaded.filter(|&&file| is_misnamed(file)).map(|&file| (file, Role::Source)).collect();
        let sources = sources.with_roles(&misnamed);
        if programs::wires_in(&evaluations[0].programs, &misnamed) {
            evaluations.push(evaluate(&sources, 1));
        }
        let last = evaluations.last().filter(|_| !cancellation.is_cancelled());

        let apps = injector::load(last.map_or(&[], |last| &last.programs), &sources);
        let templates = Templates::new(&sources, &apps, previous.map(|previous| &previous.templates));
        let uses =
            |app| TemplateUses { controllers: templates.controllers_used(app), services: templates.services_used(app) };
        let uses = (0..apps.len()).map(uses).collect();
        let model = Arc::new(injector::judge(apps, uses));
        let undeclared = variables::undeclared(&sources, &model.apps);
        let kept = Kept { sources: as_read, builds: memo, evaluations };
        Self { sources, model, templates, builds, undeclared, kept, derived: ByType::default() }
    }
}
