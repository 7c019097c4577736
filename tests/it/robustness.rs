//! Nothing in a workspace makes the analysis panic, hang or report a false error.

use std::ops::Range;

use fastrand::Rng;

use crate::support::Workspace;

const SOUND_APP: (&str, &str) = ("app.js", "angular.module('app', []).run(['gone', function (gone) {}]);");

/// A panic prints no report, so reading one is the assertion.
fn assert_survives(workspace: &Workspace, what: &str) {
    let output = workspace.run(&["check", "--format", "json"]);
    assert!(output.status < 2 && !output.stderr.contains("panicked"), "{what}: {}", output.stderr);
    assert!(output.report().summary.files > 0);
}

/// Set `FUZZ_SEEDS`, such as `100..5000`, for a longer run.
fn seeds() -> Range<u64> {
    let seeds = std::env::var("FUZZ_SEEDS").unwrap_or("0..4".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn no_truncation_of_a_file_panics() {
    let samples = [
        ("ts", include_str!("analysis/evaluation.txt")),
        ("js", include_str!("analysis/locals.txt")),
        ("html", include_str!("analysis/loading.txt")),
    ];
    for (extension, text) in samples {
        let workspace = Workspace::new(&[]);
        let files = text.split("\n--- ").skip(1).filter_map(|file| file.split_once('\n')?.1.split("\n===").next());
        for (number, file) in files.enumerate() {
            for end in (number % 23..file.len()).step_by(23) {
                workspace.write(&format!("{number}-{end}.{extension}"), &file.as_bytes()[..end]);
            }
        }
        assert_survives(&workspace, extension);
    }
}

#[test]
fn extreme_code_gets_a_notice_and_the_rest_is_analysed() {
    let nested = |open: &str, close: &str, depth| format!("var a = {}1{};", open.repeat(depth), close.repeat(depth));
    let extremes = [
        (nested("[", "]", 60_000), "nested too deeply"),
        (nested("function () { return ", "}", 2_000), "nested too deeply"),
        ("for (;;) {}".to_owned(), "too many steps"),
        ("function f(n) { f(n + 1); f(n + 2); } f(0);".to_owned(), "too many steps"),
        ("class A extends Object { a = super(); b = super(); } new A();".to_owned(), "too many steps"),
        ("var a = [1]; while (true) a = a.concat(a);".to_owned(), "too many steps"),
        ("var s = 'a'; while (true) s += s;".to_owned(), "too many steps"),
    ];
    for (code, cause) in extremes {
        let report = Workspace::app(&[SOUND_APP, ("extreme.js", &format!("angular.noop(); {code}"))]).check();
        let found: Vec<_> = report.diagnostics.iter().map(|finding| finding.name.as_deref()).collect();
        assert_eq!(found, [Some("gone")], "{cause}");
        let is_named = |notice: &crate::support::Notice| {
            notice.file.as_deref() == Some("extreme.js") && notice.message.contains(cause)
        };
        assert!(report.notices.iter().any(is_named), "no notice that says {cause}");
    }
}

#[test]
fn a_giant_bundle_gets_a_notice_and_causes_no_false_error() {
    let bundle = format!("angular.module('app').value('go' + 'ne', 1); {}", "a;".repeat(4_000_000));
    let report = Workspace::app(&[SOUND_APP, ("vendor/bundle.min.js", &bundle)]).check();
    assert_eq!((report.summary.injections, report.summary.unknown), (1, 0));
    let [notice] = &report.notices[..] else { panic!("not one notice") };
    assert_eq!(notice.file.as_deref(), Some("vendor/bundle.min.js"));
    assert_eq!(notice.message, "it has too much code to parse");
}

#[test]
fn suites_that_describe_themselves_come_to_an_end() {
    let doubling: String =
        (0..60).map(|n| format!("function f{n}() {{ describe('a', f{0}); describe('b', f{0}); }}", n + 1)).collect();
    for suites in
        ["function f0() { describe('again', f0); }", "function f0() { beforeEach(f0); it('a', f0); }", &doubling]
    {
        let spec = format!("{suites} describe('all', function () {{ beforeEach(module('app')); f0(); }});");
        let report = Workspace::app(&[SOUND_APP, ("app.spec.js", &spec)]).check();
        assert!(report.diagnostics.iter().all(|finding| finding.name.as_deref() == Some("gone")));
        assert_eq!(report.summary.unknown, 1);
        assert!(report.notices.iter().any(|notice| notice.file.as_deref() == Some("app.spec.js")), "{suites}");
    }
}

#[test]
fn a_hook_beyond_the_limits_causes_no_false_error() {
    let spec = "describe('cart', function () {
        function twice() { describe('a', twice); describe('b', twice); } twice();
        beforeEach(function () { module('shop'); });
        it('is there', inject(function (cart) {}));
    });";
    let app = "angular.module('shop', []).value('cart', 1);";
    let report = Workspace::app(&[("app.js", app), ("app.spec.js", spec)]).check();
    assert_eq!((report.summary.resolved, report.summary.unknown), (1, 0));
    assert!(report.notices.iter().any(|notice| notice.file.as_deref() == Some("app.spec.js")));
}

