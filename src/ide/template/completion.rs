//! Completion in templates, and of `templateUrl`.

use rustc_hash::FxHashSet;

use super::scripts::app_of;
use super::search::{Focus, Reader, Search, apps_for};
use super::tags::{binding_symbol, bindings_on, is_plain_html};
use super::values::symbol_of;
use crate::analysis::Analysis;
use crate::ide::{Completion, ItemKind, Symbol};
use crate::injector::App;
use crate::model::{Recipe, RegistrationId};
use crate::sources::FileId;
use crate::syntax::Node;
use crate::syntax::expression::{Expression, Role, is_name_character, open_string};
use crate::syntax::html::{Attribute, ElementId};
use crate::templates::{
    Content, Entry, Markup, Meaning, Object, Region, Target, applicable, binding_attribute, content_of,
    include_attribute, loop_variables,
};
use crate::workspace::Span;

/// `None` when the offset is in no template.
pub fn completions(analysis: &Analysis, file: FileId, offset: u32) -> Option<Vec<Completion>> {
    let all = analysis.templates.markup_in(&analysis.sources, file);
    let found = all.iter().rev().filter(|markup| markup.span().touches(offset)).find_map(|markup| {
        let cursor = offset - markup.span().start;
        Some((markup, cursor, Spot::at(markup, cursor)?))
    });
    let Some((markup, cursor, spot)) = found else { return template_urls(analysis, file, offset) };
    let mut items = Vec::new();
    let apps = markup.template_at(spot.element()).map(|template| apps_for(analysis, template)).unwrap_or_default();
    Search::new(analysis, Focus::All).each(markup, spot.element(), &apps, |reader| {
        items.extend(match spot {
            Spot::Tag(_) => reader.tags(cursor),
            Spot::AttributeName(element) => reader.attributes(element, cursor),
            Spot::Region(region) => reader.in_region(region, cursor),
        });
    });
    let mut seen = FxHashSet::default();
    items.retain(|item| seen.insert(item.label.clone()));
    Some(items)
}

#[derive(Clone, Copy)]
enum Spot {
    /// The name of a tag in this element.
    Tag(Option<ElementId>),
    AttributeName(ElementId),
    Region(Region),
}

impl Spot {
    /// `None` in code: a script's body, or what an inline template computes.
    fn at(markup: &Markup, cursor: u32) -> Option<Self> {
        let document = &markup.document;
        let before = markup.text.get(..cursor as usize)?;
        if markup.has_hole(Span { start: cursor.saturating_sub(1), end: cursor + 1 }) {
            return None;
        }
        if let Some(region) = markup.regions().find(|region| region.span.touches(cursor)) {
            let is_new_tag = region.attribute.is_none() && before.ends_with('<');
            return Some(if is_new_tag { Spot::Tag(region.element) } else { Spot::Region(region) });
        }
        // Between `=` and the quote, neither a name nor a value can be typed.
        if before.ends_with('=') {
            return None;
        }
        let (id, element) = document.elements().take_while(|(_, it)| it.name_span.start <= cursor).last()?;
        let is_unclosed = !markup.text[..element.content.start as usize].ends_with('>');
        if element.name_span.touches(cursor) {
            Some(Spot::Tag(element.parent))
        } else {
            (cursor < element.content.start || is_unclosed).then_some(Spot::AttributeName(id))
        }
    }

    fn element(self) -> Option<ElementId> {
        match self {
            Spot::Tag(parent) => parent,
            Spot::AttributeName(element) => Some(element),
            Spot::Region(region) => region.element,
        }
    }
}

fn template_urls(analysis: &Analysis, file: FileId, offset: u32) -> Option<Vec<Completion>> {
    let source = analysis.sources.get(file);
    let script = source.script();
    let span = script.nodes().find_map(|(_, node)| match node {
        Node::Property { key, value, .. } if matches!(script[value], Node::Str(_)) => {
            let span = script.unquoted_span(value, &source.file.text);
            (span.touches(offset) && script.key(key)? == "templateUrl").then_some(span)
        }
        _ => None,
    })?;
    Some(urls(analysis, app_of(analysis, file)?, file, span))
}

fn urls(analysis: &Analysis, app: usize, file: FileId, replace: Span) -> Vec<Completion> {
    let known = analysis.templates.known_urls(&analysis.sources, app, file).into_iter();
    let item = |(url, target): (String, Target)| Completion {
        symbol: Some(Symbol::Template(target.place)),
        ..Completion::new(url, ItemKind::File, replace)
    };
    known.map(item).collect()
}

