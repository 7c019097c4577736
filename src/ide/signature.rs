//! Signature help for a method of a service, scope or controller.

use std::ops::Range;

use super::cursor::Cursor;
use super::{Snapshot, hover, repair};
use crate::sources::{FileId, FunctionRef, Place};
use crate::syntax::Node;

pub struct Signature {
    pub label: String,
    /// Byte ranges of the label.
    pub parameters: Vec<Range<usize>>,
    pub active: usize,
    pub documentation: Option<String>,
}

pub fn signature(snapshot: &Snapshot, file: FileId, offset: u32) -> Option<Signature> {
    let cursor = Cursor::new(snapshot, file, offset)?;
    // Array and object literals are part of an argument; a callback's body is code of its own.
    let call =
        cursor.brackets.iter().rfind(|open| open.kind == b'(' || open.kind == b'{' && !cursor.is_literal(open))?;
    let path = cursor.path_before(call.at);
    let (name, receiver) = path.split_last().filter(|(_, receiver)| call.kind == b'(' && !receiver.is_empty())?;
    let find = |snapshot: &Snapshot| of_member(snapshot, file, offset, receiver, name, call.commas);
    find(snapshot).or_else(|| find(&repair::without_statement(snapshot, file, &cursor)?))
}

fn of_member(
    snapshot: &Snapshot,
    file: FileId,
    offset: u32,
    receiver: &[&str],
    name: &str,
    argument: usize,
) -> Option<Signature> {
    let index = snapshot.file_index(file);
    let holders = index.holders.of_path(snapshot.script(file), receiver, offset);
    let member =
        holders.iter().flat_map(|holder| holder.members(snapshot.apps())).find(|member| member.name == name)?;
    let function = member.function?;

    let (label, parameters) = label(snapshot, name, function);
    let script = snapshot.script(function.file);
    let has_rest =
        script[function.id].params.last().is_some_and(|last| matches!(script[last.pattern], Node::Spread(_)));
    let active = if has_rest { argument.min(parameters.len() - 1) } else { argument };
    let documentation = hover::documentation(snapshot, Some(function), Some(snapshot.sources().place(member.at)));
    Some(Signature { label, parameters, active, documentation })
}

/// `name(first, second)`, and where each parameter is in it.
pub(super) fn label(snapshot: &Snapshot, name: &str, function: FunctionRef) -> (String, Vec<Range<usize>>) {
    let script = snapshot.script(function.file);
    let (mut label, mut parameters) = (format!("{name}("), Vec::new());
    for param in &script[function.id].params {
        if !parameters.is_empty() {
            label += ", ";
        }
        let written = snapshot.sources().text(Place { file: function.file, span: script.span(param.pattern) });
        let start = label.len();
        label += &written.split_whitespace().collect::<Vec<_>>().join(" ");
        parameters.push(start..label.len());
    }
    (label + ")", parameters)
}
