//! Rename. Either every mention changes and the app behaves as before, or it is refused with the reason.

mod bindings;
mod edits;
mod events;
mod loose;
mod members;
mod obstacles;
mod owners;
mod resolves;
mod scan;
mod states;
mod strings;
mod subject;
mod words;

use ustr::Ustr;

use self::edits::Edits;
use self::subject::{Family, Subject};
use super::Snapshot;
use crate::diagnostic::Edit;
use crate::sources::FileId;
use crate::workspace::Span;

/// The word to be renamed and the name in it. `None` leaves the place to the editor's JavaScript support.
pub fn prepare(snapshot: &Snapshot, file: FileId, offset: u32) -> Result<Option<(Span, Ustr)>, String> {
    let Some((span, subject)) = Subject::at(snapshot, file, offset)? else { return Ok(None) };
    // A trial finds every obstacle that does not depend on the new name.
    edits_for(&subject, "renamedByTrial")?;
    Ok(Some((span, subject.name)))
}

pub fn rename(snapshot: &Snapshot, file: FileId, offset: u32, new_name: &str) -> Result<Option<Vec<Edit>>, String> {
    let Some((span, subject)) = Subject::at(snapshot, file, offset)? else { return Ok(None) };
    // An editor that does not prepare starts from the word as it is written.
    let written = &snapshot.text(file)[span.range()];
    let suffix = written.strip_prefix(subject.name.as_str()).unwrap_or_default();
    let mut new_name = new_name.strip_suffix(suffix).filter(|rest| !rest.is_empty()).unwrap_or(new_name).to_owned();
    if matches!(subject.family, Family::Directive | Family::Member) {
        new_name = edits::camel_case(&new_name);
    }
    if subject.name == new_name {
        return Ok(Some(Vec::new()));
    }
    subject.check_new_name(&new_name)?;
    edits_for(&subject, &new_name).map(Some)
}

fn edits_for(subject: &Subject, new_name: &str) -> Result<Vec<Edit>, String> {
    let mut edits = Edits::new(subject, new_name);
    match subject.family {
        Family::Event => events::add(subject, &mut edits)?,
        Family::State => states::add(subject, &mut edits)?,
        Family::Member => members::add(subject, &mut edits)?,
        family => {
            subject.mentions.iter().try_for_each(|mention| edits.mention(mention))?;
            subject.in_templates.iter().try_for_each(|occurrence| edits.in_template(occurrence))?;
            subject.symbols.iter().try_for_each(|&symbol| edits.definition(symbol))?;
            loose::add(subject, &mut edits)?;
            if family == Family::Local {
                resolves::check(subject, &edits)?;
            }
        }
    }
    subject.check_unseen_uses(&edits)?;
    edits.finish()
}
