//! `--format gitlab`: a Code Quality report.

use serde_json::{Value, json};

use super::fingerprints;
use crate::cli::paths::Checkout;
use crate::cli::report::Report;
use crate::diagnostic::Severity;

pub fn render(report: &Report) -> Value {
    let checkout = Checkout::named_by("CI_PROJECT_DIR");
    let issues = report.findings.iter().zip(fingerprints(report, &checkout)).map(|(finding, fingerprint)| {
        let location = &finding.location;
        json!({
            "description": finding.full_message(" \u{2014} "),
            "check_name": finding.diagnostic.rule.name,
            "fingerprint": fingerprint,
            "severity": match finding.diagnostic.severity {
                Severity::Error => "critical",
                Severity::Warning => "minor",
                Severity::Info | Severity::Hint => "info",
            },
            "location": {
                "path": checkout.relative(&location.file.path),
                "lines": { "begin": location.line, "end": location.end_line },
            },
        })
    });
    issues.collect()
}
