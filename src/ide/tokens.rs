//! Semantic tokens: each word that the analysis could resolve.

use super::{ItemKind, Snapshot};
use crate::semantics::Role;
use crate::semantics::{Occurrence, Spelling, Symbol};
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
    let mut all = snapshot.names_in(file);
    all.retain(|it| {
        it.spelling != Spelling::Indirect || it.role == Role::Variable || matches!(it.symbol, Symbol::Member { .. })
    });
    // Members in scripts are left to the editor's own JavaScript support.
    all.extend(snapshot.members_in_markup(file));
    all.sort_by_key(|occurrence| occurrence.place.span);

    let mut tokens: Vec<Token> = Vec::new();
    for Occurrence { symbol, place, role, .. } in all {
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
        tokens.push(Token {
            span: place.span,
            kind: ItemKind::of(symbol),
            is_definition: role == Role::Definition,
            is_from_library,
        });
    }
    tokens
}
