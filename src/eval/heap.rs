//! Objects, arrays and closures.

use std::ops::{Index, IndexMut};

use ustr::{Ustr, UstrMap};

use super::machine::FrameId;
use super::value::{Held, Value};
use crate::model::InjectableId;
use crate::sources::{FileId, FunctionRef, Loc};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectId(pub u32);

pub struct Object {
    pub kind: Kind,
    /// The expression that made it.
    pub at: Loc,
    pub prototype: Option<ObjectId>,
    /// Code that we could not follow may have added properties.
    pub is_open: bool,
    properties: Vec<Property>,
    /// Kept only for large objects.
    positions: Option<Box<UstrMap<u32>>>,
}

pub enum Kind {
    Plain,
    Array(Array),
    Function(Closure),
    Bound(Box<Bound>),
    /// An object of the host's, by a number that means something to it.
    Hosted(u32),
    /// The exports of an ES module.
    Namespace(FileId),
    /// What `require.context` returns.
    Context(Vec<(Ustr, FileId)>),
}

pub struct Bound {
    pub target: Value,
    pub this: Value,
    pub args: Vec<Held>,
}

#[derive(Clone, Default)]
pub struct Array {
    pub items: Vec<Held>,
    /// Some items may be absent, and an unknown one may stand for several.
    pub is_approximate: bool,
}

#[derive(Clone, Copy)]
pub struct Closure {
    pub function: FunctionRef,
    pub frame: FrameId,
    /// The likely `this` of a call that we do not see.
    pub receiver: Option<ObjectId>,
    /// The injectable whose code it belongs to.
    pub owner: Option<InjectableId>,
    /// Handed to code that we do not follow.
    pub has_escaped: bool,
    pub has_run: bool,
}

#[derive(Clone, Copy)]
pub struct Property {
    pub key: Ustr,
    pub key_at: Loc,
    pub held: Held,
    pub is_getter: bool,
}

/// Prototype chains can be made circular.
const MAX_PROTOTYPES: usize = 64;
const LARGE_OBJECT: usize = 16;

impl Object {
    pub fn properties(&self) -> &[Property] {
        &self.properties
    }

    fn position(&self, key: Ustr) -> Option<usize> {
        match &self.positions {
            Some(positions) => positions.get(&key).map(|&position| position as usize),
            None => self.properties.iter().position(|property| property.key == key),
        }
    }

    pub fn own(&self, key: Ustr) -> Option<&Property> {
        self.position(key).map(|position| &self.properties[position])
    }

    pub fn reserve(&mut self, properties: usize) {
        self.properties.reserve_exact(properties);
    }

    /// Returns the old value. A property keeps the place where it was first set.
    pub fn set(&mut self, property: Property) -> Value {
        if let Some(position) = self.position(property.key) {
            let slot = &mut self.properties[position];
            return std::mem::replace(slot, Property { key_at: slot.key_at, ..property }).held.value;
        }
        // Most objects have one or two properties, and a `Vec` starts with room for four.
        if self.properties.len() < 2 {
            self.properties.reserve_exact(1);
        }
        self.properties.push(property);
        if self.properties.len() > LARGE_OBJECT {
            let positions = self.positions.get_or_insert_default();
            for (position, property) in self.properties.iter().enumerate().skip(positions.len()) {
                positions.insert(property.key, position as u32);
            }
        }
        Value::Undefined
    }
}

#[derive(Default)]
pub struct Heap {
    /// In blocks of one size, so that growing copies nothing.
    blocks: Vec<Vec<Object>>,
    count: u32,
}

const BLOCK: u32 = 512;

impl Heap {
    pub fn next_id(&self) -> ObjectId {
        ObjectId(self.count)
    }

    pub fn add(&mut self, kind: Kind, at: Loc) -> ObjectId {
        let id = self.next_id();
        if id.0.is_multiple_of(BLOCK) {
            self.blocks.push(Vec::with_capacity(BLOCK as usize));
        }
        self.count += 1;
        self.blocks[(id.0 / BLOCK) as usize].push(Object {
            kind,
            at,
            prototype: None,
            is_open: false,
            properties: Vec::new(),
            positions: None,
        });
        id
    }

    /// The object, then its prototypes.
    pub fn chain(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> + '_ {
        std::iter::successors(Some(id), |&id| self[id].prototype).take(MAX_PROTOTYPES)
    }

    pub fn find(&self, id: ObjectId, key: Ustr) -> Option<Property> {
        self.chain(id).find_map(|id| self[id].own(key).copied())
    }

    pub fn is_open(&self, id: ObjectId) -> bool {
        self.chain(id).any(|id| self[id].is_open)
    }

    pub fn array(&self, value: Value) -> Option<&Array> {
        match &self[value.object()?].kind {
            Kind::Array(array) => Some(array),
            _ => None,
        }
    }

    pub fn array_mut(&mut self, value: Value) -> Option<&mut Array> {
        match &mut self[value.object()?].kind {
            Kind::Array(array) => Some(array),
            _ => None,
        }
    }

    pub fn closure(&self, value: Value) -> Option<Closure> {
        match self[value.object()?].kind {
            Kind::Function(closure) => Some(closure),
            _ => None,
        }
    }

    pub fn closure_mut(&mut self, value: Value) -> Option<&mut Closure> {
        match &mut self[value.object()?].kind {
            Kind::Function(closure) => Some(closure),
            _ => None,
        }
    }

    pub fn plain(&self, value: Value) -> Option<ObjectId> {
        value.object().filter(|&id| matches!(self[id].kind, Kind::Plain))
    }

    pub fn is_callable(&self, value: Value) -> bool {
        value.object().is_some_and(|id| matches!(self[id].kind, Kind::Function(_) | Kind::Bound(_) | Kind::Context(_)))
    }
}

impl Index<ObjectId> for Heap {
    type Output = Object;
    fn index(&self, id: ObjectId) -> &Object {
        &self.blocks[(id.0 / BLOCK) as usize][(id.0 % BLOCK) as usize]
    }
}

impl IndexMut<ObjectId> for Heap {
    fn index_mut(&mut self, id: ObjectId) -> &mut Object {
        &mut self.blocks[(id.0 / BLOCK) as usize][(id.0 % BLOCK) as usize]
    }
}
