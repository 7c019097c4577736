//! Looks a name up in an app. For one that is not found, gives the cause or the doubt.

use std::cell::OnceCell;
use std::sync::OnceLock;

use ustr::Ustr;

use super::app::{App, AppKind, Cause, Lookup, Phase};
use super::clues::{is_catalogue_word, is_in_catalogue};
use super::doubt::Doubt;
use super::family::Family;
use super::spelling::{Likeness, NearMiss};
use super::versions::{Unpinned, official_module_of};
use crate::model::{Recipe, RegistrationId};
use crate::near;

/// Of registrations that share a name, this many are enough to give a cause.
const MAX_NAMESAKES: usize = 64;

/// Names that are only ever locals.
pub(super) const LOCALS: [&str; 7] =
    ["$scope", "$element", "$attrs", "$transclude", "$delegate", "$uibModalInstance", "$modalInstance"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Service(Phase),
    Controller,
    Filter,
}

impl Wanted {
    pub fn noun(self) -> &'static str {
        match self {
            Wanted::Service(_) => "service",
            Wanted::Controller => "controller",
            Wanted::Filter => "filter",
        }
    }

    pub(super) fn suffix(self) -> &'static str {
        if self == Wanted::Filter { Recipe::Filter.suffix() } else { "" }
    }

    /// What would have to be registered for the name to be found.
    pub(super) fn key(self, name: Ustr) -> Ustr {
        match self {
            Wanted::Service(Phase::Config) => name.strip_suffix("Provider").map_or(name, Ustr::from),
            Wanted::Filter => Recipe::Filter.key(name),
            _ => name,
        }
    }
}

/// A name that the app lacks.
pub(super) struct Sought {
    pub name: Ustr,
    pub key: Ustr,
    pub wanted: Wanted,
    pub whereabouts: Whereabouts,
    misspelling: OnceCell<Option<NearMiss>>,
}

impl Sought {
    pub fn new(name: Ustr, wanted: Wanted, whereabouts: Whereabouts) -> Self {
        Self { name, key: wanted.key(name), wanted, whereabouts, misspelling: OnceCell::new() }
    }
}

/// Where a name is registered, if not in this app.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Whereabouts {
    Nowhere,
    /// In a library or another app. What we could not read may have a namesake, or load that one.
    Elsewhere,
    /// In the app's own code, so that is the one meant.
    Own,
}

/// What only missing names need, made for the first of them.
#[derive(Clone, Default)]
pub(super) struct Indexes {
    /// Services, providers, controllers and filters.
    names: [OnceLock<near::Index>; 4],
    family: OnceLock<Family>,
    unpinned: OnceLock<Vec<Unpinned>>,
}

impl App {
    pub fn look_up(&self, name: &str, wanted: Wanted) -> Lookup {
        match wanted {
            Wanted::Service(phase) => self.service(name, phase),
            Wanted::Controller => self.controller(name),
            Wanted::Filter => self.filter(name),
        }
    }

    pub fn controller(&self, name: &str) -> Lookup {
        match self.controllers.get(&name.into()) {
            Some(found) => Lookup::Found(found.winner),
            None if name.split('.').next().is_some_and(|head| self.globals.contains(&head.into())) => Lookup::Given,
            None => self.explain(name.into(), Wanted::Controller),
        }
    }

    pub fn filter(&self, name: &str) -> Lookup {
        match self.services.get(&Recipe::Filter.key(name.into())) {
            Some(found) => Lookup::Found(found.winner),
            None => self.explain(name.into(), Wanted::Filter),
        }
    }

