//! What `check` prints, and its exit status.

use std::process::Stdio;

use serde_json::json;

use crate::support::{Output, Workspace, command};

fn shop() -> Workspace {
    Workspace::app(&[
        ("billing.js", "angular.module('billing', []).value('prices', {});\n"),
        ("app.js", "angular.module('app', [])\n  .factory('cart', ['prices', function (prices) { return {}; }]);\n"),
    ])
}

#[test]
fn people_get_the_excerpt_the_cause_and_the_cure() {
    let output = shop().run(&["check"]);
    let expected = "\
error[unknown-provider]: Unknown provider: pricesProvider <- prices <- cart
 --> app.js:2:22
  |
2 |   .factory('cart', ['prices', function (prices) { return {}; }]);
  |                      ^^^^^^
  |
 ::: billing.js:1:38
  |
1 | angular.module('billing', []).value('prices', {});
  |                                      ------ registered here
  |
  = help: `prices` is registered in module `billing`, which `app` does not require
  = help: add `billing` to the requires list of `app`

Checked 3 files and 1 injection: 0 resolved, 1 unknown, 0 undecided.
Read the scope of 1 of 1 template.
1 error, 0 warnings.
";
    assert_eq!((output.status, output.stdout.as_str(), output.stderr.as_str()), (1, expected, ""));
    assert!(shop().run(&["check", "--color", "always"]).stdout.contains("\x1b["));
}

#[test]
fn json_has_the_promised_fields() {
    let expected = json!({
           "version": 1,
           "diagnostics": [{
               "rule": "unknown-provider", "severity": "error",
               "file": "app.js", "line": 2, "column": 22, "end_line": 2, "end_column": 28,
               "name": "prices", "app": "app",
               "message": "Unknown provider: pricesProvider <- prices <- cart",
               "help": [
                   "`prices` is registered in module `billing`, which `app` does not require",
                   "add `billing` to the requires list of `app`",
               ],
               "related": [{
                   "file": "billing.js", "line": 1, "column": 38, "end_line": 1, "end_column": 44,
                   "message": "registered here",
               }],
           }],
           "notices": [],
    "blind_spots": [],
    "summary": { "files": 3, "injections": 1, "controllers": 0, "filters": 0, "resolved": 0, "unknown": 1, "undecided": 0,
            "templates": 1, "templates_with_scope": 1, "directives": 0, "directives_read": 0, "unread_files": 0 },
       });
    assert_eq!(shop().run(&["check", "--format", "json"]).json(), expected);
}

#[test]
fn a_note_on_a_syntax_error_has_its_line() {
    let workspace = Workspace::app(&[("a.js", ") angular.module('app');"), ("b.js", "angular.module('app', []);\n)")]);
    let note = |file, line| json!({ "file": file, "line": line, "message": "it has a syntax error" });
    let notices = workspace.run(&["check", "--format", "json"]).json()["notices"].take();
    assert_eq!(notices, json!([note("a.js", 1), note("b.js", 2)]));
}

fn awkward_names() -> Workspace {
    let script = "angular.module('app', []).run(['5%\\n::error::\\x1b[2J', function (x) {}]);";
    Workspace::new(&[("web/index.html", &crate::support::page(&["a,b.js"])), ("web/a,b.js", script)])
}

#[test]
fn github_commands_are_escaped_and_relative_to_the_checkout() {
    let workspace = awkward_names();
    let mut command = command(&workspace.path("web"));
    let output = Output::of(command.args(["check", "--format", "github"]).env("GITHUB_WORKSPACE", workspace.root()));
    let expected = "::error file=web/a%2Cb.js,line=1,endLine=1,col=33,endColumn=53,\
                    title=angularjs-analyzer (unknown-provider)::web/a,b.js:1:33: Unknown provider: 5%25%0A::error::";
    assert!(output.stdout.starts_with(expected), "{}", output.stdout);
    assert_eq!((output.status, output.stdout.lines().count()), (1, 1));
}

#[test]
fn names_cannot_steer_the_terminal() {
    let output = awkward_names().run(&["check", "--color", "always"]);
    assert!(output.stdout.contains(r"5%\n::error::\u{1b}[2J") && !output.stdout.contains("\x1b[2J"), "{output:?}");
}

