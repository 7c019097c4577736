//! `--format human`, and all else that is written for people. Each function gives whole lines, with colour codes.

use std::collections::BTreeMap;

use annotate_snippets::renderer::{DEFAULT_ERROR_STYLE, DEFAULT_NOTE_STYLE, DEFAULT_WARNING_STYLE};
use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use clap::builder::styling::Style;
use rayon::prelude::*;

use crate::cli::report::{Finding, Location, Report, Summary};
use crate::cli::terminal::printable;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::wording::count;
use crate::workspace::{ConfigError, File, Language};

/// A longer span is marked on its first line only.
const MAX_MARKED_LINES: u32 = 6;
/// Places at most this many lines apart share an excerpt.
const NEARBY_LINES: u32 = 40;
/// A longer line is generated, and not worth showing.
const MAX_LINE_BYTES: usize = 2000;
/// So many warnings of one rule are shown, so that a hundred do not bury the errors.
const FIRST_FEW: usize = 5;

pub fn render(report: &Report) -> String {
    let (mut shown, mut by_rule) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
    for it in &report.findings {
        let Diagnostic { rule, severity, .. } = it.diagnostic;
        let namesakes = by_rule.entry(rule.name).or_default();
        let may_be_left_out = severity != Severity::Error && !report.shows_all;
        namesakes.extend(may_be_left_out.then_some(&it.diagnostic));
        shown.extend((!may_be_left_out || namesakes.len() <= FIRST_FEW).then_some(it));
    }
    let mut sections: Vec<_> = shown.into_par_iter().map(finding).collect();
    sections.extend(by_rule.iter().filter(|(_, all)| all.len() > FIRST_FEW).map(|(rule, all)| left_out(rule, all)));
    sections.extend([undecided(report), unchecked(report), notices(report), summary(report)]);
    sections.retain(|section| !section.is_empty());
    sections.join("\n")
}

/// The count and the cure, for the findings of a rule that are not all shown.
fn left_out(rule: &str, all: &[&Diagnostic]) -> String {
    let cure = match all.iter().filter(|it| it.remedies.iter().any(Remedy::is_safe)).count() {
        0 => format!("`angularjs-analyzer explain {rule}` gives the cure"),
        fixable => format!("`--fix` can mend {fixable}"),
    };
    note(&format!(
        "only {FIRST_FEW} of {} findings of `{rule}` are shown: `--show-all` lists them, and {cure}",
        all.len()
    ))
}

pub fn finding(Finding { diagnostic, location, related }: &Finding) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info | Severity::Hint => Level::INFO,
    };
    let marks = std::iter::once(Mark { location, label: None });
    let marks = marks.chain(related.iter().map(|(location, label)| Mark { location, label: Some(label) }));
    let group = Group::with_title(level.primary_title(printable(&diagnostic.message)).id(diagnostic.rule.name))
        .elements(excerpts(marks))
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(printable(help))));
    Renderer::styled().render(&[group]) + "\n"
}

pub fn config_error(error: &ConfigError) -> String {
    let file = File::from_buffer(error.path.clone(), Language::Data, error.text.clone());
    let location = Location::in_file(&file, error.span);
    if file.text.is_empty() {
        return failure(&format!("{} {}", location.shown, error.message));
    }
    let title = Level::ERROR.primary_title(printable(&error.message));
    Renderer::styled().render(&[title.elements(excerpts([Mark { location: &location, label: None }]))]) + "\n"
}

pub fn failure(message: &str) -> String {
    labelled(DEFAULT_ERROR_STYLE, "error", message)
}

pub fn note(message: &str) -> String {
    labelled(DEFAULT_NOTE_STYLE, "note", message)
}

pub fn warning(message: &str) -> String {
    labelled(DEFAULT_WARNING_STYLE, "warning", message)
}

fn labelled(style: Style, label: &str, message: &str) -> String {
    format!("{style}{label}{style:#}: {}\n", printable(message))
}

