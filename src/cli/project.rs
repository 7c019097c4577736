//! An analysed workspace, and the part of it that the user asked about.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::args::Scope;
use super::{Failure, paths};
use crate::analysis::Analysis;
use crate::rules;
use crate::sources::{FileId, Sources};
use crate::wording::nearest;
use crate::workspace::{Config, Language, find_root, would_list};

pub struct Project {
    pub analysis: Analysis,
    /// Files and folders, as the workspace lists them.
    chosen: FxHashSet<PathBuf>,
}

impl Project {
    /// One for each workspace that the arguments lie in.
    pub fn open_all(arguments: &[PathBuf]) -> Result<Vec<Self>, Failure> {
        let mut roots = FxHashMap::default();
        let mut by_root = BTreeMap::<PathBuf, FxHashSet<PathBuf>>::new();
        for argument in arguments {
            let real = paths::resolve(argument)?;
            let path = through_link(argument, &real).unwrap_or_else(|| real.clone());
            // Files of one folder share a root, and a hook may pass thousands.
            let key = if path.is_dir() { (path.clone(), true) } else { (path.with_file_name(""), false) };
            let root = roots.entry(key).or_insert_with(|| find_root(&path, paths::working_folder()));
            by_root.entry(root.clone()).or_default().extend([path, real]);
        }
        let open = |(root, chosen): (PathBuf, _)| {
            let config = Config::load(&root, rules::is_rule).map_err(Failure::Config)?;
            std::fs::read_dir(&root).map_err(|error| format!("cannot read {}: {error}", paths::shown(&root)))?;
            let sources = Sources::discover(root, Arc::new(config));

            Ok(Self { analysis: Analysis::new(sources), chosen })
        };
        by_root.into_iter().map(open).collect()
    }

    pub fn open(scope: &Scope) -> Result<Self, Failure> {
        let project = Self::open_all(std::slice::from_ref(&scope.path))?.remove(0);
        if !project.has_angularjs() {
            return Err(project.no_code_message().into());
        }
        let apps = || project.analysis.model.apps.iter().map(|app| app.name.as_str()).filter(|name| !name.is_empty());
        match &scope.app {
            Some(wanted) if !apps().any(|name| name == wanted) => {
                let all = || apps().collect::<std::collections::BTreeSet<_>>().into_iter().collect::<Vec<_>>();
                let hint = match nearest(wanted, apps()) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!("the apps are: {}", all().join(", ")),
                };
                Err(format!("no app has the root module `{wanted}`; {hint}").into())
            }
            _ => Ok(project),
        }
    }

    pub fn root(&self) -> &Path {
        &self.analysis.sources.root
    }

    pub fn covers(&self, path: &Path) -> bool {
        self.chosen.contains(self.root()) || path.ancestors().any(|above| self.chosen.contains(above))
    }

    pub fn covers_file(&self, file: FileId) -> bool {
        self.covers(&self.analysis.sources.get(file).file.path)
    }

    /// What was asked for by name, but is no part of the workspace.
    pub fn left_out(&self) -> impl Iterator<Item = &PathBuf> {
        let sources = &self.analysis.sources;
        self.chosen.iter().filter(|path| {
            let is_source = Language::of(path).is_some() && !path.is_dir();
            is_source && path.starts_with(&sources.root) && !would_list(&sources.root, &sources.config, path)
        })
    }

    pub fn has_angularjs(&self) -> bool {
        self.analysis.has_angularjs()
    }

    pub fn no_code_message(&self) -> String {
        format!("no AngularJS code found in {}", self.root().display())
    }
}

/// The argument as the working directory's workspace sees it, where a link in it leads outside.
fn through_link(argument: &Path, real: &Path) -> Option<PathBuf> {
    let here = paths::working_folder();
    let spelled: PathBuf = here.join(argument).components().collect();
    let is_plain = spelled.starts_with(here) && !spelled.iter().any(|part| part == "..");
    (is_plain && !real.starts_with(here) && !real.starts_with(find_root(here, here))).then_some(spelled)
}
