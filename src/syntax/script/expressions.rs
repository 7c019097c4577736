//! Lowers expressions and patterns.

use super::builder::{Binding, Builder};
use super::ir::{List, Node, NodeId, Operator, PropertyKind};
use super::tree::Syntax;
use super::{functions, literals};
use crate::intern::intern;
use crate::workspace::Span;

impl Builder {
    /// Lowers any node.
    pub fn lower(&mut self, syntax: Syntax) -> NodeId {
        let id = crate::stack::with_room(|| self.expression(syntax));
        if let Some(mark) = syntax.mark() {
            self.apply_mark(id, mark);
        }
        id
    }

    /// Lowers a child that a syntax error may have taken away.
    pub fn or_unknown(&mut self, child: Option<Syntax>, parent: Syntax) -> NodeId {
        match child {
            Some(child) => self.lower(child),
            None => self.unknown(parent.span()),
        }
    }

    pub fn field(&mut self, parent: Syntax, name: &str) -> NodeId {
        self.or_unknown(parent.field(name), parent)
    }

    pub fn optional(&mut self, parent: Syntax, name: &str) -> Option<NodeId> {
        parent.field(name).map(|child| self.lower(child))
    }

    pub fn children(&mut self, parent: Syntax) -> List {
        let items: Vec<_> = parent.children().map(|child| self.lower(child)).collect();
        self.list(&items)
    }

    /// The items of an array or an array pattern, with `undefined` for each hole.
    fn items(&mut self, array: Syntax, lower: impl Fn(&mut Self, Syntax) -> NodeId) -> List {
        let mut items = Vec::new();
        let mut is_due = true;
        for child in array.all_children() {
            match child.kind() {
                "," if is_due => items.push(self.push(Node::Undefined, child.span())),
                "," => is_due = true,
                "[" | "]" => {}
                _ => {
                    items.push(lower(self, child));
                    is_due = false;
                }
            }
        }
        self.list(&items)
    }

    fn expression(&mut self, syntax: Syntax) -> NodeId {
        let span = syntax.span();
        let node = match syntax.kind() {
            "identifier" | "shorthand_property_identifier" => return self.reference(syntax.text(), span),
            "property_identifier" | "private_property_identifier" => Node::Key(intern(syntax.text())),
            "string" => literals::string(literals::unquote(syntax.text())),
            "template_string" => self.template(syntax),
            "number" => syntax.text().parse().map_or(Node::Opaque(List::default()), Node::Number),
            "regex" if syntax.text().len() < 300 => Node::Regex(syntax.text().into()),
            "true" => Node::Bool(true),
            "false" => Node::Bool(false),
            "null" => Node::Null,
            "undefined" => Node::Undefined,
            "this" => Node::This,
            "super" => Node::Super,
            "import" => Node::Global("import".into()),
            "array" => Node::Array(self.items(syntax, |builder, item| builder.lower(item))),
            "object" => Node::Object(self.children(syntax).map_shorthands(self)),
            "pair" => {
                let (key, value) = (self.field(syntax, "key"), self.field(syntax, "value"));
                Node::Property { key, value, kind: PropertyKind::Value, is_static: false }
            }
            "spread_element" => Node::Spread(self.or_unknown(syntax.first(), syntax)),
            "member_expression" | "nested_identifier" => {
                Node::Member { object: self.field(syntax, "object"), key: self.field(syntax, "property") }
            }
            "subscript_expression" => {
                Node::Member { object: self.field(syntax, "object"), key: self.field(syntax, "index") }
            }
            "call_expression" => return self.call(syntax),
            "new_expression" => Node::New { callee: self.field(syntax, "constructor"), args: self.arguments(syntax) },
            "assignment_expression" => {
                let target = self.pattern(syntax.field("left"), syntax, Binding::Assign);
                Node::Assign { target, value: self.field(syntax, "right") }
            }
            "augmented_assignment_expression" => {
                let (target, right) = (self.field(syntax, "left"), self.field(syntax, "right"));
                let value = self.operation(syntax.operator().trim_end_matches('='), target, right, span);
                Node::Assign { target, value }
            }
            "update_expression" => return self.update(syntax),
            "binary_expression" => return self.binary(syntax),
            "unary_expression" => self.unary(syntax),
            "ternary_expression" => self.conditional(syntax),
            "sequence_expression" => Node::Block(self.children(syntax)),
            "parenthesized_expression"
            | "expression_statement"
            | "computed_property_name"
            | "as_expression"
            | "satisfies_expression"
            | "non_null_expression"
            | "type_assertion"
            | "await_expression"
            | "else_clause"
            | "instantiation_expression"
            | "template_substitution"
            | "finally_clause" => {
                return self.or_unknown(syntax.first(), syntax);
            }
            "function_expression" | "generator_function" | "arrow_function" => return self.function(syntax),
            "class" => return self.class(syntax),
            "method_definition" | "field_definition" | "public_field_definition" => return self.class_member(syntax),
            _ => return self.statement(syntax),
        };
        self.push(node, span)
    }

