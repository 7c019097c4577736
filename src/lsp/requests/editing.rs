//! Rename and code actions.

use serde_json::json;
use tower_lsp::lsp_types::{
    CodeAction, CodeActionContext, CodeActionKind, CodeActionResponse, CodeActionTriggerKind, Command,
    PrepareRenameResponse, Range, WorkspaceEdit,
};

use crate::edits::rename::{self, Rename};
use crate::ide::{self, actions::Action};
use crate::lsp::commands;
use crate::lsp::configuring::Declaration;
use crate::lsp::context::Context;
use crate::rules;
use crate::sources::{FileId, Place};

pub const FIX_ALL_KIND: &str = "source.fixAll.angularjs-analyzer";

/// Whether the client can ask its user about single edits.
fn takes_confirmations(context: &Context) -> bool {
    let has = |ability| context.state.abilities.has(&format!("/workspace/workspaceEdit/{ability}"));
    has("documentChanges") && has("changeAnnotationSupport")
}

/// Refuses unless the user can be asked about each doubtful place.
fn accepted(context: &Context, rename: Rename) -> Result<Rename, String> {
    let can_be_confirmed = takes_confirmations(context) && rename.doubts.iter().all(|doubt| doubt.edit.is_some());
    if rename.doubts.is_empty() || can_be_confirmed { Ok(rename) } else { Err(rename.refusal(context.snapshot)) }
}

pub fn prepare_rename(context: &Context, file: FileId, offset: u32) -> Result<Option<PrepareRenameResponse>, String> {
    let (span, trial) = rename::prepare(context.snapshot, file, offset)?;
    let (range, placeholder) = (context.range(Place { file, span }), accepted(context, trial)?.name.to_string());
    Ok(Some(PrepareRenameResponse::RangeWithPlaceholder { range, placeholder }))
}

pub fn rename(context: &Context, file: FileId, offset: u32, name: &str) -> Result<Option<WorkspaceEdit>, String> {
    let Rename { edits, doubts, .. } = accepted(context, rename::rename(context.snapshot, file, offset, name)?)?;
    let doubtful = doubts.into_iter().filter_map(|doubt| Some((doubt.edit?, Some(doubt.reason))));
    context.edit_to_confirm(edits.into_iter().map(|edit| (edit, None)).chain(doubtful)).map(Some)
}

pub fn actions(context: &Context, file: FileId, range: Range, wanted: &CodeActionContext) -> CodeActionResponse {
    let abilities = &context.state.abilities;
    let is_asked = |kind: &str| {
        let covers = |asked: &CodeActionKind| {
            *asked == CodeActionKind::EMPTY || format!("{kind}.").starts_with(&format!("{}.", asked.as_str()))
        };
        wanted.only.as_ref().map(|only| only.iter().any(covers))
    };
    let mut actions = Vec::new();
    let mut has_safe_fix = false;
    if is_asked("quickfix") != Some(false) {
        for Action { fix, finding } in
            ide::actions::actions(context.snapshot, Place { file, span: context.span(file, range) })
        {
            let Ok(edit) = context.workspace_edit(fix.edits) else { continue };
            has_safe_fix |= fix.is_safe;
            actions.push(CodeAction {
                title: fix.title,
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: finding.map(|finding| vec![context.diagnostic(finding)]),
                is_preferred: (fix.is_safe && abilities.has("/textDocument/codeAction/isPreferredSupport"))
                    .then_some(true),
                edit: Some(edit),
                ..Default::default()
            });
        }
        actions.extend(configuring_actions(context, Place { file, span: context.span(file, range) }));
    }
    // Editors ask at every move of the cursor, and this takes a pass over the whole file.
    if is_asked(FIX_ALL_KIND).unwrap_or(has_safe_fix || wanted.trigger_kind == Some(CodeActionTriggerKind::INVOKED)) {
        let plan = rules::fix_all(&context.snapshot.analysis, &|chosen| chosen == file, false);
        let edit = Some(plan.edits).filter(|edits| !edits.is_empty()).and_then(|it| context.workspace_edit(it).ok());
        actions.extend(edit.map(|edit| CodeAction {
            title: "Apply every safe AngularJS fix in this file".into(),
            kind: Some(CodeActionKind::new(FIX_ALL_KIND)),
            edit: Some(edit),
            ..Default::default()
        }));
    }
    // A client that names neither could do nothing with a command, but may still read an edit.
    let takes_commands_only = (abilities.has("/textDocument/codeAction") || abilities.has("/workspace/applyEdit"))
        && !abilities.has("/textDocument/codeAction/codeActionLiteralSupport");
    let offer = |action: CodeAction| match (takes_commands_only, action) {
        (true, CodeAction { command: Some(command), .. }) => command.into(),
        (true, action) => {
            Command::new(action.title, commands::APPLY_EDIT.into(), Some(vec![json!(action.edit)])).into()
        }
        (false, action) => action.into(),
    };
    actions.into_iter().map(offer).collect()
}

fn configuring_actions(context: &Context, place: Place) -> Vec<CodeAction> {
    let Some(uri) = context.uri(place.file) else { return Vec::new() };
    let action = |title: String, command: &str, argument| CodeAction {
        command: Some(Command::new(title.clone(), command.into(), Some(vec![argument]))),
        title,
        kind: Some(CodeActionKind::QUICKFIX),
        ..Default::default()
    };
    let (declarations, mut actions) = (ide::declarations::at(context.snapshot, place), Vec::new());
    for it in &declarations {
        let title = format!("Declare `{}` under `external.{}`", it.name, it.list.key());
        let argument = Declaration { uri: uri.clone(), list: it.list.key().into(), name: it.name.into() };
        let diagnostics = it.finding.map(|finding| vec![context.diagnostic(finding)]);
        actions.push(CodeAction { diagnostics, ..action(title, commands::DECLARE, json!(argument)) });
    }
    if declarations.iter().any(|it| it.is_in_doubt()) {
        let title = "Declare all that comes from outside, so that any other name is an error (init)";
        actions.push(action(title.into(), commands::INIT, json!({ "uri": uri })));
    }
    actions
}
