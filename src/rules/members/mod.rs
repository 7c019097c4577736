//! Which uses of members reach nothing. `unknown-member` and `unknown-scope-member` report them.

mod controllers;
mod directives;
mod evidence;
mod guards;
mod markup;
mod services;
mod setters;

pub use controllers::{Unset, unset_in_controllers};
pub use evidence::{Mistake, starts_with_alias};
pub use markup::{UnsetName, unset_in_markup};
pub use services::{Lack, Proof, lacks_of_services};
