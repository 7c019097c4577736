//! Evaluates summaries into modules and their queues. Knows no syntax tree.
//!
//! A page or bundle whose scripts are all known is run in its order. All other files are run
//! together, in an order that works.

mod ahead;
mod angular;
mod carry;
mod eval;
mod pages;
mod program;
mod project;
mod relocate;
mod run;
mod territories;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub use carry::{Carried, Respelled, carry};
pub use program::*;
pub(crate) use relocate::relocate;
pub use relocate::{Moves, Relocate};

use crate::sources::{FileId, Role, Sources};
use crate::workspace::AppConfig;
use pages::{PagePlan, Step};
use project::Project;

pub fn link(sources: &Sources) -> Vec<Program> {
    let is_wanted = |&file: &FileId| sources.get(file).role.is_judged() && !sources.get(file).is_inert;
    let mut wanted: Vec<_> = sources.listed().iter().copied().filter(is_wanted).collect();
    ahead::parse_all(sources, wanted.iter().copied());
    wanted.retain(|&file| sources.get(file).is_script() || !sources.get(file).script().code.units.is_empty());
    let project = Project::new(sources);
    project.prepare();
    project.module_files();
    ahead::parse_imported(&project, &wanted);

    let pages: Vec<_> = sources.listed().par_iter().filter_map(|&file| read_page(&project, file)).collect();
    ahead::parse_all(sources, pages.iter().flat_map(PagePlan::files));
    rayon::join(|| run_all(&project, &pages, wanted), || ahead::parse_templates(sources)).0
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
    let mut starts: Vec<_> = open.iter().filter_map(|page| run::ng_app(project, page.file)).collect();
    for app in &sources.config.apps {
        let start = Start {
            roots: vec![Name::built_in(&app.module)],
            configs: Vec::new(),
            page: None,
            is_strict: app.strict_di,
        };
        match run_configured(project, app, &start) {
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
    let is_needed = |group: &territories::Group| {
        !group.starts.is_empty()
            || group.files.iter().any(|file| !covered.contains(file) && sources.get(*file).may_wire())
    };
    let is_pageless =
        pages.is_empty() && programs.is_empty() && !project.manifests.iter().any(|manifest| manifest.is_library);
    let groups = territories::split(project, pages, &wanted, starts);
    let rest = groups.into_par_iter().filter(is_needed).filter_map(|group| {
        let mut program = run::in_any_order(project, &group.files, group.starts, gaps.clone())?;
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

/// A file that starts an app, or whose scripts may.
fn read_page(project: &Project, file: FileId) -> Option<PagePlan> {
    let source = project.sources.get(file);
    let page = &source.html().filter(|_| source.role == Role::Source && !source.is_inert)?.page;
    if page.ng_apps.is_empty() && (page.scripts.is_empty() || !page.is_document) {
        return None;
    }
    let plan = PagePlan::read(project, file, page);
    let may_bootstrap = |step: &Step| match *step {
        Step::Script(file) | Step::Inline(file, _) => project.sources.get(file).file.text.contains("bootstrap("),
        Step::Module(_) | Step::Built(_) => true,
        _ => false,
    };
    (!page.ng_apps.is_empty() || plan.steps.iter().any(may_bootstrap)).then_some(plan)
}

/// `None` if we cannot tell which scripts the page runs.
fn run_page(project: &Project, page: &PagePlan, wanted: &[FileId]) -> Option<Program> {
    let sources = project.sources;
    let starts: Vec<_> = run::ng_app(project, page.file).into_iter().collect();
    let has_own_code = page
        .files()
        .any(|file| sources.get(file).may_wire() && file != page.file && sources.get(file).role.is_judged());
    let has_own_code = has_own_code || page.steps.iter().any(|step| matches!(step, Step::Module(_)));
    let is_complete = !page.adds_scripts && page.built().next().is_none();
    let mut program = None;
    if is_complete {
        program = run::in_order(project, &page.steps, starts.clone(), false).filter(|program| {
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
    let program = run::in_order(project, steps, starts, may_define_more)?;
    let loaded: FxHashSet<_> = program.files.iter().collect();
    // A classic script that nothing imports reaches the browser some other way.
    let is_added_otherwise = |&file: &FileId| {
        let source = project.sources.get(file);
        let is_classic = || !source.script().code.is_es_module && !source.script().is_commonjs();
        let is_missed = |&(name, defines): &(ustr::Ustr, bool)| match defines {
            true => {
                program.module_uses.iter().any(|used| used.text == name)
                    && !is_defined(&program, &Name::built_in(&name))
            }
            false => program.module_by_name.contains_key(&name),
        };
        source.role == Role::Source
            && !loaded.contains(&file)
            && source.named_modules().iter().any(is_missed)
            && is_classic()
    };
    let is_whole = !program.starts.is_empty()
        && program.starts.iter().flat_map(|start| &start.roots).all(|root| is_defined(&program, root));
    (is_whole && !wanted.iter().any(is_added_otherwise)).then_some(program)
}

/// The files of the one bundle that the nearest bundler settings describe.
fn only_entry(project: &Project, folder: &std::path::Path) -> Option<Vec<FileId>> {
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
fn conventional_entry(project: &Project, page: &PagePlan) -> Option<Vec<FileId>> {
    let folder = project.sources.get(page.file).folder();
    let main = project.script_at(&folder.join("main")).or_else(|| project.script_at(&folder.join("src/main")))?;
    let script = project.sources.get(main).script();
    let is_bare = project.bundlers.is_empty() && !page.adds_scripts && page.built().count() <= 1;
    (is_bare && (script.code.is_es_module || script.is_commonjs())).then_some(vec![main])
}

fn run_configured(project: &Project, app: &AppConfig, start: &Start) -> Option<Program> {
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
        let named = sources.load(&project::normalize(&sources.root.join(pattern)));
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
    (!steps.is_empty()).then(|| run::in_order(project, &steps, vec![start.clone()], true)).flatten()
}

/// The scripts of a page that neither are on disk nor are made from the workspace's files.
fn page_gaps(project: &Project, page: &PagePlan) -> Vec<Gap> {
    let lists_sources = page.files().any(|file| {
        file != page.file && project.sources.get(file).role == Role::Source && project.sources.get(file).may_wire()
    });
    let is_on_disk = |url: &str| project.file_ending_in(page.file, url).is_some();
    let is_app = run::ng_app(project, page.file).is_some() || lists_sources;
    page.built()
        .filter(|url| is_app && (lists_sources || is_settings(url)) && !is_on_disk(url))
        .map(Gap::Script)
        .collect()
}

/// Whether a URL looks like settings that the server writes.
fn is_settings(url: &str) -> bool {
    let name = url.rsplit('/').next().unwrap_or(url).to_lowercase();
    ["conf", "env", "const", "setting"].iter().any(|part| name.contains(part))
}
