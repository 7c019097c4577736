//! `--format sarif`: SARIF 2.1.0.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::fingerprints;
use crate::cli::paths;
use crate::cli::report::{Finding, Location, Notice, Report};
use crate::diagnostic::Severity;
use crate::rules::{self, Rule};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ESCAPED_IN_URI: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub fn render(report: &Report) -> Value {
    let base = paths::checkout("GITHUB_WORKSPACE");
    let results = report.findings.iter().zip(fingerprints(report, &base));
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
                "toolExecutionNotifications": report.notices.iter().map(|n| notification(n, &base)).collect::<Value>(),
            }],
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": results.map(|(finding, fingerprint)| result(finding, &fingerprint, &base)).collect::<Value>(),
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

fn result(finding: &Finding, fingerprint: &str, base: &Path) -> Value {
    let diagnostic = &finding.diagnostic;
    let related = finding.related.iter().enumerate().map(|(id, (location, label))| {
        json!({ "id": id + 1, "physicalLocation": physical(location, base), "message": message(label) })
    });
    json!({
        "ruleId": diagnostic.rule.name,
        "ruleIndex": rules::ALL.iter().position(|rule| rule.name == diagnostic.rule.name),
        "level": level(diagnostic.severity),
        "message": message(&finding.full_message("\n")),
        "locations": [{ "physicalLocation": physical(&finding.location, base) }],
        "relatedLocations": related.collect::<Value>(),
        "partialFingerprints": { "findingHash/v1": fingerprint },
    })
}

fn notification(notice: &Notice, base: &Path) -> Value {
    let locations =
        notice.path.iter().map(|path| json!({ "physicalLocation": { "artifactLocation": artifact(path, base) } }));
    json!({ "level": "warning", "message": message(&notice.to_string()), "locations": locations.collect::<Value>() })
}

/// In a message, braces mark placeholders and brackets mark links.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}").replace('[', "\\[").replace(']', "\\]") })
}

fn physical(location: &Location, base: &Path) -> Value {
    json!({
        "artifactLocation": artifact(&location.file.path, base),
        "region": {
            "startLine": location.line,
            "startColumn": location.column,
            "endLine": location.end_line,
            "endColumn": location.end_column,
        },
    })
}

fn artifact(path: &Path, base: &Path) -> Value {
    json!({ "uri": utf8_percent_encode(&paths::relative(path, base), ESCAPED_IN_URI).to_string() })
}
