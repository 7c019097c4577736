//! Runs the functions that nobody is seen to call, such as methods and callbacks, with unknown
//! arguments. They open dialogs, look up services and sometimes register them.

use std::collections::VecDeque;
use std::marker::PhantomData;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::calls::Call;
use super::heap::{Kind, ObjectId};
use super::host::Host;
use super::machine::{Machine, Stage, Task};
use super::value::Value;
use crate::intern::intern;
use crate::sources::{Derived, FunctionRef, Source};
use crate::syntax::Node;
use crate::syntax::script::{Function, FunctionKind};

/// How many closures of one wiring function are tried.
const MAX_RUNS: u8 = 64;
/// A function of this many nodes costs less to follow than to doubt.
const SMALL_FUNCTION: u32 = 24;

#[derive(Default)]
pub struct Deferred {
    queue: VecDeque<ObjectId>,
    /// How many at its front were brought into the cache.
    prefetched: usize,
    /// Prototypes whose methods have an instance, and whether an injectable made it.
    pub adopted: FxHashSet<(ObjectId, bool)>,
    /// Counts the calls that were not followed.
    pub opaque_calls: u64,
}

/// What has become of one function.
#[derive(Default, Clone, Copy)]
pub struct Runs {
    /// Its code has a word that wiring needs.
    may_wire: bool,
    is_followed: bool,
    deferred: u8,
    /// Some run took every branch.
    is_covered: bool,
}

impl Runs {
    pub fn of_each_function<H: Host>(source: &Source) -> Vec<Self> {
        source.derived::<Unrun<H>>().0.clone()
    }
}

struct Unrun<H>(Vec<Runs>, PhantomData<fn() -> H>);

impl<H: Host> Derived for Unrun<H> {
    fn derive(source: &Source) -> Self {
        let script = source.script();
        let is_word = |node| match node {
            Node::Key(name) | Node::Global(name) => H::is_telling_word(name),
            Node::Call { callee, args } => H::is_telling_call(script, callee, &script[args]),
            Node::Var(var) => script[var].name.starts_with('$') && H::is_telling_word(script[var].name),
            _ => false,
        };
        let words: Vec<_> = script.nodes().filter(|&(_, node)| is_word(node)).map(|(id, _)| id).collect();
        let unrun = |function: &Function| {
            let first = words.get(words.partition_point(|&word| word < function.first_node));
            Runs { may_wire: first.is_some_and(|&word| word < function.node), ..Runs::default() }
        };
        Self(script.code.functions.iter().map(unrun).collect(), PhantomData)
    }
}

impl<H: Host> Machine<'_, H> {
    pub fn defer(&mut self, closure: ObjectId, function: FunctionRef) {
        if self.is_judged(function.file) {
            self.deferred.queue.push_back(closure);
        }
    }

    fn runs(&self, function: FunctionRef) -> Runs {
        self.loader.get(function.file).map(|file| file.runs[function.id.0 as usize]).unwrap_or_default()
    }

    fn change_runs(&mut self, function: FunctionRef, change: impl FnOnce(&mut Runs)) {
        if let Some(file) = self.loader.get_mut(function.file) {
            change(&mut file.runs[function.id.0 as usize]);
        }
    }

    pub fn is_followed(&self, function: FunctionRef) -> bool {
        self.runs(function).is_followed
    }

    pub fn note_run(&mut self, function: FunctionRef, is_covered: bool) {
        self.change_runs(function, |runs| (runs.is_followed, runs.is_covered) = (true, runs.is_covered || is_covered));
    }

    pub fn size_of(&self, function: FunctionRef) -> u32 {
        let function = &self.script(function.file)[function.id];
        function.node.0 - function.first_node.0
    }

    pub fn is_worth_following(&mut self, function: FunctionRef, call: Call) -> bool {
        let Runs { is_followed, may_wire, .. } = self.runs(function);
        let is_recursive = self.task.calls.contains(&function);
        let is_cheap = !is_followed && self.is_judged(function.file)
            || self.size_of(function) < SMALL_FUNCTION && self.task.calls.len() < 4;
        is_cheap && !is_recursive
            || call.args.iter().any(|arg| self.holds_wiring(arg.value, 2))
            || !is_recursive && (self.task.is_thorough || self.is_judged(function.file)) && may_wire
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
                Some(closure) if closure.has_escaped && self.runs(closure.function).may_wire => self.run_unseen(id),
                _ => waiting.push_back(id),
            }
        }
        self.deferred.queue = waiting;
    }

    /// Runs the next waiting function; false when there is none.
    pub fn run_next_deferred(&mut self) -> bool {
        if self.deferred.prefetched == 0 {
            self.prefetch_deferred();
        }
        self.deferred.prefetched = self.deferred.prefetched.saturating_sub(1);
        self.deferred.queue.pop_front().map(|id| self.run_unseen(id)).is_some()
    }

    /// The closures were made long ago. Looked at together, they wait for memory once and not in turn.
    fn prefetch_deferred(&mut self) {
        const BATCH: usize = 16;
        let next = self.deferred.queue.iter().take(BATCH).filter_map(|&id| self.heap.closure(Value::Object(id)));
        let functions: SmallVec<[_; BATCH]> = next.map(|closure| closure.function).collect();
        std::hint::black_box(functions.iter().map(|&it| self.size_of(it) + u32::from(self.runs(it).deferred)).max());
        self.deferred.prefetched = functions.len();
    }

    fn run_unseen(&mut self, id: ObjectId) {
        let Some(closure) = self.heap.closure(Value::Object(id)) else { return };
        let (function, at) = (closure.function, self.heap[id].at);
        let runs = self.runs(function);
        let is_first = !runs.is_covered && runs.deferred == 0;
        let may_differ = closure.has_escaped || !closure.has_run && closure.owner.is_some();
        let may_wire = runs.may_wire;
        if !(is_first || may_wire && may_differ && runs.deferred < MAX_RUNS && !self.is_exhausted())
            || self.host.calls_itself(id)
        {
            return;
        }
        self.change_runs(function, |runs| runs.deferred += 1);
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
            let may_construct = is_class || declared.uses_this || machine.heap[id].own(intern("prototype")).is_some();
            let this = match closure.receiver {
                Some(receiver) if !is_class => Value::Object(receiver),
                _ if !may_construct => Value::Unknown,
                _ => {
                    let instance = machine.new_instance(Value::Object(id), at);
                    machine.adopt_methods(instance);
                    machine.heap[instance].is_open = true;
                    Value::Object(instance)
                }
            };
            machine.weakly(|machine| machine.enter(id, this, None, at))
        });
    }
}
