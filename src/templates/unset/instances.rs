//! Whether anything may give a controller a member.

use std::rc::Rc;

use ustr::{Ustr, UstrSet};

use super::evidence::looks_like_alias;
use super::judge::Judge;
use crate::model::{Controller, Extent, InjectableId, Owner, ViewKind, is_of_every_object};
use crate::templates::members::{Entry, Object, given_by_dialog, may_have_option};
use crate::templates::mentions::Start;

/// Beyond so many places that may assign to a name, one of them is taken to do it.
const MAX_SETTERS: usize = 200;

impl Judge<'_> {
    /// The members that a controller is seen to have, with what its views give it.
    pub(super) fn members_of(&mut self, instance: Object) -> Rc<UstrSet> {
        let (app, sources, layout) = (self.app, self.sources, self.scopes.frames.layout());
        let Object::Instance(controller, view) = instance else { return Rc::default() };
        let gather = || {
            let views =
                view.into_iter().chain(controller.and_then(|id| layout.views.get(&id)).into_iter().flatten().copied());
            let mut members = UstrSet::default();
            members.extend(Object::Instance(controller, None).entries(sources, app).iter().map(|entry| entry.name));
            for id in views {
                let view = &app.program[id];
                members.extend(
                    Object::Instance(None, Some(id)).entries(sources, app).iter().map(|entry: &Entry| entry.name),
                );
                members.extend(view.directive.iter().flat_map(|it| &it.required_as).map(|key| key.text));
                if view.kind == ViewKind::Dialog
                    && (view.is_guess
                        || may_have_option(sources, view, "bindToController")
                        || may_have_option(sources, view, "locals"))
                {
                    members.extend(view.locals.names.iter().map(|local| local.text));
                    members.extend(given_by_dialog(app, view).map(Ustr::from));
                }
            }
            Rc::new(members)
        };
        self.members.entry(instance).or_insert_with(gather).clone()
    }

    pub(super) fn may_have(&mut self, instance: Object, name: Ustr) -> bool {
        let Object::Instance(controller, view) = instance else { return true };
        if self.members_of(instance).contains(&name) || is_of_every_object(&name) || name.starts_with("$$") {
            return true;
        }
        let (program, layout) = (&self.app.program, self.scopes.frames.layout());
        let mut views =
            view.into_iter().chain(controller.and_then(|id| layout.views.get(&id)).into_iter().flatten().copied());
        let gets_unknown_members = views.any(|id| match &program[id] {
            view if view.kind == ViewKind::Dialog => view.locals.is_open,
            view => view.directive.as_ref().is_some_and(|it| it.has_more_bindings),
        });
        let extent = match controller {
            Some(id) => program.shapes.extent(Owner::Instance(id)),
            None if view.is_some_and(|id| program[id].controller == Controller::None) => Extent::Closed,
            None => Extent::Open,
        };
        let home = controller.and_then(|id| self.file_of(Owner::Instance(id)));
        let is_controller =
            |word: Ustr| looks_like_alias(&word) || self.names().aliases.contains(&word) || word == "parent";
        let may_be_written = program.shapes.loose_writes_of(name).iter().any(|write| {
            Some(write.file) == home
                || !write.is_local && (extent == Extent::Escaped || write.receiver.is_some_and(is_controller))
        });
        gets_unknown_members
            || extent == Extent::Open
            || may_be_written
            || extent == Extent::Escaped && home.is_some_and(|file| self.spells_key(file, name))
            || self.may_markup_set_on(instance, name)
    }

    fn may_markup_set_on(&mut self, instance: Object, name: Ustr) -> bool {
        let is_same = |other: &Object| match (instance, *other) {
            (Object::Instance(Some(one), _), Object::Instance(Some(other), _)) => one == other,
            (one, other) => one == other,
        };
        let setters = self.setters.clone();
        let all = setters.of_property(name);
        all.len() > MAX_SETTERS
            || all.iter().any(|setter| {
                let (head, element) = (setter.mention.head.name, setter.mention.region.element);
                let Some(template) = setter.markup.template_at(element) else { return false };
                if !self.names().aliases.contains(&head)
                    && !looks_like_alias(&head)
                    && !self.names().anywhere.contains(&head)
                {
                    return false;
                }
                let position = self.scopes.nearest_telling(template, setter.mention.region);
                let is_placed = setter.mention.start == Start::Here && !self.templates.showings_of(template).is_empty();
                let may_be_same = match self.instances(position, head).filter(|_| is_placed) {
                    Some(instances) => instances.iter().any(is_same),
                    None => self.names().aliases.contains(&head) || looks_like_alias(&head),
                };
                may_be_same && setter.may_assign(self.sources, self.app)
            })
    }

    /// As `names_unless_on_scope`, for a controller's own members.
    pub fn names_unless_on_controller(&mut self, controller: InjectableId, name: Ustr) -> Option<Vec<Ustr>> {
        let instance = Object::Instance(Some(controller), None);
        let is_unset = !self.may_have(instance, name) && !self.may_be_in_damaged_file(name);
        is_unset.then(|| self.members_of(instance).iter().copied().collect())
    }
}
