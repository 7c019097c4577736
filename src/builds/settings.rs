//! Finds the files that set up a build, and runs one.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::host::Machine;
use crate::eval::Value;
use crate::sources::{FileEntry, FileId, Role, Sources};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// It exports webpack's options.
    Webpack,
    /// It exports Rollup's or esbuild's.
    Rollup,
    /// It sets up a tool that always minifies for production.
    Minifying,
    /// It calls gulp, Grunt or other tools.
    Tasks,
    /// ASP.NET's `bundleconfig.json`.
    BundleList,
    /// It tells Karma which files to load.
    Karma,
}

pub struct Settings {
    pub file: FileId,
    pub kind: Kind,
    /// The folder that the build runs in.
    pub home: PathBuf,
}

const TASK_FOLDERS: [&str; 10] = [
    "gulp",
    "grunt",
    "tasks",
    "gulp_tasks",
    "gulp-tasks",
    "gulptasks",
    "grunt_tasks",
    "grunt-tasks",
    "gulpfile.js",
    "gulpfile.babel.js",
];

fn starts_with(name: &str, start: &str) -> bool {
    name.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start))
}

fn is_task_runner(name: &str) -> bool {
    starts_with(name, "gulpfile") || starts_with(name, "gruntfile")
}

fn is_for_karma(entry: FileEntry) -> bool {
    starts_with(entry.name(), "karma") && entry.is_script()
}

pub fn find(sources: &Sources) -> Vec<Settings> {
    let own = || {
        let files = sources.listed().iter().map(|&file| (file, sources.entry(file)));
        files.filter(|&(_, entry)| entry.role == Role::Source || entry.role == Role::Test && is_for_karma(entry))
    };
    let mut runner_homes = FxHashSet::default();
    for (_, entry) in own() {
        if is_task_runner(entry.name()) {
            runner_homes.insert(entry.folder());
        } else if entry.relative.contains("gulpfile") && entry.name() == "index.js" {
            runner_homes.extend(entry.folder().parent());
        }
    }
    let task_folders: Vec<_> =
        runner_homes.iter().flat_map(|&home| TASK_FOLDERS.map(|name| (home, home.join(name)))).collect();
    let mut found: Vec<_> = own()
        .filter_map(|(file, entry)| {
            let kind = kind_by_name(entry)?;
            let is_at_home = kind == Kind::BundleList || is_task_runner(entry.name());
            let home = if is_at_home { entry.folder() } else { package_folder(sources, entry) };
            // Deep among the sources, a file of this bare name serves the bundle and does not build it.
            let is_deep = entry.folder().ancestors().take(3).all(|folder| folder != home);
            (entry.name() != "webpack.js" || !is_deep).then(|| Settings { file, kind, home: home.to_owned() })
        })
        .collect();
    for (home, folder) in task_folders {
        let is_task = |entry: FileEntry| entry.role == Role::Source && entry.is_script();
        let files = sources.listed_under(&folder).iter().filter(|&&file| is_task(sources.entry(file)));
        found.extend(files.map(|&file| Settings { file, kind: Kind::Tasks, home: home.to_owned() }));
    }
    found.sort_by_key(|settings| sources.entry(settings.file).path);
    found.dedup_by_key(|settings| settings.file);
    found
}

fn kind_by_name(entry: FileEntry) -> Option<Kind> {
    let name = entry.name();
    let is_any = |starts: &[&str]| starts.iter().any(|start| starts_with(name, start));
    Some(match name {
        "bundleconfig.json" => Kind::BundleList,
        _ if !entry.is_script() => return None,
        _ if is_for_karma(entry) => Kind::Karma,
        _ if is_any(&["webpack.mix.", "vite.config", "brunch-config"]) => Kind::Minifying,
        _ if is_any(&["webpack", "rspack.config"])
            || name.contains(".webpack")
            || entry.folder().ends_with("webpack") =>
        {
            Kind::Webpack
        }
        _ if is_any(&["rollup.config", "esbuild."]) => Kind::Rollup,
        _ if is_task_runner(name) => Kind::Tasks,
        _ => return None,
    })
}

fn package_folder<'s>(sources: &Sources, entry: FileEntry<'s>) -> &'s Path {
    let mut folders = entry.folder().ancestors().take_while(|folder| folder.starts_with(&sources.root));
    folders.find(|folder| sources.listed_id(&folder.join("package.json")).is_some()).unwrap_or(entry.folder())
}

impl Machine<'_> {
    pub fn read_settings(&mut self) {
        let Settings { file, kind, .. } = self.host.settings;
        let exported = self.module_value(file);
        let default = exported.object().map(|_| self.get(exported, "default".into()));
        let main = default.filter(|default| !default.is_nullish() && !default.is_opaque()).unwrap_or(exported);
        match kind {
            Kind::Webpack | Kind::Rollup => self.read_bundler_options(main, kind == Kind::Webpack, None),
            Kind::Minifying | Kind::Karma => _ = self.result_of(main),
            Kind::BundleList => self.read_bundle_list(main),
            Kind::Tasks => {
                // load-grunt-config names a task's options after their file.
                let options = self.result_of(main);
                let task = self.project.sources.entry(file).name().split('.').next().unwrap_or_default();
                self.host.grunt_config.push((task.into(), options));
                let named = self.entries(exported).unwrap_or_default();
                self.host.tasks.extend(named.iter().map(|(_, task)| task.value).filter(|&task| task != main));
                self.host.tasks.push_back(options);
            }
        }
        while let Some(task) = self.host.tasks.pop_front() {
            let has_run = self.heap.closure(task).is_none_or(|closure| closure.has_run);
            if !has_run {
                self.weakly(|machine| machine.result_of(task));
            }
        }
        while self.run_next_deferred() {}
        if kind != Kind::Karma {
            self.read_grunt_tasks();
            self.read_lookups();
        }
    }

    /// What a function gives when a tool calls it. Any other value is itself.
    pub fn result_of(&mut self, value: Value) -> Value {
        let Some(function) = value.object().filter(|_| self.heap.closure(value).is_some()) else { return value };
        self.enter(function, Value::Undefined, None, self.heap[function].at).unwrap_or(Value::Unknown)
    }
}
