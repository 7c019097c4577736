use ustr::Ustr;

use super::variables::{Clue, UnsetField, clue, unset_fields};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Rule, Severity};
use crate::injector::{App, Injected, Lookup, Phase};
use crate::model::RegistrationId;
use crate::sources::{Loc, Sources};
use crate::variables::Undeclared;

pub static RULE: Rule = Rule {
    name: "missing-injection",
    default_severity: Some(Severity::Error),
    summary: "A service that is used and not injected",
    documentation: "\
The code names a service as if it were a variable, but no function around it has such a parameter, and no script
defines such a global. The browser throws a `ReferenceError` when the line runs, which is often on a rare path. A class
that uses `this.$filter` and never sets it gets a `TypeError` instead.

A service that only hands on a library's global, as `moment` does, is not reported. Nor is a name that the file tests
with `typeof`, reads inside `try`, or declares with `/* global name */`.

## Example

```js
// app.js
angular.module('app', []).run(['$log', function ($log) {
  $timeout(function () { $log.info('ready'); });
}]);
```

## Cure

Inject the service. Editors offer that as a quick fix.

```js
// app.js
angular.module('app', []).run(['$log', '$timeout', function ($log, $timeout) {
  $timeout(function () { $log.info('ready'); });
}]);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let Analysis { sources, model, undeclared, .. } = analysis;
    for variable in undeclared {
        if let Some(Clue::Injectable { is_certain: true, registration }) = clue(analysis, variable) {
            findings.extend(variable.reads.iter().map(|&at| not_injected(&RULE, analysis, variable, registration, at)));
        }
    }
    for UnsetField { app, name, class, at } in unset_fields(sources, &model.apps) {
        let constructor = Loc { file: class.file, node: sources.get(class.file).script()[class.id].param_list };
        findings.push(
            Diagnostic::new(&RULE, sources.place(at), format!("TypeError: this.{name} is undefined"))
                .named(name)
                .in_app(app.name)
                .with_help(format!("`{name}` is a service, and this class never sets `this.{name}`"))
                .with_help("inject it into the constructor, and assign it there")
                .with_related(Some(sources.place(constructor)), "the constructor's parameters"),
        );
    }
}

/// The finding for one read of a variable that is named like a service.
pub fn not_injected(
    rule: &'static Rule,
    analysis: &Analysis,
    variable: &Undeclared,
    registration: Option<RegistrationId>,
    at: Loc,
) -> Diagnostic {
    let (sources, app, name) = (&analysis.sources, &analysis.model.apps[variable.app], variable.name);
    let registered = registration.and_then(|id| app.program[id].name.at);
    let finding = Diagnostic::new(rule, sources.place(at), format!("ReferenceError: {name} is not defined"))
        .named(name)
        .in_app(app.name)
        .with_help(format!("`{name}` is given by the injector, and no function around this line asks for it"))
        .with_related(registered.map(|at| sources.name_place(at)), "registered here");
    match injection_for(sources, app, variable.app, at, name) {
        Some(remedy) => finding
            .with_help("add it to the parameters of the injected function, and to its annotation")
            .with_remedy(remedy),
        None => finding.with_help("pass it in from a function that can inject it"),
    }
}

/// Injects `name` into the innermost function around `at` that can be given it. `index` is that of the app.
pub fn injection_for(sources: &Sources, app: &App, index: usize, at: Loc, name: Ustr) -> Option<Remedy> {
    let can_get = |injected: &&Injected| {
        let is_other_service = |id| app.program[injected.id].owner != Some(id);
        injected.locals.iter().any(|local| local.text == name)
            || always_injectable(injected.phase).contains(&name.as_str())
            || matches!(app.service(&name, injected.phase), Lookup::Found(id) if is_other_service(id))
    };
    let injected = injected_around(sources, app, at).into_iter().find(can_get)?;
    Some(Remedy::Inject { app: index, injectable: injected.id, name })
}

/// What the injector has without any registration.
pub fn always_injectable(phase: Phase) -> [&'static str; 2] {
    ["$injector", if phase == Phase::Config { "$provide" } else { "$rootElement" }]
}

/// The injected functions whose parameters are in scope here, innermost first.
fn injected_around<'a>(sources: &Sources, app: &'a App, at: Loc) -> Vec<&'a Injected> {
    let script = sources.get(at.file).script();
    let end_of = |injected: &Injected| {
        let function = &script[app.program[injected.id].function.filter(|it| it.file == at.file)?.id];
        (function.param_list < at.node && at.node < function.body).then_some(function.body)
    };
    let mut around: Vec<_> = app.injectables.iter().filter(|injected| end_of(injected).is_some()).collect();
    around.sort_by_key(|injected| end_of(injected));
    around
}
