//! Tells a module that is missing from one that we could not read, and what the latter may register.

use ustr::{Ustr, UstrSet};

use super::app::{App, AppKind, Fault, FaultKind};
use super::doubt::Doubt;
use super::family::FEWEST_MEMBERS;
use super::mentions::Quoted;
use super::openings::{Opening, Reach};
use super::spelling::{Likeness, NearMiss};
use crate::apps::Outline;
use crate::guesses::{Theme, holds_only_data, is_package_of, may_be_generated, telling_words};
use crate::libraries::packages;
use crate::model::{Gap, ModuleId, Name, Program};
use crate::near;
use crate::sources::{Loc, Sources};

/// What is known of a program's modules, for judging those that it lacks.
struct Known<'a> {
    program: &'a Program,
    sources: &'a Sources,
    /// The defined modules, the workspace's own and those of AngularJS.
    names: near::Index,
    required: UstrSet,
    /// What libraries and sources in other languages seem to define, in code that we did not see run.
    unfollowed: UstrSet,
    computed: Vec<Name>,
    /// How many of the program's own modules have each namespace.
    namespaces: ustr::UstrMap<usize>,
}

impl<'a> Known<'a> {
    fn new(app: &App, program: &'a Program, sources: &'a Sources) -> Self {
        let defined = || program.modules.iter().filter(|module| module.is_defined);
        let official = packages().iter().filter(|package| package.is_official()).flat_map(|it| &it.module_names);
        let names = (defined().map(|module| module.name.text))
            .chain(app.workspace.modules.keys().copied())
            .chain(official.map(|name| Ustr::from(name)));
        let libraries = program.files.iter().filter(|file| !program.judged.contains(file));
        let in_libraries = libraries.flat_map(|&file| &Outline::of(sources.get(file)).defined_modules);
        let unread_sources = app.workspace.clues.unread_sources.iter();
        let in_other_languages = unread_sources.flat_map(|(file, _)| &sources.get(*file).derived::<Quoted>().0);
        let mut namespaces = ustr::UstrMap::default();
        for (namespace, _) in defined().filter(|it| it.is_own).filter_map(|it| it.name.text.as_str().split_once('.')) {
            *namespaces.entry(namespace.into()).or_default() += 1;
        }
        Self {
            program,
            sources,
            names: names.collect(),
            required: program.modules.iter().flat_map(|it| &it.requires).chain(&app.roots).map(|it| it.text).collect(),
            unfollowed: in_libraries.chain(in_other_languages).copied().collect(),
            computed: defined().map(|module| module.name).filter(|name| !name.is_exact()).collect(),
            namespaces,
        }
    }

    /// The declared packages and the listed libraries that are named like the module.
    fn packages_of(&self, module: Ustr) -> Vec<&'static str> {
        let unread = self.program.unread_libraries.iter().chain(&self.program.third_parties);
        // A fork of a known package may have other modules.
        let forked = packages().iter().map(|package| package.name).filter(|name| module == *name).take(1);
        unread.map(Ustr::as_str).filter(|package| is_package_of(package, &module)).chain(forked).collect()
    }

    /// Whether a library that we could not read has any of the module's words in its URL.
    fn may_be_in_library(&self, module: Ustr) -> bool {
        let lower = module.to_lowercase();
        let words = || lower.split(|c: char| !c.is_alphanumeric()).filter(|word| word.len() > 3);
        self.program.unread_libraries.iter().any(|url| words().any(|word| url.to_lowercase().contains(word)))
    }

    /// A syntax error may have cost a definition, or the import of one.
    fn may_be_defined_unseen(&self, app: &App, module: Ustr) -> bool {
        let is_slip = || app.misspelled_module(self, module).is_some_and(|near| near.likeness == Likeness::Slip);
        let damaged = &self.program.damaged;
        self.unfollowed.contains(&module)
            || !damaged.is_empty()
                && (damaged.iter().any(|(_, text)| text.as_ref().is_none_or(|text| text.contains(module.as_str())))
                    || !is_slip())
    }

    fn is_in_own_family(&self, module: Name) -> bool {
        let members = module.text.split_once('.').and_then(|(namespace, _)| self.namespaces.get(&namespace.into()));
        members.is_some_and(|&members| members >= FEWEST_MEMBERS)
            && !may_be_generated(&module.text)
            && !module.is_for_templates()
    }
}

