//! Finds the pieces that a name, a path or a pattern may mean.

use memchr::memmem::Finder;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use ustr::{Ustr, UstrMap};

use super::graph::PieceId;
use crate::model::{Name, Recipe, token_of};
use crate::semantics::words::{Senses, Word, fingerprint};
use crate::sources::{Derived, Source};
use crate::templates::{endings, folder, join};

#[derive(Clone, Copy)]
pub struct Named {
    pub name: Ustr,
    pub sense: Senses,
    pub piece: PieceId,
    pub is_module: bool,
}

#[derive(Default)]
pub struct Names<'a> {
    by_name: UstrMap<SmallVec<[Named; 1]>>,
    by_fingerprint: FxHashMap<u64, SmallVec<[Named; 1]>>,
    /// For patterns: each name without its separators and case, sorted; and the same read backwards.
    forwards: Vec<(String, Named)>,
    backwards: Vec<(String, Named)>,
    /// Files by each ending of their path in lower case. Scripts are also there without their extension.
    by_path: FxHashMap<&'a str, SmallVec<[PieceId; 2]>>,
    /// For patterns: templates, and scripts under the name that a browser asks for.
    served: Vec<(&'a str, PieceId)>,
}

/// A file's path in lower case, and that of the script that it compiles to.
struct Spellings {
    path: String,
    compiled: String,
}

impl Derived for Spellings {
    fn derive(source: &Source) -> Self {
        let path = format!("/{}", source.relative.to_lowercase());
        Self { compiled: format!("{}.js", stem_of(&path)), path }
    }
}

fn stem_of(path: &str) -> &str {
    path.rsplit_once('.').map_or(path, |(stem, _)| stem)
}

fn folded(name: &str) -> String {
    name.chars().filter(|letter| !"-_:".contains(*letter)).map(|letter| letter.to_ascii_lowercase()).collect()
}

fn reversed(text: &str) -> String {
    text.chars().rev().collect()
}

impl<'a> Names<'a> {
    pub fn add(&mut self, named: Named) {
        let all = self.by_name.entry(named.name).or_default();
        if !all.iter().rev().take(2).any(|other| other.piece == named.piece && other.sense == named.sense) {
            all.push(named);
            self.by_fingerprint.entry(fingerprint(&named.name)).or_default().push(named);
        }
    }

    /// Under every name by which code can ask for it.
    pub fn add_registration(&mut self, recipe: Recipe, name: Ustr, key: Ustr, piece: PieceId) {
        let mut add = |name, sense| self.add(Named { name, sense, piece, is_module: false });
        match recipe {
            Recipe::Controller => return add(name, Senses::CONTROLLER),
            Recipe::Filter => add(name, Senses::FILTER),
            Recipe::Directive | Recipe::Component => add(name, Senses::DIRECTIVE),
            _ => {}
        }
        add(key, Senses::SERVICE);
        // Names are interned, so one that is not known yet is written nowhere.
        if let Some(provider) = Ustr::from_existing(&format!("{key}Provider")) {
            add(provider, Senses::SERVICE);
        }
    }

    pub fn add_file(&mut self, source: &'a Source, piece: PieceId, is_template: bool) {
        let Spellings { path, compiled } = source.derived();
        let stem = stem_of(path);
        self.served.push((if is_template { path } else { compiled }, piece));
        let compiled = Some(compiled.as_str()).filter(|compiled| !is_template && compiled != path);
        let spellings =
            [Some(path.as_str()), Some(stem), compiled, stem.strip_suffix("/index"), stem.strip_suffix(".tpl")];
        for ending in spellings.into_iter().flatten().flat_map(endings) {
            self.by_path.entry(ending).or_default().push(piece);
        }
    }

    /// Call it when all names are there.
    pub fn sort(&mut self) {
        let all = || self.by_name.values().flatten().filter(|named| named.sense != Senses::GLOBAL);
        self.forwards = all().map(|named| (folded(&named.name), *named)).collect();
        self.backwards = self.forwards.iter().map(|(name, named)| (reversed(name), *named)).collect();
        for list in [&mut self.forwards, &mut self.backwards] {
            list.sort_unstable_by(|a, b| (&a.0, a.1.piece).cmp(&(&b.0, b.1.piece)));
        }
    }

