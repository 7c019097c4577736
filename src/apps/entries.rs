//! The files with which a bundle or a configured app starts.

use super::Project;
use super::pages::{PagePlan, Step};
use super::resolve::normalize;
use crate::sources::{FileId, Role};
use crate::workspace::AppConfig;

/// The files of the one bundle that the nearest bundler settings describe.
pub fn only_entry(project: &Project, folder: &std::path::Path) -> Option<Vec<FileId>> {
    let above = || project.bundlers.iter().filter(|bundler| folder.starts_with(&bundler.folder));
    let home = above().map(|bundler| &bundler.folder).max()?;
    let mut entries: Vec<_> =
        above().filter(|bundler| &bundler.folder == home).flat_map(|bundler| &bundler.entries).collect();
    entries.dedup();
    match entries[..] {
        [Some(paths)] => paths.iter().map(|path| project.script_at(path)).collect(),
        _ => None,
    }
}

/// With no build settings at all, a `main` module beside a page without scripts is its entry.
pub fn conventional_entry(project: &Project, page: &PagePlan) -> Option<Vec<FileId>> {
    let folder = project.sources.get(page.file).folder();
    let main = project.script_at(&folder.join("main")).or_else(|| project.script_at(&folder.join("src/main")))?;
    let script = project.sources.get(main).script();
    let is_bare = project.bundlers.is_empty() && !page.adds_scripts && page.built().count() <= 1;
    (is_bare && (script.code.is_es_module || script.is_commonjs())).then_some(vec![main])
}

pub fn configured_steps(project: &Project, app: &AppConfig) -> Option<Vec<Step>> {
    let sources = project.sources;
    let mut steps = Vec::new();
    for pattern in &app.scripts {
        let glob = globset::GlobBuilder::new(pattern.trim_start_matches("./"))
            .literal_separator(true)
            .build()
            .ok()?
            .compile_matcher();
        let is_match = |file: &FileId| {
            glob.is_match(&sources.get(*file).relative)
                && sources.get(*file).is_script()
                && sources.get(*file).role != Role::Test
        };
        let named = sources.load(&normalize(&sources.root.join(pattern)));
        for file in named.map_or_else(|| sources.listed().iter().copied().filter(is_match).collect(), |file| vec![file])
        {
            let source = sources.get(file);
            steps.push(match project.catalogue.script(&source.relative, Some(source.banner())) {
                Some((release, modules)) if release.package.is_official() => Step::Known(release, modules),
                _ if source.script().is_commonjs() => Step::Module(file),
                _ => Step::Script(file),
            });
        }
    }
    (!steps.is_empty()).then_some(steps)
}
