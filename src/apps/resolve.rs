//! Finds the file that an import or a script's URL names.

use std::path::{Component, Path, PathBuf};

use dashmap::DashMap;
use oxc_resolver::{
    AliasValue, ResolveOptions, ResolverGeneric, TsconfigDiscovery, TsconfigOptions, TsconfigReferences,
};
use rustc_hash::FxBuildHasher;
use serde_json::Value as Json;
use ustr::{Ustr, UstrMap};

use super::tsconfig::with_own_paths;
use super::{Lookup, Project};
use crate::sources::{Disk, FileId, Role, Source, Sources, Stamp};
use crate::workspace::{Language, shared_parts};

const EXTENSIONS: [&str; 8] = [".js", ".ts", ".tsx", ".jsx", ".mjs", ".cjs", ".es6", ".json"];

#[derive(Clone)]
pub enum Resolved {
    File(FileId),
    /// Builds differ on it.
    OneOf(Vec<FileId>),
    /// A package that gives what this global does, or a member of that.
    Global(&'static str, Option<Ustr>),
    Package(Ustr),
    /// A style sheet, an image or the like.
    Asset,
    /// A file of the workspace that is not there, such as one that a build generates.
    Missing,
}

pub struct Resolver {
    plain: ResolverGeneric<Disk>,
    /// For each `tsconfig.json` and `jsconfig.json`, the deepest first.
    configured: Vec<(PathBuf, ResolverGeneric<Disk>)>,
    disk: Disk,
    /// For each folder, the nearest one from which the name of a package may lead somewhere else.
    homes: DashMap<PathBuf, PathBuf, FxBuildHasher>,
    packages: DashMap<(PathBuf, Ustr), Option<Installed>, FxBuildHasher>,
}

/// A file, with the manifest of its package.
type Installed = (PathBuf, Option<PathBuf>);

impl Resolver {
    pub fn new(sources: &Sources, lookups: &[Lookup]) -> Self {
        let text = |path: &PathBuf| path.to_string_lossy().into_owned();
        let options = ResolveOptions {
            extensions: EXTENSIONS.map(String::from).into(),
            condition_names: ["browser", "import", "require", "default"].map(String::from).into(),
            main_fields: ["browser", "main", "module"].map(String::from).into(),
            alias: lookups
                .iter()
                .flat_map(|lookup| &lookup.aliases)
                .map(|(name, path)| (name.clone(), vec![AliasValue::Path(text(path))]))
                .collect(),
            modules: ["node_modules".to_owned(), "bower_components".to_owned()]
                .into_iter()
                .chain(lookups.iter().flat_map(|lookup| &lookup.roots).map(text))
                .collect(),
            node_path: false,
            ..ResolveOptions::default()
        };
        let plain = ResolverGeneric::new_with_file_system(sources.disk.clone(), options.clone());
        let configs = sources.listed_where(|it| matches!(it.name(), "tsconfig.json" | "jsconfig.json"));
        let configure = |source: &Source| {
            let tsconfig =
                TsconfigOptions { config_file: source.file.path.clone(), references: TsconfigReferences::Auto };
            let options = match plain.resolve_tsconfig(&source.file.path) {
                Ok(_) => ResolveOptions { tsconfig: Some(TsconfigDiscovery::Manual(tsconfig)), ..options.clone() },
                Err(_) => with_own_paths(sources, source, options.clone()),
            };
            (source.folder().to_owned(), plain.clone_with_options(options))
        };
        let mut configured: Vec<_> = configs.map(|file| configure(sources.get(file))).collect();
        configured.sort_by_key(|(folder, _)| std::cmp::Reverse(folder.components().count()));
        Self { plain, configured, disk: sources.disk.clone(), homes: DashMap::default(), packages: DashMap::default() }
    }

    pub fn installed(&self, folder: &Path, source: &str) -> Option<Installed> {
        if source.starts_with('.') {
            return self.search(folder, source);
        }
        let key = (self.home_of(folder), Ustr::from(source));
        let known = self.packages.get(&key).map(|known| known.clone());
        known.unwrap_or_else(|| {
            let found = self.search(&key.0, source);
            self.packages.insert(key, found.clone());
            found
        })
    }

