//! The thread that owns the state. It analyses only when it must answer or has nothing else to do,
//! so a burst of edits costs one analysis.

use std::path::PathBuf;
use std::sync::{Arc, mpsc};

use tokio::sync::{oneshot, watch};
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use super::document::Document;
use super::notifier::Notifier;
use super::project::{Project, Touch, Touched};
use super::state::{Folder, State, local_path, real_path};
use crate::workspace::{self, CONFIG_FILE, Language};

pub enum Event {
    Opened(TextDocumentItem),
    Edited(DidChangeTextDocumentParams),
    Closed(Url),
    OnDisk(Vec<Url>),
    Polled(Vec<PathBuf>),
    Folders {
        added: Vec<Url>,
        removed: Vec<Url>,
    },
    Configuration,
    /// Asks for the state with every earlier event applied.
    Query(oneshot::Sender<Arc<State>>),
}

struct Worker {
    state: State,
    /// Buffers of files that are also open under another URI, as through a link.
    twins: Vec<(PathBuf, Arc<Document>)>,
    touched: Touched,
    /// Folders or open files came or went, so the set of projects may have to change.
    needs_layout: bool,
    needs_config: bool,
    /// The state as last analysed; `None` once an event has made it stale.
    current: Option<Arc<State>>,
    notifier: Notifier,
    newest: watch::Sender<Option<Arc<State>>>,
}

pub fn run(state: State, events: mpsc::Receiver<Event>, notifier: Notifier, newest: watch::Sender<Option<Arc<State>>>) {
    let (twins, touched, current) = Default::default();
    let mut worker =
        Worker { state, twins, touched, needs_layout: true, needs_config: false, current, notifier, newest };
    while let Ok(first) = events.recv() {
        std::iter::once(first).chain(events.try_iter()).for_each(|event| worker.take(event));
        worker.settle();
    }
}

impl Worker {
    fn take(&mut self, event: Event) {
        match event {
            Event::Query(reply) => {
                // A cancelled request is not worth an analysis.
                if !reply.is_closed() {
                    let _ = reply.send(self.settle());
                }
                return;
            }
            Event::Opened(TextDocumentItem { uri, version, text, .. }) => {
                let Some(path) = self.state.path_of(&uri).filter(|path| Language::of(path).is_some()) else { return };
                self.bring_forward(&uri);
                let document = Arc::new(Document { uri: uri.clone(), version, text: text.into() });
                let twin = self.state.documents.insert(path.clone(), document).filter(|twin| twin.uri != uri);
                self.twins.extend(twin.map(|twin| (path.clone(), twin)));
                self.needs_layout = true;
                self.touch(path, Touch::Buffer);
            }
            Event::Edited(DidChangeTextDocumentParams { text_document, content_changes }) => {
                self.bring_forward(&text_document.uri);
                let Some(path) = self.state.path_of(&text_document.uri) else { return };
                let Some(document) = self.state.documents.get_mut(&path) else { return };
                *document =
                    Arc::new(document.changed(text_document.version, &content_changes, self.state.abilities.unit));
                self.touch(path, Touch::Buffer);
            }
            Event::Closed(uri) => {
                self.bring_forward(&uri);
                let Some(path) = self.state.path_of(&uri) else { return };
                self.state.documents.remove(&path);
                self.state.documents.extend(self.twins.extract_if(.., |(same, _)| *same == path).take(1));
                self.needs_layout = true;
                self.touch(path, Touch::Closed);
            }
            Event::OnDisk(uris) => {
                let outside_git = uris.iter().filter(|uri| !uri.path().contains("/.git/"));
                let paths = outside_git.filter_map(|uri| self.state.path_of(uri)).collect();
                self.take(Event::Polled(paths));
            }
            Event::Polled(paths) => paths.into_iter().for_each(|path| self.touch(path, Touch::Disk)),
            Event::Folders { added, removed } => {
                let removed: Vec<PathBuf> =
                    removed.iter().filter_map(local_path).map(|path| real_path(&path)).collect();
                self.state.folders.retain(|folder| !removed.contains(&folder.path));
                self.state.folders.extend(added.iter().filter_map(local_path).map(|spelled| {
                    let path = real_path(&spelled);
                    Folder { root: workspace::find_root(&path, &path), spelled, path }
                }));
                self.needs_layout = true;
            }
            Event::Configuration => self.needs_config = true,
        }
        self.current = None;
    }

    /// Of the buffers of one file, the one last edited counts.
    fn bring_forward(&mut self, uri: &Url) {
        if let Some((path, twin)) = self.twins.iter_mut().find(|(_, twin)| twin.uri == *uri)
            && let Some(document) = self.state.documents.get_mut(path)
        {
            std::mem::swap(twin, document);
        }
    }

    fn touch(&mut self, path: PathBuf, touch: Touch) {
        self.needs_config |= path.ends_with(CONFIG_FILE);
        let known = self.touched.entry(path).or_insert(touch);
        *known = touch.max(*known);
    }

    fn settle(&mut self) -> Arc<State> {
        if let Some(current) = &self.current {
            return current.clone();
        }
        if std::mem::take(&mut self.needs_config) {
            // A configuration file also marks a root.
            self.state.folders.iter_mut().for_each(|it| it.root = workspace::find_root(&it.path, &it.path));
            self.state.projects.iter_mut().for_each(Project::read_config);
            self.needs_layout = true;
        }
        if std::mem::take(&mut self.needs_layout) {
            self.lay_out();
        }
        let touched = std::mem::take(&mut self.touched);
        let State { projects, documents, .. } = &mut self.state;
        projects.iter_mut().for_each(|project| project.update(&touched, documents));
        if projects.iter().any(|project| project.outcome.is_none()) {
            let _progress = self.notifier.indexing();
            projects.iter_mut().filter(|project| project.outcome.is_none()).for_each(|project| project.load(documents));
        }
        let current = Arc::new(self.state.clone());
        self.newest.send_replace(Some(current.clone()));
        self.current.insert(current).clone()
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
        for path in state.documents.keys() {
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
