//! What a file's syntax tree says of AngularJS before anything is evaluated.

use ustr::{Ustr, UstrSet};

use crate::model::Recipe;
use crate::sources::{Derived, Source};
use crate::syntax::Node;

#[derive(Default, PartialEq)]
pub struct Outline {
    /// The literal names in its calls of `module` with a requires list.
    pub defined_modules: Vec<Ustr>,
    /// Those in its other calls of `module`.
    pub fetched_modules: Vec<Ustr>,
    /// It defines a module whose name is no literal.
    pub defines_computed_module: bool,
    /// It names AngularJS or one of its services, or makes a call that looks like a registration.
    pub speaks_angular: bool,
    pub may_bootstrap: bool,
    /// It may start a hybrid app with ngUpgrade.
    pub may_start_hybrid: bool,
    /// The names that it gives to `goog.module` and `goog.provide`.
    pub closure_names: Vec<Ustr>,
    pub is_commonjs: bool,
    /// It is neither an ES module nor a CommonJS one.
    pub is_classic: bool,
}

impl Outline {
    pub fn of(source: &Source) -> &Self {
        source.derived()
    }
}

impl Derived for Outline {
    fn derive(source: &Source) -> Self {
        let (script, mut outline) = (source.script(), Self::default());
        let mut seen = [UstrSet::default(), UstrSet::default()];
        for (id, node) in script.nodes() {
            if let Some(word) = script.word(id) {
                outline.speaks_angular |= is_angular_word(&word);
                outline.may_bootstrap |= word == "bootstrap";
            }
            let Node::Call { callee, args } = node else { continue };
            let method =
                if let Node::Member { key, .. } = script[callee] { script.key(key) } else { script.word(callee) };
            let (Some(method), Some(&first)) = (method, script[args].first()) else { continue };
            let (name, has_more) = (script.key(first), args.len > 1);
            let is_on_goog = || matches!(script[callee], Node::Member { object, .. } if script.word(object).is_some_and(|it| it == "goog"));
            match (method.as_str(), name) {
                ("module" | "provide", Some(name)) if is_on_goog() => outline.closure_names.push(name),
                ("module", Some(name)) if seen[usize::from(has_more)].insert(name) => {
                    if has_more { &mut outline.defined_modules } else { &mut outline.fetched_modules }.push(name)
                }
                ("module", None) => outline.defines_computed_module |= has_more,
                _ => {}
            }
            outline.speaks_angular |= match method.as_str() {
                "filter" | "value" => name.is_some() && has_more,
                other => is_wiring_method(other),
            };
        }
        outline.speaks_angular |=
            script.required_sources().any(|source| source == "angular") || !script.code.ng_apps.is_empty();
        // What the parser could not read is there only as text.
        outline.speaks_angular |= script.problem.is_some() && text_speaks_angular(&source.file.text);
        outline.may_start_hybrid = outline.may_bootstrap && script.required_sources().any(|it| it.contains("/upgrade"));
        outline.is_commonjs = script.is_commonjs();
        outline.is_classic = !script.code.is_es_module && !outline.is_commonjs;
        outline
    }
}

pub fn text_speaks_angular(text: &str) -> bool {
    let mut words = text.split_inclusive(|letter: char| !letter.is_alphanumeric() && !matches!(letter, '$' | '_'));
    words.any(|word| match word.strip_suffix('(') {
        Some(called) => is_wiring_method(called) || is_angular_word(called),
        None => is_angular_word(word.trim_end_matches(|letter: char| !letter.is_alphanumeric())),
    })
}

fn is_wiring_method(method: &str) -> bool {
    matches!(method, "module" | "config" | "run" | "inject") || Recipe::from_method(method).is_some()
}

fn is_angular_word(word: &str) -> bool {
    match word.strip_prefix('$') {
        Some(service) => {
            matches!(service, "inject" | "injector" | "get" | "provide" | "scope" | "rootScope" | "http" | "q")
        }
        None => matches!(word, "angular" | "ngInject" | "templateUrl"),
    }
}
