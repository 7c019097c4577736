//! Names in attribute values and interpolations.

use ustr::Ustr;

use super::search::Reader;
use crate::model::{Name, Recipe, ViewId, ViewKind};
use crate::semantics::{Spelling, Symbol};
use crate::syntax::html::{Attribute, ElementId};
use crate::templates::{Content, Region, Symbols, Url, Written, content_of, controller_and_alias, include_attribute};

impl Reader<'_, '_> {
    pub fn region(&mut self, region: Region) {
        let (app, markup) = (self.app, self.markup);
        let attribute = region.element.zip(markup.attribute(region));
        attribute.inspect(|&(id, attribute)| self.special_value(id, attribute));
        if !markup.slice(region.span).contains('|') {
            return;
        }
        let is_text = attribute.is_some_and(|(id, it)| {
            content_of(app, markup, &markup.document[id], it) == Content::Text && it.name != "uiSref"
        });
        let expressions = self.analysis.templates.expressions(markup);
        let here =
            expressions.all.iter().filter(|it| region.span.contains(it.span) && markup.slice(it.span).contains('|'));
        for embedded in here.filter(|it| !is_text || matches!(it.written, Written::Between(_))) {
            for (name, node) in embedded.expression.filters(&expressions.tree) {
                if let Some(filter) = app.services.get(&Recipe::Filter.key(name)).map(|it| &app.program[it.winner]) {
                    let spelling = if filter.recipe == Recipe::Filter { Spelling::NAME } else { Spelling::Indirect };
                    self.add(Symbol::registered(filter), expressions.tree.span(node), spelling);
                }
            }
        }
    }

    /// The app's own symbols, and the default ones, which work in the template of any directive.
    pub fn symbols(&self) -> Vec<Symbols> {
        let mut all = vec![Symbols::default()];
        all.extend(Symbols::of(self.app).filter(|own| *own != Symbols::default()));
        all
    }

    /// Values that are no expressions, or not only that.
    fn special_value(&mut self, id: ElementId, attribute: &Attribute) {
        let (app, markup) = (self.app, self.markup);
        let element = &markup.document[id];
        match attribute.name.as_str() {
            "ngController" => {
                let Some((name, _)) = controller_and_alias(markup, attribute.value) else { return };
                if let Some(controller) = app.controllers.get(&Ustr::from(markup.slice(name))) {
                    self.add(Symbol::registered(&app.program[controller.winner]), name, Spelling::NAME);
                }
            }
            "id" if markup.document.is_ng_template(element, &markup.text) => {
                let span = markup.trim(attribute.value);
                self.add(Symbol::Template(markup.place(span)), span, Spelling::Indirect);
            }
            _ if include_attribute(&markup.document, element).is_some_and(|it| it.value == attribute.value) => {
                let analysis = self.analysis;
                for (url, span) in Url::in_attribute(markup, attribute) {
                    if let Some(target) =
                        analysis.templates.resolve(&analysis.sources, self.app_index, markup.file, url)
                    {
                        self.add(Symbol::Template(target.place), span, Spelling::Indirect);
                    }
                }
            }
            _ => {}
        }
    }

    /// Each state with the name of its parent.
    pub fn states(&self) -> impl Iterator<Item = (Name, Option<Name>)> {
        self.app.views.iter().filter_map(|view| self.state_of(*view))
    }

    fn state_of(&self, view: ViewId) -> Option<(Name, Option<Name>)> {
        match self.app.program[view].kind {
            ViewKind::State { name, parent } => Some((name, parent)),
            ViewKind::StateView(state) if state != view => self.state_of(state),
            _ => None,
        }
    }
}