    /// What a name gives in this phase, locals aside.
    pub fn service(&self, name: &str, phase: Phase) -> Lookup {
        let name = Ustr::from(name);
        let (service, provider) =
            (self.services.get(&name).map(|found| found.winner), self.providers.get(&name).copied());
        let provided = name.strip_suffix("Provider").map(Ustr::from);
        let provider_doubt = || self.doubt_about(&Sought::new(name, Wanted::Service(phase), Whereabouts::Nowhere));
        let misuse = match (phase, service, provider) {
            (Phase::Run, Some(found), _) | (Phase::Config, _, Some(found)) => return Lookup::Found(found),
            // The provider of a library's `Auth` and the app's own service `AuthProvider` can both exist.
            (Phase::Config, Some(_), _)
                if provided.is_some()
                    && let Some(doubt) = provider_doubt() =>
            {
                return if self.is_declared(name, Wanted::Service(phase)) {
                    Lookup::Given
                } else {
                    Lookup::Undecided(doubt)
                };
            }
            (Phase::Config, Some(service), _) => Cause::NotYetAService(service),
            (Phase::Run, _, Some(_)) => Cause::NoLongerAProvider(provider),
            (Phase::Run, ..) if name == "$provide" => Cause::NoLongerAProvider(None),
            _ if LOCALS.contains(&name.as_str()) => Cause::LocalOnly,
            (Phase::Config, ..) if let Some(constant) = provided.and_then(|key| self.services.get(&key)) => {
                Cause::Constant(constant.winner)
            }
            _ => return self.explain(name, Wanted::Service(phase)),
        };
        let is_borrowed = service.or(provider).is_some_and(|id| self.replay.borrowed.contains(&id));
        let is_up_to_host = self.kind == AppKind::Unhosted && is_borrowed && !self.is_closed();
        match self.doubt_about_misuse(name).filter(|_| misuse != Cause::LocalOnly) {
            _ if self.is_declared(name, Wanted::Service(phase)) => Lookup::Given,
            Some(doubt) => Lookup::Undecided(doubt),
            None if is_up_to_host || self.is_dead_code && (misuse == Cause::LocalOnly || !self.is_closed()) => {
                Lookup::Undecided(Doubt::NoHost)
            }
            None => Lookup::Missing(misuse),
        }
    }

    /// Whether the configuration says that the name comes from outside.
    fn is_declared(&self, name: Ustr, wanted: Wanted) -> bool {
        let declared = &self.workspace.declared_names;
        declared.has(name)
            || declared.has(wanted.key(name))
            || name.strip_suffix("Provider").is_some_and(|service| declared.has(service.into()))
    }

    fn explain(&self, name: Ustr, wanted: Wanted) -> Lookup {
        if self.is_declared(name, wanted) {
            return Lookup::Given;
        }
        let key = wanted.key(name);
        let (cause, whereabouts) = match self.registered_elsewhere(key, wanted == Wanted::Controller) {
            Ok(found) => found,
            Err(doubt) => return Lookup::Undecided(doubt),
        };
        // Only a constant could have this name here, and the workspace has a service of it.
        let is_own_service = wanted == Wanted::Service(Phase::Config)
            && key == name
            && self.workspace.registrations.contains_key(&(key, false))
            && !self.workspace.constants.contains(&key);
        let whereabouts = if is_own_service { Whereabouts::Own } else { whereabouts };
        if let Some(doubt) = self.doubt_about(&Sought::new(name, wanted, whereabouts)) {
            return Lookup::Undecided(doubt);
        }
        let official = || official_module_of(key).map(|module| Cause::NotRequired { module, at: None });
        let cause = cause.or_else(|| self.other_kind(name, wanted)).or_else(official);
        Lookup::Missing(cause.or_else(|| self.near_miss(name, wanted).map(Cause::NearMiss)).unwrap_or(Cause::Nowhere))
    }

