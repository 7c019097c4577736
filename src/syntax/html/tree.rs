//! Builds a `Document` from html5gum's tokens or from Pug, closing elements where a browser would.

use std::ops::Range;

use html5gum::emitters::callback::{CallbackEmitter, CallbackEvent};
use html5gum::{Tokenizer, naive_next_state};
use ustr::{Ustr, UstrMap};

use super::pug::{Event, Reader};
use super::{Attribute, Document, Element, ElementId, Text, directive_name, server};
use crate::intern::intern;
use crate::workspace::Span;

/// How many open elements are searched for one that a start tag closes.
const IMPLIED_END_DEPTH: usize = 32;

pub fn build(text: &str) -> Document {
    let mut document = Document { server_code: server::find(text), ..Document::default() };
    let mut masked = server::mask(text, &document.server_code);
    if !masked.trim_ascii_end().ends_with(b">") {
        // A tag that is still being typed would be dropped.
        masked.to_mut().extend(b" >");
    }
    Builder::new(&mut document, text, &masked, Span::new(0, masked.len()), None).run();
    document.elements.shrink_to_fit();
    document.attributes.shrink_to_fit();
    document.texts.shrink_to_fit();
    document
}

pub fn build_from_pug(text: &str) -> Document {
    let Reader { events, code, mut blanks, .. } = Reader::read(text);
    blanks.sort_by_key(|blank| blank.span);
    let mut masked = server::mask(text, &code).into_owned();
    blanks.iter().for_each(|blank| masked[blank.span.range()].fill(b' '));
    let mut document = Document { server_code: code, blanks, is_pug: true, ..Document::default() };
    let mut builder = Builder::new(&mut document, text, &masked, Span::new(0, masked.len()), None);
    let mut opened = Vec::new();
    for event in events {
        let newest = ElementId(builder.document.elements.len().saturating_sub(1) as u32);
        match event {
            Event::Open(tag, name_span) => opened.push(builder.open_element(intern(&tag), name_span)),
            Event::Attribute(attribute) => builder.push_attribute(newest, attribute),
            Event::Content(start) => _ = builder.end_start_tag(false, start),
            Event::Close(end) => {
                // Elements are numbered in order, and HTML in the text may have closed this one or left others open.
                let id = opened.pop().unwrap_or(newest);
                builder.close_to(builder.open.partition_point(|(_, open)| *open < id), end);
            }
            Event::Markup(span) => builder.read(span.range()),
            Event::Comment(span) => {
                let parent = builder.parent();
                builder.document.comments.push(Text { span, parent });
            }
            Event::Doctype => builder.document.has_doctype = true,
            Event::Composition(composition) => builder.document.compositions.push((newest, composition)),
        }
    }
    builder.close_to(0, text.len());
    document
}

enum Token {
    TagName(Ustr, usize),
    AttributeName(Ustr, usize),
    TagEnd { is_self_closing: bool, end: usize },
    EndTag(Ustr, usize, usize),
    Comment(usize, usize),
    Doctype(usize, usize),
}

fn token(event: CallbackEvent<'_>, span: html5gum::Span<usize>) -> Option<Token> {
    let tag = |name: &[u8]| intern(&String::from_utf8_lossy(name));
    Some(match event {
        CallbackEvent::OpenStartTag { name } => Token::TagName(tag(name), span.start),
        CallbackEvent::AttributeName { name } => {
            Token::AttributeName(directive_name(&String::from_utf8_lossy(name)), span.start)
        }
        CallbackEvent::CloseStartTag { self_closing } => Token::TagEnd { is_self_closing: self_closing, end: span.end },
        CallbackEvent::EndTag { name } => Token::EndTag(tag(name), span.start, span.end),
        CallbackEvent::Comment { .. } => Token::Comment(span.start, span.end),
        CallbackEvent::Doctype { .. } => Token::Doctype(span.start, span.end),
        CallbackEvent::AttributeValue { .. } | CallbackEvent::String { .. } | CallbackEvent::Error(_) => return None,
    })
}

struct Builder<'a> {
    document: &'a mut Document,
    text: &'a str,
    /// Ends where the markup being read ends.
    masked: &'a [u8],
    start: usize,
    /// The `text/ng-template` script whose body is being read.
    container: Option<ElementId>,
    open: Vec<(Ustr, ElementId)>,
    open_counts: UstrMap<u32>,
    /// Where the text that precedes the next tag starts; `None` within a start tag.
    text_start: Option<usize>,
}

