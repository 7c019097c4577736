use super::{Rule, faults, thrown};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::FaultKind;

pub static RULE: Rule = Rule {
    name: "missing-get",
    default_severity: Some(Severity::Error),
    summary: "A provider without a `$get`",
    documentation: "\
AngularJS throws `$injector:pget` while it loads the module, so the app does not start.

## Example

```js
// app.js
angular.module('app', []).provider('mailer', function () {
  this.get = function () { return {}; };
});
```

## Cure

Give the provider a `$get` that returns the service.

```js
// app.js
angular.module('app', []).provider('mailer', function () {
  this.$get = function () { return {}; };
});
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    findings.extend(faults(analysis).filter(|(_, fault)| fault.kind == FaultKind::MissingGet).map(|(app, fault)| {
        thrown(&RULE, &analysis.sources, app, fault)
            .with_help("a provider builds its service with `$get`, and this one has none")
            .with_help("set `this.$get`, or register it with `factory` or `service` if it needs no configuration")
    }));
}
