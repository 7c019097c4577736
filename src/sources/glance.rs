//! What can be told from a file's text without parsing it. Each answer errs on the side of parsing.

use std::sync::LazyLock;

use regex::Regex;
use ustr::{Ustr, UstrSet};

use super::Role;
use crate::workspace::{File, Language};

macro_rules! pattern {
    ($source:expr) => {{
        static PATTERN: LazyLock<Regex> = LazyLock::new(|| Regex::new($source).expect("a valid pattern"));
        &*PATTERN
    }};
}

pub fn may_wire(text: &str, role: Role) -> bool {
    if role == Role::Test {
        return pattern!(
            r"angular\.|inject\(|module\(|\$provide|\$inject|\.(factory|service|controller|directive|provider)\("
        )
        .is_match(text);
    }
    pattern!(concat!(
        r#"angular[.;)'"\s]|ng-app|ng:app|ng_app|ngInject|ngimport|\$(inject|scope|provide|http|q|state|rootScope|uibModal|get)|"#,
        r"\.(module|controller|factory|service|provider|directive|component|constant|decorator|animation|config|run)[ \t]*\(|",
        r#"\.(filter|value)\([ \t\r\n]*['"`]|templateUrl|controller[ \t]*:|require\.context"#
    ))
    .is_match(text)
}

/// For a file that has no word of wiring: whether it cannot have any effect on it either.
pub fn is_inert(file: &File, role: Role) -> bool {
    /// A classic script this large that never speaks of AngularJS is some other library.
    const LARGE: usize = 64 << 10;
    let text = &*file.text;
    match file.language {
        Language::Data => true,
        Language::Html | Language::Indented => !pattern!(r"(?i-u)<script|ng[-:_]app|script\(|%script").is_match(text),
        _ if role == Role::Test || text.len() > LARGE => true,
        _ => {
            let is_module =
                pattern!(r"(?m-u)^(import|export)[\s{*]|^module\.exports|^(var|let|const) [ -~]*= require\(")
                    .is_match(text);
            // A statement at the top may call a helper that registers, or set a global.
            is_module
                && !pattern!(r"(?m-u)^(@|[(!;]|(for|if|try|new)\b|[A-Za-z_$][\w$]*(\.[\w$]+)*(\(|\r?$)|window\b)")
                    .is_match(text)
        }
    }
}

/// Chart libraries are full of "triangular" and "rectangular".
pub fn names_angular(text: &str) -> bool {
    memchr::memmem::find_iter(text.as_bytes(), "angular")
        .any(|at| !text[..at].ends_with(|c: char| c.is_ascii_lowercase()))
}

/// The exported functions with a capital, in a file with JSX, that take nothing but their props.
pub fn components(text: &str) -> Box<[Ustr]> {
    if !pattern!(r"(?-u)(return|=>)[\s(]*<\w*[\s./>]").is_match(text) {
        return Box::default();
    }
    let functions = pattern!(r"(?-u)export function ([A-Z]\w*)(<[\s\w,=<>]*>)?\(\s*([{)]|props\b)").captures_iter(text);
    functions.map(|function| Ustr::from(&function[1])).collect()
}

pub fn banner(text: &str) -> &str {
    const MAX_LENGTH: usize = 600;
    let head = text[..text.floor_char_boundary(MAX_LENGTH)].trim_start();
    if head.starts_with("/*") { head.split("*/").next().unwrap_or(head) } else { "" }
}

pub fn named_modules(text: &str) -> Vec<(Ustr, bool)> {
    let mut found: Vec<(Ustr, bool)> = Vec::new();
    let mut positions = ustr::UstrMap::default();
    for at in memchr::memmem::find_iter(text.as_bytes(), "module") {
        let line = &text[..at][text[..at].floor_char_boundary(at.saturating_sub(80))..];
        let line = line.rsplit('\n').next().unwrap_or_default().trim_start();
        let Some((name, is_definition)) =
            module_call(&text[at + "module".len()..]).filter(|_| !line.starts_with(['*', '/']))
        else {
            continue;
        };
        let position = *positions.entry(name).or_insert(found.len());
        match found.get_mut(position) {
            Some(entry) => entry.1 |= is_definition,
            None => found.push((name, is_definition)),
        }
    }
    found
}

fn module_call(after: &str) -> Option<(Ustr, bool)> {
    let quoted = after.trim_start().strip_prefix('(')?.trim_start().strip_prefix(['\'', '"', '`'])?;
    let (name, rest) = quoted.split_at(quoted.bytes().take(200).position(|byte| b"'\"`\n".contains(&byte))?);
    Some((name.into(), rest[1..].trim_start().starts_with(',')))
}

pub fn imports(text: &str) -> Vec<Ustr> {
    let found = pattern!(r#"(from |import |require\(|import\()['"][^'"\n]{1,200}['"]"#).find_iter(text);
    found.filter_map(|found| found.as_str().split(['\'', '"']).nth(1).map(Ustr::from)).collect()
}

pub fn controller_like_words(text: &str) -> Vec<Ustr> {
    let named =
        pattern!(r#"(?i-u)[\w-]*(controller|ctrl)[\w-]*["']?\s*[=:]\s*["']+[\w.$]+|["'][\w.$]+(controller|ctrl)["' ]"#);
    let mut seen = UstrSet::default();
    let word = |found: regex::Match| {
        let text = found.as_str().trim_end_matches(['"', '\'', ' ']);
        let is_directive = text.trim_start_matches("data-").to_ascii_lowercase().starts_with("ng-controller");
        text.rsplit(['"', '\'']).next().filter(|_| !is_directive).map(Ustr::from)
    };
    named.find_iter(text).filter_map(word).filter(|&word| seen.insert(word)).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn angular_is_named_only_at_the_start_of_a_word() {
        assert!(super::names_angular("!function(a){}(window.angular)"));
        assert!(!super::names_angular("shapes = ['triangular', 'rectangular']"));
    }
}
