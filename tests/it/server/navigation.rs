//! Definitions, references, highlights, symbols and the call hierarchy.

use serde_json::{Value, json};

use super::serve;
use crate::client::{Client, items};
use crate::support::{Workspace, page};

const SHOP: &str = "\
angular.module('shop', [])
  .value('rate', 0.2)
  .provider('mailer', function () {
    this.setHost = function (host) {};
    this.$get = function () { return { send: function (to, text) {} }; };
  })
  .filter('money', function () { return String; })
  .factory('cart', ['rate', '$http', function (rate, $http) {
    return { add: add, size: 0 };
    function add(item) { return rate; }
  }])
  .service('orders', class {
    constructor(cart) { this.cart = cart; }
    place() { this.cart.add(1); }
  });
";

const APP: &str = "\
angular.module('app', ['shop'])
  .config(['mailerProvider', function (mail) { mail.setHost('a'); }])
  .decorator('cart', function ($delegate) { return $delegate; })
  .controller('Home', Home)
  .run(function (_cart_, $injector, $filter, moneyFilter, mailer, orders) {
    var basket = $injector.get('cart');
    basket.add(2);
    $filter('money');
    mailer.send();
    orders.place();
  });
Home.$inject = ['$scope', 'cart'];
function Home($scope, basket) { $scope.total = basket.size; }
angular.module('shop');
";

const SPEC: &str = "\
describe('cart', function () {
  var cart;
  beforeEach(module('app'));
  beforeEach(inject(function (_cart_) { cart = _cart_; }));
  it('adds', function () { cart.add(3); });
});
";

fn shop() -> (Workspace, Client) {
    serve(&[("shop.js", SHOP), ("app.js", APP), ("cart.spec.js", SPEC)])
}

#[test]
fn every_kind_of_site_leads_to_its_definition() {
    let (_workspace, mut client) = shop();
    for (file, piece, expected) in [
        ("app.js", "['s^hop']", "shop.js:1 shop"),
        ("app.js", "module('s^hop')", "shop.js:1 shop"),
        ("index.html", "ng-app=\"a^pp", "app.js:1 app"),
        ("cart.spec.js", "module('a^pp')", "app.js:1 app"),
        ("app.js", "'mailer^Provider'", "shop.js:3 mailer"),
        ("app.js", "(m^ail)", "shop.js:3 mailer"),
        ("app.js", "decorator('c^art'", "shop.js:8 cart"),
        ("app.js", "_c^art_", "shop.js:8 cart"),
        ("app.js", "get('c^art')", "shop.js:8 cart"),
        ("app.js", "'$scope', '^cart'", "shop.js:8 cart"),
        ("app.js", "= bas^ket.size", "shop.js:8 cart"),
        ("app.js", "money^Filter", "shop.js:7 money"),
        ("app.js", "$filter('money^')", "shop.js:7 money"),
        ("cart.spec.js", "(_c^art_)", "shop.js:8 cart"),
    ] {
        assert_eq!(client.definitions(file, piece), [expected], "{piece}");
    }
    assert_eq!(client.request_at("definition", "shop.js", "'$h^ttp'"), Value::Null);
}

#[test]
fn members_lead_to_where_they_are_set() {
    let (_workspace, mut client) = shop();
    for (file, piece, expected) in [
        ("app.js", "mail.s^etHost", "shop.js:4 setHost"),
        ("app.js", "mailer.s^end", "shop.js:5 send"),
        ("app.js", "basket.a^dd", "shop.js:9 add"),
        ("app.js", "basket.s^ize", "shop.js:9 size"),
        ("app.js", "orders.p^lace", "shop.js:14 place"),
        ("shop.js", "this.cart.a^dd", "shop.js:9 add"),
        ("cart.spec.js", "cart.a^dd", "shop.js:9 add"),
    ] {
        assert_eq!(client.definitions(file, piece), [expected], "{piece}");
    }
    assert_eq!(client.references("shop.js", "{ a^dd:"), ["app.js:7 add", "cart.spec.js:5 add", "shop.js:14 add"]);
}

