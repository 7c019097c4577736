//! Code actions and commands.

use serde_json::{Value, json};

use super::{CART, serve};
use crate::client::{Client, capabilities, items};
use crate::support::{Workspace, page};

const IMPLICIT: &str = "angular.module('app', []).run(function ($q) { $q(); }).run(function ($log) { $log(); });";
const ANNOTATED: &str =
    "angular.module('app', []).run(['$q', function ($q) { $q(); }]).run(['$log', function ($log) { $log(); }]);";

pub fn actions(client: &mut Client, piece: &str, only: Value) -> Vec<Value> {
    let position = client.at("app.js", piece)["position"].take();
    let more =
        json!({ "range": { "start": position, "end": position }, "context": { "diagnostics": [], "only": only } });
    items(&client.try_at("codeAction", "app.js", piece, more).unwrap()).to_vec()
}

/// The text after the first action at the piece.
fn after_first_action(code: &str, piece: &str) -> String {
    let (_workspace, mut client) = serve(&[("app.js", code)]);
    let action = actions(&mut client, piece, json!(["quickfix"])).remove(0);
    client.apply(&action["edit"]);
    client.text("app.js")
}

pub fn execute(client: &mut Client, command: &str, argument: Value) -> Result<Value, Value> {
    let command = format!("angularjs-analyzer.server.{command}");
    assert!(items(&client.offered["executeCommandProvider"]["commands"]).contains(&json!(command)));
    client.try_request("workspace/executeCommand", json!({ "command": command, "arguments": [argument] }))
}

#[test]
fn a_quick_fix_makes_its_finding_go() {
    let (_workspace, mut client) = serve(&[("app.js", IMPLICIT)]);
    client.wait_for_findings(&["app.js:1 implicit-annotation"; 2]);
    let action = actions(&mut client, "($^q)", Value::Null).remove(0);
    assert_eq!((&action["isPreferred"], &action["diagnostics"][0]), (&json!(true), &client.diagnostics["app.js"][0]));
    client.apply(&action["edit"]);
    client.wait_for_findings(&["app.js:1 implicit-annotation"]);
    assert_eq!(actions(&mut client, "angular.m^odule", Value::Null), [""; 0]);
}

#[test]
fn guesses_are_offered_too() {
    let module = "angular.module('app', [])";
    for (before, piece, after) in [
        (".run(['$htp', function (h) { h(); }]);", "'$h^tp'", ".run(['$http', function (h) { h(); }]);"),
        (
            ".service('a', ['$q', '$log', function ($q, $log) { $log(); }]);",
            "($^q",
            ".service('a', ['$log', function ($log) { $log(); }]);",
        ),
        (
            ".run(['$q', function ($q) { $log($q); }]);",
            "$l^og",
            ".run(['$q', '$log', function ($q, $log) { $log($q); }]);",
        ),
    ] {
        assert_eq!(after_first_action(&format!("{module}{before}"), piece), format!("{module}{after}"));
    }
}

#[test]
fn a_service_is_not_offered_where_it_cannot_be_injected() {
    let (_workspace, mut client) = serve(&[("app.js", "angular.module('app', []).config(function () { $log(); });")]);
    let offered = actions(&mut client, "$l^og", Value::Null);
    assert!(offered.iter().all(|it| it["title"].as_str().unwrap().starts_with("Silence")), "{offered:?}");
}

#[test]
fn fix_all_is_an_action_and_a_command() {
    let (workspace, mut client) = serve(&[("app.js", IMPLICIT)]);
    let found = actions(&mut client, "", json!(["source.fixAll"]));
    assert_eq!((found.len(), &found[0]["kind"]), (1, &json!("source.fixAll.angularjs-analyzer")));
    client.apply(&found[0]["edit"]);
    assert_eq!(client.text("app.js"), ANNOTATED);

    let mut client = Client::start(&workspace);
    let page = client.uri("index.html");
    assert_eq!(execute(&mut client, "fixAll", json!({ "uri": page })), Ok(json!({ "fixed": 0, "refused": 0 })));
    assert_eq!(execute(&mut client, "fixAll", Value::Null), Ok(json!({ "fixed": 2, "refused": 0 })));
    assert_eq!(client.text("app.js"), ANNOTATED);
}

