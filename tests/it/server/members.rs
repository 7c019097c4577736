//! Members across files, and those of libraries.

use super::serve;
use crate::client::Client;
use crate::support::Workspace;

const BASE: &str = "function Base(cart) { this.cart = cart; }
Base.prototype.pay = function () { this.cart.add(1); this.total = 0; };
function fill(basket) { basket.add(2); }";
const APP: &str = "angular.module('app', []).service('cart', function () { this.add = function (item) {}; })
.controller('Till', Till).run(function (cart, $http, $q, $timeout) {
  cart.clear = function (all) {};
  fill(cart);
  var later = $q.defer();
  later.resolve(1);
  $http.get('/a', {}).then(f);
  $timeout(f, 1);
});
function Till(cart, $scope) { Base.call(this, cart); cart.clear(); $scope.$watch('a', f); $scope.own = 1; }
Till.prototype = Object.create(Base.prototype);";
const FILES: [(&str, &str); 2] = [("base.js", BASE), ("app.js", APP)];

#[test]
fn members_are_followed_into_other_files() {
    let (_workspace, mut client) = serve(&FILES);
    assert_eq!(client.definitions("base.js", "this.cart.a^dd"), ["app.js:1 add"]);
    assert_eq!(client.references("app.js", "this.a^dd"), ["base.js:2 add", "base.js:3 add"]);
    assert_eq!(client.definitions("app.js", "cart.c^lear()"), ["app.js:3 clear"]);
    assert_eq!(client.completions("base.js", "basket.^add"), ["add", "clear"]);
    assert!(client.hover("base.js", "basket.a^dd").starts_with("```\nadd(item)\n```"));
    assert_eq!(client.request_at("signatureHelp", "base.js", "add(^1")["signatures"][0]["label"], "add(item)");
}

#[test]
fn the_catalogue_knows_the_members_of_libraries_and_of_what_they_return() {
    let (_workspace, mut client) = serve(&FILES);
    for (place, member) in [("$http.^get", "post"), ("later.^resolve", "promise"), ("{}).^then", "finally")] {
        assert!(client.completions("app.js", place).contains(&member.into()), "{place}");
    }
    assert!(!client.completions("app.js", "{}).^then").contains(&"success".into()));
    let on_scope = client.completions("app.js", "$scope.^$watch");
    assert!(on_scope[0] == "own" && on_scope.contains(&"$apply".into()), "{on_scope:?}");
    assert_eq!(client.hover("app.js", "$http.g^et"), "```\nget(url, config)\n```\n\nMember of `$http`");
    for (place, start) in
        [("'/a', ^{}", "get(url, config)"), ("$timeout(^f", "$timeout(fn, delay"), ("then(^f", "then(")]
    {
        let help = client.request_at("signatureHelp", "app.js", place);
        assert!(help["signatures"][0]["label"].as_str().is_some_and(|it| it.starts_with(start)), "{place}: {help}");
    }
}

#[test]
fn a_parameter_that_is_a_property_leads_to_its_service() {
    let code = "class Till { constructor(private cart: Cart) { 'ngInject'; } }
angular.module('app', []).value('cart', {}).service('till', Till);";
    let workspace = Workspace::new(&[("main.ts", code)]);
    assert_eq!(Client::start(&workspace).definitions("main.ts", "private c^art")[0], "main.ts:2 cart");
}

#[test]
fn a_handler_is_inferred_from_evidence_only() {
    let code = "angular.module('app', [])
.controller('A', function ($scope, popup) { $scope.close = f; popup.show('views/ask.html', $scope); })
.directive('confirmable', function () { return { link: function (scope) { scope.ask = f; } }; });";
    let other =
        "angular.module('app').controller('B', function ($scope) { $scope.close = $scope.ask = $scope.only = f; });";
    let view = r#"<a ng-click="close(); ask(); only(only)"></a>"#;
    let with_directive = format!("{view}<p confirmable></p>");
    let files = [("a.js", code), ("b.js", other), ("views/ask.html", &with_directive), ("views/lone.html", view)];
    let (_workspace, mut client) = serve(&files);
    assert_eq!(client.definitions("views/ask.html", "c^lose"), ["a.js:2 close"]);
    assert_eq!(client.definitions("views/ask.html", "a^sk"), ["a.js:3 ask"]);
    assert_eq!(client.definitions("views/lone.html", "o^nly("), ["b.js:1 only"]);
    for place in ["c^lose", "a^sk", "(o^nly"] {
        assert_eq!(client.definitions("views/lone.html", place), [""; 0]);
    }
}

#[test]
fn a_handler_is_found_on_a_scope_that_evaluation_loses() {
    let code = "angular.module('app', []).directive('tabs', function () {
  return { templateUrl: 'tabs.html', link: function (scope) { window.widgets.later({ scope: scope }, Tabs); } };
}).directive('row', function () { return { scope: { pick: '&' }, template: '<p ng-include=\"url\"></p>' }; });
function Tabs(host) { host.scope.toggle = f; var own = {}; own.flip = 1; }";
    let other = "angular.module('app').controller('B', function (x) { x.scope.toggle = f; });";
    let views = [("tabs.html", r#"<a ng-click="toggle(); flip()"></a>"#), ("row.html", r#"<a ng-click="pick()"></a>"#)];
    let (_workspace, mut client) = serve(&[("a.js", code), ("b.js", other), views[0], views[1]]);
    assert_eq!(client.definitions("tabs.html", "t^oggle"), ["a.js:4 toggle"]);
    assert_eq!(client.definitions("tabs.html", "f^lip"), [""; 0]);
    assert_eq!(client.definitions("row.html", "p^ick"), ["a.js:3 pick"]);
}

#[test]
fn a_template_url_may_come_from_a_helper() {
    let code = "angular.module('app', []).directive('card', function (assets) {
  return { templateUrl: assets.url('views/card.html'), scope: {}, link: function (s) { s.flip = f; } };
}).controller('B', function ($scope) { $scope.flip = f; });";
    let (_workspace, mut client) = serve(&[("a.js", code), ("ui/views/card.html", r#"<a ng-click="flip()"></a>"#)]);
    assert_eq!(client.definitions("ui/views/card.html", "f^lip"), ["a.js:2 flip"]);
}

#[test]
fn a_method_of_a_service_that_a_library_makes_is_found_beside_it() {
    let code = "class Toasts { show() {} }
angular.module('app', []).factory('toasts', function () { return Widgets.mount(Toasts); })
.factory('plain', function () { return {}; });";
    let user = "angular.module('app').run(function (toasts, plain) { toasts.show(); plain.show(); });";
    let (_workspace, mut client) = serve(&[("a.js", code), ("b.js", user)]);
    assert_eq!(client.definitions("b.js", "toasts.s^how"), ["a.js:1 show"]);
    assert_eq!(client.definitions("b.js", "plain.s^how"), [""; 0]);
}

#[test]
fn a_handler_may_be_handed_over_with_the_template() {
    let code = "angular.module('app', []);
function settings() { return { template: 'views/pivot.html', scope: { removeKey: function () {} } }; }";
    let view = r#"<a ng-click="removeKey()"></a>"#;
    let other = "var other = { removeKey: function () {} };";
    let (_workspace, mut client) = serve(&[("a.js", code), ("b.js", other), ("views/pivot.html", view)]);
    assert_eq!(client.definitions("views/pivot.html", "r^emoveKey"), ["a.js:2 removeKey"]);
}
