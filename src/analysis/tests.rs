use std::path::PathBuf;

use super::*;
use crate::rules::{self, Audience};

const APP: &str = "\
angular.module('app', ['ngRoute'])
  .factory('cart', ['prices', '$log', function (prices, $log) {
    function total(items) { return prices.of(items); }
    function pageName() { return 'Home'; }
    return { total: total, pageName: pageName };
  }])
  .factory('prices', ['carts', function (carts) { return { of: function () { return carts; } }; }])
  .value('carts', [])
  .controller('Home', function (cart, user) { this.sum = cart.total(user); })
  .component('card', { template: '<b>{{ 1 | missing }}</b>' })
  .directive('greeting', function () { return { controller: 'Home' }; })
  .run(['$controller', 'cart', 'absent', function ($controller, cart) { $controller(cart.pageName(), { user: 1 }); }]);
function start(name) { angular.module('app').value(name, 1).run([name, function (it) {}]); }
start('clock');
";

fn edit(name: &str, text: &str) -> Change {
    Change::Buffer(PathBuf::from("/nowhere").join(name), text.into())
}

fn analyse(app: &str, fillers: usize) -> Analysis {
    let page = "<html ng-app='app'><script src='angular.js'></script><script src='angular-route.js'></script>\
        <script src='app.js'></script><card></card>";
    let filler = |number| edit(&format!("filler/{number}.js"), &format!("angular.module('filler{number}', []);"));
    let files = (0..fillers).map(filler).chain([edit("app.js", app), edit("index.html", page)]);
    Analysis::new(Sources::empty("/nowhere".into(), Arc::default()).with_changes(files.collect()))
}

fn findings(analysis: &Analysis) -> Vec<String> {
    let all = rules::check(analysis, Audience::Editor).into_iter();
    all.map(|it| format!("{:?} {} {:?}", it.place.span, it.message, it.help)).collect()
}

/// The edited workspace as followed, and as analysed afresh.
fn after(old: &str, new: &str) -> (Analysis, Analysis) {
    assert!(APP.contains(old));
    let text = APP.replacen(old, new, 1);
    let followed = analyse(APP, MIN_FILES_FOR_PROVISIONAL).follow(vec![edit("app.js", &text)]);
    (followed, analyse(&text, MIN_FILES_FOR_PROVISIONAL))
}

#[test]
fn a_provisional_result_has_the_findings_of_a_fresh_one() {
    let edits = [
        ("['prices'", "['pricess'", "Unknown provider: pricessProvider <- pricess <- cart"),
        ("['carts'", "['cart'", "Circular dependency found"),
        ("(cart, user)", "(cart, usr)", "Unknown provider: usrProvider <- usr <- Home"),
        ("(prices, $log)", "($log, prices)", "parameter `$log` receives `prices`"),
        ("value('carts'", "value('cats'", "Unknown provider: cartsProvider <- carts <- prices"),
        ("'card'", "'deck'", "the component `deck` is never used"),
        ("controller: 'Home'", "controller: 'Hom'", "'Hom' is not registered"),
        ("prices.of", "price.of", "`prices` is injected but never used"),
        ("return prices.of(items);", "items.map(function (it) { $log.log(it); }); return 0;", "`prices` is injected"),
        ("{ return carts; }", "{}", "`carts` is injected but never used"),
    ];
    let before = findings(&analyse(APP, 0));
    for (old, new, expected) in edits {
        let (followed, fresh) = after(old, new);
        let is_expected = |finding: &String| finding.contains(expected);
        assert_eq!(followed.is_provisional, new != "{}", "{new}");
        assert_eq!(findings(&followed), findings(&fresh), "{new}");
        assert!(findings(&followed).iter().any(is_expected) && !before.iter().any(is_expected), "{new}");
    }
}

#[test]
fn a_mended_cycle_is_gone_at_once() {
    let (broken, _) = after("['carts'", "['cart'");
    let mended = broken.follow(vec![edit("app.js", APP)]);
    assert!(mended.is_provisional);
    assert_eq!(findings(&mended), findings(&analyse(APP, MIN_FILES_FOR_PROVISIONAL)));
}

#[test]
fn an_edit_to_wiring_is_evaluated() {
    for (old, new) in [
        ("controller('Home'", "controller('Hom'"),
        ("['$controller'", "['$controlle'"),
        ("user: 1", "usr: 1"),
        ("'clock'", "'clocks'"),
    ] {
        let (followed, fresh) = after(old, new);
        assert!(!followed.is_provisional, "{new}");
        assert_eq!(findings(&followed), findings(&fresh), "{new}");
    }
}

#[test]
fn confirming_finds_what_plain_code_did_to_the_wiring() {
    let (followed, fresh) = after("return 'Home'", "return 'Hom'");
    assert!(followed.is_provisional);
    assert!(findings(&fresh).iter().any(|finding| finding.contains("'Hom' is not registered")));
    assert_eq!(findings(&followed.confirmed()), findings(&fresh));
}

#[test]
fn a_small_workspace_is_always_exact() {
    let text = APP.replace("['prices'", "['pricess'");
    assert!(!analyse(APP, 0).follow(vec![edit("app.js", &text)]).is_provisional);
}
