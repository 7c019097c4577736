use super::missing_injection::not_injected;
use super::variables::{Clue, clue};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Rule, Severity};
use crate::sources::Loc;
use crate::variables::Undeclared;

pub static RULE: Rule = Rule {
    name: "undefined-variable",
    default_severity: Some(Severity::Warning),
    summary: "A variable that nothing declares",
    documentation: "\
The browser throws a `ReferenceError` when the line runs, unless a script that could not be read defines the name.

The rule needs no list of globals: it knows the workspace's scripts, the catalogue's libraries and the browser. As other
code may define more, it reports only names that such code would hardly define: a member of the scope that lacks its
`$scope.`, a near miss of a variable or of a browser's function, or a variable of another function. Once the
configuration has `external.globals`, which `init` writes, any name that is not listed there is reported.

## Example

```js
// app.js
angular.module('app', []).controller('Visit', ['$scope', function ($scope) {
  $scope.visit = { id: 1 };
  $scope.title = 'Visit ' + visit.id;
}]);
```

## Cure

Write the name that was meant. If it is a global from outside, list it under `external.globals`, or put
`/* global name */` in a script.

```js
// app.js
angular.module('app', []).controller('Visit', ['$scope', function ($scope) {
  $scope.visit = { id: 1 };
  $scope.title = 'Visit ' + $scope.visit.id;
}]);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    for variable in &analysis.undeclared {
        let Some(clue) = clue(analysis, variable) else { continue };
        findings.extend(variable.reads.iter().filter_map(|&at| finding(analysis, variable, clue, at)));
    }
}

fn finding(analysis: &Analysis, variable: &Undeclared, clue: Clue, at: Loc) -> Option<Diagnostic> {
    let (sources, name) = (&analysis.sources, variable.name);
    let place = sources.place(at);
    let finding = Diagnostic::new(&RULE, place, format!("ReferenceError: {name} is not defined"))
        .named(name)
        .in_app(analysis.model.apps[variable.app].name);
    let suggest = |finding: Diagnostic, to: &str| {
        finding.with_help(format!("did you mean `{to}`?")).with_remedy(Remedy::Respell {
            place,
            to: to.into(),
            parameter: None,
        })
    };
    Some(match clue {
        Clue::Injectable { is_certain: true, .. } => return None,
        Clue::Injectable { registration, .. } => not_injected(&RULE, analysis, variable, registration, at),
        Clue::Member { owner, at } => {
            let member = sources.name_place(at);
            suggest(finding, &format!("{owner}.{}", sources.text(member)))
                .with_related(Some(member), "a member of that name")
        }
        Clue::NearMiss(near) => suggest(finding, &near),
        Clue::Neighbour(declared) => finding
            .with_help(format!("`{name}` is declared in another function or block, and is not in scope here"))
            .with_help("declare it, or take it as a parameter")
            .with_related(Some(sources.place(declared)), "declared here"),
        Clue::ModuleHandle => finding.with_help("no variable of this name holds a module here: call `angular.module`"),
        Clue::UsuallyLocal | Clue::NotListed => finding
            .with_help(format!("no script that could be read defines `{name}`"))
            .with_help("declare it, or list it under `external.globals` if code outside the workspace does"),
    })
}
