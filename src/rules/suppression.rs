//! Reads the comments that silence findings.

use std::sync::LazyLock;

use memchr::memmem::Finder;

use crate::sources::{Derived, Source};
use crate::syntax::Node;
use crate::workspace::{Language, Span};

pub const PREFIX: &str = "angularjs-analyzer-disable";

/// How comments open and close in scripts, HTML, and server-side templates.
const COMMENTS: &[(&str, &str)] = &[
    ("/*", "*/"),
    ("<!--", "-->"),
    ("<%--", "--%>"),
    ("<#--", "-->"),
    ("{{!--", "--}}"),
    ("{{!", "}}"),
    ("<%#", "%>"),
    ("{#", "#}"),
    ("@*", "*@"),
    ("//-", ""),
    ("//", ""),
    ("-#", ""),
];

pub struct Suppression {
    pub comment: Span,
    /// The offsets at which silenced findings start; `None` if the kind of comment is unknown.
    pub reach: Option<Span>,
    /// Empty for all rules.
    pub rules: Vec<Span>,
}

/// The reach of a `-file` comment.
pub const WHOLE_FILE: Span = Span { start: 0, end: u32::MAX };

pub fn suppressions(source: &Source) -> &[Suppression] {
    source.derived::<Vec<Suppression>>()
}

impl Derived for Vec<Suppression> {
    fn derive(source: &Source) -> Self {
        parse(source)
    }
}

fn parse(source: &Source) -> Vec<Suppression> {
    static FINDER: LazyLock<Finder> = LazyLock::new(|| Finder::new(PREFIX));
    let text = &*source.file.text;
    let mut found: Vec<_> = FINDER.find_iter(text.as_bytes()).filter_map(|start| parse_at(text, start)).collect();
    if source.file.language == Language::Data {
        found.clear();
    } else if !found.is_empty() {
        // In a string, only a template's comment is a comment.
        let script = source.script();
        let strings = script.nodes().filter(|(_, node)| matches!(node, Node::Str(_) | Node::Text));
        let mut strings: Vec<_> = strings.map(|(id, _)| script.span(id)).collect();
        strings.sort_unstable();
        found.retain(|Suppression { comment, .. }| {
            let string = strings.get(strings.partition_point(|string| string.end <= comment.start));
            !text[comment.range()].starts_with('/') || string.is_none_or(|string| string.start > comment.start)
        });
    }
    found
}

fn parse_at(text: &str, start: usize) -> Option<Suppression> {
    let before = text[..start].trim_end();
    let opens = |before: &str| {
        let &(opener, closer) = COMMENTS.iter().find(|(opener, _)| before.ends_with(opener))?;
        Some((before.len() - opener.len(), closer))
    };
    let documentation = || Some((before.trim_end_matches(['*', ' ', '\t', '\r', '\n']).strip_suffix('/')?.len(), "*/"));
    let (comment_start, closer) = opens(before).or_else(|| before.ends_with('*').then(documentation)?)?;
    let (body_end, comment_end) = match closer {
        "" => (line_at(text, start).end as usize, line_at(text, start).end as usize),
        _ => text[start..].find(closer).map(|length| (start + length, start + length + closer.len()))?,
    };
    let body = &text[start..body_end];
    let words = body.split(|character: char| character.is_whitespace() || matches!(character, ',' | '*'));
    let mut words = words.filter(|word| !word.is_empty()).take_while(|word| !word.starts_with("--"));
    let reach = match words.next()?.strip_prefix(PREFIX)? {
        "-file" => Some(WHOLE_FILE),
        "-line" => Some(line_at(text, start)),
        "-next-line" => {
            let end = line_at(text, comment_end).end as usize;
            let line_break = if text[end..].starts_with("\r\n") { 2 } else { 1 };
            let start = end + line_break;
            Some(if start <= text.len() { line_at(text, start) } else { Span::new(start, start) })
        }
        _ => None,
    };
    let span_of = |word: &str| {
        let offset = word.as_ptr() as usize - text.as_ptr() as usize;
        Span::new(offset, offset + word.len())
    };
    Some(Suppression { comment: Span::new(comment_start, comment_end), reach, rules: words.map(span_of).collect() })
}

fn line_at(text: &str, offset: usize) -> Span {
    let start = memchr::memrchr2(b'\n', b'\r', &text.as_bytes()[..offset]).map_or(0, |at| at + 1);
    let length = memchr::memchr2(b'\n', b'\r', &text.as_bytes()[offset..]);
    Span::new(start, length.map_or(text.len(), |length| offset + length))
}
