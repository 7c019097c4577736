//! Editor features in templates, over the protocol.

use crate::client::{Client, items};
use crate::support::{Workspace, page};

const SHOP: &str = r#"angular.module('app', ['ui.router'])
  .run(['$rootScope', function (root) { root.user = {}; }])
  .filter('money', function () { return String; })
  .factory('stock', function () { return { count: function () {} }; })
  .controller('Shell', ['$scope', function ($scope) { $scope.title = 'shell'; $scope.menu = { open: true }; }])
  .controller('Orders', ['$scope', 'stock', function ($scope, stock) {
    $scope.orders = [];
    $scope.title = 'orders';
    this.stock = stock;
    this.reload = function () {};
  }])
  .directive('autoFocus', function () { return { restrict: 'AC', multiElement: true }; })
  .directive('inherits', function () { return { template: '<i>{{ orders }} inherited</i>' }; })
  .component('priceTag', {
    bindings: { unitPrice: '<', label: '@heading' },
    controller: function () { this.round = function () {}; },
    template: '<b title="{{ $ctrl.label }}">' +
      '{{ $ctrl.unitPrice | money }} {{ title }} {{ $parent.orders }}</b>'
  })
  .config(['$stateProvider', function (states) {
    states.state('orders', { controller: 'Orders', controllerAs: 'list', templateUrl: 'views/orders.html' });
    states.state('orders.detail', { templateUrl: 'views/detail.html', resolve: { order: function () {} } });
  }]);
"#;

const ORDERS: &str = r#"<h1 x-auto:focus>{{ title }} {{ $parent.title }} {{ $root.user }} {{ menu.open }}</h1>
<p ng-repeat-start="order in orders as shown track by order.id" auto-focus-start></p>
<price-tag ng-repeat-end data-unit-price="order.total" heading="title" auto-focus-end></price-tag>
<i inherits></i><p class="wide auto-focus">{{ order }} {{ list.stock.count() | money }}</p>
<select ng-model="a" ng-options="orders.id for orders in orders"></select>
<form name="search" ng-init="page = 1"></form><p ng-if="search.$valid && page" ng-include="'row.html'"></p>
<script type="text/ng-template" id="row.html"><a ng-click="list.reload()" ui-sref=".detail({id: page})"></a></script>
<p ng-non-bindable>{{ title | money }}</p><div ui-view></div>
"#;

const DETAIL: &str = r#"<a ui-sref="orders">{{ title }} {{ $resolve.order }} {{ list.reload() }}</a>
<form name="list.form">
{{ list.form.$valid }}</form>"#;

fn shop() -> (Workspace, Client) {
    let page = page(&["node_modules/@uirouter/angularjs/release/angular-ui-router.js", "app.js"]);
    let page = page.replace("<body>", "<body ng-controller=\"Shell as shell\"><div ui-view></div>");
    let views = [("views/orders.html", ORDERS), ("views/detail.html", DETAIL)];
    let workspace = Workspace::new(&[("index.html", &page), ("app.js", SHOP), views[0], views[1]]);
    let client = Client::start(&workspace);
    (workspace, client)
}

#[track_caller]
fn assert_definitions(client: &mut Client, file: &str, cases: &[(&str, &str)]) {
    let found: Vec<_> = cases.iter().map(|(piece, _)| (*piece, client.definitions(file, piece).join(", "))).collect();
    assert_eq!(found.iter().map(|(piece, found)| (*piece, found.as_str())).collect::<Vec<_>>(), cases);
}

#[test]
fn scope_members_are_found_along_the_chain() {
    let (_workspace, mut client) = shop();
    let in_orders = [
        ("{{ ti^tle", "app.js:8 title"),
        ("$parent.ti^tle", "app.js:5 title"),
        ("$root.us^er", "app.js:2 user"),
        ("menu.op^en", "app.js:5 open"),
        ("li^st.stock", "app.js:21 list"),
        ("stock.co^unt", "app.js:4 count"),
        ("list.rel^oad", "app.js:10 reload"),
        ("heading=\"ti^tle", ""),
        ("bindable>{{ ti^tle", ""),
    ];
    assert_definitions(&mut client, "views/orders.html", &in_orders);
    let in_child_state =
        [("ti^tle", "app.js:8 title"), ("$resolve.or^der", "app.js:22 order"), ("rel^oad", "app.js:10 reload")];
    assert_definitions(&mut client, "views/detail.html", &in_child_state);
    assert_definitions(&mut client, "views/detail.html", &[("fo^rm.$valid", "views/detail.html:2 form")]);
    let in_directives = [
        ("{{ or^ders }} inherited", "app.js:7 orders"),
        ("$ctrl.unit^Price", "app.js:15 unitPrice"),
        ("| mo^ney", "app.js:3 money"),
        ("{{ ti^tle }}", ""),
        ("$parent.or^ders", "app.js:7 orders"),
    ];
    assert_definitions(&mut client, "app.js", &in_directives);
}

