//! How directives are matched to markup.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;
use ustr::Ustr;

use super::catalogued;
use super::markup::Markup;
use crate::injector::{App, Service};
use crate::model::{Binding, Directive, RegistrationId};
use crate::syntax::html::{Attribute, Element, directive_name};
use crate::workspace::Span;

/// A tag, attribute, class or comment that may name a directive.
#[derive(Clone, Copy, Debug)]
pub struct Marker {
    pub name: Ustr,
    /// Its letter in `restrict`, or `RANGE_START` or `RANGE_END`.
    pub kind: char,
    pub span: Span,
}

/// The name by which an attribute matches: `ng-attr-` is dropped.
pub fn matched_name(attribute: &Attribute) -> Ustr {
    match attribute.name.strip_prefix("ngAttr").filter(|rest| rest.starts_with(|c: char| c.is_ascii_uppercase())) {
        Some(rest) => format!("{}{}", rest[..1].to_ascii_lowercase(), &rest[1..]).as_str().into(),
        None => attribute.name,
    }
}

/// Those of all elements of one stretch of markup.
pub(super) struct Markers {
    /// Without the tags, in the order of the attributes that they come from.
    all: Vec<Marker>,
    /// For each attribute that is the first of an element, where that element's markers are.
    ranges: Vec<Range<u32>>,
}

impl Markers {
    fn of(markup: &Markup) -> Self {
        let (mut all, mut ranges) = (Vec::new(), vec![0..0; markup.document.attributes.len()]);
        for (_, element) in markup.document.elements().filter(|(_, element)| !element.attributes.is_empty()) {
            let start = all.len() as u32;
            all.extend(in_attributes(markup, element));
            ranges[element.attributes.start as usize] = start..all.len() as u32;
        }
        all.shrink_to_fit();
        Self { all, ranges }
    }
}

pub fn markers<'a>(markup: &'a Markup, element: &'a Element) -> impl Iterator<Item = Marker> + 'a {
    let Markers { all, ranges } = markup.markers.get_or_init(|| Markers::of(markup));
    let range = element.attributes.clone().next().map_or(0..0, |first| ranges[first as usize].clone());
    let tag = Marker { name: element.name, kind: 'E', span: element.name_span };
    std::iter::once(tag).chain(all[range.start as usize..range.end as usize].iter().copied())
}

fn in_attributes<'a>(markup: &'a Markup, element: &'a Element) -> impl Iterator<Item = Marker> + 'a {
    let attributes = markup.document.attributes_of(element).iter().flat_map(|attribute| {
        let whole = Marker { name: matched_name(attribute), kind: 'A', span: attribute.name_span };
        let of_range = [("Start", Marker::RANGE_START), ("End", Marker::RANGE_END)].map(|(ending, kind)| {
            whole.name.strip_suffix(ending).map(|name| Marker { name: name.into(), kind, ..whole })
        });
        std::iter::once(whole).chain(of_range.into_iter().flatten())
    });
    let classes = markup.document.attributes_of(element).iter().filter(|it| it.is_plain("class")).flat_map(|class| {
        // In `name: value;`, all up to the semicolon is the value.
        static CLASS: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"[^\s:;]+(?::[^;]*)?").expect("a valid pattern"));
        let start = class.value.start as usize;
        let words = CLASS.find_iter(markup.slice(class.value)).map(move |found| {
            let word = found.as_str().split(':').next().unwrap_or_default();
            (word, Span::new(start + found.start(), start + found.start() + word.len()))
        });
        let is_name = |word: &str| word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
        let names = words.filter(move |(word, _)| is_name(word));
        names.map(|(word, span)| Marker { name: directive_name(word), kind: 'C', span })
    });
    attributes.chain(classes)
}

impl Marker {
    /// `name-start` and `name-end`, which mean the directive `name` only if that is `multiElement`.
    pub const RANGE_START: char = '[';
    pub const RANGE_END: char = ']';

    /// Whether a marker of this kind brings a directive. One that was not read is taken to be a usual one.
    pub fn fits(kind: char, definition: Option<&Directive>) -> bool {
        let restrict = definition.map(|it| it.restrict.as_str()).filter(|it| !it.is_empty()).unwrap_or("EA");
        match kind {
            Self::RANGE_START | Self::RANGE_END => {
                restrict.contains('A') && definition.is_none_or(|it| it.is_multi_element)
            }
            _ => restrict.contains(kind),
        }
    }

    /// `<!-- directive: name -->`.
    pub fn of_comment(markup: &Markup, comment: Span) -> Option<Self> {
        let rest = markup.slice(comment).trim_start().strip_prefix("directive:")?.trim_start();
        let (word, _) = rest.split_once(char::is_whitespace)?;
        let start = comment.end as usize - rest.len();
        Some(Self { name: directive_name(word), kind: 'M', span: Span::new(start, start + word.len()) })
    }
}

/// The directives that a marker of this kind and name brings, each with its definition if we have read its code.
pub fn applicable(app: &App, name: Ustr, kind: char) -> impl Iterator<Item = (RegistrationId, Option<&Directive>)> {
    let all = app.directives.get(&name).into_iter().flatten();
    all.filter(move |&&id| Marker::fits(kind, definition_of(app, id))).map(|&id| (id, read_definition(app, id)))
}

fn read_definition(app: &App, id: RegistrationId) -> Option<&Directive> {
    app.program[app.program[id].view?].directive.as_ref()
}

/// From its code, or else from the catalogue.
pub fn definition_of(app: &App, id: RegistrationId) -> Option<&Directive> {
    read_definition(app, id).or_else(|| catalogued::definition(app, id))
}

/// A directive that applies to an element.
#[derive(Clone, Copy)]
pub struct Applied<'a> {
    pub id: RegistrationId,
    pub marker: Marker,
    pub definition: Option<&'a Directive>,
}

impl Applied<'_> {
    pub fn is_own(&self, app: &App) -> bool {
        app.program[self.id].name.at.is_some_and(|at| app.program.judged.contains(&at.file))
    }

    /// Whether it is surely there, and no decorator has changed it.
    pub fn is_as_defined(&self, app: &App) -> bool {
        let registration = &app.program[self.id];
        let is_plain = |service: &Service| service.decorators.is_empty() && service.losers.is_empty();
        self.definition.is_some_and(|it| it.is_certain)
            && !registration.is_conditional
            && catalogued::is_of_this_version(app, self.id)
            && app.services.get(&registration.key).is_some_and(is_plain)
    }
}

/// `user-card` for `userCard`.
pub fn dashed(name: &str) -> String {
    let parts = name.chars().flat_map(|it| it.is_ascii_uppercase().then_some('-').into_iter().chain([it]));
    parts.collect::<String>().to_ascii_lowercase()
}

pub fn directives_on<'a>(app: &'a App, markup: &'a Markup, element: &'a Element) -> impl Iterator<Item = Applied<'a>> {
    markers(markup, element).flat_map(move |marker| {
        applicable(app, marker.name, marker.kind).map(move |(id, _)| Applied {
            id,
            marker,
            definition: definition_of(app, id),
        })
    })
}

/// The attribute that a binding reads, and whether the definition spells it: `title: '@heading'`.
pub fn binding_attribute(binding: &Binding) -> (Ustr, bool) {
    let written = binding.definition.text.trim_start_matches(['@', '&', '=', '<', '*', '?', ' ']).trim_end();
    if written.is_empty() || !binding.definition.is_exact() {
        (binding.name.text, false)
    } else {
        (written.into(), true)
    }
}
