//! Keeps what tree-sitter cannot read as small as can be.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;
use tree_sitter::{Node, Tree};

/// A file with more syntax errors than this is in doubt as a whole.
const MAX_FAULTS: usize = 20;

/// Where each syntax error is, with the statement that holds it. That is `None` where a bracket or quote is astray, so
/// that code around the statement may be misread too.
pub fn faults(tree: &Tree, text: &str) -> Vec<(Range<usize>, Option<Range<usize>>)> {
    let root = tree.root_node();
    let (mut found, mut pending) = (Vec::new(), Vec::from_iter(root.has_error().then_some((root, None))));
    while let Some((node, statement)) = pending.pop() {
        if node.is_error() || node.is_missing() {
            let is_whole = |range: &Range<usize>| !node.is_missing() && is_balanced(&text[range.clone()]);
            found.push((
                first_damaged(node).byte_range(),
                statement.filter(is_whole).filter(|_| found.len() < MAX_FAULTS),
            ));
            if found.len() > MAX_FAULTS {
                break;
            }
            continue;
        }
        let holds_statements = matches!(node.kind(), "program" | "statement_block");
        // The grammar takes a bare `&` in the text of a JSX element for an error.
        let is_faulty = |child: &Node| child.has_error() && !(child.is_error() && node.kind() == "jsx_element");
        let faulty: Vec<_> = node.children(&mut node.walk()).filter(is_faulty).collect();
        for child in faulty.into_iter().rev() {
            pending.push((child, if holds_statements { Some(whole_lines(text, child)) } else { statement.clone() }));
        }
    }
    found
}

/// Recovery may split a statement, and leave its pieces beside the error.
fn whole_lines(text: &str, node: Node) -> Range<usize> {
    let start = text[..node.start_byte()].rfind('\n').map_or(0, |at| at + 1);
    start..text[node.end_byte()..].find('\n').map_or(text.len(), |length| node.end_byte() + length)
}

fn is_balanced(code: &str) -> bool {
    let count = |letter| code.matches(letter).count();
    let is_paired = |(open, close)| count(open) == count(close);
    [('(', ')'), ('[', ']'), ('{', '}')].into_iter().all(is_paired)
        && ['\'', '"', '`'].into_iter().all(|quote| count(quote) % 2 == 0)
        && !code.contains("/*")
}

/// An error node often takes in the sound statements before the fault.
fn first_damaged(error: Node) -> Node {
    let is_whole = |node: &Node| {
        !node.has_error()
            && (node.is_extra() || ["statement", "declaration"].iter().any(|it| node.kind().ends_with(it)))
    };
    error.children(&mut error.walk()).find(|child| !is_whole(child)).unwrap_or(error)
}

/// The grammars end a statement at a line break after `export`, as if that were a variable. Offsets stay the same.
pub fn join_lone_exports(text: &mut String) {
    static LONE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"export(?:[ \t]*\r?\n|[ \t]*/\*(?s:.*?)\*/\s*)").expect("a valid pattern"));
    let starts_line = |found: &regex::Match| found.start() == 0 || text.as_bytes()[found.start() - 1] == b'\n';
    let found: Vec<_> = LONE.find_iter(text).filter(starts_line).map(|found| found.range()).collect();
    for range in found {
        let joined = text[range.clone()].replace(['\r', '\n'], " ");
        text.replace_range(range, &joined);
    }
}

/// The grammars take some words for keywords where they are plain names, and a no-break space for part of a word. This
/// respells those on faulty lines, which loses nothing, as names are read from the original text.
pub fn disguise_soft_keywords(text: &str, tree: &Tree) -> Option<String> {
    static AS_NAME: LazyLock<Regex> = LazyLock::new(|| {
        let words = "abstract|accessor|any|as|asserts|async|boolean|declare|get|global|infer|is|keyof|let|module|namespace|\
            never|number|object|of|out|override|private|protected|public|readonly|require|satisfies|set|static|string|\
            symbol|type|unique|unknown|using";
        Regex::new(&format!(r"(?-u)\b(?:{words})(?:[\[(<]|\s*(?:[-+.,;:=)\]}}?!&|/%>\n]|(?:in|instanceof|as|of)\s))"))
            .expect("a valid pattern")
    });
    let mut disguised = text.to_owned();
    for (fault, statement) in faults(tree, text) {
        let lines = statement.unwrap_or_else(|| {
            let start = text[..fault.start].trim_end().rfind('\n').map_or(0, |at| at + 1);
            start..text[fault.end..].find('\n').map_or(text.len(), |length| fault.end + length + 1)
        });
        for word in AS_NAME.find_iter(&text[lines.clone()]) {
            let first_letter = lines.start + word.start();
            disguised.replace_range(first_letter..=first_letter, "_");
        }
        let spaced = disguised[lines.clone()].replace('\u{a0}', "  ");
        disguised.replace_range(lines, &spaced);
    }
    (disguised != text).then_some(disguised)
}
