//! `check --base`, in real git repositories.

use std::path::Path;
use std::process::Command;

use crate::support::{Output, Workspace, command, page, run_in};

const APP: &str = "angular.module('app', ['sundial']).run(['cart', 'gnomon', function (cart, gnomon) {}]);\n";
const CART: &str = "angular.module('app').value('cart', {});\n";
const BROKEN: &str = "angular.module('app').config(['cart', function (cart) {}]);\n";

fn git(folder: &Path, arguments: &str) {
    let settings = ["-c", "user.name=t", "-c", "user.email=t@example.invalid", "-c", "commit.gpgsign=false"];
    let mut git = Command::new("git");
    git.current_dir(folder).env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE");
    let output = Output::of(git.args(settings).args(arguments.split(' ')));
    assert_eq!(output.status, 0, "{arguments}: {output:?}");
}

fn commit(workspace: &Workspace) {
    git(workspace.root(), "add -A");
    git(workspace.root(), "commit -q -m change");
}

fn committed(workspace: Workspace) -> Workspace {
    git(workspace.root(), "init -q -b main");
    commit(&workspace);
    workspace
}

/// An app in which a script that a server writes may supply any name.
fn shop(more: &[(&str, &str)]) -> Workspace {
    let workspace = Workspace::new(&[&[("app.js", APP), ("cart.js", CART), ("more.js", "")], more].concat());
    workspace.write("index.html", page(&["/served/plugins.js", "app.js", "cart.js", "more.js"]));
    committed(workspace)
}

fn since(folder: &Path, revision: &str) -> Output {
    run_in(folder, &["check", "--base", revision, "--format", "json"])
}

fn new_findings(workspace: &Workspace) -> Vec<String> {
    let report = since(workspace.root(), "HEAD").report();
    report.diagnostics.iter().map(|it| format!("{} {}", it.severity, it.brief())).collect()
}

#[test]
fn a_newly_undecided_name_is_an_error_and_an_old_one_may_be_used_again() {
    let workspace = shop(&[]);
    assert_eq!(new_findings(&workspace), [""; 0]);
    workspace.write("more.js", "angular.module('app').run(['gnomon',\n'lottery', function (a, b) {}]);");
    workspace.write("index.html", workspace.read("index.html") + "<p ng-controller=\"Porch\">{{ 1 | roman }}</p>");
    assert_eq!(workspace.run(&["check"]).status, 0);
    let expected = [
        "error index.html:11 unknown-controller Porch",
        "error index.html:11 unknown-filter roman",
        "error more.js:2 unknown-provider lottery",
    ];
    assert_eq!(new_findings(&workspace), expected);
    let output = workspace.run(&["check", "--base", "HEAD"]);
    assert_eq!(output.status, 1);
    assert!(output.stdout.contains("new since the base") && output.stdout.contains("`external.names`"), "{output:?}");

    workspace.write("angularjs-analyzer.toml", "external.names = ['lottery']\nrules.unknown-filter = 'off'");
    workspace.write(
        "index.html",
        "<!-- angularjs-analyzer-disable-file unknown-controller -->".to_owned() + &workspace.read("index.html"),
    );
    assert_eq!(since(workspace.root(), "HEAD").status, 0);
}

#[test]
fn a_name_that_has_gone_is_an_error_that_shows_its_old_registration() {
    let edits: [fn(&Workspace); 2] = [
        |it| it.write("cart.js", CART.replace("cart", "trolley")),
        |it| std::fs::remove_file(it.path("cart.js")).unwrap(),
    ];
    for edit in edits {
        let workspace = shop(&[]);
        edit(&workspace);
        assert_eq!(new_findings(&workspace), ["error app.js:1 unknown-provider cart"]);
        let text = workspace.run(&["check", "--base", "HEAD"]).stdout;
        assert!(text.contains("the base registered it at cart.js:1: `angular.module('app').value('cart'"), "{text}");
    }
}

