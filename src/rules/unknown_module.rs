use ustr::Ustr;

use super::cause::not_loaded_by;
use super::{Rule, faults, thrown};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::injector::{App, FaultKind, unknown_module_message};
use crate::sources::Place;

pub static RULE: Rule = Rule {
    name: "unknown-module",
    default_severity: Some(Severity::Error),
    summary: "A module that is required, fetched or started, but not defined",
    documentation: "\
AngularJS throws `$injector:nomod` and the app does not start. A name in a requires list, `ng-app` or
`angular.bootstrap` must be defined by the time the app starts. `angular.module(name)`, with no list, needs the
definition to have run already, so there the order of the scripts matters.

## Example

```js
// app.js
angular.module('app').value('users', []);
angular.module('app', []);
```

## Cure

Load the script that defines the module, and load it first; or correct the name.

```js
// app.js
angular.module('app', []);
angular.module('app').value('users', []);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let sources = &analysis.sources;
    for (app, fault) in faults(analysis) {
        let FaultKind::UnknownModule { defined_at, is_loaded_later, package, near_miss } = fault.kind else { continue };
        let name = fault.name.unwrap_or_default();
        let finding =
            Diagnostic { milder_rule: Some(super::unread_module::RULE.name), ..thrown(&RULE, sources, app, fault) };
        let place = finding.place;
        findings.push(match (defined_at, package, near_miss) {
            (Some(at), ..) if is_loaded_later => finding
                .with_help(format!("`{name}` is fetched here before its definition has run"))
                .with_help(match at.file == place.file {
                    true => "move the definition above this line".into(),
                    false => format!("load `{}` before this file", sources.get(at.file).relative),
                })
                .with_related(Some(sources.name_place(at)), "defined here, later"),
            (Some(at), ..) => {
                let file = &sources.get(at.file).relative;
                finding
                    .with_help(format!("`{name}` is defined in `{file}`, which {}", not_loaded_by(sources, app)))
                    .with_help("add a script tag or an import for that file")
                    .with_related(Some(sources.name_place(at)), "defined here")
            }
            (None, Some(package), _) => finding
                .with_help(format!(
                    "`{name}` comes from the package `{package}`, which {}",
                    not_loaded_by(sources, app)
                ))
                .with_help("add a script tag or an import for that package"),
            (None, None, Some(to)) => finding
                .with_help(format!("did you mean `{to}`?"))
                .with_remedy((name == sources.text(place)).then_some(Remedy::Respell { place, to, parameter: None })),
            (None, None, None) => finding.with_help(format!("no script defines `{name}`")).with_help(format!(
                "define it with `angular.module('{name}', [])`, or list it under `external.modules` if code outside \
                 the workspace does"
            )),
        });
    }
}

/// The finding for a module that would be `unread-module`, where more than the analysis shows it to be missing.
pub fn missing_module(app: &App, name: Ustr, place: Place) -> Diagnostic {
    let finding = Diagnostic::new(&RULE, place, unknown_module_message(&name)).named(name).in_app(app.name);
    Diagnostic { milder_rule: Some(super::unread_module::RULE.name), ..finding }
}
