//! Holds the workspace's manifests, builds and resolver, and caches the answers that depend on them.

use std::path::PathBuf;
use std::sync::Arc;

use ustr::{Ustr, UstrMap, UstrSet};

use super::manifests::{self, Manifest};
use super::resolve::Resolver;
use super::{Builds, Catalogue, ModuleFiles, Outline, PagePlan, Resolved};
use crate::cancellation::Cancellation;
use crate::sources::{Edits, FileId, LazyMemo, Memo, Memos, Sources};

/// What all other answers rest on.
struct Setup {
    manifests: Vec<Manifest>,
    builds: Arc<Builds>,
    catalogue: Catalogue,
    resolver: Resolver,
}

#[derive(Default)]
pub(super) struct Answers {
    pub imports: Memos<(FileId, Ustr), Resolved>,
    pub page_plans: Memos<FileId, PagePlan>,
    /// The listed scripts by file name without its extension.
    pub by_stem: LazyMemo<UstrMap<Vec<FileId>>>,
    pub by_closure_name: LazyMemo<UstrMap<FileId>>,
    pub module_files: LazyMemo<UstrMap<ModuleFiles>>,
    pub installed_files: LazyMemo<Vec<FileId>>,
    /// The folders in which Sprockets looks for scripts.
    pub load_paths: LazyMemo<Vec<PathBuf>>,
    pub unread_packages: LazyMemo<Vec<Ustr>>,
    pub quoted_words: LazyMemo<UstrSet>,
}

/// What a `Project` has found out.
pub struct Survey {
    setup: Arc<Memo<Setup>>,
    answers: Answers,
}

impl Survey {
    pub fn new(sources: &Sources, builds: Arc<Builds>) -> Self {
        let setup = Memo::new(sources, |sources| {
            let manifests = manifests::read_all(sources);
            let (catalogue, resolver) = (Catalogue::new(sources, &manifests), Resolver::new(sources, &builds.lookups));
            Setup { manifests, builds, catalogue, resolver }
        });
        Self { setup: Arc::new(setup), answers: Answers::default() }
    }

    /// What is left of it. `None` if the builds were read again, or a manifest or the like was edited.
    pub fn after(&self, sources: &Sources, builds: &Arc<Builds>, edits: &Edits) -> Option<Self> {
        let (answers, has_same_builds) = (&self.answers, Arc::ptr_eq(&self.setup.get(sources).builds, builds));
        (has_same_builds && self.setup.outlives(edits)).then(|| Self {
            setup: self.setup.clone(),
            answers: Answers {
                imports: answers.imports.after(edits),
                page_plans: answers.page_plans.after(edits),
                by_stem: answers.by_stem.after(edits),
                by_closure_name: answers.by_closure_name.after(edits),
                module_files: answers.module_files.after(edits),
                installed_files: answers.installed_files.after(edits),
                load_paths: answers.load_paths.after(edits),
                unread_packages: answers.unread_packages.after(edits),
                quoted_words: answers.quoted_words.after(edits),
            },
        })
    }
}

#[derive(Clone, Copy)]
pub struct Project<'s> {
    pub sources: &'s Sources,
    pub cancellation: &'s Cancellation,
    pub manifests: &'s [Manifest],
    pub builds: &'s Builds,
    pub catalogue: &'s Catalogue,
    pub(super) resolver: &'s Resolver,
    pub(super) answers: &'s Answers,
}

impl<'s> Project<'s> {
    pub fn new(sources: &'s Sources, survey: &'s Survey, cancellation: &'s Cancellation) -> Self {
        let Setup { manifests, builds, catalogue, resolver } = survey.setup.get(sources);
        Self { sources, cancellation, manifests, builds, catalogue, resolver, answers: &survey.answers }
    }

    /// The same project for a memo's work, which must read through its own `sources`.
    pub fn through<'t>(&'t self, sources: &'t Sources) -> Project<'t> {
        Project { sources, ..*self }
    }

    pub(super) fn once<T>(&self, memo: &'s LazyMemo<T>, work: impl FnOnce(Project) -> T) -> &'s T {
        memo.get(self.sources, |sources| work(self.through(sources)))
    }

    pub fn outline(&self, file: FileId) -> &'s Outline {
        self.sources.fact(file)
    }
}
