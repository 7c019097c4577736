//! Gives injected functions their arguments, and registrations their values, as the model has them.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap};

use super::Shapes;
use super::calls::{Call, Caller};
use super::exposure::Exposure;
use super::graph::{Edge, Marks, Slot};
use super::members::{Kind, ObjectId, Origin, UseId};
use super::modules::Exports;
use crate::analysis::Analysis;
use crate::injector::{App, AppKind, InjectionKind, Target, Verdict};
use crate::model::{
    Controller, Imported, InjectableId, Member, Name, Program, Purpose, Recipe, RegistrationId, ViewKind,
};
use crate::sources::{FileId, FunctionRef, Loc, Place, Sources};
use crate::syntax::Node;

/// A function by its index, with its tokens.
pub(super) type Constructor = (u32, Vec<Ustr>);

/// What the model says about the code, in the form that reading the code needs.
#[derive(Default)]
pub(super) struct Wiring {
    /// The scripts that are read.
    pub files: FxHashSet<FileId>,
    pub es_modules: FxHashSet<FileId>,
    pub imports: FxHashMap<(FileId, Ustr), Imported>,
    pub exports: FxHashMap<FileId, Exports>,
    pub injected: FxHashSet<FunctionRef>,
    /// The arguments that are registered as values, constants and providers.
    pub registered: FxHashSet<Loc>,
    /// The keys of bindings and of `require`.
    pub declaring_keys: FxHashSet<Loc>,
    /// The keys of the locals that a library is known to give to a controller.
    pub local_keys: FxHashSet<Loc>,
    /// The workspace's own services in any app, for code that asks at run time.
    pub by_name: UstrMap<Slot>,
    /// By the service that makes one, and the name that it is asked for.
    pub controllers: FxHashMap<(Ustr, Ustr), Vec<Constructor>>,
    /// By the call of `$controller`.
    pub made_at: FxHashMap<Place, Vec<Constructor>>,
    /// Services, each with the members that the evaluator has seen it get.
    pub evaluated: Vec<(Slot, Vec<Member>)>,
    /// The app changes the default actions of `$resource`, or replaces it.
    pub alters_resources: bool,
    /// The names in the expressions of `&` bindings, each with its scope and the locals of the calls.
    pub callback_names: Vec<(UseId, Slot, Slot)>,
}

/// One injected function, whatever the number of its registrations and apps.
#[derive(Clone)]
pub(super) struct Injected {
    pub function: u32,
    pub args: Vec<(Ustr, Slot)>,
    /// What it returns, or its instance.
    pub result: Slot,
    pub purpose: Purpose,
}

pub(super) struct Injector<'a> {
    pub shapes: &'a mut Shapes,
    pub analysis: &'a Analysis,
    /// The apps that count, each with its index and its root scopes.
    pub apps: Vec<(usize, &'a App, Slot)>,
    injected: Vec<Injected>,
    by_function: FxHashMap<FunctionRef, usize>,
    /// The arguments that have been given something.
    fed: FxHashSet<Slot>,
    /// The registrations whose members are in `Wiring::evaluated`.
    listed: FxHashSet<Loc>,
    /// The results of resolves, by the expression that hands each over.
    resolves: FxHashMap<Loc, Slot>,
    services: FxHashMap<(usize, Ustr), Slot>,
}

/// Each program of these apps once.
pub(super) fn programs<'a>(apps: impl IntoIterator<Item = &'a App>) -> Vec<&'a Program> {
    let mut seen = FxHashSet::default();
    apps.into_iter().map(|app| &*app.program).filter(|program| seen.insert(std::ptr::from_ref(*program))).collect()
}

impl Wiring {
    pub fn new(analysis: &Analysis, programs: &[&Program], files: &[FileId]) -> Self {
        let sources = &analysis.sources;
        let mut wiring = Self { files: files.iter().copied().collect(), ..Self::default() };
        wiring.es_modules.extend(files.iter().filter(|&&file| sources.get(file).script().code.is_es_module));
        let names_actions = |file| sources.get(file).script().code.nodes.contains(&Node::Key("actions".into()));
        for program in programs {
            wiring.imports.extend(&program.imports);
            wiring.injected.extend(program.injectables.iter().filter_map(|it| it.function));
            wiring.registered.extend(program.registrations.iter().filter_map(|it| it.given));
            let of_libraries = program.views.iter().filter(|view| !view.is_guess && view.kind != ViewKind::Manual);
            let locals = of_libraries.flat_map(|view| &view.locals.names);
            wiring.local_keys.extend(locals.filter_map(|local| local.at));
            for directive in program.views.iter().filter_map(|view| view.directive.as_ref()) {
                let keys = directive.bindings.iter().map(|binding| &binding.name).chain(&directive.required_as);
                wiring.declaring_keys.extend(keys.filter_map(|key| key.at));
            }
            let tokens = program.injectables.iter().flat_map(|it| &it.tokens);
            let mut configuring = tokens.filter(|token| token.text == "$resourceProvider").filter_map(|token| token.at);
            let mut own =
                program.registrations.iter().filter(|it| it.given.is_some_and(|at| wiring.files.contains(&at.file)));
            wiring.alters_resources |=
                configuring.any(|at| names_actions(at.file)) || own.any(|it| it.key == "$resource");
        }
        wiring
    }
}

