//! Between the protocol's URIs and positions and a snapshot's files and offsets.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use tower_lsp::lsp_types::{self as lsp, DiagnosticSeverity, DiagnosticTag, OneOf, Url};

use super::abilities::NAME;
use super::positions::{offset, range};
use super::state::State;
use crate::diagnostic::{Diagnostic, Edit, Severity};
use crate::ide::Snapshot;
use crate::sources::{FileId, Place};
use crate::workspace::{LineIndex, Span};

pub struct Context<'a> {
    pub state: &'a State,
    pub snapshot: &'a Arc<Snapshot>,
}

impl<'a> Context<'a> {
    pub fn new(state: &'a State, snapshot: &'a Arc<Snapshot>) -> Self {
        Self { state, snapshot }
    }

    /// `None` for a file that no project reads; `Err` if its project could not be analysed.
    pub fn of(state: &'a State, uri: &Url) -> Result<Option<(Self, FileId)>, String> {
        let Some(path) = state.path_of(uri) else { return Ok(None) };
        let Some(outcome) = state.project_of(&path).and_then(|project| project.outcome.as_ref()) else {
            return Ok(None);
        };
        let snapshot = outcome.as_ref().map_err(String::clone)?;
        // An edit must never be worked out on a text other than the one that the editor has.
        let is_current = |&file: &FileId| match state.documents.get(&path) {
            Some(document) => document.text == snapshot.sources().get(file).file.text,
            None => snapshot.reads(file),
        };
        Ok(snapshot.sources().id(&path).filter(is_current).map(|file| (Self::new(state, snapshot), file)))
    }

    fn lines(&self, file: FileId) -> &LineIndex {
        self.snapshot.sources().get(file).file.lines()
    }

    pub fn offset(&self, file: FileId, position: lsp::Position) -> u32 {
        offset(self.lines(file), position, self.state.abilities.unit)
    }

    pub fn span(&self, file: FileId, range: lsp::Range) -> Span {
        Span { start: self.offset(file, range.start), end: self.offset(file, range.end) }
    }

    pub fn range(&self, place: Place) -> lsp::Range {
        range(self.lines(place.file), place.span, self.state.abilities.unit)
    }

    pub fn uri(&self, file: FileId) -> Option<Url> {
        self.state.uri_of(&self.snapshot.sources().get(file).file.path)
    }

    pub fn location(&self, place: Place) -> Option<lsp::Location> {
        Some(lsp::Location::new(self.uri(place.file)?, self.range(place)))
    }

    pub fn locations(&self, places: &[Place]) -> Vec<lsp::Location> {
        places.iter().filter_map(|&place| self.location(place)).collect()
    }

    pub fn diagnostic(&self, finding: &Diagnostic) -> lsp::Diagnostic {
        let abilities = &self.state.abilities;
        let related = finding.related.iter().filter_map(|(place, label)| {
            Some(lsp::DiagnosticRelatedInformation { location: self.location(*place)?, message: label.clone() })
        });
        let has_related =
            !finding.related.is_empty() && abilities.has("/textDocument/publishDiagnostics/relatedInformation");
        let is_faded = finding.rule.name.starts_with("unused-")
            && abilities.lists("/textDocument/publishDiagnostics/tagSupport/valueSet", 1);
        lsp::Diagnostic {
            range: self.range(finding.place),
            severity: Some(match finding.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
                Severity::Info => DiagnosticSeverity::INFORMATION,
                Severity::Hint => DiagnosticSeverity::HINT,
            }),
            code: Some(lsp::NumberOrString::String(finding.rule.name.into())),
            source: Some(NAME.into()),
            message: finding.help.iter().fold(finding.message.clone(), |message, help| message + "\n" + help),
            related_information: has_related.then(|| related.collect()),
            tags: is_faded.then(|| vec![DiagnosticTag::UNNECESSARY]),
            ..Default::default()
        }
    }

    /// Names the version of each open file where the client can check it.
    /// Fails if one that is not open has changed unnoticed, since the ranges would then garble it.
    pub fn workspace_edit(&self, edits: impl IntoIterator<Item = Edit>) -> Result<lsp::WorkspaceEdit, String> {
        self.edit_to_confirm(edits.into_iter().map(|edit| (edit, None)))
    }

    /// As `workspace_edit`. The client shows the reason beside an edit that has one, and asks whether to make it.
    pub fn edit_to_confirm(
        &self,
        edits: impl Iterator<Item = (Edit, Option<String>)>,
    ) -> Result<lsp::WorkspaceEdit, String> {
        let (mut by_path, mut annotations) = (BTreeMap::<_, Vec<_>>::new(), HashMap::new());
        for (Edit { place, text }, reason) in edits {
            let sources = self.snapshot.sources();
            let source = sources.get(place.file);
            let path = &source.file.path;
            if !by_path.contains_key(path) && !self.state.documents.contains(path) && !sources.is_as_on_disk(place.file)
            {
                return Err(format!("`{}` has just changed on disk; try again", source.relative));
            }
            let text_edit = lsp::TextEdit::new(self.range(place), text);
            by_path.entry(path).or_default().push(match reason {
                None => OneOf::Left(text_edit),
                Some(reason) => {
                    let (label, description) = ("May mean the same name".into(), Some(reason.clone()));
                    annotations.insert(
                        reason.clone(),
                        lsp::ChangeAnnotation { label, description, needs_confirmation: Some(true) },
                    );
                    OneOf::Right(lsp::AnnotatedTextEdit { text_edit, annotation_id: reason })
                }
            });
        }
        let files = by_path.into_iter().filter_map(|(path, edits)| Some((path, self.state.uri_of(path)?, edits)));
        if !self.state.abilities.has("/workspace/workspaceEdit/documentChanges") {
            let plain = |edit| if let OneOf::Left(edit) = edit { Some(edit) } else { None };
            return Ok(lsp::WorkspaceEdit::new(
                files.map(|(_, uri, edits)| (uri, edits.into_iter().filter_map(plain).collect())).collect(),
            ));
        }
        let documents = files.map(|(path, uri, edits)| {
            let version = self.state.documents.get(path).map(|document| document.version);
            let text_document = lsp::OptionalVersionedTextDocumentIdentifier { uri, version };
            lsp::TextDocumentEdit { text_document, edits }
        });
        let document_changes = Some(lsp::DocumentChanges::Edits(documents.collect()));
        let change_annotations = Some(annotations).filter(|all| !all.is_empty());
        Ok(lsp::WorkspaceEdit { document_changes, change_annotations, changes: None })
    }
}
