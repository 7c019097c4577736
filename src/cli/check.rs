//! `check`.

use std::process::ExitCode;

use super::args::{CheckOptions, Format};
use super::base::Base;
use super::baseline::Baseline;
use super::project::Project;
use super::report::{Notice, Report};
use super::{Failure, fix, format, paths, terminal};
use crate::diagnostic::{Diagnostic, Severity};
use crate::rules::{self, Audience};
use crate::wording::count;
use crate::workspace::MergeBase;

pub fn run(options: &CheckOptions) -> Result<ExitCode, Failure> {
    if options.diff && options.format != Format::Human {
        return Err("`--diff` prints a patch, so it takes no `--format`".to_owned().into());
    }
    // The process is about to end, and freeing a large analysis takes a noticeable time.
    let projects = Project::open_all(&options.paths)?.leak();
    if options.baseline.is_some() && projects.len() > 1 {
        return Err("`--baseline` is for one workspace, but the paths lie in several".to_owned().into());
    }
    // Before any file is changed: a damaged baseline or an unknown revision stops the run.
    if let Some(revision) = options.base.as_ref().filter(|_| options.fix) {
        projects.iter().try_for_each(|project| MergeBase::find(project.root(), revision).map(drop))?;
    }
    let baselines = projects.iter().map(|project| Baseline::open(project, options)).collect::<Result<Vec<_>, _>>()?;

    let mut report = Report { undecided: options.undecided.then(Vec::new), found_no_code: true, ..Report::default() };
    report.shows_all = options.show_all;
    report.unchecked = options.coverage.then(Vec::new);
    let mut unwritten = Vec::new();
    for (project, baseline) in projects.iter_mut().zip(baselines) {
        let outcome = match (options.diff, options.fix) {
            (true, _) => Some(fix::print_patch(project, options.annotate_all)?),
            (false, true) => Some(fix::apply(project, options.annotate_all)),
            (false, false) => None,
        };
        let project = &*project;
        let mut diagnostics = rules::check(&project.analysis, Audience::Check);
        diagnostics.retain(|diagnostic| project.covers_file(diagnostic.place.file));
        if let Some(mut outcome) = outcome {
            *report.summary.fixed.get_or_insert(0) += outcome.fixed;
            unwritten.append(&mut outcome.unwritten);
            outcome.note_refusals(project, &mut diagnostics, options.diff);
        }
        let (uses, mut blind_spots) = (project.analysis.name_uses(), project.analysis.blind_spots());
        let mut is_old = vec![false; diagnostics.len()];
        if let Some(revision) = &options.base {
            let base = Base::new(project, revision)?;
            is_old = base.add_new_findings(&uses, &mut diagnostics);
            base.keep_new(&mut blind_spots);
            *report.summary.in_base.get_or_insert(0) += is_old.iter().filter(|it| **it).count();
        }
        if let Some(baseline) = baseline {
            apply_baseline(baseline, project, options, &diagnostics, &mut is_old, &mut report)?;
        }
        let new = diagnostics.into_iter().zip(is_old).filter_map(|(finding, is_old)| (!is_old).then_some(finding));
        report.add(project, new.collect(), uses);
        report.blind_spots.append(&mut blind_spots);
        match project.has_angularjs() {
            true => report.found_no_code = false,
            false => report.notices.push(Notice { path: None, line: None, message: project.no_code_message() }),
        }
    }

    if options.diff {
        terminal::log(&format::human::patch_summary(&report));
    } else {
        format::print(&report, options.format)?;
    }
    if !unwritten.is_empty() {
        return Err(unwritten.join("; ").into());
    }
    let has_warnings = report.count(Severity::Warning) > 0 || report.found_no_code;
    let is_blind = !report.blind_spots.is_empty() || report.found_no_code;
    let is_denied = options.deny_warnings && has_warnings || options.deny_blind_spots && is_blind;
    Ok(ExitCode::from(u8::from(report.count(Severity::Error) > 0 || is_denied)))
}

fn apply_baseline(
    mut baseline: Baseline,
    project: &Project,
    options: &CheckOptions,
    diagnostics: &[Diagnostic],
    is_old: &mut [bool],
    report: &mut Report,
) -> Result<(), Failure> {
    if options.write_baseline {
        let accepted = baseline.rewrite(project, diagnostics)?;
        terminal::log(&format!("Wrote {} to {}\n", count(accepted, "finding"), paths::shown(&baseline.path)));
    }
    let (accepted, gone) = baseline.accepts(project, diagnostics);
    let baselined = report.summary.baselined.get_or_insert(0);
    for (is_old, _) in is_old.iter_mut().zip(accepted).filter(|(is_old, is_accepted)| *is_accepted && !**is_old) {
        *is_old = true;
        *baselined += 1;
    }
    if gone > 0 {
        let message =
            format!("it accepts {} that the code no longer has; `--write-baseline` updates it", count(gone, "finding"));
        report.notices.push(Notice::about(&baseline.path, message));
    }
    Ok(())
}
