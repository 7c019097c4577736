use rustc_hash::FxHashMap;

use super::Rule;
use super::cause::first_line;
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Severity};
use crate::injector::{AppKind, Doubt, Verdict};

pub static RULE: Rule = Rule {
    name: "unread-module",
    default_severity: Some(Severity::Info),
    summary: "A required module whose code is unknown",
    documentation: "\
The module is not in the workspace, not installed, and not among the libraries that are built in. It may register any
name, so names that are found nowhere else stay undecided and are not reported as errors.

## Example

```html
<!-- index.html -->
<html ng-app=\"app\">
<script src=\"node_modules/angular/angular.js\"></script>
<script src=\"/from-the-server/widgets.js\"></script>
<script src=\"app.js\"></script>
</html>
```

```js
// app.js
angular.module('app', ['widgets']).run(['widgetTheme', function (widgetTheme) {}]);
```

## Cure

Install the project's packages, or say what the module supplies.

```toml
# angularjs-analyzer.toml
[external]
modules = [\"widgets\"]
names = [\"widget*\"]
```
",
};

const MOST_NAMES_SHOWN: usize = 5;

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let sources = &analysis.sources;
    let apps = analysis.model.apps.iter().filter(|app| app.kind != AppKind::Specs);
    let unread: Vec<_> = apps.flat_map(|app| app.unread_modules.iter().map(move |module| (app, module))).collect();
    if unread.is_empty() {
        return;
    }
    let mut left_open = FxHashMap::<_, Vec<_>>::default();
    for (_, injection) in analysis.model.verdicts() {
        if let Verdict::Undecided(undecided) = &injection.verdict
            && let Doubt::UnreadModule(module) = undecided.doubt
        {
            left_open.entry(module.text).or_default().push(injection.token.text.as_str());
        }
    }
    for names in left_open.values_mut() {
        names.sort_unstable();
        names.dedup();
    }
    for (app, module) in unread {
        let Some(at) = module.at else { continue };
        let place = first_line(sources, sources.name_place(at));
        let (finding, cure) = match module.is_exact() {
            true => (
                Diagnostic::new(&RULE, place, format!("the code of module `{module}` was not found")).named(module),
                "install its package, or list it under `external.modules` and what it registers under `external.names`",
            ),
            false => (
                Diagnostic::new(&RULE, place, "which modules this requires is known only at run time"),
                "list them under `external.modules`, and what they register under `external.names`",
            ),
        };
        let effect = left_open.get(&module.text).map_or_else(
            || "a name that is registered nowhere else would stay undecided".into(),
            |names| format!("it may register {}, which therefore cannot be checked", some_of(names)),
        );
        findings.push(finding.in_app(app.name).with_help(effect).with_help(cure));
    }
}

fn some_of(names: &[&str]) -> String {
    let shown = format!("`{}`", names[..names.len().min(MOST_NAMES_SHOWN)].join("`, `"));
    match names.len().saturating_sub(MOST_NAMES_SHOWN) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
