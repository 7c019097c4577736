//! What is drawn into the text: code lenses, inlay hints and semantic tokens.

use serde_json::json;
use tower_lsp::lsp_types::{
    CodeLens, Command, InlayHint, InlayHintKind, InlayHintLabel, Position, Range, SemanticToken, SemanticTokens,
};

use crate::ide::{self, ItemKind};
use crate::lsp::commands;
use crate::lsp::context::Context;
use crate::sources::{FileId, Place};
use crate::workspace::Span;

pub const TOKEN_TYPES: [&str; 9] =
    ["namespace", "class", "function", "decorator", "variable", "property", "method", "enumMember", "event"];
pub const TOKEN_MODIFIERS: [&str; 3] = ["declaration", "readonly", "defaultLibrary"];

pub fn lenses(context: &Context, file: FileId) -> Vec<CodeLens> {
    let is_known = context.state.abilities.lists("/experimental/commands/commands", commands::CLIENT_SHOW_LOCATIONS);
    let command = if is_known { commands::CLIENT_SHOW_LOCATIONS } else { commands::SHOW_LOCATIONS };
    let lenses = ide::lens::lenses(context.snapshot, file).into_iter().map(|lens| {
        let range = context.range(Place { file, span: lens.span });
        let arguments = vec![json!(context.uri(file)), json!(range.start), json!(context.locations(&lens.targets))];
        CodeLens { range, command: Some(Command::new(lens.title, command.into(), Some(arguments))), data: None }
    });
    lenses.collect()
}

pub fn hints(context: &Context, file: FileId, range: Range) -> Vec<InlayHint> {
    let visible = context.span(file, range);
    let hints = ide::hints::hints(context.snapshot, file).into_iter().filter(|&(offset, _)| visible.touches(offset));
    let hint = |(offset, token)| InlayHint {
        position: context.range(Place { file, span: Span { start: offset, end: offset } }).start,
        label: InlayHintLabel::String(format!(": {token}")),
        kind: Some(InlayHintKind::TYPE),
        text_edits: None,
        tooltip: None,
        padding_left: None,
        padding_right: None,
        data: None,
    };
    hints.map(hint).collect()
}

pub fn tokens(context: &Context, file: FileId, range: Option<Range>) -> SemanticTokens {
    let visible = range.map(|range| context.span(file, range));
    let mut tokens = ide::tokens::tokens(context.snapshot, file);
    tokens
        .retain(|token| visible.is_none_or(|visible| visible.start < token.span.end && token.span.start < visible.end));
    let mut previous = Position::default();
    let data = tokens.into_iter().map(|token| {
        let Range { start, end } = context.range(Place { file, span: token.span });
        let previous = std::mem::replace(&mut previous, start);
        let kind = match token.kind {
            ItemKind::Module | ItemKind::File => "namespace",
            ItemKind::Service | ItemKind::Controller => "class",
            ItemKind::Filter => "function",
            ItemKind::Directive => "decorator",
            ItemKind::Constant | ItemKind::Variable => "variable",
            ItemKind::Property => "property",
            ItemKind::Method => "method",
            ItemKind::Event => "event",
            ItemKind::State => "enumMember",
        };
        let modifiers = [token.is_definition, token.kind == ItemKind::Constant, token.is_from_library];
        SemanticToken {
            delta_line: start.line - previous.line,
            delta_start: start.character - if start.line == previous.line { previous.character } else { 0 },
            length: end.character - start.character,
            token_type: TOKEN_TYPES.iter().take_while(|&&known| known != kind).count() as u32,
            token_modifiers_bitset: modifiers.iter().rev().fold(0, |bits, &is_set| bits << 1 | u32::from(is_set)),
        }
    });
    SemanticTokens { result_id: None, data: data.collect() }
}
