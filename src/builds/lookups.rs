//! The part of a bundler's options that says how imports are found.

use std::path::{Path, PathBuf};

use super::host::{Machine, Thing};
use crate::apps::{Lookup, Replacement, normalize};
use crate::eval::{ObjectId, Value, compile_regex};
use crate::model::Name;
use crate::sources::Stamp;

impl Machine<'_> {
    /// Every object that was made counts, since options reach a bundler in more ways than we follow.
    pub fn read_lookups(&mut self) {
        for id in (0..self.heap.next_id().0).map(ObjectId) {
            if ["alias", "resolve"].iter().any(|&key| self.heap[id].own(key.into()).is_some()) {
                self.read_lookup(Value::Object(id), false);
            }
        }
    }

    pub fn read_lookup(&mut self, options: Value, makes_bundle: bool) {
        let mut lookup = Lookup { home: self.host.settings.home.clone(), makes_bundle, ..Lookup::default() };
        let resolve = self.option(options, "resolve");
        for aliases in [options, resolve].map(|holder| self.option(holder, "alias")) {
            for aliases in self.items(aliases).values {
                let pairs = match self.option(aliases, "find").exact() {
                    Some(name) => vec![(name, self.option(aliases, "replacement"))],
                    None => self.properties(aliases),
                };
                for (name, target) in pairs {
                    lookup.aliases.extend(self.existing(target).into_iter().map(|path| (name.to_string(), path)));
                }
            }
        }
        for key in ["modules", "root", "modulesDirectories"] {
            let roots = self.option(resolve, key);
            // A bare name is looked for in every folder above the importing file, as `node_modules` is.
            let names = self.patterns(roots).texts.into_iter().filter(|it| !it.contains(['/', '.', Name::WILDCARD]));
            lookup.roots.extend(names.filter(|name| name != "node_modules").map(PathBuf::from));
            lookup.roots.extend(self.existing(roots).into_iter().filter(|root| !root.ends_with("node_modules")));
        }
        [lookup.extensions, lookup.main_files] = ["extensions", "mainFiles"].map(|key| {
            let list = self.option(resolve, key);
            self.patterns(list).texts
        });
        let plugins = self.option(options, "plugins");
        lookup.replacements = self.items(plugins).values.into_iter().filter_map(|it| self.replacement(it)).collect();
        self.host.builds.lookups.push(lookup);
    }

    fn replacement(&self, plugin: Value) -> Option<Replacement> {
        let Thing::Made(tool, args) = self.host.thing(plugin)? else { return None };
        let &[Value::Regex(pattern), path] = &args[..] else { return None };
        let pattern = compile_regex(&pattern).filter(|_| tool.ends_with("normalmodulereplacementplugin"))?;
        Some(Replacement { pattern, path: path.exact().map(|path| path.to_string()) })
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