#[test]
fn a_long_chain_is_read_to_its_end() {
    let links: String = (0..10_000).map(|index| format!(".value('v{index}', 1)")).collect();
    let code = format!("angular.module('app', []){links}.run(['v9999', 'gone', function (a, b) {{}}]);");
    let summary = Workspace::app(&[("app.js", &code)]).check().summary;
    assert_eq!((summary.resolved, summary.unknown), (1, 1));
}

#[test]
fn functions_that_inject_themselves_come_to_an_end() {
    let code = "angular.module('app', []).run(['$injector', function again($injector) {
        $injector.invoke(['$injector', again]); $injector.invoke(['$injector', again]);
    }]).run(['gone', function (gone) {}]);";
    assert_eq!(Workspace::app(&[("app.js", code)]).check().summary.unknown, 1);
}

/// `E` stands for an expression, `S` for a statement, `V` for a variable, `K` for a key and `N` for a name.
const EXPRESSIONS: &str = "V # V # V # N # N # 0 # -1 # 2147483647 # null # this # arguments # window # angular # app # app # /a+/g # \
    'é<b>' # [E, E] # [N, E] # [...E, ...E] # ({K: E, K: E}) # ({...E, [E]: E}) # ({get K() { return E; }}) # E.K # E[E] # E(E, E) # \
    E.K(E, E) # E.K(N, E) # E.K(E) # E.K() # app.K(N, E) # app.K(E) # angular.K(E, E) # Object.K(E, E, E) # new V(E) # (V = E) # super(E) # super.K # new.target # \
    (E.K = E) # (E[E] = E) # (E + E) # (E || E) # (E && E) # (E ? E : E) # (E < E) # (typeof E) # (V++) # `${E}a` # \
    (function (V, V) { S S }) # (function V(V) { S return E; }) # ((V, ...V) => E) # (({K: V}, [V] = E) => { S }) # \
    (class extends (E) { static K = E; K = E; constructor(V) { super(E); S } K() { return super.K(E); } }) # \
    require('./F') # require.context('./', true) # define([N, './F'], E) # describe(N, E) # inject(E) # module(E)";
const STATEMENTS: &str = "E; # E; # E; # var V = E; # function V(V) { S return E; } # if (E) { S } else { S } # while (E) { S } # \
    for (var V = 0; V < E; V++) { S } # for (const V of E) { S } # for (V in E) { S } # try { S } catch (V) { S } # throw E; # \
    switch (E) { case E: S break; } # ({K: V, ...V} = E); # break; # continue; # return E; # app.config(function ($provide, $stateProvider, $injector) { S S });";
const VARIABLES: &str = "a b c f app $injector $provide $stateProvider $uibModal $controller $scope exports";
const KEYS: &str = "factory service provider value constant decorator controller directive component filter config run module \
    bootstrap requires name $inject $get get invoke instantiate state open resolve views children parent link compile template \
    prototype __proto__ call apply bind push unshift splice shift concat slice substr charAt split replace join map forEach \
    reduce length extend merge assign create defineProperty setPrototypeOf keys entries default exports";
const NAMES: &str = "'a' 'b' 'app' 'a.b' 'aProvider' '$injector' '$provide' '$http' 'a\tas\tb' ''";

