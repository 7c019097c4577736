//! A finding, apart from any output format.

use crate::rules::Rule;
use crate::sources::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Info,
    Hint,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub place: Place,
    /// The token as written.
    pub name: Option<String>,
    pub app: Option<String>,
    pub message: String,
    /// The cause, then the cure.
    pub help: Vec<String>,
    pub related: Vec<(Place, String)>,
}

#[derive(Clone, Debug)]
pub struct Fix {
    pub title: String,
    /// Never changes behaviour, so `--fix` applies it. Others are guesses, for editors.
    pub is_safe: bool,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub place: Place,
    pub text: String,
}
