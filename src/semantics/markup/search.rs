//! Reads markup once for each app that may show it, and collects what the names in it stand for.

use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::super::{Occurrence, Role, Spelling, Symbol};
use crate::analysis::Analysis;
use crate::injector::{App, AppKind};
use crate::sources;
use crate::syntax::expression::is_name_character;
use crate::syntax::html::ElementId;
use crate::templates::{Marker, Markup, Region, TemplateId, include_attribute};
use crate::workspace::Span;

/// What a search may skip. It can still find more than was asked for.
pub enum Focus {
    All,
    At(u32),
    /// A word in a value or a text, and the normalised names of tags and attributes.
    Named {
        word: Ustr,
        markers: Vec<Ustr>,
    },
    Urls,
}

impl Focus {
    fn wants_markup(&self, markup: &Markup) -> bool {
        match self {
            Focus::All => true,
            Focus::At(offset) => markup.span().touches(*offset),
            Focus::Named { word, markers } => {
                let has = |wanted: &Ustr| markup.parts.iter().any(|part| part.markers.iter().any(|it| it.0 == *wanted));
                markers.iter().any(has) || has_word(&markup.text, word)
            }
            Focus::Urls => markup.parts.iter().any(|part| !part.includes.is_empty() || part.id.is_some()),
        }
    }

    pub fn wants_marker(&self, markup: &Markup, marker: Marker) -> bool {
        match self {
            Focus::All => true,
            Focus::At(offset) => markup.place(marker.span).span.touches(*offset),
            Focus::Named { markers, .. } => markers.contains(&marker.name),
            Focus::Urls => false,
        }
    }

    fn wants_region(&self, markup: &Markup, region: Region) -> bool {
        match self {
            Focus::All => true,
            Focus::At(offset) => markup.place(region.span).span.touches(*offset),
            Focus::Named { word, .. } => has_word(markup.slice(region.span), word),
            Focus::Urls => region.element.filter(|_| region.attribute.is_some()).is_some_and(|element| {
                let element = &markup.document[element];
                element.name == "script" || include_attribute(&markup.document, element).is_some()
            }),
        }
    }
}

fn has_word(text: &str, word: &str) -> bool {
    // In a masked literal or between custom symbols, `$` may touch a word without being part of it.
    let is_letter = |letter| letter != '$' && is_name_character(letter);
    let stands_alone = |at: usize| !text[..at].ends_with(is_letter) && !text[at + word.len()..].starts_with(is_letter);
    !word.is_empty() && memchr::memmem::find_iter(text.as_bytes(), word.as_bytes()).any(stands_alone)
}

pub struct Search<'a> {
    analysis: &'a Analysis,
    focus: Focus,
    found: Vec<Occurrence>,
}

/// One template, as one app sees it.
pub struct Reader<'a, 's> {
    pub analysis: &'a Analysis,
    pub app: &'a App,
    pub app_index: usize,
    pub markup: &'a Markup,
    pub template: TemplateId,
    found: &'s mut Vec<Occurrence>,
}

impl Reader<'_, '_> {
    pub fn add(&mut self, symbol: Symbol, span: Span, spelling: Spelling) {
        let place = self.markup.place(span);
        let is_definition = matches!(symbol, Symbol::Template(own) if own == place);
        self.found.push(Occurrence {
            symbol,
            place,
            spelling,
            role: if is_definition { Role::Definition } else { Role::Reference },
        });
    }
}

/// The apps that may show a template; if none is known, all that could.
pub fn apps_for(analysis: &Analysis, template: TemplateId) -> Vec<usize> {
    let apps = &analysis.model.apps;
    let mut chosen: Vec<_> = analysis.templates.apps_showing(template).collect();
    if chosen.is_empty() {
        let is_test = analysis.sources.get(template.file).role == sources::Role::Test;
        chosen.extend((0..apps.len()).filter(|index| is_test || apps[*index].kind != AppKind::Specs));
    }
    chosen
}

impl<'a> Search<'a> {
    pub fn new(analysis: &'a Analysis, focus: Focus) -> Self {
        Self { analysis, focus, found: Vec::new() }
    }

    pub fn finish(mut self) -> Vec<Occurrence> {
        let mut seen = FxHashSet::default();
        self.found.retain(|occurrence| seen.insert(*occurrence));
        self.found
    }

    pub fn read(&mut self, markup: &'a Markup) {
        if !self.focus.wants_markup(markup) {
            return;
        }
        let apps: Vec<_> = markup.templates().map(|(id, _)| apps_for(self.analysis, id)).collect();
        let apps_at = |element| markup.template_at(element).map_or(&[][..], |id| &apps[id.part as usize]);
        if !matches!(&self.focus, Focus::Named { markers, .. } if markers.is_empty()) {
            for (id, element) in markup.document.elements() {
                for marker in super::tags::written_markers(markup, element) {
                    if self.focus.wants_marker(markup, marker) {
                        self.each(markup, Some(id), apps_at(Some(id)), |reader| reader.marker(Some(element), marker));
                    }
                }
            }
            for comment in &markup.document.comments {
                if let Some(marker) = Marker::of_comment(markup, comment.span) {
                    self.each(markup, comment.parent, apps_at(comment.parent), |reader| reader.marker(None, marker));
                }
            }
        }
        for region in markup.regions() {
            if self.focus.wants_region(markup, region) {
                self.each(markup, region.element, apps_at(region.element), |reader| reader.region(region));
            }
        }
    }

    /// Runs `read` for each of these apps, on the template of an element.
    pub fn each(
        &mut self,
        markup: &'a Markup,
        element: Option<ElementId>,
        apps: &[usize],
        mut read: impl FnMut(&mut Reader<'a, '_>),
    ) {
        let Some(template) = markup.template_at(element) else { return };
        let analysis = self.analysis;
        for &app_index in apps {
            let found = &mut self.found;
            let app = &analysis.model.apps[app_index];
            read(&mut Reader { analysis, app, app_index, markup, template, found });
        }
    }
}
