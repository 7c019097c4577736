//! Turns the paths and globs of a build into lists of files.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::{Captures, Regex};
use rustc_hash::FxHashSet;

use super::host::Machine;
use crate::apps::{Part, ScriptList, normalize};
use crate::eval::Value;
use crate::guesses::looks_like_library;
use crate::model::Name;
use crate::sources::{FileEntry, FileId, HasSuites, Role, Sources};
use crate::workspace::would_list;

/// Paths and globs in their order; those that start with `!` take files away.
#[derive(Default)]
pub struct Patterns {
    pub texts: Vec<String>,
    pub is_loose: bool,
}

/// A glob over paths from the workspace's root.
struct Glob {
    /// The folder that holds all its matches.
    base: PathBuf,
    wanted: String,
    /// What `!(…)` leaves out.
    unwanted: Option<String>,
}

pub fn is_glob(text: &str) -> bool {
    text.contains(['*', '?', '{', '[']) || ["!(", "+(", "@("].iter().any(|opener| text.contains(opener))
}

/// Spells `@(a|b)` and its like with braces. A `!(a|b)` becomes anything, or with `negated` what it leaves out.
fn with_braces(pattern: &str, negated: bool) -> String {
    let (mut spelled, mut rest) = (String::new(), pattern);
    while let Some((before, (choices, after))) =
        rest.split_once('(').and_then(|(before, inside)| Some((before, inside.split_once(')')?)))
    {
        let (head, choices) = (before.trim_end_matches(['!', '+', '@']), choices.replace('|', ","));
        spelled += &match before.chars().next_back() {
            Some('!') if !negated => format!("{head}*"),
            Some('!' | '+' | '@') => format!("{head}{{{choices}}}"),
            Some('?' | '*') => format!("{}{{{choices},}}", &before[..before.len() - 1]),
            _ => format!("{before}({choices})"),
        };
        rest = after;
    }
    spelled + rest
}

/// Spells `{1..3}`, `{08..10}` and `{a..c}` as lists.
fn without_ranges(pattern: &str) -> Cow<'_, str> {
    static RANGE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"\{(?:([0-9]{1,3})\.\.([0-9]{1,3})|([a-zA-Z])\.\.([a-zA-Z]))\}").expect("a valid pattern")
    });
    RANGE.replace_all(pattern, |found: &Captures| {
        let (_, ends) = found.extract::<2>();
        let [first, last] = ends.map(|end| end.parse().unwrap_or(u32::from(end.as_bytes()[0])));
        let width = ends.iter().filter(|end| end.starts_with('0')).map(|end| end.len()).max().unwrap_or(0);
        let spelled = |item: u32| match found.get(1) {
            Some(_) => format!("{item:0width$}"),
            None => char::from(item as u8).to_string(),
        };
        format!("{{{}}}", (first.min(last)..=first.max(last)).map(spelled).collect::<Vec<_>>().join(","))
    })
}

impl Glob {
    /// `None` if it leaves the workspace, or is more than we can match.
    fn new(sources: &Sources, path: &Path) -> Option<Self> {
        let pattern = path.strip_prefix(&sources.root).ok()?.to_string_lossy().replace('\\', "/");
        let pattern = without_ranges(&pattern);
        let folders = pattern.rsplit_once('/').map_or("", |(folders, _)| folders);
        let base =
            folders.split('/').take_while(|part| !is_glob(part)).fold(sources.root.clone(), |base, it| base.join(it));
        let unwanted = (pattern.matches("!(").count() == 1).then(|| with_braces(&pattern, true));
        let wanted = with_braces(&pattern, false);
        fast_glob::validate(&wanted).is_ok().then_some(Self { base, wanted, unwanted })
    }

    fn matches(&self, relative: &str) -> bool {
        fast_glob::glob_match(&self.wanted, relative)
            && !self.unwanted.as_ref().is_some_and(|unwanted| fast_glob::glob_match(unwanted, relative))
    }

    /// TypeScript may be compiled in place before the glob is read.
    fn takes(&self, entry: FileEntry) -> bool {
        self.matches(entry.relative)
            || entry.relative.strip_suffix(".ts").is_some_and(|stem| self.matches(&format!("{stem}.js")))
    }

    fn files(&self, sources: &Sources) -> Vec<FileId> {
        sources.listed_under(&self.base).iter().copied().filter(|&file| self.takes(sources.entry(file))).collect()
    }
}

/// Whether a path or glob may give scripts.
fn may_be_script(pattern: &str) -> bool {
    let name = pattern.rsplit('/').next().unwrap_or(pattern);
    name.rsplit_once('.').is_none_or(|(_, ending)| {
        ending
            .split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '*')
            .any(|ending| matches!(ending, "*" | "js" | "jsx" | "mjs" | "es6" | "ts" | "tsx" | "coffee" | "ls"))
    })
}

