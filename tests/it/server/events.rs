//! Events: from listeners to senders and back, and the hint where one side is missing.

use super::serve;
use crate::client::{Client, items};
use crate::support::Workspace;

const BUS: &str = "angular.module('app', []).constant('EVENTS', { saved: 'doc:saved' })
.factory('bus', ['$rootScope', function (root) {
  return { send: function (name, value) { root.$broadcast(name, value); } };
}])
.run(['$rootScope', 'EVENTS', 'bus', function ($rootScope, EVENTS, bus) {
  $rootScope.save = function () { $rootScope.$broadcast(EVENTS.saved); };
  $rootScope.close = function () { bus.send('doc:closed'); bus.send('doc:left'); };
}]);";
const BADGE: &str = "angular.module('app').controller('Badge', ['$scope', 'EVENTS', function ($scope, EVENTS) {
  $scope.$on('doc:saved', angular.noop);
  $scope.$on(EVENTS.saved, angular.noop);
  $scope.$on('doc:left', angular.noop);
  $scope.$on('picked', angular.noop);
}]);";
const VIEW: &str = "<a ng-click=\"$emit('picked', 1)\"></a> <!-- $emit('doc:saved') -->";
const FILES: [(&str, &str); 3] = [("bus.js", BUS), ("badge.js", BADGE), ("view.html", VIEW)];

#[test]
fn a_listener_leads_to_its_senders() {
    let (_workspace, mut client) = serve(&FILES);
    assert_eq!(client.definitions("badge.js", "'doc:s^aved'"), ["bus.js:6 saved"]);
    assert_eq!(client.definitions("badge.js", "EVENTS.s^aved"), ["bus.js:6 saved", "bus.js:1 saved"]);
    assert_eq!(client.definitions("badge.js", "'doc:l^eft'"), ["bus.js:7 doc:left"]);
    assert_eq!(client.definitions("badge.js", "'p^icked'"), ["view.html:1 picked"]);
    assert_eq!(client.references("view.html", "p^icked"), ["badge.js:5 picked", "view.html:1 picked"]);
    assert_eq!(
        client.hover("bus.js", "'doc:s^aved'"),
        "```\nevent doc:saved\n```\n\n- Sent at `bus.js:6`\n- Heard at `badge.js:2`, `badge.js:3`"
    );
}

#[test]
fn the_other_side_is_offered_first_and_counted() {
    let (_workspace, mut client) = serve(&FILES);
    client.replace("view.html", "picked", "");
    assert_eq!(client.completions("view.html", "$emit('^'"), ["doc:left", "doc:saved", "picked", "doc:closed"]);
    client.replace("badge.js", "'doc:left'", "'doc:cl'");
    assert!(client.accept("badge.js", "'doc:c^l'", "doc:closed").contains("$on('doc:closed', "));
    let lenses = client.request("textDocument/codeLens", client.document("bus.js"));
    let titles = items(&lenses).iter().map(|lens| lens["command"]["title"].as_str().unwrap());
    let titles: Vec<_> = titles.filter(|title| title.contains("listener")).collect();
    assert_eq!(titles, ["2 listeners", "1 listener", "0 listeners"]);
}

/// The messages of `unmatched-event` for this code in a controller.
fn unmatched(requires: &str, code: &str) -> Vec<String> {
    let app =
        format!("angular.module('app', [{requires}]).controller('A', function ($scope, $rootScope) {{ {code} }});");
    let workspace = Workspace::new(&[("app.js", &app)]);
    let mut client = Client::start(&workspace);
    let report = client.request("textDocument/diagnostic", client.document("app.js"));
    let findings = items(&report["items"]).iter().filter(|it| it["code"] == "unmatched-event");
    findings.map(|it| it["message"].as_str().unwrap().into()).collect()
}

#[test]
fn one_side_alone_is_reported() {
    assert_eq!(
        unmatched("", "$scope.$on('saved', f); $scope.$emit('Saved');"),
        [
            "nothing sends the event `saved`, so this listener never runs\ndid you mean `Saved`?",
            "nothing listens for the event `Saved`\ndid you mean `saved`?"
        ]
    );
    let found = unmatched("", "$scope.$on('saved', f); $rootScope.$emit('saved');");
    assert!(found.len() == 1 && found[0].starts_with("the event `saved` never reaches this scope"), "{found:?}");
    assert_eq!(unmatched("", "$scope.$on('saved', f); $scope.$emit('doc:' + window.name);").len(), 1);
}

#[test]
fn what_may_have_another_side_is_not_reported() {
    for (requires, code) in [
        ("", "$rootScope.$on('saved', f); $scope.$on('saved', f); $rootScope.$emit('saved');"),
        ("", "$scope.$on('$destroy', f);"),
        ("", "$scope.$on('doc:saved', f); $scope.$emit('doc:' + window.name);"),
        ("", "$scope.$on('saved', f); socket.on('any', function (name) { $scope.$emit(name); });"),
        ("", "$scope.$on('saved', f); socket.forward('saved');"),
        ("", "$scope.$on('tasks.drop', f); bags.add('tasks');"),
        ("'acme.upload'", "$scope.$on('upload:done', f);"),
    ] {
        assert_eq!(unmatched(requires, code), [""; 0], "{code}");
    }
}

#[test]
fn a_cursor_on_an_opening_quote_is_on_the_name() {
    let (_workspace, mut client) = serve(&FILES);
    client.replace("view.html", "<a", "<a ng-controller=\"Badge\"");
    for (file, piece, name) in [
        ("badge.js", "^'doc:left'", "badge.js:4 doc:left"),
        ("badge.js", "^'EVENTS'", "badge.js:1 EVENTS"),
        ("view.html", "=^\"Badge", "view.html:1 Badge"),
    ] {
        let hover = client.request_at("hover", file, piece);
        assert_eq!(client.show(file, &hover["range"]), name);
        assert_eq!(client.completions(file, piece), [""; 0]);
    }
}