fn expand(form: &str, depth: u32, rng: &mut Rng, out: &mut String) {
    for letter in form.chars() {
        let choices: Vec<_> = match letter {
            'E' if depth == 0 => EXPRESSIONS.split(" # ").take(16).collect(),
            'S' if depth == 0 => vec![""],
            'E' => EXPRESSIONS.split(" # ").collect(),
            'S' => STATEMENTS.split(" # ").collect(),
            'V' => VARIABLES.split(' ').collect(),
            'K' => KEYS.split(' ').collect(),
            'N' => NAMES.split(' ').collect(),
            'F' => vec!["0", "1", "2", "3.spec"],
            _ => {
                out.push(letter);
                continue;
            }
        };
        let choice = choices[rng.usize(..choices.len())];
        if matches!(letter, 'E' | 'S') {
            expand(choice, depth.saturating_sub(1), rng, out)
        } else {
            out.push_str(choice)
        }
    }
}

#[test]
fn random_programs_do_not_panic() {
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        let files = ["0.js", "1.js", "2.js", "3.spec.js"].map(|name| {
            let mut code = "var app = angular.module('app', []);\n".to_owned();
            expand(&"try { S } catch (e) {}\n".repeat(60), 5, &mut rng, &mut code);
            (name, code)
        });
        let files = files.each_ref().map(|(name, code)| (*name, code.as_str()));
        let workspace = if seed % 2 == 0 { Workspace::app(&files) } else { Workspace::new(&files) };
        assert_survives(&workspace, &format!("seed {seed}"));
    }
}

const SCRIPT_KINDS: &str = "js js spec.js ts tsx json";
const PAGE_KINDS: &str = "html html html php jsp cshtml erb twig pug haml slim";
const MARKS: &str = "{{ }} {% %} <% %> <? ?> ${ @ # < > </ /> <!-- --> <![CDATA[ ( ) [ ] { } ' \" ` \\ \\u / /* */ // | : :: ; , . = ? \
    & &amp; &#x &#99999999; \n \r \t \0 é 😀 \u{2028} \u{feff} 1e <script> </script> <script\ttype=text/ng-template\tid=a> \
    <p\tng-repeat=\" <p\tng-options=\" <p\tng-controller=\" <p\tng-include=\" <a\tui-sref=\" <p\tng-app= \tin\t \tas\t \
    \tfor\t \ttrack\tby\t it('a',function(){ template:'";

/// The small scripts and pages in `FUZZ_SAMPLES` or the sample apps, each with the extensions that it may get.
fn sample_files() -> Vec<(&'static str, Vec<u8>)> {
    let folder =
        std::env::var("FUZZ_SAMPLES").unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/test-workspaces").into());
    let entries = ignore::WalkBuilder::new(folder).sort_by_file_path(Ord::cmp).build().flatten();
    let samples = entries.filter_map(|entry| {
        let kinds = match entry.path().extension()?.to_str()? {
            "js" | "ts" => SCRIPT_KINDS,
            "html" => PAGE_KINDS,
            _ => return None,
        };
        Some((kinds, std::fs::read(entry.path()).ok()?))
    });
    samples.filter(|(_, bytes)| (1..4000).contains(&bytes.len())).collect()
}

#[test]
fn damaged_files_do_not_panic() {
    let samples = sample_files();
    let word = |words: &'static str, rng: &mut Rng| rng.choice(words.split(' ').collect::<Vec<_>>()).unwrap();
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        let workspace = Workspace::app(&[SOUND_APP]);
        for number in 0..200 {
            let (kinds, mut bytes) = rng.choice(&samples).unwrap().clone();
            for _ in 0..rng.usize(1..12) {
                let (_, other) = rng.choice(&samples).unwrap();
                let insertion = match rng.u8(..20) {
                    0 => &[rng.u8(..)],
                    1..4 => &other[rng.usize(..other.len())..],
                    _ => word(MARKS, &mut rng).as_bytes(),
                };
                let start = rng.usize(..=bytes.len());
                bytes.splice(start..bytes.len().min(start + rng.usize(..6)), insertion.iter().copied());
            }
            workspace.write(&format!("{number}.{}", word(kinds, &mut rng)), &bytes);
        }
        assert_survives(&workspace, &format!("seed {seed}"));
    }
}
