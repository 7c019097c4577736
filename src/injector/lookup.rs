//! Answers what a name gives in an app, and if nothing, why not or what may still supply it.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::app::{App, AppKind, Cause, Doubt, FaultKind, Lookup, Phase};
use crate::libraries::{Package, packages};
use crate::model::{Name, PackageVersion, Recipe, RegistrationId};
use crate::near;

/// Of registrations that share a name, this many are enough to give a cause.
const MAX_NAMESAKES: usize = 64;

/// Names that are only ever locals.
const LOCALS: [&str; 7] =
    ["$scope", "$element", "$attrs", "$transclude", "$delegate", "$uibModalInstance", "$modalInstance"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Service(Phase),
    Controller,
    Filter,
}

impl App {
    pub fn controller(&self, name: &str) -> Lookup {
        let (key, program) = (Ustr::from(name), &self.program);
        match self.controllers.get(&key) {
            Some(found) => Lookup::Found(found.winner),
            None if program.angular_minor < 3 || program.allows_global_controllers => {
                Lookup::Undecided(Doubt::LibraryVersion("angular"))
            }
            None => self.explain(key, key, Wanted::Controller),
        }
    }

    pub fn filter(&self, name: &str) -> Lookup {
        let key = Recipe::Filter.key(name.into());
        self.services
            .get(&key)
            .map_or_else(|| self.explain(name.into(), key, Wanted::Filter), |found| Lookup::Found(found.winner))
    }

    /// What a name gives in this phase, locals aside.
    pub fn service(&self, name: &str, phase: Phase) -> Lookup {
        let name = Ustr::from(name);
        let (service, provider) =
            (self.services.get(&name).map(|found| found.winner), self.providers.get(&name).copied());
        let provided = name.strip_suffix("Provider").map(Ustr::from);
        let misuse = match (phase, service, provider) {
            (Phase::Run, Some(found), _) | (Phase::Config, _, Some(found)) => return Lookup::Found(found),
            (Phase::Config, Some(service), _) => Cause::NotYetAService(service),
            (Phase::Run, _, Some(_)) => Cause::NoLongerAProvider(provider),
            (Phase::Run, ..) if name == "$provide" => Cause::NoLongerAProvider(None),
            _ if LOCALS.contains(&name.as_str()) => Cause::LocalOnly,
            (Phase::Config, ..) if let Some(constant) = provided.and_then(|key| self.services.get(&key)) => {
                Cause::Constant(constant.winner)
            }
            _ => {
                return self.explain(
                    name,
                    provided.filter(|_| phase == Phase::Config).unwrap_or(name),
                    Wanted::Service(phase),
                );
            }
        };
        // A computed name that spells out part of this one is meant for it.
        let is_meant = |doubt: &&Doubt| matches!(doubt, Doubt::ComputedRegistration(computed) if computed.text != Name::ANY && computed.may_be(&name));
        match self
            .replay
            .doubts
            .iter()
            .find(is_meant)
            .cloned()
            .or_else(|| self.damage(&name, misuse == Cause::LocalOnly))
        {
            Some(doubt) => Lookup::Undecided(doubt),
            None if self.is_dead_code => Lookup::Undecided(Doubt::NoHost),
            None if self.kind == AppKind::Unhosted
                && service.or(provider).is_some_and(|id| self.replay.borrowed.contains(&id)) =>
            {
                Lookup::Undecided(Doubt::NoHost)
            }
            None => Lookup::Missing(misuse),
        }
    }

    /// A file with a syntax error may have lost a name that it holds, or any link between modules.
    pub(super) fn damage(&self, name: &str, only_if_named: bool) -> Option<Doubt> {
        let may_hold = |text: &Option<Arc<str>>| {
            let has_name = |text: &str| {
                ['\'', '"', '`'].iter().any(|quote| text.contains(&format!("{quote}{name}")))
                    || text.contains(&format!("{name}:"))
            };
            !only_if_named || !LOCALS.contains(&name) && text.as_deref().is_none_or(has_name)
        };
        let search = || self.program.damaged.iter().find(|(_, text)| may_hold(text)).map(|(file, _)| *file);
        let holder = *self.registry.damaged_holders.entry((name.into(), only_if_named)).or_insert_with(search);
        holder.map(Doubt::DamagedFile)
    }

