//! The thread that owns the state. It analyses only when it must answer or has nothing else to do,
//! so a burst of edits costs one analysis.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem};

use super::document::Document;
use super::notifier::Notifier;
use super::patience::Patience;
use super::project::Project;
use super::queue::{Event, Queue};
use super::state::{Folder, State, local_path, real_path};
use crate::allocator;
use crate::cancellation::Cancellation;
use crate::workspace::{self, CONFIG_FILE, Language};

/// Once the findings on show are this far behind, an analysis runs to its end however fast the edits come.
pub const LONGEST_LAG: Duration = Duration::from_millis(500);

const IDLE_AFTER: Duration = Duration::from_secs(2);

/// With more reported paths than this, one walk is cheaper than reading the ignore files for each.
const FEW_PATHS: usize = 16;

struct Worker {
    state: State,
    /// Paths that may have changed on disk, or that a buffer no longer hides.
    reported: Vec<PathBuf>,
    needs_rescan: bool,
    /// The state as last analysed, unless it is out of date.
    current: Option<Arc<State>>,
    patience: Patience,
    notifier: Notifier,
    newest: watch::Sender<Option<Arc<State>>>,
}

pub fn run(state: State, queue: &Queue, notifier: Notifier, newest: watch::Sender<Option<Arc<State>>>) {
    let (current, patience) = (None, Patience::new(LONGEST_LAG));
    let mut worker = Worker { state, reported: Vec::new(), needs_rescan: false, current, patience, notifier, newest };
    loop {
        queue.take().into_iter().for_each(|event| worker.take(event));
        let is_overdue = worker.patience.has_run_out();
        if let Some(cancellation) = if is_overdue { Some(Cancellation::default()) } else { queue.until_next_edit() } {
            worker.settle(&cancellation);
        }
        if queue.stays_empty(IDLE_AFTER) {
            allocator::return_freed_memory();
        }
    }
}

impl Worker {
    fn take(&mut self, event: Event) {
        match event {
            Event::Query(reply) => {
                // A cancelled request is not worth an analysis.
                if !reply.is_closed()
                    && let Some(state) = self.settle(&Cancellation::default())
                {
                    let _ = reply.send(state);
                }
                return;
            }
            Event::Opened(TextDocumentItem { uri, version, text, .. }) => {
                self.state.documents.close(&uri);
                self.open(Arc::new(Document { uri, version, text: text.into() }));
            }
            Event::Edited(DidChangeTextDocumentParams { text_document, content_changes }) => {
                let Some((path, document)) = self.state.documents.close(&text_document.uri) else { return };
                let edited = document.changed(text_document.version, &content_changes, self.state.abilities.unit);
                self.state.last_edited = Some(path.clone());
                self.state.documents.open(path, Arc::new(edited));
                std::mem::take(&mut self.state.until_edited).cancel();
                allocator::keep_freed_memory();
            }
            Event::Closed(uri) => self.reported.extend(self.state.documents.close(&uri).map(|(path, _)| path)),
            Event::OnDisk(uris) => {
                let outside_git = uris.iter().filter(|uri| !uri.path().contains("/.git/"));
                self.reported.extend(outside_git.filter_map(|uri| self.state.path_of(uri)));
            }
            Event::Rescan => self.needs_rescan = true,
            Event::Folders { added, removed } => {
                let removed: Vec<PathBuf> =
                    removed.iter().filter_map(local_path).map(|path| real_path(&path)).collect();
                self.state.folders.retain(|folder| !removed.contains(&folder.path));
                self.state.folders.extend(added.iter().filter_map(local_path).map(|spelled| {
                    let path = real_path(&spelled);
                    Folder { root: workspace::find_root(&path, &path), spelled, path }
                }));
            }
        }
        self.current = None;
        self.patience.fall_behind();
    }

    fn open(&mut self, document: Arc<Document>) {
        if let Some(path) = self.state.path_of(&document.uri).filter(|path| Language::of(path).is_some()) {
            self.state.documents.open(path, document);
        }
    }

    /// `None` if it was cancelled.
    fn settle(&mut self, cancellation: &Cancellation) -> Option<Arc<State>> {
        if let Some(current) = &self.current {
            return Some(current.clone());
        }
        let reported = std::mem::take(&mut self.reported);
        let needs_rescan = std::mem::take(&mut self.needs_rescan)
            || reported.len() > FEW_PATHS
            || reported.iter().any(|path| path.ends_with(CONFIG_FILE));
        if needs_rescan || !reported.is_empty() {
            // What marks a root may have come or gone, and an open file may have been renamed to another case.
            self.state.folders.iter_mut().for_each(|it| it.root = workspace::find_root(&it.path, &it.path));
            std::mem::take(&mut self.state.documents).into_all().for_each(|document| self.open(document));
        }
        let State { projects, documents, .. } = &mut self.state;
        for project in projects {
            project.needs_rescan |= needs_rescan || reported.iter().any(|path| project.may_depend_on(path, documents));
        }
        self.lay_out();
        let State { projects, documents, .. } = &mut self.state;
        let _progress = projects.iter().any(|project| project.outcome.is_none()).then(|| self.notifier.indexing());
        projects.iter_mut().try_for_each(|project| project.update(documents, cancellation))?;
        let current = Arc::new(self.state.clone());
        let outdated = self.newest.send_replace(Some(current.clone()));
        // No answer need wait until an old analysis is freed.
        rayon::spawn(|| drop(outdated));
        self.current = Some(current.clone());
        self.patience.catch_up();
        Some(current)
    }

    /// One project for each folder's root, and one for each open file that lies outside them all.
    fn lay_out(&mut self) {
        let state = &mut self.state;
        for folder in &state.folders {
            if state.projects.iter().all(|project| project.root != folder.root) {
                state.projects.push(Project::new(folder.root.clone(), false));
            }
        }
        let mut needed: Vec<PathBuf> = state.folders.iter().map(|folder| folder.root.clone()).collect();
        for (path, _) in state.documents.iter() {
            if let Some(project) = state.project_of(path) {
                needed.push(project.root.clone());
            } else if let Some(folder) = path.parent() {
                let root = workspace::find_root(path, folder);
                let is_flat = workspace::is_common_ground(&root) && root == folder;
                needed.push(root.clone());
                state.projects.push(Project::new(root, is_flat));
            }
        }
        state.projects.retain(|project| needed.contains(&project.root));
    }
}
