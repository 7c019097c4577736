//! Findings follow buffers, the disk, the configuration and the folders.

use std::fs;

use serde_json::{Value, json};

use super::{CART, MISSING_PRICES, PRICES, serve};
use crate::client::{Client, capabilities, items};
use crate::support::{Workspace, page};

const BUNDLED_PAGE: &str = "<!doctype html><html ng-app=\"app\"></html>";

#[test]
fn findings_follow_unsaved_edits_across_files() {
    let (_workspace, mut client) = serve(&[("cart.js", CART), ("prices.js", PRICES)]);
    client.replace("prices.js", "prices", "price");
    client.wait_for_findings(&[MISSING_PRICES]);
    let finding = &client.diagnostics["cart.js"][0];
    let message = finding["message"].as_str().unwrap();
    assert!(message.starts_with("Unknown provider: pricesProvider <- prices <- cart\n") && message.contains("`price`"));
    assert_eq!((&finding["severity"], &finding["source"]), (&json!(1), &json!("angularjs-analyzer")));
    assert_eq!(client.show("cart.js", &finding["range"]), "cart.js:1 prices");
    client.close("prices.js");
    client.wait_for_findings(&[]);
}

#[test]
fn the_disk_never_overwrites_a_buffer() {
    let (workspace, mut client) = serve(&[("cart.js", CART), ("prices.js", PRICES)]);
    client.open("prices.js");
    fs::remove_file(workspace.path("prices.js")).unwrap();
    client.changed_on_disk(&["prices.js"]);
    assert_eq!(client.definitions("cart.js", "'p^rices'"), ["prices.js:1 prices"]);
    workspace.write("prices.js", "");
    client.close("prices.js");
    client.wait_for_findings(&[MISSING_PRICES]);
}

#[test]
fn only_changed_findings_are_published() {
    let (_workspace, mut client) = serve(&[("cart.js", CART), ("other.js", "")]);
    client.wait_for_findings(&[MISSING_PRICES]);
    client.splice("other.js", 0..0, "angular.module('nowhere');");
    client.wait_for_findings(&[MISSING_PRICES, "other.js:1 unknown-module"]);
    client.replace("other.js", "nowhere", "app");
    client.wait_for_findings(&[MISSING_PRICES]);
    let published = client.received("textDocument/publishDiagnostics");
    assert_eq!(published.iter().filter(|it| it["uri"] == client.uri("cart.js")).count(), 1);
    assert_eq!(published.last().unwrap()["version"], 3);
}

#[test]
fn files_and_folders_may_be_renamed_and_deleted() {
    let workspace = Workspace::new(&[("index.html", BUNDLED_PAGE), ("a/cart.js", CART)]);
    let mut client = Client::start(&workspace);
    client.wait_for_findings(&["a/cart.js:1 unknown-provider"]);
    fs::rename(workspace.path("a"), workspace.path("b.js")).unwrap();
    client.changed_on_disk(&["a", "b.js"]);
    client.wait_for_findings(&["b.js/cart.js:1 unknown-provider"]);
    workspace.write("c/prices.js", PRICES);
    client.changed_on_disk(&["c/prices.js"]);
    client.wait_for_findings(&[]);
    fs::remove_dir_all(workspace.path("c")).unwrap();
    client.changed_on_disk(&["c"]);
    client.wait_for_findings(&["b.js/cart.js:1 unknown-provider"]);
    fs::rename(workspace.path("b.js"), workspace.path("d")).unwrap();
    client.changed_on_disk(&["b.js", "d"]);
    client.wait_for_findings(&["d/cart.js:1 unknown-provider"]);
}

#[test]
fn ignored_files_stay_out_until_they_are_let_in() {
    let workspace = Workspace::new(&[("index.html", BUNDLED_PAGE), ("cart.js", CART), (".gitignore", "old/\n")]);
    let mut client = Client::start(&workspace);
    workspace.write("old/prices.js", PRICES);
    client.changed_on_disk(&["old/prices.js"]);
    client.open("old/prices.js");
    assert_eq!(client.definitions("cart.js", "'p^rices'"), [""; 0]);
    for (ignored, findings) in [("", &[][..]), ("old/\n", &[MISSING_PRICES])] {
        client.wait_until(|client| client.findings() != findings);
        workspace.write(".gitignore", ignored);
        client.changed_on_disk(&[".gitignore"]);
        client.wait_for_findings(findings);
    }
}

