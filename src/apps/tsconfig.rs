//! The `paths` and `baseUrl` of a `tsconfig.json` that the resolver refuses, as when its base is not installed.

use std::path::Path;

use oxc_resolver::{AliasValue, ResolveOptions};
use serde_json::Value as Json;

use super::normalize;
use crate::sources::{Source, Sources};

/// Bases can form a circle.
const MAX_BASES: usize = 8;

pub fn with_own_paths(sources: &Sources, tsconfig: &Source, mut options: ResolveOptions) -> ResolveOptions {
    let base_of = |(folder, json): &(&Path, Json)| {
        let bases = json["extends"].as_array().map_or(std::slice::from_ref(&json["extends"]), Vec::as_slice);
        bases.iter().rev().filter_map(Json::as_str).find_map(|base| {
            let name = format!("{}.json", base.trim_end_matches(".json"));
            Some(read(sources.get(sources.listed_id(&normalize(&folder.join(name)))?)))
        })
    };
    let chain: Vec<_> = std::iter::successors(Some(read(tsconfig)), base_of).take(MAX_BASES).collect();
    let setting = |key| chain.iter().find_map(|(folder, json)| Some((*folder, json["compilerOptions"].get(key)?)));
    let text = |path: &Path| normalize(path).to_string_lossy().into_owned();
    let base_url = setting("baseUrl").and_then(|(folder, url)| Some(folder.join(url.as_str()?)));
    if let Some((folder, Json::Object(paths))) = setting("paths") {
        let folder = base_url.as_deref().unwrap_or(folder);
        for (pattern, targets) in paths {
            let targets = targets.as_array().into_iter().flatten().filter_map(Json::as_str);
            let targets = targets.map(|target| AliasValue::Path(text(&folder.join(target)))).collect();
            options.alias.push((if pattern.contains('*') { pattern.clone() } else { format!("{pattern}$") }, targets));
        }
    }
    options.modules.extend(base_url.as_deref().map(text));
    options
}

fn read(source: &Source) -> (&Path, Json) {
    let mut text = source.file.text.to_string();
    let json = json_strip_comments::strip(&mut text).ok().and_then(|()| serde_json::from_str(&text).ok());
    (source.folder(), json.unwrap_or_default())
}
