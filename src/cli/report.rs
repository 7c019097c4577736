//! The result of `check`, ready for any format.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::paths;
use super::project::Project;
use crate::analysis::Unread;
use crate::coverage::{Answer, BlindSpot, NameUse, Part, PartKind};
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::Wanted;
use crate::model::Name;
use crate::sources::{Place, Sources};
use crate::workspace::{ColumnUnit, File, Language, Span};

#[derive(Default)]
pub struct Report<'a> {
    pub findings: Vec<Finding<'a>>,
    /// The human format leaves out no warning.
    pub shows_all: bool,
    /// Only when asked for.
    pub undecided: Option<Vec<Undecided<'a>>>,
    /// Only when asked for.
    pub unchecked: Option<Vec<Unchecked<'a>>>,
    pub notices: Vec<Notice>,
    pub blind_spots: Vec<BlindSpot>,
    pub summary: Summary,
    /// No workspace had any AngularJS code.
    pub found_no_code: bool,
}

pub struct Finding<'a> {
    pub diagnostic: Diagnostic,
    pub location: Location<'a>,
    pub related: Vec<(Location<'a>, String)>,
}

#[derive(Serialize)]
pub struct Undecided<'a> {
    #[serde(flatten)]
    pub location: Location<'a>,
    pub name: String,
    pub kind: &'static str,
    pub app: String,
    pub reason: String,
}

/// A template, directive or file that could not be checked in full.
#[derive(Serialize)]
pub struct Unchecked<'a> {
    #[serde(flatten)]
    pub location: Location<'a>,
    pub kind: &'static str,
    pub reason: String,
}

/// Something that the analysis had to do without.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Notice {
    pub path: Option<PathBuf>,
    pub line: Option<u32>,
    pub message: String,
}

#[derive(Default, Serialize)]
pub struct Summary {
    pub files: usize,
    /// With the uses of controllers and filters, which the next two count alone.
    pub injections: usize,
    pub controllers: usize,
    pub filters: usize,
    pub resolved: usize,
    pub unknown: usize,
    pub undecided: usize,
    pub templates: usize,
    pub templates_with_scope: usize,
    pub directives: usize,
    pub directives_read: usize,
    pub unread_files: usize,
    /// Only with a baseline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baselined: Option<usize>,
    /// Only with `--base`: the findings that the base has too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub in_base: Option<usize>,
    /// Only with `--fix`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fixed: Option<usize>,
}

/// Lines and columns count from 1, columns in characters, and the end is exclusive.
#[derive(Serialize)]
pub struct Location<'a> {
    #[serde(rename = "file")]
    pub shown: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    #[serde(skip)]
    pub file: &'a File,
    #[serde(skip)]
    pub span: Span,
}

impl<'a> Location<'a> {
    pub fn of(sources: &'a Sources, place: Place) -> Self {
        Self::in_file(&sources.get(place.file).file, place.span)
    }

    pub fn in_file(file: &'a File, span: Span) -> Self {
        let [start, end] = [span.start, span.end].map(|offset| file.lines().position(offset, ColumnUnit::Utf32));
        let (line, column, end_line, end_column) = (start.line + 1, start.column + 1, end.line + 1, end.column + 1);
        Self { shown: paths::shown(&file.path), line, column, end_line, end_column, file, span }
    }
}

impl std::fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.shown, self.line, self.column)
    }
}

impl<'a> Finding<'a> {
    pub fn new(sources: &'a Sources, mut diagnostic: Diagnostic) -> Self {
        let related = std::mem::take(&mut diagnostic.related).into_iter();
        let related = related.map(|(place, label)| (Location::of(sources, place), label)).collect();
        Self { location: Location::of(sources, diagnostic.place), related, diagnostic }
    }

    /// The message and its help, for formats that have one field for both.
    pub fn full_message(&self, separator: &str) -> String {
        let parts: Vec<&str> =
            [&self.diagnostic.message].into_iter().chain(&self.diagnostic.help).map(|part| &**part).collect();
        parts.join(separator)
    }
}

