//! Attributes that were meant for a binding, and reach none.

use ustr::Ustr;

use super::Templates;
use super::attributes::{Applied, binding_attribute, directives_on, matched_name};
use super::audience::Sight;
use super::members::controller_of;
use super::spelled::is_slip;
use super::unset::starts_with_alias;
use super::vocabulary::{is_global_attribute, is_standard_attribute, is_standard_element};
use crate::injector::App;
use crate::model::{Binding, Controller, Name, Recipe, Template};
use crate::near::words;
use crate::sources::{Focus, Place, Sources};

use crate::syntax::html::{Attribute, Element};

/// Shorter names are too often one letter apart by chance.
const SHORTEST: usize = 4;

pub struct UnknownBinding<'a> {
    pub app: &'a App,
    /// The attribute's name.
    pub place: Place,
    pub directive: Name,
    pub cause: BindingCause,
}

/// Each holds the binding that was meant.
#[derive(Clone, Copy)]
pub enum BindingCause {
    /// Only capitals and dashes differ.
    Case(Binding),
    Slip(Binding),
    /// The attribute is named like the property, or like a part of the binding's name.
    Renamed(Binding),
    /// The component has no binding like it, and does not read its attributes.
    Unread,
}

impl Templates {
    pub fn unknown_bindings<'a>(
        &'a self,
        sources: &'a Sources,
        apps: &'a [App],
        focus: &Focus,
    ) -> Vec<UnknownBinding<'a>> {
        let find = |sight: Sight<'a>| sight.elements().flat_map(|(_, element)| on_element(sight, element)).collect();
        self.agreed(sources, apps, focus, find, |a, b| a.place == b.place).into_iter().map(|(_, found)| found).collect()
    }
}

fn on_element<'a>(sight: Sight<'a>, element: &'a Element) -> Vec<UnknownBinding<'a>> {
    let Sight { sources, app, markup, .. } = sight;
    let has_bindings = |applied: &Applied| applied.definition.is_some_and(|it| !it.bindings.is_empty());
    let binders: Vec<_> = directives_on(app, markup, element).filter(has_bindings).collect();
    if binders.is_empty() {
        return Vec::new();
    }
    let all: Vec<_> = directives_on(app, markup, element).collect();
    let attributes = markup.document.attributes_of(element);
    let is_open = all.iter().any(|applied| applied.definition.is_some_and(|it| it.has_more_bindings));
    let is_free = |attribute: &&Attribute| {
        let name = matched_name(attribute);
        !all.iter().any(|applied| applied.marker.span == attribute.name_span || applied.reads(sources, app, name))
    };
    let unknown = attributes.iter().filter(is_free).filter_map(|attribute| {
        let judge =
            |applied: &Applied| Some((app.program[applied.id].name, cause(sight, element, attribute, applied)?));
        let (directive, cause) = binders.iter().find_map(judge)?;
        let is_sure = (!is_open || matches!(cause, BindingCause::Case(_))) && sight.compiles(element);
        is_sure.then(|| UnknownBinding { app, place: markup.place(attribute.name_span), directive, cause })
    });
    unknown.collect()
}

fn cause(sight: Sight, element: &Element, attribute: &Attribute, applied: &Applied) -> Option<BindingCause> {
    let (app, definition, name) = (sight.app, applied.definition?, matched_name(attribute));
    let attributes = sight.markup.document.attributes_of(element);
    let is_given = |wanted: Ustr| attributes.iter().any(|attribute| matched_name(attribute) == wanted);
    let unfed = |fits: &dyn Fn(&Binding, Ustr) -> bool| {
        let all = definition.bindings.iter().map(|binding| (binding, binding_attribute(binding).0));
        all.into_iter().find(|(binding, wanted)| fits(binding, *wanted) && !is_given(*wanted)).map(|it| *it.0)
    };
    let is_native = is_standard_attribute(name) && (is_standard_element(element.name) || definition.replaces);
    let has_capitals = sight.markup.slice(attribute.name_span).contains(char::is_uppercase);
    let is_htmls = is_native || is_global_attribute(name);
    if let Some(binding) = unfed(&|_, wanted| wanted.eq_ignore_ascii_case(&name)).filter(|_| has_capitals || !is_htmls)
    {
        return Some(BindingCause::Case(binding));
    }
    // Another version of a library may have the name, and its code may read more than we know.
    if !applied.is_own(app) || is_native || name.starts_with("ng") && !name.starts_with("ngModel") && is_htmls {
        return None;
    }
    let is_near = |_: &Binding, wanted: Ustr| wanted.len() >= SHORTEST && is_slip(&name, &wanted);
    if let Some(binding) = unfed(&is_near).filter(|_| !is_htmls) {
        return Some(BindingCause::Slip(binding));
    }
    let is_longer = |binding: &Binding, wanted: Ustr| {
        let is_optional = binding.definition.text.contains('?');
        let extends = words(&wanted).count() == words(&name).count() + 1
            && wanted.strip_prefix(name.as_str()).is_some_and(|rest| rest.starts_with(char::is_uppercase));
        binding.name.text == name && !is_htmls || extends && !is_optional && (!is_htmls || is_text_of(name, wanted))
    };
    let is_marked = sight.markup.slice(attribute.name_span).starts_with("data-") || name.starts_with("ng");
    if let Some(binding) = unfed(&is_longer).filter(|it| attribute.has_value() && (!is_marked || it.name.text == name))
    {
        return Some(BindingCause::Renamed(binding));
    }
    (!is_htmls && !is_marked && is_lost(sight, element, attribute, applied)).then_some(BindingCause::Unread)
}

/// Whether a component is given a value here that nothing can pick up.
fn is_lost(sight: Sight, element: &Element, attribute: &Attribute, applied: &Applied) -> bool {
    let (app, markup, name) = (sight.app, sight.markup, matched_name(attribute));
    let registration = &app.program[applied.id];
    let Some(view) = registration.view.filter(|_| registration.recipe == Recipe::Component) else { return false };
    let gets_attributes = match controller_of(app, view) {
        Some(id) => app.program[id].tokens.iter().any(|token| token.text == "$attrs" || !token.is_exact()),
        None => app.program[view].controller != Controller::None,
    };
    // Other values may be there for a style sheet or a test.
    let only_wraps = app.program[view].template == Template::None && attribute.has_value();
    let is_controllers = starts_with_alias(markup.slice(attribute.value));
    let is_alone =
        directives_on(app, markup, element).all(|it| it.id == applied.id || it.marker.name.starts_with("ng"));
    let may_be_unread_directive = words(&name).nth(1).is_some() && !app.lacks_directive(name, only_wraps);
    (only_wraps || is_controllers && is_alone) && !gets_attributes && !may_be_unread_directive
}

/// `titleText` for `title`: a binding that steps aside for the browser's tooltip.
fn is_text_of(name: Ustr, binding: Ustr) -> bool {
    name == "title" && matches!(&binding[name.len()..], "Text" | "Label")
}
