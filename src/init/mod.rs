//! Works out what comes from outside the workspace today, so that the configuration can rule out all else.

mod config_text;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrSet};

pub use config_text::{ConfigFile, ExternalName, List, declare};

use crate::analysis::Analysis;
use crate::coverage::{Answer, NameUse};
use crate::guesses::Theme;
use crate::injector::{App, AppKind, Doubt, FaultKind};
use crate::libraries::is_plain_package;
use crate::model::Name;
use crate::rules::{ComponentCause, StateCause, clue, unknown_components, unknown_states};
use crate::sources::{Focus, Place};
use crate::templates::is_slip;
use crate::workspace::{AppConfig, Config};

/// Declaring a module shows its names, and a local may prove to be a service. Nothing goes deeper.
const MAX_ROUNDS: usize = 4;

/// What the configuration lacks.
pub struct Plan {
    pub apps: Vec<AppConfig>,
    pub entries: Vec<ExternalName>,
    pub near_misses: Vec<NearMiss>,
}

/// A name that is not declared, because it is probably a misspelling.
pub struct NearMiss {
    pub place: Place,
    pub name: Ustr,
    pub meant: Ustr,
}

impl Plan {
    /// Analyses the workspace as if the configuration were complete, and declares what only that makes an error.
    pub fn new(analysis: &Analysis) -> Self {
        let mut config = Config::clone(&analysis.sources.config);
        let globals = config.external.globals.take();
        let was_closed = std::mem::take(&mut config.external.complete) || globals.is_some();
        let reopened = was_closed.then(|| with_config(analysis, &config));
        let mut today = Today::new(reopened.as_ref().unwrap_or(analysis));
        (config.external.complete, config.external.globals) = (true, globals.or(Some(Vec::new())));

        let (mut entries, mut found) = (BTreeMap::new(), today.unread_modules());
        for round in 0..=MAX_ROUNDS {
            let before = entries.len();
            for entry in found {
                entry.list.of(&mut config.external).push(entry.pattern());
                entries.entry((entry.list, entry.name.clone())).or_insert(entry);
            }
            if round == MAX_ROUNDS || round > 0 && entries.len() == before {
                break;
            }
            let closed = with_config(analysis, &config);
            today.add_slips_in_markup(&closed);
            found = today.needed_by(&closed);
        }
        let mut near_misses = today.near_misses;
        near_misses.sort_by_key(|it| (&analysis.sources.get(it.place.file).relative, it.place.span, it.name));
        near_misses.dedup_by_key(|it| (it.place, it.name));
        Self { apps: unrecorded_apps(analysis), entries: entries.into_values().collect(), near_misses }
    }

    /// A sentence on the entries that may be old bugs, if there are any.
    pub fn suspects(&self) -> Option<String> {
        let names: Vec<_> = self.entries.iter().filter(|it| it.is_suspect).map(|it| format!("`{}`", it.name)).collect();
        (!names.is_empty()).then(|| format!("These may be old bugs, and are set apart: {}.", names.join(", ")))
    }

    /// The configuration's text with these additions. All that it held stays as it is.
    pub fn apply(&self, text: &str) -> Result<String, String> {
        config_text::complete(text, &self.apps, &self.entries)
    }
}

fn with_config(analysis: &Analysis, config: &Config) -> Analysis {
    Analysis::new(analysis.sources.with_config(Arc::new(config.clone())))
}

/// The answers while doubts still count.
struct Today<'a> {
    analysis: &'a Analysis,
    /// Each with whether there is a sign that the name comes from outside.
    doubts: FxHashMap<(Place, Ustr), (Doubt, bool)>,
    /// Errors and near misses. To declare one would hide a fault.
    wrong_names: UstrSet,
    wrong_modules: UstrSet,
    /// States, directives and globals.
    other_wrong_names: FxHashSet<(List, String)>,
    near_misses: Vec<NearMiss>,
}

