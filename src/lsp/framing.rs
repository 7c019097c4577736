//! The base protocol: JSON bodies behind `Content-Length` headers.
//!
//! tower-lsp's own codec is not used, because its stream ends at the first malformed message.

use std::io::{self, BufRead, Read, Write};
use std::sync::LazyLock;

use regex::{Captures, Regex};
use serde_json::Value;

const LENGTH_HEADER: &str = "content-length:";

/// A length above this is a mistake, and waiting for that much would swallow every later message.
const MAX_LENGTH: u64 = 1 << 30;

/// The next message, or why it is none. `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Result<Value, String>> {
    let (mut length, mut has_headers) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_headers {
            break;
        }
        has_headers |= !line.is_empty();
        // The rest of a malformed message may stand before the header.
        if let Some((_, value)) = line.rsplit_once(LENGTH_HEADER) {
            length = value.trim().parse::<u64>().ok().filter(|&length| length <= MAX_LENGTH);
        }
    }
    let Some(length) = length else {
        return Some(Err("the message has no valid Content-Length header".into()));
    };
    let mut body = Vec::new();
    if (input.take(length).read_to_end(&mut body).ok()? as u64) < length {
        return None;
    }
    let body = String::from_utf8_lossy(&body);
    let parsed = serde_json::from_str(&body).or_else(|_| serde_json::from_str(&without_lone_surrogates(&body)));
    Some(parsed.map_err(|error| format!("the message is not JSON: {error}")))
}

/// An editor's buffer may hold half a surrogate pair. The replacement character is as wide.
fn without_lone_surrogates(json: &str) -> String {
    static ESCAPE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?i-u)\\\\|\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}|(\\ud[89a-f][0-9a-f]{2})")
            .expect("a valid pattern")
    });
    let replace = |escape: &Captures| if escape.get(1).is_some() { "\u{fffd}".into() } else { escape[0].to_owned() };
    ESCAPE.replace_all(json, replace).into_owned()
}

pub fn write(output: &mut impl Write, message: &Value) -> io::Result<()> {
    let body = serde_json::to_vec(message)?;
    output.write_all(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), &body].concat())?;
    output.flush()
}
