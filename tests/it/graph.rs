//! `graph`.

use serde_json::{Value, json};

use crate::support::Workspace;

const APP: &str = "\
angular.module('billing', []).constant('tax', 1).factory('prices', ['tax', '$http', function (tax, $http) { return {}; }]);
angular.module('app', ['billing'])
  .controller('prices', ['$scope', 'prices', function ($scope, prices) {}])
  .run(['tax', 'gone', function (tax, gone) {}]);
";

fn graph(flags: &[&str]) -> Value {
    Workspace::app(&[("app.js", APP)]).run(&[&["graph", "--format", "json"], flags].concat()).json()
}

fn edges(graph: &Value) -> Vec<String> {
    let edge = |edge: &Value| format!("{} {}", edge["from"].as_str().unwrap(), edge["to"].as_str().unwrap());
    graph["edges"].as_array().unwrap().iter().map(edge).collect()
}

#[test]
fn modules_are_the_default() {
    let expected = "\
digraph {
  rankdir=LR;
  node [shape=box];
  \"app\" [label=\"app\"];
  \"billing\" [label=\"billing\"];
  \"app\" -> \"billing\";
}
";
    assert_eq!(Workspace::app(&[("app.js", APP)]).run(&["graph"]).stdout, expected);
}

#[test]
fn services_lead_to_what_they_inject() {
    let services = graph(&["--kind", "services"]);
    assert_eq!(edges(&services), ["app gone", "app tax", "prices prices#2", "prices#2 tax"]);
    assert_eq!(services["nodes"][1]["origin"], "missing");
    let location = json!({ "file": "app.js", "line": 1, "column": 59, "end_line": 1, "end_column": 65 });
    let factory = json!({
        "id": "prices#2", "name": "prices", "kind": "factory", "origin": "workspace", "module": "billing", "location": location,
    });
    assert_eq!(services["nodes"][3], factory);
    assert!(edges(&graph(&["--kind", "services", "--with-ng"])).contains(&"prices#2 $http".into()));
    assert_eq!(edges(&graph(&["--kind", "services", "--from", "app"])), ["app gone", "app tax"]);
}

#[test]
fn mermaid_escapes_names() {
    let output =
        Workspace::app(&[("app.js", "angular.module('app', ['a\"&b']);")]).run(&["graph", "--format", "mermaid"]);
    let expected = "flowchart LR\n  n0[\"a#34;#38;b\"]:::";
    assert!(output.stdout.starts_with(expected) && output.stdout.contains("\n  n1 --> n0\n"), "{}", output.stdout);
}
