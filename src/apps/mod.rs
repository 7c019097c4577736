//! Which files run together, and in what order: manifests, build settings, pages and imports.

mod builds;
mod catalogue;
mod dropped;
mod entries;
mod ignored;
mod installed;
mod manifests;
mod module_files;
mod named;
mod outline;
mod pages;
mod plan;
mod project;
mod resolve;
mod sprockets;
mod strays;
mod territories;
mod tsconfig;
mod versions;

pub use builds::{Builds, BuiltPage, Bundle, GeneratedModule, Lookup, Part, Replacement, ScriptList, SpecList};
pub use catalogue::{Catalogue, Release, is_plain_library};
pub use dropped::dropped_scripts;
pub use entries::{configured_plan, conventional_entry, distinct_bundles, only_entry};
pub use module_files::{ModuleFiles, own_among_libraries};
pub use outline::{Outline, text_speaks_angular};
pub use pages::{PagePlan, ng_app, read_pages};
pub use plan::{Plan, Step};
pub use project::{Project, Survey};
pub use resolve::{Resolved, is_asset, normalize};
pub use strays::Strays;
pub use territories::{Group, split_territories};
