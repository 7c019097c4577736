//! Interns names through a small cache: the shared table costs a lock and a cache miss each time.

use std::cell::RefCell;
use std::hash::BuildHasher;

use ustr::Ustr;

const SLOTS: usize = 4096;

pub fn intern(text: &str) -> Ustr {
    thread_local!(static RECENT: RefCell<Vec<Ustr>> = RefCell::new(vec![Ustr::default(); SLOTS]));
    RECENT.with_borrow_mut(|recent| {
        let slot = &mut recent[rustc_hash::FxBuildHasher.hash_one(text) as usize % SLOTS];
        if *slot != text {
            *slot = text.into();
        }
        *slot
    })
}