    fn home_of(&self, folder: &Path) -> PathBuf {
        let known = self.homes.get(folder).map(|known| known.clone());
        known.unwrap_or_else(|| {
            let stores = self.plain.options().modules.iter().filter(|it| Path::new(it).is_relative());
            let has = |name: &str| self.disk.look_at(&folder.join(name)) != Stamp::Missing;
            let is_home = stores.map(String::as_str).chain(["package.json"]).any(has)
                || self.configured.iter().any(|(home, _)| home == folder);
            let home = folder.parent().filter(|_| !is_home).map_or_else(|| folder.to_owned(), |it| self.home_of(it));
            self.homes.insert(folder.to_owned(), home.clone());
            home
        })
    }

    fn search(&self, folder: &Path, source: &str) -> Option<Installed> {
        let nearest = self.configured.iter().find(|(home, _)| folder.starts_with(home));
        let found = nearest
            .and_then(|(_, resolver)| resolver.resolve(folder, source).ok())
            .or_else(|| self.plain.resolve(folder, source).ok())?;
        Some((found.path().to_owned(), found.package_json().map(|manifest| manifest.path().to_owned())))
    }
}

/// Removes `.` and `..` without asking the disk.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::with_capacity(path.as_os_str().len());
    for part in path.components() {
        match part {
            Component::ParentDir => drop(normal.pop()),
            Component::CurDir => {}
            _ => normal.push(part),
        }
    }
    normal
}

pub fn is_asset(source: &str) -> bool {
    const ENDINGS: &str =
        "css scss sass less styl svg png jpg jpeg gif ico webp woff woff2 ttf eot txt md yml yaml graphql po";
    source.rsplit_once('.').is_some_and(|(_, ending)| ENDINGS.split(' ').any(|known| known == ending))
}

