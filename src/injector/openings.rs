//! The ways in which a name can reach an app unseen. Each has its doubt, and the names that it could supply.

use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrSet};

use super::app::{App, AppKind};
use super::doubt::Doubt;
use super::lookup::{Sought, Wanted, Whereabouts};
use super::mentions::{Globals, Mentions, Quoted};
use super::spelling::Likeness;
use crate::apps::Outline;
use crate::guesses::{Contents, Theme};
use crate::model::{Name, Recipe};
use crate::sources::{FileId, Role, Source, Sources};

#[derive(Clone)]
pub struct Opening {
    pub doubt: Doubt,
    pub reach: Reach,
}

/// The names that an opening could supply.
#[derive(Clone)]
pub enum Reach {
    /// Those that a computed name can spell.
    Spelled(Name),
    /// A third party's code: what resembles its own name, and what the app has no claim to.
    Stranger(Theme),
    /// Code of unknown origin: all but slips, and names that the app's own code registers where it is not loaded.
    Unfamiliar(Theme),
    /// Data that a build or a server writes: as `Unfamiliar`, but nothing that the app claims as its code.
    Data,
    /// A library's global that resembles its name, where a global can be a controller.
    LibraryGlobal(Theme),
    /// As `Unfamiliar`, but only controllers.
    Globals,
    /// A host, or a missing module, may also load what the workspace has: all but slips.
    Host,
    /// What the workspace registers in code that the app does not load.
    Registered,
    /// What this text has in quotes.
    Quoted(Source),
    /// What this file has a call to register.
    RegisteredIn(Source),
    Anything,
}

/// How well an opening explains a name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    No,
    Possible,
    Likely,
}

impl Fit {
    fn when(self, condition: bool) -> Self {
        if condition { self } else { Fit::No }
    }
}

impl Reach {
    /// Whether it rests on no sign of the name itself. A complete configuration closes such an opening.
    pub fn is_blind(&self) -> bool {
        !matches!(self, Reach::Registered | Reach::Quoted(_) | Reach::RegisteredIn(_))
    }

    fn fit(&self, app: &App, sought: &Sought) -> Fit {
        let Sought { name, key, whereabouts, .. } = *sought;
        let is_nowhere = whereabouts == Whereabouts::Nowhere;
        let likeness = || app.misspelling(sought).map(|near| near.likeness);
        match self {
            Reach::Spelled(pattern) if pattern.text.trim_end_matches(sought.wanted.suffix()) == Name::ANY => {
                Fit::Possible.when(pattern.may_be(&key) && likeness() != Some(Likeness::Slip))
            }
            Reach::Spelled(pattern) => Fit::Likely.when(pattern.may_be(&key)),
            Reach::Stranger(_) | Reach::Unfamiliar(_) | Reach::Data | Reach::Globals
                if whereabouts == Whereabouts::Own =>
            {
                Fit::No
            }
            Reach::Data => Fit::Possible
                .when(likeness() != Some(Likeness::Slip) && !app.family().claims_as_code(key, sought.wanted)),
            Reach::LibraryGlobal(theme) => Fit::Likely.when(
                sought.wanted == Wanted::Controller
                    && is_nowhere
                    && theme.resembles(&name)
                    && likeness() != Some(Likeness::Slip),
            ),
            Reach::Stranger(theme) | Reach::Unfamiliar(theme) => {
                let is_stranger = matches!(self, Reach::Stranger(_));
                let telling = if is_stranger { Likeness::Variant } else { Likeness::Slip };
                match app.misspelling(sought).filter(|near| near.likeness >= telling) {
                    Some(near) if near.likeness == Likeness::Slip => {
                        Fit::Likely.when(near.odd_word.is_some_and(|word| theme.accounts_for(&word)))
                    }
                    _ if theme.resembles(&name) => Fit::Likely,
                    Some(_) => Fit::No,
                    None => Fit::Possible.when(!is_stranger || !app.is_own_name(sought)),
                }
            }
            Reach::Globals => {
                Fit::Possible.when(sought.wanted == Wanted::Controller && likeness() != Some(Likeness::Slip))
            }
            Reach::Host => Fit::Possible.when(likeness() != Some(Likeness::Slip)),
            Reach::Registered => Fit::Possible.when(!is_nowhere),
            Reach::Quoted(source) => {
                let quoted = &source.derived::<Quoted>().0;
                Fit::Likely.when(quoted.contains(&name) || quoted.contains(&key))
            }
            Reach::RegisteredIn(library) => {
                Fit::Likely.when(is_nowhere && library.derived::<Mentions>().registered.contains(&key))
            }
            Reach::Anything => Fit::Possible,
        }
    }
}

