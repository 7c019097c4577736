//! The packages on disk that concern AngularJS, and their main scripts.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde_json::Value as Json;
use ustr::Ustr;

use super::{Project, is_plain_library};
use crate::guesses::is_named_as_tool;
use crate::sources::{FileId, Sources, Stamp};

pub(super) fn read_json(sources: &Sources, path: PathBuf) -> Option<Json> {
    serde_json::from_str(&sources.disk.read_text(&path)?).ok()
}

/// The folders into which a manifest's packages are installed.
pub(super) fn stores(sources: &Sources, folder: &Path) -> [PathBuf; 2] {
    let bower = read_json(sources, folder.join(".bowerrc")).and_then(|rc| Some(rc["directory"].as_str()?.to_owned()));
    ["node_modules", bower.as_deref().unwrap_or("bower_components")].map(|name| folder.join(name))
}

impl Project<'_> {
    /// The main scripts of the declared packages that are installed and concern AngularJS.
    pub(super) fn installed_files(&self) -> &Vec<FileId> {
        self.once(&self.answers.installed_files, |project| project.find_installed_files())
    }

    fn find_installed_files(&self) -> Vec<FileId> {
        let mut files = Vec::new();
        for manifest in self.manifests {
            for store in stores(self.sources, &manifest.folder) {
                let is_official =
                    |name| self.catalogue.named(name).is_some_and(|release| release.package.is_official());
                let names = manifest
                    .dependencies
                    .iter()
                    .map(|(name, _)| name.as_str())
                    .filter(|name| !is_official(name) && self.sources.disk.look_at(&store) == Stamp::Folder);
                files.extend(names.flat_map(|name| self.main_scripts(&store.join(name))));
            }
        }
        files
    }

    /// The declared packages that are neither installed, known nor the workspace's own.
    pub fn unread_packages(&self) -> &Vec<Ustr> {
        self.once(&self.answers.unread_packages, |project| project.find_unread_packages())
    }

    fn find_unread_packages(&self) -> Vec<Ustr> {
        let own: FxHashSet<_> = self.manifests.iter().filter_map(|manifest| manifest.name.as_deref()).collect();
        let mut unread = Vec::new();
        for manifest in self.manifests {
            let stores: Vec<_> = stores(self.sources, &manifest.folder)
                .into_iter()
                .filter(|store| self.sources.disk.look_at(store) == Stamp::Folder)
                .collect();
            let is_unread = |name: &&str| {
                !own.contains(name)
                    && !is_plain_library(name)
                    && self.catalogue.named(name).is_none()
                    && !stores.iter().any(|store| self.sources.disk.look_at(&store.join(name)) == Stamp::Folder)
            };
            let names = manifest.dependencies.iter().map(|(name, _)| name.as_str());
            unread.extend(names.filter(is_unread).map(Ustr::from));
        }
        unread
    }

    fn main_scripts(&self, package: &Path) -> Vec<FileId> {
        let Some(manifest) = ["bower.json", ".bower.json", "package.json"]
            .iter()
            .find_map(|name| read_json(self.sources, package.join(name)))
        else {
            return Vec::new();
        };
        if !concerns_angular(&manifest) {
            return Vec::new();
        }
        let mains = manifest["main"]
            .as_array()
            .cloned()
            .unwrap_or(vec![manifest["main"].as_str().unwrap_or("index.js").into()]);
        let mut found: Vec<_> = mains.iter().filter_map(|main| self.script_at(&package.join(main.as_str()?))).collect();
        // A main file often only requires the real one.
        for file in found.clone() {
            let imports =
                self.sources.get(file).script().required_sources().filter(|import| import.starts_with('.')).take(4);
            found.extend(
                imports.filter_map(|import| self.script_at(&self.sources.entry(file).folder().join(import.as_str()))),
            );
        }
        found
    }

    /// The file that an import of an installed package gives, if the package concerns AngularJS.
    pub fn installed_entry(&self, from: FileId, source: &str) -> Option<Installed> {
        let (path, manifest) = self.resolver.installed(self.sources.entry(from).folder(), source)?;
        let is_relevant =
            manifest.and_then(|path| read_json(self.sources, path)).is_none_or(|manifest| concerns_angular(&manifest));
        Some(Installed { entry: is_relevant.then(|| self.sources.load(&path)).flatten() })
    }
}

pub struct Installed {
    pub entry: Option<FileId>,
}

fn concerns_angular(manifest: &Json) -> bool {
    let name = manifest["name"].as_str().unwrap_or_default().rsplit('/').next().unwrap_or_default();
    let fields = ["name", "description", "keywords", "dependencies", "peerDependencies", "devDependencies"];
    let is_newer =
        manifest["name"].as_str().is_some_and(|name| name.starts_with("@angular/") || name.starts_with("@types/"));
    !is_named_as_tool(name)
        && !is_newer
        && (name.starts_with("ng")
            || fields.iter().any(|field| manifest[field].to_string().to_lowercase().contains("angular")))
}