#[test]
fn locals_reach_as_far_as_their_directive() {
    let (_workspace, mut client) = shop();
    let cases = [
        ("by or^der.id", "views/orders.html:2 order"),
        ("or^der.total", "views/orders.html:2 order"),
        ("{{ or^der }}", ""),
        ("or^ders.id", "views/orders.html:5 orders"),
        ("for orders in or^ders", "app.js:7 orders"),
        ("sea^rch.$valid", "views/orders.html:6 search"),
        ("id: pa^ge", "views/orders.html:6 page"),
    ];
    assert_definitions(&mut client, "views/orders.html", &cases);
}

#[test]
fn tags_attributes_urls_and_states_lead_to_their_targets() {
    let (_workspace, mut client) = shop();
    let cases = [
        ("</price^-tag", "app.js:14 priceTag"),
        ("data-unit^-price", "app.js:15 unitPrice"),
        ("head^ing", "app.js:15 label"),
        ("auto-focus^-start", "app.js:12 autoFocus"),
        ("wide auto^-focus", "app.js:12 autoFocus"),
        ("'row^.html'", "views/orders.html:7 row.html"),
    ];
    assert_definitions(&mut client, "views/orders.html", &cases);
    assert_definitions(&mut client, "views/detail.html", &[("\"or^ders", "app.js:21 orders")]);
    assert_definitions(&mut client, "app.js", &[("views/de^tail", "views/detail.html:1")]);
    assert_definitions(&mut client, "index.html", &[("Sh^ell", "app.js:5 Shell")]);
    assert_eq!(client.definitions("views/orders.html", ".de^tail"), ["app.js:22 orders.detail"]);
}

#[test]
fn references_hover_highlights_and_tokens_cover_templates() {
    let (_workspace, mut client) = shop();
    assert_eq!(client.references("app.js", "'mo^ney'"), ["app.js:18 money", "views/orders.html:4 money"]);
    assert_eq!(client.references("app.js", "la^bel:"), ["app.js:17 label", "views/orders.html:3 heading"]);
    assert!(client.hover("views/orders.html", "| mo^ney").contains("filter"));
    assert!(client.hover("views/orders.html", "ng-^if").contains("ngIf"));
    assert_eq!(items(&client.request_at("documentHighlight", "views/orders.html", "or^der in")).len(), 3);
    let tokens = client.request("textDocument/semanticTokens/full", client.document("index.html"));
    let lengths: Vec<_> = items(&tokens["data"]).chunks(5).map(|token| token[2].as_u64().unwrap()).collect();
    assert!(
        lengths.ends_with(&["ng-controller", "Shell", "shell", "ui-view"].map(|word| word.len() as u64)),
        "{lengths:?}"
    );
}

#[test]
fn renaming_keeps_each_spelling() {
    let (_workspace, mut client) = shop();
    let view = "views/orders.html";
    client.rename("app.js", "'auto^Focus'", "takeCursor").unwrap();
    client.rename(view, "<price^-tag", "costLabel").unwrap();
    client.rename("app.js", "'mo^ney'", "cash").unwrap();
    let text = client.text(view);
    for expected in [
        "<h1 x-take:cursor>",
        "order.id\" take-cursor-start>",
        "<cost-label ng-repeat-end data-unit-price=\"order.total\" heading=\"title\" take-cursor-end></cost-label>",
        "\"wide take-cursor\">{{ order }} {{ list.stock.count() | cash }}",
        "ng-non-bindable>{{ title | money }}",
    ] {
        assert!(text.contains(expected), "{expected} in {text}");
    }
    assert!(client.text("app.js").contains("| cash }}"));
}