impl Project<'_> {
    pub fn resolve(&self, from: FileId, written: Ustr) -> Resolved {
        let find = |sources: &Sources| self.through(sources).find_import(from, &written);
        self.answers.imports.get(self.sources, &(from, written), find)
    }

    fn find_import(&self, from: FileId, written: &str) -> Resolved {
        if let Some(name) = written.strip_prefix("goog:") {
            return self.closure_module(name);
        }
        // Loaders stand before the path, and their options after it.
        let source = written.rsplit('!').find(|part| !part.is_empty()).unwrap_or(written);
        let source = source.split('?').next().unwrap_or(source);
        let length =
            source.match_indices('/').nth(usize::from(source.starts_with('@'))).map_or(source.len(), |(at, _)| at);
        let (package, inner) = source.split_at(length);
        match package {
            _ if is_asset(source) => return Resolved::Asset,
            "angular" if inner.is_empty() || inner.starts_with("/angular.") || inner == "/angular" => {
                return Resolved::Global("angular", None);
            }
            "jquery" => return Resolved::Global("jQuery", None),
            "lodash" | "lodash-es" | "underscore" => {
                return Resolved::Global("_", inner.strip_prefix('/').map(Ustr::from));
            }
            _ => {}
        }
        let folder = self.sources.entry(from).folder();
        if let Some(bundled) = self.as_bundled(folder, source) {
            return bundled;
        }
        if let Some(path) = self.local_path(folder, source) {
            let on_disk =
                self.script_at(&path).or_else(|| self.sources.load(&self.resolver.installed(folder, source)?.0));
            return on_disk.map_or(
                if self.sources.disk.look_at(&path).is_file() && !source.ends_with(".coffee") {
                    Resolved::Asset
                } else {
                    self.absent(&path)
                },
                Resolved::File,
            );
        }
        let found = self.resolver.installed(folder, source).map(|(path, _)| path);
        let own = found
            .as_deref()
            .and_then(|path| self.sources.id(path))
            .filter(|&file| self.sources.entry(file).role.is_judged());
        let is_installed = found.is_some();
        own.or_else(|| {
            self.in_own_package(package, inner).filter(|_| !is_installed || self.is_linked(found.as_deref()))
        })
        .map_or(Resolved::Package(package.into()), Resolved::File)
    }

    fn closure_module(&self, name: &str) -> Resolved {
        let index = self.once(&self.answers.by_closure_name, |project| {
            let own = project.sources.listed_where(|it| it.is_script() && it.role.is_judged());
            own.flat_map(|file| project.outline(file).closure_names.iter().map(move |&name| (name, file))).collect()
        });
        match index.get(&name.into()) {
            Some(&file) => Resolved::File(file),
            None if name.starts_with("goog.") => Resolved::Asset,
            None => Resolved::Missing,
        }
    }

    /// A relative import of a package that is not installed is still that package.
    fn absent(&self, path: &Path) -> Resolved {
        let mut parts = path.iter().skip_while(|part| *part != "node_modules" && *part != "bower_components").skip(1);
        match parts.next().and_then(|name| name.to_str()) {
            Some("angular") => Resolved::Global("angular", None),
            Some(name) => Resolved::Package(name.into()),
            None if Language::of(path).is_some_and(|language| matches!(language, Language::Html | Language::Data)) => {
                Resolved::Asset
            }
            None => Resolved::Missing,
        }
    }

    fn is_linked(&self, path: Option<&Path>) -> bool {
        path.is_some_and(|path| path.starts_with(&self.sources.root) && !path.iter().any(|part| part == "node_modules"))
    }

    /// Those that make a bundle come first.
    fn lookups(&self, folder: &Path) -> impl Iterator<Item = &Lookup> {
        self.builds.lookups.iter().filter(move |lookup| folder.starts_with(&lookup.home))
    }

    /// The listed files that the builds take for an import. Options that make no bundle count only if no others do.
    fn as_bundled(&self, folder: &Path, source: &str) -> Option<Resolved> {
        let (mut files, plain) = (Vec::new(), Lookup::default());
        for lookup in self.lookups(folder).chain([&plain]) {
            if !lookup.makes_bundle && !files.is_empty() {
                break;
            }
            let replacement = |text: &str| lookup.replacements.iter().find(|it| it.pattern.is_match(text));
            let find = |folder: &Path, source: &str| {
                let names_folder = matches!(source.rsplit('/').next(), Some("" | "." | ".."));
                self.listed_module(lookup, &lookup.path_of(folder, source)?, names_folder)
            };
            // webpack tests the import as it is written, and then the file that it leads to.
            let found = find(folder, source);
            let of_file = || {
                let entry = self.sources.entry(found?);
                Some((entry.folder(), replacement(&format!("/{}", entry.relative))?))
            };
            let file = match replacement(source).map(|it| (folder, it)).or_else(of_file) {
                Some((folder, it)) => match it
                    .path
                    .as_deref()
                    .and_then(|path| find(folder, path).or_else(|| self.listed_script(Path::new(path))))
                {
                    None => return Some(Resolved::Missing),
                    replaced => replaced,
                },
                None => found,
            };
            files.extend(file.filter(|file| !files.contains(file)));
        }
        match files[..] {
            [] => None,
            [file] => Some(Resolved::File(file)),
            _ => Some(Resolved::OneOf(files)),
        }
    }

    /// The path that a relative import or a bundler's alias stands for.
    fn local_path(&self, folder: &Path, source: &str) -> Option<PathBuf> {
        self.lookups(folder).chain([&Lookup::default()]).find_map(|lookup| lookup.path_of(folder, source))
    }

    pub fn folder_named(&self, from: FileId, source: &str) -> Option<PathBuf> {
        self.local_path(self.sources.entry(from).folder(), source)
    }

    fn candidates(path: &Path) -> impl Iterator<Item = PathBuf> {
        [path.to_owned(), path.join("index")].into_iter().flat_map(|path| with_endings(&path, EXTENSIONS))
    }

    /// As Node and webpack do it: the file, then what a folder's manifest names, then the folder's index. Most imports
    /// are answered here, from memory, which is fast and knows of unsaved files.
    fn listed_module(&self, lookup: &Lookup, path: &Path, names_folder: bool) -> Option<FileId> {
        let as_file = |path: &Path| {
            let endings = lookup.extensions.iter().map(String::as_str).chain(EXTENSIONS);
            with_endings(path, endings).find_map(|path| self.sources.listed_id(&path))
        };
        let as_index = |folder: &Path| {
            lookup.main_files.iter().map(String::as_str).chain(["index"]).find_map(|name| as_file(&folder.join(name)))
        };
        let as_package = || {
            let manifest = self.sources.get(self.sources.listed_id(&path.join("package.json"))?);
            let json: Json = serde_json::from_str(&manifest.file.text).ok()?;
            let mut mains = ["browser", "module", "main"].iter().filter_map(|field| json[field].as_str());
            let main = mains.find_map(|main| {
                let main = normalize(&path.join(main));
                as_file(&main).or_else(|| as_index(&main))
            });
            // Build output is read by its sources.
            main.filter(|&file| self.sources.entry(file).role != Role::Generated)
        };
        (!names_folder).then(|| as_file(path)).flatten().or_else(as_package).or_else(|| as_index(path))
    }

    fn listed_script(&self, path: &Path) -> Option<FileId> {
        self.listed_module(&Lookup::default(), path, false)
    }

    pub fn script_at(&self, path: &Path) -> Option<FileId> {
        let path = normalize(path);
        let on_disk = || Self::candidates(&path).find_map(|path| self.sources.load(&path));
        let in_any_case = || Self::candidates(&path).find_map(|path| self.script_in_any_case(&path));
        self.listed_script(&path).or_else(on_disk).or_else(in_any_case)
    }

    /// A package of the workspace, by its source: what its manifest names is build output.
    fn in_own_package(&self, package: &str, inner: &str) -> Option<FileId> {
        let folder = &self.manifests.iter().find(|manifest| manifest.name.as_deref() == Some(package))?.folder;
        let main = self.resolver.installed(folder, ".").and_then(|(path, _)| self.sources.listed_id(&path));
        let main = main.filter(|&file| inner.is_empty() && self.sources.entry(file).role.is_judged());
        main.or_else(|| {
            ["src", "", "lib"]
                .iter()
                .find_map(|part| self.listed_script(&normalize(&folder.join(part).join(inner.trim_start_matches('/')))))
        })
    }

    /// The listed scripts of this name, letter case and extension aside.
    fn namesakes(&self, name: &str) -> impl DoubleEndedIterator<Item = FileId> {
        let key = |name: &str| Ustr::from(bare(&name.to_lowercase()));
        let index = self.once(&self.answers.by_stem, |Project { sources, .. }| {
            let mut index: UstrMap<Vec<FileId>> = UstrMap::default();
            for file in sources.listed_where(|it| it.is_script()) {
                index.entry(key(sources.entry(file).name())).or_default().push(file);
            }
            index
        });
        index.get(&key(name)).map_or(&[][..], Vec::as_slice).iter().copied()
    }

    /// The script that Windows or macOS would find at this path.
    fn script_in_any_case(&self, path: &Path) -> Option<FileId> {
        let is_same = |&file: &FileId| self.sources.entry(file).path.as_os_str().eq_ignore_ascii_case(path);
        self.namesakes(path.file_name()?.to_str()?).find(is_same)
    }

    /// The script that a server finds at this path, or its TypeScript source.
    pub(super) fn served_script(&self, path: &Path) -> Option<FileId> {
        let exact = self.sources.listed_id(&path.with_extension("ts")).or_else(|| self.sources.load(path));
        exact.or_else(|| self.script_in_any_case(path)).filter(|&file| self.sources.entry(file).is_script())
    }

    /// The listed script whose path ends so, extension aside; of several, the nearest to `from`.
    pub fn file_ending_in(&self, from: FileId, path: &str) -> Option<FileId> {
        let (path, origin) = (path.trim_start_matches(['.', '/']), self.sources.entry(from).path);
        let closeness = |&file: &FileId| shared_parts(self.sources.entry(file).path, origin);
        self.namesakes(path.rsplit('/').next()?)
            .filter(|&file| Path::new(bare(self.sources.entry(file).relative)).ends_with(bare(path)))
            .rev()
            .max_by_key(closeness)
    }
}

