//! Decides which calls to follow, and follows them.

use ustr::Ustr;

use super::heap::{Bound, Closure, Kind, ObjectId};
use super::host::{Event, Host};
use super::machine::{Exit, Machine, Outcome, Position, Stage};
use super::value::{Builtin, Held, Value};
use crate::sources::{FunctionRef, Loc};
use crate::syntax::script::{FunctionKind, List};
use crate::syntax::{FunctionId, Node, NodeId};

const MAX_CALL_DEPTH: usize = 200;
/// How often a function may be on the stack when its arguments are known.
const MAX_RECURSION: usize = 12;

#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub this: Value,
    pub args: &'a [Held],
    pub at: Loc,
}

impl Call<'_> {
    pub fn arg(&self, index: usize) -> Held {
        self.args.get(index).copied().unwrap_or(Value::Undefined.at(self.at))
    }

    pub fn rest(&self, index: usize) -> &[Held] {
        self.args.get(index..).unwrap_or_default()
    }
}

impl<'p, H: Host> Machine<'p, H> {
    pub fn new_closure(&mut self, id: FunctionId, at: Loc) -> ObjectId {
        let function = FunctionRef { file: self.here.file, id };
        let (frame, owner) = (self.keep_frame(), self.task.owner);
        let closure = Closure { function, frame, receiver: None, owner, has_escaped: false, has_run: false };
        let object = self.heap.add(Kind::Function(closure), at);
        self.defer(object, function);
        H::observe(self, Event::Made(object));
        object
    }

    pub fn eval_call(&mut self, callee: NodeId, args: List, at: Loc) -> Outcome {
        match self.here.script[callee] {
            Node::Member { object, key } => {
                let (receiver, key) = (self.eval(object)?, self.eval(key)?);
                let args = self.eval_arguments(args)?;
                let this = if self.here.script[object] == Node::Super { self.frame().this } else { receiver };
                let call = Call { this, args: &args, at };
                self.call_method(receiver, key, call)
            }
            Node::Super => {
                let args = self.eval_arguments(args)?;
                self.call_super(&args, at)
            }
            _ => {
                let (callee, args) = (self.eval(callee)?, self.eval_arguments(args)?);
                let call = Call { this: Value::Undefined, args: &args, at };
                self.call(callee, call)
            }
        }
    }

    pub fn call_method(&mut self, receiver: Value, key: Value, call: Call) -> Outcome {
        let built = self.built(self.narrowed(receiver));
        let (receiver, call) = (built, Call { this: if call.this == receiver { built } else { call.this }, ..call });
        if let Value::Either(_) = receiver {
            return self
                .each_candidate(receiver, |machine, this| machine.call_method(this, key, Call { this, ..call }));
        }
        let callee = self.member(receiver, key);
        match key.exact() {
            Some(name) if callee.is_opaque() || callee.is_nullish() => {
                Ok(H::call_unknown_method(self, callee, name, call))
            }
            _ => self.call(callee, call),
        }
    }

    fn each_candidate(&mut self, value: Value, mut work: impl FnMut(&mut Self, Value) -> Outcome) -> Outcome {
        let mut candidates = self.candidates(value);
        // One unknown beside known values adds nothing but noise.
        if candidates
            .iter()
            .any(|value| value.object().is_some() || matches!(value, Value::Builtin(..) | Value::Hosted(..)))
        {
            candidates.retain(|value| !matches!(value, Value::Unknown | Value::Foreign));
        }
        if let [only] = candidates[..] {
            return work(self, only);
        }
        let mut results = Vec::new();
        for candidate in candidates {
            self.task.fuel -= 1;
            results.push(self.maybe(|machine| work(machine, candidate)).unwrap_or(Value::Unknown));
        }
        Ok(self.join_all(results))
    }

    pub fn call(&mut self, callee: Value, call: Call) -> Outcome {
        match self.built(callee) {
            Value::Object(id) => match &self.heap[id].kind {
                &Kind::Function(closure) => self.call_closure(id, closure, call),
                Kind::Bound(bound) => {
                    let (target, this, args) = (bound.target, bound.this, [&bound.args, call.args].concat());
                    if !self.spend(1 + args.len()) {
                        return Ok(self.call_unknown(Value::Unknown, call));
                    }
                    crate::stack::with_room(|| self.call(target, Call { this, args: &args, ..call }))
                }
                Kind::Context(_) => Ok(self.call_context(id, call.arg(0).value)),
                _ => Ok(self.call_unknown(Value::Unknown, call)),
            },
            Value::Builtin(builtin, method) => {
                self.call_builtin(builtin, method.as_ref().map_or("", Ustr::as_str), call)
            }
            Value::Hosted(handle, method) => H::call(self, handle, method.as_ref().map_or("", Ustr::as_str), call),
            either @ Value::Either(_) => self.each_candidate(either, |machine, callee| machine.call(callee, call)),
            Value::Package(package) => Ok(H::call_package(self, package, call)),
            other => Ok(self.call_unknown(other, call)),
        }
    }

