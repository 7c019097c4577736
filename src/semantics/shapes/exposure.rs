//! The ways in which an object's members can be used without their names being written.

use super::Shapes;
use super::graph::{Edge, Marks, Slot};
use super::members::{Kind, ObjectId};
use crate::sources::{FileId, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exposure {
    /// Code that was not followed can get hold of it, and give it back as an unknown value.
    Reachable,
    /// It is given to such code, which may also use its members.
    Handed,
    /// It is turned into text or compared, with all that it holds.
    Serialised,
    /// Its members are read by computed keys.
    Enumerated,
    /// It gets members whose names are not known.
    Filled,
}

/// A place that exposes objects.
#[derive(Clone, Copy)]
pub struct Site {
    pub exposure: Exposure,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SiteId(pub(super) u32);

impl SiteId {
    /// It has no place, since nothing is known to be used there.
    pub(super) const REACHABLE: Self = Self(0);
    /// Nor has this, for what may be filled by code that we only guess at.
    pub(super) const MAY_BE_FILLED: Self = Self(1);
}

impl Shapes {
    pub(super) fn unknown_in(&self, file: FileId) -> Slot {
        if self.specs.contains(&file) { Slot::MOCK } else { Slot::UNKNOWN }
    }

    /// The doubts that go on to a member or a result. What a spec gets from unread code is a mock.
    pub(super) fn doubts_in(&self, file: FileId, marks: Marks) -> Marks {
        let is_mock = marks.contains(Marks::UNKNOWN) && self.specs.contains(&file);
        Marks::DOUBTS & if is_mock { (marks - Marks::UNKNOWN) | Marks::MOCK } else { marks }
    }

    pub(super) fn site(&mut self, exposure: Exposure, place: Place) -> SiteId {
        if exposure == Exposure::Reachable {
            return SiteId::REACHABLE;
        }
        self.sites.push(Site { exposure, place });
        SiteId(self.sites.len() as u32 - 1)
    }

    pub(super) fn expose(&mut self, slot: Slot, exposure: Exposure, place: Place) {
        // A spec hands objects to its framework, which neither knows their members nor gives them to the app.
        let is_kept = matches!(exposure, Exposure::Handed | Exposure::Reachable) && self.specs.contains(&place.file);
        if slot.0 > Slot::MOCK.0 && !is_kept {
            let site = self.site(exposure, place);
            self.watch(slot, Edge::Expose(site));
        }
    }

    pub(super) fn let_escape(&mut self, slot: Slot) {
        self.watch(slot, Edge::Expose(SiteId::REACHABLE));
    }

    pub(super) fn hand_over(&mut self, slot: Slot, place: Place) {
        self.expose(slot, Exposure::Handed, place);
    }

    pub fn is_exposed(&self, object: ObjectId, exposure: Exposure) -> bool {
        self[object].exposures.iter().any(|&site| self[site].exposure == exposure)
    }

    pub fn has_escaped(&self, object: ObjectId) -> bool {
        self.is_exposed(object, Exposure::Reachable) || self.is_exposed(object, Exposure::Handed)
    }

    pub(super) fn expose_object(&mut self, object: ObjectId, site: SiteId) {
        let exposure = self[site].exposure;
        let function = self.functions_among(&[object]).next();
        let is_out_of_reach = |function| match exposure {
            Exposure::Enumerated | Exposure::Filled => false,
            Exposure::Serialised => true,
            Exposure::Handed | Exposure::Reachable => self.function(function).is_wired,
        };
        if function.is_some_and(is_out_of_reach) {
            return;
        }
        if site.0 > SiteId::MAY_BE_FILLED.0 && self.exposed.last() != Some(&(object, site)) {
            self.exposed.push((object, site));
        }
        if self.is_exposed(object, exposure) {
            return;
        }
        self[object].exposures.push(site);
        function.inspect(|&function| self.expose_function(function, site));
        for index in 0..self[object].fields.len() {
            self.expose_member(object, self.fields[self[object].fields[index] as usize].slot, site);
        }
        for index in 0..self[object].parents.len() {
            crate::stack::with_room(|| self.expose_parent(object, self[object].parents[index], site));
        }
    }

    /// Options and lists are handed over with what they hold. Of anything else, a library uses only what it knows.
    fn site_within(&self, object: ObjectId, site: SiteId) -> Option<SiteId> {
        let is_data = matches!(self[object].kind, Kind::Plain | Kind::Array);
        match self[site].exposure {
            Exposure::Handed if is_data => Some(site),
            Exposure::Handed | Exposure::Reachable => Some(SiteId::REACHABLE),
            // JSON has a mere word for a scope or a window.
            Exposure::Serialised => (is_data || matches!(self[object].kind, Kind::Instance(_))).then_some(site),
            Exposure::Enumerated | Exposure::Filled => None,
        }
    }

    pub(super) fn expose_member(&mut self, object: ObjectId, member: Slot, site: SiteId) {
        let may_be_written = !matches!(self[site].exposure, Exposure::Serialised | Exposure::Enumerated);
        if may_be_written && !self.is_scope(object) {
            self.mark(member, Marks::OPEN);
        }
        if let Some(inner) = self.site_within(object, site) {
            self.watch(member, Edge::Expose(inner));
        }
    }

    pub(super) fn expose_parent(&mut self, heir: ObjectId, parent: ObjectId, site: SiteId) {
        if let Some(inner) = self.site_within(heir, site) {
            self.expose_object(parent, inner);
        }
    }
}
