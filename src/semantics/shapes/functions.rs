//! Turns the functions and classes of a script into objects.

use super::calls::Call;
use super::code::{Code, Enclosing};
use super::exposure::Exposure;
use super::graph::{Edge, Marks, Slot};
use super::members::Usage;
use crate::sources::FunctionRef;
use crate::syntax::script::{FunctionKind, List, PropertyKind, VarKind};
use crate::syntax::{FunctionId, Node, NodeId};

impl Code<'_> {
    /// `parent` is that of its class, for a constructor.
    pub fn function(&mut self, id: FunctionId, parent: Option<Slot>) -> Slot {
        let (tree, code) = (self.tree, &self.tree[id]);
        let (reference, place) = (FunctionRef { file: self.start.file, id }, self.place(code.param_list));
        let is_class = matches!(code.kind, FunctionKind::Constructor | FunctionKind::DefaultConstructor);
        let has_this = is_class || code.uses_this && code.kind != FunctionKind::Arrow;
        let index = self.shapes.new_function(Some(reference), place, code.params.len(), has_this);
        self.slots.functions[id.0 as usize] = Some(index);
        let is_wired = self.shapes.wiring.injected.contains(&reference);
        self.shapes.function_mut(index).is_wired = is_wired;
        let (object, this, result) = {
            let function = self.shapes.function(index);
            (function.object, function.this, function.result)
        };
        let slot = self.shapes.slot_of(object);
        code.own_name.inspect(|name| self.shapes.copy(slot, self.slots.vars[name.0 as usize]));
        self.shapes.mark(result, if code.wraps_result { Marks::PASSED } else { Marks::empty() });

        let outer = std::mem::take(&mut self.enclosing);
        self.enclosing = match code.kind {
            FunctionKind::Arrow => Enclosing { this: outer.this, arguments: outer.arguments, ..Enclosing::default() },
            _ => Enclosing { this: Some(this), ..Enclosing::default() },
        };
        (self.enclosing.function, self.enclosing.parent) = (Some(index), parent.or(outer.parent));
        if code.uses_arguments {
            self.enclosing.arguments = Some(self.gather_arguments(index, 0));
        }
        for (position, param) in code.params.iter().enumerate() {
            match tree[param.pattern] {
                // The commonest parameter needs no slot but its variable's.
                Node::Var(var) => self.shapes.function_mut(index).params[position] = self.slots.vars[var.0 as usize],
                Node::Spread(rest) => {
                    let list = self.gather_arguments(index, position);
                    self.assign(rest, list, Usage::Write);
                }
                _ => self.assign(param.pattern, self.shapes.function(index).params[position], Usage::Write),
            }
        }
        match (tree[code.body], parent) {
            (_, Some(parent)) if code.kind == FunctionKind::DefaultConstructor => {
                let forward = Call { this, ..Call::new(parent, &[], Slot::NOTHING, place) };
                self.shapes.function_mut(index).forwards.push(forward);
            }
            (Node::Block(statements), _) if is_wired => {
                tree[statements].iter().for_each(|&it| self.opening_statement(it))
            }
            _ => _ = self.value(code.body),
        }
        self.enclosing = outer;
        slot
    }

    fn gather_arguments(&mut self, function: u32, first: usize) -> Slot {
        let fresh = (first, self.shapes.new_slot());
        let (_, items) = *self.shapes.function_mut(function).rest.get_or_insert(fresh);
        self.shapes.new_array(items)
    }

    /// What an injected function sets on a parameter outright, before it reads it, is there from the start.
    fn opening_statement(&mut self, statement: NodeId) {
        let tree = self.tree;
        let Node::Assign { target, value } = tree[statement] else {
            self.value(statement);
            return;
        };
        let value = self.value(value);
        let is_first = matches!(tree[target], Node::Member { object, key }
            if matches!(tree[object], Node::Var(var) if tree[var].kind == VarKind::Param)
                && tree.key(key).is_some_and(|name| !self.enclosing.read.contains(&name)));
        self.assign(target, value, if is_first { Usage::Declare } else { Usage::Write });
    }

    /// Notes a call that passes on all the arguments of its function, and gives back any other.
    pub fn unless_forwarding(&mut self, call: Call, name: &str, args: &[NodeId]) -> Option<Call> {
        let tree = self.tree;
        let function =
            self.enclosing.function.and_then(|index| Some((index, &tree[self.shapes.function(index).code?.id])));
        let Some((index, function)) = function else { return Some(call) };
        let is_all = |list: NodeId| match (tree[list], &function.params[..]) {
            (Node::Global(name), _) => name == "arguments" && function.kind != FunctionKind::Arrow,
            (_, [only]) => matches!(tree[only.pattern], Node::Spread(rest) if tree[rest] == tree[list]),
            _ => false,
        };
        let forward = match *args {
            [this, list] if name == "apply" && is_all(list) => {
                Call { this: self.value(this), ..Call::new(call.receiver(), &[], call.result, call.place) }
            }
            [spread] if matches!(tree[spread], Node::Spread(list) if is_all(list)) => call,
            _ => return Some(call),
        };
        self.shapes.function_mut(index).forwards.push(forward);
        None
    }

    pub fn class(&mut self, constructor: FunctionId, parent: Option<NodeId>, members: List) -> Slot {
        let (tree, place) = (self.tree, self.place(parent.unwrap_or(self.tree[constructor].param_list)));
        let parent = parent.map(|parent| self.value(parent));
        let class = self.function(constructor, parent);
        let Some(index) = self.slots.functions[constructor.0 as usize] else { return class };
        let (object, this) = (self.shapes.function(index).object, self.shapes.function(index).this);
        let prototype = self.shapes.field_slot(object, "prototype".into());
        if let Some(parent) = parent {
            let inherited = self.shapes.probe(parent, "prototype".into(), place);
            self.shapes.extend(prototype, inherited, place);
            let site = self.shapes.site(Exposure::Filled, place);
            self.shapes.watch(parent, Edge::Inherit(object, site));
        }
        if tree[constructor].is_decorated {
            self.shapes.let_escape(this);
        }
        let outer = std::mem::take(&mut self.enclosing);
        for &member in &tree[members] {
            let holder = match tree[member] {
                Node::Property { is_static: false, kind: PropertyKind::Value, .. } => this,
                Node::Property { is_static: false, .. } => prototype,
                _ => class,
            };
            self.enclosing = Enclosing { this: Some(holder), parent, ..Enclosing::default() };
            self.property(member, holder);
        }
        self.enclosing = outer;
        class
    }
}
