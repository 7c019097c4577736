use super::{Rule, faults, thrown};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::FaultKind;

pub static RULE: Rule = Rule {
    name: "invalid-name",
    default_severity: Some(Severity::Error),
    summary: "A module or registration named `hasOwnProperty`",
    documentation: "\
AngularJS keeps modules and services in plain objects, and throws `ng:badname` for the one name that would break them.

## Example

```js
// app.js
angular.module('app', []).value('hasOwnProperty', Object.hasOwn);
```

## Cure

Choose another name.

```js
// app.js
angular.module('app', []).value('hasOwn', Object.hasOwn);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    findings.extend(faults(analysis).filter(|(_, fault)| fault.kind == FaultKind::InvalidName).map(|(app, fault)| {
        thrown(&RULE, &analysis.sources, app, fault)
            .with_help("AngularJS keeps names as keys of plain objects, and this one would hide a method that it needs")
            .with_help("choose another name")
    }));
}
