//! `unused`.

use std::path::PathBuf;

use clap::builder::styling::Style;
use clap::{Args, ValueEnum, ValueHint};
use serde::Serialize;
use serde_json::json;

use super::Failure;
use super::args::Scope;
use super::format::human::note;
use super::project::Project;
use super::report::Location;
use super::terminal::{self, printable};
use crate::rules::is_vouched_for;
use crate::sources::{Place, Sources};
use crate::usage::{Doubt, Guess, Kind, Leftover, Leftovers, Standing, Usage, count_lines, has_started_app};
use crate::wording::count;

const NO_APP: &str = "no page or configuration starts an app here, so any code may be used from outside; \
                      name the app under `[[apps]]` in angularjs-analyzer.toml";

#[derive(Args)]
pub struct Options {
    /// A file or folder to report on; its whole workspace is analysed
    #[arg(default_value = ".", value_hint = ValueHint::AnyPath)]
    path: PathBuf,
    /// How to print the list
    #[arg(long, default_value = "human")]
    format: Format,
    /// Also list what a computed name or unread code may reach, each with its reason
    #[arg(long)]
    undecided: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Human,
    Json,
}

#[derive(Serialize)]
struct Row<'a> {
    kind: &'static str,
    name: String,
    #[serde(flatten)]
    location: Location<'a>,
    lines: u32,
    code: Vec<Location<'a>>,
    named_at: Vec<Location<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

/// Entries of one standing, and their lines with none counted twice.
struct List<'a> {
    entries: Vec<Row<'a>>,
    lines: u32,
}

pub fn run(options: Options) -> Result<(), Failure> {
    let project = Project::open(&Scope { path: options.path, app: None })?;
    // The process is about to end, and freeing a large analysis takes a noticeable time.
    let project = &*Box::leak(Box::new(project));
    let sources = &project.analysis.sources;
    let usage = Usage::new(&project.analysis, |place| is_vouched_for(sources, place));
    let Leftovers(mut all) = Leftovers::of(&usage);
    all.retain(|leftover| project.covers_file(usage.piece(leftover.piece).place.file));
    if !has_started_app(&project.analysis) {
        terminal::log(&note(NO_APP));
    }
    let list = |is_wanted: fn(Standing) -> bool| {
        let chosen = || all.iter().filter(|leftover| is_wanted(leftover.standing));
        let lines = count_lines(sources, chosen().flat_map(|leftover| leftover.code.iter().copied()));
        List { entries: chosen().map(|leftover| entry(&usage, sources, leftover)).collect(), lines }
    };
    let unused = list(|standing| standing == Standing::Unused);
    let only_specs = list(|standing| standing == Standing::OnlySpecs);
    let undecided = list(|standing| matches!(standing, Standing::Undecided(_)));
    match options.format {
        Format::Human => terminal::print(&human(&unused, &only_specs, &undecided, options.undecided)),
        Format::Json => terminal::print_json(&json!({
            "version": 1,
            "unused": unused.entries,
            "only_specs": only_specs.entries,
            "undecided": undecided.entries,
            "lines": { "unused": unused.lines, "only_specs": only_specs.lines, "undecided": undecided.lines },
        })),
    }
}

fn entry<'a>(usage: &Usage, sources: &'a Sources, leftover: &Leftover) -> Row<'a> {
    let piece = usage.piece(leftover.piece);
    let locations = |places: &[Place]| places.iter().map(|&place| Location::of(sources, place)).collect();
    let is_file = matches!(piece.kind, Kind::File | Kind::Template);
    Row {
        kind: if is_file { "file" } else { piece.kind.name() },
        name: piece.name.to_string(),
        location: Location::of(sources, piece.place),
        lines: count_lines(sources, leftover.code.iter().copied()),
        code: locations(&leftover.code),
        named_at: locations(&leftover.named_at),
        reason: match leftover.standing {
            Standing::Undecided(doubt) if doubt.about == leftover.piece => Some(reason(sources, doubt)),
            Standing::Undecided(doubt) => Some(format!(
                "`{}` leads to it, and may be in use: {}",
                usage.piece(doubt.about).name,
                reason(sources, doubt)
            )),
            _ => None,
        },
    }
}

fn reason(sources: &Sources, doubt: Doubt) -> String {
    let at = doubt.at.map(|place| Location::of(sources, place));
    let at = at.map(|at| format!("{}:{}", at.shown, at.line)).unwrap_or_default();
    match doubt.guess {
        Guess::Mention => format!("{at} spells its name"),
        Guess::Computed => format!("{at} computes a name that may be this one"),
        Guess::PartOfUrl => format!("{at} spells a part of its path, and the app computes the URL of a template"),
        Guess::UnreadCode => "the app runs a script that is not on disk, or modules that are chosen at run time".into(),
        Guess::LazyLoader => "the app has a lazy loader, which may load it".into(),
        Guess::UnreadLibrary => "a library that could not be read may use it".into(),
        Guess::Offered => "its package has no app of its own, so another's may use it".into(),
        Guess::OtherPage => "it has routes, and may be started by a page that is not here".into(),
        Guess::Foreign => "it may be markup of a server or of another framework".into(),
        Guess::Exported => "it is exported or global, and nothing here shows who uses it".into(),
        Guess::ActsOnLoad => "nothing names what it registers, but it may do its work by being loaded".into(),
    }
}

fn human(unused: &List, only_specs: &List, undecided: &List, lists_undecided: bool) -> String {
    let size = |list: &List| match list.entries.len() {
        0 => "nothing".to_owned(),
        1 => format!("1 entry, {}", count(list.lines as usize, "line")),
        entries => format!("{entries} entries, {}", count(list.lines as usize, "line")),
    };
    let mut text = section("Unused", unused) + &section("Used only by specs", only_specs);
    if lists_undecided {
        text += &section("Undecided", undecided);
    }
    text += &format!("Unused: {}.\n", size(unused));
    if !only_specs.entries.is_empty() {
        text += &format!("Used only by specs: {}.\n", size(only_specs));
    }
    if !undecided.entries.is_empty() {
        let hint = if lists_undecided { "" } else { " (`--undecided` lists them)" };
        text += &format!("Undecided: {}{hint}.\n", size(undecided));
    }
    text
}

fn section(title: &str, list: &List) -> String {
    const BOLD: Style = Style::new().bold();
    if list.entries.is_empty() {
        return String::new();
    }
    let line = |entry: &Row| {
        let at = &entry.location;
        let mut line = match entry.kind {
            "file" => format!("{}: the whole file", at.shown),
            kind => format!("{}:{}: {kind} `{}`", at.shown, at.line, entry.name),
        };
        if entry.lines > 0 {
            line += &format!(", {}", count(entry.lines as usize, "line"));
        }
        let others = entry.named_at.iter().filter(|other| (&other.shown, other.line) != (&at.shown, at.line));
        let others: Vec<_> = others.map(|other| format!("{}:{}", other.shown, other.line)).collect();
        match &entry.reason {
            Some(reason) => line += &format!(": {reason}"),
            None if !others.is_empty() => line += &format!("; named at {}", others.join(", ")),
            None => {}
        }
        format!("  {}\n", printable(&line))
    };
    format!("{BOLD}{title}{BOLD:#}\n{}\n", list.entries.iter().map(line).collect::<String>())
}
