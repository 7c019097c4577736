//! The handlers. Each queues its event before it first waits, so events keep the order of the messages.

use std::sync::{Arc, Once, OnceLock};

use serde_json::Value;
use tokio::sync::{oneshot, watch};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{
    CallHierarchyIncomingCall, CallHierarchyIncomingCallsParams, CallHierarchyItem, CallHierarchyOutgoingCall,
    CallHierarchyOutgoingCallsParams, CallHierarchyPrepareParams, CodeActionParams, CodeActionResponse, CodeLens,
    CodeLensParams, CompletionItem, CompletionParams, CompletionResponse, DidChangeConfigurationParams,
    DidChangeTextDocumentParams, DidChangeWatchedFilesParams, DidChangeWorkspaceFoldersParams,
    DidCloseTextDocumentParams, DidOpenTextDocumentParams, DidSaveTextDocumentParams, DocumentDiagnosticParams,
    DocumentDiagnosticReport, DocumentDiagnosticReportResult, DocumentHighlight, DocumentHighlightParams,
    DocumentSymbolParams, DocumentSymbolResponse, ExecuteCommandParams, FullDocumentDiagnosticReport,
    GotoDefinitionParams, GotoDefinitionResponse, Hover, HoverParams, InitializeParams, InitializeResult,
    InitializedParams, InlayHint, InlayHintParams, Location, PrepareRenameResponse, ReferenceParams,
    RelatedFullDocumentDiagnosticReport, RenameParams, SemanticTokensParams, SemanticTokensRangeParams,
    SemanticTokensRangeResult, SemanticTokensResult, ServerInfo, SignatureHelp, SignatureHelpParams, SymbolInformation,
    TextDocumentIdentifier, TextDocumentPositionParams, Url, WorkspaceEdit, WorkspaceFolder, WorkspaceSymbolParams,
};
use tower_lsp::{Client, LanguageServer};

use super::abilities::{Abilities, NAME};
use super::context::Context;
use super::failure::{failed, guarded};
use super::notifier::Notifier;
use super::offer::offer;
use super::queue::{Event, Queue};
use super::requests::{self, LastCompletion};
use super::state::State;
use super::threads::spawn_with_large_stack;
use super::{commands, poller, publisher, worker};
use crate::sources::FileId;

pub struct Backend {
    client: Client,
    queue: Arc<Queue>,
    start: Once,
    abilities: OnceLock<Arc<Abilities>>,
    last_completion: Arc<LastCompletion>,
}

impl Backend {
    pub fn new(client: Client) -> Self {
        Self {
            client,
            queue: Arc::default(),
            start: Once::new(),
            abilities: OnceLock::new(),
            last_completion: Arc::default(),
        }
    }

    /// Starts the threads at the first message after `initialize`: until then the server may send nothing.
    fn send(&self, event: Event) {
        self.queue.push(event);
        if let Some(abilities) = self.abilities.get() {
            self.start.call_once(|| self.start_threads(abilities.clone()));
        }
    }

    fn start_threads(&self, abilities: Arc<Abilities>) {
        let notifier = Notifier::new(self.client.clone(), abilities.clone());
        notifier.ask_to_watch_files();
        let (folders, projects, documents, last_edited, until_edited) = Default::default();
        let state = State { abilities, folders, projects, documents, last_edited, until_edited };
        let (newest, published) = watch::channel(None);
        let (polled, for_poller) = (published.clone(), self.queue.clone());
        let (queue, for_publisher) = (self.queue.clone(), notifier.clone());
        spawn_with_large_stack("worker", move || worker::run(state, &queue, notifier, newest));
        spawn_with_large_stack("publisher", move || publisher::run(published, for_publisher));
        spawn_with_large_stack("poller", move || poller::run(polled, &for_poller));
    }

    async fn query<T: Send + 'static>(&self, answer: impl FnOnce(&State) -> Result<T> + Send + 'static) -> Result<T> {
        let (reply, state) = oneshot::channel();
        self.send(Event::Query(reply));
        let state = state.await.map_err(|_| Error::internal_error())?;
        off_the_loop(move || answer(&state)).await
    }

    /// Answers `None` for a file that is no part of any project.
    async fn in_file<T: Send + 'static>(
        &self,
        uri: Url,
        answer: impl FnOnce(&Context, FileId) -> Result<Option<T>> + Send + 'static,
    ) -> Result<Option<T>> {
        self.query(move |state| Context::of(state, &uri).map_err(failed)?.map_or(Ok(None), |it| answer(&it.0, it.1)))
            .await
    }

    async fn at<T: Send + 'static>(
        &self,
        TextDocumentPositionParams { text_document, position }: TextDocumentPositionParams,
        answer: impl FnOnce(&Context, FileId, u32) -> Result<Option<T>> + Send + 'static,
    ) -> Result<Option<T>> {
        self.in_file(text_document.uri, move |context, file| answer(context, file, context.offset(file, position)))
            .await
    }
}

/// A panic fails this one request.
async fn off_the_loop<T: Send + 'static>(job: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let outcome = tokio::task::spawn_blocking(|| guarded(job)).await.map_err(|_| Error::internal_error())?;
    outcome.map_err(|message| Error { message: message.into(), ..Error::internal_error() })?
}

