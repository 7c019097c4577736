//! Finds the code of server-side template engines, whose quotes and brackets would mislead an HTML tokenizer.

use std::borrow::Cow;
use std::sync::LazyLock;

use memchr::memmem;
use regex::Regex;

use super::{ScriptContent, ScriptTag};
use crate::workspace::Span;

/// An opener comes before any other that is a prefix of it.
const DELIMITERS: [(&str, &str); 16] = [
    ("<%--", "--%>"),
    ("<%", "%>"),
    ("<?", "?>"),
    ("<#--", "-->"),
    ("<#", ">"),
    ("</#", ">"),
    ("<@", ">"),
    ("{% comment", "endcomment %}"),
    ("{%comment", "endcomment%}"),
    ("{%", "%}"),
    ("{#", "#}"),
    ("{!!", "!!}"),
    ("{{!--", "--}}"),
    ("{{--", "--}}"),
    ("{{/*", "*/}}"),
    ("@*", "*@"),
];

pub fn find(text: &str) -> Vec<Span> {
    let bytes = text.as_bytes();
    let mut found = Vec::new();
    // Without this, each of many unclosed openers would search the rest of the text.
    let mut is_never_closed = [false; DELIMITERS.len()];
    let mut resume = 0;
    for start in memchr::memchr3_iter(b'<', b'{', b'@', bytes) {
        if start < resume || bytes.get(start + 1).is_none_or(u8::is_ascii_alphabetic) {
            continue;
        }
        let is_handlebars_block = bytes[start..].starts_with(b"{#") && start > 0 && bytes[start - 1] == b'{';
        for (index, (opener, closer)) in DELIMITERS.iter().enumerate() {
            if is_never_closed[index] || is_handlebars_block || !bytes[start..].starts_with(opener.as_bytes()) {
                continue;
            }
            let body = start + opener.len();
            match memmem::find(&bytes[body..], closer.as_bytes()) {
                Some(length) => {
                    resume = body + length + closer.len();
                    found.push(Span::new(start, resume));
                    break;
                }
                None => is_never_closed[index] = true,
            }
        }
    }
    found
}

/// The text with its server-side code blanked out, so that offsets stay.
pub fn mask<'a>(text: &'a str, code: &[Span]) -> Cow<'a, [u8]> {
    let mut masked = Cow::Borrowed(text.as_bytes());
    for span in code {
        let is_unquoted_value = text[..span.start as usize].ends_with('=');
        masked.to_mut()[span.range()].fill(if is_unquoted_value { b'_' } else { b' ' });
    }
    masked
}

/// Whether this piece of code is known to write no tags.
pub fn is_inert(code: &str) -> bool {
    const OPENERS: [&str; 13] =
        ["#{", "=", "<%--", "<%#", "<?xml", "<#--", "{#", "{{!", "{{--", "{{/*", "@*", "<%@ taglib", "<%@taglib"];
    const TAGS: [&str; 16] = [
        "comment",
        "load",
        "trans",
        "translate",
        "blocktrans",
        "endblocktrans",
        "blocktranslate",
        "endblocktranslate",
        "url",
        "static",
        "csrf_token",
        "now",
        "verbatim",
        "endverbatim",
        "raw",
        "endraw",
    ];
    let tag = code.strip_prefix("{%").and_then(|rest| rest.split([' ', '-', '%']).find(|word| !word.is_empty()));
    OPENERS.iter().any(|opener| code.starts_with(opener)) || tag.is_some_and(|tag| TAGS.contains(&tag))
}

/// Whether server-side code speaks of scripts, other than to name a block or a template that other files fill.
pub fn may_write_scripts(code: &str) -> bool {
    static SCRIPTS: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"(?x-u) (?i:(?:\b|[a-df-z_])script|(?:\b|_)js(?:\b|_)|bundle|asset|webpack|vite|\bmix\b|\bmedia\b|\bwp_|\bwro\b|resource|require)
            | \bjs[A-Z] | [a-z]J[sS]\b";
        Regex::new(pattern).expect("a valid pattern")
    });
    static SLOTS: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r#"(?x-u) (?:\b(?:block|endblock|yield|content_for|section|RenderSection|stack|include|extends|compress)\b)
            [\s(:'"]* [\w./-]+ (?:['"]?,\s*required:)? | type=['"]text/javascript | type=['"]script"#;
        Regex::new(pattern).expect("a valid pattern")
    });
    SCRIPTS.is_match(code) && SCRIPTS.is_match(&SLOTS.replace_all(code, ""))
}

/// The scripts of Rails's `javascript_include_tag 'a', 'b'`, if all its names are literals.
pub fn included_assets(code: &str) -> Option<Vec<ScriptTag>> {
    let arguments = code.split_once("javascript_include_tag")?.1.trim_end_matches(['%', '>', '-', ')', ' ']);
    let is_option = |argument: &&str| argument.contains("=>") || argument.contains(": ");
    let names = arguments.trim_start_matches(['(', ' ']).split(',').map(str::trim).take_while(|it| !is_option(it));
    let tag = |written: &str| {
        let name = written
            .strip_prefix(['\'', '"', ':'])
            .filter(|name| !name.contains(['#', '+']))?
            .trim_end_matches(['\'', '"']);
        let is_logical = !name.starts_with('/') && !name.contains("//");
        let url = if is_logical { format!("/assets/{}.js", name.trim_end_matches(".js")) } else { name.to_owned() };
        Some(ScriptTag { content: ScriptContent::Url(url), is_module: false, offset: None, main: None })
    };
    names.map(tag).collect::<Option<Vec<_>>>().filter(|tags| !tags.is_empty())
}
