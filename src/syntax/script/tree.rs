//! Parses with tree-sitter and copies the nodes that matter into a flat array, in one pass.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use tree_sitter::{ParseOptions, Parser};

use super::condensed::Condensed;
use super::recovery::{disguise_soft_keywords, faults, join_lone_exports};
use super::{Mark, Problem};
use crate::workspace::{Language, Span};

/// Two levels go to each call of a chain.
const MAX_DEPTH: usize = 50_000;
/// Each step of the parser may add a node of about 65 bytes.
const MAX_STEPS: usize = 10_000_000;
/// How often tree-sitter reports its progress.
const STEPS_PER_REPORT: usize = 100;

struct Grammar {
    language: tree_sitter::Language,
    kinds: Vec<(String, Use)>,
    fields: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Branch,
    Leaf,
    /// Punctuation, which counts only as an operator or between an array's items.
    Token,
    Comment,
    Type,
}

impl Grammar {
    fn new(language: tree_sitter::Language) -> Self {
        let describe = |id| {
            let kind = language.node_kind_for_id(id).unwrap_or_default();
            let usage = match (kind, language.node_kind_is_named(id)) {
                ("static" | "get" | "set" | "async" | "*" | "default" | "type" | "readonly" | "static get", false) => {
                    Use::Leaf
                }
                (_, false) => Use::Token,
                ("comment" | "html_comment", _) => Use::Comment,
                (
                    "type_annotation"
                    | "type_arguments"
                    | "type_parameters"
                    | "interface_declaration"
                    | "type_alias_declaration"
                    | "ambient_declaration"
                    | "implements_clause"
                    | "function_signature"
                    | "method_signature"
                    | "abstract_method_signature"
                    | "index_signature"
                    | "jsx_text"
                    | "jsx_closing_element"
                    | "type_predicate_annotation"
                    | "asserts_annotation"
                    | "optional_chain",
                    _,
                ) => Use::Type,
                ("string" | "regex" | "number" | "identifier" | "property_identifier" | "this", _) => Use::Leaf,
                _ => Use::Branch,
            };
            (kind.to_owned(), usage)
        };
        let field = |id| language.field_name_for_id(id).unwrap_or_default().to_owned();
        Self {
            kinds: (0..language.node_kind_count() as u16).map(describe).collect(),
            fields: (0..=language.field_count() as u16).map(field).collect(),
            language,
        }
    }

    fn of(language: Language) -> &'static Self {
        static JS: LazyLock<Grammar> = LazyLock::new(|| Grammar::new(tree_sitter_javascript::LANGUAGE.into()));
        static TS: LazyLock<Grammar> =
            LazyLock::new(|| Grammar::new(tree_sitter_typescript::LANGUAGE_TYPESCRIPT.into()));
        static TSX: LazyLock<Grammar> = LazyLock::new(|| Grammar::new(tree_sitter_typescript::LANGUAGE_TSX.into()));
        match language {
            Language::TypeScript => &TS,
            Language::Tsx => &TSX,
            _ => &JS,
        }
    }
}

/// Fails with the cause. Tree-sitter's error recovery can be quadratic, and its trees are many times the text's size.
fn parse(text: &str, language: Language) -> Result<tree_sitter::Tree, &'static str> {
    thread_local!(static PARSER: RefCell<Parser> = RefCell::new(Parser::new()));
    let deadline = Instant::now() + Duration::from_secs(3) + Duration::from_micros(4 * text.len() as u64);
    let mut steps = 0;
    let mut keep_going = |_: &_| {
        steps += STEPS_PER_REPORT;
        if steps <= MAX_STEPS && Instant::now() < deadline { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let parsed = PARSER.with_borrow_mut(|parser| {
        parser.set_language(&Grammar::of(language).language).ok()?;
        let options = ParseOptions::new().progress_callback(&mut keep_going);
        let mut read = |at, _| text.as_bytes().get(at..).unwrap_or_default();
        let parsed = parser.parse_with_options(&mut read, None, Some(options));
        // A parser that was stopped keeps what it has built, to resume.
        parser.reset();
        parsed
    });
    parsed.ok_or(if steps > MAX_STEPS { "it has too much code to parse" } else { "parsing it takes too long" })
}

fn is_sound(parsed: &tree_sitter::Tree) -> bool {
    !parsed.root_node().has_error()
}

struct FlatNode {
    kind: &'static str,
    field: &'static str,
    span: Span,
    /// The index after its last descendant.
    next: u32,
    is_named: bool,
    mark: Option<Mark>,
}

pub struct Tree<'text> {
    text: &'text str,
    /// Where the text starts in its file.
    offset: u32,
    entries: Vec<FlatNode>,
    pub problem: Option<Problem>,
    /// What a syntax error may have garbled.
    pub lost: Vec<Span>,
}

impl<'text> Tree<'text> {
    pub fn parse(text: &'text str, offset: u32, language: Language) -> Self {
        let mut tree = Self { text, offset, entries: Vec::new(), problem: None, lost: Vec::new() };
        if let Err(cause) = tree.read(language) {
            tree.report(None, cause);
        }
        tree
    }

