//! Finding the workspace from a path. A root that is too narrow misses the page, and with it the error.

use std::process::Command;

use crate::support::{Workspace, page, run_in};

const CART: &str = "angular.module('app').factory('cart', ['prices', 'tax', function (prices, tax) { return {}; }]);";
const APP: &str = "angular.module('app', []).value('prices', {}).run(['gone', function (gone) {}]);";

fn shop_in(folder: &str) -> Workspace {
    let workspace = Workspace::new(&[]);
    add_shop(&workspace, folder);
    workspace
}

fn add_shop(workspace: &Workspace, folder: &str) {
    workspace.write(&format!("{folder}/index.html"), page(&["app.js", "src/cart.js"]));
    workspace.write(&format!("{folder}/app.js"), APP);
    workspace.write(&format!("{folder}/src/cart.js"), CART);
}

fn findings(workspace: &Workspace, folder: &str, paths: &[&str]) -> Vec<String> {
    run_in(&workspace.path(folder), &[&["check", "--format", "json"], paths].concat()).report().brief()
}

/// Where `check` says that it looked in vain.
fn root_of(workspace: &Workspace, folder: &str, path: &str) -> String {
    let report = run_in(&workspace.path(folder), &["check", "--format", "json", path]).report();
    let root = report.notices.last().unwrap().message.strip_prefix("no AngularJS code found in ").unwrap();
    root.strip_prefix(workspace.root().to_str().unwrap()).unwrap().replace('\\', "/")
}

fn git(workspace: &Workspace, arguments: &[&str]) {
    assert!(Command::new("git").args(arguments).current_dir(workspace.root()).output().unwrap().status.success());
}

#[test]
fn paths_choose_what_is_reported_and_counted() {
    let workspace = shop_in(".");
    assert_eq!(findings(&workspace, ".", &["src/cart.js"]), ["src/cart.js:1 unknown-provider tax"]);
    assert_eq!(findings(&workspace, ".", &["src", "./src/cart.js"]), ["src/cart.js:1 unknown-provider tax"]);
    let summary = workspace.run(&["check", "--format", "json", "src"]).report().summary;
    assert_eq!((summary.files, summary.injections, summary.resolved, summary.unknown), (1, 2, 1, 1));
    assert_eq!(workspace.run(&["check", "index.html"]).status, 0);
}

#[test]
fn a_subfolder_sees_the_whole_app() {
    let workspace = shop_in(".");
    assert_eq!(findings(&workspace, "src", &[]), ["cart.js:1 unknown-provider tax"]);
    assert_eq!(findings(&workspace, "src", &["../app.js"]), ["../app.js:1 unknown-provider gone"]);
}

#[test]
fn paths_may_lie_outside_the_working_directory_and_in_several_workspaces() {
    let workspace = Workspace::new(&[("here/notes.txt", "")]);
    add_shop(&workspace, "a");
    add_shop(&workspace, "b");
    let expected = ["../a/src/cart.js:1 unknown-provider tax", "../b/app.js:1 unknown-provider gone"];
    assert_eq!(findings(&workspace, "here", &["../b/app.js", "../a/src"]), expected);
}

#[test]
fn with_git_the_root_is_the_repository_unless_that_is_unrelated() {
    let files =
        ["web/package.json", "web/src/a.js", "unpacked/package.json", "tmp/app/a.js", "own/angularjs-analyzer.toml"];
    let workspace = Workspace::new(&files.map(|path| (path, "")));
    workspace.write(".gitignore", "tmp/");
    git(&workspace, &["init"]);
    git(&workspace, &["add", "web", "own"]);
    workspace.write("new/a.js", "");
    for (folder, path, root) in [
        ("web/src", ".", ""),
        (".", "new", ""),
        (".", "own", "/own"),
        (".", "unpacked", "/unpacked"),
        (".", "tmp/app", "/tmp/app"),
        ("tmp/app", "a.js", "/tmp/app"),
    ] {
        assert_eq!(root_of(&workspace, folder, path), root, "{path} from {folder}");
    }
}

#[test]
fn without_a_repository_manifests_mark_the_root() {
    let workspace = Workspace::new(&[
        ("mono/package.json", r#"{ "workspaces": ["packages/*"] }"#),
        ("mono/packages/a/package.json", "{}"),
        ("site/pom.xml", ""),
        ("site/web/bower.json", "{}"),
        ("site/web/js/a.js", ""),
        ("site/node_modules/lib/a.js", ""),
    ]);
    for (folder, path, root) in [
        ("mono/packages/a", ".", "/mono"),
        (".", "site/web/js", "/site/web"),
        ("site", "web/js/a.js", "/site"),
        ("site", "node_modules/lib", "/site/node_modules/lib"),
    ] {
        assert_eq!(root_of(&workspace, folder, path), root, "{path} from {folder}");
    }
}

#[test]
fn an_ignored_file_in_a_hooks_list_is_skipped_with_a_note() {
    let workspace = shop_in(".");
    workspace.write(".storybook/app.js", APP);
    workspace.write("README.md", "");
    let output = workspace.run(&["check", ".storybook/app.js", "README.md"]);
    assert_eq!(output.status, 0);
    assert!(output.stdout.starts_with("note: .storybook/app.js: not checked"), "{output:?}");
}
