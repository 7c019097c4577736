use super::cause::Wanted;
use super::markup_names::{MarkupNames, Named, Undecided};
use super::{Rule, parameter_of};
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::{InjectionKind, Verdict};

pub static RULE: Rule = Rule {
    name: "misspelled-provider",
    default_severity: Some(Severity::Warning),
    summary: "An undecided name that is a near miss of a known one",
    documentation: "\
No code that could be read registers the name, and it is close to one that exists. It is not an `unknown-provider`
error only because something unreadable, such as a script that is not on disk, may have a service of that name.

## Example

```html
<!-- index.html -->
<html ng-app=\"app\">
<script src=\"node_modules/angular/angular.js\"></script>
<script src=\"/generated/charts.js\"></script>
<script src=\"app.js\"></script>
</html>
```

```js
// app.js
angular.module('app', ['charts']).value('userSettings', {}).run(['UserSettings', function (settings) {}]);
```

## Cure

Correct the name. If it is right, list it under `external.names` in `angularjs-analyzer.toml`.

```js
// app.js
angular.module('app', ['charts']).value('userSettings', {}).run(['userSettings', function (settings) {}]);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    in_templates(analysis, findings);
    let sources = &analysis.sources;
    for (app, injection) in analysis.model.verdicts() {
        let Verdict::Undecided(undecided) = &injection.verdict else { continue };
        let (Some(near), Some(at)) = (undecided.near_miss, injection.token.at) else { continue };
        let name = injection.token.text.as_str();
        let noun = if injection.kind == InjectionKind::Filter { "filter" } else { "service" };
        let message = format!("`{name}` is probably a misspelling of `{near}`");
        let finding = Diagnostic::new(&RULE, sources.name_place(at), message)
            .named(name)
            .in_app(app.name)
            .with_help(format!("no {noun} of this name was found, but {}", undecided.doubt.describe(sources)))
            .with_help(format!("write `{near}`, or list `{name}` under `external.names` if it is right"));
        let parameter = parameter_of(app, injection);
        findings.push(Wanted { sources, app, name, noun, module: injection.module, parameter }.suggest(near, finding));
    }
}

fn in_templates(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let sources = &analysis.sources;
    for (named, noun) in [(Named::Controller, "controller"), (Named::Filter, "filter")] {
        for Undecided { app, name, place, doubt } in MarkupNames::new(analysis, named).undecided() {
            let Some(near) = app.suspected_misspelling(name, named.wanted(), &doubt) else { continue };
            let finding = Diagnostic::new(&RULE, place, format!("`{name}` is probably a misspelling of `{near}`"))
                .named(name)
                .in_app(app.name)
                .with_help(format!("no {noun} of this name was found, but {}", doubt.describe(sources)));
            let wanted = Wanted { sources, app, name: &name, noun, module: None, parameter: None };
            findings.push(wanted.suggest(near, finding));
        }
    }
}
