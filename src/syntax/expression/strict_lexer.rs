//! The tokens that `$parse` makes of a text, or its `lexerr`.

use super::strict::Grammar;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    String,
    /// One of `( ) [ ] { } . , ; : ?`.
    Mark,
    Operator,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    /// A string has its quotes.
    pub text: &'a str,
    pub start: usize,
}

pub fn lex(text: &str, grammar: Grammar) -> Result<Vec<Token<'_>>, String> {
    const OPERATORS: [&str; 18] =
        ["===", "!==", "==", "!=", "<=", ">=", "&&", "||", "+", "-", "*", "/", "%", "<", ">", "!", "=", "|"];
    let is_lax = grammar.minor < 3;
    let starts_name = |letter: char| {
        letter.is_ascii_alphabetic() || "_$".contains(letter) || grammar.has_wide_names && !letter.is_ascii()
    };
    let continues_name = |letter: char| starts_name(letter) || letter.is_ascii_digit() || is_lax && letter == '.';
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(letter) = text[start..].chars().next() {
        let rest = &text[start..];
        let (kind, length) = match letter {
            ' ' | '\r' | '\t' | '\n' | '\u{b}' | '\u{a0}' => {
                start += letter.len_utf8();
                continue;
            }
            '"' | '\'' => (Kind::String, string_length(text, start, letter)?),
            '0'..='9' => (Kind::Number, number_length(text, start)?),
            '.' if rest[1..].starts_with(|next: char| next.is_ascii_digit()) => {
                (Kind::Number, number_length(text, start)?)
            }
            '(' | ')' | '{' | '}' | '[' | ']' | '.' | ',' | ';' | ':' | '?' => (Kind::Mark, 1),
            _ if starts_name(letter) => (Kind::Name, rest.find(|next| !continues_name(next)).unwrap_or(rest.len())),
            _ => match OPERATORS.iter().find(|operator| rest.starts_with(**operator)) {
                Some(operator) => (Kind::Operator, operator.len()),
                None if is_lax && "^&".contains(letter) => (Kind::Operator, 1),
                None => {
                    let column = column(text, start);
                    return Err(error("Unexpected next character ", &format!("s {column}-{column} [{letter}]"), text));
                }
            },
        };
        tokens.push(Token { kind, text: &rest[..length], start });
        start += length;
    }
    Ok(tokens)
}

fn column(text: &str, offset: usize) -> usize {
    text[..offset].encode_utf16().count()
}

fn error(fault: &str, columns: &str, text: &str) -> String {
    format!("Lexer Error: {fault} at column{columns} in expression [{text}].")
}

fn string_length(text: &str, start: usize, quote: char) -> Result<usize, String> {
    let rest = &text[start..];
    let mut letters = rest.char_indices().skip(1);
    while let Some((at, letter)) = letters.next() {
        if letter == quote {
            return Ok(at + 1);
        }
        if letter == '\\' && letters.next().is_some_and(|(_, escaped)| escaped == 'u') {
            let digits: String = letters.by_ref().take(4).map(|(_, digit)| digit).collect();
            if digits.len() != 4 || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
                let fault = format!("Invalid unicode escape [\\u{digits}]");
                return Err(error(&fault, &format!(" {}", column(text, start + at + 1)), text));
            }
        }
    }
    let columns = format!("s {}-{} [{rest}]", column(text, start), column(text, text.len()));
    Err(error("Unterminated quote", &columns, text))
}

fn number_length(text: &str, start: usize) -> Result<usize, String> {
    let bytes = &text.as_bytes()[start..];
    for (at, &byte) in bytes.iter().enumerate() {
        let next = bytes.get(at + 1).copied().unwrap_or_default();
        let is_after_e = at > 0 && bytes[at - 1].eq_ignore_ascii_case(&b'e');
        match byte {
            b'0'..=b'9' | b'.' => {}
            b'e' | b'E' if next.is_ascii_digit() || b"+-".contains(&next) => {}
            b'+' | b'-' if is_after_e && next.is_ascii_digit() => {}
            b'+' | b'-' if is_after_e => {
                return Err(error("Invalid exponent", &format!(" {}", column(text, start + at)), text));
            }
            _ => return Ok(at),
        }
    }
    Ok(bytes.len())
}
