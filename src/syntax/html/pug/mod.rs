//! Reads Pug and Jade as the tags, attributes and text that they render, at the positions of the source.
//!
//! No code is run: every branch is read, and whatever an expression writes is server-side code.

mod attributes;
mod code;

use std::sync::LazyLock;

use regex::Regex;

use super::{Attribute, Blank, Composition};
use crate::workspace::Span;

/// One step in building the tree.
pub enum Event {
    /// The span is empty where the source does not spell the tag.
    Open(String, Span),
    Attribute(Attribute),
    /// The element's content starts here.
    Content(usize),
    Close(usize),
    /// Text, which may hold HTML.
    Markup(Span),
    Comment(Span),
    Doctype,
    /// What the element that was just opened stands for.
    Composition(Composition),
}

#[derive(Default)]
pub struct Reader<'a> {
    text: &'a str,
    at: usize,
    /// The indentation of each open element's line.
    open: Vec<usize>,
    extends_layout: bool,
    /// The mixin that is being defined, with its line's indentation.
    mixin: Option<(&'a str, usize)>,
    pub events: Vec<Event>,
    pub code: Vec<Span>,
    pub blanks: Vec<Blank>,
}

/// It stands for an include, a block or a mixin, and means nothing to AngularJS.
const PLACEHOLDER: &str = "slot";

