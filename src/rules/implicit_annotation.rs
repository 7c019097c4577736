use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Rule;
use super::build_step::{BuildSteps, Coverage};
use super::cause::first_line;
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::injector::{App, AppKind};
use crate::model::{Annotation, Injectable, Purpose, StatePart};
use crate::sources::{FunctionRef, Loc, Role, Sources};
use crate::syntax::script::Mark;

pub static RULE: Rule = Rule {
    name: "implicit-annotation",
    default_severity: Some(Severity::Warning),
    summary: "An injected function that a minifier would break",
    documentation: "\
Without an annotation, AngularJS injects by the names of the parameters. A minifier renames them, and the app then
fails with `Unknown provider: eProvider <- e`, in production only.

Where the build runs ng-annotate or babel-plugin-angularjs-annotate, only the functions that the tool would miss are
reported. Specs are not minified, and are not reported. Where the build is seen to keep a file's names, because no
minifier gets that file or it has `mangle: false`, the finding is only a hint, unless the configuration gives the rule a
level. In a library, and where the build is unknown, it is a warning.

## Example

```js
// app.js
angular.module('app', []).controller('Home', function ($scope, $http) {});
```

## Cure

`check --fix` writes the annotation, as an array or as `$inject`.

```js
// app.js
angular.module('app', []).controller('Home', ['$scope', '$http', function ($scope, $http) {}]);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let all = unannotated(analysis);
    let at_risk = all.iter().filter(|function| !function.is_refused && function.coverage != Coverage::Annotated);
    let sources = &analysis.sources;
    findings.extend(at_risk.map(|function| {
        let is_safe_today = analysis.builds.keeps_names(&sources.get(function.function.file).file.path);
        let finding = function.warning(sources);
        if is_safe_today { Diagnostic { severity: Severity::Hint, ..finding } } else { finding }
    }));
}

/// A function whose source has parameters and no annotation.
pub struct Unannotated<'a> {
    pub function: FunctionRef,
    /// With `injectable`, the use that speaks for the others: one in a strict app if there is any.
    pub app: &'a App,
    pub injectable: &'a Injectable,
    /// The expressions that hand it to the injector.
    pub uses: Vec<Loc>,
    /// It is only marked `@ngInject`; we do not see where it is injected.
    pub is_stray: bool,
    pub coverage: Coverage,
    /// A strict app certainly throws for it.
    pub is_refused: bool,
}

/// Each function once, in the order of the apps.
pub fn unannotated(analysis: &Analysis) -> Vec<Unannotated<'_>> {
    let sources = &analysis.sources;
    let mut build_steps = None;
    let mut found = Vec::<Unannotated>::new();
    let mut indices = FxHashMap::default();
    for app in analysis.model.apps.iter().filter(|app| app.kind != AppKind::Specs) {
        for injectable in app.injectables.iter().map(|injected| &app.program[injected.id]) {
            let (Annotation::Implicit, Some(function)) = (injectable.annotation, injectable.function) else { continue };
            let source = sources.get(function.file);
            if source.role != Role::Source || injectable.purpose == Purpose::Spec || injectable.tokens.is_empty() {
                continue;
            }
            let index = match indices.entry(function) {
                Entry::Occupied(entry) => *entry.get(),
                Entry::Vacant(entry) => {
                    let coverage = build_steps.get_or_insert_with(|| BuildSteps::find(sources)).coverage(app, function);
                    let uses = Vec::new();
                    found.push(Unannotated {
                        function,
                        app,
                        injectable,
                        uses,
                        is_stray: true,
                        coverage,
                        is_refused: false,
                    });
                    *entry.insert(found.len() - 1)
                }
            };
            found[index].add_use(app, injectable);
        }
    }
    // A mark suggests a build step that we did not find, and with one the strict app would not throw.
    let is_marked =
        |it: &Unannotated| sources.get(it.function.file).script()[it.function.id].mark == Some(Mark::Inject);
    if sources.config.annotated_by_build.is_none() && found.iter().any(is_marked) {
        found.iter_mut().filter(|it| it.coverage == Coverage::NoBuildStep).for_each(|it| it.is_refused = false);
    }
    for function in &mut found {
        function.uses.sort_unstable();
        function.uses.dedup();
    }
    found
}

fn may_router_annotate(app: &App, injectable: &Injectable) -> bool {
    injectable.state_part.is_some_and(|part| {
        let router = app.program.module_by_name.get(&"ui.router".into()).map(|&id| &app.program[id]);
        let is_known = router.is_some_and(|it| it.is_defined && (it.package.is_none() || it.is_version_sure));
        let is_new = app.services.contains_key(&"$transitions".into());
        !is_known || is_new == (part == StatePart::Provider)
    })
}

impl<'a> Unannotated<'a> {
    fn add_use(&mut self, app: &'a App, injectable: &'a Injectable) {
        if injectable.purpose == Purpose::Stray {
            return;
        }
        let is_refused = app.is_strict && self.coverage != Coverage::Annotated && !may_router_annotate(app, injectable);
        if self.is_stray || is_refused && !self.is_refused {
            (self.app, self.injectable, self.is_stray, self.is_refused) = (app, injectable, false, is_refused);
        }
        self.uses.extend(injectable.at);
    }

    pub fn warning(&self, sources: &Sources) -> Diagnostic {
        let subject = match sources.get(self.function.file).script()[self.function.id].name {
            Some(name) => format!("`{name}`"),
            None => "this function".into(),
        };
        self.finding(&RULE, sources, format!("{subject} is injected by parameter names, which a minifier changes"))
    }

    pub fn finding(&self, rule: &'static Rule, sources: &Sources, message: String) -> Diagnostic {
        let file = self.function.file;
        let function = &sources.get(file).script()[self.function.id];
        let finding = Diagnostic::new(rule, sources.place(Loc { file, node: function.param_list }), message);
        let finding = match (self.coverage, function.mark) {
            (Coverage::Missed(tool), Some(Mark::NoInject)) => {
                finding.with_help(format!("{tool} skips it, because it is marked `ngNoInject`"))
            }
            (Coverage::Missed(tool), _) => {
                finding.with_help(format!("{tool} does not recognise it unless it is marked `/* @ngInject */`"))
            }
            (Coverage::NoBuildStep, Some(Mark::Inject)) => finding.with_help(
                "it is marked `ngInject`, but no build step that reads the mark was found; if there is one, set \
                 `annotated-by-build = true`",
            ),
            _ => finding,
        };
        let is_elsewhere = |at: &Loc| *at != Loc { file, node: function.node };
        let use_place = self.injectable.at.filter(is_elsewhere).map(|at| first_line(sources, sources.place(at)));
        Diagnostic { name: function.name.map(|name| name.to_string()), ..finding }
            .in_app(self.app.name)
            .with_help("list the names in an array or in `$inject`; `check --fix` does that")
            .with_related(use_place.filter(|_| !self.is_stray), "injected here")
            .with_remedy(Remedy::Annotate(self.function))
    }
}
