//! `package.json` and `bower.json`.

use std::path::PathBuf;

use serde_json::Value as Json;

use super::normalize;
use crate::sources::{Role, Source, Sources};

pub struct Manifest {
    pub folder: PathBuf,
    pub name: Option<String>,
    /// It describes something that others install and load.
    pub is_library: bool,
    /// Its `main`, unless it is private. A library has one, but so has a desktop app or a server.
    pub main: Option<PathBuf>,
    /// Each package with its version range.
    pub dependencies: Vec<(String, String)>,
    /// What its `scripts` run.
    pub commands: Vec<String>,
}

pub fn read_all(sources: &Sources) -> Vec<Manifest> {
    let manifests =
        sources.listed_where(|it| it.role == Role::Source && matches!(it.name(), "package.json" | "bower.json"));
    let read = |source: &Source| {
        let json: Json = serde_json::from_str(&source.file.text).unwrap_or_default();
        let sections = ["dependencies", "devDependencies", "peerDependencies", "resolutions"];
        let entries = sections.iter().filter_map(|section| json[section].as_object()).flatten();
        let commands = json["scripts"].as_object().into_iter().flatten();
        let main = json["main"].as_str().or(json["main"][0].as_str());
        Manifest {
            folder: source.folder().to_owned(),
            name: json["name"].as_str().map(str::to_owned),
            is_library: json["private"] != true
                && ["module", "exports", "peerDependencies"].iter().any(|key| !json[key].is_null()),
            main: main.filter(|_| json["private"] != true).map(|main| normalize(&source.folder().join(main))),
            commands: commands.filter_map(|(_, command)| Some(command.as_str()?.to_owned())).collect(),
            dependencies: entries
                .map(|(name, range)| {
                    (
                        name.trim_start_matches("@bower_components/").to_lowercase(),
                        range.as_str().unwrap_or("*").to_owned(),
                    )
                })
                .collect(),
        }
    };
    manifests.map(|file| read(sources.get(file))).collect()
}
