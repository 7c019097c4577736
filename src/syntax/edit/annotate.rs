//! Writes the annotation of one function, in whichever form is safe where the function stands.

use tree_sitter::Node;

use super::index::Index;
use super::statement::is_function;
use super::{Editor, Edits, TextEdit, insert, is_identifier, parts, span_of, with_its_line};
use crate::workspace::Span;

pub struct Request<'a> {
    pub parameters: Span,
    pub tokens: &'a [&'a str],
    pub habits: Habits,
    /// The function goes straight to code that takes an array as well.
    pub is_handed_over_in_place: bool,
    /// A build step annotates it today, so whatever gets it copes with the form that the step writes.
    pub is_annotated_by_build: bool,
    /// Something may inject it as soon as it is handed over.
    pub is_injected_at_once: bool,
    /// For a function that has no name and needs one.
    pub spare_name: &'a str,
}

/// How the code annotates elsewhere.
#[derive(Clone, Copy, Default)]
pub struct Habits {
    pub inject_follows_function: bool,
    pub class: Option<ClassHabit>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ClassHabit {
    Statement,
    StaticField,
    StaticGetter,
}

/// An expression that reaches a value once `statement` has run.
struct Access<'a> {
    expression: String,
    statement: Node<'a>,
}

impl<'a> Editor<'a> {
    pub fn annotate(&self, request: &Request) -> Edits {
        let mut path = self.path_to(request.parameters);
        if path.iter().any(Node::is_error) || path.get(1).is_some_and(Node::has_error) {
            return Err("the code around it has a syntax error".into());
        }
        path.pop();
        let is_constructor =
            |method: Node| method.child_by_field_name("name").is_some_and(|name| self.source(name) == "constructor");
        match path[..] {
            [.., body, method] if body.kind() == "class_body" && is_constructor(method) => {
                path.truncate(path.len() - 2)
            }
            [.., function] if is_function(function.kind()) => {}
            _ => return Err("its parameter list was not found".into()),
        }
        self.annotate_at(&path, request)
    }

    /// Turns a reference to a function, where it is handed over, into an annotation array.
    pub fn annotate_reference(&self, reference: Span, tokens: &[&str]) -> Edits {
        match self.path_to(reference)[..] {
            [.., node] if node.kind() == "shorthand_property_identifier" => {
                let name = self.source(node);
                Ok(vec![insert(node.end_byte(), format!(": [{}, {name}]", self.style.strings(tokens)))])
            }
            [.., parent, node] if matches!(parent.kind(), "arguments" | "pair") => Ok(self.wrap(node, tokens)),
            _ => Err("it is not handed over as an argument or a property".into()),
        }
    }

