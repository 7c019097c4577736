//! The attributes that a directive reads in its code, without a binding.

use ustr::Ustr;

use super::shapes::{Exposure, Kind, Shapes, Use};
use crate::analysis::Analysis;
use crate::injector::App;
use crate::model::{ViewId, ViewKind};
use crate::sources::FileId;
use crate::templates::{Applied, Words, binding_attribute};

/// Each `attrs.name` and `attrs.$observe('name')`, of any directive.
pub fn attribute_reads(shapes: &Shapes, name: Ustr) -> impl Iterator<Item = &Use> {
    let is_of_attributes =
        |used: &&Use| shapes.objects(used.receiver).iter().any(|&it| shapes[it].kind == Kind::Attributes);
    shapes.uses_named(name).map(|(_, used)| used).filter(is_of_attributes)
}

/// Whether the directive's `attrs` go to unread code, or are read by computed names.
pub(super) fn may_read_any_attribute(shapes: &Shapes, app: &App, view: ViewId) -> bool {
    shapes.attributes_of(app.program[view].at).iter().any(|&attributes| {
        let has_raw_names = shapes.field(attributes, "$attr".into()).is_some();
        has_raw_names || shapes.has_escaped(attributes) || shapes.is_exposed(attributes, Exposure::Enumerated)
    })
}

/// The files with the definition, the factory and the controller of a directive.
pub(super) fn files_of(app: &App, view: ViewId) -> impl Iterator<Item = FileId> {
    let program = &app.program;
    let factory = if let ViewKind::Directive(id) = program[view].kind { program[id].injectable } else { None };
    let functions = factory.into_iter().chain(app.controller_of(view));
    functions.filter_map(|id| Some(program[id].function?.file)).chain([program[view].at.file])
}

/// Whether a directive binds the attribute of this name, or its code may read it.
pub fn reads_attribute(analysis: &Analysis, app: &App, applied: &Applied, name: Ustr) -> bool {
    let Some(definition) = applied.definition else { return false };
    let in_code = |view: ViewId| {
        let shapes = Shapes::of(analysis);
        let own = shapes.attributes_of(app.program[view].at);
        let may_read_any = !applied.is_own(app) || may_read_any_attribute(shapes, app, view);
        attribute_reads(shapes, name).any(|used| shapes.objects(used.receiver).iter().any(|it| own.contains(it)))
            || files_of(app, view).map(|file| analysis.sources.get(file).derived::<Words>()).any(|words| {
                words.attributes.contains(&name)
                    || may_read_any && (words.properties.contains(&name) || words.in_strings.contains(&name))
            })
    };
    definition.bindings.iter().any(|binding| binding_attribute(binding).0 == name)
        || definition.read_attributes.contains(&name)
        || app.program[applied.id].view.is_some_and(in_code)
}
