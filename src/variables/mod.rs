//! Variables that code reads and nothing declares.

mod names;
mod outside;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use ustr::{Ustr, UstrSet};

pub use names::Names;

use crate::injector::{App, AppKind};
use crate::sources::{FileId, Loc, Role, Sources};
use outside::Outside;

/// The reads of one name in one file.
pub struct Undeclared {
    pub name: Ustr,
    pub reads: Vec<Loc>,
    /// An app that runs the file, by its index.
    pub app: usize,
    /// How many files read the name without declaring it.
    pub readers: usize,
    /// A library that we have not read may define it.
    pub may_be_a_librarys: bool,
}

/// Leaves out what any script of the workspace, a known library, the build or the configuration may define.
pub fn undeclared(sources: &Sources, apps: &[App]) -> Vec<Undeclared> {
    let mut homes = FxHashMap::<FileId, Vec<usize>>::default();
    for (index, app) in apps.iter().enumerate().filter(|(_, app)| app.kind != AppKind::Specs) {
        for file in wired_files(app).filter(|&file| sources.get(file).role == Role::Source) {
            let hosts = homes.entry(file).or_default();
            hosts.extend(Some(index).filter(|_| hosts.last() != Some(&index)));
        }
    }
    let judged: Vec<_> = sources
        .listed()
        .par_iter()
        .map(|&file| sources.get(file))
        .filter(|it| it.role == Role::Source)
        .map(|it| it.derived::<Names>())
        .collect();
    let free_in = |file: FileId| &sources.get(file).derived::<Names>().free;
    let mut wanted: UstrSet = homes.keys().flat_map(|&file| free_in(file).keys().copied()).collect();
    judged.iter().flat_map(|names| &names.globals).for_each(|global| _ = wanted.remove(global));
    if wanted.is_empty() {
        return Vec::new();
    }
    let outside = Outside::new(sources, apps);
    wanted.retain(|&name| !outside.defines(name));

    let mut readers = FxHashMap::<Ustr, usize>::default();
    for name in judged.iter().flat_map(|names| names.free.keys()).filter(|name| wanted.contains(name)) {
        *readers.entry(*name).or_default() += 1;
    }
    let (wanted, readers, outside) = (&wanted, &readers, &outside);
    let in_files = homes.par_iter().flat_map_iter(|(&file, hosts)| {
        free_in(file).iter().filter(|(name, _)| wanted.contains(name)).map(move |(&name, reads)| {
            let reads: Vec<_> = reads.iter().map(|&node| Loc { file, node }).collect();
            let app = hosts.iter().copied().find(|&it| apps[it].services.contains_key(&name)).unwrap_or(hosts[0]);
            let readers = readers.get(&name).copied().unwrap_or(1);
            Undeclared { name, reads, app, readers, may_be_a_librarys: outside.may_define(name) }
        })
    });
    let mut found: Vec<_> = in_files.collect();
    found.sort_by_key(|it| (sources.get(it.reads[0].file).relative.as_str(), it.reads[0].node));
    found
}

/// The files that surely reach the browser with an app: all that its page or bundle loads, where that is known, and
/// else those that hold its functions. Others may be a server's or a build's.
fn wired_files(app: &App) -> impl Iterator<Item = FileId> {
    let is_whole = app.program.is_ordered && app.kind == AppKind::Started;
    let functions = app.injectables.iter().map(|injected| &app.program[injected.id]);
    let with_functions = functions.filter(|it| !it.is_for_tests).filter_map(|it| Some(it.function?.file));
    app.program.files.iter().copied().filter(move |_| is_whole).chain(with_functions)
}
