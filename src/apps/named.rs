//! Finds controller names in templates and data files, for controllers that no code is seen to use.

use std::sync::LazyLock;

use regex::Regex;
use ustr::{Ustr, UstrSet};

use super::Project;
use crate::sources::{Derived, Role, Source};
use crate::workspace::Language;

impl Project<'_> {
    /// The words in templates and JSON files that may name a controller, `ng-controller` aside.
    pub fn names_outside_code(&self) -> &UstrSet {
        self.once(&self.answers.quoted_words, |Project { sources, .. }| {
            let files = sources
                .listed_where(|it| it.role == Role::Source && matches!(it.language, Language::Html | Language::Data));
            files.flat_map(|file| sources.fact::<ControllerLikeWords>(file).0.iter().copied()).collect()
        })
    }
}

/// The quoted words of a template or data file that may name a controller.
#[derive(PartialEq)]
struct ControllerLikeWords(UstrSet);

impl Derived for ControllerLikeWords {
    fn derive(source: &Source) -> Self {
        static NAMED: LazyLock<Regex> = LazyLock::new(|| {
            let pattern =
                r#"(?i-u)[\w-]*(controller|ctrl)[\w-]*["']?\s*[=:]\s*["']+[\w.$]+|["'][\w.$]+(controller|ctrl)["' ]"#;
            Regex::new(pattern).expect("a valid pattern")
        });
        let word = |found: regex::Match| {
            let text = found.as_str().trim_end_matches(['"', '\'', ' ']);
            let is_directive = text.trim_start_matches("data-").to_ascii_lowercase().starts_with("ng-controller");
            text.rsplit(['"', '\'']).next().filter(|_| !is_directive).map(Ustr::from)
        };
        Self(NAMED.find_iter(&source.file.text).filter_map(word).collect())
    }
}
