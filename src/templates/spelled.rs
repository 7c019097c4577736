//! The words that the user's files spell. A name that code spells may have a use that we do not understand.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrMap, UstrSet};

use super::Templates;
use crate::injector::App;
use crate::sources::{Derived, FileId, Role, Source, Sources};
use crate::syntax::html::directive_name;
use crate::syntax::{Node, NodeId};

/// Of one script, each once.
#[derive(Default)]
pub struct Words {
    /// Each run of letters, digits, `$`, `_` and `-` in a string that is no markup, so also those of a selector.
    pub in_strings: UstrSet,
    /// The `b` of `a.b`, `a['b']` and `const { b } = a`.
    pub properties: UstrSet,
    /// What it reads from `attrs` or from an element, as AngularJS would normalise it.
    pub attributes: UstrSet,
    /// It reads attributes by names that it computes.
    pub reads_any_attribute: bool,
}

const READERS: [&str; 7] = ["$observe", "attr", "data", "getAttribute", "hasAttribute", "hasOwnProperty", "has"];

impl Derived for Words {
    fn derive(source: &Source) -> Self {
        let (script, mut words) = (source.script(), Self::default());
        let is_separator = |letter: char| !letter.is_alphanumeric() && !"$_-".contains(letter);
        let patterns = script.code.functions.iter().flat_map(|function| &function.params).map(|param| param.pattern);
        let mut targets: Vec<_> = patterns.collect();
        let thirds: FxHashSet<_> = script.code.functions.iter().filter_map(|it| it.params.get(2)?.var).collect();
        let is_attrs = |node: NodeId| {
            let word = if let Node::Member { key, .. } = script[node] { script.key(key) } else { script.word(node) };
            // A link function may call it anything, but seldom something long.
            let is_third =
                matches!(script[node], Node::Var(var) if thirds.contains(&var) && script[var].name.len() < 6);
            is_third || word.is_some_and(|word| word.contains("attr") || word.contains("Attr"))
        };
        for (_, node) in script.nodes() {
            match node {
                Node::Str(text) if !text.contains(is_separator) => _ = words.in_strings.insert(text),
                // A path names a file, which is often called after what it defines.
                Node::Str(text) if !text.contains('/') && !text.ends_with(".html") => {
                    words.in_strings.extend(text.split(is_separator).map(Ustr::from))
                }
                Node::Member { object, key } => {
                    words.properties.extend(script.key(key));
                    if is_attrs(object) {
                        words.attributes.extend(script.key(key));
                        words.reads_any_attribute |= script.key(key).is_none();
                    }
                }
                Node::Call { callee, args } => {
                    let method = if let Node::Member { key, .. } = script[callee] { script.key(key) } else { None };
                    if method.is_some_and(|method| READERS.contains(&method.as_str())) {
                        words
                            .attributes
                            .extend(script[args].iter().filter_map(|it| script.key(*it)).map(|it| directive_name(&it)));
                    }
                }
                Node::Assign { target, .. } => targets.push(target),
                _ => {}
            }
        }
        for target in targets {
            let Node::Object(members) = script[target] else { continue };
            words.properties.extend(script[members].iter().filter_map(|&member| match script[member] {
                Node::Property { key, .. } => script.key(key),
                _ => None,
            }));
        }
        words
    }
}

/// The user's scripts that run in some app, each once.
pub fn running_scripts<'a>(sources: &Sources, apps: impl IntoIterator<Item = &'a App>) -> Vec<FileId> {
    let mut files: Vec<_> = apps.into_iter().flat_map(|app| &app.program.judged).copied().collect();
    files.sort_unstable();
    files.dedup();
    files.retain(|file| sources.get(*file).role == Role::Source);
    files
}

/// Those of `wanted` that are among the chosen words of some script.
pub fn spelled_among(sources: &Sources, apps: &[App], wanted: &UstrSet, choose: fn(&Words) -> &UstrSet) -> UstrSet {
    if wanted.is_empty() {
        return UstrSet::default();
    }
    let in_file = |file: FileId| {
        let words = choose(sources.get(file).derived());
        let (few, many) = if words.len() < wanted.len() { (words, wanted) } else { (wanted, words) };
        few.iter().copied().filter(|word| many.contains(word))
    };
    running_scripts(sources, apps).into_par_iter().flat_map_iter(in_file).collect()
}

/// Each name of an HTML file in a file's text, in lower case.
struct TemplateNames(Vec<Ustr>);

impl Derived for TemplateNames {
    fn derive(source: &Source) -> Self {
        const LONGEST: usize = 200;
        let text = &*source.file.text;
        let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
        let names = memchr::memmem::find_iter(text.as_bytes(), ".htm").map(|dot| {
            let length = text.as_bytes()[..dot].iter().rev().take(LONGEST).take_while(is_in_name).count();
            Ustr::from(&text[dot - length..dot].to_lowercase())
        });
        Self(names.collect())
    }
}

impl Templates {
    /// Whether a file other than `own` spells this name of a template, or `own` spells it twice.
    pub(super) fn is_template_named(&self, sources: &Sources, name: &str, own: FileId) -> bool {
        let spellers = self.template_names.get_or_init(|| {
            let mut spellers = UstrMap::<Vec<FileId>>::default();
            for &file in sources.listed().iter().filter(|file| sources.get(**file).role == Role::Source) {
                for &name in &sources.get(file).derived::<TemplateNames>().0 {
                    spellers.entry(name).or_default().push(file);
                }
            }
            spellers
        });
        let name = name.rsplit('/').next().unwrap_or(name);
        let stem = name.split_once(".htm").map_or(name, |(stem, _)| stem).to_lowercase();
        spellers.get(&Ustr::from(&stem)).is_some_and(|files| files[..] != [own])
    }
}

/// Whether the one is a misspelling of the other, as `near::miss` counts them. `step1` beside `step2` is none.
pub fn is_slip(written: &str, known: &str) -> bool {
    let without_digits = |name: &str| name.replace(|letter: char| letter.is_ascii_digit(), "");
    written.len().abs_diff(known.len()) <= 2
        && crate::near::miss(written, [known.into()]).is_some()
        && without_digits(written) != without_digits(known)
}
