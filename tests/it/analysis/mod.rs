//! Small workspaces with their findings marked in place.
//!
//! `=== title` starts a workspace and `--- path` a file. `//! rule name, rule` ends a line on which
//! those findings start. Every error must be marked, and so must the warnings of `JUDGED`.

use crate::support::{Workspace, page};

const JUDGED: &[&str] = &[
    "module-redefined",
    "misspelled-provider",
    "unread-module",
    "undefined-variable",
    "unknown-scope-member",
    "unknown-component",
    "unknown-binding",
    "unknown-option",
    "missing-template",
];

/// What differs from the marks.
fn differences(case: &str) -> Vec<String> {
    let mut sections = case.split("\n--- ");
    let title = sections.next().unwrap();
    let files: Vec<_> = sections.map(|section| section.split_once('\n').unwrap()).collect();
    let mut expected = Vec::new();
    let workspace = Workspace::new(&[]);
    for (path, text) in &files {
        let mut code = String::new();
        for (line, number) in text.lines().zip(1..) {
            let (line, marks) = line.split_once(" //! ").unwrap_or((line, ""));
            code += &format!("{line}\n");
            expected.extend(
                marks.split(", ").filter(|mark| !mark.is_empty()).map(|mark| format!("{path}:{number} {mark}")),
            );
        }
        workspace.write(path, code);
    }
    let paths: Vec<_> = files.iter().map(|(path, _)| *path).collect();
    if paths.iter().any(|path| path.starts_with("main.")) {
        workspace.write("index.html", r#"<html ng-app="app"></html>"#);
    } else if !paths.iter().any(|path| path.ends_with("index.html")) {
        let scripts = paths.into_iter().filter(|path| path.ends_with(".js") && !path.ends_with(".spec.js"));
        workspace.write("index.html", page(&scripts.collect::<Vec<_>>()));
    }
    let mut wrong = Vec::new();
    for finding in workspace.check().diagnostics {
        let bare = format!("{}:{} {}", finding.file, finding.line, finding.rule);
        let named = format!("{bare} {}", finding.name.unwrap_or_default());
        match expected.iter().position(|mark| *mark == bare || *mark == named) {
            Some(index) => drop(expected.remove(index)),
            None if finding.severity == "error" || JUDGED.contains(&finding.rule.as_str()) => {
                wrong.push(format!("{title}: unexpected {named}"));
            }
            None => {}
        }
    }
    wrong.extend(expected.into_iter().map(|mark| format!("{title}: missing {mark}")));
    wrong
}

fn assert_marks_hold(text: &str) {
    let cases: Vec<_> = text.split("\n=== ").skip(1).collect();
    assert!(!cases.is_empty());
    let wrong: Vec<_> = cases.into_iter().flat_map(differences).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn evaluation() {
    assert_marks_hold(include_str!("evaluation.txt"));
}

#[test]
fn loading() {
    assert_marks_hold(include_str!("loading.txt"));
}

#[test]
fn reading() {
    assert_marks_hold(include_str!("reading.txt"));
}

#[test]
fn members() {
    assert_marks_hold(include_str!("members.txt"));
}

#[test]
fn scopes() {
    assert_marks_hold(include_str!("scopes.txt"));
}

#[test]
fn locals() {
    assert_marks_hold(include_str!("locals.txt"));
}

#[test]
fn libraries() {
    assert_marks_hold(include_str!("libraries.txt"));
}

#[test]
fn variables() {
    assert_marks_hold(include_str!("variables.txt"));
}

#[test]
fn builds() {
    assert_marks_hold(include_str!("builds.txt"));
}

#[test]
fn resolution() {
    assert_marks_hold(include_str!("resolution.txt"));
}

#[test]
fn compiler() {
    assert_marks_hold(include_str!("compiler.txt"));
}

#[test]
fn noise() {
    assert_marks_hold(include_str!("noise.txt"));
}

#[test]
fn setups() {
    assert_marks_hold(include_str!("setups.txt"));
}

#[test]
fn versions() {
    assert_marks_hold(include_str!("versions.txt"));
}

#[test]
fn doubts() {
    assert_marks_hold(include_str!("doubts.txt"));
}

#[test]
fn markup() {
    assert_marks_hold(include_str!("markup.txt"));
}

#[test]
fn states() {
    assert_marks_hold(include_str!("states.txt"));
}

#[test]
fn guesses() {
    assert_marks_hold(include_str!("guesses.txt"));
}
