//! The life cycle, and what clients get wrong or do differently.

use serde_json::{Value, json};

use super::{CART, MISSING_PRICES, PRICES, serve};
use crate::client::{Client, capabilities};
use crate::support::Workspace;

fn with_capabilities(workspace: &Workspace, capabilities: Value) -> Client {
    Client::start_with(workspace, json!({ "capabilities": capabilities }))
}

#[test]
fn exit_ends_the_process_with_the_status_of_the_specification() {
    let (workspace, mut client) = serve(&[("cart.js", CART)]);
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_eq!(client.try_request("workspace/symbol", json!({ "query": "" })).unwrap_err()["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(), 0);

    let mut client = Client::start(&workspace);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(), 1);
}

#[test]
fn the_server_ends_with_its_input() {
    let (_workspace, mut client) = serve(&[("cart.js", CART)]);
    drop(client.process.stdin.take());
    assert_eq!(client.exit_code(), 1);
}

#[test]
fn the_server_ends_with_the_editor() {
    let workspace = Workspace::app(&[("cart.js", CART)]);
    let mut editor = Client::spawn(workspace.root());
    let mut client = Client::start_with(&workspace, json!({ "processId": editor.process.id() }));
    client.wait_for_findings(&[MISSING_PRICES]);
    editor.process.kill().unwrap();
    editor.process.wait().unwrap();
    assert_eq!(client.exit_code(), 1);
}

#[test]
fn the_editor_may_be_named_on_the_command_line() {
    let workspace = Workspace::app(&[("cart.js", CART)]);
    let mut editor = Client::spawn(workspace.root());
    let mut client = Client::spawn_with(workspace.root(), &[&format!("--clientProcessId={}", editor.process.id())]);
    client.request("initialize", json!({ "processId": null, "capabilities": {} }));
    editor.process.kill().unwrap();
    editor.process.wait().unwrap();
    assert_eq!(client.exit_code(), 1);
}

#[test]
fn the_stage_of_the_life_cycle_decides_the_error_of_an_unknown_request() {
    let workspace = Workspace::new(&[]);
    let mut client = Client::spawn(workspace.root());
    let codes = |client: &mut Client| {
        ["unknown", "$/unknown"].map(|method| client.try_request(method, json!({})).unwrap_err()["code"].take())
    };
    assert_eq!(codes(&mut client), [-32002; 2]);
    client.request("initialize", json!({ "capabilities": {} }));
    assert_eq!(codes(&mut client), [-32601; 2]);
    assert_eq!(client.try_request("initialize", json!({ "capabilities": {} })).unwrap_err()["code"], -32600);
    client.request("shutdown", Value::Null);
    assert_eq!(codes(&mut client), [-32600; 2]);
}

#[test]
fn odd_values_that_the_server_does_not_need_fail_no_request() {
    let code = "angular.module('app', []).value('cart', { add(item) {} }).run(function (cart) { cart.add(1); });";
    let workspace = Workspace::app(&[("app.js", code)]);
    let mut client = Client::start_with(&workspace, json!({ "trace": "compact", "processId": -1 }));

    let position = client.at("app.js", "(c^art)")["position"].take();
    let range = json!({ "start": position, "end": position });
    let foreign = json!({ "range": range, "message": "from a linter", "codeDescription": { "href": "" } });
    let more = json!({ "range": range, "context": { "diagnostics": [foreign] } });
    assert_eq!(client.try_at("codeAction", "app.js", "", more).unwrap()[0]["title"], "Annotate the function");

    let shown = json!({ "signatures": [], "activeParameter": -1 });
    let more = json!({ "context": { "triggerKind": 3, "isRetrigger": true, "activeSignatureHelp": shown } });
    let help = client.try_at("signatureHelp", "app.js", "add(^1", more).unwrap();
    assert_eq!(help["signatures"][0]["label"], "add(item)");
}

#[test]
fn messages_right_behind_initialize_are_served_and_those_before_it_refused() {
    let workspace = Workspace::app(&[("cart.js", CART), ("prices.js", PRICES)]);
    let mut client = Client::spawn(workspace.root());
    assert_eq!(client.try_request("workspace/symbol", json!({ "query": "" })).unwrap_err()["code"], -32002);
    // An empty Lua table is sent as an array.
    client.ask("initialize", json!({ "rootPath": workspace.root(), "capabilities": { "workspace": [] } }));
    client.notify("initialized", Value::Null);
    client.open_with("prices.js", &format!("\n{PRICES}"));
    assert_eq!(client.definitions("cart.js", "'p^rices'"), ["prices.js:2 prices"]);
}

#[test]
fn malformed_messages_get_errors_and_the_server_goes_on() {
    let (_workspace, mut client) = serve(&[("cart.js", CART), ("prices.js", PRICES)]);
    let deep = "[".repeat(100_000);
    for (body, code) in [("{\"jsonrpc\":", -32700), ("", -32700), (&deep, -32700), ("[]", -32600), ("{}", -32600)] {
        client.send_body(body);
        assert_eq!(client.answer(&Value::Null).unwrap_err()["code"], code);
    }
    for bytes in [&b"Content-Length: many\r\n\r\n{}"[..], b"Content-Length: 2\r\n\r\n\xff\xfe", b"Hello\r\n\r\n"] {
        client.send_bytes(bytes);
        assert_eq!(client.answer(&Value::Null).unwrap_err()["code"], -32700);
    }
    client.send_body(r#"{"id": "x", "method": 7}"#);
    assert_eq!(client.answer(&json!("x")).unwrap_err()["code"], -32600);
    client.send_body(r#"{"jsonrpc": "2.0", "id": 999, "result": null}"#);
    client.notify("textDocument/didChange", json!({ "textDocument": 1 }));
    for (method, code) in [("$/unknown", -32601), ("unknown", -32601), ("textDocument/hover", -32602)] {
        assert_eq!(client.try_request(method, json!({})).unwrap_err()["code"], code);
    }
    assert_eq!(client.definitions("cart.js", "'p^rices'"), ["prices.js:1 prices"]);
}

#[test]
fn half_a_surrogate_pair_does_not_lose_the_document() {
    let (_workspace, mut client) = serve(&[("cart.js", CART), ("prices.js", PRICES)]);
    let document =
        json!({ "uri": client.uri("prices.js"), "languageId": "javascript", "version": 1, "text": "// HALF" });
    let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didOpen", "params": { "textDocument": document } });
    client.send_body(&message.to_string().replace("HALF", r"\ud83d \ud83d\ude00 \\ud83d"));
    client.wait_for_findings(&[MISSING_PRICES]);
}

#[test]
fn positions_out_of_range_are_clamped() {
    let (_workspace, mut client) = serve(&[("cart.js", CART), ("prices.js", "// none")]);
    client.open("prices.js");
    let end = json!({ "line": 9_007_199_254_740_991_u64, "character": -1 });
    let change = json!({ "range": { "start": end, "end": end }, "text": format!("\n{PRICES}") });
    let document = json!({ "uri": client.uri("prices.js"), "version": 2 });
    client.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [change] }));
    assert_eq!(client.request_at("definition", "cart.js", "'p^rices'")[0]["range"]["start"]["line"], 1);
    let refusal = client.try_at("prepareRename", "cart.js", "", json!({ "position": end })).unwrap_err();
    assert_eq!(refusal["code"], -32803);
    for method in ["definition", "hover", "signatureHelp", "documentHighlight"] {
        assert_eq!(client.try_at(method, "cart.js", "", json!({ "position": end })), Ok(Value::Null));
        let elsewhere = json!({ "textDocument": { "uri": "untitled:1" } });
        assert_eq!(client.try_at(method, "cart.js", "", elsewhere), Ok(Value::Null));
    }
}

