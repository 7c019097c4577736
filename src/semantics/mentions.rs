//! Finds the words of one file that may name something, and the names and paths that it builds from parts.

use std::sync::LazyLock;

use regex::{NoExpand, Regex};

use super::words::{Senses, Style, Word, has_extension, is_word_byte, scan};
use crate::model::{Name, token_of};
use crate::sources::{Derived, Source};
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::{Language, Span};

#[derive(Default)]
pub struct Mentions {
    pub words: Vec<Word>,
    /// Each read of a global variable.
    pub globals: Vec<Word>,
    pub patterns: Vec<Pattern>,
}

/// A name or a path of which the file spells only a part.
pub struct Pattern {
    /// With `Name::WILDCARD` for each value.
    pub text: String,
    pub span: Span,
    pub senses: Senses,
}

impl Pattern {
    /// `None` where it spells too little: a few letters, as in `count + 'px'`, fit too much to be meant for a name.
    fn new(text: &str, span: Span, is_tag: bool) -> Option<Self> {
        const MIN_LETTERS: usize = 4;
        let ends = [text.split(Name::WILDCARD).next(), text.rsplit(Name::WILDCARD).next()];
        let senses = match () {
            _ if is_tag => Senses::DIRECTIVE,
            _ if !text.contains(char::is_alphabetic) => return None,
            _ if has_extension(text) || text.contains('/') => Senses::PATH,
            _ if ends.into_iter().flatten().map(str::len).sum::<usize>() >= MIN_LETTERS => Senses::ANY_NAME,
            _ => return None,
        };
        Some(Self { text: text.to_owned(), span, senses })
    }
}

/// The words of a file that is read as plain text, such as a spec.
pub struct AllWords(pub Vec<Word>);

impl Derived for AllWords {
    fn derive(source: &Source) -> Self {
        let mut words = Vec::new();
        scan(&source.file.text, Span::new(0, source.file.text.len()), Style::Code, &mut words);
        words.sort_by_key(|word| (word.fingerprint, &source.file.text[word.span.range()]));
        words.dedup_by(|a, b| source.file.text[a.span.range()] == source.file.text[b.span.range()]);
        words.shrink_to_fit();
        Self(words)
    }
}

impl Derived for Mentions {
    fn derive(source: &Source) -> Self {
        let (text, mut found) = (&*source.file.text, Self::default());
        let whole = Span::new(0, text.len());
        match source.file.language {
            Language::Data if source.name().rsplit('.').next().and_then(Language::unread).is_some() => {
                scan(text, whole, Style::Code, &mut found.words)
            }
            Language::Data => {
                scan(text, whole, Style::Text, &mut found.words);
                found.words.retain(|word| !text[word.span.end as usize..].starts_with("\":"));
            }
            Language::Indented => scan(text, whole, Style::Code, &mut found.words),
            Language::Html => {
                let mut start = 0;
                let comments =
                    source.html().into_iter().flat_map(|html| &html.document.comments).map(|comment| comment.span);
                // Old pages load scripts from conditional comments.
                for comment in comments.filter(|comment| !text[comment.range()].starts_with("[if")) {
                    scan(text, Span { start, end: comment.start }, Style::Text, &mut found.words);
                    start = comment.end;
                }
                scan(text, Span { start, ..whole }, Style::Text, &mut found.words);
                found.read_script(source.script(), text);
            }
            _ if source.script().problem.is_some() => {
                scan(text, whole, Style::Code, &mut found.words);
                found.read_script(source.script(), text);
            }
            _ => found.read_script(source.script(), text),
        }
        found.words.shrink_to_fit();
        found
    }
}

impl Mentions {
    fn read_script(&mut self, script: &Script, text: &str) {
        let compiles = ["ompile", "emplate"].iter().any(|word| text.contains(word));
        for (id, node) in script.nodes() {
            match node {
                Node::Str(_) | Node::Text => {
                    scan(text, script.span(id), Style::Text, &mut self.words);
                    let url = script.key(id).and_then(|string| incomplete_path(&string));
                    self.patterns.extend(url.and_then(|url| Pattern::new(&url, script.span(id), false)));
                }
                Node::Concat(parts) => self.read_joined(script, text, &script[parts], script.span(id), compiles),
                Node::Global(name) => self.globals.push(Word::new(&name, script.span(id), Senses::GLOBAL)),
                Node::Member { object, key } if matches!(script[object], Node::Global(_) | Node::This) => {
                    let is_window = script.word(object).is_some_and(|name| name == "window" || name == "globalThis");
                    let name = script.key(key).filter(|_| is_window);
                    self.globals.extend(name.map(|name| Word::new(&name, script.span(key), Senses::GLOBAL)));
                }
                _ => {}
            }
        }
        // Any function may be handed to an injector by code that we cannot follow.
        for var in script.code.functions.iter().flat_map(|function| &function.params).filter_map(|param| param.var) {
            let (name, span) = (script[var].name, script.span(script[var].declaration));
            self.words.push(Word::new(token_of(&name), span, Senses::SERVICE));
        }
    }

    fn read_joined(&mut self, script: &Script, text: &str, parts: &[NodeId], span: Span, compiles: bool) {
        let piece = |&part: &NodeId| match script[part] {
            Node::Str(_) | Node::Text => text.get(script.unquoted_span(part, text).range()).unwrap_or_default(),
            _ => Name::ANY,
        };
        let (mut joined, mut seams) = (String::new(), Vec::new());
        for part in parts {
            joined += piece(part);
            seams.push(joined.len());
        }
        let is_in_word = |it: char| it == Name::WILDCARD || !it.is_ascii() || is_word_byte(it as u8);
        let mut start = 0;
        for word in joined.split(|it| !is_in_word(it)) {
            let is_tag = compiles && joined[..start].ends_with('<') && !word.starts_with('/');
            let next_seam = seams.get(seams.partition_point(|&at| at <= start));
            let is_joined = word.contains(Name::WILDCARD) || next_seam.is_some_and(|&at| at < start + word.len());
            if is_joined {
                self.patterns.extend(Pattern::new(
                    if is_tag { word.trim_end_matches('/') } else { word },
                    span,
                    is_tag,
                ));
            }
            start += word.len() + 1;
        }
    }
}

/// A path that code will complete: a folder, or one with a placeholder as in `views/{0}.html`.
fn incomplete_path(string: &str) -> Option<String> {
    static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"(?-u)[$#]?\{+[\w. ]*\}+|\[+\w+\]+|%\w+%|%[sd]|[:$]\w+|__\w+__|\b[A-Z][A-Z_]{2,}\b";
        Regex::new(pattern).expect("a valid pattern")
    });
    if string.ends_with('/') && string.bytes().all(is_word_byte) {
        return Some(format!("{string}{}", Name::ANY));
    }
    let has_placeholder = has_extension(string) && PLACEHOLDER.is_match(string);
    has_placeholder.then(|| PLACEHOLDER.replace_all(string, NoExpand(Name::ANY)).into_owned())
}
