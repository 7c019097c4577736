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

use std::sync::LazyLock;

use regex::{Captures, Regex};

pub use ir::{
    Export, Function, FunctionId, FunctionKind, List, Mark, Node, NodeId, Operator, Param, Problem, PropertyKind,
    ScopeId, Script, Var, VarId, VarKind,
};
pub use literals::string as string_node;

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
            if tree.problem.is_some() && tree.root().is_some() { Some(mask_server_syntax(code)) } else { None };
        let retried = masked.as_ref().filter(|masked| *masked != code).map(|it| Tree::parse(it, offset, language));
        self.unit(retried.as_ref().filter(|retried| retried.problem.is_none()).unwrap_or(&tree));
    }
}

/// Replaces server-side tags by text of the same length that JavaScript can parse.
fn mask_server_syntax(code: &str) -> String {
    static TAGS: LazyLock<Regex> = LazyLock::new(|| {
        let values =
            r"\{\{\{?.*?\}?\}\}|\{!!.*?!!\}|<%[=-].*?%>|<\?.*?\?>|[$#!]\{[^{}`]+\}|@(?:Html|Url|Model|View\w+)\b";
        Regex::new(&format!(r"(?s)({values})|\{{%.*?%\}}|\{{#.*?#\}}|<%.*?%>")).expect("a valid pattern")
    });
    let filler = |tag: &Captures| if tag.get(1).is_some() { "$" } else { " " }.repeat(tag[0].len());
    TAGS.replace_all(&mask_razor_blocks(code), filler).into_owned()
}

/// Of `@if (…) { <text>a</text> } else { @:b }`, only what the branches write stays.
fn mask_razor_blocks(code: &str) -> String {
    static MARKS: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"(?-u)(@(?:if|for|foreach|while)\s*\((?u:[^{])*\{)|(\}\s*else\b(?u:[^{;])*\{)|</?text>|@:|[{}]";
        Regex::new(pattern).expect("a valid pattern")
    });
    // For each open brace: whether it is Razor's.
    let mut open = Vec::new();
    let masked = MARKS.replace_all(code, |mark: &Captures| {
        let is_razors = match &mark[0] {
            _ if mark.get(2).is_some() => open.last() == Some(&true),
            "}" => open.pop() == Some(true),
            written if written.ends_with('{') => {
                open.push(written != "{");
                written != "{"
            }
            _ => open.contains(&true),
        };
        if is_razors { " ".repeat(mark[0].len()) } else { mark[0].to_owned() }
    });
    masked.into_owned()
}
