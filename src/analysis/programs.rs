//! Evaluates the workspace into programs.
//!
//! A page or bundle whose scripts are all known is run in its order. All other files are run together, in an order
//! that works.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use ustr::Ustr;

use crate::angular::{in_any_order, in_order};
use crate::apps::{
    Group, Outline, PagePlan, Project, Step, configured_steps, conventional_entry, is_settings, ng_app, only_entry,
    page_gaps, read_page, split_territories,
};
use crate::cancellation::Cancellation;
use crate::model::{Name, Program, Start};
use crate::sources::{FileId, Role, Source, Sources};

pub fn evaluate(sources: &Sources, cancellation: &Cancellation) -> Vec<Program> {
    // A video may be named `clip.ts`. It counts only where something loads it.
    let is_own = |source: &Source| source.role.is_judged() && !source.file.is_binary();
    let mut own: Vec<_> = sources.listed().iter().copied().filter(|&file| is_own(sources.get(file))).collect();
    sources.parse_ahead(own.iter().copied());
    own.par_iter().for_each(|&file| _ = Outline::of(sources.get(file)));
    own.retain(|&file| sources.get(file).is_script() || !sources.get(file).script().code.units.is_empty());

    let project = Project::new(sources, cancellation);
    let pages: Vec<_> = sources.listed().par_iter().filter_map(|&file| read_page(&project, file)).collect();
    sources.parse_ahead(pages.iter().flat_map(PagePlan::files));
    run_all(&project, &pages, own)
}

fn run_all(project: &Project, pages: &[PagePlan], mut wanted: Vec<FileId>) -> Vec<Program> {
    let sources = project.sources;
    let results: Vec<_> = pages.par_iter().map(|page| run_page(project, page, &wanted)).collect();
    let (mut programs, mut open) = (Vec::new(), Vec::new());
    for (page, result) in pages.iter().zip(results) {
        match result {
            Some(program) => programs.push(program),
            None => open.push(page),
        }
    }
    let mut starts: Vec<_> = open.iter().filter_map(|page| ng_app(project, page.file)).collect();
    for app in &sources.config.apps {
        let start = Start {
            roots: vec![Name::built_in(&app.module)],
            configs: Vec::new(),
            page: None,
            is_strict: app.strict_di,
        };
        match configured_steps(project, app).and_then(|steps| in_order(project, &steps, vec![start.clone()], true)) {
            Some(program) => programs.push(program),
            None => starts.push(start),
        }
    }
    if programs.is_empty() && starts.is_empty() {
        let steps: Vec<_> =
            only_entry(project, &sources.root).unwrap_or_default().into_iter().map(Step::Module).collect();
        programs.extend(run_bundle(project, &steps, Vec::new(), true, &wanted));
    }

    let covered: FxHashSet<_> = programs.iter().flat_map(|program| &program.files).copied().collect();
    // A page that has run with its own scripts is no part of any other app.
    wanted.retain(|file| sources.get(*file).is_script() || !covered.contains(file));
    let gaps: Vec<_> = open.iter().flat_map(|page| page_gaps(project, page)).collect();
    let is_needed = |group: &Group| {
        !group.starts.is_empty()
            || group.files.iter().any(|file| !covered.contains(file) && Outline::of(sources.get(*file)).speaks_angular)
    };
    let is_pageless =
        pages.is_empty() && programs.is_empty() && !project.manifests.iter().any(|manifest| manifest.is_library);
    let groups = split_territories(project, pages, &wanted, starts);
    let rest = groups.into_par_iter().filter(is_needed).filter_map(|group| {
        let mut program = in_any_order(project, &group.files, group.starts, gaps.clone())?;
        program
            .starts
            .retain(|start| !start.roots.iter().any(|root| root.at.is_some_and(|at| covered.contains(&at.file))));
        if is_pageless && program.starts.is_empty() {
            program.starts.extend(pageless_app(&program));
        }
        Some(program)
    });
    programs.par_extend(rest);
    programs
}

