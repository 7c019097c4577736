//! Where a member is most likely set, when its object could not be told. Good for a jump, and for nothing else.

use rustc_hash::FxHashSet;

use super::Snapshot;
use crate::semantics::Symbol;
use crate::semantics::shapes::{Origin, Shapes, Usage, Use, UseId};
use crate::sources::{FileId, Place};
use crate::workspace::Span;

pub fn member_at(snapshot: &Snapshot, file: FileId, offset: u32) -> Option<(Span, Vec<Place>)> {
    let shapes = Shapes::for_file(&snapshot.analysis, file);
    let (id, used) =
        shapes.uses_in(file).find(|(_, used)| used.origin != Origin::Implied && used.place.span.touches(offset))?;
    let is_open_scope = shapes.lineage(shapes.objects(used.receiver)).iter().any(|&it| shapes.is_scope(it));
    if !is_open_scope && !shapes.is_unknown(used.receiver) {
        return None;
    }
    let related = related_files(snapshot, shapes, id);
    let is_set_by_code = |it: &&Use| it.usage.defines() && matches!(it.origin, Origin::Script(_) | Origin::Text);
    let definitions = || shapes.uses_named(used.name).map(|(_, it)| it).filter(is_set_by_code);
    let is_on_scope = |it: &Use| shapes.is_on_scope(it);
    // What is known to be on another scope, or in data, is no member of this one.
    let may_be_meant = |it: &&Use| {
        !is_open_scope
            || is_on_scope(it) && is_unplaced(shapes, used)
            || shapes.is_unknown(it.receiver)
            || used.usage == Usage::Call && shapes.code_in(it.value).is_some() && !is_on_scope(it)
    };
    let mut places: Vec<_> =
        definitions().filter(|it| related.contains(&it.place.file)).filter(may_be_meant).map(|it| it.place).collect();
    if places.is_empty() && is_open_scope && used.usage == Usage::Call {
        // If the call works at all, it reaches the one scope that has such a function.
        places.extend(definitions().filter(|it| is_on_scope(it)).map(|it| it.place));
        places.truncate(if places.len() == 1 { 1 } else { 0 });
    }
    snapshot.sort_places(&mut places);
    (!places.is_empty()).then_some((used.place.span, places))
}

fn is_unplaced(shapes: &Shapes, used: &Use) -> bool {
    shapes.lineage(shapes.objects(used.receiver)).iter().any(|&scope| shapes[scope].is_unplaced)
}

/// For markup, the scripts that show it, name it or share its name. For a script, the file of the service before the dot.
fn related_files(snapshot: &Snapshot, shapes: &Shapes, id: UseId) -> FxHashSet<FileId> {
    let (used, sources, templates) = (&shapes[id], snapshot.sources(), &snapshot.analysis.templates);
    let Some(reading) = shapes.reading(used) else {
        let before = snapshot.occurrences_at(used.place.file, used.place.span.start.saturating_sub(2));
        let services = before.into_iter().filter(|it| matches!(it.symbol, Symbol::Registered(..)));
        return services.filter_map(|it| Some(snapshot.place_of(it.symbol)?.file)).collect();
    };
    let stem = |file: FileId| {
        let source = sources.get(file);
        let stem = source.name().split('.').next().unwrap_or_default().to_lowercase();
        (
            source.folder(),
            stem.trim_end_matches("controller").trim_end_matches("ctrl").trim_end_matches(['-', '_']).to_owned(),
        )
    };
    let (template, own) = (sources.get(used.place.file), stem(used.place.file));
    let showing = templates.views_showing(reading.template).flat_map(|(app, view)| {
        let app = &snapshot.apps()[app];
        let controller = app.controller_of(view).and_then(|id| app.program[id].function);
        controller.map(|function| function.file).into_iter().chain([app.program[view].at.file])
    });
    let namesakes = sources.listed_under(template.folder()).iter().copied().filter(|&file| stem(file) == own);
    showing.chain(namesakes).chain(templates.files_naming(sources, template.name()).iter().copied()).collect()
}
