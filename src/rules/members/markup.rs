//! Names in templates that nothing puts on their scope or their object.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::directives;
use super::evidence::{Mention, Mistake, is_harmless, is_optional, mistake, near_miss};
use super::setters::{may_be_in_damaged_file, may_code_set};
use crate::analysis::Analysis;
use crate::injector::App;
use crate::semantics::shapes::{
    Extent, Kind, Marks, ObjectId, Shapes, Sureness, Usage, Use, UseId, is_of_every_object,
};
use crate::sources::{Focus, Place};
use crate::templates::{Host, Symbols, TemplateId, Written};

pub struct UnsetName<'a> {
    pub app: &'a App,
    pub name: Ustr,
    pub place: Place,
    pub mistake: Mistake,
    /// The code of the controller that was expected to have it.
    pub controller: Option<Place>,
}

/// A template that is shown in several ways needs the name in only one of them.
pub fn unset_in_markup<'a>(analysis: &'a Analysis, focus: &Focus) -> Vec<UnsetName<'a>> {
    let shapes = Shapes::of(analysis);
    let wired = LazyCell::new(|| {
        shapes.controllers().iter().copied().chain(shapes.services().map(|it| it.0)).collect::<FxHashSet<_>>()
    });
    let is_suspect = |used: &Use| used.usage.reads() && !shapes.marks(used.value).contains(Marks::DEFINED);
    let suspects = shapes.uses().filter(|(_, used)| is_suspect(used) && focus.takes(used.place.file));
    let unset = suspects.filter_map(|(id, used)| {
        let reading = shapes.reading(used).filter(|it| it.sureness == Sureness::Parsed)?;
        let is_assigned = used.usage == Usage::Lend && shapes.step_after(id).is_none();
        if is_assigned
            || shapes.is_unknown(used.receiver)
            || analysis.templates.showings_of(reading.template).is_empty()
        {
            return None;
        }
        let markup = analysis.templates.files.markup(reading.template);
        let audience = analysis.templates.audience(&analysis.sources, &analysis.model.apps, markup, reading.template);
        let embedded = &analysis.templates.expressions(markup).all[reading.index as usize];
        let mention = Mention { shapes, id, used, embedded, in_app: *audience.first()? };
        let mistake =
            if shapes.is_on_scope(used) { on_scope(analysis, mention) } else { on_object(analysis, mention, &wired) }?;
        let is_compiled = audience.iter().all(|&in_app| is_compiled(Mention { in_app, ..mention }));
        let (app, controller) = (mention.in_app.app, controller_of(shapes, used));
        is_compiled.then_some(UnsetName { app, name: used.name, place: used.place, mistake, controller })
    });
    unset.collect()
}

fn is_compiled(Mention { in_app, embedded, .. }: Mention) -> bool {
    let has_symbols =
        !matches!(embedded.written, Written::Between(symbols) if Symbols::of(in_app.app) != Some(symbols));
    has_symbols
        && match embedded.region.element.filter(|_| embedded.region.attribute.is_some()) {
            Some(element) => in_app.compiles(&in_app.markup.document[element]),
            None => in_app.compiles_content_of(embedded.region.element),
        }
}

fn controller_of(shapes: &Shapes, used: &Use) -> Option<Place> {
    shapes.lineage(shapes.objects(used.receiver)).into_iter().find_map(|object| shapes.maker_of(object))
}

/// A name after a dot.
fn on_object(analysis: &Analysis, mention: Mention, wired: &FxHashSet<ObjectId>) -> Option<Mistake> {
    let Mention { shapes, used, in_app, .. } = mention;
    let (objects, name) = (shapes.objects(used.receiver), used.name);
    let before = shapes.step_before(mention.id).map(|before| &shapes[before]);
    let has_listed_members =
        |&it: &ObjectId| matches!(shapes[it].kind, Kind::Plain | Kind::Instance(_) | Kind::Prototype);
    if !shapes.lineage(objects).iter().all(has_listed_members) || !shapes.find(objects, name).is_empty() {
        return None;
    }
    let near = || near_miss(name, shapes.members(objects).into_iter().map(|member| member.name));
    let is_controller = objects.iter().all(|object| shapes.controllers().contains(object));
    let may_be_set = match objects.iter().all(|object| wired.contains(object)) {
        true => may_code_set(analysis, in_app.app, objects, name),
        false => {
            let may_reach = |id| shapes.may_be_untraced(id, |object| objects.contains(&object));
            shapes.extent(used.receiver) != Extent::Closed
                || shapes.marks(used.receiver).contains(Marks::PRIMITIVE)
                || name.starts_with('$')
                || is_of_every_object(&name)
                || before.is_some_and(|it| it.name == "$resolve")
                || shapes.blind_writes(name).any(|(id, _)| may_reach(id))
                || may_be_in_damaged_file(in_app.app, name)
        }
    };
    match before.filter(|_| is_controller) {
        _ if may_be_set => None,
        Some(alias) => {
            let is_on_scope = !shapes.find(shapes.objects(alias.receiver), name).is_empty();
            Some(Mistake::NotOnController { alias: alias.name, near: near(), is_on_scope })
        }
        None if near().is_none() && is_optional(mention) => None,
        None => Some(Mistake::NotOnObject { object: before.map(|it| it.name), near: near() }),
    }
}

