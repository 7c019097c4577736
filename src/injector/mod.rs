//! Replays queues as AngularJS does, once for each app. Knows no file, syntax or protocol.

mod app;
mod clues;
mod cycles;
mod declared;
mod doubt;
mod family;
mod faults;
mod judge;
mod lineage;
mod load;
mod locals;
mod lookup;
mod markup;
mod mentions;
mod modules;
mod openings;
mod registry;
mod run_phase;
mod sites;
mod specs;
mod spelling;
mod verdict;
mod versions;

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use ustr::Ustr;

pub use app::{
    App, AppKind, Cause, Fault, FaultKind, Injected, Injection, InjectionKind, InjectionRef, Lookup, Model, Phase,
    Service, Target, Undecided, UsedBy, Verdict,
};
pub use clues::unread_sources;
pub use doubt::Doubt;
pub use lookup::Wanted;
pub use modules::unknown_module_message;

use crate::model::{ModuleId, Name, Program, Start};
use crate::sources::{FileId, Loc, Sources};
use registry::{Everywhere, Registry};

/// What an app's templates ask of its injector.
pub struct TemplateUses {
    pub controllers: Vec<(Ustr, FileId)>,
    pub services: Vec<Ustr>,
}

/// Loads the modules of every app.
pub fn load(programs: &[Arc<Program>], sources: &Sources) -> Vec<App> {
    let (registries, workspace) =
        rayon::join(|| Registry::of_each(programs), || Arc::new(Everywhere::new(programs, sources)));
    let all = || programs.iter().zip(registries.iter().map(|registry| (registry, &workspace, sources)));
    let starts: Vec<_> = all()
        .flat_map(|(program, registry)| {
            distinct_starts(program).into_iter().map(move |start| (program, registry, start))
        })
        .collect();
    let mut apps: Vec<_> = starts
        .into_par_iter()
        .with_max_len(1)
        .map(|(program, registry, start)| App::load(program, registry, AppKind::Started, start, FxHashSet::default()))
        .collect();

    let mut covered: FxHashSet<Loc> =
        apps.iter().flat_map(|app| app.modules.iter().flat_map(|&module| contents(&app.program, module))).collect();
    // A program of all files knows most, so it speaks first for the code that no app loads.
    for (program, registry) in all().rev() {
        let left: Vec<_> = (0..program.modules.len() as u32)
            .map(ModuleId)
            .filter(|&module| {
                program[module].is_own || !program[module].is_defined || program[module].package.is_some()
            })
            .filter(|&module| program.module_by_name.get(&program[module].name.text) == Some(&module))
            .filter(|&module| {
                contents(program, module).any(|at| program.judged.contains(&at.file) && !covered.contains(&at))
            })
            .collect();
        let has_strays = !program.starts.is_empty() || program.orphans.is_empty() && !program.has_strays();
        if left.is_empty() && has_strays {
            continue;
        }
        let required: FxHashSet<_> =
            left.iter().flat_map(|&module| &program[module].requires).map(|name| name.text).collect();
        let mut roots: Vec<_> = left.iter().map(|&module| Name::built_in(&program[module].name.text)).collect();
        roots.sort_by_key(|root| required.contains(&root.text));
        let start = Start { roots, configs: Vec::new(), page: None, is_strict: false };
        let skipped = program
            .modules
            .iter()
            .zip(0..)
            .flat_map(|(_, id)| contents(program, ModuleId(id)))
            .filter(|at| covered.contains(at))
            .collect();
        apps.push(App::load(program, registry, AppKind::Unhosted, &start, skipped));
        covered.extend(left.iter().flat_map(|&module| contents(program, module)));
    }
    apps.extend(all().filter(|(program, _)| program.injectables.iter().any(|injectable| injectable.is_for_tests)).map(
        |(program, registry)| {
            let current = program.modules.iter().filter(|module| module.name.is_exact());
            let start = Start {
                roots: current.map(|module| Name::built_in(&module.name.text)).collect(),
                configs: Vec::new(),
                page: None,
                is_strict: false,
            };
            App { name: "specs".into(), ..App::load(program, registry, AppKind::Specs, &start, FxHashSet::default()) }
        },
    ));
    apps
}

/// Says what every injection of the loaded apps resolves to.
pub fn judge(mut apps: Vec<App>, uses: Vec<TemplateUses>) -> Model {
    apps.par_iter_mut().zip(&uses).with_max_len(1).for_each(|(app, uses)| match app.kind {
        AppKind::Specs => app.judge_specs(),
        _ => {
            app.judge(uses);
            app.find_cycles(app.services.keys().copied().collect());
            app.find_faults();
        }
    });
    sites::merge(apps, uses)
}

/// Code may call `bootstrap` in several branches to start one app.
fn distinct_starts(program: &Program) -> Vec<&Start> {
    let mut seen = FxHashSet::default();
    let identity =
        |start: &Start| (start.roots.iter().map(|root| root.text).collect::<Vec<_>>(), start.page, start.is_strict);
    program.starts.iter().filter(|start| seen.insert(identity(start))).collect()
}

/// The places of a module's definition and of all that is put on it.
fn contents(program: &Program, module: ModuleId) -> impl Iterator<Item = Loc> {
    let module = &program[module];
    let configs = module.config_blocks.iter().map(|block| match *block {
        crate::model::ConfigBlock::Function(id) => program[id].at,
        crate::model::ConfigBlock::Decorator(id) => program[id].name.at,
    });
    let registrations =
        module.invoke_queue.iter().filter(|&&id| !program[id].is_for_tests).map(|&id| program[id].name.at);
    registrations
        .chain(configs)
        .chain(module.run_blocks.iter().map(|&id| program[id].at))
        .chain([module.name.at])
        .flatten()
}
