//! Evaluates the workspace into programs.
//!
//! A page or bundle whose scripts are all known is run by itself. All other files are run together, in an order
//! that works.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::listed::Lists;
use super::rest;
use super::runs::Runs;
use crate::apps::{
    Builds, Group, Outline, PagePlan, Project, Step, Survey, configured_plan, dropped_scripts, ng_app, read_pages,
};
use crate::cancellation::Cancellation;
use crate::guesses::is_named_as_app;
use crate::model::{Name, Program, Start};
use crate::sources::{FileId, Role, Source, Sources};

/// A video may be named `clip.ts`. It counts only where something loads it.
fn is_own(source: &Source) -> bool {
    source.role.is_judged() && !source.file.is_binary()
}

/// Summarises the workspace's own files on all threads.
pub fn read_ahead(sources: &Sources) {
    let own: Vec<_> = sources.listed().iter().copied().filter(|&file| is_own(sources.get(file))).collect();
    sources.parse_ahead(own.iter().copied());
    own.par_iter().for_each(|&file| _ = Outline::of(sources.get(file)));
}

/// The programs of one state of the workspace, with what the next state may keep.
pub struct Evaluation {
    pub programs: Vec<Arc<Program>>,
    sources: Sources,
    survey: Survey,
    runs: Runs,
}

impl Evaluation {
    pub fn new(sources: &Sources, builds: &Arc<Builds>, earlier: Option<&Self>, cancellation: &Cancellation) -> Self {
        let kept = earlier.and_then(|earlier| {
            let edits = sources.edits_since(&earlier.sources)?;
            Some((earlier.survey.after(sources, builds, &edits)?, earlier.runs.after(&edits)))
        });
        let (survey, runs) = kept.unwrap_or_else(|| (Survey::new(sources, builds.clone()), Runs::default()));
        let has_code =
            |source: &Source| is_own(source) && (source.is_script() || !source.script().code.units.is_empty());
        let own: Vec<_> = sources.listed().iter().copied().filter(|&file| has_code(sources.get(file))).collect();
        let project = Project::new(sources, &survey, cancellation);
        let programs = run_all(&project, &runs, &read_pages(&project), &own).into_iter().map(Arc::new).collect();
        Self { programs, sources: sources.clone(), survey, runs }
    }
}

fn run_all(project: &Project, runs: &Runs, pages: &[PagePlan], own: &[FileId]) -> Vec<Program> {
    let (sources, lists) = (project.sources, Lists::new(project, runs, pages, own));
    let foreseen = rest::foreseen_groups(project, pages, own);
    let run_group = |group: &Group| runs.in_any_order(project, group);
    let run_in_turn = || {
        let listed = run_listed(project, runs, &lists);
        let is_left = |&file: &FileId| !listed.covered.contains(&file) && project.outline(file).speaks_angular;
        let mut groups = rest::groups(project, pages, own, &listed.covered, listed.starts.clone());
        groups.retain(|group| !group.starts.is_empty() || group.files.iter().any(is_left));
        groups.par_iter().filter(|group| !foreseen.contains(group)).for_each(|group| _ = run_group(group));
        (listed, groups)
    };
    let ((listed, groups), ()) = rayon::join(run_in_turn, || foreseen.par_iter().for_each(|it| _ = run_group(it)));
    let Listed { mut programs, open, covered, .. } = listed;
    let gaps: Vec<_> = open.iter().flat_map(|page| page.gaps(project)).collect();

    let unread = open.iter().flat_map(|page| &page.plan.steps);
    let unread: Vec<_> =
        unread.filter_map(|step| if let Step::UnreadLibrary(url) = step { Some(*url) } else { None }).collect();
    let computed = open.iter().find(|page| has_computed_root(sources.get(page.file))).map(|page| page.file);
    let is_pageless = pages.is_empty() && !project.manifests.iter().any(|it| it.is_library || it.main.is_some());
    let lacks_root = programs.is_empty() && (is_pageless || computed.is_some());
    let is_covered = |root: &Name| root.at.is_some_and(|at| covered.contains(&at.file));
    let dropped = dropped_scripts(project, &open);
    for mut program in groups.iter().flat_map(|group| rest::run(project, runs, group, &dropped)) {
        program.gaps.retain(|gap| !gaps.contains(gap));
        program.gaps.splice(0..0, gaps.iter().copied());
        program.unread_libraries.extend(&unread);
        program.starts.retain(|start| !start.roots.iter().any(is_covered));
        if lacks_root && program.starts.is_empty() {
            program.starts.extend(likely_app(&program, computed));
        }
        programs.push(program);
    }
    programs
}

