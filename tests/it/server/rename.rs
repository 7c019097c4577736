//! Rename. `tests/node/rename.test.ts` runs the results on the real AngularJS.

use serde_json::json;

use super::serve;
use crate::client::Client;
use crate::support::{Workspace, page};

/// Each `«old»new»` is a text that the rename must change; nothing else may change.
fn assert_renames(files: &[(&str, &str)], piece: &str, name: &str) {
    let pattern = regex::Regex::new("«(.*?)»(.*?)»").unwrap();
    let before: Vec<_> = files.iter().map(|&(path, text)| (path, pattern.replace_all(text, "$1"))).collect();
    let (_workspace, mut client) = serve(&before.iter().map(|(path, text)| (*path, &**text)).collect::<Vec<_>>());
    client.rename(files[0].0, piece, name).unwrap();
    for &(path, text) in files {
        assert_eq!(client.text(path), pattern.replace_all(text, "$2"));
    }
}

fn refusal(code: &str, piece: &str, name: &str) -> String {
    let (_workspace, mut client) = serve(&[("app.js", &format!("var app = angular.module('app', []);\n{code}"))]);
    client.rename("app.js", piece, name).unwrap_err()
}

#[test]
fn a_service_in_every_spelling() {
    let app = "const NAME = '«cart»basket»';
        angular.module('app', []).provider(NAME, function () { this.$get = Object; })
          .config(['«cartProvider»basketProvider»', function («cartProvider»basketProvider») {}])
          .decorator('«cart»basket»', ['$delegate', angular.identity])
          .run(['«cart»basket»', function (mine) { var cart = 'cart'; }])
          .run(['«cart»basket»', function (cart) { var basket = cart; }])
          .run(function («cart»basket», $injector) {
            «cart»basket».cart({ «cart»cart: basket» }, function (cart) { return cart; });
            if ($injector.has('«cart»basket»')) $injector.get('«cart»basket»');
          })
          .controller('cart', function («_cart_»_basket_») { return «_cart_»_basket_»; });";
    let spec = "describe('cart', function () {
          var cart;
          beforeEach(module('app', function ($provide) { $provide.value('«cart»basket»', {}); }));
          beforeEach(inject(function («_cart_»_basket_», $controller) {
            cart = «_cart_»_basket_»;
            $controller('cart', { «cart»basket: cart» });
          }));
        });";
    for piece in ["= 'c^art'", "'cartP^rovider'", "c^art.cart("] {
        assert_renames(&[("app.js", app), ("app.spec.js", spec)], piece, "basket");
    }
}

#[test]
fn keys_of_an_object_map_stay_valid() {
    let app = "function cart() { return {}; }
        angular.module('app', []).factory({ «cart»'shop.cart': cart» }).run(['«cart»shop.cart»', function (cart) {}]);";
    assert_renames(&[("app.js", app)], "['c^art'", "shop.cart");
}

#[test]
fn what_a_shared_file_ties_together_is_renamed_together() {
    let defines = "angular.module('app', ['shared']).value('theme', 1);";
    let workspace = Workspace::new(&[
        ("one.html", &page(&["shared.js", "one.js"])),
        ("two.html", &page(&["shared.js", "two.js"])),
        ("apart.html", &page(&["apart.js"])),
        ("shared.js", "angular.module('shared', []).run(['theme', angular.noop]);"),
        ("one.js", defines),
        ("two.js", defines),
        ("apart.js", "angular.module('app', []).value('theme', 3);"),
    ]);
    let mut client = Client::start(&workspace);
    client.rename("one.js", "'t^heme'", "skin").unwrap();
    let renamed = ["shared.js", "one.js", "two.js", "apart.js"].map(|file| client.text(file).contains("'skin'"));
    assert_eq!(renamed, [true, true, true, false]);
}

#[test]
fn a_controller_a_filter_and_a_module_with_their_templates() {
    let app = "angular.module('app', ['ngRoute']).controller('«Home»Start»', function Home() {})
        .config(['$routeProvider', function (r) { r.when('/', { controller: '«Home»Start» as Home', template: 'Home' }); }]);
        function open(dialogs) { dialogs.show({ controller: '«Home»Start»' }); }";
    assert_renames(
        &[("app.js", app), ("a.html", "<p ng-controller=\"«Home»Start» as vm\">Home</p>")],
        "'H^ome'",
        "Start",
    );

    let app = "angular.module('app', []).filter('«money»cash»', function () { return String; })
        .component('a', { template: '<b>{{ money | «money»cash» }}</b>' })
        .run(function («moneyFilter»cashFilter», $filter, $compile) { $filter('«money»cash»'); $compile('<i>{{ 1 | «money»cash» }}</i>'); });";
    assert_renames(&[("app.js", app)], "moneyF^ilter", "cashFilter");

    let app = "angular.module('«app»shop»', []); angular.module('«app»shop»').value('app', 1); angular.module('b', ['«app»shop»']);";
    let page = page(&["app.js"]).replace("\"app\"", "\"«app»shop»\"");
    assert_renames(
        &[("app.js", app), ("index.html", &page), ("a.spec.js", "beforeEach(module('«app»shop»'));")],
        "'a^pp'",
        "shop",
    );
}

