//! The files in which findings are wanted.

use super::FileId;
use crate::cancellation::Cancellation;

#[derive(Clone)]
pub enum Focus {
    File(FileId),
    /// Once cancelled it takes none, so that work hurries to a result that must not be used.
    All(Cancellation),
}

impl Focus {
    pub fn all() -> Self {
        Self::All(Cancellation::default())
    }

    pub fn takes(&self, file: FileId) -> bool {
        match self {
            Self::File(wanted) => *wanted == file,
            Self::All(cancellation) => !cancellation.is_cancelled(),
        }
    }

    pub fn is_cancelled(&self) -> bool {
        matches!(self, Self::All(cancellation) if cancellation.is_cancelled())
    }
}
