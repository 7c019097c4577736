//! Objects, their members, and the places that read or write those.

use std::sync::LazyLock;

use smallvec::SmallVec;
use ustr::Ustr;

use super::Shapes;
use super::exposure::{Exposure, SiteId};
use super::graph::{Edge, Marks, Slot};
use crate::sources::Place;
use crate::syntax::NodeId;
use crate::templates::TemplateId;

/// The member that stands for the items of an array, and for whatever a computed key reaches.
pub(super) static ITEMS: LazyLock<Ustr> = LazyLock::new(|| "[]".into());
/// The member that gathers an object's methods, so that its heirs become their `this`.
pub(super) static METHODS: LazyLock<Ustr> = LazyLock::new(|| "()".into());

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UseId(pub(super) u32);

/// It stands for all the objects that one place in the code makes.
pub struct Object {
    pub kind: Kind,
    /// Those whose members it has too: prototypes, enclosing scopes, and the sources of a copy.
    pub parents: SmallVec<[ObjectId; 2]>,
    /// A scope that may have other parents than these.
    pub is_unplaced: bool,
    /// The first site of each kind of exposure.
    pub(super) exposures: SmallVec<[SiteId; 2]>,
    pub(super) fields: SmallVec<[u32; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Plain,
    Array,
    /// With its index among the functions.
    Function(u32),
    Prototype,
    /// What `new` or the injector makes of the function with this index, or the controller of a component without one.
    Instance(Option<u32>),
    /// With the template whose markup makes it, if any.
    Scope(Option<TemplateId>),
    /// `window`, or the exports of an ES module. Their members are also variables.
    Variables,
    /// The `attrs` of a directive.
    Attributes,
    /// A class that `$resource` makes.
    Resource,
    /// Something that a library makes, by the name of its shape in the catalogue; or one of its methods.
    Library(Ustr, Option<Ustr>),
}

/// One member of one object.
pub struct Field {
    pub name: Ustr,
    pub slot: Slot,
    /// The use that best defines it.
    pub definition: Option<UseId>,
    /// AngularJS or a library sets it.
    pub is_given: bool,
    /// It is set before anything can read it, so what the parents have under its name does not show.
    pub hides_parents: bool,
}

/// A place that names a member.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub name: Ustr,
    pub place: Place,
    pub receiver: Slot,
    /// What it gives, or what it writes.
    pub value: Slot,
    pub usage: Usage,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Read,
    Call,
    /// A read for which a missing member is nothing unknown.
    Probe,
    /// Markup reads it, and a directive may write it or create it: the `user` and `name` of `ng-model="user.name"`.
    Lend,
    Write,
    /// A write that comes before every read: an alias, a loop's variable, a binding, the start of a controller.
    Declare,
    /// A value that a two-way binding may write back.
    Feed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The `Member` or `Property` node of a script.
    Script(NodeId),
    /// A node of the expression with this index among the readings.
    Markup(u32, NodeId),
    /// A word in a string, such as an alias, a binding or a watched expression.
    Text,
    /// The place stands for the member without spelling it, as a component does for `$ctrl`.
    Implied,
    /// It only moves a value, and is no mention of the member.
    Hidden,
}

impl Use {
    pub fn is_loop_variable(&self) -> bool {
        self.usage == Usage::Declare && matches!(self.origin, Origin::Markup(..))
    }
}

impl Usage {
    pub fn may_define(self) -> bool {
        self.defines() || self == Self::Lend
    }

    pub fn defines(self) -> bool {
        matches!(self, Self::Write | Self::Declare)
    }

    pub fn reads(self) -> bool {
        matches!(self, Self::Read | Self::Call | Self::Probe | Self::Lend)
    }
}

impl Shapes {
    pub(super) fn new_object(&mut self, kind: Kind) -> ObjectId {
        let (parents, is_unplaced, exposures, fields) = Default::default();
        self.all_objects.push(Object { kind, parents, is_unplaced, exposures, fields });
        ObjectId(self.all_objects.len() as u32 - 1)
    }

    /// A slot with a new object.
    pub(super) fn make(&mut self, kind: Kind) -> Slot {
        let object = self.new_object(kind);
        self.slot_of(object)
    }

