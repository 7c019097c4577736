//! `init` records what comes from outside, so that any other name is an error.

use crate::support::{Workspace, page};

const CONFIG: &str = "angularjs-analyzer.toml";
const APP: &str = "angular.module('app', ['sundial']).value('seedStore', {})
  .run(['clock', function (clock) { Almanac.open(); }])
  .component('bed', { controller: 'Dial', template: '<p>{{ 1 | sunrise }}</p>' });
";

fn open_app() -> Workspace {
    Workspace::new(&[("index.html", &page(&["/made/by/server.js", "app.js"])), ("app.js", APP)])
}

fn initialised() -> Workspace {
    let workspace = open_app();
    assert_eq!(workspace.run(&["init"]).status, 0);
    workspace
}

#[test]
fn it_records_the_app_and_each_kind_of_name_with_a_reason() {
    let text = initialised().read(CONFIG);
    let config: toml::Value = toml::from_str(&text).unwrap();
    let list =
        |key| config["external"][key].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect::<Vec<_>>();
    assert_eq!(config["apps"][0]["module"].as_str(), Some("app"));
    assert_eq!((list("modules"), list("globals")), (vec!["sundial"], vec!["Almanac"]));
    assert_eq!(list("names"), ["Dial", "clock", "sunrise"]);
    assert!(
        text.lines().filter(|line| line.starts_with("  \"")).all(|line| line.contains("# ") && line.contains("app.js"))
    );
}

#[test]
fn afterwards_the_app_is_clean_and_any_other_name_is_an_error() {
    let added = format!("{APP}angular.module('app').run(['weather', function (weather) {{}}]);\n");
    let open = open_app();
    open.write("app.js", &added);
    assert_eq!(open.run(&["check"]).status, 0);

    let closed = initialised();
    assert_eq!((closed.findings(), closed.run(&["check", "--deny-blind-spots"]).status), (vec![], 0));
    closed.write("app.js", &added);
    let report = closed.check();
    assert_eq!(report.errors(), ["app.js:4 unknown-provider weather"]);
    assert!(report.diagnostics[0].help.concat().contains("external.names"));
}

#[test]
fn a_second_run_changes_nothing() {
    let workspace = initialised();
    let before = workspace.read(CONFIG);
    assert!(workspace.run(&["init"]).stdout.contains("is up to date"));
    assert_eq!(workspace.read(CONFIG), before);
}

#[test]
fn an_existing_file_keeps_its_text() {
    let (workspace, mine) = (open_app(), "# Ours.\n[rules]\nunused-injection = 'off' # too many\n");
    workspace.write(CONFIG, mine);
    assert_eq!(workspace.run(&["init"]).status, 0);
    assert!(workspace.read(CONFIG).starts_with(mine));
}

#[test]
fn a_near_miss_is_reported_and_not_accepted() {
    let workspace = open_app();
    workspace.write("app.js", format!("{APP}angular.module('app').run(['SeedStore', function (store) {{}}]);\n"));
    let output = workspace.run(&["init"]);
    assert!(
        output.stdout.contains("`SeedStore` is not declared") && output.stdout.contains("`seedStore`"),
        "{output:?}"
    );
    assert_eq!(workspace.check().errors(), ["app.js:4 unknown-provider SeedStore"]);
}

#[test]
fn a_state_from_an_unread_module_is_recorded_and_a_misspelled_one_is_not() {
    let workspace = open_app();
    workspace.write(
        "index.html",
        page(&["node_modules/angular-ui-router/release/angular-ui-router.js", "/made/by/server.js", "app.js"]),
    );
    workspace.write(
        "app.js",
        "angular.module('app', ['ui.router', 'sundial'])
  .config(['$stateProvider', function (states) { states.state('greenhouse', {}); }])
  .run(['$state', function ($state) { $state.go('almanac'); $state.go('greenhuose'); }]);",
    );
    assert_eq!(workspace.run(&["init"]).status, 0);
    assert_eq!(workspace.findings(), ["app.js:3 unknown-state greenhuose"]);
}

#[test]
fn a_folder_without_angularjs_is_refused() {
    let workspace = Workspace::new(&[("server.js", "console.log(1);")]);
    assert_eq!((workspace.run(&["init"]).status, workspace.path(CONFIG).exists()), (2, false));
}

#[test]
fn names_with_no_sign_of_an_outside_source_are_set_apart() {
    let app = "angular.module('app', ['sundial']).run(['sundialClock', 'moment', 'almanac', function (a, b, c) {}]);";
    let workspace = Workspace::new(&[("index.html", &page(&["node_modules/sundial/a.js", "app.js"])), ("app.js", app)]);
    assert!(workspace.run(&["init"]).stdout.contains("may be old bugs, and are set apart: `almanac`."));
    let text = workspace.read(CONFIG);
    let (likely, suspect) = text.split_once("# These may be old bugs").unwrap();
    assert!(likely.contains("\"sundialClock\"") && likely.contains("\"moment\"") && suspect.contains("\"almanac\""));
}

#[test]
fn a_star_is_no_wildcard_and_a_table_holds_no_names() {
    let app = "angular.module('app', ['sundial']).run(['*', function (star) {}]);\nwindow.formats = [['%B', function (day) {}]];";
    let workspace = Workspace::new(&[("index.html", &page(&["node_modules/sundial/a.js", "app.js"])), ("app.js", app)]);
    workspace.run(&["init"]);
    assert!(!workspace.read(CONFIG).contains("%B"));
    assert_eq!(workspace.run(&["check"]).status, 0);
    workspace.write("app.js", format!("{app}\nangular.module('app').run(['weather', function (weather) {{}}]);"));
    assert_eq!(workspace.run(&["check"]).status, 1);
}

#[test]
fn a_computed_root_is_not_recorded_and_init_is_not_advised_again() {
    let app = "angular.module(window.root, [window.part]).run(['clock', function (clock) {}]);";
    let workspace =
        Workspace::new(&[("index.html", "<html ng-app='[root]'><script src='app.js'></script>"), ("app.js", app)]);
    assert!(!workspace.run(&["check"]).stdout.contains('\u{1}'));
    workspace.run(&["init"]);
    assert!(!workspace.read(CONFIG).contains("[[apps]]"));
    workspace.write("more.js", "angular.module('more', []); angular.bootstrap(document, ['more', 'mroe']);");
    assert!(!workspace.run(&["check"]).stdout.contains("analyzer init"));
}
