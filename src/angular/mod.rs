//! What AngularJS's and its libraries' calls mean to the evaluator: each records something in the program.

mod annotations;
mod api;
mod directives;
mod events;
mod finish;
mod host;
mod injectables;
mod late_locals;
mod launchers;
mod libraries;
mod literals;
mod modules;
mod other_code;
mod registrations;
mod run;
mod services;
mod specs;
mod states;
mod template_urls;
mod uncalled;
mod views;
mod wiring;

pub use run::{in_any_order, in_order};
