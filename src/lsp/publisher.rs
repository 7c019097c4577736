//! The thread that tells the client what changed in the findings of the newest state.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHasher};
use tokio::sync::watch;
use tower_lsp::lsp_types::notification::{LogMessage, PublishDiagnostics, ShowMessage};
use tower_lsp::lsp_types::request::{
    CodeLensRefresh, InlayHintRefreshRequest, SemanticTokensRefresh, WorkspaceDiagnosticRefresh,
};
use tower_lsp::lsp_types::{self as lsp, MessageType, Url};

use super::abilities::NAME;
use super::context::Context;
use super::failure::guarded;
use super::notifier::{Health, Notifier, Status};
use super::patience::Patience;
use super::positions::range;
use super::state::State;
use super::worker::LONGEST_LAG;
use crate::analysis::Unread;
use crate::coverage::BlindSpot;
use crate::diagnostic::{Diagnostic, Severity};
use crate::ide::Snapshot;
use crate::injector::{AppKind, Verdict};
use crate::sources::Focus;
use crate::workspace::{ConfigError, Language, LineIndex};

/// They wait for a pause in the typing, but no longer than this.
const LONGEST_LAG_OF_OTHER_FILES: Duration = Duration::from_secs(5);

/// What the client was last told about a file.
struct Shown {
    uri: Url,
    /// `None` for no findings.
    fingerprint: Option<u64>,
    /// `None` for a file that is not open.
    version: Option<i32>,
}

struct Publisher {
    notifier: Notifier,
    shown: FxHashMap<PathBuf, Shown>,
    errors: Vec<String>,
    notices: BTreeSet<String>,
    analysed: Vec<Weak<Snapshot>>,
    for_edited: Patience,
    for_all: Patience,
}

pub fn run(mut newest: watch::Receiver<Option<Arc<State>>>, notifier: Notifier) {
    let (shown, errors, notices, analysed) = Default::default();
    let (for_edited, for_all) = (Patience::new(LONGEST_LAG), Patience::new(LONGEST_LAG_OF_OTHER_FILES));
    let mut publisher = Publisher { notifier, shown, errors, notices, analysed, for_edited, for_all };
    while futures::executor::block_on(newest.changed()).is_ok() {
        let Some(state) = newest.borrow_and_update().clone() else { continue };
        let failure = guarded(|| publisher.publish(&state)).err();
        publisher.report_health(&state, failure);
    }
}

impl Publisher {
    fn publish(&mut self, state: &State) {
        self.publish_edited(state);
        self.publish_all(state);
    }

    /// The file that is being typed in does not wait for the findings of all others.
    fn publish_edited(&mut self, state: &State) {
        let is_reported = |path: &&PathBuf| state.project_of(path).is_some_and(|it| state.reports(it, path));
        let Some(path) = state.last_edited.as_ref().filter(is_reported) else { return };
        let context = state.documents.get(path).and_then(|document| Context::of(state, &document.uri).ok()?);
        let Some((context, file)) = context else { return };
        let focus = Focus { file: Some(file), cancellation: self.for_edited.allows(&state.until_edited) };
        let Some(findings) = context.snapshot.findings(&focus) else { return };
        self.for_edited.catch_up();
        // An editor that pulls is about to ask for them.
        if !state.abilities.pulls_diagnostics() {
            let report =
                if findings.is_empty() { Report::Clean } else { Report::Findings(&context, findings.iter().collect()) };
            self.show(state, path, &report);
        }
    }

