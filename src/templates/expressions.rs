//! The expressions in one stretch of markup, parsed once for as long as its text stands.

use super::markup::{Markup, Region, Symbols};
use super::outline::Written;
use super::states::StateRef;
use super::vocabulary::is_text_attribute;
use crate::syntax::Script;
use crate::syntax::expression::Expression;
use crate::workspace::Span;

#[derive(Default)]
pub struct Expressions {
    /// The nodes of all of them. Their spans count from the start of the markup.
    pub tree: Script,
    /// Those of attributes in the order of their elements, then those of text.
    pub all: Vec<Embedded>,
}

/// An interpolation, or an attribute's value that some directive may take for an expression.
pub struct Embedded {
    pub region: Region,
    pub span: Span,
    pub written: Written,
    pub expression: Expression,
    /// It parses, and no script or server fills in a part of it.
    pub is_whole: bool,
}

impl Expressions {
    pub(super) fn of(markup: &Markup, symbols: &[Symbols]) -> Self {
        let mut found = Self::default();
        for region in markup.regions().filter(|region| markup.template_at(region.element).is_some()) {
            let before = found.all.len();
            for &symbols in symbols {
                for braces in markup.interpolations(region.span, symbols) {
                    let is_whole = braces.is_closed && !markup.has_hole(braces.outer);
                    found.add(markup, region, braces.inner, Some(symbols), is_whole);
                }
            }
            let Some(attribute) = markup.attribute(region) else { continue };
            let has_braces = found.all.len() > before;
            let value = match attribute.name.as_str() {
                "uiSref" => StateRef::parse(markup, region.span).and_then(|reference| reference.parameters),
                "class" | "style" | "href" | "type" | "ngController" => None,
                // A name or an id may tell a directive where to publish something.
                name if is_text_attribute(name) && (has_braces || markup.slice(region.span).contains(' ')) => None,
                _ => Some(region.span),
            };
            if let Some(value) = value {
                found.add(markup, region, value, None, !markup.is_computed(region.span));
            }
        }
        found.tree.shrink_to_fit();
        found.all.shrink_to_fit();
        found
    }

    fn add(&mut self, markup: &Markup, region: Region, span: Span, between: Option<Symbols>, is_whole: bool) {
        let expression = Expression::parse(&markup.text, span, &mut self.tree);
        let is_whole = is_whole && expression.is_valid && (between.is_none() || expression.iteration.is_none());
        let written = between.map_or(Written::AsValue(expression.form), Written::Between);
        self.all.push(Embedded { region, span, written, expression, is_whole });
    }
}
