//! Functions and their calls. A function has one slot for each parameter and one for its result, whoever calls it.

use smallvec::SmallVec;
use ustr::Ustr;

use super::Shapes;
use super::exposure::{Exposure, SiteId};
use super::graph::{Edge, Marks, Slot};
use super::members::{Kind, METHODS, ObjectId, Origin, Usage, Use};
use crate::sources::{FunctionRef, Place};

#[derive(Clone, Copy)]
pub struct CallId(pub(super) u32);

pub struct Function {
    /// `None` for one that AngularJS makes.
    pub code: Option<FunctionRef>,
    pub place: Place,
    pub(super) object: ObjectId,
    pub(super) params: SmallVec<[Slot; 4]>,
    /// The items of `arguments` or of a rest parameter, with the position of the first.
    pub(super) rest: Option<(usize, Slot)>,
    /// `Slot::NOTHING` if its code has no `this`.
    pub(super) this: Slot,
    pub(super) result: Slot,
    /// The calls in it that pass on all its arguments.
    pub(super) forwards: Vec<Call>,
    /// What those calls get, and the marks of any further arguments.
    passed_on: Option<(SmallVec<[Slot; 4]>, Marks)>,
    pub(super) instance: Option<ObjectId>,
    is_called: bool,
    /// The model says how it is called, so handing it to AngularJS exposes nothing.
    pub(super) is_wired: bool,
}

#[derive(Clone)]
pub struct Call {
    pub(super) callee: Slot,
    /// What stands before the dot, and after it.
    pub(super) method: Option<(Slot, Ustr)>,
    /// A `this` that is given outright. That of a method is the object that holds it.
    pub(super) this: Slot,
    pub(super) args: SmallVec<[Slot; 4]>,
    /// What the parameters after `args` get.
    pub(super) more: Marks,
    /// The first argument, if it is a string literal.
    pub(super) word: Option<Ustr>,
    pub(super) result: Slot,
    pub(super) place: Place,
    pub(super) caller: Caller,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Caller {
    Code,
    /// Code, with `new`.
    New,
    /// AngularJS, which gives the function the same things each time.
    Injector,
    /// A method such as `map`, whose callback may also be a key or a pattern for the items.
    Iteration,
    /// `filter` and `orderBy` in markup, which take keys and patterns too.
    Filter,
}

impl Call {
    pub(super) fn new(callee: Slot, args: &[Slot], result: Slot, place: Place) -> Self {
        let (method, more, word) = Default::default();
        let (this, caller) = (Slot::NOTHING, Caller::Code);
        Self { callee, method, this, args: args.into(), more, word, result, place, caller }
    }

    pub(super) fn arg(&self, index: usize) -> Slot {
        self.args.get(index).copied().unwrap_or(Slot::NOTHING)
    }

    pub(super) fn rest(&self, index: usize) -> &[Slot] {
        self.args.get(index..).unwrap_or_default()
    }

    pub(super) fn receiver(&self) -> Slot {
        self.method.map_or(self.this, |(receiver, _)| receiver)
    }
}

impl Shapes {
    pub(super) fn new_function(
        &mut self,
        code: Option<FunctionRef>,
        place: Place,
        params: usize,
        has_this: bool,
    ) -> u32 {
        let index = self.functions.len() as u32;
        let (object, result) = (self.new_object(Kind::Function(index)), self.new_slot());
        let params = (0..params).map(|_| self.new_slot()).collect();
        let this = if has_this { self.new_slot() } else { Slot::NOTHING };
        let (rest, forwards, passed_on, instance, is_called, is_wired) = Default::default();
        self.functions.push(Function {
            code,
            place,
            object,
            params,
            rest,
            this,
            result,
            forwards,
            passed_on,
            instance,
            is_called,
            is_wired,
        });
        index
    }

    /// A function that only gives this value.
    pub(super) fn new_getter(&mut self, value: Slot, place: Place) -> Slot {
        let index = self.new_function(None, place, 0, false);
        self.copy(value, self.function(index).result);
        self.slot_of(self.function(index).object)
    }

