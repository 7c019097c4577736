//! Accepts what `$parse` accepts, and otherwise fails in its words. `parser.rs` is the one that recovers.

use super::strict_lexer::{Kind, Token, lex};

/// What `$parse` throws. It is empty where the text nests too deeply to judge.
type Parsed<T = ()> = Result<T, String>;

const MAX_DEPTH: u32 = 200;

/// The language of one version of AngularJS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grammar {
    /// The `x` of 1.x.
    pub minor: u32,
    /// ngParseExt or `setIdentifierFns` lets names hold other letters than ASCII's.
    pub has_wide_names: bool,
}

impl Grammar {
    pub const NEWEST: Self = Self { minor: 8, has_wide_names: false };

    /// The message that `$parse` throws for this text, whose character references are decoded.
    pub fn error_in(self, text: &str) -> Option<String> {
        let text = text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\u{feff}');
        let text = text.strip_prefix("::").filter(|_| self.minor >= 3).unwrap_or(text);
        let parse = |tokens| Parser { text, grammar: self, tokens, next: 0, depth: 0 }.program();
        lex(text, self).and_then(parse).err().filter(|message| !message.is_empty())
    }
}

struct Parser<'a> {
    text: &'a str,
    grammar: Grammar,
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: u32,
}

impl<'a> Parser<'a> {
    /// 1.2 takes any token for a key or a filter's name, and an operator for an operand.
    fn is_lax(&self) -> bool {
        self.grammar.minor < 3
    }

