//! After any series of edits and changes on disk, the server says what a fresh one says, and shows what `check` finds.

use std::collections::BTreeSet;
use std::fs;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::client::{Client, line};
use crate::support::{Workspace, page};

/// `.gitignore` may hide `gen`, and `chart.js` is a folder.
const SCRIPTS: [&str; 7] =
    ["a.js", "b.js", "gen/c.js", "node_modules/shelf/shelf.js", "chart.js/d.js", "lib/e.js", "f.spec.js"];
const PAGES: [&str; 2] = ["index.html", "view.html"];
const FOLDERS: [&str; 4] = ["gen", "node_modules", "chart.js", "lib"];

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
    "angular.module('app').run(function ($rootScope) { $rootScope.$on('NAME', f); $rootScope.$emit('NAME'); });",
    "function named() { return 'NAME'; } angular.module('app').value(named(), 1);",
    "it('é😀', inject(function (_NAME_) {}));",
    "// angularjs-analyzer-ignore",
];
const MARKUP: &[&str] =
    &["<p ng-controller=\"NAME as vm\">{{ vm.size | NAME }}</p>", "<NAME x=\"x\"></NAME>", "<!-- é -->"];

const METHODS: [&str; 13] = [
    "definition",
    "references",
    "hover",
    "completion",
    "signatureHelp",
    "documentHighlight",
    "prepareRename",
    "rename",
    "prepareCallHierarchy",
    "codeAction",
    "codeLens",
    "documentSymbol",
    "semanticTokens/full",
];

fn files() -> impl ExactSizeIterator<Item = &'static str> {
    [&SCRIPTS[..], &PAGES].concat().into_iter()
}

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
        "index.html" => page(&SCRIPTS[..random.usize(3..7)]),
        _ => String::new(),
    };
    (0..random.usize(..4)).fold(start, |text, _| text + &statement(random, file))
}

/// Changes a buffer or the disk.
fn step(random: &mut Rng, workspace: &Workspace, client: &mut Client) {
    let file = random.choice(files()).unwrap();
    let is_on_disk = workspace.path(file).exists();
    match random.u8(..14) {
        0 if client.is_open(file) => client.close(file),
        1 if is_on_disk => {
            fs::remove_file(workspace.path(file)).unwrap();
            client.changed_on_disk(&[file]);
        }
        2..=4 => {
            workspace.write(file, contents(random, file));
            client.changed_on_disk(&[file]);
        }
        5 => {
            let folder = random.choice(FOLDERS).unwrap();
            let _ = fs::remove_dir_all(workspace.path(folder));
            client.changed_on_disk(&[folder]);
        }
        6 => {
            workspace.write(".gitignore", random.choice(["", "gen/", "gen/\nb.js"]).unwrap());
            client.changed_on_disk(&[".gitignore"]);
        }
        _ if !is_on_disk && !client.is_open(file) => client.open_with(file, &contents(random, file)),
        kind => {
            let text = client.text(file);
            let at = text.floor_char_boundary(random.usize(..=text.len()));
            let start = text[..at].rfind('\n').map_or(0, |end| end + 1);
            match kind {
                7 => client.splice(file, at..text.ceil_char_boundary((at + random.usize(..4)).min(text.len())), ""),
                8 => client.splice(file, at..at, ["'", " ", "\n", "s", ".", "("][random.usize(..6)]),
                9 | 10 => client.splice(file, start..text[at..].find('\n').map_or(text.len(), |end| at + end + 1), ""),
                _ => client.splice(file, start..start, &statement(random, file)),
            }
        }
    }
}

fn present<'a>(workspace: &Workspace, client: &Client) -> Vec<&'a str> {
    files().filter(|file| client.is_open(file) || workspace.path(file).exists()).collect()
}

/// Asks both servers the same, mostly at names.
fn compare_requests(random: &mut Rng, workspace: &Workspace, client: &mut Client) -> usize {
    let mut fresh = Client::start(workspace);
    for file in files().filter(|file| client.is_open(file)) {
        fresh.open_with(file, &client.text(file));
    }
    let mut answered = 0;
    for file in present(workspace, client) {
        let text = client.text(file);
        let places = text.lines().enumerate().flat_map(|(line, text)| {
            text.match_indices(['\'', '.', '<']).map(move |(at, _)| json!({ "line": line, "character": at + 1 }))
        });
        let places: Vec<Value> = places.chain([json!({ "line": 0, "character": 0 })]).collect();
        for method in METHODS {
            let position = random.choice(&places).unwrap();
            let more = json!({ "position": position, "range": { "start": position, "end": position },
                "newName": "other", "context": { "includeDeclaration": true, "triggerKind": 1, "diagnostics": [] } });
            let answer = client.try_at(method, file, "", more.clone());
            assert_eq!(answer, fresh.try_at(method, file, "", more), "{method} at {position} in {file}:\n{text}");
            match answer {
                Ok(answer) => answered += usize::from(answer.is_object() || answer.get(0).is_some()),
                Err(error) => assert!(method.ends_with("ename") && error["code"] == -32803, "{method}: {error}"),
            }
        }
    }
    answered
}

fn shown(client: &Client) -> BTreeSet<String> {
    let all = client.diagnostics.iter().flat_map(|(file, all)| all.iter().map(move |it| (file, it)));
    let findings = all.filter(|(_, it)| it["severity"] != 4).map(|(file, it)| {
        format!("{file}:{} {} {}", line(&it["range"]), it["code"].as_str().unwrap(), it["message"].as_str().unwrap())
    });
    findings.collect()
}

/// What `check` finds in `saved`, once that is the workspace with every buffer written.
fn found_when_saved(workspace: &Workspace, saved: &Workspace, client: &Client) -> BTreeSet<String> {
    FOLDERS.iter().for_each(|folder| _ = fs::remove_dir_all(saved.path(folder)));
    files().for_each(|file| _ = fs::remove_file(saved.path(file)));
    present(workspace, client).iter().for_each(|file| saved.write(file, client.text(file)));
    saved.write(".gitignore", workspace.read(".gitignore"));
    let findings = saved.check().diagnostics.into_iter();
    findings
        .map(|it| format!("{}:{} {} {}", it.file, it.line, it.rule, [vec![it.message], it.help].concat().join("\n")))
        .collect()
}

#[test]
fn the_server_agrees_with_a_fresh_start() {
    let seeds = std::env::var("SEEDS").map_or(12, |seeds| seeds.parse().unwrap());
    let (mut findings_seen, mut answers_seen) = (0, 0);
    for seed in 0..seeds {
        let mut random = Rng::with_seed(seed);
        let (workspace, saved) = (Workspace::new(&[(".gitignore", "gen/")]), Workspace::new(&[]));
        files().for_each(|file| workspace.write(file, contents(&mut random, file)));
        for number in 0..if seed % 6 == 0 { 1200 } else { 0 } {
            let text = format!("angular.module('filler{number}', []);");
            [&workspace, &saved].iter().for_each(|folder| folder.write(&format!("filler/{number}.js"), &text));
        }
        let mut client = Client::start(&workspace);
        for round in 0..8 {
            (0..random.usize(1..6)).for_each(|_| step(&mut random, &workspace, &mut client));
            let expected = found_when_saved(&workspace, &saved, &client);
            // Seen only if the round fails.
            println!("seed {seed}, round {round}, expecting {expected:#?}");
            answers_seen += compare_requests(&mut random, &workspace, &mut client);
            client.wait_until(|client| shown(client) == expected);
            findings_seen += expected.len();
        }
    }
    assert!(findings_seen as u64 > seeds * 4 && answers_seen as u64 > seeds * 80);
}
