use ustr::Ustr;

use super::Rule;
use super::agreement::agreed;
use super::members::starts_with_alias;
use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Remedy, Severity};
use crate::model::{Binding, Controller, Name, Recipe, Template};
use crate::near::words;
use crate::semantics::reads_attribute;
use crate::sources::{Focus, Place};
use crate::syntax::html::{Attribute, Element};
use crate::templates::{
    Applied, TemplateInApp, binding_attribute, dashed, directives_on, is_global_attribute, is_slip,
    is_standard_attribute, is_standard_element, matched_name,
};

pub static RULE: Rule = Rule {
    name: "unknown-binding",
    default_severity: Some(Severity::Warning),
    summary: "An attribute is meant for a binding of a component or directive, and matches none",
    documentation: r#"AngularJS ignores the attribute, and the binding stays undefined. An attribute is reported if no
directive of its element binds or reads it, and a binding that gets no value

- differs from it only in capitals and dashes: a browser reads `maxStars` as `maxstars`;
- is one slip of the keyboard away; or
- has its name and one word more, or is the property behind another attribute.

A component that does not inject `$attrs` gets only its bindings. So another attribute is reported if its value is a
member of a controller, or if the component has no template, as those of `react2angular` have none. One that starts with
`data-`, or means something on every element, as `class` does, is left alone.

## Example

```js
// app.js
angular.module('app', [])
  .component('starRating', { bindings: { maxStars: '<' }, template: '{{ $ctrl.maxStars }}' })
  .component('review', { template: '<star-rating maxStars="5"></star-rating>' });
```

## Cure

Write the binding's name with dashes, or add the binding.

```js
// app.js
angular.module('app', [])
  .component('starRating', { bindings: { maxStars: '<' }, template: '{{ $ctrl.maxStars }}' })
  .component('review', { template: '<star-rating max-stars="5"></star-rating>' });
```
"#,
};

/// Shorter names are too often one letter apart by chance.
const SHORTEST: usize = 4;

/// Each holds the binding that was meant.
#[derive(Clone, Copy)]
enum BindingCause {
    /// Only capitals and dashes differ.
    Case(Binding),
    Slip(Binding),
    /// The attribute is named like the property, or like a part of the binding's name.
    Renamed(Binding),
    /// The component has no binding like it, and does not read its attributes.
    Unread,
}

pub fn check(analysis: &Analysis, focus: &Focus, findings: &mut Vec<Diagnostic>) {
    let find = |in_app: TemplateInApp| {
        in_app.elements().flat_map(|(_, element)| on_element(analysis, in_app, element)).collect()
    };
    findings.extend(agreed(analysis, focus, find, |it: &Diagnostic| it.place));
}

fn finding(
    TemplateInApp { sources, app, .. }: TemplateInApp,
    place: Place,
    directive: Name,
    cause: BindingCause,
) -> Diagnostic {
    let written = sources.text(place);
    let finding = Diagnostic::new(&RULE, place, format!("`{directive}` has no binding for the attribute `{written}`"))
        .named(written)
        .in_app(app.name);
    let (BindingCause::Case(binding) | BindingCause::Slip(binding) | BindingCause::Renamed(binding)) = cause else {
        let finding = finding.with_help("only the names in its list of bindings are passed on");
        return finding.with_related(directive.at.map(|at| sources.name_place(at)), "registered here");
    };
    let (name, _) = binding_attribute(&binding);
    let to = dashed(&name);
    let help = match cause {
        BindingCause::Case(_) => format!("attributes have no capitals, so the binding `{name}` is written `{to}`"),
        _ => format!("did you mean `{to}`?"),
    };
    finding
        .with_help(help)
        .with_related(binding.name.at.map(|at| sources.name_place(at)), "this binding stays undefined")
        .with_remedy(Remedy::Respell { place, to: to.into(), parameter: None })
}

fn on_element(analysis: &Analysis, in_app: TemplateInApp, element: &Element) -> Vec<Diagnostic> {
    let TemplateInApp { app, markup, .. } = in_app;
    let has_bindings = |applied: &Applied| applied.definition.is_some_and(|it| !it.bindings.is_empty());
    let binders: Vec<_> = directives_on(app, markup, element).filter(has_bindings).collect();
    if binders.is_empty() {
        return Vec::new();
    }
    let all: Vec<_> = directives_on(app, markup, element).collect();
    let attributes = markup.document.attributes_of(element);
    let is_open = all.iter().any(|applied| applied.definition.is_some_and(|it| it.has_more_bindings));
    let is_free = |attribute: &&Attribute| {
        let name = matched_name(attribute);
        !all.iter()
            .any(|applied| applied.marker.span == attribute.name_span || reads_attribute(analysis, app, applied, name))
    };
    let unknown = attributes.iter().filter_map(|attribute| {
        let judge =
            |applied: &Applied| Some((app.program[applied.id].name, cause(in_app, element, attribute, applied)?));
        let (directive, cause) = binders.iter().find_map(judge)?;
        let is_sure =
            (!is_open || matches!(cause, BindingCause::Case(_))) && in_app.compiles(element) && is_free(&attribute);
        is_sure.then(|| finding(in_app, markup.place(attribute.name_span), directive, cause))
    });
    unknown.collect()
}

