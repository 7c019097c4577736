//! A language server and CI checker for AngularJS 1.x. `docs/architecture.md` maps the modules.

mod allocator;
mod analysis;
mod angular;
mod apps;
mod builds;
mod cancellation;
mod cli;
mod coverage;
mod diagnostic;
mod edits;
mod eval;
mod guesses;
mod ide;
mod init;
mod injector;
mod intern;
mod libraries;
mod lsp;
mod model;
mod near;
mod rules;
mod semantics;
mod sources;
mod stack;
mod syntax;
mod templates;
mod usage;
mod variables;
mod why;
mod wording;
mod workspace;

pub use cli::run;
