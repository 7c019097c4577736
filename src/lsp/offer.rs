//! The capabilities that the server announces to the client.

use serde_json::json;
use tower_lsp::lsp_types::ServerCapabilities;

use super::abilities::{Abilities, ENCODINGS, NAME};
use super::{commands, requests};

pub fn offer(abilities: &Abilities) -> serde_json::Result<ServerCapabilities> {
    let pull = json!({ "identifier": NAME, "interFileDependencies": true, "workspaceDiagnostics": false });
    let kinds = json!({ "codeActionKinds": ["quickfix", requests::FIX_ALL_KIND] });
    let if_able = |pointer, options| if abilities.has(pointer) { options } else { json!(true) };
    serde_json::from_value(json!({
        "positionEncoding": ENCODINGS.iter().find(|known| known.1 == abilities.unit).map(|known| known.0),
        "textDocumentSync": { "openClose": true, "change": 2, "save": true },
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
        "diagnosticProvider": abilities.pulls_diagnostics().then_some(pull),
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "documentSymbolProvider": { "label": "AngularJS" },
        "workspaceSymbolProvider": true,
        "hoverProvider": true,
        "completionProvider": { "triggerCharacters": [".", "'", "\"", "<", "|"], "resolveProvider": true },
        "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
        "renameProvider": if_able("/textDocument/rename/prepareSupport", json!({ "prepareProvider": true })),
        "codeActionProvider": if_able("/textDocument/codeAction/codeActionLiteralSupport", kinds),
        "callHierarchyProvider": true,
        "codeLensProvider": { "resolveProvider": false },
        "inlayHintProvider": true,
        "semanticTokensProvider": {
            "legend": { "tokenTypes": requests::TOKEN_TYPES, "tokenModifiers": requests::TOKEN_MODIFIERS },
            "full": true,
            "range": true,
        },
        "executeCommandProvider": { "commands": commands::ALL },
    }))
}
