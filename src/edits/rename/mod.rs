//! Rename. It changes the certain references, and is not safe while a possible one is left.

mod new_name;
mod spelling;

use ustr::Ustr;

use self::spelling::{Respelling, camel_case};
use crate::diagnostic::Edit;
use crate::model::{Annotation, Name};
use crate::semantics::references::{Namespace, References};
use crate::semantics::{Role, Semantics, Spelling, Symbol};
use crate::sources::{FileId, Place};
use crate::workspace::{CONFIG_FILE, Span};

pub struct Rename {
    pub name: Ustr,
    pub edits: Vec<Edit>,
    /// The app is sure to work as before only if there is none.
    pub doubts: Vec<Doubt>,
}

/// A place that may mean the name.
pub struct Doubt {
    pub place: Place,
    pub reason: String,
    /// What to write there if it does. `None` if it does not spell the name.
    pub edit: Option<Edit>,
}

impl Rename {
    /// Every doubtful place, one a line.
    pub fn refusal(&self, semantics: &Semantics) -> String {
        let lines: Vec<_> =
            self.doubts.iter().map(|it| format!("{}: {}", semantics.describe(it.place), it.reason)).collect();
        match &lines[..] {
            [only] => format!("`{}` cannot be renamed at {only}", self.name),
            _ => format!("`{}` cannot be renamed, because of {} places:\n{}", self.name, lines.len(), lines.join("\n")),
        }
    }
}

/// The word at the offset, and a trial that finds every obstacle which does not depend on the new name.
pub fn prepare(semantics: &Semantics, file: FileId, offset: u32) -> Result<(Span, Rename), String> {
    let (span, references) = subject_at(semantics, file, offset)?;
    Ok((span, Respelling::of(&references, "renamedByTrial")))
}

pub fn rename(semantics: &Semantics, file: FileId, offset: u32, new_name: &str) -> Result<Rename, String> {
    let (span, references) = subject_at(semantics, file, offset)?;
    let name = references.name;
    // An editor that does not prepare starts from the word as it is written.
    let suffix = semantics.text(file)[span.range()].strip_prefix(name.as_str()).unwrap_or_default();
    let mut new_name = new_name.strip_suffix(suffix).filter(|rest| !rest.is_empty()).unwrap_or(new_name).to_owned();
    if matches!(references.namespace, Namespace::Directive | Namespace::Member) {
        new_name = camel_case(&new_name);
    }
    if name == new_name {
        return Ok(Rename { name, edits: Vec::new(), doubts: Vec::new() });
    }
    new_name::check(&references, &new_name)?;
    Ok(Respelling::of(&references, &new_name))
}

fn subject_at(semantics: &Semantics, file: FileId, offset: u32) -> Result<(Span, References<'_>), String> {
    let occurrences = semantics.occurrences_at(file, offset);
    // A parameter asks by its own name unless an annotation stands for it.
    let is_token = || {
        let injections =
            semantics.mentions_at(file, offset).into_iter().filter_map(|it| it.entry?.injection(semantics.apps()));
        injections
            .filter_map(|(app, it)| Some(&app.program[it.injectable?]))
            .any(|it| it.annotation == Annotation::Implicit)
    };
    let is_spelled = |role, spelling| if role == Role::Variable { is_token() } else { spelling != Spelling::Indirect };
    let Some(occurrence) = occurrences.iter().find(|it| is_spelled(it.role, it.spelling)) else {
        return Err(match occurrences.first() {
            Some(first) if first.role == Role::Variable => {
                "This is a variable, which the editor's JavaScript support renames".into()
            }
            Some(first) if let Some(name) = first.symbol.name() => {
                format!("`{name}` cannot be renamed from here: the name is not written out")
            }
            Some(_) => "A template is renamed by moving its file".into(),
            None => "Nothing here can be renamed: it is no name that AngularJS wires, and no member of a known object"
                .into(),
        });
    };
    let references = semantics.references(occurrence.symbol);
    match obstacle(&references) {
        Some(reason) => Err(format!("`{}` cannot be renamed: {reason}", references.name)),
        None => Ok((occurrence.place.span, references)),
    }
}

/// Why the name is not the user's to change at all.
fn obstacle(references: &References) -> Option<String> {
    let References { semantics, namespace, name, .. } = *references;
    let sources = semantics.sources();
    let is_own = |&symbol: &Symbol| semantics.place_of(symbol).is_some_and(|at| sources.get(at.file).role.is_judged());
    let is_spelled_otherwise = |symbol: &Symbol| symbol.name() != Some(name) && namespace != Namespace::State;
    let reason = match namespace {
        Namespace::Animation => "style sheets name an animation",
        Namespace::Event if name.starts_with('$') => "a library may send it or listen for it",
        Namespace::Event => return None,
        _ if !references.symbols.iter().all(is_own) => "a library defines it",
        _ if name.contains(Name::WILDCARD) || references.symbols.iter().any(is_spelled_otherwise) => {
            "it is registered under another spelling"
        }
        Namespace::Member if new_name::is_reserved(&name) => "AngularJS or JavaScript may use it by that name",
        Namespace::Module if sources.config.apps.iter().any(|app| app.module == name.as_str()) => {
            return Some(format!("{CONFIG_FILE} names it"));
        }
        _ => return None,
    };
    Some(reason.into())
}
