//! Loads an app's modules in AngularJS's order and replays their queues.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap};

use super::app::{App, AppKind, Phase, Service};
use super::doubt::Doubt;
use super::registry::{Everywhere, Registry};
use crate::model::{
    ConfigBlock, Effect, InjectableId, Locals, Module, ModuleId, Name, Program, Recipe, Registration, RegistrationId,
    Start, Timing, ViewId,
};
use crate::sources::{Loc, Sources};

/// A call that the injector makes.
#[derive(Clone)]
pub struct Invocation {
    pub injectable: InjectableId,
    pub module: Option<ModuleId>,
    pub phase: Phase,
    /// How many steps of loading come before it.
    pub moment: u32,
    pub locals: Locals,
    /// It also gets the resolves of this state.
    pub state: Option<ViewId>,
    /// The service being built meanwhile, which AngularJS names in its message.
    pub building: Option<Ustr>,
    /// Why a missing name is no error here.
    pub excuse: Option<Doubt>,
    /// Its registration lost to another, so it never runs.
    pub is_lost: bool,
    /// Another app judges it.
    pub is_skipped: bool,
}

/// What loading leaves for judging.
#[derive(Clone, Default)]
pub struct Replay {
    pub calls: Vec<Invocation>,
    /// When each name of the provider injector first appeared.
    pub since: UstrMap<u32>,
    /// When config blocks look names up.
    pub lookup_moments: FxHashMap<Name, u32>,
    /// Each decorator, with its module and when it was applied.
    pub decorations: Vec<(RegistrationId, Option<ModuleId>, u32)>,
    /// Requires that name no defined module, with the module that has each.
    pub absent: Vec<(Name, Option<ModuleId>)>,
    /// Everything that the loaded modules register.
    pub registrations: Vec<RegistrationId>,
    /// Registrations that only supply their names: they may or may not be loaded.
    pub borrowed: FxHashSet<RegistrationId>,
    pub skipped: FxHashSet<Loc>,
    pub doubts: Vec<Doubt>,
    /// How many modules were loaded before a lazy loader added any.
    pub eager_modules: usize,
    pub(super) moment: u32,
    pub(super) visited: FxHashSet<ModuleId>,
    /// Calls whose effects after the config phase have not been looked at.
    pub next_call: usize,
    pub late: VecDeque<RegistrationId>,
}

impl App {
    pub(super) fn load(
        program: &Arc<Program>,
        (registry, workspace, sources): (&Arc<Registry>, &Arc<Everywhere>, &Sources),
        kind: AppKind,
        start: &Start,
        skipped: FxHashSet<Loc>,
    ) -> Self {
        let is_own = |root: &&Name| program.module_by_name.get(&root.text).is_some_and(|&id| program[id].is_own);
        let named_after = start.roots.iter().find(is_own).or(start.roots.iter().find(|root| root.text != "ng"));
        let mut app = App {
            name: named_after.map_or("ng".into(), |root| root.to_string().into()),
            kind,
            program: program.clone(),
            page: start.page,
            is_strict: start.is_strict,
            roots: start.roots.clone(),
            modules: Vec::new(),
            required_by: Default::default(),
            unread_modules: Vec::new(),
            services: Default::default(),
            providers: Default::default(),
            controllers: Default::default(),
            directives: Default::default(),
            views: Vec::new(),
            injectables: Default::default(),
            injections: Vec::new(),
            faults: Vec::new(),
            is_dead_code: kind == AppKind::Unhosted && workspace.are_apps_explicit,
            suspected_modules: Vec::new(),
            globals: Default::default(),
            openings: Vec::new(),
            indexes: Default::default(),
            registry: registry.clone(),
            workspace: workspace.clone(),
            replay: Replay { skipped, ..Replay::default() },
        };
        for &root in [Name::built_in("ng")].iter().chain(&start.roots) {
            app.require(program, root, None);
        }
        start.configs.iter().for_each(|&config| app.run_config(program, config, None, None));
        app.replay.eager_modules = app.modules.len();
        app.load_lazily(program);
        app.run_phase(program);
        app.borrow_names(program);
        app.weigh_absent_modules(sources);
        app.gather_openings(sources);
        app
    }

