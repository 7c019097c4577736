use super::Rule;
use super::suppression::suppressions;
use crate::analysis::Analysis;
use crate::cancellation::Cancellation;
use crate::diagnostic::{Diagnostic, Severity};
use crate::sources::{Place, Sources};
use crate::usage::{Standing, Usage, has_started_app};

pub static RULE: Rule = Rule {
    name: "unused-registration",
    default_severity: Some(Severity::Hint),
    summary: "A service, controller, filter or directive that nothing uses",
    documentation: "\
No page, route or run block of any app leads to it, and no spec does. What uses it, if anything, is unused too. These
are the registrations that `angularjs-analyzer unused` lists.

The rule errs on the side of silence. It spares a name that a string in live code spells or that a computed name could
produce, one that replaces a library's, and all code that is there for other people's apps. It cannot see markup that
the server makes, so look there before you delete. If the name is used there, silence this rule on its line by name:
all that it needs then counts as used too.

## Example

```js
// app.js
angular.module('app', []).filter('shout', function () {
  return function (text) { return text.toUpperCase(); };
});
```

## Cure

Delete the registration.

```js
// app.js
angular.module('app', []);
```
",
};

pub fn check(analysis: &Analysis, cancellation: &Cancellation, findings: &mut Vec<Diagnostic>) {
    if !has_started_app(analysis) {
        return;
    }
    let is_kept = |place| is_vouched_for(&analysis.sources, place);
    let Some(usage) = Usage::unless_cancelled(analysis, is_kept, cancellation) else { return };
    for (piece, standing) in usage.registrations() {
        // The comment silences this finding, and would be reported as idle without it.
        if standing == Standing::Unused || standing == Standing::Kept && is_kept(piece.place) {
            let message = format!("the {} `{}` is never used", piece.kind.name(), piece.name);
            findings.push(Diagnostic::new(&RULE, piece.place, message).named(piece.name));
        }
    }
}

/// Whether a comment silences this rule by name at a place, which says that something unseen uses what is there.
pub fn is_vouched_for(sources: &Sources, place: Place) -> bool {
    let source = sources.get(place.file);
    let in_reach =
        suppressions(source).iter().filter(|it| it.reach.is_some_and(|reach| reach.touches(place.span.start)));
    in_reach.flat_map(|suppression| &suppression.rules).any(|rule| source.file.text[rule.range()] == *RULE.name)
}
