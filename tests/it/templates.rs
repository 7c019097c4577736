//! `unknown-controller`, `unknown-filter` and `missing-template`.

use crate::support::Workspace;

const RULES: [&str; 3] = ["unknown-controller", "unknown-filter", "missing-template"];
const EMPTY_APP: (&str, &str) = ("app.js", "angular.module('app', []);");

fn page_with(body: &str, scripts: &[&str]) -> String {
    crate::support::page(scripts).replace("<body>", &format!("<body>\n{body}"))
}

/// The names that the template rules report, after checking that no other rule has an error.
#[track_caller]
fn reported(workspace: &Workspace) -> Vec<String> {
    let (ours, others): (Vec<_>, Vec<_>) =
        workspace.check().diagnostics.into_iter().partition(|finding| RULES.contains(&finding.rule.as_str()));
    assert!(others.iter().all(|finding| finding.severity != "error"), "{others:#?}");
    ours.into_iter().map(|finding| finding.name.unwrap()).collect()
}

/// As `reported`, for a page with this body that loads each of the scripts among `files`.
#[track_caller]
fn in_page(body: &str, files: &[(&str, &str)]) -> Vec<String> {
    let scripts: Vec<_> = files.iter().map(|file| file.0).filter(|path| path.ends_with(".js")).collect();
    let workspace = Workspace::new(files);
    workspace.write("index.html", page_with(body, &scripts));
    reported(&workspace)
}

fn routes(urls: &[&str]) -> String {
    let routes: String = urls.iter().map(|url| format!(".when('/', {{ templateUrl: {url} }})")).collect();
    format!("angular.module('app', ['ngRoute']).config(['$routeProvider', function (p) {{ p{routes}; }}]);")
}

const UNREAD_SCRIPT: &str = "<script src='/from-the-server/library.js'></script>";
const ROUTER: &str = "<script src='node_modules/angular-route/angular-route.js'></script>";

#[test]
fn findings_have_the_words_of_angularjs_and_the_place_of_the_name() {
    let script = "angular.module('app', []).controller('Home', function () {});";
    let body = "<p ng-controller=' Hone as vm'>é {{ 1 | curency }}</p>";
    let report = Workspace::new(&[("app.js", script), ("index.html", &page_with(body, &["app.js"]))]).check();
    let found: Vec<_> = report.diagnostics.iter().map(|it| (it.column, it.end_column, it.message.as_str())).collect();
    assert_eq!(
        found,
        [
            (20, 24, "The controller with the name 'Hone' is not registered."),
            (41, 48, "Unknown provider: curencyFilterProvider <- curencyFilter"),
        ]
    );
    assert_eq!(report.diagnostics[1].help, ["did you mean `currency`?"]);
}

#[test]
fn filters_count_wherever_angularjs_parses_an_expression() {
    let script = "angular.module('app', []).component('userCard', { bindings: { a: '<', b: '@', c: '&onPick' } });";
    let body = r#"<p title="{{ ::x | one }}" ng-if="a &amp;&amp; (b | two)" data-ng-click="go(x | three)"></p>
        <select ng-model="m" ng-options="o as (o | four) for o in all | five"></select>
        <user-card a="x | six" b="x | text" on-pick="x | seven" other="x | text"></user-card>
        <p title="a | text" a="x | text" ng-switch="a"><b ng-switch-when="a|text">a | text {{ a || b }} {{ 'a | b' }}</b></p>"#;
    assert_eq!(in_page(body, &[("app.js", script)]), ["one", "two", "three", "four", "five", "six", "seven"]);
}

