//! Finds the names and modules that are undecided now and were not at a base revision. The app worked there, so what
//! was undecided then does come from outside, and anything else is missing.

use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrSet};

use super::{Answer, NameUse};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::injector::{App, AppKind, Doubt, FaultKind, Lookup, Wanted};
use crate::model::Name;
use crate::rules::{self, missing_module, missing_name, states_missing_but_for_doubts};
use crate::sources::{Loc, Place};

/// Each is an error, or a warning where something suggests that the name does come from outside.
pub fn newly_undecided(now: &Analysis, uses_now: &[NameUse], base: &Analysis) -> Vec<Diagnostic> {
    let comparison = Comparison::new(now, base);
    let mut found = comparison.modules();
    // One fault gives one error, and not another for each name in the missing module.
    let is_error = |it: &&Diagnostic| it.severity == Severity::Error;
    let mut broken_apps: UstrSet = found.iter().filter(is_error).map(app_of).collect();
    let lacks_module = |app: &&App| unknown_modules(app).any(|name| !comparison.absent_modules.contains(&name));
    broken_apps.extend(now.model.apps.iter().filter(lacks_module).map(|app| app.name));
    let names = comparison.names(uses_now).into_iter().chain(comparison.states());
    found.extend(names.filter(|it| !broken_apps.contains(&app_of(it))));
    rules::as_configured(&now.sources, found)
}

fn app_of(finding: &Diagnostic) -> Ustr {
    finding.app.as_deref().unwrap_or_default().into()
}

struct Comparison<'a> {
    now: &'a Analysis,
    base: &'a Analysis,
    /// The modules that were unread or unknown at the base.
    absent_modules: UstrSet,
    /// A package or a page's library that has been added, and that could not be read.
    new_dependency: Option<Ustr>,
}

impl<'a> Comparison<'a> {
    fn new(now: &'a Analysis, base: &'a Analysis) -> Self {
        let unread = base.model.apps.iter().flat_map(|app| &app.unread_modules).map(|name| name.text);
        let absent_modules = unread.chain(base.model.apps.iter().flat_map(unknown_modules)).collect();
        let known: UstrSet = unread_dependencies(base).collect();
        // The tag of a deleted script is no new dependency.
        let was_on_disk = |url: &str| {
            let mut files = base.model.apps.iter().flat_map(|app| &app.program.files);
            url.ends_with(".js")
                && files.any(|&file| base.sources.get(file).relative.ends_with(url.trim_start_matches(['.', '/'])))
        };
        let new_dependency = unread_dependencies(now).find(|it| !known.contains(it) && !was_on_disk(it));
        Self { now, base, absent_modules, new_dependency }
    }

