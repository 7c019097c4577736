//! Makes the files of an earlier revision from those of the work tree. The two share every file that is the same.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Change, Index, MAX_DATA_BYTES, Sources, Stamp, Store};
use crate::workspace::{Language, OldFile, decode_text, would_list};

impl Sources {
    /// `None` if nothing differs. A path keeps its `FileId`, and the configuration stays today's.
    pub fn at_revision(&self, files: Vec<OldFile>) -> Option<Self> {
        let files: FxHashMap<PathBuf, _> = files.into_iter().collect();
        let files: FxHashMap<_, _> =
            files.into_par_iter().filter(|(path, bytes)| !self.is_as_today(path, bytes.as_deref())).collect();
        if files.is_empty() {
            return None;
        }
        let paths: Vec<_> = files.keys().cloned().collect();
        let disk = self.disk.with_old_files(files);

        let is_listed = |path: &&PathBuf| self.listed_id(path).is_some() || would_list(&self.root, &self.config, path);
        let change = |path: &PathBuf| {
            let (Stamp::File { length, .. }, language) = (disk.look_at(path), Language::of(path)?) else { return None };
            let is_large_data = language == Language::Data && length > MAX_DATA_BYTES;
            let text = disk.read_text(path).filter(|_| !is_large_data).unwrap_or_default();
            Some(Change::Buffer(path.clone(), text))
        };
        let mut store = self.changed(paths.par_iter().filter(is_listed).filter_map(change).collect());
        // What was loaded on demand is loaded again, from the other disk.
        paths.iter().for_each(|path| _ = store.unlisted.remove(path));

        let was_there = |path: &Path| disk.look_at(path) != Stamp::Missing;
        let added: FxHashSet<_> =
            paths.iter().filter(|path| !was_there(path)).filter_map(|path| self.listed_id(path)).collect();
        // Memos know only of the texts of listed files, and a new index ends them. Manifests are also read from disk.
        let is_edit = |path: &PathBuf| self.listed_id(path).is_some() && Language::of(path) != Some(Language::Data);
        if !added.is_empty() {
            let listed = store.index.listed.iter().copied().filter(|id| !added.contains(id)).collect();
            let mut files: Vec<_> = store.files.iter().map(|(_, source)| source.clone()).collect();
            store.index = Arc::new(self.reindex(listed, &mut files));
            store.files = files.into_iter().collect();
        } else if !paths.iter().all(is_edit) {
            store.index = Arc::new(Index::clone(&store.index));
        }
        Some(Store { disk, ..store }.into())
    }

    /// Git may keep other line ends than the work tree has, and lists each file that was merely touched.
    fn is_as_today(&self, path: &Path, old: Option<&[u8]>) -> bool {
        let Some(old) = old else { return Language::of(path).is_none() && !self.disk.has_looked_at(path) };
        let today = self.id(path).map(|id| self.get(id).file.text.clone()).filter(|text| !text.is_empty());
        let today = today.or_else(|| self.disk.read_text(path));
        today.zip(decode_text(old).ok()).is_some_and(|(today, old)| today.lines().eq(old.lines()))
    }
}
