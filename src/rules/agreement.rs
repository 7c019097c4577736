//! Runs a check on every template. A finding stands only if it holds in all the apps that may show the template.

use rayon::prelude::*;

use crate::analysis::Analysis;
use crate::sources::{Focus, Place};
use crate::templates::{Markup, TemplateInApp};

/// What `find` gives in the first of those apps, at the places where it gives something in each of them.
pub fn agreed<'a, T: Send>(
    analysis: &'a Analysis,
    focus: &Focus,
    find: impl Fn(TemplateInApp<'a>) -> Vec<T> + Sync,
    place_of: impl Fn(&T) -> Place + Sync,
) -> Vec<T> {
    let Analysis { sources, model, templates, .. } = analysis;
    let in_template = |(markup, id)| {
        let audience = templates.audience(sources, &model.apps, markup, id);
        let Some((&first, others)) = audience.split_first() else { return Vec::new() };
        let mut found = find(first);
        if !found.is_empty() && !audience.iter().any(TemplateInApp::is_reached) && !first.is_named_somewhere() {
            found.clear();
        }
        for &other in others {
            if !found.is_empty() {
                let theirs = find(other);
                found.retain(|one| theirs.iter().any(|other| place_of(one) == place_of(other)));
            }
        }
        found
    };
    let templates_in = |markup: &'a Markup| markup.templates().map(move |(id, _)| (markup, id));
    let all: Vec<_> = templates.judged_markup(sources, focus).collect();
    all.into_par_iter().flat_map_iter(|markup| templates_in(markup).flat_map(in_template)).collect()
}