impl<'a> Reader<'a> {
    pub fn read(text: &'a str) -> Self {
        let mut reader = Self { text, ..Self::default() };
        while let Some((indent, start)) = reader.next_line(reader.at) {
            reader.close_from(indent);
            reader.at = start;
            while reader.statement(indent) {}
            reader.at = reader.line_end(reader.at);
        }
        reader.close_from(0);
        reader
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn line_end(&self, from: usize) -> usize {
        memchr::memchr2(b'\n', b'\r', &self.text.as_bytes()[from..]).map_or(self.text.len(), |length| from + length)
    }

    /// The indentation and the start of the next line that is not blank.
    fn next_line(&self, from: usize) -> Option<(usize, usize)> {
        let start = from + self.text[from..].find(|it: char| !it.is_ascii_whitespace() && it != '\u{feff}')?;
        Some((self.text[from..start].bytes().rev().take_while(|byte| b" \t".contains(byte)).count(), start))
    }

    /// The end of this line, and of those after it that pass the test of indentation and text.
    fn end_of_lines(&self, belongs: impl Fn(usize, &str) -> bool) -> usize {
        let mut end = self.line_end(self.at);
        while let Some((_, start)) = self.next_line(end).filter(|&(indent, at)| belongs(indent, &self.text[at..])) {
            end = self.line_end(start);
        }
        end
    }

    fn end_of_block(&self, indent: usize) -> usize {
        self.end_of_lines(|inner, _| inner > indent)
    }

    fn skip(&mut self, is_skipped: impl Fn(char) -> bool) -> Span {
        let start = self.at;
        self.at += self.rest().find(|letter| !is_skipped(letter)).unwrap_or(self.rest().len());
        Span::new(start, self.at)
    }

    fn take_code(&mut self, end: usize) {
        self.code.push(Span::new(self.at, end));
        self.at = end;
    }

    fn close_from(&mut self, indent: usize) {
        while self.open.pop_if(|open| *open >= indent).is_some() {
            self.events.push(Event::Close(self.at));
        }
        self.mixin.take_if(|(_, start)| *start >= indent);
    }

    /// True if another statement follows on the line, as in `li: a`.
    fn statement(&mut self, indent: usize) -> bool {
        static KEYWORD: LazyLock<Regex> = LazyLock::new(|| {
            let pattern = r"(?x-u)\A(?: (?:if|unless|else|while|each|for|case|when|yield|doctype|extends?|block|append|prepend|mixin)
                (?:[\ (\r\n]|\z) | (?:include|default)(?:[\ :\r\n]|\z) )";
            Regex::new(pattern).expect("a valid pattern")
        });
        let rest = self.rest();
        if let Some(keyword) = KEYWORD.find(rest) {
            return self.keyword(keyword.as_str().trim_end_matches(|it: char| !it.is_ascii_alphabetic()), indent);
        }
        match rest.as_bytes() {
            [b'/', b'/', more @ ..] => {
                let (start, end) = (self.at + 2 + usize::from(more.starts_with(b"-")), self.end_of_block(indent));
                self.events.push(Event::Comment(Span::new(start, end)));
                self.at = end;
            }
            [b'!', b'!', b'!', ..] => self.events.push(Event::Doctype),
            [b'|', ..] => self.piped_text(indent),
            [b'<', ..] => self.markup(self.line_end(self.at)),
            [b'-', ..] if rest[1..self.line_end(self.at) - self.at].trim().is_empty() => {
                self.take_code(self.end_of_block(indent))
            }
            [b'-' | b'=' | b'!', ..] => self.take_code(self.line_end(self.at)),
            // A filter, such as `:markdown`.
            [b':', ..] => self.take_code(self.end_of_block(indent)),
            [b'.', more @ ..] if more.first().is_none_or(u8::is_ascii_whitespace) => {
                self.at += 1;
                self.markup(self.end_of_block(indent));
            }
            _ => return self.element(indent),
        }
        false
    }

    fn keyword(&mut self, keyword: &str, indent: usize) -> bool {
        if matches!(keyword, "when" | "default") {
            let end = self.line_end(self.at);
            self.take_code(code::end_of(&self.text[..end], self.at, |rest| rest.starts_with(": ")));
            return self.expands();
        }
        let line = &self.text[self.at..self.line_end(self.at)];
        let mut words = line.split([' ', '\t', '(']).filter(|word| !word.is_empty()).skip(1);
        let composition = match keyword {
            "doctype" => {
                self.events.push(Event::Doctype);
                return false;
            }
            "include" | "extend" | "extends" => {
                self.extends_layout |= keyword != "include";
                // What goes through a filter is no template.
                line[keyword.len()..].strip_prefix(' ').map(|path| Composition::Includes(path.trim().into()))
            }
            "mixin" => words.next().map(|name| {
                self.mixin = Some((name, indent));
                Composition::Fills(format!("+{name}").into())
            }),
            "block" | "append" | "prepend" => match words.find(|word| !matches!(*word, "append" | "prepend")) {
                Some(name) if self.extends_layout && self.open.iter().all(|open| *open >= indent) => {
                    Some(Composition::Fills(name.into()))
                }
                Some(name) => Some(Composition::Shows(name.into())),
                None => self.mixin.map(|(name, _)| Composition::Shows(format!("+{name} block").into())),
            },
            _ => None,
        };
        let start = self.at;
        self.take_code(start + line.len());
        if let Some(composition) = composition {
            self.open_placeholder(start, composition);
            self.events.push(Event::Content(self.at));
            self.open.push(indent);
        }
        false
    }

    fn open_placeholder(&mut self, at: usize, composition: Composition) {
        self.events.extend([Event::Open(PLACEHOLDER.into(), Span::new(at, at)), Event::Composition(composition)]);
    }

    fn expands(&mut self) -> bool {
        let expands = self.rest().starts_with(": ");
        if expands {
            self.at += 1;
            self.skip(|letter| letter == ' ');
        }
        expands && !self.rest().starts_with(['\r', '\n']) && !self.rest().is_empty()
    }

    fn element(&mut self, indent: usize) -> bool {
        let start = self.at;
        let Some(opened) = self.start_tag() else {
            // Pug refuses the line, or it is one of old Jade's.
            self.markup(self.line_end(start));
            return false;
        };
        self.open.extend(std::iter::repeat_n(indent, opened));
        let line = &self.text[self.at..self.line_end(self.at)];
        let is_block = line.trim_end() == ".";
        self.at += usize::from(is_block);
        self.events.push(Event::Content(self.at));
        match line.as_bytes() {
            _ if is_block => self.markup(self.end_of_block(indent)),
            [b':', ..] => return self.expands(),
            [b'=', ..] | [b'!', b'=', ..] => self.take_code(self.at + line.len()),
            [b'/', ..] => {}
            _ => self.markup(self.at + line.len()),
        }
        false
    }

    /// A tag or a call of a mixin, with its attributes. Gives how many elements it opens.
    fn start_tag(&mut self) -> Option<usize> {
        let (start, rest) = (self.at, self.rest());
        let is_in_name = |letter: char| letter.is_ascii_alphanumeric() || matches!(letter, '_' | '-');
        let mut called = None;
        if let Some(after) = rest.strip_prefix('+') {
            self.at += rest.len() - after.trim_start_matches(' ').len();
            let name = &self.text[self.skip(is_in_name).range()];
            let arguments = self.rest().trim_start_matches(' ');
            let has_attributes = |list: &str| {
                let after_name = list.trim_start().trim_start_matches(is_in_name).trim_start_matches(' ');
                after_name.starts_with('=') && !after_name.starts_with("==")
            };
            if arguments.strip_prefix('(').is_some_and(|list| !has_attributes(list)) {
                self.at = code::after_bracket(self.text, self.text.len() - arguments.len());
            }
            self.code.push(Span::new(start, self.at));
            self.open_placeholder(start, Composition::Shows(format!("+{name}").into()));
            called = Some(name);
        } else if rest.starts_with("#{") {
            self.events.push(Event::Open(PLACEHOLDER.into(), Span::new(start, start)));
            self.take_code(code::after_bracket(&self.text[..self.line_end(start)], start + 1));
        } else if rest.starts_with(['.', '#']) && rest[1..].starts_with(is_in_name) {
            self.events.push(Event::Open("div".into(), Span::new(start, start)));
        } else if rest.starts_with(|first: char| first.is_ascii_alphanumeric() || first == '_') {
            let name = self.text[self.skip(|it| is_in_name(it) || it == ':').range()].trim_end_matches([':', '-']);
            self.at = start + name.len();
            self.events.push(Event::Open(name.to_ascii_lowercase(), Span::new(start, self.at)));
        } else {
            return None;
        }
        self.attributes();
        let Some(name) = called else { return Some(1) };
        // What stands within a call goes where the mixin has its `block`.
        self.events.push(Event::Content(self.at));
        self.open_placeholder(self.at, Composition::Fills(format!("+{name} block").into()));
        Some(2)
    }

    /// Lines that start with `|` are one text, as an interpolation or a tag may go on from one to the next.
    fn piped_text(&mut self, indent: usize) {
        let end = self.end_of_lines(|other, line| other == indent && line.starts_with('|'));
        let mut line = Some((indent, self.at));
        while let Some((_, pipe)) = line.filter(|&(_, start)| start < end) {
            self.blanks.push(Blank { span: Span::new(pipe, pipe + 1), stands_for: None });
            line = self.next_line(self.line_end(pipe));
        }
        self.at += 1;
        self.markup(end);
    }

    /// Text up to `end`, with the code and the `#[tags]` in it.
    fn markup(&mut self, end: usize) {
        // For each tag within the text: how many elements it has opened.
        let (mut start, mut inline) = (self.at, Vec::new());
        let whole = self.text;
        self.text = &whole[..end];
        while let Some(length) = self.rest().find(['#', '!', '\\', ']']) {
            self.at += length;
            match self.rest().as_bytes() {
                [b'\\', b'#' | b'!', b'{' | b'[', ..] => {
                    self.blanks.push(Blank { span: Span::new(self.at, self.at + 1), stands_for: None });
                    self.at += 3;
                }
                [b'#' | b'!', b'{', ..] => self.take_code(code::after_bracket(self.text, self.at + 1)),
                [b'#', b'[', ..] => {
                    self.events.push(Event::Markup(Span::new(start, self.at)));
                    self.at += 2;
                    inline.push(self.inline_tags());
                    start = self.at;
                }
                [b']', ..] if let Some(opened) = inline.pop() => {
                    self.events.push(Event::Markup(Span::new(start, self.at)));
                    (0..opened).for_each(|_| self.events.push(Event::Close(self.at)));
                    self.at += 1;
                    start = self.at;
                }
                _ => self.at += 1,
            }
        }
        self.events.push(Event::Markup(Span::new(start, end)));
        (0..inline.into_iter().sum()).for_each(|_: usize| self.events.push(Event::Close(end)));
        (self.text, self.at) = (whole, end);
    }

    /// What follows `#[`. Gives how many elements it opens.
    fn inline_tags(&mut self) -> usize {
        let mut opened = 0;
        self.skip(|letter| letter == ' ');
        while let Some(more) = self.start_tag() {
            opened += more;
            self.events.push(Event::Content(self.at));
            if !self.expands() {
                break;
            }
        }
        if self.rest().starts_with(['=', '!', '-']) {
            self.take_code(code::end_of(self.text, self.at, |_| false));
        }
        opened
    }
}