impl<'a> Today<'a> {
    fn new(analysis: &'a Analysis) -> Self {
        let (doubts, wrong_names, wrong_modules, near_misses) = Default::default();
        let other_wrong_names = missing_outside_injector(analysis, analysis).map(|it| (it.list, it.name)).collect();
        let mut today = Self { analysis, other_wrong_names, doubts, wrong_names, wrong_modules, near_misses };
        for NameUse { place, name, answer, .. } in analysis.name_uses() {
            match answer {
                Answer::Resolved => {}
                Answer::Undecided { app, doubt, meant: None } => {
                    let has_sign = app.seems_to_get(name, &doubt) || resembles_unread_code(app, &name);
                    today.doubts.insert((place, name), (doubt, has_sign));
                }
                Answer::Unknown { meant } | Answer::Undecided { meant, .. } => {
                    today.wrong_names.insert(name);
                    today.near_misses.extend(meant.map(|meant| NearMiss { place, name, meant }));
                }
            }
        }
        let suspected = analysis.model.apps.iter().flat_map(|app| &app.suspected_modules);
        let suspected = suspected
            .filter_map(|&(name, meant)| Some((analysis.sources.name_place(name.at?), name.text, Some(meant))));
        for (place, name, meant) in unknown_modules(analysis).chain(suspected) {
            today.wrong_modules.insert(name);
            today.near_misses.extend(meant.map(|meant| NearMiss { place, name, meant }));
        }
        today
    }

    /// Unread code may hide a misspelled state or directive until the configuration is complete.
    fn add_slips_in_markup(&mut self, closed: &Analysis) {
        let states = unknown_states(closed, &Focus::all()).into_iter().filter_map(|it| match it.cause {
            StateCause::Similar(meant) if is_slip(&it.written, &meant) => {
                Some(NearMiss { place: it.place, name: it.written, meant })
            }
            _ => None,
        });
        let directives = unknown_components(closed, &Focus::all()).into_iter().filter_map(|it| match it.cause {
            ComponentCause::Slip(meant) => Some(NearMiss { place: it.place, name: it.name, meant }),
            _ => None,
        });
        for slip in states.chain(directives) {
            self.other_wrong_names.insert((List::Names, slip.name.to_string()));
            self.near_misses.push(slip);
        }
    }

    fn path(&self, place: Place) -> &'a str {
        &self.analysis.sources.get(place.file).relative
    }

    fn unread_modules(&self) -> Vec<ExternalName> {
        let Analysis { sources, model, .. } = self.analysis;
        let own = model.apps.iter().flat_map(|app| &app.program.modules).filter(|module| module.is_own);
        let own: UstrSet = own.map(|module| module.name.text).collect();
        let unread = model.apps.iter().flat_map(|app| &app.unread_modules).filter(|it| !own.contains(&it.text));
        let placed = unread.filter_map(|name| Some((sources.name_place(name.at?), name.text)));
        self.module_entries(placed.filter(|(place, _)| sources.get(place.file).role.is_judged()))
    }

    fn module_entries(&self, modules: impl Iterator<Item = (Place, Ustr)>) -> Vec<ExternalName> {
        let entry = |(place, name): (Place, Ustr)| ExternalName {
            list: List::Modules,
            name: name.to_string(),
            is_suspect: false,
            why: format!("`{}` requires it, and its code was not found", self.path(place)),
        };
        sorted(modules.filter(|(_, name)| !self.wrong_modules.contains(name)).map(entry))
    }

    fn needed_by(&self, closed: &Analysis) -> Vec<ExternalName> {
        let locals: FxHashSet<_> = closed.sources.config.external.locals.iter().map(String::as_str).collect();
        let entry = |NameUse { place, name, answer, .. }| {
            let (doubt, has_sign) = self.doubts.get(&(place, name)).map(|(doubt, has_sign)| (doubt, *has_sign)).unzip();
            let is_needed = match answer {
                Answer::Resolved => false,
                Answer::Unknown { .. } => true,
                // What a host may load is in the workspace, and what specs ask for is up to them.
                Answer::Undecided { app, doubt, .. } => {
                    doubt.is_about_outside() && doubt != Doubt::NoHost && app.kind != AppKind::Specs
                }
            };
            let is_local = doubt == Some(&Doubt::UnknownLocals) && !locals.contains(name.as_str());
            let why = || doubt.map_or("an app lacks it".to_owned(), |doubt| doubt.describe(&closed.sources));
            (is_needed && !name.contains(Name::WILDCARD) && !self.wrong_names.contains(&name)).then(|| ExternalName {
                list: if is_local { List::Locals } else { List::Names },
                name: name.to_string(),
                is_suspect: has_sign != Some(true),
                why: format!("used in `{}`; {}", closed.sources.get(place.file).relative, why()),
            })
        };
        let mut entries = self.module_entries(unknown_modules(closed).map(|(place, name, _)| (place, name)));
        entries.extend(sorted(closed.name_uses().into_iter().filter_map(entry)));
        let is_new = |it: &ExternalName| !self.other_wrong_names.contains(&(it.list, it.name.clone()));
        entries.extend(sorted(missing_outside_injector(closed, self.analysis).filter(is_new)));
        entries
    }
}