fn uris(folders: Vec<WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}

fn position_of(item: CallHierarchyItem) -> TextDocumentPositionParams {
    TextDocumentPositionParams::new(TextDocumentIdentifier::new(item.uri), item.selection_range.start)
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        // `transport` has put all the capabilities there.
        let abilities = Abilities::new(params.capabilities.experimental.unwrap_or_default());
        let capabilities = offer(&abilities).map_err(|error| failed(error.to_string()))?;
        #[expect(deprecated, reason = "old clients send nothing else")]
        let root = params.root_uri.or_else(|| Url::from_file_path(params.root_path?).ok());
        let folders = params.workspace_folders.filter(|folders| !folders.is_empty());
        self.send(Event::Folders { added: folders.map_or(Vec::from_iter(root), uris), removed: Vec::new() });
        let _ = self.abilities.set(Arc::new(abilities));
        let server_info = Some(ServerInfo { name: NAME.into(), version: Some(env!("CARGO_PKG_VERSION").into()) });
        Ok(InitializeResult { capabilities, server_info })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.send(Event::OnDisk(Vec::new()));
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.send(Event::Opened(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.send(Event::Edited(params));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.send(Event::OnDisk(vec![params.text_document.uri]));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.send(Event::Closed(params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.send(Event::OnDisk(params.changes.into_iter().map(|change| change.uri).collect()));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.send(Event::Folders { added: uris(params.event.added), removed: uris(params.event.removed) });
    }

    async fn did_change_configuration(&self, _: DidChangeConfigurationParams) {
        self.send(Event::Rescan);
    }

    async fn diagnostic(&self, params: DocumentDiagnosticParams) -> Result<DocumentDiagnosticReportResult> {
        let items = self.in_file(params.text_document.uri, |context, file| {
            Ok(Some(context.snapshot.findings_in(file).map(|finding| context.diagnostic(finding)).collect()))
        });
        let report = FullDocumentDiagnosticReport { result_id: None, items: items.await?.unwrap_or_default() };
        let report =
            RelatedFullDocumentDiagnosticReport { related_documents: None, full_document_diagnostic_report: report };
        Ok(DocumentDiagnosticReport::Full(report).into())
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, |context, file, at| Ok(requests::definition(context, file, at)))
            .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.at(params.text_document_position, move |context, file, at| {
            Ok(requests::references(context, file, at, params.context.include_declaration))
        })
        .await
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(params.text_document_position_params, |context, file, at| Ok(requests::highlights(context, file, at)))
            .await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.in_file(params.text_document.uri, |context, file| Ok(Some(requests::document_symbols(context, file))))
            .await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        self.query(move |state| Ok(Some(requests::workspace_symbols(state, &params.query)))).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.at(params.text_document_position_params, |context, file, at| Ok(requests::hover(context, file, at))).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let last = self.last_completion.clone();
        self.at(params.text_document_position, move |context, file, at| Ok(last.complete(context, file, at))).await
    }

    async fn completion_resolve(&self, item: CompletionItem) -> Result<CompletionItem> {
        let last = self.last_completion.clone();
        self.query(move |state| Ok(last.resolve(state, item))).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.at(params.text_document_position_params, |context, file, at| Ok(requests::signature(context, file, at)))
            .await
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        self.at(params, |context, file, at| requests::prepare_rename(context, file, at).map_err(failed)).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        // A use in a file whose change is not reported yet would keep the old name.
        self.send(Event::Rescan);
        self.at(params.text_document_position, move |context, file, at| {
            requests::rename(context, file, at, &params.new_name).map_err(failed)
        })
        .await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let CodeActionParams { text_document, range, context: wanted, .. } = params;
        self.in_file(text_document.uri, move |context, file| Ok(Some(requests::actions(context, file, range, &wanted))))
            .await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        self.at(params.text_document_position_params, |context, file, at| Ok(requests::injectors(context, file, at)))
            .await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.at(position_of(params.item), |context, file, at| Ok(Some(requests::injected_by(context, file, at)))).await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.at(position_of(params.item), |context, file, at| Ok(Some(requests::injects(context, file, at)))).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.in_file(params.text_document.uri, |context, file| Ok(Some(requests::lenses(context, file)))).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.in_file(params.text_document.uri, move |context, file| {
            Ok(Some(requests::hints(context, file, params.range)))
        })
        .await
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        self.in_file(params.text_document.uri, |context, file| Ok(Some(requests::tokens(context, file, None).into())))
            .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.in_file(params.text_document.uri, move |context, file| {
            Ok(Some(requests::tokens(context, file, Some(params.range)).into()))
        })
        .await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let writes = commands::WRITING.contains(&params.command.as_str());
        if writes {
            self.send(Event::Rescan);
        }
        let outcome = self.query(move |state| commands::execute(state, &params.command, params.arguments)).await?;
        if writes {
            self.send(Event::Rescan);
        }
        // tower-lsp panics if the client replies to a request whose future was dropped, as a cancellation would.
        tokio::spawn(outcome.deliver(self.client.clone())).await.map_err(|_| Error::internal_error())?.map(Some)
    }
}
