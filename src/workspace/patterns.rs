//! Lists of path patterns in the configuration.

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use serde::Deserialize;

use super::with_slashes;

/// Patterns in the syntax of `.gitignore`, matched against paths relative to the root.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub struct Patterns {
    written: Vec<String>,
    matcher: Option<Gitignore>,
}

impl TryFrom<Vec<String>> for Patterns {
    type Error = String;

    fn try_from(patterns: Vec<String>) -> Result<Self, String> {
        let mut builder = GitignoreBuilder::new(".");
        builder.allow_unclosed_class(false);
        let mut written = Vec::new();
        for original in patterns {
            let pattern = with_slashes(&original);
            if pattern.split('/').any(|part| part == "..") {
                return Err(format!("`{original}` leads out of the workspace; move this file to a folder above it"));
            }
            let pattern = match pattern.as_str() {
                "." | "./" => "**".to_owned(),
                _ => pattern.strip_prefix("./").map_or(pattern.clone(), |rest| format!("/{rest}")),
            };
            builder.add_line(None, &pattern).map_err(|error| error.to_string())?;
            written.push(pattern);
        }
        let matcher = builder.build().map_err(|error| error.to_string())?;
        Ok(Self { matcher: (!written.is_empty()).then_some(matcher), written })
    }
}

impl PartialEq for Patterns {
    fn eq(&self, other: &Self) -> bool {
        self.written == other.written
    }
}

impl Patterns {
    pub fn is_empty(&self) -> bool {
        self.written.is_empty()
    }

    /// Whether the path, or a folder above it, matches.
    pub fn matches(&self, relative: &str, is_folder: bool) -> bool {
        self.matcher.as_ref().is_some_and(|matcher| {
            !std::path::Path::new(relative).has_root()
                && matcher.matched_path_or_any_parents(relative, is_folder).is_ignore()
        })
    }

    /// Whether a pattern starts with this very path, without a wildcard.
    pub fn spells_out(&self, relative: &str) -> bool {
        self.parts_after(relative).next().is_some()
    }

    /// Whether every pattern that spells out this folder goes on to spell out something in it.
    pub fn only_passes_through(&self, relative: &str) -> bool {
        self.parts_after(relative).all(|part| !part.is_empty() && !part.contains(['*', '?', '[', '{']))
    }

    /// The next part, which may be empty, of each pattern that starts with this path.
    fn parts_after(&self, relative: &str) -> impl Iterator<Item = &str> {
        self.written.iter().filter_map(move |pattern| match pattern.trim_start_matches('/').strip_prefix(relative)? {
            "" => Some(""),
            rest => rest.strip_prefix('/')?.split('/').next(),
        })
    }
}
