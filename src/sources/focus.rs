//! The files in which findings are wanted.

use super::FileId;
use crate::cancellation::Cancellation;

#[derive(Clone)]
pub struct Focus {
    /// `None` for all.
    pub file: Option<FileId>,
    /// Once cancelled it takes no file, so that work hurries to a result that must not be used.
    pub cancellation: Cancellation,
}

impl Focus {
    pub fn all() -> Self {
        Self { file: None, cancellation: Cancellation::default() }
    }

    pub fn takes(&self, file: FileId) -> bool {
        self.file.is_none_or(|wanted| wanted == file) && !self.cancellation.is_cancelled()
    }
}
