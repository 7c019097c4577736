//! The rules: one a file, each with its documentation and fix.

mod cause;

use crate::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Edit, Fix, Severity};
use crate::sources::FileId;

#[derive(Debug)]
pub struct Rule {
    pub name: &'static str,
    /// `None` is off. A hint is shown only in editors.
    pub default_severity: Option<Severity>,
    pub summary: &'static str,
    /// Markdown.
    pub documentation: &'static str,
    /// Adds findings in any order. Repeats and those in files that are not judged are dropped later.
    check: fn(&Analysis, &mut Vec<Diagnostic>),
}

pub static ALL: &[&Rule] = &[];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    Check,
    /// Also gets hints.
    Editor,
}

/// Every finding, at its configured level, less the suppressed, sorted by path and position.
pub fn check(analysis: &Analysis, audience: Audience) -> Vec<Diagnostic> {
    Vec::new()
}

/// The fixes for one finding, best first. Made on request, because they parse the file again.
pub fn fixes(analysis: &Analysis, diagnostic: &Diagnostic) -> Vec<Fix> {
    Vec::new()
}

pub struct FixPlan {
    /// They do not overlap.
    pub edits: Vec<Edit>,
    pub fixed: usize,
    /// Findings that have no safe fix, with the reason.
    pub refused: Vec<(Diagnostic, String)>,
}

/// Every safe fix for the findings in the chosen files.
pub fn fix_all(analysis: &Analysis, chosen: &dyn Fn(FileId) -> bool, also_build_annotated: bool) -> FixPlan {
    todo!()
}
