//! Gathers what can be known only when all code has run.

use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrSet};

use super::literals::Literals;
use super::wiring::Machine;
use crate::eval::{Stage, Task, Value};
use crate::intern::intern;
use crate::model::{
    Annotation, ConfigBlock, Effect, Member, ModuleId, Name, Purpose, Recipe, Registration, RegistrationId, Timing,
    Wired,
};
use crate::sources::{Loc, Role};

impl Machine<'_> {
    /// Makes views and injectables of what looks like one but reached no injector that we know.
    pub fn adopt_strays(&mut self) {
        let mut noted = std::mem::take(&mut self.host.noted);
        noted.retain(|&id| self.is_judged(self.heap[id].at.file));
        if noted.is_empty() {
            return;
        }
        let program = &self.host.program;
        let mut known: FxHashSet<_> = program.injectables.iter().filter_map(|injectable| injectable.function).collect();
        let function_of = |machine: &Self, value| {
            let last = machine.heap.array(value).and_then(|array| array.items.last());
            machine.heap.closure(last.map_or(value, |last| last.value)).map(|closure| closure.function)
        };
        // Views first: their controllers are noted too, and get locals from them.
        noted.sort_by_key(|&id| self.heap.plain(Value::Object(id)).is_none());
        for id in noted {
            let (value, at) = (Value::Object(id), self.heap[id].at);
            self.run_task(Task::new(Stage::Deferred, None, false, 0), at.file, |machine| {
                if let Some(controller) =
                    machine.heap.plain(value).and_then(|id| machine.heap[id].own(intern("controller")))
                {
                    let is_new = match controller.held.value {
                        Value::Str(text, Some(at)) => {
                            let name = Ustr::from(text.split_whitespace().next().unwrap_or_default());
                            let (is_new, is_known) =
                                (!machine.host.understood.contains(&at), machine.host.controller_names.contains(&name));
                            if is_new && !is_known && !name.is_empty() {
                                let has_template = ["template", "templateUrl"]
                                    .iter()
                                    .any(|key| machine.heap[id].own(intern(key)).is_some());
                                let name = Name { text: name, ..controller.held.name() };
                                machine.host.program.stray_controllers.push((name, has_template));
                            }
                            is_new && is_known
                        }
                        other => {
                            machine.is_annotated(other) && function_of(machine, other).is_some_and(|f| known.insert(f))
                        }
                    };
                    if is_new {
                        machine.add_guessed_view(id);
                    }
                } else if machine.is_annotated(value) && function_of(machine, value).is_some_and(|f| known.insert(f)) {
                    machine.add_injectable(value.at(at), Purpose::Stray, None);
                }
                Ok(Value::Undefined)
            });
        }
    }

    fn is_annotated(&self, value: Value) -> bool {
        let is_marked = self.heap.closure(value).is_some_and(|closure| {
            self.script(closure.function.file)[closure.function.id].mark == Some(crate::syntax::script::Mark::Inject)
        });
        is_marked
            || self.heap.array(value).is_some()
            || value.object().is_some_and(|id| self.heap[id].own(intern("$inject")).is_some())
    }

    /// A lookup is guarded if its file asks `$injector.has` about the name, wherever it does.
    fn guard_tested_lookups(&mut self) {
        let tested = &self.host.tested_names;
        for effect in self.host.program.injectables.iter_mut().flat_map(|injectable| &mut injectable.effects) {
            if let Effect::Lookup { name, timing: timing @ Timing::Later, .. } = effect
                && name.at.is_some_and(|at| tested.contains(&(at.file, name.text)))
            {
                *timing = Timing::Guarded;
            }
        }
    }

    /// Finds the controllers that are named somewhere that we do not understand.
    fn find_handed_controllers(&mut self) {
        let program = &self.host.program;
        let (mut wanted, mut handed) = (UstrSet::default(), UstrSet::default());
        let mut understood = std::mem::take(&mut self.host.understood);
        for (registration, id) in program.registrations.iter().zip(0..).filter(|(r, _)| r.recipe == Recipe::Controller)
        {
            wanted.insert(registration.key);
            // A name that is kept in a constant or taken from the class can go anywhere.
            let given = self.host.given.get(&RegistrationId(id)).and_then(|given| given.value.object());
            let is_inline = registration.name.literal.is_some() && registration.name.literal == registration.name.at;
            if !is_inline || given.is_some_and(|id| self.heap[id].is_open) {
                handed.insert(registration.key);
            }
            understood.extend(registration.name.literal);
        }
        if !wanted.is_empty() {
            for &file in self.loader.order.iter().filter(|&&file| self.project.sources.entry(file).role != Role::Test) {
                for &(node, name) in &self.project.sources.get(file).derived::<Literals>().first_words {
                    if wanted.contains(&name) && !understood.contains(&Loc { file, node }) {
                        handed.insert(name);
                    }
                }
            }
            handed.extend(wanted.intersection(self.project.names_outside_code()));
        }
        self.host.program.handed_controllers = handed;
    }

    /// Writes down what each service was seen to get while it was built.
    fn list_members(&mut self) {
        for id in (0..self.host.program.registrations.len() as u32).map(RegistrationId) {
            let registration = &self.host.program[id];
            let instance = match registration.recipe {
                Recipe::Value | Recipe::Constant => self.host.given.get(&id).map(|given| given.value),
                Recipe::Factory | Recipe::Service | Recipe::Provider => {
                    registration.injectable.and_then(|built| self.host.jobs[built.0 as usize].result)
                }
                _ => continue,
            };
            let objects = instance.into_iter().flat_map(|value| self.candidates(value)).filter_map(Value::object);
            let chain = objects.filter(|&it| it != self.window).flat_map(|object| self.heap.chain(object));
            let mut seen = UstrSet::from_iter(["constructor", "prototype", "$inject"].map(intern));
            let properties = chain.flat_map(|object| self.heap[object].properties()).filter(|it| seen.insert(it.key));
            self.host.program[id].members = properties.map(|it| Member { name: it.key, at: it.key_at }).collect();
        }
    }

    pub fn finish(mut self) -> Wired {
        self.add_late_locals();
        self.share_locals_between_branches();
        self.list_members();
        self.guard_tested_lookups();
        self.find_handed_controllers();
        if self.host.interpolation != (None, None) {
            let symbol = |value: Option<Value>, usual: &str| value.map_or(Some(usual.into()), Value::exact);
            let (start, end) = self.host.interpolation;
            self.host.program.interpolation.push((symbol(start, "{{"), symbol(end, "}}")));
        }
        let globals = self.heap[self.window].properties().iter().map(|global| global.key).collect();
        let mut program = Wired {
            globals,
            files: self.loader.order,
            exhausted: self.exhausted,
            imports: self.loader.imports,
            ..self.host.program
        };
        // Freeing it takes long, and another thread may be idle.
        let spent = self.heap;
        rayon::spawn(|| drop(spent));
        adopt_provided(&mut program);
        // Other frameworks have these methods too, and do not inject by name.
        for injectable in &mut program.injectables {
            let is_orphan =
                injectable.owner.is_some_and(|owner| program.registrations[owner.0 as usize].module.is_none());
            if is_orphan
                && injectable.annotation == Annotation::Implicit
                && !injectable.tokens.iter().any(|token| token.text.starts_with('$'))
            {
                injectable.annotation = Annotation::Unknown;
            }
        }
        // `constant` goes to the front of the queue.
        for module in program.modules.iter_mut().filter(|module| module.package.is_none()) {
            let is_constant = |id: &RegistrationId| program.registrations[id.0 as usize].recipe == Recipe::Constant;
            let (constants, others): (Vec<_>, Vec<_>) = module.invoke_queue.iter().copied().partition(is_constant);
            module.invoke_queue = constants.into_iter().rev().chain(others).collect();
        }
        program
    }
}

