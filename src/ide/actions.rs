//! Code actions: the fixes of the findings at the cursor, and injecting a service that the code already uses.

pub(super) use crate::rules::always_injectable as given;

use super::Snapshot;
use crate::diagnostic::{Diagnostic, Fix};
use crate::injector::{App, Injected};
use crate::rules;
use crate::semantics::index::Item;
use crate::sources::{FileId, Loc, Place};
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
    let inject = inject_missing(snapshot, file, span.start);
    let unoffered = inject.filter(|fix| actions.iter().all(|action| action.fix.title != fix.title));
    actions.extend(unoffered.map(|fix| Action { fix, finding: None }));
    actions
}

fn inject_missing(snapshot: &Snapshot, file: FileId, offset: u32) -> Option<Fix> {
    let script = Some(snapshot.script(file)).filter(|_| snapshot.sources().get(file).role.is_judged())?;
    script.nodes().find_map(|(node, kind)| match kind {
        Node::Global(name) if script.span(node).touches(offset) => {
            rules::injecting_fix(&snapshot.analysis, Loc { file, node }, name)
        }
        _ => None,
    })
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
