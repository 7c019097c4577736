//! What each template asks of an app: controllers, filters, directives, states and other templates.

use ustr::Ustr;

use super::attributes::{Marker, markers};
use super::markup::{Markup, Region, Symbols};
use super::states::{Link, links_in};
use super::urls::Url;
use crate::model::Name;
use crate::sources::{Place, Sources};
use crate::syntax::Script;
use crate::syntax::expression::{Expression, Form, is_name_character};
use crate::syntax::html::{Attribute, Composition, Document, Element, ElementId};
use crate::workspace::Span;

/// A piece of markup that AngularJS compiles as one.
#[derive(Default)]
pub struct Part {
    /// The `text/ng-template` script, the element with `ng-app`, or the block or mixin.
    pub root: Option<ElementId>,
    /// The id of a `text/ng-template`.
    pub id: Option<(Ustr, Span)>,
    /// The value of `ng-app`.
    pub app: Option<Ustr>,
    /// The name of the block or mixin of Pug that it is.
    pub fills: Option<Ustr>,
    /// Where Pug renders other files, blocks and mixins.
    pub compositions: Vec<(ElementId, Composition)>,
    pub controllers: Vec<Use>,
    pub filters: Vec<Use>,
    pub includes: Vec<Include>,
    /// The name and kind of each `Marker`, once.
    pub markers: Vec<(Ustr, char)>,
    pub links: Vec<Link>,
    pub elements: Vec<ElementId>,
}

pub struct Use {
    pub name: Ustr,
    pub span: Span,
    pub region: Region,
    pub written: Written,
}

#[derive(Clone, Copy)]
pub enum Written {
    Between(Symbols),
    /// The attribute's whole value, if a directive takes it for an expression of this form.
    AsValue(Form),
}

pub struct Include {
    pub url: Url,
    pub span: Span,
    pub element: ElementId,
}

/// The parts, still empty, and the part of each element.
pub fn divide(markup: &Markup) -> (Vec<Part>, Vec<Option<u32>>) {
    let document = &markup.document;
    let mut parts = vec![Part::default()];
    let mut part_of: Vec<Option<u32>> = Vec::with_capacity(document.elements.len());
    let mut compositions = document.compositions.iter().peekable();
    for (id, element) in document.elements() {
        let composition = compositions.next_if(|(at, _)| *at == id).map(|(_, it)| *it);
        let value = |name| document.attribute(element, name).map(|attribute| markup.trim(attribute.value));
        let mut part = element.parent.map_or(Some(0), |parent| part_of[parent.0 as usize]);
        let mut classes = document.attributes_of(element).iter().filter(|it| it.is_plain("class"));
        let is_non_bindable = classes.any(|class| markup.slice(class.value).contains("ng-non-bindable"));
        if value("ngNonBindable").is_some() || is_non_bindable || element.name == "template" {
            part = None;
        } else if let (Some(_), Some(Composition::Fills(name))) = (part, composition) {
            part = Some(parts.len() as u32);
            parts.push(Part { root: Some(id), fills: Some(name), ..Part::default() });
        } else if let Some((part, composition)) = part.zip(composition) {
            parts[part as usize].compositions.push((id, composition));
        } else if let Some(module) = value("ngApp") {
            part = Some(parts.len() as u32);
            parts.push(Part { root: Some(id), app: Some(markup.slice(module).into()), ..Part::default() });
        } else if document.is_ng_template(element, &markup.text) {
            part = Some(parts.len() as u32);
            let name = value("id").unwrap_or(element.name_span);
            parts.push(Part { root: Some(id), id: Some((markup.slice(name).into(), name)), ..Part::default() });
        }
        part_of.push(part);
    }
    (parts, part_of)
}