/// Of several reasons for one name, the same one comes first in every run.
fn sorted(entries: impl Iterator<Item = ExternalName>) -> Vec<ExternalName> {
    let mut entries: Vec<_> = entries.collect();
    entries.sort();
    entries.dedup_by(|a, b| (a.list, &a.name) == (b.list, &b.name));
    entries
}

/// Whether the name is that of a well-known package, or has a word of something that the app loads unread.
fn resembles_unread_code(app: &App, name: &str) -> bool {
    let modules = app.unread_modules.iter().map(|module| module.text.as_str());
    is_plain_package(name) || Theme::of(modules).resembles(name)
}

/// The states, directives and globals that `analysis` reports as missing. `open` is the one in which doubts count.
fn missing_outside_injector(analysis: &Analysis, open: &Analysis) -> impl Iterator<Item = ExternalName> {
    let Analysis { sources, undeclared, .. } = analysis;
    let has_sign = |name: Ustr| open.model.apps.iter().any(|app| resembles_unread_code(app, &name));
    let states = unknown_states(analysis, &Focus::all()).into_iter();
    let states = states.map(move |it| (List::Names, it.written, it.place, "a state", has_sign(it.written)));
    let directives = unknown_components(analysis, &Focus::all()).into_iter();
    let directives = directives.map(move |it| (List::Names, it.name, it.place, "a directive", has_sign(it.name)));
    let globals = undeclared.iter().filter(|it| clue(analysis, it).is_some());
    let globals =
        globals.map(|it| (List::Globals, it.name, sources.place(it.reads[0]), "a variable", it.may_be_a_librarys));
    states.chain(directives).chain(globals).map(|(list, name, place, noun, has_sign)| ExternalName {
        list,
        name: name.to_string(),
        is_suspect: !has_sign,
        why: format!("used in `{}`; {noun} whose code was not found", sources.get(place.file).relative),
    })
}

/// Each with the module that it is a near miss of.
fn unknown_modules(analysis: &Analysis) -> impl Iterator<Item = (Place, Ustr, Option<Ustr>)> {
    analysis.model.apps.iter().flat_map(|app| &app.faults).filter_map(|fault| {
        let FaultKind::UnknownModule { near_miss, .. } = fault.kind else { return None };
        Some((analysis.sources.name_place(fault.at), fault.name?, near_miss))
    })
}

fn unrecorded_apps(analysis: &Analysis) -> Vec<AppConfig> {
    let (sources, mut apps) = (&analysis.sources, BTreeMap::new());
    let configured = || sources.config.apps.iter().chain(&sources.config.recorded_apps);
    for app in analysis.model.apps.iter().filter(|app| app.kind == AppKind::Started) {
        let root = app.program.module_by_name.get(&app.name).map(|&id| &app.program[id]);
        let Some(defined_at) = root.and_then(|module| module.name.at) else { continue };
        let named_at = app.roots.iter().find_map(|root| root.at);
        let starter = &sources.get(app.page.unwrap_or(named_at.unwrap_or(defined_at).file)).relative;
        if !configured().any(|known| app.has_root(&known.module)) {
            apps.entry(app.name).or_insert(starter);
        }
    }
    let recorded = |(module, starter): (Ustr, &String)| AppConfig {
        module: module.to_string(),
        started_by: Some(starter.clone()),
        ..AppConfig::default()
    };
    apps.into_iter().map(recorded).collect()
}
