//! Names, which may be computed in part.

use ustr::Ustr;

use crate::guesses::holds_only_templates;
use crate::intern::intern;
use crate::sources::Loc;

/// A string that names something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    /// In a computed name, `Name::WILDCARD` stands for each unknown part.
    pub text: Ustr,
    /// The expression or parameter that gives the name here. `None` in built-in data.
    pub at: Option<Loc>,
    /// The one string literal, key or parameter that spells all of `text`, wherever it is.
    pub literal: Option<Loc>,
}

impl Name {
    pub const WILDCARD: char = '\u{1}';
    pub const ANY: &str = "\u{1}";

    pub fn built_in(text: &str) -> Self {
        Self { text: intern(text), at: None, literal: None }
    }

    /// A pattern of the configuration, in which `*` is any text and `\*` a star.
    pub fn pattern(written: &str) -> Self {
        Self::built_in(&written.replace('*', Self::ANY).replace("\\\u{1}", "*"))
    }

    pub fn is_dialog_instance(token: &str) -> bool {
        matches!(token, "$uibModalInstance" | "$modalInstance")
    }

    pub fn is_exact(&self) -> bool {
        !self.text.contains(Self::WILDCARD)
    }

    /// Whether it is named as the modules are in which build steps put templates, and nothing else.
    pub fn is_for_templates(&self) -> bool {
        holds_only_templates(&self.text)
    }

    /// Whether this name, computed or not, can be `text`.
    pub fn may_be(&self, text: &str) -> bool {
        let mut parts = self.text.split(Self::WILDCARD);
        let Some(mut rest) = parts.next().and_then(|prefix| text.strip_prefix(prefix)) else {
            return false;
        };
        let Some(suffix) = parts.next_back() else {
            return rest.is_empty();
        };
        for part in parts {
            match rest.split_once(part) {
                Some((_, after)) => rest = after,
                None => return false,
            }
        }
        rest.ends_with(suffix)
    }
}

impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.text.replace(Self::WILDCARD, "*"))
    }
}

/// The name that AngularJS reads from a parameter: `_cart_` is `cart`.
pub fn token_of(parameter: &str) -> &str {
    let inner = parameter.strip_prefix('_').and_then(|rest| rest.strip_suffix('_'));
    inner.filter(|inner| !inner.is_empty()).unwrap_or(parameter)
}
