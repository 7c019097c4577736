//! The interpreter's state: frames, variables and the budget.

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::branches::{Alternatives, Region, Slot};
use super::deferred::Deferred;
use super::heap::{Array, Heap, Kind, ObjectId};
use super::host::Host;
use super::loader::Loader;
use super::value::{Builtin, Held, Value};
use crate::apps::Project;
use crate::model::InjectableId;
use crate::sources::{FileId, FunctionRef, Loc};
use crate::syntax::script::{ScopeId, VarId, VarKind};
use crate::syntax::{NodeId, Script};

/// Why evaluation does not go on to the next statement.
#[derive(Clone, Copy, PartialEq)]
pub enum Exit {
    Return,
    Break,
    Continue,
    Throw,
}

pub type Outcome = Result<Value, Exit>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FrameId(u32);

pub struct Frame {
    parent: Option<FrameId>,
    scope: Option<ScopeId>,
    first_slot: usize,
    /// The variables of a classic script are properties of `window`.
    pub holds_globals: bool,
    pub this: Value,
    pub arguments: Value,
    /// The function that is running, for `super`.
    pub callee: Option<ObjectId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Scripts run in a known state.
    Loading,
    /// An injected function runs; callbacks that we have not seen may have changed the state.
    Injecting,
    /// A function runs that nobody is seen to call.
    Deferred,
}

/// Where in the code evaluation stands.
#[derive(Clone, Copy)]
pub struct Position<'p> {
    pub file: FileId,
    pub script: &'p Script,
    pub frame: FrameId,
}

/// One evaluation with its own budget: a file, an injected function or a callback.
pub struct Task {
    pub stage: Stage,
    pub owner: Option<InjectableId>,
    /// Follows every call, not only those that look like wiring.
    pub is_thorough: bool,
    pub fuel: i64,
    /// What it may draw from the reserve.
    extra_fuel: i64,
    /// How many unknown conditions lead here.
    pub conditions: u32,
    pub tries: u32,
    pub regions: Vec<Region>,
    pub calls: Vec<FunctionRef>,
    /// What the running function has returned so far.
    pub returned: Option<Value>,
    /// A branch was skipped that other arguments could take.
    pub has_pruned: bool,
    pub hit_limit: bool,
}

pub struct Machine<'p, H> {
    pub project: &'p Project<'p>,
    pub heap: Heap,
    pub window: ObjectId,
    pub here: Position<'p>,
    pub task: Task,
    pub loader: Loader<'p>,
    pub deferred: Deferred,
    pub host: H,
    /// The files run in the order that a browser runs them.
    pub is_ordered: bool,
    /// Files whose evaluation met a limit.
    pub exhausted: Vec<FileId>,
    pub(super) alternatives: Alternatives,
    /// What code has added to Lodash and other built-ins.
    pub builtin_properties: FxHashMap<(Builtin, Ustr), Value>,
    pub slots: Vec<Value>,
    frames: Vec<Frame>,
    last_kept_frame: FrameId,
    open_tasks: usize,
    reserve: i64,
    /// What all tasks together may still take before functions are no longer run twice.
    allowance: i64,
}

/// Steps that every task may take, and those that it may draw from a program's reserve.
const BASE_FUEL: i64 = 3_000;
const CASUAL_FUEL: i64 = 20_000;
const TASK_COST: i64 = 30;
const RECORD_COST: i64 = 100;
const RESERVE_FUEL: i64 = 5_000_000;
const THOROUGH_FUEL: i64 = 1_000_000;
const FUEL_PER_NODE: i64 = 10;
/// Tasks nest when a file imports another, or a service uses one that is not yet built.
const MAX_OPEN_TASKS: usize = 20_000;

