use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::Rule;
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::model::{Name, Options, Program, Recipe, ViewKind};
use crate::templates::{is_slip, spelled_among};

pub static RULE: Rule = Rule {
    name: "unknown-option",
    default_severity: Some(Severity::Warning),
    summary: "A key of a component, directive, route, state or dialog is misspelled, and so ignored",
    documentation: r#"AngularJS and its routers ignore the keys that they do not know. Apps add keys of their own, so one
is reported only if it is a slip of the keyboard away from an option that the definition lacks, and no script reads a
property of that name. So are `link`, `compile` and a `scope` in place of `bindings` in a component, and `bindings` in a
directive that declares none in another way.

## Example

```js
// app.js
angular.module('app', []).component('userCard', { bindings: { user: '<' }, templat: '{{ $ctrl.user.name }}' });
```

## Cure

Correct the key.

```js
// app.js
angular.module('app', []).component('userCard', { bindings: { user: '<' }, template: '{{ $ctrl.user.name }}' });
```
"#,
};

const OF_ALL: &str = "controller controllerAs template templateUrl";

/// What the definition is, and the options that it has besides `OF_ALL`.
fn options_of(program: &Program, kind: ViewKind) -> (&'static str, &'static str) {
    match kind {
        ViewKind::Directive(id) if program[id].recipe == Recipe::Component => {
            ("component", "bindings transclude require")
        }
        ViewKind::Directive(_) => (
            "directive",
            "restrict scope bindToController link compile require transclude replace priority terminal multiElement \
             templateNamespace",
        ),
        ViewKind::Route => {
            ("route", "resolve resolveAs redirectTo resolveRedirectTo reloadOnSearch reloadOnUrl caseInsensitiveMatch")
        }
        ViewKind::State { .. } => (
            "state",
            "url abstract parent params views resolve resolveAs resolvePolicy redirectTo component bindings data onEnter \
             onExit onRetain lazyLoad dynamic reloadOnSearch templateProvider controllerProvider componentProvider",
        ),
        ViewKind::StateView(_) => {
            ("view", "resolve resolveAs component bindings templateProvider controllerProvider componentProvider")
        }
        ViewKind::Dialog | ViewKind::Manual => ("dialog", "resolve"),
    }
}

/// The option that a key stands for, if there is one to write in its place, and why the key does nothing.
fn mistake(noun: &str, own: &'static str, options: &Options, key: Ustr) -> Option<(Option<&'static str>, String)> {
    let has = |option: &str| options.keys.iter().any(|key| key.text == option);
    let mut known = OF_ALL.split(' ').chain(own.split(' '));
    let help = match (noun, key.as_str()) {
        _ if known.clone().any(|option| key == option) => return None,
        ("component", "link" | "compile") => "a component has no such function: use its controller's `$postLink`",
        ("component", "scope") if !has("bindings") => "a component declares its inputs under `bindings`",
        ("directive", "bindings") if !has("scope") && !has("bindToController") => {
            "a directive declares its inputs under `scope` or `bindToController`"
        }
        _ => {
            let meant = known.find(|option| {
                is_slip(&key, option) && (option.len() > 4 || key.eq_ignore_ascii_case(option)) && !has(option)
            })?;
            return Some((Some(meant), format!("did you mean `{meant}`?")));
        }
    };
    Some((None, help.to_owned()))
}

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let Analysis { sources, model, .. } = analysis;
    let mut seen = FxHashSet::default();
    let mut found: Vec<(Name, _, _)> = Vec::new();
    for program in model.apps.iter().map(|app| &app.program).filter(|it| seen.insert(std::sync::Arc::as_ptr(it))) {
        for options in &program.options {
            let (noun, own) = options_of(program, options.kind);
            found.extend(
                options.keys.iter().filter_map(|key| Some((*key, noun, mistake(noun, own, options, key.text)?))),
            );
        }
    }
    let slips = found.iter().filter(|(.., (meant, _))| meant.is_some()).map(|(key, ..)| key.text).collect();
    let read = spelled_among(sources, &model.apps, &slips, |words| &words.properties);
    for (key, noun, (meant, help)) in found {
        let is_case_slip = meant.is_some_and(|meant| key.text.eq_ignore_ascii_case(meant));
        let Some(at) = key.at.filter(|_| is_case_slip || !read.contains(&key.text)) else { continue };
        let place = sources.name_place(at);
        let is_shorthand = !sources.get(place.file).file.text[place.span.end as usize..]
            .trim_start()
            .starts_with([':', '(', '\'', '"', '=']);
        let to = meant.map(|meant| if is_shorthand { format!("{meant}: {key}") } else { meant.to_owned() });
        let remedy = to.map(|to| Remedy::Respell { place, to: to.into(), parameter: None });
        let finding = Diagnostic::new(&RULE, place, format!("`{key}` is no option of a {noun}, so it is ignored"));
        findings.push(finding.named(key).with_help(help).with_remedy(remedy));
    }
}
