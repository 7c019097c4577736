//! Scripts, lowered to a small language that is the same for JavaScript and TypeScript.

mod builder;
mod condensed;

mod expressions;
mod functions;
mod ir;
mod literals;
mod modules;
mod prefetch;
mod recovery;
mod statements;
mod tree;

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Captures, Regex};

pub use ir::{
    Export, Function, FunctionId, FunctionKind, List, Mark, Node, NodeId, Operator, Param, Problem, PropertyKind,
    ScopeId, Script, VarId, VarKind,
};

use super::html::{Page, ScriptContent};
use crate::workspace::Language;

use builder::Builder;
use tree::Tree;

impl Script {
    pub fn parse(text: &str, language: Language) -> Self {
        let mut builder = Builder::new(language != Language::JavaScript);
        builder.templated_unit(text, 0, language);
        builder.finish()
    }

    /// The inline scripts and `ng-app` names of a page.
    pub fn of_page(text: &str, page: &Page) -> Self {
        let mut builder = Builder::new(false);
        for script in &page.scripts {
            if let ScriptContent::Inline(span) = script.content {
                builder.templated_unit(text.get(span.range()).unwrap_or_default(), span.start, Language::JavaScript);
            }
        }
        for app in &page.ng_apps {
            let name = builder.push(app.module.as_deref().map_or(Node::Text, |name| Node::Str(name.into())), app.span);
            builder.script.code.ng_apps.push(name);
        }
        builder.finish()
    }

    /// Stands in for a file that could not be read.
    pub fn unreadable(cause: String) -> Self {
        let mut script = Builder::new(false).finish();

        script.problem = Some(Problem { offset: None, cause });
        script
    }
}

impl Builder {
    /// Lowers code that a server may fill in before it is JavaScript.
    fn templated_unit(&mut self, code: &str, offset: u32, language: Language) {
        let tree = Tree::parse(code, offset, language);
        let masked =
            if tree.problem.is_some() && tree.root().is_some() { mask_server_syntax(code) } else { code.into() };
        let retried = matches!(masked, Cow::Owned(_)).then(|| Tree::parse(&masked, offset, language));
        self.unit(retried.as_ref().filter(|retried| retried.problem.is_none()).unwrap_or(&tree));
    }
}

/// Replaces server-side tags by text of the same length that JavaScript can parse.
fn mask_server_syntax(code: &str) -> Cow<'_, str> {
    static TAGS: LazyLock<Regex> = LazyLock::new(|| {
        let values =
            r"\{\{\{?.*?\}?\}\}|\{!!.*?!!\}|<%[=-].*?%>|<\?.*?\?>|[$#!]\{[^{}`]+\}|@(?:Html|Url|Model|View\w+)\b";
        Regex::new(&format!(r"(?s)({values})|\{{%.*?%\}}|\{{#.*?#\}}|<%.*?%>")).expect("a valid pattern")
    });
    TAGS.replace_all(code, |tag: &Captures| if tag.get(1).is_some() { "$" } else { " " }.repeat(tag[0].len()))
}