/// What came of the pages, configured apps and bundles.
struct Listed<'a> {
    programs: Vec<Program>,
    /// The files that those run.
    covered: FxHashSet<FileId>,
    /// The pages of which we cannot tell what they run.
    open: Vec<&'a PagePlan>,
    /// The apps that have no program yet.
    starts: Vec<Start>,
}

fn run_listed<'a>(project: &Project, runs: &Runs, lists: &Lists<'a>) -> Listed<'a> {
    let (mut programs, open) = lists.run_pages();
    let mut starts: Vec<_> = open.iter().filter_map(|page| ng_app(project, page.file)).collect();
    for app in &project.sources.config.apps {
        let roots = vec![Name::built_in(&app.module)];
        let start = Start { roots, configs: Vec::new(), page: None, is_strict: app.strict_di };
        match configured_plan(project, app).and_then(|plan| runs.in_order(project, &plan, vec![start.clone()])) {
            Some(program) => programs.push(program),
            None => starts.push(start),
        }
    }
    if programs.is_empty() && starts.is_empty() && open.iter().all(|page| !page.plan.has_list) {
        programs = lists.run_bundles();
    }
    let covered = programs.iter().flat_map(|program| &program.files).copied().collect();
    Listed { programs, covered, open, starts }
}

/// Whether these files define or register anything, so that their roles matter to the programs.
pub fn wires_in(programs: &[Arc<Program>], files: &[(FileId, Role)]) -> bool {
    let files: FxHashSet<_> = files.iter().map(|(file, _)| file).collect();
    let wires = |program: &Arc<Program>| {
        let names = program.modules.iter().map(|module| module.name.at);
        let names = names.chain(program.registrations.iter().map(|registration| registration.name.at));
        let uses = program.module_uses.iter().map(|name| name.at);
        let mut places = names.chain(uses).chain(program.injectables.iter().map(|injectable| injectable.at)).flatten();
        places.any(|at| files.contains(&at.file))
    };
    !files.is_empty() && programs.iter().any(wires)
}

pub(super) fn has_computed_root(page: &Source) -> bool {
    page.html().and_then(|html| html.page.ng_apps.first()).is_some_and(|app| app.module.is_none())
}

/// Where no page names the root, the one root that is named as apps are is taken for it. With a `page` whose `ng-app`
/// is computed, so is an only root of any name.
pub(super) fn likely_app(program: &Program, page: Option<FileId>) -> Option<Start> {
    let required: FxHashSet<_> =
        program.modules.iter().flat_map(|module| &module.requires).map(|name| name.text).collect();
    let own = program.modules.iter().filter(|module| module.is_own).map(|module| module.name);
    let only = |is_wanted: &dyn Fn(&str) -> bool| {
        let mut roots = own.clone().filter(|name| !required.contains(&name.text) && is_wanted(&name.text));
        roots.next().filter(|root| roots.all(|other| other.text == root.text || other.at == root.at))
    };
    let root = only(&is_named_as_app).or_else(|| only(&|_| page.is_some()))?;
    Some(Start { roots: vec![Name::built_in(&root.text)], configs: Vec::new(), page, is_strict: false })
}
