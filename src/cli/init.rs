//! `init`.

use std::path::Path;

use super::format::human;
use super::project::Project;
use super::report::Location;
use super::{Failure, paths, terminal};
use crate::init::{ConfigFile, List, NearMiss, Plan};
use crate::wording::count;

pub fn run(path: &Path) -> Result<(), Failure> {
    let project = Project::open_all(&[path.to_owned()])?.remove(0);
    if !project.has_angularjs() {
        return Err(project.no_code_message().into());
    }
    let (analysis, file) = (&project.analysis, ConfigFile::read(project.root())?);
    let plan = Plan::new(analysis);
    let text = plan.apply(file.text())?;
    let shown = paths::shown(file.path());
    let mut report = String::new();
    for NearMiss { place, name, meant } in &plan.near_misses {
        let location = Location::of(&analysis.sources, *place);
        report += &human::warning(&format!(
            "{location}: `{name}` is not declared: it is probably a misspelling of `{meant}`. \
             Correct it, or add it to {shown} if it is right"
        ));
    }
    for unread in analysis.unread().into_iter().filter(|unread| unread.line.is_some()) {
        let path = paths::shown(unread.path);
        report += &human::note(&format!("{path}: {}; the names in it stay undecided until it is mended", unread.cause));
    }
    if text == file.text() {
        report += &format!("{shown} is up to date.\n");
    } else {
        file.write(&text)?;
        let added = |list, noun| count(plan.entries.iter().filter(|entry| entry.list == list).count(), noun);
        report += &format!(
            "Added to {shown}: {}, and from outside {}, {}, {} and {}.\n",
            count(plan.apps.len(), "app"),
            added(List::Modules, "module"),
            added(List::Names, "name"),
            added(List::Locals, "local"),
            added(List::Globals, "global"),
        );
        report.extend(plan.suspects().map(|text| text + "\n"));
        report += "Any other missing name is now an error. Read the entries, and commit the file.\n";
    }
    terminal::print(&report)
}
