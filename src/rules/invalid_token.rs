use super::{Rule, faults, thrown};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::FaultKind;

pub static RULE: Rule = Rule {
    name: "invalid-token",
    default_severity: Some(Severity::Error),
    summary: "An annotation that holds something other than a name",
    documentation: "\
Every element of `$inject`, and every element but the last of an annotation array, must be a string. For anything else
AngularJS throws `$injector:itkn`. The usual causes are a doubled comma, and a class or function in place of its name.

## Example

```js
// app.js
function Clock() {}
angular.module('app', []).service('clock', Clock).run([Clock, function (clock) {}]);
```

## Cure

Write the name under which the service is registered.

```js
// app.js
function Clock() {}
angular.module('app', []).service('clock', Clock).run(['clock', function (clock) {}]);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    findings.extend(faults(analysis).filter(|(_, fault)| fault.kind == FaultKind::InvalidToken).map(|(app, fault)| {
        thrown(&RULE, &analysis.sources, app, fault)
            .with_help("an annotation lists the names of services, as strings")
            .with_help("write the name in quotes, or remove this element")
    }));
}