impl Machine<'_> {
    pub fn patterns(&mut self, value: Value) -> Patterns {
        let items = self.items(value);
        let texts = items.values.iter().map(|&item| self.text(item).unwrap_or(Name::ANY.into())).collect();
        Patterns { texts, is_loose: items.is_loose }
    }

    /// The listed files of any kind that a path or glob names.
    pub fn files_matching(&self, folder: &Path, text: &str) -> Vec<FileId> {
        let (sources, path) = (self.project.sources, normalize(&folder.join(text)));
        match is_glob(text) {
            _ if text.contains(Name::WILDCARD) || text.starts_with('!') => Vec::new(),
            true => Glob::new(sources, &path).map(|glob| glob.files(sources)).unwrap_or_default(),
            false => sources.listed_id(&path).into_iter().collect(),
        }
    }

    pub fn scripts(&mut self, value: Value) -> ScriptList {
        let patterns = self.patterns(value);
        self.scripts_in(&self.host.settings.home, &patterns)
    }

    pub fn scripts_in(&self, folder: &Path, patterns: &Patterns) -> ScriptList {
        let sources = self.project.sources;
        let mut list = ScriptList { parts: Vec::new(), is_loose: patterns.is_loose };
        let mut seen = FxHashSet::default();
        for text in &patterns.texts {
            let path = normalize(&folder.join(text.trim_start_matches('!')));
            let is_known = !text.contains(Name::WILDCARD);
            let glob = Glob::new(sources, &path).filter(|_| is_known);
            if text.starts_with('!') {
                // Where it is not sure to apply, the list keeps what it would take away.
                let Some(glob) = glob.filter(|_| !patterns.is_loose || is_glob(text)) else {
                    list.is_loose = true;
                    continue;
                };
                let is_dropped = |path: &Path| match sources.listed_id(path) {
                    Some(file) => glob.takes(sources.entry(file)),
                    None => path.strip_prefix(&sources.root).is_ok_and(|it| glob.matches(&it.to_string_lossy())),
                };
                list.parts.retain(|part| !matches!(part, Part::Script(path) if is_dropped(path)));
                seen = list.parts.iter().cloned().collect();
            } else if is_known && !is_glob(text) {
                let part = Part::Script(path);
                list.parts.extend((may_be_script(text) && seen.insert(part.clone())).then_some(part));
            } else if may_be_script(text) || text.ends_with(Name::WILDCARD) {
                let mut found = self.matching_scripts(text, glob);
                found.retain(|part| seen.insert(part.clone()));
                // Tools and their versions differ on the order of a glob's files.
                list.is_loose |= found.len() > 1;
                list.parts.extend(found);
            }
        }
        list
    }

    fn matching_scripts(&self, text: &str, glob: Option<Glob>) -> Vec<Part> {
        let sources = self.project.sources;
        let mut files = glob.as_ref().map(|glob| glob.files(sources)).unwrap_or_default();
        let is_spec = |file| sources.entry(file).role == Role::Test && sources.fact::<HasSuites>(file).0;
        files.retain(|&file| sources.entry(file).is_script() && !is_spec(file));
        if files.is_empty() {
            // Another task may fill the folder, unless it lies among the workspace's files and is not ignored.
            let is_own_folder = glob.is_some_and(|Glob { base, .. }| {
                let mut folders = base.ancestors().take_while(|&folder| folder != self.host.settings.home);
                !sources.listed_under(&base).is_empty()
                    || folders
                        .any(|folder| folder.starts_with(&sources.root) && !sources.listed_under(folder).is_empty())
                        && would_list(&sources.root, &sources.config, &base.join("any.js"))
            });
            return match looks_like_library(text, None) {
                true => vec![Part::Libraries],
                false if is_own_folder && text.ends_with(".js") => Vec::new(),
                false => vec![Part::Unknown],
            };
        }
        let only_adds = |file| self.is_judged(file) && self.project.outline(file).defined_modules.is_empty();
        files.sort_by_key(|&file| (only_adds(file), sources.entry(file).relative.matches('/').count()));
        files.into_iter().map(|file| Part::Script(sources.entry(file).path.to_owned())).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::{with_braces, without_ranges};

    #[test]
    fn ranges_become_lists() {
        assert_eq!(without_ranges("v{1..3}/{09..11}-{c..a}.js"), "v{1,2,3}/{09,10,11}-{a,b,c}.js");
    }

    #[test]
    fn extended_globs_become_braces() {
        assert_eq!(with_braces("a/+(b|c)/*.js?(x)", false), "a/{b,c}/*.js{x,}");
        assert_eq!(with_braces("**/!(*.spec|*.mock).js", false), "**/*.js");
        assert_eq!(with_braces("**/!(*.spec|*.mock).js", true), "**/{*.spec,*.mock}.js");
        assert_eq!(with_braces("old (copy)/a.js", false), "old (copy)/a.js");
    }
}