#[test]
fn a_directive_in_every_attribute_spelling() {
    let app = "angular.module('app', []).directive('«userTip»helpText»', function () {
          return { scope: { userTip: '«@?»@?helpText»' }, link: function (scope, element, a) {
            a.$observe('«userTip»helpText»', function () { return scope.userTip + a.«userTip»helpText»; });
          } };
        }).directive('inner', function () { return { require: '^«userTip»helpText»' }; });";
    let view = "<«user-tip»help-text»></«user-tip»help-text»><p data-«user-tip»help-text»=\"a\" class=\"user-tip\"></p>\
        <p x-«user:tip»help:text»></p><p «user_tip»help_text»></p>";
    let spec = "it('user-tip', inject(function ($compile) { $compile('<p title=\"user-tip \" «user-tip»help-text»=\"a\"></p>'); }));";
    assert_renames(&[("app.js", app), ("view.html", view), ("a.spec.js", spec)], "'u^serTip'", "help-text");
}

#[test]
fn a_component_with_its_routes_and_specs() {
    let app = "angular.module('app', ['ui.router']).component('«card»userCard»', {})
        .config(['$stateProvider', function (s) { s.state('card', { component: '«card»userCard»' }); }]);";
    let spec = "it('a', inject(function ($componentController) { $componentController('«card»userCard»'); }));";
    let view = "<«card»user-card» card></«card»user-card»>";
    assert_renames(&[("app.js", app), ("view.html", view), ("a.spec.js", spec)], "'c^ard'", "userCard");
}

#[test]
fn prepare_gives_the_name_and_leaves_variables_to_the_editor() {
    let code =
        "angular.module('app', []).value('cart', 1).config(['cartProvider', '$httpProvider', function (p, h) {}]);";
    let (_workspace, mut client) = serve(&[("app.js", code)]);
    let prepared = client.request_at("prepareRename", "app.js", "cartP^rovider");
    assert_eq!(client.show("app.js", &prepared["range"]), "app.js:1 cartProvider");
    assert_eq!(prepared["placeholder"], "cart");
    let refused = client.try_at("prepareRename", "app.js", "(^p, h)", json!({})).unwrap_err();
    assert_eq!(refused["message"], "This is a variable, which the editor's JavaScript support renames");
    let refused = client.try_at("prepareRename", "app.js", "$h^ttp", json!({})).unwrap_err();
    assert_eq!(refused, json!({ "code": -32803, "message": "`$http` cannot be renamed: a library defines it" }));
}

#[test]
fn a_name_that_is_taken_or_invalid_is_refused() {
    let code = "app.value('cart', 1).value('tax', 1).controller('A', ['cart', function (c) {}]).component('card', {});";
    for (piece, name, reason) in [
        ("'c^art'", "tax", "`tax` is taken: see app.js:2"),
        ("'c^art'", "$q", "`$q` is taken by a library"),
        ("'c^art'", "$scope", "`$scope` is taken by a library"),
        ("'a^pp'", "ng", "`ng` is taken by a library"),
        ("'c^art'", "it's", "`it's` is not a valid name"),
        ("'c^art'", "", "`` is not a valid name"),
        ("'c^ard'", "Card", "`Card` is not a valid name"),
        ("'c^ard'", "ngIf", "`ngIf` is taken by a library"),
    ] {
        let refused = refusal(code, piece, name);
        assert!(refused.starts_with(reason), "{refused}");
    }
}

#[test]
fn a_rename_that_cannot_be_complete_is_refused() {
    for (code, name, reason) in [
        ("app.run(function (userApi) {});", "user.api", "annotate the function first"),
        ("app.run(function (userApi) {});", "class", "annotate the function first"),
        ("app.run(function (userApi) { var people; });", "people", "already has a `people`"),
        ("app.run(function (userApi) { alert(userApi); });", "alert", "already uses a global `alert`"),
        ("app.run(['user' + 'Api', angular.noop]);", "people", "not written out there"),
        (
            "app.run(['$injector', function (i) { i.get(window.kind + 'Api'); }]);",
            "people",
            "`*Api` may or may not mean it",
        ),
        (
            "window.k = { a: 'userApi' }; app.run(['$injector', function (i) { i.get(location.hash); }]);",
            "people",
            "may reach the lookup",
        ),
        ("var N = 'userApi'; app.controller(N, [N, angular.noop]);", "people", "also names something else"),
        ("var N = 'userApi'; app.run([N, function () { alert(N + '.html'); }]);", "people", "part of another string"),
        ("app.run(function (", "people", "could not be read in full"),
    ] {
        let refused = refusal(&format!("app.value('userApi', 1);\n{code}"), "'u^serApi'", name);
        assert!(
            refused.starts_with("`userApi` cannot be renamed at app.js:3: ") && refused.contains(reason),
            "{code}: {refused}"
        );
    }
}

#[test]
fn a_parameter_property_keeps_its_name() {
    let code =
        "class A { static $inject = ['«cart»basket»']; constructor(private cart: Cart) {} go() { this.cart.add(); } }
        angular.module('app', []).value('«cart»basket»', 1).service('a', A);";
    assert_renames(&[("app.ts", code), ("index.html", "<html ng-app=\"app\"></html>")], "value('c^art'", "basket");
}
