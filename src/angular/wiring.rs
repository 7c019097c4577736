//! The state of the host while a program is evaluated.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap, UstrSet};

use super::api::Api;
use crate::apps::Release;
use crate::eval::{Held, ObjectId, Value};
use crate::model::{Gap, InjectableId, RegistrationId, Start, ViewId, Wired};
use crate::sources::{FileId, FunctionRef, Loc};

pub type Machine<'p> = crate::eval::Machine<'p, Wiring>;

/// The program so far, with the values behind it.
#[derive(Default)]
pub struct Wiring {
    pub program: Wired,
    pub starts: Vec<Start>,
    pub gaps: Vec<Gap>,
    /// The gaps that are imports, each with a file that has it.
    pub absent_imports: FxHashSet<(FileId, Ustr)>,
    pub unread_libraries: Vec<Ustr>,
    /// By `ModuleId`.
    pub modules: Vec<ModuleState>,
    /// By `InjectableId`.
    pub jobs: Vec<Job>,
    /// Providers and config blocks run before the rest, as in AngularJS.
    pub waiting_configs: VecDeque<InjectableId>,
    pub waiting: VecDeque<InjectableId>,
    /// Providers and components whose objects are read when loading has ended.
    pub waiting_objects: Vec<RegistrationId>,
    /// What each registration was given, and for a provider, its instance.
    pub given: FxHashMap<RegistrationId, Held>,
    pub provider_instances: FxHashMap<RegistrationId, Value>,
    /// The last registration of each key. It stands for the service when code looks into one.
    pub by_key: UstrMap<RegistrationId>,
    pub controller_names: UstrSet,
    /// The functions and arrays that became injectables.
    pub injected: FxHashSet<ObjectId>,
    /// The controller names in code that became views.
    pub understood: FxHashSet<Loc>,
    /// Objects that may turn out to be views or injectables.
    pub noted: Vec<ObjectId>,
    /// The array around each function that looks annotated inline.
    pub annotating_arrays: FxHashMap<ObjectId, ObjectId>,
    /// The options of routes, states and dialogs.
    pub definitions: Vec<(ViewId, ObjectId)>,
    /// Those that are set up under a condition that we cannot decide.
    pub conditional_views: Vec<ViewId>,
    /// Whether each of these global functions is named nowhere but in its declaration.
    pub unused_globals: UstrMap<bool>,
    pub root_scope: Option<ObjectId>,
    /// The functions of Angular's providers that get AngularJS's injector.
    pub angular_factories: Vec<InjectableId>,
    /// The directive whose compile function is running.
    pub compiling: Option<ViewId>,
    /// Names that `$injector.has` is asked about.
    pub tested_names: FxHashSet<(FileId, Ustr)>,
    pub interpolation: (Option<Value>, Option<Value>),
    /// By import path; with the file that ran, unless the catalogue knows what the package exports.
    pub loaded_packages: UstrMap<Option<FileId>>,
    /// The catalogue's entry for each package whose members are read.
    pub releases: UstrMap<Option<Release>>,
    pub sought_modules: UstrSet,
    /// A package brings the packages that it depends on; a script tag does not.
    pub imports_packages: bool,
    pub nested_builds: u32,
    pub injected_functions: FxHashSet<FunctionRef>,
    pub suite: u32,
    pub is_running_tests: bool,
    pub is_module_shimmed: bool,
    /// What code has added to `angular` and to the test tools.
    pub added_members: FxHashMap<(Api, Ustr), Value>,
    /// Where order is unknown: the files that seem to define each module.
    pub definers: UstrMap<Vec<FileId>>,
}

pub struct ModuleState {
    pub object: ObjectId,
    /// The requires argument of each definition; there are several where order is unknown.
    pub requires: Vec<Held>,
    pub is_read: bool,
}

pub struct Job {
    pub given: Held,
    /// It was handed over by code that surely ran.
    pub is_certain: bool,
    pub this: Option<ObjectId>,
    pub scope: Option<ObjectId>,
    /// `Some` from the moment it starts.
    pub result: Option<Value>,
    pub locals: Value,
    pub suite: u32,
}

impl Job {
    /// For an injectable of the catalogue, which has no code to run.
    pub fn done(at: Loc) -> Self {
        let result = Some(Value::Unknown);
        Self {
            given: Value::Unknown.at(at),
            is_certain: false,
            this: None,
            scope: None,
            result,
            locals: Value::Undefined,
            suite: 0,
        }
    }
}
