use super::Rule;
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::templates::Missing;

pub static RULE: Rule = Rule {
    name: "missing-template",
    default_severity: Some(Severity::Warning),
    summary: "A `templateUrl` or `ng-include` leads to no template",
    documentation: r#"When the request fails, AngularJS throws `$templateRequest:tpload`, or for `ng-include` shows
nothing. The URL fits no file of the workspace, no `text/ng-template` and no key of `$templateCache`.

A server or a build can supply any URL, so this is a warning. It is left out for computed URLs, for those that do not
end in `.html` or `.htm`, and for those that may belong to a library.

A URL that differs from its file only in case is reported too: it works on most developers' machines, and fails on a
Linux server or in a generated cache. An ASP.NET app is spared, and so is one in which many URLs are like that.

## Example

```js
// app.js
angular.module('app', []).component('userCard', { templateUrl: 'views/crad.html' });
```

```html
<!-- views/card.html -->
<b>Your card</b>
```

## Cure

Correct the URL, or restore the file.

```js
// app.js
angular.module('app', []).component('userCard', { templateUrl: 'views/card.html' });
```
"#,
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let sources = &analysis.sources;
    for Missing { app, url, place, similar } in analysis.templates.missing(sources, &analysis.model.apps) {
        let finding = Diagnostic::new(&RULE, place, format!("Failed to load template: {url}"))
            .named(url)
            .in_app(app.name)
            .with_help("no file, `text/ng-template` or key of `$templateCache` fits this URL");
        findings.push(match similar.map(|file| sources.get(file).relative.as_str()) {
            Some(path) => {
                let (wrong, right) = (file_name(&url), file_name(path));
                let mut name = place;
                name.span.start = name.span.end.saturating_sub(wrong.len() as u32);
                let is_respelled = wrong != right && sources.text(place).ends_with(wrong);
                let respell = Remedy::Respell { place: name, to: right.into(), parameter: None };
                finding.with_help(format!("did you mean `{path}`?")).with_remedy(is_respelled.then_some(respell))
            }
            None => finding.with_help("correct the URL, or restore the file"),
        });
    }
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}
