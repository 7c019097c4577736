use rustc_hash::FxHashMap;
use ustr::{Ustr, UstrSet};

use super::Rule;
use super::cause::require;
use crate::analysis::Analysis;
use crate::diagnostic::Diagnostic;
use crate::injector::{AppKind, Target, Verdict};
use crate::model::{ModuleId, Program};

pub static RULE: Rule = Rule {
    name: "undeclared-module-dependency",
    default_severity: None,
    summary: "A name that resolves only because the app loads another module",
    documentation: "\
A module injects a service from a module that it does not require, directly or through others. The app works, because
something else loads that module. The module fails when it is loaded alone, as in its own specs or in another app.

Many apps list every module once, at the root, by choice. So the rule is off until you turn it on.

## Example

```toml
# angularjs-analyzer.toml
[rules]
undeclared-module-dependency = \"warning\"
```

```js
// app.js
angular.module('billing', []).value('prices', {});
angular.module('cart', []).controller('Cart', ['prices', function (prices) {}]);
angular.module('app', ['billing', 'cart']);
```

## Cure

Require the module where it is used.

```js
// app.js
angular.module('billing', []).value('prices', {});
angular.module('cart', ['billing']).controller('Cart', ['prices', function (prices) {}]);
angular.module('app', ['cart']);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let Analysis { sources, model, .. } = analysis;
    let mut answers = FxHashMap::default();
    for &reference in model.sites.iter().map(|all| &all[0]) {
        let (app, injection) = model.injection(reference);
        let Verdict::Resolved(Target::Service(id) | Target::Provider(id)) = injection.verdict else { continue };
        let (program, registration) = (&*app.program, &app.program[id]);
        let (Some(asking), Some(giving), Some(at)) = (injection.module, registration.module, injection.token.at) else {
            continue;
        };
        let losers = app.services.get(&registration.key).map_or(&[][..], |service| &service.losers);
        let mut suppliers = losers.iter().filter_map(|&loser| program[loser].module).chain([giving]);
        let mut is_required = |module: ModuleId| {
            let answer = answers.entry((reference.app, asking, module));
            *answer.or_insert_with(|| may_require(program, asking, program[module].name.text))
        };
        if app.kind == AppKind::Specs || suppliers.any(&mut is_required) {
            continue;
        }
        let (name, of, module) = (injection.token, program[asking].name, program[giving].name);
        let message = format!("`{name}` comes from module `{module}`, which `{of}` does not require");
        findings.push(
            Diagnostic::new(&RULE, sources.name_place(at), message)
                .named(name)
                .in_app(app.name)
                .with_help(format!("this works only where something else loads `{module}`"))
                .with_help(format!("add `{module}` to the requires list of `{of}`"))
                .with_related(registration.name.at.map(|at| sources.name_place(at)), "registered here")
                .with_remedy(require(app, asking, module.text)),
        );
    }
}

fn may_require(program: &Program, from: ModuleId, wanted: Ustr) -> bool {
    if wanted == "ng" || wanted == "ngLocale" || wanted == program[from].name.text {
        return true;
    }
    let is_library = program.module_by_name.get(&wanted).is_some_and(|&id| program[id].package.is_some());
    let mut seen = UstrSet::default();
    let mut pending = vec![from];
    while let Some(module) = pending.pop() {
        for required in program[module].requires.iter().filter(|required| seen.insert(required.text)) {
            match program.module_by_name.get(&required.text) {
                _ if required.may_be(&wanted) => return true,
                Some(&next) => pending.push(next),
                // A module that we cannot read may well require a library.
                None if is_library => return true,
                None => {}
            }
        }
    }
    false
}
