//! Findings that a team has accepted for now. Entries hold no line numbers, so they survive edits around them.

use std::hash::Hash;
use std::path::PathBuf;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::args::CheckOptions;
use super::project::Project;
use super::{Failure, paths};
use crate::diagnostic::{Diagnostic, Severity};
use crate::sources::Sources;
use crate::workspace::{read_text, write_atomically};

const DEFAULT_FILE: &str = "angularjs-analyzer-baseline.json";
const VERSION: u64 = 1;
/// How many bytes of a long line are kept on each side of a finding's start.
const CONTEXT: usize = 80;

pub struct Baseline {
    pub path: PathBuf,
    entries: Vec<Accepted>,
}

#[derive(Deserialize)]
struct Stored {
    findings: Vec<Accepted>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Accepted {
    /// From the workspace's root.
    file: String,
    rule: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    /// The finding's line. It tells which is the new one among findings that agree in all else.
    #[serde(default)]
    code: String,
}

impl Accepted {
    /// The same for the rules that report one missing name, each at its own degree of certainty.
    fn fault(&self) -> &str {
        match self.rule.as_str() {
            "misspelled-provider" | "unknown-controller" | "unknown-filter" => "unknown-provider",
            "unread-module" => "unknown-module",
            rule => rule,
        }
    }

    fn of(sources: &Sources, diagnostic: &Diagnostic) -> Self {
        let source = sources.get(diagnostic.place.file);
        let (text, lines, at) = (&source.file.text, source.file.lines(), diagnostic.place.span.start);
        let line = lines.line_span(lines.line_of(at)).range();
        let start = text.floor_char_boundary(line.start.max((at as usize).saturating_sub(CONTEXT)).min(line.end));
        let end = text.floor_char_boundary(line.end.min(at as usize + CONTEXT));
        let code = text[start..end].split_whitespace().collect::<Vec<_>>().join(" ");
        Self { file: source.relative.clone(), rule: diagnostic.rule.name.into(), name: diagnostic.name.clone(), code }
    }
}

impl Baseline {
    pub fn open(project: &Project, options: &CheckOptions) -> Result<Option<Self>, Failure> {
        let path = match &options.baseline {
            Some(named) => paths::working_folder().join(named),
            None => project.root().join(DEFAULT_FILE),
        };
        let is_absent = path.symlink_metadata().is_err();
        if options.no_baseline || is_absent && options.baseline.is_none() && !options.write_baseline {
            return Ok(None);
        }
        let entries = match is_absent {
            true if options.write_baseline => Ok(Vec::new()),
            true => Err("it does not exist; `--write-baseline` creates it".to_owned()),
            false => read_text(&path).map_err(|error| error.to_string()).and_then(|text| parse(&text)),
        };
        let entries = entries.map_err(|cause| format!("cannot use the baseline {}: {cause}", paths::shown(&path)))?;
        Ok(Some(Self { path, entries }))
    }

    /// Accepts these findings in place of the entries for the paths under check. Gives the number of entries.
    pub fn rewrite(&mut self, project: &Project, diagnostics: &[Diagnostic]) -> Result<usize, Failure> {
        self.entries.retain(|entry| !project.covers(&project.root().join(&entry.file)));
        self.entries.extend(diagnostics.iter().map(|diagnostic| Accepted::of(&project.analysis.sources, diagnostic)));
        self.entries.sort();
        let lines: Vec<_> = self.entries.iter().map(|entry| format!("\n    {}", serde_json::json!(entry))).collect();
        let text = format!("{{\n  \"version\": {VERSION},\n  \"findings\": [{}\n  ]\n}}\n", lines.join(","));
        write_atomically(&self.path, text.as_bytes())
            .map_err(|error| format!("cannot write the baseline {}: {error}", paths::shown(&self.path)))?;
        Ok(self.entries.len())
    }

    /// Each entry accepts one finding. Gives for each finding whether it is accepted, and the number of entries for
    /// the paths under check that met none.
    pub fn accepts(&self, project: &Project, diagnostics: &[Diagnostic]) -> (Vec<bool>, usize) {
        let sources = &project.analysis.sources;
        let found: Vec<_> = diagnostics.iter().map(|diagnostic| Accepted::of(sources, diagnostic)).collect();
        let mut open: Vec<_> = found.iter().map(Some).collect();
        let path_of = |entry: &Accepted| project.root().join(&entry.file);
        let unused = match_up(&self.entries, &mut open, |entry| !path_of(entry).exists());
        let gone = unused.into_iter().filter(|entry| project.covers(&path_of(entry))).count();
        (open.iter().map(Option::is_none).collect(), gone)
    }
}

/// For each finding, whether another state of the files has it too. A warning that has become an error is new.
pub fn have_twins(sources: &Sources, findings: &[Diagnostic], other: &Sources, theirs: &[Diagnostic]) -> Vec<bool> {
    let found: Vec<_> = findings.iter().map(|it| Accepted::of(sources, it)).collect();
    let mut has_twin = vec![false; findings.len()];
    for severity in [Severity::Error, Severity::Warning, Severity::Info] {
        let entries: Vec<_> =
            theirs.iter().filter(|it| it.severity == severity).map(|it| Accepted::of(other, it)).collect();
        let indices: Vec<_> = (0..findings.len()).filter(|&index| findings[index].severity == severity).collect();
        let mut open: Vec<_> = indices.iter().map(|&index| Some(&found[index])).collect();
        match_up(&entries, &mut open, |_| true);
        indices.into_iter().zip(open).for_each(|(index, open)| has_twin[index] = open.is_none());
    }
    has_twin
}

/// Closes each open finding that an entry stands for, the best fits first, and gives the entries that are left.
fn match_up<'a>(
    entries: &'a [Accepted],
    open: &mut [Option<&'a Accepted>],
    may_have_moved: impl Fn(&Accepted) -> bool,
) -> Vec<&'a Accepted> {
    let unused = pair_off(entries.iter().collect(), open, |it| (&it.file, it.fault(), &it.name, &it.code));
    let unused = pair_off(unused, open, |it| (&it.file, it.fault(), &it.name));
    let (moved, mut unused): (Vec<_>, Vec<_>) = unused.into_iter().partition(|entry| may_have_moved(entry));
    unused.extend(pair_off(moved, open, |it| (it.fault(), &it.name, &it.code)));
    unused
}

/// Closes each open finding that has an entry with its key, and gives the entries that are left.
fn pair_off<'a, Key: Hash + Eq>(
    entries: Vec<&'a Accepted>,
    open: &mut [Option<&'a Accepted>],
    key: impl Fn(&'a Accepted) -> Key,
) -> Vec<&'a Accepted> {
    let mut by_key = FxHashMap::<Key, Vec<&Accepted>>::default();
    for entry in entries {
        by_key.entry(key(entry)).or_default().push(entry);
    }
    for finding in open {
        finding.take_if(|finding| by_key.get_mut(&key(finding)).and_then(Vec::pop).is_some());
    }
    by_key.into_values().flatten().collect()
}

fn parse(text: &str) -> Result<Vec<Accepted>, String> {
    let damaged = |error: serde_json::Error| format!("{error}; mend it, or delete it and run `--write-baseline`");
    let document: serde_json::Value = serde_json::from_str(text).map_err(damaged)?;
    match document["version"].as_u64() {
        Some(VERSION) => Ok(serde_json::from_str::<Stored>(text).map_err(damaged)?.findings),
        Some(other) => {
            Err(format!("it has version {other}, and this release of angularjs-analyzer reads version {VERSION}"))
        }
        None => Err("it has no `version`, so it is no baseline".into()),
    }
}
