use super::{Rule, faults, thrown};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::FaultKind;

pub static RULE: Rule = Rule {
    name: "factory-returns-nothing",
    default_severity: Some(Severity::Error),
    summary: "A factory that returns no value",
    documentation: "\
AngularJS throws `$injector:undef` when something first injects the service. Most often the function was written for
`service`, which calls it with `new`, and registered with `factory`, which does not.

## Example

```js
// app.js
angular.module('app', []).factory('mailer', function () {
  this.send = function () {};
});
```

## Cure

Return the service, or register the function with `service`.

```js
// app.js
angular.module('app', []).service('mailer', function () {
  this.send = function () {};
});
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    findings.extend(faults(analysis).filter(|(_, fault)| fault.kind == FaultKind::FactoryReturnsNothing).map(
        |(app, fault)| {
            thrown(&RULE, &analysis.sources, app, fault)
                .with_help("what a factory returns is the service, and this one returns nothing")
                .with_help("return the service, or register the function with `service` if it fills in `this`")
        },
    ));
}
