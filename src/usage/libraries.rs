//! Third-party modules as pieces. One is in use when a name that it registers is, or when loading it has an effect.

use ustr::{Ustr, UstrSet};

use super::graph::{Guess, Kind, Piece, PieceId};
use super::links::Links;
use super::pieces::Pieces;
use crate::libraries::package_of;
use crate::model::{Module, Name, Program, Recipe, Registration};
use crate::semantics::words::Senses;

/// Modules that another asks the injector for if they are there, each with that other.
const OPTIONAL: [(&str, &str); 2] = [("ngSanitize", "ng"), ("ngCookies", "pascalprecht.translate")];

impl Pieces<'_> {
    pub fn add_library(&mut self, program: &Program, required: Name) {
        let Some(at) = required.at.filter(|&at| self.is_own(at)) else { return };
        let is_library = |module: &&Module| module.is_defined && !module.is_own && module.name.text != "ng";
        let module = program.module_by_name.get(&required.text).map(|&id| &program[id]).filter(is_library);
        if module.is_none() || self.modules.contains_key(&required.text) {
            return;
        }
        let place = self.sources().name_place(at);
        let piece = *self
            .libraries
            .entry(required.text)
            .or_insert_with(|| self.graph.add(Piece::new(Kind::Library, required.text, place)));
        if self.graph[piece].place != place {
            return;
        }
        for registration in registrations(program, &with_requires(program, required.text)) {
            let Registration { recipe, name, key, .. } = *registration;
            self.names.add_registration(recipe, name.text, key, piece);
        }
    }
}

pub fn add_edges(pieces: &Pieces, program: &Program, links: &mut Links) {
    let core = program.module_by_name.get(&"ng".into()).map(|&id| &program[id]);
    let core: UstrSet = registrations(program, core.as_slice()).map(|registration| registration.key).collect();
    for (&name, &library) in &pieces.libraries {
        let modules = with_requires(program, name);
        let all = || registrations(program, &modules);
        let keys: UstrSet = all().map(|registration| registration.key).collect();
        // It may rely on a library that it does not require.
        let functions = all().flat_map(|it| it.injectable.into_iter().chain(it.constructor));
        for token in functions.flat_map(|id| &program[id].tokens).filter(|token| !keys.contains(&token.text)) {
            pieces.names.exactly(token.text, Senses::SERVICE).for_each(|other| links.certain(library, other, None));
        }

        let changes_angularjs =
            |it: &Registration| matches!(it.recipe, Recipe::Decorator | Recipe::Animation) || core.contains(&it.key);
        let is_asked_for =
            OPTIONAL.iter().any(|&(optional, by)| name == optional && program.module_by_name.contains_key(&by.into()));
        // One that registers nothing is there for its blocks, as a module of templates is.
        let has_only_blocks = !modules.is_empty() && keys.is_empty();
        if is_asked_for || has_only_blocks || all().any(changes_angularjs) {
            links.certain(PieceId::START, library, None);
        } else if modules.iter().any(|module| may_act_on_load(module)) {
            links.guessed(PieceId::START, library, Guess::ActsOnLoad, None);
        }
    }
}

fn may_act_on_load(module: &Module) -> bool {
    match module.package {
        // Its run block only starts the routes, which code cannot add without naming its provider.
        Some(_) if module.name.text == "ngRoute" => false,
        Some(release) => !package_of(release).is_some_and(|package| package.is_passive(&module.name.text)),
        None => !module.is_defined || !module.run_blocks.is_empty() || !module.config_blocks.is_empty(),
    }
}

fn registrations<'a>(program: &'a Program, modules: &[&Module]) -> impl Iterator<Item = &'a Registration> {
    modules.iter().flat_map(|module| &module.invoke_queue).map(|&id| &program[id])
}

/// A library's module and all that loading it loads, but for `ng`.
fn with_requires(program: &Program, name: Ustr) -> Vec<&Module> {
    let (mut modules, mut pending, mut seen) = (Vec::new(), vec![name], UstrSet::default());
    while let Some(name) = pending.pop() {
        if let Some(&id) = program.module_by_name.get(&name).filter(|_| name != "ng" && seen.insert(name)) {
            pending.extend(program[id].requires.iter().map(|required| required.text));
            modules.push(&program[id]);
        }
    }
    modules
}
