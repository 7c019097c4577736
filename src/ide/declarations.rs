//! The names at the cursor that the configuration could declare as coming from outside.

use super::Snapshot;
use crate::diagnostic::{Diagnostic, Severity};
use crate::init::List;
use crate::injector::Doubt;
use crate::sources::Place;

pub struct Declaration<'a> {
    pub list: List,
    pub name: &'a str,
    pub finding: Option<&'a Diagnostic>,
}

impl Declaration<'_> {
    /// Whether the name is merely in doubt, which `init` settles. An error it leaves alone.
    pub fn is_in_doubt(&self) -> bool {
        self.finding.is_none_or(|finding| finding.severity != Severity::Error)
    }
}

/// Each name once.
pub fn at(snapshot: &Snapshot, Place { file, span }: Place) -> Vec<Declaration<'_>> {
    let findings = snapshot.findings_in(file).filter(|finding| finding.place.span.touches(span.start));
    let mut all: Vec<_> = findings.filter_map(advised_by).collect();
    if let Some((_, token, undecided)) = snapshot.undecided_at(file, span.start)
        && undecided.doubt.is_about_outside()
        && token.is_exact()
    {
        let list = if undecided.doubt == Doubt::UnknownLocals { List::Locals } else { List::Names };
        all.push(Declaration { list, name: token.text.as_str(), finding: None });
    }
    all.sort_by_key(|it| it.name);
    all.dedup_by_key(|it| it.name);
    all
}

/// A rule names a list in its help only where that is a cure: not for a name in the wrong phase or module.
fn advised_by(finding: &Diagnostic) -> Option<Declaration<'_>> {
    let is_named = |list: &List| finding.help.iter().any(|help| help.contains(&format!("`external.{}`", list.key())));
    let list = List::ALL.into_iter().find(is_named)?;
    Some(Declaration { list, name: finding.name.as_deref()?, finding: Some(finding) })
}
