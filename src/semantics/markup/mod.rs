//! The directives, controllers, filters, states and templates that markup names. Its members are among the shapes.

mod scripts;
mod search;
mod tags;
mod values;

use ustr::Ustr;

pub use scripts::app_of;
pub use search::{Focus, Reader, Search, apps_for};
pub use tags::{binding_symbol, bindings_on, is_plain_html};

use super::{Occurrence, Symbol};
use crate::analysis::Analysis;
use crate::model::{Recipe, ViewId};
use crate::sources::{FileId, Place};
use crate::templates::{Markup, binding_attribute};

/// All markup but the templates of Angular, which shares some of its syntax and none of its names.
pub fn own_markup(analysis: &Analysis) -> impl Iterator<Item = &Markup> {
    let Analysis { sources, templates, .. } = analysis;
    templates.all_markup(sources).filter(|markup| !templates.is_of_angular(sources, markup))
}

/// What the word at this offset stands for, best first.
pub fn occurrences_at(analysis: &Analysis, file: FileId, offset: u32) -> Vec<Occurrence> {
    let mut found = in_file(analysis, file, Focus::At(offset));
    found.retain(|occurrence| occurrence.place.span.touches(offset));
    found
}

/// Every resolved name in the templates of one file.
pub fn occurrences_in(analysis: &Analysis, file: FileId) -> Vec<Occurrence> {
    in_file(analysis, file, Focus::All)
}

fn in_file(analysis: &Analysis, file: FileId, focus: Focus) -> Vec<Occurrence> {
    let mut search = Search::new(analysis, focus);
    let is_own = |markup: &&Markup| !analysis.templates.is_of_angular(&analysis.sources, markup);
    for markup in analysis.templates.markup_in(&analysis.sources, file).iter().filter(is_own) {
        search.read(markup);
    }
    let mut found = search.finish();
    if analysis.sources.get(file).role.is_judged() {
        found.extend(scripts::occurrences_in(analysis, file));
    }
    found
}

/// Every mention of the symbol in any template.
pub fn occurrences_of(analysis: &Analysis, symbol: Symbol) -> Vec<Occurrence> {
    let named = |word: Ustr, markers| Focus::Named { word, markers };
    let focus = match symbol {
        Symbol::Registered(Recipe::Directive | Recipe::Component, name) => named(Ustr::default(), vec![name.text]),
        Symbol::Registered(Recipe::Controller | Recipe::Filter, name) => named(name.text, vec![]),
        Symbol::Registered(_, name) => match name.text.strip_suffix("Filter") {
            Some(filter) => named(filter.into(), vec![]),
            None => return Vec::new(),
        },
        Symbol::Module(_) | Symbol::Local(_) | Symbol::Event(_) | Symbol::LibraryMember { .. } => return Vec::new(),
        Symbol::State(name) => named(name.text.rsplit('.').next().unwrap_or_default().into(), vec![]),
        Symbol::Member { at, .. } => named(Ustr::default(), attributes_bound_to(analysis, at)),
        Symbol::Template(_) => Focus::Urls,
    };
    let mut search = Search::new(analysis, focus);
    for markup in own_markup(analysis) {
        search.read(markup);
    }
    let mut found = search.finish();
    if matches!(symbol, Symbol::Template(_)) {
        found.extend(scripts::in_views(analysis, None));
    }
    found.retain(|occurrence| occurrence.symbol == symbol);
    found
}

fn attributes_bound_to(analysis: &Analysis, key: Place) -> Vec<Ustr> {
    let views = analysis.model.apps.iter().flat_map(|app| &app.program.views);
    let mut bindings = views.filter_map(|view| view.directive.as_ref()).flat_map(|directive| &directive.bindings);
    Vec::from_iter(
        bindings
            .find(|binding| {
                binding.name.at.is_some_and(|at| at.file == key.file && analysis.sources.name_place(at) == key)
            })
            .map(|binding| binding_attribute(binding).0),
    )
}

/// The templates that a view shows, each as in `Symbol::Template`.
pub fn templates_of(analysis: &Analysis, app: usize, view: ViewId) -> Vec<Place> {
    Vec::from_iter(analysis.templates.target_of(app, view).map(|target| target.place))
}

/// The views that show a template of this file, each with the index of its app.
pub fn views_showing(analysis: &Analysis, file: FileId) -> Vec<(usize, ViewId)> {
    let templates = &analysis.templates;
    let all = templates.markup_in(&analysis.sources, file).iter().flat_map(|markup| markup.templates());
    all.flat_map(|(id, _)| templates.views_showing(id)).collect()
}
