//! Where the warnings and hints draw their lines, and what the help says.

use crate::support::{Workspace, page};

const NONE: [&str; 0] = [];

/// The findings for `code`, in which `app` is the started module.
fn findings(code: &str) -> Vec<String> {
    Workspace::app(&[("app.js", &format!("var app = angular.module('app', []); {code}"))]).findings()
}

/// The names that a hint is reported for.
fn hints(rule: &str, files: &[(&str, &str)]) -> Vec<String> {
    let workspace = Workspace::app(files);
    workspace.write("angularjs-analyzer.toml", format!("[rules]\n{rule} = 'warning'\n"));
    workspace.check().diagnostics.into_iter().filter(|it| it.rule == rule).filter_map(|it| it.name).collect()
}

#[test]
fn an_unknown_provider_says_why() {
    for (code, cause) in [
        (
            "angular.module('far', []).value('a', 1); app.run(['a', f]);",
            "in module `far`, which `app` does not require",
        ),
        ("app.config(['$http', f]);", "a config block can inject `$httpProvider`"),
        ("app.value('a', 1).config(['a', f]);", "register it with `constant`"),
        ("app.run(['$httpProvider', f]);", "inject `$http` here"),
        ("app.controller('A', f).run(['A', f]);", "`A` is a controller, not a service"),
        ("app.filter('a', f).run(['a', f]);", "the injector knows it as `aFilter`"),
        ("app.service('a', ['$scope', f]);", "passed only to controllers"),
        ("app.value('prices', 1).run(['prises', f]);", "did you mean `prices`?"),
        ("app.constant('A', 1).decorator('A', f);", "a constant has no provider"),
        ("app.value('a', 1); angular.module('app', []).run(['a', f]);", "defining its module again dropped it"),
        ("app.run(['nothing', f]);", "no module of `app` registers a service named `nothing`"),
    ] {
        let code = format!("var app = angular.module('app', []); function f() {{ return f; }} {code}");
        let report = Workspace::app(&[("app.js", &code)]).check();
        let help = report.diagnostics.iter().find(|it| it.rule == "unknown-provider").map(|it| it.help.join("\n"));
        assert!(help.as_ref().is_some_and(|help| help.contains(cause)), "{code}: {help:?}");
    }
}

#[test]
fn a_mismatch_names_the_parameter_that_gets_the_wrong_value() {
    for (injectable, parameter) in [
        ("['$q', function ($q, $log) {}]", "$log"),
        ("['$q', function ($q, helper) { helper(); }]", "helper"),
        ("['$log', '$q', function ($q, $log) {}]", "$q"),
        ("['$log', '$q', function (q, log) {}]", "q"),
        ("['$q', '$http', '$log', function ($q, $log) {}]", "$log"),
        ("['$q', '$log', function ($q, $http, $log) {}]", "$log"),
        ("['$httpBackend', '$http', function ($http) {}]", "$http"),
    ] {
        assert_eq!(findings(&format!("app.run({injectable});")), [format!("app.js:1 annotation-mismatch {parameter}")]);
    }
}

#[test]
fn parameters_that_do_no_harm_are_no_mismatch() {
    for injectable in [
        "['$q', '$log', function (promises, logger) {}]",
        "['$rootScope', function ($scope) {}]",
        "['$q', '$log', function ($q) {}]",
        "['$q', function ($q, leftover) {}]",
        "['$q', function ($q, undefined) { return $q === undefined; }]",
        "['$q', function ($q, options) { options = options || {}; }]",
        "['$q', function ($q, $log = console, ...rest) { $log.log(rest); }]",
        "['$http', '$httpBackend', function (client, $httpBackend) {}]",
        "['$q', '$q', function (promises, $q) {}]",
        "['$http', '$httpBackend', function (client, $http) {}]",
    ] {
        assert_eq!(findings(&format!("app.run({injectable});")), NONE, "{injectable}");
    }
}

#[test]
fn a_subclass_that_inherits_the_wrong_annotation_is_reported_at_its_own_parameters() {
    let code = "class Base { static $inject = ['$q']; constructor($q) {} }
        class Heir extends Base { constructor($log, $q) { super($q); } }
        app.service('base', Base).service('heir', Heir);";
    assert_eq!(findings(code), ["app.js:2 annotation-mismatch $q"]);
}

#[test]
fn code_shared_by_two_apps_is_reported_once_and_a_default_that_one_uses_is_not_shadowed() {
    let workspace = Workspace::new(&[
        ("common.js", "angular.module('common', []).value('theme', 1).value('size', 1).run(function ($log) {});"),
        ("a.js", "angular.module('app', ['common']).value('theme', 2).value('size', 2);"),
        ("b.js", "angular.module('app', ['common']).value('size', 3);"),
        ("a.html", &page(&["common.js", "a.js"])),
        ("b.html", &page(&["common.js", "b.js"])),
    ]);
    assert_eq!(workspace.findings(), ["common.js:1 shadowed-registration size", "common.js:1 implicit-annotation"]);
}

