//! An abstract interpreter for summaries. It runs what it can know, takes both ways where it
//! cannot, and never exceeds its budget. `link::angular` gives meaning to AngularJS's own calls.

mod arrays;
mod branches;
mod calls;
mod classes;
mod deferred;
mod exports;
mod expressions;
mod globals;
pub mod heap;
pub mod loader;
pub mod machine;
mod objects;
mod properties;
mod require;
mod statements;
mod strings;
pub mod value;

pub use calls::Call;
pub use deferred::is_wiring_word;
pub use machine::{Machine, Outcome, Stage};
pub use value::{Api, Held, Host, Value};
