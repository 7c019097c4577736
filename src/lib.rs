//! A language server and CI checker for AngularJS 1.x. `docs/architecture.md` maps the modules.

mod allocator;
mod analysis;
mod cli;
mod diagnostic;
mod ide;
mod injector;
mod intern;
mod libraries;
mod link;
mod lsp;
mod rules;
mod shared;
mod sources;
mod stack;
mod syntax;
mod templates;
mod wording;
mod workspace;

pub use cli::run;