    pub(super) fn new_array(&mut self, items: Slot) -> Slot {
        let array = self.new_object(Kind::Array);
        self.give(array, *ITEMS, items);
        self.slot_of(array)
    }

    pub(super) fn is_library(&self, object: ObjectId) -> bool {
        matches!(self[object].kind, Kind::Library(..))
    }

    pub fn is_scope(&self, object: ObjectId) -> bool {
        matches!(self[object].kind, Kind::Scope(_))
    }

    pub fn is_on_scope(&self, used: &Use) -> bool {
        self.objects(used.receiver).iter().any(|&object| self.is_scope(object))
    }

    pub fn field(&self, object: ObjectId, name: Ustr) -> Option<&Field> {
        self.field_index.get(&(object, name)).map(|&index| &self.fields[index as usize])
    }

    pub fn fields_of(&self, object: ObjectId) -> impl Iterator<Item = &Field> {
        self[object].fields.iter().map(|&index| &self.fields[index as usize])
    }

    pub(super) fn field_slot(&mut self, object: ObjectId, name: Ustr) -> Slot {
        let index = self.ensure_field(object, name);
        self.fields[index].slot
    }

    fn ensure_field(&mut self, object: ObjectId, name: Ustr) -> usize {
        let next = self.fields.len();
        let index = *self.field_index.entry((object, name)).or_insert(next as u32) as usize;
        if index == next {
            let slot = self.new_wide_slot(Some(object).filter(|_| name != *ITEMS));
            self.fields.push(Field { name, slot, definition: None, is_given: false, hides_parents: false });
            self[object].fields.push(index as u32);
            crate::stack::with_room(|| self.fill_field(object, name, slot));
        }
        index
    }

    /// Connects a new member to what its object has already.
    fn fill_field(&mut self, object: ObjectId, name: Ustr, slot: Slot) {
        self.add_built_in_member(object, name, slot);
        for index in 0..self[object].parents.len() {
            let inherited = self.field_slot(self[object].parents[index], name);
            self.copy(inherited, slot);
        }
        for index in 0..self[object].exposures.len() {
            self.expose_member(object, slot, self[object].exposures[index]);
        }
        // A computed key may read any member.
        if self[object].kind == Kind::Plain && name == *ITEMS {
            for member in self.fields_of(object).map(|field| field.slot).collect::<Vec<_>>() {
                self.copy(member, slot);
            }
        } else if self[object].kind == Kind::Plain
            && let Some(items) = self.field(object, *ITEMS)
        {
            self.copy(slot, items.slot);
        }
    }

    /// Sets a member as AngularJS or a library does.
    pub(super) fn give(&mut self, object: ObjectId, name: Ustr, value: Slot) {
        let index = self.ensure_field(object, name);
        let hides_parents = self.is_scope(object);
        let field = &mut self.fields[index];
        (field.is_given, field.hides_parents) = (true, hides_parents);
        let slot = field.slot;
        self.mark(slot, Marks::DEFINED);
        self.copy(value, slot);
    }

    pub(super) fn inherit(&mut self, heir: ObjectId, parent: ObjectId) {
        if heir == parent || self[heir].parents.contains(&parent) {
            return;
        }
        self[heir].parents.push(parent);
        for index in 0..self[heir].fields.len() {
            let Field { name, slot, hides_parents, .. } = self.fields[self[heir].fields[index] as usize];
            if !hides_parents {
                let inherited = self.field_slot(parent, name);
                self.copy(inherited, slot);
            }
        }
        for index in 0..self[heir].exposures.len() {
            self.expose_parent(heir, parent, self[heir].exposures[index]);
        }
    }

    pub(super) fn next_use(&self) -> UseId {
        UseId(self.uses.len() as u32)
    }

    pub(super) fn add_use(&mut self, used: Use) -> UseId {
        let id = self.next_use();
        self.uses.push(used);
        self.watch(used.receiver, Edge::Use(id));
        id
    }

    pub(super) fn read(&mut self, receiver: Slot, name: Ustr, place: Place, usage: Usage, origin: Origin) -> Slot {
        let value = self.new_slot();
        self.add_use(Use { name, place, receiver, value, usage, origin });
        value
    }

