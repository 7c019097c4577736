use super::cause::Wanted;
use super::{Rule, parameter_of};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::{InjectionKind, Verdict};

pub static RULE: Rule = Rule {
    name: "unknown-provider",
    default_severity: Some(Severity::Error),
    summary: "An injected name that the app does not have at that point",
    documentation: "\
AngularJS throws `$injector:unpr` when it builds the function that asks for the name. That may be at start-up, or
only when someone opens a rare page.

Only the missing name is reported, not everything that depends on it. The finding says why it is missing: its module
is not required, its script is not loaded, it is asked for in the wrong phase, it is a controller or a local, or it is
misspelled. A name that unreadable code may supply is undecided, and is no error.

## Example

```js
// app.js
angular.module('billing', []).value('prices', {});
angular.module('app', []).controller('Cart', ['prices', function (prices) {}]);
```

## Cure

Here, require the module that registers the name.

```js
// app.js
angular.module('billing', []).value('prices', {});
angular.module('app', ['billing']).controller('Cart', ['prices', function (prices) {}]);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let sources = &analysis.sources;
    for (app, injection) in analysis.model.verdicts() {
        let (Verdict::Unknown(missing), Some(at)) = (&injection.verdict, injection.token.at) else { continue };
        if injection.kind == InjectionKind::Filter {
            continue;
        }
        let name = injection.token.text.as_str();
        let finding = Diagnostic::new(&RULE, sources.name_place(at), &missing.message).named(name).in_app(app.name);
        let parameter = parameter_of(app, injection);
        let wanted = Wanted { sources, app, name, noun: "service", module: injection.module, parameter };
        findings.push(wanted.explain(&missing.cause, finding));
    }
}
