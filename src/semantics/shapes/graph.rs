//! Slots that hold objects, and the edges along which objects spread from one slot to the next.

use bitflags::bitflags;
use smallvec::SmallVec;

use super::Shapes;
use super::calls::CallId;
use super::exposure::SiteId;
use super::members::{ITEMS, Kind, ObjectId, UseId};

/// Whatever can hold a value: a variable, a member, a parameter or an expression.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Slot(pub(super) u32);

impl Slot {
    pub(super) const NOTHING: Self = Self(0);
    pub(super) const PRIMITIVE: Self = Self(1);
    pub(super) const UNKNOWN: Self = Self(2);
    pub(super) const MOCK: Self = Self(3);

    fn is_constant(self) -> bool {
        self.0 <= Self::MOCK.0
    }
}

bitflags! {
    /// What a slot may hold besides its objects, and how those came to it. Marks spread as objects do.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Marks: u16 {
        /// A value from code that was not followed.
        const UNKNOWN = 1;
        /// The same in a spec, where it stands in for something and cannot change what the app does.
        const MOCK = 1 << 1;
        /// The unknown value was sought on a scope that lacks it, so it may be what another scope has under that name.
        const LOST = 1 << 2;
        /// It may be any scope, any service or something on them, though that has not escaped.
        const UNTRACED = Self::LOST.bits() | 1 << 8;
        /// Code that was not followed is able to put more here, but is not seen to.
        const OPEN = 1 << 3;
        /// A string, a number or a boolean.
        const PRIMITIVE = 1 << 4;
        /// It went through a parameter or a promise, so a condition may stand between its source and its use.
        const PASSED = 1 << 5;
        const INJECTED = 1 << 6;
        /// On a member and on the result of reading it: something sets that member.
        const DEFINED = 1 << 7;

        const UNFOLLOWED = Self::UNKNOWN.bits() | Self::MOCK.bits();
        /// Those that go from an object to its members, and from a function to its result.
        const DOUBTS = Self::UNFOLLOWED.bits() | Self::UNTRACED.bits() | Self::OPEN.bits();
    }
}

/// What is done with each object that reaches a slot.
#[derive(Clone, Copy)]
pub(super) enum Edge {
    Copy(Slot),
    /// As `Copy`, for the value of a promise, which a library's promise does not tell.
    Await(Slot),
    /// As `Copy`, but of an array it takes the items.
    Flatten(Slot),
    /// This slot gets the values of all its members.
    Values(Slot),
    Use(UseId),
    Call(CallId),
    /// It is what `$watch` or `$eval` is given. The call has the scope for its argument.
    Evaluate(CallId),
    Expose(SiteId),
    /// This object has its members too, as an heir of a prototype or as the target of a copy.
    Inherit(ObjectId, SiteId),
    /// It is a parent of this scope.
    Enclose(ObjectId),
    /// It gets the members of whatever this slot holds.
    Extend(Slot, SiteId),
    /// It is a function, and this slot holds its `this`.
    Bind(Slot),
}

pub(super) struct SlotData {
    pub objects: SmallVec<[ObjectId; 2]>,
    pub marks: Marks,
    /// The object of which it is a member.
    pub holder: Option<ObjectId>,
    /// The edges have seen this many of the objects, and these marks.
    sent: u32,
    sent_marks: Marks,
    first_edge: u32,
    is_pending: bool,
    has_limit: bool,
}

const NO_EDGE: u32 = u32::MAX;
/// A helper that everything passes through would cost the square of its callers. Further objects count as escaped.
const MAX_OBJECTS: usize = 24;

#[derive(Default)]
pub(super) struct Graph {
    pub slots: Vec<SlotData>,
    /// Each with the next edge of its slot.
    edges: Vec<(Edge, u32)>,
    pending: std::collections::VecDeque<Slot>,
}

impl Shapes {
    pub(super) fn add_constant_slots(&mut self) {
        for marks in [Marks::empty(), Marks::PRIMITIVE, Marks::UNKNOWN, Marks::MOCK] {
            let slot = self.new_slot();
            let data = &mut self.graph.slots[slot.0 as usize];
            (data.marks, data.sent_marks) = (marks, marks);
        }
    }

    pub(super) fn new_slot(&mut self) -> Slot {
        let (objects, marks, holder, sent, sent_marks, is_pending) = Default::default();
        let data =
            SlotData { objects, marks, holder, sent, sent_marks, first_edge: NO_EDGE, is_pending, has_limit: true };
        self.graph.slots.push(data);
        Slot(self.graph.slots.len() as u32 - 1)
    }

    /// A slot that takes any number of objects.
    pub(super) fn new_wide_slot(&mut self, holder: Option<ObjectId>) -> Slot {
        let slot = self.new_slot();
        let data = &mut self.graph.slots[slot.0 as usize];
        (data.has_limit, data.holder) = (false, holder);
        slot
    }

    pub(super) fn slot_of(&mut self, object: ObjectId) -> Slot {
        let slot = self.new_slot();
        self.add(slot, object);
        slot
    }

    pub(super) fn slot_with(&mut self, marks: Marks) -> Slot {
        let slot = self.new_slot();
        self.mark(slot, marks);
        slot
    }

