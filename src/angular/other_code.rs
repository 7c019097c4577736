//! Tells the code of a server or a tool from the browser's, where all files of a workspace run as one program.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrSet};

use crate::apps::{Project, Resolved};
use crate::model::Wired;
use crate::sources::{FileId, Role};

/// The absent imports that do not matter, as no file loads both them and a part of the app.
pub fn imports_of_other_code(project: &Project, program: &Wired, absent: FxHashSet<(FileId, Ustr)>) -> UstrSet {
    if program.is_listed || absent.is_empty() {
        return UstrSet::default();
    }
    let (mut imports, mut importers) = (Links::default(), Links::default());
    for &file in program.files.iter().filter(|&&file| project.sources.entry(file).role == Role::Source) {
        for source in project.sources.get(file).script().required_sources() {
            let targets = match project.resolve(file, source) {
                Resolved::File(target) => vec![target],
                Resolved::OneOf(targets) => targets,
                _ => continue,
            };
            targets.iter().for_each(|&target| importers.entry(target).or_default().push(file));
            imports.entry(file).or_default().extend(targets);
        }
    }
    let names = program.modules.iter().map(|module| &module.name).chain(&program.module_uses);
    let on_modules = program.registrations.iter().filter(|it| it.module.is_some()).map(|it| &it.name);
    let wiring = names.chain(on_modules).filter_map(|name| Some(name.at?.file)).collect();
    let of_browser = reached(reached(wiring, &importers), &imports);
    let (own, others): (Vec<_>, Vec<_>) = absent.into_iter().partition(|(file, _)| of_browser.contains(file));
    let [own, others] = [own, others].map(|all| all.into_iter().map(|(_, source)| source).collect::<UstrSet>());
    &others - &own
}

type Links = FxHashMap<FileId, Vec<FileId>>;

/// The files, with all that their links lead to.
fn reached(mut files: FxHashSet<FileId>, links: &Links) -> FxHashSet<FileId> {
    let mut pending: Vec<_> = files.iter().copied().collect();
    while let Some(file) = pending.pop() {
        pending.extend(links.get(&file).into_iter().flatten().filter(|&&next| files.insert(next)));
    }
    files
}
