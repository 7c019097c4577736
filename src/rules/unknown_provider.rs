use ustr::Ustr;

use super::cause::Wanted;
use super::{Rule, parameter_of};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::{self, App, InjectionKind, Phase, Verdict};
use crate::sources::Place;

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

/// The finding for an undecided service, controller or filter, where more than the analysis shows it to be missing.
pub fn missing_name(app: &App, name: Ustr, wanted: injector::Wanted, place: Place) -> Diagnostic {
    let unknown_provider = |key: &str| format!("Unknown provider: {key}Provider <- {key}");
    let (rule, message) = match wanted {
        injector::Wanted::Service(Phase::Config) => (&RULE, format!("Unknown provider: {name}")),
        injector::Wanted::Service(Phase::Run) => (&RULE, unknown_provider(&name)),
        injector::Wanted::Filter => (&super::unknown_filter::RULE, unknown_provider(&format!("{name}Filter"))),
        injector::Wanted::Controller => (&super::unknown_controller::RULE, app.unknown_controller_message(&name)),
    };
    let finding = Diagnostic::new(rule, place, message).named(name).in_app(app.name);
    Diagnostic { milder_rule: Some(super::misspelled_provider::RULE.name), ..finding }
}