    /// Why a registration that exists is not in this app.
    fn registered_elsewhere(&self, key: Ustr, is_controller: bool) -> Result<(Option<Cause>, Whereabouts), Doubt> {
        let program = &self.program;
        let whereabouts = |is_own| if is_own { Whereabouts::Own } else { Whereabouts::Elsewhere };
        let of_kind = |id: &RegistrationId| (program[*id].recipe == Recipe::Controller) == is_controller;
        let mut known: Vec<_> =
            self.registry.by_key.get(&key).into_iter().flatten().copied().filter(of_kind).take(MAX_NAMESAKES).collect();
        known.retain(|&id| {
            !program[id].is_for_tests
                && program[id].module.is_none_or(|module| !program[module].name.text.starts_with("ngMock"))
        });
        let is_own = |id: RegistrationId| program[id].name.at.is_some_and(|at| program.judged.contains(&at.file));
        if let Some(id) = known.iter().copied().find(|&id| is_own(id)).or(known.first().copied()) {
            let (Some(module), at) = (program[id].module, program[id].name.at) else { return Err(Doubt::NoHost) };
            if let Some(at) = at.filter(|_| program.uncalled.contains(&id)) {
                return Ok((Some(Cause::NeverCalled { at }), Whereabouts::Own));
            }
            let name = program[module].name.text;
            let current =
                program.module_by_name.get(&name).filter(|&&current| current != module && self.has_loaded(current));
            return Ok(match current.and_then(|&current| program[current].name.at) {
                Some(redefinition) => (Some(Cause::Dropped { registration: id, redefinition }), Whereabouts::Own),
                None => {
                    (Some(Cause::NotRequired { module: name, at }), whereabouts(is_own(id) && program[module].is_own))
                }
            });
        }
        let is_loaded = |module: &Option<Ustr>| {
            module
                .and_then(|name| program.module_by_name.get(&name))
                .is_some_and(|&id| self.has_loaded(id) && program[id].is_defined)
        };
        let places = self.workspace.registrations.get(&(key, is_controller)).map_or(&[][..], Vec::as_slice);
        match places.iter().find(|(_, module)| is_loaded(module)).or(places.first()) {
            Some((at, module)) if !program.leaves_out(at.file) && is_loaded(module) => Err(Doubt::NoHost),
            Some(&(at, module)) => Ok((Some(Cause::NotLoaded { at }), whereabouts(is_loaded(&module)))),
            None => Ok((None, Whereabouts::Nowhere)),
        }
    }

    fn other_kind(&self, name: Ustr, wanted: Wanted) -> Option<Cause> {
        let service = |key| self.services.get(&key);
        let found = match wanted {
            Wanted::Service(_) => self
                .controllers
                .get(&name)
                .or(service(Recipe::Filter.key(name)))
                .or(service(Recipe::Directive.key(name))),
            _ => service(name),
        };
        found.map(|found| Cause::OtherKind(found.winner))
    }

    /// The nearest name that the app has, however well it may be chance.
    pub(super) fn near_miss(&self, name: Ustr, wanted: Wanted) -> Option<Ustr> {
        let [services, providers, controllers, filters] = &self.indexes.names;
        let with = |names: [&str; 2]| names.map(Ustr::from);
        let index = match wanted {
            Wanted::Service(Phase::Run) => services
                .get_or_init(|| self.services.keys().copied().chain(with(["$injector", "$rootElement"])).collect()),
            Wanted::Service(Phase::Config) => providers
                .get_or_init(|| self.providers.keys().copied().chain(with(["$injector", "$provide"])).collect()),
            Wanted::Controller => controllers.get_or_init(|| self.controllers.keys().copied().collect()),
            Wanted::Filter => filters.get_or_init(|| {
                let winners = self.services.values().map(|service| &self.program[service.winner]);
                winners.filter(|it| it.recipe == Recipe::Filter).map(|filter| filter.name.text).collect()
            }),
        };
        index.miss(&name)
    }

    /// A name that some code or library really has is no misspelling.
    pub(super) fn is_known_name(&self, name: Ustr, wanted: Wanted) -> bool {
        let key = wanted.key(name);
        let counts = |id: &RegistrationId| !self.program[*id].is_for_tests || self.kind == AppKind::Specs;
        self.registry.by_key.get(&key).is_some_and(|all| all.iter().any(counts))
            || self.workspace.registrations.contains_key(&(key, wanted == Wanted::Controller))
            || is_in_catalogue(key)
            || matches!(wanted, Wanted::Service(_)) && self.is_known_local(name)
    }

