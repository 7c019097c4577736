//! The members of a service, a scope or a controller, after a dot.

use rustc_hash::FxHashSet;

use crate::ide::cursor::Cursor;
use crate::ide::{Completion, Snapshot, Symbol, outline, signature};
use crate::sources::{FileId, Loc};

pub fn complete(snapshot: &Snapshot, file: FileId, cursor: &Cursor, receiver: &[&str]) -> Vec<Completion> {
    let holders = snapshot.holders_of_path(file, receiver, cursor.offset as u32);
    let (word, mut seen) = (cursor.word(), FxHashSet::default());
    let members = holders.iter().flat_map(|&holder| snapshot.members(holder));
    // A dot on the line above an assignment makes a member of whatever follows it.
    let next = cursor.text.len() - cursor.text[word.start as usize..].trim_start().len();
    let is_being_typed = |at: Loc| at.file == file && snapshot.sources().place(at).span.start as usize == next;
    let members = members.filter(|member| !is_being_typed(member.at) && seen.insert(member.name));
    let items = members.map(|member| Completion {
        detail: member
            .function
            .map(|function| signature::label(snapshot, &member.name, function).0)
            .unwrap_or_default(),
        symbol: Some(Symbol::member(&member)),
        ..Completion::new(member.name.as_str(), outline::member_kind(&member), word)
    });
    let mut items: Vec<_> = items.collect();
    for known in holders.iter().flat_map(|&holder| snapshot.index().library.members(snapshot.apps(), holder).to_vec()) {
        let (name, symbol) = (known.member.name, known.symbol());
        if !name.is_empty() && seen.insert(name.into()) {
            let detail = known.member.parameters.map(|list| signature::of_list(name, list).0).unwrap_or_default();
            items.push(Completion {
                detail,
                symbol: Some(symbol),
                rank: 1,
                ..Completion::new(name, symbol.kind(), word)
            });
        }
    }
    items
}
