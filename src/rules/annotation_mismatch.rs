use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::Rule;
use super::build_step::{BuildSteps, Coverage};
use super::cause::first_line;
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::injector::{App, Injected, Lookup};
use crate::model::{Annotation, Name, token_of};
use crate::sources::{FunctionRef, Loc, Place, Sources};
use crate::syntax::script::{Function, VarId};
use crate::syntax::{Node, NodeId, Script};
use crate::wording;

pub static RULE: Rule = Rule {
    name: "annotation-mismatch",
    default_severity: Some(Severity::Warning),
    summary: "An annotation that does not line up with the parameters",
    documentation: "\
AngularJS passes services by position. If the annotation is too short, a parameter is `undefined`. If two names are
swapped, or one is missing or extra in the middle, parameters get the wrong service. Nothing is thrown until the code
uses them.

A parameter may have any name of its own, as in `['$q', function (promises) {}]`; it is reported only when it has the
name of a service at another position. Names after the last parameter are fine. So is an extra parameter that is
optional, or that names no service and is never read.

## Example

```js
// app.js
angular.module('app', []).controller('Home', ['$scope', '$log', function ($scope, $http, $log) {}]);
```

## Cure

List one name for each parameter, in order. `check --fix` does so when names are missing only at the end and the app
has them all. An editor offers the other repairs.

```js
// app.js
angular.module('app', []).controller('Home', ['$scope', '$http', '$log', function ($scope, $http, $log) {}]);
```
",
};

pub fn check(analysis: &Analysis, findings: &mut Vec<Diagnostic>) {
    let sources = &analysis.sources;
    let mut build_steps = None;
    let mut reported = FxHashSet::default();
    for app in &analysis.model.apps {
        for injected in &app.injectables {
            let Some(pairing) = Pairing::new(sources, app, injected) else { continue };
            let Some(finding) = pairing.misplaced().or_else(|| pairing.too_short()) else { continue };
            // A build step gives such a subclass an annotation of its own.
            let is_replaced = pairing.is_inherited
                && build_steps.get_or_insert_with(|| BuildSteps::find(sources)).coverage(app, pairing.reference)
                    == Coverage::Annotated;
            if !is_replaced && reported.insert(finding.place) {
                findings.push(finding);
            }
        }
    }
}

/// An annotation beside the parameters that it feeds.
struct Pairing<'a> {
    sources: &'a Sources,
    app: &'a App,
    injected: &'a Injected,
    reference: FunctionRef,
    script: &'a Script,
    function: &'a Function,
    list: Loc,
    is_inherited: bool,
    tokens: &'a [Name],
}

impl<'a> Pairing<'a> {
    fn new(sources: &'a Sources, app: &'a App, injected: &'a Injected) -> Option<Self> {
        let injectable = &app.program[injected.id];
        let (list, is_inherited) = match injectable.annotation {
            Annotation::Array(at) => (at, false),
            Annotation::Inject { at, is_inherited } => (at, is_inherited),
            Annotation::Implicit | Annotation::Unknown => return None,
        };
        let (reference, tokens) = (injectable.function?, &injectable.tokens[..]);
        if injectable.parameter_names.iter().copied().eq(tokens.iter().map(|token| Some(token.text))) {
            return None;
        }
        let source = sources.get(reference.file);
        let script = source.script();
        let function = &script[reference.id];
        (source.role.is_judged() && script.problem.is_none() && tokens.iter().all(Name::is_exact)).then_some(Self {
            sources,
            app,
            injected,
            reference,
            script,
            function,
            list,
            is_inherited,
            tokens,
        })
    }

