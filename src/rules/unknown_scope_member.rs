use ustr::Ustr;

use super::members::{Mistake, Proof, Unset, UnsetName, lacks_of_services, unset_in_controllers, unset_in_markup};
use super::variables::unset_fields;
use super::{Rule, unknown_member};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::sources::{Focus, Place, Sources};

pub static RULE: Rule = Rule {
    name: "unknown-scope-member",
    default_severity: Some(Severity::Warning),
    summary: "A template or a controller uses a member that nothing sets",
    documentation: r#"AngularJS takes a missing name in a template for `undefined`, so a button does nothing and a text stays empty.
The name is sought along the chain of scopes that the page has: through `ng-controller`, includes, states, directives
and `$rootScope`, up to an isolate scope. What markup sets counts too, such as `ng-model`, `ng-init`, the name of a
form or a two-way binding. A template that is shown in several ways needs the name in only one of them.

| Written | Reported if |
| --- | --- |
| `vm.save()`, `$ctrl.title` | The controller has no such member or binding |
| `vm.form.town`, `cart.total()`, `item.label` | Every write to the object was seen, and none sets the member. A bare flag only as a near miss |
| `save()` | No scope has it |
| `title`, `user.name` | No scope has it. A bare flag, as in `ng-if="!hidden"`, only if the controller has it or it is a near miss |
| `$state.go()`, `$scope.title` | No scope has it: a template is given no services |
| `$scope.save()` or `this.user.name` in a controller | Nothing sets it. A plain read is reported only as a near miss, or if it is a service's name |
| `cart.clear()` on a service | It would be an `unknown-member` error, but unread code may add the method, or a `catch` takes the error |

Nothing is reported for a scope or controller that gets members under computed names, or whose code was not read.
Nor is it for data that may come from a server, or that a library can reach.

## Example

```js
// app.js
angular.module('app', []).component('cartTotal', {
  bindings: { onClear: '&' },
  template: '<button ng-click="onClear()">Clear</button>'
});
```

## Cure

Write the name as the controller has it, after the controller's alias, or add the member. Delete markup that is left over.

```js
// app.js
angular.module('app', []).component('cartTotal', {
  bindings: { onClear: '&' },
  template: '<button ng-click="$ctrl.onClear()">Clear</button>'
});
```
"#,
};

pub fn check(analysis: &Analysis, focus: &Focus, findings: &mut Vec<Diagnostic>) {
    let Analysis { sources, model, .. } = analysis;
    findings.extend(unset_in_markup(analysis, focus).into_iter().map(in_template));
    let mut in_scripts = unset_in_controllers(analysis, focus);
    if !in_scripts.is_empty() {
        let errors = unset_fields(sources, &model.apps);
        in_scripts.retain(|unset| errors.iter().all(|field| field.at != unset.access.at));
    }
    findings.extend(in_scripts.into_iter().map(|unset| in_script(sources, unset)));
    for lack in lacks_of_services(analysis, focus) {
        if let Proof::Likely(reason) = lack.proof {
            let message = format!("`{}` is probably no method of `{}`", lack.access.name, lack.service);
            let finding = unknown_member::explain(&RULE, sources, &lack, message);
            findings.push(finding.with_help(format!("this is no error, because {reason}")));
        }
    }
}

fn in_template(UnsetName { app, name, place, mistake, controller }: UnsetName) -> Diagnostic {
    let message = match mistake {
        Mistake::NotOnController { alias, .. } => format!("The controller `{alias}` has no member `{name}`"),
        Mistake::NotOnObject { object: Some(object), .. } => format!("`{object}` has no member `{name}`"),
        Mistake::NotOnObject { .. } => format!("This object has no member `{name}`"),
        _ => format!("Nothing sets `{name}` on this scope"),
    };
    let finding = Diagnostic::new(&RULE, place, message).named(name).in_app(app.name);
    let finding = finding.with_related(controller, "the controller of this markup");

    match mistake {
        Mistake::NotOnController { is_on_scope: true, alias, .. } => {
            finding.with_help(format!("the scope has `{name}`: write it without `{alias}.`"))
        }
        Mistake::NotOnController { near: Some(near), .. }
        | Mistake::NotOnObject { near: Some(near), .. }
        | Mistake::Misspelled(near) => suggest(finding, place, near),
        Mistake::LacksAlias(alias) => {
            let finding = finding.with_help(format!("`{name}` is a member of the controller, which is `{alias}` here"));
            suggest(finding, place, format!("{alias}.{name}").as_str().into())
        }
        Mistake::WrongAlias(alias) => {
            let finding = finding.with_help(format!("no controller has the alias `{name}` here"));
            alias.into_iter().fold(finding, |finding, alias| suggest(finding, place, alias))
        }
        Mistake::OutsideLoop(variable) => {
            let finding = finding.with_help(format!("no loop around this markup has a variable `{name}`"));
            variable.into_iter().fold(finding, |finding, variable| suggest(finding, place, variable))
        }
        Mistake::Service => {
            finding.with_help(format!("a template sees only what is on its scope, and `{name}` is not"))
        }
        Mistake::NoFunction => finding.with_help("AngularJS skips the call, and says nothing"),
        Mistake::Unset => {
            finding.with_help("AngularJS takes it for `undefined`: set it, or quote it if it is meant as text")
        }
        Mistake::NotOnController { .. } | Mistake::NotOnObject { .. } => {
            finding.with_help("AngularJS takes it for `undefined`, and says nothing")
        }
    }
}

fn in_script(sources: &Sources, Unset { app, access, is_on_scope, names_service, near }: Unset) -> Diagnostic {
    let (name, place) = (access.name, sources.name_place(access.at));
    let owner = if is_on_scope { "scope" } else { "controller" };
    let finding =
        Diagnostic::new(&RULE, place, format!("Nothing sets `{name}` on this {owner}")).named(name).in_app(app.name);
    match near {
        Some(near) => suggest(finding, place, near),
        None if names_service => finding.with_help(format!("inject `{name}`, and assign it to this member")),
        None => finding.with_help("this use throws a `TypeError`: set the member first, or remove the use"),
    }
}

fn suggest(finding: Diagnostic, place: Place, to: Ustr) -> Diagnostic {
    finding.with_help(format!("did you mean `{to}`?")).with_remedy(Remedy::Respell { place, to, parameter: None })
}
