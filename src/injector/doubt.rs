//! Puts a doubt into words.

use super::Doubt;
use crate::sources::Sources;

impl Doubt {
    pub fn describe(&self, sources: &Sources) -> String {
        let file = |file| &sources.get(file).relative;
        match self {
            Doubt::ComputedToken => "the name or the annotation is only known at run time".to_owned(),
            Doubt::ComputedRegistration(name) => match name.at {
                Some(at) => format!("`{}` registers a computed name, `{name}`", file(at.file)),
                None => format!("a computed name, `{name}`, is registered"),
            },
            Doubt::UnreadModule(name) if name.is_exact() => format!("module `{name}` could not be read"),
            Doubt::UnreadModule(_) => "a required module has a computed name".to_owned(),
            Doubt::UnreadScript(url) => format!("the script `{url}` is not on disk"),
            Doubt::DamagedFile(damaged) => format!("`{}` could not be parsed", file(*damaged)),
            Doubt::UnfollowedLibrary(library) => {
                format!("`{}` registers it in code that could not be followed", file(*library))
            }
            Doubt::Escaped(at) => format!("`{}` hands a module to code that is not on disk", file(at.file)),
            Doubt::UnknownLocals => "the function is called by code that may pass it locals".to_owned(),
            Doubt::Guarded => "it is looked up only under a condition, or the failure is caught".to_owned(),
            Doubt::LibraryVersion(package) => format!("some versions of `{package}` may have it"),
            Doubt::NoHost => "no app is seen to load this code, and a host may supply the name".to_owned(),
            Doubt::UnusedHere => "this app loads the code but never uses it".to_owned(),
            Doubt::NeverRuns => "a later registration replaces this one, so it never runs".to_owned(),
        }
    }
}
