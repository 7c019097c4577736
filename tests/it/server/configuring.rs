//! Blind spots in the status, and the actions that write the configuration.

use serde_json::{Value, json};

use super::actions::{actions, execute};
use super::serve;
use crate::client::{Client, capabilities, items};
use crate::support::{Workspace, page};

const CONFIG: &str = "angularjs-analyzer.toml";

/// An app that a script from another server blinds.
fn blind_app() -> Workspace {
    let code = "angular.module('app', []).run(['tenant', 'region', function (a, b) { a(b); }]);";
    Workspace::new(&[("app.js", code), ("index.html", &page(&["app.js", "/api/plugins.js"]))])
}

/// Of the actions that write the configuration.
fn titles(client: &mut Client, piece: &str) -> Vec<String> {
    let all = actions(client, piece, Value::Null).into_iter().filter(|it| it["command"].is_object());
    all.map(|it| it["title"].as_str().unwrap().to_owned()).collect()
}

fn run_action(client: &mut Client, piece: &str, title: &str) -> Result<Value, Value> {
    let all = actions(client, piece, Value::Null);
    let action = all.iter().find(|it| it["title"].as_str().unwrap().contains(title));
    client.try_request("workspace/executeCommand", action.unwrap_or_else(|| panic!("{all:#?}"))["command"].clone())
}

fn wait_for_status(client: &mut Client, is_met: impl Fn(&Value) -> bool) -> Value {
    let last = |client: &Client| client.received("angularjs-analyzer/status").last().copied().cloned();
    client.wait_until(|client| last(client).is_some_and(|it| it["state"] == "ready" && is_met(&it)));
    last(client).unwrap()
}

#[test]
fn the_status_has_the_blind_spots_until_init_has_run() {
    let workspace = blind_app();
    let mut client = Client::start(&workspace);
    let status = wait_for_status(&mut client, |_| true);
    let spot = status["blind_spots"][0].as_str().unwrap();
    assert!(spot.starts_with("in the app `app`") && spot.contains("plugins.js") && spot.contains("init"), "{spot}");

    run_action(&mut client, "'t^enant'", "(init)").unwrap();
    wait_for_status(&mut client, |it| items(&it["blind_spots"]).is_empty() && it["undecided"] == 0);
    assert!(client.received("window/showMessage")[0]["message"].as_str().unwrap().starts_with("Added 2 names"));
    let on_the_command_line = blind_app();
    on_the_command_line.run(&["init"]);
    assert_eq!(workspace.read(CONFIG), on_the_command_line.read(CONFIG));

    client.replace("app.js", "'region'", "'district'");
    client.wait_for_findings(&["app.js:1 unknown-provider"]);
}

#[test]
fn an_undecided_name_is_declared_alone() {
    let workspace = blind_app();
    let mut client = Client::start(&workspace);
    run_action(&mut client, "'t^enant'", "`tenant` under `external.names`").unwrap();
    wait_for_status(&mut client, |it| it["undecided"] == 1);
    assert_eq!(titles(&mut client, "'t^enant'"), [""; 0]);
}

#[test]
fn an_unknown_name_or_module_is_declared_and_the_rest_of_the_file_stays() {
    for (code, piece, rule, title) in [
        ("[]).run(['tenant', function (a) { a(); }]", "t^enant", "unknown-provider", "`tenant` under `external.names`"),
        ("['plugins']", "p^lugins", "unknown-module", "`plugins` under `external.modules`"),
    ] {
        let before = "# Ours.\nexclude = ['old']\n";
        let (workspace, mut client) =
            serve(&[("app.js", &format!("angular.module('app', {code});")), (CONFIG, before)]);
        client.wait_for_findings(&[&format!("app.js:1 {rule}")]);
        assert_eq!(titles(&mut client, piece), [format!("Declare {title}")]);
        run_action(&mut client, piece, title).unwrap();
        client.wait_for_findings(&[]);
        assert!(workspace.read(CONFIG).starts_with(before));
        assert_eq!(workspace.findings(), [""; 0]);
    }
}

#[test]
fn a_name_in_the_wrong_phase_is_not_offered() {
    let (_workspace, mut client) =
        serve(&[("app.js", "angular.module('app', []).config(['$q', function (q) { q(); }]);")]);
    client.wait_for_findings(&["app.js:1 unknown-provider"]);
    assert_eq!(titles(&mut client, "'$^q'"), [""; 0]);
}

#[test]
fn a_configuration_with_a_mistake_is_left_alone() {
    let workspace = blind_app();
    workspace.write(CONFIG, "exclude = [");
    let mut client = Client::start(&workspace);
    for title in ["`tenant`", "(init)"] {
        assert_eq!(run_action(&mut client, "'t^enant'", title).unwrap_err()["code"], -32803);
    }
    assert_eq!(workspace.read(CONFIG), "exclude = [");
}

#[test]
fn init_writes_nothing_where_there_is_no_angularjs() {
    let workspace = Workspace::new(&[("package.json", "{}"), ("main.js", "start();")]);
    assert!(execute(&mut Client::start(&workspace), "init", Value::Null).is_err());
    assert!(!workspace.path(CONFIG).exists());
}

#[test]
fn an_old_client_gets_the_command_itself() {
    let (workspace, mut abilities) = (blind_app(), capabilities());
    abilities["textDocument"]["codeAction"] = json!({});
    let mut client = Client::start_with(&workspace, json!({ "capabilities": abilities }));
    let command = actions(&mut client, "'t^enant'", Value::Null).remove(0);
    client.request("workspace/executeCommand", command);
    assert!(workspace.read(CONFIG).contains("\"tenant\""));
}
