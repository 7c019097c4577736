//! Tells the user's own code from tests, libraries and build output.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::source::{Role, Source};
use crate::guesses::{
    Basis, ReleaseMarks, is_in_library_sample, is_in_package_store, is_named_as_bundle, is_named_as_output,
    looks_like_library, looks_like_test,
};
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
                let is_suspect = |name: String| is_dist(&name) || is_named_as_output(&name);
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
            let is_in_library =
                || parent.parent().is_some_and(|above| looks_like_library(&format!("{}/", name_of(above)), None));
            let is_repeated = |file: &&&Path| file.file_stem().is_some_and(|stem| stems_outside.contains(stem));
            name == "dist" && (is_beside_manifest || parent == root || is_in_library())
                || files.iter().any(|file| name_of(file).ends_with(".min.js"))
                || 2 * files.iter().filter(is_repeated).count() > files.len()
        };
        suspects.iter().filter(|(folder, files)| is_output(folder, files)).map(|(&folder, _)| folder.into()).collect()
    }

    pub fn role(&self, source: &Source) -> (Role, Basis) {
        let Source { file, relative, .. } = source;
        let above = || file.path.ancestors().skip(1).take(relative.matches('/').count());
        let (name, is_script) = (source.name().to_ascii_lowercase(), file.language == Language::JavaScript);
        let is_output = |folder: &Path| self.output.contains(folder) && !name.starts_with("webpack");
        let is_installed = is_in_package_store(relative) || above().any(|folder| self.installed.contains(folder));
        if is_installed || is_script && is_framework(source) {
            (Role::Library, Basis::Read)
        } else if is_script && looks_like_library(relative, Some(self.release_marks(source)))
            || is_in_library_sample(relative)
        {
            (Role::Library, Basis::Guessed)
        } else if above().any(is_output)
            || is_script && (self.compiled.contains(&file.path) || is_machine_made(&name, &file.text))
        {
            (Role::Generated, Basis::Guessed)
        } else if looks_like_test(relative, || source.sets_up_specs()) {
            (Role::Test, Basis::Guessed)
        } else {
            (Role::Source, Basis::Read)
        }
    }

    fn release_marks(&self, source: &Source) -> ReleaseMarks {
        static VERSION: LazyLock<Regex> = LazyLock::new(|| {
            // A licence's version has fewer parts, and a date has longer ones.
            Regex::new(r"(?i-u)(\bv[0-9]+|[\s@-][0-9])\.[0-9]{1,2}\.[0-9]{1,2}\b").expect("a valid pattern")
        });
        let (file, banner) = (&source.file, source.banner());
        ReleaseMarks {
            has_banner: ["icense", "MIT", "http"].iter().any(|word| banner.contains(word)) && VERSION.is_match(banner),
            has_minified_twin: self.shipped.contains(&file.path),
            has_relative_imports: ["require('./", "from './", "from '../"].iter().any(|it| file.text.contains(it)),
        }
    }
}

/// Whether it says that it is AngularJS or jQuery, or is a bundle that holds AngularJS.
fn is_framework(source: &Source) -> bool {
    const SMALLEST_ANGULARJS: usize = 100_000;
    let (text, banner) = (&source.file.text, source.banner());
    banner.contains("AngularJS v1.") && banner.contains("Google")
        || banner.contains("jQuery JavaScript Library")
        || text.len() > SMALLEST_ANGULARJS && text.contains("@license AngularJS v1.")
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
    is_named_as_bundle(name)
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

impl Source {
    /// Whether it has specs, or prepares for them.
    pub fn sets_up_specs(&self) -> bool {
        self.has_suites() || self.script().global_calls().any(|(name, _)| name == "beforeEach")
    }
}
