//! Tells the user's own code from tests, libraries and build output.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::source::{Role, Source};
use crate::workspace::Language;

/// What the list of files says about each of them.
#[derive(Clone, Default, PartialEq)]
pub struct Layout {
    /// Folders with a manifest.
    packages: FxHashSet<PathBuf>,
    /// Folders that Bower installed.
    installed: FxHashSet<PathBuf>,
    /// Scripts that have a minified twin.
    shipped: FxHashSet<PathBuf>,
    /// Scripts that have a TypeScript twin.
    compiled: FxHashSet<PathBuf>,
    /// Folders that a build writes.
    output: FxHashSet<PathBuf>,
}

const LIBRARY_FOLDERS: &[&str] = &[
    "node_modules",
    "bower_components",
    "jspm_packages",
    "webjars",
    "third_party",
    "third-party",
    "thirdparty",
    "3rdparty",
    "3rd-party",
];
/// These may also hold the user's code; each asks for more evidence than the one before.
const LIB_FOLDERS: &[&str] = &["lib", "libs", "libraries", "bower"];
const PLUGIN_FOLDERS: &[&str] = &["components", "plugins", "external", "ext"];
const SCRIPT_FOLDERS: &[&str] = &["assets", "scripts", "js", "javascripts", "static", "public"];
const OUTPUT_FOLDERS: &[&str] = &["build", "out", "target", "release", "coverage", "bin", "obj"];
const TEST_FOLDERS: &[&str] =
    &["test", "tests", "spec", "specs", "__tests__", "__mocks__", "e2e", "e2e-tests", "cypress"];

impl Layout {
    pub fn new(root: &Path, paths: &[&Path]) -> Self {
        let (mut layout, mut scripts, mut typescript) = (Self::default(), FxHashSet::default(), Vec::new());
        for &path in paths {
            let (Some(folder), Some(name)) = (path.parent(), path.file_name().and_then(|name| name.to_str())) else {
                continue;
            };
            match name {
                "package.json" | "bower.json" => _ = layout.packages.insert(folder.to_owned()),
                ".bower.json" => _ = layout.installed.insert(folder.to_owned()),
                _ if let Some(stem) = name.strip_suffix(".min.js") => {
                    _ = layout.shipped.insert(folder.join(format!("{stem}.js")))
                }
                _ if name.ends_with(".ts") => typescript.push(path),
                _ => _ = scripts.insert(path.as_os_str()),
            }
        }
        let twins = typescript.into_iter().map(|path| path.with_extension("js"));
        layout.compiled = twins.filter(|twin| scripts.contains(twin.as_os_str())).collect();
        layout.output = layout.output_folders(root, paths);
        layout
    }

    /// A name makes a folder a suspect. It is output if it stands where a build puts it, holds minified scripts, or
    /// repeats the scripts of other folders.
    fn output_folders(&self, root: &Path, paths: &[&Path]) -> FxHashSet<PathBuf> {
        let is_dist = |name: &str| name.split(['.', '-', '_']).next() == Some("dist");
        let name_of = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let mut suspects = FxHashMap::<&Path, Vec<&Path>>::default();
        let mut stems_outside = FxHashSet::default();
        let mut verdicts = FxHashMap::<&Path, Vec<&Path>>::default();
        for &path in paths {
            let above = verdicts.entry(path.parent().unwrap_or(path)).or_insert_with(|| {
                let is_suspect = |name: String| is_dist(&name) || OUTPUT_FOLDERS.contains(&name.as_str());
                let folders = path.ancestors().skip(1).take_while(|&folder| folder != root);
                folders.filter(|folder| is_suspect(name_of(folder))).collect()
            });
            above.iter().for_each(|&folder| suspects.entry(folder).or_default().push(path));
            stems_outside.extend(path.file_stem().filter(|_| above.is_empty()));
        }
        let is_output = |folder: &Path, files: &[&Path]| {
            let (name, parent) = (name_of(folder), folder.parent().unwrap_or(folder));
            let is_beside_manifest = self.packages.contains(parent);
            if !is_dist(&name) {
                return is_beside_manifest;
            }
            let is_in_library = || parent.parent().is_some_and(|above| LIB_FOLDERS.contains(&name_of(above).as_str()));
            let is_repeated = |file: &&&Path| file.file_stem().is_some_and(|stem| stems_outside.contains(stem));
            name == "dist" && (is_beside_manifest || parent == root || is_in_library())
                || files.iter().any(|file| name_of(file).ends_with(".min.js"))
                || 2 * files.iter().filter(is_repeated).count() > files.len()
        };
        suspects.iter().filter(|(folder, files)| is_output(folder, files)).map(|(&folder, _)| folder.into()).collect()
    }

