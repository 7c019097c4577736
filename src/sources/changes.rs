//! Makes the next state of the files, which shares all that it can with this one.

use std::path::PathBuf;
use std::sync::Arc;

use dashmap::DashMap;
use rayon::prelude::*;

use super::role::Layout;
use super::{FileId, Index, Role, Source, Sources, Store, read};
use crate::workspace::{Config, File, Language};

pub enum Change {
    /// An open buffer's text, which hides the file on disk.
    Buffer(PathBuf, Arc<str>),
    /// As `Buffer`, for a file that is not listed and so counts only where something loads it.
    Unlisted(PathBuf, Arc<str>),
    /// Read this file again.
    Disk(PathBuf),
}

impl Sources {
    /// A copy that shares every unchanged file. A path that is not known yet joins the listed files.
    pub fn with_changes(&self, changes: Vec<Change>) -> Self {
        self.changed(changes).into()
    }

    pub(super) fn changed(&self, changes: Vec<Change>) -> Store {
        // First, since a request may be loading a file meanwhile.
        let unlisted = self.unlisted.clone();
        let mut files: Vec<_> = self.files.iter().map(|(_, source)| source.clone()).collect();
        for source in files.iter_mut().filter(|source| source.role != source.apparent_role) {
            Arc::make_mut(source).role = source.apparent_role;
        }
        let read_change = |change| match change {
            Change::Buffer(path, text) => Some((File::from_buffer(path.clone(), Language::of(&path)?, text), true)),
            Change::Unlisted(path, text) => Some((File::from_buffer(path.clone(), Language::of(&path)?, text), false)),
            Change::Disk(path) => Some((read(path.clone(), Language::of(&path)?), true)),
        };
        let (mut added, known_files) = (Vec::new(), files.len());
        for (file, may_list) in changes.into_par_iter().filter_map(read_change).collect::<Vec<_>>() {
            let loaded = unlisted.get(&file.path).map(|id| *id);
            let known = self.listed_id(&file.path).or(loaded);
            let is_listed = loaded.is_none() && (may_list || known.is_some());
            let source = self.source(file, known.map(|id| self.get(id)));
            let source = if is_listed { self.placed(source, &self.index.layout) } else { self.placed_outside(source) };
            match known {
                Some(id) => files[id.0 as usize] = Arc::new(source),
                None => {
                    let id = FileId(files.len() as u32);
                    match is_listed {
                        true => added.push(id),
                        false => _ = unlisted.insert(source.file.path.clone(), id),
                    }
                    files.push(Arc::new(source));
                }
            }
        }
        let index = match added.is_empty() {
            true if files.len() == known_files => self.index.clone(),
            // A new index tells memos that a path may now lead somewhere.
            true => Arc::new(Index::clone(&self.index)),
            false => Arc::new(self.reindex([self.listed(), &added].concat(), &mut files)),
        };
        self.with_files(files, index, unlisted)
    }

    /// A file that comes can change the role of its neighbours.
    pub(super) fn reindex(&self, mut listed: Vec<FileId>, files: &mut [Arc<Source>]) -> Index {
        listed.sort_by(|a, b| files[a.0 as usize].file.path.cmp(&files[b.0 as usize].file.path));
        let layout = Layout::new(
            &self.root,
            &listed.iter().map(|id| files[id.0 as usize].file.path.as_path()).collect::<Vec<_>>(),
        );
        if layout != self.index.layout {
            for id in &listed {
                let source = &mut files[id.0 as usize];
                let fresh = self.placed(Source::clone(source), &layout);
                if fresh.role != source.role {
                    *source = Arc::new(fresh);
                }
            }
        }
        let by_path = listed.iter().map(|&id| (files[id.0 as usize].file.path.clone().into(), id)).collect();
        Index { listed, by_path, layout }
    }

    /// Gives files the roles that their use shows. The next change undoes that.
    pub fn with_roles(&self, roles: &[(FileId, Role)]) -> Self {
        if roles.is_empty() {
            return self.clone();
        }
        let mut files: Vec<_> = self.files.iter().map(|(_, source)| source.clone()).collect();
        for &(file, role) in roles {
            Arc::make_mut(&mut files[file.0 as usize]).role = role;
        }
        self.with_files(files, self.index.clone(), self.unlisted.clone()).into()
    }

    /// The same files under settings that list and place them alike.
    pub fn with_config(&self, config: Arc<Config>) -> Self {
        let index = Arc::new(Index::clone(&self.index));
        Store { config, index, ..self.changed(Vec::new()) }.into()
    }
}

impl Store {
    fn with_files(&self, files: Vec<Arc<Source>>, index: Arc<Index>, unlisted: DashMap<PathBuf, FileId>) -> Self {
        let (root, config, problems) = (self.root.clone(), self.config.clone(), self.problems.clone());
        let (disk, spare) = (self.disk.clone(), self.spare.clone());
        Self { root, config, problems, disk, files: files.into_iter().collect(), index, unlisted, spare }
    }
}