    pub fn exactly(&self, name: Ustr, sense: Senses) -> impl Iterator<Item = PieceId> {
        let all = self.by_name.get(&name).into_iter().flatten();
        all.filter(move |named| named.sense == sense && !named.is_module).map(|named| named.piece)
    }

    /// Only a directive's name has several spellings.
    pub fn meant_by(&self, word: &Word, file_text: &str) -> impl Iterator<Item = Named> {
        let all = self.by_fingerprint.get(&word.fingerprint).into_iter().flatten().copied();
        all.filter(|named| word.senses.has(named.sense)).filter(|named| {
            named.sense == Senses::DIRECTIVE || file_text.get(word.span.range()).map(token_of) == Some(&named.name)
        })
    }

    pub fn fitting(&self, pattern: &str) -> impl Iterator<Item = Named> {
        let (pattern, backwards) = (folded(pattern), reversed(&folded(pattern)));
        let start_of = |pattern: &str| pattern.find(Name::WILDCARD).unwrap_or(pattern.len());
        let (list, pattern) = match start_of(&backwards) > start_of(&pattern) {
            true => (&self.backwards, backwards),
            false => (&self.forwards, pattern),
        };
        let start = &pattern[..start_of(&pattern)];
        let rest = &list[list.partition_point(|(name, _)| name.as_str() < start)..];
        let candidates = &rest[..rest.partition_point(|(name, _)| name.starts_with(start))];
        let pattern = Name::built_in(&pattern);
        candidates.iter().filter(move |(name, _)| pattern.may_be(name)).map(|(_, named)| *named)
    }

    /// The files that share the longest ending with a URL or an import that is written in the file `from`.
    pub fn files_at(&self, written: &str, from: &str) -> &[PieceId] {
        let path = written.to_lowercase();
        let beside = path.starts_with('.').then(|| self.by_path.get(&*join(&folder(from).to_lowercase(), &path)));
        let has_extension = path.rsplit('/').next().is_some_and(|name| name.contains('.'));
        // The last word of `api/users` alone is too little.
        let is_telling = |ending: &&str| has_extension || ending.contains('/') || ending.len() == path.len();
        let by_ending = || endings(&path).filter(is_telling).find_map(|ending| self.by_path.get(ending));
        beside.flatten().or_else(by_ending).map_or(&[], SmallVec::as_slice)
    }

    /// The files that an import may mean. An alias may stand for any folder.
    pub fn imported(&self, written: &str, from: &str) -> &[PieceId] {
        let path = written.to_lowercase();
        let found = match path.starts_with('.') {
            true => self.by_path.get(&*join(&folder(from).to_lowercase(), &path)),
            false => endings(&path).find_map(|ending| self.by_path.get(ending)),
        };
        found.map_or(&[], SmallVec::as_slice)
    }

    /// A server or a build may put folders in front of a URL, so those that no file has are dropped, unless `is_whole`.
    pub fn files_fitting(&self, pattern: &str, is_whole: bool) -> Vec<PieceId> {
        let pattern = pattern.split(['?', '#']).next().unwrap_or_default().to_lowercase();
        let fitting = |ending: &str| {
            let pattern = Name::built_in(&format!("{0}{ending}{0}", Name::WILDCARD));
            let longest = Finder::new(ending.split(Name::WILDCARD).max_by_key(|part| part.len()).unwrap_or_default());
            let fits = |path: &str| longest.find(path.as_bytes()).is_some() && pattern.may_be(path);
            let found = self.served.iter().filter(|(path, _)| fits(path));
            found.map(|(_, piece)| *piece).collect::<Vec<_>>()
        };
        let is_telling = |ending: &&str| ending.contains(char::is_alphabetic) || *ending == pattern;
        let endings = endings(pattern.trim_start_matches(['.', '/'])).take(if is_whole { 1 } else { usize::MAX });
        endings.filter(is_telling).map(fitting).find(|found| !found.is_empty()).unwrap_or_default()
    }
}
