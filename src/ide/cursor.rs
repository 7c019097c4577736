//! What surrounds the cursor, read from the text alone, because the code there is often half typed.

use super::Snapshot;
use crate::sources::FileId;
use crate::syntax::expression::is_name_character;
use crate::syntax::html::ScriptContent;
use crate::workspace::{Language, Span};

pub struct Cursor<'a> {
    pub text: &'a str,
    pub offset: usize,
    /// The brackets that are open, outermost first.
    pub brackets: Vec<Bracket>,
    /// The position of the quote that opened the string in which the cursor is.
    pub quote: Option<usize>,
    /// The pairs of parentheses that have closed.
    calls: Vec<Span>,
}

#[derive(Clone, Copy)]
pub struct Bracket {
    pub at: usize,
    /// `(`, `[`, `{`, or `$` for a template literal's `${`.
    pub kind: u8,
    pub commas: usize,
}

impl<'a> Cursor<'a> {
    /// `None` outside code: in a comment, a regular expression, or a page's markup.
    pub fn new(snapshot: &'a Snapshot, file: FileId, offset: u32) -> Option<Self> {
        let source = snapshot.sources().get(file);
        let start = match source.file.language {
            Language::Data => return None,
            Language::Html | Language::Indented => {
                source.html()?.page.scripts.iter().find_map(|tag| match tag.content {
                    ScriptContent::Inline(span) if span.touches(offset) => Some(span.start as usize),
                    _ => None,
                })?
            }
            _ => 0,
        };
        Self::scan(&source.file.text, start, offset as usize)
    }

    fn scan(text: &'a str, mut at: usize, offset: usize) -> Option<Self> {
        let code = &text.as_bytes()[..offset];
        let mut cursor = Self { text, offset, brackets: Vec::new(), quote: None, calls: Vec::new() };
        let mut previous = b';';
        while let Some(&byte) = code.get(at) {
            let rest = &code[at + 1..];
            let resumes_template = byte == b'}' && cursor.brackets.last().is_some_and(|open| open.kind == b'$');
            match byte {
                b'/' if rest.starts_with(b"/") => at += 1 + memchr::memchr2(b'\n', b'\r', rest)?,
                b'/' if rest.starts_with(b"*") => at += 3 + memchr::memmem::find(&rest[1..], b"*/")?,
                b'/' if b"(,=:[!&|?{;".contains(&previous) => at += 1 + end_of_literal(rest, b'/')?,
                b'\'' | b'"' | b'`' | b'}' if byte != b'}' || resumes_template => {
                    cursor.brackets.pop_if(|_| resumes_template);
                    let Some(length) = end_of_literal(rest, if resumes_template { b'`' } else { byte }) else {
                        cursor.quote = Some(at);
                        break;
                    };
                    at += 1 + length;
                    if code[at] == b'{' {
                        cursor.brackets.push(Bracket { at, kind: b'$', commas: 0 });
                    }
                }
                b'(' | b'[' | b'{' => cursor.brackets.push(Bracket { at, kind: byte, commas: 0 }),
                b')' => cursor.calls.extend(cursor.brackets.pop().map(|open| Span::new(open.at, at + 1))),
                b']' | b'}' => drop(cursor.brackets.pop()),
                b',' => cursor.brackets.last_mut().into_iter().for_each(|open| open.commas += 1),
                _ => {}
            }
            let is_comment = byte == b'/' && matches!(rest.first(), Some(b'/' | b'*'));
            if !byte.is_ascii_whitespace() && !is_comment {
                previous = byte;
            }
            at += 1;
        }
        Some(cursor)
    }

    /// Whether this brace opens an object, and not a block.
    pub fn is_literal(&self, brace: &Bracket) -> bool {
        self.text[..brace.at].trim_end().ends_with(['(', ',', ':', '[', '='])
    }