impl<'a> Builder<'a> {
    fn new(document: &'a mut Document, text: &'a str, all: &'a [u8], part: Span, container: Option<ElementId>) -> Self {
        let (masked, start) = (&all[..part.end as usize], part.start as usize);
        let (open, open_counts) = Default::default();
        Self { document, text, masked, start, container, open, open_counts, text_start: Some(start) }
    }

    fn run(mut self) {
        self.read(self.start..self.masked.len());
        self.close_to(0, self.masked.len());
    }

    /// Reads a stretch of markup within the open elements, and leaves open what that does not close.
    fn read(&mut self, part: Range<usize>) {
        let (base, end) = (part.start, part.end);
        let mut tokenizer = Tokenizer::new_with_emitter(&self.masked[part], CallbackEmitter::new(token));
        if let Some(state) = self.open.last().and_then(|(tag, _)| naive_next_state(tag.as_bytes())) {
            tokenizer.set_state(state);
        }
        self.text_start = Some(base);
        while let Some(Ok(token)) = tokenizer.next() {
            match token {
                Token::TagName(tag, start) => self.start_element(tag, base + start),
                Token::AttributeName(name, start) => self.add_attribute(name, base + start),
                Token::TagEnd { is_self_closing, end } => {
                    if let Some(state) = self.end_start_tag(is_self_closing, base + end) {
                        tokenizer.set_state(state);
                    }
                }
                Token::EndTag(tag, start, end) => self.end_element(tag, base + start, base + end),
                Token::Comment(start, end) => self.add_comment(base + start, base + end),
                Token::Doctype(start, end) => {
                    self.end_text(base + start, Some(base + end));
                    self.document.has_doctype |= self.container.is_none();
                }
            }
        }
        self.end_text(end, None);
    }

    /// A span that can slice the text, whatever was appended to it.
    fn span(&self, start: usize, end: usize) -> Span {
        let end = self.text.floor_char_boundary(end);
        Span::new(self.text.floor_char_boundary(start).min(end), end)
    }

    fn parent(&self) -> Option<ElementId> {
        self.open.last().map(|(_, id)| *id).or(self.container)
    }

    fn is_open(&self, tag: Ustr) -> bool {
        self.open_counts.get(&tag).is_some_and(|count| *count > 0)
    }

    fn skip(&self, from: usize, is_skipped: impl Fn(u8) -> bool) -> usize {
        from + self.masked.get(from..).unwrap_or_default().iter().take_while(|byte| is_skipped(**byte)).count()
    }

    fn tag_name_span(&self, start: usize) -> Span {
        self.span(start, self.skip(start, |byte| !byte.is_ascii_whitespace() && !b"/>".contains(&byte)))
    }

    fn end_text(&mut self, end: usize, next_start: Option<usize>) {
        let Some(start) = std::mem::replace(&mut self.text_start, next_start) else { return };
        let span = self.span(start, end);
        match self.open.last() {
            Some(&(tag, script)) if tag == "script" => {
                if self.container.is_none() && self.document.is_ng_template(&self.document[script], self.text) {
                    Builder::new(self.document, self.text, self.masked, span, Some(script)).run();
                }
            }
            _ if self.text[span.range()].trim_ascii().is_empty() => {}
            _ => {
                let parent = self.parent();
                self.document.texts.push(Text { span, parent });
            }
        }
    }

    fn add_comment(&mut self, start: usize, end: usize) {
        self.end_text(start, Some(end));
        let whole = self.span(start, end);
        if let Some(body) = self.text[whole.range()].strip_prefix("<!--") {
            let start = whole.start as usize + "<!--".len();
            let span = Span::new(start, start + body.strip_suffix("-->").unwrap_or(body).len());
            let parent = self.parent();
            self.document.comments.push(Text { span, parent });
        }
    }

    fn start_element(&mut self, tag: Ustr, start: usize) {
        self.end_text(start, None);
        self.open_element(tag, self.tag_name_span(start + 1));
    }

    fn open_element(&mut self, tag: Ustr, name_span: Span) -> ElementId {
        self.close_implied(&tag, (name_span.start as usize).saturating_sub(1));
        let id = ElementId(self.document.elements.len() as u32);
        let first_attribute = self.document.attributes.len() as u32;
        let element = Element {
            name: directive_name(&tag),
            name_span,
            end_name_span: None,
            content: self.span(self.masked.len(), self.masked.len()),
            parent: self.parent(),
            attributes: first_attribute..first_attribute,
        };
        self.document.elements.push(element);
        self.open.push((tag, id));
        *self.open_counts.entry(tag).or_default() += 1;
        id
    }

