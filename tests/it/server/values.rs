//! Values that flow through markup, as the editor sees them.

use serde_json::json;

use super::serve;
use crate::client::{Client, capabilities, items};
use crate::support::Workspace;

const SHOP: &str = "angular.module('app', [])
.factory('basket', function () { return { total: function () {}, lines: [{ price: { net: 1 } }] }; })
.component('till', { templateUrl: 'till.html', controller: function (basket) {
  this.basket = basket;
  this.first = function () { return basket.lines[0]; };
} })
.component('tag', { bindings: { cost: '<', onPick: '&' }, templateUrl: 'tag.html' });";
const TILL: &str = r#"<p ng-repeat="line in $ctrl.basket.lines">{{ line.price.net }}
<tag cost="line.price" on-pick="picked.net"></tag></p>
<i ng-init="top = $ctrl.first()">{{ top.price.net }}</i>"#;
const TAG: &str = r#"<b ng-click="$ctrl.onPick({ picked: $ctrl.cost })">{{ $ctrl.cost.net }}</b>"#;
const FILES: [(&str, &str); 3] = [("app.js", SHOP), ("till.html", TILL), ("tag.html", TAG)];

#[test]
fn a_nested_member_is_followed_through_loops_calls_bindings_and_locals() {
    let (_workspace, mut client) = serve(&FILES);
    for (file, piece) in [("till.html", "price.^net"), ("till.html", "picked.^net"), ("tag.html", "cost.^net")] {
        assert_eq!(client.definitions(file, piece), ["app.js:2 net"]);
    }
    let uses = ["tag.html:1 net", "till.html:1 net", "till.html:2 net", "till.html:3 net"];
    assert_eq!(client.references("app.js", "net"), uses);
    assert_eq!(client.completions("till.html", "top.price.^net"), ["net"]);
    assert!(client.hover("till.html", "basket.^lines").contains("lines"));
}

#[test]
fn a_slip_at_any_depth_is_reported() {
    let till = TILL.replace("top.price.net", "top.price.nett }} {{ $ctrl.basket.totl()");
    let workspace = Workspace::app(&[("app.js", SHOP), ("till.html", &till), ("tag.html", TAG)]);
    let findings = workspace.findings();
    let of_members: Vec<_> = findings.iter().filter(|it| it.contains("member")).collect();
    assert_eq!(of_members, ["till.html:3 unknown-scope-member nett", "till.html:3 unknown-scope-member totl"]);
}

#[test]
fn a_template_of_angular_2_is_never_edited() {
    let modern = r#"<p *ngFor="let line of lines" [title]="$ctrl.basket.total()" (click)="basket.total()"></p>"#;
    let till = "{{ $ctrl.basket.total() }}";
    let (_workspace, mut client) = serve(&[("app.js", SHOP), ("till.html", till), ("new.component.html", modern)]);
    client.rename("app.js", "total", "sum").unwrap();
    assert_eq!(client.text("till.html"), "{{ $ctrl.basket.sum() }}");
    assert_eq!(client.text("new.component.html"), modern);
}

#[test]
fn a_template_in_a_decorator_of_angular_2_is_never_edited() {
    let code = "angular.module('app', []).filter('money', () => String).component('priceTag', {});";
    let modern = "import { Component } from '@angular/core';
        @Component({ selector: 'x-new', template: `<price-tag></price-tag> {{ 1 | money }}` }) export class New {}";
    let (_workspace, mut client) = serve(&[("app.js", code), ("new.ts", modern)]);
    client.rename("app.js", "money", "cash").unwrap();
    client.rename("app.js", "priceTag", "costTag").unwrap();
    assert_eq!(client.text("new.ts"), modern);
}

#[test]
fn pug_adds_no_scope_and_may_write_any_string_into_the_page() {
    let code = "angular.module('app', []).run(function ($rootScope) { $rootScope.title = 1; })
        .controller('Till', function ($scope) { $scope.title = 2; $scope.pay = angular.noop; })
        .config(function ($routeProvider) { $routeProvider.when('/', { controller: 'Till', templateUrl: 'till.html' }); });";
    let till = "mixin action(code)\n  button(ng-click=code)\ndiv\n  +action('pay()')\n  include head.pug\n";
    let (_workspace, mut client) =
        serve(&[("app.js", code), ("till.pug", till), ("head.pug", "p {{ $parent.title }}")]);
    assert_eq!(client.definitions("head.pug", "title"), ["app.js:1 title"]);
    assert!(client.rename("app.js", "pay", "settle").unwrap_err().contains("till.pug:4"));
}

