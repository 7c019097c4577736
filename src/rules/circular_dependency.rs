use super::{Rule, faults, thrown};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::FaultKind;

pub static RULE: Rule = Rule {
    name: "circular-dependency",
    default_severity: Some(Severity::Error),
    summary: "A service that needs itself before it is built",
    documentation: "\
AngularJS throws `$injector:cdep` when building a service leads back to that service. The cycle may run through
AngularJS's own services, as when an HTTP interceptor injects `$http`. Every injection on the cycle that is in your
code is reported, since removing any one of them breaks it.

## Example

```js
// app.js
angular.module('app', [])
  .factory('cart', ['till', function (till) { return {}; }])
  .factory('till', ['cart', function (cart) { return { total: function () { return cart.total; } }; }]);
```

## Cure

Move what both need into a third service, or look one up when it is used, not when it is built.

```js
// app.js
angular.module('app', [])
  .factory('cart', ['till', function (till) { return {}; }])
  .factory('till', ['$injector', function ($injector) {
    return { total: function () { return $injector.get('cart').total; } };
  }]);
```
",
};

/// Each finding on a cycle would otherwise list all the others.
const MOST_RELATED: usize = 8;

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let sources = &analysis.sources;
    for (app, fault) in faults(analysis) {
        let FaultKind::Circular { cycle } = &fault.kind else { continue };
        let name = fault.name.unwrap_or_default();
        let finding = thrown(&RULE, sources, app, fault)
            .with_help(format!("building `{name}` leads back to the code that asks for it here"))
            .with_help(format!(
                "break the cycle in one place: call `$injector.get('{name}')` in the method that needs it, or move \
                 what is shared into another service"
            ));
        findings.push(cycle.iter().take(MOST_RELATED).fold(finding, |finding, other| {
            finding.with_related(other.at.map(|at| sources.name_place(at)), format!("`{other}` is injected here"))
        }));
    }
}
