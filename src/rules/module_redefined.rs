use super::{Rule, faults};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::injector::FaultKind;

pub static RULE: Rule = Rule {
    name: "module-redefined",
    default_severity: Some(Severity::Warning),
    summary: "A module that is defined twice",
    documentation: "\
`angular.module(name, requires)` always makes a new module. If one of that name exists, AngularJS drops it without a
word, with its requires list and all that was registered on it.

## Example

```js
// app.js
angular.module('app', []).value('session', {});
angular.module('app', []).controller('Home', function () {});
```

## Cure

Define the module once. Elsewhere, fetch it by leaving out the list.

```js
// app.js
angular.module('app', []).value('session', {});
angular.module('app').controller('Home', function () {});
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let sources = &analysis.sources;
    for (app, fault) in faults(analysis) {
        let FaultKind::ModuleRedefined { earlier, requires_at, dropped } = fault.kind else { continue };
        let name = fault.name.unwrap_or_default();
        let loss = match dropped {
            0 => "its requires list".into(),
            1 => "one registration".into(),
            _ => format!("{dropped} registrations"),
        };
        let cure = match earlier == fault.at {
            true => "this line runs twice: load its script once".into(),
            false => format!("to add to the module, fetch it with `angular.module('{name}')`"),
        };
        let is_elsewhere = earlier != fault.at;
        findings.push(
            Diagnostic::new(&RULE, sources.name_place(fault.at), format!("module `{name}` is defined again"))
                .named(name)
                .in_app(app.name)
                .with_help(format!("this replaces the earlier module and drops {loss}"))
                .with_help(cure)
                .with_related(is_elsewhere.then(|| sources.name_place(earlier)), "defined here before")
                .with_remedy(requires_at.filter(|_| is_elsewhere).map(|requires| Remedy::MakeGetter { requires })),
        );
    }
}
