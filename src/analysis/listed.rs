//! Runs the pages and bundles whose scripts are known, and checks that each turns out to be a whole app.

use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::programs::{has_computed_root, likely_app};
use super::runs::Runs;
use crate::apps::{
    Outline, PagePlan, Plan, Project, Step, Strays, conventional_entry, distinct_bundles, ng_app, only_entry,
};
use crate::guesses::may_be_generated;
use crate::model::{Name, Program, Start};
use crate::sources::{FileId, Role};

pub struct Lists<'a> {
    project: &'a Project<'a>,
    runs: &'a Runs,
    pages: &'a [PagePlan],
    /// The workspace's own files that have code.
    own: &'a [FileId],
    strays: OnceLock<Strays>,
}

impl<'a> Lists<'a> {
    pub fn new(project: &'a Project<'a>, runs: &'a Runs, pages: &'a [PagePlan], own: &'a [FileId]) -> Self {
        Self { project, runs, pages, own, strays: OnceLock::new() }
    }

    /// Also gives the pages of which we cannot tell what they run.
    pub fn run_pages(&self) -> (Vec<Program>, Vec<&'a PagePlan>) {
        let groups = self.twins();
        let results: Vec<_> = groups.par_iter().with_max_len(1).map(|twins| self.run_page(twins)).collect();
        let (mut programs, mut open) = (Vec::new(), Vec::new());
        for (twins, result) in groups.into_iter().zip(results) {
            match result {
                Some(program) => programs.push(program),
                None => open.extend(twins),
            }
        }
        // A page that can get no code, such as a notice for old browsers, tells nothing of an app that another page runs.
        let running: FxHashSet<_> = programs.iter().flat_map(roots).map(|root| root.text).collect();
        let is_run_elsewhere = |start: Start| start.roots.iter().all(|root| running.contains(&root.text));
        let may_get_code = |page: &PagePlan| {
            page.plan.adds_sources
                || page.includes_templates
                || page.plan.built().next().is_some()
                || self.has_own_code(page)
        };
        open.retain(|page| may_get_code(page) || !ng_app(self.project, page.file).is_some_and(is_run_elsewhere));
        (programs, open)
    }

