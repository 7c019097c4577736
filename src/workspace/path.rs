//! One spelling for each path, on every system.

use std::io;
use std::path::{Path, PathBuf};

/// Absolute and without links.
pub fn canonical(path: impl AsRef<Path>) -> io::Result<PathBuf> {
    let path = path.as_ref();
    match std::fs::canonicalize(path) {
        Ok(real) => Ok(real.to_str().and_then(without_verbatim_prefix).map_or(real, PathBuf::from)),
        // Some drives have no final name for a file, and Wine has none for a long path.
        Err(_) if cfg!(windows) && path.exists() => {
            let absolute = std::path::absolute(path)?;
            match (absolute.parent(), absolute.file_name()) {
                (Some(folder), Some(name)) => Ok(canonical(folder)?.join(name)),
                _ => Ok(absolute),
            }
        }
        Err(error) => Err(error),
    }
}

/// Windows puts `\\?\` before a canonical path. Were it kept on long paths and shares only, a file
/// would not lie under its own folder. The standard library puts it back for the calls that need it.
fn without_verbatim_prefix(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    match rest.strip_prefix(r"UNC\") {
        Some(share) => Some(format!(r"\\{share}")),
        None => (rest.get(1..2) == Some(":")).then(|| rest.to_owned()),
    }
}

/// A path of the configuration, which may be written as on Windows. In `"src\tests"`, TOML has read a tab.
pub fn with_slashes(written: &str) -> String {
    const ESCAPES: [(char, &str); 7] =
        [('\\', "/"), ('\x08', "/b"), ('\x1b', "/e"), ('\x0c', "/f"), ('\n', "/n"), ('\r', "/r"), ('\t', "/t")];
    ESCAPES.iter().fold(written.to_owned(), |path, (read, meant)| path.replace(*read, meant))
}

#[cfg(test)]
mod tests {
    use super::without_verbatim_prefix;

    #[test]
    fn drives_and_shares_lose_the_prefix_and_volumes_keep_it() {
        assert_eq!(without_verbatim_prefix(r"\\?\C:\app").unwrap(), r"C:\app");
        assert_eq!(without_verbatim_prefix(r"\\?\UNC\wsl$\Debian\app").unwrap(), r"\\wsl$\Debian\app");
        assert_eq!(without_verbatim_prefix(r"\\?\Volume{1}\app"), None);
        assert_eq!(without_verbatim_prefix("/app"), None);
    }
}
