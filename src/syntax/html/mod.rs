//! Pages and templates.

use crate::workspace::Span;

#[derive(Default)]
pub struct Html {
    pub page: Page,
}

impl Html {
    pub fn parse(text: &str) -> Self {
        Self::default()
    }

    /// Pug, Jade, Haml or Slim.
    pub fn parse_indented(text: &str) -> Self {
        Self::default()
    }
}

/// What a file says about the code it loads and the apps it starts.
#[derive(Default)]
pub struct Page {
    /// Scripts that a browser would run, in the order it runs them.
    pub scripts: Vec<ScriptTag>,
    pub ng_apps: Vec<NgApp>,
    pub base_href: Option<String>,
    /// Has a doctype, or an `html`, `head` or `body` tag.
    pub is_document: bool,
    /// An injection marker or a server-side template may add scripts that are not listed.
    pub may_add_scripts: bool,
}

pub struct ScriptTag {
    pub content: ScriptContent,
    pub is_module: bool,
    /// RequireJS's `data-main`.
    pub main: Option<String>,
}

pub enum ScriptContent {
    /// As written, server-side syntax included.
    Url(String),
    Inline(Span),
}

pub struct NgApp {
    /// Empty for a bare `ng-app`; `None` when server-side syntax computes it.
    pub module: Option<String>,
    /// The attribute's value, without quotes.
    pub span: Span,
    pub strict_di: bool,
}
