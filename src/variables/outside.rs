//! The globals that libraries, builds and servers define, or may define.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrSet};

use super::names::Names;
use crate::guesses::{is_named_as_bundle, looks_like_library};
use crate::injector::App;
use crate::libraries::{is_plain_package, packages};
use crate::model::Name;
use crate::sources::{Derived, FileId, Role, Source, Sources};
use crate::syntax::html::ScriptContent;
use crate::workspace::Language;

pub struct Outside<'a> {
    sources: &'a Sources,
    apps: &'a [App],
    /// Of the libraries that run with some app.
    libraries: Vec<&'a Names>,
    /// Of the settings of bundlers, whose plugins turn keys into globals.
    builds: Vec<&'a Names>,
    hints: Vec<&'a Hints>,
}

impl<'a> Outside<'a> {
    pub fn new(sources: &'a Sources, apps: &'a [App]) -> Self {
        let loaded: FxHashSet<FileId> = apps.iter().flat_map(|app| &app.program.files).copied().collect();
        let libraries = loaded.iter().map(|&file| sources.get(file)).filter(|source| !source.role.is_judged());
        let listed = || sources.listed().iter().map(|&file| sources.get(file));
        let is_build = |source: &&Source| {
            let is_named = |tool| source.relative.contains(tool);
            source.role == Role::Source
                && source.is_script()
                && ["webpack", "vite.config", "rollup.config"].into_iter().any(is_named)
        };
        Self {
            sources,
            apps,
            libraries: libraries.map(Source::derived).collect(),
            builds: listed().filter(is_build).map(Source::derived).collect(),
            hints: listed()
                .filter(|it| it.role != Role::Test)
                .map(Source::derived::<Hints>)
                .filter(|it| !it.is_empty())
                .collect(),
        }
    }

    pub fn defines(&self, name: Ustr) -> bool {
        static OF_CATALOGUE: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
            let for_pages = packages().iter().filter(|it| it.name != "angular-mocks");
            for_pages.flat_map(|it| it.globals()).collect()
        });
        let is_listed = |pattern: &String| Name::pattern(pattern).may_be(&name);
        self.sources.config.external.globals.iter().flatten().any(is_listed)
            || self.apps.iter().any(|app| app.program.globals.contains(&name) && !self.is_set_by_spec(app, name))
            || self.libraries.iter().any(|names| names.globals.contains(&name))
            || self.builds.iter().any(|names| names.literal_keys.contains(&name))
            || self.hints.iter().any(|hints| hints.given.contains(&name))
            || OF_CATALOGUE.contains(name.as_str())
    }

    /// Specs run with the app's code, and often assign to variables that they never declare.
    fn is_set_by_spec(&self, app: &App, name: Ustr) -> bool {
        let mut files = app.program.files.iter().map(|&file| self.sources.get(file));
        files.any(|source| source.role == Role::Test && source.derived::<Names>().globals.contains(&name))
    }

    /// Whether a package or a script is named like it, or a library assigns such a key on something.
    pub fn may_define(&self, name: Ustr) -> bool {
        let word = Ustr::from(&letters(&name));
        is_plain_package(&name)
            || self.hints.iter().any(|hints| hints.library_words.contains(&word))
            || name.len() > 3
                && self
                    .libraries
                    .iter()
                    .any(|names| names.foreign_keys.contains(&name) && name.starts_with(char::is_uppercase))
    }
}

/// What a file that is no script of the app says about globals.
#[derive(Default)]
struct Hints {
    /// The ids of a page's elements, and the words of inline scripts that a server completes.
    given: UstrSet,
    /// The parts of the names of packages and of scripts, in lower case.
    library_words: UstrSet,
}

impl Hints {
    fn is_empty(&self) -> bool {
        self.given.is_empty() && self.library_words.is_empty()
    }

    fn add_library(&mut self, path: &str) {
        for part in path.split('/') {
            let bare = part.trim_end_matches(".js").trim_end_matches(".min").trim_end_matches("js");
            self.library_words
                .extend(part.split(['.', '-', '_', '@']).chain([bare]).map(|word| Ustr::from(&letters(word))));
        }
    }
}

impl Derived for Hints {
    fn derive(source: &Source) -> Self {
        let (text, mut hints) = (&*source.file.text, Self::default());
        if !source.role.is_judged() && source.is_script() {
            hints.add_library(source.name());
        } else if source.file.language == Language::Data && matches!(source.name(), "package.json" | "bower.json") {
            let manifest: serde_json::Value = serde_json::from_str(text).unwrap_or_default();
            let names =
                ["dependencies", "peerDependencies"].into_iter().filter_map(|section| manifest[section].as_object());
            names.flat_map(|all| all.keys()).for_each(|name| hints.add_library(name));
        } else if let Some(html) = source.html() {
            for script in &html.page.scripts {
                match &script.content {
                    ScriptContent::Url(url)
                        if url.contains("//") || is_named_as_bundle(url) || looks_like_library(url, None) =>
                    {
                        hints.add_library(url)
                    }
                    ScriptContent::Inline(span) if source.script().problem.is_some() => {
                        let words =
                            text[span.range()].split(|it: char| !it.is_alphanumeric() && !matches!(it, '$' | '_'));
                        hints.given.extend(words.map(Ustr::from));
                    }
                    _ => {}
                }
            }
            let ids = html.document.attributes.iter().filter(|attribute| attribute.name == "id");
            hints.given.extend(ids.filter(|_| html.page.is_document).map(|id| Ustr::from(&text[id.value.range()])));
        }
        hints
    }
}

fn letters(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase()).collect()
}