#[test]
fn changes_in_one_message_apply_in_order() {
    let (_workspace, mut client) = serve(&[("cart.js", CART), ("prices.js", "")]);
    client.open("prices.js");
    let edit = |from: u32, to: u32, text: &str| json!({ "range": { "start": { "line": 0, "character": from }, "end": { "line": 0, "character": to } }, "text": text });
    let changes = [
        json!({ "text": "X.value('Y', Z)" }),
        edit(13, 14, "1"),
        edit(9, 10, "pces"),
        edit(0, 1, "angular.module('app')"),
        edit(30, 30, "ri"),
    ];
    let document = json!({ "uri": client.uri("prices.js"), "version": 2 });
    client.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    assert_eq!(client.request_at("definition", "cart.js", "'p^rices'")[0]["range"], edit(29, 35, "")["range"]);
}

#[test]
fn columns_are_in_the_encoding_that_the_client_prefers() {
    let workspace = Workspace::app(&[("cart.js", &format!("/*é😀*/{CART}"))]);
    for (encodings, chosen, comment) in
        [(json!(["utf-8"]), "utf-8", 10), (json!(["utf-7", "utf-32"]), "utf-32", 6), (Value::Null, "utf-16", 7)]
    {
        let mut client = with_capabilities(&workspace, json!({ "general": { "positionEncodings": encodings } }));
        assert_eq!(client.offered["positionEncoding"], chosen);
        client.wait_for_findings(&[MISSING_PRICES]);
        let column = comment + CART.find("prices").unwrap();
        assert_eq!(client.diagnostics["cart.js"][0]["range"]["start"]["character"], column);
    }
}

