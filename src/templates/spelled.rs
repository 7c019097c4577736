//! The words that the user's files spell. A name that code spells may have a use that we do not understand.

use rayon::prelude::*;
use ustr::{Ustr, UstrMap, UstrSet};

use super::{Markup, Templates};
use crate::injector::App;
use crate::sources::{Derived, FileId, Role, Source, Sources};
use crate::syntax::Node;
use crate::syntax::html::directive_name;

/// Of one script, each once.
#[derive(Default)]
pub struct Words {
    /// Each run of letters, digits, `$`, `_` and `-` in a string that is no markup, so also those of a selector.
    pub in_strings: UstrSet,
    /// The `b` of `a.b`, `a['b']` and `const { b } = a`.
    pub properties: UstrSet,
    /// The attributes that it asks an element for, as AngularJS would normalise it.
    pub attributes: UstrSet,
}

const READERS: [&str; 7] = ["$observe", "attr", "data", "getAttribute", "hasAttribute", "hasOwnProperty", "has"];

impl Derived for Words {
    fn derive(source: &Source) -> Self {
        let (script, mut words) = (source.script(), Self::default());
        let is_separator = |letter: char| !letter.is_alphanumeric() && !"$_-".contains(letter);
        let patterns = script.code.functions.iter().flat_map(|function| &function.params).map(|param| param.pattern);
        let mut targets: Vec<_> = patterns.collect();
        for (_, node) in script.nodes() {
            match node {
                Node::Str(text) if !text.contains(is_separator) => _ = words.in_strings.insert(text),
                // A path names a file, which is often called after what it defines.
                Node::Str(text) if !text.contains('/') && !text.ends_with(".html") => {
                    words.in_strings.extend(text.split(is_separator).map(Ustr::from))
                }
                Node::Member { key, .. } => {
                    words.properties.extend(script.key(key));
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
    /// Whether markup is a template of Angular 2 or later: no app shows it, and its syntax or its script says so.
    pub fn is_of_angular(&self, sources: &Sources, markup: &Markup) -> bool {
        let source = sources.get(markup.file);
        let imports_angular = |&script: &FileId| sources.get(script).file.text.contains("@angular/core");
        let is_in_decorator = || {
            let before = source.file.text.get(..markup.span().start as usize).unwrap_or_default();
            imports_angular(&markup.file) && before.rfind("@Component(") > before.rfind("class ")
        };
        let is_named_by_angular = || self.files_naming(sources, source.name()).iter().any(imports_angular);
        self.showings_of(markup.template(0)).is_empty()
            && (markup.dialect.is_angular || if markup.is_inline { is_in_decorator() } else { is_named_by_angular() })
    }

    /// Whether a file other than `own` spells this name of a template, or `own` spells it twice.
    pub(super) fn is_template_named(&self, sources: &Sources, name: &str, own: FileId) -> bool {
        let files = self.files_naming(sources, name);
        !files.is_empty() && files != [own]
    }

    /// The files that spell the last part of a template's URL, once for each time.
    pub fn files_naming(&self, sources: &Sources, name: &str) -> &[FileId] {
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
        spellers.get(&Ustr::from(&stem)).map_or(&[], Vec::as_slice)
    }
}

/// Whether the one is a misspelling of the other, as `near::miss` counts them. `step1` beside `step2` is none.
pub fn is_slip(written: &str, known: &str) -> bool {
    let without_digits = |name: &str| name.replace(|letter: char| letter.is_ascii_digit(), "");
    written.len().abs_diff(known.len()) <= 2
        && crate::near::miss(written, [known.into()]).is_some()
        && without_digits(written) != without_digits(known)
}