    /// `path` ends in the function or class.
    fn annotate_at(&self, path: &[Node<'a>], request: &Request) -> Edits {
        let &[.., parent, function] = path else { return Err("its declaration was not found".into()) };
        let tokens = request.tokens;
        if function.kind().ends_with("function_declaration") {
            return self.annotate_hoisted(path, request);
        }
        let can_be_array = !function.kind().ends_with("class_declaration") && parent.kind() != "class_body";
        if can_be_array && request.is_handed_over_in_place && !self.is_used_as_function(path) {
            return self.wrap_in_place(function, tokens);
        }
        if let Some(edit) = self.static_member(function, request) {
            return Ok(vec![edit]);
        }
        if let Some(Access { expression, statement }) = self.access(path) {
            self.refuse_if_assigned(&expression)?;
            return Ok(vec![self.insert_after(statement, &[self.assignment(&expression, tokens)])]);
        }
        if let Some(edits) = self.name_and_annotate(path, request) {
            return Ok(edits);
        }
        if parent.kind() == "class_body" && request.is_handed_over_in_place && !self.is_used_as_function(path) {
            return self.wrap_in_getter(function, tokens);
        }
        if can_be_array && request.is_annotated_by_build {
            return self.wrap_in_place(function, tokens);
        }
        if can_be_array && function.kind() != "method_definition" && self.can_extend(path) {
            let annotation = format!(", {{ $inject: [{}] }})", self.style.strings(tokens));
            return Ok(vec![insert(function.start_byte(), "angular.extend("), insert(function.end_byte(), annotation)]);
        }
        Err("it has no name to hang `$inject` on, and the code that gets it may not accept an array".into())
    }

    fn assignment(&self, function: &str, tokens: &[&str]) -> String {
        format!("{function}.$inject = [{}]", self.style.strings(tokens))
    }

    fn wrap(&self, node: Node, tokens: &[&str]) -> Vec<TextEdit> {
        vec![insert(node.start_byte(), format!("[{}, ", self.style.strings(tokens))), insert(node.end_byte(), "]")]
    }

    fn wrap_in_place(&self, function: Node, tokens: &[&str]) -> Edits {
        let Some(name) = function.child_by_field_name("name").filter(|_| function.kind() == "method_definition") else {
            return Ok(self.wrap(function, tokens));
        };
        let keyword = self.function_keyword(function, name)?;
        let has_space = self.text[name.end_byte()..].starts_with(' ');
        let space = if has_space { "" } else { self.style.after_function };
        let head = format!("{}: [{}, {keyword}{space}", self.source(name), self.style.strings(tokens));
        Ok(vec![(Span::new(function.start_byte(), name.end_byte()), head), insert(function.end_byte(), "]")])
    }

    /// A class has no other way, in every version of the language, to give an array where a method stood.
    fn wrap_in_getter(&self, method: Node, tokens: &[&str]) -> Edits {
        let name = method.child_by_field_name("name").ok_or("it is a member without a name")?;
        let (keyword, names) = (self.function_keyword(method, name)?, self.style.strings(tokens));
        let head = format!("get {}() {{ return [{names}, {keyword} ", self.source(name));
        let tail = format!("]{} }}", self.style.semicolon);
        Ok(vec![(Span::new(method.start_byte(), name.end_byte()), head), insert(method.end_byte(), tail)])
    }

    /// What a method starts with once it is a function.
    fn function_keyword(&self, method: Node, name: Node) -> Result<&'static str, String> {
        let mut uses_super = false;
        super::walk(method, |node| {
            uses_super |= node.kind() == "super";
            true
        });
        match self.text[method.start_byte()..name.start_byte()].replace(' ', "").as_str() {
            _ if uses_super => Err("it is a method that uses `super`, which a function cannot".into()),
            "" | "public" => Ok("function"),
            "async" => Ok("async function"),
            "*" => Ok("function*"),
            _ => Err("it is a method whose modifiers a function cannot have".into()),
        }
    }

