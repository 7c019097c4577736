//! The members of an object, after a dot.

use crate::ide::cursor::Cursor;
use crate::ide::{Completion, ItemKind, Snapshot, signature};
use crate::semantics::Symbol;
use crate::semantics::members::{Receiver, library_symbol, symbol_of};
use crate::semantics::shapes::{Member, Shapes};
use crate::sources::{FileId, Sources};
use crate::workspace::Span;

pub fn complete(snapshot: &Snapshot, file: FileId, cursor: &Cursor, path: &[&str]) -> Vec<Completion> {
    let (shapes, word) = (Shapes::for_file(&snapshot.analysis, file), cursor.word());
    let receiver = Receiver::of_path(snapshot, file, path, cursor.offset as u32);
    // A dot on the line above an assignment makes a member of whatever follows it.
    let next = cursor.text.len() - cursor.text[word.start as usize..].trim_start().len();
    let is_being_typed = |member: &Member| {
        member
            .definition
            .is_some_and(|id| shapes[id].place.file == file && shapes[id].place.span.start as usize == next)
    };
    let members = shapes.members(&receiver.objects).into_iter().filter(|member| !is_being_typed(member));
    let mut items: Vec<_> = members.map(|member| item(snapshot.sources(), shapes, member, word)).collect();
    for (shape, member) in receiver.library_members(shapes) {
        if !member.name.is_empty() && items.iter().all(|item| item.label != member.name) {
            let symbol = library_symbol(shape, &member);
            let detail = member.parameters.map(|list| signature::of_list(member.name, list).0).unwrap_or_default();
            let item = Completion::new(member.name, ItemKind::of(symbol), word);
            items.push(Completion { detail, symbol: Some(symbol), rank: 2, ..item });
        }
    }
    items
}

/// What markup declares comes first, and what AngularJS gives last.
pub fn item(sources: &Sources, shapes: &Shapes, member: Member, replace: Span) -> Completion {
    let symbol = symbol_of(shapes, member);
    let (kind, detail, rank) = match (symbol, shapes.code_in(member.value)) {
        (Symbol::Member { is_local: true, .. }, _) => (ItemKind::Variable, "local".into(), 0),
        (_, Some(function)) => (ItemKind::Method, signature::label(sources, &member.name, function).0, 1),
        _ => (ItemKind::of(symbol), String::new(), if member.definition.is_some() { 1 } else { 2 }),
    };
    Completion { detail, symbol: Some(symbol), rank, ..Completion::new(member.name.as_str(), kind, replace) }
}
