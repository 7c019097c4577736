//! Rename of events, states, resolves, members and bindings: what is left alone, and what is refused.
//! That an app behaves as before is shown on the real AngularJS, in `tests/node/rename.test.ts`.

use crate::client::Client;
use crate::support::Workspace;

const MODULE: &str = "angular.module('app', ['ui.router'])";

/// Renames at the `§` of `files[0]`, and gives the texts after it, joined.
fn renamed(files: &[(&str, &str)], name: &str) -> Result<String, String> {
    let workspace = Workspace::new(&[("package.json", r#"{ "dependencies": { "@uirouter/angularjs": "1.0.30" } }"#)]);
    let (first, marked) = (files[0].0, files[0].1.replace("APP", MODULE));
    files.iter().for_each(|(file, text)| workspace.write(file, text.replace("APP", MODULE).replace('§', "")));
    let mut client = Client::start(&workspace);
    client.rename(first, &marked.replace('§', "^"), name)?;
    Ok(files.iter().map(|(file, _)| client.text(file).replace(MODULE, "APP")).collect::<Vec<_>>().join("\n"))
}

/// Each `old` that has a `§` or `¶` before it has to become `new`, and nothing else may change.
fn assert_renames(files: &[(&str, &str)], old: &str, new: &str) {
    let whole = files.iter().map(|(_, text)| *text).collect::<Vec<_>>().join("\n");
    let expected = whole.replace('§', "¶").replace(&format!("¶{old}"), new);
    let texts: Vec<_> = files.iter().map(|(_, text)| text.replace('¶', "")).collect();
    let files: Vec<_> = files.iter().zip(&texts).map(|((file, _), text)| (*file, text.as_str())).collect();
    assert_eq!(renamed(&files, new), Ok(expected));
}

fn assert_refuses(code: &str, view: &str, reason: &str) {
    let refusal = renamed(&[("app.js", code), ("view.html", view)], "other").expect_err(code);
    assert!(refusal.contains(reason), "{code}: {refusal}");
}

#[test]
fn an_event_is_told_from_other_uses_of_its_word() {
    let code = "var DONE = '¶saved';
APP.run(function ($rootScope, socket) { $rootScope.$on('§saved', f); $rootScope.$emit(DONE); socket.emit('saved'); });";
    let spec = "it('saved', function () { expect(scope.$emit).toHaveBeenCalledWith('¶saved'); });";
    assert_renames(&[("app.js", code), ("app.spec.js", spec)], "saved", "stored");
}

#[test]
fn an_event_is_refused_if_it_may_have_other_ends() {
    for (more, reason) in [
        ("", "a library may send it"),
        ("$rootScope.$emit('saved'); $rootScope.$emit(window.name);", "computed there"),
        ("$rootScope.$emit('saved'); $rootScope.$emit('other');", "is taken"),
        ("var DONE = 'saved'; $rootScope.$emit(DONE); socket.emit(DONE);", "its constant `DONE`"),
        ("$rootScope.$emit('saved'); function f(event) { return event.name === 'saved'; }", "may mean the event"),
    ] {
        assert_refuses(
            &format!("APP.run(function ($rootScope) {{ $rootScope.$on('§saved', f); {more} }});"),
            "",
            reason,
        );
    }
}

#[test]
fn a_state_takes_its_children_along() {
    let code = "APP.config(function ($stateProvider) {
  $stateProvider.state('§shop', { templateUrl: 'view.html' }).state('shopping', {})
    .state('¶shop.cart', { views: { 'side@¶shop': {} } }).state('till', { parent: '¶shop' });
}).run(function ($state) { $state.go('¶shop.cart'); $state.includes('¶shop.*'); t('shop.title'); });";
    let view =
        r#"<a class="shop" ui-sref="¶shop.cart({ id: 1 })"></a> <a ui-sref=".cart"></a> <a ui-sref="shopping"></a>"#;
    assert_renames(&[("app.js", code), ("view.html", view)], "shop", "store");
}

#[test]
fn a_state_is_refused_if_a_string_may_name_it() {
    for (more, reason) in [
        ("var menu = [{ state: 'shop' }];", "may be the state's name"),
        ("$state.go('sh' + window.name);", "not written out"),
    ] {
        let config = "APP.config(function ($stateProvider) { $stateProvider.state('§shop', {}); })";
        assert_refuses(&format!("{config}.run(function ($state) {{ {more} }});"), "", reason);
    }
    assert_refuses(
        "APP.config(function ($stateProvider) { $stateProvider.state('§a.b', {}); });",
        "",
        "another parent",
    );
}

#[test]
fn a_resolve_goes_with_those_of_the_same_controller() {
    let code = "APP.config(function ($stateProvider) {
  $stateProvider.state('a', { controller: 'Page', resolve: { §user: f } })
    .state('b', { controller: 'Page', resolve: { ¶user: f } })
    .state('c', { controller: function (user) {}, resolve: { user: f } });
}).controller('Page', ['¶user', function (¶user) { show(¶user); }]);
function f() {}";
    assert_renames(&[("app.js", code)], "user", "person");
}