    fn modules(&self) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        for app in self.now.model.apps.iter().filter(|app| app.kind != AppKind::Specs) {
            for module in self.new_modules(app) {
                let is_up_to_host = app.kind != AppKind::Started && definition(self.now, module.text).is_some();
                let Some(at) = module.at.filter(|_| !is_up_to_host) else { continue };
                let place = self.now.sources.name_place(at);
                let meant = app.suspected_modules.iter().find(|(name, _)| name.text == module.text).map(|it| it.1);
                let defined_at = definition(self.base, module.text);
                let excuse = match () {
                    () if meant.is_some() => None,
                    () if module.is_for_templates() && defined_at.is_none() => Some("a build may write it".to_owned()),
                    () => self.excuse_by_dependency(),
                };
                let finding = self.explained(missing_module(app, module.text, place), "modules", defined_at, excuse);
                found.push(self.with_suggestion(finding, meant));
            }
        }
        found
    }

    fn new_modules(&self, app: &'a App) -> impl Iterator<Item = &'a Name> {
        app.unread_modules.iter().filter(|it| it.is_exact() && !self.absent_modules.contains(&it.text))
    }

    fn names(&self, uses_now: &[NameUse]) -> Vec<Diagnostic> {
        let (mut open, mut open_in_file, mut resolved_in_file) =
            <(FxHashSet<_>, FxHashSet<_>, FxHashSet<_>)>::default();
        for NameUse { place, name, wanted, answer } in self.base.name_uses() {
            let key = (name, wanted.noun());
            match answer {
                Answer::Resolved => _ = resolved_in_file.insert((key, place.file)),
                // Such a use did not show that the name exists.
                Answer::Undecided { doubt: Doubt::Guarded | Doubt::NeverRuns, .. } => {
                    _ = open_in_file.insert((key, place.file))
                }
                _ => _ = (open.insert(key), open_in_file.insert((key, place.file))),
            }
        }
        let finding = |&NameUse { place, name, wanted, ref answer }: &NameUse| {
            let Answer::Undecided { app, ref doubt, meant } = *answer else { return None };
            let (key, file) = ((name, wanted.noun()), place.file);
            let was_open =
                open_in_file.contains(&(key, file)) || open.contains(&key) && !resolved_in_file.contains(&(key, file));
            let is_up_to_host = || app.kind != AppKind::Started && registration(self.now, app, name, wanted).is_some();
            if was_open || !doubt.is_about_outside() || name.contains(Name::WILDCARD) || is_up_to_host() {
                return None;
            }
            let registered_at = registration(self.base, app, name, wanted).flatten();
            let excuse = self.excuse_for_name(app, name, doubt, registered_at).filter(|_| meant.is_none());
            let list = if *doubt == Doubt::UnknownLocals { "locals" } else { "names" };
            Some(self.with_suggestion(
                self.explained(missing_name(app, name, wanted, place), list, registered_at, excuse),
                meant,
            ))
        };
        uses_now.iter().filter_map(finding).collect()
    }

    fn excuse_for_name(&self, app: &App, name: Ustr, doubt: &Doubt, registered_at: Option<Loc>) -> Option<String> {
        let was_own = registered_at.is_some_and(|at| self.base.sources.get(at.file).role.is_judged());
        let has_sign = match doubt {
            Doubt::UnfollowedLibrary(_) | Doubt::LibraryVersion(_) => true,
            Doubt::UnknownLocals | Doubt::UnreadLanguage(..) => app.seems_to_get(name, doubt),
            _ => false,
        };
        match () {
            // Code may have moved into a package, but then the app has to load that.
            () if was_own => self.excuse_by_dependency().filter(|_| self.new_modules(app).next().is_some()),
            () if has_sign => Some(doubt.describe(&self.now.sources)),
            () if app.kind == AppKind::Specs => Some("a spec may load code that no app does".to_owned()),
            () => self.excuse_by_dependency(),
        }
    }

    fn excuse_by_dependency(&self) -> Option<String> {
        self.new_dependency.map(|it| format!("the new dependency `{it}` could not be read, and may supply it"))
    }

    fn states(&self) -> Vec<Diagnostic> {
        let mut found = states_missing_but_for_doubts(self.now);
        if !found.is_empty() {
            let open: FxHashSet<_> = states_missing_but_for_doubts(self.base).into_iter().map(|it| it.name).collect();
            found.retain(|it| !open.contains(&it.name));
        }
        let explain = |finding: Diagnostic| {
            let mut states = self.base.model.apps.iter().flat_map(|app| &app.program.states);
            let state = states.find(|state| Some(state.name.text.as_str()) == finding.name.as_deref());
            let excuse = self.excuse_by_dependency().filter(|_| state.is_none());
            self.explained(finding, "names", state.and_then(|it| it.name.at), excuse)
        };
        found.into_iter().map(explain).collect()
    }

    /// `list` is the one under `[external]` that could declare the name, and `registered_at` is in the base.
    fn explained(
        &self,
        mut finding: Diagnostic,
        list: &str,
        registered_at: Option<Loc>,
        excuse: Option<String>,
    ) -> Diagnostic {
        let name = finding.name.clone().unwrap_or_default();
        finding.help.retain(|help| !help.contains("`external."));
        finding
            .help
            .insert(0, format!("this is new since the base: no code that the app is seen to load supplies `{name}`"));
        finding.help.extend(registered_at.map(|at| self.in_base(self.base.sources.name_place(at))));
        finding.severity = if excuse.is_some() { Severity::Warning } else { Severity::Error };
        finding.help.extend(excuse);
        finding.with_help(format!("if it comes from outside the workspace, list it under `external.{list}`"))
    }

    fn in_base(&self, place: Place) -> String {
        const MAX_SHOWN: usize = 100;
        let source = self.base.sources.get(place.file);
        let line = source.file.lines().line_of(place.span.start);
        let code = source.file.text[source.file.lines().line_span(line).range()].trim();
        let code = if code.len() <= MAX_SHOWN { format!(": `{code}`") } else { String::new() };
        format!("the base registered it at {}:{}{code}", source.relative, line + 1)
    }

    fn with_suggestion(&self, mut finding: Diagnostic, meant: Option<Ustr>) -> Diagnostic {
        let Some(to) = meant else { return finding };
        let is_spelled = finding.name.as_deref() == Some(self.now.sources.text(finding.place));
        let respell = Remedy::Respell { place: finding.place, to, parameter: None };
        finding.help.insert(1, format!("did you mean `{to}`?"));
        finding.with_remedy(is_spelled.then_some(respell))
    }
}

fn unknown_modules(app: &App) -> impl Iterator<Item = Ustr> {
    app.faults.iter().filter(|fault| matches!(fault.kind, FaultKind::UnknownModule { .. })).filter_map(|it| it.name)
}

/// Package names, and URLs without the query, which may change with each release.
fn unread_dependencies(analysis: &Analysis) -> impl Iterator<Item = Ustr> {
    let programs = analysis.model.apps.iter().map(|app| &app.program);
    let all = programs.flat_map(|program| program.third_parties.iter().chain(&program.unread_libraries));
    all.map(|url| url.split('?').next().unwrap_or_default().into())
}

fn definition(analysis: &Analysis, module: Ustr) -> Option<Loc> {
    analysis.model.apps.iter().find_map(|app| {
        let module = &app.program[*app.program.module_by_name.get(&module)?];
        module.name.at.filter(|_| module.is_defined)
    })
}

/// `Some` if an app has the name, with its place unless the catalogue supplies it. The namesake of `like` is asked first.
fn registration(analysis: &Analysis, like: &App, name: Ustr, wanted: Wanted) -> Option<Option<Loc>> {
    let apps = analysis.model.apps.iter().filter(|app| app.kind != AppKind::Specs);
    apps.clone().filter(|app| app.name == like.name).chain(apps).find_map(|app| match app.look_up(&name, wanted) {
        Lookup::Found(id) => Some(app.program[id].name.at),
        _ => None,
    })
}
