//! Whether a build changes the names of parameters.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::FxHashSet;

use super::Reading;
use super::host::{Machine, Thing};
use super::settings::Kind;
use crate::apps::Project;
use crate::eval::Value;

#[derive(Clone, Copy, PartialEq)]
pub enum Minifier {
    Renames,
    /// One of this family is told to keep names.
    Keeps(&'static str),
    /// webpack's own, which runs in production mode. That is the default from version 4.
    OfWebpack {
        is_default_mode: bool,
    },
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
    pub fn note_tool(&mut self, tool: &str, options: Value) {
        let Some(family) = family(tool) else { return };
        let inner = self.first_option(options, &["terserOptions", "uglifyOptions"]);
        let keeps = [options, inner].into_iter().any(|it| self.option(it, "mangle") == Value::Bool(false));
        self.host.minifiers.push(if keeps { Minifier::Keeps(family) } else { Minifier::Renames });
    }

    pub fn note_bundler(&mut self, options: Value, is_webpack: bool) {
        if !is_webpack {
            let minifies = self.first_option(options, &["minify", "minifyIdentifiers"]).truth() != Some(false);
            return self.host.minifiers.extend(minifies.then_some(Minifier::Renames));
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
            _ => Some(Minifier::Renames),
        });
    }
}

/// For each folder with a build, whether that may change names.
pub fn verdicts(project: &Project, readings: &[Reading]) -> Vec<(PathBuf, bool)> {
    // Options that another file imports are judged as that file completes them.
    let bases: FxHashSet<_> =
        readings.iter().flat_map(|it| it.files.iter().filter(|&&file| file != it.settings.file)).collect();
    let mut homes: Vec<_> = readings.iter().map(|reading| &reading.settings.home).collect();
    homes.sort();
    homes.dedup();
    let verdict = |home: &PathBuf| {
        let here = || readings.iter().filter(|reading| &reading.settings.home == home);
        let finals = here().filter(|it| it.settings.kind != Kind::Webpack || !bases.contains(&it.settings.file));
        let minifiers: Vec<_> = finals.clone().flat_map(|reading| &reading.minifiers).copied().collect();
        let makes_scripts = |it: &Reading| {
            it.builds.bundles.iter().any(|it| it.scripts.files().next().is_some()) || !it.builds.pages.is_empty()
        };
        let renames = here().any(|it| matches!(it.settings.kind, Kind::Minifying | Kind::BundleList))
            || minifiers.contains(&Minifier::Renames)
            || may_rename_unseen(project, home, &minifiers);
        (renames || finals.clone().any(makes_scripts)).then(|| (home.clone(), renames))
    };
    homes.into_iter().filter_map(verdict).collect()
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
    let is_unseen =
        |(name, _): &(String, String)| family(name).is_some_and(|it| !minifiers.contains(&Minifier::Keeps(it)));
    let other_builds = home.ancestors().flat_map(|it| ["pom.xml", "build.gradle", "Gemfile"].map(|name| it.join(name)));
    by_webpack
        || packages().any(is_unseen)
        // Whoever installs a library may minify it.
        || manifests().any(|manifest| manifest.is_library)
        || commands().any(|command| MINIFIES.is_match(command))
        || other_builds.filter_map(|path| sources.listed_id(&path)).any(|it| MINIFIES.is_match(&sources.get(it).file.text))
}
