//! Judges the injections of specs. Each has its own injector: `ng`, `ngMock` and what its suites load.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap};

use super::app::{App, Cause, Injected, Injection, InjectionKind, Missing, Phase, Target, Verdict, Weight};
use super::doubt::Doubt;
use super::load::Invocation;
use crate::model::{
    Annotation, Effect, InjectableId, Locals, LookupKind, ModuleId, Name, Program, Recipe, RegistrationId, Suite,
    SuiteId, Timing,
};

/// The modules of one spec's injector.
#[derive(Default)]
struct Loaded {
    modules: FxHashSet<ModuleId>,
    unread: Option<Name>,
    /// No `module` call was seen, so one that we could not follow is likely.
    is_bare: bool,
}

struct Scene<'a> {
    loaded: &'a Loaded,
    /// The mocks of the suite and of those around it.
    mocks: Vec<&'a UstrMap<RegistrationId>>,
}

impl App {
    pub(super) fn judge_specs(&mut self) {
        let program = self.program.clone();
        let mocks: Vec<_> = program.suites.iter().map(|suite| mocks_of(&program, suite)).collect();
        let mut closures: FxHashMap<Vec<Ustr>, Rc<Loaded>> = FxHashMap::default();
        // Mocks and fixtures may be loaded with any modules, and called with any locals.
        let everything = Loaded { is_bare: true, ..Loaded::default() };
        let anywhere = Scene { loaded: &everything, mocks: mocks.iter().take(1).collect() };
        let loaded = self.replay.calls.iter().map(|call| (call.injectable, call.phase));
        let added = program
            .suites
            .iter()
            .flat_map(|suite| &suite.registrations)
            .filter_map(|&id| Some((program[id].injectable?, Phase::Run)));
        let fixtures: Vec<_> = loaded.chain(added).filter(|&(id, _)| program[id].is_for_tests).collect();
        for (id, phase) in fixtures {
            let locals = Locals {
                is_open: true,
                ..Locals::built_in(&["$scope", "$element", "$attrs", "$transclude", "$delegate"])
            };
            self.judge_spec(&anywhere, id, phase, locals, false, &mut Vec::new());
        }
        for (suite, id) in
            program.suites.iter().zip(0..).filter(|(suite, _)| !suite.specs.is_empty() || !suite.configs.is_empty())
        {
            let chain: Vec<_> = std::iter::successors(Some(SuiteId(id)), |&id| program[id].parent).collect();
            let names: Vec<_> = chain.iter().flat_map(|&id| &program[id].modules).collect();
            let loaded = closures
                .entry(names.iter().map(|name| name.text).collect())
                .or_insert_with(|| Rc::new(closure(&program, &names)))
                .clone();
            let scene = Scene { loaded: &loaded, mocks: chain.iter().map(|id| &mocks[id.0 as usize]).collect() };
            // A hook also runs for the suites inside its own, with their modules and mocks.
            let is_exact = suite.is_leaf && !loaded.is_bare;
            let configs = suite.configs.iter().map(|&config| (config, Phase::Config, Locals::default()));
            let mut pending: Vec<_> =
                configs.chain(suite.specs.iter().map(|&spec| (spec, Phase::Run, Locals::default()))).collect();
            while let Some((injectable, phase, locals)) = pending.pop() {
                self.judge_spec(&scene, injectable, phase, locals, is_exact, &mut pending);
            }
        }
    }

    fn judge_spec(
        &mut self,
        scene: &Scene,
        id: InjectableId,
        phase: Phase,
        locals: Locals,
        is_exact: bool,
        pending: &mut Vec<(InjectableId, Phase, Locals)>,
    ) {
        let program = self.program.clone();
        let injectable = &program[id];
        let parameters = injectable
            .tokens
            .iter()
            .zip(0..)
            .map(|(&token, index)| (token, InjectionKind::Parameter(index), locals.is_open));
        let mut asked: Vec<_> = parameters.collect();
        for effect in &injectable.effects {
            match *effect {
                Effect::Lookup { name, kind, timing } => {
                    asked.push((
                        name,
                        if kind == LookupKind::Filter { InjectionKind::Filter } else { InjectionKind::Lookup },
                        timing == Timing::Guarded,
                    ));
                }
                Effect::Invoke { injectable, ref locals, .. } => {
                    pending.push((injectable, Phase::Run, Locals { is_open: true, ..locals.clone() }))
                }
                Effect::Register { registration, .. } => {
                    let open = Locals { is_open: true, ..Locals::built_in(&["$delegate", "$scope"]) };
                    pending.extend(program[registration].injectable.map(|mock| (mock, Phase::Run, open)));
                }
                Effect::View(view) => self.views.push(view),
            }
        }
        for (token, kind, is_guarded) in asked {
            let excuse = (is_guarded || injectable.annotation == Annotation::Unknown).then_some(Doubt::Guarded);
            let call = Invocation { excuse, moment: u32::MAX, ..self.invocation(id, None, phase) };
            let verdict = match locals.names.iter().find(|local| local.text == token.text) {
                Some(&local) => Verdict::Resolved(Target::Local(local)),
                None => self.judge_in_spec(scene, &call, token, kind == InjectionKind::Filter, is_exact),
            };
            self.injections.push(Injection {
                token,
                kind,
                injectable: Some(id),
                owner: None,
                module: None,
                phase,
                verdict,
                weight: Weight::Full,
            });
        }
        self.injectables.push(Injected { id, phase, locals: locals.names, has_unknown_locals: false });
    }

