//! Lowers statements and declarations.

use super::builder::{Binding, Builder};
use super::ir::{Node, NodeId, PropertyKind};
use super::tree::Syntax;

impl Builder {
    /// Lowers the statements of a block, leaving out those that were hoisted.
    pub fn statements(&mut self, block: Syntax) -> Vec<NodeId> {
        let mut statements = Vec::new();
        for child in block.children() {
            let id = self.lower(child);
            if self.functions.last().and_then(|function| function.hoisted.last()) != Some(&id) {
                statements.push(id);
            }
        }
        statements
    }

    pub fn statement(&mut self, syntax: Syntax) -> NodeId {
        let span = syntax.span();
        let node = match syntax.kind() {
            "statement_block" => {
                self.open_block();
                let statements = self.statements(syntax);
                self.close_block();
                return self.block(&statements, span);
            }
            "variable_declaration" => return self.declarators(syntax, Binding::Var),
            "lexical_declaration" => return self.declarators(syntax, Binding::Let),
            "function_declaration" | "generator_function_declaration" => {
                let target = self.pattern(syntax.field("name"), syntax, Binding::Var);
                let value = self.function(syntax);
                let declaration = self.push(Node::Assign { target, value }, span);
                return self.hoist(declaration);
            }
            "class_declaration" | "abstract_class_declaration" => {
                let target = self.pattern(syntax.field("name"), syntax, Binding::Let);
                Node::Assign { target, value: self.class(syntax) }
            }
            "return_statement" => {
                let value = syntax.first().map(|value| self.lower(value));
                if let Some(function) = self.functions.last_mut() {
                    function.returns_value |= value.is_some();
                }
                Node::Return(value)
            }
            "throw_statement" => Node::Throw(self.or_unknown(syntax.first(), syntax)),
            "break_statement" => Node::Break,
            "continue_statement" => Node::Continue,
            "if_statement" => self.conditional(syntax),
            "labeled_statement" | "class_static_block" => return self.field(syntax, "body"),
            "while_statement" => {
                Node::Loop { test: self.optional(syntax, "condition"), body: self.field(syntax, "body"), update: None }
            }
            "do_statement" => {
                let (body, test) = (self.field(syntax, "body"), self.field(syntax, "condition"));
                let again = self.unknown(span);
                Node::Loop { test: Some(again), body, update: Some(test) }
            }
            "for_statement" => return self.counted_loop(syntax),
            "for_in_statement" => self.each(syntax),
            "switch_statement" => self.switch(syntax),
            "try_statement" => {
                let body = self.field(syntax, "body");
                Node::Try {
                    body,
                    handler: self.optional(syntax, "handler"),
                    finalizer: self.optional(syntax, "finalizer"),
                }
            }
            "catch_clause" => {
                self.open_block();
                let target = self.pattern(syntax.field("parameter"), syntax, Binding::Let);
                let value = self.unknown(span);
                let parts = [self.push(Node::Assign { target, value }, span), self.field(syntax, "body")];
                self.close_block();
                return self.block(&parts, span);
            }
            "import_statement" => return self.import(syntax),
            "export_statement" => return self.export(syntax),
            "import_alias" => {
                let target = self.pattern(syntax.first(), syntax, Binding::Let);
                Node::Assign { target, value: self.or_unknown(syntax.children().nth(1), syntax) }
            }
            "enum_declaration" => self.enumeration(syntax),
            "internal_module" | "module" => return self.open_typescript_namespace(syntax),
            "jsx_opening_element" | "jsx_self_closing_element" => {
                // A tag in lower case is HTML's, and no variable.
                let is_html =
                    |part: &Syntax| part.kind() == "identifier" && !part.text().starts_with(char::is_uppercase);
                let parts: Vec<_> =
                    syntax.children().filter(|part| !is_html(part)).map(|part| self.lower(part)).collect();
                Node::Opaque(self.list(&parts))
            }
            // After a bare `&`, the grammar takes the words of the text for variables.
            "jsx_element" => {
                let parts: Vec<_> =
                    syntax.children().filter(|part| part.kind() != "ERROR").map(|part| self.lower(part)).collect();
                Node::Opaque(self.list(&parts))
            }
            kind => {
                self.script.code.has_dynamic_scope |= kind == "with_statement";
                Node::Opaque(self.children(syntax))
            }
        };
        self.push(node, span)
    }

    fn declarators(&mut self, syntax: Syntax, binding: Binding) -> NodeId {
        let mut assignments = Vec::new();
        for declarator in syntax.children() {
            if declarator.kind() != "variable_declarator" {
                assignments.push(self.lower(declarator));
                continue;
            }
            let target = self.pattern(declarator.field("name"), declarator, binding);
            if let Some(value) = self.optional(declarator, "value") {
                if let Some(mark) = declarator.mark() {
                    self.apply_mark(value, mark);
                }
                assignments.push(self.push(Node::Assign { target, value }, declarator.span()));
            }
        }
        match assignments[..] {
            [only] => only,
            _ => self.block(&assignments, syntax.span()),
        }
    }

    fn counted_loop(&mut self, syntax: Syntax) -> NodeId {
        self.open_block();
        let start = self.field(syntax, "initializer");
        let test =
            syntax.field("condition").filter(|test| test.kind() != "empty_statement").map(|test| self.lower(test));
        let (update, body) = (self.optional(syntax, "increment"), self.field(syntax, "body"));
        let rounds = self.push(Node::Loop { test, body, update }, syntax.span());
        self.close_block();
        self.block(&[start, rounds], syntax.span())
    }

    fn each(&mut self, syntax: Syntax) -> Node {
        let subject = self.field(syntax, "right");
        let scope = self.open_scope(false);
        let binding = match syntax.field("kind").map(Syntax::kind) {
            Some("var") => Binding::Var,
            Some(_) => Binding::Let,
            None => Binding::Assign,
        };
        let (target, body) = (self.pattern(syntax.field("left"), syntax, binding), self.field(syntax, "body"));
        self.close_block();
        Node::Each { target, subject, body, scope, keys: syntax.operator() == "in" }
    }

    fn switch(&mut self, syntax: Syntax) -> Node {
        let subject = self.field(syntax, "value");
        self.open_block();
        let mut cases = Vec::new();
        for case in syntax.field("body").iter().flat_map(|body| body.children()) {
            let statements = self.statements(case);
            cases.push(self.block(&statements, case.span()));
        }
        self.close_block();
        Node::Switch { subject, cases: self.list(&cases) }
    }

    fn enumeration(&mut self, syntax: Syntax) -> Node {
        let target = self.pattern(syntax.field("name"), syntax, Binding::Let);
        let mut members = Vec::new();
        for member in syntax.field("body").iter().flat_map(|body| body.children()) {
            let (key, value) = (self.lower(member.field("name").unwrap_or(member)), self.field(member, "value"));
            let property = Node::Property { key, value, kind: PropertyKind::Value, is_static: false };
            members.push(self.push(property, member.span()));
        }
        let members = self.list(&members);
        Node::Assign { target, value: self.push(Node::Object(members), syntax.span()) }
    }
}
