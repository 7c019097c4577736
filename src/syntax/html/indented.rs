//! A light reading of Haml and Slim pages: their apps, and the scripts that they name outright.

use std::sync::LazyLock;

use regex::Regex;

use super::page::Additions;
use super::{NgApp, Page, ScriptContent, ScriptTag};
use crate::workspace::Span;

/// `name="a"`, `"name" => "a"`, `name: a` or a bare `name`.
fn attribute_pattern(name: &str) -> Regex {
    let value = r#"(?:\s*(?:=>|!?=|:)\s*(?:"([^"]*)"|'([^']*)'|([^\s,)}]+)))?"#;
    Regex::new(&format!(r#"(?:^|[\s,({{\["':]){name}\b["']?{value}"#)).expect("a valid pattern")
}

static NG_APP: LazyLock<Regex> = LazyLock::new(|| attribute_pattern("(?:data-|x-)?ng[-:_]app"));
static SOURCE: LazyLock<Regex> = LazyLock::new(|| attribute_pattern("src"));
static MAIN: LazyLock<Regex> = LazyLock::new(|| attribute_pattern("data-main"));
static HREF: LazyLock<Regex> = LazyLock::new(|| attribute_pattern("href"));

fn quoted_value(pattern: &Regex, line: &str) -> Option<String> {
    let found = pattern.captures(line)?;
    Some(found.get(1).or(found.get(2))?.as_str().to_owned())
}

pub fn read(text: &str) -> Page {
    let additions = Additions { templates: true, ..Additions::default() };
    let mut page = Page { may_add_scripts: true, additions, ..Page::default() };
    let mut comment_indent = None;
    let mut next_line = 0;
    for line in text.split_inclusive(['\n', '\r']) {
        let offset = next_line;
        next_line += line.len();
        let code = line.trim_start();
        let indent = line.len() - code.len();
        if code.is_empty() || comment_indent.is_some_and(|comment| indent > comment) {
            continue;
        }
        comment_indent = (code.starts_with('/') || code.starts_with("-#")).then_some(indent);
        if comment_indent.is_some() || code.starts_with('|') {
            continue;
        }
        match code.trim_start_matches(['%', '<']).split(|letter: char| !letter.is_ascii_alphanumeric()).next() {
            Some("doctype" | "html" | "head" | "body") => page.is_document = true,
            Some("base") => page.base_href = quoted_value(&HREF, line),
            Some("script") => page.scripts.extend(quoted_value(&SOURCE, line).map(|url| ScriptTag {
                content: ScriptContent::Url(url),
                is_module: false,
                offset: None,
                main: quoted_value(&MAIN, line),
            })),
            _ => {}
        }
        if line.contains("app") {
            page.ng_apps.extend(ng_app(text, line, offset));
        }
    }
    page.additions.any_scripts = page.is_document || super::server::may_write_scripts(text);
    page
}

fn ng_app(text: &str, line: &str, offset: usize) -> Option<NgApp> {
    let found = NG_APP.captures(line)?;
    let end = found.get(0)?.end();
    if line[end..].starts_with('-') {
        return None;
    }
    let value = found.get(1).or(found.get(2)).or(found.get(3)).map_or(end..end, |value| value.range());
    let mut app = NgApp::new(text, Span::new(offset + value.start, offset + value.end), line.contains("ng-strict-di"));
    if found.get(3).is_some() {
        app.module = None;
    }
    Some(app)
}
