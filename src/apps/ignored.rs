//! Scripts of settings that the repository ignores. Each developer or build makes them, and a glob then takes them in.

use std::path::{Path, PathBuf};

use ustr::Ustr;

use super::{Outline, Project, is_settings, normalize};
use crate::sources::{FileId, Role};

pub struct IgnoredSettings {
    /// As `.gitignore` has it.
    pub written: Ustr,
    /// `None` for a pattern that matches in any folder.
    pub path: Option<PathBuf>,
}

impl Project<'_> {
    /// Those that may lie among these files.
    pub fn ignored_settings(&self, files: &[FileId]) -> Vec<IgnoredSettings> {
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
            for line in text.lines().map(str::trim).filter(|line| names_settings(line)) {
                let is_anchored = line.contains('/') && !line.contains('*');
                let path = is_anchored.then(|| normalize(&home.join(line.trim_start_matches('/'))));
                let fixed_part = line.split('*').next().and_then(|start| start.rsplit_once('/'));
                let folder = home.join(fixed_part.map_or("", |(folder, _)| folder.trim_start_matches('/')));
                let is_beside_wiring = match &path {
                    Some(_) => wiring().any(|it| it.folder() == folder || Some(it.folder()) == folder.parent()),
                    None => wiring().any(|it| it.folder().starts_with(&folder)),
                };
                found.extend(is_beside_wiring.then(|| IgnoredSettings { written: line.into(), path }));
            }
        }
        found
    }
}

fn names_settings(line: &str) -> bool {
    let name = line.rsplit('/').next().unwrap_or(line).to_lowercase();
    let is_for_tool = ["karma", "protractor", "webpack", "gulp", "grunt", "eslint"].iter().any(|it| name.contains(it));
    let is_private = ["secret", "credential", "version"].iter().any(|word| name.contains(word));
    !line.starts_with(['#', '!']) && name.ends_with(".js") && (is_settings(&name) || is_private) && !is_for_tool
}
