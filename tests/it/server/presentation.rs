//! Hover, signature help, code lenses, inlay hints and semantic tokens.

use serde_json::{Value, json};

use super::serve;
use crate::client::{Client, capabilities, items, line};
use crate::support::Workspace;

const BASE: &str = "angular.module('base', []).value('cart', null);";

const CART: &str = "\
angular.module('app', ['base']).factory('cart', cart);
/**
 * Holds what the user will buy.
 * @ngdoc service
 */
cart.$inject = ['$http'];
function cart(http) {
  return {
    /**
     * Puts an item in.
     * @param item What to add.
     */
    add: function (item, count = 1, ...tags) {},
    size: 0,
  };
}
";

const USER: &str = "\
angular.module('app')
  .decorator('cart', ['$delegate', angular.identity])
  .config(['$httpProvider', angular.noop])
  .controller('Home', ['$scope', 'cart', function ($scope, basket) {
    basket.add({ a: 1, b: 'x, y' }, 2, 3, 4, function () { $scope.n = basket.size; });
  }])
  .component('userCard', { controller: 'Home', templateUrl: 'card.html' });
";

const FILES: [(&str, &str); 4] = [("base.js", BASE), ("cart.js", CART), ("user.js", USER), ("card.html", "<p></p>")];

#[test]
fn hover_tells_a_registration_whole() {
    let (_workspace, mut client) = serve(&FILES);
    let expected = "```\nfactory cart\n```\n\nHolds what the user will buy.\n\n\
        - Module `app`, `cart.js:1`\n- Injects `$http`\n- Decorated at `user.js:2`\n- Overrides `base.js:1`";
    assert_eq!(client.hover("user.js", "'$scope', 'c^art'"), expected);
    assert_eq!(client.hover("user.js", "b^asket.add"), expected);
    assert!(client.hover("base.js", "'c^art'").ends_with("- Overridden by `cart.js:1`"));
    assert_eq!(client.hover("user.js", "'a^pp'"), "```\nmodule app\n```\n\nRequires `base`\n\n`cart.js:1`");
    assert_eq!(
        client.hover("user.js", "basket.a^dd"),
        "```\nadd(item, count = 1, ...tags)\n```\n\nPuts an item in.\n\n`@param` item What to add.\n\n`cart.js:13`"
    );
    assert_eq!(client.hover("user.js", "basket.s^ize"), "```\nsize: 0,\n```\n\n`cart.js:14`");
}

#[test]
fn hover_on_a_built_in_has_a_line_and_a_link() {
    let (_workspace, mut client) = serve(&FILES);
    for (file, piece, words, page) in [
        ("cart.js", "'$h^ttp'", "Sends HTTP requests", "ng/service/$http"),
        ("user.js", "'$h^ttpProvider'", "Holds the interceptors", "ng/provider/$httpProvider"),
        ("user.js", "'$s^cope'", "shares with its template", "ng/type/$rootScope.Scope"),
    ] {
        let hover = client.hover(file, piece);
        assert!(
            hover.contains(words) && hover.ends_with(&format!("(https://docs.angularjs.org/api/{page})")),
            "{hover}"
        );
    }
}

#[test]
fn hover_says_why_a_name_is_undecided() {
    let (_workspace, mut client) =
        serve(&[("app.js", "angular.module('app', []).value(window.kind + 'Api', 1).run(['userApi', angular.noop]);")]);
    let hover = client.hover("app.js", "'u^serApi'");
    assert!(hover.starts_with("`userApi` is undecided: ") && hover.contains("*Api"), "{hover}");
}

