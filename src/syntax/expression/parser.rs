//! Recursive descent over AngularJS's grammar. It notes the first fault as `$parse` would meet it, and reads on.

use super::fault::Fault;
use super::lexer::{Kind, Token, lex};
use super::{Expression, Form, Grammar, Iteration};
use crate::intern::intern;
use crate::syntax::script::{List, Operator, PropertyKind, string_node};
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::Span;

const MAX_DEPTH: u32 = 100;

pub fn parse(text: &str, span: Span, tree: &mut Script) -> Expression {
    let first = tree.code.nodes.len() as u32;
    let mut parser = Parser::new(text, span, Grammar { has_wide_names: true, ..Grammar::NEWEST }, true, tree);
    let (form, iteration, mut parts) = parser.loop_or_statements();
    while parser.next < parser.tokens.len() {
        let before = parser.next;
        parser.fail_at_next("is an unexpected token");
        parts.extend(parser.statements());
        parser.next = parser.next.max(before + 1);
    }
    let is_valid = parser.fault.is_none();
    let value = match parts[..] {
        [only] => only,
        _ => {
            let parts = tree.add_list(&parts);
            tree.add_node(Node::Block(parts), span)
        }
    };
    Expression { form, nodes: first..tree.code.nodes.len() as u32, value, iteration, is_valid }
}

pub fn first_fault(text: &str, grammar: Grammar) -> Option<Fault> {
    let mut tree = Script::default();
    let mut parser = Parser::new(text, Span::new(0, text.len()), grammar, false, &mut tree);
    parser.statements();
    if parser.peek().is_some() {
        parser.fail_at_next("is an unexpected token");
    }
    parser.fault
}

