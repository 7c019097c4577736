//! Why an expression does not parse, in the words of `$parse`.

use super::lexer::{Flaw, Kind, Token};

#[derive(Clone, Copy)]
pub enum Fault {
    /// What is wrong with a token; `None` where the text has ended.
    Token(Option<Token>, &'static str),
    Expecting(Token, &'static str),
    End,
    NotAssignable,
    /// Our own limit, so there is no message.
    TooDeep,
}

impl Fault {
    pub fn message(self, text: &str) -> Option<String> {
        let column = |offset: u32| text[..offset as usize].encode_utf16().count();
        let lexer_error =
            |fault: &str, columns: String| format!("Lexer Error: {fault} at column{columns} in expression [{text}].");
        let syntax_error = |token: Option<Token>, fault: &str| {
            // AngularJS words this from a token that is not there.
            let (shown, at, rest) = token.map_or(("undefined".to_owned(), "NaN".to_owned(), text), |token| {
                let written = &text[token.span.range()];
                let shown = if token.kind == Kind::Number { written.to_lowercase() } else { written.to_owned() };
                (shown, (column(token.span.start) + 1).to_string(), &text[token.span.start as usize..])
            });
            format!(
                "Syntax Error: Token '{shown}' {fault} at column {at} of the expression [{text}] starting at [{rest}]."
            )
        };
        Some(match self {
            Self::Token(Some(Token { kind: Kind::Invalid(flaw), span }), _) => {
                let (start, written) = (column(span.start), &text[span.range()]);
                match flaw {
                    Flaw::Character => {
                        lexer_error("Unexpected next character ", format!("s {start}-{start} [{written}]"))
                    }
                    Flaw::OpenString => {
                        lexer_error("Unterminated quote", format!("s {start}-{} [{written}]", column(span.end)))
                    }
                    Flaw::UnicodeEscape(at) => {
                        let escape: String = text[at as usize..].chars().take("uXXXX".len()).collect();
                        lexer_error(&format!("Invalid unicode escape [\\{escape}]"), format!(" {}", column(at)))
                    }
                    Flaw::Exponent(at) => lexer_error("Invalid exponent", format!(" {}", column(at))),
                }
            }
            Self::Token(token, fault) => syntax_error(token, fault),
            Self::Expecting(token, mark) => syntax_error(Some(token), &format!("is unexpected, expecting [{mark}]")),
            Self::End => format!("Unexpected end of expression: {text}"),
            Self::NotAssignable => "Trying to assign a value to a non l-value".to_owned(),
            Self::TooDeep => return None,
        })
    }
}
