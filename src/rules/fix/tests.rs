//! The fixes that only editors offer. `check --fix` is tested through the binary.

use super::*;
use crate::rules::{Audience, check};
use crate::sources::Change;
use crate::workspace::apply_replacements;

fn analyse(code: &str) -> Analysis {
    let root = std::env::temp_dir().join("no-such-workspace");
    let page =
        "<html ng-app='app'><script src='node_modules/angular/angular.js'></script><script src='app.js'></script>";
    let files =
        [("index.html", page), ("app.js", code)].map(|(name, text)| Change::Buffer(root.join(name), text.into()));
    Analysis::new(Sources::empty(root, Default::default()).with_changes(files.into()))
}

fn apply(code: &str, edits: &[Edit]) -> String {
    apply_replacements(code, &edits.iter().map(|edit| (edit.place.span, edit.text.as_str())).collect::<Vec<_>>())
}

/// `before` and `after` follow the definition of the module `app`.
#[track_caller]
fn offers(title: &str, before: &str, after: &str) {
    let [before, after] = [before, after].map(|code| format!("var app = angular.module('app', []);\n{code}"));
    assert_eq!(fixed(title, &before), after);
}

#[track_caller]
fn fixed(title: &str, code: &str) -> String {
    let analysis = analyse(code);
    let all: Vec<_> = check(&analysis, Audience::Editor).iter().flat_map(|finding| fixes(&analysis, finding)).collect();
    let fix = all.iter().find(|fix| fix.title.starts_with(title)).unwrap_or_else(|| panic!("{all:#?}"));
    assert!(!fix.is_safe);
    apply(code, &fix.edits)
}

#[test]
fn a_respelled_name_takes_its_parameter_along() {
    let title = "Change to `$timeout`";
    offers(title, "app.run(['$timeuot', function (t) {}]);", "app.run(['$timeout', function (t) {}]);");
    offers(
        title,
        "app.run(['$timeuot', function ($timeuot) { $timeuot({ $timeuot }); }]);",
        "app.run(['$timeout', function ($timeout) { $timeout({ $timeuot: $timeout }); }]);",
    );
    offers(
        title,
        "app.run(function (_$timeuot_) { _$timeuot_(); });",
        "app.run(function (_$timeout_) { _$timeout_(); });",
    );
    offers(
        title,
        "app.run(['$timeuot', function ($timeuot) { var $timeout = $timeuot; }]);",
        "app.run(['$timeout', function ($timeuot) { var $timeout = $timeuot; }]);",
    );
}

#[test]
fn a_module_is_added_to_the_requires_list() {
    let code =
        "angular.module(\"far\", []).value(\"a\", 1);\nangular.module(\"app\", [\n  \"ng\"\n]).run([\"a\", () => 1]);";
    assert_eq!(fixed("Add `far`", code), code.replace("\"ng\"", "\"ng\",\n  \"far\""));
}

#[test]
fn a_redefinition_becomes_a_getter() {
    offers("Fetch the module", "angular.module('app', []).value('a', 1);", "angular.module('app').value('a', 1);");
}

#[test]
fn an_annotation_is_rewritten_after_the_parameters() {
    for (before, after) in
        [("'$log', '$q'", "'$q', '$log'"), ("'$q', '$http', '$log'", "'$q', '$log'"), ("'$log'", "'$q', '$log'")]
    {
        let [before, after] = [before, after].map(|names| format!("app.run([{names}, function ($q, $log) {{}}]);"));
        offers("Make the annotation match", &before, &after);
    }
}

#[test]
fn an_unused_injection_leaves_both_lists() {
    for (before, after) in [
        ("['$q', '$log', function ($q, $log) { $log.log(); }]", "['$log', function ($log) { $log.log(); }]"),
        ("['$log', '$q', function ($log, $q) { $log.log(); }]", "['$log', function ($log) { $log.log(); }]"),
        ("function (\n  $log,\n  $q,\n) { $log.log(); }", "function (\n  $log,\n) { $log.log(); }"),
        ("function ($log, // logs\n$q) { $log.log(); }", "function ($log // logs\n) { $log.log(); }"),
        ("$q => 1", "() => 1"),
    ] {
        offers("Remove `$q`", &format!("app.service('a', {before});"), &format!("app.service('a', {after});"));
    }
}

#[test]
fn a_finding_is_silenced_and_a_stale_comment_deleted() {
    let comment = "  // angularjs-analyzer-disable-next-line unknown-provider\n";
    let fault = "  app.run(['gone', () => 1]);";
    offers("Silence `unknown-provider`", fault, &format!("{comment}{fault}"));
    offers("Delete the comment", &format!("{comment}  app.run();"), "  app.run();");
}

#[test]
fn an_injection_is_added_to_both_lists() {
    for (before, token, after) in [
        ("[function () {}]", "$q", Ok("['$q', function ($q) {}]")),
        ("['$log', $log => 1]", "shop.user-api", Ok("['$log', 'shop.user-api', ($log, userApi) => 1]")),
        ("['$log', '$http', function ($log) {}]", "$q", Ok("['$log', '$q', '$http', function ($log, $q) {}]")),
        ("function ($log) {}", "$q", Ok("function ($log, $q) {}")),
        ("function ($log) {}", "shop.cart", Err("cannot be a parameter's name")),
        ("['$log', function (...all) {}]", "$q", Err("rest parameter")),
    ] {
        let in_app = |injectable: &str| format!("angular.module('app', []).run({injectable});");
        let analysis = analyse(&in_app(before));
        let program = &analysis.model.apps[0].program;
        let id = program[program.module_by_name[&"app".into()]].run_blocks[0];
        match (add_injection(&analysis, program, id, token), after) {
            (Ok(edits), Ok(after)) => assert_eq!(apply(&in_app(before), &edits), in_app(after)),
            (Err(reason), Err(expected)) => assert!(reason.contains(expected), "{reason}"),
            (result, _) => panic!("{before}: {result:?}"),
        }
    }
}