impl App {
    /// Asks each opening in turn. One that has a sign of the name speaks before one that merely could supply it.
    pub(super) fn doubt_about(&self, sought: &Sought) -> Option<Doubt> {
        let mut possible = None;
        for opening in &self.openings {
            match opening.reach.fit(self, sought) {
                Fit::Likely => return Some(opening.doubt.clone()),
                Fit::Possible => _ = possible.get_or_insert(&opening.doubt),
                Fit::No => {}
            }
        }
        self.in_another_version(sought).or(possible.cloned()).or_else(|| self.in_a_librarys_style(sought))
    }

    /// What could still make a name right that is known to be used wrongly: only a sign of that very name.
    pub(super) fn doubt_about_misuse(&self, name: Ustr) -> Option<Doubt> {
        let is_sign = |opening: &&Opening| match &opening.reach {
            Reach::Spelled(pattern) => pattern.text != Name::ANY && pattern.may_be(&name),
            Reach::Quoted(source) => source.derived::<Quoted>().0.contains(&name),
            Reach::Anything => true,
            _ => false,
        };
        self.openings.iter().find(is_sign).map(|opening| opening.doubt.clone())
    }

    /// Whether the code behind a doubt is seen to have this very name, or is named after it.
    pub(super) fn has_sign_of(&self, name: Ustr, doubt: &Doubt) -> bool {
        let is_named_after = |opening: &Opening| match &opening.reach {
            Reach::Stranger(theme) | Reach::Unfamiliar(theme) => opening.doubt == *doubt && theme.resembles(&name),
            Reach::Quoted(source) => opening.doubt == *doubt && source.derived::<Quoted>().0.contains(&name),
            _ => false,
        };
        matches!(doubt, Doubt::DamagedFile(_) | Doubt::LibraryVersion(_) | Doubt::UnfollowedLibrary(_))
            || self.openings.iter().any(is_named_after)
    }

    /// Everything that could hide a missing name that we have no sign of. A file with a syntax error can, too.
    pub fn blind_spots(&self) -> Vec<Doubt> {
        let hides = |opening: &&Opening| match &opening.reach {
            Reach::LibraryGlobal(_) => false,
            Reach::Spelled(pattern) => !pattern.text.ends_with(Recipe::Directive.suffix()),
            reach => reach.is_blind() || matches!(opening.doubt, Doubt::DamagedFile(_)),
        };
        let mut seen = FxHashSet::default();
        self.openings.iter().filter(hides).map(|it| &it.doubt).filter(|doubt| seen.insert(*doubt)).cloned().collect()
    }

    fn in_another_version(&self, sought: &Sought) -> Option<Doubt> {
        let library = self.unpinned().iter().find(|library| library.some_version_has(sought.key));
        library.map(|library| Doubt::LibraryVersion(library.package))
    }

    fn in_a_librarys_style(&self, sought: &Sought) -> Option<Doubt> {
        if self.is_closed() || sought.wanted == Wanted::Filter {
            return None;
        }
        if sought.key.starts_with("$$") {
            return Some(Doubt::LibraryVersion("angular"));
        }
        let library = self.unpinned().iter().find(|library| library.is_in_style(sought.key))?;
        self.near_miss(sought.name, sought.wanted).is_none().then_some(Doubt::LibraryVersion(library.package))
    }

    /// Whether the configuration lists all that comes from outside. Specs load what they like.
    pub fn is_closed(&self) -> bool {
        self.workspace.is_complete && self.kind != AppKind::Specs
    }

