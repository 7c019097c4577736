//! What a receiver may be when it comes from a scope or a service that could not be told.

use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::Shapes;
use super::graph::Marks;
use super::members::{ITEMS, ObjectId, Usage, Use, UseId};

/// The objects that code can come by without being given them.
pub struct WithinReach {
    /// Scopes, services, and all that those lead to.
    all: FxHashSet<ObjectId>,
    /// What the paths lead to that are sought on a scope that lacks them.
    lost: FxHashSet<ObjectId>,
    /// Those of all that a loop may have for an item, and what those lead to.
    items: FxHashSet<ObjectId>,
}

impl Shapes {
    /// Whether the receiver of this use may be an object that passes the test, though nothing was seen to bring it there.
    pub fn may_be_untraced(&self, id: UseId, is_wanted: impl Fn(ObjectId) -> bool) -> bool {
        let used = &self[id];
        let marks = self.marks(used.receiver);
        if !marks.contains(Marks::LOST) && !self.is_lost_on_scope(id) {
            return false;
        }
        let mut path: Vec<_> = std::iter::successors(self.step_before(id), |&step| self.step_before(step)).collect();
        // What comes before the last name of a scope tells nothing.
        let names_scope = |step: &UseId| self[*step].name.starts_with('$') && self[*step].name != "$ctrl";
        let scope = path.iter().position(names_scope);
        path.truncate(scope.unwrap_or(path.len()));
        let head = path.last().copied().unwrap_or(id);
        if scope.is_none() && !self.is_lost_on_scope(head) {
            let members = self.find(self.objects(self[head].receiver), self[head].name);
            let is_loop_variable = !members.is_empty()
                && members.iter().all(|it| it.definition.is_some_and(|definition| self[definition].is_loop_variable()));
            let reach = self.within_reach();
            let candidates = if marks.contains(Marks::UNTRACED) { &reach.all } else { &reach.lost };
            return candidates
                .iter()
                .copied()
                .filter(|it| !is_loop_variable || reach.items.contains(it))
                .any(is_wanted);
        }
        self.path_on_any_scope(path.iter().rev().map(|&step| self[step].name)).into_iter().any(is_wanted)
    }

    /// What a path may lead to on any scope, with all that this inherits from.
    pub fn path_on_any_scope(&self, mut path: impl Iterator<Item = Ustr>) -> Vec<ObjectId> {
        let Some(head) = path.next() else { return self.all_objects().filter(|&it| self.is_scope(it)).collect() };
        let held = self.set_on_scopes(head).flat_map(|(_, set)| self.objects(set.value)).copied();
        self.lineage(
            &path.fold(
                held.chain(self.controllers_without_alias().iter().copied()).collect::<Vec<_>>(),
                |objects, name| self.step(&objects, name),
            ),
        )
    }

    /// Code that we did not follow may publish these under any name.
    fn controllers_without_alias(&self) -> &FxHashSet<ObjectId> {
        self.without_alias.get_or_init(|| {
            let published = self.uses.iter().filter(|used| used.usage.defines() && self.is_on_scope(used));
            self.controllers() - &published.flat_map(|used| self.objects(used.value)).copied().collect()
        })
    }

    /// Whether a name is sought on a scope where no script sets it, so that a parent that we do not know may have it.
    fn is_lost_on_scope(&self, id: UseId) -> bool {
        let used = &self[id];
        let scopes = self.objects(used.receiver);
        if !self.is_on_scope(used) || used.usage == Usage::Declare {
            return false;
        }
        let members = self.find(scopes, used.name);
        let is_in_markup =
            |definition: UseId| self[definition].usage != Usage::Declare && self.reading(&self[definition]).is_some();
        let is_unplaced = || self.lineage(scopes).into_iter().any(|scope| self[scope].is_unplaced);
        members.is_empty() || members.iter().all(|it| it.definition.is_some_and(is_in_markup)) && is_unplaced()
    }

    fn within_reach(&self) -> &WithinReach {
        self.within_reach.get_or_init(|| {
            let starts = self.all_objects().filter(|&it| self.is_scope(it)).chain(self.services().map(|it| it.0));
            let all = self.all_that_they_lead_to(starts.collect());
            let lists = all.iter().filter_map(|&object| self.field(object, *ITEMS));
            let items = lists.flat_map(|items| self.objects(items.slot)).copied().collect();
            let is_lost = |used: &Use| {
                used.usage.reads() && self.is_on_scope(used) && !self.marks(used.value).contains(Marks::DEFINED)
            };
            let path_from =
                |head| std::iter::successors(Some(head), |&it| self.step_after(it)).map(|it| self[it].name).collect();
            let paths: FxHashSet<Vec<Ustr>> =
                self.uses().filter(|(_, used)| is_lost(used)).map(|(id, _)| path_from(id)).collect();
            let lost = paths.into_iter().flat_map(|path| self.path_on_any_scope(path.into_iter())).collect();
            WithinReach { lost: self.all_that_they_lead_to(lost), items: self.all_that_they_lead_to(items), all }
        })
    }

    fn all_that_they_lead_to(&self, mut pending: Vec<ObjectId>) -> FxHashSet<ObjectId> {
        let mut found = FxHashSet::from_iter(pending.iter().copied());
        while let Some(object) = pending.pop() {
            let results =
                self.functions_among(std::slice::from_ref(&object)).map(|function| self.function(function).result);
            let held =
                self.fields_of(object).map(|field| field.slot).chain(results).flat_map(|slot| self.objects(slot));
            pending.extend(held.chain(&self[object].parents).filter(|&&next| found.insert(next)));
        }
        found
    }
}
