//! Finds the files that define a module, or add to it.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};
use ustr::{Ustr, UstrMap, UstrSet};

use super::Project;
use super::outline::Outline;
use crate::guesses::{Basis, is_in_library_sample};
use crate::sources::{Derived, FileId, Role, Source, Sources};
use crate::workspace::shared_parts;

#[derive(Clone, Default)]
pub struct ModuleFiles {
    /// The best first.
    pub definers: Vec<FileId>,
    /// Those that only add to it.
    pub extenders: Vec<FileId>,
}

/// The hash of all that stands between two quotes. Every literal name of the file is among these, so the parsing of a
/// library can wait until one of them is asked for.
struct Quoted(FxHashSet<u64>);

impl Derived for Quoted {
    fn derive(source: &Source) -> Self {
        Self(source.file.text.split(['\'', '"', '`']).map(|piece| FxBuildHasher.hash_one(piece)).collect())
    }
}

fn may_spell(source: &Source, name: &str) -> bool {
    source.derived::<Quoted>().0.contains(&FxBuildHasher.hash_one(name))
}

/// Goes by the longest lines of code. A build may change some, and all files may share a licence.
fn holds_most_of(whole: &str, part: &str) -> bool {
    const LINES: usize = 7;
    const LONGEST: usize = 120;
    let mut is_in_comment = false;
    let is_code = |line: &&str| {
        let is_comment = is_in_comment || line.starts_with("/*");
        is_in_comment = is_comment && !line.contains("*/");
        !is_comment && !line.starts_with("//") && line.len() <= LONGEST
    };
    let mut lines: Vec<_> = part.lines().map(str::trim).filter(is_code).collect();
    lines.sort_by_key(|line| std::cmp::Reverse(line.len()));
    lines.truncate(LINES);
    2 * lines.iter().filter(|line| whole.contains(**line)).count() > lines.len()
}

/// The scripts that only look like libraries: they add to a module of the sources, or have the banner of those.
pub fn own_among_libraries(sources: &Sources) -> Vec<(FileId, Role)> {
    let scripts = |role| sources.listed_where(move |it| it.role == role && it.is_script());
    let own = || scripts(Role::Source).map(|file| sources.get(file));
    let modules: UstrSet = own().flat_map(|source| &Outline::of(source).defined_modules).copied().collect();
    let wiring = own().filter(|source| Outline::of(source).speaks_angular);
    let banners: FxHashSet<_> = wiring.map(Source::banner).filter(|banner| !banner.is_empty()).collect();
    let is_own = |source: &Source| {
        let names_own = |names: &[Ustr]| names.iter().any(|name| modules.contains(name));
        let adds_to_own =
            || modules.iter().any(|name| may_spell(source, name)) && names_own(&Outline::of(source).fetched_modules);
        (banners.contains(source.banner()) || adds_to_own()) && !names_own(&Outline::of(source).defined_modules)
    };
    let is_open = |source: &Source| source.role_basis == Basis::Guessed && !is_in_library_sample(&source.relative);
    let found = scripts(Role::Library).filter(|&file| is_open(sources.get(file)) && is_own(sources.get(file)));
    found.map(|file| (file, Role::Source)).collect()
}

