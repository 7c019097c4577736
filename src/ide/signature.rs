//! Signature help for a method of a service, scope or controller.

use std::ops::Range;

use super::cursor::Cursor;
use super::index::Holder;
use super::{Snapshot, hover, repair};
use crate::model::Member;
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
    let path = Some(call).filter(|call| call.kind == b'(').map(|call| cursor.chain_before(call.at))?;
    let find = |snapshot: &Snapshot| of_callee(snapshot, file, offset, &path, call.commas);
    find(snapshot).or_else(|| find(&repair::without_statement(snapshot, file, &cursor)?))
}

fn of_callee(snapshot: &Snapshot, file: FileId, offset: u32, path: &[&str], argument: usize) -> Option<Signature> {
    let (name, receiver) = path.split_last()?;
    let holders = snapshot.holders_of_path(file, receiver, offset);
    let mut members = holders.iter().flat_map(|&holder| snapshot.members(holder));
    if let Some(member) = members.find(|member| member.name == *name && member.function.is_some()) {
        return of_member(snapshot, member, argument);
    }
    let known = |holders: Vec<Holder>, name: &str| {
        holders
            .into_iter()
            .find_map(|holder| snapshot.index().library.member(snapshot.apps(), holder, name)?.parameters)
    };
    // A service may be a function itself, as `$timeout` is.
    let list = known(holders, name).or_else(|| known(snapshot.holders_of_path(file, path, offset), ""))?;
    let (label, parameters) = of_list(name, list);
    Some(Signature { label, parameters, active: argument, documentation: None })
}

fn of_member(snapshot: &Snapshot, member: Member, argument: usize) -> Option<Signature> {
    let function = member.function?;
    let (label, parameters) = label(snapshot, &member.name, function);
    let script = snapshot.script(function.file);
    let has_rest =
        script[function.id].params.last().is_some_and(|last| matches!(script[last.pattern], Node::Spread(_)));
    let active = if has_rest { argument.min(parameters.len() - 1) } else { argument };
    let documentation = hover::documentation(snapshot, Some(function), Some(snapshot.sources().place(member.at)));
    Some(Signature { label, parameters, active, documentation })
}

/// `name(first, second)`, and where each parameter is in it.
type Label = (String, Vec<Range<usize>>);

pub(super) fn label(snapshot: &Snapshot, name: &str, function: FunctionRef) -> Label {
    let script = snapshot.script(function.file);
    let written = script[function.id].params.iter().map(|param| {
        let text = snapshot.sources().text(Place { file: function.file, span: script.span(param.pattern) });
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    });
    joined(name, written)
}

/// For the parameters as the catalogue lists them.
pub(super) fn of_list(name: &str, list: &str) -> Label {
    joined(name, list.split(',').filter(|parameter| !parameter.is_empty()).map(String::from))
}

fn joined(name: &str, parameters: impl Iterator<Item = String>) -> Label {
    let (mut label, mut ranges) = (format!("{name}("), Vec::new());
    for parameter in parameters {
        if !ranges.is_empty() {
            label += ", ";
        }
        ranges.push(label.len()..label.len() + parameter.len());
        label += &parameter;
    }
    (label + ")", ranges)
}