    fn require(&mut self, program: &Program, name: Name, by: Option<ModuleId>) {
        // A name of which no part is known could be any module's, unless it was taken from that module.
        let is_telling = name.text != Name::ANY || name.at.is_none();
        let found = program.module_by_name.get(&name.text).copied().filter(|_| is_telling);
        if found.is_none_or(|id| !program[id].is_defined) {
            self.replay.absent.push((name, by));
        }
        let Some(id) = found.filter(|&id| self.replay.visited.insert(id)) else { return };
        self.required_by.extend(by.map(|by| (id, by)));
        let module = &program[id];
        let mut configs = module.inline_configs.iter().peekable();
        for index in 0..=module.requires.len() {
            while let Some(&(_, config)) =
                configs.next_if(|(before, _)| *before <= index || index == module.requires.len())
            {
                self.run_config(program, config, Some(id), None);
            }
            if let Some(&required) = module.requires.get(index) {
                crate::stack::with_room(|| self.require(program, required, Some(id)));
            }
        }
        self.modules.push(id);
        module.invoke_queue.iter().for_each(|&registration| self.register(program, registration));
        for block in &module.config_blocks {
            match *block {
                ConfigBlock::Function(config) => self.run_config(program, config, Some(id), None),
                ConfigBlock::Decorator(decorator) => self.register(program, decorator),
            }
        }
    }

    /// Loads the modules that a lazy loader is asked for by name.
    fn load_lazily(&mut self, program: &Program) {
        for name in program.lazy_names.iter().flatten().filter(|_| self.kind == AppKind::Started).collect::<Vec<_>>() {
            if program.module_by_name.get(&name.text).is_some_and(|&module| program[module].is_defined) {
                self.require(program, Name { at: None, ..*name }, None);
            }
        }
    }

    pub(super) fn invocation(&self, injectable: InjectableId, module: Option<ModuleId>, phase: Phase) -> Invocation {
        let called = &self.program[injectable];
        let places = [called.at, called.owner.and_then(|owner| self.program[owner].name.at)];
        Invocation {
            injectable,
            module,
            phase,
            moment: self.replay.moment,
            locals: Locals::default(),
            state: None,
            building: None,
            excuse: None,
            is_lost: false,
            is_skipped: places.iter().flatten().any(|at| self.replay.skipped.contains(at)),
        }
    }

    fn run_config(
        &mut self,
        program: &Program,
        injectable: InjectableId,
        module: Option<ModuleId>,
        locals: Option<(&Locals, Timing)>,
    ) {
        let mut call = self.invocation(injectable, module, Phase::Config);
        if let Some((locals, timing)) = locals {
            (call.locals, call.excuse) = (locals.clone(), (timing == Timing::Guarded).then_some(Doubt::Guarded));
        }
        self.replay.calls.push(call);
        for effect in &program[injectable].effects {
            crate::stack::with_room(|| match effect {
                Effect::Register { registration, timing: Timing::Now | Timing::Guarded } => {
                    self.register(program, *registration)
                }
                Effect::Invoke { injectable, locals, timing, is_config: true, .. } => {
                    self.run_config(program, *injectable, module, Some((locals, *timing)));
                }
                Effect::Lookup { name, timing: Timing::Now, .. } => {
                    let Replay { lookup_moments, moment, .. } = &mut self.replay;
                    lookup_moments.entry(*name).or_insert(*moment);
                }
                _ => {}
            });
        }
    }

    pub(super) fn register(&mut self, program: &Program, id: RegistrationId) {
        let registration = &program[id];
        if let Some(constructor) = registration.constructor {
            self.run_config(program, constructor, registration.module, None);
        }
        self.replay.registrations.push(id);
        self.replay.moment += 1;
        if registration.recipe == Recipe::Decorator {
            let Replay { decorations, moment, .. } = &mut self.replay;
            decorations.push((id, registration.module, *moment));
            let is_provided = self.providers.contains_key(&provider_name(registration.key));
            if let Some(service) = self.services.get_mut(&registration.key).filter(|_| is_provided) {
                service.decorators.push(id);
            }
        } else if !registration.name.is_exact() {
            self.replay.doubts.push(Doubt::ComputedRegistration(Name { text: registration.key, ..registration.name }));
        } else {
            self.bind(program, id);
        }
    }

