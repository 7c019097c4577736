//! `angularjs-analyzer.toml`.

use crate::support::Workspace;

const CONFIG: &str = "angularjs-analyzer.toml";
const APP: &str = "angular.module('app', []).run(['missing', function (missing) {}]);";
const ERROR: &str = "app.js:1 unknown-provider missing";

fn findings_with(config: &str) -> Vec<String> {
    Workspace::app(&[("app.js", APP), (CONFIG, config)]).findings()
}

#[test]
fn mistakes_are_reported_with_their_line_and_the_right_name() {
    for (config, line, message) in [
        ("\nexlude = []", 2, "unknown key `exlude`; did you mean `exclude`?"),
        ("[[apps]]\nmodule = 'a'\nstrict_di = true", 3, "unknown key `strict_di`; did you mean `strict-di`?"),
        ("[external]\nservices = []", 2, "unknown key `services`; expected one of `modules`, `names`"),
        ("[rules]\n\nunknown-provder = 'off'", 3, "unknown rule `unknown-provder`; did you mean `unknown-provider`?"),
        ("[rules]\nunknown-provider = 'warn'", 2, "unknown level `warn`; did you mean `warning`?"),
        ("[rules]\nunknown-provider = false", 2, "expected \"error\", \"warning\", \"info\", \"hint\" or \"off\""),
        ("exclude = 'dist'", 1, "expected an array"),
        ("exclude = ['a[']", 1, "unclosed character class"),
        ("include = ['../common']", 1, "`../common` leads out of the workspace"),
        ("angular-version = '2.0'", 1, "`2.0` is no version of AngularJS"),
        ("\n[[apps]]\nscripts = []", 2, "missing key `module`"),
        ("# é\rexclude = [\r\n'a' 'b']", 3, "comma"),
    ] {
        let output = Workspace::app(&[("app.js", APP), (CONFIG, config)]).run(&["check"]);
        assert_eq!((output.status, output.stdout.as_str()), (2, ""), "{config}");
        assert!(output.stderr.contains(message), "{}", output.stderr);
        assert!(output.stderr.contains(&format!("--> {CONFIG}:{line}:")), "{}", output.stderr);
    }
}

#[test]
fn a_configuration_that_cannot_be_read_is_not_passed_over() {
    let output = Workspace::app(&[("app.js", APP), (CONFIG, "\0\0\0\0\u{1}")]).run(&["check"]);
    assert_eq!((output.status, output.stderr), (2, format!("error: {CONFIG} cannot be read: it is a binary file\n")));
}

#[test]
fn a_level_changes_the_severity_and_the_status() {
    let workspace = Workspace::app(&[("app.js", APP), (CONFIG, "rules.unknown-provider = 'warning'")]);
    assert_eq!(workspace.check().diagnostics[0].severity, "warning");
    assert_eq!(workspace.run(&["check"]).status, 0);
    assert_eq!(findings_with("rules.unknown-provider = 'off'"), [""; 0]);
}

#[test]
fn libraries_and_external_names_are_not_judged() {
    assert_eq!(findings_with(""), [ERROR]);
    assert_eq!(findings_with("libraries = ['app.js']"), [""; 0]);
    assert_eq!(findings_with("libraries = ['*.js', '!app.js']"), [ERROR]);
    assert_eq!(findings_with("external.names = ['miss*']"), [""; 0]);
}

#[test]
fn include_and_exclude_choose_the_files() {
    let files = ["a.js", "src/b.js", "src/old/c.js", "old/d.js", ".generated/e.js", "build/f.js", "build/g/h.js"];
    let workspace = Workspace::new(&files.map(|path| (path, "")));
    workspace.write(".gitignore", "build/");
    for (config, count) in [
        ("", 4),
        ("exclude = ['old']", 2),
        ("exclude = ['./old']", 3),
        (r"exclude = ['src\old']", 3),
        ("include = ['src']", 2),
        ("include = ['src/**/*.js']\nexclude = ['c.js']", 1),
        ("include = ['.', '.generated', 'build/g']", 6),
        ("include = ['build']", 2),
    ] {
        workspace.write(CONFIG, config);
        assert_eq!(workspace.check().summary.files, count, "{config}");
    }
}

