//! The documentation comment above a definition.

/// How many lines of a chained call or of annotations may stand between a comment and its subject.
const MAX_LINES_BETWEEN: usize = 4;

/// The `/** … */` above the line at `offset`, as Markdown.
pub fn above(text: &str, offset: u32) -> Option<String> {
    let (mut before, mut line) = split_last_line(&text[..offset as usize]);
    if let Some(comment) = ending(line.trim_end()) {
        return to_markdown(comment);
    }
    for _ in 0..=MAX_LINES_BETWEEN {
        before = before.trim_end();
        if let Some(markdown) = ending(before).and_then(to_markdown) {
            return Some(markdown);
        }
        let is_chained = line.trim_start().starts_with('.');
        (before, line) = split_last_line(before);
        let starts_chain = line.trim() == "angular" || line.contains(".module(") && line.matches('(').count() == 1;
        let is_annotation =
            line.contains(".$inject") || line.contains("@ngInject") && line.trim_start().starts_with('/');
        if !(is_chained && starts_chain || is_annotation) {
            break;
        }
    }
    None
}

fn split_last_line(text: &str) -> (&str, &str) {
    text.split_at(text.rfind(['\n', '\r']).map_or(0, |end| end + 1))
}

fn ending(text: &str) -> Option<&str> {
    let open = text.strip_suffix("*/")?;
    open[open.rfind("/*")?..].strip_prefix("/**")
}

/// Tags that only file the definition, or repeat what the hover says, are left out.
fn to_markdown(comment: &str) -> Option<String> {
    let mut markdown = String::new();
    for line in comment.split(['\n', '\r']).filter(|line| !line.is_empty()) {
        let line = line.trim().trim_start_matches('*');
        let line = line.strip_prefix(' ').unwrap_or(line);
        let Some(tagged) = line.strip_prefix('@') else {
            markdown += &format!("{line}\n");
            continue;
        };
        match tagged.split_once(' ').unwrap_or((tagged, "")) {
            ("ngdoc" | "ngInject" | "name" | "module" | "memberof" | "memberOf" | "namespace" | "requires", _) => {}
            ("description" | "desc", rest) => markdown += &format!("{rest}\n"),
            (tag, rest) => markdown += &format!("\n`@{tag}` {rest}\n"),
        }
    }
    Some(markdown.trim().to_owned()).filter(|markdown| !markdown.is_empty())
}
