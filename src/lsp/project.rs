//! One analysed root, kept equal to what a fresh `check` would see with the open buffers saved.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::state::Documents;
use crate::ide::Snapshot;
use crate::sources::{Change, Sources};
use crate::workspace::{self, Config, ConfigError, Language};

/// With more new paths than this, one walk is cheaper than reading the ignore files for each.
const FEW_PATHS: usize = 16;

/// Why a path is to be looked at again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Touch {
    Buffer,
    Disk,
    Closed,
}

pub type Touched = BTreeMap<PathBuf, Touch>;

#[derive(Clone)]
pub struct Project {
    pub root: PathBuf,
    /// For a lone file in a place such as the home folder: subfolders are no part of the project.
    is_flat: bool,
    /// The last configuration that could be read.
    config: Arc<Config>,
    pub config_error: Option<Arc<ConfigError>>,
    /// `None` until it is loaded; `Err` after a panic.
    pub outcome: Option<Result<Arc<Snapshot>, String>>,
    pub loaded_at: SystemTime,
}

impl Project {
    pub fn new(root: PathBuf, is_flat: bool) -> Self {
        let (config, loaded_at) = (Arc::default(), SystemTime::now());
        let mut project = Self { root, is_flat, config, config_error: None, outcome: None, loaded_at };
        project.read_config();
        project
    }

    pub fn snapshot(&self) -> Option<&Arc<Snapshot>> {
        self.outcome.as_ref()?.as_ref().ok()
    }

    pub fn covers(&self, path: &Path) -> bool {
        if self.is_flat { path.parent() == Some(&self.root) } else { path.starts_with(&self.root) }
    }

    pub fn read_config(&mut self) {
        match Config::load(&self.root, crate::rules::is_rule) {
            Ok(config) if config == *self.config => self.config_error = None,
            Ok(config) => (self.config, self.config_error, self.outcome) = (Arc::new(config), None, None),
            Err(error) => self.config_error = Some(Arc::new(error)),
        }
    }

    /// The files on disk.
    pub fn listing(&self) -> BTreeSet<PathBuf> {
        if self.is_flat {
            let entries = self.root.read_dir().into_iter().flatten().flatten();
            return entries.map(|entry| entry.path()).filter(|path| self.would_list(path) && path.is_file()).collect();
        }
        workspace::discover(&self.root, &self.config).files.into_iter().map(|(path, _)| path).collect()
    }

    fn would_list(&self, path: &Path) -> bool {
        self.covers(path) && workspace::would_list(&self.root, &self.config, path)
    }

    /// Reads everything again.
    pub fn load(&mut self, documents: &Documents) {
        self.loaded_at = SystemTime::now();
        self.outcome = None;
        self.outcome = Some(super::guarded(|| {
            let (root, config) = (self.root.clone(), self.config.clone());
            let sources = if self.is_flat {
                Sources::empty(root, config).with_changes(self.listing().into_iter().map(Change::Disk).collect())
            } else {
                Sources::discover(root, config)
            };
            let snapshot =
                Snapshot::new(sources.with_changes(self.buffer_changes(&sources, documents.keys(), documents)));
            // Only now is it known which of the open libraries matter.
            let late = self.buffer_changes(snapshot.sources(), documents.keys(), documents);
            Arc::new(if late.is_empty() { snapshot } else { Snapshot::new(snapshot.sources().with_changes(late)) })
        }));
    }

    /// Follows the touched paths. Leaves `outcome` empty if only a `load` can.
    pub fn update(&mut self, touched: &Touched, documents: &Documents) {
        if touched.is_empty() {
            return;
        }
        let Some(snapshot) = self.snapshot().cloned() else {
            self.outcome = None;
            return;
        };
        let updated = super::guarded(|| {
            let mut changes = self.disk_changes(&snapshot, touched, documents)?;
            changes.extend(self.buffer_changes(snapshot.sources(), touched.keys(), documents));
            Some(if changes.is_empty() {
                snapshot
            } else {
                snapshot.update(changes, &Default::default()).map_or(snapshot, Arc::new)
            })
        });
        self.outcome = updated.ok().flatten().map(Ok);
    }

    fn buffer_changes<'a>(
        &self,
        sources: &Sources,
        paths: impl Iterator<Item = &'a PathBuf>,
        documents: &Documents,
    ) -> Vec<Change> {
        let change = |path: &PathBuf| {
            let text = &documents.get(path)?.text;
            let matters = match sources.id(path).map(|id| &sources.get(id).file) {
                Some(known) => known.text != *text || known.problem.is_some(),
                None => self.would_list(path),
            };
            matters.then(|| Change::Buffer(path.clone(), text.clone()))
        };
        paths.filter_map(change).collect()
    }

    /// `None` if the change reaches beyond the listed files.
    fn disk_changes(&self, snapshot: &Snapshot, touched: &Touched, documents: &Documents) -> Option<Vec<Change>> {
        let sources = snapshot.sources();
        let on_disk = touched.iter().filter(|&(path, &touch)| touch != Touch::Buffer && !documents.contains_key(path));
        let (mut changed, mut unknown, mut is_reshaped) = (BTreeSet::new(), Vec::new(), false);
        for (path, &touch) in on_disk {
            // A deleted file keeps its id.
            let known = sources.id(path).map(|id| &sources.get(id).file).filter(|file| file.problem.is_none());
            if sources.listed_id(path).is_some() {
                // An edit puts even a library on the list.
                if touch == Touch::Closed && !self.would_list(path) {
                    return None;
                }
                changed.insert(path.clone());
            } else if let Some(library) = known {
                workspace::read_text(path).ok().filter(|text| *text == library.text)?;
            } else if self.may_be_loaded(snapshot, path) {
                return None;
            } else if workspace::affects_listing(path) || path.is_dir() {
                is_reshaped |= self.covers(path);
            } else if Language::of(path).is_some() {
                unknown.push(path);
            } else {
                // It may have been a folder.
                is_reshaped |= self.covers(path) && !path.exists();
            }
        }
        if is_reshaped || unknown.len() > FEW_PATHS {
            let mut listing = self.listing();
            for path in sources.listed().iter().map(|&id| &sources.get(id).file.path) {
                if listing.remove(path) {
                    continue;
                }
                // A file that is newly ignored cannot be taken off the list.
                if path.exists() {
                    return None;
                }
                changed.extend((!documents.contains_key(path)).then(|| path.clone()));
            }
            if listing.iter().any(|path| documents.contains_key(path)) {
                return None;
            }
            changed.extend(listing);
        } else {
            changed.extend(unknown.into_iter().filter(|path| path.is_file() && self.would_list(path)).cloned());
        }
        Some(changed.into_iter().map(Change::Disk).collect())
    }

    /// Whether this is a package, or ignored build output that a page names, which the analysis looked for in vain.
    fn may_be_loaded(&self, snapshot: &Snapshot, path: &Path) -> bool {
        let Some(name) = path.file_name().and_then(|name| name.to_str()).filter(|_| self.covers(path)) else {
            return false;
        };
        // Tools keep their caches in hidden folders there.
        let mut last_parts = path.iter().rev().take(3).take_while(|part| !part.as_encoded_bytes().starts_with(b"."));
        let is_package = last_parts.any(workspace::is_package_folder);
        let mut pages = snapshot.analysis.model.apps.iter().filter_map(|app| app.page);
        is_package
            || Language::of(path) == Some(Language::JavaScript)
                && pages.any(|page| snapshot.sources().get(page).file.text.contains(name))
                && !self.would_list(path)
    }
}