    /// Once the modules are loaded. Their own openings are there already.
    pub(super) fn gather_openings(&mut self, sources: &Sources) {
        let program = self.program.clone();
        let mut all = Vec::new();
        let mut add = |doubt, reach| all.push(Opening { doubt, reach });
        if self.kind == AppKind::Unhosted {
            add(Doubt::NoHost, if self.is_dead_code { Reach::Anything } else { Reach::Host });
            add(Doubt::NoHost, Reach::Registered);
        }
        for (file, text) in &program.damaged {
            add(Doubt::DamagedFile(*file), Reach::Quoted(sources.get(*file).clone()));
            // It may have lost a link between modules, or everything.
            add(Doubt::DamagedFile(*file), if text.is_some() { Reach::Registered } else { Reach::Anything });
        }
        let mut seen = FxHashSet::default();
        for doubt in self.replay.doubts.iter().cloned() {
            match doubt {
                Doubt::ComputedRegistration(name) if seen.insert(name.text) => add(doubt, Reach::Spelled(name)),
                Doubt::UnreadScript(url) => match Contents::of(&url) {
                    Contents::Data => add(doubt, Reach::Data),
                    Contents::Libraries => add(doubt, Reach::Stranger(Theme::of([url.as_str()]))),
                    Contents::Anything => add(doubt, Reach::Unfamiliar(Theme::of([url.as_str()]))),
                },
                Doubt::Escaped(_) => add(doubt, Reach::Unfamiliar(Theme::default())),
                _ => {}
            }
        }
        for (file, language) in self.uncompiled_sources(sources) {
            add(Doubt::UnreadLanguage(file, language), Reach::Quoted(sources.get(file).clone()));
            add(Doubt::UnreadLanguage(file, language), Reach::Host);
        }
        if program.oldest_angular_minor < 3 || program.allows_global_controllers {
            for &url in &program.unread_libraries {
                add(Doubt::UnreadScript(url), Reach::LibraryGlobal(Theme::of([url.as_str()])));
            }
            self.globals =
                program.files.iter().flat_map(|&it| &sources.get(it).derived::<Globals>().0).copied().collect();
            if self.globals.contains(&Name::ANY.into()) {
                add(Doubt::ComputedGlobal, Reach::Globals);
            }
        }
        for &file in program.files.iter().filter(|file| !program.judged.contains(file)) {
            add(Doubt::UnfollowedLibrary(file), Reach::RegisteredIn(sources.get(file).clone()));
        }
        for &file in program.files.iter().filter(|&&file| self.may_be_feature(sources.get(file))) {
            add(Doubt::TestByName(file), Reach::RegisteredIn(sources.get(file).clone()));
        }
        if self.is_closed() {
            all.retain(|opening| !opening.reach.is_blind());
        }
        self.openings.append(&mut all);
    }

    /// Whether only its name or folder makes a file a test, and it adds to no module but those of the app.
    fn may_be_feature(&self, source: &Source) -> bool {
        let is_loaded = |name: &Ustr| self.program.module_by_name.get(name).is_some_and(|&id| self.has_loaded(id));
        let modules = || Outline::of(source).defined_modules.iter().chain(&Outline::of(source).fetched_modules);
        source.role == Role::Test && modules().all(is_loaded) && !source.sets_up_specs()
    }

    /// The files in a language that we do not read, but for those whose compiled form the app runs.
    fn uncompiled_sources(&self, sources: &Sources) -> Vec<(FileId, &'static str)> {
        let mut unread = self.workspace.clues.unread_sources.clone();
        if !unread.is_empty() {
            let stem = |file: FileId| Ustr::from(sources.get(file).name().split('.').next().unwrap_or_default());
            let is_script = |file: &FileId| sources.get(*file).is_script();
            let compiled: UstrSet = self.program.files.iter().copied().filter(is_script).map(stem).collect();
            unread.retain(|(file, _)| !compiled.contains(&stem(*file)));
        }
        unread
    }
}