impl App {
    pub(super) fn weigh_absent_modules(&mut self, sources: &Sources) {
        let program = self.program.clone();
        let mut absent = self.replay.absent.clone();
        absent.retain(|(name, _)| !self.workspace.declared_modules.has(name.text));
        let early_getters = if self.kind == AppKind::Started { &program.early_getters[..] } else { &[] };
        if !absent.is_empty() || !early_getters.is_empty() {
            let (known, mut seen) = (Known::new(self, &program, sources), UstrSet::default());
            for (name, by) in absent {
                let missing_at = name.at.filter(|_| self.is_missing_requirement(&known, name, by));
                match missing_at {
                    Some(at) => self.report_module(&known, name, at, None),
                    None if self.kind != AppKind::Specs && name.is_exact() => self.add_unread_module(&known, name),
                    None => {}
                }
                // A build writes such a module, unless a package has it.
                let is_inert = name.is_for_templates() && known.packages_of(name.text).is_empty();
                if !is_inert && seen.insert(name.text) && self.kind != AppKind::Specs {
                    self.open_module(&known, name, missing_at.is_some());
                }
            }
            early_getters.iter().for_each(|&name| self.weigh_early_getter(&known, name));
        }
        self.replay.doubts.extend(program.gaps.iter().map(|gap| match *gap {
            Gap::Script(url) => Doubt::UnreadScript(url),
            Gap::Escape(at) => Doubt::Escaped(at),
        }));
    }

    fn add_unread_module(&mut self, known: &Known, name: Name) {
        let near = self.misspelled_module(known, name.text);
        let near = near.filter(|it| it.likeness >= Likeness::Variant && self.workspace.modules.contains_key(&it.meant));
        self.suspected_modules.extend(near.map(|near| (name, near.meant)));
        self.unread_modules.push(name);
    }

    /// Notes what an absent module may register.
    fn open_module(&mut self, known: &Known, name: Name, is_reported: bool) {
        let packages = if name.is_exact() { known.packages_of(name.text) } else { Vec::new() };
        let is_kin = |name: &str| self.family().is_kin(name);
        let is_third_party = !packages.is_empty()
            && !may_be_generated(&name.text)
            && !is_kin(&name.text)
            && !packages.iter().any(|package| is_kin(package));
        let first_word = |name: &str| telling_words(name).next();
        let has_namesake = known.program.third_parties.iter().any(|it| first_word(it) == first_word(&name.text));
        let is_data = packages.is_empty() && holds_only_data(&name.text) && !has_namesake;
        let theme = Theme::of(packages.into_iter().chain([name.text.as_str()]));
        let reach = match () {
            // One fault gives one error, and not another for each name in the module and in those that it requires.
            _ if is_reported => Reach::Host,
            _ if self.is_closed() => return,
            _ if is_data => Reach::Data,
            _ if is_third_party => Reach::Stranger(theme),
            _ => Reach::Unfamiliar(theme),
        };
        self.replay.doubts.push(Doubt::UnreadModule(name));
        self.openings.push(Opening { doubt: Doubt::UnreadModule(name), reach });
    }

    fn weigh_early_getter(&mut self, known: &Known, name: Name) {
        let program = known.program;
        let later = program.module_by_name.get(&name.text).map(|&id| &program[id]).filter(|module| module.is_defined);
        let is_wrong = match later {
            _ if known.may_be_defined_unseen(self, name.text) => false,
            Some(later) => later.is_own && !known.may_be_in_library(name.text) && program.gaps.is_empty(),
            None => !self.workspace.declared_modules.has(name.text) && self.is_surely_absent(known, name, false),
        };
        if let Some(at) = name.at.filter(|_| is_wrong) {
            self.report_module(known, name, at, later.and_then(|later| later.name.at));
        }
    }