impl Task {
    pub fn new(stage: Stage, owner: Option<InjectableId>, is_thorough: bool, size: usize) -> Self {
        let earned = BASE_FUEL + FUEL_PER_NODE * size as i64;
        Self {
            stage,
            owner,
            is_thorough,
            fuel: earned,
            extra_fuel: if is_thorough && stage != Stage::Deferred { THOROUGH_FUEL } else { CASUAL_FUEL },
            conditions: 0,
            tries: 0,
            regions: Vec::new(),
            calls: Vec::new(),
            returned: None,
            has_pruned: false,
            hit_limit: false,
        }
    }
}

impl<'p, H: Host> Machine<'p, H> {
    /// `first` stands in until a file runs, and says where in the workspace the program is at home.
    pub fn new(project: &'p Project<'p>, first: FileId, is_ordered: bool, host: H) -> Self {
        static NO_SCRIPT: std::sync::LazyLock<Script> = std::sync::LazyLock::new(Script::default);
        let mut heap = Heap::default();
        let window = heap.add(Kind::Plain, Loc { file: first, node: NodeId(0) });
        let mut machine = Self {
            project,
            heap,
            window,
            here: Position { file: first, script: &NO_SCRIPT, frame: FrameId(0) },
            task: Task::new(Stage::Loading, None, true, 0),
            loader: Loader::default(),
            deferred: Deferred::default(),
            host,
            is_ordered,
            exhausted: Vec::new(),
            alternatives: Alternatives::default(),
            builtin_properties: FxHashMap::default(),
            slots: Vec::new(),
            frames: Vec::new(),
            last_kept_frame: FrameId(0),
            open_tasks: 0,
            reserve: RESERVE_FUEL,
            allowance: 2 * RESERVE_FUEL,
        };

        machine.new_frame(None, None);
        machine
    }

