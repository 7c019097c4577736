//! Hover, completion and signature help.

use std::sync::{Arc, Mutex, PoisonError};

use serde_json::json;
use tower_lsp::lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionResponse, Documentation, Hover, HoverContents,
    InsertTextFormat, ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation, TextEdit,
};

use super::markup::markup;
use crate::ide::{self, Completion, ItemKind, Snapshot};
use crate::lsp::context::Context;
use crate::lsp::state::State;
use crate::semantics::Symbol;
use crate::sources::{FileId, Place};

pub fn hover(context: &Context, file: FileId, offset: u32) -> Option<Hover> {
    let ide::Hover { span, markdown } = ide::hover::hover(context.snapshot, file, offset)?;
    let contents = HoverContents::Markup(markup(context.state, "/textDocument/hover/contentFormat", markdown));
    Some(Hover { contents, range: Some(context.range(Place { file, span })) })
}

pub fn signature(context: &Context, file: FileId, offset: u32) -> Option<SignatureHelp> {
    const ABILITIES: &str = "/textDocument/signatureHelp/signatureInformation";
    let signature = ide::signature::signature(context.snapshot, file, offset)?;
    // Clients differ on the unit of these offsets, which only ASCII settles.
    let by_offsets = context.state.abilities.has(&format!("{ABILITIES}/parameterInformation/labelOffsetSupport"))
        && signature.label.is_ascii();
    let parameters = signature.parameters.into_iter().map(|range| ParameterInformation {
        label: match by_offsets {
            true => ParameterLabel::LabelOffsets([range.start as u32, range.end as u32]),
            false => ParameterLabel::Simple(signature.label[range].into()),
        },
        documentation: None,
    });
    let formats = format!("{ABILITIES}/documentationFormat");
    let information = SignatureInformation {
        parameters: Some(parameters.collect()),
        label: signature.label,
        documentation: signature
            .documentation
            .map(|text| Documentation::MarkupContent(markup(context.state, &formats, text))),
        active_parameter: None,
    };
    Some(SignatureHelp {
        signatures: vec![information],
        active_signature: Some(0),
        active_parameter: Some(signature.active as u32),
    })
}

/// The symbols of the newest list, so that an item gets its documentation only when it is selected.
#[derive(Default)]
pub struct LastCompletion(Mutex<Option<Offered>>);

struct Offered {
    snapshot: Arc<Snapshot>,
    symbols: Vec<(String, Option<Symbol>)>,
}

impl LastCompletion {
    pub fn complete(&self, context: &Context, file: FileId, offset: u32) -> Option<CompletionResponse> {
        let found = ide::completion::completions(context.snapshot, file, offset);
        let symbols = found.items.iter().map(|item| (item.label.clone(), item.symbol)).collect();
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) =
            Some(Offered { snapshot: context.snapshot.clone(), symbols });
        let has_snippets = context.state.abilities.has("/textDocument/completion/completionItem/snippetSupport");
        let items = found.items.into_iter().enumerate().map(|(index, item)| CompletionItem {
            data: Some(json!(index)),
            ..completion_item(context, file, item, has_snippets)
        });
        Some(CompletionResponse::List(CompletionList { is_incomplete: found.is_incomplete, items: items.collect() }))
    }

    pub fn resolve(&self, state: &State, item: CompletionItem) -> CompletionItem {
        let offered = self.0.lock().unwrap_or_else(PoisonError::into_inner).as_ref().and_then(|offered| {
            let (label, symbol) = offered.symbols.get(item.data.as_ref()?.as_u64()? as usize)?;
            Some((offered.snapshot.clone(), symbol.filter(|_| *label == item.label)?))
        });
        let documentation = offered.map(|(snapshot, symbol)| {
            let markdown = ide::hover::describe(&snapshot, symbol, item.label.ends_with("Provider"));
            markup(state, "/textDocument/completion/completionItem/documentationFormat", markdown)
        });
        CompletionItem { documentation: documentation.map(Documentation::MarkupContent), ..item }
    }
}

fn completion_item(context: &Context, file: FileId, item: Completion, has_snippets: bool) -> CompletionItem {
    let edit = |span, text| TextEdit::new(context.range(Place { file, span }), text);
    let snippet = item.snippet.filter(|_| has_snippets);
    CompletionItem {
        kind: Some(match item.kind {
            ItemKind::Module => CompletionItemKind::MODULE,
            ItemKind::Service | ItemKind::Controller => CompletionItemKind::CLASS,
            ItemKind::Constant => CompletionItemKind::VALUE,
            ItemKind::Directive => CompletionItemKind::INTERFACE,
            ItemKind::Filter => CompletionItemKind::FUNCTION,
            ItemKind::State | ItemKind::Event => CompletionItemKind::REFERENCE,
            ItemKind::Method => CompletionItemKind::METHOD,
            ItemKind::Property => CompletionItemKind::PROPERTY,
            ItemKind::Variable => CompletionItemKind::VARIABLE,
            ItemKind::File => CompletionItemKind::FILE,
        }),
        detail: Some(item.detail).filter(|detail| !detail.is_empty()),
        sort_text: Some(format!("{:03}{}", item.rank, item.label)),
        insert_text_format: snippet.is_some().then_some(InsertTextFormat::SNIPPET),
        text_edit: Some(edit(item.replace, snippet.unwrap_or_else(|| item.label.clone())).into()),
        additional_text_edits: Some(item.also.into_iter().map(|(span, text)| edit(span, text)).collect::<Vec<_>>())
            .filter(|edits| !edits.is_empty()),
        label: item.label,
        ..Default::default()
    }
}
