//! `--format github`: workflow commands, which GitHub Actions shows as annotations.

use crate::cli::paths::Checkout;
use crate::cli::report::{Finding, Notice, Report};
use crate::diagnostic::Severity;

pub fn render(report: &Report) -> String {
    let checkout = Checkout::named_by("GITHUB_WORKSPACE");
    // A step shows only its first annotations, so the gravest go first.
    let mut findings: Vec<_> = report.findings.iter().collect();
    findings.sort_by_key(|finding| finding.diagnostic.severity);
    let findings = findings.into_iter().map(|found| finding(found, &checkout));
    findings.chain(report.notices.iter().map(|noticed| notice(noticed, &checkout))).collect()
}

fn finding(finding: &Finding, checkout: &Checkout) -> String {
    let Finding { diagnostic, location, related } = finding;
    let level = match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info | Severity::Hint => "notice",
    };
    let file = checkout.relative(&location.file.path);
    let mut properties =
        vec![("file", file.clone()), ("line", location.line.to_string()), ("endLine", location.end_line.to_string())];
    // Annotations of several lines may not have columns.
    if location.line == location.end_line {
        properties.extend([("col", location.column.to_string()), ("endColumn", location.end_column.to_string())]);
    }
    properties.push(("title", format!("angularjs-analyzer ({})", diagnostic.rule.name)));
    // The log shows the message alone.
    let mut message = format!("{file}:{}:{}: {}", location.line, location.column, finding.full_message("\n"));
    for (location, label) in related {
        message += &format!("\n{}:{}: {label}", checkout.relative(&location.file.path), location.line);
    }
    command(level, &properties, &message)
}

fn notice(notice: &Notice, checkout: &Checkout) -> String {
    let mut properties = Vec::from_iter(notice.path.as_ref().map(|path| ("file", checkout.relative(path))));
    properties.extend(notice.line.map(|line| ("line", line.to_string())));
    properties.push(("title", "angularjs-analyzer".into()));
    command(if notice.path.is_some() { "notice" } else { "warning" }, &properties, &notice.to_string())
}

fn command(name: &str, properties: &[(&str, String)], message: &str) -> String {
    let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let property =
        |(key, value): &(&str, String)| format!("{key}={}", data(value).replace(':', "%3A").replace(',', "%2C"));
    format!("::{name} {}::{}\n", properties.iter().map(property).collect::<Vec<_>>().join(","), data(message))
}
