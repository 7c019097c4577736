//! A check that could not have failed says so.

use serde_json::json;

use crate::support::{Workspace, page};

fn half_read() -> Workspace {
    Workspace::new(&[
        ("index.html", &page(&["/made/by/server.js", "app.js"])),
        ("app.js", "angular.module('app', ['sundial']).component('bed', { controller: 'Dial' });"),
        ("pots.coffee", "angular.module('app').value 'pots', []"),
    ])
}

#[test]
fn every_cause_is_given_at_once_with_its_cure() {
    let report = half_read().run(&["check", "--format", "json"]).json();
    let [spot] = &report["blind_spots"].as_array().unwrap()[..] else { panic!("{report}") };
    let causes = spot["causes"].as_array().unwrap();
    let messages: Vec<_> = causes.iter().map(|cause| cause["message"].as_str().unwrap()).collect();
    assert_eq!(spot["app"], "app");
    assert_eq!(
        messages,
        [
            "module `sundial` could not be read",
            "the script `/made/by/server.js` is not on disk",
            "`pots.coffee` is CoffeeScript, which is not read"
        ]
    );
    assert!(causes.iter().all(|cause| cause["cure"].as_str().unwrap().contains("init")));
}

#[test]
fn the_summary_and_sarif_tell_them_and_only_the_flag_fails() {
    let workspace = half_read();
    for format in ["human", "sarif"] {
        let output = workspace.run(&["check", "--format", format]);
        assert!(output.status == 0 && output.stdout.contains("a missing name may go unreported"), "{output:?}");
    }
    assert_eq!(workspace.run(&["check", "--deny-blind-spots"]).status, 1);
}

#[test]
fn an_app_that_is_read_whole_has_none() {
    let workspace = Workspace::app(&[("app.js", "angular.module('app', []);")]);
    let output = workspace.run(&["check", "--deny-blind-spots", "--format", "json"]);
    assert_eq!((output.status, &output.json()["blind_spots"]), (0, &json!([])));
}

#[test]
fn an_undecided_controller_is_listed_with_its_doubt() {
    let output = half_read().run(&["check", "--undecided"]).stdout;
    assert!(
        output.contains("`Dial`: module `sundial` could not be read") && output.contains("1 undecided"),
        "{output}"
    );
}

#[test]
fn a_recorded_app_that_is_no_longer_found_is_one() {
    let workspace = Workspace::app(&[("app.js", "angular.module('app', []);")]);
    assert_eq!(workspace.run(&["init"]).status, 0);
    workspace.write("index.html", "<html ng-app='other'><script src='other.js'></script></html>");
    workspace.write("other.js", "angular.module('other', []);");
    let output = workspace.run(&["check", "--deny-blind-spots"]);
    assert!(output.status == 1 && output.stdout.contains("no longer seen to start it"), "{output:?}");
}

#[test]
fn the_summary_counts_what_was_understood_and_coverage_lists_the_rest() {
    let code = "angular.module('app', ['sundial'])
        .component('plain', { templateUrl: 'plain.html' })
        .component('borrowed', { templateUrl: 'borrowed.html', controller: 'SundialCtrl' })
        .directive('made', window.makeDirective());";
    let workspace = Workspace::app(&[
        ("app.js", code),
        ("plain.html", "<p ng-if=\"$ctrl\"></p>"),
        ("borrowed.html", "<p ng-include=\"'inner.html'\"></p>"),
        ("inner.html", "<p></p>"),
        ("loose.html", "<p ng-if=\"a\"></p>"),
        ("mail.html", "<p>No template of ours</p>"),
        ("old.coffee", "x = 1"),
    ]);
    let line = "Read the scope of 2 of 5 templates and the definition of 2 of 3 directives. Skipped 1 file in other \
                languages (`--coverage` lists what is left).";
    let output = workspace.run(&["check"]);
    assert!(output.stdout.contains(line), "{output:?}");

    let report = workspace.run(&["check", "--coverage", "--format", "json"]).json();
    let brief = |it: &serde_json::Value| ["file", "kind", "reason"].map(|key| it[key].as_str().unwrap()).join(": ");
    let expected = [
        "app.js: directive: `made` has a definition that could not be followed",
        "borrowed.html: template: the code of its controller `SundialCtrl` was not found",
        "inner.html: template: `borrowed.html` includes it, whose scope is not known",
        "loose.html: template: no page, route, directive or include is seen to show it",
        "old.coffee: file: CoffeeScript is not read",
    ];
    assert_eq!(report["coverage"].as_array().unwrap().iter().map(brief).collect::<Vec<_>>(), expected);
    let of_one = workspace.run(&["check", "plain.html", "--format", "json"]).json();
    assert_eq!([&of_one["summary"]["templates"], &of_one["summary"]["templates_with_scope"]], [1, 1]);
}

#[test]
fn undecided_names_count_in_a_page_that_is_not_seen_to_start_an_app() {
    let workspace = Workspace::app(&[
        ("app.js", "angular.module('app', ['sundial']);"),
        ("views/report.html", "<script src=\"/chart.js\"></script><p ng-controller=\"Hours\">{{ 1 | roman }}</p>"),
    ]);
    let report = workspace.run(&["check", "--undecided", "--format", "json"]).json();
    let names: Vec<_> = report["undecided"].as_array().unwrap().iter().map(|it| &it["name"]).collect();
    assert_eq!(names, ["Hours", "roman"]);
    assert_eq!(report["summary"]["undecided"], 2);
}
