//! The literal entries and aliases in a bundler's settings.

use std::path::{Path, PathBuf};

use super::normalize;
use crate::sources::{Role, Source, Sources, Stamp};
use crate::syntax::{Node, NodeId, Script};

#[derive(Default)]
pub struct Bundler {
    /// The folder of the package that it builds.
    pub folder: PathBuf,
    /// One list of paths for each bundle; `None` for one that we cannot read.
    pub entries: Vec<Option<Vec<PathBuf>>>,
    pub aliases: Vec<(String, PathBuf)>,
    /// Folders in which bare imports are looked for.
    pub roots: Vec<PathBuf>,
}

pub fn read_all(sources: &Sources) -> Vec<Bundler> {
    let is_settings = |source: &&Source| {
        let name = source.name().to_lowercase();
        let is_named =
            ["webpack", "rollup.config", "vite.config", "rspack.config", "gulpfile", "gruntfile", "brunch-config"];
        source.role == Role::Source
            && source.is_script()
            && (is_named.iter().any(|start| name.starts_with(start)) || source.folder().ends_with("webpack"))
    };
    sources
        .listed()
        .iter()
        .map(|&file| sources.get(file))
        .filter(is_settings)
        .map(|source| read(sources, source))
        .collect()
}

fn read(sources: &Sources, source: &Source) -> Bundler {
    let script = source.script();
    let mut folders: Vec<_> = source
        .folder()
        .ancestors()
        .take_while(|folder| folder.starts_with(&sources.root))
        .map(Path::to_owned)
        .collect();
    let folder = folders.iter().find(|folder| sources.id(&folder.join("package.json")).is_some()).cloned();
    let mut bundler = Bundler { folder: folder.unwrap_or_else(|| source.folder().to_owned()), ..Bundler::default() };
    let settings = |wanted: &'static [&str]| {
        script.nodes().filter_map(move |(_, node)| match node {
            Node::Property { key, value, .. } if wanted.contains(&script.key(key)?.as_str()) => {
                Some(defined_as(script, value))
            }
            _ => None,
        })
    };
    let find = |folders: &[PathBuf], node| {
        let path = literal_path(script, node, 0)?;
        let exists = |path: &PathBuf| {
            ["", ".js", ".ts"]
                .iter()
                .any(|end| sources.disk.look_at(format!("{}{end}", path.display()).as_ref()) != Stamp::Missing)
        };
        folders.iter().map(|folder| normalize(&folder.join(path.trim_start_matches('/')))).find(exists)
    };
    let contexts: Vec<_> = settings(&["context"]).filter_map(|node| find(&folders, node)).collect();
    folders.splice(0..0, contexts);
    let items = |node| match script[node] {
        Node::Array(items) => script[items].to_vec(),
        _ => vec![node],
    };
    let properties = |node| -> Vec<_> {
        let Node::Object(members) = script[node] else { return Vec::new() };
        let pair = |&member: &NodeId| match script[member] {
            Node::Property { key, value, .. } => (script.key(key), defined_as(script, value)),
            _ => (None, member),
        };
        script[members].iter().map(pair).collect()
    };
    for entry in settings(&["entry", "input", "entries"]) {
        let bundles = if let Node::Object(_) = script[entry] {
            properties(entry).into_iter().map(|(_, value)| value).collect()
        } else {
            vec![entry]
        };
        for bundle in bundles {
            // A package in an entry is a polyfill or a library, which `require`d modules bring anyway.
            let is_package = |node| {
                script.key(node).is_some_and(|name| !name.starts_with(['.', '/'])) && find(&folders, node).is_none()
            };
            let own: Option<Vec<_>> =
                items(bundle).into_iter().filter(|&node| !is_package(node)).map(|node| find(&folders, node)).collect();
            bundler.entries.push(own);
        }
    }
    for (name, value) in settings(&["alias"]).flat_map(properties) {
        bundler.aliases.extend(name.map(|name| name.to_string()).zip(find(&folders, value)));
    }
    let roots =
        settings(&["modules", "root", "modulesDirectories"]).flat_map(items).filter_map(|node| find(&folders, node));
    bundler.roots = roots.filter(|root| !root.ends_with("node_modules")).collect();
    bundler
}

/// What a variable is first assigned; any other node is itself.
fn defined_as(script: &Script, node: NodeId) -> NodeId {
    let Node::Var(var) = script[node] else { return node };
    let assigned = script.nodes().find_map(|(_, other)| match other {
        Node::Assign { target, value } if target == script[var].declaration => Some(value),
        _ => None,
    });
    assigned.unwrap_or(node)
}

/// The path that `'a'`, `base + '/a'` or `path.join(base, 'a')` spells after any unknown base.
fn literal_path(script: &Script, node: NodeId, depth: u32) -> Option<String> {
    let (parts, separator) = match script[defined_as(script, node)] {
        Node::Str(text) => return Some(text.to_string()),
        Node::Concat(parts) if depth < 4 => (parts, ""),
        Node::Call { args, .. } | Node::New { args, .. } if depth < 4 => (args, "/"),
        _ => return None,
    };
    let known: Vec<_> = script[parts].iter().rev().map_while(|&part| literal_path(script, part, depth + 1)).collect();
    let path = known.into_iter().rev().collect::<Vec<_>>().join(separator);
    (!path.is_empty()).then_some(path)
}