    fn is_missing_requirement(&self, known: &Known, name: Name, by: Option<ModuleId>) -> bool {
        let by = by.map(|by| &known.program[by]);
        let is_judged_here = match self.kind {
            AppKind::Started => true,
            AppKind::Unhosted => {
                let is_in_an_app = by.and_then(|by| by.name.at).is_some_and(|at| self.replay.skipped.contains(&at));
                !is_in_an_app && (!self.is_dead_code || self.is_closed())
            }
            AppKind::Specs => false,
        };
        let is_gentle = self.kind == AppKind::Unhosted || by.is_some_and(|by| by.has_optional_requires);
        is_judged_here
            && name.is_exact()
            && by.is_none_or(|by| by.is_own)
            && !known.may_be_defined_unseen(self, name.text)
            && self.is_surely_absent(known, name, is_gentle)
    }

    /// With `is_gentle`, a host may define the module, or it is required only under a condition.
    fn is_surely_absent(&self, known: &Known, name: Name, is_gentle: bool) -> bool {
        let program = known.program;
        let is_elsewhere = self.workspace.modules.contains_key(&name.text);
        if self.is_closed() && !(is_gentle && is_elsewhere) {
            return true;
        }
        let misspelling = self.misspelled_module(known, name.text);
        let is_spelled_out = |pattern: &Name| pattern.text != Name::ANY && pattern.may_be(&name.text);
        if misspelling.is_some_and(|near| near.likeness == Likeness::Slip) {
            return !known.computed.iter().any(is_spelled_out);
        }
        if is_gentle || known.may_be_in_library(name.text) || known.computed.iter().any(|it| it.may_be(&name.text)) {
            return false;
        }
        let is_written_here = name.at.is_some_and(|at| known.sources.get(at.file).role.is_judged());
        let is_left_out =
            is_written_here && self.workspace.modules.get(&name.text).is_some_and(|at| program.leaves_out(at.file));
        let is_own = misspelling.is_some_and(|near| self.is_other_spelling(known, name.text, near))
            || program.is_listed && known.is_in_own_family(name) && known.packages_of(name.text).is_empty();
        !program.may_define_more || is_left_out || program.gaps.is_empty() && is_own
    }

    fn misspelled_module(&self, known: &Known, name: Ustr) -> Option<NearMiss> {
        let meant = known.names.miss(&name)?;
        let exists = self.workspace.modules.contains_key(&name)
            || packages().iter().any(|package| package.module_names.contains(&name.as_str()));
        let near = (!exists && known.packages_of(name).is_empty()).then(|| self.weigh_near_miss(&name, meant))?;
        let urls =
            known.program.gaps.iter().filter_map(|gap| if let Gap::Script(url) = gap { Some(url) } else { None });
        let scripts = Theme::of(urls.chain(&known.program.unread_libraries).map(Ustr::as_str));
        (!near.odd_word.is_some_and(|word| scripts.accounts_for(&word))).then_some(near)
    }

    /// Whether the name is a variant of one of the workspace's modules, or close to one that nothing requires.
    fn is_other_spelling(&self, known: &Known, name: Ustr, NearMiss { meant, likeness, .. }: NearMiss) -> bool {
        let is_orphaned_twin =
            !known.required.contains(&meant) && strsim::osa_distance(&meant.to_lowercase(), &name.to_lowercase()) <= 1;
        self.workspace.modules.contains_key(&meant) && (likeness == Likeness::Variant || is_orphaned_twin)
    }

    fn report_module(&mut self, known: &Known, name: Name, at: Loc, defined_later: Option<Loc>) {
        let defined_at = defined_later.or_else(|| self.workspace.modules.get(&name.text).copied());
        let package = packages()
            .iter()
            .find(|package| package.module_names.contains(&name.text.as_str()))
            .map(|package| package.name);
        let near_miss = known.names.miss(&name.text).filter(|_| defined_at.is_none() && package.is_none());
        self.faults.push(Fault {
            kind: FaultKind::UnknownModule { defined_at, is_loaded_later: defined_later.is_some(), package, near_miss },
            at,
            name: Some(name.text),
            message: unknown_module_message(&name.to_string()),
        });
    }
}

pub fn unknown_module_message(name: &str) -> String {
    format!(
        "Module '{name}' is not available! You either misspelled the module name or forgot to load it. \
         If registering a module ensure that you specify the dependencies as the second argument."
    )
}
