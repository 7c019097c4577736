//! All safe fixes at once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Edits, annotate, edits_for, in_order};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Edit, Remedy, Severity};
use crate::rules::build_step::Coverage;
use crate::rules::checker::{check_with_hints, sort};
use crate::rules::implicit_annotation::unannotated;
use crate::rules::{Audience, annotation_mismatch, unused_suppression};
use crate::sources::{Change, FileId, Focus};
use crate::workspace::apply_replacements;

#[derive(Default)]
pub struct FixPlan {
    /// Sorted, and they do not overlap.
    pub edits: Vec<Edit>,
    pub fixed: usize,
    /// Findings that have no safe fix, with the reason.
    pub refused: Vec<(Diagnostic, String)>,
}

/// Every safe fix for the findings in the chosen files.
pub fn fix_all(analysis: &Analysis, chosen: &dyn Fn(FileId) -> bool, also_build_annotated: bool) -> FixPlan {
    let sources = &analysis.sources;
    let before = check_with_hints(analysis, Audience::Check);
    let functions = unannotated(analysis);
    let mut findings: Vec<_> = before.iter().filter(|finding| chosen(finding.place.file)).cloned().collect();
    if also_build_annotated {
        let covered = functions.iter().filter(|it| it.coverage == Coverage::Annotated && chosen(it.function.file));
        findings.extend(covered.map(|function| function.warning(sources)));
        unused_suppression::apply(sources, Audience::Check, &Focus::all(), &mut findings);
        sort(sources, &mut findings);
    }

    let by_function: FxHashMap<_, _> = functions.iter().map(|it| (it.function, it)).collect();
    let (mut to_annotate, mut to_extend) = (Vec::new(), Vec::new());
    for finding in findings {
        match finding.remedies.first() {
            Some(Remedy::Annotate(function)) => {
                to_annotate.extend(by_function.get(function).map(|&it| (finding.clone(), it)))
            }
            Some(remedy @ Remedy::ExtendAnnotation { is_certain: true, .. }) => {
                let edits = edits_for(analysis, remedy);
                to_extend.push((finding, edits));
            }
            _ if finding.rule.name == annotation_mismatch::RULE.name => {
                to_extend.push((finding, Err("which services are meant is not certain".into())));
            }
            _ => {}
        }
    }
    refuse_harmful_extensions(analysis, &before, &mut to_extend);
    let (findings, functions): (Vec<_>, Vec<_>) = to_annotate.into_iter().unzip();

    let mut plan = FixPlan::default();
    for (finding, edits) in findings.into_iter().zip(annotate::all(analysis, &functions)).chain(to_extend) {
        match edits {
            Ok(edits) if edits.iter().all(|edit| chosen(edit.place.file)) => {
                plan.fixed += 1;
                plan.edits.extend(edits);
            }
            Ok(_) => plan.refused.push((finding, "the fix would change a file that was not asked for".into())),
            Err(reason) => plan.refused.push((finding, reason)),
        }
    }
    plan.edits = in_order(plan.edits);
    plan
}

/// A new injection can close a cycle, or be missing from another app that shares the code. Trying it tells.
fn refuse_harmful_extensions(analysis: &Analysis, before: &[Diagnostic], extensions: &mut [(Diagnostic, Edits)]) {
    let edits = in_order(extensions.iter().flat_map(|(_, edits)| edits.iter().flatten()).cloned().collect());
    if edits.is_empty() {
        return;
    }
    let changes = edits.chunk_by(|a, b| a.place.file == b.place.file).map(|edits| {
        let file = &analysis.sources.get(edits[0].place.file).file;
        let replacements: Vec<_> = edits.iter().map(|edit| (edit.place.span, edit.text.as_str())).collect();
        Change::Buffer(file.path.clone(), apply_replacements(&file.text, &replacements).into())
    });
    let after = check_with_hints(&Analysis::new(analysis.sources.with_changes(changes.collect())), Audience::Check);
    let mut added = FxHashMap::<_, i32>::default();
    for (findings, step) in [(before, -1), (&after[..], 1)] {
        for error in findings.iter().filter(|finding| finding.severity == Severity::Error) {
            *added.entry(error.place.file).or_default() += step;
        }
    }
    let harmed: FxHashSet<_> = added.into_iter().filter(|&(_, count)| count > 0).map(|(file, _)| file).collect();
    let new_errors =
        after.iter().filter(|finding| finding.severity == Severity::Error && harmed.contains(&finding.place.file));
    let blamed: FxHashMap<_, _> =
        new_errors.filter_map(|error| Some(((error.place.file, error.name.as_deref()?), error))).collect();
    for (finding, edits) in extensions {
        if let Some(Remedy::ExtendAnnotation { list, names, .. }) = finding.remedies.first()
            && let Some(error) = names.iter().find_map(|name| blamed.get(&(list.file, name.as_str())))
        {
            *edits = Err(format!("adding the name would cause an error: {}", error.message));
        }
    }
}
