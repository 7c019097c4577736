//! Finds where a piece of JavaScript in a Pug file ends.

/// After the string whose quote is at `start`. One that is never closed is only a quote.
pub fn after_string(text: &str, start: usize) -> usize {
    let bytes = text.as_bytes();
    let mut at = start + 1;
    while let Some(length) = bytes.get(at..).and_then(|rest| memchr::memchr2(bytes[start], b'\\', rest)) {
        if bytes[at + length] != b'\\' {
            return at + length + 1;
        }
        at += length + 2;
    }
    start + 1
}

/// After the bracket that closes the one at `start`.
pub fn after_bracket(text: &str, start: usize) -> usize {
    text.len().min(end_of(text, start + 1, |_| false) + 1)
}

/// The first place outside strings and brackets where `stops` says so, or where an outer bracket closes.
pub fn end_of(text: &str, start: usize, mut stops: impl FnMut(&str) -> bool) -> usize {
    let (mut at, mut depth) = (start, 0_usize);
    while let Some(letter) = text[at..].chars().next() {
        if depth == 0 && (matches!(letter, ')' | ']' | '}') || stops(&text[at..])) {
            break;
        }
        match letter {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            _ => {}
        }
        at = match letter {
            '\'' | '"' | '`' => after_string(text, at),
            // It can only be within a regular expression.
            '\\' => text.ceil_char_boundary(at + 2),
            _ => at + letter.len_utf8(),
        };
    }
    at
}

/// The end of an attribute's value: a comma, or a space after which no expression could go on.
pub fn end_of_value(text: &str, start: usize) -> usize {
    const OPERATORS: &str = "+-*/%<>=!&|^~?:.";
    let mut open_conditions = 0_usize;
    end_of(text, start, |rest| {
        let before = &text[start..text.len() - rest.len()];
        match rest.as_bytes() {
            [b',', ..] => return true,
            [b'?', b'.' | b'?', ..] => {}
            [b'?', ..] if !before.ends_with('?') => open_conditions += 1,
            [b':', ..] => open_conditions = open_conditions.saturating_sub(1),
            _ => {}
        }
        let is_first_space = rest.starts_with(char::is_whitespace) && !before.ends_with(char::is_whitespace);
        let is_whole = || {
            let ends_in_operator = before.ends_with(|last| OPERATORS.contains(last));
            open_conditions == 0 && !ends_in_operator && !before.ends_with("typeof") && !before.ends_with("new")
        };
        let goes_on = |next| next != ':' && OPERATORS.contains(next);
        is_first_space && is_whole() && !rest.trim_start().starts_with(goes_on)
    })
}
