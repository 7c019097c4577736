//! Finds the files that define a module, without parsing any.

use rayon::prelude::*;
use ustr::{Ustr, UstrMap};

use super::Project;
use crate::sources::{FileId, Role};
use crate::workspace::shared_parts;

#[derive(Clone, Default)]
pub struct ModuleFiles {
    /// The best first.
    pub definers: Vec<FileId>,
    /// Those that only add to it.
    pub extenders: Vec<FileId>,
}

impl Project<'_> {
    /// The listed files, tests aside, that name a module in a call of `module`.
    pub fn module_files(&self) -> &UstrMap<ModuleFiles> {
        self.module_files.get_or_init(|| {
            let mut files: Vec<_> = self
                .sources
                .listed()
                .iter()
                .copied()
                .filter(|&file| self.sources.get(file).role != Role::Test)
                .collect();
            files.sort_by_key(|&file| {
                let source = self.sources.get(file);
                (source.role != Role::Source, source.role == Role::Generated, source.name().contains(".min."))
            });
            let mut index: UstrMap<ModuleFiles> = UstrMap::default();
            for file in files {
                for &(name, is_definition) in self.sources.get(file).named_modules() {
                    let entry = index.entry(name).or_default();
                    if is_definition { &mut entry.definers } else { &mut entry.extenders }.push(file);
                }
            }
            index
        })
    }

    /// Whether a file that is not source defines a module that the source defines too.
    pub fn is_copy(&self, file: FileId) -> bool {
        let is_own = |name| {
            self.module_files()
                .get(name)
                .and_then(|files| files.definers.first())
                .is_some_and(|&first| self.sources.get(first).role == Role::Source)
        };
        let source = self.sources.get(file);
        !source.role.is_judged()
            && source.named_modules().iter().any(|(name, is_definition)| *is_definition && is_own(name))
    }

    /// Whether a source file holds the text of a smaller one that defines the same module.
    pub fn is_joined(&self, file: FileId) -> bool {
        const SAMPLE: usize = 120;
        let whole = self.sources.get(file);
        let is_inside = |&part: &FileId| {
            let (role, text) = (self.sources.get(part).role, self.sources.get(part).file.text.trim());
            let line = || text.lines().map(str::trim).filter(|line| line.len() <= SAMPLE).max_by_key(|line| line.len());
            role == Role::Source
                && 2 * text.len() < whole.file.text.len()
                && line().is_some_and(|line| whole.file.text.contains(line))
        };
        let is_large = whole.is_script() && whole.file.text.len() > 40 * SAMPLE;
        let defined = whole.named_modules().iter().filter(|(_, defines)| *defines && is_large).take(8);
        defined
            .filter_map(|(name, _)| self.module_files().get(name))
            .any(|files| files.definers.iter().take(8).any(is_inside))
    }

    /// Where a module that is still missing may be. `with_sources` also offers the workspace's own files.
    /// Of several copies, those nearest to `near` come first.
    pub fn library_files(&self, module: Ustr, with_sources: bool, near: FileId) -> ModuleFiles {
        let mut files = self.module_files().get(&module).cloned().unwrap_or_default();
        let is_offered = |&file: &FileId| {
            if self.sources.get(file).role == Role::Source { with_sources } else { !self.is_copy(file) }
        };
        files.definers.retain(is_offered);
        let origin = &self.sources.get(near).file.path;
        files.definers.sort_by_key(|&file| {
            let source = self.sources.get(file);
            (source.role != Role::Source, std::cmp::Reverse(shared_parts(&source.file.path, origin)))
        });
        // What a bundle adds to a module, it adds from a copy of some other file.
        files.extenders.retain(|file| {
            is_offered(file)
                && self
                    .sources
                    .get(*file)
                    .named_modules()
                    .iter()
                    .all(|(_, defines)| !defines || with_sources && self.sources.get(*file).role == Role::Source)
        });
        if files.definers.is_empty() {
            let quoted = [format!("'{module}'"), format!("\"{module}\"")];
            let mut mentions = Vec::new();
            for &file in self.installed_files() {
                let source = self.sources.get(file);
                match source.named_modules().iter().find(|(name, _)| *name == module) {
                    Some((_, true)) => files.definers.push(file),
                    Some(_) => files.extenders.push(file),
                    None if quoted.iter().any(|name| source.file.text.contains(name)) => mentions.push(file),
                    None => {}
                }
            }
            files.definers.extend(mentions);
        }
        files
    }

    /// Reads, on all threads, what `module_files` needs.
    pub fn prepare(&self) {
        self.sources.listed().par_iter().for_each(|&file| _ = self.sources.get(file).named_modules());
    }
}