    /// `key` is what would have to be registered for `name` to be found.
    fn explain(&self, name: Ustr, key: Ustr, wanted: Wanted) -> Lookup {
        let computed = self
            .replay
            .doubts
            .iter()
            .find(|doubt| matches!(doubt, Doubt::ComputedRegistration(computed) if computed.may_be(&key)));
        if let Some(doubt) = computed {
            return Lookup::Undecided(doubt.clone());
        }
        if self.kind == AppKind::Unhosted {
            return Lookup::Undecided(Doubt::NoHost);
        }
        let unread = self.replay.doubts.iter().find(|doubt| !matches!(doubt, Doubt::ComputedRegistration(_)));
        let is_page_open = self.replay.doubts.iter().any(|doubt| matches!(doubt, Doubt::UnreadScript(_)));
        let (cause, is_own) = match self.registered_elsewhere(key, wanted == Wanted::Controller) {
            Ok(found) => found,
            Err(doubt) => return Lookup::Undecided(doubt),
        };
        let is_nowhere = cause.is_none();
        let doubt = self.damage(if wanted == Wanted::Filter { &name } else { &key }, is_nowhere);
        let doubt = doubt.or_else(|| {
            unread.filter(|_| !is_own || is_page_open && matches!(cause, Some(Cause::NotLoaded { .. }))).cloned()
        });
        let doubt = doubt.or_else(|| {
            is_nowhere.then(|| self.library_doubt(if wanted == Wanted::Filter { name } else { key })).flatten()
        });
        if let Some(doubt) = doubt.or_else(|| self.version_doubt(name, key, wanted)) {
            return Lookup::Undecided(doubt);
        }
        let cause = cause.or_else(|| self.other_kind(name, wanted)).or_else(|| in_official_module(key));
        Lookup::Missing(cause.or_else(|| self.near_miss(name, wanted).map(Cause::NearMiss)).unwrap_or(Cause::Nowhere))
    }

