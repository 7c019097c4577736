//! Where a new statement can go, and how it is laid out there.

use tree_sitter::Node;

use super::style::{ends_line, indentation_at, starts_line};
use super::{Editor, TextEdit, insert, parts, walk};

impl<'a> Editor<'a> {
    /// Goes above the comments that belong to `anchor`, which is a statement or a class member.
    pub(super) fn insert_before(&self, anchor: Node, statement: &str, blank_line: bool) -> TextEdit {
        let start = self.start_with_comments(anchor).unwrap_or(anchor.start_byte());
        if !starts_line(self.text, start) {
            return insert(start, format!("{statement}{} ", self.terminator(statement, None)));
        }
        let line_breaks = self.style.line_break.repeat(1 + usize::from(blank_line));
        let terminator = self.terminator(statement, Some(anchor.start_byte()));
        insert(start, format!("{statement}{terminator}{line_breaks}{}", indentation_at(self.text, start)))
    }

    /// `None` when those comments open the file, where they may be a licence or a pragma.
    pub(super) fn start_with_comments(&self, anchor: Node) -> Option<usize> {
        let mut first = anchor;
        while let Some(comment) = first.prev_sibling().filter(|node| matches!(node.kind(), "comment" | "decorator")) {
            let gap = &self.text[comment.end_byte()..first.start_byte()];
            let line_breaks = gap.matches('\n').count().max(gap.matches('\r').count());
            if line_breaks > 1 || line_breaks == 1 && !starts_line(self.text, comment.start_byte()) {
                break;
            }
            first = comment;
        }
        (first == anchor || first.start_byte() > self.root.start_byte()).then(|| first.start_byte())
    }

    /// Goes below a comment on the line where `anchor` ends.
    pub(super) fn insert_after(&self, anchor: Node, statements: &[String]) -> TextEdit {
        // A statement without a semicolon swallows the comment that follows it.
        let mut last = anchor;
        while let Some(comment) =
            last.next_sibling().filter(|node| node.is_extra() && !starts_line(self.text, node.start_byte()))
        {
            last = comment;
        }
        if !ends_line(self.text, last.end_byte()) {
            let is_closed = self.source(anchor).ends_with(';')
                || anchor.kind().ends_with("_declaration") && anchor.child_by_field_name("body").is_some();
            let joined: String = statements.iter().map(|statement| format!(" {statement};")).collect();
            return insert(anchor.end_byte(), if is_closed { joined } else { format!(";{joined}") });
        }
        let next = std::iter::successors(last.next_sibling(), Node::next_sibling).find(|node| !node.is_extra());
        let next_start = next.map_or(self.text.len(), |node| node.start_byte());
        let (line_break, indentation) = (self.style.line_break, indentation_at(self.text, anchor.start_byte()));
        let line = |statement: &String| {
            format!("{line_break}{indentation}{statement}{}", self.terminator(statement, Some(next_start)))
        };
        insert(last.end_byte(), statements.iter().map(line).collect::<String>())
    }

    /// A semicolon is needed, whatever the style, before code on the same line or code that could continue it.
    fn terminator(&self, statement: &str, next_line: Option<usize>) -> &'static str {
        match next_line {
            _ if statement.ends_with('}') => "",
            Some(next) if !self.text[next..].starts_with(['(', '[', '`', '+', '-', '/', '*', '<']) => {
                self.style.semicolon
            }
            _ => ";",
        }
    }

    /// The first statement of `block` after which a hoisted function may be injected, or nothing may run.
    /// While a script loads, registrations only queue up; elsewhere any statement may call the injector.
    pub(super) fn barrier(&self, block: Node<'a>, only_queues: bool) -> Option<Node<'a>> {
        let find = || {
            parts(block).into_iter().find(|&statement| match only_queues {
                true => self.may_leave_or_inject(statement),
                false => !self.is_inert(statement),
            })
        };
        *self.barriers.borrow_mut().entry((block.id(), only_queues)).or_insert_with(find)
    }

    fn is_inert(&self, statement: Node) -> bool {
        let inner = statement.child_by_field_name("declaration").or_else(|| statement.named_child(0));
        match (statement.kind(), inner.map(|node| node.kind())) {
            ("function_declaration" | "import_statement" | "hash_bang_line" | "empty_statement", _) => true,
            ("export_statement", Some("function_declaration")) | ("expression_statement", Some("string")) => true,
            ("expression_statement", Some("assignment_expression")) => inner
                .and_then(|it| it.child_by_field_name("left"))
                .is_some_and(|left| self.source(left).ends_with(".$inject")),
            _ => false,
        }
    }

    fn may_leave_or_inject(&self, statement: Node) -> bool {
        let mut is_found = false;
        // The statement's own functions may run at once, but a `return` in them does not leave the block.
        let mut function_end = 0;
        walk(statement, |node| {
            match node.kind() {
                "return_statement" | "throw_statement" | "break_statement" | "continue_statement"
                | "await_expression" => {
                    is_found |= node.start_byte() >= function_end;
                }
                "property_identifier" | "identifier" => {
                    is_found |= matches!(self.source(node), "bootstrap" | "injector")
                }
                kind if is_function(kind) => function_end = function_end.max(node.end_byte()),
                _ => {}
            }
            !is_found
        });
        is_found
    }

    /// Whether the code at the end of `path` runs as its script loads: at the top, or in IIFEs and AMD factories.
    pub(super) fn runs_on_load(&self, path: &[Node]) -> bool {
        let is_called_on_load = |index: usize| {
            let mut outer = path[..index]
                .iter()
                .rev()
                .skip_while(|node| matches!(node.kind(), "parenthesized_expression" | "member_expression"));
            match (outer.next(), outer.next()) {
                (Some(call), _) if call.kind() == "call_expression" => true,
                (Some(arguments), Some(call)) if arguments.kind() == "arguments" => {
                    call.child_by_field_name("function").is_some_and(|callee| self.source(callee) == "define")
                }
                _ => false,
            }
        };
        (0..path.len()).filter(|&index| is_function(path[index].kind())).all(is_called_on_load)
    }
}

pub(super) fn is_function(kind: &str) -> bool {
    matches!(
        kind,
        "function_declaration"
            | "function_expression"
            | "generator_function"
            | "generator_function_declaration"
            | "arrow_function"
            | "method_definition"
    )
}
