use super::Rule;
use super::cause::Wanted;
use super::markup_names::{MarkupNames, Named, Unknown};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::{InjectionKind, Verdict};

pub static RULE: Rule = Rule {
    name: "unknown-filter",
    default_severity: Some(Severity::Error),
    summary: "An expression or a `$filter` call names a filter that the app does not have",
    documentation: r#"A filter is the service `nameFilter`, so AngularJS throws `$injector:unpr` as it parses the
expression. Interpolations, AngularJS's own attributes, the `<`, `=` and `&` bindings of directives, and
`$filter('…')` are checked.

Filters that a server applies, as in Django's or Jinja's `{{ name|title }}`, are not reported.

## Example

```js
// app.js
angular.module('app', []).component('cartTotal', {
  bindings: { total: '<' },
  template: '<b>{{ $ctrl.total | curency }}</b>'
});
```

## Cure

Use the registered name, require the module that registers it, or load its script.

```js
// app.js
angular.module('app', []).component('cartTotal', {
  bindings: { total: '<' },
  template: '<b>{{ $ctrl.total | currency }}</b>'
});
```
"#,
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let Analysis { sources, model, .. } = analysis;
    for (app, injection) in model.verdicts().filter(|(_, injection)| injection.kind == InjectionKind::Filter) {
        if let (Verdict::Unknown(missing), Some(at)) = (&injection.verdict, injection.token.at) {
            let name = &injection.token.text;
            let finding = Diagnostic::new(&RULE, sources.name_place(at), &missing.message).named(name).in_app(app.name);
            let wanted = Wanted { sources, app, name, noun: "filter", module: injection.module, parameter: None };
            findings.push(wanted.explain(&missing.cause, finding));
        }
    }
    for Unknown { app, name, place, cause } in MarkupNames::new(analysis, Named::Filter).unknown() {
        let message = format!("Unknown provider: {name}FilterProvider <- {name}Filter");
        let finding = Diagnostic::new(&RULE, place, message).named(name).in_app(app.name);
        let wanted = Wanted { sources, app, name: &name, noun: "filter", module: None, parameter: None };
        findings.push(wanted.explain(&cause, finding));
    }
}