#[test]
fn completion_follows_half_typed_text() {
    let (_workspace, mut client) = shop();
    let file = "views/detail.html";
    let cases: [(&str, &[&str], &[&str]); 14] = [
        ("{{ ^", &["list", "orders", "menu", "user", "search"], &["money", "order"]),
        ("{{ list.^ }}", &["reload", "stock"], &["orders"]),
        ("<p ng-click=\"go(list.stock.c^\">", &["count"], &["reload"]),
        ("{{ title | ^ }}", &["money", "date"], &["title"]),
        ("{{ 'a ^' }} text", &[], &["title"]),
        ("<p ng-repeat=\"row in orders\"><b ng-if=\"r^", &["row", "$index"], &[]),
        ("<p><^", &["price-tag", "ng-include"], &["auto-focus", "ng-click", "input"]),
        ("<pri^", &["price-tag"], &[]),
        (
            "<price-tag heading=\"\" ^></price-tag>",
            &["unit-price", "auto-focus", "ng-click"],
            &["heading", "price-tag"],
        ),
        ("<p data-au^>", &["data-auto-focus"], &["data-unit-price"]),
        ("<p ng-controller=\"^\">", &["Orders", "Shell"], &["title"]),
        ("<a ui-sref=\"orders.^\">", &["orders.detail"], &["title"]),
        ("<p ng-include=\"'vi^'\">", &["views/orders.html", "row.html"], &["index.html"]),
        ("<p title=\"^\">", &[], &["title"]),
    ];
    for (text, offered, withheld) in cases {
        client.splice(file, 0..client.text(file).len(), &text.replace('^', ""));
        let labels = client.completions(file, text);
        let has = |label: &&str| labels.iter().any(|it| it == label);
        assert!(offered.iter().all(has) && !withheld.iter().any(has), "{text}: {labels:?}");
    }
    assert_eq!(client.completions("app.js", "$ctrl.^label"), ["label", "round", "unitPrice"]);
    assert!(
        client
            .accept("app.js", "views/de^tail", "views/orders.html")
            .contains("detail', { templateUrl: 'views/orders.html',")
    );
}

#[test]
fn a_template_has_an_answer_for_each_place_that_shows_it() {
    let script = "angular.module('app', [])
        .controller('A', ['$scope', function (s) { s.rows = []; }])
        .controller('B', ['$scope', function (s) { s.rows = []; }]);";
    let hosts = ["A", "B"].map(|name| format!("<p ng-controller=\"{name}\" ng-include=\"'tree.html'\"></p>"));
    let workspace = Workspace::new(&[
        ("index.html", &page(&["app.js", "cart.controller.js"]).replace("<body>", &hosts.concat())),
        ("app.js", script),
        ("tree.html", "<p ng-repeat=\"row in rows\" ng-include=\"'tree.html'\">{{ nothing }}</p>"),
        ("cart.controller.js", "angular.module('app').controller('Cart', function () { this.pay = 1; });"),
        ("cart.html", "{{ vm.pay }}"),
    ]);
    let mut client = Client::start(&workspace);
    let mut found = client.definitions("tree.html", "ro^ws");
    found.sort();
    assert_eq!(found, ["app.js:2 rows", "app.js:3 rows"]);
    assert_eq!(client.definitions("tree.html", "no^thing"), [""; 0]);
    assert_eq!(client.definitions("cart.html", "p^ay"), ["cart.controller.js:1 pay"]);
}

#[test]
fn findings_follow_edits_to_either_side() {
    let (workspace, mut client) = shop();
    // The shop reads names that are out of reach, on purpose.
    workspace.write("angularjs-analyzer.toml", "[rules]\nunknown-scope-member = 'off'\n");
    client.changed_on_disk(&["angularjs-analyzer.toml"]);
    client.replace("views/detail.html", "{{ title", "{{ title | shout");
    client.wait_for_findings(&["views/detail.html:1 unknown-filter"]);
    client.replace("app.js", "'money'", "'shout'");
    client.wait_for_findings(&["app.js:18 unknown-filter", "views/orders.html:4 unknown-filter"]);
    client.replace("app.js", "| money", "| shout");
    client.wait_for_findings(&["views/orders.html:4 unknown-filter"]);
}
