//! What rules, edits and the editor ask about shapes.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap, UstrSet};

use super::Shapes;
use super::exposure::Exposure;
use super::graph::{Marks, Slot};
use super::markup::Reading;
use super::members::{Field, ITEMS, Kind, METHODS, ObjectId, Origin, Usage, Use, UseId};
use crate::model::Name;
use crate::sources::{FileId, FunctionRef, Loc, Place};
use crate::syntax::script::VarId;

/// How fully the members of a shape are known, from all of them to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// Every write to it was seen.
    Closed,
    /// Code that was not followed can reach it.
    Escaped,
    /// It has members whose names are not known, or may be something else altogether.
    Open,
}

#[derive(Clone, Copy)]
pub struct Member {
    pub name: Ustr,
    pub value: Slot,
    /// `None` for what AngularJS gives.
    pub definition: Option<UseId>,
}

impl Field {
    /// Code sets it for certain, and not merely a directive that it is lent to.
    fn is_set(&self, shapes: &Shapes) -> bool {
        self.is_given || self.definition.is_some_and(|id| shapes[id].usage != Usage::Lend)
    }
}

impl Shapes {
    /// Every mention of a member.
    pub fn uses(&self) -> impl Iterator<Item = (UseId, &Use)> {
        (0..).map(UseId).zip(&self.uses).filter(|(_, used)| used.origin != Origin::Hidden)
    }

    /// Also those that only move a value.
    pub fn uses_named(&self, name: Ustr) -> impl Iterator<Item = (UseId, &Use)> {
        let by_name = self.by_name.get_or_init(|| self.index_by_name(|_| true));
        by_name.get(&name).into_iter().flatten().map(|&id| (id, &self[id]))
    }

    /// The uses that may set a member of this name.
    pub fn setters_of(&self, name: Ustr) -> impl Iterator<Item = (UseId, &Use)> {
        let setters = self.setters.get_or_init(|| self.index_by_name(Usage::may_define));
        setters.get(&name).into_iter().flatten().map(|&id| (id, &self[id]))
    }

    fn index_by_name(&self, is_wanted: impl Fn(Usage) -> bool) -> UstrMap<Vec<UseId>> {
        let mut by_name = UstrMap::<Vec<UseId>>::default();
        let wanted = (0..).map(UseId).zip(&self.uses).filter(|(_, used)| is_wanted(used.usage));
        wanted.for_each(|(id, used)| by_name.entry(used.name).or_default().push(id));
        by_name
    }

    pub fn uses_in(&self, file: FileId) -> impl Iterator<Item = (UseId, &Use)> {
        let by_file = self.by_file.get_or_init(|| {
            let mut by_file = FxHashMap::<_, Vec<_>>::default();
            self.uses().for_each(|(id, used)| by_file.entry(used.place.file).or_default().push(id));
            by_file
        });
        by_file.get(&file).into_iter().flatten().map(|&id| (id, &self[id]))
    }

    /// The use before the dot.
    pub fn step_before(&self, id: UseId) -> Option<UseId> {
        // A path that is assigned to has its last step twice.
        let mut earlier = (0..id.0).rev().take(2).map(UseId);
        earlier.find(|&before| self[before].usage.reads() && self[before].value == self[id].receiver)
    }

    /// The use after the next dot.
    pub fn step_after(&self, id: UseId) -> Option<UseId> {
        self.uses.get(id.0 as usize + 1).filter(|next| next.receiver == self[id].value).map(|_| UseId(id.0 + 1))
    }

    pub fn reading(&self, used: &Use) -> Option<Reading> {
        let Origin::Markup(index, _) = used.origin else { return None };
        Some(self.readings[index as usize])
    }

    /// The resolve or other local that a definition stands for.
    pub fn local(&self, definition: UseId) -> Option<Name> {
        self.locals.get(&definition).copied()
    }

    pub fn slot_of_variable(&self, file: FileId, var: VarId) -> Option<Slot> {
        self.scripts.get(&file)?.vars.get(var.0 as usize).copied()
    }

    pub fn slot_of_this(&self, function: FunctionRef) -> Option<Slot> {
        Some(self.function(self.scripts.get(&function.file)?.functions[function.id.0 as usize]?).this)
    }

