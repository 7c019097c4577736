//! `--format sarif`: SARIF 2.1.0.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::fingerprints;
use crate::cli::paths::Checkout;
use crate::cli::report::{Finding, Location, Notice, Report};
use crate::coverage::BlindSpot;
use crate::diagnostic::Severity;
use crate::rules::{self, Rule};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ESCAPED_IN_URI: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// GitHub's code scanning rejects a file with more.
const MAX_RESULTS: usize = 25_000;

/// Says how many results the file lacks, if any.
pub fn omission(report: &Report) -> Option<Notice> {
    let all = report.findings.len();
    let excess = all.checked_sub(MAX_RESULTS).filter(|&excess| excess > 0)?;
    let message = format!(
        "code scanning takes at most {MAX_RESULTS} results, so the SARIF leaves out the mildest {excess} of {all}"
    );
    Some(Notice { path: None, line: None, message })
}

/// The indices of the findings that fit, in the report's order.
fn gravest(report: &Report) -> Vec<usize> {
    let mut kept: Vec<_> = (0..report.findings.len()).collect();
    kept.sort_by_key(|&index| report.findings[index].diagnostic.severity);
    kept.truncate(MAX_RESULTS);
    kept.sort_unstable();
    kept
}

pub fn render(report: &Report) -> Value {
    let checkout = Checkout::named_by("GITHUB_WORKSPACE");
    let fingerprints = fingerprints(report, &checkout);
    let results = gravest(report).into_iter().map(|at| result(&report.findings[at], &fingerprints[at], &checkout));
    let omission = omission(report);
    let told = |spot: &BlindSpot| Notice { path: None, line: None, message: spot.text() };
    let blind_spots: Vec<_> = report.blind_spots.iter().map(told).collect();
    let notifications =
        omission.iter().chain(&report.notices).chain(&blind_spots).map(|notice| notification(notice, &checkout));
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {
                "driver": {
                    "name": env!("CARGO_PKG_NAME"),
                    "semanticVersion": env!("CARGO_PKG_VERSION"),
                    "rules": rules::ALL.iter().copied().map(rule).collect::<Value>(),
                },
            },
            "invocations": [{
                "executionSuccessful": true,
                "toolExecutionNotifications": notifications.collect::<Value>(),
            }],
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": results.collect::<Value>(),
        }],
    })
}

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info | Severity::Hint => "note",
    }
}

fn rule(rule: &Rule) -> Value {
    json!({
        "id": rule.name,
        "shortDescription": { "text": rule.summary },
        "fullDescription": { "text": rule.summary },
        "help": { "text": rule.documentation, "markdown": rule.documentation },
        "defaultConfiguration": {
            "enabled": rule.default_severity.is_some_and(|severity| severity != Severity::Hint),
            "level": level(rule.default_severity.unwrap_or(Severity::Warning)),
        },
    })
}

fn result(finding: &Finding, fingerprint: &str, checkout: &Checkout) -> Value {
    let diagnostic = &finding.diagnostic;
    let related = finding.related.iter().enumerate().map(|(id, (location, label))| {
        json!({ "id": id + 1, "physicalLocation": physical(location, checkout), "message": message(label) })
    });
    json!({
        "ruleId": diagnostic.rule.name,
        "ruleIndex": rules::ALL.iter().position(|rule| rule.name == diagnostic.rule.name),
        "level": level(diagnostic.severity),
        "message": message(&finding.full_message("\n")),
        "locations": [{ "physicalLocation": physical(&finding.location, checkout) }],
        "relatedLocations": related.collect::<Value>(),
        "partialFingerprints": { "findingHash/v1": fingerprint },
    })
}

fn notification(notice: &Notice, checkout: &Checkout) -> Value {
    let locations =
        notice.path.iter().map(|path| json!({ "physicalLocation": { "artifactLocation": artifact(path, checkout) } }));
    json!({ "level": "warning", "message": message(&notice.to_string()), "locations": locations.collect::<Value>() })
}

/// In a message, braces mark placeholders and brackets mark links.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}").replace('[', "\\[").replace(']', "\\]") })
}

fn physical(location: &Location, checkout: &Checkout) -> Value {
    json!({
        "artifactLocation": artifact(&location.file.path, checkout),
        "region": {
            "startLine": location.line,
            "startColumn": location.column,
            "endLine": location.end_line,
            "endColumn": location.end_column,
        },
    })
}

fn artifact(path: &Path, checkout: &Checkout) -> Value {
    json!({ "uri": utf8_percent_encode(&checkout.relative(path), ESCAPED_IN_URI).to_string() })
}
