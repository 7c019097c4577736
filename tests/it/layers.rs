//! Imports run one way, and name what they take.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use regex::Regex;

/// Each module may use only those before it.
const ORDER: &str = "allocator cancellation intern stack wording near guesses workspace syntax sources model libraries apps eval \
    builds angular injector templates variables analysis diagnostic semantics usage rules edits coverage init why ide lsp cli";

/// Each file under `src`, without its unit tests.
fn sources() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let paths = ignore::Walk::new(&root).map(|entry| entry.unwrap().into_path());
    let read = |path: PathBuf| {
        let text = std::fs::read_to_string(&path).unwrap();
        (
            path.strip_prefix(&root).unwrap().to_owned(),
            text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned(),
        )
    };
    paths
        .filter(|path| path.extension().is_some_and(|it| it == "rs") && !path.ends_with("tests.rs"))
        .map(read)
        .collect()
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap().to_string_lossy().into_owned()
}

#[test]
fn a_module_uses_only_those_before_it() {
    let rank = |module: &str| {
        ORDER.split_whitespace().position(|it| it == module).unwrap_or_else(|| panic!("place `{module}`"))
    };
    let used = Regex::new(r"\bcrate::(\w+|\{)").unwrap();
    let mut wrong = BTreeSet::new();
    for (path, text) in sources().iter().filter(|(path, _)| !path.ends_with("lib.rs") && !path.ends_with("main.rs")) {
        let own = rank(&stem(Path::new(path.iter().next().unwrap())));
        let later = used.captures_iter(text).filter(|found| rank(&found[1]) > own);
        wrong.extend(later.map(|found| format!("{} uses {}", path.display(), &found[1])));
    }
    assert_eq!(wrong, BTreeSet::new());
}

#[test]
fn no_import_is_a_glob() {
    let glob = Regex::new(r"\buse [\w:]+::\*").unwrap();
    let has_glob = |text: &str| glob.find_iter(text).any(|found| !found.as_str().contains("prelude"));
    let wrong: Vec<_> = sources().into_iter().filter(|(_, text)| has_glob(text)).map(|(path, _)| path).collect();
    assert_eq!(wrong, Vec::<PathBuf>::new());
}

#[test]
fn the_files_of_the_server_form_no_circle() {
    let used = Regex::new(r"\b(?:super|crate::lsp)::(\w+)").unwrap();
    let mut uses = BTreeMap::<String, BTreeSet<String>>::new();
    for (path, text) in sources().iter().filter(|(path, _)| path.starts_with("lsp")) {
        let is_item = |name: &str| name.starts_with(char::is_uppercase);
        let names =
            used.captures_iter(text).map(|found| if is_item(&found[1]) { "mod".into() } else { found[1].to_owned() });
        uses.entry(stem(path)).or_default().extend(names);
    }
    assert!(uses.len() > 10);
    while let Some(leaf) = uses.keys().find(|file| uses[*file].iter().all(|it| !uses.contains_key(it))).cloned() {
        uses.remove(&leaf);
    }
    assert_eq!(uses, BTreeMap::new());
}
