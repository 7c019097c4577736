use super::{Rule, parameter_of};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::injector::{App, Injection, Target, Verdict};
use crate::model::{Annotation, Name, Purpose};
use crate::sources::Sources;

pub static RULE: Rule = Rule {
    name: "unused-injection",
    default_severity: Some(Severity::Hint),
    summary: "An injected parameter that the function never uses",
    documentation: "\
The service is built, and must exist, for nothing.

Some injections are there for their effect, and these are not reported: those of a run block, which start a service;
a resolve that names another resolve, to wait for it; and a name in an annotation that has no parameter.

## Example

```js
// app.js
angular.module('app', []).service('cart', ['$http', '$log', function ($http, $log) {
  this.load = function () { return $http.get('/cart'); };
}]);
```

## Cure

Remove the parameter and its name in the annotation.

```js
// app.js
angular.module('app', []).service('cart', ['$http', function ($http) {
  this.load = function () { return $http.get('/cart'); };
}]);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let Analysis { sources, model, .. } = analysis;
    for all in &model.sites {
        if all.iter().map(|&reference| model.injection(reference)).all(|(app, one)| is_unused(sources, app, one))
            && let Name { text: name, at: Some(at), .. } = model.injection(all[0]).1.token
        {
            findings.push(
                Diagnostic::new(&RULE, sources.name_place(at), format!("`{name}` is injected but never used"))
                    .named(name)
                    .with_remedy(Remedy::RemoveInjection(all[0])),
            );
        }
    }
}

fn is_unused(sources: &Sources, app: &App, injection: &Injection) -> bool {
    let Some(id) = injection.injectable.filter(|&id| app.program[id].has_idle_parameter) else { return false };
    let Some((function, index)) = parameter_of(app, injection) else { return false };
    let script = sources.get(function.file).script();
    let function = &script[function.id];
    let injectable = &app.program[id];
    let waits = matches!(injection.verdict, Verdict::Resolved(Target::Local(name)) if name.at.is_some());
    function.params.get(index as usize).and_then(|param| param.var).is_some_and(|var| script[var].uses == 0)
        && !function.uses_arguments
        && script.problem.is_none()
        && injection.token.is_exact()
        && injectable.purpose != Purpose::Run
        && !(injectable.purpose == Purpose::ViewHelper && waits)
        && !matches!(injectable.annotation, Annotation::Unknown | Annotation::Inject { is_inherited: true, .. })
}