struct Parser<'a> {
    text: &'a str,
    end: u32,
    /// The `x` of 1.x. Version 1.2 takes any token for a key or a filter's name, and an operator for an operand.
    minor: u32,
    tokens: Vec<Token>,
    next: usize,
    depth: u32,
    tree: &'a mut Script,
    fault: Option<Fault>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, span: Span, grammar: Grammar, has_references: bool, tree: &'a mut Script) -> Self {
        let tokens = lex(text, span, grammar, has_references);
        // AngularJS makes all tokens before it parses any.
        let invalid = tokens.iter().find(|token| matches!(token.kind, Kind::Invalid(_)));
        let fault = invalid.map(|&token| Fault::Token(Some(token), ""));
        Self { text, end: span.end, minor: grammar.minor, tokens, next: 0, depth: 0, tree, fault }
    }

    fn peek(&self) -> Option<Token> {
        self.tokens.get(self.next).copied()
    }

    /// A sign or a name, so many tokens ahead.
    fn word(&self, ahead: usize) -> &'a str {
        match self.tokens.get(self.next + ahead) {
            Some(Token { kind: Kind::Mark(sign) | Kind::Operator(sign), .. }) => sign,
            Some(Token { kind: Kind::Name, span }) => &self.text[span.range()],
            _ => "",
        }
    }

    /// Takes these words if they all come next.
    fn take(&mut self, words: &[&str]) -> bool {
        let is_there = words.iter().enumerate().all(|(ahead, word)| self.word(ahead) == *word);
        self.next += if is_there { words.len() } else { 0 };
        is_there
    }

    fn fail(&mut self, fault: Fault) {
        self.fault.get_or_insert(fault);
    }

    fn fail_at_next(&mut self, fault: &'static str) {
        self.fail(Fault::Token(self.peek(), fault));
    }

    fn expect(&mut self, mark: &'static str) {
        if !self.take(&[mark]) {
            self.fail(self.peek().map_or(Fault::End, |token| Fault::Expecting(token, mark)));
        }
    }

    fn before(&mut self, mark: &'static str, parse: fn(&mut Self) -> NodeId) -> NodeId {
        let node = parse(self);
        self.expect(mark);
        node
    }

    fn start(&self) -> u32 {
        self.peek().map_or(self.end, |token| token.span.start)
    }

    /// Adds a node that reaches from `start` to the last token taken.
    fn add(&mut self, node: Node, start: u32) -> NodeId {
        let end = self.next.checked_sub(1).map_or(start, |last| self.tokens[last].span.end);
        self.tree.add_node(node, Span { start, end: end.max(start) })
    }

    fn loop_or_statements(&mut self) -> (Form, Option<Iteration>, Vec<NodeId>) {
        let is_pair = self.word(0) == "(" && self.word(2) == "," && self.word(5) == "in";
        let is_repeat = is_pair || self.peek().is_some_and(|it| it.kind == Kind::Name) && self.word(1) == "in";
        let mut parts = Vec::new();
        if !is_repeat {
            self.take(&[":", ":"]);
            parts = self.statements();
            let plain = parts.len();
            for clause in [&["as"][..], &["group", "by"], &["disable", "when"]] {
                parts.extend(self.take(clause).then(|| self.clause()));
            }
            if !self.take(&["for"]) {
                self.fault = self.fault.or((parts.len() > plain).then_some(Fault::End));
                return (Form::Plain, None, parts);
            }
        }
        let key = self.take(&["("]).then(|| self.before(",", Self::name));
        let item = if key.is_some() { self.before(")", Self::name) } else { self.name() };
        self.expect("in");
        let collection = self.clause();
        let alias = (is_repeat && self.take(&["as"])).then(|| self.name());
        parts.extend(self.take(&["track", "by"]).then(|| self.clause()));
        (if is_repeat { Form::Repeat } else { Form::Options }, Some(Iteration { key, item, collection, alias }), parts)
    }

    fn clause(&mut self) -> NodeId {
        self.take(&[":", ":"]);
        self.filter_chain()
    }

    fn statements(&mut self) -> Vec<NodeId> {
        let mut statements = Vec::new();
        loop {
            if self.peek().is_some() && !matches!(self.word(0), "}" | ")" | ";" | "]") {
                statements.push(self.filter_chain());
            }
            if !self.take(&[";"]) {
                return statements;
            }
        }
    }

    fn filter_chain(&mut self) -> NodeId {
        let (start, mut value) = (self.start(), self.expression());
        while self.take(&["|"]) {
            let (callee, mut args) = (self.name(), vec![value]);
            while self.take(&[":"]) {
                args.push(self.expression());
            }
            let args = self.tree.add_list(&args);
            value = self.add(Node::Call { callee, args }, start);
        }
        value
    }

    fn expression(&mut self) -> NodeId {
        let (start, target) = (self.start(), self.ternary());
        if !self.take(&["="]) {
            return target;
        }
        let is_assignable = match self.tree[target] {
            Node::Global(name) => name != "$locals" || self.minor < 5,
            Node::This => self.minor < 3,
            node => matches!(node, Node::Member { .. }),
        };
        if !is_assignable {
            self.fail(Fault::NotAssignable);
        }
        let value = self.nested(if self.minor < 4 { Self::ternary } else { Self::expression });
        self.add(Node::Assign { target, value }, start)
    }

    /// Every cycle of the grammar passes through here.
    fn nested(&mut self, parse: fn(&mut Self) -> NodeId) -> NodeId {
        if self.depth == MAX_DEPTH {
            self.fail(Fault::TooDeep);
            self.next = self.tokens.len();
            return self.add(Node::Undefined, self.end);
        }
        self.depth += 1;
        let node = parse(self);
        self.depth -= 1;
        node
    }

    fn ternary(&mut self) -> NodeId {
        let (start, test) = (self.start(), self.binary(0));
        if !self.take(&["?"]) {
            return test;
        }
        let then = self.nested(Self::expression);
        self.expect(":");
        let otherwise = Some(self.nested(Self::expression));
        self.add(Node::If { test, then, otherwise }, start)
    }

    /// Takes the operators that bind more tightly than `outer`.
    fn binary(&mut self, outer: u8) -> NodeId {
        let (start, mut left) = (self.start(), self.unary());
        loop {
            let (strength, op) = match self.word(0) {
                "||" => (1, Some(Operator::Or)),
                "&&" => (2, Some(Operator::And)),
                "==" | "!=" | "===" | "!==" | "<" | ">" | "<=" | ">=" => (3, Some(Operator::Other)),
                "+" => (4, None),
                "-" => (4, Some(Operator::Subtract)),
                "*" | "/" | "%" => (5, Some(Operator::Other)),
                _ => return left,
            };
            if strength <= outer {
                return left;
            }
            self.next += 1;
            let right = self.binary(strength);
            let node = match op {
                Some(op) => Node::Binary { op, left, right },
                None => Node::Concat(self.tree.add_list(&[left, right])),
            };
            left = self.add(node, start);
        }
    }

    /// A sign gives a plain value as `!` does, and the tree does not tell them apart.
    fn unary(&mut self) -> NodeId {
        let (start, first) = (self.start(), self.next);
        while self.take(&["-"]) || self.take(&["!"]) || self.minor >= 4 && self.take(&["+"]) {}
        let is_bare = self.next == first;
        self.take(&["+"]);
        let operand = self.nested(Self::postfix);
        if is_bare { operand } else { self.add(Node::Not(operand), start) }
    }

    fn postfix(&mut self) -> NodeId {
        let (start, mut object) = (self.start(), self.primary());
        loop {
            let node = if self.take(&["("]) {
                let args = self.arguments();
                Node::Call { callee: object, args: self.tree.add_list(&args) }
            } else if self.take(&["["]) {
                Node::Member { object, key: self.before("]", Self::expression) }
            } else if self.take(&["."]) {
                Node::Member { object, key: self.name() }
            } else {
                return object;
            };
            object = self.add(node, start);
        }
    }

    fn primary(&mut self) -> NodeId {
        let (start, word) = (self.start(), self.word(0));
        let kind = self.peek().map(|token| token.kind);
        let is_operand = match kind {
            Some(Kind::Mark(mark)) => matches!(mark, "(" | "[" | "{"),
            Some(Kind::Operator(_)) => self.minor < 3,
            kind => kind.is_some(),
        };
        if !is_operand {
            self.fail_at_next("not a primary expression");
            return self.add(Node::Undefined, start);
        }
        self.next += 1;
        let node = match (kind, word) {
            (Some(Kind::String(span)), _) => return self.tree.add_node(string_node(&self.text[span.range()]), span),
            (_, "(") => return self.before(")", Self::filter_chain),
            (_, "[") => Node::Array(self.list("]", Self::expression)),
            (_, "{") => Node::Object(self.list("}", Self::property)),
            (_, "true" | "false") => Node::Bool(word == "true"),
            (_, "null") => Node::Null,
            (_, "this") => Node::This,
            (Some(Kind::Name), _) if word != "undefined" => Node::Global(intern(word)),
            (Some(Kind::Number), _) => {
                Node::Number(self.text[self.tokens[self.next - 1].span.range()].parse().unwrap_or_default())
            }
            _ => Node::Undefined,
        };
        self.add(node, start)
    }

    fn name(&mut self) -> NodeId {
        let (start, mut name) = (self.start(), self.word(0));
        match self.peek() {
            Some(token) if token.kind == Kind::Name || self.minor < 4 => self.next += 1,
            Some(_) => {
                self.fail_at_next("is not a valid identifier");
                name = "";
            }
            None if self.minor < 3 => {}
            None => self.fail(Fault::End),
        }
        self.add(Node::Key(intern(name)), start)
    }

    fn arguments(&mut self) -> Vec<NodeId> {
        let (mut args, mut has_more) = (Vec::new(), self.peek().is_some() && self.word(0) != ")");
        while has_more {
            args.push(if self.minor < 5 { self.expression() } else { self.filter_chain() });
            has_more = self.take(&[","]);
        }
        self.expect(")");
        args
    }

    fn list(&mut self, closer: &'static str, item: fn(&mut Self) -> NodeId) -> List {
        let (mut items, mut has_more) = (Vec::new(), self.peek().is_some());
        while has_more && self.word(0) != closer {
            items.push(item(self));
            has_more = self.take(&[","]);
        }
        self.expect(closer);
        self.tree.add_list(&items)
    }

    fn property(&mut self) -> NodeId {
        let (start, has_short_forms) = (self.start(), self.minor >= 5);
        let (key, is_shorthand) = match self.peek().map(|token| token.kind) {
            Some(Kind::Name) => (self.name(), has_short_forms && self.word(0) != ":"),
            Some(Kind::Number | Kind::String(_)) => (self.primary(), false),
            Some(_) if self.minor < 3 => (self.name(), false),
            _ if has_short_forms && self.take(&["["]) => (self.before("]", Self::expression), false),
            _ => {
                self.fail_at_next("invalid key");
                (self.add(Node::Undefined, start), false)
            }
        };
        let value = match self.tree.key(key) {
            Some(name) if is_shorthand => self.add(Node::Global(name), start),
            _ => {
                self.expect(":");
                self.expression()
            }
        };
        self.add(Node::Property { key, value, kind: PropertyKind::Value, is_static: false }, start)
    }
}