impl<'a> Injector<'a> {
    pub fn new(shapes: &'a mut Shapes, analysis: &'a Analysis, apps: &[(usize, &'a App)]) -> Self {
        // Code that no page starts may be loaded into any app.
        let any_root = shapes.new_wide_slot(None);
        let has_started = apps.iter().any(|(_, app)| app.kind == AppKind::Started);
        let mut rooted = Vec::new();
        for (position, &(index, app)) in apps.iter().enumerate() {
            let has_own = app.kind == AppKind::Started || !has_started && position == 0;
            let root = has_own.then(|| shapes.new_root_scope()).inspect(|&root| shapes.add(any_root, root));
            rooted.push((index, app, root.map_or(any_root, |root| shapes.slot_of(root))));
        }
        shapes.roots = any_root;
        let (injected, by_function, fed, listed, resolves, services) = Default::default();
        Self { shapes, analysis, apps: rooted, injected, by_function, fed, listed, resolves, services }
    }

    pub fn slot_at(&self, at: Loc) -> Slot {
        let slots = self.shapes.scripts.get(&at.file);
        slots.and_then(|slots| slots.nodes.get(at.node.0 as usize)).copied().unwrap_or(Slot::UNKNOWN)
    }

    pub fn function_at(&self, function: FunctionRef) -> Option<u32> {
        self.shapes.scripts.get(&function.file)?.functions[function.id.0 as usize]
    }

    /// `None` if its code is not read.
    pub fn injected(&self, program: &Program, id: InjectableId) -> Option<&Injected> {
        Some(&self.injected[*self.by_function.get(&program[id].function?)?])
    }

    /// Passes a local to the function, if it asks for it.
    pub fn feed(&mut self, injected: &Injected, token: &str, value: Slot) {
        for &(_, arg) in injected.args.iter().filter(|(name, _)| name == token) {
            self.shapes.copy(value, arg);
            self.fed.insert(arg);
        }
    }

    pub fn wire(&mut self) {
        let programs = programs(self.apps.iter().map(|(_, app, _)| *app));
        programs.iter().for_each(|program| self.call_injectables(program));
        programs.iter().for_each(|program| self.name_registrations(program));
        for (index, app, root) in self.apps.clone() {
            for injection in &app.injections {
                let InjectionKind::Parameter(position) = injection.kind else { continue };
                let injected = injection.injectable.and_then(|id| self.injected(&app.program, id));
                let Some(&(token, arg)) = injected.and_then(|it| it.args.get(position as usize)) else { continue };
                let decorated = injection.owner.map(|id| app.program[id].key).filter(|_| token == "$delegate");
                let value = match (decorated.unwrap_or(token), &injection.verdict) {
                    (_, Verdict::Resolved(Target::Local(name))) if name.at.is_some() => self.local(*name),
                    (name, _) if name == "$rootScope" => root,
                    (name, _) if decorated.is_some() => self.service(index, app, name),
                    (_, Verdict::Resolved(Target::Service(id))) => self.service(index, app, app.program[*id].key),
                    (_, Verdict::Resolved(Target::Provider(id))) => self.provider(&app.program, *id, token),
                    _ => continue,
                };
                self.shapes.copy(value, arg);
                self.fed.insert(arg);
            }
        }
    }

    fn call_injectables(&mut self, program: &Program) {
        for injectable in &program.injectables {
            let Some((reference, function)) = injectable.function.and_then(|it| Some((it, self.function_at(it)?)))
            else {
                continue;
            };
            let known = self.by_function.get(&reference).map(|&known| self.injected[known].result);
            let (result, place) =
                (known.unwrap_or_else(|| self.shapes.new_slot()), self.shapes.function(function).place);
            let recipe =
                injectable.owner.filter(|_| injectable.purpose == Purpose::Instance).map(|id| program[id].recipe);
            match injectable.purpose {
                Purpose::Interceptor => self.shapes.hand_over(result, place),
                Purpose::Instance if recipe == Some(Recipe::Animation) => self.shapes.hand_over(result, place),
                Purpose::Instance if recipe == Some(Recipe::Directive) => {
                    self.shapes.expose(result, Exposure::Enumerated, place)
                }
                // Its result is also kept where the library that calls it pleases.
                Purpose::ViewHelper | Purpose::Stray => self.shapes.let_escape(result),
                _ => {}
            }
            self.resolves
                .extend(injectable.at.filter(|_| injectable.purpose == Purpose::ViewHelper).map(|at| (at, result)));
            if known.is_some() {
                continue;
            }
            let args: Vec<_> = injectable.tokens.iter().map(|token| (token.text, self.shapes.new_slot())).collect();
            let slots: Vec<_> = args.iter().map(|(_, arg)| *arg).collect();
            let call = Call {
                caller: Caller::Injector,
                more: Marks::UNKNOWN,
                ..Call::new(Slot::NOTHING, &slots, result, place)
            };
            self.shapes.enter(function, &call);
            let has_this = self.shapes.function(function).this != Slot::NOTHING;
            let constructs = matches!(injectable.purpose, Purpose::Controller | Purpose::ProviderConstructor)
                || recipe == Some(Recipe::Service);
            // The `this` of a factory is an object of its own too, but that of `$get` is the provider.
            if constructs || has_this && recipe != Some(Recipe::Provider) {
                let instance = self.shapes.instance_of(function);
                let is_result = constructs || injectable.purpose == Purpose::Stray;
                self.shapes.add(if is_result { result } else { Slot::NOTHING }, instance);
            }
            self.shapes.controllers.extend((injectable.purpose == Purpose::Controller).then_some(result));
            let scopes = args.iter().filter(|(token, _)| token == "$scope");
            self.shapes.scope_makers.extend(scopes.map(|&(_, scopes)| (scopes, place)));
            self.by_function.insert(reference, self.injected.len());
            self.injected.push(Injected { function, args, result, purpose: injectable.purpose });
        }
    }

    fn name_registrations(&mut self, program: &Program) {
        for (registration, id) in program.registrations.iter().zip((0..).map(RegistrationId)) {
            if !registration.given.is_some_and(|at| self.shapes.wiring.files.contains(&at.file)) {
                continue;
            }
            let maker = match registration.recipe {
                Recipe::Controller => registration.injectable.map(|it| ("$controller", it)),
                Recipe::Component => match registration.view.map(|view| program[view].controller) {
                    Some(Controller::Inline(id)) => Some(("$componentController", id)),
                    _ => None,
                },
                Recipe::Directive | Recipe::Animation => None,
                _ => {
                    let (value, named) = (self.built(program, id), self.shapes.new_slot());
                    let named = *self.shapes.wiring.by_name.entry(registration.key).or_insert(named);
                    self.shapes.copy(value, named);
                    continue;
                }
            };
            if let Some((service, constructor)) =
                maker.and_then(|(service, it)| Some((service, self.constructor(program, it)?)))
            {
                let key = (service.into(), registration.name.text);
                self.shapes.wiring.controllers.entry(key).or_default().push(constructor);
            }
        }
    }

    pub fn constructor(&self, program: &Program, id: InjectableId) -> Option<Constructor> {
        self.injected(program, id).map(|it| (it.function, it.args.iter().map(|(token, _)| *token).collect()))
    }

    fn result(&self, program: &Program, id: Option<InjectableId>) -> Slot {
        id.and_then(|id| self.injected(program, id)).map_or(Slot::UNKNOWN, |it| it.result)
    }

    /// What one registration gives to those who inject it.
    fn built(&mut self, program: &Program, id: RegistrationId) -> Slot {
        let registration = &program[id];
        let given = registration.given.filter(|at| self.shapes.wiring.files.contains(&at.file));
        let value = match (given, registration.recipe) {
            (None, _) if registration.is_for_tests => Slot::NOTHING,
            (None, _) => self.shapes.library_service(registration.key),
            (Some(given), Recipe::Value | Recipe::Constant) => self.slot_at(given),
            (Some(_), _) => self.result(program, registration.injectable),
        };
        self.shapes.services.push((registration.key, value));
        if registration.name.at.is_some_and(|at| self.listed.insert(at)) {
            self.shapes.wiring.evaluated.push((value, registration.members.clone()));
        }
        value
    }

    fn service(&mut self, index: usize, app: &App, key: Ustr) -> Slot {
        if let Some(&known) = self.services.get(&(index, key)) {
            return known;
        }
        let slot = self.shapes.new_slot();
        let service = app.services.get(&key);
        for &id in service.into_iter().flat_map(|it| [&it.winner].into_iter().chain(&it.losers).chain(&it.decorators)) {
            // A library's loser is not there, and its decorators are in the catalogue.
            if app.program[id].name.at.is_some() || service.is_some_and(|it| it.winner == id) {
                let value = self.built(&app.program, id);
                self.shapes.copy(value, slot);
            }
        }
        // Specs put mocks in the place of any service.
        if let Some(&mocks) = self.shapes.wiring.by_name.get(&key).filter(|_| app.kind == AppKind::Specs) {
            self.shapes.copy(mocks, slot);
        }
        *self.services.entry((index, key)).or_insert(slot)
    }

    fn provider(&mut self, program: &Program, id: RegistrationId, token: Ustr) -> Slot {
        let registration = &program[id];
        let value = match registration.given.filter(|at| self.shapes.wiring.files.contains(&at.file)) {
            None => self.shapes.library_service(token),
            Some(_) if registration.constructor.is_some() => self.result(program, registration.constructor),
            Some(given) if registration.recipe == Recipe::Provider => self.slot_at(given),
            Some(_) => {
                let plain = self.shapes.library(token.as_str(), None);
                self.shapes.give(plain, "$get".into(), Slot::UNKNOWN);
                self.shapes.slot_of(plain)
            }
        };
        self.shapes.services.push((token, value));
        value
    }

    /// The value of a resolve or another local, by its key.
    pub fn local(&mut self, name: Name) -> Slot {
        let value = name.at.and_then(|key| {
            let node = self.analysis.sources.get(key.file).script().value_of_key(key.node)?;
            Some(Loc { node, ..key })
        });
        let (given, slot) =
            (value.map(|at| self.resolves.get(&at).copied().unwrap_or(self.slot_at(at))), self.shapes.new_slot());
        self.shapes.watch(given.unwrap_or(Slot::UNKNOWN), Edge::Await(slot));
        slot
    }

    /// Gives something to the arguments that no app and no view has filled.
    pub fn feed_the_rest(&mut self) {
        for Injected { function, args, purpose, .. } in self.injected.clone() {
            for (token, arg) in args.into_iter().filter(|(_, arg)| !self.fed.contains(arg)) {
                let param = self.shapes.function(function).place;
                let value = match token.as_str() {
                    "$scope" if purpose == Purpose::Controller => {
                        let scope = self.shapes.new_unplaced_scope(None);
                        self.shapes.slot_of(scope)
                    }
                    // A service with such a name is not what a config block gets.
                    _ if token.ends_with("Provider") && !token.starts_with('$') => self.shapes.unknown_in(param.file),
                    _ if let Some(service) = self.shapes.service_named(token) => service,
                    "$scope" | "$attrs" | "$transclude" | "$delegate" | "$resolve$" => {
                        self.shapes.unknown_in(param.file)
                    }
                    // Such as `$element` and `$uibModalInstance`.
                    _ if token.starts_with('$') => self.shapes.library_service(token),
                    _ => self.shapes.unknown_in(param.file),
                };
                self.shapes.copy(value, arg);
            }
        }
    }
}

impl Shapes {
    /// The evaluator knows the names that a loop or a helper computes, and has read the libraries on disk.
    pub(super) fn add_evaluated_members(&mut self, sources: &Sources) {
        for (service, members) in std::mem::take(&mut self.wiring.evaluated) {
            let lineage = self.lineage(self.objects(service));
            let is_unread = |&object: &ObjectId| self.is_library(object) || self.is_exposed(object, Exposure::Filled);
            for Member { name, at } in if lineage.iter().any(is_unread) { members } else { Vec::new() } {
                if lineage.iter().all(|&object| self.field(object, name).is_none_or(|it| it.definition.is_none())) {
                    self.declare(service, name, Slot::UNKNOWN, sources.name_place(at), Origin::Implied);
                }
            }
        }
    }

    fn new_root_scope(&mut self) -> ObjectId {
        let root = self.new_object(Kind::Scope(None));
        let itself = self.slot_of(root);
        self.give(root, "$root".into(), itself);
        self.give(root, "$parent".into(), Slot::NOTHING);
        root
    }
}
