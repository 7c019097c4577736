//! The files that no page lists in full. They run together, in an order that works.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::angular::in_any_order;
use crate::apps::{Group, Outline, PagePlan, Project, ng_app, split_territories};
use crate::model::{Gap, Program, Start};
use crate::sources::{FileId, Role};

/// All that decides what becomes of those files.
#[derive(Default)]
pub struct Rest {
    groups: Vec<Group>,
    gaps: Vec<Gap>,
}

impl Rest {
    /// `open` are the pages of which we cannot tell what they run, and `covered` is what the others do.
    pub fn new(
        project: &Project,
        pages: &[PagePlan],
        own: &[FileId],
        open: &[&PagePlan],
        covered: &FxHashSet<FileId>,
        starts: Vec<Start>,
    ) -> Self {
        // A page that has run with its own scripts is no part of any other app.
        let is_wanted = |file: &FileId| project.sources.get(*file).is_script() || !covered.contains(file);
        let wanted: Vec<_> = own.iter().copied().filter(is_wanted).collect();
        let gaps = open.iter().flat_map(|page| page.gaps(project)).collect();
        Self { groups: split_territories(project, pages, &wanted, starts), gaps }
    }

    /// Specs and what a bundle leaves out are nearly always left over, so their groups need not wait for the pages.
    /// This supposes that each page with a list will run. What comes of it counts only if the inputs turn out the same.
    pub fn foreseen(project: &Project, pages: &[PagePlan], own: &[FileId]) -> Self {
        let (open, listed): (Vec<_>, Vec<_>) = pages.iter().partition(|page| page.plan.adds_sources);
        let is_bundled = listed.iter().any(|page| page.plan.has_entry);
        let may_be_left = |file: &FileId| {
            let source = project.sources.get(*file);
            (is_bundled || source.role == Role::Test) && Outline::of(source).speaks_angular
        };
        if listed.is_empty() || !own.iter().any(may_be_left) {
            return Self::default();
        }
        let covered = listed.iter().flat_map(|page| page.plan.files()).collect();
        let starts = open.iter().filter_map(|page| ng_app(project, page.file)).collect();
        Self::new(project, pages, own, &open, &covered, starts).with_only(|group| group.files.iter().any(may_be_left))
    }

    pub fn with_only(mut self, is_needed: impl Fn(&Group) -> bool) -> Self {
        self.groups.retain(is_needed);
        self
    }

    /// A program for each group, but for those that `other` has too.
    pub fn evaluate_beside(&self, project: &Project, other: &Self) -> Vec<Option<Program>> {
        let evaluate = |group: &Group| in_any_order(project, &group.files, group.starts.clone(), self.gaps.clone());
        let unshared = |group| self.position_in(other, group).is_none().then(|| evaluate(group)).flatten();
        self.groups.par_iter().map(unshared).collect()
    }

    /// Fills the places that `evaluate_beside` has left for the programs of `other`.
    pub fn merged(&self, own: Vec<Option<Program>>, other: &Self, mut theirs: Vec<Option<Program>>) -> Vec<Program> {
        let fill =
            |(group, program): (_, Option<_>)| program.or_else(|| theirs[self.position_in(other, group)?].take());
        self.groups.iter().zip(own).filter_map(fill).collect()
    }

    fn position_in(&self, other: &Self, group: &Group) -> Option<usize> {
        other.groups.iter().position(|theirs| theirs == group && other.gaps == self.gaps)
    }
}
