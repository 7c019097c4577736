//! `ng-repeat` and `ng-options`, which cut their value up with a pattern and hand the pieces to `$parse`.

use std::sync::LazyLock;

use regex::Regex;

use super::Form;
use super::Grammar;

const NAME: &str = "[$A-Za-z0-9_]+";

fn pattern(source: &str) -> Regex {
    let source = source.replace(r"\s", r"[ \t\r\n\x0B\x0C\xA0]").replace("NAME", NAME);
    Regex::new(&format!("(?s){source}")).expect("a valid pattern")
}

impl Grammar {
    /// The message that the directive of this form throws for a value.
    pub fn error_in_form(self, form: Form, text: &str) -> Option<String> {
        match form {
            Form::Plain => self.error_in(text),
            Form::Repeat => self.error_in_repeat(text),
            Form::Options => self.error_in_options(text),
        }
    }

    fn error_in_repeat(self, text: &str) -> Option<String> {
        static WHOLE: LazyLock<Regex> =
            LazyLock::new(|| pattern(r"^\s*(.+?)\s+in\s+(.+?)(\s+as\s+(.+?))?(?:\s+track\s+by\s+(.+?))?\s*$"));
        static ITEM: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(?:\s*NAME|\(\s*NAME\s*,\s*NAME\s*\))$"));
        const RESERVED: &str = "null undefined this $index $first $middle $last $even $odd $parent $root $id";
        let Some(parts) = WHOLE.captures(text) else {
            return Some(format!(
                "Expected expression in form of '_item_ in _collection_[ track by _id_]' but got '{text}'."
            ));
        };
        if !ITEM.is_match(&parts[1]) {
            return Some(format!(
                "'_item_' in '_item_ in _collection_' should be an identifier or '(_key_, _value_)' expression, \
                 but got '{}'.",
                &parts[1]
            ));
        }
        let alias = parts.get(4).map(|alias| alias.as_str());
        let is_usable = |name: &&str| {
            name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"$_".contains(&byte))
                && !name.starts_with(|first: char| first.is_ascii_digit())
                && !RESERVED.split(' ').any(|reserved| reserved == *name)
        };
        if let Some(alias) = alias.filter(|alias| !is_usable(alias) && self.minor >= 3) {
            return Some(format!(
                "alias '{alias}' is invalid --- must be a valid JS identifier which is not a reserved name."
            ));
        }
        let unknown_alias = parts.get(3).filter(|_| self.minor < 3).map_or("", |clause| clause.as_str());
        let tracking = parts.get(5).and_then(|id| self.error_in(id.as_str()));
        tracking.or_else(|| self.error_in(&[&parts[2], unknown_alias].concat()))
    }

    fn error_in_options(self, text: &str) -> Option<String> {
        static WHOLE: LazyLock<Regex> = LazyLock::new(|| {
            pattern(concat!(
                r"^\s*(.+?)(?:\s+as\s+(.+?))?(?:\s+group\s+by\s+(.+?))?(?:\s+disable\s+when\s+(.+?))?",
                r"\s+for\s+(?:NAME|\(\s*NAME\s*,\s*NAME\s*\))\s+in\s+(.+?)(?:\s+track\s+by\s+(.+?))?$"
            ))
        });
        let Some(parts) = WHOLE.captures(text).filter(|parts| self.minor >= 4 || parts.get(4).is_none()) else {
            return Some(format!(
                "Expected expression in form of '_select_ (as _label_)? for (_key_,)?_value_ in _collection_' \
                 but got '{text}'."
            ));
        };
        // In the order in which the directive parses them.
        [1, 6, 2, 3, 4, 5].into_iter().find_map(|index| self.error_in(parts.get(index)?.as_str()))
    }
}
