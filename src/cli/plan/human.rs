//! `plan --format human`.

use clap::builder::styling::Style;

use super::document::{Document, Unit};
use crate::cli::terminal::printable;
use crate::wording::count;

const BOLD: Style = Style::new().bold();

/// In `detail`, each unit also has what it needs and the place of each tie.
pub fn render(document: &Document, in_detail: bool) -> String {
    let mut text = String::new();
    for step in &document.steps {
        let size = format!("{}, {}", count(step.units.len(), "unit"), count(step.lines as usize, "line"));
        text += &format!("{BOLD}Step {}{BOLD:#}: {size}\n", step.step);
        let units: Vec<_> = step.units.iter().map(|&id| &document.units[id]).collect();
        for group in units.chunk_by(|a, b| a.cycle == b.cycle) {
            let is_cycle = group[0].cycle.is_some();
            if is_cycle {
                text += &format!("  These {} need each other, and move together:\n", group.len());
            }
            for line in group.iter().flat_map(|unit| lines(document, unit, in_detail)) {
                text += &format!("{}{}\n", if is_cycle { "    " } else { "  " }, printable(&line));
            }
        }
        text.push('\n');
    }
    let (units, steps) = (count(document.units.len(), "unit"), count(document.steps.len(), "step"));
    text += &format!("{units} with {}, in {steps}.", count(document.lines as usize, "line"));
    text + if in_detail { "\n" } else { " `--for NAME` shows what must move before one of them.\n" }
}

fn lines(document: &Document, unit: &Unit, in_detail: bool) -> Vec<String> {
    let head = &unit.head;
    let mut first =
        format!("{} `{}` ({}:{}), {}", head.kind, head.name, head.file, head.line, count(unit.lines as usize, "line"));
    match unit.used_by.len() {
        0 if unit.undecided => first += ", perhaps unused",
        0 => {}
        users => first += &format!(", used by {users}"),
    }
    let mut lines = vec![first];
    let mut add = |label: &str, items: Vec<String>| {
        lines.extend((!items.is_empty()).then(|| format!("    {label}: {}", items.join(", "))));
    };
    let ties = unit.ties.chunk_by(|a, b| a.kind == b.kind);
    if in_detail {
        let names = |ids: &[usize]| ids.iter().map(|&id| document.units[id].head.name.clone()).collect();
        add("with", unit.parts.iter().map(|part| part.name.clone()).collect());
        add("needs", names(&unit.needs));
        add("used by", names(&unit.used_by));
        ties.for_each(|ties| {
            add(ties[0].kind, ties.iter().map(|it| format!("{} ({}:{})", it.name, it.file, it.line)).collect())
        });
    } else {
        add("ties", ties.map(|ties| format!("{} {}", ties.len(), ties[0].kind)).collect());
    }
    lines
}
