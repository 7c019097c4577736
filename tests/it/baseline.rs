//! Accepting today's findings.

use crate::support::{Workspace, page, run_in};

const BASELINE: &str = "angularjs-analyzer-baseline.json";
const APP: &str = "var app = angular.module('app', []);\napp.controller('A', ['gone', function (gone) {}]);\n";
const CART: &str = "app.run(function ($q) {});\n";

fn adopted() -> Workspace {
    let workspace = Workspace::app(&[("app.js", APP), ("src/cart.js", CART)]);
    let output = workspace.run(&["check", "--write-baseline"]);
    assert_eq!((output.status, output.stderr), (0, format!("Wrote 2 findings to {BASELINE}\n")));
    workspace
}

#[test]
fn the_file_has_one_line_a_finding() {
    let expected = r#"{
  "version": 1,
  "findings": [
    {"file":"app.js","rule":"unknown-provider","name":"gone","code":"app.controller('A', ['gone', function (gone) {}]);"},
    {"file":"src/cart.js","rule":"implicit-annotation","code":"app.run(function ($q) {});"}
  ]
}
"#;
    assert_eq!(adopted().read(BASELINE), expected);
}

#[test]
fn accepted_findings_are_counted_and_do_not_fail() {
    let workspace = adopted();
    let output = workspace.run(&["check", "--deny-warnings"]);
    assert!(output.status == 0 && output.stdout.contains("besides 2 in the baseline"), "{output:?}");
    assert_eq!(run_in(&workspace.path("src"), &["check", "--format", "json"]).json()["summary"]["baselined"], 1);
    assert_eq!(workspace.run(&["check", "--no-baseline"]).status, 1);
}

#[test]
fn it_survives_moved_lines_reformatting_and_renamed_files() {
    let workspace = adopted();
    workspace.write("app.js", format!("\n\n{}", APP.replace("['gone', ", "[\n  \"gone\",\n  ")));
    std::fs::rename(workspace.path("src/cart.js"), workspace.path("basket.js")).unwrap();
    workspace.write("index.html", page(&["app.js", "basket.js"]));
    let report = workspace.check();
    assert_eq!((report.brief(), report.notices), (vec![], vec![]));
}

#[test]
fn of_two_like_findings_the_new_one_is_reported() {
    let workspace = adopted();
    workspace.write("app.js", APP.replace(";\napp.", ";\napp.controller('New', ['gone', function (gone) {}]);\napp."));
    assert_eq!(workspace.findings(), ["app.js:2 unknown-provider gone"]);
}

#[test]
fn mended_findings_are_noted_and_paths_rewrite_only_their_own() {
    let workspace = adopted();
    workspace.write("src/cart.js", "");
    assert!(workspace.check().notices[0].message.starts_with("it accepts 1 finding that the code no longer has"));
    assert!(workspace.run(&["check", "--write-baseline", "src"]).stderr.starts_with("Wrote 1 finding "));
    let report = workspace.check();
    assert_eq!((report.brief(), report.notices), (vec![], vec![]));
}

#[test]
fn a_baseline_that_cannot_be_used_stops_the_run_and_is_kept() {
    let workspace = adopted();
    for (text, cause) in [
        ("{\n<<<<<<< HEAD", "line 2"),
        (r#"{ "version": 2, "findings": {} }"#, "it has version 2"),
        (r#"{ "name": "shop" }"#, "it is no baseline"),
    ] {
        workspace.write("other.json", text);
        let output = workspace.run(&["check", "--fix", "--write-baseline", "--baseline", "other.json"]);
        assert!(output.status == 2 && output.stderr.contains(cause), "{output:?}");
        assert_eq!((workspace.read("other.json"), workspace.read("src/cart.js")), (text.into(), CART.into()));
    }
    assert!(workspace.run(&["check", "--baseline", "absent.json"]).stderr.contains("does not exist"));
}

#[test]
fn what_was_accepted_as_a_warning_stays_accepted_as_an_error() {
    let code = "angular.module('watering', []);
angular.module('app', ['wateirng'])
  .run(['$timeuot', function (timeout) {}]);";
    let workspace = Workspace::app(&[("app.js", code)]);
    assert_eq!(workspace.check().errors().len(), 2);
    let entry = |rule, name| format!(r#"{{"file":"app.js","rule":"{rule}","name":"{name}","code":""}}"#);
    let entries = [entry("unread-module", "wateirng"), entry("misspelled-provider", "$timeuot")].join(",");
    workspace.write(BASELINE, format!(r#"{{"version":1,"findings":[{entries}]}}"#));
    assert_eq!(workspace.findings(), Vec::<String>::new());

    let silenced = code
        .replace("'wateirng'])", "'wateirng']) // angularjs-analyzer-disable-line unread-module")
        .replace("{}]);", "{}]); // angularjs-analyzer-disable-line misspelled-provider");
    assert_eq!(Workspace::app(&[("app.js", &silenced)]).findings(), Vec::<String>::new());
}
