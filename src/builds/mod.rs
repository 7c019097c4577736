//! Evaluates build settings, with models of the tools in place of the tools, to learn what each build makes.

mod bundlers;
mod constants;
mod data;
mod globs;
mod grunt;
mod host;
mod karma;
mod lookups;
mod minifiers;
mod node;
mod settings;
mod streams;
mod tools;

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::apps::{Builds, Part, Project, Survey};
use crate::cancellation::Cancellation;
use crate::eval::{Stage, Task, Value};
use crate::sources::{FileId, Role, Sources};
use host::{Machine, Tools};
use minifiers::Minifier;
use settings::{Kind, Settings};

/// What one file of settings says, with the files that it imports.
struct Reading {
    settings: Settings,
    builds: Builds,
    minifiers: Vec<Minifier>,
    files: Vec<FileId>,
}

pub fn read(sources: &Sources, cancellation: &Cancellation) -> Builds {
    let (all, mut builds) = (settings::find(sources), Builds::default());
    if all.is_empty() {
        return builds;
    }
    builds.has_settings = all.iter().any(|settings| settings.kind != Kind::Karma);
    // Settings are run by Node, which knows nothing of the aliases in them.
    let unbuilt = Survey::new(sources, Arc::default());
    let project = Project::new(sources, &unbuilt, cancellation);
    let readings: Vec<_> = all.into_par_iter().map(|settings| evaluate(&project, settings)).collect();
    let renames = minifiers::verdicts(&project, &readings);
    for reading in readings {
        builds.bundles.extend(reading.builds.bundles);
        builds.pages.extend(reading.builds.pages);
        builds.generated_modules.extend(reading.builds.generated_modules);
        builds.spec_lists.extend(reading.builds.spec_lists);
        for lookup in reading.builds.lookups {
            if !builds.lookups.contains(&lookup) {
                builds.lookups.push(lookup);
            }
        }
    }
    builds.lookups.sort_by_key(|lookup| !lookup.makes_bundle);
    let sources_of = |(home, scripts)| (home, minifiers::sources_of(sources, &builds, scripts));
    builds.renames = renames.into_iter().map(sources_of).collect();
    builds
}

/// Each file has a machine of its own, since the settings for two modes often change the same base.
fn evaluate(project: &Project, settings: Settings) -> Reading {
    let file = settings.file;
    let mut machine = Machine::new(project, file, true, Tools::new(settings));
    machine.run_task(Task::new(Stage::Loading, None, true, 0), file, |machine| {
        machine.read_settings();
        Ok(Value::Undefined)
    });
    let Tools { settings, builds, minifiers, .. } = machine.host;
    Reading { settings, builds, minifiers, files: machine.loader.order }
}

/// The files that pass for sources, but that a build writes from other files, or turns into a script.
pub fn committed_bundles(sources: &Sources, builds: &Builds) -> Vec<(FileId, Role)> {
    let mut found = Vec::new();
    for bundle in &builds.bundles {
        let outputs: FxHashSet<&Path> = bundle.outputs.iter().map(|output| output.as_path()).collect();
        let is_other_file = |part: &Part| match part {
            Part::Script(path) => !outputs.contains(path.as_path()),
            Part::Module(file) => !outputs.contains(sources.entry(*file).path),
            _ => false,
        };
        let is_there = |part: &Part| !matches!(part, Part::Script(path) if sources.listed_id(path).is_none());
        if bundle.scripts.files().any(is_there) && bundle.scripts.files().all(is_other_file) {
            found.extend(bundle.outputs.iter().filter_map(|output| sources.listed_id(output)));
        }
    }
    let keys = builds.generated_modules.iter().flat_map(|module| &module.constants).filter_map(|name| name.at);
    found.extend(keys.map(|at| at.file));
    found.into_iter().filter(|&file| sources.entry(file).role.is_judged()).map(|file| (file, Role::Generated)).collect()
}