    /// Whether the file reaches the function through its variable or property, and would find an array there.
    fn is_used_as_function(&self, path: &[Node<'a>]) -> bool {
        let path = without_wrappers(path);
        let (key, holder) = match path {
            [.., object, method] if method.kind() == "method_definition" => {
                (method.child_by_field_name("name"), Some(*object))
            }
            [.., object, pair, _] if pair.kind() == "pair" => (pair.child_by_field_name("key"), Some(*object)),
            [.., parent, _] => match parent.kind() {
                "assignment_expression" => {
                    (parent.child_by_field_name("left").and_then(|left| left.child_by_field_name("property")), None)
                }
                "field_definition" | "public_field_definition" => {
                    (parent.child_by_field_name("property").or(parent.child_by_field_name("name")), None)
                }
                "arguments" | "array" => return false,
                _ => return true,
            },
            _ => return true,
        };
        let Some(key) = key.map(|key| self.source(key).trim_matches(['"', '\''])) else { return true };
        let Index { reads, keys_of_functions, .. } = self.index();
        let through_this = reads.get(format!("this.{key}").as_str()).is_some_and(|offsets| {
            holder.is_none_or(|holder| {
                let first_inside = offsets.get(offsets.partition_point(|&offset| offset < holder.start_byte()));
                first_inside.is_some_and(|&offset| offset < holder.end_byte())
            })
        });
        through_this
            || keys_of_functions.contains(key)
            || self.access(path).is_some_and(|access| reads.contains_key(access.expression.as_str()))
    }

    /// A declared function exists from the start of its block, so its `$inject` must be set before any use.
    fn annotate_hoisted(&self, path: &[Node<'a>], request: &Request) -> Edits {
        let Some(Access { expression: name, statement }) = self.access(path) else {
            return Err("it is not declared directly in a block".into());
        };
        let outer = &path[..path.iter().position(|&node| node == statement).unwrap_or(1)];
        let block = outer[outer.len() - 1];
        let is_reassigned = self.index().assignments.contains_key(name.as_str());
        let only_queues = !request.is_injected_at_once && !is_reassigned && self.runs_on_load(outer);
        let barrier = self.barrier(block, only_queues).filter(|barrier| barrier.start_byte() < statement.start_byte());
        let assignment = self.assignment(&name, request.tokens);
        let mut edits = match barrier {
            Some(barrier) => vec![self.insert_before(barrier, &assignment, false)],
            None if request.habits.inject_follows_function || self.start_with_comments(statement).is_none() => {
                vec![self.insert_after(statement, &[assignment])]
            }
            None => vec![self.insert_before(statement, &assignment, false)],
        };
        // One that never runs, or runs too late, moves up if it says the same.
        for &old in self.assignments_to(&name).iter().filter(|&&old| span_of(block).contains(span_of(old))) {
            let listed = old.child_by_field_name("right").filter(|list| list.kind() == "array").map(parts);
            let names = listed.iter().flatten().map(|&item| self.source(item).trim_matches(['"', '\'']));
            match self.path_to(span_of(old)).iter().rev().skip_while(|&&node| node != old).take(3).collect::<Vec<_>>()[..]
            {
                [_, &statement, &parent] if parent == block && names.eq(request.tokens.iter().copied()) => {
                    edits.push((with_its_line(self.text, span_of(statement)), String::new()));
                }
                _ => return Err(already_assigned(&name)),
            }
        }
        Ok(edits)
    }

    fn assignments_to(&self, function: &str) -> &[Node<'a>] {
        self.index().assignments.get(format!("{function}.$inject").as_str()).map_or(&[], Vec::as_slice)
    }

    fn refuse_if_assigned(&self, function: &str) -> Result<(), String> {
        if self.assignments_to(function).is_empty() { Ok(()) } else { Err(already_assigned(function)) }
    }

    fn static_member(&self, class: Node, request: &Request) -> Option<TextEdit> {
        let body = class.child_by_field_name("body").filter(|body| body.kind() == "class_body")?;
        let names = self.style.strings(request.tokens);
        let member = match request.habits.class.or(self.is_typescript.then_some(ClassHabit::StaticField))? {
            ClassHabit::Statement => return None,
            ClassHabit::StaticField => format!("static $inject = [{names}]"),
            ClassHabit::StaticGetter => format!("static get $inject() {{ return [{names}]{} }}", self.style.semicolon),
        };
        Some(self.insert_before(*parts(body).first()?, &member, true))
    }

    /// How a statement of the enclosing block can name the value at the end of `path`.
    fn access(&self, path: &[Node<'a>]) -> Option<Access<'a>> {
        let mut path = path;
        let mut suffix = String::new();
        loop {
            let &[.., parent, node] = without_wrappers(path) else { return None };
            path = without_wrappers(path);
            let (depth, key) = match (parent.kind(), node.kind()) {
                (_, kind) if kind.ends_with("_declaration") => {
                    return self.named(node.child_by_field_name("name")?, &suffix, path);
                }
                ("variable_declarator", _) => return self.named(parent.child_by_field_name("name")?, &suffix, path),
                ("assignment_expression", _) => return self.named(parent.child_by_field_name("left")?, &suffix, path),
                ("pair", _) => (2, parent.child_by_field_name("key")?),
                ("object", "method_definition") => (1, node.child_by_field_name("name")?),
                ("class_body", "method_definition") => (2, node.child_by_field_name("name")?),
                ("field_definition" | "public_field_definition", _) if self.is_static(parent) => {
                    (3, parent.child_by_field_name("property").or(parent.child_by_field_name("name"))?)
                }
                _ => return None,
            };
            let prototype = if parent.kind() == "class_body" && !self.is_static(node) { ".prototype" } else { "" };
            suffix = match key.kind() {
                "property_identifier" => format!("{prototype}.{}{suffix}", self.source(key)),
                "string" => format!("{prototype}[{}]{suffix}", self.source(key)),
                _ => return None,
            };
            path = &path[..path.len().checked_sub(depth)?];
        }
    }

    fn is_static(&self, member: Node) -> bool {
        member.children(&mut member.walk()).any(|child| child.kind() == "static")
    }

    /// `name` must read the same later and have no effect, and the statement must always assign it.
    fn named(&self, name: Node, suffix: &str, path: &[Node<'a>]) -> Option<Access<'a>> {
        let mut is_plain = true;
        super::walk(name, |node| {
            let plain = [
                "identifier",
                "type_identifier",
                "this",
                "member_expression",
                "property_identifier",
                "subscript_expression",
                "string",
            ];
            is_plain &= !node.is_named() || plain.contains(&node.kind());
            node.kind() != "string"
        });
        let block =
            path[..path.len() - 1].iter().rposition(|node| matches!(node.kind(), "program" | "statement_block"))?;
        let always_runs = path[block + 1..path.len() - 1].iter().all(|node| {
            let kinds = [
                "export_statement",
                "expression_statement",
                "assignment_expression",
                "variable_declarator",
                "variable_declaration",
                "lexical_declaration",
            ];
            kinds.contains(&node.kind()) || is_wrapper(node)
        });
        (is_plain && always_runs)
            .then(|| Access { expression: format!("{}{suffix}", self.source(name)), statement: path[block + 1] })
    }

    /// For `export default function (…)` and `return function (…)`.
    fn name_and_annotate(&self, path: &[Node<'a>], request: &Request) -> Option<Vec<TextEdit>> {
        let &[.., block, statement, value] = without_wrappers(path) else { return None };
        let keyword = match (block.kind(), statement.kind()) {
            ("program", "export_statement") if self.source(statement).starts_with("export default ") => {
                "export default"
            }
            ("statement_block", "return_statement") => "return",
            _ => return None,
        };
        let base = if is_identifier(request.spare_name) { request.spare_name } else { "injectable" };
        let numbered = (2..).map(|number| format!("{base}{number}"));
        let name = [base.to_owned()]
            .into_iter()
            .chain(numbered)
            .find(|name| !self.index().identifiers.contains(name.as_str()))?;
        let assignment = self.assignment(&name, request.tokens);
        let opener = value.children(&mut value.walk()).find(|child| matches!(child.kind(), "function" | "class"));
        if let Some(opener) = opener.filter(|_| keyword != "return" && value.kind() != "generator_function") {
            let spaces = self.text[opener.end_byte()..].bytes().take_while(|&byte| byte == b' ').count();
            let end = opener.end_byte() + if opener.kind() == "function" { spaces } else { 0 };
            return Some(vec![
                (Span::new(opener.end_byte(), end), format!(" {name}")),
                self.insert_after(statement, &[assignment]),
            ]);
        }
        let head = Span::new(statement.start_byte(), statement.start_byte() + keyword.len());
        let tail = self.insert_after(statement, &[assignment, format!("{keyword} {name}")]);
        Some(vec![(head, format!("{} {name} =", self.style.declarator)), tail])
    }

    /// `angular.extend` returns the function itself. The global always exists, but TypeScript wants it imported.
    fn can_extend(&self, path: &[Node]) -> bool {
        let is_extended = matches!(path, [.., call, _, _] if self.source(*call).starts_with("angular.extend("));
        (!self.is_typescript || self.index().identifiers.contains("angular")) && !is_extended
    }
}

fn already_assigned(function: &str) -> String {
    format!("the file sets `{function}.$inject` in a place that does not take effect in time; move or delete that")
}

fn is_wrapper(node: &Node) -> bool {
    matches!(node.kind(), "parenthesized_expression" | "as_expression" | "satisfies_expression" | "type_assertion")
}

/// Ends `path` at the outermost parenthesis or cast around its last node.
fn without_wrappers<'p, 'a>(path: &'p [Node<'a>]) -> &'p [Node<'a>] {
    &path[..path.len() - path.iter().rev().skip(1).take_while(|node| is_wrapper(node)).count()]
}