    fn bind(&mut self, program: &Program, id: RegistrationId) {
        let Registration { recipe, key, name, .. } = program[id];
        let is_directive = matches!(recipe, Recipe::Directive | Recipe::Component);
        if is_directive {
            self.directives.entry(name.text).or_default().push(id);
        }
        if recipe != Recipe::Controller {
            let provided = if recipe == Recipe::Constant { key } else { provider_name(key) };
            self.providers.insert(provided, id);
            let Replay { since, moment, .. } = &mut self.replay;
            since.entry(provided).or_insert(*moment);
        }
        let table = if recipe == Recipe::Controller { &mut self.controllers } else { &mut self.services };
        let service = table.entry(key).or_insert(Service { winner: id, losers: Vec::new(), decorators: Vec::new() });
        let holder = program[service.winner].recipe;
        if service.winner == id || is_directive && matches!(holder, Recipe::Directive | Recipe::Component) {
            return;
        }
        let is_copy = |id: RegistrationId| program[id].name.at.is_some_and(|at| program.copies.contains(&at.file));
        if holder == Recipe::Constant && recipe != Recipe::Constant
            || is_copy(id) && !is_copy(service.winner) && program[id].module == program[service.winner].module
        {
            service.losers.push(id);
        } else {
            service.losers.push(std::mem::replace(&mut service.winner, id));
            service.decorators.clear();
        }
    }

    /// Whether we know that `first` is registered before `second`, and that both are.
    pub(super) fn is_order_known(&self, first: RegistrationId, second: RegistrationId) -> bool {
        let (first, second) = (&self.program[first], &self.program[second]);
        let is_one_file = first.name.at.map(|at| at.file) == second.name.at.map(|at| at.file);
        let is_placed = match first.module == second.module {
            true => self.program.is_ordered || is_one_file,
            false => self.kind == AppKind::Started,
        };
        is_placed && !first.is_conditional && !second.is_conditional
    }

    /// Lets a registration supply its name, unless something else does.
    pub(super) fn borrow(&mut self, program: &Program, id: RegistrationId) {
        let registration = &program[id];
        let table = if registration.recipe == Recipe::Controller { &self.controllers } else { &self.services };
        if !registration.name.is_exact() {
            self.replay.doubts.push(Doubt::ComputedRegistration(Name { text: registration.key, ..registration.name }));
        } else if registration.recipe != Recipe::Decorator && !table.contains_key(&registration.key) {
            let moment = std::mem::take(&mut self.replay.moment);
            self.bind(program, id);
            self.replay.moment = moment;
            self.replay.borrowed.insert(id);
        }
    }

    /// Modules that may be loaded, under a computed name, lazily or by a host, supply their names.
    fn borrow_names(&mut self, program: &Program) {
        let absent: Vec<_> = self.replay.absent.iter().map(|(name, _)| *name).collect();
        let computed: Vec<_> = absent.iter().filter(|name| !name.is_exact()).collect();
        let may_be_required = |module: &Module| match module.name.is_exact() {
            true => computed.iter().any(|name| name.may_be(&module.name.text)),
            false => module.is_defined && absent.iter().any(|name| !name.is_exact() || module.name.may_be(&name.text)),
        };
        let takes_all = self.kind == AppKind::Unhosted || program.lazy_names.is_some();
        let is_for_tests =
            |module: &Module| module.name.text.starts_with("ngMock") || module.name.text == "ngAnimateMock";
        let candidates = program.modules.iter().zip(0..).filter(|(module, _)| takes_all || may_be_required(module));
        let mut pending: Vec<_> =
            candidates.filter(|(module, _)| !is_for_tests(module)).map(|(_, id)| ModuleId(id)).collect();
        if pending.is_empty() {
            return;
        }
        let mut reached = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if !self.replay.visited.contains(&id) && reached.insert(id) {
                pending.extend(program[id].requires.iter().filter_map(|name| program.module_by_name.get(&name.text)));
            }
        }
        for (registration, id) in program.registrations.iter().zip(0..) {
            if !registration.is_for_tests && registration.module.is_some_and(|module| reached.contains(&module)) {
                self.borrow(program, RegistrationId(id));
            }
        }
    }

    pub fn has_root(&self, name: &str) -> bool {
        self.name == name || self.kind == AppKind::Started && self.roots.iter().any(|root| root.text == name)
    }

    pub(super) fn has_loaded(&self, module: ModuleId) -> bool {
        self.replay.visited.contains(&module)
    }
}

pub fn provider_name(key: Ustr) -> Ustr {
    Ustr::from(&[&key, "Provider"].concat())
}
