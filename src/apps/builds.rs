//! What the workspace's builds make, as plain data.

use std::path::{Path, PathBuf};

use regex::Regex;
use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrMap};

use crate::model::Name;
use crate::sources::FileId;
use crate::workspace::shared_parts;

#[derive(Default)]
pub struct Builds {
    /// Some file sets up a build, even if nothing could be learnt from it.
    pub has_settings: bool,
    pub bundles: Vec<Bundle>,
    pub pages: Vec<BuiltPage>,
    pub lookups: Vec<Lookup>,
    pub generated_modules: Vec<GeneratedModule>,
    pub spec_lists: Vec<SpecList>,
    /// The folder of each build, and the scripts in which it may change the names of parameters.
    pub renames: Vec<(PathBuf, ScriptList)>,
}

/// A script that a build writes. Settings for several modes give one each.
pub struct Bundle {
    /// The folder that the build runs in.
    pub home: PathBuf,
    /// Where it is written. `*` stands for a hash or another unknown part.
    pub outputs: Vec<PathBuf>,
    pub scripts: ScriptList,
    /// It starts from entries and follows their imports, and does not merely join files.
    pub is_bundled: bool,
}

/// A page to which a build adds script tags.
pub struct BuiltPage {
    pub template: FileId,
    pub scripts: ScriptList,
    /// The text that a bundler gives the template's variables. `None` where a tool only fills in markers.
    pub variables: Option<UstrMap<Ustr>>,
}

/// A module of constants that a build writes from data.
pub struct GeneratedModule {
    pub name: Ustr,
    pub requires: Vec<Ustr>,
    /// Each at its key, if that is in a JSON file.
    pub constants: Vec<Name>,
}

/// The files that one set of Karma's options loads.
pub struct SpecList {
    pub home: PathBuf,
    /// `None` if it may load any.
    pub listed: Option<FxHashSet<FileId>>,
    pub excluded: FxHashSet<FileId>,
}

/// How one set of a bundler's options finds imports.
#[derive(Default, PartialEq)]
pub struct Lookup {
    pub home: PathBuf,
    /// The options are seen to make a bundle. Others may be a part of such options, or be for a tool that makes none.
    pub makes_bundle: bool,
    /// A name that ends in `$` fits only the whole import.
    pub aliases: Vec<(String, PathBuf)>,
    /// Folders in which bare imports are looked for.
    pub roots: Vec<PathBuf>,
    pub extensions: Vec<String>,
    /// The names of the file that stands for a folder, without their extension.
    pub main_files: Vec<String>,
    pub replacements: Vec<Replacement>,
}

/// webpack's `NormalModuleReplacementPlugin`.
pub struct Replacement {
    pub pattern: Regex,
    /// `None` where a function decides.
    pub path: Option<String>,
}

impl PartialEq for Replacement {
    fn eq(&self, other: &Self) -> bool {
        (self.pattern.as_str(), &self.path) == (other.pattern.as_str(), &other.path)
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct ScriptList {
    pub parts: Vec<Part>,
    /// The order is unknown, or some parts may be left out.
    pub is_loose: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Part {
    /// It need not be on disk.
    Script(PathBuf),
    /// A bundler's entry.
    Module(FileId),
    /// An entry that names a package, with the file that names it.
    Import(FileId, Ustr),
    /// Libraries or templates: modules may be defined, but nothing is added to the app's.
    Libraries,
    /// A script that the build writes from data.
    Generated,
    /// Any of the workspace's scripts.
    Unknown,
}

impl ScriptList {
    pub fn of(part: Part) -> Self {
        Self { parts: vec![part], is_loose: false }
    }

    pub fn append(&mut self, other: &Self) {
        self.parts.extend(other.parts.iter().cloned());
        self.is_loose |= other.is_loose;
    }

    pub fn files(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|part| matches!(part, Part::Script(_) | Part::Module(_)))
    }

    /// What any of the variants loads.
    pub fn union<'a>(variants: impl IntoIterator<Item = &'a Self>) -> Option<Self> {
        let mut variants = variants.into_iter();
        let first = variants.next()?;
        Some(variants.fold(first.clone(), |mut all, other| {
            all.append(other);
            all.is_loose |= !first.files().eq(other.files());
            all
        }))
    }
}

impl Builds {
    /// What the builds write to this very path.
    pub fn written_to(&self, path: &Path) -> Option<ScriptList> {
        let bundles = self.bundles.iter().filter(|bundle| bundle.outputs.iter().any(|output| output == path));
        ScriptList::union(bundles.map(|bundle| &bundle.scripts))
    }

    /// What a page in `folder` gets for a URL. Servers map folders freely, so the outputs that end most like it count.
    pub fn served_as(&self, folder: &Path, url: &str) -> Option<ScriptList> {
        let name = url.rsplit('/').next()?;
        let likeness = |output: &PathBuf| {
            let is_named = fast_glob::glob_match(output.file_name()?.as_encoded_bytes(), name);
            let folders = output.iter().rev().zip(url.rsplit('/')).skip(1).take_while(|(one, other)| one == other);
            is_named.then(|| (folders.count(), output.parent() == Some(folder)))
        };
        let rank = |bundle: &Bundle| {
            let (folders, is_beside) = bundle.outputs.iter().filter_map(likeness).max()?;
            Some((folder.starts_with(&bundle.home), folders, shared_parts(&bundle.home, folder), is_beside))
        };
        let best = self.bundles.iter().filter_map(rank).max()?;
        ScriptList::union(self.bundles.iter().filter(|bundle| rank(bundle) == Some(best)).map(|bundle| &bundle.scripts))
    }

    /// Whether a build is seen to fill the script at this URL or import path with nothing but templates and libraries.
    pub fn writes_only_libraries(&self, folder: &Path, url: &str) -> bool {
        let list = self.served_as(folder, &format!("{}.js", url.trim_end_matches(".js")));
        list.is_some_and(|list| !list.parts.is_empty() && list.parts.iter().all(|part| *part == Part::Libraries))
    }

    /// Whether Karma runs the specs around this one, and never this one.
    pub fn leaves_out_spec(&self, file: FileId, path: &Path) -> bool {
        let may_load = |list: &SpecList| match &list.listed {
            _ if list.excluded.contains(&file) => false,
            Some(listed) => listed.contains(&file),
            None => path.starts_with(&list.home),
        };
        self.spec_lists.iter().any(|list| path.starts_with(&list.home)) && !self.spec_lists.iter().any(may_load)
    }

    /// Whether a build is seen to take in this file's folder, and none to change its names.
    pub fn keeps_names(&self, file: &Path) -> bool {
        let may_be_it = |part: &Part| *part == Part::Unknown || matches!(part, Part::Script(path) if path == file);
        let mut above = self.renames.iter().filter(|(home, _)| file.starts_with(home)).peekable();
        above.peek().is_some() && !above.any(|(_, renamed)| renamed.parts.iter().any(may_be_it))
    }
}