#[test]
fn a_new_module_is_one_error_unless_a_new_dependency_may_supply_it() {
    let workspace = shop(&[("package.json", "{}")]);
    workspace.write("app.js", APP.replace("'sundial'", "'sundial', 'tides'").replace("gnomon", "ebb"));
    assert_eq!(new_findings(&workspace), ["error app.js:1 unknown-module tides"]);
    workspace.write("package.json", r#"{ "dependencies": { "ocean-kit": "1.0.0" } }"#);
    assert_eq!(
        new_findings(&workspace),
        ["warning app.js:1 unknown-module tides", "warning app.js:1 unknown-provider ebb"]
    );
}

#[test]
fn a_state_that_has_gone_is_an_error() {
    let routes = "angular.module('app').config(['$stateProvider', function (states) { states.state('till', {}); }])
        .run(['$state', function ($state) { $state.go('till'); $state.go('fromOutside'); }]);";
    let workspace = shop(&[("more.js", routes), ("app.js", "angular.module('app', ['ui.router', 'sundial']);")]);
    workspace.write("more.js", routes.replacen("till", "counter", 1));
    assert_eq!(new_findings(&workspace), ["error more.js:2 unknown-state till"]);
}

#[test]
fn old_findings_are_counted_and_stay_old_when_they_move() {
    let workspace = shop(&[("more.js", BROKEN)]);
    assert_eq!(workspace.run(&["check"]).status, 1);
    git(workspace.root(), "mv more.js moved.js");
    workspace.write("moved.js", format!("\n\n{BROKEN}"));
    workspace.write("index.html", workspace.read("index.html").replace("more.js", "moved.js"));
    let output = workspace.run(&["check", "--base", "HEAD", "--deny-warnings", "--deny-blind-spots"]);
    assert_eq!(output.status, 0, "{output:?}");
    assert!(output.stdout.contains("No errors or warnings, besides 2 that the base has too"), "{output:?}");

    workspace.write("moved.js", BROKEN.replace("config(", "config( ") + BROKEN);
    assert_eq!(new_findings(&workspace), ["error moved.js:1 unknown-provider cart"]);
    assert_eq!(since(workspace.root(), "HEAD").json()["summary"]["in_base"], 2);
}

#[test]
fn the_base_resolves_imports_with_its_own_files_and_settings() {
    let main = "import angular from 'angular'; import '@parts/cart'; import './generated/plugins';
        angular.module('app', ['parts']).run(['cart', function (cart) {}]); angular.bootstrap(document, ['app']);";
    let aliases = r#"{ "compilerOptions": { "baseUrl": ".", "paths": { "@parts/*": ["old/*"] } } }"#;
    let parts = "angular.module('parts', []).value('cart', 1).config(['cart', function (cart) {}]);";
    let workspace = committed(Workspace::new(&[("main.js", main), ("tsconfig.json", aliases), ("old/cart.js", parts)]));
    assert_eq!(workspace.check().errors(), ["old/cart.js:1 unknown-provider cart"]);
    git(workspace.root(), "mv old new");
    workspace.write("tsconfig.json", aliases.replace("old", "new"));
    assert_eq!(new_findings(&workspace), [""; 0]);
}

#[test]
fn it_compares_with_the_merge_base_and_changes_nothing() {
    let workspace = shop(&[]);
    git(workspace.root(), "branch feature");
    workspace.write("more.js", BROKEN);
    commit(&workspace);
    git(workspace.root(), "checkout -q feature");
    workspace.write("more.js", format!("// mine\n{BROKEN}"));
    commit(&workspace);
    workspace.write("cart.js", CART);
    let index = || std::fs::read(workspace.path(".git/index")).unwrap();
    let before = index();
    assert_eq!(since(workspace.root(), "main").report().errors(), ["more.js:2 unknown-provider cart"]);
    assert_eq!(index(), before);
}

#[test]
fn ignored_files_are_the_same_on_both_sides() {
    let library = "angular.module('sundial', []).value('shadow', 1);";
    let workspace =
        Workspace::new(&[(".gitignore", "node_modules"), ("node_modules/sundial/s.js", library), ("app.js", APP)]);
    workspace.write("index.html", page(&["node_modules/sundial/s.js", "app.js"]));
    let workspace = committed(workspace);
    workspace.write("app.js", format!("\n{APP}"));
    assert_eq!(workspace.check().errors().len(), 2);
    assert_eq!(new_findings(&workspace), [""; 0]);
}

#[test]
fn it_works_in_a_subfolder_of_a_linked_work_tree_with_other_line_ends_and_from_a_hook() {
    let index = page(&["/served/plugins.js", "app.js", "cart.js"]);
    let files = [
        ("web/angularjs-analyzer.toml", ""),
        ("web/index.html", &index),
        ("web/app.js", APP),
        ("web/cart.js", &(CART.to_owned() + BROKEN)),
    ];
    let (workspace, elsewhere) = (committed(Workspace::new(&files)), Workspace::new(&[]));
    git(workspace.root(), "config core.autocrlf true");
    git(workspace.root(), &format!("worktree add -q {}", elsewhere.path("linked").display()));
    assert!(elsewhere.read("linked/web/app.js").ends_with("\r\n"));
    elsewhere.write("linked/web/app.js", APP.replace("gnomon", "lottery").replace('\n', "\r\n"));
    let mut hook = command(&elsewhere.path("linked"));
    hook.env("GIT_DIR", workspace.path(".git/worktrees/linked"))
        .args(["check", "web", "--base", "main", "--format", "json"]);
    assert_eq!(Output::of(&mut hook).report().errors(), ["web/app.js:1 unknown-provider lottery"]);
}

#[test]
fn a_base_that_cannot_be_read_gives_status_2_and_the_cure() {
    let fails_with = |folder: &Path, revision: &str, cure: &str| {
        let output = run_in(folder, &["check", &format!("--base={revision}")]);
        assert!(output.status == 2 && output.stderr.contains(cure), "{output:?}");
    };
    fails_with(Workspace::app(&[("app.js", APP)]).root(), "HEAD", "needs a git repository");
    let workspace = shop(&[(".gitignore", "scratch"), ("scratch/app.js", APP)]);
    fails_with(workspace.root(), "trunk", "no revision `trunk`; fetch it");
    fails_with(workspace.root(), "--all", "no revision `--all`");
    fails_with(&workspace.path("scratch"), "HEAD", "git ignores");

    git(workspace.root(), "branch feature");
    workspace.write("more.js", "// later");
    commit(&workspace);
    let clones = Workspace::new(&[]);
    git(
        clones.root(),
        &format!("clone -q --no-local --depth 1 --no-single-branch {} shallow", workspace.root().display()),
    );
    fails_with(&clones.path("shallow"), "HEAD~1", "git fetch --unshallow");
    fails_with(&clones.path("shallow"), "origin/feature", "too shallow");
}
