//! Signature help for a method of a service, scope or controller.

use std::ops::Range;

use super::cursor::Cursor;
use super::{Snapshot, hover, repair};
use crate::semantics::members::Receiver;
use crate::semantics::shapes::{Shapes, Use};
use crate::sources::{FileId, FunctionRef, Place, Sources};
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
    let (shapes, (&name, before)) = (Shapes::for_file(&snapshot.analysis, file), path.split_last()?);
    let receiver = Receiver::of_path(snapshot, file, before, offset);
    let members = shapes.find(&receiver.objects, name.into());
    if let Some((function, definition)) = members.iter().find_map(|it| shapes.code_in(it.value).zip(it.definition)) {
        return Some(of_function(snapshot, function, &shapes[definition], argument));
    }
    let known = |receiver: Receiver, name: &str| {
        receiver.library_members(shapes).into_iter().find(|(_, member)| member.name == name)?.1.parameters
    };
    // A service may be a function itself, as `$timeout` is.
    let list = known(receiver, name).or_else(|| known(Receiver::of_path(snapshot, file, path, offset), ""))?;
    let (label, parameters) = of_list(name, list);
    Some(Signature { label, parameters, active: argument, documentation: None })
}

fn of_function(snapshot: &Snapshot, function: FunctionRef, member: &Use, argument: usize) -> Signature {
    let (label, parameters) = label(snapshot.sources(), &member.name, function);
    let script = snapshot.script(function.file);
    let has_rest =
        script[function.id].params.last().is_some_and(|last| matches!(script[last.pattern], Node::Spread(_)));
    let active = if has_rest { argument.min(parameters.len() - 1) } else { argument };
    let documentation = hover::documentation(snapshot, Some(function), Some(member.place));
    Signature { label, parameters, active, documentation }
}

/// `name(first, second)`, and where each parameter is in it.
type Label = (String, Vec<Range<usize>>);

pub(super) fn label(sources: &Sources, name: &str, function: FunctionRef) -> Label {
    let script = sources.get(function.file).script();
    let written = script[function.id].params.iter().map(|param| {
        let text = sources.text(Place { file: function.file, span: script.span(param.pattern) });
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
