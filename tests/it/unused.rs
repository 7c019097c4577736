//! `unused`. That an app still works without what it lists is shown in `tests/node/unused.test.ts`.

use serde_json::Value;

use crate::client::{Client, items, line};
use crate::support::{Workspace, page};

/// Each entry of one of the three lists, as `kind name`.
fn listed(workspace: &Workspace, list: &str) -> Vec<String> {
    let brief = |it: &Value| format!("{} {}", it["kind"].as_str().unwrap(), it["name"].as_str().unwrap());
    items(&workspace.run(&["unused", "--format", "json"]).json()[list]).iter().map(brief).collect()
}

fn app(code: &str) -> Workspace {
    Workspace::app(&[("app.js", &format!("angular.module('app', []){code};"))])
}

const SHOP: &str = "angular.module('app', [])
.factory('live', function () { return {}; }).run(['live', function (live) { live.go(); }])
.factory('ping', ['pong', function (pong) { return pong; }])
.factory('pong', ['$injector', function ($injector) { return { call: () => $injector.get('ping') }; }])
.directive('oldCard', function () { return { templateUrl: 'old-card.html', controller: 'OldCard' }; })
.controller('OldCard', function () {})
.filter('shout', function () { return String; })
.value('tested', 1);";
const SPEC: &str = "beforeEach(module('app')); it('a', inject(function (tested) { expect(tested).toBe(1); }));";

fn shop() -> Workspace {
    Workspace::app(&[("app.js", SHOP), ("old-card.html", "<p ng-if=\"a\">{{ a | shout }}</p>"), ("app.spec.js", SPEC)])
}

#[test]
fn what_only_dead_code_uses_is_dead_and_what_specs_use_stands_apart() {
    let dead = ["factory ping", "factory pong", "directive oldCard", "controller OldCard", "filter shout"];
    assert_eq!(listed(&shop(), "unused"), [&dead[..], &["file old-card.html"]].concat());
    assert_eq!(listed(&shop(), "only_specs"), ["value tested"]);
}

#[test]
fn the_report_gives_places_and_lines_and_changes_nothing() {
    let workspace = shop();
    let output = workspace.run(&["unused"]);
    assert_eq!(output.status, 0);
    assert!(output.stdout.starts_with("Unused\n  app.js:3: factory `ping`, 1 line\n"), "{}", output.stdout);
    assert!(output.stdout.ends_with("Unused: 6 entries, 6 lines.\nUsed only by specs: 1 entry, 1 line.\n"));
    assert_eq!(workspace.read("app.js"), SHOP);
    let one_file = workspace.run(&["unused", "old-card.html"]).stdout;
    assert!(one_file.ends_with("Unused: 1 entry, 1 line.\n"), "{one_file}");
}

#[test]
fn the_editor_fades_the_registrations_that_are_listed() {
    let workspace = shop();
    let mut client = Client::start(&workspace);
    client.open("app.js");
    let faded = |client: &Client| -> Vec<u64> {
        let all = client.diagnostics.get("app.js").into_iter().flatten();
        all.filter(|it| it["code"] == "unused-registration" && it["tags"][0] == 1)
            .map(|it| line(&it["range"]))
            .collect()
    };
    client.wait_until(|client| !faded(client).is_empty());
    let report = workspace.run(&["unused", "--format", "json"]).json();
    let in_script = items(&report["unused"]).iter().filter(|it| it["file"] == "app.js");
    assert_eq!(faded(&client), in_script.map(|it| it["line"].as_u64().unwrap()).collect::<Vec<_>>());
}

