//! Evaluates one set of scripts into a program.

use std::mem::take;
use std::sync::Arc;

use super::literals::Literals;
use super::other_code::imports_of_other_code;
use super::wiring::{Machine, Wiring};
use crate::apps::{Outline, Plan, Project, Step, text_speaks_angular};
use crate::model::{Gap, Name, Program, Start, Suite, Wired};
use crate::sources::{FileId, Role};

/// The scripts that a page or a build lists. `None` if they turn out to load more.
pub fn in_order(project: &Project, plan: &Plan, starts: Vec<Start>) -> Option<Program> {
    let steps = &plan.steps;
    let mut machine = start(project, *project.sources.listed().first()?, true);
    let core = steps.iter().find_map(|step| match step {
        Step::Known(release, _) if release.package.name == "angular" => Some(*release),
        _ => None,
    });
    machine.add_catalogue_module(core.or_else(|| project.catalogue.named("angular"))?, "ng");
    machine.host.program.may_define_more = plan.adds_libraries || plan.is_loose;
    if plan.is_loose {
        machine.host.program.is_ordered = false;
        let mut seen = rustc_hash::FxHashSet::default();
        let own: Vec<_> = plan.files().filter(|&file| machine.is_judged(file) && seen.insert(file)).collect();
        run_on_demand(&mut machine, &own);
    }
    for &step in steps {
        match step {
            Step::Script(file) => machine.run_file(file, false),
            Step::Module(file) => machine.run_file(file, true),
            Step::Import(from, source) => _ = machine.required(from, source),
            Step::Inline(file, unit) => machine.run_unit(file, unit),
            Step::Known(release, modules) => {
                for name in modules {
                    // A bundle has modules of other packages too.
                    let is_own = release.package.module_names.contains(name);
                    let owner = if is_own { Some(release) } else { project.catalogue.defining(name) };
                    machine.add_catalogue_module(owner.unwrap_or(release), name);
                }
            }
            Step::UnreadLibrary(url) => {
                machine.host.program.may_define_more = true;
                machine.host.unread_libraries.push(url);
            }
            Step::Built(_) => machine.host.program.may_define_more = true,
            Step::Unread(url) => machine.note_missing_script(url),
        }
    }
    if plan.has_list && !plan.has_entry {
        run_ignored_scripts(&mut machine, &plan.files().collect::<Vec<_>>());
    }
    while let Some((file, source)) = machine.loader.doubtful_imports.pop() {
        machine.maybe(|machine| machine.required(file, source));
    }
    settle(&mut machine, starts);
    let has_loader = machine.loader.loads_unseen_code
        || machine.defined_module("oc.lazyLoad".into()).is_some()
        || names_unloaded_script(&machine);
    (!has_loader).then(|| finish(machine))
}

/// Files in no known order: each runs when another needs it, else in the order given.
pub fn in_any_order(project: &Project, files: &[FileId], starts: Vec<Start>) -> Option<Program> {
    let sources = project.sources;
    let mut machine = start(project, *files.first().or(sources.listed().first())?, false);
    machine.add_catalogue_module(project.catalogue.named("angular")?, "ng");
    machine.host.program.may_define_more = true;
    let (tests, mut own): (Vec<_>, Vec<_>) = files.iter().partition(|&&file| sources.entry(file).role == Role::Test);
    let copies: rustc_hash::FxHashSet<_> = own.iter().copied().filter(|&file| project.is_joined(file)).collect();
    let defines = |file: FileId| project.outline(file).defined_modules.iter().copied();
    own.sort_by_cached_key(|&file| {
        let entry = sources.entry(file);
        // A browser meets the scripts in markup after those of the app, if at all.
        (
            copies.contains(&file),
            !entry.is_script(),
            defines(file).next().is_none(),
            entry.relative.matches('/').count(),
        )
    });
    machine.host.program.copies = copies;
    run_on_demand(&mut machine, &own);
    own.iter().for_each(|&file| machine.run_file(file, false));
    run_ignored_scripts(&mut machine, &own);
    // A file that looks like a library's may still be one that adds to the app.
    let own_modules: Vec<_> =
        machine.host.program.modules.iter().filter(|module| module.is_own).map(|module| module.name.text).collect();
    for file in project.libraries_adding_to(&own_modules) {
        machine.run_file(file, false);
    }
    settle(&mut machine, starts);
    // Code without an app of its own relies on its host for the libraries that it declares.
    for release in
        project.catalogue.declared_releases().into_iter().filter(|release| release.package.name != "angular-mocks")
    {
        let main =
            release.package.exports.first().map(|export| export.1).or(release.package.module_names.first().copied());
        main.into_iter().for_each(|name| machine.add_catalogue_module(release, name));
    }
    if !tests.is_empty() {
        machine.host.is_running_tests = true;
        machine.supply_module("ngMock".into());
        let (specs, helpers): (Vec<_>, Vec<_>) = tests.into_iter().partition(|&file| sources.get(file).has_suites());
        helpers.into_iter().chain(specs).for_each(|file| machine.run_file(file, false));
        machine.settle();
    }
    Some(finish(machine))
}

