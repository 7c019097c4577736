use rustc_hash::FxHashSet;

use super::{Rule, faults};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::{AppKind, FaultKind};
use crate::model::Recipe;

pub static RULE: Rule = Rule {
    name: "shadowed-registration",
    default_severity: Some(Severity::Warning),
    summary: "A registration that another of the same name always replaces",
    documentation: "\
An app has one namespace, whatever its modules. Of two registrations of one name, the one that loads last wins, and
AngularJS says nothing. Constants are the exception: a constant beats any service, and within a module the first
constant wins.

The loser is reported only if it wins in no app, so a default that one app overrides and another uses is fine. So is a
mock in a spec, and replacing a service of AngularJS or of a library.

## Example

```js
// app.js
angular.module('orders', []).value('settings', { pageSize: 20 });
angular.module('users', []).value('settings', { avatars: true });
angular.module('app', ['orders', 'users']);
```

## Cure

Give each its own name, or delete the one that is never used.

```js
// app.js
angular.module('orders', []).value('orderSettings', { pageSize: 20 });
angular.module('users', []).value('userSettings', { avatars: true });
angular.module('app', ['orders', 'users']);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let sources = &analysis.sources;
    let losses: Vec<_> = faults(analysis)
        .filter_map(|(app, fault)| match fault.kind {
            FaultKind::Shadowed { winner } if app.kind != AppKind::Specs => Some((app, fault.at, &app.program[winner])),
            _ => None,
        })
        .collect();
    let keys: FxHashSet<_> = losses.iter().map(|(.., winner)| winner.key).collect();
    let mut winners = FxHashSet::default();
    for app in analysis.model.apps.iter().filter(|app| app.kind != AppKind::Specs) {
        let services = keys.iter().flat_map(|key| app.services.get(key).into_iter().chain(app.controllers.get(key)));
        let registrations = services.map(|service| &app.program[service.winner]);
        winners.extend(registrations.map(|winner| (winner.name.at, winner.key)));
    }
    for (app, at, winner) in losses {
        if winners.contains(&(Some(at), winner.key)) {
            continue;
        }
        let name = winner.name;
        let module = winner.module.map(|id| format!(" in module `{}`", app.program[id].name)).unwrap_or_default();
        let cause = match winner.recipe {
            Recipe::Constant => format!("the constant `{name}`{module} takes its place"),
            recipe => format!("the {} `{name}`{module} loads later and takes its place", recipe.method()),
        };
        findings.push(
            Diagnostic::new(&RULE, sources.name_place(at), format!("this registration of `{name}` is never used"))
                .named(name)
                .in_app(app.name)
                .with_help(cause)
                .with_help("rename one of the two, or delete this one")
                .with_related(winner.name.at.map(|at| sources.name_place(at)), "this one wins"),
        );
    }
}
