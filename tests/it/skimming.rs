//! What is left unparsed changes no finding.

use crate::client::Client;
use crate::support::{Workspace, page};

const APP: &str = "angular.module('app', []).value('cart', { add: function () {} });\nangular.module('other', []);\n";

/// A spec that is large enough to be skimmed. `body` starts on line 3.
fn spec(before: &str, body: &str) -> String {
    let plain = "  it('adds', function () {\n    expect(1 + 1).toBe(2);\n  });\n".repeat(50);
    format!("describe('cart', function () {{ {before}\n  it('works', function () {{\n    {body}\n  }});\n{plain}}});\n")
}

fn workspace(more: &[(&str, &str)]) -> Workspace {
    Workspace::new(&[&[("index.html", &*page(&["app.js"])), ("app.js", APP)], more].concat())
}

#[test]
fn a_spec_that_injects_is_read() {
    let text = spec("beforeEach(module('app'));", "inject(function (carrt) {});");
    assert_eq!(workspace(&[("cart.spec.js", &text)]).check().errors(), ["cart.spec.js:3 unknown-provider carrt"]);
}

#[test]
fn a_spec_that_calls_a_helper_is_read() {
    let helpers = "function load() { module('other'); inject(function (cart) {}); } function start() { load(); }";
    let own = workspace(&[("cart.spec.js", &spec(helpers, "start();"))]);
    assert_eq!(own.check().errors(), ["cart.spec.js:1 unknown-provider cart"]);
    let shared =
        workspace(&[("cart.spec.js", &spec("beforeEach(angular.noop);", "start();")), ("test/helpers.js", helpers)]);
    assert_eq!(shared.check().errors(), ["test/helpers.js:1 unknown-provider cart"]);
}

#[test]
fn misleading_indentation_loses_nothing() {
    let text = spec("beforeEach(module('app'));", "if (ready) {\n  }\n    inject(function (carrt) {});");
    let report = workspace(&[("cart.spec.js", &text)]).check();
    assert_eq!(report.errors(), ["cart.spec.js:5 unknown-provider carrt"]);
    assert!(report.notices.is_empty());
}

#[test]
fn the_server_reads_whole_specs() {
    let text = spec("var cart; beforeEach(inject(function (_cart_) { cart = _cart_; }));", "cart.add();");
    let workspace = workspace(&[("cart.spec.js", &text)]);
    assert!(Client::start(&workspace).references("app.js", "a^dd").contains(&"cart.spec.js:3 add".into()));
}
