//! Recursive descent over AngularJS's grammar. Nothing is evaluated, so binary operators need no precedence.

use super::lexer::{Kind, Token, lex};
use super::{Expression, Form, Role, StringValue, Word};
use crate::workspace::Span;

const MAX_DEPTH: u32 = 100;
const MAX_RESULTS: usize = 16;

pub fn parse(text: &str, span: Span) -> Expression {
    let found = Expression { is_valid: true, ..Expression::default() };
    let mut parser = Parser { text, tokens: lex(text, span), next: 0, end: span.end, depth: 0, found };
    parser.whole();
    parser.found
}

/// What is known of the value of a part.
enum Value {
    /// A variable or a property, by the index of its last word.
    Path(u32),
    /// `a[b]`.
    Indexed,
    Strings(Vec<StringValue>),
    Other,
}

impl Value {
    fn into_strings(self) -> Vec<StringValue> {
        match self {
            Value::Strings(strings) => strings,
            _ => Vec::new(),
        }
    }

    fn or(self, other: Value) -> Value {
        let mut strings = self.into_strings();
        strings.extend(other.into_strings());
        strings.truncate(MAX_RESULTS);
        Value::Strings(strings)
    }

    fn plus(self, right: Value) -> Value {
        let (mut left, mut right) = (self.into_strings(), right.into_strings());
        match (&mut left[..], &right[..]) {
            ([first], [last]) if last.is_whole => {
                first.ending.push_str(&last.ending);
                first.span = last.span;
                Value::Strings(left)
            }
            _ => {
                right.iter_mut().for_each(|string| string.is_whole = false);
                Value::Strings(right)
            }
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    next: usize,
    end: u32,
    depth: u32,
    found: Expression,
}

impl Parser<'_> {
    fn kind(&self, ahead: usize) -> Option<Kind> {
        self.tokens.get(self.next + ahead).map(|token| token.kind)
    }

    fn is_at(&self, mark: char) -> bool {
        self.kind(0) == Some(Kind::Mark(mark))
    }

    fn is_keyword(&self, ahead: usize, keyword: &str) -> bool {
        let token = self.tokens.get(self.next + ahead);
        token.is_some_and(|token| token.kind == Kind::Name && &self.text[token.span.range()] == keyword)
    }

    fn take(&mut self, mark: char) -> bool {
        let is_there = self.is_at(mark);
        self.next += usize::from(is_there);
        is_there
    }

    fn take_keywords(&mut self, keywords: &[&str]) -> bool {
        let is_there = keywords.iter().enumerate().all(|(ahead, keyword)| self.is_keyword(ahead, keyword));
        self.next += if is_there { keywords.len() } else { 0 };
        is_there
    }

    fn expect(&mut self, mark: char) {
        self.found.is_valid &= self.take(mark);
    }

    /// Records the next name, or an empty word where it is missing.
    fn word(&mut self, role: Role) -> u32 {
        let span = match self.tokens.get(self.next) {
            Some(token) if token.kind == Kind::Name => {
                self.next += 1;
                token.span
            }
            other => {
                self.found.is_valid = false;
                let at = other.map_or(self.end, |token| token.span.start);
                Span { start: at, end: at }
            }
        };
        self.found.words.push(Word { span, role });
        self.found.words.len() as u32 - 1
    }

    fn whole(&mut self) {
        let is_pair = self.is_at('(') && self.kind(2) == Some(Kind::Mark(',')) && self.is_keyword(5, "in");
        if is_pair || self.kind(0) == Some(Kind::Name) && self.is_keyword(1, "in") {
            self.found.form = Form::Repeat;
            self.iteration();
        } else {
            self.found.results = self.statements().into_strings();
            self.options();
        }
        while self.next < self.tokens.len() {
            self.found.is_valid = false;
            let before = self.next;
            self.statements();
            self.next = self.next.max(before + 1);
        }
    }

    fn options(&mut self) {
        for clause in [&["as"][..], &["group", "by"], &["disable", "when"]] {
            if self.take_keywords(clause) {
                self.found.form = Form::Options;
                self.clause();
            }
        }
        if self.take_keywords(&["for"]) {
            self.found.form = Form::Options;
            self.iteration();
        } else {
            self.found.is_valid &= self.found.form == Form::Plain;
        }
    }

    /// `item in items`, and the clauses after it.
    fn iteration(&mut self) {
        let is_pair = self.take('(');
        self.word(Role::Item);
        if is_pair {
            self.expect(',');
            self.word(Role::Item);
            self.expect(')');
        }
        self.found.is_valid &= self.take_keywords(&["in"]);
        let first = self.found.words.len();
        self.clause();
        for word in self.found.words[first..].iter_mut().filter(|word| word.role == Role::Variable) {
            word.role = Role::Collection;
        }
        if self.found.form == Form::Repeat && self.take_keywords(&["as"]) {
            self.word(Role::Alias);
        }
        if self.take_keywords(&["track", "by"]) {
            self.clause();
        }
    }

    fn take_one_time_mark(&mut self) {
        if self.is_at(':') && self.kind(1) == Some(Kind::Mark(':')) {
            self.next += 2;
        }
    }

    fn clause(&mut self) {
        self.take_one_time_mark();
        self.filter_chain();
    }

    fn statements(&mut self) -> Value {
        self.take_one_time_mark();
        let mut last = Value::Other;
        loop {
            if !matches!(self.kind(0), None | Some(Kind::Mark(';' | ')' | ']' | '}'))) {
                last = self.filter_chain();
            }
            if !self.take(';') {
                return last;
            }
        }
    }

    fn filter_chain(&mut self) -> Value {
        let mut value = self.expression();
        while self.take('|') {
            self.word(Role::Filter);
            while self.take(':') {
                self.expression();
            }
            value = Value::Other;
        }
        value
    }

    /// Every cycle of the grammar passes through here.
    fn expression(&mut self) -> Value {
        if self.depth == MAX_DEPTH {
            self.found.is_valid = false;
            self.next = self.tokens.len();
            return Value::Other;
        }
        self.depth += 1;
        let mut value = self.binary();
        if self.take('?') {
            let then = self.expression();
            self.expect(':');
            value = then.or(self.expression());
        } else if self.take('=') {
            match value {
                Value::Path(index) if self.found.words[index as usize].role == Role::Variable => {
                    let word = &mut self.found.words[index as usize];
                    word.role = Role::Assigned;
                    self.found.is_valid &= !matches!(&self.text[word.span.range()], "this" | "$locals");
                }
                Value::Path(_) | Value::Indexed => {}
                _ => self.found.is_valid = false,
            }
            value = self.expression().or(Value::Other);
        }
        self.depth -= 1;
        value
    }

    fn binary(&mut self) -> Value {
        let mut chosen: Option<Value> = None;
        let mut value = self.unary();
        while let Some(kind @ (Kind::Operator | Kind::Mark('+' | '-'))) = self.kind(0) {
            let operator = &self.text[self.tokens[self.next].span.range()];
            self.next += 1;
            let right = self.unary();
            value = match operator {
                _ if kind == Kind::Mark('+') => value.plus(right),
                "||" => {
                    chosen = Some(chosen.unwrap_or(Value::Other).or(value));
                    right
                }
                "&&" | "&amp;&amp;" => right.or(Value::Other),
                _ => Value::Other,
            };
        }
        match chosen {
            Some(chosen) => chosen.or(value),
            None => value,
        }
    }

    fn unary(&mut self) -> Value {
        let start = self.next;
        while self.take('!') || self.take('-') || self.take('+') {}
        let has_operator = self.next > start;
        let value = self.postfix();
        if has_operator { Value::Other } else { value }
    }

    fn postfix(&mut self) -> Value {
        let mut value = self.primary();
        loop {
            value = if self.take('.') {
                let object = if let Value::Path(index) = value { Some(index) } else { None };
                Value::Path(self.word(Role::Property(object)))
            } else if self.take('[') {
                self.expression();
                self.expect(']');
                Value::Indexed
            } else if self.take('(') {
                self.arguments();
                Value::Other
            } else {
                return value;
            };
        }
    }

    fn arguments(&mut self) {
        if !self.is_at(')') {
            self.filter_chain();
            while self.take(',') {
                self.filter_chain();
            }
        }
        self.expect(')');
    }

    fn primary(&mut self) -> Value {
        let Some(&Token { kind, span }) = self.tokens.get(self.next) else {
            self.found.is_valid = false;
            return Value::Other;
        };
        let text = &self.text[span.range()];
        if kind == Kind::Name && !matches!(text, "true" | "false" | "null" | "undefined") {
            return Value::Path(self.word(Role::Variable));
        }
        self.next += 1;
        match kind {
            Kind::Name | Kind::Number => {}
            Kind::String => return Value::Strings(vec![StringValue { span, ending: text.into(), is_whole: true }]),
            Kind::Mark('(') => {
                let value = self.filter_chain();
                self.expect(')');
                return value;
            }
            Kind::Mark('[') => self.list(']', |parser| _ = parser.expression()),
            Kind::Mark('{') => self.list('}', Self::property),
            Kind::OpenString | Kind::Invalid => self.found.is_valid = false,
            Kind::Mark(_) | Kind::Operator => {
                self.next -= 1;
                self.found.is_valid = false;
            }
        }
        Value::Other
    }

    fn list(&mut self, closer: char, item: fn(&mut Self)) {
        while !self.is_at(closer) {
            item(self);
            if !self.take(',') {
                break;
            }
        }
        self.expect(closer);
    }

    fn property(&mut self) {
        match self.kind(0) {
            Some(Kind::Name) if self.kind(1) != Some(Kind::Mark(':')) => {
                self.word(Role::Shorthand);
                return;
            }
            Some(Kind::Name | Kind::String | Kind::Number) => self.next += 1,
            _ => {
                self.expect('[');
                self.expression();
                self.expect(']');
            }
        }
        self.expect(':');
        self.expression();
    }
}
