//! Definitions, references, symbols and the call hierarchy.

use tower_lsp::lsp_types::{
    CallHierarchyIncomingCall, CallHierarchyItem, CallHierarchyOutgoingCall, DocumentHighlight, DocumentHighlightKind,
    DocumentSymbol, DocumentSymbolResponse, GotoDefinitionResponse, Location, LocationLink, Range, SymbolInformation,
    SymbolKind,
};

use crate::ide::hierarchy::{self, Party};
use crate::ide::outline::{self, Definition};
use crate::ide::{self, ItemKind};
use crate::lsp::context::Context;
use crate::lsp::state::State;
use crate::sources::{FileId, Place};
use crate::workspace::Span;

pub fn definition(context: &Context, file: FileId, offset: u32) -> Option<GotoDefinitionResponse> {
    let (span, targets) = ide::definition::definition(context.snapshot, file, offset).filter(|it| !it.1.is_empty())?;
    let locations = context.locations(&targets);
    if !context.state.abilities.has("/textDocument/definition/linkSupport") {
        return Some(locations.into());
    }
    let link = |Location { uri, range }| LocationLink {
        origin_selection_range: Some(context.range(Place { file, span })),
        target_uri: uri,
        target_range: range,
        target_selection_range: range,
    };
    Some(GotoDefinitionResponse::Link(locations.into_iter().map(link).collect()))
}

pub fn references(context: &Context, file: FileId, offset: u32, with_definition: bool) -> Option<Vec<Location>> {
    let places = ide::references::references(context.snapshot, file, offset, with_definition);
    (!places.is_empty()).then(|| context.locations(&places))
}

pub fn highlights(context: &Context, file: FileId, offset: u32) -> Option<Vec<DocumentHighlight>> {
    let spans = ide::references::highlights(context.snapshot, file, offset);
    let highlight = |&(span, is_definition)| DocumentHighlight {
        range: context.range(Place { file, span }),
        kind: Some(if is_definition { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ }),
    };
    (!spans.is_empty()).then(|| spans.iter().map(highlight).collect())
}

pub fn document_symbols(context: &Context, file: FileId) -> DocumentSymbolResponse {
    let definitions = outline::outline(context.snapshot, file);
    if context.state.abilities.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport") {
        return DocumentSymbolResponse::Nested(definitions.iter().map(|it| nested(context, it)).collect());
    }
    let all = definitions.iter().flat_map(|owner| {
        std::iter::once((owner, &owner.detail)).chain(owner.members.iter().map(|member| (member, &owner.name)))
    });
    DocumentSymbolResponse::Flat(
        all.filter_map(|(definition, container)| flat(context, definition, container)).collect(),
    )
}

pub fn workspace_symbols(state: &State, query: &str) -> Vec<SymbolInformation> {
    let mut symbols = Vec::new();
    for (project, snapshot) in state.projects.iter().filter_map(|project| Some((project, project.snapshot()?))) {
        let is_owned = |it: &Definition| state.owns(project, &snapshot.sources().get(it.place.file).file.path);
        let found = outline::search(snapshot, query).into_iter().filter(is_owned);
        symbols.extend(found.filter_map(|it| flat(&Context::new(state, snapshot), &it, &it.detail)));
    }
    symbols
}

#[expect(deprecated, reason = "the field has to be given")]
fn nested(context: &Context, definition: &Definition) -> DocumentSymbol {
    DocumentSymbol {
        name: definition.name.clone(),
        detail: Some(definition.detail.clone()).filter(|detail| !detail.is_empty()),
        kind: symbol_kind(definition.kind),
        tags: None,
        deprecated: None,
        range: context.range(Place { span: definition.extent, ..definition.place }),
        selection_range: context.range(definition.place),
        children: Some(definition.members.iter().map(|member| nested(context, member)).collect()),
    }
}

#[expect(deprecated, reason = "the field has to be given")]
fn flat(context: &Context, definition: &Definition, container: &str) -> Option<SymbolInformation> {
    Some(SymbolInformation {
        name: definition.name.clone(),
        kind: symbol_kind(definition.kind),
        tags: None,
        deprecated: None,
        location: context.location(definition.place)?,
        container_name: Some(container.into()),
    })
}

/// Only kinds of the protocol's first version, which every client knows.
fn symbol_kind(kind: ItemKind) -> SymbolKind {
    match kind {
        ItemKind::Module => SymbolKind::MODULE,
        ItemKind::Service | ItemKind::Controller => SymbolKind::CLASS,
        ItemKind::Constant | ItemKind::Event => SymbolKind::CONSTANT,
        ItemKind::Directive => SymbolKind::INTERFACE,
        ItemKind::Filter => SymbolKind::FUNCTION,
        ItemKind::State => SymbolKind::NAMESPACE,
        ItemKind::Method => SymbolKind::METHOD,
        ItemKind::Property => SymbolKind::PROPERTY,
        ItemKind::Variable => SymbolKind::VARIABLE,
        ItemKind::File => SymbolKind::FILE,
    }
}

pub fn injectors(context: &Context, file: FileId, offset: u32) -> Option<Vec<CallHierarchyItem>> {
    let parties = hierarchy::parties_at(context.snapshot, file, offset);
    (!parties.is_empty()).then(|| parties.into_iter().filter_map(|party| item(context, party)).collect())
}

pub fn injected_by(context: &Context, file: FileId, offset: u32) -> Vec<CallHierarchyIncomingCall> {
    let calls = hierarchy::injected_by(context.snapshot, file, offset).into_iter().filter_map(|(party, tokens)| {
        let from_ranges = ranges_in(context, party.place, &tokens);
        Some(CallHierarchyIncomingCall { from: item(context, party)?, from_ranges })
    });
    calls.collect()
}

pub fn injects(context: &Context, file: FileId, offset: u32) -> Vec<CallHierarchyOutgoingCall> {
    let caller = Place { file, span: Span { start: offset, end: offset } };
    let calls = hierarchy::injects(context.snapshot, file, offset).into_iter().filter_map(|(party, tokens)| {
        Some(CallHierarchyOutgoingCall { to: item(context, party)?, from_ranges: ranges_in(context, caller, &tokens) })
    });
    calls.collect()
}

/// The protocol takes ranges to lie in the caller's file, but a function may be registered in another than its own.
fn ranges_in(context: &Context, caller: Place, tokens: &[Place]) -> Vec<Range> {
    tokens.iter().map(|&token| context.range(if token.file == caller.file { token } else { caller })).collect()
}

fn item(context: &Context, party: Party) -> Option<CallHierarchyItem> {
    let Location { uri, range } = context.location(party.place)?;
    let (name, kind, detail) = (party.name, symbol_kind(party.kind), Some(party.detail));
    Some(CallHierarchyItem { name, kind, tags: None, detail, uri, range, selection_range: range, data: None })
}
