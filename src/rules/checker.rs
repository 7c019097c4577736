//! Runs the rules on one analysis, for all files or for one.

use std::sync::{Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::skipped_specs::is_in_skipped_spec;
use super::{ALL, Audience, CHECKS, Check, Rule, unused_suppression};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::sources::{FileId, Focus, Sources};

/// Every finding, at its configured level, less the suppressed, sorted by path and position.
pub fn check(analysis: &Analysis, audience: Audience) -> Vec<Diagnostic> {
    let mut findings = check_with_hints(analysis, audience);
    findings.retain(|finding| finding.severity != Severity::Hint || audience == Audience::Editor);
    findings
}

/// As `check` for the command line, but it need not run the rules that are not wanted.
pub fn check_only(analysis: &Analysis, is_wanted: impl Fn(&Rule) -> bool) -> Vec<Diagnostic> {
    let (focus, needs_all) = (Focus::all(), is_wanted(&unused_suppression::RULE));
    let findings = run(analysis, Audience::Check, &focus, |rule, _| needs_all || is_wanted(rule));
    finished(&analysis.sources, Audience::Check, &focus, findings.into_iter().flat_map(|(_, found)| found))
}

/// Findings that no rule's own check has made, at their configured levels and less the suppressed.
pub fn as_configured(sources: &Sources, mut findings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    findings.retain_mut(|finding| {
        let Some(severity) = finding.rule.severity(&sources.config, Audience::Check) else { return false };
        finding.severity = finding.severity.max(severity);
        sources.get(finding.place.file).role.is_judged()
    });
    if !findings.is_empty() {
        findings = finished(sources, Audience::Check, &Focus::all(), findings.into_iter());
        findings.retain(|finding| finding.rule.name != unused_suppression::RULE.name);
    }
    findings
}

/// As `check`, but with the findings that a rule of this audience has made hints.
pub(super) fn check_with_hints(analysis: &Analysis, audience: Audience) -> Vec<Diagnostic> {
    let focus = Focus::all();
    let findings = run(analysis, audience, &focus, |_, _| true).into_iter().flat_map(|(_, found)| found);
    finished(&analysis.sources, audience, &focus, findings)
}

/// The editor's findings in one analysis, each worked out when it is first asked for.
pub struct Checker {
    /// What the rules that know no focus have found. The lock also makes those who ask take turns.
    unfocused: Mutex<Option<Vec<Diagnostic>>>,
    all: OnceLock<Vec<Diagnostic>>,
    by_file: FxHashMap<FileId, OnceLock<Vec<Diagnostic>>>,
}

impl Checker {
    pub fn new(analysis: &Analysis) -> Self {
        let by_file = analysis.sources.listed().iter().map(|&file| (file, OnceLock::new())).collect();
        Self { unfocused: Mutex::new(None), all: OnceLock::new(), by_file }
    }

    /// Sorted by path and position. `None` if it was cancelled. No thread of the pool may call it, since it waits.
    pub fn findings(&self, analysis: &Analysis, focus: &Focus) -> Option<&[Diagnostic]> {
        let Some(slot) = focus.file.map_or(Some(&self.all), |file| self.by_file.get(&file)) else { return Some(&[]) };
        let known = || slot.get().map(Vec::as_slice).or_else(|| Some(part_in(self.all.get()?, focus.file?)));
        if let Some(known) = known() {
            return Some(known);
        }
        let mut unfocused = self.unfocused.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = known() {
            return Some(known);
        }
        let needs_all = unfocused.is_none();
        let found = run(analysis, Audience::Editor, focus, |_, check| needs_all || check.is_by_file());
        let (by_file, others): (Vec<_>, Vec<_>) = found.into_iter().partition(|(check, _)| check.is_by_file());
        if focus.cancellation.is_cancelled() {
            return None;
        }
        let unfocused = unfocused.get_or_insert_with(|| others.into_iter().flat_map(|(_, found)| found).collect());
        let focus = Focus { file: focus.file, ..Focus::all() };
        let in_focus = unfocused.iter().filter(|finding| focus.takes(finding.place.file)).cloned();
        let findings = by_file.into_iter().flat_map(|(_, found)| found).chain(in_focus);
        Some(slot.get_or_init(|| finished(&analysis.sources, Audience::Editor, &focus, findings)))
    }
}

fn part_in(sorted: &[Diagnostic], file: FileId) -> &[Diagnostic] {
    sorted.chunk_by(|a, b| a.place.file == b.place.file).find(|part| part[0].place.file == file).unwrap_or_default()
}

fn run(
    analysis: &Analysis,
    audience: Audience,
    focus: &Focus,
    is_wanted: impl Fn(&Rule, &Check) -> bool,
) -> Vec<(&'static Check, Vec<Diagnostic>)> {
    let sources = &analysis.sources;
    let run_one = |(rule, check): (&&Rule, &'static Check)| {
        let severity = rule.severity(&sources.config, audience).filter(|_| !focus.cancellation.is_cancelled())?;
        let mut findings = Vec::new();
        match check {
            Check::Whole(check) => check(analysis, &mut findings),
            Check::Cancellable(check) => check(analysis, &focus.cancellation, &mut findings),
            Check::ByFile(check) => check(analysis, focus, &mut findings),
        }
        findings.retain(|finding| sources.get(finding.place.file).role.is_judged());
        if sources.config.rule_level(rule.name).is_some() {
            findings.iter_mut().for_each(|finding| finding.severity = severity);
        }
        for finding in findings.iter_mut().filter(|finding| is_in_skipped_spec(analysis, finding.place)) {
            finding.severity = Severity::Hint;
        }
        Some((check, findings))
    };
    // The hints come last in the list, and take longest.
    let wanted: Vec<_> = ALL.iter().zip(CHECKS).rev().filter(|(rule, check)| is_wanted(rule, check)).collect();
    wanted.into_par_iter().with_max_len(1).filter_map(run_one).collect()
}

fn finished(
    sources: &Sources,
    audience: Audience,
    focus: &Focus,
    found: impl Iterator<Item = Diagnostic>,
) -> Vec<Diagnostic> {
    let mut findings: Vec<_> = found.filter(|finding| focus.takes(finding.place.file)).collect();
    unused_suppression::apply(sources, audience, focus, &mut findings);
    sort(sources, &mut findings);
    findings
}

/// Also drops repeats, of which the first stays: it comes from a started app if any does.
pub fn sort(sources: &Sources, findings: &mut Vec<Diagnostic>) {
    findings.sort_by_cached_key(|finding| {
        let Diagnostic { place, severity, rule, name, .. } = finding;
        (sources.get(place.file).relative.as_str(), place.span, *severity, rule.name, name.clone())
    });
    findings.dedup_by(|a, b| (a.place, a.rule.name, &a.name) == (b.place, b.rule.name, &b.name));
}
