//! Points what holds places at the nodes of an edited file.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::{ModuleId, Name, Template};
use crate::shared::Shared;
use crate::sources::FileId;
use crate::syntax::{FunctionId, FunctionRef, Loc, NodeId, Script};

pub struct Moves {
    file: FileId,
    removed: Range<NodeId>,
    added: Range<NodeId>,
    /// By the old `FunctionId`.
    functions: Vec<Option<FunctionId>>,
}

impl Moves {
    /// `None` if a function that stays has changed in a way that the injector sees.
    pub fn new(file: FileId, old: &Script, new: &Script, removed: Range<NodeId>, added: Range<NodeId>) -> Option<Self> {
        let mut moves = Self { file, removed, added, functions: Vec::new() };
        let by_node: FxHashMap<_, _> =
            new.code.functions.iter().zip(0..).map(|(it, id)| (it.node, FunctionId(id))).collect();
        for before in &old.code.functions {
            let id = moves.node(before.node).and_then(|node| by_node.get(&node).copied());
            let is_changed = |id: FunctionId| {
                let after = &new[id];
                (before.mark, before.returns_value, before.wraps_result, before.params.len())
                    != (after.mark, after.returns_value, after.wraps_result, after.params.len())
            };
            if id.is_some_and(is_changed) {
                return None;
            }
            moves.functions.push(id);
        }
        Some(moves)
    }

    fn node(&self, node: NodeId) -> Option<NodeId> {
        match node.0.checked_sub(self.removed.end.0) {
            Some(behind) => Some(NodeId(self.added.end.0 + behind)),
            None => (node < self.removed.start).then_some(node),
        }
    }
}

pub trait Relocate {
    /// False if `relocate` would change nothing, which spares a copy of what is shared.
    fn is_moved(&self, moves: &Moves) -> bool;

    /// `None` if it needs a node that is gone.
    fn relocate(&mut self, moves: &Moves) -> Option<()>;
}

/// Each pattern binds the parts that hold places. Patterns are spelled in full, so that a new field is not forgotten.
macro_rules! relocate {
    ($($type:ty { $($pattern:pat => [$($part:ident),*]),* })*) => {$(
        impl Relocate for $type {
            fn is_moved(&self, _moves: &Moves) -> bool {
                match self {
                    $($pattern => false $(|| $part.is_moved(_moves))*,)*
                }
            }

            fn relocate(&mut self, _moves: &Moves) -> Option<()> {
                match self {
                    $($pattern => { $($part.relocate(_moves)?;)* })*
                }
                Some(())
            }
        }
    )*};
}
pub(crate) use relocate;

relocate! {
    Ustr { _ => [] }
    (Ustr, bool) { _ => [] }
    u32 { _ => [] }
    (Name, Template) { (key, template) => [key, template] }
    (Name, Option<ModuleId>) { (name, _) => [name] }
    (Loc, Option<Ustr>) { (at, _) => [at] }
}

impl Relocate for Loc {
    fn is_moved(&self, moves: &Moves) -> bool {
        self.file == moves.file
    }

    fn relocate(&mut self, moves: &Moves) -> Option<()> {
        if self.is_moved(moves) {
            self.node = moves.node(self.node)?;
        }
        Some(())
    }
}

impl Relocate for FunctionRef {
    fn is_moved(&self, moves: &Moves) -> bool {
        self.file == moves.file
    }

    fn relocate(&mut self, moves: &Moves) -> Option<()> {
        if self.is_moved(moves) {
            self.id = (*moves.functions.get(self.id.0 as usize)?)?;
        }
        Some(())
    }
}

/// For what has `iter` and `iter_mut`.
macro_rules! relocate_items {
    ($($container:ident),*) => {$(
        impl<T: Relocate> Relocate for $container<T> {
            fn is_moved(&self, moves: &Moves) -> bool {
                self.iter().any(|item| item.is_moved(moves))
            }

            fn relocate(&mut self, moves: &Moves) -> Option<()> {
                self.iter_mut().try_for_each(|item| item.relocate(moves))
            }
        }
    )*};
}

relocate_items!(Vec, Option);

/// For what leads to one value, which a write may copy.
macro_rules! relocate_target {
    ($($pointer:ident),*) => {$(
        impl<T: Relocate + Clone> Relocate for $pointer<T> {
            fn is_moved(&self, moves: &Moves) -> bool {
                T::is_moved(self, moves)
            }

            fn relocate(&mut self, moves: &Moves) -> Option<()> {
                if self.is_moved(moves) { T::relocate(self, moves) } else { Some(()) }
            }
        }
    )*};
}

relocate_target!(Box, Shared);

impl<K: Relocate + Eq + Hash, V: Relocate, S: BuildHasher> Relocate for HashMap<K, V, S> {
    fn is_moved(&self, moves: &Moves) -> bool {
        self.iter().any(|(key, value)| key.is_moved(moves) || value.is_moved(moves))
    }

    fn relocate(&mut self, moves: &Moves) -> Option<()> {
        let moved: Vec<_> = self.extract_if(|key, value| key.is_moved(moves) || value.is_moved(moves)).collect();
        for (mut key, mut value) in moved {
            key.relocate(moves).and(value.relocate(moves))?;
            self.insert(key, value);
        }
        Some(())
    }
}

impl Relocate for FxHashSet<Loc> {
    fn is_moved(&self, moves: &Moves) -> bool {
        self.iter().any(|at| at.is_moved(moves))
    }

    fn relocate(&mut self, moves: &Moves) -> Option<()> {
        let mut moved: Vec<_> = self.extract_if(|at| at.is_moved(moves)).collect();
        moved.relocate(moves)?;
        self.extend(moved);
        Some(())
    }
}
