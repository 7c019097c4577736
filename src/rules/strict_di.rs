use super::Rule;
use super::implicit_annotation::{Unannotated, unannotated};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::model::{Purpose, Recipe};
use crate::sources::Sources;
use crate::syntax::Node;

pub static RULE: Rule = Rule {
    name: "strict-di",
    default_severity: Some(Severity::Error),
    summary: "A function without an annotation, in an app that demands one",
    documentation: "\
With `ng-strict-di`, or `strictDi: true` in `angular.bootstrap`, AngularJS does not read parameter names. It throws
`$injector:strictdi` for any injected function that has parameters and no annotation. In such an app this rule takes
the place of `implicit-annotation`, and allows for a build step in the same way.

## Example

```html
<!-- index.html -->
<html ng-app=\"app\" ng-strict-di>
<script src=\"node_modules/angular/angular.js\"></script>
<script src=\"app.js\"></script>
</html>
```

```js
// app.js
angular.module('app', []).run(function ($log) {});
```

## Cure

`check --fix` writes the annotation.

```js
// app.js
angular.module('app', []).run(['$log', function ($log) {}]);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    if !analysis.model.apps.iter().any(|app| app.is_strict) {
        return;
    }
    let sources = &analysis.sources;
    for function in unannotated(analysis).iter().filter(|function| function.is_refused) {
        let name = name_in_error(sources, function);
        let message = format!("{name} is not using explicit annotation and cannot be invoked in strict mode");
        findings.push(function.finding(&RULE, sources, message));
    }
}

/// AngularJS knows the registered name only for a controller and a `$get`; else it asks the function.
fn name_in_error(sources: &Sources, unannotated: &Unannotated) -> String {
    let Unannotated { app, injectable, function, .. } = *unannotated;
    let registered = injectable.owner.map(|owner| &app.program[owner]).filter(|owner| {
        matches!((owner.recipe, injectable.purpose), (Recipe::Provider, Purpose::Instance) | (Recipe::Controller, _))
            && owner.injectable.is_some_and(|id| app.program[id].function == Some(function))
    });
    let script = sources.get(function.file).script();
    let function = &script[function.id];
    // A function takes the name of the variable or property that it is first stored in.
    let inferred = || match *script.code.nodes.get(function.node.0 as usize + 1)? {
        Node::Property { key, value, .. } if value == function.node => script.key(key),
        Node::Assign { target, value } if value == function.node => match script[target] {
            Node::Var(var) => Some(script[var].name),
            Node::Global(name) => Some(name),
            _ => None,
        },
        _ => None,
    };
    match registered.map(|owner| owner.name.text).or(function.name).or_else(inferred) {
        Some(name) => name.to_string(),
        None => {
            let names: Vec<_> = function.params.iter().filter_map(|it| Some(script[it.var?].name.as_str())).collect();
            format!("function({})", names.join(", "))
        }
    }
}
