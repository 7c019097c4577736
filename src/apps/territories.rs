//! Keeps apart the projects of one repository that use the same module names.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::Project;
use super::pages::PagePlan;
use crate::model::Start;
use crate::sources::{FileId, Role};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Group {
    pub files: Vec<FileId>,
    pub starts: Vec<Start>,
}

/// A territory is a folder with a manifest or a page. Those that define a module that another
/// defines too get a group each; all other files share one.
pub fn split_territories(project: &Project, pages: &[PagePlan], files: &[FileId], starts: Vec<Start>) -> Vec<Group> {
    let sources = project.sources;
    let page_folders = pages.iter().map(|page| sources.entry(page.file).folder());
    let territories: FxHashSet<&Path> =
        project.manifests.iter().map(|manifest| manifest.folder.as_path()).chain(page_folders).collect();
    let nearest = |folders: &FxHashSet<&Path>, file: FileId| {
        sources.entry(file).folder().ancestors().find(|folder| folders.contains(folder))
    };
    let own_definers = |files: &[FileId]| {
        files.iter().copied().filter(|&file| sources.entry(file).role == Role::Source).collect::<Vec<_>>()
    };
    let mut rivals = FxHashSet::default();
    for module in project.module_files().values().filter(|module| module.definers.len() > 1) {
        let homes: FxHashSet<_> =
            own_definers(&module.definers).into_iter().map(|file| nearest(&territories, file)).collect();
        if homes.len() > 1 {
            rivals.extend(homes.into_iter().flatten());
        }
    }
    let mut groups: BTreeMap<Option<&Path>, Group> = BTreeMap::new();
    for &file in files {
        groups.entry(nearest(&rivals, file)).or_default().files.push(file);
    }
    for start in starts {
        let root = start.roots.first().and_then(|root| project.module_files().get(&root.text));
        let homes: Vec<_> = root
            .map(|root| own_definers(&root.definers))
            .unwrap_or_default()
            .into_iter()
            .map(|file| nearest(&rivals, file))
            .collect();
        let own = start.page.and_then(|page| nearest(&rivals, page));
        let home = if homes.contains(&own) { own } else { homes.first().copied().unwrap_or(own) };
        groups.entry(home).or_default().starts.push(start);
    }
    groups.into_values().collect()
}
