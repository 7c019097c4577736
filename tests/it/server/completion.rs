//! Completion in scripts.

use super::serve;
use crate::client::{Client, items};
use crate::support::Workspace;

const SHOP: &str = "\
angular.module('other', []).value('stranger', 1);
angular.module('shop', [])
  .constant('HOST', '')
  .value('shop.rate', 1)
  .provider('mailer', function () { this.setHost = angular.noop; this.$get = angular.noop; })
  .filter('money', function () { return String; })
  .controller('Home', function () {})
  .component('userCard', {})
  /** Holds what the user will buy. */
  .factory('cart', function () { return { add: function (item) {}, size: 0 }; });
";

/// `code` follows the app's definition, in a buffer. Its `^` is the cursor.
fn typing(code: &str) -> (Workspace, Client) {
    let (workspace, mut client) = serve(&[
        ("shop.js", SHOP),
        ("start.js", "var app = angular.module('app', ['shop', 'ui.router']);"),
        ("app.js", ""),
    ]);
    client.open_with("app.js", &code.replace('^', ""));
    (workspace, client)
}

/// The labels that are not AngularJS's or ui-router's own.
fn own(code: &str) -> Vec<String> {
    let mut labels = all(code);
    labels
        .retain(|label| SHOP.contains(&format!("'{}'", label.trim_end_matches("Provider").trim_end_matches("Filter"))));
    labels
}

fn offers(code: &str, label: &str) -> bool {
    all(code).iter().any(|offered| offered == label)
}

fn all(code: &str) -> Vec<String> {
    let (_workspace, mut client) = typing(code);
    client.completions("app.js", code)
}

fn accepted(code: &str, label: &str) -> String {
    let (_workspace, mut client) = typing(code);
    client.accept("app.js", code, label)
}

#[test]
fn only_what_this_phase_can_inject_is_offered() {
    assert_eq!(own("app.run(['^', function () {}]);"), ["HOST", "cart", "mailer", "moneyFilter", "shop.rate"]);
    let providers = ["HOST", "cartProvider", "mailerProvider", "moneyFilterProvider", "shop.rateProvider"];
    assert_eq!(own("app.config(['^', function () {}]);"), providers);
    assert!(offers("app.config(function (^) {});", "$provide") && !offers("app.run(function (^) {});", "$provide"));
    assert!(offers("app.controller('A', function (^) {});", "$scope"));
    assert!(!offers("app.service('a', function (^) {});", "$scope"));
    assert!(!offers("app.service('a', function (^) {});", "a"));
    assert!(!offers("app.run(['cart', '^', function (cart) {}]);", "cart"));
    assert!(!offers("app.run(function (^) {});", "shop.rate"));
    assert_eq!(all("[].map(function (^) {});"), [""; 0]);
}

#[test]
fn a_token_brings_its_parameter() {
    for (before, label, after) in [
        ("app.run(['ca^', function () {}]);", "cart", "app.run(['cart', function (cart) {}]);"),
        ("app.run(['$q', '^', function ($q) {}]);", "cart", "app.run(['$q', 'cart', function ($q, cart) {}]);"),
        ("app.run(['shop.r^x', '$q', ($q) => {}]);", "shop.rate", "app.run(['shop.rate', '$q', (rate, $q) => {}]);"),
        ("app.run(['c^', function (mine) {}]);", "cart", "app.run(['cart', function (mine) {}]);"),
        (
            "app.run(f); f.$inject = ['$q', '^']; function f(\n  $q\n) {}",
            "cart",
            "app.run(f); f.$inject = ['$q', 'cart']; function f(\n  $q,\n  cart\n) {}",
        ),
    ] {
        assert_eq!(accepted(before, label), after);
    }
}

#[test]
fn a_parameter_brings_its_token() {
    for (before, label, after) in [
        ("app.run([function (^) {}]);", "cart", "app.run(['cart', function (cart) {}]);"),
        ("app.run([\"$q\", function ($q, ca^) {}]);", "cart", "app.run([\"$q\", \"cart\", function ($q, cart) {}]);"),
        ("app.run(['$q', function (s^, $q) {}]);", "rate", "app.run(['shop.rate', '$q', function (rate, $q) {}]);"),
        (
            "app.run(f); f.$inject = []; function f(c^) {}",
            "cart",
            "app.run(f); f.$inject = ['cart']; function f(cart) {}",
        ),
        ("app.run(function ($q, c^) {});", "cart", "app.run(function ($q, cart) {});"),
    ] {
        assert_eq!(accepted(before, label), after);
    }
    assert_eq!(all("app.run(['$q', 'cart', function ($q, ^) {}]);"), ["cart"]);
}

