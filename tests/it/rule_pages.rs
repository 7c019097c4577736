//! The documentation of each rule: its examples are true, and its page is up to date.

use std::path::Path;

use crate::support::Workspace;

/// Each rule's name, default level and summary.
fn rules() -> Vec<[String; 3]> {
    let list = Workspace::new(&[]).run(&["explain"]).stdout;
    let columns = |line: &str| {
        let (name, rest) = line.split_once(' ').unwrap();
        let (level, summary) = rest.trim().split_once(' ').unwrap();
        [name, level, summary.trim()].map(str::to_owned)
    };
    list.lines().map(columns).collect()
}

fn page(rule: &str) -> String {
    Workspace::new(&[]).run(&["explain", rule]).stdout
}

/// The fenced blocks of a section, each under the file name in the comment that opens it.
fn files(section: &str) -> Vec<(&str, &str)> {
    let blocks = section.split("```").skip(1).step_by(2);
    blocks
        .map(|block| block.split_once('\n').unwrap().1)
        .map(|text| (text.split_whitespace().nth(1).unwrap(), text))
        .collect()
}

#[test]
fn each_example_has_the_finding_and_each_cure_ends_it() {
    for [rule, level, _] in rules() {
        let page = page(&rule);
        let (example, cure) = page.split_once("## Example").unwrap().1.split_once("## Cure").unwrap();
        let workspace = Workspace::app(&files(example));
        if level == "hint" {
            workspace.write("angularjs-analyzer.toml", format!("[rules]\n{rule} = 'warning'\n"));
        }
        let found = workspace.check();
        assert!(found.diagnostics.iter().any(|finding| finding.rule == rule), "{rule}: {:?}", found.brief());
        for (path, text) in files(cure) {
            workspace.write(path, text);
        }
        let mut left = workspace.check().diagnostics;
        left.retain(|finding| finding.rule == rule || finding.severity != "info");
        assert_eq!(left, [], "after the cure of {rule}");
    }
}

#[test]
fn the_pages_are_those_of_explain() {
    let mut index = "\
# Rules

<!-- This page and those in rules/ are generated: UPDATE=1 cargo test rule_pages -->

Set a rule's level under `[rules]` in `angularjs-analyzer.toml`. A hint is shown only in editors. To silence one
finding, see [suppression comments](rules/unused-suppression.md). `angularjs-analyzer explain RULE` prints a rule's page.

| Rule | Default level | Finds |
| --- | --- | --- |
"
    .to_owned();
    let mut pages = Vec::new();
    for [rule, level, summary] in rules() {
        index += &format!("| [`{rule}`](rules/{rule}.md) | {level} | {summary} |\n");
        pages.push((format!("rules/{rule}.md"), page(&rule)));
    }
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let rule_count = pages.len();
    for (path, text) in pages.into_iter().chain([("rules.md".into(), index)]) {
        if std::env::var_os("UPDATE").is_some() {
            std::fs::write(docs.join(&path), &text).unwrap();
        }
        let committed = std::fs::read_to_string(docs.join(&path)).unwrap_or_default().replace("\r\n", "\n");
        assert_eq!(committed, text, "docs/{path} is out of date: run `UPDATE=1 cargo test rule_pages`");
    }
    assert_eq!(std::fs::read_dir(docs.join("rules")).unwrap().count(), rule_count, "a page outlived its rule");
}
