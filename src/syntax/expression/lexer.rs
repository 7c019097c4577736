//! The tokens of an expression, as AngularJS sees them after the browser has decoded character references.

use super::is_name_character;
use crate::workspace::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    /// Its span has no quotes.
    String,
    /// A string that is not closed.
    OpenString,
    /// One of `( ) [ ] { } . , ; : ? | = ! + -`.
    Mark(char),
    /// Any binary operator but `+` and `-`.
    Operator,
    Invalid,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

struct Cursor<'a> {
    text: &'a str,
    at: usize,
}

impl Cursor<'_> {
    /// The next character and its length as written.
    fn peek(&self) -> Option<(char, usize)> {
        let rest = &self.text[self.at..];
        let letter = rest.chars().next()?;
        Some(character_reference(rest).unwrap_or((letter, letter.len_utf8())))
    }

    fn take_if(&mut self, is_wanted: impl Fn(char) -> bool) -> Option<char> {
        let (letter, length) = self.peek().filter(|(letter, _)| is_wanted(*letter))?;
        self.at += length;
        Some(letter)
    }

    fn take(&mut self, wanted: char) -> bool {
        self.take_if(|letter| letter == wanted).is_some()
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) {
        while self.take_if(&is_wanted).is_some() {}
    }

    fn string(&mut self, quote: char) -> Token {
        let start = self.at;
        loop {
            let span = Span::new(start, self.at);
            match self.take_if(|_| true) {
                None => return Token { kind: Kind::OpenString, span },
                Some(letter) if letter == quote => return Token { kind: Kind::String, span },
                Some('\\') => _ = self.take_if(|_| true),
                Some(_) => {}
            }
        }
    }

    fn number(&mut self) -> Kind {
        self.take_while(|letter| letter.is_ascii_digit() || letter == '.');
        let before_exponent = self.at;
        if self.take('e') || self.take('E') {
            self.take_if(|sign| sign == '+' || sign == '-');
            match self.take_if(|letter| letter.is_ascii_digit()) {
                Some(_) => self.take_while(|letter| letter.is_ascii_digit()),
                None => self.at = before_exponent,
            }
        }
        Kind::Number
    }
}

fn character_reference(text: &str) -> Option<(char, usize)> {
    const LONGEST: usize = 10;
    let rest = text.strip_prefix('&')?;
    let name = &rest[..rest.bytes().take(LONGEST).position(|byte| byte == b';')?];
    let letter = match name {
        "amp" => '&',
        "lt" => '<',
        "gt" => '>',
        "quot" => '"',
        "apos" => '\'',
        "nbsp" => ' ',
        _ => {
            let number = name.strip_prefix('#')?;
            let (digits, radix) = number.strip_prefix(['x', 'X']).map_or((number, 10), |digits| (digits, 16));
            char::from_u32(u32::from_str_radix(digits, radix).ok()?)?
        }
    };
    Some((letter, name.len() + "&;".len()))
}

pub fn lex(text: &str, span: Span) -> Vec<Token> {
    let mut cursor = Cursor { text: &text[..span.end as usize], at: span.start as usize };
    let mut tokens = Vec::new();
    loop {
        cursor.take_while(char::is_whitespace);
        let start = cursor.at;
        let Some(letter) = cursor.take_if(|_| true) else { return tokens };
        let kind = match letter {
            '"' | '\'' => {
                tokens.push(cursor.string(letter));
                continue;
            }
            '0'..='9' => cursor.number(),
            '.' if cursor.peek().is_some_and(|(next, _)| next.is_ascii_digit()) => cursor.number(),
            _ if is_name_character(letter) => {
                cursor.take_while(is_name_character);
                Kind::Name
            }
            '&' | '|' if cursor.take(letter) => Kind::Operator,
            '=' | '!' if cursor.take('=') => {
                cursor.take('=');
                Kind::Operator
            }
            '<' | '>' => {
                cursor.take('=');
                Kind::Operator
            }
            '*' | '/' | '%' => Kind::Operator,
            _ if "()[]{}.,;:?|=!+-".contains(letter) => Kind::Mark(letter),
            _ => Kind::Invalid,
        };
        tokens.push(Token { kind, span: Span::new(start, cursor.at) });
    }
}
