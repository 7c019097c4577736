//! The files that no page lists in full. They run together, in an order that works.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::angular::in_any_order;
use crate::apps::{Group, Outline, PagePlan, Project, ng_app, split_territories};
use crate::model::{Gap, Program, Start};
use crate::sources::{FileId, Role};

/// All that decides what becomes of those files.
pub struct Rest {
    groups: Vec<Group>,
    gaps: Vec<Gap>,
}

/// Programs that were evaluated while the pages were, with what each was made from.
#[derive(Default)]
pub struct Early {
    programs: Vec<(Group, Program)>,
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
    /// This supposes that each page with a list will run; `run` drops what was made from other inputs than its own.
    pub fn foreseen(project: &Project, pages: &[PagePlan], own: &[FileId]) -> Early {
        let (open, listed): (Vec<_>, Vec<_>) = pages.iter().partition(|page| page.plan.adds_sources);
        let is_bundled = listed.iter().any(|page| page.plan.has_entry);
        let may_be_left = |file: &FileId| {
            let source = project.sources.get(*file);
            (is_bundled || source.role == Role::Test) && Outline::of(source).speaks_angular
        };
        if listed.is_empty() || !own.iter().any(may_be_left) {
            return Early::default();
        }
        let covered = listed.iter().flat_map(|page| page.plan.files()).collect();
        let starts = open.iter().filter_map(|page| ng_app(project, page.file)).collect();
        let Self { groups, gaps } = Self::new(project, pages, own, &open, &covered, starts);
        let likely = groups.into_par_iter().filter(|group| group.files.iter().any(may_be_left));
        let programs = likely.filter_map(|group| evaluate(project, &group, &gaps).map(|it| (group, it))).collect();
        Early { programs, gaps }
    }

    pub fn run(self, project: &Project, mut early: Early, is_needed: impl Fn(&Group) -> bool) -> Vec<Program> {
        let with_early = |group: Group| {
            let same = early.programs.iter().position(|(made_of, _)| *made_of == group && early.gaps == self.gaps);
            (same.map(|index| early.programs.swap_remove(index).1), group)
        };
        let groups: Vec<_> = self.groups.into_iter().filter(is_needed).map(with_early).collect();
        groups
            .into_par_iter()
            .filter_map(|(made, group)| made.or_else(|| evaluate(project, &group, &self.gaps)))
            .collect()
    }
}

fn evaluate(project: &Project, group: &Group, gaps: &[Gap]) -> Option<Program> {
    in_any_order(project, &group.files, group.starts.clone(), gaps.to_vec())
}
