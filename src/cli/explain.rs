//! `explain`.

use clap::builder::styling::Style;

use super::format::severity_name;
use super::{Failure, terminal};
use crate::rules::{self, Rule};
use crate::wording::nearest;

pub fn run(name: Option<&str>) -> Result<(), Failure> {
    let Some(name) = name else { return terminal::print(&list()) };
    let Some(rule) = rules::ALL.iter().find(|rule| rule.name == name) else {
        let hint = match nearest(name, rules::ALL.iter().map(|rule| rule.name)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "`angularjs-analyzer explain` lists the rules".to_owned(),
        };
        return Err(format!("unknown rule `{name}`; {hint}").into());
    };
    let (summary, level) = (rule.summary.trim_end_matches('.'), default_level(rule));
    terminal::print(&format!("# {name}\n\n{summary}. Default level: {level}.\n\n{}\n", rule.documentation.trim()))
}

fn default_level(rule: &Rule) -> &'static str {
    rule.default_severity.map_or("off", severity_name)
}

fn list() -> String {
    let bold = Style::new().bold();
    let width = rules::ALL.iter().map(|rule| rule.name.len()).max().unwrap_or(0);
    let line =
        |rule: &&Rule| format!("{bold}{:width$}{bold:#}  {:7}  {}\n", rule.name, default_level(rule), rule.summary);
    rules::ALL.iter().map(line).collect()
}
