//! Runs the functions that nobody is seen to call, such as methods and callbacks, with unknown
//! arguments. They open dialogs, look up services and sometimes register them.

use std::collections::VecDeque;
use std::marker::PhantomData;

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Call;
use super::heap::{Kind, ObjectId};
use super::host::Host;
use super::machine::{Machine, Stage, Task};
use super::value::Value;
use crate::sources::{Derived, FunctionRef, Source};
use crate::syntax::script::FunctionKind;
use crate::syntax::{Node, NodeId};

/// How many closures of one wiring function are tried.
const MAX_RUNS: u32 = 64;
/// A function of this many nodes costs less to follow than to doubt.
const SMALL_FUNCTION: u32 = 24;

#[derive(Default)]
pub struct Deferred {
    queue: VecDeque<ObjectId>,
    functions: FxHashMap<FunctionRef, Runs>,
    /// Prototypes whose methods have an instance, and whether an injectable made it.
    pub adopted: FxHashSet<(ObjectId, bool)>,
    /// Objects that got members whose names may differ from call to call, each with a function that was running.
    keyed_writes: Vec<(FunctionRef, Value)>,
    /// Counts the calls that were not followed.
    pub opaque_calls: u64,
}

#[derive(Default, Clone, Copy)]
struct Runs {
    followed: u32,
    deferred: u32,
    /// Some run took every branch.
    is_covered: bool,
    /// It may be called where we do not follow.
    is_missed: bool,
}

/// The nodes of a file that hold a word that is telling to the host.
struct WiringNodes<H>(Vec<NodeId>, PhantomData<fn() -> H>);

impl<H: Host> Derived for WiringNodes<H> {
    fn derive(source: &Source) -> Self {
        let script = source.script();
        let is_word = |node| match node {
            Node::Key(name) | Node::Global(name) => H::is_telling_word(name),
            Node::Call { callee, args } => H::is_telling_call(script, callee, &script[args]),
            Node::Var(var) => script[var].name.starts_with('$') && H::is_telling_word(script[var].name),
            _ => false,
        };
        Self(script.nodes().filter(|&(_, node)| is_word(node)).map(|(id, _)| id).collect(), PhantomData)
    }
}