    pub fn conditional(&mut self, syntax: Syntax) -> Node {
        let (test, then) = (self.field(syntax, "condition"), self.field(syntax, "consequence"));
        Node::If { test, then, otherwise: self.optional(syntax, "alternative") }
    }

    fn arguments(&mut self, call: Syntax) -> List {
        match call.field("arguments") {
            Some(arguments) if arguments.kind() == "arguments" => self.children(arguments),
            Some(tagged_template) => {
                let template = self.lower(tagged_template);
                self.list(&[template])
            }
            None => List::default(),
        }
    }

    fn call(&mut self, syntax: Syntax) -> NodeId {
        let (callee, args) = (self.field(syntax, "function"), self.arguments(syntax));
        if let (Node::Global(name), &[wrapped]) = (self.script[callee], &self.script[args])
            && let Some(mark) = functions::mark_named(&name)
        {
            self.apply_mark(wrapped, mark);
            return wrapped;
        }
        self.push(Node::Call { callee, args }, syntax.span())
    }

    fn template(&mut self, syntax: Syntax) -> Node {
        let (whole, text) = (syntax.span(), syntax.text());
        if !syntax.has("template_substitution") {
            return literals::string(literals::unquote(text));
        }
        let (mut parts, mut start) = (Vec::new(), whole.start + 1);
        let substitutions = syntax.children().filter(|child| child.kind() == "template_substitution");
        for substitution in substitutions.map(Some).chain([None]) {
            let end = substitution.map_or(whole.end - 1, |substitution| substitution.span().start).max(start);
            let raw = text.get((start - whole.start) as usize..(end - whole.start) as usize).unwrap_or_default();
            parts.push(self.push(literals::string(raw), Span { start, end }));
            if let Some(substitution) = substitution {
                parts.push(self.lower(substitution));
                start = substitution.span().end;
            }
        }
        Node::Concat(self.list(&parts))
    }

    fn binary(&mut self, syntax: Syntax) -> NodeId {
        if syntax.operator() != "+" {
            let (left, right) = (self.field(syntax, "left"), self.field(syntax, "right"));
            return self.operation(syntax.operator(), left, right, syntax.span());
        }
        let (mut operands, mut rest) = (Vec::new(), Some(syntax));
        while let Some(sum) = rest.filter(|sum| sum.kind() == "binary_expression" && sum.operator() == "+") {
            operands.push(sum.field("right"));
            rest = sum.field("left");
        }
        operands.push(rest);
        let parts: Vec<_> = operands.into_iter().rev().map(|operand| self.or_unknown(operand, syntax)).collect();
        let list = self.list(&parts);
        self.push(Node::Concat(list), syntax.span())
    }

