//! Groups and runs the scripts whose load order no page gives.

use rustc_hash::FxHashSet;

use super::runs::Runs;
use crate::apps::{Group, PagePlan, Project, ng_app, split_territories};
use crate::model::{Name, Program, Start};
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

/// The group's program. If pages have dropped some of its scripts, their apps get a second one without these.
pub fn run(project: &Project, runs: &Runs, group: &Group, dropped: &FxHashSet<FileId>) -> Vec<Program> {
    let Some(mut whole) = runs.in_any_order(project, group) else { return Vec::new() };
    let (dropped, mut files): (Vec<_>, Vec<_>) = group.files.iter().partition(|file| dropped.contains(file));
    let is_written_here = |name: &&Name| name.at.is_some_and(|at| whole.judged.contains(&at.file));
    let may_load_any = whole.lazy_names.iter().flatten().filter(is_written_here).any(|name| !name.is_exact());
    if dropped.is_empty() || may_load_any {
        return vec![whole];
    }
    files.retain(|&file| project.sources.entry(file).role != Role::Test);
    match runs.in_any_order(project, &Group { files, starts: group.starts.clone() }) {
        Some(of_pages) if !of_pages.starts.is_empty() => {
            whole.starts.clear();
            vec![Program { dropped, ..of_pages }, whole]
        }
        _ => vec![whole],
    }
}
