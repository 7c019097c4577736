//! A plan as `--format json` has it. The other formats are made from this.

use serde::Serialize;

use crate::cli::project::Project;
use crate::cli::report::Location;
use crate::model::Name;
use crate::sources::Place;
use crate::usage::plan::{self, Plan};
use crate::usage::{Kind, Usage, count_lines};

#[derive(Serialize)]
pub struct Document {
    version: u32,
    /// The workspace's folder.
    pub name: String,
    pub lines: u32,
    pub steps: Vec<Step>,
    pub units: Vec<Unit>,
}

#[derive(Serialize)]
pub struct Step {
    pub step: usize,
    pub lines: u32,
    pub units: Vec<usize>,
}

#[derive(Serialize)]
pub struct Unit {
    /// Its index in `units`.
    id: usize,
    #[serde(flatten)]
    pub head: Named,
    pub step: usize,
    pub cycle: Option<usize>,
    pub lines: u32,
    pub undecided: bool,
    /// The controllers and templates that move with it.
    pub parts: Vec<Named>,
    pub needs: Vec<usize>,
    pub used_by: Vec<usize>,
    pub ties: Vec<Named>,
}

#[derive(Serialize)]
pub struct Named {
    pub kind: &'static str,
    pub name: String,
    pub file: String,
    pub line: u32,
}

impl Document {
    pub fn new(project: &Project, usage: &Usage, plan: &Plan) -> Self {
        let sources = &project.analysis.sources;
        let named = |kind, name: &str, place: Place| {
            let Location { shown, line, .. } = Location::of(sources, place);
            Named { kind, name: name.replace(Name::WILDCARD, "*"), file: shown, line }
        };
        let of_piece = |id| {
            let piece = usage.piece(id);
            named(if piece.kind == Kind::File { "page" } else { piece.kind.name() }, &piece.name, piece.place)
        };
        let unit = |(id, unit): (usize, &plan::Unit)| {
            let parts =
                unit.parts.iter().filter(|&&part| part != unit.piece && usage.piece(part).kind != Kind::Declaration);
            let mut parts: Vec<_> = parts.map(|&part| of_piece(part)).collect();
            parts.sort_by(|a, b| (a.kind, &a.name).cmp(&(b.kind, &b.name)));
            Unit {
                id,
                head: of_piece(unit.piece),
                step: unit.step,
                cycle: unit.cycle,
                lines: count_lines(sources, unit.code.iter().copied()),
                undecided: unit.is_undecided,
                parts,
                needs: unit.needs.clone(),
                used_by: unit.used_by.clone(),
                ties: unit.ties.iter().map(|tie| named(tie.kind.name(), &tie.name, tie.place)).collect(),
            }
        };
        let units: Vec<_> = plan.units.iter().enumerate().map(unit).collect();
        let step = |units: &[Unit]| Step {
            step: units[0].step,
            lines: units.iter().map(|unit| unit.lines).sum(),
            units: units.iter().map(|unit| unit.id).collect(),
        };
        let steps: Vec<_> = units.chunk_by(|a, b| a.step == b.step).map(step).collect();
        let name = project.root().file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { version: 1, name, lines: steps.iter().map(|step| step.lines).sum(), steps, units }
    }
}
