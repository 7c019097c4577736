//! Names in attribute values and interpolations.

use ustr::Ustr;

use super::super::{Spelling, Symbol};
use super::search::Reader;
use crate::model::{Name, Recipe, ViewId, ViewKind};
use crate::syntax::expression::{Expression, Form, Role};
use crate::syntax::html::{Attribute, ElementId};
use crate::templates::{
    Content, Entry, Meaning, Object, Position, Region, Symbols, Url, applicable, content_of, controller_and_alias,
    include_attribute, loop_variables, published_by,
};
use crate::workspace::Span;

pub fn symbol_of(entry: &Entry) -> (Symbol, Spelling) {
    match entry.meaning {
        Meaning::Member { member, .. } => (Symbol::member(&member), Spelling::NAME),
        Meaning::Local(place) => (Symbol::TemplateLocal(place), Spelling::NAME),
        // Scripts may use these where we cannot see it, so no rename may rely on them.
        Meaning::Key(member) => (Symbol::member(&member), Spelling::Indirect),
        Meaning::Published(place) => (Symbol::TemplateLocal(place), Spelling::Indirect),
        Meaning::Given(name) if name.literal.is_some() => (Symbol::Local(name), Spelling::NAME),
        Meaning::Given(name) => (Symbol::Local(name), Spelling::Indirect),
    }
}

/// What one word of an expression stands for, and what a property after it belongs to.
#[derive(Default)]
pub struct Resolved {
    pub entries: Vec<Entry>,
    pub objects: Vec<Object>,
}

impl Reader<'_, '_> {
    pub fn region(&mut self, region: Region) {
        let markup = self.markup;
        let mut is_interpolated = false;
        for symbols in self.symbols() {
            for found in markup.interpolations(region.span, symbols) {
                is_interpolated = true;
                self.expression(region, &Expression::parse(&markup.text, found.inner));
            }
        }
        let Some((id, attribute)) = region.element.zip(markup.attribute(region)) else { return };
        self.special_value(id, attribute);
        let content = content_of(self.app, markup, &markup.document[id], attribute);
        if content != Content::Text && markup.document.server_code_in(region.span).is_empty() {
            let expression = Expression::parse(&markup.text, region.span);
            let is_expression = match content {
                Content::Expression(_) => expression.is_valid || !is_interpolated,
                _ => expression.is_valid && self.looks_like_code(attribute, &expression),
            };
            if is_expression {
                self.expression(region, &expression);
            }
        }
    }

    /// The app's own symbols, and the default ones, which work in the template of any directive.
    pub fn symbols(&self) -> Vec<Symbols> {
        let mut all = vec![Symbols::default()];
        all.extend(Symbols::of(self.app).filter(|own| *own != Symbols::default()));
        all
    }

    /// A lone word may as well be text, unless a directive of the user's own is given it.
    fn looks_like_code(&self, attribute: &Attribute, expression: &Expression) -> bool {
        expression.form != Form::Plain
            || self.markup.slice(attribute.value).contains(['.', '(', '|', '!', '=', '{', '['])
            || applicable(self.app, attribute.name, 'A').any(|(_, definition)| definition.is_some())
    }

