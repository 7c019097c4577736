//! The members of a service, a scope or a controller, after a dot.

use rustc_hash::FxHashSet;

use crate::ide::cursor::Cursor;
use crate::ide::{Completion, Snapshot, Symbol, outline, signature};
use crate::sources::{FileId, Loc};

pub fn complete(snapshot: &Snapshot, file: FileId, cursor: &Cursor, receiver: &[&str]) -> Vec<Completion> {
    let index = snapshot.file_index(file);
    let holders = index.holders.of_path(snapshot.script(file), receiver, cursor.offset as u32);
    let (word, mut seen) = (cursor.word(), FxHashSet::default());
    let members = holders.iter().flat_map(|holder| holder.members(snapshot.apps()));
    // A dot on the line above an assignment makes a member of whatever follows it.
    let is_being_typed = |at: Loc| at.file == file && snapshot.sources().place(at).span == word;
    let members = members.filter(|member| !is_being_typed(member.at) && seen.insert(member.name));
    let items = members.map(|member| Completion {
        detail: member
            .function
            .map(|function| signature::label(snapshot, &member.name, function).0)
            .unwrap_or_default(),
        symbol: Some(Symbol::member(&member)),
        ..Completion::new(member.name.as_str(), outline::member_kind(&member), word)
    });
    items.collect()
}