fn with_dashes(name: &str) -> String {
    let mut dashed = String::with_capacity(name.len() + 4);
    for letter in name.chars() {
        dashed.extend(letter.is_ascii_uppercase().then_some('-'));
        dashed.push(letter.to_ascii_lowercase());
    }
    dashed
}

/// The user's own come before those of libraries.
fn registered(app: &App, id: RegistrationId, label: String, kind: ItemKind, replace: Span) -> Completion {
    let registration = &app.program[id];
    let module = registration.module.map(|module| format!(" in {}", app.program[module].name)).unwrap_or_default();
    Completion {
        detail: format!("{}{module}", registration.recipe.method()),
        symbol: Some(Symbol::registered(registration)),
        rank: if registration.name.at.is_some() { 1 } else { 2 },
        ..Completion::new(label, kind, replace)
    }
}

fn of_entry(entry: &Entry, replace: Span) -> Completion {
    let (kind, detail, rank) = match entry.meaning {
        Meaning::Member { member, .. } if member.function.is_some() => (ItemKind::Method, "", 1),
        Meaning::Member { .. } | Meaning::Key(_) => (ItemKind::Property, "", 1),
        Meaning::Local(_) | Meaning::Published(_) => (ItemKind::Variable, "local", 0),
        Meaning::Given(name) => (ItemKind::Variable, "", if name.at.is_some() { 0 } else { 2 }),
    };
    let item = Completion::new(entry.name.as_str(), kind, replace);
    Completion { detail: detail.into(), symbol: Some(symbol_of(entry).0), rank, ..item }
}

impl Reader<'_, '_> {
    /// The run of name characters and `others` around the cursor.
    fn word_at(&self, cursor: u32, others: &str) -> Span {
        let is_part = |letter| is_name_character(letter) || others.contains(letter);
        let (before, after) = self.markup.text.split_at(cursor as usize);
        Span::new(
            before.trim_end_matches(is_part).len(),
            self.markup.text.len() - after.trim_start_matches(is_part).len(),
        )
    }

    /// The word at the cursor in the file, and the `data-` or `x-` that it starts with.
    fn dashed_word_at(&self, cursor: u32) -> (Span, &'static str) {
        let word = self.word_at(cursor, "-:");
        let prefix = ["data-", "x-"].into_iter().find(|prefix| self.markup.slice(word).starts_with(prefix));
        (self.markup.place(word).span, prefix.unwrap_or_default())
    }

    fn directives(&self, kind: char, cursor: u32) -> impl Iterator<Item = Completion> {
        let app = self.app;
        let (replace, prefix) = self.dashed_word_at(cursor);
        let first = app.directives.keys().filter_map(move |name| Some((name, applicable(app, *name, kind).next()?)));
        // Of AngularJS's own, whose `restrict` we have not read, only these are written as tags.
        let tags =
            ["ngInclude", "ngSwitch", "ngTransclude", "ngForm", "ngView", "ngPluralize", "ngMessages", "ngMessage"];
        let fits = move |name: &str| kind != 'E' || !name.starts_with("ng") || tags.contains(&name);
        first
            .filter(move |(name, (id, definition))| !is_plain_html(app, *id) && (definition.is_some() || fits(name)))
            .map(move |(name, (id, _))| {
                registered(app, id, format!("{prefix}{}", with_dashes(name)), ItemKind::Directive, replace)
            })
    }

    fn tags(&self, cursor: u32) -> Vec<Completion> {
        self.directives('E', cursor).collect()
    }

    fn attributes(&self, id: ElementId, cursor: u32) -> Vec<Completion> {
        let (markup, element) = (self.markup, &self.markup.document[id]);
        let (replace, prefix) = self.dashed_word_at(cursor);
        let attributes = markup.document.attributes_of(element);
        let has_value = attributes.iter().any(|it| it.name_span.touches(cursor) && it.has_value());
        // In a script, a quote might end the string.
        let takes_snippet = !has_value && !markup.is_inline;
        let bindings = bindings_on(self.app, markup, element).map(|binding| {
            let label = format!("{prefix}{}", with_dashes(&binding_attribute(binding).0));
            Completion {
                detail: format!("binding {}", binding.definition),
                symbol: binding_symbol(binding),
                snippet: takes_snippet.then(|| format!("{}=\"$0\"", label.replace('$', r"\$"))),
                ..Completion::new(label, ItemKind::Property, replace)
            }
        });
        let others = attributes.iter().filter(|attribute| !attribute.name_span.touches(cursor));
        let present: Vec<_> = others.map(|attribute| format!("{prefix}{}", with_dashes(&attribute.name))).collect();
        bindings.chain(self.directives('A', cursor)).filter(|item| !present.contains(&item.label)).collect()
    }

