//! The places where markup itself may assign to a name.

use ustr::{Ustr, UstrMap, UstrSet};

use super::evaluated::is_only_evaluated;
use crate::injector::App;
use crate::model::Usage;
use crate::sources::Sources;
use crate::templates::Templates;
use crate::templates::attributes::{binding_attribute, directives_on};
use crate::templates::contents::{Content, content_of};
use crate::templates::markup::Markup;
use crate::templates::mentions::Mention;
use crate::templates::vocabulary::is_text_attribute;

#[derive(Clone, Copy)]
pub struct Setter<'a> {
    pub markup: &'a Markup,
    pub mention: &'a Mention,
}

/// Those of all markup.
#[derive(Default)]
pub struct Setters<'a> {
    by_head: UstrMap<Vec<Setter<'a>>>,
    by_property: UstrMap<Vec<Setter<'a>>>,
    pub loop_variables: UstrSet,
}

impl<'a> Setters<'a> {
    pub fn new(templates: &'a Templates) -> Self {
        let mut setters = Self::default();
        for markup in templates.files.main_markup() {
            let mentions = templates.mentions(markup);
            setters.loop_variables.extend(&mentions.loop_variables);
            for mention in &mentions.all {
                let setter = Setter { markup, mention };
                if setter.is_sure() || mention.is_whole_value && !setter.attribute().starts_with("ng") {
                    setters.by_head.entry(mention.head.name).or_default().push(setter);
                    if let Some(property) = mention.property {
                        setters.by_property.entry(property.name).or_default().push(setter);
                    }
                }
            }
        }
        setters
    }

    pub fn of_head(&self, name: Ustr) -> &[Setter<'a>] {
        self.by_head.get(&name).map_or(&[], Vec::as_slice)
    }

    pub fn of_property(&self, name: Ustr) -> &[Setter<'a>] {
        self.by_property.get(&name).map_or(&[], Vec::as_slice)
    }
}

impl Setter<'_> {
    fn attribute(&self) -> &'static str {
        self.markup.attribute(self.mention.region).map_or("", |attribute| attribute.name.as_str())
    }

    /// It assigns in every app.
    pub fn is_sure(&self) -> bool {
        let tag = self.mention.region.element.map_or("", |id| self.markup.document[id].name.as_str());
        let is_whole = self.mention.is_whole_value;
        self.mention.usage == Usage::Write
            || match self.attribute() {
                // `ng-model="rows[0]"` makes `rows`.
                "ngModel" => {
                    self.markup.trim(self.mention.region.span).start <= self.mention.head.span.start
                        && !self.mention.is_argument
                }
                "ngRef" | "ngForm" => is_whole,
                "name" => is_whole && (tag == "form" || tag == "ngForm" || self.has_attribute("ngForm")),
                _ => false,
            }
    }

    fn has_attribute(&self, name: &str) -> bool {
        let document = &self.markup.document;
        self.mention.region.element.is_some_and(|id| document.attribute(&document[id], name).is_some())
    }

    /// Whether it assigns, or hands the path to a directive that may.
    pub fn may_assign(&self, sources: &Sources, app: &App) -> bool {
        let (markup, region) = (self.markup, self.mention.region);
        let Some((id, attribute)) = region.element.zip(markup.attribute(region)).filter(|_| !self.is_sure()) else {
            return true;
        };
        let element = &markup.document[id];
        let definitions = || directives_on(app, markup, element).filter(|it| !it.marker.name.starts_with("ng"));
        let mut bindings = definitions().filter_map(|it| it.definition).flat_map(|it| &it.bindings);
        match bindings.find(|binding| binding_attribute(binding).0 == attribute.name) {
            Some(binding) => !binding.definition.text.trim_start().starts_with(['<', '&']),
            None if is_only_evaluated(sources, app, markup, element, attribute.name) => false,
            None if is_text_attribute(&attribute.name) => {
                definitions().any(|it| it.marker.name != "input" && it.marker.name != "select" && it.marker.name != "a")
            }
            None => content_of(app, markup, element, attribute) != Content::Text,
        }
    }
}
