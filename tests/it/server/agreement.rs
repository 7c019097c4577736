//! References, rename, `unused` and `check` say the same about every name in the sample apps.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Value, json};

use crate::client::{Client, items, line};
use crate::support::Workspace;

const NEW_NAME: &str = "renamedThing";

/// A copy of a sample app, with the paths of its scripts and templates.
fn sample(name: &str) -> (Workspace, Vec<String>) {
    let (root, workspace) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("test-workspaces").join(name), Workspace::new(&[]));
    let mut code = Vec::new();
    for entry in ignore::Walk::new(&root).flatten().filter(|it| it.path().is_file()) {
        let path = entry.path().strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
        workspace.write(&path, std::fs::read(entry.path()).unwrap());
        code.extend([".js", ".ts", ".html"].iter().any(|it| path.ends_with(it)).then_some(path));
    }
    (workspace, code)
}

/// As `file:line`.
fn lines(client: &Client, locations: &Value) -> BTreeSet<String> {
    items(locations).iter().map(|it| format!("{}:{}", client.file_of(&it["uri"]), line(&it["range"]))).collect()
}

fn ask(client: &mut Client, method: &str, at: &Value) -> Result<Value, Value> {
    let mut params = at.clone();
    (params["context"], params["newName"]) = (json!({ "includeDeclaration": true }), json!(NEW_NAME));
    client.try_request(&format!("textDocument/{method}"), params)
}

fn letters(word: &str) -> String {
    word.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase()
}

/// The position of every word in a file.
fn words(client: &Client, file: &str) -> Vec<Value> {
    let (word, text) = (regex::Regex::new(r"[\w$]+").unwrap(), client.text(file));
    let mut all = Vec::new();
    for (line, text) in text.lines().enumerate() {
        for found in word.find_iter(text) {
            let position = json!({ "line": line, "character": text[..found.start()].encode_utf16().count() });
            all.push(json!({ "textDocument": { "uri": client.uri(file) }, "position": position }));
        }
    }
    all
}

/// The errors, or else what `unused` lists, without the names.
fn verdicts(workspace: &Workspace) -> Vec<String> {
    let findings = workspace.run(&["check", "--format", "json"]).json();
    let unused = workspace.run(&["unused", "--format", "json"]).json();
    let errors: Vec<_> = items(&findings["diagnostics"]).iter().filter(|it| it["severity"] == "error").collect();
    // A misspelled name keeps what it resembles in use, until that is renamed.
    let all = if errors.is_empty() { items(&unused["unused"]).iter().collect() } else { errors }.into_iter();
    all.map(|it| format!("{}:{} {} {}", it["file"], it["line"], it["rule"], it["kind"])).collect()
}

/// Gives the lines that it changes. The findings are to stay as they are.
fn try_rename(workspace: &Workspace, client: &Client, edit: &Value, expected: &[String]) -> BTreeSet<String> {
    let (mut changed, mut originals) = (BTreeSet::new(), Vec::new());
    for (uri, edits) in edit["changes"].as_object().unwrap() {
        let file = client.file_of(&json!(uri));
        changed.extend(items(edits).iter().map(|it| format!("{file}:{}", line(&it["range"]))));
        workspace.write(&file, client.edited(&file, items(edits)));
        originals.push(file);
    }
    let after = verdicts(workspace);
    originals.iter().for_each(|file| workspace.write(file, client.text(file)));
    assert_eq!(after, expected, "{edit}");
    changed
}

fn assert_agreement(name: &str, is_working: bool) {
    let (workspace, files) = sample(name);
    let (mut client, expected) = (Client::start(&workspace), verdicts(&workspace));
    files.iter().for_each(|file| client.open(file));
    let unused = workspace.run(&["unused", "--format", "json"]).json();
    let is_dead = |place: &str| {
        let (file, line) = place.rsplit_once(':').unwrap();
        let has_line = |it: &Value| (it["line"].as_u64()..=it["end_line"].as_u64()).contains(&line.parse().ok());
        let mut code =
            items(&unused["unused"]).iter().flat_map(|it| items(&it["code"]).iter().chain(items(&it["named_at"])));
        code.any(|it| it["file"] == file && has_line(it))
    };
    let (mut seen, mut renamed) = (BTreeSet::new(), 0);
    for at in files.iter().flat_map(|file| words(&client, file)).collect::<Vec<_>>() {
        let references = ask(&mut client, "references", &at).unwrap();
        if items(&references).is_empty() || !seen.insert(references.to_string()) {
            continue;
        }
        let definitions = ask(&mut client, "definition", &at).unwrap();
        let (used, defined) = (lines(&client, &references), lines(&client, &definitions));
        if is_working && !defined.is_empty() && defined.iter().all(|it| is_dead(it)) {
            assert!(used.iter().all(|it| is_dead(it)), "{defined:?} is unused, but referred to at {used:?}");
        }
        if let Ok(edit) = ask(&mut client, "rename", &at) {
            let changed = try_rename(&workspace, &client, &edit, &expected);
            // A reference through a constant has another word.
            let name = letters(ask(&mut client, "prepareRename", &at).unwrap()["placeholder"].as_str().unwrap());
            let shown = client.show_all(&references);
            let places = shown.iter().filter_map(|it| it.split_once(' '));
            let left: Vec<_> =
                places.filter(|(place, word)| letters(word) == name && !changed.contains(*place)).collect();
            assert!(left.is_empty(), "rename leaves {left:?}");
            renamed += 1;
        }
    }
    assert!(renamed > 5, "{renamed} of {}", seen.len());
}

#[test]
fn in_an_app_of_script_tags() {
    assert_agreement("lending-library", true);
}

#[test]
fn in_an_app_of_modules() {
    assert_agreement("greenhouse", true);
}

#[test]
fn in_an_app_with_faults() {
    assert_agreement("classic-faults", false);
}
