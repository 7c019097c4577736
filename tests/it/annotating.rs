//! What `check --fix` writes. In a text, `«new»` is what it must add and `‹old›` what it must remove.

use crate::support::{Workspace, page};

fn without(text: &str, [open, close]: [char; 2]) -> String {
    let kept = text.split(open).map(|part| part.split_once(close).map_or(part, |(_, after)| after));
    kept.collect::<String>().replace(['«', '»', '‹', '›'], "")
}

/// Also checks that a second run changes nothing. Gives the help of the findings that are left.
fn fix_with(flags: &[&str], files: &[(&str, &str)]) -> Vec<String> {
    let before: Vec<_> = files.iter().map(|&(path, text)| (path, without(text, ['«', '»']))).collect();
    let workspace = Workspace::app(&before.iter().map(|(path, text)| (*path, text.as_str())).collect::<Vec<_>>());
    if files.iter().any(|(path, _)| path.starts_with("main.")) {
        workspace.write("index.html", "<html ng-app='app'></html>");
    }
    let run = || {
        let report = workspace.run(&[&["check", "--fix", "--format", "json"], flags].concat()).report();
        for (path, text) in files {
            assert_eq!(workspace.read(path), without(text, ['‹', '›']), "{path}");
        }
        report.diagnostics.iter().map(|finding| format!("{}: {}", finding.brief(), finding.help.join("; "))).collect()
    };
    let left: Vec<String> = run();
    assert_eq!(run(), left);
    left
}

fn fixes(files: &[(&str, &str)]) {
    assert_eq!(fix_with(&[], files), [""; 0]);
}

fn fixes_script(text: &str) {
    fixes(&[("app.js", text)]);
}

fn refuses(text: &str, reason: &str) {
    let left = fix_with(&[], &[("app.js", text)]);
    assert!(left.iter().any(|help| help.contains("not fixed") && help.contains(reason)), "{left:?}");
}

#[test]
fn a_function_in_place_becomes_an_array() {
    fixes_script(
        "angular.module('app', [])
          .run(/* first */ «['$q', '$log', »function ($q, /* why */ _$log_) {}«]»)
          .factory('a', «['$q', »$q => 1«]»)
          .service('b', «['$q', »class { constructor($q) {} }«]»)
          .provider('c', function () { this.$get = «['$q', »function ($q) { return 1; }«]»; })
          .component('d', { controller«: ['$scope', function »($scope) {}«]», template: '' });",
    );
}

#[test]
fn quotes_semicolons_indentation_and_line_ends_are_the_files() {
    fixes_script(
        "(function () {\r\n\tangular.module(\"app\", []).run(start)\r\n\r\n\
         \t«start.$inject = [\"$q\"]\r\n\t»/** Starts. */\r\n\tfunction start($q) {}\r\n})()\r\n",
    );
    fixes_script(
        "angular.module('app', []).service('a', A).service('b', B);\n\
         function A($q) {}\nA.$inject = ['$q'];\nfunction B($q) {} // second«\nB.$inject = ['$q'];»\n",
    );
    fixes_script(
        "angular.module('app', []).run(['$q', a]).run(«['$q', »b«]»);\nfunction a($q) {}\nfunction b($q) {}\n",
    );
}

#[test]
fn a_semicolon_is_written_where_the_next_line_would_continue_the_statement() {
    fixes_script(
        "var app = angular.module('app', [])\nclass A { constructor($q) {} }«\nA.$inject = ['$q'];»\n[A].forEach(a => app.service('a', a))\n",
    );
    fixes_script("var a = function ($q) {};« a.$inject = ['$q'];» angular.module('app', []).run(a);");
}

#[test]
fn inject_runs_before_a_return_and_before_the_injector() {
    fixes_script(
        "angular.module('app', []).directive('tip', function () {
           'use strict';
           «Tip.$inject = ['$scope'];
           »return { controller: Tip };
‹           Tip.$inject = ['$scope'];
›           function Tip($scope) {}
         });",
    );
    fixes(&[
        ("index.html", &page(&["app.js"]).replace("ng-app=\"app\"", "")),
        (
            "app.js",
            "angular.module('app', []).run(go);\n«go.$inject = ['$q'];\n»angular.bootstrap(document, ['app']);\nfunction go($q) {}\n",
        ),
    ]);
}

#[test]
fn inject_follows_a_variable_a_class_or_a_property() {
    fixes_script(
        "var start = function ($q) {},\n    other = 1;«\nstart.$inject = ['$q'];»
class Mail { $get($log) { return 1; } }«\nMail.prototype.$get.$inject = ['$log'];»
var parts = { 'a-b': function ($q) {} };«\nparts['a-b'].$inject = ['$q'];»
window.Late = function ($q) {};«\nwindow.Late.$inject = ['$q'];»
angular.module('app', []).run(start).provider('mail', Mail).run(parts['a-b']).run(Late);\n",
    );
}

#[test]
fn a_method_of_a_nameless_class_becomes_a_getter_of_an_array() {
    let before = "angular.module('app', []).provider('mail', class { $get($log) { return 1; } });";
    let after = "angular.module('app', []).provider('mail', class { get $get() { return ['$log', function ($log) { return 1; }]; } });";
    let workspace = Workspace::app(&[("app.js", before)]);
    workspace.run(&["check", "--fix"]);
    assert_eq!(workspace.read("app.js"), after);
}

