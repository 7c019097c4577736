use super::Rule;
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::sources::Focus;
use crate::templates::{BindingCause, UnknownBinding, binding_attribute, dashed};

pub static RULE: Rule = Rule {
    name: "unknown-binding",
    default_severity: Some(Severity::Warning),
    summary: "An attribute is meant for a binding of a component or directive, and matches none",
    documentation: r#"AngularJS ignores the attribute, and the binding stays undefined. An attribute is reported if no
directive of its element binds or reads it, and a binding that gets no value

- differs from it only in capitals and dashes: a browser reads `maxStars` as `maxstars`;
- is one slip of the keyboard away; or
- has its name and one word more, or is the property behind another attribute.

A component that does not inject `$attrs` gets only its bindings. So another attribute is reported if its value is a
member of a controller, or if the component has no template, as those of `react2angular` have none. One that starts with
`data-`, or means something on every element, as `class` does, is left alone.

## Example

```js
// app.js
angular.module('app', [])
  .component('starRating', { bindings: { maxStars: '<' }, template: '{{ $ctrl.maxStars }}' })
  .component('review', { template: '<star-rating maxStars="5"></star-rating>' });
```

## Cure

Write the binding's name with dashes, or add the binding.

```js
// app.js
angular.module('app', [])
  .component('starRating', { bindings: { maxStars: '<' }, template: '{{ $ctrl.maxStars }}' })
  .component('review', { template: '<star-rating max-stars="5"></star-rating>' });
```
"#,
};

pub fn check(analysis: &Analysis, focus: &Focus, findings: &mut Vec<Diagnostic>) {
    let Analysis { sources, model, templates, .. } = analysis;
    for UnknownBinding { app, place, directive, cause } in templates.unknown_bindings(sources, &model.apps, focus) {
        let written = sources.text(place);
        let finding =
            Diagnostic::new(&RULE, place, format!("`{directive}` has no binding for the attribute `{written}`"))
                .named(written)
                .in_app(app.name);
        let (BindingCause::Case(binding) | BindingCause::Slip(binding) | BindingCause::Renamed(binding)) = cause else {
            let finding = finding.with_help("only the names in its list of bindings are passed on");
            findings.push(finding.with_related(directive.at.map(|at| sources.name_place(at)), "registered here"));
            continue;
        };
        let (name, _) = binding_attribute(&binding);
        let to = dashed(&name);
        let help = match cause {
            BindingCause::Case(_) => format!("attributes have no capitals, so the binding `{name}` is written `{to}`"),
            _ => format!("did you mean `{to}`?"),
        };
        findings.push(
            finding
                .with_help(help)
                .with_related(binding.name.at.map(|at| sources.name_place(at)), "this binding stays undefined")
                .with_remedy(Remedy::Respell { place, to: to.into(), parameter: None }),
        );
    }
}
