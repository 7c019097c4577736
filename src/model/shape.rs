//! Where code uses the members of services, controllers and scopes, and how fully those members are known.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::{Ustr, UstrMap};

use super::{InjectableId, Member, ViewId};
use crate::sources::{FileId, Loc};

/// An object that has a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    /// By the name that injects it, which may end in `Provider`.
    Service(Ustr),
    /// The promise that `$http` or one of its methods returns.
    Request,
    /// A controller's `this`.
    Instance(InjectableId),
    /// A controller's `$scope`.
    Scope(InjectableId),
    /// The scope that a directive's link functions get.
    LinkScope(ViewId),
    RootScope,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    Read,
    Write,
    Call,
}

/// `receiver.name` in the user's code.
#[derive(Clone, Copy, Debug)]
pub struct Access {
    /// The key.
    pub at: Loc,
    /// The `Member` node that has the key.
    pub expression: Loc,
    pub name: Ustr,
    pub usage: Usage,
    pub owner: Owner,
    /// What the name stands for, if code sets it on this very object. A binding or a parent scope's member is not here.
    pub member: Option<Member>,
    /// The receiver was injected, and it was nothing else whenever the expression ran.
    pub is_injected: bool,
    /// The receiver may also be something unknown, as where a function shifts its optional arguments.
    pub is_ambiguous: bool,
    /// A `catch` surrounds it.
    pub is_tried: bool,
}

/// How much of a shape is known, from all of it to least.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// Every write was seen, but for `Shapes::loose_writes`.
    Closed,
    /// Code that was not followed holds the object.
    Escaped,
    /// It has members whose names are not known.
    #[default]
    Open,
}

/// A write to an object that could not be told.
#[derive(Clone, Copy, Debug)]
pub struct LooseWrite {
    pub file: FileId,
    /// The last name in the receiver's expression: `$parent` for `$scope.$parent.a = 1`, or `this`.
    pub receiver: Option<Ustr>,
    /// The receiver is the `this` of a function that nothing is seen to call, so it belongs to code of that file.
    pub is_local: bool,
}

#[derive(Clone, Default)]
pub struct Shapes {
    /// Sorted by `at`. A key comes once for each owner that it is used on.
    pub accesses: Vec<Access>,
    pub extents: FxHashMap<Owner, Extent>,
    /// What code adds to a service that it does not make: a library's, or one that a decorator replaces.
    pub added: UstrMap<Vec<Member>>,
    /// By the name that is written.
    pub loose_writes: UstrMap<Vec<LooseWrite>>,
    /// The controllers that `$controller` runs, whose scopes and instances are part of others.
    pub bases: FxHashSet<InjectableId>,
}

impl Shapes {
    pub fn extent(&self, owner: Owner) -> Extent {
        self.extents.get(&owner).copied().unwrap_or_default()
    }

    pub fn loose_writes_of(&self, name: Ustr) -> &[LooseWrite] {
        self.loose_writes.get(&name).map_or(&[], Vec::as_slice)
    }
}

/// Whether every object or function has a member of this name.
pub fn is_of_every_object(name: &str) -> bool {
    const NAMES: &str = "apply bind call constructor hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString \
        toString valueOf __defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__ __proto__";
    NAMES.split(' ').any(|known| known == name)
}