/// The first name of a path, or one after `$parent` or `$root`.
fn on_scope(analysis: &Analysis, mention: Mention) -> Option<Mistake> {
    let Mention { shapes, used, in_app, embedded, .. } = mention;
    let (scopes, name) = (shapes.objects(used.receiver), used.name);
    let lineage = shapes.lineage(scopes);
    let is_above = shapes.step_before(mention.id).is_some_and(|before| shapes[before].name == "$parent");
    let is_unplaced = is_above || lineage.iter().any(|&scope| shapes[scope].is_unplaced);
    let is_in_unseen_page = lineage.iter().any(|&scope| shapes.is_unseen_page(scope));
    let is_outside_routes =
        |set: &Use| !shapes.lineage(shapes.objects(set.receiver)).iter().any(|&it| shapes.is_unseen_page(it));
    if may_code_set(analysis, in_app.app, scopes, name)
        || shapes.set_on_scopes(name).any(|(_, set)| is_above || is_in_unseen_page && is_outside_routes(set))
    {
        return None;
    }
    let mistake = mistake(analysis, mention);
    let is_telling = matches!(mistake, Mistake::LacksAlias(_) | Mistake::WrongAlias(_) | Mistake::Misspelled(_));
    let attribute =
        in_app.markup.attribute(embedded.region).filter(|_| matches!(embedded.written, Written::AsValue(_)));
    // A directive gives its callbacks locals of its own choice.
    let may_be_local = attribute.is_some_and(|it| {
        !it.name.starts_with("ng")
            && it.name != "uiSref"
            && (mention.is_argument() || in_app.markup.slice(it.value).contains('='))
    });
    // A page that we did not find may give a controller any alias.
    let may_be_pages = is_in_unseen_page
        && mistake == Mistake::WrongAlias(None)
        && mention
            .property()
            .is_some_and(|property| shapes.controllers().iter().any(|&it| shapes.has_member(it, property)));
    let is_weak = matches!(mistake, Mistake::Unset | Mistake::Service) && (is_unplaced || is_in_unseen_page);
    let is_excused = may_be_local && !matches!(mistake, Mistake::WrongAlias(_))
        || may_be_pages
        || is_weak
        || is_harmless(mention, mistake)
        || directives::gives(mention)
        || !is_telling && directives::is_within_unread(mention);

    let is_near = |template: TemplateId| {
        let showings = analysis.templates.showings_of(template);
        let may_be_page = showings.is_empty() || showings.iter().any(|it| it.hosts.contains(&Host::Page));
        let is_under_page = lineage.iter().any(|&scope| shapes.is_root_scope(scope)) && !showings.is_empty();
        template == in_app.id
            || lineage.iter().any(|&scope| shapes[scope].kind == Kind::Scope(Some(template)))
            || may_be_page && (is_in_unseen_page || is_under_page)
    };
    let may_set_it = |(id, setter): (UseId, &Use)| {
        let Some(reading) = shapes.reading(setter).filter(|_| matches!(setter.usage, Usage::Write | Usage::Lend))
        else {
            return false;
        };
        let on = shapes.objects(setter.receiver);
        let is_in_sight = is_unplaced || is_near(reading.template) || on.iter().any(|scope| lineage.contains(scope));
        let markup = analysis.templates.files.markup(reading.template);
        let region = analysis.templates.expressions(markup).all[reading.index as usize].region;
        let attribute = markup.attribute(region).map_or("", |it| it.name.as_str());
        // `ng-model="user.name"` makes `user`, but not on purpose if the controller has one.
        let is_by_chance = shapes.step_after(id).is_some()
            && !matches!(attribute, "name" | "ngForm" | "ngRef")
            && (is_telling || matches!(mistake, Mistake::OutsideLoop(_)) && !attribute.starts_with("ng"));
        let may_run = setter.usage == Usage::Lend || reading.is_code();
        may_run && shapes.is_on_scope(setter) && is_in_sight && !is_by_chance
    };
    (!is_excused && !shapes.setters_of(name).any(may_set_it)).then_some(mistake)
}
