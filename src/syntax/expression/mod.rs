//! AngularJS expressions, read for the names in them, and checked as `$parse` checks them.

mod interpolation;
mod lexer;
mod loops;
mod parser;
mod strict;
mod strict_lexer;
#[cfg(test)]
mod tests;

pub use interpolation::{Interpolation, interpolations};
pub use strict::Grammar;

use crate::workspace::Span;

#[derive(Debug, Default)]
pub struct Expression {
    pub form: Form,
    /// In the order of the text. A name that is missing after `.` or `|` is an empty word.
    pub words: Vec<Word>,
    /// The strings that it may evaluate to.
    pub results: Vec<StringValue>,
    /// Whether AngularJS parses it. If not, `words` holds what could be recovered.
    pub is_valid: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    #[default]
    Plain,
    /// `item in items as shown track by item.id`.
    Repeat,
    /// `item.id as item.name group by item.kind for item in items`.
    Options,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word {
    pub span: Span,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Read from the scope. `this` is one too.
    Variable,
    /// A variable before `=`.
    Assigned,
    /// A variable in `{name}`, where it is also the key.
    Shorthand,
    /// A variable in the collection of a loop, which the loop's own variables do not hide.
    Collection,
    /// After a dot; holds the index of the word before the dot, if a word stands there.
    Property(Option<u32>),
    Filter,
    /// Declared by a loop.
    Item,
    /// The name that `as` gives to a repeat's filtered collection.
    Alias,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StringValue {
    /// The last literal in it, without quotes.
    pub span: Span,
    /// The text after the last part that is not a literal.
    pub ending: String,
    /// Whether `ending` is all of it.
    pub is_whole: bool,
}

impl Expression {
    /// Parses `text[span]`, which may hold HTML character references. Never fails.
    pub fn parse(text: &str, span: Span) -> Self {
        parser::parse(text, span)
    }

    pub fn words_with(&self, role: Role) -> impl Iterator<Item = Span> {
        self.words.iter().filter(move |word| word.role == role).map(|word| word.span)
    }
}

/// Whether the end of `text[span]` lies within a string literal; if so, where its content starts.
pub fn open_string(text: &str, span: Span) -> Option<u32> {
    lexer::lex(text, span).last().filter(|token| token.kind == lexer::Kind::OpenString).map(|token| token.span.start)
}

pub fn is_name_character(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '$'
}
