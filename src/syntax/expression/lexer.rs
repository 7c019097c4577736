//! The tokens that `$parse` makes of a text.

use super::Grammar;
use crate::workspace::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    /// The span of its content.
    String(Span),
    /// One of `( ) [ ] { } . , ; : ?`.
    Mark(&'static str),
    Operator(&'static str),
    Invalid(Flaw),
}

/// Why AngularJS's lexer throws. The numbers are offsets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Character,
    OpenString,
    UnicodeEscape(u32),
    Exponent(u32),
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

const MARKS: [&str; 11] = ["(", ")", "{", "}", "[", "]", ".", ",", ";", ":", "?"];
/// Longest first. Only 1.2 has the last two.
const OPERATORS: [&str; 20] =
    ["===", "!==", "==", "!=", "<=", ">=", "&&", "||", "+", "-", "*", "/", "%", "<", ">", "!", "=", "|", "^", "&"];

/// With `has_references`, the text is as HTML writes it, such as `a &amp;&amp; b`.
pub fn lex(text: &str, span: Span, grammar: Grammar, has_references: bool) -> Vec<Token> {
    let mut cursor = Cursor { text: &text[..span.end as usize], at: span.start as usize, has_references };
    let is_oldest = grammar.minor < 3;
    let starts_name = |letter: char| {
        letter.is_ascii_alphabetic() || "_$".contains(letter) || grammar.has_wide_names && !letter.is_ascii()
    };
    let mut tokens = Vec::new();
    loop {
        cursor.take_while(|letter| matches!(letter, ' ' | '\r' | '\t' | '\n' | '\u{b}' | '\u{a0}'));
        let (start, mut ahead) = (cursor.at, cursor);
        let Some(letter) = ahead.take_if(|_| true) else { return tokens };
        let kind = match letter {
            '"' | '\'' => cursor.string(letter),
            '0'..='9' => cursor.number(),
            '.' if ahead.is_at(|next| next.is_ascii_digit()) => cursor.number(),
            _ if starts_name(letter) => {
                cursor.take_while(|next| {
                    starts_name(next) && next != '\u{a0}' || next.is_ascii_digit() || is_oldest && next == '.'
                });
                Kind::Name
            }
            _ if let Some(mark) = cursor.take_one_of(&MARKS) => Kind::Mark(mark),
            _ if let Some(sign) = cursor.take_one_of(&OPERATORS[..if is_oldest { 20 } else { 18 }]) => {
                Kind::Operator(sign)
            }
            _ => {
                cursor = ahead;
                Kind::Invalid(Flaw::Character)
            }
        };
        tokens.push(Token { kind, span: Span::new(start, cursor.at) });
    }
}

#[derive(Clone, Copy)]
struct Cursor<'a> {
    text: &'a str,
    at: usize,
    has_references: bool,
}

impl Cursor<'_> {
    fn take_if(&mut self, is_wanted: impl Fn(char) -> bool) -> Option<char> {
        let rest = &self.text[self.at..];
        let written = rest.chars().next()?;
        let reference = (written == '&' && self.has_references).then(|| character_reference(rest)).flatten();
        let (letter, length) = reference.unwrap_or((written, written.len_utf8()));
        is_wanted(letter).then(|| self.at += length).map(|()| letter)
    }

    fn is_at(mut self, is_wanted: impl Fn(char) -> bool) -> bool {
        self.take_if(is_wanted).is_some()
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) {
        while self.take_if(&is_wanted).is_some() {}
    }

    fn take_one_of(&mut self, signs: &[&'static str]) -> Option<&'static str> {
        let first = { *self }.take_if(|_| true)?;
        signs.iter().copied().filter(|sign| sign.starts_with(first)).find(|sign| {
            let mut ahead = *self;
            let is_there = sign.chars().all(|wanted| ahead.take_if(|letter| letter == wanted).is_some());
            self.at = if is_there { ahead.at } else { self.at };
            is_there
        })
    }

    fn string(&mut self, quote: char) -> Kind {
        self.take_if(|_| true);
        let (start, mut flaw) = (self.at, None);
        loop {
            let content = Span::new(start, self.at);
            match self.take_if(|_| true) {
                None => return Kind::Invalid(flaw.unwrap_or(Flaw::OpenString)),
                Some(letter) if letter == quote => return flaw.map_or(Kind::String(content), Kind::Invalid),
                Some('\\') => {
                    let at = self.at as u32;
                    let is_unicode = self.take_if(|_| true) == Some('u');
                    if is_unicode && !(0..4).all(|_| self.take_if(|digit| digit.is_ascii_hexdigit()).is_some()) {
                        flaw.get_or_insert(Flaw::UnicodeEscape(at));
                    }
                }
                Some(_) => {}
            }
        }
    }

    fn number(&mut self) -> Kind {
        let is_sign = |letter| letter == '+' || letter == '-';
        loop {
            self.take_while(|letter| letter.is_ascii_digit() || letter == '.');
            let mut ahead = *self;
            let is_exponent = ahead.take_if(|letter| letter == 'e' || letter == 'E').is_some();
            if !is_exponent || !ahead.is_at(|next| next.is_ascii_digit() || is_sign(next)) {
                return Kind::Number;
            }
            let sign_at = ahead.at as u32;
            ahead.take_if(is_sign);
            *self = ahead;
            if !self.is_at(|next| next.is_ascii_digit()) {
                return Kind::Invalid(Flaw::Exponent(sign_at));
            }
        }
    }
}

/// The character, and its length as written.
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
