//! Finds `{{ … }}`, or the same between custom symbols.

use crate::workspace::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interpolation {
    /// With the symbols.
    pub outer: Span,
    pub inner: Span,
    /// One that is still being typed runs to the end of the text; AngularJS leaves it alone.
    pub is_closed: bool,
}

pub fn interpolations(text: &str, span: Span, open: &str, close: &str) -> impl Iterator<Item = Interpolation> {
    let (mut from, end) = (span.start as usize, span.end as usize);
    std::iter::from_fn(move || {
        let first = open.chars().next().filter(|_| !close.is_empty())?;
        // Looking for one character first is much faster, and most text has none.
        let candidate = from + text[from..end].find(first)?;
        let start = candidate + text[candidate..end].find(open)?;
        let inner_start = start + open.len();
        let inner_end = text[inner_start..end].find(close).map(|length| inner_start + length);
        from = inner_end.map_or(end, |inner_end| inner_end + close.len());
        let inner = Span::new(inner_start, inner_end.unwrap_or(end));
        Some(Interpolation { outer: Span::new(start, from), inner, is_closed: inner_end.is_some() })
    })
}
