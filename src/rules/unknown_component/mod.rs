mod causes;

pub use causes::{ComponentCause, UnknownComponent, unknown_components};

use super::Rule;
use super::cause::Wanted;
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::model::RegistrationId;
use crate::sources::Focus;
use crate::templates::dashed;

pub static RULE: Rule = Rule {
    name: "unknown-component",
    default_severity: Some(Severity::Warning),
    summary: "A tag or attribute is meant to be a component or directive, and the app has none of that name",
    documentation: r#"AngularJS throws nothing: the element stays empty, or the directive never runs. HTML allows any
tag and attribute, so one is reported only with a sign that it was meant for a directive:

- it is a directive's name in camel case, which a browser lowers;
- it is one slip of the keyboard away from a directive's name;
- the directive is in a module or script that the app does not load;
- the directive's `restrict` leaves this use out;
- it is registered as a service, or under a name with dashes;
- a directive with nearly the same words in its name binds most of the tag's attributes; or
- it starts with `ng-`, or is a tag that is given a member of a controller, and all of the app's modules were read.

Transclusion slots, the content of `svg` and `math`, attributes that a directive of the element reads, and names that a
script spells, as `customElements.define` does, are left alone.

## Example

```js
// app.js
angular.module('app', [])
  .component('orderSummary', { template: 'Total' })
  .component('checkout', { template: '<order-sumary></order-sumary>' });
```

## Cure

Write the registered name with dashes, or load the directive's module.

```js
// app.js
angular.module('app', [])
  .component('orderSummary', { template: 'Total' })
  .component('checkout', { template: '<order-summary></order-summary>' });
```
"#,
};

pub fn check(analysis: &Analysis, focus: &Focus, findings: &mut Vec<Diagnostic>) {
    let sources = &analysis.sources;
    for UnknownComponent { app, place, name, is_tag, end, cause } in unknown_components(analysis, focus) {
        let written = sources.text(place);
        let message = match is_tag {
            true => format!("No component or directive matches the tag `<{written}>`"),
            false => format!("No directive matches the attribute `{written}`"),
        };
        let finding = Diagnostic::new(&RULE, place, message).named(written).in_app(app.name);
        let rewrite =
            |to: &str| Remedy::RespellEach { places: [place].into_iter().chain(end).collect(), to: dashed(to).into() };
        let registered = |id: RegistrationId, help: String| {
            let at = app.program[id].name.at.map(|at| sources.name_place(at));
            finding.clone().with_help(help).with_related(at, "registered here")
        };
        findings.push(match cause {
            ComponentCause::CamelCase(to) => finding
                .with_help(format!("a browser lowers the capitals, so `{to}` is written `{}`", dashed(&to)))
                .with_remedy(rewrite(&to)),
            ComponentCause::Slip(to) | ComponentCause::Renamed(to) => {
                finding.with_help(format!("did you mean `{}`?", dashed(&to))).with_remedy(rewrite(&to))
            }
            ComponentCause::Unmatchable(id) => {
                registered(id, format!("`{}` can match no markup: register it as `{name}`", app.program[id].name))
            }
            ComponentCause::Restricted(id) => {
                let (letter, usage) = if is_tag { ('E', "a tag") } else { ('A', "an attribute") };
                registered(
                    id,
                    format!("`{name}` cannot be {usage}: that takes a directive with `{letter}` in its `restrict`"),
                )
            }
            ComponentCause::Service(id) => {
                let (service, recipe) = (app.program[id].name, app.program[id].recipe.method());
                registered(id, format!("`{service}` is registered as a {recipe}: use `directive('{name}', …)`"))
            }
            ComponentCause::Nowhere => finding
                .with_help(format!("neither AngularJS nor a module of `{}` has a directive `{name}`", app.name))
                .with_help("register it, or remove it from the markup"),
            ComponentCause::Absent(cause) => {
                Wanted { sources, app, name: &name, noun: "directive", module: None, parameter: None }
                    .explain(&cause, finding)
            }
        });
    }
}
