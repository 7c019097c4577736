//! Runs the rules on one analysis, for all files or for one.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::{ALL, Audience, CHECKS, Check, unused_suppression};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::sources::{Focus, Sources};

/// Every finding, at its configured level, less the suppressed, sorted by path and position.
pub fn check(analysis: &Analysis, audience: Audience) -> Vec<Diagnostic> {
    let mut findings = Checker::new(audience).findings(analysis, &Focus::all());
    findings.retain(|finding| finding.severity != Severity::Hint || audience == Audience::Editor);
    findings
}

/// It must be given the same analysis each time.
pub struct Checker {
    audience: Audience,
    of_whole_checks: OnceLock<Vec<Diagnostic>>,
}

impl Checker {
    pub fn new(audience: Audience) -> Self {
        Self { audience, of_whole_checks: OnceLock::new() }
    }

    /// As `check`, but with the findings that a rule of this audience has made hints.
    pub fn findings(&self, analysis: &Analysis, focus: &Focus) -> Vec<Diagnostic> {
        let mut findings = Vec::new();
        // This thread waits for the shared part, since a thread of the pool could end up waiting for itself.
        let shared = rayon::in_place_scope(|scope| {
            scope.spawn(|_| findings = self.run(analysis, focus, |check| matches!(check, Check::ByFile(_))));
            self.of_whole_checks.get_or_init(|| self.run(analysis, focus, |check| matches!(check, Check::Whole(_))))
        });
        findings.retain(|finding| focus.takes(finding.place.file));
        findings.extend(shared.iter().filter(|finding| focus.takes(finding.place.file)).cloned());
        unused_suppression::apply(&analysis.sources, self.audience, focus, &mut findings);
        sort(&analysis.sources, &mut findings);
        findings
    }

    fn run(&self, analysis: &Analysis, focus: &Focus, is_wanted: fn(&Check) -> bool) -> Vec<Diagnostic> {
        let sources = &analysis.sources;
        let run = |index: usize| {
            let (rule, mut findings) = (ALL[index], Vec::new());
            let Some(severity) = rule.severity(&sources.config, self.audience) else { return findings };
            match CHECKS[index] {
                Check::Whole(check) => check(analysis, &mut findings),
                Check::ByFile(_) if focus.is_cancelled() => {}
                Check::ByFile(check) => check(analysis, focus, &mut findings),
            }
            findings.retain(|finding| sources.get(finding.place.file).role.is_judged());
            if sources.config.rule_level(rule.name).is_some() {
                findings.iter_mut().for_each(|finding| finding.severity = severity);
            }
            findings
        };
        // The hints come last in the list, and take longest.
        let wanted: Vec<_> = (0..ALL.len()).rev().filter(|&index| is_wanted(&CHECKS[index])).collect();
        wanted.into_par_iter().with_max_len(1).flat_map_iter(run).collect()
    }
}

/// Also drops repeats, of which the first stays: it comes from a started app if any does.
pub(super) fn sort(sources: &Sources, findings: &mut Vec<Diagnostic>) {
    findings.sort_by_cached_key(|finding| {
        let Diagnostic { place, severity, rule, name, .. } = finding;
        (sources.get(place.file).relative.as_str(), place.span, *severity, rule.name, name.clone())
    });
    findings.dedup_by(|a, b| (a.place, a.rule.name, &a.name) == (b.place, b.rule.name, &b.name));
}
