//! From bytes to text, in whichever encoding a file was saved.

use std::borrow::Cow;
use std::io;
use std::sync::LazyLock;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use regex::bytes::Regex;

/// How much of a file's start is searched for signs of its kind.
pub const HEAD: usize = 8 * 1024;
/// How much text, from the first byte outside ASCII, a legacy encoding is guessed from.
const GUESS_SAMPLE: usize = 256 * 1024;

pub const BINARY: &str = "it is a binary file";

pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    pub encoding: &'static Encoding,
    pub mark_length: usize,
}

pub fn decode(bytes: &[u8]) -> io::Result<Decoded<'_>> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(io::Error::other("it is UTF-32, which browsers do not read; save it as UTF-8"));
    }
    let (encoding, mut mark_length) = match Encoding::for_bom(bytes) {
        Some(marked) => marked,
        None => (detect(bytes).ok_or_else(|| io::Error::other(BINARY))?, 0),
    };
    // Tools that add a mark do not always look for one first.
    while mark_length > 0 && Encoding::for_bom(&bytes[mark_length..]).is_some_and(|(again, _)| again == encoding) {
        mark_length += if encoding == UTF_8 { 3 } else { 2 };
    }
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
    Ok(Decoded { text, encoding, mark_length })
}

/// `None` for a binary file.
fn detect(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(HEAD)];
    let has_zero = memchr::memchr(0, head).is_some();
    if has_zero && let Some(encoding) = unmarked_utf16(head) {
        return Some(encoding);
    }
    let is_utf8 = Encoding::utf8_valid_up_to(bytes) == bytes.len();
    if (has_zero || !is_utf8) && is_binary(head) {
        return None;
    }
    // A declaration often outlives the conversion of its file to UTF-8, so the bytes come first.
    if is_utf8 || is_mostly_utf8(bytes) {
        return Some(UTF_8);
    }
    Some(declared(head).unwrap_or_else(|| guess(bytes)))
}

/// Source code is mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let units = head.as_chunks::<2>().0;
    let is_mostly_ascii = |low: usize| {
        let ascii = units.iter().filter(|unit| unit[1 - low] == 0 && unit[low].is_ascii() && !is_control(unit[low]));
        ascii.count() * 3 > units.len()
    };
    if units.contains(&[0, 0]) {
        return None;
    }
    [(0, UTF_16LE), (1, UTF_16BE)].into_iter().find(|&(low, _)| is_mostly_ascii(low)).map(|(_, encoding)| encoding)
}

fn is_control(byte: u8) -> bool {
    byte < b' ' && !matches!(byte, b'\t'..=b'\r' | 0x1B)
}

/// A stray control character in a string does not make a file binary.
fn is_binary(head: &[u8]) -> bool {
    let controls = head.iter().filter(|&&byte| is_control(byte)).count();
    controls > 2 && controls * 32 > head.len()
}

/// UTF-8 into which a few bytes of another encoding were pasted.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    valid > invalid * 3
}

/// From a `meta` tag, a JSP directive, an XML declaration or an editor's mode line.
fn declared(head: &[u8]) -> Option<&'static Encoding> {
    static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"(?i-u)(?:<meta\b|<%@|<\?xml|-\*-)[^<>]*?(?:charset|coding)\s*[=:]\s*["']?([\w-]+)"#)
            .expect("the pattern is valid")
    });
    let encoding = Encoding::for_label(&DECLARATION.captures(head)?[1])?;
    // The bytes are known not to be Unicode, whatever the file claims.
    (encoding != UTF_8 && encoding.is_ascii_compatible()).then_some(encoding)
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let end = bytes.len().min(Encoding::ascii_valid_up_to(bytes) + GUESS_SAMPLE);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..end], end == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}
