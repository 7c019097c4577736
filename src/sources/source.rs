//! One file, with what has been worked out about it.

use std::path::Path;
use std::sync::OnceLock;

use ustr::Ustr;

use super::{Role, glance};
use crate::syntax::{Html, Script};
use crate::workspace::{File, Language};

pub struct Source {
    pub file: File,
    /// The path from the root, with `/`.
    pub relative: String,
    pub role: Role,
    /// Running it cannot wire anything, so it is parsed only if one of its exports is read.
    pub is_inert: bool,
    pub rule_memo: crate::rules::Memo,
    may_wire: bool,
    script: OnceLock<Script>,
    html: OnceLock<Html>,
    named_modules: OnceLock<Vec<(Ustr, bool)>>,
    /// Imports for a script; controller-like words for any other file.
    words: OnceLock<Vec<Ustr>>,
    components: OnceLock<Box<[Ustr]>>,
}

impl Source {
    pub(super) fn new(file: File, relative: String, role: Role) -> Self {
        let may_wire = role.is_judged() && file.language != Language::Data && glance::may_wire(&file.text, role);
        let is_inert = role.is_judged() && !may_wire && file.problem.is_none() && glance::is_inert(&file, role);
        let (rule_memo, script, html, named_modules, words, components) = Default::default();
        Self { file, relative, role, is_inert, rule_memo, may_wire, script, html, named_modules, words, components }
    }

    pub fn name(&self) -> &str {
        self.relative.rsplit('/').next().unwrap_or_default()
    }

    pub fn folder(&self) -> &Path {
        self.file.path.parent().unwrap_or(&self.file.path)
    }

    pub fn is_script(&self) -> bool {
        matches!(self.file.language, Language::JavaScript | Language::TypeScript | Language::Tsx)
    }

    /// Whether it is the user's, and has a word that AngularJS code has.
    pub fn may_wire(&self) -> bool {
        self.may_wire
    }

    /// The comment at its top.
    pub fn banner(&self) -> &str {
        glance::banner(&self.file.text)
    }

    /// For a test file: whether it has specs, and is no mere set-up.
    pub fn has_suites(&self) -> bool {
        self.file.text.contains("describe(")
    }

    /// The React components that an inert file exports. Found without parsing.
    pub fn components(&self) -> &[Ustr] {
        self.components.get_or_init(|| if self.is_inert { glance::components(&self.file.text) } else { Box::default() })
    }

    /// Whether a library may use AngularJS.
    pub fn names_angular(&self) -> bool {
        glance::names_angular(&self.file.text)
    }

    pub fn is_parsed(&self) -> bool {
        self.script.get().is_some()
    }

    /// The file's code; for HTML, its inline scripts. Empty for other files.
    pub fn script(&self) -> &Script {
        self.script.get_or_init(|| match (&self.file.problem, self.html()) {
            (Some(problem), _) if self.is_script() => Script::unreadable(problem.clone()),
            (_, Some(html)) => Script::of_page(&self.file.text, &html.page),
            _ if self.is_script() => Script::parse(&self.file.text, self.file.language),
            _ => Script::parse("", Language::JavaScript),
        })
    }

    pub(super) fn set_script(&self, script: Script) {
        let _ = self.script.set(script);
    }

    /// `Some` for HTML and indented page languages.
    pub fn html(&self) -> Option<&Html> {
        let parse = match self.file.language {
            Language::Html => Html::parse,
            Language::Indented => Html::parse_indented,
            _ => return None,
        };
        Some(self.html.get_or_init(|| parse(&self.file.text)))
    }

    /// The names in its calls of `module`, and whether each is defined there. Found without parsing.
    pub fn named_modules(&self) -> &[(Ustr, bool)] {
        self.named_modules.get_or_init(|| {
            if self.file.language == Language::Data { Vec::new() } else { glance::named_modules(&self.file.text) }
        })
    }

    /// What a script seems to import. Found without parsing.
    pub fn likely_imports(&self) -> &[Ustr] {
        if self.is_script() { self.words.get_or_init(|| glance::imports(&self.file.text)) } else { &[] }
    }

    /// The quoted words of a template or data file that may name a controller.
    pub fn controller_like_words(&self) -> &[Ustr] {
        if self.is_script() { &[] } else { self.words.get_or_init(|| glance::controller_like_words(&self.file.text)) }
    }

    /// Whether linking reads the same from both versions of a file.
    pub fn links_like(&self, old: &Self) -> bool {
        self.looks_like(old)
            && (!old.is_parsed() || self.script().code == old.script().code && !self.script().code.is_damaged)
    }

    /// As `links_like`, for all that is found without parsing the script.
    pub fn looks_like(&self, old: &Self) -> bool {
        (self.role, self.is_inert, self.may_wire) == (old.role, old.is_inert, old.may_wire)
            && self.role.is_judged()
            && self.file.language != Language::Data
            && self.file.problem == old.file.problem
            && self.components() == old.components()
            && (self.role != Role::Test || self.has_suites() == old.has_suites())
            && self.named_modules() == old.named_modules()
            && self.likely_imports() == old.likely_imports()
            && self.controller_like_words() == old.controller_like_words()
            && self.html().map(|html| html.page.outline()) == old.html().map(|html| html.page.outline())
    }
}