#[test]
fn an_old_client_gets_its_actions_as_commands() {
    let workspace = Workspace::app(&[("app.js", IMPLICIT)]);
    for code_action in [json!({}), Value::Null] {
        let mut abilities = capabilities();
        abilities["textDocument"]["codeAction"] = code_action;
        let mut client = Client::start_with(&workspace, json!({ "capabilities": abilities }));
        let command = actions(&mut client, "", json!(["source"])).remove(0);
        client.request("workspace/executeCommand", command);
        assert_eq!(client.text("app.js"), ANNOTATED);
    }
}

#[test]
fn an_action_is_preferred_only_for_a_client_that_knows_the_mark() {
    let workspace = Workspace::app(&[("app.js", IMPLICIT)]);
    let mut abilities = capabilities();
    abilities["textDocument"]["codeAction"]["isPreferredSupport"].take();
    let mut client = Client::start_with(&workspace, json!({ "capabilities": abilities }));
    let action = actions(&mut client, "($^q)", Value::Null).remove(0);
    assert_eq!((&action["title"], action.get("isPreferred")), (&json!("Annotate the function"), None));
}

#[test]
fn the_empty_kind_asks_for_every_action() {
    let (_workspace, mut client) = serve(&[("app.js", IMPLICIT)]);
    let kinds: Vec<_> = actions(&mut client, "($^q)", json!([""])).iter().map(|it| it["kind"].clone()).collect();
    assert_eq!(kinds, ["quickfix", "quickfix", "source.fixAll.angularjs-analyzer"]);
}

#[test]
fn a_command_that_the_editor_refuses_to_carry_out_fails_with_its_reason() {
    let (_workspace, mut client) = serve(&[("app.js", IMPLICIT)]);
    client.refuses = Some("workspace/applyEdit");
    let error = json!({ "code": -32803, "message": "the editor did not apply the edits: not here" });
    assert_eq!(execute(&mut client, "fixAll", Value::Null), Err(error));

    client.refuses = Some("window/showDocument");
    let position = client.at("app.js", "run")["position"].take();
    let location = json!({ "uri": client.uri("app.js"), "range": { "start": position, "end": position } });
    let command =
        json!({ "command": "angularjs-analyzer.server.showLocations", "arguments": [null, null, [location]] });
    let error = json!({ "code": -32803, "message": "the editor did not show the file: not here" });
    assert_eq!(client.try_request("workspace/executeCommand", command), Err(error));
}

#[test]
fn why_explains_a_name() {
    let (_workspace, mut client) = serve(&[("app.js", CART)]);
    let answer = execute(&mut client, "why", json!({ "name": "cart" })).unwrap();
    let text = answer["text"].as_str().unwrap();
    assert!(text.starts_with("`cart` is a factory") && text.contains("app.js:1:36"), "{text}");
    let error = execute(&mut client, "why", json!({})).unwrap_err();
    assert_eq!(error["code"], -32602);
    assert!(error["message"].as_str().unwrap().starts_with("`name` is needed"));
}

#[test]
fn the_module_graph_leads_to_the_source() {
    let code = "angular.module('shop', ['ngRoute']);\nangular.module('app', ['shop']);";
    let scripts = ["node_modules/angular-route/angular-route.js", "app.js"];
    let (_workspace, mut client) = serve(&[("app.js", code), ("index.html", &page(&scripts))]);
    let graph = execute(&mut client, "moduleGraph", Value::Null).unwrap();
    let kinds: Vec<_> = items(&graph["nodes"]).iter().map(|node| json!([node["name"], node["kind"]])).collect();
    assert_eq!(json!(kinds), json!([["app", "root"], ["ngRoute", "library"], ["shop", "module"]]));
    assert_eq!(client.show_all(&json!([graph["nodes"][0]["location"]])), ["app.js:2 app"]);
    assert_eq!(graph["edges"], json!([{ "from": "app", "to": "shop" }, { "from": "shop", "to": "ngRoute" }]));
}
