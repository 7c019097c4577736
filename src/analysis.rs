//! One immutable result for one state of the workspace. `check` and the server both read this.

use std::sync::Arc;

use crate::injector::Model;
use crate::sources::{Change, FileId, Sources};
use crate::templates::Templates;

pub struct Analysis {
    pub sources: Sources,
    pub model: Arc<Model>,
    pub templates: Templates,
}

impl Analysis {
    pub fn new(sources: Sources) -> Self {
        todo!()
    }

    /// Gives what `new` would give. `model` is the same `Arc` when the edit changed no code.
    pub fn update(&self, changes: Vec<Change>) -> Self {
        todo!()
    }

    /// Files that matter and could not be read, parsed or evaluated in full, with the cause.
    pub fn unread(&self) -> Vec<(crate::sources::Place, String)> {
        todo!()
    }
}
