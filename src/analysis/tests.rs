//! Tests which results survive an edit, and that they equal those of a fresh analysis.

use std::collections::BTreeMap;
use std::path::PathBuf;

use fastrand::Rng;

use super::*;
use crate::diagnostic::Diagnostic;
use crate::rules::{Audience, Checker, check};
use crate::sources::Focus;

/// Two pages that share a script, a bundle, a joined list of files, and a spec.
const FILES: &[(&str, &str)] = &[
    (
        "shop.html",
        "<!doctype html><body ng-app='shop'>\n<script src='shared.js'></script>\n<script src='shop.js'></script>",
    ),
    (
        "desk.html",
        "<!doctype html><body ng-app='desk'>\n<script src='shared.js'></script>\n<script src='desk.js'></script>",
    ),
    ("till.html", "<!doctype html><body ng-app='till'>\n<script src='out/till.js'></script>"),
    ("post.html", "<!doctype html><body ng-app='post'>\n<script src='out/post.js'></script>"),
    ("view.html", "<p ng-controller='Cart as vm'>\n{{ vm.size | money }}\n<user-card></user-card>\n</p>"),
    ("shared.js", "angular.module('shared', [])\n.value('tax', 1)\n.controller('Cart', ['row', function (row) {}]);"),
    (
        "shop.js",
        "angular.module('shop', ['shared'])\n.component('userCard', { templateUrl: 'view.html' })\n.run(['tax', f]);",
    ),
    ("desk.js", "angular.module('desk', ['shared'])\n.run(['user', function (user) {}]);"),
    (
        "shop.spec.js",
        "describe('shop', function () {\nbeforeEach(module('shop'));\nit('a', inject(function (tax) {}));\n});",
    ),
    ("package.json", "{ \"private\": true, \"dependencies\": {\n\"angular\": \"1.5.0\"\n} }"),
    (
        "webpack.config.js",
        "module.exports = {\nentry: './src/main.js',\nresolve: { alias: { parts: './src/one/part.js' } },\noutput: { path: 'out', filename: 'till.js' }\n};",
    ),
    ("src/main.js", "import name from 'parts';\nangular.module('till', [name])\n.run(['part', function (part) {}]);"),
    ("src/one/part.js", "export default angular.module('one', [])\n.value('part', 1)\n.name;"),
    ("src/two/part.js", "export default angular.module('two', [])\n.value('tax', 2)\n.name;"),
    (
        "gulpfile.js",
        "var gulp = require('gulp'), concat = require('gulp-concat');\ngulp.src('post/*.js').pipe(concat('post.js')).pipe(gulp.dest('out'));",
    ),
    ("post/a.js", "angular.module('post')\n.run(['user', function (user) {}]);"),
    ("post/b.js", "angular.module('post', [])\n.value('user', 1);"),
];

type Texts = BTreeMap<&'static str, String>;

fn root() -> PathBuf {
    std::env::temp_dir().join("no-such-workspace")
}

fn texts() -> Texts {
    FILES.iter().map(|&(name, text)| (name, text.to_owned())).collect()
}

fn buffer(name: &str, text: &str) -> Change {
    Change::Buffer(root().join(name), text.into())
}

fn fresh(texts: &Texts) -> Analysis {
    let files = texts.iter().map(|(name, text)| buffer(name, text)).collect();
    Analysis::new(Sources::empty(root(), Default::default()).with_changes(files))
}

/// The apps whose scripts are not evaluated again after one replacement.
fn kept_after(name: &str, old: &str, new: &str) -> Vec<String> {
    let (before, text) = (fresh(&texts()), &texts()[name]);
    assert!(text.contains(old));
    let after = before.update(vec![buffer(name, &text.replace(old, new))], &Cancellation::default()).unwrap();
    let is_kept = |app: &&injector::App| before.programs().iter().any(|it| Arc::ptr_eq(&it.wired, &app.program.wired));
    let started = after.model.apps.iter().filter(|app| app.kind == injector::AppKind::Started);
    started.filter(is_kept).map(|app| app.name.to_string()).collect()
}

#[test]
fn an_edit_keeps_the_programs_that_did_not_read_it() {
    assert_eq!(kept_after("view.html", "vm.size", "vm.count"), ["desk", "post", "shop", "till"]);
    assert_eq!(kept_after("shop.spec.js", "(tax)", "(user)"), ["desk", "post", "shop", "till"]);
    assert_eq!(kept_after("desk.js", "'user'", "'tax'"), ["post", "shop", "till"]);
    assert_eq!(kept_after("post/a.js", "'user'", "'tax'"), ["desk", "shop", "till"]);
    assert_eq!(kept_after("src/one/part.js", "'part'", "'whole'"), ["desk", "post", "shop"]);
    assert_eq!(kept_after("shared.js", "'tax'", "'duty'"), ["post", "till"]);
}

