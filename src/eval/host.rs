//! What the evaluator leaves to the code that knows a framework.

use ustr::Ustr;

use super::calls::Call;
use super::heap::ObjectId;
use super::machine::{Machine, Outcome};
use super::value::{Handle, Held, Value};
use crate::sources::{FileId, Loc};
use crate::syntax::{NodeId, Script};

/// Gives meaning to `Value::Hosted`, `Value::Lazy`, `Value::Package` and `Kind::Hosted`. Its state is `Machine::host`.
pub trait Host: Sized + 'static {
    /// What a global that no code defines stands for.
    fn global(name: &str) -> Option<Handle>;
    fn type_of(handle: Handle) -> Option<&'static str>;
    /// What a parameter of a function whose callers we do not see holds, going by its annotation or else its name.
    fn parameter(machine: &mut Machine<Self>, function: ObjectId, index: usize, name: Ustr) -> Option<Value>;

    fn member(machine: &mut Machine<Self>, handle: Handle, key: Ustr) -> Value;
    fn set_member(machine: &mut Machine<Self>, handle: Handle, key: Ustr, held: Held);
    /// `method` is empty where the thing itself is called.
    fn call(machine: &mut Machine<Self>, handle: Handle, method: &str, call: Call) -> Outcome;
    /// A method is called on something that the evaluator has lost track of.
    fn call_unknown_method(machine: &mut Machine<Self>, callee: Value, method: Ustr, call: Call) -> Value;

    fn object_member(machine: &mut Machine<Self>, object: u32, key: Ustr) -> Option<Value>;
    /// False if the assignment makes an ordinary property.
    fn set_object_member(machine: &mut Machine<Self>, object: u32, key: Ustr, held: Held) -> bool;
    /// The value behind a `Value::Lazy`.
    fn build(machine: &mut Machine<Self>, name: Ustr) -> Value;

    /// Gives the file whose exports the package has, where that file was run.
    fn load_package(machine: &mut Machine<Self>, from: FileId, name: Ustr, source: Ustr) -> Option<FileId>;
    fn package_member(machine: &mut Machine<Self>, package: Ustr, key: Ustr) -> Value;

    /// What an import of a package gives when none of its files ran.
    fn unread_package(_: &mut Machine<Self>, name: Ustr, _source: Ustr) -> Value {
        Value::Package(name)
    }
    /// What an import of a JSON file gives.
    fn data(_: &mut Machine<Self>, _: FileId) -> Value {
        Value::Unknown
    }
    /// A call of a package's own export, whose code is not read.
    fn call_package(machine: &mut Machine<Self>, package: Ustr, call: Call) -> Value {
        machine.call_unknown(Value::Package(package), call)
    }
    /// A global that no code defines, such as Node's `__dirname`.
    fn free_name(_: &mut Machine<Self>, _: Ustr) -> Value {
        Value::Foreign
    }
    /// A string literal that is markup or very long.
    fn markup(_: &mut Machine<Self>, at: Loc) -> Value {
        Value::Markup(at)
    }
    /// `new` on something that is no function of the code.
    fn construct(machine: &mut Machine<Self>, callee: Value, call: Call) -> Outcome {
        Ok(machine.call_unknown(callee, call))
    }

    fn observe(machine: &mut Machine<Self>, event: Event);
    /// Runs a file's own statements, apart from whatever has loaded the file.
    fn at_top_level<'p>(machine: &mut Machine<'p, Self>, run: impl FnOnce(&mut Machine<'p, Self>));
    /// Grows whenever the host records a name.
    fn recorded(&self) -> usize;
    /// Whether the host calls this function itself, with arguments of its own.
    fn calls_itself(&self, function: ObjectId) -> bool;

    /// After loading, a call is followed if the function's code has such a word,
    fn is_telling_word(word: Ustr) -> bool;
    /// or such a call,
    fn is_telling_call(script: &Script, callee: NodeId, args: &[NodeId]) -> bool;
    /// or if an argument is or holds such a value,
    fn is_telling_value(&self, value: Value) -> bool;
    /// or an object with such a key.
    fn is_telling_key(key: Ustr) -> bool;
}

/// What the evaluator tells its host in passing.
#[derive(Clone, Copy)]
pub enum Event {
    /// An object, array, class or function was made.
    Made(ObjectId),
    PropertySet(ObjectId, Ustr),
    /// `x.holder.key = value`, on an object that we do not know.
    ForeignWrite {
        holder: Option<Ustr>,
        key: Held,
        value: Held,
    },
    /// A value is passed to code that is not on disk.
    HandedOver(Held),
    /// Code that we do not follow holds a hosted value.
    Escaped(Value),
    /// The argument of `import()`.
    LazyImport(Held),
    /// An import in this file names a file of the workspace that is not there.
    MissingImport(FileId, Ustr),
}