    /// It gives up when another edit comes, since a newer state then follows.
    fn publish_all(&mut self, state: &State) {
        let contexts: Vec<_> =
            state.projects.iter().filter_map(|it| Some((it, Context::new(state, it.snapshot()?)))).collect();
        let mut files = FxHashMap::<&Path, Report>::default();
        let focus = Focus { file: None, cancellation: self.for_all.allows(&state.until_edited) };
        for (project, context) in &contexts {
            let Some(all) = context.snapshot.findings(&focus) else { return };
            for findings in all.chunk_by(|a, b| a.place.file == b.place.file) {
                let path = &context.snapshot.sources().get(findings[0].place.file).file.path;
                // A hint only fades text, so it means nothing in a file that is not open.
                let is_open = state.documents.contains(path);
                let findings: Vec<_> = findings.iter().filter(|it| is_open || it.severity != Severity::Hint).collect();
                if !findings.is_empty() && state.reports(project, path) {
                    files.insert(path, Report::Findings(context, findings));
                }
            }
        }
        self.for_all.catch_up();
        for error in state.projects.iter().filter_map(|project| project.config_error.as_deref()) {
            files.insert(&error.path, Report::Config(error));
        }
        for (path, _) in state.documents.iter() {
            files.entry(path).or_insert(Report::Clean);
        }

        self.shown.retain(|path, shown| {
            let stays = files.contains_key(path.as_path());
            if !stays && shown.fingerprint.is_some() {
                push(&self.notifier, shown.uri.clone(), Vec::new(), None);
            }
            stays
        });
        let mut must_pull = false;
        for (path, report) in files {
            must_pull |= self.show(state, path, &report);
        }
        if must_pull {
            self.notifier.request::<WorkspaceDiagnosticRefresh>(());
        }
        self.refresh_views(state);
        self.log_notices(state, contexts.iter().map(|(_, context)| context));
    }

    /// Returns whether the client has to pull this file's findings again.
    fn show(&mut self, state: &State, path: &Path, report: &Report) -> bool {
        let document = state.documents.get(path);
        let (fingerprint, version) = (report.fingerprint(), document.map(|document| document.version));
        let before = self.shown.get(path);
        let is_changed = before.and_then(|before| before.fingerprint) != fingerprint;
        let was_open = before.is_some_and(|before| before.version.is_some());
        // Editors move marks along with the text, so an edit may have shifted ranges that have not changed.
        let is_edited = fingerprint.is_some() && before.is_some_and(|before| before.version != version);
        if !is_changed && !is_edited && was_open == document.is_some() {
            return false;
        }
        let Some(uri) = state.uri_of(path) else { return false };
        let is_pulled = document.is_some() && state.abilities.pulls_diagnostics();
        let was_pushed =
            before.filter(|it| it.fingerprint.is_some() && !(was_open && state.abilities.pulls_diagnostics()));
        let is_same_file = |other: &Url| other.to_file_path() == uri.to_file_path();
        if let Some(before) = was_pushed.filter(|before| is_pulled || !is_same_file(&before.uri)) {
            push(&self.notifier, before.uri.clone(), Vec::new(), None);
        }
        if !is_pulled {
            push(&self.notifier, uri.clone(), report.diagnostics(state), version);
        }
        self.shown.insert(path.to_owned(), Shown { uri, fingerprint, version });
        is_pulled && is_changed
    }

    /// An edit in one file changes the counts and colours in others.
    fn refresh_views(&mut self, state: &State) {
        let snapshots = state.projects.iter().filter_map(|project| project.snapshot());
        let analysed: Vec<_> = snapshots.map(Arc::downgrade).collect();
        let before = std::mem::replace(&mut self.analysed, analysed);
        if before.is_empty() || before.iter().map(Weak::as_ptr).eq(self.analysed.iter().map(Weak::as_ptr)) {
            return;
        }
        if state.abilities.has("/workspace/codeLens/refreshSupport") {
            self.notifier.request::<CodeLensRefresh>(());
        }
        if state.abilities.has("/workspace/inlayHint/refreshSupport") {
            self.notifier.request::<InlayHintRefreshRequest>(());
        }
        if state.abilities.has("/workspace/semanticTokens/refreshSupport") {
            self.notifier.request::<SemanticTokensRefresh>(());
        }
    }

