//! A list of names in the configuration.

use ustr::{Ustr, UstrSet};

use crate::model::Name;

pub struct Declared {
    exact: UstrSet,
    /// Those with a `*`.
    patterns: Vec<Name>,
}

impl Declared {
    pub fn new(written: &[String]) -> Self {
        let (patterns, exact): (Vec<_>, Vec<_>) = written.iter().partition(|text| text.contains('*'));
        Self {
            exact: exact.into_iter().map(|text| Ustr::from(text)).collect(),
            patterns: patterns.into_iter().map(|text| Name::pattern(text)).collect(),
        }
    }

    pub fn has(&self, name: Ustr) -> bool {
        self.exact.contains(&name) || self.patterns.iter().any(|pattern| pattern.may_be(&name))
    }
}
