//! `why`.

use std::fmt::Write;

use clap::builder::styling::{AnsiColor, Style};

use super::args::WhyOptions;
use super::project::Project;
use super::report::{Finding, Location};
use super::terminal::{self, printable};
use super::{Failure, format};
use crate::why::why;

pub fn run(options: &WhyOptions) -> Result<(), Failure> {
    let question = match options.name.as_str() {
        "-" => std::io::read_to_string(std::io::stdin()).map_err(|error| format!("cannot read the error: {error}"))?,
        name => name.to_owned(),
    };
    if question.trim().is_empty() {
        return Err("the name is empty; put a name such as '$http' in single quotes".to_owned().into());
    }
    let project = Project::open(&options.scope)?;
    let sources = &project.analysis.sources;
    let result = why(&project.analysis, &question, options.scope.app.as_deref());

    let (bold, link) = (Style::new().bold(), AnsiColor::BrightBlue.on_default());
    let mut sections = Vec::new();
    for answer in result.answers {
        let mut text = format!("{bold}{}{bold:#}\n", printable(&answer.title()));
        for fact in answer.facts {
            text += &format!("  {}", printable(&fact.text));
            if let Some(place) = fact.place {
                let _ = write!(text, "  {link}{}{link:#}", printable(&Location::of(sources, place).to_string()));
            }
            text.push('\n');
        }
        sections.push(text);
    }
    sections.extend(result.findings.into_iter().map(|found| format::human::finding(&Finding::new(sources, found))));
    terminal::print(&sections.join("\n"))
}