#[test]
fn what_a_computed_name_or_a_string_may_reach_is_undecided() {
    let workspace = app(".value('cardApi', 1).value('till', 2).value('spare', 3)
.run(function ($injector) { $injector.get(window.kind + 'Api'); window.load('till'); })");
    assert_eq!(listed(&workspace, "undecided"), ["value cardApi", "value till"]);
    assert_eq!(listed(&workspace, "unused"), ["value spare"]);
    let reasons = workspace.run(&["unused", "--undecided"]).stdout;
    assert!(reasons.contains("app.js:2 computes a name") && reasons.contains("app.js:2 spells its name"), "{reasons}");
}

#[test]
fn a_script_that_is_not_on_disk_may_use_anything() {
    let workspace = app(".value('spare', 1)");
    workspace.write("index.html", page(&["app.js", "/api/plugins.js"]));
    assert_eq!(listed(&workspace, "unused"), [""; 0]);
    assert_eq!(listed(&workspace, "undecided"), ["value spare"]);
}

#[test]
fn without_an_app_nothing_is_unused() {
    let workspace = Workspace::new(&[("kit.js", "angular.module('kit', []).value('spare', 1);")]);
    assert_eq!(listed(&workspace, "unused"), [""; 0]);
    assert!(workspace.run(&["unused"]).stderr.contains("no page or configuration starts an app"));
}

#[test]
fn a_comment_keeps_a_name_and_all_that_it_needs() {
    let workspace = app(".value('rate', 1)
// angularjs-analyzer-disable-next-line unused-registration
.factory('forPlugins', ['rate', function (rate) { return rate; }])");
    assert_eq!(listed(&workspace, "unused"), [""; 0]);
}

#[test]
fn modules_files_and_libraries_go_whole() {
    let scripts = ["node_modules/angular-cookies/angular-cookies.js", "old.js", "app.js"];
    let workspace = Workspace::new(&[
        ("index.html", &page(&scripts)),
        ("app.js", "angular.module('app', ['old', 'ngCookies']);"),
        ("old.js", "angular.module('old', []).value('spare', 1);"),
    ]);
    assert_eq!(listed(&workspace, "unused"), ["library ngCookies", "module old", "value spare"]);
    let report = workspace.run(&["unused"]).stdout;

    assert!(report.contains("module `old`, 1 line; named at app.js:1"), "{report}");

    workspace.write("app.js", "angular.module('app', []);");
    assert_eq!(listed(&workspace, "unused"), ["file old.js", "module old", "value spare"]);
    let report = workspace.run(&["unused"]).stdout;
    assert!(report.contains("the whole file, 1 line; named at index.html:6"), "{report}");
}

#[test]
fn a_script_that_the_app_loads_by_its_path_stays() {
    let workspace = app(".run(function () { window.loader.load({ files: ['lazy/board.js'] }); })");
    workspace.write("lazy/board.js", "angular.module('app').controller('Board', function () {});");
    assert_eq!(listed(&workspace, "unused"), ["controller Board"]);
}

#[test]
fn an_app_that_waits_for_plugins_may_lend_them_anything() {
    let workspace =
        app(".value('spare', 1);\nloadPlugins().then(function (names) { angular.resumeBootstrap(names); })");
    assert_eq!(listed(&workspace, "undecided"), ["value spare"]);
}

#[test]
fn a_tag_that_is_joined_from_parts_may_be_a_directive() {
    let workspace = app(".directive('deskBell', f).directive('tileMap', f).directive('spare', f)
.run(function ($compile) { $compile('<desk-' + 'bell/>'); $compile('<tile-' + window.kind + '/>'); })");
    assert_eq!(listed(&workspace, "unused"), ["directive spare"]);
}

#[test]
fn a_template_that_may_be_served_under_another_name_is_undecided() {
    let code = "angular.module('app', []).filter('shout', function () { return String; })
        .run(['$templateRequest', function (request) { request('/shop/cart.htm'); }]);";
    let markup = "<p ng-if=\"a\">{{ a | shout }}</p>";
    let workspace = Workspace::app(&[("app.js", code), ("views/cart.tpl.htm", markup), ("views/old.tpl.htm", markup)]);
    assert_eq!(listed(&workspace, "unused"), ["file views/old.tpl.htm"]);
}

const MARKUP: &str = "<p ng-if=\"a\" desk-bell></p>";
const BELL: &str = ".directive('deskBell', function () { return {}; })";

#[test]
fn a_library_may_build_the_urls_of_the_apps_templates() {
    let workspace =
        app(".component('desk', { template: '<p></p>', controller: function () { show(viewUrl(window.id)); } })
        .run(function ($compile) { $compile('<desk></desk>'); })");
    workspace.write("index.html", page(&["vendor/urls.js", "app.js"]));
    workspace.write("vendor/urls.js", "function viewUrl(id) { return 'parts/' + skin() + '/' + id + '.html'; }");
    workspace.write("parts/dark/login.html", MARKUP);
    workspace.write("old/login.html", MARKUP);
    assert_eq!(listed(&workspace, "unused"), ["file old/login.html"]);
}

#[test]
fn a_script_that_fits_a_url_pattern_is_undecided() {
    let locale = "angular.module('ngLocale', [], ['$provide', function (p) { p.value('$locale', {}); }]);";
    for url in ["'i18n/locale_{{id}}.js'", "'i18n/locale_' + window.id + '.js?v=2'", "'i18n/locale_de.js'"] {
        let workspace = app(&format!(".run(function () {{ window.load({url}); }})"));
        workspace.write("i18n/locale_de.js", locale);
        workspace.write("old.js", "angular.module('old', []);");
        assert_eq!(listed(&workspace, "unused"), ["file old.js", "module old"], "{url}");
    }
}

#[test]
fn a_template_that_a_server_renders_by_name_stays_with_all_that_it_uses() {
    let workspace = app(BELL);
    workspace.write("app/views/desk.scala.html", MARKUP);
    assert_eq!(listed(&workspace, "unused"), [""; 0]);

    let workspace = app(BELL);
    workspace.write("views/desk.html", MARKUP);
    assert_eq!(listed(&workspace, "unused"), ["directive deskBell", "file views/desk.html"]);
    workspace.write("serve.js", "express().get('/', (request, response) => response.render('desk'));");
    assert_eq!(listed(&workspace, "unused"), [""; 0]);
}

#[test]
fn a_url_that_cannot_be_worked_out_may_be_any_template() {
    let workspace =
        app(&format!("{BELL}.component('shell', {{ templateUrl: function () {{ return window.layout; }} }})"));
    workspace.write("index.html", page(&["app.js"]) + "<shell></shell>");
    workspace.write("layouts/wide.html", MARKUP);
    assert_eq!(listed(&workspace, "undecided"), ["directive deskBell", "file layouts/wide.html"]);
}

#[test]
fn an_include_of_a_variable_may_be_a_template_whose_folder_or_name_is_spelled() {
    let workspace = app(&format!("{BELL}.run(function ($rootScope) {{ $rootScope.url = join('layouts/', 'menu'); }})"));
    for path in ["layouts/wide.html", "parts/menu.html", "parts/old.html"] {
        workspace.write(path, MARKUP);
    }
    assert_eq!(listed(&workspace, "undecided"), [""; 0]);
    workspace.write("index.html", page(&["app.js"]) + "<p ng-include=\"url\"></p>");
    assert_eq!(listed(&workspace, "unused"), ["file parts/old.html"]);
    assert!(workspace.run(&["unused", "--undecided"]).stdout.contains("app.js:1 spells a part of its path"));
}

#[test]
fn the_settings_that_generate_constants_are_not_dead_code() {
    let workspace = Workspace::new(&[
        ("index.html", &crate::support::page(&["out/keys.js", "app.js"])),
        ("app.js", "angular.module('app', ['keys']).run(['mapKey', angular.noop]);"),
        ("keys.json", r#"{ "mapKey": "a", "spare": "b" }"#),
        (
            "gulpfile.js",
            "gulp.src('keys.json').pipe(require('gulp-ng-config')('keys', { constants: { built: 1 } })).pipe(gulp.dest('out'));",
        ),
    ]);
    assert_eq!(workspace.check().summary.resolved, 1);
    let listed = workspace.run(&["unused"]).stdout;
    assert!(!listed.contains("gulpfile.js") && !listed.contains("keys.json"), "{listed}");
}