    fn in_region(&mut self, region: Region, cursor: u32) -> Vec<Completion> {
        let markup = self.markup;
        let mut interpolations =
            self.symbols().into_iter().flat_map(|symbols| markup.interpolations(region.span, symbols));
        if let Some(found) = interpolations.find(|found| found.inner.touches(cursor)) {
            return self.in_expression(region, found.inner, cursor);
        }
        let Some((id, attribute)) = region.element.zip(markup.attribute(region)) else { return Vec::new() };
        let element = &markup.document[id];
        let typed = Span { start: region.span.start, end: cursor };
        let is_include = include_attribute(&markup.document, element).is_some_and(|it| it.value == attribute.value);
        if is_include && (attribute.name == "ngMessagesInclude" || open_string(&markup.text, typed).is_some()) {
            let replace = markup.place(self.word_at(cursor, "./-")).span;
            return urls(self.analysis, self.app_index, markup.file, replace);
        }
        match (markup.slice(typed).find('('), content_of(self.app, markup, element, attribute)) {
            (Some(bracket), _) if attribute.name == "uiSref" => {
                self.in_expression(region, Span { start: typed.start + bracket as u32, ..region.span }, cursor)
            }
            (_, Content::Text) => self.in_text_value(attribute, typed),
            _ => self.in_expression(region, region.span, cursor),
        }
    }

    fn in_text_value(&self, attribute: &Attribute, typed: Span) -> Vec<Completion> {
        let app = self.app;
        let replace = self.markup.place(self.word_at(typed.end, ".-")).span;
        match attribute.name.as_str() {
            _ if self.markup.slice(typed).trim_start().contains(char::is_whitespace) => Vec::new(),
            "ngController" => (app.controllers.iter())
                .map(|(name, service)| registered(app, service.winner, name.to_string(), ItemKind::Controller, replace))
                .collect(),
            "uiSref" => (self.states().filter(|(name, _)| name.is_exact()))
                .map(|(name, _)| Completion {
                    symbol: Some(Symbol::State(name)),
                    ..Completion::new(name.text.as_str(), ItemKind::State, replace)
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    fn in_expression(&mut self, region: Region, whole: Span, cursor: u32) -> Vec<Completion> {
        let (app, markup) = (self.app, self.markup);
        let word = self.word_at(cursor, "");
        let word = Span { start: word.start.max(whole.start), end: word.end.min(whole.end) };
        let is_number = markup.slice(word).starts_with(|letter: char| letter.is_ascii_digit());
        if is_number || open_string(&markup.text, Span { start: whole.start, end: cursor }).is_some() {
            return Vec::new();
        }
        let replace = markup.place(word).span;
        // Read up to the word, the parser itself says what is missing there.
        let before = Expression::parse(&markup.text, Span { start: whole.start, end: word.start });
        let missing = before.words.last().filter(|last| last.span.start == word.start).map(|last| last.role);
        let position = self.position(region, Role::Variable);
        let (objects, mut entries) = match missing {
            Some(Role::Filter) => return self.filters(replace),
            Some(Role::Property(Some(object))) => {
                (self.resolve(region, &before).swap_remove(object as usize).objects, vec![])
            }
            Some(_) => return Vec::new(),
            None => {
                let mut entries: Vec<_> = loop_variables(markup, &Expression::parse(&markup.text, whole)).collect();
                entries.extend(["$parent", "$root"].map(|name| Entry::given(name, None)));
                (vec![Object::Scope(0)], entries)
            }
        };
        for object in objects {
            entries.extend(match object {
                Object::Scope(up) => self.scopes.visible(position, up),
                _ => object.entries(&self.analysis.sources, app),
            });
        }
        entries.iter().map(|entry| of_entry(entry, replace)).collect()
    }

    fn filters(&self, replace: Span) -> Vec<Completion> {
        let app = self.app;
        let filters = app.services.values().filter(|service| app.program[service.winner].recipe == Recipe::Filter);
        let item =
            |id: RegistrationId| registered(app, id, app.program[id].name.to_string(), ItemKind::Filter, replace);
        filters.map(|service| item(service.winner)).collect()
    }
}