pub fn undecided(report: &Report) -> String {
    let entries = report.undecided.iter().flatten();
    let lines = entries.map(|entry| format!("{}: `{}`: {}", entry.location, entry.name, entry.reason));
    lines.map(|line| labelled(DEFAULT_NOTE_STYLE, "undecided", &line)).collect()
}

pub fn unchecked(report: &Report) -> String {
    let lines = report.unchecked.iter().flatten().map(|it| format!("{}: {}: {}", it.location, it.kind, it.reason));
    lines.map(|line| labelled(DEFAULT_NOTE_STYLE, "not checked", &line)).collect()
}

pub fn notices(report: &Report) -> String {
    let lines = report.notices.iter().map(|notice| match notice.path {
        Some(_) => note(&notice.to_string()),
        None => warning(&notice.message),
    });
    lines.collect()
}

/// The blind spots, the counts and the verdict.
pub fn summary(report: &Report) -> String {
    let spots = report.blind_spots.iter().map(|spot| {
        let causes: String = spot.cause_lines().map(|line| format!("  {}\n", printable(&line))).collect();
        labelled(DEFAULT_WARNING_STYLE, "blind spot", &spot.title()) + &causes + "\n"
    });
    spots.chain([counts(report)]).collect()
}

fn counts(report: &Report) -> String {
    let summary = &report.summary;
    if report.found_no_code {
        return format!("Nothing was checked: {} read, none with an AngularJS module.\n", count(summary.files, "file"));
    }
    let mut text = format!("Checked {} and {}", count(summary.files, "file"), count(summary.injections, "injection"));
    if summary.injections > 0 {
        text +=
            &format!(": {} resolved, {} unknown, {} undecided", summary.resolved, summary.unknown, summary.undecided);
    }
    text += if summary.undecided > 0 && report.undecided.is_none() { " (`--undecided` lists them).\n" } else { ".\n" };
    text += &coverage(report);
    if let Some(fixed) = summary.fixed {
        text += &format!("Fixed {}.\n", count(fixed, "finding"));
    }

    let (errors, warnings) = (report.count(Severity::Error), report.count(Severity::Warning));
    let (style, verdict) = match (errors, warnings) {
        (0, 0) => (DEFAULT_NOTE_STYLE, "No errors or warnings".to_owned()),
        (0, _) => (DEFAULT_WARNING_STYLE, format!("No errors, {}", count(warnings, "warning"))),
        _ => (DEFAULT_ERROR_STYLE, format!("{}, {}", count(errors, "error"), count(warnings, "warning"))),
    };
    text += &format!("{style}{verdict}{style:#}");
    let old = [(summary.in_base, "that the base has too"), (summary.baselined, "in the baseline")];
    let old: Vec<_> = old.iter().filter_map(|&(n, what)| Some(format!("{} {what}", n.filter(|&n| n > 0)?))).collect();
    if !old.is_empty() {
        text += &format!(", besides {}", old.join(" and "));
    }
    if !report.blind_spots.is_empty() {
        text += &format!("; {} above", count(report.blind_spots.len(), "blind spot"));
    }
    let mut remedies = report.findings.iter().flat_map(|finding| &finding.diagnostic.remedies);
    let can_fix = remedies.any(Remedy::is_safe);
    text + if can_fix && summary.fixed.is_none() { ". `--fix` adds the missing annotations.\n" } else { ".\n" }
}

/// How much of the markup and the directives was understood. Empty if there is nothing to count.
fn coverage(report: &Report) -> String {
    let Summary { templates, templates_with_scope, directives, directives_read, unread_files, .. } = report.summary;
    let clauses = [
        (templates, format!("the scope of {templates_with_scope} of {}", count(templates, "template"))),
        (directives, format!("the definition of {directives_read} of {}", count(directives, "directive"))),
    ];
    let read: Vec<_> = clauses.into_iter().filter(|(all, _)| *all > 0).map(|(_, clause)| clause).collect();
    let mut sentences = Vec::from_iter((!read.is_empty()).then(|| format!("Read {}", read.join(" and "))));
    sentences.extend((unread_files > 0).then(|| format!("Skipped {} in other languages", count(unread_files, "file"))));
    let has_gaps = templates_with_scope < templates || directives_read < directives || unread_files > 0;
    let hint = if has_gaps && report.unchecked.is_none() { " (`--coverage` lists what is left)" } else { "" };
    if sentences.is_empty() { String::new() } else { format!("{}{hint}.\n", sentences.join(". ")) }
}