    fn parameter(&self, index: usize) -> Option<&'static str> {
        Some(token_of(self.script[self.function.params.get(index)?.var?].name.as_str()))
    }

    fn is_named_after(&self, parameter: usize, token: usize, same: fn(&str, &str) -> bool) -> bool {
        self.parameter(parameter).zip(self.tokens.get(token)).is_some_and(|(name, token)| same(name, &token.text))
    }

    /// The position of the token that this parameter is named after, if it is another's.
    fn belongs_at(&self, index: usize) -> Option<usize> {
        let exact: fn(&str, &str) -> bool = |a, b| a == b;
        if self.is_named_after(index, index, exact) {
            return None;
        }
        let positions = || 0..self.tokens.len();
        let find =
            |same| positions().find(|&at| self.is_named_after(index, at, same) && !self.is_named_after(at, at, same));
        let position =
            find(exact).or_else(|| (!self.is_named_after(index, index, resembles)).then(|| find(resembles))?)?;
        // In `['log', 'auditLog', function (base, log) {}]` both are renamed on purpose.
        let own = self.tokens.get(index).map(|token| token.text.to_lowercase());
        let fits_own = own.zip(self.parameter(index)).is_some_and(|(own, name)| own.contains(&name.to_lowercase()));
        let other_is_renamed = self.parameter(position).is_some_and(|other| !self.has(other))
            && !positions().any(|at| self.is_named_after(position, at, resembles));
        (!(fits_own && other_is_renamed)).then_some(position)
    }

    fn misplaced(&self) -> Option<Diagnostic> {
        let count = self.function.params.len();
        let (index, position) = (0..count).find_map(|index| Some((index, self.belongs_at(index)?)))?;
        let (name, token) = (self.parameter(index)?, self.tokens[position]);
        let gets = self.tokens.get(index).map_or_else(|| "nothing".into(), |token| format!("`{token}`"));
        let meant = |index: usize| match self.belongs_at(index) {
            Some(position) => Some(self.tokens[position].text),
            None if self.is_named_after(index, index, resembles) => Some(self.tokens[index].text),
            None => (self.parameter(index).filter(|name| self.has(name)).map(Ustr::from))
                .or_else(|| Some(self.tokens.get(index)?.text)),
        };
        let names: Option<Vec<_>> = (0..count).map(meant).collect();
        let cause = format!("`{token}` is name {} of the annotation, but parameter {}", position + 1, index + 1);
        let finding = self.finding(index, format!("parameter `{name}` receives {gets}"), cause)?;
        let rewrite = names.filter(|_| !self.is_inherited).map(|names| Remedy::RewriteAnnotation {
            list: self.list,
            given: self.tokens.len(),
            names,
        });
        Some(finding.with_remedy(rewrite))
    }

    fn too_short(&self) -> Option<Diagnostic> {
        let (given, count) = (self.tokens.len(), self.function.params.len());
        let index = (given..count).find(|&index| self.misses_its_value(index))?;
        let cause =
            format!("the annotation has {} for {}", wording::count(given, "name"), wording::count(count, "parameter"));
        let finding = self.finding(index, format!("parameter `{}` receives nothing", self.parameter(index)?), cause)?;
        let names: Vec<_> = (given..count).map_while(|index| self.parameter(index).map(Ustr::from)).collect();
        let is_certain = names.len() == count - given
            && names.iter().all(|name| self.has(name))
            && (given..count).all(|index| !self.is_optional(index))
            && (0..given).all(|index| self.is_named_after(index, index, resembles));
        let extension = Remedy::ExtendAnnotation { list: self.list, given, names, is_certain };
        Some(finding.with_remedy((!self.is_inherited).then_some(extension)))
    }

    fn misses_its_value(&self, index: usize) -> bool {
        let Some(var) = self.function.params[index].var.filter(|_| !self.is_optional(index)) else { return false };
        let name = self.script[var].name.as_str();
        self.has(token_of(name)) || name != "undefined" && self.script[var].uses > 0 && !self.is_assigned(var)
    }

    fn is_optional(&self, index: usize) -> bool {
        let pattern = self.function.params[index].pattern;
        let Node::Var(var) = self.script[pattern] else { return true };
        let after = self.script.span(self.script[var].declaration).end as usize;
        self.sources.get(self.reference.file).file.text.get(after..).is_some_and(|rest| rest.starts_with('?'))
    }

    /// Then it serves as a local variable, or is given a default.
    fn is_assigned(&self, var: VarId) -> bool {
        (self.function.first_node.0..self.function.node.0)
            .any(|node| matches!(self.script[NodeId(node)], Node::Assign { target, .. } if self.script[target] == Node::Var(var)))
    }

    fn has(&self, name: &str) -> bool {
        self.injected.locals.iter().any(|local| local.text == name)
            || matches!(name, "$injector" | "$rootElement")
            || matches!(self.app.service(name, self.injected.phase), Lookup::Found(_))
    }

    fn finding(&self, index: usize, message: String, cause: String) -> Option<Diagnostic> {
        let Self { sources, reference: FunctionRef { file, .. }, .. } = *self;
        let parameter = sources.place(Loc { file, node: self.function.params[index].pattern });
        let finding = match self.is_inherited {
            true => Diagnostic::new(&RULE, sources.place(Loc { file, node: self.function.param_list }), message)
                .with_help(cause)
                .with_help("give this class a `$inject` of its own")
                .with_related(Some(self.list_place()), "it inherits this annotation"),
            false => Diagnostic::new(&RULE, self.list_place(), message)
                .with_help(cause)
                .with_help("list one name for each parameter, in the same order")
                .with_related(Some(parameter), "the parameter"),
        };
        Some(finding.named(self.parameter(index)?).in_app(self.app.name))
    }

    /// The annotation without the function that ends it.
    fn list_place(&self) -> Place {
        let mut place = self.sources.place(self.list);
        let last = self.tokens.last().and_then(|token| token.at).map(|at| self.sources.place(at));
        match last.filter(|last| last.file == place.file && place.span.contains(last.span)) {
            Some(last) => place.span.end = last.span.end,
            None => place = first_line(self.sources, place),
        }
        place
    }
}

/// `scope` resembles `$scope`, and `cart` resembles `Cart` and `shop.cart`.
fn resembles(parameter: &str, token: &str) -> bool {
    let last = token.rsplit('.').next().unwrap_or(token);
    parameter.trim_start_matches(['$', '_']).eq_ignore_ascii_case(last.trim_start_matches(['$', '_']))
}