#[test]
fn a_function_that_is_also_called_stays_a_function() {
    fixes_script(
        "angular.module('app', []).provider('a', function () {
  this.$get = function ($q) { return 1; };«\n  this.$get.$inject = ['$q'];»
  this.peek = function () { return this.$get(); };
});",
    );
}

#[test]
fn classes_get_a_static_member_where_the_code_has_them() {
    fixes(&[(
        "main.ts",
        "import * as angular from 'angular';
export class Cart {
    «static $inject = ['$q'];\n\n    »/** Items. */
    items: string[] = [];
    constructor(private $q: angular.IQService) {}
}
angular.module('app', []).service('cart', Cart);\n",
    )]);
    fixes_script(
        "class A { static get $inject() { return ['$q']; } constructor($q) {} }
class B {
  «static get $inject() { return ['$log']; }\n\n  »constructor($log) {}
}
angular.module('app', []).service('a', A).service('b', B);",
    );
}

#[test]
fn a_nameless_export_gets_a_name() {
    fixes(&[
        ("a.js", "export default function «a»($q) { return 1; }«\na.$inject = ['$q'];»\n"),
        ("b.js", "const b = 1;\n‹export default›«const b2 =» ($q) => b;«\nb2.$inject = ['$q'];\nexport default b2;»\n"),
        ("c.js", "export default class «Cart »{ constructor($q) {} }«\nCart.$inject = ['$q'];»\n"),
        ("d.js", "module.exports = function ($q) {};«\nmodule.exports.$inject = ['$q'];»\n"),
        (
            "main.js",
            "import angular from 'angular'; import a from './a'; import b from './b'; import c from './c';
             angular.module('app', []).factory('a', a).factory('b', b).service('Cart', c).run(require('./d'));",
        ),
    ]);
}

#[test]
fn a_subclass_does_not_start_to_inherit_an_annotation() {
    fixes_script(
        "class Base { constructor($scope) {} }
         class Heir extends Base { constructor() { super(null); } }
         angular.module('app', []).controller('Base', «['$scope', »Base«]»).service('heir', Heir);",
    );
    fixes_script(
        "class Base { constructor($q) {} }«\nBase.$inject = ['$q'];»
class Heir extends Base { constructor($log) { super(null); } }«\nHeir.$inject = ['$log'];»
angular.module('app', []).service('base', Base).service('heir', Heir);",
    );
}

#[test]
fn a_subclass_that_cannot_be_annotated_does_not_inherit_one_either() {
    refuses(
        "class Base { constructor($q) {} }
         class Heir extends Base { constructor($log, $http = null) { super(null); } }
         angular.module('app', []).service('base', «['$q', »Base«]»).service('heir', Heir);",
        "has a default",
    );
}

#[test]
fn a_function_that_other_code_passes_on_stays_a_function() {
    fixes_script(
        "var app = angular.module('app', []);
function model(name, Model) { Model.prototype.kind = name; app.service(name, Model); }
model('user', «angular.extend(»function ($q) {}«, { $inject: ['$q'] })»);
function make() { ‹return›«var mail =» function ($q) {};« mail.$inject = ['$q']; return mail;» }
app.service('mail', make());",
    );
}

#[test]
fn a_script_in_a_page_is_fixed_in_place() {
    let script = "<script>angular.module('app', []).run(«['$q', »function ($q) {}«]»);</script>";
    fixes(&[("index.html", &(page(&[]) + script))]);
}

#[test]
fn a_short_annotation_is_extended_only_where_that_is_certain() {
    fixes_script("angular.module('app', []).run(['$q', «'$log', »function ($q, $log) {}]);");
    fixes_script(
        "go.$inject = [\n  '$q',\n«  '$log',\n»];\nfunction go($q, $log) {}\nangular.module('app', []).run(go);",
    );
    refuses("angular.module('app', []).run(['$q', function ($q, helper) { helper(); }]);", "not certain");
    refuses("angular.module('app', []).run(['$q', function (other, $log) {}]);", "not certain");
    refuses("angular.module('app', []).run(['$log', '$q', function ($q, $log) {}]);", "not certain");
    refuses(
        "angular.module('app', []).service('a', ['b', function (b) {}]).service('b', ['$q', function ($q, a) {}]);",
        "Circular dependency",
    );
}

#[test]
fn what_cannot_be_annotated_safely_is_left_with_a_reason() {
    refuses("angular.module('app', []).run(function ($q, $log = console) {});", "has a default");
    refuses(
        "angular.module('app', []).directive('a', function () {
           return { controller: A };
           A.$inject = ['$log'];
           function A($q) {}
         });",
        "does not take effect",
    );
}

#[test]
fn what_a_build_step_covers_is_annotated_only_on_request() {
    let manifest = ("package.json", r#"{ "devDependencies": { "ng-annotate": "1" } }"#);
    fixes(&[manifest, ("app.js", "angular.module('app', []).run(function ($q) {});")]);
    let annotated = "angular.module('app', []).run(«['$q', »function ($q) {}«]»);
        // angularjs-analyzer-disable-next-line implicit-annotation
        angular.module('app').run(function ($q) {});";
    let left = fix_with(&["--annotate-all"], &[manifest, ("app.js", annotated)]);
    assert!(left.iter().all(|finding| finding.contains("unused-suppression")), "{left:?}");
}