impl Notice {
    pub fn about(path: &Path, message: impl Into<String>) -> Self {
        Self { path: Some(path.to_owned()), line: None, message: message.into() }
    }
}

impl std::fmt::Display for Notice {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match (&self.path, self.line) {
            (Some(path), Some(line)) => write!(f, "{}:{line}: ", paths::shown(path))?,
            (Some(path), None) => write!(f, "{}: ", paths::shown(path))?,
            (None, _) => {}
        }
        f.write_str(&self.message)
    }
}

impl<'a> Report<'a> {
    pub fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|finding| finding.diagnostic.severity == severity).count()
    }

    pub fn add(&mut self, project: &'a Project, diagnostics: Vec<Diagnostic>, uses: Vec<NameUse>) {
        let sources = &project.analysis.sources;
        self.findings.extend(diagnostics.into_iter().map(|diagnostic| Finding::new(sources, diagnostic)));
        let files = sources.listed().iter().map(|&id| &sources.get(id).file);
        self.summary.files +=
            files.filter(|file| file.language != Language::Data && project.covers(&file.path)).count();
        self.add_verdicts(project, uses);
        self.add_parts(project);
        self.add_notices(project);
    }

    fn add_verdicts(&mut self, project: &'a Project, uses: Vec<NameUse>) {
        let sources = &project.analysis.sources;
        let mut covered = rustc_hash::FxHashMap::default();
        for NameUse { place, name, wanted, answer } in uses {
            if !*covered.entry(place.file).or_insert_with(|| project.covers_file(place.file)) {
                continue;
            }
            self.summary.injections += 1;
            self.summary.controllers += usize::from(wanted == Wanted::Controller);
            self.summary.filters += usize::from(wanted == Wanted::Filter);
            match answer {
                Answer::Resolved => self.summary.resolved += 1,
                Answer::Unknown { .. } => self.summary.unknown += 1,
                Answer::Undecided { app, doubt, .. } => {
                    self.summary.undecided += 1;
                    let Some(list) = &mut self.undecided else { continue };
                    list.push(Undecided {
                        location: Location::of(sources, place),
                        name: Name::built_in(&name).to_string(),
                        kind: wanted.noun(),
                        app: app.name.to_string(),
                        reason: doubt.describe(sources),
                    });
                }
            }
        }
        if let Some(list) = &mut self.undecided {
            list.sort_by_cached_key(|entry| (entry.location.shown.clone(), entry.location.span, entry.name.clone()));
        }
    }

    fn add_parts(&mut self, project: &'a Project) {
        let (sources, summary) = (&project.analysis.sources, &mut self.summary);
        for Part { kind, place, gap } in
            project.analysis.parts().into_iter().filter(|it| project.covers_file(it.place.file))
        {
            match kind {
                PartKind::Template => {
                    summary.templates += 1;
                    summary.templates_with_scope += usize::from(gap.is_none());
                }
                PartKind::Directive => {
                    summary.directives += 1;
                    summary.directives_read += usize::from(gap.is_none());
                }
                PartKind::File => summary.unread_files += 1,
            }
            if let Some((list, reason)) = self.unchecked.as_mut().zip(gap) {
                list.push(Unchecked { location: Location::of(sources, place), kind: kind.noun(), reason });
            }
        }
        if let Some(list) = &mut self.unchecked {
            list.sort_by_cached_key(|it| (it.location.shown.clone(), it.location.span, it.reason.clone()));
        }
    }

    /// Those of the whole workspace: a file that could not be read weakens the verdicts in every other.
    fn add_notices(&mut self, project: &Project) {
        let sources = &project.analysis.sources;
        let folders = sources.problems.iter().map(|(path, cause)| Notice::about(path, format!("not read: {cause}")));
        let files = project.analysis.unread().into_iter();
        let files = files.map(|Unread { path, line, cause }| Notice { line, ..Notice::about(path, cause) });
        let left_out =
            project.left_out().map(|path| Notice::about(path, "not checked: it is ignored, hidden or excluded"));
        self.notices.extend(folders.chain(files).chain(left_out));
        self.notices.sort();
        self.notices.dedup();
    }
}
