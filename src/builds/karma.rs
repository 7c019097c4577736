//! Which specs Karma's settings leave out.

use super::host::Machine;
use crate::apps::SpecList;
use crate::eval::Value;
use crate::model::Name;
use crate::sources::{FileId, HasSuites, Role};

impl Machine<'_> {
    /// The argument of `config.set`.
    pub fn read_karma_options(&mut self, options: Value) {
        let sources = self.project.sources;
        let (base, files) = (self.option(options, "basePath"), self.option(options, "files"));
        let base = if base.is_nullish() { String::new() } else { self.text(base).unwrap_or(Name::ANY.into()) };
        let folder = sources.entry(self.host.settings.file).folder().join(base);
        let mut patterns = Vec::new();
        for item in self.items(files).values {
            let pattern = if self.heap.plain(item).is_some() { self.option(item, "pattern") } else { item };
            patterns.extend(self.texts(pattern));
        }
        let exclude = self.option(options, "exclude");
        let exclude = Some(self.patterns(exclude)).filter(|it| !it.is_loose).unwrap_or_default();
        let matching = |texts: &[String]| -> Vec<FileId> {
            texts.iter().flat_map(|text| self.files_matching(&folder, text)).collect()
        };
        let (listed, excluded) = (matching(&patterns), matching(&exclude.texts));
        let is_spec = |&file: &FileId| sources.entry(file).role == Role::Test && sources.fact::<HasSuites>(file).0;
        // A bundler's entry may import any spec, and so may a list that has none itself.
        let may_import = |file: &FileId| {
            sources.entry(*file).role.is_judged() && !is_spec(file) && !self.project.outline(*file).is_classic
        };
        let is_whole = listed.iter().any(is_spec)
            && !listed.iter().any(may_import)
            && !patterns.iter().any(|pattern| pattern.contains(Name::WILDCARD));
        let list = SpecList {
            home: self.host.settings.home.clone(),
            listed: is_whole.then(|| listed.into_iter().collect()),
            excluded: excluded.into_iter().collect(),
        };
        // Settings may change a few options of others, in a call of their own.
        self.host.builds.spec_lists.extend((!files.is_nullish()).then_some(list));
    }
}
