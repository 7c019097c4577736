//! Finds the name that a misspelling was meant to be, in a time that does not grow with the number of names.

use ustr::Ustr;

/// Names, sorted by their lower-case spelling, so that those with a common start form one range, as in a trie.
#[derive(Clone, Default)]
pub struct Index {
    entries: Vec<Keyed>,
}

type Keyed = (Box<[u8]>, Ustr);

impl FromIterator<Ustr> for Index {
    fn from_iter<I: IntoIterator<Item = Ustr>>(names: I) -> Self {
        let mut entries: Vec<Keyed> =
            names.into_iter().map(|name| (name.to_lowercase().into_bytes().into(), name)).collect();
        entries.sort_unstable();
        entries.dedup();
        Self { entries }
    }
}

impl Index {
    /// The nearest other name that differs only in case, or by one slip of the keyboard; by two if it is long.
    pub fn miss(&self, name: &str) -> Option<Ustr> {
        let allowed = match name.len() {
            0..=2 => 0,
            3..=11 => 1,
            _ => 2,
        };
        (0..=allowed).find_map(|slips| self.within(name, slips).into_iter().next())
    }

    /// The other names that are at most this many slips away, case aside. The nearest come first.
    pub fn within(&self, name: &str, slips: u32) -> Vec<Ustr> {
        let mut found = Vec::new();
        search(&self.entries, 0, name.to_lowercase().as_bytes(), slips, &mut found);
        found.retain(|candidate| *candidate != name);
        found.sort_unstable();
        found.dedup();
        found.sort_by_cached_key(|candidate| strsim::osa_distance(name, candidate));
        found
    }
}

/// For a few candidates that are asked about once. Otherwise keep an `Index`.
pub fn miss(name: &str, candidates: impl IntoIterator<Item = Ustr>) -> Option<Ustr> {
    candidates.into_iter().filter(|it| it.len().abs_diff(name.len()) <= 2).collect::<Index>().miss(name)
}

/// `entries` agree in their first `depth` letters, and `rest` is what is left of the name.
fn search(mut entries: &[Keyed], mut depth: usize, mut rest: &[u8], slips: u32, found: &mut Vec<Ustr>) {
    while !entries.is_empty() {
        if let Some(slips) = slips.checked_sub(1) {
            slip(entries, depth, rest, slips, found);
        }
        let Some((&letter, after)) = rest.split_first() else {
            return found.extend(entries.iter().take_while(|(text, _)| text.len() == depth).map(|(_, name)| *name));
        };
        (entries, depth, rest) = (going_on_with(entries, depth, letter), depth + 1, after);
    }
}

/// Tries each slip at this place: a letter too many, too few or wrong, or two in each other's place.
fn slip(entries: &[Keyed], depth: usize, rest: &[u8], slips: u32, found: &mut Vec<Ustr>) {
    if let [_, after @ ..] = rest {
        search(entries, depth, after, slips, found);
    }
    if let [first, second, after @ ..] = rest {
        let swapped = going_on_with(going_on_with(entries, depth, *second), depth + 1, *first);
        search(swapped, depth + 2, after, slips, found);
    }
    let mut longer = &entries[entries.partition_point(|(text, _)| text.len() == depth)..];
    while let Some((text, _)) = longer.first() {
        let branch = going_on_with(longer, depth, text[depth]);
        search(branch, depth + 1, rest, slips, found);
        if rest.first().is_some_and(|&letter| letter != text[depth]) {
            search(branch, depth + 1, &rest[1..], slips, found);
        }
        longer = &longer[branch.len()..];
    }
}

fn going_on_with(entries: &[Keyed], depth: usize, letter: u8) -> &[Keyed] {
    let from = &entries[entries.partition_point(|(text, _)| text.get(depth) < Some(&letter))..];
    &from[..from.partition_point(|(text, _)| text.get(depth) == Some(&letter))]
}

/// The words of a name, as written: `$httpXHRFactory2` has `http`, `XHR` and `Factory`.
pub fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|letter: char| !letter.is_ascii_alphabetic()).flat_map(|mut run| {
        std::iter::from_fn(move || {
            let is_upper = |at: usize| run.as_bytes().get(at).map(u8::is_ascii_uppercase);
            let starts_word = |&at: &usize| {
                is_upper(at) == Some(true) && (is_upper(at - 1) == Some(false) || is_upper(at + 1) == Some(false))
            };
            let word;
            (word, run) = run.split_at((1..run.len()).find(starts_word).unwrap_or(run.len()));
            (!word.is_empty()).then_some(word)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_agrees_with_comparing_each_name() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut name = || (0..random.usize(..7)).map(|_| random.choice(['a', 'b', 'B', 'c']).unwrap()).collect();
        let names: Vec<String> = (0..300).map(|_| name()).collect();
        let index: Index = names.iter().map(|name| Ustr::from(name)).collect();
        for (wanted, slips) in names.iter().zip([0, 1, 2].into_iter().cycle()) {
            let distance = |other: &str| strsim::osa_distance(&wanted.to_lowercase(), &other.to_lowercase());
            let mut expected: Vec<_> = names.iter().filter(|it| *it != wanted && distance(it) <= slips).collect();
            expected.sort();
            expected.dedup();
            let mut found = index.within(wanted, slips as u32);
            found.sort();
            assert!(found.iter().eq(expected), "{wanted} within {slips}");
        }
    }

    #[test]
    fn only_a_long_name_may_have_two_slips() {
        let index: Index = ["cart", "invoiceStore", "invoiceStores"].into_iter().map(Ustr::from).collect();
        let meant = ["Cart", "crat", "carrot", "invoiceStroe", "invoceStroee"].map(|name| index.miss(name));
        assert_eq!(meant, [Some("cart"), Some("cart"), None, Some("invoiceStore"), None].map(|it| it.map(Ustr::from)));
        assert_eq!(index.miss("invoicceStroe").unwrap(), "invoiceStore");
    }

    #[test]
    fn words_end_at_capitals_and_signs() {
        assert_eq!(words("$httpXHRFactory2.API_ROOT").collect::<Vec<_>>(), ["http", "XHR", "Factory", "API", "ROOT"]);
    }
}