#[test]
fn an_edit_to_a_fact_that_programs_read_keeps_none_of_them() {
    assert_eq!(kept_after("view.html", "<p ", "<p dialog-controller='Cart' "), ["post", "till"]);
    assert_eq!(kept_after("package.json", "1.5.0", "1.8.0"), [""; 0]);
    assert_eq!(kept_after("webpack.config.js", "src/one", "src/two"), [""; 0]);
    // It becomes a library.
    assert_eq!(kept_after("desk.js", "angular.module", "/* jQuery JavaScript Library */ angular.module"), [""; 0]);
}

fn edited(random: &mut Rng, name: &str, text: &str) -> String {
    const WORDS: &str = "shop desk till post shared one two tax user part Cart row money 1.5.0 1.8.0 ng-controller";
    const LINES: &[&str] = &[
        "<p dialog-controller='Cart'></p>",
        "<script src='desk.js'></script>",
        "/* jQuery JavaScript Library */",
        "import './two/part';",
        "// angularjs-analyzer-ignore",
        "angular.module('shared').filter('money', function () { return String; });",
        "function setUp() { angular.module('shared').value('user', 1); }",
        "setUp();",
    ];
    let words: Vec<_> = WORDS.split(' ').collect();
    let mut lines: Vec<_> = text.split('\n').collect();
    match random.u8(..8) {
        0 | 1 => return texts()[name].clone(),
        2 => _ = lines.remove(random.usize(..lines.len())),
        3 | 4 => lines.insert(random.usize(..=lines.len()), random.choice(LINES).unwrap()),
        _ => {
            let present: Vec<_> = words.iter().filter(|word| text.contains(**word)).collect();
            return text.replacen(random.choice(present).map_or("", |word| word), random.choice(&words).unwrap(), 1);
        }
    }
    lines.join("\n")
}

fn shown(analysis: &Analysis, findings: &[Diagnostic]) -> Vec<String> {
    let show = |it: &Diagnostic| {
        let path = &analysis.sources.get(it.place.file).relative;
        format!("{path} {:?} {:?} {} {} {:?}", it.place.span, it.severity, it.rule.name, it.message, it.help)
    };
    findings.iter().map(show).collect()
}

#[test]
fn edits_give_what_a_fresh_start_does() {
    let seeds = std::env::var("SEEDS").map_or(12, |seeds| seeds.parse().unwrap());
    let (mut kept, mut findings) = (0, 0);
    for seed in 0..seeds {
        let (mut random, mut texts) = (Rng::with_seed(seed), texts());
        let mut analysis = fresh(&texts);
        for step in 0..12 {
            let (name, _) = *random.choice(FILES).unwrap();
            // An analysis that is dropped, as a cancelled one is, must leave no trace.
            analysis.update(vec![buffer(name, &edited(&mut random, name, &texts[name]))], &Cancellation::default());
            texts.insert(name, edited(&mut random, name, &texts[name]));
            let next = analysis.update(vec![buffer(name, &texts[name])], &Cancellation::default()).unwrap();
            let is_kept =
                |new: &&Arc<Program>| analysis.programs().iter().any(|old| Arc::ptr_eq(&old.wired, &new.wired));
            kept += next.programs().iter().filter(is_kept).count();
            analysis = next;

            let (again, checker) = (fresh(&texts), Checker::new(&analysis));
            let in_file = |&file| checker.findings(&analysis, &Focus { file: Some(file), ..Focus::all() }).unwrap();
            let mut by_file: Vec<_> =
                analysis.sources.listed().iter().flat_map(|it| shown(&analysis, in_file(it))).collect();
            let mut expected = shown(&again, &check(&again, Audience::Editor));
            by_file.sort();
            expected.sort();
            assert_eq!(by_file, expected, "seed {seed}, step {step}, after an edit to {name}: {texts:#?}");
            findings += expected.len();
        }
    }
    assert!(kept as u64 > seeds * 12 && findings as u64 > seeds * 24);
}

#[test]
fn findings_that_were_cancelled_are_not_kept() {
    let analysis = fresh(&texts());
    let (checker, cancelled) = (Checker::new(&analysis), Focus::all());
    cancelled.cancellation.cancel();
    assert!(checker.findings(&analysis, &cancelled).is_none());
    let expected = shown(&analysis, &check(&analysis, Audience::Editor));
    assert!(expected.iter().any(|finding| finding.starts_with("desk.js") && finding.contains("unknown-provider")));
    assert_eq!(shown(&analysis, checker.findings(&analysis, &Focus::all()).unwrap()), expected);
}
