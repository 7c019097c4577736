//! Completion in templates, and of `templateUrl`.

use rustc_hash::FxHashSet;

use super::members;
use crate::analysis::Analysis;
use crate::ide::{Completion, ItemKind};
use crate::injector::App;
use crate::model::{Recipe, RegistrationId};
use crate::semantics::Symbol;
use crate::semantics::markup::{Focus, Reader, Search, app_of, apps_for, binding_symbol, bindings_on, is_plain_html};
use crate::semantics::shapes::{Member, Shapes, Slot, Usage};
use crate::sources::FileId;
use crate::syntax::Node;
use crate::syntax::expression::{ends_in_string, is_name_character};
use crate::syntax::html::{Attribute, ElementId};
use crate::templates::{
    Content, Markup, Region, Target, applicable, binding_attribute, content_of, dashed, include_attribute,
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
                registered(app, id, format!("{prefix}{}", dashed(name)), ItemKind::Directive, replace)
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
            let label = format!("{prefix}{}", dashed(&binding_attribute(binding).0));
            Completion {
                detail: format!("binding {}", binding.definition),
                symbol: binding_symbol(&self.analysis.sources, binding),
                snippet: takes_snippet.then(|| format!("{}=\"$0\"", label.replace('$', r"\$"))),
                ..Completion::new(label, ItemKind::Property, replace)
            }
        });
        let others = attributes.iter().filter(|attribute| !attribute.name_span.touches(cursor));
        let present: Vec<_> = others.map(|attribute| format!("{prefix}{}", dashed(&attribute.name))).collect();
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
        if is_include && (attribute.name == "ngMessagesInclude" || ends_in_string(&markup.text, typed)) {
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
        let markup = self.markup;
        let word = self.word_at(cursor, "");
        let word = Span { start: word.start.max(whole.start), end: word.end.min(whole.end) };
        let is_number = markup.slice(word).starts_with(|letter: char| letter.is_ascii_digit());
        if is_number || ends_in_string(&markup.text, Span { start: whole.start, end: cursor }) {
            return Vec::new();
        }
        let replace = markup.place(word).span;
        let before = markup.text[whole.start as usize..word.start as usize].trim_end();
        if before.ends_with('|') && !before.ends_with("||") {
            return self.filters(replace);
        }
        let shapes = Shapes::for_file(self.analysis, markup.file);
        let typed = shapes.uses_in(markup.file).find(|(_, used)| {
            used.usage != Usage::Declare
                && used.place.span.touches(replace.end)
                && used.place.span.start >= replace.start
        });
        let receiver = match typed {
            Some((_, used)) => used.receiver,
            None if let Some(path) = before.strip_suffix('.') => {
                let end = markup.place(whole).span.start + path.len() as u32;
                let last = shapes.uses_in(markup.file).find(|(_, used)| used.place.span.end == end);
                last.map_or(Slot::default(), |(_, used)| used.value)
            }
            None => shapes.scope_at(self.template, region.element),
        };
        let members = shapes.members(shapes.objects(receiver)).into_iter();
        let is_being_typed = |member: &Member| member.definition.is_some_and(|it| Some(it) == typed.map(|(id, _)| id));
        members
            .filter(|member| !is_being_typed(member))
            .map(|member| members::item(&self.analysis.sources, shapes, member, replace))
            .collect()
    }

    fn filters(&self, replace: Span) -> Vec<Completion> {
        let app = self.app;
        let filters = app.services.values().filter(|service| app.program[service.winner].recipe == Recipe::Filter);
        let item =
            |id: RegistrationId| registered(app, id, app.program[id].name.to_string(), ItemKind::Filter, replace);
        filters.map(|service| item(service.winner)).collect()
    }
}
