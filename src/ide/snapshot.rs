//! One state of a workspace: what its names mean, and its findings.

use std::ops::Deref;

use crate::analysis::Analysis;
use crate::cancellation::Cancellation;
use crate::diagnostic::Diagnostic;
use crate::rules::Checker;
use crate::semantics::Semantics;
use crate::sources::{Change, FileId, Focus, Sources};

pub struct Snapshot {
    semantics: Semantics,
    checker: Checker,
}

impl Deref for Snapshot {
    type Target = Semantics;

    fn deref(&self) -> &Semantics {
        &self.semantics
    }
}

impl Snapshot {
    pub fn new(sources: Sources) -> Self {
        Self::of(Analysis::new(sources))
    }

    /// `None` if it was cancelled.
    pub fn update(&self, changes: Vec<Change>, cancellation: &Cancellation) -> Option<Self> {
        self.analysis.update(changes, cancellation).map(Self::of)
    }

    fn of(analysis: Analysis) -> Self {
        Self { checker: Checker::new(&analysis), semantics: Semantics::new(analysis) }
    }

    /// Whether a fresh start would know the file too. The sources also keep libraries that only an earlier state loaded.
    pub fn reads(&self, file: FileId) -> bool {
        let is_listed = self.sources().listed_id(&self.sources().get(file).file.path).is_some();
        is_listed || self.apps().iter().any(|app| app.program.files.contains(&file))
    }

    /// Sorted by path and position. `None` if it was cancelled.
    pub fn findings(&self, focus: &Focus) -> Option<&[Diagnostic]> {
        self.checker.findings(&self.analysis, focus)
    }

    pub fn findings_in(&self, file: FileId) -> impl Iterator<Item = &Diagnostic> {
        self.findings(&Focus { file: Some(file), ..Focus::all() }).into_iter().flatten()
    }
}
