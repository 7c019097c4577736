//! The files with which a bundle or a configured app starts.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::pages::PagePlan;
use super::resolve::normalize;
use super::{Part, Plan, Project, Step};
use crate::sources::{FileId, Role};
use crate::workspace::AppConfig;

/// The bundles with an entry of the workspace's, or with one that we cannot read; with `home`, those built there.
pub fn distinct_bundles(project: &Project, home: Option<&Path>) -> Vec<Plan> {
    let is_own = |part: &&Part| matches!(**part, Part::Module(file) if project.sources.entry(file).role.is_judged());
    let mut seen = FxHashSet::default();
    let bundles = project.builds.bundles.iter().filter(|bundle| home.is_none_or(|home| bundle.home == home));
    let lists = bundles.filter(|bundle| bundle.is_bundled).map(|bundle| &bundle.scripts).filter(|list| {
        let own: Vec<_> = list.parts.iter().filter(|part| is_own(part) || **part == Part::Unknown).collect();
        !own.is_empty() && seen.insert(own)
    });
    lists.map(|list| Plan::of_list(project, list)).collect()
}

/// The one bundle that the nearest build makes.
pub fn only_entry(project: &Project, folder: &Path) -> Option<Plan> {
    let homes = project.builds.bundles.iter().map(|bundle| &bundle.home);
    let mut plans = distinct_bundles(project, Some(homes.filter(|home| folder.starts_with(home)).max()?));
    plans.pop().filter(|plan| plans.is_empty() && !plan.adds_sources)
}

/// With no build settings at all, a `main` module beside a page without scripts is its entry.
pub fn conventional_entry(project: &Project, page: &PagePlan) -> Option<Plan> {
    let folder = project.sources.entry(page.file).folder();
    let main = project.script_at(&folder.join("main")).or_else(|| project.script_at(&folder.join("src/main")))?;
    let is_bare = !project.builds.has_settings
        && !page.plan.adds_sources
        && !page.includes_templates
        && page.plan.built().count() <= 1;
    (is_bare && !project.outline(main).is_classic).then(|| Plan { steps: vec![Step::Module(main)], ..Plan::default() })
}

pub fn configured_plan(project: &Project, app: &AppConfig) -> Option<Plan> {
    let sources = project.sources;
    let mut steps = Vec::new();
    for pattern in &app.scripts {
        let glob = globset::GlobBuilder::new(pattern.trim_start_matches("./"))
            .literal_separator(true)
            .build()
            .ok()?
            .compile_matcher();
        let is_match = |file: &FileId| {
            glob.is_match(sources.entry(*file).relative)
                && sources.entry(*file).is_script()
                && sources.entry(*file).role != Role::Test
        };
        let named = sources.load(&normalize(&sources.root.join(pattern)));
        for file in named.map_or_else(|| sources.listed().iter().copied().filter(is_match).collect(), |file| vec![file])
        {
            let source = sources.get(file);
            steps.push(match project.catalogue.script(&source.relative, Some(source.banner())) {
                Some((release, modules)) if release.package.is_official() => Step::Known(release, modules),
                _ if project.outline(file).is_commonjs => Step::Module(file),
                _ => Step::Script(file),
            });
        }
    }
    (!steps.is_empty()).then(|| Plan { steps, adds_libraries: true, ..Plan::default() })
}
