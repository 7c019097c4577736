//! Writing edits back so that every other byte stays as it was.

use std::io::{self, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::decode::{Decoded, decode};
use super::file::read_bytes;
use super::{File, Span, canonical};

/// New text for a span. A list of them is sorted and has no overlaps.
pub type Replacement<'a> = (Span, &'a str);

pub fn apply_replacements(text: &str, replacements: &[Replacement]) -> String {
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    for (span, new) in replacements {
        result.push_str(&text[copied..span.range().start]);
        result.push_str(new);
        copied = span.range().end;
    }
    result + &text[copied..]
}

impl File {
    /// The bytes on disk, and what they become with the replacements.
    pub fn bytes_before_and_after(&self, replacements: &[Replacement]) -> io::Result<(Vec<u8>, Vec<u8>)> {
        let before = read_bytes(&self.path)?;
        let decoded = decode(&before)?;
        if *decoded.text != *self.text {
            return Err(io::Error::other("it changed while it was being checked"));
        }
        let after = splice(&before, &decoded, replacements);
        let (written, _) = decoded.encoding.decode_without_bom_handling(&after[decoded.mark_length..]);
        if written != apply_replacements(&self.text, replacements) {
            let encoding = decoded.encoding.name();
            return Err(io::Error::other(format!("the new text cannot be written in its encoding, {encoding}")));
        }
        Ok((before, after))
    }
}

/// Encodes only the new text: decoding loses bytes that are invalid or that share a character.
fn splice(bytes: &[u8], decoded: &Decoded, replacements: &[Replacement]) -> Vec<u8> {
    let mut decoder = decoded.encoding.new_decoder_without_bom_handling();
    let (mut read, mut produced) = (decoded.mark_length, 0);
    let mut byte_offset = |text_offset: usize| {
        while produced < text_offset && read < bytes.len() {
            produced += decoder.decode_to_utf8(&bytes[read..=read], &mut [0; 32], false).2;
            read += 1;
        }
        // A truncated sequence is given up only when the byte after it has been read.
        read - usize::from(produced > text_offset)
    };
    let mut result = Vec::with_capacity(bytes.len());
    let mut copied = 0;
    for (span, new) in replacements {
        result.extend_from_slice(&bytes[copied..byte_offset(span.range().start).max(copied)]);
        result.extend(encode(new, decoded.encoding));
        copied = byte_offset(span.range().end);
    }
    result.extend_from_slice(&bytes[copied..]);
    result
}

fn encode(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    if encoding == UTF_16LE {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    } else if encoding == UTF_16BE {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    } else {
        encoding.encode(text).0.into_owned()
    }
}

/// Replaces or creates a file in one step. A link stays a link, and the mode and owner stay.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = canonical(path).or_else(|_| std::path::absolute(path))?;
    let existing = std::fs::metadata(&target).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
        return Err(io::Error::other("it is read-only"));
    }
    let folder = target.parent().unwrap_or(&target);
    // `tempfile_in` would give a new file a mode that only its owner can read.
    let mut temporary = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    if let Some(metadata) = existing {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Matters when a container runs as root; other users may not give files away.
            let _ = fchown(temporary.as_file(), Some(metadata.uid()), Some(metadata.gid()));
        }
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    temporary.write_all(bytes)?;
    temporary.as_file().sync_data()?;
    // Unlike `persist`, this takes long paths on Windows.
    let mut temporary = temporary.into_temp_path();
    std::fs::rename(&temporary, &target)?;
    temporary.disable_cleanup(true);
    Ok(())
}
