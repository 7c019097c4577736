//! Results that record what they read, so that an edit keeps those that it cannot have changed.
//!
//! Work gets its files from a `Sources`, which notes each text and each fact that it hands out. Paths and roles are not
//! noted: when any of those changes, nothing is kept.

use std::any::TypeId;
use std::hash::Hash;
use std::sync::{Arc, MutexGuard, OnceLock, PoisonError};

use dashmap::DashMap;
use fixedbitset::FixedBitSet;
use rustc_hash::FxBuildHasher;

use super::{Derived, FileId, Source, Sources};

/// The files of which one thing was read.
#[derive(Clone)]
struct Aspect {
    kind: TypeId,
    /// Whether that thing is the same in two versions of a file.
    agrees: fn(&Source, &Source) -> bool,
    files: FixedBitSet,
}

#[derive(Clone, Default)]
pub(super) struct Reads(Vec<Aspect>);

impl Reads {
    fn files_of(&mut self, kind: TypeId, agrees: fn(&Source, &Source) -> bool) -> &mut FixedBitSet {
        let index = self.0.iter().position(|aspect| aspect.kind == kind).unwrap_or_else(|| {
            self.0.push(Aspect { kind, agrees, files: FixedBitSet::new() });
            self.0.len() - 1
        });
        &mut self.0[index].files
    }
}

/// The files whose text differs between two states of a workspace, each as it was and as it is.
pub struct Edits<'a>(Vec<(FileId, &'a Source, &'a Source)>);

impl Sources {
    fn reads(&self) -> Option<MutexGuard<'_, Reads>> {
        Some(self.reads.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn note_text(&self, file: FileId) {
        if let Some(mut reads) = self.reads() {
            reads.files_of(TypeId::of::<Source>(), |_, _| false).grow_and_insert(file.0 as usize);
        }
    }

    /// As `Source::derived`, but what is made from it outlives the edits that leave the fact alone.
    pub fn fact<T: Derived + PartialEq>(&self, file: FileId) -> &T {
        if let Some(mut reads) = self.reads() {
            let files = reads.files_of(TypeId::of::<T>(), |old, new| old.derived::<T>() == new.derived::<T>());
            files.grow_and_insert(file.0 as usize);
        }
        self.files[file.0 as usize].derived()
    }

    /// `self` comes from `earlier` through `with_changes`. `None` if a file has come, or has another role.
    pub fn edits_since<'a>(&'a self, earlier: &'a Self) -> Option<Edits<'a>> {
        if !Arc::ptr_eq(&self.index, &earlier.index) {
            return None;
        }
        let mut edits = Vec::new();
        for ((id, old), (_, new)) in earlier.files.iter().zip(&self.files) {
            // Files that were loaded after the two parted share numbers by chance, and no memo has read them.
            if Arc::ptr_eq(old, new) || old.file.path != new.file.path {
                continue;
            }
            if old.role != new.role {
                return None;
            }
            edits.extend((!Arc::ptr_eq(&old.file, &new.file)).then_some((FileId(id as u32), &**old, &**new)));
        }
        Some(Edits(edits))
    }
}

/// A result, with what was read to get it.
#[derive(Clone)]
pub struct Memo<T> {
    value: T,
    reads: Reads,
}

impl<T> Memo<T> {
    /// `work` must use no other `Sources` than the one that it is given.
    pub fn new(sources: &Sources, work: impl FnOnce(&Sources) -> T) -> Self {
        let noting = Sources { store: sources.store.clone(), reads: Some(Arc::default()) };
        let value = work(&noting);
        let reads = noting.reads().map(|mut reads| std::mem::take(&mut *reads)).unwrap_or_default();
        Self { value, reads }
    }

    /// Whether the work would give the same after the edits.
    pub fn outlives(&self, edits: &Edits) -> bool {
        edits.0.iter().all(|&(file, old, new)| {
            self.reads.0.iter().all(|aspect| !aspect.files.contains(file.0 as usize) || (aspect.agrees)(old, new))
        })
    }

    /// Whoever uses the result has read all that it has.
    pub fn get(&self, sources: &Sources) -> &T {
        for aspect in &self.reads.0 {
            let Some(mut reads) = sources.reads() else { break };
            reads.files_of(aspect.kind, aspect.agrees).union_with(&aspect.files);
        }
        &self.value
    }
}

/// A memo that is made on first use.
pub struct LazyMemo<T>(OnceLock<Arc<Memo<T>>>);

impl<T> Default for LazyMemo<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> LazyMemo<T> {
    pub fn get(&self, sources: &Sources, work: impl FnOnce(&Sources) -> T) -> &T {
        self.0.get_or_init(|| Arc::new(Memo::new(sources, work))).get(sources)
    }

    pub fn after(&self, edits: &Edits) -> Self {
        Self(self.0.get().filter(|memo| memo.outlives(edits)).cloned().map(OnceLock::from).unwrap_or_default())
    }
}

/// A memo for each key, made on first use.
pub struct Memos<K, T>(DashMap<K, Memo<T>, FxBuildHasher>);

impl<K: Eq + Hash, T> Default for Memos<K, T> {
    fn default() -> Self {
        Self(DashMap::default())
    }
}

impl<K: Clone + Eq + Hash, T: Clone> Memos<K, T> {
    pub fn get(&self, sources: &Sources, key: &K, work: impl FnOnce(&Sources) -> T) -> T {
        let known = self.0.get(key).map(|memo| memo.get(sources).clone());
        known.unwrap_or_else(|| {
            // No lock is held meanwhile, since the work may ask for other keys.
            let memo = Memo::new(sources, work);
            self.0.entry(key.clone()).or_insert(memo).get(sources).clone()
        })
    }

    pub fn after(&self, edits: &Edits) -> Self {
        let copy = self.0.clone();
        copy.retain(|_, memo| memo.outlives(edits));
        Self(copy)
    }

    pub fn retain(&self, is_kept: impl Fn(&K) -> bool) {
        self.0.retain(|key, _| is_kept(key));
    }
}
