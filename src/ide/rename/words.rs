//! Words in templates that spell a name and resolve to nothing, so that they may yet mean it.

use rustc_hash::FxHashSet;

use super::edits::Edits;
use super::subject::Subject;
use crate::ide::{Spelling, Symbol, template};
use crate::sources::Place;
use crate::syntax::expression::{is_name_character, open_string};
use crate::templates::{Markup, Region, Symbols, is_text_attribute};
use crate::workspace::Span;

/// A word of an expression, with the word before its dot if it is a property.
pub type Word<'a> = (Place, Option<&'a str>);

/// Where the name stands as a variable or a property in what may be an expression.
pub fn words_in<'a>(markup: &'a Markup, symbols: &[Symbols], name: &str) -> Vec<Word<'a>> {
    let code_in = |region: Region| {
        let inner = symbols.iter().flat_map(|&symbols| markup.interpolations(region.span, symbols)).map(|it| it.inner);
        let inner: Vec<Span> = inner.collect();
        let may_be_code =
            markup.attribute(region).is_some_and(|it| !is_text_attribute(&it.name) && it.name != "uiSref")
                || markup
                    .attribute(region)
                    .is_some_and(|it| it.name == "uiSref" && markup.slice(region.span).contains('('));
        if inner.is_empty() && may_be_code { vec![region.span] } else { inner }
    };
    let mut words = Vec::new();
    for code in markup.regions().filter(|region| markup.slice(region.span).contains(name)).flat_map(code_in) {
        let text = markup.slice(code);
        for (at, _) in text.match_indices(name) {
            let (before, after) = (&text[..at], &text[at + name.len()..]);
            let start = code.start + at as u32;
            let is_whole = !before.ends_with(is_name_character) && !after.starts_with(is_name_character);
            let is_key = before.trim_end().ends_with(['{', ',']) && after.trim_start().starts_with(':');
            if is_whole && !is_key && open_string(&markup.text, Span { end: start, ..code }).is_none() {
                let object = before.trim_end().strip_suffix('.').map(str::trim_end);
                let receiver = object.map(|it| &it[it.trim_end_matches(is_name_character).len()..]);
                words.push((markup.place(Span { start, end: start + name.len() as u32 }), receiver));
            }
        }
    }
    words
}

impl Subject<'_> {
    /// Refuses if a word that stands for nothing else passes `is_suspect`, which gets the word before its dot.
    pub fn check_template_words(&self, edits: &Edits, is_suspect: impl Fn(Option<&str>) -> bool) -> Result<(), String> {
        let analysis = &self.snapshot.analysis;
        let symbols = Symbols::of_all(self.snapshot.apps());
        for markup in analysis.templates.all_markup(&analysis.sources).filter(|it| it.text.contains(&*self.name)) {
            let mut words = words_in(markup, &symbols, &self.name);
            words.retain(|&(place, receiver)| !edits.touch(place) && is_suspect(receiver));
            if words.is_empty() {
                continue;
            }
            // What `ng-init` or `ng-model` sets is on a scope or a controller, where scripts may know it too.
            let occurrences = template::occurrences_in(analysis, markup.file).into_iter();
            let known = occurrences
                .filter(|it| it.spelling != Spelling::Indirect || !matches!(it.symbol, Symbol::TemplateLocal(_)));
            let known: FxHashSet<Place> = known.map(|occurrence| occurrence.place).collect();
            if let Some(&(place, _)) = words.iter().find(|(place, _)| !known.contains(place)) {
                return Err(self.refusal(place, "the template may or may not mean it"));
            }
        }
        Ok(())
    }
}