    fn add_attribute(&mut self, name: Ustr, start: usize) {
        let is_in_start_tag = self.text_start.is_none();
        let Some(&(_, element)) = self.open.last().filter(|_| is_in_start_tag) else { return };
        let name_end = self.skip(start + 1, |byte| !byte.is_ascii_whitespace() && !b"/>=".contains(&byte));
        let equals = self.skip(name_end, |byte| byte.is_ascii_whitespace());
        let mut value = self.span(name_end, name_end);
        if self.masked.get(equals) == Some(&b'=') {
            let first = self.skip(equals + 1, |byte| byte.is_ascii_whitespace());
            value = match self.masked.get(first) {
                Some(&quote @ (b'"' | b'\'')) => self.span(first + 1, self.skip(first + 1, |byte| byte != quote)),
                _ => self.span(first, self.skip(first, |byte| !byte.is_ascii_whitespace() && byte != b'>')),
            };
        }
        let name_span = self.span(start, name_end);
        self.push_attribute(element, Attribute { name, name_span, value });
    }

    fn push_attribute(&mut self, element: ElementId, attribute: Attribute) {
        self.document.attributes.push(attribute);
        self.document.elements[element.0 as usize].attributes.end = self.document.attributes.len() as u32;
    }

    /// Gives the tokenizer's state for the element's content, if that is not markup.
    fn end_start_tag(&mut self, is_self_closing: bool, end: usize) -> Option<html5gum::State> {
        let &(tag, id) = self.open.last()?;
        self.text_start = Some(end);
        self.document.elements[id.0 as usize].content = self.span(end, end);
        let raw_state = naive_next_state(tag.as_bytes());
        // HTML ignores the slash, but whoever writes `<script/>` or `<c:out/>` has an XML parser.
        if is_void(&tag) || is_self_closing && (raw_state.is_some() || tag.contains(':') || self.is_open("svg".into()))
        {
            self.close_to(self.open.len() - 1, end);
            return None;
        }
        raw_state
    }

    fn end_element(&mut self, tag: Ustr, start: usize, end: usize) {
        self.end_text(start, Some(end));
        // A browser puts what follows these into the body all the same.
        if tag == "body" || tag == "html" || !self.is_open(tag) {
            return;
        }
        if let Some(depth) = self.open.iter().rposition(|(open, _)| *open == tag) {
            let name_span = self.tag_name_span(start + 2);
            self.document.elements[self.open[depth].1.0 as usize].end_name_span = Some(name_span);
            self.close_to(depth, start);
        }
    }

    fn close_to(&mut self, depth: usize, end: usize) {
        let end = self.span(end, end).end;
        for (tag, id) in self.open.drain(depth..) {
            *self.open_counts.entry(tag).or_default() -= 1;
            let content = &mut self.document.elements[id.0 as usize].content;
            content.end = end.max(content.start);
        }
    }

    fn close_implied(&mut self, tag: &str, at: usize) {
        let (closed, barriers): (&[&str], &[&str]) = match tag {
            "li" => (&["li"], &["ul", "ol", "menu", "table", "section", "nav", "form", "button"]),
            "dt" | "dd" => (&["dt", "dd"], &["dl", "table"]),
            "option" => (&["option"], &["select", "datalist"]),
            "optgroup" => (&["option", "optgroup"], &["select"]),
            "td" | "th" => (&["td", "th"], &["tr", "table"]),
            "tr" => (&["tr", "td", "th"], &["table"]),
            "thead" | "tbody" | "tfoot" => (&["thead", "tbody", "tfoot", "tr", "td", "th"], &["table"]),
            "body" => (&["head"], &[]),
            "p" | "div" | "ul" | "ol" | "dl" | "table" | "form" | "pre" | "hr" | "h1" | "h2" | "h3" | "h4" | "h5"
            | "h6" | "section" | "article" | "aside" | "header" | "footer" | "nav" | "main" | "fieldset"
            | "blockquote" => (&["p"], &["button", "table", "td", "th", "object"]),
            _ => return,
        };
        let outermost = (self.open.iter().enumerate().rev().take(IMPLIED_END_DEPTH))
            .take_while(|(_, (open, _))| *open != "template" && !barriers.contains(&open.as_str()))
            .filter(|(_, (open, _))| closed.contains(&open.as_str()))
            .last();
        if let Some((depth, _)) = outermost {
            self.close_to(depth, at);
        }
    }
}

fn is_void(tag: &str) -> bool {
    const VOID: [&str; 14] =
        ["area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "param", "source", "track", "wbr"];
    VOID.contains(&tag)
}