    /// Open files are left out: they are half typed most of the time, and the editor marks syntax errors itself.
    fn log_notices<'a>(&mut self, state: &State, contexts: impl Iterator<Item = &'a Context<'a>>) {
        let mut notices = BTreeSet::new();
        for Context { snapshot, .. } in contexts {
            for Unread { path, line, cause } in snapshot.analysis.unread() {
                let line = line.map(|line| format!(":{line}")).unwrap_or_default();
                notices.extend((!state.documents.contains(path)).then(|| format!("{}{line}: {cause}", path.display())));
            }
            let folders = snapshot.sources().problems.iter();
            notices.extend(folders.map(|(path, cause)| format!("{}: not read: {cause}", path.display())));
        }
        for message in notices.difference(&self.notices).cloned() {
            self.notifier.notify::<LogMessage>(lsp::LogMessageParams { typ: MessageType::WARNING, message });
        }
        self.notices = notices;
    }

    fn report_health(&mut self, state: &State, failure: Option<String>) {
        let mut errors = Vec::from_iter(failure);
        for project in &state.projects {
            errors.extend(project.config_error.as_ref().map(ToString::to_string));
            errors.extend(project.outcome.clone().and_then(Result::err));
        }
        for message in errors.iter().filter(|error| !self.errors.contains(error)).cloned() {
            self.notifier.notify::<ShowMessage>(lsp::ShowMessageParams { typ: MessageType::ERROR, message });
        }
        if self.notifier.wants_status() {
            self.notifier.set_status(status(state, errors.first().cloned()));
        }
        self.errors = errors;
    }
}

fn push(notifier: &Notifier, uri: Url, diagnostics: Vec<lsp::Diagnostic>, version: Option<i32>) {
    notifier.notify::<PublishDiagnostics>(lsp::PublishDiagnosticsParams { uri, diagnostics, version });
}

fn status(state: &State, message: Option<String>) -> Status {
    let health = if message.is_some() { Health::Error } else { Health::Ready };
    let mut status = Status { state: health, message, ..Status::default() };
    for snapshot in state.projects.iter().filter_map(|project| project.snapshot()) {
        let model = &snapshot.analysis.model;
        // Modules that no page loads are the apps only of a project that starts none.
        let is_started = model.apps.iter().any(|app| app.kind == AppKind::Started);
        let kind = if is_started { AppKind::Started } else { AppKind::Unhosted };
        let apps = model.apps.iter().filter(|app| app.kind == kind && !app.name.is_empty());
        status.apps.extend(apps.map(|app| app.name.to_string()));
        status.blind_spots.extend(snapshot.analysis.blind_spots().iter().map(BlindSpot::text));
        let sources = snapshot.sources();
        status.files +=
            sources.listed().iter().filter(|&&file| sources.get(file).file.language != Language::Data).count();
        for (_, injection) in model.verdicts() {
            status.injections += 1;
            *match injection.verdict {
                Verdict::Resolved(_) => &mut status.resolved,
                Verdict::Unknown(_) => &mut status.unknown,
                Verdict::Undecided(_) => &mut status.undecided,
            } += 1;
        }
    }
    status.apps.sort_unstable();
    status.apps.dedup();
    status
}

enum Report<'a> {
    Findings(&'a Context<'a>, Vec<&'a Diagnostic>),
    Config(&'a ConfigError),
    Clean,
}

impl Report<'_> {
    /// Far cheaper than the diagnostics themselves, which most files do not need after an edit.
    fn fingerprint(&self) -> Option<u64> {
        let mut hasher = FxHasher::default();
        match self {
            Self::Clean => return None,
            Self::Config(error) => error.to_string().hash(&mut hasher),
            Self::Findings(context, findings) => {
                for finding in findings {
                    (finding.rule.name, finding.severity as u8, &finding.help).hash(&mut hasher);
                    let related = finding.related.iter().map(|(place, label)| (*place, label));
                    for (place, label) in related.chain([(finding.place, &finding.message)]) {
                        let lsp::Range { start, end } = context.range(place);
                        let path = &context.snapshot.sources().get(place.file).relative;
                        (path, start.line, start.character, end.line, end.character, label).hash(&mut hasher);
                    }
                }
            }
        }
        Some(hasher.finish())
    }

    fn diagnostics(&self, state: &State) -> Vec<lsp::Diagnostic> {
        match self {
            Self::Clean => Vec::new(),
            Self::Findings(context, findings) => findings.iter().map(|finding| context.diagnostic(finding)).collect(),
            Self::Config(error) => vec![lsp::Diagnostic {
                range: range(&LineIndex::new(error.text.clone()), error.span, state.abilities.unit),
                severity: Some(lsp::DiagnosticSeverity::ERROR),
                source: Some(NAME.into()),
                message: error.message.clone(),
                ..Default::default()
            }],
        }
    }
}
