//! All that the server knows at one moment, and which project answers for a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use tower_lsp::lsp_types::Url;

use super::abilities::Abilities;
use super::document::Documents;
use super::project::Project;
use crate::cancellation::Cancellation;
use crate::workspace::canonical;

#[derive(Clone)]
pub struct State {
    pub abilities: Arc<Abilities>,
    pub folders: Vec<Folder>,
    pub projects: Vec<Project>,
    pub documents: Documents,
    pub last_edited: Option<PathBuf>,
    /// Cancelled by the next edit.
    pub until_edited: Cancellation,
}

/// A workspace folder of the editor.
#[derive(Clone)]
pub struct Folder {
    /// As the editor spells it, perhaps through a link.
    pub spelled: PathBuf,
    pub path: PathBuf,
    /// The project around it: what `check` would analyse if it were run there.
    pub root: PathBuf,
}

impl State {
    /// The one path under which the analysis knows the file, however the URI spells it.
    pub fn path_of(&self, uri: &Url) -> Option<PathBuf> {
        if let Some(path) = self.documents.path_of(uri) {
            return Some(path.clone());
        }
        let spelled = local_path(uri)?;
        let real = real_path(&spelled);
        if self.folders.iter().any(|folder| real.starts_with(&folder.root)) {
            return Some(real);
        }
        // What a link brings in from outside is listed under the link.
        let linked = self.folders.iter().find_map(|it| Some(it.path.join(spelled.strip_prefix(&it.spelled).ok()?)));
        Some(linked.unwrap_or(real))
    }

    pub fn uri_of(&self, path: &Path) -> Option<Url> {
        if let Some(document) = self.documents.get(path) {
            return Some(document.uri.clone());
        }
        let spelled = self.folder_of(path).and_then(|it| Some(it.spelled.join(path.strip_prefix(&it.path).ok()?)));
        file_uri(spelled.as_deref().unwrap_or(path))
    }

    pub fn folder_of(&self, path: &Path) -> Option<&Folder> {
        self.folders.iter().filter(|folder| path.starts_with(&folder.path)).max_by_key(|folder| &folder.path)
    }

    pub fn project_of(&self, path: &Path) -> Option<&Project> {
        if let Some(folder) = self.folder_of(path) {
            return self.projects.iter().find(|project| project.root == folder.root);
        }
        let around = self.projects.iter().filter(|project| project.covers(path)).max_by_key(|project| &project.root);
        let has_loaded = |project: &&Project| project.snapshot().is_some_and(|it| it.sources().id(path).is_some());
        around.or_else(|| self.projects.iter().find(has_loaded))
    }

    /// Whether the editor is shown what this project finds in the file.
    pub fn reports(&self, project: &Project, path: &Path) -> bool {
        (self.folder_of(path).is_some() || self.documents.contains(path)) && self.owns(project, path)
    }

    pub fn owns(&self, project: &Project, path: &Path) -> bool {
        self.project_of(path).is_some_and(|owner| owner.root == project.root)
    }
}

/// `None` for other schemes: a `git:` URI has the path of the file whose old version it shows.
pub fn local_path(uri: &Url) -> Option<PathBuf> {
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file")
}

fn file_uri(path: &Path) -> Option<Url> {
    // `Url` may leave these as they are, as browsers do, but RFC 3986 allows none in a path.
    const NOT_IN_PATH: &AsciiSet = &CONTROLS.add(b'[').add(b']').add(b'|').add(b'^');
    let mut uri = Url::from_file_path(path).ok()?;
    uri.set_path(&utf8_percent_encode(uri.path(), NOT_IN_PATH).to_string());
    Some(uri)
}

/// Resolves links and the case of drive letters, also for a file that does not exist.
pub fn real_path(path: &Path) -> PathBuf {
    canonical(path).unwrap_or_else(|_| match (path.parent(), path.file_name()) {
        (Some(parent), Some(name)) => real_path(parent).join(name),
        _ => path.to_owned(),
    })
}
