//! Markdown in which text from the user's code stays text, and the same as plain text.

use std::sync::LazyLock;

use regex::Regex;

/// Code within a line.
pub fn inline(text: impl ToString) -> String {
    let text = on_one_line(&text.to_string());
    let ticks = "`".repeat(longest_run_of_ticks(&text) + 1);
    let padding = if ticks.len() > 1 || text.is_empty() { " " } else { "" };
    format!("{ticks}{padding}{text}{padding}{ticks}")
}

/// A line of code as a paragraph.
pub fn block(text: &str) -> String {
    let fence = "`".repeat(longest_run_of_ticks(text).max(2) + 1);
    format!("{fence}\n{}\n{fence}", on_one_line(text))
}

/// A message in the words of the command line, which marks names with backticks and has no other markup.
pub fn message(text: &str) -> String {
    static MARKUP: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"[\\*_<\[&~]").expect("a valid pattern"));
    let prose = |part| MARKUP.replace_all(&on_one_line(part), r"\$0").into_owned();
    text.split('`').enumerate().map(|(index, part)| if index % 2 == 1 { inline(part) } else { prose(part) }).collect()
}

fn on_one_line(text: &str) -> String {
    text.replace('\n', r"\n").replace('\r', r"\r")
}

fn longest_run_of_ticks(text: &str) -> usize {
    text.split(|character| character != '`').map(str::len).max().unwrap_or(0)
}

/// For a client that shows no Markdown.
pub fn to_plain_text(markdown: &str) -> String {
    let (mut lines, mut open_fence) = (Vec::new(), None);
    for line in markdown.lines() {
        let (ticks, rest) = split_ticks(line);
        match open_fence {
            None if ticks.len() >= 3 && !rest.contains('`') => open_fence = Some(ticks),
            None => lines.push(without_marks(line)),
            Some(fence) if line == fence => open_fence = None,
            Some(_) => lines.push(line.to_owned()),
        }
    }
    lines.join("\n")
}

fn split_ticks(text: &str) -> (&str, &str) {
    text.split_at(text.len() - text.trim_start_matches('`').len())
}

fn without_marks(mut line: &str) -> String {
    static MARK: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\[([^\]]+)\]\((https?://[^)\s]+)\)|\\([[:punct:]])").expect("a valid pattern"));
    let unmarked = |found: &regex::Captures| match found.get(3) {
        Some(escaped) => escaped.as_str().to_owned(),
        None => format!("{}: {}", &found[1], &found[2]),
    };
    let mut plain = String::new();
    while let Some(start) = line.find('`') {
        let (ticks, rest) = split_ticks(&line[start..]);
        let Some((code, after)) = rest.split_once(ticks) else { break };
        plain += &MARK.replace_all(&line[..start], unmarked);
        plain += code.strip_prefix(' ').and_then(|code| code.strip_suffix(' ')).unwrap_or(code);
        line = after;
    }
    plain + &MARK.replace_all(line, unmarked)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_leave_its_marks() {
        assert_eq!(inline("a`b\n# c"), r"`` a`b\n# c ``");
        assert_eq!(block("```\n[a](http://b)"), "````\n```\\n[a](http://b)\n````");
        assert_eq!(message("`a`[b](c)` is <unread>"), r"`a`\[b](c)` is <unread>`");
        for text in ["a", "`", "``` a ``", "[a](http://b) \\*"] {
            assert_eq!([to_plain_text(&inline(text)), to_plain_text(&block(text))], [text; 2]);
        }
    }
}
