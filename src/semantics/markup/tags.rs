//! Directives, components and bindings in tags, attribute names, classes and comments.

use super::super::{Spelling, Symbol};
use super::search::Reader;
use crate::injector::App;
use crate::model::{Binding, RegistrationId};
use crate::sources::Sources;
use crate::syntax::html::Element;
use crate::templates::{Marker, Markup, applicable, binding_attribute, markers};

/// Those of the start tag, and the name in the end tag.
pub fn written_markers<'a>(markup: &'a Markup, element: &'a Element) -> impl Iterator<Item = Marker> + 'a {
    markers(markup, element).chain(element.end_name_span.map(|span| Marker { name: element.name, kind: 'E', span }))
}

/// The bindings of every directive on an element.
pub fn bindings_on<'a>(app: &'a App, markup: &'a Markup, element: &'a Element) -> impl Iterator<Item = &'a Binding> {
    let directives = markers(markup, element).flat_map(|marker| applicable(app, marker.name, marker.kind));
    directives.filter_map(|(_, definition)| definition).flat_map(|definition| &definition.bindings)
}

pub fn binding_symbol(sources: &Sources, binding: &Binding) -> Option<Symbol> {
    Some(Symbol::Member { name: binding.name.text, at: sources.name_place(binding.name.at?), is_local: false })
}

/// AngularJS has directives for `a`, `input`, `required` and more, which a reader takes for plain HTML.
pub fn is_plain_html(app: &App, id: RegistrationId) -> bool {
    let registration = &app.program[id];
    !registration.name.text.starts_with("ng") && registration.module.is_some_and(|it| app.program[it].name.text == "ng")
}

/// How much of `written` stands before and after the letters of `name`.
fn dashed(written: &str, name: &str) -> (usize, usize) {
    const SEPARATORS: [char; 3] = [':', '-', '_'];
    fn after<'a>(text: &'a str, word: &str) -> Option<&'a str> {
        let (head, rest) = text.split_at_checked(word.len())?;
        rest.strip_prefix(SEPARATORS).filter(|_| head.eq_ignore_ascii_case(word))
    }
    let rest = after(written, "data").or_else(|| after(written, "x")).unwrap_or(written);
    let rest = after(rest, "ng").and_then(|rest| after(rest, "attr")).unwrap_or(rest);
    let mut letters = rest.char_indices().filter(|(_, letter)| !SEPARATORS.contains(letter));
    let last = letters.nth(name.chars().count().saturating_sub(1));
    (written.len() - rest.len(), last.map_or(0, |(at, letter)| rest.len() - at - letter.len_utf8()))
}

impl Reader<'_, '_> {
    pub fn marker(&mut self, element: Option<&Element>, marker: Marker) {
        let (app, markup) = (self.app, self.markup);
        let (prefix, suffix) = dashed(markup.slice(marker.span), &marker.name);
        let spelling = Spelling::Dashed { prefix: prefix as u8, suffix: suffix as u8 };
        for (id, _) in applicable(app, marker.name, marker.kind).filter(|(id, _)| !is_plain_html(app, *id)) {
            self.add(Symbol::registered(&app.program[id]), marker.span, spelling);
        }
        let Some(element) = element.filter(|_| marker.kind == 'A' && suffix == 0) else { return };
        for binding in bindings_on(app, markup, element) {
            let (attribute, is_spelled_apart) = binding_attribute(binding);
            if let Some(symbol) = binding_symbol(&self.analysis.sources, binding).filter(|_| attribute == marker.name) {
                self.add(symbol, marker.span, if is_spelled_apart { Spelling::Indirect } else { spelling });
            }
        }
    }
}
