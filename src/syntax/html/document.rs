//! The tree of an HTML text, as spans: nothing is copied but names.

use std::borrow::Cow;
use std::ops::{Index, Range};
use std::sync::Arc;

use html5gum::{Token, Tokenizer};
use ustr::Ustr;

use crate::intern::intern;
use crate::workspace::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ElementId(pub u32);

/// Each list is in the order of the text, so parents come before their children.
#[derive(Debug, Default)]
pub struct Document {
    pub elements: Vec<Element>,
    pub attributes: Vec<Attribute>,
    /// Those that are not blank. The body of a script is none.
    pub texts: Vec<Text>,
    /// Without `<!--` and `-->`.
    pub comments: Vec<Text>,
    /// What a server-side template engine replaces or removes before a browser sees the text.
    pub server_code: Vec<Span>,
    pub has_doctype: bool,
    /// It was read from Pug or Jade, which alone have the next two.
    pub is_pug: bool,
    pub blanks: Vec<Blank>,
    /// The elements that stand for an include, a block or a mixin.
    pub compositions: Vec<(ElementId, Composition)>,
}

/// How a Pug file is put together with others. A mixin's name starts with `+`, unlike a block's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Composition {
    /// The file at this path is rendered here.
    Includes(Ustr),
    /// So is whatever fills this name.
    Shows(Ustr),
    /// The content is rendered where this name is shown, and not here.
    Fills(Ustr),
}

/// Source text that the browser does not get as it is written, such as an escape in a string.
#[derive(Clone, Copy, Debug)]
pub struct Blank {
    pub span: Span,
    pub stands_for: Option<char>,
}

impl Blank {
    /// For the backslash at `start` in a JavaScript string. `None` if a character's number follows.
    pub fn of_escape(start: usize, escaped: char) -> Option<Self> {
        let (length, stands_for) = match escaped {
            'n' | 'r' | 't' => (2, Some(' ')),
            '\\' => (2, Some('\\')),
            'u' | 'x' => return None,
            _ => (1, None),
        };
        Some(Self { span: Span::new(start, start + length), stands_for })
    }
}

#[derive(Debug)]
pub struct Element {
    /// As AngularJS matches it: `userCard` for `<x-user-card>`.
    pub name: Ustr,
    /// Empty where Pug leaves the tag out.
    pub name_span: Span,
    /// The name in the end tag.
    pub end_name_span: Option<Span>,
    /// From the end of the start tag to where the element closes.
    pub content: Span,
    /// The markup in a `text/ng-template` script has that script as its parent.
    pub parent: Option<ElementId>,
    pub attributes: Range<u32>,
}

#[derive(Debug)]
pub struct Attribute {
    /// As AngularJS matches it: `ngClick` for `data-ng:click`.
    pub name: Ustr,
    /// Empty for Pug's `.class` and `#id`.
    pub name_span: Span,
    /// Without quotes, and with character references as written. Empty at the name's end if there is no `=`.
    pub value: Span,
}

#[derive(Debug)]
pub struct Text {
    pub span: Span,
    pub parent: Option<ElementId>,
}

impl Attribute {
    /// Whether a browser reads it under this name: `data-src` is no `src`.
    pub fn is_plain(&self, name: &str) -> bool {
        self.name == name && self.name_span.range().len() <= name.len()
    }

    pub fn has_value(&self) -> bool {
        self.value.start > self.name_span.end
    }
}

impl Index<ElementId> for Document {
    type Output = Element;
    fn index(&self, id: ElementId) -> &Element {
        &self.elements[id.0 as usize]
    }
}

impl Document {
    /// The element and those around it, as far out as browsers nest elements.
    pub fn ancestors(&self, element: Option<ElementId>) -> impl Iterator<Item = (ElementId, &Element)> {
        const MAX_DEPTH: usize = 512;
        std::iter::successors(element, |id| self[*id].parent).take(MAX_DEPTH).map(|id| (id, &self[id]))
    }

    pub fn parse(text: &str) -> Self {
        super::tree::build(text)
    }

    /// The text with spaces for its blanks.
    pub fn blanked(&self, text: &Arc<str>) -> Arc<str> {
        if self.blanks.is_empty() {
            return text.clone();
        }
        let mut bytes = text.as_bytes().to_vec();
        self.blanks.iter().for_each(|blank| bytes[blank.span.range()].fill(b' '));
        String::from_utf8_lossy(&bytes).into()
    }

    /// Replaces character references. Values and text differ: `a&&notes` holds `¬` only in text.
    pub fn decode(written: &str, is_value: bool) -> Cow<'_, str> {
        let starts_reference = |pair: &[u8]| pair[0] == b'&' && (pair[1].is_ascii_alphabetic() || pair[1] == b'#');
        if !written.as_bytes().windows(2).any(starts_reference) {
            return written.into();
        }
        let markup = match is_value {
            true => format!("<a b=\"{}\">", written.replace('"', "&quot;")),
            false => written.replace('<', "&lt;"),
        };
        let pieces = Tokenizer::new(&markup).flatten().filter_map(|token| match token {
            Token::StartTag(tag) => tag.attributes.into_values().next().map(|value| value.value),
            Token::String(text) => Some(text.value),
            _ => None,
        });
        pieces.map(|piece| String::from_utf8_lossy(&piece).into_owned()).collect()
    }

    pub fn elements(&self) -> impl Iterator<Item = (ElementId, &Element)> {
        self.elements.iter().enumerate().map(|(index, element)| (ElementId(index as u32), element))
    }

    pub fn attributes_of(&self, element: &Element) -> &[Attribute] {
        &self.attributes[element.attributes.start as usize..element.attributes.end as usize]
    }

    /// By its normalised name.
    pub fn attribute(&self, element: &Element, name: &str) -> Option<&Attribute> {
        self.attributes_of(element).iter().find(|attribute| attribute.name == name)
    }

    pub fn plain_attribute(&self, element: &Element, name: &str) -> Option<&Attribute> {
        self.attributes_of(element).iter().find(|attribute| attribute.is_plain(name))
    }

    pub fn is_ng_template(&self, element: &Element, text: &str) -> bool {
        element.name == "script"
            && self.attribute(element, "type").is_some_and(|it| text[it.value.range()].trim() == "text/ng-template")
    }

    /// The pieces of server-side code that overlap `span`.
    pub fn server_code_in(&self, span: Span) -> &[Span] {
        let rest = &self.server_code[self.server_code.partition_point(|code| code.end <= span.start)..];
        &rest[..rest.partition_point(|code| code.start < span.end)]
    }
}

/// The name under which AngularJS looks up a tag, attribute or class.
pub fn directive_name(written: &str) -> Ustr {
    const SEPARATORS: [char; 3] = [':', '-', '_'];
    if !written.contains(SEPARATORS) {
        return intern(written);
    }
    let without_prefix = ["x", "data"].iter().find_map(|prefix| {
        let (head, rest) = written.split_at_checked(prefix.len())?;
        rest.strip_prefix(SEPARATORS).filter(|_| head.eq_ignore_ascii_case(prefix))
    });
    let mut name = String::with_capacity(written.len());
    for word in without_prefix.unwrap_or(written).split(SEPARATORS) {
        let mut letters = word.chars();
        if !name.is_empty() {
            name.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        }
        name.push_str(letters.as_str());
    }
    intern(&name)
}
