//! Semantic tokens: each word that the analysis could resolve.

use super::index::Usage;
use super::{ItemKind, Occurrence, Snapshot, Spelling, Symbol, template};
use crate::sources::FileId;
use crate::workspace::Span;

pub struct Token {
    pub span: Span,
    pub kind: ItemKind,
    pub is_definition: bool,
    pub is_from_library: bool,
}

/// In order, each on one line, and without overlaps.
pub fn tokens(snapshot: &Snapshot, file: FileId) -> Vec<Token> {
    let sources = snapshot.sources();
    let index = snapshot.file_index(file);
    // Members in scripts are left to the editor's own JavaScript support.
    let in_scripts = index.mentions.iter().filter(|mention| {
        (mention.spelling != Spelling::Indirect || mention.usage == Usage::Variable)
            && !matches!(mention.symbol, Symbol::Member { .. } | Symbol::LibraryMember { .. })
    });
    let mut all: Vec<Occurrence> = template::occurrences_in(&snapshot.analysis, file);
    all.retain(|occurrence| !matches!(occurrence.symbol, Symbol::Template(_)));
    all.extend(in_scripts.map(|mention| mention.occurrence(sources)));
    all.extend(snapshot.listed_in(file).iter().filter(|listed| listed.spelling != Spelling::Indirect));
    all.sort_by_key(|occurrence| occurrence.place.span);

    let mut tokens: Vec<Token> = Vec::new();
    for Occurrence { symbol, place, is_definition, .. } in all {
        let text = sources.text(place);
        if text.is_empty()
            || text.contains(['\n', '\r'])
            || tokens.last().is_some_and(|last| place.span.start < last.span.end)
        {
            continue;
        }
        let is_from_library = match symbol {
            Symbol::Registered(_, name) | Symbol::Module(name) | Symbol::Local(name) => {
                name.at.is_none_or(|at| !sources.get(at.file).role.is_judged())
            }
            _ => false,
        };
        tokens.push(Token { span: place.span, kind: symbol.kind(), is_definition, is_from_library });
    }
    tokens
}
