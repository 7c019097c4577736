//! Finds the further scripts that a page may load when a server generates a part of it.

use std::path::Path;

use rustc_hash::FxHashSet;
use ustr::UstrSet;

use super::{PagePlan, Plan, Project, Step};
use crate::sources::{FileId, Role};

/// A page with this many tags for the app's scripts lists them one by one, and so lists whole folders.
pub(super) const MANY_SCRIPTS: usize = 10;

/// The scripts that no page is seen to load.
pub struct Strays {
    /// What the templates that are no pages load.
    of_templates: Plan,
    /// Those in folders from which nothing is loaded.
    unlisted: Vec<FileId>,
}

impl Strays {
    pub fn find(project: &Project, pages: &[PagePlan], own: &[FileId]) -> Self {
        let sources = project.sources;
        let page_files: FxHashSet<_> = pages.iter().map(|page| page.file).collect();
        let mut of_templates = Plan::default();
        for &file in sources.listed().iter().filter(|file| !page_files.contains(file)) {
            let Some(html) = Some(sources.get(file)).filter(|it| it.role == Role::Source).and_then(|it| it.html())
            else {
                continue;
            };
            // A whole document is included nowhere.
            if !html.page.is_document || html.page.additions.templates {
                let plan = PagePlan::of(project, file).plan;
                of_templates.steps.extend(plan.steps);
                of_templates.adds_sources |= plan.adds_sources;
            }
        }
        let loaded = pages.iter().flat_map(|page| page.plan.files().filter(|&file| file != page.file));
        let folders: FxHashSet<&Path> = loaded.map(|file| sources.entry(file).folder()).collect();
        let is_unlisted = |&file: &FileId| {
            let entry = sources.entry(file);
            entry.role == Role::Source
                && entry.is_script()
                && project.outline(file).speaks_angular
                && project.outline(file).is_classic
                && !folders.contains(entry.folder())
        };
        Self { of_templates, unlisted: own.iter().copied().filter(is_unlisted).collect() }
    }

    /// The page's plan with all that may be added to it. `None` if that is too much to tell it from the workspace.
    pub fn complete(&self, project: &Project, page: &PagePlan) -> Option<Plan> {
        let (mut plan, listed) = (page.plan.clone(), page.own_scripts(project).count());
        let has_unknown_script = plan.built().next().is_some();
        if listed < MANY_SCRIPTS && (!plan.has_list || page.names_sources && has_unknown_script) {
            return None;
        }
        let mut more = Vec::new();
        if page.includes_templates {
            if self.of_templates.adds_sources || self.of_templates.built().next().is_some() {
                return None;
            }
            more.extend(&self.of_templates.steps);
        }
        if has_unknown_script || !plan.has_list {
            more.extend(self.unlisted.iter().map(|&file| Step::Script(file)));
        }
        let own: FxHashSet<_> = plan.files().collect();
        let added = Plan { steps: more, ..Plan::default() };
        let defined = |file| &project.outline(file).defined_modules;
        let modules: UstrSet = own
            .iter()
            .filter(|&&it| project.sources.entry(it).role.is_judged())
            .flat_map(|&it| defined(it))
            .copied()
            .collect();
        let new = || added.files().filter(|file| !own.contains(file) && project.sources.entry(*file).role.is_judged());
        // A second definition belongs to another app.
        if new().count() > listed.max(MANY_SCRIPTS) || new().flat_map(defined).any(|name| modules.contains(name)) {
            return None;
        }
        plan.is_loose |= page.includes_templates || new().next().is_some();
        plan.adds_libraries = true;
        plan.steps.extend(added.steps);
        Some(plan)
    }
}