    /// The objects, nearest first, with those that they inherit from. `stops` keeps an object's parents out.
    fn lineage_until(&self, objects: &[ObjectId], stops: impl Fn(ObjectId) -> bool) -> Vec<ObjectId> {
        let (mut all, mut seen, mut done) = (objects.to_vec(), FxHashSet::from_iter(objects.iter().copied()), 0);
        while let Some(&object) = all.get(done) {
            done += 1;
            if !stops(object) {
                all.extend(self[object].parents.iter().filter(|&&parent| seen.insert(parent)));
            }
        }
        all
    }

    pub fn lineage(&self, objects: &[ObjectId]) -> Vec<ObjectId> {
        self.lineage_until(objects, |_| false)
    }

    /// The objects on which a read of this name may find it.
    pub fn lineage_for(&self, objects: &[ObjectId], name: Ustr) -> Vec<ObjectId> {
        self.lineage_until(objects, |object| self.field(object, name).is_some_and(|field| field.hides_parents))
    }

    /// The objects, with all that inherit from them.
    pub fn with_heirs(&self, objects: &FxHashSet<ObjectId>) -> FxHashSet<ObjectId> {
        let mut heirs = FxHashMap::<_, Vec<_>>::default();
        for heir in self.all_objects() {
            self[heir].parents.iter().for_each(|&parent| heirs.entry(parent).or_default().push(heir));
        }
        let (mut all, mut pending) = (objects.clone(), Vec::from_iter(objects.iter().copied()));
        while let Some(object) = pending.pop() {
            pending.extend(heirs.get(&object).into_iter().flatten().filter(|&&heir| all.insert(heir)));
        }
        all
    }

    pub fn has_member(&self, object: ObjectId, name: Ustr) -> bool {
        self.lineage(&[object]).into_iter().any(|it| self.field(it, name).is_some_and(|field| field.is_set(self)))
    }