/// Gives what is registered through `$provide` the module whose code does it.
fn adopt_provided(program: &mut Wired) {
    let mut pending = Vec::new();
    let code_of = |registration: &Registration| registration.constructor.into_iter().chain(registration.injectable);
    for (index, module) in program.modules.iter().enumerate() {
        let configs = module.config_blocks.iter().filter_map(|block| match *block {
            ConfigBlock::Function(id) => Some(id),
            ConfigBlock::Decorator(id) => program[id].injectable,
        });
        let built = module.invoke_queue.iter().flat_map(|&id| code_of(&program[id]));
        let all = built
            .chain(configs)
            .chain(module.run_blocks.iter().copied())
            .chain(module.inline_configs.iter().map(|config| config.1));
        pending.extend(all.filter(|&id| !program[id].effects.is_empty()).map(|id| (id, ModuleId(index as u32))));
    }
    while let Some((id, module)) = pending.pop() {
        for effect in &program.injectables[id.0 as usize].effects {
            match *effect {
                Effect::Invoke { injectable, .. } => pending.push((injectable, module)),
                Effect::Register { registration, .. } => {
                    let registration = &mut program.registrations[registration.0 as usize];
                    registration.module = Some(module);
                    pending.extend(code_of(registration).map(|id| (id, module)));
                }
                _ => {}
            }
        }
    }
}