/// Where no page is in the workspace, the one root that is named as apps are is taken for the app.
fn pageless_app(program: &Program) -> Option<Start> {
    let required: FxHashSet<_> =
        program.modules.iter().flat_map(|module| &module.requires).map(|name| name.text).collect();
    let is_named_app = |name: &str| {
        name == "app" || ["App", ".app", "-app", "Application"].iter().any(|ending| name.ends_with(ending))
    };
    let own = program.modules.iter().filter(|module| module.is_own).map(|module| module.name.text);
    let mut roots = own.filter(|name| !required.contains(name) && is_named_app(name));
    let root = roots.next().filter(|&root| roots.all(|other| other == root))?;
    Some(Start { roots: vec![Name::built_in(&root)], configs: Vec::new(), page: None, is_strict: false })
}

/// `None` if we cannot tell which scripts the page runs.
fn run_page(project: &Project, page: &PagePlan, wanted: &[FileId]) -> Option<Program> {
    let sources = project.sources;
    let starts: Vec<_> = ng_app(project, page.file).into_iter().collect();
    let has_own_code = page.files().any(|file| {
        Outline::of(sources.get(file)).speaks_angular && file != page.file && sources.get(file).role.is_judged()
    });
    let has_own_code = has_own_code || page.steps.iter().any(|step| matches!(step, Step::Module(_)));
    let is_complete = !page.adds_scripts && page.built().next().is_none();
    let mut program = None;
    if is_complete {
        program = in_order(project, &page.steps, starts.clone(), false).filter(|program| {
            let lists_core = page
                .steps
                .iter()
                .any(|step| matches!(step, Step::Known(release, _) if release.package.name == "angular"));
            let is_built_elsewhere = |root: &Name| {
                !is_defined(program, root)
                    && (!lists_core || program.may_define_more || project.module_files().contains_key(&root.text))
            };
            has_own_code || !program.starts.iter().flat_map(|start| &start.roots).any(is_built_elsewhere)
        });
    }
    if program.is_none() && !has_own_code && !starts.is_empty() {
        let entry =
            only_entry(project, sources.get(page.file).folder()).or_else(|| conventional_entry(project, page))?;
        let mut steps: Vec<_> =
            page.steps.iter().copied().filter(|step| !matches!(step, Step::Built(url) if !is_settings(url))).collect();
        let last_library =
            steps.iter().rposition(|step| !matches!(step, Step::Inline(..))).map_or(0, |index| index + 1);
        steps.splice(last_library..last_library, entry.into_iter().map(Step::Module));
        let others: Vec<_> = wanted.iter().copied().filter(|&file| file != page.file).collect();
        program = run_bundle(project, &steps, starts, page.adds_scripts || page.built().count() > 1, &others);
    }
    let mut program = program?;
    program.starts.iter_mut().for_each(|start| start.page = Some(page.file));
    Some(program)
}

fn is_defined(program: &Program, name: &Name) -> bool {
    program.module_by_name.get(&name.text).is_some_and(|&module| program[module].is_defined)
}

/// `None` unless the bundle holds a whole app.
fn run_bundle(
    project: &Project,
    steps: &[Step],
    starts: Vec<Start>,
    may_define_more: bool,
    wanted: &[FileId],
) -> Option<Program> {
    let program = in_order(project, steps, starts, may_define_more)?;
    let loaded: FxHashSet<_> = program.files.iter().collect();
    // A classic script that nothing imports reaches the browser some other way.
    let is_added_otherwise = |&file: &FileId| {
        let source = project.sources.get(file);
        let is_classic = || !source.script().code.is_es_module && !source.script().is_commonjs();
        let is_lacking = |name: &Ustr| {
            program.module_uses.iter().any(|used| used.text == *name) && !is_defined(&program, &Name::built_in(name))
        };
        let Outline { defined_modules, fetched_modules, .. } = Outline::of(source);
        let is_missed = || {
            defined_modules.iter().any(is_lacking)
                || fetched_modules.iter().any(|name| program.module_by_name.contains_key(name))
        };
        source.role == Role::Source && !loaded.contains(&file) && is_missed() && is_classic()
    };
    let is_whole = !program.starts.is_empty()
        && program.starts.iter().flat_map(|start| &start.roots).all(|root| is_defined(&program, root));
    (is_whole && !wanted.iter().any(is_added_otherwise)).then_some(program)
}
