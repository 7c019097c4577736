//! One file's text.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::decode::{BINARY, HEAD, decode};
use super::{Language, LineIndex};

/// Several times the largest bundles that apps commit, and small enough for any machine to hold.
const MAX_MEGABYTES: u64 = 32;

/// A file's decoded text, without its byte-order mark and with its own line ends.
pub struct File {
    pub path: PathBuf,
    pub language: Language,
    pub text: Arc<str>,
    /// Why the file could not be read; `text` is then empty.
    pub problem: Option<String>,
    lines: OnceLock<LineIndex>,
}

impl File {
    pub fn read(path: PathBuf, language: Language) -> Self {
        let text = read_text(&path);
        Self::from_reading(path, language, text)
    }

    pub fn from_reading(path: PathBuf, language: Language, text: io::Result<Arc<str>>) -> Self {
        match text {
            Ok(text) => Self::from_buffer(path, language, text),
            Err(error) => Self { problem: Some(describe(&error)), ..Self::from_buffer(path, language, "".into()) },
        }
    }

    pub fn from_buffer(path: PathBuf, language: Language, text: Arc<str>) -> Self {
        Self { path, language, text, problem: None, lines: OnceLock::new() }
    }

    pub fn is_binary(&self) -> bool {
        self.problem.as_deref() == Some(BINARY)
    }

    /// Made on first use.
    pub fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(self.text.clone()))
    }
}

/// Reads a text file in whatever encoding it has.
pub fn read_text(path: &Path) -> io::Result<Arc<str>> {
    decode_text(&read_bytes(path)?)
}

pub fn decode_text(bytes: &[u8]) -> io::Result<Arc<str>> {
    Ok(decode(bytes)?.text.into())
}

pub(super) fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a named pipe would block, so look first.
    let metadata = std::fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let limit = MAX_MEGABYTES << 20;
    if metadata.len() > limit {
        let mut head = [0; HEAD];
        std::fs::File::open(path)?.read_exact(&mut head)?;
        // A head of zeros is a sparse file, which says nothing of the rest.
        if head != [0; HEAD] {
            decode(&head)?;
        }
        return Err(io::Error::other(format!("it is larger than the limit of {MAX_MEGABYTES} MB")));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    std::fs::File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The cause in words that are the same on every system.
pub(super) fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "it does not exist".into(),
        io::ErrorKind::PermissionDenied => "permission denied".into(),
        _ => error.to_string(),
    }
}
