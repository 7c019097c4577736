//! The output formats of `check`, one a file.

mod github;
mod gitlab;
pub mod human;
mod json;
mod sarif;

use rustc_hash::FxHashMap;

use super::args::Format;
use super::paths::Checkout;
use super::report::Report;
use super::{Failure, terminal};
use crate::diagnostic::Severity;

pub fn print(report: &Report, format: Format) -> Result<(), Failure> {
    // Reports for machines go to files, which nobody reads when the job is green.
    if matches!(format, Format::Json | Format::Sarif | Format::Gitlab) {
        terminal::log(&human::notices(report));
    }
    if matches!(format, Format::Sarif | Format::Github | Format::Gitlab) {
        terminal::log(&(human::undecided(report) + &human::unchecked(report) + &human::summary(report)));
    }
    if let Some(omission) = sarif::omission(report).filter(|_| format == Format::Sarif) {
        terminal::log(&human::note(&omission.message));
    }
    match format {
        Format::Human => terminal::print(&human::render(report)),
        Format::Json => terminal::print_json(&json::render(report)),
        Format::Sarif => terminal::print_json(&sarif::render(report)),
        Format::Github => terminal::print_bytes(github::render(report).as_bytes()),
        Format::Gitlab => terminal::print_json(&gitlab::render(report)),
    }
}

pub fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info => "info",
        Severity::Hint => "hint",
    }
}

/// One for each finding, unique in the report and unchanged when lines move. Services compare them across commits,
/// so the hash (FNV-1a) and what goes into it must never change.
fn fingerprints(report: &Report, checkout: &Checkout) -> Vec<String> {
    let mut seen = FxHashMap::<String, u32>::default();
    let identities = report.findings.iter().map(|finding| {
        let (file, name) = (checkout.relative(&finding.location.file.path), finding.diagnostic.name.as_deref());
        format!("{file}\0{}\0{}", finding.diagnostic.rule.name, name.unwrap_or_default())
    });
    let fingerprint = |identity: String| {
        let repeats = seen.entry(identity.clone()).or_default();
        *repeats += 1;
        let bytes = identity.bytes().chain(repeats.to_be_bytes());
        let hash =
            bytes.fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
        format!("{hash:016x}")
    };
    identities.map(fingerprint).collect()
}
