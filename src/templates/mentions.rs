//! The paths in one piece of markup, such as `vm.user.name`, and what is done with each.

use ustr::{Ustr, UstrSet};

use super::markup::{Markup, Region, Symbols};
use super::outline::Written;
use super::states::StateRef;
use super::vocabulary::is_text_attribute;
use crate::intern::intern;
use crate::model::Usage;
use crate::syntax::expression::{Expression, Form, Role, Word};
use crate::workspace::Span;

#[derive(Default)]
pub struct Mentions {
    pub all: Vec<Mention>,
    /// The variables of its loops.
    pub loop_variables: UstrSet,
}

/// A path that starts on a scope.
pub struct Mention {
    pub region: Region,
    pub written: Written,
    pub start: Start,
    pub head: Step,
    pub property: Option<Step>,
    /// What is done with the path's last name.
    pub usage: Usage,
    /// The path is all of an attribute's value, so a directive may assign to it.
    pub is_whole_value: bool,
    /// It stands within the parentheses of a call.
    pub is_argument: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Here,
    /// After `$parent`.
    Above,
    /// After `$root`.
    Root,
}

#[derive(Clone, Copy)]
pub struct Step {
    pub name: Ustr,
    pub span: Span,
    /// The path ends here, with no property or index after it.
    pub is_last: bool,
}

impl Mention {
    pub fn calls(&self, step: Step) -> bool {
        step.is_last && self.usage == Usage::Call
    }
}

impl Mentions {
    pub fn of(markup: &Markup, symbols: &[Symbols]) -> Self {
        let mut mentions = Self::default();
        for region in markup.regions().filter(|region| markup.template_at(region.element).is_some()) {
            let mut has_braces = false;
            for &symbols in symbols {
                for found in markup.interpolations(region.span, symbols) {
                    has_braces = true;
                    if found.is_closed && !markup.has_hole(found.outer) {
                        mentions.add(markup, region, found.inner, Some(symbols));
                    }
                }
            }
            let Some(attribute) = markup.attribute(region) else { continue };
            let is_computed = markup.is_computed(region.span);
            if attribute.name == "ngInit" && (is_computed || !Expression::parse(&markup.text, region.span).is_valid) {
                mentions.add_targets(markup, region);
            }
            if is_computed {
                continue;
            }
            let value = match attribute.name.as_str() {
                "uiSref" => StateRef::parse(markup, region.span).and_then(|reference| reference.parameters),
                "class" | "style" | "href" | "type" | "ngController" => None,
                // A name or an id may tell a directive where to publish something.
                name => {
                    Some(region.span).filter(|_| !is_text_attribute(name) || !markup.slice(region.span).contains(' '))
                }
            };
            if let Some(value) = value.filter(|value| !has_braces || *value != region.span) {
                mentions.add(markup, region, value, None);
            }
        }
        mentions.all.shrink_to_fit();
        mentions
    }

    /// The assignments in a value that a server completes.
    fn add_targets(&mut self, markup: &Markup, region: Region) {
        let (first, mut start) = (self.all.len(), region.span.start as usize);
        for statement in markup.slice(region.span).split(';') {
            if let Some(length) = statement.find('=') {
                self.add(markup, region, Span::new(start, start + length), None);
            }
            start += statement.len() + 1;
        }
        self.all[first..].iter_mut().for_each(|mention| mention.usage = Usage::Write);
    }

    fn add(&mut self, markup: &Markup, region: Region, span: Span, between: Option<Symbols>) {
        let expression = Expression::parse(&markup.text, span);
        if !expression.is_valid || between.is_some() && expression.form != Form::Plain {
            return;
        }
        let written = between.map_or(Written::AsValue(expression.form), Written::Between);
        let (words, whole) = (&expression.words[..], markup.trim(region.span));
        let own: Vec<_> = expression.words_with(Role::Item).map(|item| markup.slice(item)).collect();
        self.loop_variables.extend(own.iter().map(|name| intern(name)));
        let step = |word: &Word| {
            let is_last = !markup.text[word.span.end as usize..span.end as usize].trim_start().starts_with(['.', '[']);
            Step { name: intern(markup.slice(word.span)), span: word.span, is_last }
        };
        for (index, word) in words.iter().enumerate() {
            let is_own = word.role != Role::Collection && own.contains(&markup.slice(word.span));
            if is_own
                || !matches!(
                    word.role,
                    Role::Variable | Role::Assigned | Role::Shorthand | Role::Collection | Role::Alias
                )
            {
                continue;
            }
            let properties =
                (index + 1..words.len()).take_while(|&next| words[next].role == Role::Property(Some(next as u32 - 1)));
            let path = &words[index..=index + properties.count()];
            let (start, names) = without_scopes(markup, path);
            let (Some(head), Some(last)) = (names.first(), names.last()) else { continue };
            let before = &markup.text[span.start as usize..word.span.start as usize];
            self.all.push(Mention {
                region,
                written,
                start,
                head: step(head),
                property: names.get(1).map(step),
                usage: if word.role == Role::Alias {
                    Usage::Write
                } else {
                    usage_before(&markup.text[last.span.end as usize..span.end as usize])
                },
                is_whole_value: between.is_none() && (word.span.start, last.span.end) == (whole.start, whole.end),
                is_argument: is_within_call(before),
            });
        }
    }
}

/// The path less the names that lead from one scope to another.
fn without_scopes<'a>(markup: &Markup, mut path: &'a [Word]) -> (Start, &'a [Word]) {
    let mut start = Start::Here;
    while let Some((first, rest)) = path.split_first() {
        start = match markup.slice(first.span) {
            "this" => start,
            "$parent" => Start::Above,
            "$root" => Start::Root,
            _ => break,
        };
        path = rest;
    }
    (start, path)
}

/// What is done with a path, by the text that follows it.
fn usage_before(mut after: &str) -> Usage {
    // An assignment to `a[b].c` makes `a` too.
    let is_indexed = after.starts_with('[');
    if is_indexed {
        let rest = after.split_once(']').map_or("", |(_, rest)| rest);
        after = rest.trim_start_matches(|it: char| it.is_alphanumeric() || "._$[]'\"".contains(it));
    }
    match after.trim_start().as_bytes() {
        [b'(', ..] if !is_indexed => Usage::Call,
        [b'=', b'=', ..] => Usage::Read,
        [b'=', ..] => Usage::Write,
        _ => Usage::Read,
    }
}

/// Whether the text ends within the arguments of a call.
fn is_within_call(before: &str) -> bool {
    const LOOKED_AT: usize = 400;
    let (mut depth, mut letters) = (0, before.bytes().rev().take(LOOKED_AT).peekable());
    while let Some(letter) = letters.next() {
        match letter {
            b')' => depth += 1,
            b'(' if depth > 0 => depth -= 1,
            b'(' if letters.peek().is_some_and(u8::is_ascii_alphanumeric) => return true,
            _ => {}
        }
    }
    false
}