impl Project<'_> {
    /// The source files that name each module in a call of `module`.
    pub fn module_files(&self) -> &UstrMap<ModuleFiles> {
        self.once(&self.answers.module_files, |project| {
            let mut index: UstrMap<ModuleFiles> = UstrMap::default();
            for file in project.sources.listed_where(|it| it.role == Role::Source) {
                let Outline { defined_modules, fetched_modules, .. } = project.outline(file);
                defined_modules.iter().for_each(|&name| index.entry(name).or_default().definers.push(file));
                for &name in fetched_modules.iter().filter(|name| !defined_modules.contains(name)) {
                    index.entry(name).or_default().extenders.push(file);
                }
            }
            index
        })
    }

    /// Whether a file that is not source defines a module that the source defines too.
    pub fn is_copy(&self, file: FileId) -> bool {
        let is_own = |name| self.module_files().get(name).is_some_and(|files| !files.definers.is_empty());
        let source = || self.sources.get(file);
        let may_define_own = || self.module_files().keys().any(|name| is_own(name) && may_spell(source(), name));
        !self.sources.entry(file).role.is_judged()
            && may_define_own()
            && self.outline(file).defined_modules.iter().any(is_own)
    }

    /// Whether it has a call of `angular.module`, as far as its text shows.
    pub fn names_angular(&self, file: FileId) -> bool {
        self.sources.get(file).file.text.contains("angular.module(")
    }

    /// Whether a source file holds the text of a smaller one that defines the same module.
    pub fn is_joined(&self, file: FileId) -> bool {
        const SMALLEST: usize = 4800;
        let entry = self.sources.entry(file);
        if !entry.is_script() || !entry.role.is_judged() || self.outline(file).defined_modules.is_empty() {
            return false;
        }
        let whole = self.sources.get(file);
        let is_inside = |&part: &FileId| {
            let (role, text) = (self.sources.entry(part).role, self.sources.get(part).file.text.trim());
            role == Role::Source && 2 * text.len() < whole.file.text.len() && holds_most_of(&whole.file.text, text)
        };
        let is_large = whole.file.text.len() > SMALLEST;
        let has_part = |name| self.module_files().get(name).is_some_and(|it| it.definers.iter().take(8).any(is_inside));
        is_large && self.outline(file).defined_modules.iter().take(8).any(has_part)
    }

    /// Where a module that is still missing may be. `with_sources` also offers the workspace's own files.
    /// Of several copies, those nearest to `near` come first.
    pub fn library_files(&self, module: Ustr, with_sources: bool, near: FileId) -> ModuleFiles {
        let origin = self.sources.entry(near).path;
        let distance = |file: FileId| std::cmp::Reverse(shared_parts(self.sources.entry(file).path, origin));
        let mut files = self.module_files().get(&module).filter(|_| with_sources).cloned().unwrap_or_default();
        files.definers.sort_by_key(|&file| distance(file));
        // Each store is opened only if those before it lack the module.
        let stores: [&dyn Fn() -> Vec<FileId>; 3] =
            [&|| self.scripts_that_are(Role::Library), &|| self.scripts_that_are(Role::Generated), &|| {
                self.installed_files().to_vec()
            }];
        for store in stores {
            if !files.definers.is_empty() {
                break;
            }
            let mut candidates = store();
            candidates.retain(|&file| may_spell(self.sources.get(file), &module));
            candidates.sort_by_key(|&file| (distance(file), self.sources.entry(file).name().contains(".min.")));
            self.sources.parse_ahead(candidates.iter().copied());
            let mut possible = Vec::new();
            for file in candidates.into_iter().filter(|&file| !self.is_copy(file)) {
                match self.outline(file) {
                    it if it.defined_modules.contains(&module) => files.definers.push(file),
                    // What a bundle adds to a module, it adds from a copy of some other file.
                    it if it.fetched_modules.contains(&module) && it.defined_modules.is_empty() => {
                        files.extenders.push(file)
                    }
                    it => possible.extend(it.defines_computed_module.then_some(file)),
                }
            }
            files.definers.extend(possible);
        }
        files
    }

    /// A file that looks like a library's may still be one that adds to the app.
    pub fn libraries_adding_to(&self, modules: &[Ustr]) -> Vec<FileId> {
        let adds = |&file: &FileId| {
            let source = self.sources.get(file);
            let is_fetched =
                |name: &Ustr| may_spell(source, name) && Outline::of(source).fetched_modules.contains(name);
            modules.iter().any(is_fetched) && !self.is_copy(file)
        };
        self.scripts_that_are(Role::Library).into_iter().filter(adds).collect()
    }

    fn scripts_that_are(&self, role: Role) -> Vec<FileId> {
        self.sources.listed_where(|it| it.role == role && it.is_script()).collect()
    }
}