    fn read(&mut self, language: Language) -> Result<(), &'static str> {
        let mut condensed = Condensed::new(self.text);
        join_lone_exports(&mut condensed.text);
        let mut parsed = parse(&condensed.text, language)?;
        if !is_sound(&parsed)
            && let Some(disguised) = disguise_soft_keywords(&condensed.text, &parsed)
            && let Some(sound) = parse(&disguised, language).ok().filter(is_sound)
        {
            (condensed.text, parsed) = (disguised, sound);
        }
        // Flow types and TypeScript in a `.js` file are common enough to try for.
        if !is_sound(&parsed)
            && language == Language::JavaScript
            && self.text.len() < 200_000
            && let Some(typed) = parse(&condensed.text, Language::Tsx).ok().filter(is_sound)
        {
            self.copy(&typed, &condensed, Language::Tsx);
        } else {
            self.copy(&parsed, &condensed, language);
        }
        Ok(())
    }

    fn report(&mut self, at: Option<u32>, cause: &str) {
        let offset = at.map(|at| at + self.offset);
        self.problem.get_or_insert_with(|| Problem { offset, cause: cause.to_owned() });
    }

    fn copy(&mut self, parsed: &tree_sitter::Tree, condensed: &Condensed, language: Language) {
        let (grammar, mut near) = (Grammar::of(language), 0);
        for (fault, statement) in faults(parsed, &condensed.text) {
            let at = condensed.original_span(fault, &mut near).start;
            self.report(Some(at), "it has a syntax error");
            let lost =
                statement.map_or(Span::new(0, self.text.len()), |range| condensed.original_span(range, &mut near));
            self.lost.push(Span { start: lost.start + self.offset, end: lost.end + self.offset });
        }
        self.entries.reserve(condensed.text.len() / 8);
        let has_marks = condensed.text.contains("@ng");
        let (mut cursor, mut open, mut mark) = (parsed.walk(), Vec::new(), None);
        loop {
            let node = cursor.node();
            let (kind, usage) =
                grammar.kinds.get(node.kind_id() as usize).map_or(("ERROR", Use::Branch), |k| (&k.0, k.1));
            let mut span = |range| condensed.original_span(range, &mut near);

            let is_wanted = match usage {
                Use::Branch | Use::Leaf => kind != "identifier" || !self.is_misread_jsx_text(&open),
                Use::Token => open.last().is_some_and(|&parent: &usize| needs_tokens(self.entries[parent].kind)),
                Use::Type => false,
                Use::Comment => {
                    if has_marks {
                        mark = comment_mark(condensed.text.get(node.byte_range()).unwrap_or_default()).or(mark);
                    }
                    false
                }
            };
            if is_wanted {
                let index = self.entries.len();
                self.entries.push(FlatNode {
                    kind,
                    field: cursor.field_id().map_or("", |id| &grammar.fields[id.get() as usize]),
                    span: span(node.byte_range()),
                    next: index as u32 + 1,
                    is_named: usage == Use::Branch || node.is_named(),
                    mark: mark.take(),
                });
                if open.len() >= MAX_DEPTH {
                    self.report(Some(self.entries[index].span.start), "it is nested too deeply");
                    self.lost.push(Span::new(self.offset as usize, self.offset as usize + self.text.len()));
                } else if usage == Use::Branch && cursor.goto_first_child() {
                    open.push(index);
                    continue;
                }
            }
            while !cursor.goto_next_sibling() {
                let Some(parent) = open.pop() else { return };
                self.entries[parent].next = self.entries.len() as u32;
                cursor.goto_parent();
            }
        }
    }

    /// The grammars take the words after a bare `&` in an element's text for code.
    fn is_misread_jsx_text(&self, open: &[usize]) -> bool {
        matches!(*open, [.., outer, inner] if self.entries[inner].kind == "ERROR" && self.entries[outer].kind == "jsx_element")
    }

    pub fn root(&self) -> Option<Syntax<'_>> {
        (!self.entries.is_empty()).then_some(Syntax { tree: self, index: 0 })
    }
}

fn needs_tokens(kind: &str) -> bool {
    matches!(
        kind,
        "binary_expression"
            | "unary_expression"
            | "augmented_assignment_expression"
            | "update_expression"
            | "for_in_statement"
            | "array"
            | "array_pattern"
    )
}

fn comment_mark(comment: &str) -> Option<Mark> {
    comment.lines().find_map(|line| match line.trim_matches(|c: char| c.is_whitespace() || c == '*' || c == '/') {
        "@ngInject" => Some(Mark::Inject),
        "@ngNoInject" => Some(Mark::NoInject),
        _ => None,
    })
}

#[derive(Clone, Copy)]
pub struct Syntax<'t> {
    tree: &'t Tree<'t>,
    index: u32,
}

impl<'t> Syntax<'t> {
    fn entry(self) -> &'t FlatNode {
        &self.tree.entries[self.index as usize]
    }

    pub fn kind(self) -> &'static str {
        self.entry().kind
    }

    pub fn mark(self) -> Option<Mark> {
        self.entry().mark
    }

    pub fn span(self) -> Span {
        let Span { start, end } = self.entry().span;
        Span { start: start + self.tree.offset, end: end + self.tree.offset }
    }

    pub fn text(self) -> &'t str {
        self.tree.text.get(self.entry().span.range()).unwrap_or_default()
    }

    pub fn all_children(self) -> impl Iterator<Item = Syntax<'t>> {
        let (end, mut index) = (self.entry().next, self.index + 1);
        std::iter::from_fn(move || {
            let child = (index < end).then_some(Syntax { tree: self.tree, index })?;
            index = child.entry().next;
            Some(child)
        })
    }

    pub fn children(self) -> impl Iterator<Item = Syntax<'t>> {
        self.all_children().filter(|child| child.entry().is_named)
    }

    pub fn first(self) -> Option<Self> {
        self.children().next()
    }

    pub fn field(self, name: &str) -> Option<Self> {
        self.all_children().find(|child| child.entry().field == name)
    }

    pub fn child(self, kind: &str) -> Option<Self> {
        self.all_children().find(|child| child.kind() == kind)
    }

    pub fn has(self, kind: &str) -> bool {
        self.child(kind).is_some()
    }

    pub fn operator(self) -> &'static str {
        self.field("operator").map_or("", Syntax::kind)
    }
}
