//! Every registration that exists, loaded or not.

use std::sync::Arc;

use dashmap::DashMap;
use rayon::prelude::*;
use ustr::{Ustr, UstrMap, UstrSet};

use crate::model::{Program, Recipe, RegistrationId};
use crate::sources::{FileId, Loc};

/// A registration's name and its module's.
type Registered = (Loc, Option<Ustr>);

/// Every registration of one program, loaded or not.
pub struct Registry {
    pub by_key: UstrMap<Vec<RegistrationId>>,
    /// The locals that any view passes.
    pub local_names: UstrSet,
    /// The answers of `App::damage`, which searches text.
    pub damaged_holders: DashMap<(Ustr, bool), Option<FileId>>,
    /// By the name and the size of the app that asks; one name is often injected many times.
    pub near_misses: DashMap<(Ustr, Ustr, usize, u8), Option<Ustr>>,
}

/// What the user's code defines in any program.
#[derive(Clone, Default)]
pub struct Everywhere {
    pub modules: UstrMap<Loc>,
    /// By key and whether it is a controller.
    pub registrations: rustc_hash::FxHashMap<(Ustr, bool), Vec<Registered>>,
}

impl Everywhere {
    pub fn new(programs: &[Arc<Program>]) -> Self {
        let mut everywhere = Self::default();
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
            Arc::new(Self { by_key, local_names, damaged_holders: DashMap::new(), near_misses: DashMap::new() })
        };
        programs.par_iter().map(index).collect()
    }
}
