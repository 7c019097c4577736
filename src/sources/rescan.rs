//! Compares two readings of the workspace, so that the server can skip an analysis that would change nothing.

use std::path::Path;

use super::{FileId, Sources, read};
use crate::workspace::{File, Language};

impl Sources {
    /// Whether an analysis of `fresh` would equal the one that was made of these. `is_open` tells the buffers.
    pub fn is_like(&self, fresh: &Self, is_open: impl Fn(&Path) -> bool) -> bool {
        let is_same = |(&old, &new): (&FileId, &FileId)| {
            let (old, new) = (&self.get(old).file, &fresh.get(new).file);
            (&old.path, &old.text, &old.problem) == (&new.path, &new.text, &new.problem)
        };
        // The resolver reads manifests from disk. Of any other listed file only the text counts.
        let is_compared = |path: &Path| self.listed_id(path).is_some() && Language::of(path) != Some(Language::Data);
        (&self.config, &self.problems, self.listed().len()) == (&fresh.config, &fresh.problems, fresh.listed().len())
            && self.listed().iter().zip(fresh.listed()).all(is_same)
            && self.disk.changed().iter().all(|path| is_compared(path))
            && self.unlisted.iter().all(|loaded| is_open(loaded.key()) || self.is_as_on_disk(*loaded))
    }

    pub fn is_as_on_disk(&self, file: FileId) -> bool {
        let known = &self.get(file).file;
        let read = if self.listed_id(&known.path).is_some() { read } else { File::read };
        let now = read(known.path.clone(), known.language);
        now.text == known.text && now.problem == known.problem
    }
}
