//! The aliases and search folders in a bundler's options.

use std::path::{Path, PathBuf};

use super::host::Machine;
use crate::apps::{Lookup, normalize};
use crate::eval::{ObjectId, Value};
use crate::model::Name;
use crate::sources::Stamp;

impl Machine<'_> {
    /// Every object that was made counts, since options reach a bundler in more ways than we follow.
    pub fn read_lookups(&mut self) {
        let mut lookup = Lookup { home: self.host.settings.home.clone(), ..Lookup::default() };
        for id in (0..self.heap.next_id().0).map(ObjectId) {
            let own = |machine: &Self, key: &str| machine.heap[id].own(key.into()).map(|property| property.held.value);
            for aliases in own(self, "alias").map(|aliases| self.items(aliases).values).unwrap_or_default() {
                let pairs = match self.option(aliases, "find").exact() {
                    Some(name) => vec![(name, self.option(aliases, "replacement"))],
                    None => self.properties(aliases),
                };
                for (name, target) in pairs {
                    lookup.aliases.extend(self.existing(target).into_iter().map(|path| (name.to_string(), path)));
                }
            }
            let Some(resolve) = own(self, "resolve") else { continue };
            for key in ["modules", "root", "modulesDirectories"] {
                let roots = self.option(resolve, key);
                let roots = self.existing(roots).into_iter().filter(|root| !root.ends_with("node_modules"));
                lookup.roots.extend(roots);
            }
        }
        self.host.builds.lookups.push(lookup);
    }

    /// After an unknown start, the rest of a path is tried in each folder above the settings.
    fn existing(&mut self, paths: Value) -> Vec<PathBuf> {
        let texts = self.patterns(paths).texts;
        let sources = self.project.sources;
        let exists =
            |path: &PathBuf| sources.disk.look_at(path) != Stamp::Missing || self.project.script_at(path).is_some();
        let find = |text: &String| {
            let known = match text.rsplit_once(Name::WILDCARD) {
                Some((_, rest)) => {
                    Some(rest.trim_start_matches('/')).filter(|rest| rest.starts_with(char::is_alphanumeric))?
                }
                None => text,
            };
            let above = sources.entry(self.host.settings.file).folder().ancestors();
            let folders = above.take_while(|folder| folder.starts_with(&sources.root));
            let at = |folder: &Path| normalize(&folder.join(known));
            [self.path(known)]
                .into_iter()
                .chain(folders.map(at))
                .chain([self.path(known.trim_start_matches('/'))])
                .find(exists)
        };
        texts.iter().filter_map(find).collect()
    }
}