    pub fn role(&self, source: &Source) -> Role {
        let Source { file, relative, .. } = source;
        let lower = relative.to_ascii_lowercase();
        let (folders, name) = lower.rsplit_once('/').unwrap_or(("", &lower));
        let is_in = |names: &[&str]| folders.split('/').any(|folder| names.contains(&folder));
        let above = || file.path.ancestors().skip(1).take(relative.matches('/').count());
        let is_script = matches!(file.language, Language::JavaScript);
        let is_output = |folder: &Path| self.output.contains(folder) && !name.starts_with("webpack");
        if is_in(LIBRARY_FOLDERS)
            || above().any(|folder| self.installed.contains(folder))
            || is_script && self.is_vendored(source, folders, name)
            || is_vendors_sample(folders)
        {
            Role::Library
        } else if above().any(is_output)
            || is_script && (self.compiled.contains(&file.path) || is_machine_made(name, &file.text))
        {
            Role::Generated
        } else if is_in(TEST_FOLDERS) || is_test(source) {
            Role::Test
        } else {
            Role::Source
        }
    }

    fn is_vendored(&self, source: &Source, folders: &str, name: &str) -> bool {
        let (file, banner) = (&source.file, source.banner());
        let is_in = |names: &[&str]| folders.split('/').any(|folder| names.contains(&folder));
        static VERSION: LazyLock<Regex> = LazyLock::new(|| {
            // A licence's version has fewer parts, and a date has longer ones.
            Regex::new(r"(?i-u)(\bv[0-9]+|[\s@-][0-9])\.[0-9]{1,2}\.[0-9]{1,2}\b").expect("a valid pattern")
        });
        let is_published = || ["icense", "MIT", "http"].iter().any(|word| banner.contains(word));
        let is_released = self.shipped.contains(&file.path) || is_published() && VERSION.is_match(banner);
        let is_named_so =
            ["angular-", "angular.", "ng-", "ui-bootstrap", "jquery"].iter().any(|start| name.starts_with(start));
        let parts = || folders.split('/');
        // A feature named "vendors" sits among the app's other folders, and its files say so.
        let is_feature = name.contains("vendor")
            || parts().take_while(|folder| !folder.starts_with("vendor")).any(|folder| {
                matches!(folder, "modules" | "components" | "pages" | "views" | "features" | "controllers")
            });
        banner.contains("AngularJS v1.") && banner.contains("Google")
            || banner.contains("jQuery JavaScript Library")
            || file.text.len() > 100_000 && file.text.contains("@license AngularJS v1.")
            || is_in(&["vendor", "vendors"]) && !is_feature
            || is_in(LIB_FOLDERS) && (is_released || is_named_so && !file.text.contains("require('./"))
            || is_in(PLUGIN_FOLDERS) && is_released
            || is_released && is_named_so && is_in(SCRIPT_FOLDERS)
    }
}

/// Whether a folder holds the examples or the manual of a library that was copied in whole.
fn is_vendors_sample(folders: &str) -> bool {
    let mut below = folders.split('/').skip_while(|folder| !matches!(*folder, "vendor" | "vendors")).skip(2);
    below.any(|folder| matches!(folder.trim_end_matches('s'), "example" | "demo" | "sample" | "doc"))
}

fn is_machine_made(name: &str, text: &str) -> bool {
    /// Written code averages about 35 bytes a line.
    const LONG_LINE: usize = 250;
    let head = &text[..text.floor_char_boundary(2000)];
    let is_minified = || {
        let lines = memchr::memchr_iter(b'\n', text.as_bytes()).count()
            + memchr::memchr_iter(b'\r', text.as_bytes()).count()
            + 1;
        let spaces = || memchr::memchr_iter(b' ', text.as_bytes()).count();
        text.len() > 1000 && text.len() / lines > LONG_LINE && spaces() < text.len() / 20
    };
    [".min.js", "-min.js", ".bundle.js", "-bundle.js", ".chunk.js", ".js.hbs"]
        .iter()
        .any(|ending| name.ends_with(ending))
        || [
            "webpackBootstrap",
            "webpackUniversalModuleDefinition",
            "webpackJsonp",
            "webpackChunk",
            "\"MODULE_NOT_FOUND\"",
        ]
        .iter()
        .any(|mark| head.contains(mark))
        || is_minified()
}

fn is_test(source: &Source) -> bool {
    let name = source.name();
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let is_sure = [".spec", ".test", ".tests", ".mock", ".mocks", ".stories", ".e2e", "_spec", "_test"]
        .iter()
        .any(|ending| stem.ends_with(ending));
    let is_likely = ["Spec", "-spec", "Test", "Tests", "-test", ".specs"].iter().any(|ending| stem.ends_with(ending));
    is_sure
        || is_likely && source.has_suites()
        || stem.starts_with("karma")
        || stem.starts_with("test-") && source.script().global_calls().any(|(name, _)| name == "beforeEach")
}