    /// Getters and setters have their object for their `this`, as methods do.
    pub(super) fn add_accessor(&mut self, receiver: Slot, value: Slot, place: Place) {
        self.add_use(Use { name: *METHODS, place, receiver, value, usage: Usage::Feed, origin: Origin::Hidden });
    }

    pub fn function(&self, index: u32) -> &Function {
        &self.functions[index as usize]
    }

    pub(super) fn function_mut(&mut self, index: u32) -> &mut Function {
        &mut self.functions[index as usize]
    }

    pub(super) fn add_call(&mut self, call: Call) {
        let (callee, id) = (call.callee, CallId(self.calls.len() as u32));
        self.calls.push(call);
        self.watch(callee, Edge::Call(id));
    }

    /// Calls whatever a slot holds, and gives the result.
    pub(super) fn call(&mut self, callee: Slot, args: &[Slot], place: Place) -> Slot {
        let result = self.new_slot();
        self.add_call(Call::new(callee, args, result, place));
        result
    }

    pub(super) fn call_object(&mut self, id: CallId, callee: ObjectId) {
        let call = self.calls[id.0 as usize].clone();
        match self[callee].kind {
            Kind::Function(function) => self.enter(function, &call),
            Kind::Library(shape, method) => self.call_library(shape, method.unwrap_or_default(), &call),
            _ if call.caller == Caller::Iteration => self.match_items(&call),
            _ if call.caller == Caller::Filter => self.expose(call.callee, Exposure::Serialised, call.place),
            // As the actions of a resource, which are described by objects.
            _ => self.hand_arguments(&call),
        }
    }

    pub(super) fn call_unknown(&mut self, id: CallId, marks: Marks) {
        let call = self.calls[id.0 as usize].clone();
        self.mark(call.result, self.doubts_in(call.place.file, marks));
        if call.caller == Caller::Iteration && marks.contains(Marks::PRIMITIVE) {
            self.match_items(&call);
        }
        let is_followed = !marks.intersects(Marks::UNFOLLOWED) || call.caller == Caller::Filter;
        if is_followed || self.call_by_name(&call) || !marks.contains(Marks::UNKNOWN) {
            return;
        }
        call.args.iter().chain([&call.this]).for_each(|&arg| self.hand_over(arg, call.place));
    }

    /// As `_.find(users, { id: 1 })` and `_.map(users, 'id')` do.
    fn match_items(&mut self, call: &Call) {
        self.expose(call.callee, Exposure::Serialised, call.place);
        self.expose(call.arg(0), Exposure::Handed, call.place);
        self.copy(self.unknown_in(call.place.file), call.result);
    }

    pub(super) fn hand_arguments(&mut self, call: &Call) {
        call.args.iter().for_each(|&arg| self.hand_over(arg, call.place));
        self.copy(self.unknown_in(call.place.file), call.result);
    }

    pub(super) fn enter(&mut self, index: u32, call: &Call) {
        self.function_mut(index).is_called = true;
        let Function { params, rest, this, result, .. } = self.function(index);
        let (params, rest, this, result) = (params.clone(), *rest, *this, *result);
        let arrival = if call.caller == Caller::Injector { Marks::INJECTED } else { Marks::PASSED };
        for (position, &param) in params.iter().enumerate() {
            self.copy(call.arg(position), param);
            self.mark(param, if position < call.args.len() { arrival } else { call.more });
        }
        if let Some((first, items)) = rest {
            call.rest(first).iter().for_each(|&arg| self.copy(arg, items));
            self.mark(items, call.more | Marks::PASSED);
        }
        self.copy(call.this, this);
        self.copy(result, call.result);
        let made = (call.caller == Caller::New).then(|| self.instance_of(index));
        made.inspect(|&instance| self.add(call.result, instance));
        if !self.function(index).forwards.is_empty() {
            self.pass_on(index, call, arrival);
        }
    }

