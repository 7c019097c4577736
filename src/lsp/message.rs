//! Sorts what the client sends, and mends what tower-lsp would refuse for no good reason.

use serde_json::{Map, Value, json};
use tower_lsp::jsonrpc::{Error, Id, Request, Response};

pub enum Message {
    Request(Request),
    Response(Response),
}

/// `Err` holds the id to answer, and the cause.
pub fn classify(mut message: Value) -> Result<Message, (Id, String)> {
    let id = message.get("id").and_then(|id| serde_json::from_value(id.clone()).ok()).unwrap_or(Id::Null);
    let Some(fields) = message.as_object_mut() else {
        return Err((id, "a message must be one JSON object".into()));
    };
    let Some(method) = fields.get("method").cloned() else {
        return match (fields.remove("error").filter(|error| !error.is_null()), fields.remove("result")) {
            (Some(error), _) => {
                let error = serde_json::from_value(error).unwrap_or_else(|_| Error::internal_error());
                Ok(Message::Response(Response::from_error(id, error)))
            }
            (None, Some(result)) => Ok(Message::Response(Response::from_ok(id, result))),
            (None, None) => Err((id, "the message has no method, result or error".into())),
        };
    };
    match method.as_str().unwrap_or_default() {
        "shutdown" => drop(fields.remove("params")),
        "initialized" => drop(fields.insert("params".into(), json!({}))),
        method => {
            if let Some(params) = fields.get_mut("params").and_then(Value::as_object_mut) {
                mend(method, params);
            }
        }
    }
    serde_json::from_value(message).map(Message::Request).map_err(|error| (id, error.to_string()))
}

/// lsp-types fails a whole message over one odd value, so what the server does not read is dropped.
fn mend(method: &str, params: &mut Map<String, Value>) {
    match method {
        "initialize" => {
            // `Abilities` reads these as JSON, because lsp-types misspells some.
            let capabilities = json!({ "experimental": params.get("capabilities") });
            params.retain(|key, value| match key.as_str() {
                "processId" => value.as_u64().is_some_and(|id| u32::try_from(id).is_ok()),
                key => matches!(key, "rootPath" | "rootUri" | "workspaceFolders"),
            });
            params.insert("capabilities".into(), capabilities);
        }
        // These contexts hold what other servers have said.
        "textDocument/signatureHelp" => drop(params.remove("context")),
        "textDocument/codeAction" => {
            if let Some(context) = params.get_mut("context").and_then(Value::as_object_mut) {
                context.insert("diagnostics".into(), json!([]));
            }
        }
        _ => {}
    }
    params.values_mut().for_each(clamp_positions);
}

/// Clients say "the end of the line" with -1 or a huge number, and an edit must not be lost over that.
fn clamp_positions(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(clamp_positions),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field.as_f64()) {
                    ("line" | "character", Some(number)) => {
                        *field = json!(if number < 0.0 { u32::MAX } else { number as u32 });
                    }
                    _ => clamp_positions(field),
                }
            }
        }
        _ => {}
    }
}
