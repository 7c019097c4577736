//! Tells a slip of the keyboard from another name that happens to be close.

use ustr::Ustr;

use crate::guesses::lower_words;

/// Of shorter names, too many are one letter apart by chance.
const SHORTEST_NAME: usize = 4;
/// Up to this length a word is often an abbreviation, such as `sms` or `sns`.
const ABBREVIATION: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    /// It may well be a name of its own: `step1` and `step2`, `user` and `users`, `cart` and `chart`.
    Chance,
    /// Another spelling of the same several words: `userService` for `UserService`. Only one team has both.
    Variant,
    /// One slip has made a word that is none: `invoiceStroe`. Nobody registers that beside the right name.
    Slip,
}

/// How a name that is registered nowhere stands to the nearest one that is.
#[derive(Clone, Copy, Debug)]
pub struct NearMiss {
    pub meant: Ustr,
    pub likeness: Likeness,
    /// The word that `meant` does not have, in lower case.
    pub odd_word: Option<Ustr>,
}

impl NearMiss {
    /// `is_word` says whether a word in lower case is in use.
    pub fn new(written: &str, meant: Ustr, is_word: impl Fn(Ustr) -> bool) -> Self {
        let (written_words, meant_words): (Vec<_>, Vec<_>) =
            (lower_words(written).collect(), lower_words(&meant).collect());
        let first_difference = |these: &[Ustr], those: &[Ustr]| {
            these.iter().enumerate().find(|(at, word)| those.get(*at) != Some(word)).map(|(_, word)| *word)
        };
        let is_respelled = written_words.iter().map(Ustr::as_str).collect::<String>()
            == meant_words.iter().map(Ustr::as_str).collect::<String>();
        let odd_word = first_difference(&written_words, &meant_words).filter(|_| !is_respelled);
        let signs = |name: &str| name.matches(|sign: char| sign == '$' || sign.is_ascii_digit()).collect::<String>();
        let variant = if meant_words.len() > 1 { Likeness::Variant } else { Likeness::Chance };
        let likeness = match (odd_word, first_difference(&meant_words, &written_words)) {
            _ if meant.len() < SHORTEST_NAME || signs(written) != signs(&meant) => Likeness::Chance,
            _ if is_respelled => variant,
            (Some(odd), Some(right)) if is_inflection(&odd, &right) => variant,
            (Some(odd), _) if odd.len() < 2 || odd.len() > 2 && is_word(odd) => Likeness::Chance,
            (Some(odd), Some(right)) if is_one_slip(written, &meant) && is_garbled(&odd, &right) => Likeness::Slip,
            (Some(odd), Some(_)) if odd.len() > ABBREVIATION => variant,
            _ => Likeness::Chance,
        };
        Self { meant, likeness, odd_word }
    }
}

fn is_one_slip(written: &str, meant: &str) -> bool {
    strsim::osa_distance(&written.to_lowercase(), &meant.to_lowercase()) == 1
}

/// `user` and `users`, `scope` and `scoped`, `route` and `router`.
fn is_inflection(a: &str, b: &str) -> bool {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let is_ending = |ending| matches!(ending, "s" | "es" | "d" | "ed" | "r" | "er") && !short.ends_with(ending);
    long.strip_prefix(short).is_some_and(is_ending)
}

/// Whether fingers, and not a choice of another word, lead from `right` to `odd`, which is one edit away.
fn is_garbled(odd: &str, right: &str) -> bool {
    let letters = |word: &str| word.bytes().collect::<std::collections::BTreeSet<_>>();
    let is_swapped_or_doubled = letters(odd) == letters(right) && odd.len() >= right.len();
    let keeps_its_start = odd.bytes().next() == right.bytes().next();
    is_swapped_or_doubled || keeps_its_start && (right.len() > ABBREVIATION || odd.len() < right.len())
}

#[cfg(test)]
mod tests {
    use super::Likeness::{Chance, Slip, Variant};
    use super::*;

    #[test]
    fn only_a_garbled_word_is_a_slip() {
        for (written, meant, likeness) in [
            ("invoiceStroe", "invoiceStore", Slip),
            ("invoceStore", "invoiceStore", Slip),
            ("$httpp", "$http", Slip),
            ("API_ROTO", "API_ROOT", Slip),
            ("AlertSv", "AlertSrv", Slip),
            ("userService", "UserService", Variant),
            ("shop.cart", "shopCart", Variant),
            ("usersService", "userService", Variant),
            ("invoceStroe", "invoiceStore", Variant),
            ("Socket", "socket", Chance),
            ("$router", "$route", Chance),
            ("$modal", "modal", Chance),
            ("chartService", "cartService", Chance),
            ("chart", "cart", Chance),
            ("step1Form", "step2Form", Chance),
            ("panelA", "panelB", Chance),
            ("snsClient", "smsClient", Chance),
            ("gmail", "mail", Chance),
        ] {
            let near = NearMiss::new(written, meant.into(), |word| word == "chart");
            assert_eq!(near.likeness, likeness, "{written}");
        }
    }
}
