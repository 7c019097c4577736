//! Reads each injectable's annotation and runs its body, once loading has ended.

use ustr::Ustr;

use crate::link::eval::heap::{Kind, ObjectId};
use crate::link::eval::machine::Task;
use crate::link::eval::{Held, Machine, Stage, Value};
use crate::link::*;
use crate::syntax::script::{FunctionKind, VarKind};
use crate::syntax::{FunctionRef, Node};

pub struct Job {
    given: Held,
    /// It was handed over by code that surely ran.
    is_certain: bool,
    pub this: Option<ObjectId>,
    pub scope: Option<ObjectId>,
    /// `Some` from the moment it starts.
    pub result: Option<Value>,
    locals: Value,
    pub suite: u32,
}

/// Services that look into each other while they are built run inside each other's tasks.
const MAX_NESTED_BUILDS: u32 = 100;

impl Machine<'_> {
    pub fn add_injectable(&mut self, given: Held, purpose: Purpose, owner: Option<RegistrationId>) -> InjectableId {
        let id = InjectableId(self.wiring.jobs.len() as u32);
        let (is_certain, suite) = (self.is_certain(), self.wiring.suite);
        self.wiring.jobs.push(Job {
            given,
            is_certain,
            this: None,
            scope: None,
            result: None,
            locals: Value::Undefined,
            suite,
        });
        let is_for_tests = self.wiring.is_running_tests;
        self.wiring
            .program
            .injectables
            .push(Injectable { is_for_tests, ..Injectable::new(Some(given.at), purpose, owner) });
        // Of several functions that it may be, the first is the injectable; the others are judged as strays.
        for other in self
            .candidates(given.value)
            .into_iter()
            .filter(|&value| self.heap.is_callable(value))
            .skip(1)
            .collect::<Vec<_>>()
        {
            if other.object().is_some_and(|id| self.wiring.injected.insert(id)) {
                self.add_injectable(other.at(given.at), Purpose::Stray, None);
            }
        }
        let (_, function) = self.split_annotation(given);
        self.wiring.injected.extend([self.narrowed(given.value), function.value].into_iter().filter_map(Value::object));
        match purpose {
            Purpose::Config | Purpose::ProviderConstructor => self.wiring.waiting_configs.push_back(id),
            _ => self.wiring.waiting.push_back(id),
        }
        id
    }

    /// An injectable that the running code hands to the injector.
    pub fn add_inner_injectable(&mut self, given: Held, purpose: Purpose) -> InjectableId {
        let owner = self.task.owner.and_then(|outer| self.wiring.program[outer].owner);
        self.add_injectable(given, purpose, owner)
    }

    pub fn add_effect(&mut self, effect: Effect) {
        let owner = self.task.owner.unwrap_or_else(|| {
            // Code outside every injectable gets a holder that no module loads.
            let holder = self.add_injectable(Value::Unknown.at(self.heap[self.window].at), Purpose::Stray, None);
            self.wiring.program[holder].at = None;
            holder
        });
        self.wiring.program[owner].effects.push(effect);
    }

    /// Runs an injectable at once, as `$injector.invoke` does.
    pub fn invoke_now(&mut self, id: InjectableId, this: Value, locals: Value, constructs: bool) -> Value {
        let job = &mut self.wiring.jobs[id.0 as usize];
        (job.this, job.locals) = (this.object(), locals);
        self.run_injectable(id, constructs)
    }

    /// Runs all that waits, and all that this brings up.
    pub fn settle(&mut self) {
        self.run_load_callbacks();
        loop {
            self.read_requires();
            while self.run_next_injectable() || self.run_next_deferred() {}
            self.adopt_strays();
            let wiring = &self.wiring;
            if wiring.waiting.is_empty()
                && wiring.waiting_configs.is_empty()
                && wiring.modules.iter().all(|module| module.is_read)
            {
                break;
            }
        }
    }

    fn run_next_injectable(&mut self) -> bool {
        // Functions can hand each other to the injector without end.
        let is_runaway = self.wiring.jobs.len() > 200_000 + 200 * self.wiring.program.files.len();
        if is_runaway {
            let pending = self.wiring.waiting_configs.drain(..).chain(self.wiring.waiting.drain(..));
            let last = pending.last().map(|id| self.wiring.jobs[id.0 as usize].given.at.file);
            self.wiring.program.exhausted.extend(last);
            self.wiring.waiting_objects.clear();
            return false;
        }
        if let Some(id) = self.wiring.waiting_configs.pop_front() {
            self.run_injectable(id, false);
        } else if !self.wiring.waiting_objects.is_empty() {
            for registration in std::mem::take(&mut self.wiring.waiting_objects) {
                self.read_object(registration);
            }
        } else if let Some(id) = self.wiring.waiting.pop_front() {
            self.run_injectable(id, false);
        } else {
            return false;
        }
        true
    }

    fn read_object(&mut self, registration: RegistrationId) {
        let given = self.wiring.given[&registration];
        if self.wiring.program[registration].recipe == Recipe::Provider {
            return self.read_provider(registration, given.value);
        }
        // A component has no factory of its own; this one holds what its definition does.
        let holder = self.add_injectable(Value::Unknown.at(given.at), Purpose::Instance, Some(registration));
        self.wiring.program[registration].injectable = Some(holder);
        self.run_task(Task::new(Stage::Injecting, Some(holder), false, 0), given.at.file, |machine| {
            machine.read_directive(registration, given);
            Ok(Value::Undefined)
        });
    }

    fn read_provider(&mut self, registration: RegistrationId, instance: Value) {
        self.wiring.provider_instances.insert(registration, instance);
        let Some(object) = self.narrowed(instance).object() else { return };
        match self.field(object, "$get") {
            Some(get) => {
                let id = self.add_injectable(get, Purpose::Instance, Some(registration));
                self.wiring.jobs[id.0 as usize].this = Some(object);
                self.wiring.program[registration].injectable = Some(id);
            }
            None => self.wiring.program[registration].lacks_get = self.heap.plain(instance).is_some(),
        }
    }

    /// What an injected service is, building it if need be. Any other value is itself.
    pub fn built(&mut self, value: Value) -> Value {
        let Value::Service(name) = value else { return value };
        let provided = name
            .strip_suffix("Provider")
            .and_then(Ustr::from_existing)
            .filter(|_| !self.wiring.by_key.contains_key(&name));
        let Some(&id) = self.wiring.by_key.get(&provided.unwrap_or(name)) else { return Value::Unknown };
        if self.wiring.is_running_tests || self.wiring.nested_builds > MAX_NESTED_BUILDS {
            return Value::Unknown;
        }
        self.wiring.nested_builds += 1;
        if let Some(constructor) = self.wiring.program[id].constructor {
            self.run_injectable(constructor, false);
        }
        let registration = &self.wiring.program[id];
        let built = match (registration.recipe, registration.injectable) {
            (Recipe::Provider, _) if provided.is_some() => {
                self.wiring.provider_instances.get(&id).copied().unwrap_or(self.wiring.given[&id].value)
            }
            _ if provided.is_some() => Value::Unknown,
            (Recipe::Value | Recipe::Constant, _) => self.wiring.given[&id].value,
            (_, Some(injectable)) => self.run_injectable(injectable, false),
            _ => Value::Unknown,
        };
        let built = self.built(built);
        self.wiring.nested_builds -= 1;
        if built.is_nullish() { Value::Unknown } else { built }
    }

    /// The tokens of an inline array, if it is one, and the function.
    fn split_annotation(&self, given: Held) -> (Option<Vec<Held>>, Held) {
        let pick = |held: Held| {
            let known = self.candidates(held.value).into_iter().find(|value| value.object().is_some());
            known.unwrap_or(held.value).at(held.at)
        };
        let given = pick(given);
        match self.heap.array(given.value).and_then(|array| array.items.split_last()) {
            Some((&last, tokens)) => (Some(tokens.to_vec()), pick(last)),
            None => (None, given),
        }
    }

    fn annotate(&mut self, id: InjectableId) -> Option<ObjectId> {
        let Job { given, is_certain, .. } = self.wiring.jobs[id.0 as usize];
        let (inline, function) = self.split_annotation(given);
        let (mut target, mut skipped) = (function.value, 0);
        if let Some(Kind::Bound { target: inner, args, .. }) = target.object().map(|id| &self.heap[id].kind) {
            (target, skipped) = (*inner, args.len());
        }
        let closure = self.heap.closure(target).filter(|_| skipped == 0);
        let array_at = |machine: &Self, list: Held| list.value.object().map_or(list.at, |id| machine.heap[id].at);
        let is_exact =
            |machine: &Self, list: Value| machine.heap.array(list).is_some_and(|array| !array.is_approximate);
        let own = function.value.object().and_then(|id| Some((id, self.heap.find(id, "$inject".into())?)));
        let (annotation, tokens) = match (inline, own) {
            (Some(tokens), _)
                if is_exact(self, self.narrowed(given.value)) || tokens.iter().all(|t| t.value.exact().is_some()) =>
            {
                (Annotation::Array(array_at(self, given)), tokens)
            }
            (Some(tokens), _) => (Annotation::Unknown, tokens),
            (None, Some((holder, property))) => {
                let value = self.read(property, holder);
                let list = self.narrowed(value).at(property.held.at);
                let tokens = self.heap.array(list.value).map(|array| array.items.clone()).unwrap_or_default();
                let is_known = self.heap.array(list.value).is_some()
                    && (is_exact(self, list.value) || tokens.iter().all(|t| t.value.exact().is_some()));
                let is_inherited = self.heap[holder].own(property.key).is_none();
                (
                    if is_known {
                        Annotation::Inject { at: array_at(self, list), is_inherited }
                    } else {
                        Annotation::Unknown
                    },
                    tokens,
                )
            }
            (None, None) => match closure.filter(|_| target == function.value) {
                Some(closure) => self.implicit_tokens(closure.function, target),
                None => (Annotation::Unknown, Vec::new()),
            },
        };
        let flaw =
            self.flaw(&tokens, function, is_certain).filter(|_| annotation != Annotation::Unknown || tokens.is_empty());
        let annotated = closure
            .filter(|_| annotation != Annotation::Implicit)
            .map(|closure| (self.script(closure.function.file), closure.function.id));
        let injectable = &mut self.wiring.program[id];
        if let Some((script, function)) = annotated {
            injectable.parameter_names =
                script[function].params.iter().map(|param| param.var.map(|var| script[var].name)).collect();
        }
        injectable.tokens = tokens.into_iter().map(Held::name).collect();
        (injectable.annotation, injectable.flaw) = (annotation, flaw);
        injectable.function = closure.map(|closure| closure.function);
        let position = injectable
            .tokens
            .iter()
            .position(|token| matches!(token.text.as_str(), "$uibModalInstance" | "$modalInstance"));
        if let Some((position, function)) = position.zip(injectable.function) {
            let script = self.script(function.file);
            let parameter = script[function.id].params.get(position).and_then(|parameter| parameter.var);
            self.wiring.program[id].uses_dialog = parameter.is_some_and(|var| script[var].uses > 0);
        }
        closure.and(target.object())
    }

    fn implicit_tokens(&self, reference: FunctionRef, function: Value) -> (Annotation, Vec<Held>) {
        let script = self.script(reference.file);
        let token = |param: &crate::syntax::script::Param| {
            let Some(var) = param.var.map(|var| &script[var]) else {
                return Value::Unknown.at(crate::syntax::Loc { file: reference.file, node: param.pattern });
            };
            let at = crate::syntax::Loc { file: reference.file, node: var.declaration };
            let bare =
                var.name.strip_prefix('_').and_then(|name| name.strip_suffix('_')).filter(|name| !name.is_empty());
            Value::Str(bare.map_or(var.name, Ustr::from), Some(at)).at(at)
        };
        // A compiler moves a parameter with a default, and all after it, out of the list.
        let params = &script[reference.id].params;
        let plain =
            params.iter().take_while(|param| !matches!(script[param.pattern], Node::Default { .. } | Node::Spread(_)));
        let may_be_annotated = function.object().is_some_and(|id| self.heap.is_open(id));
        (if may_be_annotated { Annotation::Unknown } else { Annotation::Implicit }, plain.map(token).collect())
    }

    /// Faults that the source spells out. What only evaluation shows may be our own mistake.
    fn flaw(&self, tokens: &[Held], function: Held, is_certain: bool) -> Option<Flaw> {
        let script = self.script(function.at.file);
        let kind = match (script.code.nodes.get(function.at.node.0 as usize)?, function.value) {
            (Node::Str(_), Value::Str(..)) => Some("string"),
            (Node::Number(_), Value::Number(_)) => Some("number"),
            (Node::Bool(_), Value::Bool(_)) => Some("boolean"),
            (Node::Object(_) | Node::Var(_), value)
                if self
                    .heap
                    .plain(value)
                    .is_some_and(|id| self.heap[id].prototype.is_none() && !self.heap[id].is_open) =>
            {
                Some("Object")
            }
            (&Node::Var(var), Value::Undefined) if is_certain && script[var].kind == VarKind::Local => {
                Some("undefined")
            }
            _ => None,
        };
        let invalid = tokens.iter().find_map(|token| {
            let shown = match (self.script(token.at.file)[token.at.node], token.value) {
                (Node::Number(number), _) => number.to_string(),
                (Node::Bool(value), _) => value.to_string(),
                (Node::Null, _) => "null".to_owned(),
                (Node::Undefined, _) => "undefined".to_owned(),
                (Node::Object(members), _) if members.len == 0 => "{}".to_owned(),
                (_, value) => {
                    let function = self.heap.closure(value)?.function;
                    format!("function {}", self.script(function.file)[function.id].name.unwrap_or_default())
                }
            };
            Some(Flaw::InvalidToken { at: token.at, shown: shown.into() })
        });
        kind.map(Flaw::NotAFunction).or(invalid)
    }

    fn run_injectable(&mut self, id: InjectableId, constructs: bool) -> Value {
        if let Some(result) = self.wiring.jobs[id.0 as usize].result {
            return result;
        }
        self.wiring.jobs[id.0 as usize].result = Some(Value::Unknown);
        let Injectable { purpose, owner, .. } = self.wiring.program[id];
        let recipe = owner.filter(|_| purpose == Purpose::Instance).map(|owner| self.wiring.program[owner].recipe);
        let is_thorough = matches!(purpose, Purpose::Config | Purpose::ProviderConstructor);
        let constructs = constructs
            || matches!(purpose, Purpose::Controller | Purpose::ProviderConstructor)
            || recipe == Some(Recipe::Service);
        let file = self.wiring.jobs[id.0 as usize].given.at.file;
        let suite = std::mem::replace(&mut self.wiring.suite, self.wiring.jobs[id.0 as usize].suite);
        let result = self.run_task(Task::new(Stage::Injecting, Some(id), is_thorough, 0), file, |machine| {
            let result = machine
                .annotate(id)
                .map_or(Value::Unknown, |function| machine.call_injectable(id, function, constructs));
            match (owner, recipe) {
                (Some(owner), _) if purpose == Purpose::ProviderConstructor => machine.read_provider(owner, result),
                (Some(owner), Some(Recipe::Directive)) => {
                    machine.read_directive(owner, result.at(machine.wiring.jobs[id.0 as usize].given.at));
                }
                (_, Some(Recipe::Factory | Recipe::Filter | Recipe::Animation)) => machine.check_result(id),
                _ => {}
            }
            Ok(result)
        });
        self.wiring.suite = suite;
        self.wiring.jobs[id.0 as usize].result = Some(result);
        result
    }

    fn check_result(&mut self, id: InjectableId) {
        let Some(reference) = self.wiring.program[id].function else { return };
        let script = self.script(reference.file);
        let function = &script[reference.id];
        let is_class = matches!(function.kind, FunctionKind::Constructor | FunctionKind::DefaultConstructor);
        let only_throws = matches!(script[function.body], Node::Block(all) if script[all].iter().any(|&node| matches!(script[node], Node::Throw(_))));
        if !function.returns_value && !function.wraps_result && !is_class && !only_throws {
            self.wiring.program[id].flaw.get_or_insert(Flaw::ReturnsNothing);
        }
    }

    fn call_injectable(&mut self, id: InjectableId, function: ObjectId, constructs: bool) -> Value {
        /// One function can be handed over anew by each run of itself.
        const MAX_NESTED_RUNS: u32 = 2_000;
        let (Some(reference), at) = (self.wiring.program[id].function, self.heap[function].at) else {
            return Value::Unknown;
        };
        let Injectable { purpose, annotation, .. } = self.wiring.program[id];
        let runs = self.wiring.inner_runs.entry(reference).or_default();
        *runs += u32::from(!matches!(purpose, Purpose::Instance | Purpose::Config));
        let is_needless = !self.is_judged(reference.file)
            && matches!(purpose, Purpose::Run | Purpose::ViewHelper | Purpose::Controller);
        if self.wiring.inner_runs[&reference] > MAX_NESTED_RUNS || is_needless {
            return Value::Unknown;
        }
        self.earn(self.size_of(reference) as usize);
        let declared = &self.script(reference.file)[reference.id];
        let constructs = constructs && declared.kind != FunctionKind::Arrow
            || matches!(declared.kind, FunctionKind::Constructor | FunctionKind::DefaultConstructor);
        let tokens = self.wiring.program[id].tokens.clone();
        let mut args: Vec<_> = tokens.iter().map(|token| self.injected_value(id, token.text).at(at)).collect();
        if annotation == Annotation::Unknown || args.len() < declared.params.len() {
            args.resize(args.len().max(declared.params.len()), Value::Unknown.at(at));
        }
        let this = match self.wiring.jobs[id.0 as usize].this {
            _ if constructs => self.new_instance(Value::Object(function), at),
            Some(this) => this,
            None => self.new_object(at),
        };
        self.wiring.jobs[id.0 as usize].this = Some(this);
        if let Some(closure) = self.heap.closure_mut(Value::Object(function)) {
            closure.owner = Some(id);
        }
        let returned = self.enter(function, Value::Object(this), Some(&args), at).unwrap_or(Value::Unknown);
        self.heap[this].is_open |= self.task.hit_limit || purpose == Purpose::Controller;
        let result = if constructs { self.constructed(this, returned) } else { returned };
        self.adopt_methods(this);
        result
    }

    fn injected_value(&mut self, id: InjectableId, token: Ustr) -> Value {
        let (job, purpose) = (&self.wiring.jobs[id.0 as usize], self.wiring.program[id].purpose);
        let at = job.given.at;
        if let Some(local) = job.locals.object().and_then(|locals| self.heap[locals].own(token)) {
            return local.held.value;
        }
        let open_object = |machine: &mut Self| {
            let object = machine.new_object(at);
            machine.heap[object].is_open = true;
            object
        };
        match token.as_str() {
            "$scope" => {
                let scope = open_object(self);
                self.wiring.jobs[id.0 as usize].scope = Some(scope);
                Value::Object(scope)
            }
            "$rootScope" => {
                let scope = self.wiring.root_scope.unwrap_or_else(|| open_object(self));
                Value::Object(*self.wiring.root_scope.insert(scope))
            }
            "$window" => Value::Object(self.window),
            _ => self.service_value(token, matches!(purpose, Purpose::Config | Purpose::ProviderConstructor)),
        }
    }
}

impl Injectable {
    pub fn new(at: Option<crate::syntax::Loc>, purpose: Purpose, owner: Option<RegistrationId>) -> Self {
        Self {
            at,
            function: None,
            purpose,
            owner,
            annotation: Annotation::Unknown,
            tokens: Vec::new(),
            parameter_names: Vec::new(),
            uses_dialog: false,
            is_for_tests: false,
            this_members: Vec::new(),
            scope_members: Vec::new(),
            effects: Vec::new(),
            flaw: None,
        }
    }
}

impl Job {
    /// For an injectable of the catalogue, which has no code to run.
    pub fn done(at: crate::syntax::Loc) -> Self {
        let result = Some(Value::Unknown);
        Self {
            given: Value::Unknown.at(at),
            is_certain: false,
            this: None,
            scope: None,
            result,
            locals: Value::Undefined,
            suite: 0,
        }
    }
}