    fn judge_in_spec(&self, scene: &Scene, call: &Invocation, token: Name, is_filter: bool, is_exact: bool) -> Verdict {
        let program = &self.program;
        let provided = token.text.strip_suffix("Provider").map(Ustr::from).filter(|_| call.phase == Phase::Config);
        let key = if is_filter { Recipe::Filter.key(token.text) } else { provided.unwrap_or(token.text) };
        let found = |id| Verdict::Resolved(if provided.is_some() { Target::Provider(id) } else { Target::Service(id) });
        if let Some(&mock) = scene.mocks.iter().find_map(|mocks| mocks.get(&key)) {
            return found(mock);
        }
        let all: Vec<_> = self
            .registry
            .by_key
            .get(&key)
            .into_iter()
            .flatten()
            .copied()
            .filter(|&id| program[id].recipe != Recipe::Controller)
            .collect();
        let is_loaded =
            |id: &RegistrationId| program[*id].module.is_some_and(|module| scene.loaded.modules.contains(&module));
        let winner = self.services.get(&key).map(|service| service.winner);
        if let Some(id) = winner.filter(is_loaded).or_else(|| all.iter().copied().rfind(is_loaded)) {
            return found(id);
        }
        let doubt = scene
            .loaded
            .unread
            .map(Doubt::UnreadModule)
            .or(scene.loaded.is_bare.then_some(Doubt::NoHost))
            .or(call.excuse.clone());
        let own = winner.filter(|&id| program[id].name.at.is_some() && all.iter().all(|&id| !program[id].is_for_tests));
        match (own.and_then(|id| Some((program[id].module?, program[id].name.at))), winner.or(all.first().copied())) {
            (Some((module, at)), _)
                if is_exact && doubt.is_none() && program.damaged.is_empty() && self.replay.doubts.is_empty() =>
            {
                let message = format!(
                    "Unknown provider: {key}Provider{}",
                    if provided.is_some() { String::new() } else { format!(" <- {key}") }
                );
                Verdict::Unknown(Box::new(Missing {
                    message,
                    cause: Cause::NotRequired { module: program[module].name.text, at },
                }))
            }
            (_, Some(id)) => found(id),
            _ => self.judge_name(&Invocation { excuse: doubt, ..call.clone() }, token, is_filter),
        }
    }
}

fn mocks_of(program: &Program, suite: &Suite) -> UstrMap<RegistrationId> {
    let effects = suite.configs.iter().flat_map(|&config| &program[config].effects);
    let provided =
        effects.filter_map(
            |effect| if let Effect::Register { registration, .. } = effect { Some(*registration) } else { None },
        );
    let services = suite
        .registrations
        .iter()
        .copied()
        .chain(provided)
        .filter(|&id| !matches!(program[id].recipe, Recipe::Decorator | Recipe::Controller));
    services.map(|id| (program[id].key, id)).collect()
}

fn closure(program: &Program, names: &[&Name]) -> Loaded {
    let mut loaded = Loaded { is_bare: names.is_empty(), ..Loaded::default() };
    let mut pending: Vec<_> = names.iter().map(|&&name| name).chain(["ng", "ngMock"].map(Name::built_in)).collect();
    while let Some(name) = pending.pop() {
        let module = program.module_by_name.get(&name.text).copied().filter(|_| name.is_exact());
        if module.is_none_or(|module| !program[module].is_defined) && !name.is_for_templates() {
            loaded.unread = Some(name);
        }
        pending.extend(
            module
                .filter(|&module| loaded.modules.insert(module))
                .into_iter()
                .flat_map(|module| &program[module].requires),
        );
    }
    loaded
}