    /// The identifier, or in a string the name, that the cursor touches.
    pub fn word(&self) -> Span {
        let is_part = |c: char| match self.quote {
            Some(_) => is_name_character(c) || matches!(c, '.' | '-' | '/' | ':' | '@'),
            None => is_name_character(c),
        };
        let start = self.text[..self.offset].trim_end_matches(is_part).len();
        let end = self.text.len() - self.text[self.offset..].trim_start_matches(is_part).len();
        Span::new(start, end)
    }

    /// The part of the word before the cursor.
    pub fn typed(&self) -> &'a str {
        &self.text[self.word().start as usize..self.offset]
    }

    /// The identifiers of the dotted path that ends at this position: `a.b` gives both, `f().b` an empty one and `b`.
    pub fn path_before(&self, end: usize) -> Vec<&'a str> {
        let (mut rest, mut path) = (&self.text[..end], Vec::new());
        loop {
            rest = rest.trim_end().trim_end_matches(['?', '!']);
            let before = rest.trim_end_matches(is_name_character);
            path.push(&rest[before.len()..]);
            match before.trim_end().strip_suffix('.') {
                Some(before) if !before.ends_with('.') && path.len() < 4 => rest = before,
                _ => break,
            }
        }
        path.reverse();
        path
    }

    /// As `path_before`, but through calls: `$http.get(url).then` has an empty name between `get` and `then`.
    pub fn chain_before(&self, end: usize) -> Vec<&'a str> {
        let mut path = self.path_before(end);
        let mut rest = &self.text[..end];
        for (index, name) in path.iter().enumerate().rev() {
            rest = rest.trim_end().trim_end_matches(['?', '!']);
            rest = rest[..rest.len() - name.len()].trim_end();
            rest = rest.strip_suffix('.').filter(|_| index > 0).unwrap_or(rest);
        }
        let call = self.calls.iter().rfind(|call| call.end as usize == rest.len()).filter(|_| path[0].is_empty());
        let Some(call) = call else { return path };
        let mut callee = crate::stack::with_room(|| self.chain_before(call.start as usize));
        callee.append(&mut path);
        callee
    }

    /// The path before the dot, where the word at the cursor is a member's name.
    pub fn receiver(&self) -> Option<Vec<&'a str>> {
        let before = self.text[..self.word().start as usize].trim_end().strip_suffix('.')?;
        (self.quote.is_none() && !before.ends_with('.')).then(|| self.chain_before(before.len()))
    }
}

/// The position of what ends a string, a regular expression or a part of a template literal.
fn end_of_literal(rest: &[u8], closer: u8) -> Option<usize> {
    let (mut at, mut is_in_class) = (0, false);
    loop {
        match *rest.get(at)? {
            b'\\' => at += 1,
            b'$' if closer == b'`' && rest.get(at + 1) == Some(&b'{') => return Some(at + 1),
            b'\n' | b'\r' if closer != b'`' => return Some(at),
            byte @ (b'[' | b']') if closer == b'/' => is_in_class = byte == b'[',
            byte if byte == closer && !is_in_class => return Some(at),
            _ => {}
        }
        at += 1;
    }
}

/// Whether the typed characters occur in the name in order, whatever their case.
pub fn is_fuzzy_match(typed: &str, name: &str) -> bool {
    let mut rest = name.bytes();
    typed.bytes().all(|wanted| rest.any(|byte| byte.eq_ignore_ascii_case(&wanted)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_end(text: &str) -> Option<(String, usize, bool)> {
        let cursor = Cursor::scan(text, 0, text.len())?;
        let brackets = cursor.brackets.iter().map(|open| open.kind as char).collect();
        Some((brackets, cursor.brackets.last().map_or(0, |open| open.commas), cursor.quote.is_some()))
    }

    #[test]
    fn brackets_in_literals_and_comments_do_not_count() {
        assert_eq!(at_end("f('(', /[/,(]/, /* ( */ a / b, // (\n `,${g(1, 2)}(`, "), Some(("(".into(), 4, false)));
        assert_eq!(at_end("f(['a\\'', 'b"), Some(("([".into(), 1, true)));
        assert_eq!(at_end("f(1); // g("), None);
    }
}
