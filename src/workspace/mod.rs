//! Files on disk and in open buffers. Knows nothing of AngularJS.

mod config;
mod decode;
mod discover;
mod file;
mod filter;
mod git;
mod language;
mod lines;
mod path;
mod patterns;
mod root;
mod write;

use std::path::Path;

pub use config::{AppConfig, CONFIG_FILE, Config, ConfigError, External, Level, with_line_feeds};
pub use discover::{Listing, discover};
pub use file::{File, decode_text, read_text};
pub use filter::{affects_listing, would_list};
pub use git::{MergeBase, OldFile};
pub use language::Language;
pub use lines::{ColumnUnit, LineIndex, Position};
pub use path::{canonical, with_slashes};
pub use root::{find_root, is_common_ground};
pub use write::{Replacement, apply_replacements, write_atomically};

/// How many leading parts two paths have in common.
pub fn shared_parts(one: impl AsRef<Path>, other: impl AsRef<Path>) -> usize {
    one.as_ref().iter().zip(other.as_ref()).take_while(|(a, b)| a == b).count()
}

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// True at both ends, as a cursor touches a word.
    pub fn touches(self, offset: u32) -> bool {
        self.start <= offset && offset <= self.end
    }

    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }
}
