//! Finds the name that a misspelling was meant to be.

use ustr::Ustr;

/// The nearest candidate that differs only in case, or by one slip of the keyboard; by two if it is long.
pub fn miss(name: &str, candidates: impl IntoIterator<Item = Ustr>) -> Option<Ustr> {
    let allowed: usize = match name.len() {
        0..=2 => 0,
        3..=11 => 1,
        _ => 2,
    };
    let lower = name.to_lowercase();
    let is_close = |candidate: &Ustr| {
        candidate.len().abs_diff(name.len()) <= allowed && *candidate != name && shares_an_end(name, candidate)
    };
    let distance = |candidate: Ustr| {
        (
            strsim::osa_distance(&lower, &candidate.to_lowercase()),
            strsim::osa_distance(name, &candidate),
            candidate.as_str(),
        )
    };
    candidates
        .into_iter()
        .filter(is_close)
        .map(distance)
        .filter(|(slips, ..)| *slips <= allowed)
        .min()
        .map(|(.., nearest)| nearest.into())
}

/// A quick test that spares most comparisons.
fn shares_an_end(a: &str, b: &str) -> bool {
    let is_same = |a: Option<&u8>, b: Option<&u8>| a.map(u8::to_ascii_lowercase) == b.map(u8::to_ascii_lowercase);
    is_same(a.as_bytes().first(), b.as_bytes().first()) || is_same(a.as_bytes().last(), b.as_bytes().last())
}
