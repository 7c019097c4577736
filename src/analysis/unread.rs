//! Lists the files that could not be read, parsed or evaluated in full.

use std::path::Path;

use super::Analysis;
use crate::sources::{Role, Source};
use crate::syntax::script::Problem;

impl Analysis {
    /// Files that matter and could not be read, parsed or evaluated in full.
    pub fn unread(&self) -> Vec<Unread<'_>> {
        let sources = &self.sources;
        let mut files: Vec<_> = self.programs().iter().flat_map(|program| &program.files).copied().collect();
        files.extend(sources.listed().iter().filter(|&&file| sources.get(file).file.problem.is_some()));
        let mut all: Vec<_> = files.into_iter().filter_map(|file| Unread::of(sources.get(file))).collect();
        let exhausted = self.programs().iter().flat_map(|program| &program.exhausted).map(|&file| sources.get(file));
        all.extend(exhausted.filter(|source| source.role.is_judged()).map(|source| Unread {
            path: &source.file.path,
            line: None,
            cause: "following its loops and calls takes too many steps".to_owned(),
        }));
        all.sort();
        all.dedup();
        all
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Unread<'a> {
    pub path: &'a Path,
    /// Counts from 1.
    pub line: Option<u32>,
    pub cause: String,
}

impl<'a> Unread<'a> {
    fn of(source: &'a Source) -> Option<Self> {
        let file = &source.file;
        if let Some(cause) = &file.problem {
            return Some(Self { path: &file.path, line: None, cause: format!("not read: {cause}") });
        }
        let Problem { offset, cause } = source.script().problem.clone()?;
        // A server-side template's inline script is no JavaScript until the server has run.
        let is_expected = source.html().is_some_and(|html| html.page.may_add_scripts)
            || source.role == Role::Library && offset.is_some();
        (!is_expected).then(|| Self { path: &file.path, line: offset.map(|at| file.lines().line_of(at) + 1), cause })
    }
}
