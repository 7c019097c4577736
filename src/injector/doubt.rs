//! What may supply a name that we cannot find, and what would settle it.

use ustr::Ustr;

use crate::model::Name;
use crate::sources::{FileId, Loc, Sources};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Doubt {
    ComputedToken,
    ComputedRegistration(Name),
    /// Code sets a global whose name is computed, where a global can be a controller.
    ComputedGlobal,
    UnreadModule(Name),
    /// A script or import that is not on disk, by its URL.
    UnreadScript(Ustr),
    /// A source file in a language that we do not read, and the name of that language.
    UnreadLanguage(FileId, &'static str),
    DamagedFile(FileId),
    /// A library registers it in code that we could not follow.
    UnfollowedLibrary(FileId),
    /// A file registers it that only its name or folder makes a test.
    TestByName(FileId),
    /// A module or `$provide` is handed to code that is not on disk.
    Escaped(Loc),
    UnknownLocals,
    /// The lookup runs only under a condition, or its failure is caught.
    Guarded,
    /// Only some versions of a library have the name.
    LibraryVersion(&'static str),
    /// No app loads this code.
    NoHost,
    /// The app loads this code but never uses it; another app does, and supplies the name.
    UnusedHere,
    /// Its registration lost to another.
    NeverRuns,
}

impl Doubt {
    pub fn describe(&self, sources: &Sources) -> String {
        let file = |file| &sources.get(file).relative;
        match self {
            Doubt::ComputedToken => "the name or the annotation is only known at run time".to_owned(),
            Doubt::ComputedRegistration(name) => match name.at {
                Some(at) => format!("`{}` registers a computed name, `{name}`", file(at.file)),
                None => format!("a computed name, `{name}`, is registered"),
            },
            Doubt::ComputedGlobal => "a global with a computed name may be a controller".to_owned(),
            Doubt::UnreadModule(name) if name.is_exact() => format!("module `{name}` could not be read"),
            Doubt::UnreadModule(_) => "a required module has a computed name".to_owned(),
            Doubt::UnreadScript(url) => format!("the script `{url}` is not on disk"),
            Doubt::UnreadLanguage(source, language) => format!("`{}` is {language}, which is not read", file(*source)),
            Doubt::DamagedFile(damaged) => format!("`{}` could not be parsed", file(*damaged)),
            Doubt::UnfollowedLibrary(library) => {
                format!("`{}` registers it in code that could not be followed", file(*library))
            }
            Doubt::TestByName(test) => format!("`{}` registers it, and is named as tests are", file(*test)),
            Doubt::Escaped(at) => format!("`{}` hands a module to code that is not on disk", file(at.file)),
            Doubt::UnknownLocals => "the function is called by code that may pass it locals".to_owned(),
            Doubt::Guarded => "it is looked up only under a condition, or the failure is caught".to_owned(),
            Doubt::LibraryVersion(package) => format!("some versions of `{package}` may have it"),
            Doubt::NoHost => "no app is seen to load this code, and a host may supply the name".to_owned(),
            Doubt::UnusedHere => "this app loads the code but never uses it".to_owned(),
            Doubt::NeverRuns => "a later registration replaces this one, so it never runs".to_owned(),
        }
    }

    /// What would let us read the code in question. Declaring its names is the other way.
    pub fn cure(&self) -> Option<&'static str> {
        Some(match self {
            Doubt::ComputedRegistration(_) | Doubt::ComputedGlobal | Doubt::ComputedToken => "spell the name out",
            Doubt::UnreadModule(name) if !name.is_exact() => "spell the module's name out",
            Doubt::UnreadModule(_) | Doubt::Escaped(_) => "install the package that has it",
            Doubt::UnreadScript(_) => "build or install it before the check",
            Doubt::UnreadLanguage(..) => "compile it to JavaScript before the check",
            Doubt::DamagedFile(_) => "mend the file",
            Doubt::LibraryVersion(_) => "install the package, or pin its version",
            Doubt::TestByName(_) => "list the app's scripts under `[[apps]]`",
            Doubt::NoHost => "name the app that loads it under `[[apps]]`",
            Doubt::UnknownLocals
            | Doubt::UnfollowedLibrary(_)
            | Doubt::Guarded
            | Doubt::UnusedHere
            | Doubt::NeverRuns => return None,
        })
    }

    /// Whether it says that something outside what we read may supply the name, so that it can be declared.
    pub fn is_about_outside(&self) -> bool {
        !matches!(
            self,
            Doubt::ComputedToken | Doubt::DamagedFile(_) | Doubt::Guarded | Doubt::UnusedHere | Doubt::NeverRuns
        )
    }
}