#[test]
fn a_cancelled_request_gets_one_answer() {
    let (_workspace, mut client) = serve(&[("cart.js", CART), ("prices.js", PRICES)]);
    let id = client.ask("textDocument/definition", client.at("cart.js", "'p^rices'"));
    client.notify("$/cancelRequest", json!({ "id": id }));
    match client.answer(&id) {
        Ok(found) => assert_eq!(client.show_all(&found), ["prices.js:1 prices"]),
        Err(error) => assert_eq!(error["code"], -32800),
    }
    assert_eq!(client.definitions("cart.js", "'p^rices'"), ["prices.js:1 prices"]);
}

#[test]
fn a_request_sees_the_edits_before_it_and_none_after() {
    let (_workspace, mut client) = serve(&[("cart.js", CART), ("prices.js", PRICES)]);
    client.splice("prices.js", 0..0, "\n");
    let id = client.ask("textDocument/definition", client.at("cart.js", "'p^rices'"));
    client.splice("prices.js", 0..0, "\n");
    assert_eq!(client.answer(&id).unwrap()[0]["range"]["start"]["line"], 1);
}

#[test]
fn progress_and_status_follow_the_indexing() {
    let (workspace, mut client) = serve(&[("cart.js", &format!("{CART}angular.module('spare', []);"))]);
    client.wait_until(|it| it.received("$/progress").len() == 2 && it.received("angularjs-analyzer/status").len() == 2);
    let kinds: Vec<_> = client.received("$/progress").iter().map(|it| it["value"]["kind"].clone()).collect();
    assert_eq!(kinds, ["begin", "end"]);
    let statuses = client.received("angularjs-analyzer/status");
    assert_eq!(statuses[0]["state"], "indexing");
    let files = workspace.check().summary.files;
    let ready = json!({ "state": "ready", "message": null, "apps": ["app"], "files": files,
        "injections": 1, "resolved": 0, "unknown": 1, "undecided": 0, "blind_spots": [] });
    assert_eq!(*statuses[1], ready);
}

#[test]
fn a_plain_client_gets_only_what_it_can_take() {
    let workspace = Workspace::app(&[("cart.js", CART)]);
    let mut client = with_capabilities(&workspace, json!({}));
    client.wait_for_findings(&[MISSING_PRICES]);
    assert_eq!(client.request_at("hover", "cart.js", "'c^art'")["contents"]["kind"], "plaintext");
    assert_eq!(
        client.request("textDocument/documentSymbol", client.document("cart.js"))[1]["containerName"],
        "factory in app"
    );
    assert_eq!(client.offered["renameProvider"], true);
    assert!(client.log.iter().all(|message| message["method"] == "textDocument/publishDiagnostics"));
}

#[test]
fn a_client_that_prefers_plain_text_gets_no_markdown() {
    let code =
        "angular.module('app', []).value('cart', { add(item = `a`) {} }).run(function ($q, cart) { cart.add(); });";
    let workspace = Workspace::app(&[("app.js", code)]);
    let hover = json!({ "contentFormat": ["plaintext", "markdown"] });
    let mut client = with_capabilities(&workspace, json!({ "textDocument": { "hover": hover } }));
    let contents = client.request_at("hover", "app.js", "$^q")["contents"].take();
    assert_eq!(contents["kind"], "plaintext");
    let last_line = contents["value"].as_str().unwrap().lines().last();
    assert_eq!(last_line, Some("API reference: https://docs.angularjs.org/api/ng/service/$q"));
    assert_eq!(client.hover("app.js", "cart.a^dd"), "add(item = `a`)\n\napp.js:1");
}

