//! What scripts say about templates: their URLs.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use super::super::{Occurrence, Role, Spelling, Symbol};
use crate::analysis::Analysis;
use crate::model::{Name, Template};
use crate::sources::{FileId, Loc, Place};
use crate::syntax::Node;
use crate::templates::Url;

fn url_occurrence(target: Place, place: Place) -> Occurrence {
    Occurrence { symbol: Symbol::Template(target), place, spelling: Spelling::Indirect, role: Role::Reference }
}

/// Those in the definitions of views, in one file or in all.
pub fn in_views(analysis: &Analysis, only: Option<FileId>) -> Vec<Occurrence> {
    let sources = &analysis.sources;
    let written = |name: Name| name.literal.or(name.at).filter(|loc| only.is_none_or(|file| loc.file == file));
    let mut found = Vec::new();
    for (index, app) in analysis.model.apps.iter().enumerate() {
        for &id in &app.views {
            let view = &app.program[id];
            if let Template::Url(url) = view.template
                && let Some(loc) = written(url)
                && let Some(target) = analysis.templates.target_of(index, id)
            {
                found.push(url_occurrence(target.place, sources.name_place(loc)));
            }
        }
    }
    let mut seen = FxHashSet::default();
    found.retain(|occurrence| seen.insert(*occurrence));
    found
}

/// Also any other string that names an HTML file.
pub fn occurrences_in(analysis: &Analysis, file: FileId) -> Vec<Occurrence> {
    let sources = &analysis.sources;
    let mut found = in_views(analysis, Some(file));
    let taken: FxHashSet<_> = found.iter().map(|occurrence| occurrence.place).collect();
    let app = LazyCell::new(|| app_of(analysis, file));
    for (node, value) in sources.get(file).script().nodes() {
        let Node::Str(text) = value else { continue };
        let place = sources.name_place(Loc { file, node });
        if text.ends_with(".html") && !taken.contains(&place) {
            let url = Url { text, is_whole: true };
            let target = app.and_then(|app| analysis.templates.resolve(sources, app, file, url));
            found.extend(target.map(|target| url_occurrence(target.place, place)));
        }
    }
    found
}

/// The first app that runs a script, or else the first of all.
pub fn app_of(analysis: &Analysis, file: FileId) -> Option<usize> {
    let apps = &analysis.model.apps;
    apps.iter().position(|app| app.program.files.contains(&file)).or((!apps.is_empty()).then_some(0))
}
