mod collisions;
mod requirements;

use super::Rule;
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::injector::{App, AppKind};
use crate::model::{Binding, Recipe, RegistrationId};
use crate::sources::{Focus, Sources};
use crate::templates::{TemplateInApp, dashed};

pub static RULE: Rule = Rule {
    name: "invalid-directive",
    default_severity: Some(Severity::Error),
    summary: "A directive has a bad name or binding, misses a controller that it requires, or collides with another",
    documentation: r#"The compiler throws one of four errors.

| Error | Cause |
| --- | --- |
| `$compile:baddir` | The name of a directive or component starts with a capital, or has a space at either end |
| `$compile:iscp` | A binding is not `@`, `&`, `=` or `<`, with an optional `*`, `?` and name of an attribute in camel case |
| `$compile:ctreq` | A controller in `require` is not on the element, or with `^` not around it wherever its template is shown |
| `$compile:multidir` | Two directives of one element ask for a template, for transclusion, or for scopes of which one is isolate |

AngularJS seeks a required controller only for a link function, or for a `require` that is an object and is bound to the
controller. An element is spared if one of its directives is decorated, or has a definition that we could not read in full.

## Example

```js
// app.js
angular.module('app', []).component('moodBadge', { bindings: { mood: 'mood' } });
```

## Cure

Give the binding a mode. For a missing controller, add its directive or make it optional with `?`. Put directives that
collide on two elements, one within the other.

```js
// app.js
angular.module('app', []).component('moodBadge', { bindings: { mood: '<' } });
```
"#,
};

pub fn check(analysis: &Analysis, focus: &Focus, findings: &mut Vec<Diagnostic>) {
    let Analysis { sources, model, .. } = analysis;
    for app in model.apps.iter().filter(|app| app.kind != AppKind::Specs) {
        for &id in app.directives.values().flatten().filter(|id| app.surely_has_directive(**id)) {
            findings.extend(bad_name(sources, app, id));
            let definition = app.program[id].view.and_then(|view| app.program[view].directive.as_ref());
            findings.extend(
                definition.into_iter().flat_map(|it| &it.bindings).filter_map(|it| bad_binding(sources, app, id, it)),
            );
        }
    }
    findings.extend(requirements::unmet(analysis, focus));
    findings.extend(collisions::find(analysis, focus));
}

fn registered_here(
    finding: Diagnostic,
    TemplateInApp { sources, app, .. }: TemplateInApp,
    id: RegistrationId,
) -> Diagnostic {
    finding.with_related(app.program[id].name.at.map(|at| sources.name_place(at)), "registered here")
}

fn bad_name(sources: &Sources, app: &App, id: RegistrationId) -> Option<Diagnostic> {
    let name = app.program[id].name;
    let text = name.text.as_str();
    let fault = match () {
        () if app.program.oldest_angular_minor < 4 || !name.is_exact() => return None,
        () if text.chars().next().is_none_or(char::is_uppercase) => "The first character must be a lowercase letter",
        () if text != text.trim() => "The name should not contain leading or trailing whitespaces",
        () => return None,
    };
    let place = sources.name_place(name.at?);
    let (first, rest) = text.trim().split_at(text.trim().ceil_char_boundary(1));
    let mended = format!("{}{rest}", first.to_lowercase());
    let remedy = Remedy::Respell { place, to: mended.as_str().into(), parameter: None };
    let finding = Diagnostic::new(&RULE, place, format!("Directive/Component name '{name}' is invalid. {fault}"));
    let help = format!("markup matches a name in camel case: `{mended}` for `{}`", dashed(&mended));
    Some(finding.in_app(app.name).with_help(help).with_remedy((sources.text(place) == text).then_some(remedy)))
}

fn bad_binding(sources: &Sources, app: &App, id: RegistrationId, binding: &Binding) -> Option<Diagnostic> {
    let (program, written) = (&app.program, binding.definition.text.trim());
    let is_old = |minor| program.angular_minor < minor;
    let after_mode = match written.split_at_checked(1) {
        Some(("@" | "&", rest)) => Some(rest),
        Some(("=", rest)) => Some(rest.strip_prefix('*').filter(|_| !is_old(3)).unwrap_or(rest)),
        Some(("<", rest)) if !is_old(5) => Some(rest.strip_prefix('*').filter(|_| !is_old(7)).unwrap_or(rest)),
        _ => None,
    };
    let attribute = after_mode.map(|rest| rest.strip_prefix('?').unwrap_or(rest).trim_start());
    let is_name = |name: &str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_$".contains(&byte));
    if !binding.definition.is_exact() || attribute.is_some_and(is_name) {
        return None;
    }
    let registration = &program[id];
    // Before 1.5, `component` is a polyfill's, which reads bindings in its own way.
    if registration.recipe == Recipe::Component && program.angular_minor < 5 {
        return None;
    }
    let is_on_controller = binding.on_controller || registration.recipe == Recipe::Component;
    let list = if is_on_controller { "controller bindings definition" } else { "isolate scope definition" };
    let (name, key) = (registration.name, binding.name);
    let message = format!("Invalid {list} for directive '{name}'. Definition: {{... {key}: '{written}' ...}}");
    let help = match attribute {
        Some(_) => "after the mode may stand `?`, then the attribute's name in camel case".to_owned(),
        None if written.starts_with('<') => {
            format!("AngularJS 1.{} has no one-way bindings: use `=`", program.angular_minor)
        }
        None => "a binding starts with its mode: `<` or `=` for a value, `@` for text, `&` for a callback".to_owned(),
    };
    Some(Diagnostic::new(&RULE, sources.name_place(binding.definition.at?), message).in_app(app.name).with_help(help))
}