fn cause(in_app: TemplateInApp, element: &Element, attribute: &Attribute, applied: &Applied) -> Option<BindingCause> {
    let (app, definition, name) = (in_app.app, applied.definition?, matched_name(attribute));
    let attributes = in_app.markup.document.attributes_of(element);
    let is_given = |wanted: Ustr| attributes.iter().any(|attribute| matched_name(attribute) == wanted);
    let unfed = |fits: &dyn Fn(&Binding, Ustr) -> bool| {
        let all = definition.bindings.iter().map(|binding| (binding, binding_attribute(binding).0));
        all.into_iter().find(|(binding, wanted)| fits(binding, *wanted) && !is_given(*wanted)).map(|it| *it.0)
    };
    let is_native = is_standard_attribute(name) && (is_standard_element(element.name) || definition.replaces);
    let has_capitals = in_app.markup.slice(attribute.name_span).contains(char::is_uppercase);
    let is_htmls = is_native || is_global_attribute(name);
    if let Some(binding) = unfed(&|_, wanted| wanted.eq_ignore_ascii_case(&name)).filter(|_| has_capitals || !is_htmls)
    {
        return Some(BindingCause::Case(binding));
    }
    // Another version of a library may have the name, and its code may read more than we know.
    if !applied.is_own(app) || is_native || name.starts_with("ng") && !name.starts_with("ngModel") && is_htmls {
        return None;
    }
    let is_near = |_: &Binding, wanted: Ustr| wanted.len() >= SHORTEST && is_slip(&name, &wanted);
    if let Some(binding) = unfed(&is_near).filter(|_| !is_htmls) {
        return Some(BindingCause::Slip(binding));
    }
    let is_longer = |binding: &Binding, wanted: Ustr| {
        let is_optional = binding.definition.text.contains('?');
        let extends = words(&wanted).count() == words(&name).count() + 1
            && wanted.strip_prefix(name.as_str()).is_some_and(|rest| rest.starts_with(char::is_uppercase));
        binding.name.text == name && !is_htmls || extends && !is_optional && (!is_htmls || is_text_of(name, wanted))
    };
    let is_marked = in_app.markup.slice(attribute.name_span).starts_with("data-") || name.starts_with("ng");
    if let Some(binding) = unfed(&is_longer).filter(|it| attribute.has_value() && (!is_marked || it.name.text == name))
    {
        return Some(BindingCause::Renamed(binding));
    }
    (!is_htmls && !is_marked && is_lost(in_app, element, attribute, applied)).then_some(BindingCause::Unread)
}

/// Whether a component is given a value here that nothing can pick up.
fn is_lost(in_app: TemplateInApp, element: &Element, attribute: &Attribute, applied: &Applied) -> bool {
    let (app, markup, name) = (in_app.app, in_app.markup, matched_name(attribute));
    let registration = &app.program[applied.id];
    let Some(view) = registration.view.filter(|_| registration.recipe == Recipe::Component) else { return false };
    let gets_attributes = match app.controller_of(view) {
        Some(id) => app.program[id].tokens.iter().any(|token| token.text == "$attrs" || !token.is_exact()),
        None => app.program[view].controller != Controller::None,
    };
    // Other values may be there for a style sheet or a test.
    let only_wraps = app.program[view].template == Template::None && attribute.has_value();
    let is_controllers = starts_with_alias(markup.slice(attribute.value));
    let is_alone =
        directives_on(app, markup, element).all(|it| it.id == applied.id || it.marker.name.starts_with("ng"));
    let may_be_unread_directive = words(&name).nth(1).is_some() && !app.lacks_directive(name, only_wraps);
    (only_wraps || is_controllers && is_alone) && !gets_attributes && !may_be_unread_directive
}

/// `titleText` for `title`: a binding that steps aside for the browser's tooltip.
fn is_text_of(name: Ustr, binding: Ustr) -> bool {
    name == "title" && matches!(&binding[name.len()..], "Text" | "Label")
}
