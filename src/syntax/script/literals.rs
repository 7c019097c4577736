//! The values of string literals.

use std::borrow::Cow;

use super::Node;
use crate::intern::intern;

/// Fills the place of a value that a server-side template inserts. It is a valid identifier.
const SERVER_VALUE: &str = "$$$$";

/// Longer strings are not names or URLs. Keeping them out of the summary keeps edits to them cheap.
const MAX_NAME_LENGTH: usize = 200;

/// The node for a literal's text, given without its quotes.
pub fn string(raw: &str) -> Node {
    let is_binding =
        raw.starts_with('<') && raw.bytes().skip(1).all(|b| b.is_ascii_alphanumeric() || b"?*$_ ".contains(&b));
    let is_markup = !is_binding && raw.bytes().any(|b| b == b'<' || b == b'\n');
    if raw.len() > MAX_NAME_LENGTH || is_markup || raw.contains(SERVER_VALUE) {
        return Node::Text;
    }
    Node::Str(intern(&unescape(raw)))
}

pub fn unquote(literal: &str) -> &str {
    literal.get(1..literal.len().saturating_sub(1)).unwrap_or_default()
}

fn unescape(raw: &str) -> Cow<'_, str> {
    if !raw.contains('\\') {
        return raw.into();
    }
    let (mut text, mut rest) = (String::new(), raw);
    while let Some((before, after)) = rest.split_once('\\') {
        text.push_str(before);
        let mut chars = after.chars();
        let escape = chars.next();
        rest = chars.as_str();
        let (digits, after_digits) = match escape {
            Some('u') if rest.starts_with('{') => rest[1..].split_once('}').unwrap_or_default(),
            Some('u') => rest.split_at_checked(4).unwrap_or_default(),
            Some('x') => rest.split_at_checked(2).unwrap_or_default(),
            other => {
                text.extend(other.map(|c| match c {
                    'n' => '\n',
                    't' => '\t',
                    'r' => '\r',
                    _ => c,
                }));
                continue;
            }
        };
        let code = u32::from_str_radix(digits, 16).ok().and_then(char::from_u32);
        text.push(code.unwrap_or(char::REPLACEMENT_CHARACTER));
        rest = after_digits;
    }
    (text + rest).into()
}