#[test]
fn a_resolve_is_refused_if_it_is_read_by_name() {
    for (state, reason) in [
        ("controller: function ($scope) { f(window.route.$resolve.user); }", "without injecting"),
        ("component: 'card'", "bound to a property"),
    ] {
        let component = "APP.component('card', { bindings: { user: '<' } })";
        let state = format!("$stateProvider.state('a', {{ resolve: {{ §user: function () {{}} }}, {state} }});");
        assert_refuses(&format!("{component}.config(function ($stateProvider) {{ {state} }});"), "", reason);
    }
}

#[test]
fn a_member_is_told_from_its_namesakes() {
    let code = "APP.service('cart', function () { this.§save = function () {}; })
.service('draft', function () { this.save = function () {}; })
.run(function (cart, draft, $http) { cart.¶save(); draft.save(); $http.post('/', { save: 1 }).then(r => r.save); });";
    let spec = "describe('cart', function () { var cart;
  beforeEach(module('app')); beforeEach(inject(function (_cart_) { cart = _cart_; }));
  it('saves', function () { spyOn(cart, '¶save'); cart.¶save(); }); });";
    assert_renames(&[("app.js", code), ("cart.spec.js", spec)], "save", "store");
}

#[test]
fn a_destructured_member_keeps_its_variable() {
    let code = "APP.service('cart', function () { this.§save = f; }).run(function (cart) { var { save } = cart; });";
    assert!(renamed(&[("app.js", code)], "store").unwrap().contains("var { store: save } = cart;"));
}

#[test]
fn a_member_is_refused_if_a_use_may_be_hidden() {
    let service = |user: &str| {
        format!("APP.service('cart', function () {{ this.§save = f; this.n = 1; }}).run(function (cart) {{ {user} }});")
    };
    for (user, reason) in [
        ("vendor.register(cart);", "cannot be followed"),
        ("['save', window.name].forEach(function (name) { cart[name](); });", "a computed key may read it"),
        ("cart.other = 1;", "is taken"),
    ] {
        assert_refuses(&service(user), "", reason);
    }
    let component = "APP.component('card', { templateUrl: 'view.html', controller: function () { this.§save = f; } });";
    assert_refuses(component, r#"<row table="$ctrl"></row>"#, "view.html:1");
    let controller = "APP.controller('Page', function ($scope) { $scope.§save = f; }).controller('B', function ($scope) { $scope.save = f; });";
    assert_refuses(controller, r#"<a ng-click="save()"></a>"#, "behind that name is not known");
    assert_refuses(
        controller,
        r#"<a ng-controller="Page" ng-repeat="other in all" ng-click="save(other)"></a>"#,
        "is taken",
    );
}

#[test]
fn a_binding_keeps_an_attribute_that_is_also_a_directive() {
    let code = "APP.directive('tip', function () { return { scope: { §tip: '@' }, template: '<b>{{ tip }}</b>' }; });";
    assert_eq!(
        renamed(&[("app.js", code), ("view.html", "<a tip=\"x\"></a>")], "text").unwrap(),
        "APP.directive('tip', function () { return { scope: { text: '@tip' }, template: '<b>{{ text }}</b>' }; });\n<a tip=\"x\"></a>"
    );
}

#[test]
fn a_method_of_a_class_or_in_shorthand_is_renamed() {
    let class = "class Cart { constructor() { this.¶save = this.¶save.bind(this); } async §save(item) {} }
APP.service('cart', Cart).run(function (cart) { cart.¶save(1); });";
    assert_renames(&[("app.js", class)], "save", "store");
    let object = "APP.factory('cart', () => ({ §save() {} })).run(function (cart) { cart.¶save(); });";
    assert_renames(&[("app.js", object)], "save", "store");
}

#[test]
fn a_dotted_state_is_renamed_in_a_menu() {
    let code = "APP.config(function ($stateProvider) { $stateProvider.state('§shop', {}).state('¶shop.cart', {}); })
.run(function ($state) { var tab = { state: '¶shop.cart' }; $state.go(tab.state); show([{ sref: '¶shop.cart' }]); });";
    assert_renames(&[("app.js", code)], "shop", "store");
}

#[test]
fn an_event_is_renamed_where_a_spec_expects_its_name() {
    let code = "APP.run(function ($rootScope) { $rootScope.$on('§cart:saved', f); $rootScope.$emit('¶cart:saved'); });";
    let spec = "it('saves', function () { expect(sent[0]).toEqual('¶cart:saved'); });";
    assert_renames(&[("app.js", code), ("app.spec.js", spec)], "cart:saved", "cart:stored");
}

#[test]
fn a_handler_that_is_only_inferred_is_refused() {
    let code = "APP.controller('Page', function ($scope) { $scope.save = f; });";
    let refusal = renamed(&[("lone.html", r#"<a ng-click="§save()"></a>"#), ("app.js", code)], "store").unwrap_err();
    assert!(refusal.contains("no member of a known object"), "{refusal}");
}

#[test]
fn a_typed_field_is_renamed_in_its_own_class_only() {
    let cart = "class Cart {\n  ¶total: number;\n  constructor() { this.§total = 0; }\n}\nAPP.service('cart', Cart);";
    assert_renames(&[("app.ts", cart)], "total", "sum");
    let till = "class Till {\n  total(): string;\n  constructor(cart) { show(cart.total); }\n}
angular.module('app').service('till', Till);";
    let refusal = renamed(&[("app.ts", &format!("{}\n{till}", cart.replace('¶', "")))], "sum").unwrap_err();
    assert!(refusal.contains("may or may not describe"), "{refusal}");
}