    /// The calls that pass on all arguments are made anew whenever a caller brings more of them.
    fn pass_on(&mut self, index: u32, call: &Call, arrival: Marks) {
        let known = self.function(index).passed_on.clone();
        let (mut args, more) = known.clone().unwrap_or_default();
        while args.len() < call.args.len() {
            args.push(self.new_slot());
        }
        let (more, caller) = (more | call.more, Caller::Injector);
        let is_new = known != Some((args.clone(), more));
        self.function_mut(index).passed_on = Some((args.clone(), more));
        for (position, &arg) in args.iter().enumerate() {
            self.copy(call.arg(position), arg);
            self.mark(arg, if position < call.args.len() { arrival } else { call.more });
        }
        for forward in if is_new { self.function(index).forwards.clone() } else { Vec::new() } {
            let caller = if forward.caller == Caller::New { Caller::New } else { caller };
            self.add_call(Call { args: args.clone(), more, caller, ..forward });
        }
    }

    /// One object stands for all instances of a function.
    pub(super) fn instance_of(&mut self, index: u32) -> ObjectId {
        if let Some(instance) = self.function(index).instance {
            return instance;
        }
        let instance = self.new_object(Kind::Instance(Some(index)));
        self.function_mut(index).instance = Some(instance);
        self.add(self.function(index).this, instance);
        self.field_slot(instance, *METHODS);
        let prototypes = self.field_slot(self.function(index).object, "prototype".into());
        let site = self.site(Exposure::Filled, self.function(index).place);
        self.watch(prototypes, Edge::Inherit(instance, site));
        instance
    }

    pub(super) fn bind(&mut self, function: ObjectId, this: Slot) {
        if let Kind::Function(index) = self[function].kind {
            self.copy(this, self.function(index).this);
        }
    }

    /// A function that an object holds has that object for its `this`.
    pub(super) fn note_method(&mut self, function: ObjectId, holder: ObjectId) {
        if let Kind::Function(index) = self[function].kind
            && self.function(index).this != Slot::NOTHING
            && self[holder].kind != Kind::Variables
        {
            self.methods.push((index, holder));
        }
    }

    /// Spreads, and gives methods their `this` in between. That waits, to see first which of them are constructors.
    pub(super) fn settle(&mut self) {
        self.spread();
        while !self.methods.is_empty() {
            for (index, holder) in std::mem::take(&mut self.methods) {
                let Function { object, this, instance: None, .. } = *self.function(index) else { continue };
                if self[holder].kind != Kind::Prototype {
                    self.add(this, holder);
                }
                if !self.is_scope(holder) {
                    let methods = self.field_slot(holder, *METHODS);
                    self.add(methods, object);
                }
            }
            self.spread();
        }
    }

    /// Unread code that holds a function may call it.
    pub(super) fn expose_function(&mut self, index: u32, site: SiteId) {
        let more = match self[site].exposure {
            Exposure::Handed => Marks::UNKNOWN,
            Exposure::Reachable => Marks::OPEN,
            _ => return,
        };
        self.call_from_outside(index, more);
        self.watch(self.function(index).result, Edge::Expose(site));
    }

    fn call_from_outside(&mut self, index: u32, more: Marks) {
        let call = Call::new(Slot::NOTHING, &[], Slot::NOTHING, self.function(index).place);
        self.enter(index, &Call { more, ..call });
    }

    /// Once all objects have spread: something that we did not see may call the remaining functions.
    pub(super) fn doubt_uncalled_functions(&mut self) {
        for index in 0..self.functions.len() as u32 {
            let Function { object, this, instance, is_called, .. } = *self.function(index);
            if !is_called {
                self.call_from_outside(index, Marks::OPEN);
            }
            if self.objects(this).is_empty() {
                self.mark(this, Marks::OPEN);
            }
            // Whoever holds a class can make instances, and add to them.
            if let Some(instance) = instance.filter(|_| self.has_escaped(object)) {
                self.expose_object(instance, SiteId::REACHABLE);
            }
        }
    }
}
