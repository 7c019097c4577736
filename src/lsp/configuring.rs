//! The commands that write `angularjs-analyzer.toml`. The server reads that file from disk, so they write it there.

use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::Url;

use super::project::Project;
use crate::ide::Snapshot;
use crate::init::{self, ConfigFile, ExternalName, List, NearMiss, Plan};
use crate::wording::count;
use crate::workspace::CONFIG_FILE;

/// The argument of the command `declare`.
#[derive(Serialize, Deserialize)]
pub struct Declaration {
    /// The file that uses the name.
    pub uri: Url,
    /// A key of `[external]`.
    pub list: String,
    pub name: String,
}

pub fn declare(project: &Project, Declaration { list, name, .. }: Declaration, user: &str) -> Result<(), String> {
    let known = List::ALL.into_iter().find(|known| known.key() == list);
    let list = known.ok_or_else(|| format!("`external` has no list `{list}`"))?;
    let entry = ExternalName { list, name, is_suspect: false, why: format!("used in `{user}`") };
    rewrite(project, |text| init::declare(text, &[entry])).map(drop)
}

/// As `angularjs-analyzer init`. Gives what to tell the user.
pub fn init(project: &Project, snapshot: &Snapshot) -> Result<String, String> {
    let plan = Plan::new(&snapshot.analysis);
    let mut report = match rewrite(project, |text| plan.apply(text))? {
        true => format!(
            "Added {} from outside to {CONFIG_FILE}. Any other missing name is now an error.",
            count(plan.entries.len(), "name")
        ),
        false => format!("{CONFIG_FILE} is up to date."),
    };
    for NearMiss { place, name, meant } in &plan.near_misses {
        let place = snapshot.describe(*place);
        report += &format!(" `{name}` at {place} is not declared: it is probably a misspelling of `{meant}`.");
    }
    report.extend(plan.suspects().map(|text| format!(" {text}")));
    Ok(report)
}

/// Gives whether the text has changed.
fn rewrite(project: &Project, change: impl FnOnce(&str) -> Result<String, String>) -> Result<bool, String> {
    // Commands run side by side, and one must not undo another.
    static WRITING: Mutex<()> = Mutex::new(());
    let _turn = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
    if project.is_flat {
        return Err(format!("{} is no project; open the app's own folder", project.root.display()));
    } else if let Some(error) = &project.config_error {
        return Err(error.to_string());
    }
    let file = ConfigFile::read(&project.root)?;
    let text = change(file.text())?;
    if text == file.text() { Ok(false) } else { file.write(&text).map(|()| true) }
}
