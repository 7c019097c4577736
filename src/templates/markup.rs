//! One stretch of HTML, a file or an inline template, and where expressions stand in it.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use ustr::Ustr;

use super::TemplateId;
use super::attributes::Markers;
use super::dialect::Dialect;
use super::expressions::Expressions;
use super::inline::Masked;
use super::outline::{self, Part};
use crate::injector::App;
use crate::intern::intern;
use crate::sources::{FileId, Place, Source};
use crate::syntax::expression::{Interpolation, interpolations};
use crate::syntax::html::{Attribute, Blank, Document, ElementId, Html};
use crate::workspace::Span;

/// What opens and closes an interpolation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Symbols {
    pub open: Ustr,
    pub close: Ustr,
}

impl Default for Symbols {
    fn default() -> Self {
        Self { open: intern("{{"), close: intern("}}") }
    }
}

impl Symbols {
    /// `None` if the app sets them to something unknown, or in several ways.
    pub fn of(app: &App) -> Option<Self> {
        match app.program.interpolation[..] {
            [] => Some(Self::default()),
            [first @ (Some(open), Some(close)), ref rest @ ..] if rest.iter().all(|other| *other == first) => {
                Some(Self { open, close })
            }
            _ => None,
        }
    }

    pub fn of_all(apps: &[App]) -> Vec<Self> {
        let mut all = vec![Self::default()];
        for &(open, close) in apps.iter().flat_map(|app| &app.program.interpolation) {
            let symbols = open.zip(close).map(|(open, close)| Self { open, close });
            all.extend(symbols.filter(|symbols| !symbols.open.is_empty() && !all.contains(symbols)));
        }
        all
    }
}

/// Its spans count from the start of `text`; `place` gives those of the file.
pub struct Markup {
    pub file: FileId,
    pub index: u32,
    base: u32,
    pub is_inline: bool,
    pub text: Arc<str>,
    pub document: Arc<Document>,
    holes: Vec<Span>,
    blanks: Vec<Blank>,
    pub dialect: Dialect,
    /// The first holds what no other does.
    pub parts: Vec<Part>,
    /// For each element; `None` where AngularJS compiles nothing.
    pub(super) part_of: Vec<Option<u32>>,
    pub(super) expressions: OnceLock<Expressions>,
    pub(super) markers: OnceLock<Markers>,
}

/// An attribute's value or a run of text.
#[derive(Clone, Copy, Debug)]
pub struct Region {
    pub span: Span,
    /// The element that has the attribute or holds the text.
    pub element: Option<ElementId>,
    pub attribute: Option<u32>,
}

impl Markup {
    pub(super) fn of_file(file: FileId, source: &Source, html: &Html, symbols: &[Symbols]) -> Self {
        let (text, blanks) = (html.document.blanked(&source.file.text), html.document.blanks.clone());
        Self { blanks, ..Self::new(file, &source.relative, text, html.document.clone()) }.outlined(symbols)
    }

    pub(super) fn of_literal(file: FileId, index: u32, masked: Masked, symbols: &[Symbols]) -> Self {
        let Masked { base, text, holes, blanks } = masked;
        let document = Arc::new(Document::parse(&text));
        Self { index, base, is_inline: true, holes, blanks, ..Self::new(file, "", text.into(), document) }
            .outlined(symbols)
    }

    fn new(file: FileId, path: &str, text: Arc<str>, document: Arc<Document>) -> Self {
        let dialect = Dialect::of(path, &text, &document);
        let (index, base, is_inline, holes, blanks, parts, part_of, expressions, markers) = Default::default();
        Self {
            file,
            index,
            base,
            is_inline,
            text,
            document,
            holes,
            blanks,
            dialect,
            parts,
            part_of,
            expressions,
            markers,
        }
    }

    fn outlined(mut self, symbols: &[Symbols]) -> Self {
        (self.parts, self.part_of) = outline::divide(&self);
        let parts = std::mem::take(&mut self.parts);
        self.parts = outline::fill(&self, parts, symbols);
        self
    }

