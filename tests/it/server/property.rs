//! After any series of edits, the server shows what a fresh `check` finds, and no request fails on the way.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::json;

use crate::client::{Client, line};
use crate::support::{Workspace, page};

const SCRIPTS: [&str; 5] = ["a.js", "b.js", "lib/c.js", "lib/d.js", "e.spec.js"];
const PAGES: [&str; 2] = ["index.html", "view.html"];

/// `MODULE` and `NAME` stand for random names.
const STATEMENTS: &[&str] = &[
    "angular.module('MODULE', ['MODULE']);",
    "angular.module('MODULE', []);",
    "angular.module('MODULE').value('NAME', { size: 1 });",
    "angular.module('app').factory('NAME', ['NAME', function (x) { return { go: function (to) { x.go(to); } }; }]);",
    "angular.module('app').service('NAME', function (NAME, $q) { this.size = NAME.size; });",
    "angular.module('app').provider('NAME', function () { this.$get = ['NAME', angular.noop]; });",
    "angular.module('MODULE').config(['NAMEProvider', function (p) {}]);",
    "angular.module('app').controller('NAME', ['$scope', '$injector', function ($scope, i) { $scope.x = i.get('NAME'); }]);",
    "angular.module('app').filter('NAME', function () { return String; });",
    "angular.module('app').component('NAME', { templateUrl: 'view.html', bindings: { x: '<' }, controller: 'NAME' });",
    "it('é😀', inject(function (_NAME_) {}));",
    "// angularjs-analyzer-ignore",
];
const MARKUP: &[&str] =
    &["<p ng-controller=\"NAME as vm\">{{ vm.size | NAME }}</p>", "<NAME x=\"x\"></NAME>", "<!-- é -->"];

const METHODS: [&str; 7] = [
    "definition",
    "hover",
    "completion",
    "signatureHelp",
    "documentHighlight",
    "prepareRename",
    "prepareCallHierarchy",
];

fn statement(random: &mut Rng, file: &str) -> String {
    let choices = if file.ends_with(".html") { MARKUP } else { STATEMENTS };
    let mut text = choices[random.usize(..choices.len())].to_owned();
    for (hole, names) in [("MODULE", &["app", "shop", "tools"][..]), ("NAME", &["cart", "carts", "tax", "user"])] {
        while text.contains(hole) {
            text = text.replacen(hole, names[random.usize(..names.len())], 1);
        }
    }
    text + "\n"
}

fn contents(random: &mut Rng, file: &str) -> String {
    let start = match file {
        "a.js" => "angular.module('app', []);\n".into(),
        "index.html" => page(&SCRIPTS[..random.usize(2..5)]),
        _ => String::new(),
    };
    (0..random.usize(..4)).fold(start, |text, _| text + &statement(random, file))
}

/// Changes a buffer or the disk. `saved` is kept as the workspace would be with every buffer written.
fn step(random: &mut Rng, workspace: &Workspace, saved: &Workspace, client: &mut Client) {
    let file = *random.choice(SCRIPTS.iter().chain(&PAGES).collect::<Vec<_>>()).unwrap();
    let is_on_disk = workspace.path(file).exists();
    match random.u8(..10) {
        0 if client.is_open(file) => client.close(file),
        1 if is_on_disk => {
            std::fs::remove_file(workspace.path(file)).unwrap();
            client.changed_on_disk(&[file]);
        }
        2 => {
            workspace.write(file, contents(random, file));
            client.changed_on_disk(&[file]);
        }
        _ if !is_on_disk && !client.is_open(file) => client.open_with(file, &contents(random, file)),
        kind => {
            let text = client.text(file);
            let at = text.floor_char_boundary(random.usize(..=text.len()));
            let start = text[..at].rfind('\n').map_or(0, |end| end + 1);
            match kind {
                3 => client.splice(file, at..text.ceil_char_boundary((at + random.usize(..4)).min(text.len())), ""),
                4 => client.splice(file, at..at, ["'", " ", "\n", "s", ".", "("][random.usize(..6)]),
                5 | 6 => client.splice(file, start..text[at..].find('\n').map_or(text.len(), |end| at + end + 1), ""),
                _ => client.splice(file, start..start, &statement(random, file)),
            }
        }
    }
    if client.is_open(file) || workspace.path(file).exists() {
        let text = client.text(file);
        saved.write(file, &text);
        let position = json!({ "line": random.usize(..=text.lines().count()), "character": random.u8(..120) });
        let method = METHODS[random.usize(..METHODS.len())];
        if let Err(error) = client.try_at(method, file, "", json!({ "position": position })) {
            assert_eq!((method, &error["code"]), ("prepareRename", &json!(-32803)), "{error} at {position} in\n{text}");
        }
    } else {
        let _ = std::fs::remove_file(saved.path(file));
    }
}

fn shown(client: &Client) -> BTreeSet<String> {
    let all = client.diagnostics.iter().flat_map(|(file, all)| all.iter().map(move |it| (file, it)));
    let findings = all.filter(|(_, it)| it["severity"] != 4).map(|(file, it)| {
        format!("{file}:{} {} {}", line(&it["range"]), it["code"].as_str().unwrap(), it["message"].as_str().unwrap())
    });
    findings.collect()
}

#[test]
fn the_server_agrees_with_a_fresh_check() {
    let seeds = std::env::var("SEEDS").map_or(12, |seeds| seeds.parse().unwrap());
    let mut findings_seen = 0;
    for seed in 0..seeds {
        let mut random = Rng::with_seed(seed);
        let (workspace, saved) = (Workspace::new(&[]), Workspace::new(&[]));
        for file in SCRIPTS.iter().chain(&PAGES) {
            let text = contents(&mut random, file);
            [&workspace, &saved].iter().for_each(|folder| folder.write(file, &text));
        }
        for number in 0..if seed % 3 == 0 { 500 } else { 0 } {
            let text = format!("angular.module('filler{number}', []);");
            [&workspace, &saved].iter().for_each(|folder| folder.write(&format!("filler/{number}.js"), &text));
        }
        let mut client = Client::start(&workspace);
        for round in 0..8 {
            (0..random.usize(1..6)).for_each(|_| step(&mut random, &workspace, &saved, &mut client));
            let report = saved.check().diagnostics.into_iter();
            let expected: BTreeSet<String> = report
                .map(|it| {
                    format!("{}:{} {} {}", it.file, it.line, it.rule, [vec![it.message], it.help].concat().join("\n"))
                })
                .collect();
            // Seen only if the wait fails.
            println!("seed {seed}, round {round}, expecting {expected:#?}");
            client.wait_until(|client| shown(client) == expected);
            findings_seen += expected.len();
        }
    }
    assert!(findings_seen as u64 > seeds * 8);
}
