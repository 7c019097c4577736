//! Every use of a service, controller or filter by name in the user's files, with its answer.

use rustc_hash::FxHashMap;
use ustr::Ustr;

use crate::analysis::Analysis;
use crate::injector::{App, AppKind, Cause, Doubt, FaultKind, InjectionKind, Lookup, Verdict, Wanted};
use crate::rules::{MarkupNames, Named, Undecided, Unknown};
use crate::sources::Place;

pub struct NameUse<'a> {
    pub place: Place,
    /// May be computed.
    pub name: Ustr,
    pub wanted: Wanted,
    pub answer: Answer<'a>,
}

pub enum Answer<'a> {
    Resolved,
    Unknown { meant: Option<Ustr> },
    Undecided { app: &'a App, doubt: Doubt, meant: Option<Ustr> },
}

impl<'a> Answer<'a> {
    fn unknown(cause: &Cause) -> Self {
        Self::Unknown { meant: if let Cause::NearMiss(meant) = *cause { Some(meant) } else { None } }
    }

    fn undecided(app: &'a App, name: Ustr, wanted: Wanted, doubt: Doubt) -> Self {
        Self::Undecided { app, meant: app.suspected_misspelling(name, wanted, &doubt), doubt }
    }
}

impl Analysis {
    /// Each place once, in no order.
    pub fn name_uses(&self) -> Vec<NameUse<'_>> {
        let mut uses: Vec<_> = self.injected_names().collect();
        uses.extend(self.controllers_in_code());
        uses.extend([Named::Controller, Named::Filter].into_iter().flat_map(|named| self.names_in_templates(named)));
        uses
    }

    fn injected_names(&self) -> impl Iterator<Item = NameUse<'_>> {
        self.model.verdicts().filter_map(|(app, injection)| {
            let answer = match &injection.verdict {
                Verdict::Resolved(_) => Answer::Resolved,
                Verdict::Unknown(missing) => Answer::unknown(&missing.cause),
                Verdict::Undecided(it) => Answer::Undecided { app, doubt: it.doubt.clone(), meant: it.near_miss },
            };
            let is_filter = injection.kind == InjectionKind::Filter;
            let wanted = if is_filter { Wanted::Filter } else { Wanted::Service(injection.phase) };
            let place = self.sources.name_place(injection.token.at?);
            Some(NameUse { place, name: injection.token.text, wanted, answer })
        })
    }

    /// An error in any app speaks first, and then an app that has the controller.
    fn controllers_in_code(&self) -> impl Iterator<Item = NameUse<'_>> {
        let (wanted, mut answers) = (Wanted::Controller, FxHashMap::default());
        let apps = || self.model.apps.iter().filter(|app| app.kind != AppKind::Specs);
        for (app, name) in apps().flat_map(|app| app.named_controllers().map(move |name| (app, name))) {
            let Some(site) = name.at.map(|at| (at, name.text)) else { continue };
            match app.controller(&name.text) {
                Lookup::Found(_) | Lookup::Given => _ = answers.insert(site, Answer::Resolved),
                Lookup::Undecided(doubt) => {
                    answers.entry(site).or_insert_with(|| Answer::undecided(app, name.text, wanted, doubt));
                }
                Lookup::Missing(_) => {}
            }
        }
        for fault in apps().flat_map(|app| &app.faults) {
            if let (FaultKind::UnknownController(cause), Some(name)) = (&fault.kind, fault.name) {
                answers.insert((fault.at, name), Answer::unknown(cause));
            }
        }
        let placed = move |((at, name), answer)| NameUse { place: self.sources.name_place(at), name, wanted, answer };
        answers.into_iter().map(placed)
    }

    fn names_in_templates(&self, named: Named) -> impl Iterator<Item = NameUse<'_>> {
        let (mut names, wanted) = (MarkupNames::new(self, named), named.wanted());
        let mut answers: FxHashMap<_, _> = names.existing().into_iter().map(|site| (site, Answer::Resolved)).collect();
        for Undecided { app, name, place, doubt } in names.undecided() {
            answers.insert((name, place), Answer::undecided(app, name, wanted, doubt));
        }
        for Unknown { name, place, cause, .. } in names.unknown() {
            answers.insert((name, place), Answer::unknown(&cause));
        }
        answers.into_iter().map(move |((name, place), answer)| NameUse { place, name, wanted, answer })
    }
}
