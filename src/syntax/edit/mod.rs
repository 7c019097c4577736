//! Edits to a script's text. They need what summaries drop, such as comments and commas, so the file is parsed again.

mod annotate;
mod index;
mod list;
mod statement;
mod style;

use std::cell::{OnceCell, RefCell};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use tree_sitter::{Node, ParseOptions, ParseState, Parser, Point, Range, Tree};

pub use annotate::{ClassHabit, Habits, Request};
use index::Index;
pub use list::List;
use style::Style;
pub use style::{indentation_at, line_break, line_start};

use crate::workspace::{File, Language, Span};

/// Text to put in place of a span.
pub type TextEdit = (Span, String);

/// Edits, or why none would be safe.
pub type Edits = Result<Vec<TextEdit>, String>;

/// Error recovery can take very long on half-typed text.
const PARSE_DEADLINE: Duration = Duration::from_secs(10);

pub struct Parsed {
    tree: Tree,
}

impl Parsed {
    /// `part` is the whole text, or one inline script of a page.
    pub fn new(file: &File, part: Span) -> Result<Self, String> {
        let grammar = match file.language {
            Language::TypeScript => tree_sitter_typescript::LANGUAGE_TYPESCRIPT,
            Language::Tsx => tree_sitter_typescript::LANGUAGE_TSX,
            _ => tree_sitter_javascript::LANGUAGE,
        };
        let mut parser = Parser::new();
        parser.set_language(&grammar.into()).map_err(|error| error.to_string())?;
        let (start_byte, end_byte) = (part.range().start, part.range().end);
        let range = Range { start_byte, end_byte, start_point: Point::default(), end_point: Point::default() };
        parser.set_included_ranges(&[range]).map_err(|error| error.to_string())?;
        let start = Instant::now();
        let mut stop = |_: &ParseState| match start.elapsed() > PARSE_DEADLINE {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        let mut read = |offset: usize, _| file.text.as_bytes().get(offset..).unwrap_or_default();
        let tree = parser.parse_with_options(&mut read, None, Some(ParseOptions::new().progress_callback(&mut stop)));
        Ok(Self { tree: tree.ok_or("the file takes too long to parse")? })
    }
}

/// Makes edits in the manner of the code around them.
pub struct Editor<'a> {
    text: &'a str,
    root: Node<'a>,
    is_typescript: bool,
    style: Style,
    index: OnceCell<Index<'a>>,
    /// For each block, by its id: the first statement that a hoisted function's `$inject` must precede.
    barriers: RefCell<FxHashMap<(usize, bool), Option<Node<'a>>>>,
}

impl<'a> Editor<'a> {
    /// `quote` serves where the file has no string to go by.
    pub fn new(file: &'a File, parsed: &'a Parsed, quote: char) -> Self {
        let (text, root) = (&*file.text, parsed.tree.root_node());
        Self {
            text,
            root,
            is_typescript: matches!(file.language, Language::TypeScript | Language::Tsx),
            style: Style::of(text, root, quote),
            index: OnceCell::new(),
            barriers: RefCell::default(),
        }
    }

    pub fn quote(&self, name: &str) -> String {
        self.style.string(name)
    }

    fn source(&self, node: Node) -> &'a str {
        self.text.get(node.byte_range()).unwrap_or_default()
    }

    /// The nodes from the root down to the smallest that holds `span`. `Node::parent` is too slow for that.
    fn path_to(&self, span: Span) -> Vec<Node<'a>> {
        let Some(goal) = self.root.named_descendant_for_byte_range(span.range().start, span.range().end) else {
            return Vec::new();
        };
        let step = |node: &Node<'a>| if *node == goal { None } else { node.child_with_descendant(goal) };
        std::iter::successors(Some(self.root), step).collect()
    }

    fn index(&self) -> &Index<'a> {
        self.index.get_or_init(|| Index::of(self.text, self.root))
    }
}

/// Visits `root` and what is under it, without recursion; `enter` says whether to go into a node.
fn walk<'a>(root: Node<'a>, mut enter: impl FnMut(Node<'a>) -> bool) {
    let mut cursor = root.walk();
    loop {
        if enter(cursor.node()) && cursor.goto_first_child() {
            continue;
        }
        while !cursor.goto_next_sibling() {
            if !cursor.goto_parent() {
                return;
            }
        }
    }
}

/// The named children, without comments.
fn parts(node: Node) -> Vec<Node> {
    node.named_children(&mut node.walk()).filter(|child| !child.is_extra()).collect()
}

fn span_of(node: Node) -> Span {
    Span::new(node.start_byte(), node.end_byte())
}

fn insert(offset: usize, text: impl Into<String>) -> TextEdit {
    (Span::new(offset, offset), text.into())
}

/// Whether `name` can be a variable.
pub fn is_identifier(name: &str) -> bool {
    const RESERVED: &str = "arguments await break case catch class const continue debugger default delete do else enum \
        eval export extends false finally for function if implements import in instanceof interface let new null \
        package private protected public return static super switch this throw true try typeof var void while with yield";
    name.starts_with(|first: char| !first.is_numeric())
        && name.chars().all(super::expression::is_name_character)
        && !RESERVED.split(' ').any(|word| word == name)
}

/// The span of a comment or statement, with its line if nothing else is on it.
pub fn with_its_line(text: &str, span: Span) -> Span {
    let before = text[..span.range().start].trim_end_matches([' ', '\t']);
    let after = text[span.range().end..].trim_start_matches([' ', '\t']);
    let next_line = after.strip_prefix("\r\n").or_else(|| after.strip_prefix(['\n', '\r']));
    match (before.is_empty() || before.ends_with(['\n', '\r']), next_line) {
        (true, Some(next_line)) => Span::new(before.len(), text.len() - next_line.len()),
        (true, None) => Span::new(span.range().start, text.len() - after.len()),
        (false, _) => Span::new(before.len(), span.range().end),
    }
}
