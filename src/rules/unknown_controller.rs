use super::Rule;
use super::cause::Wanted;
use super::markup_names::{MarkupNames, Named};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::{App, Cause, FaultKind};
use crate::sources::Place;

pub static RULE: Rule = Rule {
    name: "unknown-controller",
    default_severity: Some(Severity::Error),
    summary: "A template, route or directive names a controller that the app does not have",
    documentation: r#"AngularJS throws `$controller:ctrlreg` and leaves that part of the page unrendered. The name is
checked in `ng-controller`, in the `controller` of a directive, route, state or dialog, and in `$controller('…')`.

It is not reported where it may be a function on the scope. Before AngularJS 1.3, a global of that name will do too.

## Example

```html
<!-- index.html -->
<body ng-app="app" ng-controller="CartCtrl">
  <script src="node_modules/angular/angular.js"></script>
  <script src="app.js"></script>
</body>
```

```js
// app.js
angular.module('app', []).controller('CartController', function () {});
```

## Cure

Use the registered name, require the module that registers it, or load its script.

```js
// app.js
angular.module('app', []).controller('CartCtrl', function () {});
```
"#,
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let Analysis { sources, model, .. } = analysis;
    let mut report = |app: &App, name: &str, place: Place, cause: &Cause| {
        let message = app.unknown_controller_message(name);
        let finding = Diagnostic::new(&RULE, place, message).named(name).in_app(app.name);
        let wanted = Wanted { sources, app, name, noun: "controller", module: None, parameter: None };
        findings.push(wanted.explain(cause, finding));
    };
    for app in &model.apps {
        for fault in &app.faults {
            if let (FaultKind::UnknownController(cause), Some(name)) = (&fault.kind, fault.name) {
                let mut place = sources.name_place(fault.at);
                if sources.text(place).starts_with(&format!("{name} ")) {
                    place.span.end = place.span.start + name.len() as u32;
                }
                report(app, &name, place, cause);
            }
        }
    }
    for unknown in MarkupNames::new(analysis, Named::Controller).unknown() {
        report(unknown.app, &unknown.name, unknown.place, &unknown.cause);
    }
}
