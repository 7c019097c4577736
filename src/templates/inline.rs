//! Markup in the string literals of a script, masked so that it can be read as HTML at the offsets of the file.

use super::markup::Symbols;
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::Span;

pub struct Masked {
    /// Where `text` starts in the file.
    pub base: u32,
    /// Quotes, operators and backslashes are blanks.
    pub text: String,
    /// The parts that code computes, within `text`.
    pub holes: Vec<Span>,
}

/// Each literal, template literal, chain of `+` or joined array that holds markup, in the order of the text.
pub fn find(script: &Script, text: &str, symbols: &[Symbols]) -> Vec<Masked> {
    let nodes = &script.code.nodes;
    let mut is_taken = vec![false; nodes.len()];
    let mut found = Vec::new();
    for index in (0..nodes.len()).rev() {
        let root = NodeId(index as u32);
        if is_taken[index] || !matches!(script[root], Node::Str(_) | Node::Text) && parts(script, root).is_none() {
            continue;
        }
        let mut pieces = Vec::new();
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            is_taken[node.0 as usize] = true;
            match (parts(script, node), script[node]) {
                (Some(parts), _) => pending.extend(parts.iter().rev()),
                (None, Node::Str(_) | Node::Text) => pieces.push((script.unquoted_span(node, text), true)),
                (None, _) => pieces.push((script.span(node), false)),
            }
        }
        let literals = pieces.iter().filter(|(_, is_literal)| *is_literal);
        if literals.filter_map(|(span, _)| text.get(span.range())).any(|literal| is_markup(literal, symbols)) {
            found.extend(mask(text, &pieces));
        }
    }
    found.sort_by_key(|masked| masked.base);
    found
}

fn parts(script: &Script, node: NodeId) -> Option<&[NodeId]> {
    match script[node] {
        Node::Concat(parts) => Some(&script[parts]),
        Node::Call { callee, .. } => {
            let Node::Member { object, key } = script[callee] else { return None };
            let Node::Array(items) = script[object] else { return None };
            script.key(key).is_some_and(|key| key == "join").then(|| &script[items])
        }
        _ => None,
    }
}

fn is_markup(literal: &str, symbols: &[Symbols]) -> bool {
    let bytes = literal.as_bytes();
    let opens_tag = |at: usize| bytes.get(at + 1).is_some_and(u8::is_ascii_alphabetic);
    // A binding such as `<name` is no tag.
    memchr::memchr_iter(b'<', bytes).any(opens_tag) && literal.contains(['>', ' ', '-'])
        || symbols.iter().any(|symbols| literal.contains(symbols.open.as_str()))
}

fn mask(text: &str, pieces: &[(Span, bool)]) -> Option<Masked> {
    let base = pieces.first()?.0.start;
    let mut masked = Masked { base, text: String::new(), holes: Vec::new() };
    for &(span, is_literal) in pieces {
        let start = span.start.checked_sub(base)? as usize;
        masked.text.extend(std::iter::repeat_n(' ', start.checked_sub(masked.text.len())?));
        let piece = text.get(span.range())?;
        if is_literal {
            push_unescaped(&mut masked.text, piece);
        } else {
            masked.text.extend(std::iter::repeat_n('_', piece.len()));
            masked.holes.push(Span::new(start, masked.text.len()));
        }
    }
    Some(masked)
}

fn push_unescaped(masked: &mut String, literal: &str) {
    let mut letters = literal.chars();
    while let Some(letter) = letters.next() {
        if letter != '\\' {
            masked.push(letter);
            continue;
        }
        masked.push(' ');
        masked.extend(letters.next().map(|escaped| if "nrt\\".contains(escaped) { ' ' } else { escaped }));
    }
}