#[test]
fn signature_help_follows_the_arguments() {
    let (_workspace, mut client) = serve(&FILES);
    for (piece, active) in [("add(^", 0), ("'x, y^'", 0), (", ^2", 1), ("3, ^4", 2)] {
        let help = client.request_at("signatureHelp", "user.js", piece);
        assert_eq!(help["signatures"][0]["label"], "add(item, count = 1, ...tags)");
        assert_eq!(help["signatures"][0]["parameters"][1]["label"], "count = 1");
        assert_eq!(help["activeParameter"], active, "{piece}");
    }
    assert_eq!(client.request_at("signatureHelp", "user.js", "{ ^$scope.n"), Value::Null);
    client.replace("user.js", "  }])\n  .comp", "basket.add(1, \n  }])\n  .comp");
    assert_eq!(client.request_at("signatureHelp", "user.js", "add(1, ^")["activeParameter"], 1);
}

fn lenses(client: &mut Client, file: &str) -> Vec<String> {
    let found = client.request("textDocument/codeLens", client.document(file));
    let shown = items(&found).iter().map(|lens| {
        let targets = client.show_all(&lens["command"]["arguments"][2]);
        let places: Vec<&str> = targets.iter().map(|target| target.split(' ').next().unwrap()).collect();
        format!("{} {} [{}]", line(&lens["range"]), lens["command"]["title"].as_str().unwrap(), places.join(" "))
    });
    shown.collect()
}

#[test]
fn lenses_count_uses_and_link_controllers_with_templates() {
    let (_workspace, mut client) = serve(&FILES);
    assert_eq!(lenses(&mut client, "cart.js"), ["1 2 uses [index.html:2 user.js:1]", "1 2 uses [user.js:2 user.js:4]"]);
    assert_eq!(
        lenses(&mut client, "user.js"),
        [
            "4 1 use [user.js:7]",
            "4 Template: card.html [card.html:1]",
            "7 0 uses []",
            "7 Template: card.html [card.html:1]"
        ]
    );
    assert_eq!(lenses(&mut client, "card.html"), ["1 Controller: Home [user.js:4]"]);
}

#[test]
fn a_lens_works_in_an_editor_without_our_command() {
    let workspace = Workspace::app(&FILES);
    let mut abilities = capabilities();
    abilities["experimental"].take();
    let mut client = Client::start_with(&workspace, json!({ "capabilities": abilities }));
    let lens = client.request("textDocument/codeLens", client.document("card.html"));
    client.request("workspace/executeCommand", lens[0]["command"].clone());
    assert_eq!(client.show("user.js", &client.received("window/showDocument")[0]["selection"]), "user.js:4 Home");
}

#[test]
fn a_hint_names_the_token_of_a_parameter_with_another_name() {
    let (_workspace, mut client) = serve(&FILES);
    let range = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 99, "character": 0 } });
    let hints = client.try_at("inlayHint", "user.js", "", json!({ "range": range })).unwrap();
    let position = client.at("user.js", "basket^) {")["position"].take();
    assert_eq!(hints, json!([{ "position": position, "label": ": cart", "kind": 1 }]));
}

#[test]
fn tokens_colour_what_resolves() {
    let (_workspace, mut client) = serve(&FILES);
    let legend = client.offered["semanticTokensProvider"]["legend"].clone();
    let data = client.request("textDocument/semanticTokens/full", client.document("cart.js"))["data"].take();
    let (mut row, mut column, mut tokens) = (0, 0, Vec::new());
    for token in serde_json::from_value::<Vec<usize>>(data).unwrap().chunks(5) {
        (row, column) = (row + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let text = &CART.lines().nth(row).unwrap()[column..][..token[2]];
        tokens.push(format!("{text} {} {}", legend["tokenTypes"][token[3]].as_str().unwrap(), token[4]));
    }
    assert_eq!(tokens, ["app namespace 1", "base namespace 0", "cart class 1", "$http class 4", "http class 4"]);

    let range = json!({ "start": { "line": 6, "character": 0 }, "end": { "line": 7, "character": 0 } });
    let part = client.try_at("semanticTokens/range", "cart.js", "", json!({ "range": range })).unwrap();
    assert_eq!(part["data"], json!([6, 14, 4, 1, 4]));
}