    /// Pages with `ng-app` that load a bundler's entries and nothing else share one evaluation.
    fn twins(&self) -> Vec<Vec<&'a PagePlan>> {
        let (mut groups, mut by_entries) = (Vec::<Vec<_>>::new(), FxHashMap::default());
        for page in self.pages {
            let is_plain = page.plan.has_entry
                && !page.includes_templates
                && page.plan.steps.iter().all(|step| matches!(step, Step::Module(_)))
                && ng_app(self.project, page.file).is_some();
            let key = (page.plan.files().collect::<Vec<_>>(), page.plan.adds_sources, (!is_plain).then_some(page.file));
            let index = *by_entries.entry(key).or_insert(groups.len());
            match groups.get_mut(index) {
                Some(twins) => twins.push(page),
                None => groups.push(vec![page]),
            }
        }
        groups
    }

    fn run_page(&self, twins: &[&PagePlan]) -> Option<Program> {
        let (project, page) = (self.project, twins[0]);
        let starts: Vec<_> = twins.iter().filter_map(|page| ng_app(project, page.file)).collect();
        let has_own_code = self.has_own_code(page);
        let is_complete = !page.includes_templates && page.plan.built().next().is_none();
        let mut program = match is_complete {
            _ if page.plan.adds_sources => None,
            true => self.run_plan(&page.plan, starts.clone(), has_own_code),
            false => {
                let strays = self.strays.get_or_init(|| Strays::find(project, self.pages, self.own));
                let plan = strays.complete(project, page);
                // Beside the bundles that we know, an absent script may be one more.
                let lacks_code = page.plan.built().any(|url| !may_be_generated(&url));
                let lacks_bundle =
                    |it: &Program| page.plan.has_list && self.misses_script(it) || self.misses_folder(it);
                let is_sound = |it: &Program| is_whole(it) && !(lacks_code && lacks_bundle(it));
                plan.and_then(|plan| self.run_plan(&plan, starts.clone(), has_own_code).filter(is_sound))
            }
        };
        if program.is_none() && !has_own_code && !starts.is_empty() {
            program = self.run_with_entry(page, starts);
        }
        let mut program = program?;
        if program.starts.is_empty() && has_computed_root(project.sources.get(page.file)) {
            program.starts.extend(likely_app(&program, Some(page.file)));
        }
        program.starts.iter_mut().for_each(|start| _ = start.page.get_or_insert(page.file));
        Some(program)
    }

    fn has_own_code(&self, page: &PagePlan) -> bool {
        page.own_scripts(self.project).next().is_some()
            || page.plan.steps.iter().any(|step| matches!(step, Step::Module(_)))
    }

    fn run_plan(&self, plan: &Plan, starts: Vec<Start>, has_own_code: bool) -> Option<Program> {
        let program = self.runs.in_order(self.project, plan, starts)?;
        if plan.has_list {
            return (is_whole(&program) && !(plan.has_entry && self.misses_script(&program))).then_some(program);
        }
        let lists_core =
            plan.steps.iter().any(|step| matches!(step, Step::Known(release, _) if release.package.name == "angular"));
        let is_built_elsewhere = |root: &Name| {
            !is_defined(&program, root.text)
                && (!lists_core || program.may_define_more || self.project.module_files().contains_key(&root.text))
        };
        (has_own_code || !roots(&program).any(is_built_elsewhere)).then_some(program)
    }

    /// A page with no code of its own gets the one bundle that there is.
    fn run_with_entry(&self, page: &PagePlan, starts: Vec<Start>) -> Option<Program> {
        let project = self.project;
        let entry = only_entry(project, project.sources.get(page.file).folder())
            .or_else(|| conventional_entry(project, page))?;
        let mut plan = page.plan.clone();
        plan.adds_libraries |= plan.adds_sources || page.includes_templates || plan.built().count() > 1;
        plan.is_loose |= entry.is_loose;
        plan.steps.retain(|step| !matches!(step, Step::Built(_)));
        let after_libraries =
            plan.steps.iter().rposition(|step| !matches!(step, Step::Inline(..))).map_or(0, |at| at + 1);
        plan.steps.splice(after_libraries..after_libraries, entry.steps);
        self.runs.in_order(project, &plan, starts).filter(|program| is_whole(program) && !self.misses_script(program))
    }

    /// With no page to tell which bundles run together, they are apps only if each is a whole one.
    pub fn run_bundles(&self) -> Vec<Program> {
        let run = |plan: &Plan| {
            let program =
                self.runs.in_order(self.project, Some(plan).filter(|plan| !plan.adds_sources)?, Vec::new())?;
            (is_whole(&program) && !self.misses_script(&program)).then_some(program)
        };
        distinct_bundles(self.project, None).par_iter().map(run).collect::<Option<_>>().unwrap_or_default()
    }

    /// Whether a required module is defined in a folder from which the program has nothing.
    fn misses_folder(&self, program: &Program) -> bool {
        let sources = self.project.sources;
        let folders: FxHashSet<_> = program.files.iter().map(|&file| sources.get(file).folder()).collect();
        let required = program.modules.iter().flat_map(|module| &module.requires).map(|name| name.text);
        let missing = required.filter(|&name| !is_defined(program, name));
        let mut definers =
            missing.filter_map(|name| self.project.module_files().get(&name)).flat_map(|it| &it.definers);
        definers.any(|&file| !folders.contains(sources.get(file).folder()))
    }

    /// Whether a classic script that nothing imports belongs to the app. It reaches the browser some other way.
    fn misses_script(&self, program: &Program) -> bool {
        let loaded: FxHashSet<_> = program.files.iter().collect();
        let used: FxHashSet<_> = program.module_uses.iter().map(|name| name.text).collect();
        self.own.iter().filter(|file| !loaded.contains(file)).any(|&file| {
            let Outline { defined_modules, fetched_modules, is_classic, .. } = self.project.outline(file);
            let is_missed = defined_modules.iter().any(|&name| used.contains(&name) && !is_defined(program, name))
                || fetched_modules.iter().any(|name| program.module_by_name.contains_key(name));
            self.project.sources.entry(file).role == Role::Source && is_missed && *is_classic
        })
    }
}

fn roots(program: &Program) -> impl Iterator<Item = &Name> {
    program.starts.iter().flat_map(|start| &start.roots)
}

fn is_defined(program: &Program, name: Ustr) -> bool {
    program.module_by_name.get(&name).is_some_and(|&module| program[module].is_defined)
}

fn is_whole(program: &Program) -> bool {
    !program.starts.is_empty() && roots(program).all(|root| is_defined(program, root.text))
}