#[test]
fn a_definition_is_what_each_app_would_get() {
    let workspace = Workspace::new(&[
        ("one.html", &page(&["shared.js", "one.js"])),
        ("two.html", &page(&["shared.js", "two.js"])),
        ("shared.js", "angular.module('shared', []).run(['theme', angular.noop]);"),
        (
            "one.js",
            "angular.module('app', ['shared']).value('theme', 0)\n.value('theme', 1).run(['theme', angular.noop]);",
        ),
        ("two.js", "angular.module('app', ['shared']).value('theme', 2);"),
    ]);
    let mut client = Client::start(&workspace);
    assert_eq!(client.definitions("one.js", "['t^heme'"), ["one.js:2 theme"]);
    assert_eq!(client.definitions("shared.js", "['t^heme'"), ["one.js:2 theme", "two.js:1 theme"]);
    assert_eq!(client.references("two.js", "'t^heme'"), ["shared.js:1 theme"]);
}

#[test]
fn a_name_that_a_helper_registers_leads_to_its_string() {
    let (_workspace, mut client) = serve(&[(
        "app.js",
        "var app = angular.module('app', []);
        function define(name) { app.value(name, 1); }
        define('one');
        ['two', 'three'].forEach(function (name) { app.value(name, 1); });
        app.run(['one', 'three', function (a, b) {}]);",
    )]);
    assert_eq!(client.definitions("app.js", "['o^ne',"), ["app.js:3 one"]);
    assert_eq!(client.definitions("app.js", "'t^hree', f"), ["app.js:4 three"]);
}

#[test]
fn routes_lead_to_controllers_resolves_states_and_directives() {
    let (_workspace, mut client) = serve(&[(
        "app.js",
        "angular.module('app', ['ui.router']).config(['$stateProvider', function (states) {
          states.state('home', { controller: 'Home as vm', resolve: { user: angular.noop } });
          states.state('card', { parent: 'home', component: 'userCard' });
        }])
        .controller('Home', ['user', '$state', function (user, $state) { $state.go('card'); }])
        .component('userCard', {})
        .directive('badge', function () { return { require: ['^?userCard'] }; });",
    )]);
    for (piece, expected) in [
        ("'H^ome as", "app.js:5 Home"),
        ("['u^ser'", "app.js:2 user"),
        ("go('c^ard')", "app.js:3 card"),
        ("parent: 'h^ome'", "app.js:2 home"),
        ("component: 'u^serCard'", "app.js:6 userCard"),
        ("?u^serCard", "app.js:6 userCard"),
    ] {
        assert_eq!(client.definitions("app.js", piece), [expected], "{piece}");
    }
    assert_eq!(client.references("app.js", "state('c^ard'"), ["app.js:5 card"]);
    assert_eq!(client.references("app.js", "controller('H^ome'"), ["app.js:2 Home"]);
}

#[test]
fn references_include_specs_and_templates() {
    let (_workspace, mut client) = shop();
    let expected = [
        "app.js:3 cart",
        "app.js:5 _cart_",
        "app.js:6 cart",
        "app.js:12 cart",
        "cart.spec.js:4 _cart_",
        "shop.js:13 cart",
    ];
    assert_eq!(client.references("shop.js", "'c^art'"), expected);
    client.replace("index.html", "<body>", "<body>{{ 1 | money }}");
    assert_eq!(
        client.references("shop.js", "'m^oney'"),
        ["app.js:5 moneyFilter", "app.js:8 money", "index.html:3 money"]
    );
    let all = client.try_at("references", "shop.js", "['r^ate'", json!({ "context": { "includeDeclaration": true } }));
    assert_eq!(client.show_all(&all.unwrap()), ["shop.js:2 rate", "shop.js:8 rate"]);
}

#[test]
fn highlights_cover_the_token_the_parameter_and_its_uses() {
    let (_workspace, mut client) = shop();
    let found = client.request_at("documentHighlight", "shop.js", "['r^ate'");
    let shown: Vec<_> =
        items(&found).iter().map(|it| format!("{} {}", client.show("shop.js", &it["range"]), it["kind"])).collect();
    assert_eq!(shown, ["shop.js:2 rate 3", "shop.js:8 rate 2", "shop.js:8 rate 2", "shop.js:10 rate 2"]);
}

