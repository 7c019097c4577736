//! Speaks to the client from the server's own threads.

use std::sync::{Arc, Mutex, PoisonError};

use futures::executor::block_on;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::{Notification, Progress};
use tower_lsp::lsp_types::request::{Request, WorkDoneProgressCreate};
use tower_lsp::lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, Registration, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams,
};

use super::abilities::{Abilities, NAME};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Status {
    pub state: Health,
    pub message: Option<String>,
    pub apps: Vec<String>,
    pub files: usize,
    pub injections: usize,
    pub resolved: usize,
    pub unknown: usize,
    pub undecided: usize,
    /// Where a missing name would not be an error: each a title, and a line for each cause with its cure.
    pub blind_spots: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Health {
    #[default]
    Indexing,
    Ready,
    Error,
}

impl Notification for Status {
    type Params = Self;
    const METHOD: &'static str = "angularjs-analyzer/status";
}

#[derive(Clone)]
pub struct Notifier {
    client: Client,
    runtime: Handle,
    abilities: Arc<Abilities>,
    status: Arc<Mutex<Option<Status>>>,
}

impl Notifier {
    pub fn new(client: Client, abilities: Arc<Abilities>) -> Self {
        Self { client, runtime: Handle::current(), abilities, status: Arc::default() }
    }

    pub fn notify<N: Notification>(&self, params: N::Params) {
        block_on(self.client.send_notification::<N>(params));
    }

    /// Does not wait for the reply, which a client may never send.
    pub fn request<R: Request + 'static>(&self, params: R::Params)
    where
        R::Params: Send,
    {
        let client = self.client.clone();
        self.runtime.spawn(async move { drop(client.send_request::<R>(params).await) });
    }

    /// `poller` takes over if the client cannot or will not.
    pub fn ask_to_watch_files(&self) {
        if !self.abilities.watches_files() {
            return;
        }
        // Everything, because a folder that is moved or deleted is reported under its own name only.
        let watcher = Registration {
            id: NAME.into(),
            method: "workspace/didChangeWatchedFiles".into(),
            register_options: Some(json!({ "watchers": [{ "globPattern": "**/*" }] })),
        };
        let (client, abilities) = (self.client.clone(), self.abilities.clone());
        self.runtime.spawn(async move {
            if client.register_capability(vec![watcher]).await.is_err() {
                abilities.note_refusal_to_watch();
            }
        });
    }

    pub fn wants_status(&self) -> bool {
        self.abilities.has("/experimental/statusNotification")
    }

    pub fn set_status(&self, status: Status) {
        let mut last = self.status.lock().unwrap_or_else(PoisonError::into_inner);
        if self.wants_status() && last.as_ref() != Some(&status) {
            self.notify::<Status>(status.clone());
            *last = Some(status);
        }
    }

    /// Shows progress until the result is dropped.
    pub fn indexing(&self) -> oneshot::Sender<()> {
        self.set_status(Status::default());
        let (guard, done) = oneshot::channel();
        if self.abilities.has("/window/workDoneProgress") {
            self.runtime.spawn(show_progress(self.client.clone(), done));
        }
        guard
    }
}

async fn show_progress(client: Client, done: oneshot::Receiver<()>) {
    let token = ProgressToken::String(format!("{NAME}/indexing/{}", client.next_request_id()));
    if client
        .send_request::<WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token: token.clone() })
        .await
        .is_err()
    {
        return;
    }
    let report = |progress| {
        let value = ProgressParamsValue::WorkDone(progress);
        client.send_notification::<Progress>(ProgressParams { token: token.clone(), value })
    };
    report(WorkDoneProgress::Begin(WorkDoneProgressBegin { title: "Indexing AngularJS".into(), ..Default::default() }))
        .await;
    let _ = done.await;
    report(WorkDoneProgress::End(Default::default())).await;
}