fn run_ignored_scripts(machine: &mut Machine, files: &[FileId]) {
    for script in machine.project.ignored_scripts(files) {
        match script.path.and_then(|path| machine.project.sources.load(&path)) {
            Some(file) if machine.project.is_copy(file) => {}
            Some(file) => machine.run_file(file, false),
            None => machine.note_missing_script(script.written),
        }
    }
}

/// Lets each file run as soon as code needs a module or a global that it makes.
fn run_on_demand(machine: &mut Machine, files: &[FileId]) {
    for &file in files {
        let source = machine.project.sources.get(file);
        if !machine.host.program.copies.contains(&file) {
            let defined = &Outline::of(source).defined_modules;
            let computed = Outline::of(source).defines_computed_module.then(|| Name::ANY.into());
            let names = defined.iter().copied().chain(computed);
            names.for_each(|name| machine.host.definers.entry(name).or_default().push(file));
        }
        for &name in &source.derived::<Literals>().assigned_names {
            if machine.loader.writes.insert((file, name)) {
                machine.loader.writers.entry(name).or_default().push(file);
            }
        }
        machine.host.program.paths.insert(file, source.relative.as_str().into());
    }
}

fn start<'p>(project: &'p Project, home: FileId, is_ordered: bool) -> Machine<'p> {
    let program = Wired { is_ordered, is_listed: is_ordered, suites: vec![Suite::default()], ..Wired::default() };
    Machine::new(project, home, is_ordered, Wiring { program, ..Wiring::default() })
}

fn settle(machine: &mut Machine, starts: Vec<Start>) {
    let roots = starts.iter().flat_map(|start| &start.roots).filter(|name| name.at.is_some() && name.is_exact());
    machine.host.program.module_uses.extend(roots.copied());
    machine.host.starts.splice(0..0, starts);
    machine.settle();
    let roots: Vec<_> = machine.host.starts.iter().flat_map(|start| &start.roots).map(|root| root.text).collect();
    roots.into_iter().for_each(|root| machine.supply_module(root));
    machine.settle();
}

fn finish(mut machine: Machine) -> Program {
    let Wiring { starts, gaps, unread_libraries, .. } = &mut machine.host;
    let (starts, mut gaps, unread_libraries) = (take(starts), take(gaps), take(unread_libraries));
    machine.adopt_angular_factories(&starts);
    let (project, sources) = (machine.project, machine.project.sources);
    let absent_imports = take(&mut machine.host.absent_imports);
    let mut program = machine.finish();
    let harmless = imports_of_other_code(project, &program, absent_imports);
    gaps.retain(|gap| !matches!(gap, Gap::Script(source) if harmless.contains(source)));
    // A lazy loader that is given a file loads the modules in it.
    let urls = program.lazy_names.iter().flatten().filter(|name| name.is_exact());
    let lazy_files: rustc_hash::FxHashSet<_> =
        urls.filter_map(|url| project.file_ending_in(url.at?.file, &url.text)).collect();
    let lazy_modules = program
        .modules
        .iter()
        .map(|module| module.name)
        .filter(|name| name.at.is_some_and(|at| lazy_files.contains(&at.file)));
    program.lazy_names.iter_mut().for_each(|names| names.extend(lazy_modules.clone()));
    for &file in &program.files {
        let source = sources.get(file);

        if !source.role.is_judged() {
            program.libraries.push((file, source.file.text.clone()));
        }
        let Some(problem) = source.script().problem.as_ref().filter(|_| source.role != Role::Test) else { continue };
        // A problem without a place is one of the whole file, which may then register any name.
        let is_partly_read = problem.offset.is_some();
        let mut lost = source.script().lost.iter().map(|span| &source.file.text[span.range()]);
        // A server's syntax in a page's script is there to stay, and seldom touches the wiring.
        let is_harmless = source.html().is_some() && is_partly_read && !lost.any(text_speaks_angular);
        let may_matter =
            Outline::of(source).speaks_angular && !is_harmless && (source.role.is_judged() || !is_partly_read);
        if may_matter || source.file.problem.is_some() {
            program.damaged.push((file, is_partly_read.then(|| source.file.text.clone())));
        }
    }
    program.external_names.extend(sources.config.external.names.iter().map(|text| Name::pattern(text)));
    program.own_packages = project.manifests.iter().filter_map(|it| it.name.as_deref()).map(Into::into).collect();
    program.third_parties = project.unread_packages().to_vec();

    program.judged = program.files.iter().copied().filter(|&file| sources.entry(file).role.is_judged()).collect();
    Program { starts, gaps, unread_libraries, dropped: Vec::new(), wired: Arc::new(program) }
}

/// Whether the code has a string that may be the URL of a script of the workspace that did not run.
fn names_unloaded_script(machine: &Machine) -> bool {
    let (project, files) = (machine.project, &machine.loader.order);
    files.iter().filter(|&&file| machine.is_judged(file)).any(|&file| {
        let literals = project.sources.get(file).derived::<Literals>();
        let is_unloaded = |named| {
            !machine.has_run(named)
                && project.sources.entry(named).role == Role::Source
                && project.outline(named).speaks_angular
        };
        literals.may_name_any_script
            || literals.script_urls.iter().any(|url| project.file_ending_in(file, url).is_some_and(is_unloaded))
    })
}