    fn operation(&mut self, operator: &str, left: NodeId, right: NodeId, span: Span) -> NodeId {
        let op = match operator {
            "&&" => Operator::And,
            "||" => Operator::Or,
            "??" => Operator::Coalesce,
            "==" => Operator::Equal,
            "!=" => Operator::NotEqual,
            "===" => Operator::StrictEqual,
            "!==" => Operator::StrictNotEqual,
            "<" => Operator::Less,
            "<=" => Operator::LessOrEqual,
            ">" => Operator::Greater,
            ">=" => Operator::GreaterOrEqual,
            "-" => Operator::Subtract,
            _ => {
                let operands = self.list(&[left, right]);
                return self.push(if operator == "+" { Node::Concat(operands) } else { Node::Opaque(operands) }, span);
            }
        };
        self.push(Node::Binary { op, left, right }, span)
    }

    fn unary(&mut self, syntax: Syntax) -> Node {
        let operand = self.field(syntax, "argument");
        match (syntax.operator(), self.script[operand]) {
            ("!", _) => Node::Not(operand),
            ("typeof", _) => Node::TypeOf(operand),
            ("-", Node::Number(number)) => Node::Number(-number),
            ("void", _) => {
                let undefined = self.push(Node::Undefined, syntax.span());
                Node::Block(self.list(&[operand, undefined]))
            }
            _ => Node::Opaque(self.list(&[operand])),
        }
    }

    fn update(&mut self, syntax: Syntax) -> NodeId {
        let (span, target) = (syntax.span(), self.field(syntax, "argument"));
        let step = if syntax.operator() == "++" { 1 } else { -1 };
        let back = self.push(Node::Number(-step), span);
        let value = self.operation("-", target, back, span);
        let assignment = self.push(Node::Assign { target, value }, span);
        if syntax.text().starts_with(['+', '-']) {
            return assignment;
        }
        let forth = self.push(Node::Number(step), span);
        self.operation("-", assignment, forth, span)
    }

    pub fn pattern(&mut self, syntax: Option<Syntax>, parent: Syntax, binding: Binding) -> NodeId {
        let Some(syntax) = syntax else { return self.unknown(parent.span()) };
        let inner = |builder: &mut Self, child: Option<Syntax>| {
            crate::stack::with_room(|| builder.pattern(child, syntax, binding))
        };
        let node = match syntax.kind() {
            "identifier" | "shorthand_property_identifier_pattern" | "type_identifier" | "undefined" => {
                return self.bind(syntax.text(), syntax.span(), binding);
            }
            "assignment_pattern" | "object_assignment_pattern" => {
                Node::Default { target: inner(self, syntax.field("left")), value: self.field(syntax, "right") }
            }
            "rest_pattern" => Node::Spread(inner(self, syntax.first())),
            "pair_pattern" => {
                let (key, value) = (self.field(syntax, "key"), inner(self, syntax.field("value")));
                Node::Property { key, value, kind: PropertyKind::Value, is_static: false }
            }
            "array_pattern" => Node::Array(self.items(syntax, |builder, item| inner(builder, Some(item)))),
            "object_pattern" => {
                let items: Vec<_> = syntax.children().map(|child| inner(self, Some(child))).collect();
                Node::Object(self.list(&items).map_shorthands(self))
            }
            _ => return self.lower(syntax),
        };
        self.push(node, syntax.span())
    }
}

impl List {
    /// Turns each `a` of `{ a }` into `a: a`.
    fn map_shorthands(self, builder: &mut Builder) -> Self {
        for index in self.start as usize..(self.start + self.len) as usize {
            let value = builder.script.code.lists[index];
            let identifier = match builder.script[value] {
                Node::Default { target, .. } => target,
                _ => value,
            };
            let name = match builder.script[identifier] {
                Node::Global(name) => name,
                Node::Var(var) => builder.script[var].name,
                _ => continue,
            };
            let span = builder.script.span(identifier);
            let key = builder.push(Node::Key(name), span);
            let property = Node::Property { key, value, kind: PropertyKind::Value, is_static: false };
            builder.script.code.lists[index] = builder.push(property, span);
        }
        self
    }
}
