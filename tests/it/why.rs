//! `why`.

use crate::support::{Output, Workspace, command, page};

const APP: &str = "\
angular.module('core', []).value('prices', {}).provider('tax', { $get: function () { return 1; } });
angular.module('billing', ['core']).factory('prices', ['tax', function (tax) { return {}; }]);
angular.module('unused', []).value('coupons', []);
angular.module('app', ['billing', 'ngRoute'])
  .decorator('prices', ['$delegate', function ($delegate) { return $delegate; }])
  .service('cart', function (prices) {})
  .controller('Home', ['coupons', function (coupons) {}])
  .filter('money', function () { return String; })
  .component('userCard', {})
  .config(['$routeProvider', function ($routeProvider) {
    $routeProvider.when('/', { resolve: { user: function () {} }, controller: ['user', function (user) {}] });
  }]);
";

fn shop() -> Workspace {
    Workspace::new(&[
        ("index.html", &page(&["node_modules/angular-route/angular-route.js", "app.js"])),
        ("app.js", APP),
    ])
}

#[test]
fn a_service_has_its_winner_losers_decorators_and_module_chain() {
    let expected = "\
`prices` is a factory in app `app`
  registered in module `billing`  app.js:2:46
  wins over the value in module `core`  app.js:1:35
  decorated in module `app`  app.js:5:15
  injects tax
  loaded through app -> billing  app.js:4:25
";
    let output = shop().run(&["why", "prices"]);
    assert!(output.status == 0 && output.stdout.starts_with(expected), "{}", output.stdout);
}

#[test]
fn every_kind_of_name_is_answered() {
    let workspace = shop();
    for (name, answer) in [
        (
            "taxProvider",
            "`taxProvider` is the provider of `tax` in app `app`\n  registered in module `core`  app.js:1:",
        ),
        ("Home", "`Home` is a controller"),
        ("money", "`money` is a filter"),
        ("moneyFilter", "`money` is a filter"),
        ("user-card", "`userCard` is a component"),
        ("core", "`core` is a module in app `app`\n  defined  app.js:1:17\n  loaded through app -> billing -> core"),
        ("user", "`user` is a local of some functions in app `app`\n  passed  app.js:11:43\n"),
        ("$route", "registered in module `ngRoute` of the package `angular-route`"),
        ("$injector", "`$injector` needs no registration"),
        ("pricse", "did you mean `prices`?"),
        ("coupons", "is registered in module `unused`, which `app` does not require"),
    ] {
        let output = workspace.run(&["why", name]);
        assert!(output.stdout.contains(answer), "{name}: {}", output.stdout);
    }
}

#[test]
fn a_console_error_leads_to_its_cause_and_its_place() {
    let workspace = shop();
    let link = "Error: [$injector:unpr] https://errors.angularjs.org/1.8.3/$injector/unpr?p0=couponsProvider%20%3C-%20coupons%20%3C-%20Home";
    let answer = workspace.run(&["why", link]).stdout;
    assert!(
        answer.starts_with("`coupons` is not available in app `app`\n") && answer.contains("--> app.js:7:"),
        "{answer}"
    );

    workspace.write("error.txt", "Uncaught Error: [$injector:modulerr] Failed to instantiate module app due to:\nError: [$injector:unpr] Unknown provider: cart\n");
    let pasted = std::fs::File::open(workspace.path("error.txt")).unwrap();
    let answer = Output::of(command(workspace.root()).args(["why", "-"]).stdin(pasted)).stdout;
    assert!(answer.contains("the config phase has only providers and constants"), "{answer}");
}

#[test]
fn a_minified_name_leads_to_the_missing_annotation() {
    let answer = shop().run(&["why", "Unknown provider: eProvider <- e <- cart"]).stdout;
    assert!(answer.starts_with("`e` looks like a name that a minifier made\n"), "{answer}");
    assert!(answer.contains("warning[implicit-annotation]") && answer.contains("--> app.js:6:"), "{answer}");
}

#[test]
fn apps_that_agree_share_an_answer() {
    let workspace = Workspace::new(&[("shared.js", "angular.module('shared', []).value('user', {});")]);
    for (app, requires) in [("a", "'shared'"), ("b", "'shared'"), ("c", "")] {
        workspace.write(&format!("{app}.js"), format!("angular.module('{app}', [{requires}]);"));
        workspace.write(&format!("{app}.html"), page(&["shared.js", &format!("{app}.js")]).replace("\"app\"", app));
    }
    let expected = "\
`user` is a value in apps `a`, `b`
  registered in module `shared`  shared.js:1:37
  loaded through a -> shared  a.js:1:23
  loaded through b -> shared  b.js:1:23

`user` is not available in app `c`
";
    assert_eq!(workspace.run(&["why", "user"]).stdout, expected);
    assert!(workspace.run(&["why", "user", "--app", "c"]).stdout.contains("which `c` does not require"));
}
