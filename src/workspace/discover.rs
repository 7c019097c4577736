//! Listing a workspace's files.

use std::ffi::OsString;
use std::fs::{self, FileType};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::file::describe;
use super::filter::{Folder, IGNORE_FILE, is_package_folder};
use super::{CONFIG_FILE, Config, Language, canonical, shared_parts};

/// The files that belong to a workspace, sorted by path.
#[derive(Default)]
pub struct Listing {
    pub files: Vec<(PathBuf, Language)>,
    /// Folders that could not be read and link loops, with the cause.
    pub problems: Vec<(PathBuf, String)>,
}

/// Links are followed last and in order, so a file is listed once, under its own path where it has one.
pub fn discover(root: &Path, config: &Config) -> Listing {
    let real_root = canonical(root).unwrap_or_else(|_| root.to_owned());
    let mut found = walk(Folder::root(root), &real_root, config, &FxHashSet::default());
    let mut seen = FxHashSet::default();
    while !found.links.is_empty() {
        let mut links = std::mem::take(&mut found.links);
        links.sort_by_cached_key(|(folder, name)| folder.path.join(name));
        for (folder, name) in links {
            seen.extend(found.real_paths.drain(..));
            let behind = follow(&folder, &name, &real_root, config, &seen);
            found = found.merged(behind);
        }
    }
    found.listing.files.par_sort_unstable_by(|a, b| a.0.cmp(&b.0));
    found.listing.problems.sort();
    found.listing
}

#[derive(Default)]
struct Found {
    listing: Listing,
    /// Of the files listed and the folders entered.
    real_paths: Vec<PathBuf>,
    links: Vec<(Folder, OsString)>,
}

impl Found {
    fn problem(path: PathBuf, cause: String) -> Self {
        Self { listing: Listing { files: Vec::new(), problems: vec![(path, cause)] }, ..Self::default() }
    }

    fn add_file(&mut self, file: (PathBuf, Language), real: PathBuf, seen: &FxHashSet<PathBuf>) {
        if !seen.contains(&real) {
            self.listing.files.push(file);
            self.real_paths.push(real);
        }
    }

    fn merged(mut self, other: Self) -> Self {
        self.listing.files.extend(other.listing.files);
        self.listing.problems.extend(other.listing.problems);
        self.real_paths.extend(other.real_paths);
        self.links.extend(other.links);
        self
    }
}

fn entries(folder: &Path) -> io::Result<Vec<(OsString, FileType)>> {
    fs::read_dir(folder)?.map(|entry| entry.and_then(|entry| Ok((entry.file_name(), entry.file_type()?)))).collect()
}

fn walk(mut folder: Folder, real: &Path, config: &Config, seen: &FxHashSet<PathBuf>) -> Found {
    if seen.contains(real) {
        return Found::default();
    }
    let entries = match entries(&folder.path) {
        Ok(entries) => entries,
        Err(error) => return Found::problem(folder.path, describe(&error)),
    };
    if entries.iter().any(|(name, _)| name == IGNORE_FILE) {
        folder.read_ignore_file();
    }
    let mut found = Found { real_paths: vec![real.to_owned()], ..Found::default() };
    let mut subfolders = Vec::new();
    for (name, kind) in entries {
        if name == CONFIG_FILE && !folder.is_root() {
            let cause = "only the workspace's root is configured; name this folder to check it with these settings";
            found.listing.problems.push((folder.path.join(name), cause.into()));
        } else if kind.is_symlink() {
            found.links.push((folder.clone(), name));
        } else if kind.is_dir() {
            subfolders.extend(folder.subfolder(&name, config).map(|subfolder| (subfolder, real.join(&name))));
        } else if let Some(file) = folder.file(&name, config) {
            found.add_file(file, real.join(&name), seen);
        }
    }
    let below = subfolders.into_par_iter().map(|(subfolder, real)| walk(subfolder, &real, config, seen));
    found.merged(below.reduce(Found::default, Found::merged))
}

fn follow(folder: &Folder, name: &OsString, real_root: &Path, config: &Config, seen: &FxHashSet<PathBuf>) -> Found {
    let mut found = Found::default();
    let Ok(real) = canonical(folder.path.join(name)) else {
        return folder
            .file(name, config)
            .map_or(found, |(path, _)| Found::problem(path, "it is a link that leads to no file".into()));
    };
    if real.iter().skip(shared_parts(&real, real_root)).any(is_package_folder) {
        return found;
    }
    if !real.is_dir() {
        if let Some(file) = folder.file(name, config) {
            found.add_file(file, real, seen);
        }
        return found;
    }
    let Some(subfolder) = folder.subfolder(name, config) else { return found };
    if real_root.starts_with(&real) || canonical(&folder.path).is_ok_and(|here| here.starts_with(&real)) {
        return Found::problem(subfolder.path, "it is a link to a folder that contains it".into());
    }
    walk(subfolder, &real, config, seen)
}