#[test]
fn a_configuration_below_the_root_is_pointed_out() {
    let workspace = Workspace::app(&[("app.js", APP), ("web/angularjs-analyzer.toml", "")]);
    let notices = workspace.check().notices;
    assert_eq!(notices[0].file.as_deref(), Some("web/angularjs-analyzer.toml"));
}

#[test]
fn the_documented_example_is_accepted() {
    let page = include_str!("../../docs/configuration.md");
    let settings = page.split_once("## Settings").unwrap().1;
    let example = settings.split_once("```toml\n").unwrap().1.split_once("```").unwrap().0;
    let script = "angular.module('shop', ['serverConfig']).run(function (csrfToken, featureA) {});";
    let workspace = Workspace::new(&[(CONFIG, example), ("web/shop.module.js", script)]);
    assert_eq!(workspace.findings(), ["web/shop.module.js:1 strict-di"]);
}

#[test]
fn the_committed_schema_is_fresh() {
    let generated = Workspace::new(&[]).run(&["schema"]).json();
    let committed: serde_json::Value =
        serde_json::from_str(include_str!("../../angularjs-analyzer.schema.json")).unwrap();
    assert!(generated == committed, "run `cargo run -- schema > angularjs-analyzer.schema.json`");
}

#[test]
fn a_build_that_keeps_names_makes_implicit_annotation_a_hint_unless_a_level_is_set() {
    let build = |plugins| {
        format!(
            "var gulp = require('gulp'), concat = require('gulp-concat'), uglify = require('gulp-uglify');
            gulp.task('js', function () {{ gulp.src('src/*.js').pipe(concat('all.js')){plugins}.pipe(gulp.dest('out')); }});"
        )
    };
    let workspace = Workspace::new(&[
        ("package.json", r#"{ "private": true, "scripts": { "build": "gulp js" } }"#),
        ("index.html", &crate::support::page(&["out/all.js"])),
        ("src/app.js", "angular.module('app', []).run(function ($log) {});"),
    ]);
    let warned = ["src/app.js:1 implicit-annotation"];
    workspace.write("gulpfile.js", build(".pipe(uglify())"));
    assert_eq!(workspace.findings(), warned);
    workspace.write("gulpfile.js", build(".pipe(uglify({ mangle: false }))"));
    assert_eq!(workspace.findings(), Vec::<String>::new());
    assert!(workspace.run(&["check", "--diff"]).stdout.contains("['$log', function"));
    workspace.write("angularjs-analyzer.toml", "[rules]\nimplicit-annotation = 'warning'");
    assert_eq!(workspace.findings(), warned);
}

#[test]
fn only_the_files_that_a_minifier_gets_need_annotations() {
    let workspace = Workspace::app(&[
        ("shop/cart.js", "angular.module('app', []).run(function ($log) {});"),
        ("admin/users.js", "angular.module('app').run(function ($http) {});"),
    ]);
    let manifest = |main| format!(r#"{{ "main": "{main}", "devDependencies": {{ "gulp-uglify": "3.0.2" }} }}"#);
    workspace.write("package.json", manifest("server.js"));
    workspace.write(
        "gulpfile.js",
        "var gulp = require('gulp'), concat = require('gulp-concat'), uglify = require('gulp-uglify');
        gulp.src('shop/*.js').pipe(concat('shop.js')).pipe(gulp.dest('out'));
        gulp.src('admin/*.js').pipe(concat('admin.js')).pipe(gulp.dest('out'));
        gulp.src(['node_modules/moment/moment.js', 'out/admin.js']).pipe(uglify()).pipe(gulp.dest('small'));",
    );
    assert_eq!(workspace.findings(), ["admin/users.js:1 implicit-annotation"]);
    // What a package offers to others, they may minify.
    workspace.write("package.json", manifest("out/shop.js"));
    assert_eq!(workspace.findings().len(), 2);

    std::fs::remove_file(workspace.path("gulpfile.js")).unwrap();
    workspace.write("package.json", "{}");
    workspace.write("webpack.config.js", "exports.browser = { mode: 'none', entry: './shop/cart.js' };");
    assert_eq!(workspace.findings(), Vec::<String>::new());
}
