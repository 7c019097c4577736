//! The steps that load a page or a bundle, and how far they can be trusted.

use std::path::Path;

use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::catalogue::{Release, is_plain_library};
use super::{Part, Project, ScriptList};
use crate::guesses::{is_in_package_store, is_named_as_chunk, looks_like_library, may_be_generated};
use crate::sources::FileId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Step {
    Script(FileId),
    Module(FileId),
    /// An inline script of the page, by its index.
    Inline(FileId, usize),
    /// A package that a bundle starts with, and the file that names it.
    Import(FileId, Ustr),
    Known(Release, &'static [&'static str]),
    /// A library that we have neither on disk nor in the catalogue.
    UnreadLibrary(Ustr),
    /// A script that the server or an unknown build may make from the workspace's own files.
    Built(Ustr),
    /// A script whose text we do not have, and that may register on any module.
    Unread(Ustr),
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Plan {
    pub steps: Vec<Step>,
    /// The order is unknown, or some steps may be left out.
    pub is_loose: bool,
    /// Libraries that are not among the steps may be loaded too.
    pub adds_libraries: bool,
    /// So may any script of the workspace.
    pub adds_sources: bool,
    /// Some of the steps come from a build's list.
    pub has_list: bool,
    /// A bundler's entry is among them.
    pub has_entry: bool,
}

impl Plan {
    pub fn of_list(project: &Project, list: &ScriptList) -> Self {
        let mut plan = Self::default();
        plan.add_list(project, list, &Ustr::default());
        plan
    }

    pub fn files(&self) -> impl Iterator<Item = FileId> + '_ {
        self.steps.iter().filter_map(|step| match *step {
            Step::Script(file) | Step::Module(file) | Step::Inline(file, _) => Some(file),
            _ => None,
        })
    }

    pub fn built(&self) -> impl Iterator<Item = Ustr> + '_ {
        self.steps.iter().filter_map(|step| if let Step::Built(url) = step { Some(*url) } else { None })
    }

    pub fn unread(&self) -> impl Iterator<Item = Ustr> + '_ {
        self.steps.iter().filter_map(|step| if let Step::Unread(url) = step { Some(*url) } else { None })
    }

    /// `url` is where the page gets the list from.
    pub(super) fn add_list(&mut self, project: &Project, list: &ScriptList, url: &str) {
        self.add_parts(project, list, url, &mut FxHashSet::default());
    }

    fn add_parts(&mut self, project: &Project, list: &ScriptList, url: &str, seen: &mut FxHashSet<Part>) {
        // Files that the repository ignores may match a build's globs, such as a module of templates.
        self.adds_libraries = true;
        self.is_loose |= list.is_loose;
        self.has_list |= list.files().next().is_some();
        for part in &list.parts {
            match part {
                _ if !seen.insert(part.clone()) => {}
                Part::Script(path) => self.add_path(project, path, seen),
                &Part::Module(file) => {
                    self.has_entry = true;
                    self.steps.push(Step::Module(file))
                }
                &Part::Import(from, source) => self.steps.push(Step::Import(from, source)),
                Part::Libraries => {}
                Part::Generated => self.steps.push(Step::Unread(url.into())),
                Part::Unknown => self.adds_sources = true,
            }
        }
    }

    fn add_path(&mut self, project: &Project, path: &Path, seen: &mut FxHashSet<Part>) {
        let sources = project.sources;
        let relative = path.strip_prefix(&sources.root).unwrap_or(path).to_string_lossy().replace('\\', "/");
        let found = project.served_script(path);
        let is_source = found.is_some_and(|file| sources.entry(file).role.is_judged());
        match project.builds.written_to(path).filter(|_| !is_source) {
            Some(inner) => crate::stack::with_room(|| self.add_parts(project, &inner, &relative, seen)),
            None => self.add_script(project, &relative, found, Step::Script),
        }
    }

    /// A script by its URL or path, with the file that was found there.
    pub(super) fn add_script(
        &mut self,
        project: &Project,
        path: &str,
        found: Option<FileId>,
        step: fn(FileId) -> Step,
    ) {
        let entry = found.map(|file| project.sources.entry(file));
        let is_own = entry.is_some_and(|entry| entry.role.is_judged());
        let banner = || found.map(|file| project.sources.get(file).banner());
        let known = if is_own { None } else { project.catalogue.script(path, banner()) };
        match found {
            _ if known.is_some_and(|(release, _)| release.package.is_official()) => {}
            // The evaluator has models of its own for jQuery and its like.
            Some(file) if !is_own && is_plain_library(path) && !project.names_angular(file) => {}
            Some(file) if project.is_copy(file) || project.is_joined(file) => self.add_built(path),
            Some(file) => self.steps.push(step(file)),
            _ if known.is_some() || is_plain_library(path) => {}
            _ => self.add_absent(project, path),
        }
        // After the file itself, for any module that we failed to read there.
        self.steps.extend(known.map(|(release, modules)| Step::Known(release, modules)));
    }

    /// Only a fact can show that a script adds nothing to the app's modules: it is a package's, or another site's.
    fn add_absent(&mut self, project: &Project, path: &str) {
        let mut declared = project.manifests.iter().flat_map(|manifest| &manifest.dependencies);
        let is_in_package = |(package, _): &(String, _)| path.to_lowercase().contains(&format!("/{package}/"));
        let is_third_party = is_in_package_store(path)
            || looks_like_library(path, None) && declared.any(is_in_package)
            || is_remote(path) && !may_be_generated(path);
        if is_third_party {
            self.steps.push(Step::UnreadLibrary(path.into()));
        } else if is_remote(path) || is_named_as_chunk(path) {
            self.steps.extend([Step::UnreadLibrary(path.into()), Step::Unread(path.into())]);
        } else {
            self.add_built(path);
        }
    }

    pub(super) fn add_built(&mut self, url: &str) {
        self.steps.extend([Step::Built(url.into()), Step::Unread(url.into())]);
    }
}

pub(super) fn is_remote(url: &str) -> bool {
    url.starts_with("//") || url.contains("://")
}