#[test]
fn symbols_list_what_a_file_and_the_workspace_define() {
    let (_workspace, mut client) = shop();
    let names = |list: &Value| items(list).iter().map(|it| it["name"].as_str().unwrap().to_owned()).collect::<Vec<_>>();
    let outline = client.request("textDocument/documentSymbol", client.document("shop.js"));
    assert_eq!(names(&outline), ["shop", "rate", "mailer", "money", "cart", "orders"]);
    assert_eq!(names(&outline[4]["children"]), ["add", "size"]);
    assert_eq!((&outline[4]["detail"], &outline[4]["range"]["end"]["line"]), (&json!("factory in shop"), &json!(10)));
    assert_eq!(
        names(&client.request("textDocument/documentSymbol", client.document("app.js"))),
        ["app", "cart", "Home"]
    );

    let found = client.request("workspace/symbol", json!({ "query": "ER" }));
    assert_eq!(names(&found), ["mailer", "orders"]);
    assert_eq!(client.show_all(&json!([found[1]["location"]])), ["shop.js:12 orders"]);
}

#[test]
fn the_call_hierarchy_is_injects_and_is_injected_by() {
    let (_workspace, mut client) = shop();
    let cart = client.request_at("prepareCallHierarchy", "app.js", "_c^art_")[0].take();
    assert_eq!((&cart["name"], &cart["detail"]), (&json!("cart"), &json!("factory in shop")));
    let mut calls = |item: &Value, method: &str, side: &str| {
        let found = client.request(&format!("callHierarchy/{method}Calls"), json!({ "item": item }));
        let parties: Vec<Value> = items(&found).iter().map(|call| call[side].clone()).collect();
        (parties.iter().map(|it| it["name"].as_str().unwrap().to_owned()).collect::<Vec<_>>(), parties)
    };
    assert_eq!(calls(&cart, "outgoing", "to").0, ["rate", "$http"]);
    let (names, callers) = calls(&cart, "incoming", "from");
    assert_eq!(names, ["Home", "run block", "spec", "orders"]);
    assert_eq!(calls(&callers[1], "outgoing", "to").0, ["$filter", "mailer", "money", "cart", "orders"]);
    assert_eq!(calls(&callers[3], "incoming", "from").0, ["run block"]);
}

#[test]
fn a_definition_stays_in_the_copy_that_asks() {
    let (core, user) =
        ("angular.module('core', []).value('theme', 1);", "angular.module('user', ['core']).run(['theme', f]);");
    let workspace = Workspace::new(&[]);
    for copy in ["a", "b"] {
        workspace.write(&format!("{copy}/package.json"), "{}");
        workspace.write(&format!("{copy}/core.js"), core);
        workspace.write(&format!("{copy}/user/package.json"), "{}");
        workspace.write(&format!("{copy}/user/user.js"), user);
    }
    let mut client = Client::start(&workspace);
    assert_eq!(client.definitions("a/user/user.js", "'t^heme'"), ["a/core.js:1 theme"]);
    assert_eq!(client.definitions("b/user/user.js", "'t^heme'"), ["b/core.js:1 theme"]);
}

#[test]
fn a_template_is_found_behind_a_helper_or_in_a_dialog() {
    let code = "angular.module('app', ['ngDialog'])
.directive('cart', function (asset) {
  return { templateUrl: asset.url('shop/cart.html'), link: function (scope) { scope.pay = f; } };
})
.component('till', { templateUrl: function () { return base + '/shop/till.html'; }, controller: function () {
  this.pay = f;
} })
.run(function (ngDialog) { ngDialog.open({ template: 'shop/ask.html', controller: function ($scope) {
  $scope.pay = f;
} }); });";
    let (click, aliased) = ("<a ng-click=\"pay()\"></a>", "<a ng-click=\"$ctrl.pay()\"></a>");
    let files = [("app.js", code), ("shop/cart.html", click), ("shop/till.html", aliased), ("shop/ask.html", click)];
    let (_workspace, mut client) = serve(&files);
    for (file, line) in [("shop/cart.html", 3), ("shop/till.html", 6), ("shop/ask.html", 9)] {
        assert_eq!(client.definitions(file, "p^ay"), [format!("app.js:{line} pay")]);
    }
}
