//! The `//= require` lists of Rails's and Grails's asset pipelines.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::{Part, Project, ScriptList, normalize};
use crate::sources::{Derived, FileId, Source, Sources};

const ASSETS: &str = "assets/javascripts/";

/// The directives in the comments at the top of a file, each with its argument.
#[derive(PartialEq)]
struct Directives(Vec<(String, String)>);

impl Derived for Directives {
    fn derive(source: &Source) -> Self {
        let (mut found, mut is_in_block) = (Vec::new(), false);
        for line in source.file.text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            is_in_block |= line.starts_with("/*");
            if !is_in_block && !line.starts_with("//") {
                break;
            }
            is_in_block &= !line.contains("*/");
            if let Some(directive) = line.trim_start_matches(['/', '*', ' ']).strip_prefix('=') {
                let mut words = directive.split_whitespace().map(|word| word.trim_matches(['"', '\'']).to_owned());
                found.extend(
                    words
                        .next()
                        .filter(|word| word.starts_with(char::is_alphabetic))
                        .map(|name| (name, words.next().unwrap_or_default())),
                );
            }
        }
        Self(found)
    }
}

fn directives(sources: &Sources, file: FileId) -> &[(String, String)] {
    if sources.entry(file).relative.contains(ASSETS) { &sources.fact::<Directives>(file).0 } else { &[] }
}

impl Project<'_> {
    fn load_paths(&self) -> &Vec<PathBuf> {
        self.once(&self.answers.load_paths, |Project { sources, .. }| {
            let paths = sources.listed().iter().map(|&file| sources.entry(file).relative);
            let mut folders: Vec<_> =
                paths.filter_map(|path| Some(&path[..path.find(ASSETS)? + ASSETS.len()])).collect();
            folders.dedup();
            folders.into_iter().map(|folder| normalize(&sources.root.join(folder))).collect()
        })
    }

    /// The file behind a logical path such as `shop/cart`; of several, the nearest to `from`.
    pub(super) fn asset(&self, from: FileId, name: &str) -> Option<FileId> {
        let (folder, stem) = (self.sources.entry(from).folder(), name.trim_end_matches(".js"));
        let at = |folder: &Path| {
            let path = |ending| normalize(&folder.join(format!("{stem}{ending}")));
            let endings = [".js", ".js.erb", ".es6", ".js.es6", ".ts", "", "/index.js", "/index.js.erb"];
            endings.into_iter().find_map(|ending| self.sources.listed_id(&path(ending)))
        };
        if name.starts_with('.') {
            return at(folder);
        }
        let found = self.load_paths().iter().filter_map(|path| at(path));
        let nearest =
            found.rev().max_by_key(|&file| crate::workspace::shared_parts(self.sources.entry(file).path, folder));
        nearest.or_else(|| at(folder).filter(|&file| file != from))
    }

    /// What the pipeline serves for a file with directives.
    pub(super) fn joined_asset(&self, file: FileId) -> Option<ScriptList> {
        let mut list = (!directives(self.sources, file).is_empty()).then(ScriptList::default)?;
        self.add_asset(file, &mut list, &mut FxHashSet::default());
        Some(list)
    }

    fn add_asset(&self, file: FileId, list: &mut ScriptList, seen: &mut FxHashSet<FileId>) {
        let entry = self.sources.entry(file);
        if !seen.insert(file) {
            return;
        }
        let mut itself = Some(if entry.is_script() { Part::Script(entry.path.to_owned()) } else { Part::Unknown });
        for (directive, name) in directives(self.sources, file) {
            let files = match directive.as_str() {
                "require_self" => {
                    list.parts.extend(itself.take());
                    continue;
                }
                "require" | "include" => match self.asset(file, name) {
                    Some(file) => vec![file],
                    None if name.starts_with('.') => {
                        list.parts.push(Part::Unknown);
                        continue;
                    }
                    // A gem or a package brings it.
                    None => {
                        let name = format!("node_modules/{}.js", name.trim_end_matches(".js"));
                        list.parts.extend([Part::Script(self.sources.root.join(name)), Part::Libraries]);
                        continue;
                    }
                },
                "require_tree" | "require_directory" | "require_full_tree" => {
                    let folder = normalize(&entry.folder().join(name));
                    let is_wanted = |file: &FileId| {
                        let member = self.sources.entry(*file);
                        member.is_script()
                            && !seen.contains(file)
                            && (directive != "require_directory" || member.folder() == folder)
                    };
                    let files: Vec<_> = self.sources.listed_under(&folder).iter().copied().filter(is_wanted).collect();
                    // Versions differ on whether a folder comes before a file of the same name.
                    list.is_loose |= files.len() > 1;
                    files
                }
                other => {
                    list.is_loose |= other == "stub";
                    continue;
                }
            };
            files.into_iter().for_each(|file| crate::stack::with_room(|| self.add_asset(file, list, seen)));
        }
        list.parts.extend(itself);
    }
}
