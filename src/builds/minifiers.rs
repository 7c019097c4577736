//! Whether a build changes the names of parameters.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::FxHashSet;

use super::Reading;
use super::host::{Machine, Thing};
use super::settings::Kind;
use crate::apps::{Builds, Part, Project, ScriptList};
use crate::eval::Value;
use crate::sources::{Role, Sources};

#[derive(Clone, PartialEq)]
pub enum Minifier {
    /// One of a `family` of tools. The list is empty if it is told to keep names.
    Tool {
        family: &'static str,
        renamed: ScriptList,
        /// The plugin, until a stream is seen to go through it.
        unused_plugin: Option<Value>,
    },
    /// That of a bundler.
    BuiltIn,
    /// webpack's own, which runs in production mode. That is the default from version 4.
    OfWebpack { is_default_mode: bool },
}

const FAMILIES: [&str; 7] = ["uglif", "terser", "closure", "tinyify", "babili", "minif", "requirejs"];

fn family(tool: &str) -> Option<&'static str> {
    let is_for_others = ["css", "html", "json", "svg", "image", "license"].iter().any(|kind| tool.contains(kind));
    FAMILIES.into_iter().find(|family| tool.contains(family) && !is_for_others)
}

pub fn is_minifier(tool: &str) -> bool {
    family(tool).is_some_and(|family| family != "requirejs")
}

impl Machine<'_> {
    /// `input` is what the tool is given, if that is known already.
    pub fn note_tool(&mut self, tool: &str, options: Value, input: Option<ScriptList>, plugin: Option<Value>) {
        let Some(family) = family(tool) else { return };
        let inner = self.first_option(options, &["terserOptions", "uglifyOptions"]);
        let keeps = [options, inner].into_iter().any(|it| self.option(it, "mangle") == Value::Bool(false));
        let renamed = if keeps { ScriptList::default() } else { input.unwrap_or(ScriptList::of(Part::Unknown)) };
        self.host.minifiers.push(Minifier::Tool { family, renamed, unused_plugin: plugin });
    }

    /// A plugin that is piped into renames only what the stream holds.
    pub fn note_piped(&mut self, plugin: Value, scripts: &ScriptList) {
        let Some(Thing::Made(tool, args)) = self.host.thing(plugin).cloned() else { return };
        // A stream of pages brings the scripts that they list.
        if is_minifier(&tool) && !scripts.parts.is_empty() {
            let is_it = |it: &Minifier| matches!(it, Minifier::Tool { unused_plugin: Some(it), .. } if *it == plugin);
            self.host.minifiers.retain(|minifier| !is_it(minifier));
            self.note_tool(&tool, args.last().copied().unwrap_or(Value::Undefined), Some(scripts.clone()), None);
        }
    }

    pub fn note_bundler(&mut self, options: Value, is_webpack: bool) {
        if !is_webpack {
            let minifies = self.first_option(options, &["minify", "minifyIdentifiers"]).truth() != Some(false);
            return self.host.minifiers.extend(minifies.then_some(Minifier::BuiltIn));
        }
        let (mode, optimization) = (self.option(options, "mode"), self.option(options, "optimization"));
        let (minimize, minimizer) = (self.option(optimization, "minimize"), self.option(optimization, "minimizer"));
        // Plugins have been noted when they were made.
        let plugins = self.items(minimizer).values;
        let is_replaced =
            !plugins.is_empty() && plugins.iter().all(|&it| matches!(self.host.thing(it), Some(Thing::Made(..))));
        let is_development = self.texts(mode).iter().all(|mode| mode == "development" || mode == "none");
        self.host.minifiers.extend(match minimize {
            _ if is_replaced => None,
            Value::Bool(false) => None,
            Value::Undefined if is_development => Some(Minifier::OfWebpack { is_default_mode: mode.is_nullish() }),
            _ => Some(Minifier::BuiltIn),
        });
    }
}

