//! Scripts that the repository ignores. Each developer or build makes them, and a glob then takes them in.

use std::path::{Path, PathBuf};

use ustr::Ustr;

use super::{Outline, Part, Project, normalize};
use crate::guesses::{is_named_as_bundle, is_named_as_tool, may_be_generated};
use crate::sources::{FileId, Role};

pub struct IgnoredScript {
    /// As `.gitignore` has it.
    pub written: Ustr,
    /// `None` for a pattern that matches in any folder.
    pub path: Option<PathBuf>,
}

impl Project<'_> {
    /// Those that may lie among these files.
    pub fn ignored_scripts(&self, files: &[FileId]) -> Vec<IgnoredScript> {
        let sources = self.sources;
        let wiring = || {
            let all = files.iter().map(|&file| sources.get(file));
            all.filter(|source| source.role == Role::Source && Outline::of(source).speaks_angular)
        };
        let mut homes: Vec<&Path> = self.manifests.iter().map(|it| &*it.folder).chain([&*sources.root]).collect();
        homes.sort();
        homes.dedup();
        let mut found = Vec::new();
        for home in homes {
            let Some(text) = sources.disk.read_text(&home.join(".gitignore")) else { continue };
            for line in text.lines().map(str::trim).filter(|line| names_script(line)) {
                let is_anchored = line.contains('/') && !line.contains('*');
                let path = is_anchored.then(|| normalize(&home.join(line.trim_start_matches('/'))));
                let fixed_part = line.split('*').next().and_then(|start| start.rsplit_once('/'));
                let folder = home.join(fixed_part.map_or("", |(folder, _)| folder.trim_start_matches('/')));
                let is_beside_wiring = match &path {
                    Some(_) => wiring().any(|it| it.folder() == folder || Some(it.folder()) == folder.parent()),
                    None => wiring().any(|it| it.folder().starts_with(&folder)),
                };
                let is_output = self
                    .builds
                    .served_as(&folder, line)
                    .is_some_and(|list| list.files().next().is_some() || list.parts == [Part::Libraries]);
                found.extend((is_beside_wiring && !is_output).then(|| IgnoredScript { written: line.into(), path }));
            }
        }
        found
    }
}

/// A pattern such as `*.js` stands for what a compiler makes of the sources.
fn names_script(line: &str) -> bool {
    let name = line.rsplit('/').next().unwrap_or(line);
    let may_be_input = may_be_generated(name) || !name.contains('*') && !is_named_as_bundle(name);
    !line.starts_with(['#', '!']) && name.ends_with(".js") && may_be_input && !is_named_as_tool(name)
}
