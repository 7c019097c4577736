//! A script without its indentation and its lines of comment, on which tree-sitter spends a fifth of its time.
//!
//! No lexer is needed: names and strings are read from the original, so it is enough that no token is lost.

use memchr::memmem;

use crate::workspace::Span;

pub struct Condensed {
    pub text: String,
    /// Where each unbroken piece starts, here and in the original.
    pieces: Vec<(usize, usize)>,
}

impl Condensed {
    pub fn new(original: &str) -> Self {
        let mut condensed = Self { text: String::with_capacity(original.len()), pieces: Vec::new() };
        let (mut at, mut context) = (0, Context::default());
        while at < original.len() {
            let rest = &original[at..];
            let blank = rest.bytes().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
            let dropped = if blank > 0 { Some(blank) } else { context.comment_length(rest) };
            if let Some(length) = dropped {
                at += length;
                continue;
            }
            let line = first_line(rest);
            context.follow(line);
            condensed.push(line, at);
            at += line.len();
        }
        condensed
    }

    fn push(&mut self, line: &str, original: usize) {
        let start = self.text.len();
        if self.pieces.last().map_or(0, |(here, there)| there - here) != original - start {
            self.pieces.push((start, original));
        }
        self.text.push_str(line);
    }

    /// Where a range of this text lies in the original. `near` is a piece close to it, and follows along.
    pub fn original_span(&self, range: std::ops::Range<usize>, near: &mut usize) -> Span {
        let is_before = |offset| move |&(start, _): &(usize, usize)| start <= offset;
        while *near > 0 && !is_before(range.start)(&self.pieces[*near - 1]) {
            *near -= 1;
        }
        *near += self.pieces[*near..].iter().take_while(|piece| is_before(range.start)(piece)).count();
        let is_in_range = is_before(range.end.saturating_sub(1));
        let later = &self.pieces[*near..];
        let spanned = if later.first().is_some_and(is_in_range) { later.partition_point(is_in_range) } else { 0 };
        let shift = |count: usize| self.pieces[..count].last().map_or(0, |(here, there)| there - here);
        Span::new(range.start + shift(*near), range.end + shift(*near + spanned))
    }
}

fn first_line(text: &str) -> &str {
    &text[..memchr::memchr(b'\n', text.as_bytes()).map_or(text.len(), |end| end + 1)]
}

/// What the lines so far may have left open, in which a comment is no comment.
#[derive(Default)]
struct Context {
    template: bool,
    block_comment: bool,
    string: bool,
}

impl Context {
    fn follow(&mut self, line: &str) {
        self.string = line.trim_ascii_end().ends_with('\\');
        if memchr::memchr2(b'`', b'*', line.as_bytes()).is_some() {
            self.template |= line.contains('`');
            self.block_comment = match line.rfind("/*") {
                Some(start) => !line[start + 2..].contains("*/"),
                None => self.block_comment && !line.contains("*/"),
            };
        }
    }

    /// The length of the comment that `text` starts with, if nothing is lost with it.
    fn comment_length(&self, text: &str) -> Option<usize> {
        let comment = match text.as_bytes() {
            _ if self.string || self.block_comment => return None,
            [b'/', b'*', rest @ ..] => &text[..memmem::find(rest, b"*/")? + "/**/".len()],
            [b'/', b'/', ..] => {
                Some(first_line(text)).filter(|line| !line.trim_ascii_end().contains(['\r', '\u{2028}', '\u{2029}']))?
            }
            _ => return None,
        };
        let may_hold_code = self.template && (comment.contains('`') || comment.contains("${"));
        (!may_hold_code && !comment.contains("Inject")).then_some(comment.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_holds_no_token_is_dropped() {
        let kept = ["/* @ngInject */\nf()", "a = `\n// ${b}`", "a = 'b\\\n// c'", "f() /* a\n// b */ g()", "// a\rf()"];
        for text in kept {
            assert_eq!(Condensed::new(text).text, text);
        }
        assert_eq!(Condensed::new("/**\n * `a`\n */ f(\n  // b\n\tc)").text, "f(\nc)");
    }

    #[test]
    fn spans_lead_back_to_the_original() {
        let original = "  // a\n  f(\n    b)\n  g\n";
        let (condensed, mut near) = (Condensed::new(original), 0);
        let mut find = |piece: &str| {
            let start = condensed.text.find(piece).unwrap();
            &original[condensed.original_span(start..start + piece.len(), &mut near).range()]
        };
        assert_eq!([find("f(\nb)"), find("g"), find("b"), find("f(\n")], ["f(\n    b)", "g", "b", "f(\n"]);
    }
}