    /// Where it stands in its file.
    pub fn span(&self) -> Span {
        self.place(Span::new(0, self.text.len())).span
    }

    pub fn place(&self, span: Span) -> Place {
        Place { file: self.file, span: Span { start: self.base + span.start, end: self.base + span.end } }
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// A part of a region as AngularJS gets it: without a script's quotes and escapes, and with references decoded.
    pub fn decoded(&self, region: Region, span: Span) -> Cow<'_, str> {
        let is_value = region.attribute.is_some();
        // Pug escapes values, unless it is told not to. So only a whole reference, with its `;`, is one.
        let is_literal = is_value && self.document.is_pug && !self.slice(span).contains(';');
        let from = self.blanks.partition_point(|blank| blank.span.end <= span.start);
        let mut blanks = self.blanks[from..].iter().take_while(|blank| blank.span.start < span.end).peekable();
        if blanks.peek().is_none() {
            return if is_literal { self.slice(span).into() } else { Document::decode(self.slice(span), is_value) };
        }
        let (mut text, mut start) = (String::new(), span.start);
        for blank in blanks {
            text.push_str(self.slice(Span { start, end: blank.span.start.max(start) }));
            text.extend(blank.stands_for);
            start = blank.span.end.min(span.end);
        }
        text.push_str(self.slice(Span { start, ..span }));
        if is_literal { text } else { Document::decode(&text, is_value).into_owned() }.into()
    }

    pub fn trim(&self, span: Span) -> Span {
        let from_first = self.slice(span).trim_start();
        let start = span.end as usize - from_first.len();
        Span::new(start, start + from_first.trim_end().len())
    }

    pub fn template(&self, part: u32) -> TemplateId {
        TemplateId { file: self.file, markup: self.index, part }
    }

    pub fn templates(&self) -> impl Iterator<Item = (TemplateId, &Part)> {
        self.parts.iter().enumerate().map(|(index, part)| (self.template(index as u32), part))
    }

    /// The template of an element and of what it holds; `None` where AngularJS compiles nothing.
    pub fn template_at(&self, element: Option<ElementId>) -> Option<TemplateId> {
        element.map_or(Some(0), |element| self.part_of[element.0 as usize]).map(|part| self.template(part))
    }

    pub fn attribute(&self, region: Region) -> Option<&Attribute> {
        region.attribute.map(|index| &self.document.attributes[index as usize])
    }

    /// Attribute values, then text.
    pub fn regions(&self) -> impl Iterator<Item = Region> {
        let values = self.document.elements().flat_map(|(id, element)| {
            let region = move |(index, attribute): (u32, &Attribute)| {
                attribute.has_value().then_some(Region {
                    span: attribute.value,
                    element: Some(id),
                    attribute: Some(index),
                })
            };
            element.attributes.clone().zip(self.document.attributes_of(element)).filter_map(region)
        });
        let texts = self.document.texts.iter();
        values.chain(texts.map(|text| Region { span: text.span, element: text.parent, attribute: None }))
    }

    /// Those that reach the browser as they are written.
    pub fn interpolations(&self, span: Span, symbols: Symbols) -> impl Iterator<Item = Interpolation> {
        interpolations(&self.text, span, symbols.open.as_str(), symbols.close.as_str()).filter(move |found| {
            // Symbols such as `<% %>` look like server-side code themselves.
            let is_static = self.document.server_code_in(found.outer).iter().all(|code| *code == found.outer);
            let is_servers =
                symbols.open.starts_with("{{") && self.dialect.owns_braces_at(&self.text, found.outer.start);
            is_static && !is_servers
        })
    }

    /// Whether a server or a script fills in some of this.
    pub fn is_computed(&self, span: Span) -> bool {
        self.has_hole(span)
            || !self.document.server_code_in(span).is_empty()
            || self.dialect.owns_braces_at(&self.text, span.start) && self.slice(span).contains("{{")
    }

    pub fn has_hole(&self, span: Span) -> bool {
        let next = self.holes.partition_point(|hole| hole.end <= span.start);
        self.holes.get(next).is_some_and(|hole| hole.start < span.end)
    }
}