    fn peek(&self) -> Option<Token<'a>> {
        self.tokens.get(self.next).copied()
    }

    fn is_at(&self, texts: &[&str]) -> bool {
        self.peek().is_some_and(|token| texts.contains(&token.text))
    }

    fn take(&mut self, texts: &[&str]) -> bool {
        let is_there = self.is_at(texts);
        self.next += usize::from(is_there);
        is_there
    }

    fn take_any(&mut self) -> Parsed<Token<'a>> {
        let token = self.peek().ok_or_else(|| format!("Unexpected end of expression: {}", self.text))?;
        self.next += 1;
        Ok(token)
    }

    fn expect(&mut self, text: &str) -> Parsed {
        match self.take_any()? {
            token if token.text == text => Ok(()),
            token => Err(self.error(token, &format!("is unexpected, expecting [{text}]"))),
        }
    }

    fn error(&self, token: Token, fault: &str) -> String {
        let (before, rest) = self.text.split_at(token.start);
        let column = before.encode_utf16().count() + 1;
        let shown = if token.kind == Kind::Number { token.text.to_lowercase() } else { token.text.to_owned() };
        format!(
            "Syntax Error: Token '{shown}' {fault} at column {column} of the expression [{}] starting at [{rest}].",
            self.text
        )
    }

    fn program(mut self) -> Parsed {
        loop {
            if self.peek().is_some() && !self.is_at(&["}", ")", ";", "]"]) {
                self.filter_chain()?;
            }
            if !self.take(&[";"]) {
                return self.peek().map_or(Ok(()), |token| Err(self.error(token, "is an unexpected token")));
            }
        }
    }

    /// This and the parts below tell whether they can be assigned to.
    fn filter_chain(&mut self) -> Parsed<bool> {
        let mut is_assignable = self.expression()?;
        while self.take(&["|"]) {
            self.name(self.grammar.minor < 4)?;
            while self.take(&[":"]) {
                self.expression()?;
            }
            is_assignable = false;
        }
        Ok(is_assignable)
    }

    /// Every cycle of the grammar passes through here.
    fn expression(&mut self) -> Parsed<bool> {
        if self.depth == MAX_DEPTH {
            return Err(String::new());
        }
        self.depth += 1;
        let mut is_assignable = self.ternary()?;
        if self.take(&["="]) {
            if !is_assignable {
                return Err("Trying to assign a value to a non l-value".to_owned());
            }
            if self.grammar.minor < 4 { self.ternary() } else { self.expression() }?;
            is_assignable = false;
        }
        self.depth -= 1;
        Ok(is_assignable)
    }

    /// Precedence decides nothing about validity.
    fn ternary(&mut self) -> Parsed<bool> {
        const BINARY: [&str; 15] =
            ["||", "&&", "==", "!=", "===", "!==", "<", ">", "<=", ">=", "+", "-", "*", "/", "%"];
        let mut is_assignable = self.unary()?;
        while self.take(&BINARY) {
            self.unary()?;
            is_assignable = false;
        }
        if self.take(&["?"]) {
            self.expression()?;
            self.expect(":")?;
            self.expression()?;
            is_assignable = false;
        }
        Ok(is_assignable)
    }

    fn unary(&mut self) -> Parsed<bool> {
        let start = self.next;
        let is_plus_special = self.grammar.minor < 4;
        while self.take(&["-", "!"]) || !is_plus_special && self.take(&["+"]) {}
        let is_bare = self.next == start;
        self.take(&["+"]);
        Ok(self.postfix()? && is_bare)
    }

    fn postfix(&mut self) -> Parsed<bool> {
        let mut is_assignable = self.primary()?;
        loop {
            is_assignable = if self.take(&["("]) {
                self.arguments()?;
                false
            } else if self.take(&["["]) {
                self.expression()?;
                self.expect("]")?;
                true
            } else if self.take(&["."]) {
                self.name(self.grammar.minor < 4)?;
                true
            } else {
                return Ok(is_assignable);
            };
        }
    }

    fn primary(&mut self) -> Parsed<bool> {
        let Some(token) = self.peek() else {
            // AngularJS words this one from a token that is not there.
            let text = self.text;
            return Err(format!(
                "Syntax Error: Token 'undefined' not a primary expression at column NaN of the expression [{text}] \
                 starting at [{text}]."
            ));
        };
        self.next += 1;
        match (token.kind, token.text) {
            (Kind::Mark, "(") => {
                let is_assignable = self.filter_chain()?;
                return self.expect(")").map(|()| is_assignable);
            }
            (Kind::Mark, "[") => self.list("]", |parser| parser.expression().map(drop))?,
            (Kind::Mark, "{") => self.list("}", Self::property)?,
            (Kind::Name, "true" | "false" | "null" | "undefined") | (Kind::Number | Kind::String, _) => {}
            (Kind::Name, "this") => return Ok(self.is_lax()),
            (Kind::Name, name) => return Ok(name != "$locals" || self.grammar.minor < 5),
            (Kind::Operator, _) if self.is_lax() => {}
            (Kind::Mark | Kind::Operator, _) => return Err(self.error(token, "not a primary expression")),
        }
        Ok(false)
    }

    fn name(&mut self, takes_any_token: bool) -> Parsed {
        if takes_any_token && self.is_lax() && self.peek().is_none() {
            return Ok(());
        }
        match self.take_any()? {
            token if token.kind == Kind::Name || takes_any_token => Ok(()),
            token => Err(self.error(token, "is not a valid identifier")),
        }
    }

    fn arguments(&mut self) -> Parsed {
        let mut has_more = self.take_any()?.text != ")";
        self.next -= 1;
        while has_more {
            if self.grammar.minor < 5 { self.expression() } else { self.filter_chain() }?;
            has_more = self.take(&[","]);
        }
        self.expect(")")
    }

    fn list(&mut self, closer: &str, item: fn(&mut Self) -> Parsed) -> Parsed {
        if self.peek().is_some() {
            while !self.is_at(&[closer]) {
                item(self)?;
                if !self.take(&[","]) {
                    break;
                }
            }
        }
        self.expect(closer)
    }

    fn property(&mut self) -> Parsed {
        let has_short_forms = self.grammar.minor >= 5;
        let Some(key) = self.peek() else {
            return self.primary().map(drop).map_err(|it| it.replacen("not a primary expression", "invalid key", 1));
        };
        self.next += 1;
        match key.kind {
            Kind::Name if has_short_forms && !self.is_at(&[":"]) => return Ok(()),
            Kind::Name | Kind::Number | Kind::String => {}
            _ if self.is_lax() => {}
            _ if has_short_forms && key.text == "[" => {
                self.expression()?;
                self.expect("]")?;
            }
            _ => return Err(self.error(key, "invalid key")),
        }
        self.expect(":")?;
        self.expression().map(drop)
    }
}