    /// Values that are no expressions, or not only that.
    fn special_value(&mut self, id: ElementId, attribute: &Attribute) {
        let (app, markup) = (self.app, self.markup);
        let element = &markup.document[id];
        match attribute.name.as_str() {
            "ngController" => {
                let Some((name, alias)) = controller_and_alias(markup, attribute.value) else { return };
                if let Some(controller) = app.controllers.get(&Ustr::from(markup.slice(name))) {
                    self.add(Symbol::registered(&app.program[controller.winner]), name, Spelling::NAME);
                }
                if let Some(alias) = alias {
                    self.add(Symbol::TemplateLocal(markup.place(alias)), alias, Spelling::NAME);
                }
            }
            "uiSref" => self.state_reference(Region { span: attribute.value, element: Some(id), attribute: None }),
            "name" | "ngForm" => {
                let path = markup.slice(markup.trim(attribute.value));
                if self.scopes.set_by_markup(self.template, path).is_some() {
                    let region = Region { span: attribute.value, element: Some(id), attribute: None };
                    self.expression(region, &Expression::parse(&markup.text, region.span));
                }
                for span in published_by(markup, element).into_iter().filter(|span| attribute.value.contains(*span)) {
                    self.add(Symbol::TemplateLocal(markup.place(span)), span, Spelling::Indirect);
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

    /// `name`, `.child` or `^.sibling`, perhaps with parameters in brackets.
    fn state_reference(&mut self, region: Region) {
        let markup = self.markup;
        let name_end = markup.slice(region.span).find('(').map_or(region.span.end, |at| region.span.start + at as u32);
        let span = markup.trim(Span { start: region.span.start, end: name_end });
        let written = markup.slice(span);
        if written.starts_with(['.', '^']) {
            for view in self.scopes.states_around(self.template) {
                if let Some(state) = self.relative_state(view, written) {
                    self.add(Symbol::State(state), span, Spelling::Indirect);
                }
            }
        } else if let Some((state, _)) = self.state(written) {
            self.add(Symbol::State(state), span, Spelling::NAME);
        }
        let parameters = Span { start: name_end, end: region.span.end };
        self.expression(region, &Expression::parse(&markup.text, parameters));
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

    fn state(&self, name: &str) -> Option<(Name, Option<Name>)> {
        self.states().find(|(state, _)| state.text == name)
    }

    fn relative_state(&self, view: ViewId, path: &str) -> Option<Name> {
        let mut current = self.state_of(view)?.0.text.to_string();
        for step in path.split('.').filter(|step| !step.is_empty()) {
            current = match step {
                "^" => self.state(&current)?.1.map(|parent| parent.text.to_string()).unwrap_or_default(),
                _ if current.is_empty() => step.to_owned(),
                _ => format!("{current}.{step}"),
            };
        }
        self.state(&current).map(|(name, _)| name)
    }

    fn expression(&mut self, region: Region, expression: &Expression) {
        let (app, markup) = (self.app, self.markup);
        for (word, resolved) in expression.words.iter().zip(self.resolve(region, expression)) {
            if word.role == Role::Filter {
                let key = Ustr::from(&format!("{}Filter", markup.slice(word.span)));
                if let Some(filter) = app.services.get(&key).map(|service| &app.program[service.winner]) {
                    let spelling = if filter.recipe == Recipe::Filter { Spelling::NAME } else { Spelling::Indirect };
                    self.add(Symbol::registered(filter), word.span, spelling);
                }
            }
            if word.role == Role::Variable && resolved.entries.is_empty() && resolved.objects.is_empty() {
                let is_called = markup.text[word.span.end as usize..].starts_with('(');
                for member in self.inferred(markup.slice(word.span).into(), is_called) {
                    self.add(Symbol::member(&member), word.span, Spelling::Indirect);
                }
            }
            for (symbol, spelling) in resolved.entries.iter().map(symbol_of) {
                self.add(symbol, word.span, if word.role == Role::Shorthand { Spelling::Indirect } else { spelling });
            }
        }
    }

    /// Where a word with this role is looked up. Of the directives on one element, `ng-repeat` and `ng-if` run first.
    pub fn position(&self, region: Region, role: Role) -> Position {
        let Some((element, attribute)) = region.element.zip(self.markup.attribute(region)) else {
            return self.scopes.position_of(self.template, region);
        };
        match attribute.name.as_str() {
            "ngOptions" => Position::Inner(self.template, element),
            _ if role == Role::Collection => Position::before(self.markup, self.template, element),
            "ngRepeat" | "ngRepeatStart" | "ngIf" | "ngIfStart" => Position::Outer(self.template, element),
            _ => self.scopes.position_of(self.template, region),
        }
    }

    /// One for each word.
    pub fn resolve(&mut self, region: Region, expression: &Expression) -> Vec<Resolved> {
        let markup = self.markup;
        let own: Vec<_> = loop_variables(markup, expression).collect();
        let mut all: Vec<Resolved> = Vec::with_capacity(expression.words.len());
        let mut positions = Vec::with_capacity(expression.words.len());
        for word in &expression.words {
            let name = Ustr::from(markup.slice(word.span));
            let declared = own.iter().find(|entry| entry.name == name && word.role != Role::Collection);
            let (position, objects) = match word.role {
                Role::Property(Some(object)) => (positions[object as usize], all[object as usize].objects.clone()),
                Role::Property(None) | Role::Filter => (self.position(region, word.role), Vec::new()),
                _ => (self.position(region, word.role), vec![Object::Scope(0)]),
            };
            let mut resolved = Resolved::default();
            for object in objects {
                match (object, name.as_str(), declared) {
                    (Object::Scope(0), _, Some(entry)) => resolved.entries.push(*entry),
                    (Object::Scope(up), "this", _) => resolved.objects.push(Object::Scope(up)),
                    (Object::Scope(up), "$parent", _) => resolved.objects.push(Object::Scope(up + 1)),
                    (Object::Scope(_), "$root", _) => resolved.objects.push(Object::RootScope),
                    (Object::Scope(up), ..) => resolved.entries.extend(self.scopes.look_up(position, up, name)),
                    _ => {
                        let entries = object.entries(&self.analysis.sources, self.app);
                        resolved.entries.extend(entries.into_iter().find(|entry| entry.name == name));
                    }
                }
            }
            if let Role::Property(Some(object)) = word.role
                && resolved.entries.is_empty()
                && all[object as usize].objects.iter().any(|it| matches!(it, Object::Instance(..)))
            {
                let path = Span { start: expression.words[object as usize].span.start, end: word.span.end };
                resolved.entries.extend(self.scopes.set_by_markup(self.template, markup.slice(path)));
            }
            let has_property = markup.text[word.span.end as usize..].trim_start().starts_with('.');
            for entry in resolved.entries.iter().filter(|_| has_property) {
                let object = entry.object(&self.analysis.sources, self.app).filter(|it| !resolved.objects.contains(it));
                resolved.objects.extend(object);
            }
            positions.push(position);
            all.push(resolved);
        }
        all
    }
}