impl<H: Host> Machine<'_, H> {
    pub fn defer(&mut self, closure: ObjectId, function: FunctionRef) {
        if self.is_judged(function.file) {
            self.deferred.queue.push_back(closure);
        }
    }

    pub fn note_run(&mut self, function: FunctionRef, is_covered: bool) {
        let runs = self.deferred.functions.entry(function).or_default();
        runs.followed += 1;
        runs.is_covered |= is_covered;
    }

    pub fn note_missed(&mut self, function: FunctionRef) {
        self.deferred.functions.entry(function).or_default().is_missed = true;
    }

    pub fn note_keyed_write(&mut self, target: Value) {
        if self.heap.array(target).is_none() {
            // An injected function gets the same arguments each time.
            let running = self.task.calls.iter().skip(usize::from(self.task.stage == Stage::Injecting));
            self.deferred.keyed_writes.extend(running.map(|&function| (function, target)));
        }
    }

    /// A call that was not followed may have set other keys than those that were.
    pub fn doubt_keys_of_missed_calls(&mut self) {
        for (function, target) in std::mem::take(&mut self.deferred.keyed_writes) {
            if self.deferred.functions.get(&function).is_some_and(|runs| runs.is_missed) {
                self.add_unknown_keys(target, self.heap[self.window].at);
            }
        }
    }

    pub fn size_of(&self, function: FunctionRef) -> u32 {
        let function = &self.script(function.file)[function.id];
        function.node.0 - function.first_node.0
    }

    /// Whether a function's code has a word that wiring needs.
    fn may_wire(&self, reference: FunctionRef) -> bool {
        let source = self.project.sources.get(reference.file);
        let (nodes, function) = (&source.derived::<WiringNodes<H>>().0, &source.script()[reference.id]);
        nodes.get(nodes.partition_point(|&node| node < function.first_node)).is_some_and(|&node| node < function.node)
    }

    pub fn is_worth_following(&mut self, function: FunctionRef, call: Call) -> bool {
        let is_new = self.deferred.functions.get(&function).is_none_or(|runs| runs.followed == 0);
        let is_recursive = self.task.calls.contains(&function);
        let is_cheap = is_new && self.is_judged(function.file)
            || self.size_of(function) < SMALL_FUNCTION && self.task.calls.len() < 4;
        is_cheap && !is_recursive
            || call.args.iter().any(|arg| self.holds_wiring(arg.value, 2))
            || !is_recursive && (self.task.is_thorough || self.is_judged(function.file)) && self.may_wire(function)
    }

    fn holds_wiring(&self, value: Value, depth: u32) -> bool {
        const LOOKED_AT: usize = 8;
        match self.narrowed(value) {
            value @ (Value::Hosted(..) | Value::Str(..)) => self.host.is_telling_value(value),
            Value::Object(id) if id != self.window => match &self.heap[id].kind {
                Kind::Hosted(_) => true,
                Kind::Array(array) => {
                    depth > 0 && array.items.iter().take(LOOKED_AT).any(|item| self.holds_wiring(item.value, depth - 1))
                }
                // An instance that keeps a service is no description of a view.
                Kind::Plain if self.heap[id].prototype.is_none() => {
                    self.heap[id].properties().iter().take(2 * LOOKED_AT).any(|property| {
                        H::is_telling_key(property.key)
                            || depth > 0 && self.holds_wiring(property.held.value, depth - 1)
                    })
                }
                _ => false,
            },
            _ => false,
        }
    }

    /// Runs the callbacks that scripts handed away while loading, as a ready handler would be run.
    pub fn run_load_callbacks(&mut self) {
        let mut waiting = VecDeque::new();
        while let Some(id) = self.deferred.queue.pop_front() {
            match self.heap.closure(Value::Object(id)) {
                Some(closure) if closure.has_escaped && self.may_wire(closure.function) => self.run_unseen(id),
                _ => waiting.push_back(id),
            }
        }
        self.deferred.queue = waiting;
    }

    /// Runs the next waiting function; false when there is none.
    pub fn run_next_deferred(&mut self) -> bool {
        self.deferred.queue.pop_front().map(|id| self.run_unseen(id)).is_some()
    }

    fn run_unseen(&mut self, id: ObjectId) {
        let Some(closure) = self.heap.closure(Value::Object(id)) else { return };
        let (function, at) = (closure.function, self.heap[id].at);
        let runs = self.deferred.functions.get(&function).copied().unwrap_or_default();
        let is_first = !runs.is_covered && runs.deferred == 0;
        let may_differ = closure.has_escaped || !closure.has_run && closure.owner.is_some();
        let may_wire = self.may_wire(function);
        if !(is_first || may_wire && may_differ && runs.deferred < MAX_RUNS && !self.is_exhausted())
            || self.host.calls_itself(id)
        {
            if !closure.has_run {
                self.note_missed(function);
            }
            return;
        }
        self.deferred.functions.entry(function).or_default().deferred += 1;
        let declared = &self.script(function.file)[function.id];
        // Code that we cannot follow may call it, and may have done so before the app starts.
        let task = Task::new(
            Stage::Deferred,
            closure.owner,
            may_wire && closure.owner.is_none(),
            self.size_of(function) as usize,
        );
        self.run_task(task, function.file, |machine| {
            let is_class = matches!(declared.kind, FunctionKind::Constructor | FunctionKind::DefaultConstructor);
            let this = match closure.receiver {
                Some(receiver) if !is_class => receiver,
                _ => {
                    let instance = machine.new_instance(Value::Object(id), at);
                    machine.adopt_methods(instance);
                    machine.heap[instance].is_open = true;
                    machine.heap[instance].sight.is_invented = true;
                    instance
                }
            };
            machine.weakly(|machine| machine.enter(id, Value::Object(this), None, at))
        });
    }
}
