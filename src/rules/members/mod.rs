//! Which uses of members in scripts reach nothing. `unknown-member` and `unknown-scope-member` report them.

mod controllers;
mod guards;
mod receiver;
mod services;

pub use controllers::{Unset, names_service, unset_in_controllers};
pub use services::{Lack, Proof, lacks_of_services};
