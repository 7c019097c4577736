//! Finds the code of server-side template engines, whose quotes and brackets would mislead an HTML tokenizer.

use std::borrow::Cow;

use memchr::memmem;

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
    const OPENERS: [&str; 11] =
        ["<%--", "<%#", "<?xml", "<#--", "{#", "{{!", "{{--", "{{/*", "@*", "<%@ taglib", "<%@taglib"];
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