#[test]
fn an_installed_package_is_read() {
    let app = "angular.module('app', ['shelf']).run(['stock', angular.noop]);";
    let workspace =
        Workspace::new(&[("app.js", app), ("index.html", &page(&["node_modules/shelf/shelf.js", "app.js"]))]);
    let mut client = Client::start(&workspace);
    assert_eq!(client.definitions("app.js", "'s^tock'"), [""; 0]);
    workspace.write("node_modules/shelf/shelf.js", "angular.module('shelf', []).value('stock', 1);");
    client.changed_on_disk(&["node_modules"]);
    assert_eq!(client.definitions("app.js", "'s^tock'"), ["node_modules/shelf/shelf.js:1 stock"]);
}

#[test]
fn a_branch_switch_and_two_hundred_open_files() {
    let workspace = Workspace::new(&[("index.html", BUNDLED_PAGE), ("app.js", "angular.module('app', []);")]);
    let write_branch = |branch: &str| -> Vec<String> {
        let write = |number: usize| {
            let (path, next) = (format!("{branch}/{number:03}.js"), number + 1);
            workspace.write(
                &path,
                format!("angular.module('app').service('s{number}', ['s{next}', function (a) {{ a(); }}]);"),
            );
            path
        };
        (0..200).map(write).collect()
    };
    let old = write_branch("old");
    let mut client = Client::start(&workspace);
    old.iter().for_each(|file| client.open(file));
    assert_eq!(client.definitions("old/007.js", "'s^8'"), ["old/008.js:1 s8"]);
    client.wait_for_findings(&["old/199.js:1 unknown-provider"]);

    fs::remove_dir_all(workspace.path("old")).unwrap();
    let new = write_branch("new");
    client.changed_on_disk(&old.iter().chain(&new).map(String::as_str).collect::<Vec<_>>());
    old.iter().for_each(|file| client.close(file));
    client.wait_for_findings(&["new/199.js:1 unknown-provider"]);
}

#[test]
fn the_server_watches_for_a_client_that_does_not() {
    let workspace = Workspace::new(&[("index.html", BUNDLED_PAGE), ("cart.js", CART)]);
    let mut client = Client::start_with(&workspace, json!({ "capabilities": {} }));
    client.wait_for_findings(&[MISSING_PRICES]);
    workspace.write("prices.js", PRICES);
    client.wait_for_findings(&[]);
    workspace.write("prices.js", "");
    client.wait_for_findings(&[MISSING_PRICES]);
}

#[test]
fn the_server_watches_for_a_client_that_refuses_to() {
    let workspace = Workspace::new(&[("index.html", BUNDLED_PAGE), ("cart.js", CART)]);
    let mut client = Client::start(&workspace);
    client.refuses = Some("client/registerCapability");
    client.wait_for_findings(&[MISSING_PRICES]);
    workspace.write("prices.js", PRICES);
    client.wait_for_findings(&[]);
}

#[test]
fn the_configuration_is_followed_and_its_mistakes_are_shown() {
    const FILE: &str = "angularjs-analyzer.toml";
    let (workspace, mut client) = serve(&[("cart.js", CART)]);
    client.wait_for_findings(&[MISSING_PRICES]);
    workspace.write(FILE, "[external]\nnames = [\"prices\"]\n");
    client.changed_on_disk(&[FILE]);
    client.wait_for_findings(&[]);

    workspace.write(FILE, "[external]\nname = [\"prices\"]\n");
    client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    client.wait_until(|it| it.received("angularjs-analyzer/status").last().is_some_and(|it| it["state"] == "error"));
    assert_eq!(client.findings(), [format!("{FILE}:2 -")]);
    assert!(client.received("window/showMessage")[0]["message"].as_str().unwrap().contains("did you mean `names`"));

    fs::remove_file(workspace.path(FILE)).unwrap();
    client.changed_on_disk(&[FILE]);
    client.wait_for_findings(&[MISSING_PRICES]);
}

#[test]
fn folders_are_projects_of_their_own_and_may_come_and_go() {
    let files = [("a/package.json", "{}"), ("a/cart.js", CART), ("b/package.json", "{}"), ("b/cart.js", CART)];
    let workspace = Workspace::new(&files);
    workspace.write("b/prices.js", PRICES);
    ["a", "b"].iter().for_each(|folder| workspace.write(&format!("{folder}/index.html"), BUNDLED_PAGE));
    let folder = |name: &str| json!({ "uri": Client::spawn(workspace.root()).uri(name), "name": name });
    let mut client = Client::start_with(&workspace, json!({ "workspaceFolders": [folder("b")] }));
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": [folder("a")], "removed": [] } }));
    client.wait_for_findings(&["a/cart.js:1 unknown-provider"]);
    assert_eq!(client.definitions("b/cart.js", "'p^rices'"), ["b/prices.js:1 prices"]);
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": [], "removed": [folder("a")] } }));
    client.wait_for_findings(&[]);
}

