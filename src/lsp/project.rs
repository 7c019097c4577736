//! One analysed root, kept equal to what a fresh `check` would see with the open buffers saved.
//!
//! An edit replaces one file's text. After any other change the sources are read as at the start.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::document::Documents;
use super::failure::guarded;
use crate::cancellation::Cancellation;
use crate::ide::Snapshot;
use crate::rules;
use crate::sources::{Change, Sources};
use crate::workspace::{self, Config, ConfigError, Language, Listing};

#[derive(Clone)]
pub struct Project {
    pub root: PathBuf,
    /// For a lone file in a place such as the home folder: subfolders are no part of the project.
    pub is_flat: bool,
    /// The last configuration that could be read.
    config: Arc<Config>,
    pub config_error: Option<Arc<ConfigError>>,
    /// `None` until it is loaded; `Err` after a panic.
    pub outcome: Option<Result<Arc<Snapshot>, String>>,
    pub needs_rescan: bool,
}

impl Project {
    pub fn new(root: PathBuf, is_flat: bool) -> Self {
        Self { root, is_flat, config: Arc::default(), config_error: None, outcome: None, needs_rescan: true }
    }

    pub fn snapshot(&self) -> Option<&Arc<Snapshot>> {
        self.outcome.as_ref()?.as_ref().ok()
    }

    pub fn covers(&self, path: &Path) -> bool {
        if self.is_flat { path.parent() == Some(&self.root) } else { path.starts_with(&self.root) }
    }

    /// The files on disk.
    pub fn listing(&self) -> Listing {
        if !self.is_flat {
            return workspace::discover(&self.root, &self.config);
        }
        let paths = self.root.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let listed = paths.filter(|path| self.would_list(path) && path.is_file());
        let mut files: Vec<_> = listed.filter_map(|path| Language::of(&path).map(|it| (path, it))).collect();
        files.sort_by(|a, b| a.0.cmp(&b.0));
        Listing { files, problems: Vec::new() }
    }

    fn would_list(&self, path: &Path) -> bool {
        self.covers(path) && workspace::would_list(&self.root, &self.config, path)
    }

    /// Whether a fresh start may differ, now that this path was reported.
    pub fn may_depend_on(&self, path: &Path, documents: &Documents) -> bool {
        let Some(sources) = self.snapshot().map(|snapshot| snapshot.sources()) else { return true };
        // A folder that is moved or deleted is reported under its own name only, and that may be `chart.js`.
        if !path.is_file() || workspace::affects_listing(path) || sources.disk.has_looked_at(path) {
            return true;
        }
        match sources.id(path) {
            Some(file) => !documents.contains(path) && !sources.is_as_on_disk(file),
            None => self.would_list(path) || !sources.listed_under(path).is_empty(),
        }
    }

    /// Follows the buffers, and the disk if need be. `None` if it was cancelled.
    pub fn update(&mut self, documents: &Documents, cancellation: &Cancellation) -> Option<()> {
        if self.needs_rescan || self.snapshot().is_none() {
            self.read_config();
            self.outcome = Some(guarded(|| self.rescanned(documents)));
            self.needs_rescan = false;
        }
        // An edit can make the analysis load an open library from outside the root, whose buffer then counts too.
        while let Some(snapshot) = self.snapshot() {
            let changes = self.buffer_changes(snapshot.sources(), documents);
            if changes.is_empty() {
                break;
            }
            self.outcome = Some(guarded(|| snapshot.update(changes, cancellation).map(Arc::new)).transpose()?);
        }
        Some(())
    }

    fn read_config(&mut self) {
        match Config::load(&self.root, rules::is_rule) {
            Ok(config) => (self.config, self.config_error) = (Arc::new(config), None),
            Err(error) => self.config_error = Some(Arc::new(error)),
        }
    }

    fn rescanned(&self, documents: &Documents) -> Arc<Snapshot> {
        let earlier = self.snapshot();
        let earlier_sources = earlier.map(|snapshot| snapshot.sources());
        let on_disk = Sources::read(self.root.clone(), self.config.clone(), self.listing(), earlier_sources);
        let sources = on_disk.with_changes(self.buffer_changes(&on_disk, documents));
        match earlier {
            Some(earlier) if earlier.sources().is_like(&sources, |path| documents.contains(path)) => earlier.clone(),
            _ => Arc::new(Snapshot::new(sources)),
        }
    }

    fn buffer_changes(&self, sources: &Sources, documents: &Documents) -> Vec<Change> {
        let change = |path: &PathBuf, text: &Arc<str>| match sources.id(path).map(|file| &sources.get(file).file) {
            Some(known) if known.text == *text && known.problem.is_none() => None,
            None if !self.covers(path) => None,
            None if !self.would_list(path) => Some(Change::Unlisted(path.clone(), text.clone())),
            _ => Some(Change::Buffer(path.clone(), text.clone())),
        };
        documents.iter().filter_map(|(path, document)| change(path, &document.text)).collect()
    }
}
