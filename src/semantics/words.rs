//! The words of a text that may name something, each with the kinds of name that its surroundings allow.

use std::hash::Hasher;

use rustc_hash::FxHasher;

use crate::workspace::Span;

/// Kinds of name, as bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Senses(u8);

impl Senses {
    pub const NONE: Self = Self(0);
    /// Also a module.
    pub const SERVICE: Self = Self(1);
    pub const CONTROLLER: Self = Self(2);
    pub const FILTER: Self = Self(4);
    pub const DIRECTIVE: Self = Self(8);
    pub const GLOBAL: Self = Self(16);
    pub const PATH: Self = Self(32);
    /// No kind: the word is all of a string.
    pub const QUOTED: Self = Self(64);
    pub const ANY_NAME: Self = Self(31);

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }
}

impl std::ops::BitOr for Senses {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub struct Word {
    pub span: Span,
    pub fingerprint: u64,
    pub senses: Senses,
}

impl Word {
    pub fn new(text: &str, span: Span, senses: Senses) -> Self {
        Self { span, fingerprint: fingerprint(text), senses }
    }
}

/// The same for `userCard`, `user-card` and `data-user:card`.
pub fn fingerprint(word: &str) -> u64 {
    let mut hasher = FxHasher::default();
    let bare = word.strip_prefix("data-").or_else(|| word.strip_prefix("x-")).unwrap_or(word);
    bare.bytes().filter(|byte| !b"-_:".contains(byte)).for_each(|byte| hasher.write_u8(byte.to_ascii_lowercase()));
    hasher.finish()
}

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"$_-:./".contains(&byte)
}

/// Adds the words in `span` of a string literal, of markup or of data. In `Code`, any word may be any name.
pub fn scan(text: &str, span: Span, style: Style, words: &mut Vec<Word>) {
    let Some(stretch) = text.get(span.range()) else { return };
    let bytes = stretch.as_bytes();
    let (mut at, mut is_in_tag) = (0, false);
    while at < bytes.len() {
        let length = bytes[at..].iter().take_while(|&&byte| is_word_byte(byte)).count();
        if length == 0 {
            is_in_tag = bytes[at] == b'<' || is_in_tag && bytes[at] != b'>';
            at += 1;
            continue;
        }
        let (before, run, after) = (&stretch[..at], &stretch[at..at + length], &stretch[at + length..]);
        let start = span.start as usize + at;
        let mut add = |word: &str, offset: usize, senses: Senses| {
            if senses != Senses::NONE && !word.is_empty() {
                words.push(Word::new(word, Span::new(start + offset, start + offset + word.len()), senses));
            }
        };
        let around = Surroundings { before, after, is_in_tag };
        add(run, 0, senses_of(run, &around, style) | Senses::PATH.when(is_path(run)));
        if run.contains([':', '/']) || run.ends_with('.') || style == Style::Code && run.contains('.') {
            let mut offset = 0;
            for part in run.split(|it| it == ':' || it == '/' || it == '.' && style == Style::Code) {
                // `date:'short'` is a filter with its argument, and `<card/>` a tag.
                let first = Senses::FILTER.when(around.follows_pipe() || around.opens_string() && run.contains(':'))
                    | Senses::DIRECTIVE.when(is_in_tag && !around.opens_string());
                let senses = by_spelling(part, style).when(!is_path(run)) | first.when(offset == 0);
                add(part.trim_end_matches('.'), offset, senses);
                offset += part.len() + 1;
            }
        }
        at += length;
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Text,
    /// Code that is not parsed, or only in part.
    Code,
}

struct Surroundings<'a> {
    before: &'a str,
    after: &'a str,
    is_in_tag: bool,
}

const QUOTES: [char; 4] = ['"', '\'', '`', '\\'];

impl Surroundings<'_> {
    /// The marks are those of a directive's `require`.
    fn opens_string(&self) -> bool {
        self.before.trim_end_matches(['^', '?']).ends_with(QUOTES)
    }

    fn is_whole_string(&self) -> bool {
        self.opens_string() && (self.after.starts_with(QUOTES) || self.after.starts_with(" as "))
    }

    fn follows_pipe(&self) -> bool {
        self.before.trim_end().strip_suffix('|').is_some_and(|rest| !rest.ends_with('|'))
    }

    /// Whether it is the value of an attribute such as `class` or `ng-model`, which no injector gets.
    fn is_plain_value(&self) -> bool {
        const PLAIN: [&str; 10] =
            ["class", "id", "name", "for", "type", "title", "alt", "role", "placeholder", "ui-sref"];
        let Some(rest) = self.before.trim_end_matches('\\').strip_suffix(QUOTES) else { return false };
        let Some(rest) = rest.trim_end_matches('\\').strip_suffix('=') else { return false };
        let name = &rest[rest.bytes().rposition(|byte| !is_word_byte(byte)).map_or(0, |at| at + 1)..];
        let name = name.trim_start_matches("data-");
        PLAIN.contains(&name) || name.starts_with("ng-") && name != "ng-controller" && name != "ng-app"
    }
}

fn senses_of(word: &str, around: &Surroundings, style: Style) -> Senses {
    if around.is_whole_string() && !around.is_plain_value() {
        return Senses::ANY_NAME | Senses::QUOTED;
    }
    let is_attribute =
        around.is_in_tag && around.before.ends_with([' ', '\t', '\n', '<']) || around.after.starts_with('=');
    by_spelling(word, style)
        | Senses::DIRECTIVE.when(is_attribute)
        | Senses::FILTER.when(around.follows_pipe())
        | Senses::GLOBAL.when(around.after.starts_with('('))
}

/// A word of several parts is no word of prose.
fn by_spelling(word: &str, style: Style) -> Senses {
    let has_inner_capital = word.bytes().skip(1).any(|byte| byte.is_ascii_uppercase());
    (Senses::CONTROLLER | Senses::GLOBAL).when(has_inner_capital)
        | Senses::DIRECTIVE.when(has_inner_capital || word.contains('-'))
        | Senses::ANY_NAME.when(style == Style::Code)
}

fn is_path(word: &str) -> bool {
    word.trim_end_matches('/').contains('/') || has_extension(word)
}

/// Whether a URL is that of a template or a script.
pub fn has_extension(url: &str) -> bool {
    let path = url.split(['?', '#']).next().unwrap_or(url);
    [".html", ".htm", ".js"].iter().any(|ending| path.ends_with(ending))
}
