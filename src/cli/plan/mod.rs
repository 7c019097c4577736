//! `plan`.

mod document;
mod html;
mod human;

use clap::{Args, ValueEnum};

use super::args::Scope;
use super::project::Project;
use super::{Failure, terminal};
use crate::rules::is_vouched_for;
use crate::usage::Usage;
use crate::usage::plan::{Plan, Unit};
use crate::wording::nearest;
use document::Document;

#[derive(Args)]
pub struct Options {
    /// How to print the plan
    #[arg(long, default_value = "human")]
    format: Format,
    /// Keep only this route, state or other unit, and what must move before it
    #[arg(long = "for", value_name = "NAME")]
    goal: Option<String>,
    #[command(flatten)]
    scope: Scope,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Human,
    Json,
    Html,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    // The process is about to end, and freeing a large analysis takes a noticeable time.
    let project = &*Box::leak(Box::new(Project::open(&options.scope)?));
    let (sources, apps) = (&project.analysis.sources, &project.analysis.model.apps);
    let usage = Usage::new(&project.analysis, |place| is_vouched_for(sources, place));
    let plan = Plan::of(&usage);

    let is_in_scope = |unit: &Unit| {
        let piece = usage.piece(unit.piece);
        let is_in_app = |wanted: &String| piece.apps.iter().any(|&app| apps[app as usize].name == *wanted);
        project.covers_file(piece.place.file) && options.scope.app.as_ref().is_none_or(is_in_app)
    };
    let name_of = |unit: &Unit| usage.piece(unit.piece).name.as_str();
    let is_goal = |unit: &Unit| {
        options.goal.as_ref().is_none_or(|goal| unit.parts.iter().any(|&part| usage.piece(part).name == *goal))
    };
    let goals: Vec<_> =
        (0..plan.units.len()).filter(|&at| is_in_scope(&plan.units[at]) && is_goal(&plan.units[at])).collect();
    if let Some(goal) = options.goal.as_ref().filter(|_| goals.is_empty()) {
        let near = nearest(goal, plan.units.iter().filter(|unit| is_in_scope(unit)).map(name_of));
        let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
        return Err(format!("no route, state or other unit that is in use is named `{goal}`{hint}").into());
    }
    let document = Document::new(project, &usage, &plan.leading_to(&usage, goals));
    match options.format {
        Format::Human => terminal::print(&human::render(&document, options.goal.is_some())),
        Format::Json => terminal::print_json(&document),
        Format::Html => terminal::print_bytes(html::render(&document).as_bytes()),
    }
}
