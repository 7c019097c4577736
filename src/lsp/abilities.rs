//! The client's capabilities that the server depends on.

use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::Value;

use crate::workspace::ColumnUnit;

/// What the server calls itself to the client.
pub const NAME: &str = "angularjs-analyzer";

/// The client's capabilities.
pub struct Abilities {
    capabilities: Value,
    pub unit: ColumnUnit,
    has_refused_to_watch: AtomicBool,
}

pub const ENCODINGS: [(&str, ColumnUnit); 3] =
    [("utf-8", ColumnUnit::Utf8), ("utf-16", ColumnUnit::Utf16), ("utf-32", ColumnUnit::Utf32)];

impl Abilities {
    pub fn new(capabilities: Value) -> Self {
        let mut abilities =
            Self { capabilities, unit: ColumnUnit::Utf16, has_refused_to_watch: AtomicBool::new(false) };
        abilities.unit = abilities.preferred("/general/positionEncodings", &ENCODINGS).unwrap_or(abilities.unit);
        abilities
    }

    /// The first of the client's list that is among the choices.
    pub fn preferred<T: Copy>(&self, pointer: &str, choices: &[(&str, T)]) -> Option<T> {
        let listed = self.capabilities.pointer(pointer)?.as_array()?;
        listed.iter().find_map(|name| choices.iter().find(|choice| name == choice.0)).map(|choice| choice.1)
    }

    /// Whether the capability at this JSON pointer is present and not off.
    pub fn has(&self, pointer: &str) -> bool {
        !matches!(self.capabilities.pointer(pointer), None | Some(Value::Null | Value::Bool(false)))
    }

    pub fn lists(&self, pointer: &str, item: impl Into<Value>) -> bool {
        self.capabilities.pointer(pointer).and_then(Value::as_array).is_some_and(|list| list.contains(&item.into()))
    }

    /// An edit changes the findings of other files, so a client that cannot be told to pull again gets pushes.
    pub fn pulls_diagnostics(&self) -> bool {
        self.has("/textDocument/diagnostic") && self.has("/workspace/diagnostics/refreshSupport")
    }

    pub fn watches_files(&self) -> bool {
        self.has("/workspace/didChangeWatchedFiles/dynamicRegistration")
            && !self.has_refused_to_watch.load(Ordering::Relaxed)
    }

    pub fn note_refusal_to_watch(&self) {
        self.has_refused_to_watch.store(true, Ordering::Relaxed);
    }
}
