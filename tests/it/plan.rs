//! `plan`. Its page is tested in a browser, in `tests/node/plan.test.ts`.

use std::collections::BTreeSet;

use serde::Deserialize;

use crate::support::{Workspace, page};

#[derive(Debug, Deserialize)]
struct Unit {
    name: String,
    step: usize,
    cycle: Option<usize>,
    needs: Vec<usize>,
    used_by: Vec<usize>,
    parts: Vec<Named>,
    ties: Vec<Named>,
}

#[derive(Debug, Deserialize)]
struct Named {
    kind: String,
    name: String,
    line: u32,
}

fn units(workspace: &Workspace, flags: &[&str]) -> Vec<Unit> {
    let output = workspace.run(&[&["plan", "--format", "json"], flags].concat());
    serde_json::from_value(output.json()["units"].take()).unwrap()
}

/// Units `u0`, `u1`, …: services and filters, then components, each using others in every way that its kind can.
fn random_app(random: &mut fastrand::Rng) -> (Workspace, BTreeSet<(usize, usize)>) {
    let is_filter = |unit: usize| (10..14).contains(&unit);
    let is_component = |unit: usize| unit >= 14;
    let (mut code, mut edges, mut tags) = ("angular.module('app', [])".to_owned(), BTreeSet::new(), String::new());
    for unit in 0..20 {
        let (mut tokens, mut lookups, mut markup) = (String::new(), String::new(), String::new());
        for _ in 0..random.usize(..4) {
            let used = random.usize(..if is_component(unit) { 20 } else { 14 });
            edges.extend((used != unit).then_some((unit, used)));
            match random.bool() {
                _ if is_component(used) => markup += &format!("<u{used}></u{used}>"),
                true if is_filter(used) && is_component(unit) => markup += &format!("{{{{ 1 | u{used} }}}}"),
                _ if is_filter(used) => lookups += &format!("$filter('u{used}');"),
                true => tokens += &format!(", 'u{used}'"),
                false => lookups += &format!("$injector.get('u{used}');"),
            }
        }
        let body = if is_component(unit) { "this.go =" } else { "return" };
        let function = format!(
            "['$injector', '$filter'{tokens}, function ($injector, $filter) {{ {body} () => {{ {lookups} }}; }}]"
        );
        if is_component(unit) {
            code += &format!("\n.component('u{unit}', {{ controller: {function}, template: '{markup}' }})");
            tags += &format!("<u{unit}></u{unit}>");
        } else if is_filter(unit) {
            code += &format!("\n.filter('u{unit}', {function})");
            tags += &format!("{{{{ 1 | u{unit} }}}}");
        } else {
            code += &format!("\n.factory('u{unit}', {function}).run(['u{unit}', function () {{}}])");
        }
    }
    let page = page(&["app.js"]).replace("<body>", &format!("<body>{tags}"));
    (Workspace::new(&[("app.js", &code), ("index.html", &page)]), edges)
}

fn reached(edges: &BTreeSet<(usize, usize)>, start: usize) -> BTreeSet<usize> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(next) = pending.pop() {
        if seen.insert(next) {
            pending.extend(edges.iter().filter(|edge| edge.0 == next).map(|edge| edge.1));
        }
    }
    seen
}

#[test]
fn the_order_respects_every_edge_and_keeps_cycles_together() {
    let number = |unit: &Unit| unit.name.strip_prefix('u')?.parse::<usize>().ok();
    let mut cycles = 0;
    for seed in 0..12 {
        let (workspace, edges) = random_app(&mut fastrand::Rng::with_seed(seed));
        let all = units(&workspace, &[]);
        let unit = |wanted: usize| all.iter().find(|it| number(it) == Some(wanted)).unwrap();
        let planned = (0..20).flat_map(|user| unit(user).needs.iter().map(move |&needed| (user, needed)));
        let planned: BTreeSet<_> = planned.map(|(user, needed)| (user, number(&all[needed]).unwrap())).collect();
        assert_eq!(planned, edges, "seed {seed}");
        for &(user, used) in &edges {
            let is_cycle = reached(&edges, used).contains(&user);
            let (user, used) = (unit(user), unit(used));
            let is_together = user.cycle.is_some() && (user.cycle, user.step) == (used.cycle, used.step);
            assert!(if is_cycle { is_together } else { used.step < user.step }, "seed {seed}: {user:?} {used:?}");
            cycles += usize::from(is_cycle);
        }
        for (id, user) in all.iter().enumerate() {
            assert!(user.needs.iter().all(|&needed| all[needed].used_by.contains(&id)));
        }
        let before: BTreeSet<_> = units(&workspace, &["--for", "u19"]).iter().map(|it| number(it).unwrap()).collect();
        assert_eq!(before, reached(&edges, 19), "seed {seed}");
    }
    assert!(cycles > 0);
}

const DESK: &str = "angular.module('app', ['ngRoute', 'toastr']).config(function ($routeProvider) {
  $routeProvider.when('/mail', { controller: 'Mail', templateUrl: 'mail.html' });
}).controller('Mail', function ($scope, $rootScope, $compile, toastr) {
  $scope.$watch('folder', f);
  $scope.$on('synced', f);
  $rootScope.unread = $scope.$parent.owner;
  $compile(toastr.info());
}).directive('mailRow', function () {
  return { scope: { mail: '=' },
    replace: true, template: '<p></p>',
    compile: function () {} };
}).value('spare', 1);";

fn desk() -> Workspace {
    let scripts = ["node_modules/angular-route/angular-route.js", "toastr/vendor/toastr.min.js", "app.js"];
    Workspace::new(&[
        ("index.html", &page(&scripts)),
        (scripts[1], "angular.module('toastr',[]).value('toastr',{info:function(){}});"),
        ("app.js", DESK),
        ("mail.html", "<mail-row></mail-row>"),
    ])
}

#[test]
fn a_route_takes_its_controller_and_template_and_each_tie_has_its_place() {
    let all = units(&desk(), &["--for", "/mail"]);
    let brief = |all: &[Named]| Vec::from_iter(all.iter().map(|it| format!("{} {} {}", it.line, it.kind, it.name)));
    assert_eq!(all.iter().map(|it| (&*it.name, it.step)).collect::<Vec<_>>(), [("mailRow", 1), ("/mail", 2)]);
    assert_eq!(brief(&all[0].ties), ["9 two-way-binding mail", "11 compile-function compile", "10 replace replace"]);
    assert_eq!(brief(&all[1].parts), ["3 controller Mail", "1 template mail.html"]);
    let on_scopes = ["6 inherited-scope owner", "6 root-scope unread", "5 event synced", "4 watcher folder"];
    assert_eq!(brief(&all[1].ties), [&on_scopes[..], &["7 compile-service $compile", "3 third-party toastr"]].concat());
}

#[test]
fn dead_code_is_no_part_of_the_plan_and_a_wrong_name_gets_a_hint() {
    let workspace = desk();
    let text = workspace.run(&["plan"]).stdout;
    assert!(text.starts_with("Step 1: ") && text.contains("route `/mail`") && !text.contains("spare"), "{text}");
    let wrong = workspace.run(&["plan", "--for", "mailRw"]);
    assert!(wrong.status == 2 && wrong.stderr.contains("did you mean `mailRow`?"), "{wrong:?}");
}
