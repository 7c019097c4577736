//! Directives of one element that ask for what only one can have: `$compile:multidir`.

use super::registered_here;
use crate::analysis::Analysis;
use crate::diagnostic::Diagnostic;
use crate::injector::App;
use crate::model::{Directive, DirectiveScope, RegistrationId};
use crate::rules::agreement::agreed;
use crate::sources::Focus;
use crate::syntax::html::Element;
use crate::templates::{Applied, Marker, TemplateInApp, directives_on};

pub fn find(analysis: &Analysis, focus: &Focus) -> Vec<Diagnostic> {
    let find =
        |in_app: TemplateInApp| in_app.elements().filter_map(|(_, element)| on_element(in_app, element)).collect();
    agreed(analysis, focus, find, |it: &Diagnostic| it.place)
}

fn finding(in_app: TemplateInApp, element: &Element, directives: [RegistrationId; 2], wish: &str) -> Diagnostic {
    let [first, second] = directives.map(|id| described(in_app.app, id));
    let tag = in_app.markup.slice(element.name_span);
    let message = format!("Multiple directives [{first}, {second}] asking for {wish} on: <{tag}>");
    let finding = Diagnostic::new(&super::RULE, in_app.markup.place(element.name_span), message)
        .in_app(in_app.app.name)
        .with_help("put them on two elements, one within the other");
    directives.into_iter().fold(finding, |finding, id| registered_here(finding, in_app, id))
}

/// AngularJS names the module of each directive but its own.
fn described(app: &App, id: RegistrationId) -> String {
    let registration = &app.program[id];
    match registration.module.map(|module| app.program[module].name).filter(|module| module.text != "ng") {
        Some(module) => format!("{} (module: {module})", registration.name),
        None => registration.name.to_string(),
    }
}

/// The directives that the compiler gets to, in its order. `None` if we are not sure of them.
pub(super) fn compiled<'a>(
    in_app: TemplateInApp<'a>,
    element: &'a Element,
) -> Option<Vec<(Applied<'a>, &'a Directive)>> {
    let (app, markup) = (in_app.app, in_app.markup);
    let mut all = Vec::new();
    for applied in directives_on(app, markup, element) {
        // A repeated attribute is dropped, and the end of a range of elements is no directive.
        let is_repeated = all
            .iter()
            .any(|(other, _): &(Applied, _)| other.id == applied.id && other.marker.kind == applied.marker.kind);
        if is_repeated || applied.marker.kind == Marker::RANGE_END {
            continue;
        }
        all.push((applied, applied.definition.filter(|_| applied.is_as_defined(app))?));
    }
    all.sort_by_key(|(applied, definition)| (-i64::from(definition.priority), applied.marker.name.as_str()));
    let last = all.iter().find(|(_, it)| it.is_terminal && !it.transcludes_element).map(|(_, it)| it.priority);
    all.retain(|(_, definition)| last.is_none_or(|last| definition.priority >= last));
    Some(all)
}

/// Follows `applyDirectivesToNode`.
fn on_element<'a>(in_app: TemplateInApp<'a>, element: &'a Element) -> Option<Diagnostic> {
    let app = in_app.app;
    let wishes = |it: &Directive| it.scope != DirectiveScope::Shared || it.has_template || it.transcludes_alone;
    directives_on(app, in_app.markup, element).filter(|applied| applied.definition.is_some_and(wishes)).nth(1)?;
    let (mut scoped, mut isolated, mut templated, mut transcluding) = (None, None, None, None);
    let mut moved_below = None;
    for (applied, definition) in compiled(in_app, element)? {
        // Directives of a lower priority are compiled afresh, on the element that another has transcluded.
        if moved_below.take_if(|priority| definition.priority < *priority).is_some() {
            (scoped, isolated, templated) = (None, None, None);
        }
        // An isolate scope may follow a new one in 1.2, and in 1.3 if a template was fetched in between.
        let oldest = app.program.oldest_angular_minor;
        scoped.take_if(|_| oldest < 3 || oldest < 4 && definition.may_fetch_template);
        let scope_rival = match definition.scope {
            DirectiveScope::Shared => None,
            DirectiveScope::Child => isolated,
            DirectiveScope::Isolate => isolated.or(scoped),
        };
        let rivals = [
            (scope_rival, "new/isolated scope"),
            (transcluding.filter(|_| definition.transcludes_alone), "transclusion"),
            (templated.filter(|_| definition.has_template), "template"),
        ];
        if let Some((rival, wish)) = rivals.into_iter().find_map(|(rival, wish)| Some((rival?, wish))) {
            let is_sure = are_both_there(app, rival, applied.id) && in_app.compiles(element);
            return is_sure.then(|| finding(in_app, element, [rival, applied.id], wish));
        }
        let id = Some(applied.id);
        scoped = scoped.or(id.filter(|_| definition.scope != DirectiveScope::Shared));
        isolated = isolated.or(id.filter(|_| definition.scope == DirectiveScope::Isolate));
        transcluding = transcluding.or(id.filter(|_| definition.transcludes_alone));
        templated = templated.or(id.filter(|_| definition.has_template));
        moved_below = moved_below.or(definition.transcludes_element.then_some(definition.priority));
    }
    None
}

/// Two of one name may be copies or alternatives, of which a build takes one.
fn are_both_there(app: &App, first: RegistrationId, second: RegistrationId) -> bool {
    let program = &*app.program;
    let is_own = |id: RegistrationId| program[id].name.at.is_some_and(|at| program.judged.contains(&at.file));
    let is_other = program[first].name.text != program[second].name.text;
    app.surely_has_directive(first)
        && app.surely_has_directive(second)
        && (is_other || first == second || program.is_ordered && is_own(first) && is_own(second))
}