#[test]
fn gitlab_fingerprints_are_unique_and_survive_moved_lines() {
    let script = "angular.module('app', [])\n.run(['a', function (a) {}])\n.run(['a', function (a) {}]);";
    let workspace = Workspace::app(&[("app.js", script)]);
    let before = workspace.run(&["check", "--format", "gitlab"]).json();
    assert_eq!((&before[0]["check_name"], &before[0]["severity"]), (&json!("unknown-provider"), &json!("critical")));
    assert_eq!(before[0]["location"], json!({ "path": "app.js", "lines": { "begin": 2, "end": 2 } }));
    assert!(before[0]["description"].as_str().unwrap().starts_with("Unknown provider: aProvider <- a"));
    assert_ne!(before[0]["fingerprint"], before[1]["fingerprint"]);
    workspace.write("app.js", format!("\n\n{script}"));
    let after = workspace.run(&["check", "--format", "gitlab"]).json();
    assert_eq!([0, 1].map(|index| &after[index]["fingerprint"]), [0, 1].map(|index| &before[index]["fingerprint"]));
}

#[test]
fn undecided_injections_are_listed_with_their_reason() {
    let workspace = Workspace::app(&[(
        "app.js",
        "angular.module('app', ['acme.widgets'])\n.run(['widget', function (widget) {}]);",
    )]);
    assert!(workspace.run(&["check"]).stdout.contains("1 undecided (`--undecided` lists them)"));
    assert!(workspace.run(&["check", "--undecided"]).stdout.contains("undecided: app.js:2:8: `widget`: "));
    let entry = &workspace.run(&["check", "--undecided", "--format", "json"]).json()["undecided"][0];
    assert_eq!((&entry["file"], &entry["line"], &entry["name"]), (&json!("app.js"), &json!(2), &json!("widget")));
    assert!(entry["reason"].as_str().unwrap().contains("acme.widgets"), "{entry}");
}

#[test]
fn warnings_fail_only_when_denied() {
    let workspace = Workspace::app(&[("app.js", "angular.module('app', []).run(function ($q) {});")]);
    assert_eq!(
        [&["check"][..], &["check", "--deny-warnings"]].map(|arguments| workspace.run(arguments).status),
        [0, 1]
    );
}

#[test]
fn finding_no_angularjs_is_said_plainly() {
    let workspace = Workspace::new(&[("server.js", "db.config(function (x) {});"), ("index.html", "<p>Hello")]);
    let output = workspace.run(&["check"]);
    assert!(output.stdout.starts_with("warning: no AngularJS code found in "), "{output:?}");
    assert!(!output.stdout.contains("No errors"));
    assert!(workspace.run(&["check", "--format", "gitlab"]).stderr.contains("no AngularJS code"));
    assert_eq!((output.status, workspace.run(&["check", "--deny-warnings"]).status), (0, 1));
}

#[test]
fn what_cannot_be_done_has_status_2_and_names_the_cause() {
    for (arguments, cause) in [
        (&["check", "nowhere"][..], "no such file or folder: nowhere"),
        (&["check", "--format", "xml"], "possible values"),
        (&["check", "--annotate-all"], "--fix"),
        (&["check", "--diff", "--format", "json"], "prints a patch"),
        (&["explain", "unknown-providers"], "did you mean `unknown-provider`?"),
        (&["why", ""], "single quotes"),
        (&["why", "cart", "--app", "apq"], "did you mean `app`?"),
        (&["graph", "--from", "biling"], "did you mean `billing`?"),
    ] {
        let output = shop().run(arguments);
        assert_eq!((output.status, output.stdout.as_str()), (2, ""), "{arguments:?}");
        assert!(output.stderr.contains(cause), "{output:?}");
    }
}

fn many_findings() -> Workspace {
    let runs: String = (0..500).map(|n| format!("app.run(['a{n}', function (a{n}) {{}}]);\n")).collect();
    Workspace::app(&[
        ("app.js", &format!("var app = angular.module('app', []);\n{runs}")),
        ("b.js", &runs),
        ("c.js", &runs),
    ])
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let workspace = many_findings();
    let mut command = command(workspace.root());
    let mut child = command.arg("check").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), vec![]));
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let workspace = many_findings();
    for arguments in [&["check", "--format", "json"][..], &["check"], &["graph", "--kind", "services"]] {
        let run = |threads| Output::of(command(workspace.root()).args(arguments).env("RAYON_NUM_THREADS", threads));
        assert!(run("1").stdout == run("5").stdout, "{arguments:?}");
    }
}