    pub(super) fn either(&mut self, one: Slot, other: Slot) -> Slot {
        if one == other || other == Slot::NOTHING {
            return one;
        }
        let slot = self.new_slot();
        self.copy(one, slot);
        self.copy(other, slot);
        slot
    }

    pub fn objects(&self, slot: Slot) -> &[ObjectId] {
        &self.graph.slots[slot.0 as usize].objects
    }

    pub fn marks(&self, slot: Slot) -> Marks {
        self.graph.slots[slot.0 as usize].marks
    }

    pub(super) fn add(&mut self, slot: Slot, object: ObjectId) {
        let data = &mut self.graph.slots[slot.0 as usize];
        // With no early exit, several are compared at once.
        let is_known = data.objects.iter().fold(false, |found, known| found | (known.0 == object.0));
        if slot.is_constant() || is_known {
            return;
        }
        if data.has_limit && data.objects.len() == MAX_OBJECTS {
            self.mark(slot, Marks::UNKNOWN);
            return self.expose_object(object, SiteId::REACHABLE);
        }
        data.objects.push(object);
        self.wake(slot);
    }

    pub(super) fn mark(&mut self, slot: Slot, marks: Marks) {
        let data = &mut self.graph.slots[slot.0 as usize];
        if !slot.is_constant() && !data.marks.contains(marks) {
            data.marks |= marks;
            self.wake(slot);
        }
    }

    fn wake(&mut self, slot: Slot) {
        if !std::mem::replace(&mut self.graph.slots[slot.0 as usize].is_pending, true) {
            self.graph.pending.push_back(slot);
        }
    }

    pub(super) fn copy(&mut self, from: Slot, to: Slot) {
        self.watch(from, Edge::Copy(to));
    }

    /// Applies the edge to all that the slot holds, now or later.
    pub(super) fn watch(&mut self, slot: Slot, edge: Edge) {
        let data = &mut self.graph.slots[slot.0 as usize];
        let (sent, marks) = (data.sent, data.sent_marks);
        if !slot.is_constant() {
            let next = std::mem::replace(&mut data.first_edge, self.graph.edges.len() as u32);
            self.graph.edges.push((edge, next));
        }
        if sent > 0 || !marks.is_empty() {
            crate::stack::with_room(|| self.apply(edge, slot, 0..sent, marks));
        }
    }

    /// Spreads objects and marks until no slot changes.
    pub(super) fn spread(&mut self) {
        while let Some(slot) = self.graph.pending.pop_front() {
            let data = &mut self.graph.slots[slot.0 as usize];
            let (news, marks) = (data.sent..data.objects.len() as u32, data.marks - data.sent_marks);
            (data.sent, data.sent_marks, data.is_pending) = (news.end, data.marks, false);
            let (mut next, holder) = (data.first_edge, data.holder);
            while let Some(&(edge, after)) = self.graph.edges.get(next as usize) {
                self.apply(edge, slot, news.clone(), marks);
                next = after;
            }
            if let Some(holder) = holder {
                news.for_each(|index| self.note_method(self.objects(slot)[index as usize], holder));
            }
        }
    }

    fn apply(&mut self, edge: Edge, slot: Slot, news: std::ops::Range<u32>, marks: Marks) {
        for index in news {
            let object = self.objects(slot)[index as usize];
            match edge {
                Edge::Await(to) if self.is_library(object) => self.mark(to, Marks::UNKNOWN),
                Edge::Flatten(to) if self[object].kind == Kind::Array => {
                    let items = self.field_slot(object, *ITEMS);
                    self.copy(items, to);
                }
                Edge::Copy(to) | Edge::Await(to) | Edge::Flatten(to) => self.add(to, object),
                Edge::Values(to) => {
                    let values = self.field_slot(object, *ITEMS);
                    self.copy(values, to);
                }
                Edge::Evaluate(id) => self.evaluate(id, Some(object), Marks::empty()),
                Edge::Use(id) => self.use_member(id, object),
                Edge::Call(id) => self.call_object(id, object),
                Edge::Expose(site) => self.expose_object(object, site),
                Edge::Inherit(heir, site) if self.is_library(object) => self.expose_object(heir, site),
                Edge::Enclose(_) if !self.is_scope(object) => {}
                Edge::Inherit(heir, _) | Edge::Enclose(heir) => self.inherit(heir, object),
                Edge::Extend(source, site) => self.watch(source, Edge::Inherit(object, site)),
                Edge::Bind(this) => self.bind(object, this),
            }
        }
        let is_unknown = marks.contains(Marks::UNKNOWN);
        match edge {
            _ if marks.is_empty() => {}
            Edge::Copy(to) | Edge::Flatten(to) => self.mark(to, marks),
            Edge::Await(to) => self.mark(to, marks | Marks::PASSED),
            Edge::Use(id) => self.use_unknown_member(id, marks),
            Edge::Call(id) => self.call_unknown(id, marks),
            Edge::Evaluate(id) => self.evaluate(id, None, marks),
            Edge::Inherit(heir, site) if is_unknown => self.expose_object(heir, site),
            Edge::Enclose(scope) if is_unknown => self[scope].is_unplaced = true,
            Edge::Extend(source, site) if is_unknown => self.hand_over(source, self[site].place),
            _ => {}
        }
    }

    /// Frees what only the spreading needs.
    pub(super) fn drop_edges(&mut self) {
        (self.graph.edges, self.graph.pending) = Default::default();
    }
}
