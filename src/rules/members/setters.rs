//! Whether something may set a member although no code is seen to.

use rustc_hash::FxHashSet;
use ustr::Ustr;

use crate::analysis::Analysis;
use crate::injector::App;
use crate::semantics::shapes::{Exposure, Extent, ObjectId, Shapes, is_of_every_object};
use crate::sources::{FileId, Sources};
use crate::syntax::Node;

/// For scopes, controllers and services. Libraries hold those as a matter of course, and seldom add to them.
pub fn may_code_set(analysis: &Analysis, app: &App, objects: &[ObjectId], name: Ustr) -> bool {
    let shapes = Shapes::of(analysis);
    let (lineage, extent) = (FxHashSet::from_iter(shapes.lineage(objects)), shapes.extent_of(objects));
    let is_unplaced = lineage.iter().any(|&it| shapes[it].is_unplaced || shapes.is_unseen_page(it));
    let may_reach = |id| shapes.may_be_untraced(id, |object| lineage.contains(&object));
    let is_in_reach = extent == Extent::Escaped || is_unplaced;
    let mut handed = shapes.exposures(&lineage).filter(|(_, exposure, _)| *exposure == Exposure::Handed);
    is_of_every_object(&name)
        || name.starts_with("$$")
        || extent == Extent::Open
        || shapes.blind_writes(name).any(|(id, write)| is_in_reach && shapes.reading(write).is_none() || may_reach(id))
        || lineage.iter().any(|&it| shapes[it].is_unplaced) && shapes.set_on_scopes(name).next().is_some()
        || extent == Extent::Escaped && handed.any(|(.., place)| spells_key(&analysis.sources, place.file, name))
        || may_be_in_damaged_file(app, name)
}

/// Whether a file has the name as a string or as the key of a literal, which a helper may make a member of.
fn spells_key(sources: &Sources, file: FileId, name: Ustr) -> bool {
    let script = sources.get(file).script();
    script.nodes().any(|(_, node)| match node {
        Node::Str(text) => text.split('.').any(|part| part == name),
        Node::Property { key, .. } => script.key(key) == Some(name),
        _ => false,
    })
}

pub fn may_be_in_damaged_file(app: &App, name: Ustr) -> bool {
    app.program.damaged.iter().any(|(_, text)| text.as_ref().is_none_or(|text| text.contains(name.as_str())))
}