#[test]
fn specs_and_libraries_need_no_annotation() {
    let workspace = Workspace::app(&[
        ("vendor/toast.min.js", "angular.module('toast',[]).run(function($log){});"),
        ("app.js", "angular.module('app', ['toast']);"),
        ("app.spec.js", "beforeEach(module('app', function ($provide) {})); it('runs', inject(function ($log) {}));"),
    ]);
    assert_eq!(workspace.findings(), NONE);
}

#[test]
fn a_mark_keeps_a_strict_app_with_an_unseen_build_free_of_errors() {
    let strict = page(&["app.js"]).replace("ng-app", "ng-strict-di ng-app");
    let code = "angular.module('app', []).run(function ($log) { 'ngInject'; });";
    let workspace = Workspace::new(&[("index.html", &strict), ("app.js", code)]);
    assert_eq!(workspace.findings(), ["app.js:1 implicit-annotation"]);
    workspace.write("angularjs-analyzer.toml", "annotated-by-build = false");
    assert_eq!(workspace.findings(), ["app.js:1 strict-di"]);
}

#[test]
fn build_steps_are_found_in_the_settings_of_each_tool() {
    let code = "angular.module('app', [])\n.run(function ($q) {})\n.run(/* @ngInject */ function ($q) {});";
    let both = ["app.js:2 implicit-annotation", "app.js:3 implicit-annotation"];
    for (path, settings, expected) in [
        ("package.json", r#"{ "devDependencies": { "gulp-ng-annotate": "2" } }"#, &both[..0]),
        ("package.json", r#"{ "browserify": { "transform": ["browserify-ngannotate"] } }"#, &both[..0]),
        ("Gruntfile.js", "grunt.initConfig({ ngAnnotate: {} });", &both[..0]),
        ("config/webpack.common.js", "module.exports = { use: ['ng-annotate-loader'] };", &both[..0]),
        ("gulp/scripts.js", "gulp.src('*.js').pipe($.ngAnnotate());", &both[..0]),
        ("Gemfile", "gem 'ngannotate-rails'", &both[..0]),
        (".babelrc", r#"{ "plugins": ["angularjs-annotate"] }"#, &both[..0]),
        ("angularjs-analyzer.toml", "annotated-by-build = true", &both[..0]),
        (".babelrc", r#"{ "plugins": [["angularjs-annotate", { "explicitOnly": true }]] }"#, &both[..1]),
        ("pom.xml", "<closureAngularPass>true</closureAngularPass>", &both[..1]),
        ("gulpfile.js", "// .pipe(ngAnnotate())", &both[..]),
        ("notes.js", "var plan = 'drop ng-annotate';", &both[..]),
        ("other/package.json", r#"{ "devDependencies": { "ng-annotate": "1" } }"#, &both[..]),
    ] {
        let workspace = Workspace::app(&[("app.js", code)]);
        workspace.write(path, settings);
        assert_eq!(workspace.findings(), expected, "{path}: {settings}");
    }
}

#[test]
fn each_package_of_a_monorepo_has_its_own_build() {
    let code = "angular.module('app', []).run(function ($q) {});";
    let workspace = Workspace::new(&[
        ("old/package.json", r#"{ "devDependencies": { "ng-annotate": "1" } }"#),
        ("old/index.html", &page(&["app.js"])),
        ("old/app.js", code),
        ("new/package.json", "{}"),
        ("new/index.html", &page(&["app.js"])),
        ("new/app.js", code),
    ]);
    assert_eq!(workspace.findings(), ["new/app.js:1 implicit-annotation"]);
}

#[test]
fn an_injection_that_may_be_there_for_its_effect_is_not_unused() {
    let code = "angular.module('app', [])
        .service('plain', ['$q', '$log', function ($q, $log) { $q.when(); }])
        .service('forwarding', ['$http', function ($http) { use(arguments); }])
        .service('eager', ['$timeout', function () {}])
        .run(['$interval', function ($interval) {}]);";
    assert_eq!(hints("unused-injection", &[("app.js", code)]), ["$log"]);
}

#[test]
fn a_registration_that_anything_may_name_is_not_unused() {
    let code = "angular.module('app', [])
        .value('idle', 1).value('injected', 1).value('usersApi', 1).value('listed', 1).value('$log', 1)
        .value('toastTheme', 1)
        .component('idleCard', { templateUrl: './idle-card.html' }).component('userCard', {})
        .controller('Sleeper', function () {}).controller('Home', function () {})
        .run(['injected', '$injector', function (a, $injector) { $injector.get(location.hash + 'Api'); }]);
        var plugins = ['listed'];";
    let library = "angular.module('app').run(['toastTheme',function(t){}]);";
    let files = [
        ("app.js", code),
        ("vendor/toast.min.js", library),
        ("idle-card.html", "<data-user-card ng-controller='Home as home'>"),
    ];
    assert_eq!(hints("unused-registration", &files), ["idle", "idleCard", "userCard", "Sleeper", "Home"]);
}

#[test]
fn a_module_may_reach_its_supplier_through_others() {
    let code = "angular.module('base', []).value('a', 1); angular.module('middle', ['base']);
        angular.module('side', []).value('b', 1);
        angular.module('top', ['middle']).run(['a', 'b', '$q', function () {}]);
        angular.module('app', ['top', 'side']);";
    assert_eq!(hints("undeclared-module-dependency", &[("app.js", code)]), ["b"]);
}

#[test]
fn comments_silence_a_line_or_a_file() {
    let fault = "app.run(['gone', function () {}]);";
    for code in [
        format!("{fault} // angularjs-analyzer-disable-line"),
        format!("\r\n// angularjs-analyzer-disable-next-line unknown-provider -- from the server\r\n{fault}"),
        format!("\n/**\n * angularjs-analyzer-disable-next-line unknown-provider\n */\n{fault}"),
        format!("{fault}\n/* angularjs-analyzer-disable-file unknown-provider, unused-injection */"),
    ] {
        assert_eq!(findings(&code), NONE, "{code}");
    }
    let template = page(&["app.js"]) + "<!-- angularjs-analyzer-disable-next-line -->\n<p ng-controller='Gone'></p>";
    assert_eq!(Workspace::new(&[("index.html", &template), ("app.js", "angular.module('app', []);")]).findings(), NONE);
}

#[test]
fn a_comment_that_silences_nothing_is_reported() {
    let fault = "app.run(['gone', function () {}]);";
    let error = "app.js:1 unknown-provider gone";
    for (rest, expected) in [
        ("// angularjs-analyzer-disable-next-line", &[error, "app.js:1 unused-suppression"][..]),
        ("// angularjs-analyzer-disable", &[error, "app.js:1 unused-suppression"]),
        ("// angularjs-analyzer-disable-line unknown-provder", &[error, "app.js:1 unused-suppression unknown-provder"]),
        ("// angularjs-analyzer-disable-line unknown-provider strict-di", &["app.js:1 unused-suppression strict-di"]),
        ("var text = '// angularjs-analyzer-disable-line';", &[error]),
    ] {
        assert_eq!(findings(&format!("{fault} {rest}")), expected, "{rest}");
    }
}

#[test]
fn what_throws_nothing_is_a_warning() {
    let script = "angular.module('app', ['ui.router'])
        .config(['$stateProvider', function (states) { states.state('shop.cart', { template: '<b>{{ total</b>' }); }]);";
    let workspace = Workspace::new(&[("app.js", script)]);
    let router = "node_modules/@uirouter/angularjs/release/angular-ui-router.js";
    workspace.write("index.html", crate::support::page(&[router, "app.js"]));
    assert_eq!(workspace.findings(), ["app.js:2 unknown-state shop", "app.js:2 invalid-expression"]);
    assert_eq!(workspace.run(&["check"]).status, 0);
}

#[test]
fn the_advice_on_messages_is_right() {
    let help = |modules: &str, markup: &str| {
        let script = format!("angular.module('app', [{modules}]);");
        let manifest = r#"{ "dependencies": { "angular": "1.8.3" } }"#;
        let workspace = Workspace::new(&[("app.js", &script), ("package.json", manifest)]);
        let libraries = ["aria", "messages"].map(|name| format!("node_modules/angular-{name}/angular-{name}.js"));
        let page = crate::support::page(&[&libraries[0], &libraries[1], "app.js"]);
        workspace.write("index.html", page.replace("<body>", &format!("<body>{markup}")));
        workspace.write("errors.html", "<p>Wrong</p>");
        workspace.check().diagnostics.into_iter().flat_map(|finding| finding.help).collect::<String>()
    };
    for modules in ["", "'ngAria'"] {
        for markup in ["<p ng-messages='{}'></p>", "<ng-messages for='{}'></ng-messages>"] {
            assert!(help(modules, markup).contains("add `ngMessages` to the requires"), "{modules} {markup}");
        }
    }
    let on_one_element = "<p ng-messages='{}' ng-messages-include='errors.html'></p>";
    assert!(help("'ngMessages'", on_one_element).contains("on an element around this one"));
}