pub fn fill(markup: &Markup, mut parts: Vec<Part>, symbols: &[Symbols]) -> Vec<Part> {
    let document = &markup.document;
    let index = |element| markup.template_at(element).map(|template| template.part as usize);
    for (id, element) in document.elements() {
        let Some(part) = index(Some(id)).map(|index| &mut parts[index]) else { continue };
        part.elements.push(id);
        part.markers.extend(markers(markup, element).map(|marker| (marker.name, marker.kind)));
        if let Some(attribute) = include_attribute(document, element) {
            part.includes.extend(Url::in_attribute(markup, attribute).map(|(url, span)| Include {
                url,
                span,
                element: id,
            }));
        }
    }
    for comment in &document.comments {
        if let Some((index, marker)) = index(comment.parent).zip(Marker::of_comment(markup, comment.span)) {
            parts[index].markers.push((marker.name, marker.kind));
        }
    }
    for region in markup.regions() {
        let Some(part) = index(region.element).map(|index| &mut parts[index]) else { continue };
        part.links.extend(links_in(markup, region));
        if markup.attribute(region).is_some_and(|attribute| attribute.name == "ngController") {
            part.controllers.extend(controller_and_alias(markup, region.span).map(|(span, _)| Use {
                name: markup.slice(span).into(),
                span,
                region,
                written: Written::AsValue(Form::Plain),
            }));
        } else if markup.slice(region.span).contains('|') {
            add_filters(markup, region, symbols, &mut part.filters);
        }
    }
    for part in &mut parts {
        part.markers.sort_unstable_by_key(|(name, kind)| (name.precomputed_hash(), *kind));
        part.markers.dedup();
        part.markers.shrink_to_fit();
    }
    parts
}

fn add_filters(markup: &Markup, region: Region, symbols: &[Symbols], filters: &mut Vec<Use>) {
    let mut add = |span: Span, between: Option<Symbols>| {
        if !markup.slice(span).contains('|') || markup.has_hole(span) {
            return;
        }
        let mut tree = Script::default();
        let expression = Expression::parse(&markup.text, span, &mut tree);
        if expression.is_valid && (between.is_none() || expression.form == Form::Plain) {
            let written = between.map_or(Written::AsValue(expression.form), Written::Between);
            filters.extend(expression.filters(&tree).map(|(name, node)| Use {
                name,
                span: tree.span(node),
                region,
                written,
            }));
        }
    };
    for &symbols in symbols {
        for found in markup.interpolations(region.span, symbols).filter(|found| found.is_closed) {
            add(found.inner, Some(symbols));
        }
    }
    if region.attribute.is_some() && !markup.is_computed(region.span) {
        add(region.span, None);
    }
}

/// The two names in `Name as alias`, unless something computes them.
pub fn controller_and_alias(markup: &Markup, value: Span) -> Option<(Span, Option<Span>)> {
    let value = Some(markup.trim(value)).filter(|_| !markup.is_computed(value))?;
    let words: Vec<_> = markup.slice(value).split_whitespace().take(4).collect();
    let (name, alias) = match words[..] {
        [name] => (name, None),
        [name, "as", alias] => (name, Some(Span::new(value.end as usize - alias.len(), value.end as usize))),
        _ => return None,
    };
    let is_name = !name.starts_with('$') && name.chars().all(|it| is_name_character(it) || ".-/:".contains(it));
    is_name.then(|| (Span::new(value.start as usize, value.start as usize + name.len()), alias))
}

/// The attribute that gives the URL of a template to show in this element.
pub fn include_attribute<'a>(document: &'a Document, element: &'a Element) -> Option<&'a Attribute> {
    ["ngInclude", "ngMessagesInclude"].into_iter().find_map(|name| match document.attribute(element, name) {
        Some(attribute) if !attribute.value.range().is_empty() => Some(attribute),
        bare if bare.is_some() || element.name == name => document.attribute(element, "src").or(bare),
        _ => None,
    })
}

/// Where a view's alias is spelled: the whole of `'vm'`, or the end of `'Home as vm'`.
pub fn alias_place(sources: &Sources, alias: Name) -> Option<Place> {
    let mut place = sources.name_place(alias.literal.or(alias.at)?);
    let before = sources.text(place).strip_suffix(alias.text.as_str())?;
    place.span.start += before.len() as u32;
    (before.is_empty() || before.ends_with(char::is_whitespace)).then_some(place)
}
