//! `check --base`: analyses an earlier revision too, and tells what is new since then.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::baseline;
use super::project::Project;
use crate::analysis::Analysis;
use crate::coverage::{BlindSpot, NameUse, newly_undecided};
use crate::diagnostic::Diagnostic;
use crate::rules;
use crate::workspace::{Language, MergeBase};

pub struct Base<'a> {
    project: &'a Project,
    /// `None` if the base is the same as the work tree.
    analysis: Option<&'a Analysis>,
}

impl<'a> Base<'a> {
    pub fn new(project: &'a Project, revision: &str) -> Result<Self, String> {
        let now = &project.analysis;
        let matters = |path: &Path| Language::of(path).is_some() || now.sources.disk.has_looked_at(path);
        let files = MergeBase::find(project.root(), revision)?.differing(matters)?;
        // The process is about to end, and freeing a large analysis takes a noticeable time.
        let analyse = |sources| &*Box::leak(Box::new(now.of_other_state(sources)));
        Ok(Self { project, analysis: now.sources.at_revision(files).map(analyse) })
    }

    /// Adds a finding for each newly undecided name. Gives for each of all the findings whether the base has it too.
    pub fn add_new_findings(&self, uses: &[NameUse], findings: &mut Vec<Diagnostic>) -> Vec<bool> {
        let now = &self.project.analysis;
        let Some(base) = self.analysis else { return vec![true; findings.len()] };
        let rules: FxHashSet<_> = findings.iter().map(|finding| finding.rule.name).collect();
        let (old, mut added) = rayon::join(
            || rules::check_only(base, |rule| rules.contains(rule.name)),
            || newly_undecided(now, uses, base),
        );
        added.retain(|it| self.project.covers_file(it.place.file));
        let replaced: FxHashSet<_> = added.iter().map(|it| (it.place, it.milder_rule)).collect();
        findings.retain(|it| !replaced.contains(&(it.place, Some(it.rule.name))));
        findings.append(&mut added);
        rules::sort(&now.sources, findings);
        baseline::have_twins(&now.sources, findings, &base.sources, &old)
    }

    /// Keeps the causes that the base did not have. Behind the others, a new name is now an error.
    pub fn keep_new(&self, spots: &mut Vec<BlindSpot>) {
        let Some(base) = self.analysis else { return spots.clear() };
        let old: Vec<_> = base.blind_spots().into_iter().flat_map(|spot| spot.causes).collect();
        spots.iter_mut().for_each(|spot| spot.causes.retain(|cause| !old.contains(cause)));
        spots.retain(|spot| !spot.causes.is_empty());
    }
}
