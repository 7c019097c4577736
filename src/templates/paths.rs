//! Finds template files by the end of their path, since a URL rarely tells the folder that it is served from.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::sources::{FileId, Sources};
use crate::workspace::Language;

type Index = FxHashMap<Box<str>, Vec<FileId>>;

/// Lists of files are sorted by path.
#[derive(Default)]
pub struct Paths {
    pub files: Vec<FileId>,
    by_ending: Index,
    by_folder: OnceLock<Index>,
}

impl Paths {
    pub fn new(sources: &Sources, files: Vec<FileId>, previous: Option<&Arc<Paths>>) -> Arc<Self> {
        if let Some(previous) = previous.filter(|previous| previous.files == files) {
            return previous.clone();
        }
        Arc::new(Self { by_ending: index(sources, &files, |key| key), files, by_folder: OnceLock::new() })
    }

    /// `ending` is a `key`; with a `/` in front, it is the whole path.
    pub fn ending_in(&self, ending: &str) -> &[FileId] {
        self.by_ending.get(ending).map_or(&[], Vec::as_slice)
    }

    pub fn in_folder(&self, sources: &Sources, ending: &str) -> &[FileId] {
        let by_folder = self.by_folder.get_or_init(|| index(sources, &self.files, folder));
        by_folder.get(ending).map_or(&[], Vec::as_slice)
    }
}

fn index(sources: &Sources, files: &[FileId], part: fn(&str) -> &str) -> Index {
    let mut index = Index::default();
    for &file in files {
        let whole = format!("/{}", part(&key(&sources.get(file).relative)));
        for ending in endings(&whole) {
            index.entry(ending.into()).or_default().push(file);
        }
    }
    index
}

/// A path as it is compared. Some servers ignore case, and `a.html` may be made from `a.pug` or `a.html.erb`.
pub fn key(path: &str) -> String {
    let is_html = |path: &str| path.ends_with(".html") || path.ends_with(".htm");
    let mut key = path.to_lowercase();
    if !is_html(&key) && matches!(Language::of(Path::new(&key)), Some(Language::Html | Language::Indented)) {
        key.truncate(key.rfind('.').unwrap_or(key.len()));
        key.truncate(key.strip_suffix(".blade").unwrap_or(&key).len());
    }
    if !is_html(&key) {
        key.push_str(".html");
    }
    key
}

/// The path, then what is left of it after each `/`.
pub fn endings(path: &str) -> impl Iterator<Item = &str> {
    std::iter::once(path).chain(path.match_indices('/').map(|(at, _)| &path[at + 1..]))
}

pub fn folder(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// `path` as seen from `folder`, from the root and with a `/` in front.
pub fn join(folder: &str, path: &str) -> String {
    let mut joined = String::with_capacity(folder.len() + path.len() + 2);
    for segment in folder.split('/').chain(path.split('/')) {
        match segment {
            "" | "." => {}
            ".." => joined.truncate(joined.rfind('/').unwrap_or(0)),
            _ => joined.extend(["/", segment]),
        }
    }
    joined
}

/// The one whose path starts most like `path`.
pub fn nearest<T: Copy>(sources: &Sources, sorted: &[T], file: impl Fn(T) -> FileId, path: &str) -> Option<T> {
    let path_of = |item: T| sources.get(file(item)).relative.as_str();
    let next = sorted.partition_point(|item| path_of(*item) < path);
    let shared = |item: &T| path_of(*item).bytes().zip(path.bytes()).take_while(|(a, b)| a == b).count();
    sorted[next.saturating_sub(1)..sorted.len().min(next + 1)].iter().copied().max_by_key(shared)
}
