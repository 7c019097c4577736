//! Indexes the names in the whole workspace and the catalogue, to help explain a missing name.

use std::sync::{LazyLock, OnceLock};

use rayon::prelude::*;
use ustr::{Ustr, UstrSet};

use super::mentions::{Mentions, Wires};
use crate::guesses::lower_words;
use crate::libraries::{LibraryEntry, Package, packages};
use crate::model::Recipe;
use crate::sources::{FileId, Role, Source, Sources};
use crate::workspace::Language;

pub struct Clues {
    sources: Sources,
    mentions: OnceLock<Mentions>,
    pub unread_sources: Vec<(FileId, &'static str)>,
}

impl Clues {
    pub fn new(sources: &Sources) -> Self {
        Self { sources: sources.clone(), mentions: OnceLock::new(), unread_sources: unread_sources(sources) }
    }

    /// Those of all the user's scripts together. What specs pass as locals is left out.
    pub fn mentions(&self) -> &Mentions {
        if let Some(known) = self.mentions.get() {
            return known;
        }
        // Not under the lock: a thread that waits for the pool takes up other work, which may ask again.
        let is_own_script = |source: &&Source| source.role.is_judged() && source.is_script() && source.is_parsed();
        let scripts = self.sources.listed().par_iter().map(|&file| self.sources.get(file)).filter(is_own_script);
        let each: Vec<_> = scripts.map(|source| (source.role, source.derived::<Mentions>())).collect();
        self.mentions.get_or_init(|| {
            let mut all = Mentions::default();
            for (role, Mentions { keys, local_keys, subjects, words, .. }) in each {
                all.subjects.extend(subjects);
                all.words.extend(words);
                if role == Role::Source {
                    all.keys.extend(keys);
                    all.local_keys.extend(local_keys);
                }
            }
            all
        })
    }
}

/// The files that wire things in a language that we do not read, each with that language's name.
pub fn unread_sources(sources: &Sources) -> Vec<(FileId, &'static str)> {
    let unread = |&file: &FileId| {
        let source = Some(sources.get(file)).filter(|source| !source.is_script())?;
        let language = Language::unread(source.name().rsplit_once('.')?.1)?;
        (source.role == Role::Source && source.derived::<Wires>().0).then_some((file, language))
    };
    sources.listed().iter().filter_map(unread).collect()
}

/// Everything that any known library registers.
pub fn catalogued() -> impl Iterator<Item = (&'static Package, &'static LibraryEntry)> {
    packages().iter().flat_map(|package| {
        let modules = package.module_names.iter().filter_map(|name| package.module(name));
        let entries = modules.flat_map(|module| &module.entries).filter(|entry| entry.recipe != Recipe::Decorator);
        entries.map(move |entry| (package, entry))
    })
}

/// Whether any known library registers this key.
pub fn is_in_catalogue(key: Ustr) -> bool {
    static KEYS: LazyLock<UstrSet> =
        LazyLock::new(|| catalogued().map(|(_, entry)| entry.recipe.key(entry.name.into())).collect());
    KEYS.contains(&key)
}

/// Whether any known library has this word, in lower case, in one of its names.
pub fn is_catalogue_word(word: Ustr) -> bool {
    static WORDS: LazyLock<UstrSet> =
        LazyLock::new(|| catalogued().flat_map(|(_, entry)| lower_words(entry.name)).collect());
    WORDS.contains(&word)
}