#[test]
fn a_half_typed_token_is_completed() {
    assert_eq!(
        accepted("app.run(['$q', 'ca^' function ($q) {}]);", "cart"),
        "app.run(['$q', 'cart' function ($q, cart) {}]);"
    );
    assert_eq!(
        accepted("app.run(['$q', 'ca^\n function ($q) {}]);", "cart"),
        "app.run(['$q', 'cart\n function ($q, cart) {}]);"
    );
}

#[test]
fn a_service_chosen_in_a_body_is_injected() {
    assert_eq!(
        accepted("app.run(['$q', function ($q) { ca^ }]);", "cart"),
        "app.run(['$q', 'cart', function ($q, cart) { cart }]);"
    );
    assert_eq!(all("app.run(function () { var ca^ });"), [""; 0]);
    assert_eq!(all("app.run(function () { /* ca^ */ });"), [""; 0]);
}

#[test]
fn strings_offer_the_names_of_their_kind() {
    assert_eq!(own("angular.module('new', ['shop', '^']);"), ["other"]);
    assert_eq!(own("angular.module('^"), ["other", "shop"]);
    assert_eq!(own("app.run(function ($injector) { $injector.get('^'); });").len(), 5);
    assert_eq!(own("app.run(function ($filter) { $filter('^'); });"), ["money"]);
    assert_eq!(all("app.component('a', { controller: '^' });"), ["Home"]);
    assert_eq!(all("app.component('a', { controller: 'Home as ^' });"), [""; 0]);
    let states = "app.config(function ($stateProvider) { $stateProvider.state('home', {}).state('home.list', {";
    assert_eq!(own(&format!("{states} component: '^' }}); }});")), ["userCard"]);
    assert_eq!(all(&format!("{states} }}); }}).run(function ($state) {{ $state.go('^'); }});")), ["home", "home.list"]);
}

#[test]
fn members_follow_a_dot() {
    for code in [
        "app.run(['cart', function (c) { c.^ }]);",
        "app.run(['cart', function (c) {\n  c.^\n  var next = 1;\n}]);",
        "app.run(['cart', function (c) {\n  if (c.^\n}]);",
        "app.run(function (cart) { alert({ a: cart.^ \n});",
        "app.run(['cart', function (c) {\n  c.^",
        "app.run(function (cart) { if (cart?.s^) { run(); } });",
        "app.run(function (cart) { [].map(function () { alert(cart.^); }); });",
        "app.run(function ($injector) { var c = $injector.get('cart'); c.^ });",
        "app.service('a', class { constructor(cart) { this._cart = cart; } go() { this._cart.^ } });",
        "app.service('a', class { constructor(cart) { Object.assign(this, { cart }); } go() { this.cart.^ } });",
    ] {
        assert_eq!(all(code), ["add", "size"], "{code}");
    }
    assert!(offers("app.config(function (mailerProvider) { mailerProvider.^ });", "setHost"));
    assert_eq!(all("app.controller('A', function ($scope) { $scope.a = 1; $scope.^ });")[..2], ["a", "$apply"]);
    assert_eq!(all("app.run(function (cart) { [].map(function (cart) { cart.^ }); });"), [""; 0]);
}

#[test]
fn a_selected_item_gets_its_documentation() {
    let code = "app.run(function (^) {});";
    let (_workspace, mut client) = typing(code);
    let list = client.request_at("completion", "app.js", code);
    let item = items(&list["items"]).iter().find(|item| item["label"] == "cart").unwrap();
    assert_eq!(item["detail"], "factory in shop");
    let resolved = client.request("completionItem/resolve", item.clone());
    assert!(resolved["documentation"]["value"].as_str().unwrap().contains("Holds what the user will buy."));
}

#[test]
fn a_long_list_is_cut_and_narrows_as_one_types() {
    let many: String = (0..1500).map(|number| format!("app.value('name{number}', 1);\n")).collect();
    let (_workspace, mut client) = typing(&format!("{many}app.run(['', 'name1499', function () {{}}]);"));
    let list = client.request_at("completion", "app.js", "['^'");
    assert_eq!((items(&list["items"]).len(), list["isIncomplete"].as_bool()), (300, Some(true)));
    assert_eq!(client.completions("app.js", "'name1499^', f"), ["name1499"]);
}
