//! Holds one value of each type for a file. A type has the same place in every file, so no file's values are searched.

use std::any::{Any, TypeId};
use std::sync::OnceLock;

const SLOTS: usize = 16;

/// Places that are filled once. It grows by further blocks.
struct Slots<T> {
    first: [OnceLock<T>; SLOTS],
    more: OnceLock<Box<Slots<T>>>,
}

impl<T> Slots<T> {
    const fn new() -> Self {
        Self { first: [const { OnceLock::new() }; SLOTS], more: OnceLock::new() }
    }

    fn at(&self, index: usize) -> &OnceLock<T> {
        let blocks = 0..index / SLOTS;
        &blocks.fold(self, |block, _| block.more.get_or_init(|| Box::new(Self::new()))).first[index % SLOTS]
    }
}

pub struct ByType(Slots<Box<dyn Any + Send + Sync>>);

impl Default for ByType {
    fn default() -> Self {
        Self(Slots::new())
    }
}

impl ByType {
    pub fn get_or_make<T: Any + Send + Sync>(&self, make: impl FnOnce() -> T) -> &T {
        let slot = self.0.at(place_of(TypeId::of::<T>()));
        let value = slot.get().unwrap_or_else(|| {
            // Two threads may both make it, and the first stays. To wait could deadlock the thread pool.
            let made = Box::new(make());
            slot.get_or_init(|| made)
        });
        value.downcast_ref().expect("each type has its own place")
    }
}

fn place_of(kind: TypeId) -> usize {
    static KINDS: Slots<TypeId> = Slots::new();
    (0..).take_while(|&index| *KINDS.at(index).get_or_init(|| kind) != kind).count()
}