const DOUBTFUL: &str = "angular.module('app', []).factory('basket', function () { return { total: function () {} }; })
.run(function (basket, $rootScope) { $rootScope.$broadcast('ready', basket); basket.total(); })
.run(function ($rootScope) { $rootScope.$on('ready', function (event, sent) { sent.total(); }); })
.run(function () { window.kept.total(); });";

#[test]
fn a_refusal_lists_every_doubtful_place() {
    let (_workspace, mut client) = serve(&[("app.js", DOUBTFUL)]);
    let refusal = client.rename("app.js", "total", "sum").unwrap_err();
    let places: Vec<_> = refusal.lines().skip(1).filter_map(|line| line.split(": ").next()).collect();
    assert_eq!(places, ["app.js:3", "app.js:4"]);
}

#[test]
fn an_editor_that_can_ask_gets_the_doubtful_places_to_confirm() {
    let workspace = Workspace::app(&[("app.js", DOUBTFUL)]);
    let mut capabilities = capabilities();
    capabilities["workspace"]["workspaceEdit"] = json!({ "documentChanges": true, "changeAnnotationSupport": {} });
    capabilities["textDocument"]["rename"]["honorsChangeAnnotations"] = json!(true);
    let mut client = Client::start_with(&workspace, json!({ "capabilities": capabilities }));
    let edit = client.try_at("rename", "app.js", "total", json!({ "newName": "sum" })).unwrap();
    let asks = |it: &serde_json::Value| {
        it["annotationId"].as_str().is_some_and(|id| edit["changeAnnotations"][id]["needsConfirmation"] == true)
    };
    let edits = items(&edit["documentChanges"][0]["edits"]).iter();
    let shown: Vec<_> = edits.map(|it| (client.show("app.js", &it["range"]), asks(it))).collect();
    assert_eq!(shown, [1, 2, 3, 4].map(|line| (format!("app.js:{line} total"), line > 2)));
}

#[test]
fn a_controller_whose_alias_is_not_seen_may_stand_behind_any_name() {
    let code = "angular.module('app', []).controller('Player', function () { this.volume = 1; })
        .run(function () { window.panels.add({ controller: 'Player', templateUrl: 'player.html' }); });";
    let (_workspace, mut client) = serve(&[("app.js", code), ("player.html", "{{ panel.volume }}")]);
    assert!(client.rename("app.js", "volume", "level").unwrap_err().contains("player.html:1"));
}

#[test]
fn a_spy_object_is_renamed_with_the_service_that_it_stands_for() {
    let code = "angular.module('app', []).service('basket', function () { this.total = function () {}; })
        .controller('Till', function (basket) { basket.total(); });";
    let spec = "beforeEach(module('app')); it('adds', inject(function ($controller) {
        var spy = jasmine.createSpyObj('basket', ['total']);
        $controller('Till', { basket: spy });
        expect(spy.total).toHaveBeenCalled();
    }));";
    let (_workspace, mut client) = serve(&[("app.js", code), ("till.spec.js", spec)]);
    client.rename("app.js", "total", "sum").unwrap();
    assert_eq!(client.text("till.spec.js"), spec.replace("total", "sum"));

    let spec = "it('adds', function () { makeApp().stub('basket', { total: angular.noop }); });";
    let (_workspace, mut client) = serve(&[("app.js", code), ("till.spec.js", spec)]);
    assert!(client.rename("app.js", "total", "sum").unwrap_err().contains("may be a mock"));
}

#[test]
fn a_controller_that_is_a_local_of_its_dialog_is_followed_into_it() {
    let code = "angular.module('app', ['ngMaterial']).controller('List', function ($mdDialog) {
        this.reload = function () {};
        $mdDialog.show({ locals: { list: this }, template: '<p></p>', controller: function (list) { list.reload(); } });
    });";
    let manifest = r#"{ "dependencies": { "angular": "1.8.3", "angular-material": "1.2.5" } }"#;
    let workspace = Workspace::new(&[("app.js", code), ("package.json", manifest)]);
    let mut client = Client::start(&workspace);
    client.rename("app.js", "reload", "refresh").unwrap();
    assert_eq!(client.text("app.js"), code.replace("reload", "refresh"));
}

#[test]
fn functions_that_return_or_forward_to_each_other_are_followed_once() {
    let code = "var api = {};
        function chain() { return api.next ? chain : other; }
        function other() { return chain; }
        api.next = function () { api.next.apply(this, arguments); return api.next.apply(null, arguments); };
        angular.module('app', []).run(['$rootScope', function (scope) { window.draw(chain, api); api.next(scope); }]);";
    assert_eq!(Workspace::app(&[("app.js", code)]).check().errors(), [""; 0]);
}
