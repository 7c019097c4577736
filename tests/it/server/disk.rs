//! The server follows every file that the analysis read or looked for, listed or not.

use std::fs;

use serde_json::json;

use super::{CART, MISSING_PRICES, PRICES, serve};
use crate::client::Client;
use crate::support::{Workspace, page};

fn without_watching(workspace: &Workspace) -> Client {
    Client::start_with(workspace, json!({ "capabilities": {} }))
}

fn loading(script: &str) -> Workspace {
    Workspace::new(&[("index.html", &page(&["cart.js", script])), ("cart.js", CART), (".gitignore", "gen/\n")])
}

#[test]
fn scripts_that_are_not_listed_come_change_and_go() {
    for script in ["gen/prices.js", "node_modules/shelf/prices.js", ".cache/prices.js"] {
        let workspace = loading(script);
        let mut client = Client::start(&workspace);
        for (text, line) in [(PRICES.to_owned(), 1), (format!("\n{PRICES}"), 2)] {
            workspace.write(script, text);
            client.changed_on_disk(&[script]);
            assert_eq!(client.definitions("cart.js", "'p^rices'"), [format!("{script}:{line} prices")]);
        }
        fs::remove_file(workspace.path(script)).unwrap();
        client.changed_on_disk(&[script]);
        assert_eq!(client.definitions("cart.js", "'p^rices'"), [""; 0]);
    }
}

#[test]
fn a_library_is_followed_though_the_client_does_not_report_it() {
    const LIBRARY: &str = "node_modules/shelf/prices.js";
    let workspace = loading(LIBRARY);
    workspace.write(LIBRARY, "");
    let mut client = Client::start(&workspace);
    client.wait_for_findings(&[MISSING_PRICES]);
    workspace.write(LIBRARY, PRICES);
    client.wait_for_findings(&[]);
}

#[test]
fn a_package_that_changes_its_main_script_is_read_again() {
    let workspace = Workspace::new(&[
        ("package.json", r#"{ "dependencies": { "angular": "1.8.3", "shelf": "1" } }"#),
        ("app.js", "import shelf from 'shelf';\nangular.module('app', [shelf]).run(['stock', angular.noop]);"),
    ]);
    let mut client = Client::start(&workspace);
    let code = "angular.module('shelf', []).value('stock', 1); module.exports = 'shelf';";
    ["old", "newer"].iter().for_each(|name| workspace.write(&format!("node_modules/shelf/{name}.js"), code));
    for name in ["old", "newer"] {
        let manifest = json!({ "main": format!("{name}.js"), "peerDependencies": { "angular": "1" } });
        workspace.write("node_modules/shelf/package.json", manifest.to_string());
        client.changed_on_disk(&["node_modules/shelf/package.json"]);
        assert_eq!(client.definitions("app.js", "'s^tock'"), [format!("node_modules/shelf/{name}.js:1 stock")]);
    }
}

#[test]
fn a_folder_may_be_named_like_a_script() {
    let workspace = Workspace::new(&[("cart.js", CART), ("chart.js/prices.js", PRICES)]);
    let mut client = Client::start(&workspace);
    assert_eq!(client.definitions("cart.js", "'p^rices'"), ["chart.js/prices.js:1 prices"]);
    fs::remove_dir_all(workspace.path("chart.js")).unwrap();
    client.changed_on_disk(&["chart.js"]);
    assert_eq!(client.definitions("cart.js", "'p^rices'"), [""; 0]);
}

/// Where case does not count, both spellings lead to the new name, so that is all that the server hears of.
#[test]
fn a_rename_may_change_only_the_case() {
    let workspace = Workspace::new(&[("cart.js", CART), ("Prices.js", PRICES)]);
    let mut client = Client::start(&workspace);
    assert_eq!(client.references("cart.js", "'a^pp'"), ["Prices.js:1 app"]);
    fs::rename(workspace.path("Prices.js"), workspace.path("prices.js")).unwrap();
    client.changed_on_disk(&["prices.js"]);
    assert_eq!(client.references("cart.js", "'a^pp'"), ["prices.js:1 app"]);
}

#[test]
fn a_rename_sees_changes_that_nobody_reported() {
    let workspace = Workspace::app(&[("cart.js", CART), ("prices.js", PRICES), ("tax.js", "")]);
    let mut client = without_watching(&workspace);
    assert_eq!(client.definitions("cart.js", "'p^rices'"), ["prices.js:1 prices"]);
    workspace.write("prices.js", format!("// moved\n{PRICES}"));
    workspace.write("tax.js", "angular.module('app').run(['prices', angular.noop]);");
    client.rename("cart.js", "'p^rices'", "costs").unwrap();
    assert_eq!(client.text("prices.js"), "// moved\nangular.module('app').value('costs', {});\n");
    assert_eq!(client.text("tax.js"), "angular.module('app').run(['costs', angular.noop]);");
}

#[test]
fn no_edit_is_offered_for_a_text_that_is_gone() {
    let (workspace, mut client) = serve(&[("app.js", "angular.module('app', []).run(function ($q) { $q(); });")]);
    let position = client.at("app.js", "($^q)")["position"].take();
    let more = json!({ "range": { "start": position, "end": position }, "context": { "diagnostics": [] } });
    assert_eq!(client.try_at("codeAction", "app.js", "", more.clone()).unwrap()[0]["title"], "Annotate the function");
    workspace.write("app.js", "");
    assert_eq!(client.try_at("codeAction", "app.js", "", more), Ok(json!([])));
}
