//! Paths as the user gives and reads them.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::Failure;
use crate::workspace::{canonical, shared_parts};

/// Without links, as the paths of files are.
pub fn working_folder() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| canonical(".").unwrap_or_default())
}

pub fn resolve(argument: &Path) -> Result<PathBuf, Failure> {
    canonical(argument).map_err(|error| match error.kind() {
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

/// Where a CI service has put the code. It wants paths from the top of the repository.
pub struct Checkout {
    /// The job's folder, if the service names one.
    job_folder: Option<PathBuf>,
}

impl Checkout {
    pub fn named_by(variable: &str) -> Self {
        Self { job_folder: std::env::var_os(variable).and_then(|folder| canonical(folder).ok()) }
    }

    /// The repository may lie in a subfolder of the job's. One inside it is a submodule.
    pub fn relative(&self, path: &Path) -> String {
        let Some(job_folder) = &self.job_folder else { return shown(path) };
        let folders = path.ancestors().skip(1).take_while(|folder| folder.starts_with(job_folder));
        let outermost = folders.filter(|folder| folder.join(".git").exists()).last();
        relative(path, outermost.unwrap_or(job_folder))
    }
}
