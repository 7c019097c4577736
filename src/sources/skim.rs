//! Leaves the bodies of specs unparsed where they cannot load, register or inject anything.
//!
//! They are most of a large test suite. Only an editor needs them, for references.

use std::sync::LazyLock;

use rayon::prelude::*;
use regex::Regex;
use ustr::Ustr;

use super::{Role, Source, Sources};
use crate::syntax::{Node, Script};
use crate::workspace::Span;

/// A smaller file is parsed sooner than it is skimmed.
const MIN_BYTES: usize = 2000;

/// Every body is searched for every helper.
const MAX_HELPERS: usize = 100;

impl Sources {
    /// Parses the specs ahead of an analysis that is only asked for errors and warnings.
    pub fn skim_specs(&self) {
        let is_test = |source: &&Source| source.role == Role::Test && source.is_script() && !source.is_inert;
        let tests = self.listed().iter().map(|&file| self.get(file)).filter(is_test);
        let (mut specs, set_up): (Vec<_>, Vec<_>) = tests.partition(|source| source.has_suites());
        let shared: Option<Vec<_>> =
            set_up.par_iter().map(|it| helpers(it.script(), &it.file.text, Vec::new())).collect();
        let Some(shared) = shared.map(|all| all.concat()).filter(|all| all.len() <= MAX_HELPERS) else { return };
        // An import can give a helper any name.
        specs
            .retain(|spec| spec.file.text.len() > MIN_BYTES && (shared.is_empty() || spec.likely_imports().is_empty()));
        specs.sort_by_key(|spec| std::cmp::Reverse(spec.file.text.len()));
        specs
            .iter()
            .par_bridge()
            .for_each(|spec| skimmed(spec, &shared).into_iter().for_each(|it| spec.set_script(it)));
    }
}

fn skimmed(spec: &Source, shared_helpers: &[Ustr]) -> Option<Script> {
    let text = &*spec.file.text;
    let without = |bodies: &[Span]| Script::parse_without(text, spec.file.language, bodies);
    let mut bodies = bodies(text);
    bodies.retain(|body| !may_matter(&text[body.range()], shared_helpers));
    let script = without(&bodies)?;
    let (helpers, count) = (helpers(&script, text, shared_helpers.to_vec())?, bodies.len());
    bodies.retain(|body| !mentions(&text[body.range()], &helpers[shared_helpers.len()..]));
    if bodies.len() == count { Some(script) } else { without(&bodies) }
}

/// The lines inside each `it`, going by indentation. A wrong guess shows as a syntax error.
fn bodies(text: &str) -> Vec<Span> {
    static OPENING: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^[fix]?(it|test) ?\(.*(function ?\([\w, ]*\)|=>) ?\{\s*$").expect("a valid pattern")
    });
    let (mut found, mut open, mut offset) = (Vec::new(), None, 0);
    for line in text.split_inclusive('\n') {
        let code = line.trim_ascii_start();
        let indentation = line.len() - code.len();
        if let Some((start, _)) = open.take_if(|(_, outer)| !code.is_empty() && indentation <= *outer) {
            let body = &text[start..offset];
            let may_end_literal = body.contains("*/") || memchr::memchr_iter(b'`', body.as_bytes()).count() % 2 == 1;
            found.extend((code.starts_with('}') && !may_end_literal).then(|| Span::new(start, offset)));
        }
        offset += line.len();
        if open.is_none() && OPENING.is_match(code) && !code.contains("inject") {
            open = Some((offset, indentation));
        }
    }
    found
}

fn may_matter(code: &str, helpers: &[Ustr]) -> bool {
    static WORDS: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = concat!(
            r"[Ii]nject|[Mm]odule|\$provide|\$filter|require\(|import\(|describe\(|controller ?:|angularjs-analyzer|",
            r#"\.(factory|service|controller|directive|component|provider|decorator|filter|value|constant)\([ ]*['"`]"#
        );
        Regex::new(pattern).expect("a valid pattern")
    });
    WORDS.is_match(code) || mentions(code, helpers)
}

fn mentions(code: &str, names: &[Ustr]) -> bool {
    names.iter().any(|name| code.contains(name.as_str()))
}

/// Adds the names of the functions that may matter to the spec that calls them. `None` if there are too many.
fn helpers(script: &Script, text: &str, mut names: Vec<Ustr>) -> Option<Vec<Ustr>> {
    let named_function = |(_, node)| {
        let (Node::Assign { target, value } | Node::Property { key: target, value, .. }) = node else { return None };
        let name = script.word(if let Node::Member { key, .. } = script[target] { key } else { target })?;
        let is_function = matches!(script[value], Node::Function(_) | Node::Class { .. });
        is_function.then(|| Some((name, text.get(script.span(value).range())?)))?
    };
    let mut others: Vec<_> = script.nodes().filter_map(named_function).collect();
    let mut found: Vec<_> = others.extract_if(.., |(_, code)| may_matter(code, &names)).map(|(name, _)| name).collect();
    while !found.is_empty() {
        if names.len() + found.len() > MAX_HELPERS {
            return None;
        }
        let callers = others.extract_if(.., |(_, code)| mentions(code, &found)).map(|(name, _)| name).collect();
        names.append(&mut std::mem::replace(&mut found, callers));
    }
    Some(names)
}
