//! `check --fix` and `check --diff`.

use std::collections::BTreeMap;
use std::io;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::patch::unified;
use super::project::Project;
use super::report::Location;
use super::{Failure, format, paths, terminal};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Edit};
use crate::rules::{self, FixPlan};
use crate::sources::{Change, Sources};
use crate::workspace::{File, Replacement, apply_replacements, write_atomically};

/// A fix that overlaps another waits for the next pass.
const MAX_PASSES: usize = 8;

#[derive(Default)]
pub struct Outcome {
    pub fixed: usize,
    /// A sentence for each file that could not be changed.
    pub unwritten: Vec<String>,
    refused: Vec<(Diagnostic, String)>,
}

impl Outcome {
    /// Says why a finding has no fix: on the finding, or in the log when a patch is printed in place of findings.
    pub fn note_refusals(self, project: &Project, diagnostics: &mut [Diagnostic], is_patch: bool) {
        let sources = &project.analysis.sources;
        let key = |diagnostic: &Diagnostic| (diagnostic.rule.name, diagnostic.place);
        let indices: FxHashMap<_, _> = diagnostics.iter().enumerate().map(|(index, d)| (key(d), index)).collect();
        for (refused, reason) in self.refused {
            let note = format!("not fixed: {reason}");
            match indices.get(&key(&refused)) {
                Some(&index) if !is_patch => diagnostics[index].help.push(note),
                // What a build step covers is no finding, but whoever drops the step must know of it.
                _ => terminal::log(&format::human::note(&format!("{}: {note}", Location::of(sources, refused.place)))),
            }
        }
    }
}

fn plan(project: &Project, annotate_all: bool) -> FixPlan {
    rules::fix_all(&project.analysis, &|file| project.covers_file(file), annotate_all)
}

/// Sorted by path.
fn by_file<'a>(sources: &'a Sources, edits: &'a [Edit]) -> Vec<(&'a File, Vec<Replacement<'a>>)> {
    let mut files = BTreeMap::new();
    for edit in edits {
        let file = &*sources.get(edit.place.file).file;
        files.entry(&file.path).or_insert((file, Vec::new())).1.push((edit.place.span, edit.text.as_str()));
    }
    files.values_mut().for_each(|(_, replacements)| replacements.sort_by_key(|&(span, _)| span));
    files.into_values().collect()
}

fn unwritten(file: &File, error: &io::Error) -> String {
    format!("cannot fix {}: {error}", paths::shown(&file.path))
}

/// Leaves the project analysed as it now is on disk.
pub fn apply(project: &mut Project, annotate_all: bool) -> Outcome {
    let mut outcome = Outcome::default();
    let mut current = plan(project, annotate_all);
    for _ in 0..MAX_PASSES {
        if current.edits.is_empty() || !outcome.unwritten.is_empty() {
            break;
        }
        let write = |(file, replacements): (&File, Vec<Replacement>)| {
            let bytes = file.bytes_before_and_after(&replacements);
            let written = bytes.and_then(|(_, after)| write_atomically(&file.path, &after));
            written.map(|()| Change::Disk(file.path.clone())).map_err(|error| unwritten(file, &error))
        };
        let results: Vec<_> = by_file(&project.analysis.sources, &current.edits).into_par_iter().map(write).collect();
        let changes = results.into_iter().filter_map(|result| result.map_err(|e| outcome.unwritten.push(e)).ok());
        project.analysis = Analysis::new(project.analysis.sources.with_changes(changes.collect()));
        let next = plan(project, annotate_all);
        // What could not be written is planned again.
        outcome.fixed += current.fixed.saturating_sub(if outcome.unwritten.is_empty() { 0 } else { next.fixed });
        current = next;
    }
    Outcome { refused: current.refused, ..outcome }
}

pub fn print_patch(project: &Project, annotate_all: bool) -> Result<Outcome, Failure> {
    let FixPlan { edits, fixed, refused } = plan(project, annotate_all);
    let mut outcome = Outcome { fixed, refused, unwritten: Vec::new() };
    let has_color = terminal::has_color();
    for (file, replacements) in by_file(&project.analysis.sources, &edits) {
        let path = paths::shown(&file.path);
        let patch = match file.bytes_before_and_after(&replacements) {
            // No patch tool reads UTF-16, so show it as text.
            Ok((before, _)) if before.contains(&0) => {
                let after = apply_replacements(&file.text, &replacements);
                unified(&path, file.text.as_bytes(), after.as_bytes(), has_color)
            }
            Ok((before, after)) => unified(&path, &before, &after, has_color),
            Err(error) => {
                outcome.unwritten.push(unwritten(file, &error));
                continue;
            }
        };
        match has_color {
            true => terminal::print(&String::from_utf8_lossy(&patch))?,
            false => terminal::print_bytes(&patch)?,
        }
    }
    Ok(outcome)
}
