//! What AngularJS's calls mean to the evaluator: each records something in the `Program`.

mod annotations;
mod directives;
mod finish;
mod injectables;
mod libraries;
mod modules;
mod registrations;
mod services;
mod specs;
mod views;

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{UstrMap, UstrSet};

pub use services::{by_convention, is_api};

use super::eval::heap::ObjectId;
use super::eval::{Held, Value};
use super::{InjectableId, Program, RegistrationId};
use crate::sources::FileId;
use crate::syntax::Loc;

/// The program so far, with the values behind it.
#[derive(Default)]
pub struct Wiring {
    pub program: Program,
    /// By `ModuleId`.
    modules: Vec<modules::ModuleState>,
    /// By `InjectableId`.
    jobs: Vec<injectables::Job>,
    /// Providers and config blocks run before the rest, as in AngularJS.
    waiting_configs: VecDeque<InjectableId>,
    waiting: VecDeque<InjectableId>,
    /// Providers and components whose objects are read when loading has ended.
    waiting_objects: Vec<RegistrationId>,
    /// What each registration was given, and for a provider, its instance.
    given: FxHashMap<RegistrationId, Held>,
    provider_instances: FxHashMap<RegistrationId, Value>,
    /// The last registration of each key. It stands for the service when code looks into one.
    by_key: UstrMap<RegistrationId>,
    pub controller_names: UstrSet,
    /// The functions and arrays that became injectables.
    pub injected: FxHashSet<ObjectId>,
    /// The controller names in code that became views.
    understood: FxHashSet<Loc>,
    /// Objects that may turn out to be views or injectables.
    noted: Vec<ObjectId>,
    root_scope: Option<ObjectId>,
    /// The scope that each directive's link functions were given.
    link_scopes: Vec<(super::ViewId, ObjectId)>,
    /// Names that `$injector.has` is asked about.
    tested_names: FxHashSet<(FileId, ustr::Ustr)>,
    interpolation: (Option<Value>, Option<Value>),
    /// By import path; with the file that ran, unless the catalogue knows what the package exports.
    loaded_packages: UstrMap<Option<FileId>>,
    sought_modules: UstrSet,
    /// A package brings the packages that it depends on; a script tag does not.
    imports_packages: bool,
    nested_builds: u32,
    injected_functions: FxHashSet<crate::syntax::FunctionRef>,
    pub suite: u32,
    pub is_running_tests: bool,
    pub is_module_shimmed: bool,
    /// The code loads scripts that we did not follow, so its file list is not the whole truth.
    pub adds_code: bool,
    /// Where order is unknown: the files that seem to define each module.
    pub definers: UstrMap<Vec<FileId>>,
}
