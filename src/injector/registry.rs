//! Every registration that exists, loaded or not.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use ustr::{Ustr, UstrMap, UstrSet};

use super::clues::Clues;
use super::declared::Declared;
use crate::guesses::lower_words;
use crate::model::{Name, Program, Recipe, RegistrationId};
use crate::sources::{Loc, Sources};

/// A registration's name and its module's.
type Registered = (Loc, Option<Ustr>);

/// Every registration of one program, loaded or not.
pub struct Registry {
    pub by_key: UstrMap<Vec<RegistrationId>>,
    /// The locals that any view passes.
    pub local_names: UstrSet,
}

/// What the user's code defines in any program, and what the configuration adds.
pub struct Everywhere {
    pub modules: UstrMap<Loc>,
    /// By key and whether it is a controller.
    pub registrations: rustc_hash::FxHashMap<(Ustr, bool), Vec<Registered>>,
    /// The keys of constants.
    pub constants: UstrSet,
    /// There are apps, and each names all the modules that it loads. Any other module is then dead code.
    pub are_apps_explicit: bool,
    pub declared_modules: Declared,
    pub declared_names: Declared,
    pub declared_locals: Declared,
    /// Nothing comes from outside but what is declared.
    pub is_complete: bool,
    pub clues: Clues,
    words: OnceLock<UstrSet>,
}

impl Everywhere {
    /// The words of the names of modules and registrations, in lower case.
    pub fn words(&self) -> &UstrSet {
        let names = self.modules.keys().chain(self.registrations.keys().map(|(key, _)| key));
        self.words.get_or_init(|| names.flat_map(|name| lower_words(name)).collect())
    }

    pub fn new(programs: &[Arc<Program>], sources: &Sources) -> Self {
        let external = &sources.config.external;
        let started = || programs.iter().filter(|program| !program.starts.is_empty());
        let mut everywhere = Self {
            modules: Default::default(),
            registrations: Default::default(),
            constants: Default::default(),
            are_apps_explicit: started().next().is_some() && !started().any(|it| loads_by_computed_name(it)),
            declared_modules: Declared::new(&external.modules),
            declared_names: Declared::new(&external.names),
            declared_locals: Declared::new(&external.locals),
            is_complete: external.complete,
            clues: Clues::new(sources),
            words: OnceLock::new(),
        };
        for program in programs {
            for module in program.modules.iter().filter(|module| module.is_own) {
                everywhere.modules.extend(
                    module
                        .name
                        .at
                        .filter(|_| !everywhere.modules.contains_key(&module.name.text))
                        .map(|at| (module.name.text, at)),
                );
            }
            for registration in
                program.registrations.iter().filter(|r| !r.is_for_tests && r.recipe != Recipe::Decorator)
            {
                if let Some(at) = registration.name.at.filter(|at| program.judged.contains(&at.file)) {
                    everywhere.constants.extend((registration.recipe == Recipe::Constant).then_some(registration.key));
                    let places = everywhere
                        .registrations
                        .entry((registration.key, registration.recipe == Recipe::Controller))
                        .or_default();
                    let module = registration.module.map(|module| program[module].name.text);
                    places.extend((places.len() < 8 && !places.contains(&(at, module))).then_some((at, module)));
                }
            }
        }
        everywhere
    }
}

fn loads_by_computed_name(program: &Program) -> bool {
    let required = program.modules.iter().filter(|module| module.is_own).flat_map(|module| &module.requires);
    let is_written_here = |name: &Name| name.at.is_some_and(|at| program.judged.contains(&at.file));
    required.chain(program.lazy_names.iter().flatten()).any(|name| name.text == Name::ANY && is_written_here(name))
}

impl Registry {
    pub fn of_each(programs: &[Arc<Program>]) -> Vec<Arc<Self>> {
        let index = |program: &Arc<Program>| {
            let mut by_key: UstrMap<Vec<_>> = UstrMap::default();
            for (registration, id) in
                program.registrations.iter().zip(0..).filter(|(r, _)| r.recipe != Recipe::Decorator)
            {
                by_key.entry(registration.key).or_default().push(RegistrationId(id));
            }
            let local_names = program
                .views
                .iter()
                .filter(|view| !view.is_for_tests)
                .flat_map(|view| &view.locals.names)
                .map(|name| name.text)
                .collect();
            Arc::new(Self { by_key, local_names })
        };
        programs.par_iter().map(index).collect()
    }
}