#[test]
fn a_dollar_sign_in_a_snippet_is_no_variable() {
    let code = "angular.module('app', []).component('card', { bindings: { item$id: '<' } });";
    let workspace = Workspace::app(&[("app.js", code), ("list.html", "<card ></card>")]);
    let completion = json!({ "completionItem": { "snippetSupport": true } });
    let mut client = with_capabilities(&workspace, json!({ "textDocument": { "completion": completion } }));
    assert_eq!(client.accept("list.html", "<card ^>", "item$id"), r#"<card item\$id="$0"></card>"#);
}

#[test]
fn links_and_versioned_edits_go_to_clients_that_take_them() {
    let workspace = Workspace::app(&[("cart.js", CART), ("prices.js", PRICES)]);
    let mut abilities = capabilities();
    abilities["textDocument"]["definition"] = json!({ "linkSupport": true });
    abilities["workspace"]["workspaceEdit"] = json!({ "documentChanges": true });
    let mut client = with_capabilities(&workspace, abilities);
    client.open("cart.js");
    let link = client.request_at("definition", "cart.js", "'p^rices'")[0].take();
    assert_eq!(client.show("cart.js", &link["originSelectionRange"]), "cart.js:1 prices");
    assert_eq!(link["targetUri"], client.uri("prices.js"));
    let edit = client.try_at("rename", "cart.js", "'p^rices'", json!({ "newName": "costs" })).unwrap();
    let versions = [0, 1].map(|index| &edit["documentChanges"][index]["textDocument"]["version"]);
    assert_eq!(versions, [&json!(1), &Value::Null]);
}

#[test]
fn each_spelling_of_a_uri_is_the_same_file() {
    let (_workspace, mut client) = serve(&[("cart.js", CART), ("p ü:@.js", PRICES)]);
    let uri = format!("{}/%70%20%c3%bc%3A%40.js", client.uri("").trim_end_matches('/'));
    let document = json!({ "uri": uri, "languageId": "javascript", "version": 1, "text": format!("\n{PRICES}") });
    client.notify("textDocument/didOpen", json!({ "textDocument": document }));
    let found = client.request_at("definition", "cart.js", "'p^rices'");
    assert_eq!((&found[0]["uri"], &found[0]["range"]["start"]["line"]), (&json!(uri), &json!(1)));
}

#[test]
fn brackets_in_a_file_name_are_escaped_in_its_uri() {
    let (_workspace, mut client) = serve(&[("cart.js", CART), ("[ü].js", PRICES)]);
    let expected = format!("{}/%5B%C3%BC%5D.js", client.uri("").trim_end_matches('/'));
    assert_eq!(client.request_at("definition", "cart.js", "'p^rices'")[0]["uri"], expected);
}

#[cfg(unix)]
#[test]
fn a_folder_opened_through_a_link_is_answered_through_it() {
    let workspace = Workspace::app(&[("cart.js", CART), ("prices.js", PRICES)]);
    let outside = Workspace::new(&[]);
    std::os::unix::fs::symlink(workspace.root(), outside.path("link")).unwrap();
    let root = Client::spawn(outside.root()).uri("link");
    let mut client = Client::start_with(&outside, json!({ "rootUri": root }));
    assert_eq!(client.definitions("link/cart.js", "'p^rices'"), ["link/prices.js:1 prices"]);
    client.open_with("link/prices.js", "");
    client.wait_for_findings(&["link/cart.js:1 unknown-provider"]);
}

#[test]
fn nothing_is_volunteered_after_shutdown() {
    let workspace = Workspace::app(&[("cart.js", CART)]);
    let mut client = Client::start(&workspace);
    // Its answer comes after that of `shutdown`, and shows that the analysis has ended.
    let pending = client.ask("workspace/symbol", json!({ "query": "cart" }));
    let shutdown = client.ask("shutdown", Value::Null);
    let mut is_pending = true;
    loop {
        let message = client.receive();
        let answers = |id: &Value| message.get("method").is_none() && message["id"] == *id;
        is_pending &= !answers(&pending);
        if answers(&shutdown) {
            break;
        }
    }
    client.log.clear();
    if is_pending {
        assert_eq!(client.answer(&pending).unwrap()[0]["name"], "cart");
    }
    std::thread::sleep(std::time::Duration::from_millis(200));
    client.notify("exit", Value::Null);
    assert_eq!((client.exit_code(), &client.log), (0, &Vec::new()));
}

#[cfg(debug_assertions)]
#[test]
fn a_panic_fails_one_request() {
    let (_workspace, mut client) = serve(&[("cart.js", CART), ("prices.js", PRICES)]);
    let error = client.try_request("workspace/executeCommand", json!({ "command": "angularjs-analyzer.server.panic" }));
    assert_eq!(error, Err(json!({ "code": -32603, "message": "internal error in angularjs-analyzer: on request" })));
    assert_eq!(client.definitions("cart.js", "'p^rices'"), ["prices.js:1 prices"]);
}

#[test]
fn names_stay_text_in_a_hover() {
    let code = r"angular.module('a`\n# b', []).value('```', 1).factory('cart', ['```', function (x) { return x; }]);";
    let workspace = Workspace::new(&[("app.js", code)]);
    let mut client = Client::start(&workspace);
    assert_eq!(
        client.hover("app.js", "'c^art'"),
        "```\nfactory cart\n```\n\n- Module `` a`\\n# b ``, `app.js:1`\n- Injects ```` ``` ````"
    );
    assert!(client.hover("app.js", "value('^`").starts_with("````\nvalue ```\n````\n"));
}