#[test]
fn a_lone_file_is_read_with_the_project_around_it() {
    let workspace =
        Workspace::app(&[("js/cart.js", CART), ("js/prices.js", &format!("{PRICES}angular.module('gone');"))]);
    let mut client = Client::start_with(&workspace, json!({ "rootUri": null }));
    client.open("js/cart.js");
    assert_eq!(client.definitions("js/cart.js", "'p^rices'"), ["js/prices.js:1 prices"]);
    client.replace(
        "js/cart.js",
        "['prices', function (prices) { return prices;",
        "['tax', function (tax) { return tax;",
    );
    client.wait_for_findings(&["js/cart.js:1 unknown-provider"]);
    client.close("js/cart.js");
    client.wait_for_findings(&[]);
}

#[test]
fn a_client_that_pulls_is_pushed_only_what_is_not_open() {
    let workspace = Workspace::app(&[("cart.js", CART), ("prices.js", "")]);
    let mut abilities = capabilities();
    abilities["textDocument"]["diagnostic"] = json!({});
    abilities["workspace"]["diagnostics"] = json!({ "refreshSupport": true });
    let mut client = Client::start_with(&workspace, json!({ "capabilities": abilities }));
    assert_eq!(client.offered["diagnosticProvider"]["interFileDependencies"], true);
    client.wait_for_findings(&[MISSING_PRICES]);
    client.open("cart.js");
    client.wait_for_findings(&[]);

    let errors = |client: &mut Client| -> Vec<Value> {
        let report = client.request("textDocument/diagnostic", client.document("cart.js"));
        items(&report["items"]).iter().filter(|it| it["severity"] == 1).map(|it| it["code"].clone()).collect()
    };
    assert_eq!(errors(&mut client), ["unknown-provider"]);
    client.splice("prices.js", 0..0, PRICES);
    client.wait_until(|client| !client.received("workspace/diagnostic/refresh").is_empty());
    assert_eq!(errors(&mut client), [""; 0]);
}

#[test]
fn unused_code_is_faded_in_open_files() {
    let (_workspace, mut client) =
        serve(&[("app.js", "angular.module('app', []).config(['$provide', function ($provide) {}]);")]);
    client.open("app.js");
    client.wait_until(|client| client.diagnostics.contains_key("app.js"));
    let hint = &client.diagnostics["app.js"][0];
    assert_eq!([&hint["code"], &hint["severity"], &hint["tags"]], [&json!("unused-injection"), &json!(4), &json!([1])]);
    client.close("app.js");
    client.wait_until(|client| client.diagnostics.is_empty());
}

#[test]
fn a_file_that_cannot_be_read_is_named_in_the_log() {
    let (_workspace, mut client) =
        serve(&[("cart.js", CART), ("prices.js", "angular.module('app').value('prices', {")]);
    client.wait_until(|client| !client.received("window/logMessage").is_empty());
    assert!(
        client.received("window/logMessage")[0]["message"]
            .as_str()
            .unwrap()
            .contains("prices.js:1: it has a syntax error")
    );
    assert_eq!(client.findings(), [""; 0]);
}

#[test]
fn findings_keep_coming_while_the_typing_goes_on() {
    let (_workspace, mut client) = serve(&[("cart.js", CART), ("prices.js", PRICES)]);
    client.replace("prices.js", "prices", "price");
    while client.findings().is_empty() {
        client.splice("prices.js", 0..0, " ");
        client.receive_waiting();
    }
    assert_eq!(client.findings(), [MISSING_PRICES]);
}

#[test]
#[cfg(unix)]
fn closing_a_link_leaves_the_file_open() {
    let (workspace, mut client) = serve(&[("cart.js", CART), ("prices.js", PRICES)]);
    std::os::unix::fs::symlink("prices.js", workspace.path("link.js")).unwrap();
    client.open("prices.js");
    client.open("link.js");
    client.close("link.js");
    client.replace("prices.js", "prices", "price");
    client.wait_for_findings(&[MISSING_PRICES]);
}
