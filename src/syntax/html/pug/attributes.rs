//! The attributes of a Pug tag: `.class`, `#id`, `(name=value)` and `&attributes(…)`.

use super::{Event, Reader, code};
use crate::syntax::html::{Attribute, Blank, directive_name};
use crate::workspace::Span;

const QUOTES: [char; 3] = ['\'', '"', '`'];

impl Reader<'_> {
    pub(super) fn attributes(&mut self) {
        let is_in_name = |letter: char| letter.is_ascii_alphanumeric() || matches!(letter, '_' | '-');
        loop {
            let (start, rest) = (self.at, self.rest());
            if rest.starts_with(['.', '#']) && rest[1..].starts_with(is_in_name) {
                self.at += 1;
                let (name, value) = (if rest.starts_with('.') { "class" } else { "id" }, self.skip(is_in_name));
                let name_span = Span::new(start, start);
                self.events.push(Event::Attribute(Attribute { name: name.into(), name_span, value }));
            } else if rest.starts_with("&attributes(") {
                self.take_code(code::after_bracket(self.text, start + "&attributes".len()));
            } else if rest.starts_with('(') {
                let (whole, end) = (self.text, code::end_of(self.text, start + 1, |_| false));
                (self.text, self.at) = (&whole[..end], start + 1);
                while self.attribute() {}
                (self.text, self.at) = (whole, whole.len().min(end + 1));
            } else {
                return;
            }
        }
    }

    /// False at the end of the list.
    fn attribute(&mut self) -> bool {
        self.skip(|letter| letter.is_whitespace() || letter == ',');
        let Some(first) = self.rest().chars().next() else { return false };
        let start = self.at;
        let name_span = if QUOTES.contains(&first) {
            self.at = code::after_string(self.text, start);
            Span::new(start + 1, (start + 1).max(self.at - 1))
        } else {
            self.at += first.len_utf8();
            Span { start: start as u32, ..self.skip(|it| !it.is_whitespace() && !matches!(it, '!' | '=' | ',')) }
        };
        let mut value = Span { start: name_span.end, ..name_span };
        let after = self.rest().trim_start();
        if let Some(written) = after.strip_prefix('=').or_else(|| after.strip_prefix("!=")) {
            self.at = self.text.len() - written.trim_start().len();
            value = self.value(code::end_of_value(self.text, self.at));
        }
        let name = directive_name(&self.text[name_span.range()].to_ascii_lowercase());
        self.events.push(Event::Attribute(Attribute { name, name_span, value }));
        true
    }

    /// The text that an expression up to `end` gives. Of a chain of `+`, the strings are text and the rest is code.
    fn value(&mut self, end: usize) -> Span {
        let (text, start) = (&self.text[..end], self.at);
        let (mut strings, mut is_chain, mut at) = (Vec::new(), true, start);
        while at < end {
            let operand_end = code::end_of(text, at, |rest| {
                is_chain &= !rest.starts_with(['?', '|', '&', '=']);
                rest.starts_with('+')
            });
            let operand = text[at..operand_end].trim_start();
            let first = operand_end - operand.len();
            let last = first + operand.trim_end().len();
            let is_string = operand.starts_with(QUOTES) && last > first + 1 && code::after_string(text, first) == last;
            strings.extend(is_string.then(|| Span::new(first + 1, last - 1)));
            at = operand_end + 1;
        }
        strings.retain(|_| is_chain);
        let mut value = Span::new(start, end);
        value.start += u32::from(strings.first().is_some_and(|first| first.start == value.start + 1));
        value.end -= u32::from(strings.last().is_some_and(|last| last.end + 1 == value.end));
        self.at = value.start as usize;
        for string in strings {
            self.between_strings(string.start as usize);
            self.string(string.end as usize);
        }
        self.between_strings(value.end as usize);
        self.at = end;
        value
    }

    fn between_strings(&mut self, end: usize) {
        let between = &self.text[self.at..end];
        if between.trim_matches(QUOTES).trim() == "+" {
            self.blanks.push(Blank { span: Span::new(self.at, end), stands_for: None });
        } else if !between.is_empty() {
            self.take_code(end);
        }
        self.at = end;
    }

    /// Jade fills in `#{…}` in any string, and JavaScript `${…}` in a template literal.
    fn string(&mut self, end: usize) {
        let (text, is_template) = (&self.text[..end], self.text[..self.at].ends_with('`'));
        while let Some(length) = text[self.at..].find(['\\', '#', '$']) {
            self.at += length;
            match text.as_bytes()[self.at..] {
                [b'\\', escaped, ..] => match Blank::of_escape(self.at, escaped.into()) {
                    Some(blank) => {
                        self.blanks.push(blank);
                        self.at = text.ceil_char_boundary(self.at + 2);
                    }
                    None => self.take_code(self.at + 2),
                },
                [sign, b'{', ..] if sign == b'#' || is_template => {
                    self.take_code(code::after_bracket(text, self.at + 1))
                }
                _ => self.at += 1,
            }
        }
        self.at = end;
    }
}