/// For each folder with a build, the scripts that go through a tool that changes names.
pub fn verdicts(project: &Project, readings: &[Reading]) -> Vec<(PathBuf, ScriptList)> {
    let readings: Vec<_> = readings.iter().filter(|it| it.settings.kind != Kind::Karma).collect();
    // Options that another file imports are judged as that file completes them.
    let bases: FxHashSet<_> =
        readings.iter().flat_map(|it| it.files.iter().filter(|&&file| file != it.settings.file)).collect();
    let mut homes: Vec<_> = readings.iter().map(|reading| &reading.settings.home).collect();
    homes.sort();
    homes.dedup();
    let verdict = |home: &PathBuf| {
        let here = || readings.iter().filter(|it| &it.settings.home == home);
        let finals = here().filter(|it| it.settings.kind != Kind::Webpack || !bases.contains(&it.settings.file));
        let minifiers: Vec<_> = finals.clone().flat_map(|reading| &reading.minifiers).cloned().collect();
        let makes_scripts = |it: &&Reading| {
            it.builds.bundles.iter().any(|it| it.scripts.files().next().is_some()) || !it.builds.pages.is_empty()
        };
        let is_published = |main: &PathBuf| here().any(|it| it.builds.written_to(main).is_some());
        let mut manifests = project.manifests.iter().filter(|manifest| home.starts_with(&manifest.folder));
        let may_rename_all = here().any(|it| matches!(it.settings.kind, Kind::Minifying | Kind::BundleList))
            || minifiers.contains(&Minifier::BuiltIn)
            // Whoever installs a library may minify it.
            || manifests.any(|manifest| manifest.is_library || manifest.main.as_ref().is_some_and(is_published))
            || may_rename_unseen(project, home, &minifiers);
        let mut renamed = if may_rename_all { ScriptList::of(Part::Unknown) } else { ScriptList::default() };
        for minifier in &minifiers {
            if let Minifier::Tool { renamed: more, .. } = minifier {
                renamed.append(more);
            }
        }
        let is_understood = finals.clone().any(makes_scripts);
        if !is_understood && !renamed.parts.is_empty() {
            renamed = ScriptList::of(Part::Unknown);
        }
        (is_understood || !renamed.parts.is_empty()).then(|| (home.clone(), renamed))
    };
    homes.into_iter().filter_map(verdict).collect()
}

/// The workspace's own scripts that end up in these, or `Part::Unknown` if that may be any.
pub fn sources_of(sources: &Sources, builds: &Builds, scripts: ScriptList) -> ScriptList {
    let (mut pending, mut seen, mut found) = (scripts.parts, FxHashSet::default(), ScriptList::default());
    while let Some(part) = pending.pop() {
        match &part {
            _ if !seen.insert(part.clone()) => {}
            Part::Script(path) => match sources.listed_id(path).map(|file| sources.entry(file).role) {
                _ if let Some(joined) = builds.written_to(path) => {
                    pending.extend(joined.parts);
                    found.parts.push(part.clone());
                }
                Some(Role::Source | Role::Test) => found.parts.push(part),
                Some(Role::Library) => {}
                None if path.iter().any(|it| it == "node_modules" || it == "bower_components") => {}
                _ => found.parts.push(Part::Unknown),
            },
            Part::Module(_) | Part::Unknown => found.parts.push(Part::Unknown),
            Part::Import(..) | Part::Libraries | Part::Generated => {}
        }
    }
    found
}

/// What the manifests say beyond the settings that we evaluated.
fn may_rename_unseen(project: &Project, home: &Path, minifiers: &[Minifier]) -> bool {
    static MINIFIES: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"(?i-u)uglif|terser|minif|minimi[sz]e|closure|yui|wro4j|asset-pipeline|parcel|webpack[ -~]* -p\b|\brails\b";
        Regex::new(pattern).expect("a valid pattern")
    });
    let sources = project.sources;
    let manifests = || project.manifests.iter().filter(|manifest| home.starts_with(&manifest.folder));
    let commands = || manifests().flat_map(|manifest| &manifest.commands);
    let packages = || manifests().flat_map(|manifest| &manifest.dependencies);
    let is_old_webpack = packages().any(|(name, range)| {
        name == "webpack"
            && ["1.", "2.", "3."].iter().any(|major| range.trim_start_matches(['^', '~']).starts_with(major))
    });
    let is_production = commands().any(|command| command.contains("webpack") && command.contains("production"));
    let by_webpack = minifiers.iter().any(|minifier| {
        matches!(*minifier, Minifier::OfWebpack { is_default_mode } if !is_old_webpack && (is_default_mode || is_production))
    });
    let is_seen =
        |it| minifiers.iter().any(|minifier| matches!(*minifier, Minifier::Tool { family, .. } if family == it));
    let is_unseen = |(name, _): &(String, String)| family(name).is_some_and(|it| !is_seen(it));
    let other_builds = home.ancestors().flat_map(|it| ["pom.xml", "build.gradle", "Gemfile"].map(|name| it.join(name)));
    by_webpack
        || packages().any(is_unseen)
        || commands().any(|command| MINIFIES.is_match(command))
        || other_builds
            .filter_map(|path| sources.listed_id(&path))
            .any(|it| MINIFIES.is_match(&sources.get(it).file.text))
}
