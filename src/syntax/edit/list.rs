//! Adding to and removing from arrays, parameter lists and argument lists.

use tree_sitter::Node;

use super::style::{indentation_at, starts_line};
use super::{Editor, Edits, insert, parts, span_of};
use crate::workspace::Span;

const NOT_A_LIST: &str = "the list is not written out in one place";

pub struct List<'a, 'e> {
    editor: &'e Editor<'a>,
    /// For `x => …`, the parameter itself.
    node: Node<'a>,
    items: Vec<Node<'a>>,
}

impl<'a> Editor<'a> {
    /// The array literal or parameter list with this span.
    pub fn list(&self, span: Span) -> Result<List<'a, '_>, String> {
        match self.path_to(span)[..] {
            [.., node] if matches!(node.kind(), "array" | "formal_parameters") => self.list_of(node),
            [.., arrow, node] if arrow.child_by_field_name("parameter") == Some(node) => {
                Ok(List { editor: self, node, items: vec![node] })
            }
            _ => Err(NOT_A_LIST.into()),
        }
    }

    /// The arguments of the call that has this span as one of them.
    pub fn arguments_around(&self, argument: Span) -> Result<List<'a, '_>, String> {
        match self.path_to(argument)[..] {
            [.., node, _] if node.kind() == "arguments" => self.list_of(node),
            _ => Err(NOT_A_LIST.into()),
        }
    }

    fn list_of(&self, node: Node<'a>) -> Result<List<'a, '_>, String> {
        let mut items = parts(node);
        // TypeScript's `this` parameter is only a type.
        items.retain(|item| item.child_by_field_name("pattern").is_none_or(|pattern| pattern.kind() != "this"));
        Ok(List { editor: self, node, items })
    }
}

impl List<'_, '_> {
    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn has_spread(&self) -> bool {
        self.items.iter().any(|&item| self.editor.source(item).starts_with("..."))
    }

    fn is_bare(&self) -> bool {
        self.node.kind() == "identifier"
    }

    /// One item a line where the items before are so written.
    pub fn insert(&self, index: usize, new: &[String]) -> Edits {
        let Editor { text, style, .. } = self.editor;
        let neighbours = &self.items[index.saturating_sub(2).min(self.len())..index.max(1).min(self.len())];
        let separator = match neighbours.last() {
            Some(last) if neighbours.iter().all(|item| starts_line(text, item.start_byte())) && !self.is_bare() => {
                format!(",{}{}", style.line_break, indentation_at(text, last.start_byte()))
            }
            _ => ", ".into(),
        };
        let new = new.join(&separator);
        let edit = match (index.checked_sub(1), self.items.first()) {
            (Some(previous), _) => insert(self.items.get(previous).ok_or(NOT_A_LIST)?.end_byte(), separator + &new),
            (None, Some(first)) => insert(first.start_byte(), new + &separator),
            (None, None) => {
                let before_bracket = self.node.end_byte() - 1;
                insert(before_bracket, if parts(self.node).is_empty() { new } else { separator + &new })
            }
        };
        Ok(match self.is_bare() {
            true => vec![insert(self.node.start_byte(), "("), edit, insert(self.node.end_byte(), ")")],
            false => vec![edit],
        })
    }

    /// Takes one comma with the item, and leaves comments.
    pub fn remove(&self, index: usize) -> Edits {
        let item = *self.items.get(index).ok_or(NOT_A_LIST)?;
        if self.is_bare() {
            return Ok(vec![(span_of(item), "()".into())]);
        }
        let all: Vec<_> = self.node.children(&mut self.node.walk()).collect();
        let (before, after) = all.split_at(all.iter().position(|&node| node == item).ok_or(NOT_A_LIST)?);
        let is_comma = |node: &Node| node.kind() == ",";
        let spans = match (before, after) {
            ([.., previous], [_, comma, closer]) if is_comma(comma) && !closer.is_named() && !previous.is_extra() => {
                vec![Span::new(previous.end_byte(), comma.end_byte())]
            }
            (_, [_, comma, next, ..]) if is_comma(comma) => vec![Span::new(item.start_byte(), next.start_byte())],
            ([.., comma], _) if is_comma(comma) => vec![Span::new(comma.start_byte(), item.end_byte())],
            _ => {
                let comma =
                    after.iter().find(|node| is_comma(node)).or_else(|| before.iter().rfind(|node| is_comma(node)));
                comma.into_iter().copied().chain([item]).map(span_of).collect()
            }
        };
        Ok(spans.into_iter().map(|span| (span, String::new())).collect())
    }

    /// Makes the first `count` items read as `new`.
    pub fn rewrite(&self, count: usize, new: &[String]) -> Edits {
        let old = self.items.get(..count).filter(|_| !new.is_empty()).ok_or(NOT_A_LIST)?;
        let changed = old.iter().zip(new).filter(|&(&item, new)| self.editor.source(item) != new);
        let mut edits: Vec<_> = changed.map(|(&item, new)| (span_of(item), new.clone())).collect();
        if new.len() > count {
            edits.extend(self.insert(count, &new[count..])?);
        } else if new.len() < count {
            edits.push((Span::new(old[new.len() - 1].end_byte(), old[count - 1].end_byte()), String::new()));
        }
        Ok(edits)
    }
}
