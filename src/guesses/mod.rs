//! What the analysis concludes from the names of files, modules and services, each guess with its reason.
//!
//! A guess may choose what to read, rank a suggestion or add a doubt. A fact from the text always beats it.

mod files;
mod names;

pub use files::{
    Contents, ReleaseMarks, is_in_library_sample, is_in_package_store, is_named_as_bundle, is_named_as_chunk,
    is_named_as_output, looks_like_library, looks_like_test,
};
pub use names::{
    Theme, holds_only_data, holds_only_templates, is_common_ending, is_named_as_app, is_named_as_outlet,
    is_named_as_tool, is_package_of, lower_words, may_be_generated, telling_words,
};

/// How the analysis came to something that it assumes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// The text or the configuration says so.
    Read,
    /// A name or a place suggests it.
    Guessed,
}
