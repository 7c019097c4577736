//! Tells from a missing name, and from how the app uses it, that it is the app's own and no stranger's.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap, UstrSet};

use super::app::App;
use super::clues::catalogued;
use super::lookup::Wanted;
use super::mentions::lower_words;
use super::origin::{Theme, telling_words};
use crate::model::{Controller, Effect, Recipe, Registration, ViewKind};
use crate::near::words;

/// So many names make a family.
const FEWEST_MEMBERS: usize = 3;
/// A habit is the app's own if one name in so many follows it.
const RAREST_HABIT: usize = 8;
/// Every author ends names with these.
const COMMON_ENDINGS: [&str; 8] = ["service", "factory", "provider", "config", "options", "api", "utils", "helper"];

/// A part that names share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Affix {
    /// What stands before the first dot.
    Namespace(Ustr),
    /// In lower case, as is the next.
    FirstWord(Ustr),
    LastWord(Ustr),
}

fn affixes(name: &str) -> impl Iterator<Item = Affix> {
    let all: Vec<_> = lower_words(name).collect();
    let (first, last) = if let [first, .., last] = all[..] { (Some(first), Some(last)) } else { (None, None) };
    let start = name.split_once('.').map(|(it, _)| Affix::Namespace(it.into())).or(first.map(Affix::FirstWord));
    start.into_iter().chain(last.map(Affix::LastWord))
}

/// Whether known libraries have names with it that do not follow from what the library is called.
fn is_used_by_strangers(affix: Affix) -> bool {
    static USED: LazyLock<FxHashSet<Affix>> = LazyLock::new(|| {
        let services = catalogued().filter(|(_, entry)| entry.recipe.suffix().is_empty());
        let unlike = services.filter(|(package, entry)| !Theme::of([package.name]).resembles(entry.name));
        let endings = COMMON_ENDINGS.map(|word| Affix::LastWord(word.into()));
        unlike.flat_map(|(_, entry)| affixes(entry.name)).chain(endings).collect()
    });
    USED.contains(&affix)
}

#[derive(Clone, Default)]
pub struct Family {
    /// The first words of the names of the app's own root modules.
    app_words: UstrSet,
    /// Those of its packages.
    package_words: UstrSet,
    members: FxHashMap<Affix, usize>,
    size: usize,
    routed_controllers: UstrSet,
    /// For each of the app's services that nothing asks for: its name less the first or the last word.
    former_names: UstrSet,
}

impl Family {
    pub fn of(app: &App) -> Self {
        let program = &*app.program;
        let is_own = |registration: &&Registration| {
            let is_judged = registration.name.at.is_some_and(|at| program.judged.contains(&at.file));
            is_judged && registration.name.is_exact() && !registration.is_for_tests
        };
        let is_service = |it: &&Registration| it.recipe.suffix().is_empty() && it.recipe != Recipe::Controller;
        let winners = app.services.values().map(|service| &program[service.winner]);
        let services: Vec<_> = winners.filter(is_own).filter(is_service).collect();
        let mut members = FxHashMap::default();
        services.iter().flat_map(|it| affixes(&it.key)).for_each(|affix| *members.entry(affix).or_default() += 1);
        let routed = |view: &crate::model::View| match (view.kind, view.controller) {
            (ViewKind::Route | ViewKind::State { .. } | ViewKind::StateView(_), Controller::Named(name)) => {
                name.at.is_some_and(|at| program.judged.contains(&at.file)).then_some(name.text)
            }
            _ => None,
        };
        Self {
            app_words: app.roots.iter().filter_map(|root| telling_words(&root.text).next()).collect(),
            package_words: program.own_packages.iter().filter_map(|name| telling_words(name).next()).collect(),
            members,
            size: services.len(),
            routed_controllers: program.views.iter().filter_map(routed).collect(),
            former_names: former_names(app, &services),
        }
    }

    /// Whether a module or package is named after the app, and so may come from the same team.
    pub fn is_kin(&self, name: &str) -> bool {
        telling_words(name)
            .next()
            .is_some_and(|word| self.app_words.contains(&word) || self.package_words.contains(&word))
    }

    pub fn claims(&self, name: Ustr, wanted: Wanted) -> bool {
        let has_habit = || affixes(&name).any(|affix| self.is_habit(affix));
        match wanted {
            Wanted::Controller => self.routed_controllers.contains(&name) || has_habit(),
            Wanted::Service(_) => self.former_names.contains(&name) || has_habit(),
            Wanted::Filter => has_habit(),
        }
    }

    pub fn was_renamed(&self, name: Ustr) -> bool {
        self.former_names.contains(&name)
    }

    fn is_habit(&self, affix: Affix) -> bool {
        let members = self.members.get(&affix).copied().unwrap_or_default();
        members >= FEWEST_MEMBERS
            && match affix {
                Affix::Namespace(_) => true,
                Affix::FirstWord(word) if self.app_words.contains(&word) => true,
                _ => members * RAREST_HABIT >= self.size && !is_used_by_strangers(affix),
            }
    }
}

/// A rename that stopped at the registration leaves a service that nothing uses and a name that nothing registers.
fn former_names(app: &App, services: &[&Registration]) -> UstrSet {
    let program = &*app.program;
    let mut askers: UstrMap<Vec<Ustr>> = UstrMap::default();
    for injectable in program.injectables.iter().filter(|it| !it.is_for_tests) {
        let looked_up = injectable.effects.iter().filter_map(|effect| match effect {
            Effect::Lookup { name, .. } => Some(name),
            _ => None,
        });
        for name in injectable.tokens.iter().chain(looked_up) {
            let key = name.text.strip_suffix("Provider").map_or(name.text, Ustr::from);
            askers.entry(key).or_default().extend(injectable.owner.map(|owner| program[owner].key));
        }
    }
    let mut names = UstrSet::default();
    for service in services.iter().filter(|service| !askers.contains_key(&service.key)) {
        let (key, all) = (service.key, words(&service.key).collect::<Vec<_>>());
        let [first, .., last] = all[..] else { continue };
        // An unread library may ask for its settings under such a name.
        if matches!(last.to_lowercase().as_str(), "config" | "options" | "settings" | "defaults") {
            continue;
        }
        let shortened = [key.strip_prefix(first), key.strip_suffix(last)].into_iter().flatten();
        let is_wrapped = |name: &Ustr| askers.get(name).is_some_and(|owners| owners.contains(&key));
        names.extend(shortened.map(|it| Ustr::from(it.trim_matches(['_', '.', '-']))).filter(|it| !is_wrapped(it)));
    }
    names
}