    /// The nearest member of this name on each way up from these objects; failing those, what a directive may set.
    pub fn find(&self, objects: &[ObjectId], name: Ustr) -> Vec<Member> {
        // A write in markup only changes what a script has set, if a script sets it at all.
        let is_in_script = |field: &Field| {
            field.is_given
                || field
                    .definition
                    .is_some_and(|id| self[id].usage == Usage::Declare || self.reading(&self[id]).is_none())
        };
        let tests: [&dyn Fn(&Field) -> bool; 3] =
            [&is_in_script, &|field| field.is_set(self), &|field| field.definition.is_some()];
        let nearest = tests.into_iter().map(|is_wanted| {
            let wanted = |object| self.field(object, name).filter(|field| is_wanted(field));
            let fields = self.lineage_until(objects, |object| wanted(object).is_some()).into_iter().filter_map(wanted);
            fields.map(|field| Member { name, value: field.slot, definition: field.definition }).collect::<Vec<_>>()
        });
        nearest.into_iter().find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// Each name once, nearest first.
    pub fn members(&self, objects: &[ObjectId]) -> Vec<Member> {
        let mut seen = UstrSet::from_iter([*ITEMS, *METHODS, Ustr::default()]);
        let fields = self.lineage(objects).into_iter().flat_map(|object| self.fields_of(object));
        let set = fields.filter(|field| field.is_set(self) && seen.insert(field.name));
        set.map(|field| Member { name: field.name, value: field.slot, definition: field.definition }).collect()
    }

    /// The objects that a member of these may hold, or its call may give. An empty name calls the objects themselves.
    pub fn step(&self, objects: &[ObjectId], name: Ustr) -> Vec<ObjectId> {
        let slots: Vec<_> = match name.is_empty() {
            true => self.functions_among(objects).map(|function| self.function(function).result).collect(),
            false => {
                self.lineage_for(objects, name).into_iter().filter_map(|it| Some(self.field(it, name)?.slot)).collect()
            }
        };
        let mut seen = FxHashSet::default();
        slots.into_iter().flat_map(|slot| self.objects(slot)).copied().filter(|&object| seen.insert(object)).collect()
    }

    pub(super) fn functions_among(&self, objects: &[ObjectId]) -> impl Iterator<Item = u32> {
        objects
            .iter()
            .filter_map(|&object| if let Kind::Function(index) = self[object].kind { Some(index) } else { None })
    }

    /// The first function of the code that the slot may hold.
    pub fn code_in(&self, slot: Slot) -> Option<FunctionRef> {
        self.functions_among(self.objects(slot)).find_map(|index| self.function(index).code)
    }

    pub fn extent_of(&self, objects: &[ObjectId]) -> Extent {
        let of_one = |object: ObjectId| match () {
            () if self.is_exposed(object, Exposure::Filled) => Extent::Open,
            () if self.has_escaped(object) => Extent::Escaped,
            () => Extent::Closed,
        };
        self.lineage(objects).into_iter().map(of_one).max().unwrap_or(Extent::Open)
    }

    pub fn extent(&self, slot: Slot) -> Extent {
        let marks = self.marks(slot);
        let of_marks = if marks.contains(Marks::OPEN) { Extent::Escaped } else { Extent::Closed };
        if marks.intersects(Marks::UNFOLLOWED) {
            Extent::Open
        } else {
            self.extent_of(self.objects(slot)).max(of_marks)
        }
    }

    /// Whether the slot may hold objects that it does not list.
    pub fn is_unknown(&self, slot: Slot) -> bool {
        let marks = self.marks(slot);
        marks.intersects(Marks::UNFOLLOWED) || self.objects(slot).is_empty() && !marks.contains(Marks::PRIMITIVE)
    }

    /// The places that set a member of this name on an object that could not be told.
    pub fn blind_writes(&self, name: Ustr) -> impl Iterator<Item = (UseId, &Use)> {
        self.setters_of(name).filter(|(_, write)| write.receiver != Slot::NOTHING && self.is_unknown(write.receiver))
    }

    /// Each place that exposes one of these objects.
    pub fn exposures(&self, objects: &FxHashSet<ObjectId>) -> impl Iterator<Item = (ObjectId, Exposure, Place)> {
        let theirs = self.exposed.iter().filter(|(object, _)| objects.contains(object));
        theirs.map(|&(object, site)| (object, self[site].exposure, self[site].place))
    }

    pub fn all_objects(&self) -> impl Iterator<Item = ObjectId> + use<> {
        (0..self.all_objects.len() as u32).map(ObjectId)
    }

    /// Each object that is a service or a provider, with the name that injects it.
    pub fn services(&self) -> impl Iterator<Item = (ObjectId, Ustr)> {
        self.services.iter().flat_map(|&(name, slot)| self.objects(slot).iter().map(move |&object| (object, name)))
    }

    pub fn controllers(&self) -> &FxHashSet<ObjectId> {
        // What a controller's last statement happens to return is most often a promise or a list.
        let results = self.controllers.iter().flat_map(|&slot| self.objects(slot)).copied();
        self.controller_objects
            .get_or_init(|| results.filter(|&it| matches!(self[it].kind, Kind::Instance(_))).collect())
    }

    /// The places that set a member of this name on some scope.
    pub fn set_on_scopes(&self, name: Ustr) -> impl Iterator<Item = (UseId, &Use)> {
        self.setters_of(name).filter(move |(_, used)| used.usage.defines() && self.is_on_scope(used))
    }

    /// The code of the controller whose instance or scope this is.
    pub fn maker_of(&self, object: ObjectId) -> Option<Place> {
        match self[object].kind {
            Kind::Instance(function) => Some(self.function(function?).place),
            _ => self.scope_makers.iter().find(|(scopes, _)| self.objects(*scopes).contains(&object)).map(|it| it.1),
        }
    }

    /// Whether unread code is given one of the objects itself, and does not merely have it within reach.
    pub fn is_handed_over(&self, objects: &[ObjectId]) -> bool {
        self.lineage(objects).into_iter().any(|object| self.is_exposed(object, Exposure::Handed))
    }

    pub fn is_root_scope(&self, object: ObjectId) -> bool {
        self.objects(self.roots).contains(&object)
    }

    pub fn is_unseen_page(&self, object: ObjectId) -> bool {
        self.unseen_pages.contains(&object)
    }

    /// The `attrs` that the code of a directive gets, by its definition.
    pub fn attributes_of(&self, definition: Loc) -> &[ObjectId] {
        self.attributes.get(&definition).map_or(&[], Vec::as_slice)
    }
}

/// Whether every object or function has a member of this name.
pub fn is_of_every_object(name: &str) -> bool {
    const NAMES: &str = "apply bind call constructor hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString \
        toString valueOf __defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__ __proto__";
    NAMES.split(' ').any(|known| known == name)
}