    /// Reads a member on behalf of AngularJS or JavaScript.
    pub(super) fn probe(&mut self, receiver: Slot, name: Ustr, place: Place) -> Slot {
        self.read(receiver, name, place, Usage::Probe, Origin::Hidden)
    }

    pub(super) fn items(&mut self, list: Slot, place: Place) -> Slot {
        self.probe(list, *ITEMS, place)
    }

    pub(super) fn add_items(&mut self, list: Slot, value: Slot, place: Place) {
        self.add_use(Use { name: *ITEMS, place, receiver: list, value, usage: Usage::Write, origin: Origin::Hidden });
    }

    pub(super) fn use_member(&mut self, id: UseId, object: ObjectId) {
        let used = self[id];
        if used.name == *ITEMS && self[object].kind != Kind::Array && !self.use_computed_key(used, object) {
            return;
        }
        let index = self.ensure_field(object, used.name);
        let slot = self.fields[index].slot;
        if used.usage.may_define() {
            let known = self.fields[index].definition;
            let is_better = known.is_none_or(|known| self.rank(id) < self.rank(known));
            let hides_parents = used.usage == Usage::Declare && self.is_scope(object);
            let field = &mut self.fields[index];
            field.definition = if is_better { Some(id) } else { known };
            field.hides_parents |= hides_parents;
        }
        if used.usage.reads() {
            return self.copy(slot, used.value);
        }
        self.copy(used.value, slot);
        if used.usage.defines() {
            self.mark(slot, Marks::DEFINED);
        }
        if self.is_library(object) {
            self.hand_over(used.value, used.place);
        }
    }

    /// Lower for the use that a reader would sooner call the definition.
    fn rank(&self, id: UseId) -> impl Ord + use<> {
        let Use { usage, origin, place, .. } = self[id];
        (
            usage == Usage::Lend,
            self.specs.contains(&place.file),
            usage != Usage::Declare,
            matches!(origin, Origin::Markup(..)),
            id,
        )
    }

    /// `object[key]` on what is no array. False if the values are not followed.
    fn use_computed_key(&mut self, used: Use, object: ObjectId) -> bool {
        let exposure = if used.usage.reads() { Exposure::Enumerated } else { Exposure::Filled };
        let site = self.site(exposure, used.place);
        self.expose_object(object, site);
        if !used.usage.reads() {
            // A plain key may read it back.
            self.let_escape(used.value);
        } else if self[object].kind == Kind::Attributes {
            return false;
        } else if self[object].kind != Kind::Plain {
            self.mark(used.value, self.marks(self.unknown_in(used.place.file)));
            self.expose_object(object, SiteId::REACHABLE);
            return false;
        }
        true
    }

    pub(super) fn use_unknown_member(&mut self, id: UseId, marks: Marks) {
        let Use { value, usage, place, .. } = self[id];
        if usage.reads() {
            self.mark(value, self.doubts_in(place.file, marks) | (marks & Marks::PASSED));
        } else if marks.contains(Marks::UNKNOWN) && !marks.contains(Marks::LOST) {
            self.hand_over(value, place);
        } else if marks.contains(Marks::UNKNOWN) {
            self.let_escape(value);
        }
    }

    /// Once all objects have spread: a member that nothing sets holds whatever unread code puts there.
    pub(super) fn doubt_undefined_members(&mut self) {
        let is_undefined = |value| !self.marks(value).contains(Marks::DEFINED);
        let reads =
            self.uses.iter().filter(|it| it.usage.reads() && it.usage != Usage::Probe && is_undefined(it.value));
        let doubt = |used: &Use| {
            let is_scope = used.name.starts_with("$$")
                || matches!(used.name.as_str(), "targetScope" | "currentScope" | "$parent" | "$root" | "appScope");
            let mut marks = self.marks(self.unknown_in(used.place.file));
            marks.set(Marks::UNTRACED, is_scope);
            marks.set(Marks::LOST, is_scope || self.is_on_scope(used));
            (used.value, marks)
        };
        let globals = self.fields_of(self.window).map(|field| field.slot).filter(|&slot| is_undefined(slot));
        let doubts: Vec<_> = reads.map(doubt).chain(globals.map(|slot| (slot, Marks::UNKNOWN))).collect();
        doubts.into_iter().for_each(|(slot, marks)| self.mark(slot, marks));
    }
}