#[test]
fn what_is_never_compiled_is_not_judged() {
    let script = "angular.module('app', [])
        .directive('raw', function () { return { terminal: true }; })
        .component('replacing', { template: '<i></i>' })
        .component('framing', { transclude: true, template: '<i ng-transclude></i>' });";
    let body = "<p ng-non-bindable><b ng-controller='A'>{{ 1 | a }}</b></p><template>{{ 1 | b }}</template>
        <script type='text/x-handlebars'>{{ 1 | c }}</script><p raw>{{ 1 | d }}</p><replacing>{{ 1 | e }}</replacing>
        <framing>{{ 1 | live }}</framing><p ng-non-bindable>text<div>{{ 1 | afterParagraph }}</div>";
    assert_eq!(in_page(body, &[("app.js", script)]), ["live", "afterParagraph"]);

    let page = "<p ng-controller='Outside'>{{ 1 | outside }}</p><p ng-app='app'>{{ 1 | inside }}</p>
        <script src='node_modules/angular/angular.js'></script><script src='app.js'></script>";
    assert_eq!(reported(&Workspace::new(&[EMPTY_APP, ("index.html", page)])), ["inside"]);
}

#[test]
fn a_controller_may_come_from_the_scope_or_from_an_old_global() {
    let script =
        "angular.module('app', []).controller('Outer', ['$scope', function (s) { s.inner = function () {}; }]);";
    let body = "<div ng-controller='Outer as outer'><p ng-controller='inner'></p><p ng-controller='outer.other'></p>
        <p ng-repeat='tab in tabs' ng-controller='tab.controller'></p><p ng-controller='my.Missing'></p></div>";
    assert_eq!(in_page(body, &[("app.js", script)]), ["my.Missing"]);

    let script = ("app.js", "angular.module('app', []); function Global($scope) {}");
    let page = page_with("<p ng-controller='Global'></p>", &["app.js"]);
    for (version, expected) in [("1.2.32", vec![]), ("1.8.3", vec!["Global"])] {
        let manifest = format!(r#"{{ "dependencies": {{ "angular": "{version}" }} }}"#);
        assert_eq!(reported(&Workspace::new(&[script, ("index.html", &page), ("package.json", &manifest)])), expected);
    }
}

#[test]
fn code_can_name_them_too() {
    let script = "angular.module('app', []).component('a', { controller: 'Gone as vm' })
        .run(['$filter', function ($filter) { $filter('date'); $filter('lost'); }]);";
    assert_eq!(in_page("<a></a>", &[("app.js", script)]), ["Gone", "lost"]);
}

#[test]
fn inline_templates_are_read_in_every_spelling() {
    let script = r#"var name = window.name; angular.module('app', [])
        .component('a1', { template: "<p ng-if=\"x | one\">\n</p>" })
        .component('a2', { template: `<p title="${name}">
            {{ x | two }} {{ x | ${name} }}</p>` })
        .component('a3', { template: '<p ng-controller="' + name + '">{{ x |' + // note
            ' three }}</p>' })
        .component('a4', { template: ['<p>', '{{ \'é\' | four }}', '</p>'].join('\n') })
        .directive('a5', function () { return { template: function () { return '<p ng-if="x | five"></p>'; } }; })
        .run(['$templateCache', function (cache) { cache.put('cached.html', '<p>{{ x | six }}</p>'); }]);"#;
    let workspace = Workspace::new(&[("app.js", script)]);
    workspace.write("index.html", page_with("<p ng-include=\"'cached.html'\"></p>", &["app.js"]));
    assert_eq!(reported(&workspace), ["one", "two", "three", "four", "five", "six"]);
    for finding in workspace.check().diagnostics.iter().filter(|it| it.rule == "unknown-filter") {
        let line = script.lines().nth(finding.line as usize - 1).unwrap();
        assert!(
            String::from_iter(line.chars().skip(finding.column as usize - 1))
                .starts_with(finding.name.as_ref().unwrap())
        );
    }
}

#[test]
fn custom_symbols_replace_braces_except_in_directives() {
    let script = "angular.module('app', []).component('card', { template: '{{ 1 | rewritten }}' })
        .config(['$interpolateProvider', function (p) { p.startSymbol('[['); p.endSymbol(']]'); }]);";
    let found = in_page("<card></card>{{ 1 | text }} [[ 1 | custom ]]", &[("app.js", script)]);
    assert_eq!(found, ["rewritten", "custom"]);
}

#[test]
fn a_shared_template_is_judged_in_each_app_that_shows_it() {
    let page = |app: &str, body| page_with(body, &["all.js"]).replace("\"app\"", &format!("\"{app}\""));
    let script = "angular.module('shared', []).component('price', { templateUrl: 'price.html' });
        angular.module('shop', ['shared']).filter('money', function () { return String; });
        angular.module('admin', ['shared']);";
    let workspace = Workspace::new(&[
        ("all.js", script),
        ("price.html", "{{ 1 | money }}"),
        ("shop.html", &page("shop", "<price></price>")),
        ("admin.html", &page("admin", "")),
    ]);
    assert_eq!(reported(&workspace), [""; 0]);
    workspace.write("admin.html", page("admin", "<price></price>"));
    let findings = workspace.check().diagnostics;
    let found: Vec<_> = findings.iter().map(|it| (it.brief(), it.app.as_deref())).collect();
    assert_eq!(found, [("price.html:1 unknown-filter money".into(), Some("admin"))]);
    workspace.write("price.html", "<b ng-if='isShop'>{{ 1 | money }} {{ 1 | nowhere }}</b>");
    assert_eq!(reported(&workspace), ["nowhere"]);
}

#[test]
fn a_template_that_nothing_reaches_is_judged_only_if_it_is_ours_and_no_app_has_the_name() {
    let files = [
        ("app.js", "angular.module('app', []); angular.module('extra', []).filter('extra', () => String);"),
        ("ours.html", "<p ng-if='a'>{{ a | curency }} {{ a | extra }}</p>"),
        ("plain.html", "<p>{{ a | curency }}</p>"),
        ("vue.html", "<p ng-cloak v-if='a'>{{ a | curency }}</p>"),
        ("modern.html", "<ng-container *ngIf='a' ng-x>{{ a | curency }}</ng-container>"),
        ("demo.html", "<html><body ng-controller='Demo'>{{ a | curency }}</body></html>"),
    ];
    assert_eq!(in_page("", &files), ["curency"]);
}

#[test]
fn server_side_syntax_causes_no_finding() {
    for body in [
        "{% if a %}{{ user.name|title }} {{ total | money }}<p ng-controller='{{ name }}'></p>{% endif %}",
        "{% comment %}<p ng-controller='Old'></p>{% endcomment %}{# <p ng-if='a | old'> #}",
        "<p ng-init='user = {{ user|tojson }}'>{{ intro|safe }}</p>",
        "<p ng-controller='<%= name %>' ng-if=\"a | <%= filter(\"x\") %>\"><%# <p ng-controller='Old'> %></p>",
        "<%-- <p ng-controller='Old'> --%><p ng-controller='${name}' ng-include=\"'${root}/a.html'\"></p>",
        "@* {{ a | old }} *@<p ng-controller='@Model.Name' ng-include=\"'@Url.Content(\"~/a.html\")'\"></p>",
        "{{ .Title | html }} {{ \"a\" | shout }} {{ range .Items }}{{ end }}",
        "{{#if a}}{{ a | shout }}{{/if}}",
        "<?php if ($a > 1) { echo \"<p ng-controller='$name'>\"; } ?>",
    ] {
        assert_eq!(in_page(body, &[EMPTY_APP]), [""; 0], "{body}");
    }
}

#[test]
fn angularjs_syntax_is_still_judged_beside_a_servers() {
    let body = "{% load static %}<p ng-if='a | one'>{% verbatim %}{{ a | two }}{% endverbatim %} {{ a|three }}</p>";
    assert_eq!(in_page(body, &[EMPTY_APP]), ["one", "two"]);
}

#[test]
fn urls_find_their_files_however_they_are_served() {
    let urls = [
        "'views/a.html?v=' + window.version",
        "'/static/views/b.html'",
        "'./views/c.html'",
        "window.root + '/views/d.html'",
        "'partials/e.html'",
        "'script.html'",
        "'views/with%20space.html'",
    ];
    let script = routes(&urls);
    let files = [
        ("js/app.js", script.as_str()),
        ("views/a.html", "{{ 1 | a }} <p ng-include=\"ok ? 'views/inner.html' : 'views/a.html'\"></p>"),
        ("src/views/b.html", "{{ 1 | b }}"),
        ("views/c.html", "{{ 1 | c }}"),
        ("views/d.html", "{{ 1 | d }}"),
        ("views/inner.html", "{{ 1 | inner }}"),
        ("views/with space.html", "{{ 1 | space }}"),
        ("server/partials/e.jade", "p text"),
    ];
    let body = format!("{ROUTER}<script type='text/ng-template' id='script.html'>{{{{ 1 | script }}}}</script>");
    assert_eq!(in_page(&body, &files), ["script", "b", "a", "c", "d", "inner", "space"]);
}

#[test]
fn imported_html_is_a_template() {
    let script = "import angular from 'angular'; import template from './card.html';
        angular.module('app', []).component('card', { template });";
    let page = "<html ng-app='app'><body><card></card></body></html>";
    let workspace = Workspace::new(&[("main.js", script), ("card.html", "{{ 1 | lost }}"), ("index.html", page)]);
    assert_eq!(reported(&workspace), ["lost"]);
}

#[test]
fn a_url_that_leads_nowhere_is_reported() {
    let script = routes(&["'views/a.html'", "'views/crad.html'", "'views/wrong/card.html'", "'/Home/Partial'"]);
    let files = [("app.js", script.as_str()), ("views/a.html", ""), ("views/card.html", "")];
    let body =
        format!("{ROUTER}<ng-include src=\"'gone.html'\"></ng-include><p ng-include=\"'views/' + x + '.html'\">");
    assert_eq!(in_page(&body, &files), ["views/crad.html", "views/wrong/card.html", "gone.html"]);
}

#[test]
fn a_url_that_something_else_may_supply_is_not() {
    let script = "angular.module('app', ['some.library'])
        .component('a', { templateUrl: 'library/modal.html' })
        .component('b', { templateUrl: 'node_modules/thing/views/b.html' })
        .component('c', { templateUrl: '//static.example/views/c.html' })
        .component('d', { templateUrl: 'views/built.html' })
        .component('e', { templateUrl: 'views/gone.html' });";
    let files = [("app.js", script), (".gitignore", "built.html"), ("views/built.html", ""), ("views/other.html", "")];
    assert_eq!(in_page(UNREAD_SCRIPT, &files), ["views/gone.html"]);
}

#[test]
fn beside_unread_code_only_a_near_miss_is_reported() {
    let script =
        "angular.module('app', ['some.library']).controller({ Basket: function () {}, Step1: function () {} });";
    let body = "<p ng-controller='Baskte'>{{ 1 | curency | fromLibrary }}</p><p ng-controller='Step2'></p>";
    let page = page_with(&format!("{body}{UNREAD_SCRIPT}"), &["app.js"]);
    let mut found = Workspace::new(&[("app.js", script), ("index.html", &page)]).findings();
    found.retain(|finding| !finding.contains("unread-module"));
    assert_eq!(found, ["index.html:4 unknown-controller Baskte", "index.html:4 unknown-filter curency"]);
}

#[test]
fn deep_and_endless_markup_is_survived() {
    let deep = format!("{}{{{{ {} }}}} {{{{ 1 | deep }}}}", "<div ng-if='a'>".repeat(50_000), "(".repeat(50_000));
    let files = [EMPTY_APP, ("loop.html", "<p ng-include=\"'loop.html'\"></p>"), ("deep.html", &deep)];
    assert_eq!(in_page("<p ng-include=\"'loop.html'\"></p><p ng-include=\"'deep.html'\"></p>", &files), ["deep"]);
}

#[test]
fn a_rename_reaches_into_pug() {
    let app =
        "angular.module('app', []).filter('money', () => String).component('priceTag', { templateUrl: 'tag.html' });";
    let markup = "price-tag.big(title='{{ \\'money\\' | money }}')\n  | money: #[b {{ 1 | money }}]\n";
    let workspace = Workspace::app(&[("app.js", app), ("tag.pug", markup)]);
    let mut client = crate::client::Client::start(&workspace);
    client.rename("app.js", "'m^oney'", "cash").unwrap();
    client.rename("app.js", "'p^riceTag'", "costLabel").unwrap();
    assert_eq!(
        client.text("tag.pug"),
        "cost-label.big(title='{{ \\'money\\' | cash }}')\n  | money: #[b {{ 1 | cash }}]\n"
    );
}