pub fn patch_summary(report: &Report) -> String {
    format!("{}`--fix` would fix {}.\n", notices(report), count(report.summary.fixed.unwrap_or(0), "finding"))
}

/// The primary place has no label.
struct Mark<'a> {
    location: &'a Location<'a>,
    label: Option<&'a str>,
}

impl Mark<'_> {
    /// Counted from 0, as the line index does.
    fn first_line(&self) -> u32 {
        self.location.line - 1
    }

    fn last_line(&self) -> u32 {
        let Location { line, end_line, .. } = *self.location;
        if end_line.saturating_sub(line) < MAX_MARKED_LINES { end_line.max(line) - 1 } else { line - 1 }
    }

    fn is_showable(&self) -> bool {
        let lines = self.location.file.lines();
        (self.first_line()..=self.last_line()).all(|line| lines.line_span(line).range().len() <= MAX_LINE_BYTES)
    }

    fn can_join(&self, first: &Mark) -> bool {
        self.location.shown == first.location.shown
            && self.first_line().abs_diff(first.first_line()) <= NEARBY_LINES
            && self.is_showable()
            && first.is_showable()
    }
}

fn excerpts<'a>(marks: impl IntoIterator<Item = Mark<'a>>) -> Vec<Element<'a>> {
    let mut clusters: Vec<Vec<Mark>> = Vec::new();
    for mark in marks {
        match clusters.iter_mut().find(|cluster| mark.can_join(&cluster[0])) {
            Some(cluster) => cluster.push(mark),
            None => clusters.push(vec![mark]),
        }
    }
    let element = |cluster: Vec<Mark<'a>>| {
        let Mark { location, label } = cluster[0];
        match (cluster[0].is_showable(), label) {
            (true, _) => excerpt(&cluster),
            (false, Some(label)) => Level::NOTE.message(printable(&format!("{location}: {label}"))).into(),
            (false, None) => {
                let origin = Origin::path(printable(&location.shown));
                origin.line(location.line as usize).char_column(location.column as usize).into()
            }
        }
    };
    clusters.into_iter().map(element).collect()
}

/// Holds only the lines that matter, so that its cost does not grow with the file.
fn excerpt<'a>(marks: &[Mark<'a>]) -> Element<'a> {
    let Location { file, shown, .. } = marks[0].location;
    let lines = file.lines();
    let first = marks.iter().map(Mark::first_line).min().unwrap_or_default();
    let last = marks.iter().map(Mark::last_line).max().unwrap_or_default();
    let (mut text, mut starts) = (String::new(), Vec::new());
    for line in first..=last {
        starts.push(text.len());
        let content = &file.text[lines.line_span(line).range()];
        text += if content.len() <= MAX_LINE_BYTES { content } else { "…" };
        text.push('\n');
    }
    let offset_in_excerpt = |line: u32, offset: u32| {
        let span = lines.line_span(line);
        let offset = file.text.floor_char_boundary(offset.clamp(span.start, span.end) as usize);
        starts[(line - first) as usize] + offset - span.start as usize
    };
    let annotations = marks.iter().map(|mark| {
        let span = mark.location.span;
        let range = offset_in_excerpt(mark.first_line(), span.start)..offset_in_excerpt(mark.last_line(), span.end);
        let kind = if mark.label.is_none() { AnnotationKind::Primary } else { AnnotationKind::Context };
        kind.span(range).label(mark.label.map(printable))
    });
    Snippet::source(text).path(printable(shown)).line_start(first as usize + 1).annotations(annotations).into()
}