    fn call_builtin(&mut self, builtin: Builtin, method: &str, call: Call) -> Outcome {
        match builtin {
            Builtin::Prototype => self.call_prototype(method, call),
            Builtin::Object | Builtin::Array | Builtin::Lodash | Builtin::JQuery => {
                self.call_utility(builtin, method, call)
            }
            Builtin::Set => Ok(self.call_unknown(Value::Unknown, call)),
            Builtin::Closure => self.call_closure_library(method, call),
            Builtin::Harmless => Ok(Value::Unknown),
            Builtin::Require | Builtin::DynamicImport | Builtin::Define => Ok(self.call_loader(builtin, method, call)),
            // CommonJS's object is no function, so this is another thing of that name.
            Builtin::Module => {
                H::global("module").map_or(Ok(Value::Unknown), |other| H::call(self, other, method, call))
            }
        }
    }

    fn call_prototype(&mut self, method: &str, call: Call) -> Outcome {
        let target = self.narrowed(call.this);
        match method {
            "call" if self.spend(1) => self.call(target, Call { this: call.arg(0).value, args: call.rest(1), ..call }),
            "apply" if self.spend(1) => {
                let mut args = Default::default();
                self.append_items(&mut args, call.arg(1));
                self.call(target, Call { this: call.arg(0).value, args: &args.items, ..call })
            }
            "bind" => Ok(self.bind(target, call.arg(0).value, call.rest(1), call.at)),
            "hasOwnProperty" => Ok(match (target.object(), call.arg(0).value.exact()) {
                (Some(id), Some(key)) if self.heap[id].own(key).is_some() => Value::Bool(true),
                (Some(id), Some(_))
                    if self.heap.plain(target).is_some() && !self.heap[id].is_open && id != self.window =>
                {
                    Value::Bool(false)
                }
                _ => Value::Unknown,
            }),
            "keys" if let Some(keys) = self.context_keys(target, call.at) => Ok(keys),
            _ if self.heap.array(target).is_some() => self.call_array(target, method, call),
            _ => Ok(self.call_string(target, method, call)),
        }
    }

    pub fn bind(&mut self, target: Value, this: Value, args: &[Held], at: Loc) -> Value {
        if let Some(closure) = self.heap.closure_mut(target) {
            closure.receiver = this.object().or(closure.receiver);
        }
        Value::Object(self.heap.add(Kind::Bound(Box::new(Bound { target, this, args: args.to_vec() })), at))
    }

    /// A call that we cannot or will not follow may do anything with its arguments.
    pub fn call_unknown(&mut self, callee: Value, call: Call) -> Value {
        self.deferred.opaque_calls += 1;
        for arg in call.args {
            self.escape(arg.value);
            if matches!(callee, Value::Foreign | Value::Package(_)) {
                H::observe(self, Event::HandedOver(*arg));
            }
        }
        Value::Unknown
    }

    pub fn escape(&mut self, value: Value) {
        for held in self.candidates(value).into_iter().filter(|it| matches!(it, Value::Hosted(_, None))) {
            H::observe(self, Event::Escaped(held));
        }
        let Some(id) = self.narrowed(value).object().filter(|&id| id != self.window) else { return };
        self.heap[id].is_open = true;
        match &mut self.heap[id].kind {
            Kind::Function(closure) => {
                let (function, is_first) = (closure.function, !std::mem::replace(&mut closure.has_escaped, true));
                if is_first && closure.has_run {
                    self.defer(id, function);
                }
            }
            Kind::Array(array) => array.is_approximate = true,
            Kind::Context(_) => drop(self.call_context(id, Value::Unknown)),
            _ => {}
        }
    }

    fn call_closure(&mut self, id: ObjectId, closure: Closure, call: Call) -> Outcome {
        if !self.should_follow(closure.function, call) {
            if self.task.is_thorough || self.task.hit_limit {
                self.escape(Value::Object(id));
            }
            return Ok(self.call_unknown(Value::Unknown, call));
        }
        self.enter(id, call.this, Some(call.args), call.at)
    }