#[test]
fn a_finding_on_a_giant_line_has_its_position_and_no_excerpt() {
    let before = format!("var logo = '{}'; angular.module('app', []).run(['", "é".repeat(1500));
    let padding = "var a = 1;\n".repeat(300);
    let output =
        Workspace::app(&[("app.js", &format!("{before}gone', function (gone) {{}}]);\n{padding}"))]).run(&["check"]);
    assert!(output.stdout.contains(&format!("--> app.js:1:{}\n", before.chars().count() + 1)), "{output:?}");
    assert!(!output.stdout.contains('é'));
}

#[test]
fn rules_are_listed_and_explained() {
    let workspace = Workspace::new(&[]);
    let list = workspace.run(&["explain"]).stdout;
    assert!(list.starts_with("unknown-provider "));
    for rule in list.lines().filter_map(|line| line.split(' ').next()) {
        let page = workspace.run(&["explain", rule]).stdout;
        assert!(page.starts_with(&format!("# {rule}\n")) && page.contains("## Example"), "{page}");
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(Workspace::new(&[]).run(&["completions", shell]).stdout.contains("write-baseline"), "{shell}");
    }
}

#[test]
fn a_syntax_error_is_placed_after_the_sound_statements() {
    let text = "angular.module('app', []);\nvar a = 1;\nfunction broken( {\nif (a) {\n";
    let report = Workspace::app(&[("app.js", text)]).run(&["check", "--format", "json"]).json();
    assert_eq!(report["notices"][0]["line"], 3);
}

#[test]
fn paths_start_at_a_repository_that_is_checked_out_into_a_subfolder() {
    let script = "angular.module('app', []).run(['gone', function (gone) {}]);";
    let files = [("main/.git/HEAD", ""), ("main/web/.git", "gitdir: ../.git/modules/web"), ("main/web/app.js", script)];
    let workspace = Workspace::new(&files);
    workspace.write("main/web/index.html", crate::support::page(&["app.js"]));
    let run = |format| {
        let mut command = command(workspace.root());
        Output::of(command.args(["check", "--format", format, "main/web"]).env("GITHUB_WORKSPACE", workspace.root()))
    };
    assert!(run("github").stdout.starts_with("::error file=web/app.js,"));
    let result = &run("sarif").json()["runs"][0]["results"][0];
    assert_eq!(result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "web/app.js");
}

/// Wine would take long over so many.
#[cfg(unix)]
#[test]
fn sarif_keeps_the_gravest_results_that_code_scanning_takes() {
    let warned = "angular.module('app').run(function ($q) {});\n".repeat(1_000);
    let names: Vec<_> = (0..25).map(|number| format!("warned{number}.js")).collect();
    let mut files = vec![("app.js", "angular.module('app', []);")];
    files.extend(names.iter().map(|name| (name.as_str(), warned.as_str())));
    files.push(("z.js", "angular.module('app').run(['gone', function (gone) {}]);"));
    let output = Workspace::app(&files).run(&["check", "--format", "sarif"]);
    let run = &output.json()["runs"][0];
    let results = run["results"].as_array().unwrap();
    assert_eq!((results.len(), &results[24_999]["level"]), (25_000, &json!("error")));
    let note = "code scanning takes at most 25000 results, so the SARIF leaves out the mildest 1 of 25001";
    assert_eq!(run["invocations"][0]["toolExecutionNotifications"][0]["message"]["text"], note);
    assert!(output.stderr.contains(note), "{}", output.stderr);
}

#[test]
fn many_warnings_of_one_rule_do_not_bury_an_error() {
    let blocks = "\n  .run(function ($log) {})".repeat(8);
    let workspace =
        Workspace::app(&[("app.js", &format!("angular.module('app', []){blocks}\n  .run(['gone', angular.noop]);"))]);
    let shown = |output: &Output| output.stdout.matches("warning[implicit-annotation]").count();
    let output = workspace.run(&["check"]);
    assert_eq!(shown(&output), 5);
    assert!(output.stdout.contains("error[unknown-provider]"));
    assert!(output.stdout.contains("only 5 of 8 findings of `implicit-annotation`"), "{}", output.stdout);
    assert!(output.stdout.contains("`--fix` can mend 8"));
    assert_eq!(shown(&workspace.run(&["check", "--show-all"])), 8);
    assert_eq!(workspace.findings().iter().filter(|it| it.contains("implicit-annotation")).count(), 8);
}
