//! Parses on all threads what evaluation, which has one thread for a program, would otherwise wait for.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::project::{Project, Resolved};
use crate::sources::{FileId, Sources};
use crate::syntax::script::{Export, VarKind};

pub fn parse_all(sources: &Sources, files: impl IntoIterator<Item = FileId>) {
    let mut files: Vec<_> = files.into_iter().filter(|&file| !sources.get(file).is_parsed()).collect();
    // The largest first, so that no thread is left with one at the end.
    files.sort_unstable_by_key(|&file| (std::cmp::Reverse(sources.get(file).file.text.len()), file));
    files.dedup();
    files.iter().par_bridge().for_each(|&file| _ = sources.get(file).script());
}

/// The inert files whose exports `files` use, through any barrels.
pub fn parse_imported(project: &Project, files: &[FileId]) {
    let sources = project.sources;
    let inert_export = |from: FileId, source: Ustr, name: Ustr| {
        let Resolved::File(file) = project.resolve(from, source) else { return None };
        let found = sources.get(file);
        (found.is_inert && found.is_script() && !found.components().contains(&name)).then_some((file, name))
    };
    let used_by = |&file: &FileId| {
        let code = &sources.get(file).script().code;
        code.vars.iter().filter(|var| code.is_es_module && var.uses > 0).filter_map(move |var| match var.kind {
            VarKind::Import { source, name } => inert_export(file, source, name),
            _ => None,
        })
    };
    let passed_on = |&(file, wanted): &(FileId, Ustr)| {
        sources.get(file).script().code.exports.iter().find_map(|export| match *export {
            Export::From { name, source, imported } if name == wanted => inert_export(file, source, imported),
            _ => None,
        })
    };
    let mut exports: Vec<_> = files.par_iter().flat_map_iter(used_by).collect();
    let mut seen = FxHashSet::default();
    while !exports.is_empty() {
        exports.retain(|&export| seen.insert(export));
        parse_all(sources, exports.iter().map(|&(file, _)| file));
        exports = exports.par_iter().filter_map(passed_on).collect();
    }
}

/// Work for the threads that evaluation leaves idle.
pub fn parse_templates(sources: &Sources) {
    let own = sources.listed().par_iter().map(|&file| sources.get(file)).filter(|source| source.role.is_judged());
    own.for_each(|source| _ = (source.html(), source.controller_like_words()));
}