    fn should_follow(&mut self, function: FunctionRef, call: Call) -> bool {
        let depth = self.task.calls.iter().filter(|&&running| running == function).count();
        if depth > 0 {
            let is_known = |arg: &Held| {
                arg.value.object().is_some() || arg.value.exact().is_some() || matches!(arg.value, Value::Number(_))
            };
            // A bundle's loader recurses as deep as its imports go.
            let limit = if self.task.stage == Stage::Loading { MAX_CALL_DEPTH } else { MAX_RECURSION };
            if depth > limit || !call.args.iter().any(is_known) {
                self.task.hit_limit |= self.task.conditions == 0;
                return false;
            }
        }
        self.pay_for_call()
            && (self.task.is_thorough && (self.task.conditions == 0 || depth == 0 && self.is_judged(function.file))
                || self.is_worth_following(function, call))
    }

    /// False if calls nest too deeply or the budget is spent.
    pub fn pay_for_call(&mut self) -> bool {
        let is_too_deep = self.task.calls.len() > MAX_CALL_DEPTH;
        self.task.hit_limit |= is_too_deep;
        !is_too_deep && self.spend(1)
    }

    /// Runs a function's body. Without `args`, each parameter is unknown.
    pub fn enter(&mut self, id: ObjectId, this: Value, args: Option<&[Held]>, at: Loc) -> Outcome {
        let Some(closure) = self.heap.closure_mut(Value::Object(id)) else { return Ok(Value::Unknown) };
        closure.has_run = true;
        let Closure { function: reference, frame, .. } = *closure;
        let script = self.script(reference.file);
        let function = &script[reference.id];
        if !self.is_followed(reference) {
            script.prefetch(function);
        }
        let outer = (self.task.returned.take(), self.task.conditions, std::mem::take(&mut self.task.has_pruned));
        self.task.calls.push(reference);
        let outcome = self.inside(Position { file: reference.file, script, frame }, |machine| {
            machine.in_new_frame(Some(function.scope), |machine| machine.run_body(id, reference.id, this, args, at))
        });
        self.task.calls.pop();
        self.note_run(reference, !self.task.has_pruned);
        let returned = self.task.returned;
        (self.task.returned, self.task.conditions, self.task.has_pruned) = outer;
        match (outcome, returned) {
            (Err(Exit::Throw), None) if self.task.tries > 0 => Err(Exit::Throw),
            (Err(Exit::Throw), None) => Ok(Value::Unknown),
            _ if function.wraps_result => Ok(Value::Unknown),
            (Ok(_), Some(value)) => Ok(self.join(value, Value::Undefined)),
            (_, returned) => Ok(returned.unwrap_or(Value::Undefined)),
        }
    }

    fn run_body(&mut self, callee: ObjectId, id: FunctionId, this: Value, args: Option<&[Held]>, at: Loc) -> Outcome {
        let script = self.here.script;
        let function = &script[id];
        if function.kind != FunctionKind::Arrow {
            let arguments = args.filter(|_| function.uses_arguments).map(|args| self.array_of(args.to_vec(), at));
            // Sloppy code gets `window` for a missing `this`; strict code would not use it.
            let this = if this.is_nullish() { Value::Object(self.window) } else { this };
            let frame = self.frame_mut();
            (frame.this, frame.arguments, frame.callee) = (this, arguments.unwrap_or(Value::Unknown), Some(callee));
        }
        if let Some(var) = function.own_name.filter(|_| function.kind == FunctionKind::Plain) {
            self.write_var(var, at, Value::Object(callee).at(at));
        }
        self.assign_each(function.params.iter().map(|param| param.pattern), args, at)?;
        if args.is_none() {
            for (index, param) in function.params.iter().enumerate() {
                if let Some(var) = param.var
                    && let Some(value) = H::parameter(self, callee, index, script[var].name)
                {
                    self.write_var(var, at, value.at(at));
                }
            }
        }
        match function.kind {
            FunctionKind::DefaultConstructor => {
                self.call_super(args.unwrap_or_default(), at)?;
            }
            FunctionKind::Constructor if matches!(script[function.node], Node::Class { parent: None, .. }) => {
                self.initialise_fields()?;
            }
            _ => {}
        }
        self.eval(function.body)
    }
}
