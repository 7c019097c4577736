//! The files that no page lists in full. They run together, in an order that works.

use rustc_hash::FxHashSet;

use crate::apps::{Group, PagePlan, Project, ng_app, split_territories};
use crate::model::Start;
use crate::sources::{FileId, Role};

/// `covered` is what the pages with a list run, and `starts` are the apps of the other pages.
pub fn groups(
    project: &Project,
    pages: &[PagePlan],
    own: &[FileId],
    covered: &FxHashSet<FileId>,
    starts: Vec<Start>,
) -> Vec<Group> {
    // A page that has run with its own scripts is no part of any other app.
    let is_wanted = |file: &FileId| project.sources.entry(*file).is_script() || !covered.contains(file);
    let wanted: Vec<_> = own.iter().copied().filter(is_wanted).collect();
    split_territories(project, pages, &wanted, starts)
}

/// Specs and what a bundle leaves out are nearly always left over, so their groups need not wait for the pages.
/// This supposes that each page with a list will run. A group counts only if `groups` gives the same one later.
pub fn foreseen_groups(project: &Project, pages: &[PagePlan], own: &[FileId]) -> Vec<Group> {
    let (open, listed): (Vec<_>, Vec<_>) = pages.iter().partition(|page| page.plan.adds_sources);
    let is_bundled = listed.iter().any(|page| page.plan.has_entry);
    let may_be_left = |&file: &FileId| {
        (is_bundled || project.sources.entry(file).role == Role::Test) && project.outline(file).speaks_angular
    };
    if listed.is_empty() || !own.iter().any(may_be_left) {
        return Vec::new();
    }
    let covered = listed.iter().flat_map(|page| page.plan.files()).collect();
    let starts = open.iter().filter_map(|page| ng_app(project, page.file)).collect();
    let mut groups = groups(project, pages, own, &covered, starts);
    groups.retain(|group| group.files.iter().any(may_be_left));
    groups
}