    pub fn script(&self, file: FileId) -> &'p Script {
        self.loader.get(file).map_or_else(|| self.project.sources.get(file).script(), |loaded| loaded.script)
    }

    /// What a lazy value is, building it if need be. Any other value is itself.
    pub fn built(&mut self, value: Value) -> Value {
        if let Value::Lazy(name) = value { H::build(self, name) } else { value }
    }

    pub fn loc(&self, node: NodeId) -> Loc {
        Loc { file: self.here.file, node }
    }

    pub fn is_judged(&self, file: FileId) -> bool {
        self.loader.get(file).map_or_else(|| self.project.sources.entry(file).role.is_judged(), |it| it.is_judged)
    }

    /// Runs `work` apart from whatever is being evaluated. `file` is blamed for an exceeded limit.
    pub fn run_task(&mut self, task: Task, file: FileId, work: impl FnOnce(&mut Self) -> Outcome) -> Value {
        if self.open_tasks > MAX_OPEN_TASKS || self.project.cancellation.is_cancelled() {
            self.exhausted.push(file);
            return Value::Unknown;
        }
        // Many costly tasks must not add up without bound: once the reserve is spent, each gets what its size earns.
        let drawn = task.extra_fuel.min(self.reserve.max(0));
        let fuel = if self.is_exhausted() && task.stage != Stage::Loading { 0 } else { task.fuel + drawn };
        let (outer, here) = (std::mem::replace(&mut self.task, Task { fuel, ..task }), self.here);
        self.open_tasks += 1;
        let outcome = crate::stack::with_room(|| work(self));
        self.open_tasks -= 1;
        let task = std::mem::replace(&mut self.task, outer);
        self.here = here;
        self.allowance -= TASK_COST + (fuel - task.fuel).max(0);
        self.reserve -= (drawn - task.fuel).clamp(0, drawn);
        if task.hit_limit && task.stage == Stage::Loading {
            self.exhausted.push(file);
        }
        outcome.unwrap_or(Value::Unknown)
    }

    /// Each file that runs earns the program more steps.
    pub fn allow_for(&mut self, script: &Script) {
        self.allowance += 5 * FUEL_PER_NODE * script.code.nodes.len() as i64;
    }

    /// What the program keeps costs more than a step, or memory would run out before the allowance.
    pub fn charge_record(&mut self) {
        self.allowance -= RECORD_COST;
    }

    pub fn is_exhausted(&self) -> bool {
        self.allowance < 0
    }

    pub fn earn(&mut self, size: usize) {
        self.task.fuel += FUEL_PER_NODE * size as i64;
        self.allowance -= FUEL_PER_NODE * size as i64;
    }

    /// Pays for work; false once the budget is spent.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.task.fuel -= steps as i64;
        self.task.hit_limit |= self.task.fuel < 0;
        self.task.fuel >= 0
    }

    /// Whether the code here surely runs, while scripts load.
    pub fn is_certain(&self) -> bool {
        self.task.stage == Stage::Loading && self.task.conditions == 0
    }

    pub fn frame(&self) -> &Frame {
        &self.frames[self.here.frame.0 as usize]
    }

    pub fn frame_mut(&mut self) -> &mut Frame {
        &mut self.frames[self.here.frame.0 as usize]
    }

    /// A frame for a scope of the current script. It shares `this` with its parent until told otherwise.
    pub fn new_frame(&mut self, parent: Option<FrameId>, scope: Option<ScopeId>) -> FrameId {
        let first_slot = self.slots.len();
        let size = scope.map_or(0, |scope| self.here.script[scope].slots as usize);
        self.slots.resize(first_slot + size, Value::Undefined);
        let (this, arguments, callee) = parent
            .map(|parent| &self.frames[parent.0 as usize])
            .map_or((Value::Unknown, Value::Unknown, None), |frame| (frame.this, frame.arguments, frame.callee));
        self.frames.push(Frame { parent, scope, first_slot, holds_globals: false, this, arguments, callee });
        FrameId(self.frames.len() as u32 - 1)
    }

    pub fn inside<T>(&mut self, position: Position<'p>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.here, position);
        let result = work(self);
        self.here = outer;
        result
    }

    pub fn in_new_frame<T>(&mut self, scope: Option<ScopeId>, work: impl FnOnce(&mut Self) -> T) -> T {
        let frame = self.new_frame(Some(self.here.frame), scope);
        let result = self.inside(Position { frame, ..self.here }, work);
        if self.last_kept_frame < frame {
            self.slots.truncate(self.frames[frame.0 as usize].first_slot);
            self.frames.truncate(frame.0 as usize);
        }
        result
    }

    /// The current frame, for a closure or a file that outlives the running code.
    pub fn keep_frame(&mut self) -> FrameId {
        self.last_kept_frame = self.last_kept_frame.max(self.here.frame);
        self.here.frame
    }

    /// The variable's slot, or `None` for a global.
    fn slot(&self, var: VarId) -> Option<usize> {
        let var = &self.here.script[var];
        let mut frame = self.frame();
        while frame.scope != Some(var.scope) {
            frame = &self.frames[frame.parent?.0 as usize];
        }
        let is_global = frame.holds_globals && var.kind == VarKind::Local;
        (!is_global).then_some(frame.first_slot + var.slot as usize)
    }

    pub fn read_var(&mut self, var: VarId) -> Value {
        let declared = &self.here.script[var];
        match (declared.kind, self.slot(var)) {
            (VarKind::Import { source, name }, _) => self.imported(source, name),
            (_, Some(slot)) => self.slots[slot],
            (_, None) => self.global(declared.name),
        }
    }

    pub fn write_var(&mut self, var: VarId, at: Loc, held: Held) {
        match self.slot(var) {
            Some(slot) => {
                let old = std::mem::replace(&mut self.slots[slot], held.value);
                self.note_write(Slot::Variable(slot), old);
            }
            None => self.set(self.window, self.here.script[var].name, at, held),
        }
    }

    pub fn new_object(&mut self, at: Loc) -> ObjectId {
        self.heap.add(Kind::Plain, at)
    }

    pub fn new_array(&mut self, array: Array, at: Loc) -> Value {
        Value::Object(self.heap.add(Kind::Array(array), at))
    }

    pub fn array_of(&mut self, items: Vec<Held>, at: Loc) -> Value {
        self.new_array(Array { items, is_approximate: false }, at)
    }
}
