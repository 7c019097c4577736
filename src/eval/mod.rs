//! An abstract interpreter for summaries. It runs what it can know, takes both ways where it cannot, and never exceeds
//! its budget. It knows JavaScript; calls on anything else go to a `Host`.

mod arrays;
mod branches;
mod calls;
mod classes;
mod closure;
mod deferred;
mod exports;
mod expressions;
mod globals;
mod heap;
mod host;
mod loader;
mod machine;
mod objects;
mod properties;
mod require;
mod statements;
mod strings;
mod value;

pub use calls::Call;
pub use heap::{Array, Kind, ObjectId, Property};
pub use host::{Event, Host};
pub use machine::{Exit, Machine, Outcome, Stage, Task};
pub use objects::is_merging;
pub use strings::compile_regex;
pub use value::{Builtin, Handle, Held, Value};
