//! Events as symbols. Those who send one stand for its definition.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Occurrence, Role, Spelling, Symbol};
use crate::analysis::Events;
use crate::sources::FileId;

/// Each use, and each constant that holds a name, by file.
pub fn by_file(events: &Events) -> FxHashMap<FileId, Vec<Occurrence>> {
    let (mut files, mut seen) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
    let mut all: Vec<_> = events.all().collect();
    all.sort_unstable_by_key(|(name, _)| name.as_str());
    for (name, uses) in all {
        let role = |is_listener| if is_listener { Role::Reference } else { Role::Definition };
        let at_calls = uses.iter().map(|it| (it.place, it.literal == Some(it.place), role(it.is_listener())));
        let in_constants = uses.iter().filter_map(|it| Some((it.literal?, true, Role::Literal)));
        for (place, is_spelled, role) in at_calls.chain(in_constants) {
            let spelling = if is_spelled { Spelling::NAME } else { Spelling::Indirect };
            let occurrence = Occurrence { symbol: Symbol::Event(name), place, spelling, role };
            files.entry(place.file).or_default().extend(seen.insert((name, place)).then_some(occurrence));
        }
    }
    files
}
