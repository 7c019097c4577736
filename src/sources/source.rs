//! One file, with what has been worked out about it.

use std::any::Any;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::derived::ByType;
use crate::guesses::Basis;
use crate::syntax::{Html, Script};
use crate::workspace::{File, Language};

/// What a file is to the people who work here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Source,
    Test,
    /// Third-party code.
    Library,
    /// Minified files, bundles and other build output.
    Generated,
}

impl Role {
    /// Whether findings are reported in such a file, and edits offered.
    pub fn is_judged(self) -> bool {
        matches!(self, Role::Source | Role::Test)
    }
}

#[derive(Clone)]
pub struct Source {
    pub file: Arc<File>,
    /// The path from the root, with `/`.
    pub relative: String,
    pub role: Role,
    /// Whether its text or the configuration shows its `apparent_role`, or only its name and place do.
    pub role_basis: Basis,
    /// What its name, place and text suggest, before it is known what loads it.
    pub(super) apparent_role: Role,
    summary: Arc<Summary>,
}

/// What is known of a file without its text.
#[derive(Clone, Copy)]
pub struct FileEntry<'s> {
    pub path: &'s Path,
    pub relative: &'s str,
    pub language: Language,
    pub role: Role,
}

impl<'s> FileEntry<'s> {
    pub fn name(self) -> &'s str {
        &self.relative[self.relative.bytes().rposition(|byte| byte == b'/').map_or(0, |slash| slash + 1)..]
    }

    pub fn folder(self) -> &'s Path {
        self.path.parent().unwrap_or(self.path)
    }

    pub fn is_script(self) -> bool {
        matches!(self.language, Language::JavaScript | Language::TypeScript | Language::Tsx)
    }
}

#[derive(Default)]
struct Summary {
    script: OnceLock<Script>,
    json: OnceLock<Script>,
    html: OnceLock<Html>,
    derived: ByType,
}

/// What a later stage works out from one file's path and text alone. It is kept for as long as they stand.
pub trait Derived: Any + Send + Sync {
    fn derive(source: &Source) -> Self;
}

/// Whether it has specs, and is no mere set-up or fixture.
#[derive(PartialEq)]
pub struct HasSuites(pub bool);

impl Derived for HasSuites {
    fn derive(source: &Source) -> Self {
        let opens_suite = |name: &str| matches!(name, "describe" | "fdescribe" | "ddescribe" | "xdescribe" | "suite");
        Self(source.script().global_calls().any(|(name, _)| opens_suite(&name)))
    }
}

impl Source {
    pub(super) fn new(file: File, relative: String) -> Self {
        Self {
            file: file.into(),
            relative,
            role: Role::Source,
            role_basis: Basis::Read,
            apparent_role: Role::Source,
            summary: Arc::default(),
        }
    }

    pub fn entry(&self) -> FileEntry<'_> {
        FileEntry { path: &self.file.path, relative: &self.relative, language: self.file.language, role: self.role }
    }

    pub fn name(&self) -> &str {
        self.entry().name()
    }

    pub fn folder(&self) -> &Path {
        self.entry().folder()
    }

    pub fn is_script(&self) -> bool {
        self.entry().is_script()
    }

    /// The comment at its top.
    pub fn banner(&self) -> &str {
        const MAX_LENGTH: usize = 600;
        let head = self.file.text[..self.file.text.floor_char_boundary(MAX_LENGTH)].trim_start();
        if head.starts_with("/*") { head.split("*/").next().unwrap_or(head) } else { "" }
    }

    /// Whether it is code or markup in a language that has no reader, such as CoffeeScript.
    pub fn is_unread_code(&self) -> bool {
        let is_unread = self.name().rsplit('.').next().and_then(Language::unread).is_some();
        self.file.language == Language::Indented || self.file.language == Language::Data && is_unread
    }

    pub fn has_suites(&self) -> bool {
        self.derived::<HasSuites>().0
    }

    pub fn is_parsed(&self) -> bool {
        self.summary.script.get().is_some()
    }

    /// Its text, read as an expression.
    pub fn json(&self) -> &Script {
        self.summary.json.get_or_init(|| Script::parse(&self.file.text, Language::JavaScript))
    }

    /// The file's code; for HTML, its inline scripts; for JSON that a build makes a script of, that. Else it is empty.
    pub fn script(&self) -> &Script {
        if self.file.language == Language::Data && self.role != self.apparent_role {
            return self.json();
        }
        self.summary.script.get_or_init(|| match (&self.file.problem, self.html()) {
            (Some(problem), _) if self.is_script() => Script::unreadable(problem.clone()),
            (_, Some(html)) => Script::of_page(&self.file.text, &html.page),
            _ if self.is_script() => Script::parse(&self.file.text, self.file.language),
            _ => Script::parse("", Language::JavaScript),
        })
    }

    /// `Some` for HTML and indented page languages.
    pub fn html(&self) -> Option<&Html> {
        let parse = match self.file.language {
            Language::Html if self.relative.ends_with(".pug") || self.relative.ends_with(".jade") => Html::parse_pug,
            Language::Html => Html::parse,
            Language::Indented => Html::parse_indented,
            _ => return None,
        };
        Some(self.summary.html.get_or_init(|| parse(&self.file.text)))
    }

    pub fn derived<T: Derived>(&self) -> &T {
        self.summary.derived.get_or_make(|| T::derive(self))
    }
}