    /// Whether AngularJS, a library or the workspace passes a local of this name to some function.
    pub(super) fn is_known_local(&self, name: Ustr) -> bool {
        LOCALS.contains(&name.as_str())
            || self.registry.local_names.contains(&name)
            || self.workspace.clues.mentions().local_keys.contains(&name)
    }

    /// Whether code that we could not follow may pass a local of this name, which the app lacks for `cause`.
    pub(super) fn may_be_passed(&self, name: Ustr, phase: Phase, cause: &Cause) -> bool {
        let sought = Sought::new(name, Wanted::Service(phase), Whereabouts::Nowhere);
        let is_meant_as_service = || match cause {
            Cause::NotRequired { at: Some(_), .. } | Cause::NotLoaded { .. } | Cause::Dropped { .. } => {
                near::words(&name).count() > 1
            }
            Cause::Nowhere | Cause::NearMiss(_) => {
                self.misspelling(&sought).is_some_and(|near| near.likeness >= Likeness::Variant)
                    || self.is_own_name(&sought)
            }
            _ => false,
        };
        // Whoever passes a local of the app's own making spells it as a key.
        self.is_known_local(name)
            || !self.is_closed() && (self.workspace.clues.mentions().keys.contains(&name) || !is_meant_as_service())
    }

    pub(super) fn misspelling(&self, sought: &Sought) -> Option<NearMiss> {
        *sought.misspelling.get_or_init(|| {
            let meant = self.near_miss(sought.name, sought.wanted)?;
            (!self.is_known_name(sought.name, sought.wanted)).then(|| self.weigh_near_miss(&sought.name, meant))
        })
    }

    pub(super) fn is_slip(&self, name: Ustr, wanted: Wanted) -> bool {
        let near = self.misspelling(&Sought::new(name, wanted, Whereabouts::Nowhere));
        near.is_some_and(|near| near.likeness == Likeness::Slip)
    }

    pub(super) fn weigh_near_miss(&self, written: &str, meant: Ustr) -> NearMiss {
        NearMiss::new(written, meant, |word| {
            self.workspace.words().contains(&word)
                || self.workspace.clues.mentions().words.contains(&word)
                || is_catalogue_word(word)
        })
    }

    /// The name that an undecided one is probably a misspelling of.
    pub fn suspected_misspelling(&self, name: Ustr, wanted: Wanted, doubt: &Doubt) -> Option<Ustr> {
        let near = self.misspelling(&Sought::new(name, wanted, Whereabouts::Nowhere))?;
        let without_digits = |name: &str| name.replace(|letter: char| letter.is_ascii_digit(), "");
        let is_freely_named = !matches!(wanted, Wanted::Service(_)) || *doubt == Doubt::UnknownLocals;
        // Libraries have dropped the `$` from their names over time.
        let is_other_name = name.strip_prefix('$').is_some_and(|bare| bare.eq_ignore_ascii_case(&near.meant))
            || without_digits(&name) == without_digits(&near.meant)
            || is_freely_named && near.likeness < Likeness::Variant;
        (!is_other_name && !self.has_sign_of(name, doubt)).then_some(near.meant)
    }

    /// Whether the app's names, routes, specs or comments show the name to be its own.
    pub(super) fn is_own_name(&self, sought: &Sought) -> bool {
        let name = if sought.wanted == Wanted::Filter { sought.name } else { sought.key };
        let is_claimed =
            self.family().claims(name, sought.wanted) || self.workspace.clues.mentions().subjects.contains(&name);
        is_claimed && !is_in_catalogue(sought.key)
    }

    pub(super) fn family(&self) -> &Family {
        self.indexes.family.get_or_init(|| Family::of(self))
    }

    pub(super) fn unpinned(&self) -> &[Unpinned] {
        self.indexes.unpinned.get_or_init(|| Unpinned::all_in(self))
    }
}