    /// Why a registration that exists is not in this app, and whether it is surely the one meant.
    fn registered_elsewhere(&self, key: Ustr, is_controller: bool) -> Result<(Option<Cause>, bool), Doubt> {
        let program = &self.program;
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
            let name = program[module].name.text;
            let current =
                program.module_by_name.get(&name).filter(|&&current| current != module && self.has_loaded(current));
            let is_required = self.replay.absent.iter().any(|(absent, _)| absent.text == name);
            // With a module missing, the one that holds this may be among those that it requires.
            let is_broken =
                is_required || self.faults.iter().any(|fault| matches!(fault.kind, FaultKind::UnknownModule { .. }));
            return Ok(match current.and_then(|&current| program[current].name.at) {
                Some(redefinition) => (Some(Cause::Dropped { registration: id, redefinition }), true),
                None => {
                    (Some(Cause::NotRequired { module: name, at }), is_own(id) && program[module].is_own && !is_broken)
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
            Some((_, module)) if !program.is_ordered && is_loaded(module) => Err(Doubt::NoHost),
            Some(&(at, module)) => Ok((Some(Cause::NotLoaded { at }), is_loaded(&module))),
            None => Ok((None, false)),
        }
    }

    /// Whether a library's text registers the name in code that we did not see run.
    fn library_doubt(&self, name: Ustr) -> Option<Doubt> {
        let registers = |text: &str| {
            memchr::memmem::find_iter(text.as_bytes(), name.as_bytes()).any(|at| {
                let before =
                    text[..at].strip_suffix(['\'', '"', '`']).and_then(|before| before.trim_end().strip_suffix('('));
                let method =
                    before.and_then(|before| before.trim_end().rsplit(|c: char| !c.is_ascii_alphabetic()).next());
                text[at + name.len()..].starts_with(['\'', '"', '`'])
                    && method.is_some_and(|method| {
                        method == "register"
                            || Recipe::from_method(method).is_some_and(|recipe| recipe != Recipe::Decorator)
                    })
            })
        };
        let is_registered_otherwise = self.registry.by_key.contains_key(&name)
            || [Recipe::Filter, Recipe::Directive]
                .iter()
                .any(|recipe| self.registry.by_key.contains_key(&recipe.key(name)));
        self.program
            .libraries
            .iter()
            .find(|(_, text)| !is_registered_otherwise && registers(text))
            .map(|(file, _)| Doubt::UnfollowedLibrary(*file))
    }

    /// Whether another version of a loaded library has the name, or may have it.
    fn version_doubt(&self, name: Ustr, key: Ustr, wanted: Wanted) -> Option<Doubt> {
        if key.starts_with("$$") {
            return Some(Doubt::LibraryVersion("angular"));
        }
        let unsure = self.modules.iter().map(|&id| &self.program[id]).filter(|module| !module.is_version_sure);
        let mut loaded: Vec<_> = unsure.filter_map(|module| module.package).collect();
        loaded.dedup_by_key(|package| package.name);
        let described =
            |it: PackageVersion| packages().iter().find(|known| (known.name, known.version) == (it.name, it.version));
        let loaded: Vec<_> = loaded.into_iter().filter_map(described).collect();
        let is_related = |a: &Package, b: &Package| {
            a.is_related(b) || !a.is_official() && a.module_names.first() == b.module_names.first()
        };
        let keys = |package: &'static Package| {
            let modules = package.module_names.iter().filter_map(|name| package.module(name));
            modules
                .filter(|module| {
                    self.program.module_by_name.get(&module.name.into()).is_none_or(|&id| self.has_loaded(id))
                })
                .flat_map(|module| &module.entries)
        };
        let has_key = |package| {
            keys(package).any(|entry| key.starts_with(entry.name) && entry.recipe.key(entry.name.into()) == key)
        };
        let in_other_version =
            loaded.iter().find(|package| packages().iter().any(|other| is_related(package, other) && has_key(other)));
        // The catalogue samples the versions of other libraries, so a name in their style may be theirs.
        let style = key.get(..4).filter(|_| wanted != Wanted::Filter && self.near_miss(name, wanted).is_none());
        let is_in_style = |package: &&&'static Package| {
            !package.is_official()
                && style.is_some_and(|style| {
                    keys(package).filter(|entry| entry.name.starts_with(style)).count()
                        >= if key.starts_with('$') { 1 } else { 3 }
                })
        };
        in_other_version.or_else(|| loaded.iter().find(is_in_style)).map(|package| Doubt::LibraryVersion(package.name))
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

    pub(super) fn near_miss(&self, name: Ustr, wanted: Wanted) -> Option<Ustr> {
        let search = || match wanted {
            Wanted::Service(Phase::Run) => {
                near::miss(&name, self.services.keys().copied().chain(["$injector", "$rootElement"].map(Ustr::from)))
            }
            Wanted::Service(Phase::Config) => {
                near::miss(&name, self.providers.keys().copied().chain(["$injector", "$provide"].map(Ustr::from)))
            }
            Wanted::Controller => near::miss(&name, self.controllers.keys().copied()),
            Wanted::Filter => {
                let filters = self
                    .services
                    .values()
                    .map(|service| &self.program[service.winner])
                    .filter(|r| r.recipe == Recipe::Filter);
                near::miss(&name, filters.map(|filter| filter.name.text))
            }
        };
        let kind = match wanted {
            Wanted::Service(phase) => phase as u8,
            Wanted::Controller => 2,
            Wanted::Filter => 3,
        };
        *self.registry.near_misses.entry((name, self.name, self.services.len(), kind)).or_insert_with(search)
    }
}

/// The official module that has a service, so that we can say what to require.
fn in_official_module(key: Ustr) -> Option<Cause> {
    let is_official = |package: &&Package| {
        package.is_official()
            && !matches!(package.name, "angular" | "angular-mocks")
            && package.version.starts_with("1.8.")
    };
    let mut modules = packages()
        .iter()
        .filter(is_official)
        .flat_map(|package| package.module_names.iter().filter_map(|name| package.module(name)));
    let module = modules.find(|module| {
        module
            .entries
            .iter()
            .any(|entry| entry.recipe != Recipe::Decorator && entry.recipe.key(entry.name.into()) == key)
    })?;
    Some(Cause::NotRequired { module: module.name.into(), at: None })
}

/// Whether any known library registers a service of this name.
pub(super) fn is_in_catalogue(name: &str) -> bool {
    static NAMES: std::sync::LazyLock<FxHashSet<&str>> = std::sync::LazyLock::new(|| {
        let modules =
            packages().iter().flat_map(|package| package.module_names.iter().filter_map(|name| package.module(name)));
        let is_service = |recipe| {
            matches!(recipe, Recipe::Provider | Recipe::Factory | Recipe::Service | Recipe::Value | Recipe::Constant)
        };
        modules
            .flat_map(|module| &module.entries)
            .filter(|entry| is_service(entry.recipe))
            .map(|entry| entry.name)
            .collect()
    });
    LOCALS.contains(&name) || NAMES.contains(name.strip_suffix("Provider").unwrap_or(name))
}
