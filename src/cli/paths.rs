//! Paths as the user gives and reads them.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::Failure;
use crate::workspace::shared_parts;

/// Without links, as the paths of files are.
pub fn working_folder() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| dunce::canonicalize(".").unwrap_or_default())
}

pub fn resolve(argument: &Path) -> Result<PathBuf, Failure> {
    dunce::canonicalize(argument).map_err(|error| match error.kind() {
        std::io::ErrorKind::NotFound => format!("no such file or folder: {}", argument.display()).into(),
        _ => format!("cannot read {}: {error}", argument.display()).into(),
    })
}

/// From the working directory, with `/`.
pub fn shown(path: &Path) -> String {
    relative(path, working_folder())
}

/// From `base`, with `/`. A path on another drive stays absolute.
pub fn relative(path: &Path, base: &Path) -> String {
    let shared = shared_parts(path, base);
    if shared == 0 {
        return path.to_string_lossy().replace('\\', "/");
    }
    let up = base.iter().skip(shared).map(|_| "..".into());
    let parts: Vec<_> = up.chain(path.iter().skip(shared).map(|part| part.to_string_lossy())).collect();
    if parts.is_empty() { ".".into() } else { parts.join("/") }
}

/// The folder that a CI service resolves paths against: its checkout, named by this variable.
pub fn checkout(variable: &str) -> PathBuf {
    let named = std::env::var_os(variable).and_then(|folder| dunce::canonicalize(folder).ok());
    named.unwrap_or_else(|| working_folder().to_owned())
}