/// The path itself, then with each ending.
fn with_endings<'a, I: IntoIterator<Item = &'a str>>(
    path: &Path,
    endings: I,
) -> impl Iterator<Item = PathBuf> + use<'a, I> {
    let whole = path.to_string_lossy().into_owned();
    // TypeScript lets `./a.js` name `a.ts`.
    let compiled = whole.strip_suffix(".js").map(|stem| format!("{stem}.ts"));
    [""].into_iter().chain(endings).map(move |ending| format!("{whole}{ending}")).chain(compiled).map(PathBuf::from)
}

impl Lookup {
    /// Where a relative import or an alias leads.
    fn path_of(&self, folder: &Path, source: &str) -> Option<PathBuf> {
        if source.starts_with('.') {
            return Some(normalize(&folder.join(source)));
        }
        self.aliases.iter().find_map(|(name, path)| {
            let rest = match name.strip_suffix('$') {
                Some(whole) => (source == whole).then_some(""),
                None => source.strip_prefix(name.as_str()).filter(|rest| rest.is_empty() || rest.starts_with('/')),
            };
            Some(normalize(&path.join(rest?.trim_start_matches('/'))))
        })
    }
}

fn bare(path: &str) -> &str {
    EXTENSIONS.iter().find_map(|ending| path.strip_suffix(ending)).unwrap_or(path)
}
