//! Scopes, and the steps that have to wait until it is known what each scope sets for itself.

use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrMap};

use super::Shapes;
use super::graph::{Edge, Marks, Slot};
use super::members::{Kind, ObjectId, Origin, Usage, Use, UseId};
use crate::sources::Place;
use crate::templates::TemplateId;

/// A `=` binding: the objects that have it, and the slot for what their code assigns to it.
pub(super) type TwoWay = (Slot, Slot);

impl Shapes {
    pub(super) fn new_scope(&mut self, template: Option<TemplateId>, parent: Slot, is_isolate: bool) -> ObjectId {
        let scope = self.new_object(Kind::Scope(template));
        self.give(scope, "$parent".into(), parent);
        match is_isolate {
            true => self.give(scope, "$root".into(), self.roots),
            false => self.enclose(scope, parent),
        }
        scope
    }

    /// A scope of which only the root is known.
    pub(super) fn new_unplaced_scope(&mut self, template: Option<TemplateId>) -> ObjectId {
        let scope = self.new_object(Kind::Scope(template));
        self[scope].is_unplaced = true;
        let any_scope = self.slot_with(Marks::UNTRACED);
        self.give(scope, "$parent".into(), any_scope);
        self.enclose(scope, self.roots);
        scope
    }

    pub(super) fn enclose(&mut self, scope: ObjectId, parent: Slot) {
        match &mut self.unlinked_scopes {
            Some(waiting) => waiting.push((scope, parent)),
            None => self.watch(parent, Edge::Enclose(scope)),
        }
    }

    pub(super) fn link_scopes(&mut self) {
        for (scope, parent) in self.unlinked_scopes.take().unwrap_or_default() {
            self.enclose(scope, parent);
        }
    }

    pub(super) fn declare(&mut self, receiver: Slot, name: Ustr, value: Slot, place: Place, origin: Origin) {
        self.add_use(Use { name, place, receiver, value, usage: Usage::Declare, origin });
    }

    /// In the expression of a `&` binding, a name is a local if every call passes it, and else the scope's.
    /// What stands before a dot is most often an alias, which the calls themselves may need, so those go first.
    pub(super) fn resolve_callback_names(&mut self, only_receivers: bool) {
        for (id, scope, locals) in self.wiring.callback_names.clone() {
            let Use { name, receiver, value, usage, .. } = self[id];
            let is_receiver = self.uses.get(id.0 as usize + 1).is_some_and(|next| next.receiver == value);
            let leads_to_call = usage == Usage::Call || is_receiver && self.ends_in_call(id);
            let passing = self.objects(locals).iter().copied().filter(|&it| self.has_member(it, name));
            let passing: Vec<_> = passing.collect();
            let is_always_passed = !passing.is_empty() && passing.len() == self.objects(locals).len();
            if only_receivers == leads_to_call && (only_receivers || !is_always_passed) {
                self.copy(scope, receiver);
            }
            passing.into_iter().for_each(|object| self.add(receiver, object));
        }
    }

    fn ends_in_call(&self, id: UseId) -> bool {
        let steps = self.uses[id.0 as usize..].windows(2).take_while(|pair| pair[1].receiver == pair[0].value);
        steps.last().is_some_and(|pair| pair[1].usage == Usage::Call)
    }

    /// Only what a directive assigns goes back through `=`, and not what one of its other users gives it.
    pub(super) fn write_back(&mut self, bindings: &UstrMap<Vec<TwoWay>>) {
        let writes = self.uses.iter().filter(|it| {
            matches!(it.usage, Usage::Write | Usage::Feed)
                || it.usage == Usage::Declare && matches!(it.origin, Origin::Script(_))
        });
        let mut copies = FxHashSet::default();
        let mut found = Vec::new();
        for write in writes.filter(|it| it.value != Slot::NOTHING) {
            for &(holders, written) in bindings.get(&write.name).into_iter().flatten() {
                let is_held = self.objects(write.receiver).iter().any(|it| self.objects(holders).contains(it));
                found.extend((is_held && copies.insert((write.value, written))).then_some((write.value, written)));
            }
        }
        found.into_iter().for_each(|(value, written)| self.copy(value, written));
    }
}
