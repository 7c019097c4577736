//! Finding the workspace that a path belongs to.
//!
//! Too narrow a root hides registrations, while too wide a one only costs time. So the answer is the whole project,
//! unless the folders above are plainly no part of it.

use std::path::{Path, PathBuf};

use super::filter::Folder;
use super::{CONFIG_FILE, Config, read_text};

const REPOSITORIES: &[&str] = &[".git", ".hg", ".svn", ".jj"];
const MANIFESTS: &[&str] = &[
    "package.json",
    "bower.json",
    "composer.json",
    "pom.xml",
    "build.gradle",
    "Gemfile",
    "setup.py",
    "pyproject.toml",
    "manage.py",
    "go.mod",
];
const MONOREPOS: &[&str] = &["pnpm-workspace.yaml", "lerna.json", "nx.json", "rush.json"];
const PAGES: &[&str] = &["index.html", "index.htm", "index.php"];

/// Both paths are absolute and have no `..`.
pub fn find_root(path: &Path, working_folder: &Path) -> PathBuf {
    let is_folder = path.is_dir();
    let start = if is_folder { path } else { path.parent().unwrap_or(path) };
    // An ignored folder that is asked for is a workspace of its own. An ignored file in a hook's list is not.
    let is_in_project = !is_folder && path.starts_with(working_folder) && !is_common_ground(working_folder);
    let candidates = enclosing(start, if is_in_project { working_folder } else { start });

    let nearest_with = |names| candidates.iter().copied().find(|folder| has_any(folder, names));
    if let Some(configured) = nearest_with(&[CONFIG_FILE]) {
        return configured.to_owned();
    }
    let package = nearest_with(MANIFESTS).map(|nearest| {
        // Whoever stands in an outer package and names a path in an inner one means the outer.
        let encloses_user = |folder: &Path| working_folder.starts_with(folder) && !working_folder.starts_with(nearest);
        let spans_it = |folder: &&Path| is_monorepo(folder) || has_any(folder, MANIFESTS) && encloses_user(folder);
        candidates.iter().copied().filter(|folder| nearest.starts_with(folder)).rfind(spans_it).unwrap_or(nearest)
    });
    let site = candidates.iter().copied().rfind(|folder| has_any(folder, PAGES));
    let root = match (nearest_with(REPOSITORIES), package.or(site)) {
        (Some(repository), Some(project)) if !tracks(repository, project) => Some(project),
        (Some(repository), _) => Some(repository),
        (None, _) => package
            .or_else(|| candidates.iter().copied().rfind(|&folder| folder == working_folder || Some(folder) == site)),
    };
    root.unwrap_or(start).to_owned()
}

/// `start` and the folders above it, innermost first, as far as a walk from them would get to `inner`.
fn enclosing<'a>(start: &'a Path, inner: &Path) -> Vec<&'a Path> {
    let mut folders = Vec::new();
    for folder in start.ancestors() {
        let is_hidden_from = |folder: &Path| {
            let config = Config::load(folder, |_| Ok(())).unwrap_or_default();
            inner.starts_with(folder) && Folder::reach(folder, &config, inner).is_none()
        };
        if folder != start && is_common_ground(folder) && !has_any(folder, &[CONFIG_FILE]) {
            break;
        }
        if folder == start || !is_hidden_from(folder) {
            folders.push(folder);
        }
        if has_any(folder, REPOSITORIES) {
            break;
        }
    }
    folders
}

/// Folders that hold many unrelated things, even when they have a stray manifest or a repository of dotfiles.
pub fn is_common_ground(folder: &Path) -> bool {
    // `home_dir` may ask glibc for the user's entry, which can crash a static binary.
    let home = std::env::var_os(if cfg!(windows) { "USERPROFILE" } else { "HOME" });
    let places = [home.map(PathBuf::from), Some(std::env::temp_dir())];
    folder.parent().is_none()
        || places.into_iter().flatten().any(|place| super::canonical(place).is_ok_and(|place| place == folder))
}

fn has_any(folder: &Path, names: &[&str]) -> bool {
    names.iter().any(|name| folder.join(name).exists())
}

fn is_monorepo(folder: &Path) -> bool {
    let manifest = read_text(&folder.join("package.json")).ok();
    let manifest = manifest.and_then(|text| serde_json::from_str::<serde_json::Value>(&text).ok());
    has_any(folder, MONOREPOS) || manifest.is_some_and(|manifest| manifest.get("workspaces").is_some())
}

/// False only when git's index shows that it has no file in `folder`. Versions 2 and 3 hold each path in full.
fn tracks(repository: &Path, folder: &Path) -> bool {
    let parts = folder.strip_prefix(repository).unwrap_or(folder).iter();
    let prefix: String = parts.map(|part| format!("{}/", part.to_string_lossy())).collect();
    match super::file::read_bytes(&repository.join(".git/index")) {
        Ok(index) if matches!(index.get(..8), Some(b"DIRC\0\0\0\x02" | b"DIRC\0\0\0\x03")) => {
            memchr::memmem::find(&index, prefix.as_bytes()).is_some()
        }
        _ => true,
    }
}
