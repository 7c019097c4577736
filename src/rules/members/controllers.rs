//! Members that a controller or a link function uses on its own scope or instance, although nothing sets them.

use ustr::Ustr;

use super::evidence::near_miss;
use super::guards::{Access, is_guarded, is_guarded_by_code, is_needed, may_be_option};
use super::setters::may_code_set;
use crate::analysis::Analysis;
use crate::injector::{App, AppKind};
use crate::semantics::shapes::{Marks, ObjectId, Shapes, Use};
use crate::sources::Focus;

pub struct Unset<'a> {
    pub app: &'a App,
    pub access: Access,
    pub is_on_scope: bool,
    /// It is `this.$http` or `this.cartService`, which the constructor was to set.
    pub names_service: bool,
    pub near: Option<Ustr>,
}

/// Uses that throw, and reads of a near miss or of a service.
pub fn unset_in_controllers<'a>(analysis: &'a Analysis, focus: &Focus) -> Vec<Unset<'a>> {
    let (shapes, sources, apps) = (Shapes::of(analysis), &analysis.sources, &analysis.model.apps);
    let kind = apps.first().map(|app| app.kind).filter(|kind| *kind != AppKind::Specs);
    let is_suspect = |used: &Use| {
        let may_be_other = shapes.marks(used.receiver).intersects(Marks::UNFOLLOWED | Marks::PASSED);
        used.usage.reads() && !shapes.marks(used.value).contains(Marks::DEFINED) && !may_be_other
    };
    let suspects = shapes.uses().filter(|(_, used)| is_suspect(used) && focus.takes(used.place.file));
    let unset = suspects.filter_map(|(_, used)| {
        let (objects, name) = (shapes.objects(used.receiver), used.name);
        let is_placed = |&scope: &ObjectId| !shapes[scope].is_unplaced && !shapes.is_root_scope(scope);
        let is_on_scope = objects.iter().all(|&it| shapes.is_scope(it)) && objects.iter().any(is_placed);
        if !is_on_scope && (objects.is_empty() || !objects.iter().all(|it| shapes.controllers().contains(it))) {
            return None;
        }
        let access = Access::of(sources, used)?;
        let app = apps.iter().find(|app| Some(app.kind) == kind && app.program.judged.contains(&used.place.file))?;
        let is_injectable =
            app.services.contains_key(&name) || matches!(name.as_str(), "$scope" | "$element" | "$attrs");
        let names_service =
            !is_on_scope && is_injectable && (name.contains(char::is_uppercase) || name.starts_with('$'));
        // A form or a model in any template below a scope is set on it.
        let is_set_by_markup =
            || shapes.setters_of(name).any(|(_, it)| shapes.reading(it).is_some() && shapes.is_on_scope(it));
        let may_be_set = name.starts_with('$') && !names_service
            || !shapes.find(objects, name).is_empty()
            || is_on_scope && is_set_by_markup()
            || is_on_scope
                && shapes.lineage(objects).iter().any(|&it| shapes.is_unseen_page(it))
                && shapes.set_on_scopes(name).next().is_some()
            || may_code_set(analysis, app, objects, name);
        if may_be_set || may_be_option(sources, &access) {
            return None;
        }
        let near = near_miss(name, shapes.members(objects).into_iter().map(|member| member.name));
        let is_in_sight = shapes.lineage(objects).iter().all(|&it| !shapes[it].is_unplaced);
        let is_fault = match names_service {
            true => !is_guarded_by_code(sources, &access),
            false => (is_in_sight && is_needed(sources, &access) || near.is_some()) && !is_guarded(sources, &access),
        };
        is_fault.then_some(Unset { app, access, is_on_scope, names_service, near })
    });
    unset.collect()
}
