//! Guesses whether a missing name is the app's own, from the prefixes and endings of the app's other names.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap, UstrSet};

use super::app::App;
use super::clues::catalogued;
use super::lookup::Wanted;
use crate::guesses::{Theme, is_common_ending, lower_words, may_be_generated, telling_words};
use crate::model::{Controller, Recipe, Registration, ViewKind};
use crate::near::words;

/// So many names make a family.
pub const FEWEST_MEMBERS: usize = 3;
/// A habit is the app's own if one name in so many follows it.
const RAREST_HABIT: usize = 8;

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
        unlike.flat_map(|(_, entry)| affixes(entry.name)).collect()
    });
    matches!(affix, Affix::LastWord(word) if is_common_ending(&word)) || USED.contains(&affix)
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
    /// How many of its services and controllers that are code, and no data, end in each word as it is written.
    code_endings: UstrMap<usize>,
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
        let mut code_endings = UstrMap::default();
        let controllers = app.controllers.values().map(|controller| &program[controller.winner]).filter(is_own);
        let built = services.iter().copied().filter(|it| !matches!(it.recipe, Recipe::Constant | Recipe::Value));
        for ending in built.chain(controllers).filter_map(|it| words(&it.key).skip(1).last()) {
            *code_endings.entry(ending.into()).or_default() += 1;
        }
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
            code_endings,
        }
    }

    /// Whether a module or package is named after the app, and so may come from the same team.
    pub fn is_kin(&self, name: &str) -> bool {
        telling_words(name)
            .next()
            .is_some_and(|word| self.app_words.contains(&word) || self.package_words.contains(&word))
    }

    pub fn claims(&self, name: Ustr, wanted: Wanted) -> bool {
        self.is_routed(name, wanted) || affixes(&name).any(|affix| self.is_habit(affix))
    }

    /// Whether it is one of the app's controllers, or ends as the app's code does. Its data may share a prefix with that.
    pub fn claims_as_code(&self, name: Ustr, wanted: Wanted) -> bool {
        let members = words(&name).skip(1).last().and_then(|ending| self.code_endings.get(&ending.into()));
        self.is_routed(name, wanted)
            || members.is_some_and(|&members| members >= FEWEST_MEMBERS) && !may_be_generated(&name)
    }

    fn is_routed(&self, name: Ustr, wanted: Wanted) -> bool {
        wanted == Wanted::Controller && self.routed_controllers.contains(&name)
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
