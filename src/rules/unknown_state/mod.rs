mod causes;
mod hooks;

pub use causes::{StateCause, UnknownState, unknown_states};

use super::Rule;
use super::cause::not_loaded_by;
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::model::{Name, StateRole};
use crate::sources::{Focus, Sources};
use causes::Doubts;

pub static RULE: Rule = Rule {
    name: "unknown-state",
    default_severity: Some(Severity::Error),
    summary: "A link or a transition names a ui-router state that is not registered, or is abstract",
    documentation: r#"ui-router refuses the transition with `Could not resolve …` or `Cannot transition to abstract
state`. A state whose parent is missing waits for it and throws nothing, so that is a warning.
`$state.go`, `transitionTo` and `target`, `ui-sref`,
`redirectTo`, `parent` and the start of a dotted name are checked. A relative name such as `^.list` starts from the
states that show its template, or from any state if those are not known.

Nothing is reported for a name that a future state (`admin.**`) or a computed name may stand for, that the same file
first asks `$state.get` about, or that unread code may register. The rule is also silent in an app that replaces
`$state.go`, or whose `$stateNotFound` or `onInvalid` handler does more than log. An abstract state is spared in a
hidden link, and where an `onBefore` hook may redirect.

## Example

```js
// app.js
angular.module('app', ['ui.router']).config(['$stateProvider', function ($stateProvider) {
  $stateProvider.state('orders', { url: '/orders', template: '<a ui-sref="order">Reload</a>' });
}]);
```

```html
<!-- index.html -->
<html ng-app="app"><div ui-view></div>
<script src="node_modules/angular/angular.js"></script>
<script src="node_modules/@uirouter/angularjs/release/angular-ui-router.js"></script>
<script src="app.js"></script>
```

## Cure

Use the state's full name, or register the state. In place of an abstract state, name one of its children.

```js
// app.js
angular.module('app', ['ui.router']).config(['$stateProvider', function ($stateProvider) {
  $stateProvider.state('orders', { url: '/orders', template: '<a ui-sref="orders">Reload</a>' });
}]);
```
"#,
};

pub fn check(analysis: &Analysis, focus: &Focus, findings: &mut Vec<Diagnostic>) {
    findings.extend(unknown_states(analysis, focus).into_iter().map(|it| finding(&analysis.sources, it)));
}

/// What would be reported if no unread code registered a state.
pub fn states_missing_but_for_doubts(analysis: &Analysis) -> Vec<Diagnostic> {
    let unknown = causes::search(analysis, &Focus::all(), Doubts::Ignored).into_iter();
    unknown
        .filter(|it| !matches!(it.cause, StateCause::Abstract { .. }))
        .map(|it| finding(&analysis.sources, it))
        .collect()
}

fn finding(sources: &Sources, UnknownState { app, place, written, role, cause }: UnknownState) -> Diagnostic {
    let message = match (&cause, role) {
        (StateCause::Abstract { state, .. }, _) => format!("Cannot transition to abstract state '{state}'"),
        (_, StateRole::ParentOf(child)) => format!("No such state '{written}', so '{child}' is never registered"),
        (_, StateRole::TransitionTo) => format!("No such state '{written}'"),
        _ => format!("Could not resolve '{written}'"),
    };
    let finding = Diagnostic::new(&RULE, place, message).named(written).in_app(app.name);
    let is_silent = matches!(role, StateRole::ParentOf(_));
    let finding = if is_silent { Diagnostic { severity: Severity::Warning, ..finding } } else { finding };
    let respell = |to| (sources.text(place) == written).then_some(Remedy::Respell { place, to, parameter: None });
    let place_of = |state: Name| state.at.map(|at| sources.name_place(at));
    match cause {
        StateCause::Abstract { state, child } => finding
            .with_help(format!("`{state}` is abstract: it is active only together with a state below it"))
            .with_help(child.map_or("remove its `abstract`".into(), |it| format!("name a child, such as `{it}`")))
            .with_related(place_of(state), "registered here")
            .with_remedy(child.filter(Name::is_exact).and_then(|child| respell(child.text))),
        StateCause::NotLoaded(state) => finding
            .with_help(format!("`{state}` is registered by code that {}", not_loaded_by(sources, app)))
            .with_help("load its script and require its module, or name a state of this app")
            .with_related(place_of(state), "registered here"),
        StateCause::Similar(to) => finding.with_help(format!("did you mean `{to}`?")).with_remedy(respell(to)),
        StateCause::Nowhere => finding
            .with_help(format!("no module of `{}` registers such a state", app.name))
            .with_help("register it, or list it under `external.names` if code outside the workspace does"),
    }
}
