//! `--format json`.

use serde::Serialize;

use super::severity_name;
use crate::cli::paths;
use crate::cli::report::{self, Location, Report, Summary, Unchecked, Undecided};
use crate::coverage::BlindSpot;

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    diagnostics: Vec<Finding<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    undecided: Option<&'a [Undecided<'a>]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    coverage: Option<&'a [Unchecked<'a>]>,
    notices: Vec<Notice<'a>>,
    blind_spots: &'a [BlindSpot],
    summary: &'a Summary,
}

#[derive(Serialize)]
struct Finding<'a> {
    rule: &'a str,
    severity: &'a str,
    #[serde(flatten)]
    location: &'a Location<'a>,
    name: Option<&'a str>,
    app: Option<&'a str>,
    message: &'a str,
    help: &'a [String],
    related: Vec<Related<'a>>,
}

#[derive(Serialize)]
struct Related<'a> {
    #[serde(flatten)]
    location: &'a Location<'a>,
    message: &'a str,
}

#[derive(Serialize)]
struct Notice<'a> {
    file: Option<String>,
    line: Option<u32>,
    message: &'a str,
}

pub fn render<'a>(report: &'a Report) -> impl Serialize + 'a {
    let notices = report.notices.iter().map(|notice| Notice {
        file: notice.path.as_deref().map(paths::shown),
        line: notice.line,
        message: &notice.message,
    });
    Document {
        version: 1,
        diagnostics: report.findings.iter().map(finding).collect(),
        undecided: report.undecided.as_deref(),
        coverage: report.unchecked.as_deref(),
        notices: notices.collect(),
        blind_spots: &report.blind_spots,
        summary: &report.summary,
    }
}

fn finding<'a>(report::Finding { diagnostic, location, related }: &'a report::Finding) -> Finding<'a> {
    Finding {
        rule: diagnostic.rule.name,
        severity: severity_name(diagnostic.severity),
        location,
        name: diagnostic.name.as_deref(),
        app: diagnostic.app.as_deref(),
        message: &diagnostic.message,
        help: &diagnostic.help,
        related: related.iter().map(|(location, message)| Related { location, message }).collect(),
    }
}
