use super::{Rule, faults, thrown};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::FaultKind;

pub static RULE: Rule = Rule {
    name: "not-a-function",
    default_severity: Some(Severity::Error),
    summary: "Something other than a function where the injector needs one",
    documentation: "\
AngularJS throws `ng:areq` when it comes to call the value. The usual cause is an annotation array that closes before
the function, which then becomes an ignored third argument.

## Example

```js
// app.js
angular.module('app', []).controller('Home', ['$scope'], function ($scope) {});
```

## Cure

Make the function the last element of the array.

```js
// app.js
angular.module('app', []).controller('Home', ['$scope', function ($scope) {}]);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    findings.extend(faults(analysis).filter(|(_, fault)| fault.kind == FaultKind::NotAFunction).map(|(app, fault)| {
        thrown(&RULE, &analysis.sources, app, fault)
            .with_help("the injector needs a function here, or an array that ends in one")
            .with_help("put the function inside the brackets, as in `['name', function (name) {}]`; register plain data with `value`")
    }));
}
