//! Code actions: the fixes of the findings at the cursor, and injecting a service that the code already uses.

use super::Snapshot;
use super::index::Item;
use crate::diagnostic::{Diagnostic, Fix};
use crate::injector::{App, Injected, Lookup, Phase};
use crate::rules;
use crate::sources::{FileId, Place};
use crate::syntax::Node;
use crate::workspace::Span;

/// Each fix parses its file again, and a selection of a whole file has no use for hundreds.
const MAX_FINDINGS: usize = 32;

pub struct Action<'a> {
    pub fix: Fix,
    pub finding: Option<&'a Diagnostic>,
}

pub fn actions(snapshot: &Snapshot, Place { file, span }: Place) -> Vec<Action<'_>> {
    // A finding about a token can also be mended from its parameter.
    let parameters = snapshot.mentions_at(file, span.start);
    let tokens = parameters.iter().filter_map(|mention| mention.entry?.injection(snapshot.apps())?.1.token.at);
    let tokens: Vec<Place> = tokens.map(|at| snapshot.sources().name_place(at)).collect();
    let overlaps = |other: Span| {
        other.start <= span.end && span.start <= other.end || tokens.contains(&Place { file, span: other })
    };
    let mut actions = Vec::new();
    for finding in snapshot.findings_in(file).filter(|finding| overlaps(finding.place.span)).take(MAX_FINDINGS) {
        let fixes = rules::fixes(&snapshot.analysis, finding);
        actions.extend(fixes.into_iter().map(|fix| Action { fix, finding: Some(finding) }));
    }
    actions.extend(inject_missing(snapshot, file, span.start).map(|fix| Action { fix, finding: None }));
    actions
}

fn inject_missing(snapshot: &Snapshot, file: FileId, offset: u32) -> Option<Fix> {
    let script = snapshot.script(file);
    let name = script.nodes().find_map(|(id, node)| match node {
        Node::Global(name) if script.span(id).touches(offset) => Some(name),
        _ => None,
    })?;
    let (app, injected) = injected_around(snapshot, file, offset).into_iter().find(|&(app, injected)| {
        injected.locals.iter().any(|local| local.text == name)
            || given(injected.phase).contains(&name.as_str())
            || matches!(app.service(&name, injected.phase), Lookup::Found(id) if app.program[injected.id].owner != Some(id))
    })?;
    let edits = rules::add_injection(&snapshot.analysis, &app.program, injected.id, &name).ok()?;
    Some(Fix { title: format!("Inject `{name}`"), is_safe: false, edits })
}

/// What the injector has without any registration.
pub(super) fn given(phase: Phase) -> [&'static str; 2] {
    ["$injector", if phase == Phase::Config { "$provide" } else { "$rootElement" }]
}

/// The innermost injected function whose body holds the offset, in each app. Empty in code that is not to be edited.
pub(super) fn injected_around(snapshot: &Snapshot, file: FileId, offset: u32) -> Vec<(&App, &Injected)> {
    let script = snapshot.script(file);
    let mut around = Vec::new();
    for entry in snapshot.index().entries(file).iter().filter(|_| snapshot.sources().get(file).role.is_judged()) {
        let (app, Item::Injected(index)) = (snapshot.app(entry.app), entry.item) else { continue };
        let injected = &app.injectables[index as usize];
        let function =
            app.program[injected.id].function.filter(|function| function.file == file).map(|it| &script[it.id]);
        around.extend(function.filter(|it| script.span(it.body).touches(offset)).map(|it| (it.node, app, injected)));
    }
    let innermost = around.iter().map(|it| it.0).min();
    around.into_iter().filter(|it| Some(it.0) == innermost).map(|(_, app, injected)| (app, injected)).collect()
}
