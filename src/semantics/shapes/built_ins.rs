//! What the functions of JavaScript, Lodash and jQuery do with the objects that they are given.
//! One that is not described here counts as unread code.

use ustr::Ustr;

use super::Shapes;
use super::calls::{Call, Caller};
use super::exposure::Exposure;
use super::graph::{Edge, Marks, Slot};
use super::members::{Kind, ObjectId};
use crate::eval::is_merging;
use crate::sources::Place;

/// The shapes of what is described here. `angular`, `_`, `Object` and their like share the names of their helpers.
pub(super) const HELPERS: &str = ":helpers";
const LISTS: &str = ":list";
const FUNCTIONS: &str = ":function";

pub(super) fn shape_of_global(name: &str) -> Option<&'static str> {
    match name {
        "angular" | "_" | "lodash" | "$" | "jQuery" | "Object" | "Array" | "JSON" | "console" => Some(HELPERS),
        "Promise" => Some("$q"),
        _ => None,
    }
}

/// What a method of arrays gives. Lodash has them too, with the list as the first argument.
#[derive(Clone, Copy, PartialEq)]
enum ListMethod {
    /// A plain value, and it takes no callback.
    Inspect,
    Visit,
    Item,
    SomeItems,
    Mapped,
    Reduced,
    /// Its arguments become items.
    Insert,
    Joined,
}

fn list_method(name: &str) -> Option<ListMethod> {
    Some(match name {
        "indexOf" | "lastIndexOf" | "includes" | "contains" | "join" | "length" | "size" => ListMethod::Inspect,
        "forEach" | "each" | "forOwn" | "forIn" | "some" | "every" | "findIndex" => ListMethod::Visit,
        "find" | "findLast" | "pop" | "shift" | "at" | "first" | "head" | "last" => ListMethod::Item,
        "filter" | "reject" | "slice" | "sort" | "sortBy" | "reverse" | "uniq" | "compact" | "remove" | "values" => {
            ListMethod::SomeItems
        }
        "map" => ListMethod::Mapped,
        "reduce" | "reduceRight" => ListMethod::Reduced,
        "push" | "unshift" | "splice" => ListMethod::Insert,
        "concat" | "flat" | "flatten" => ListMethod::Joined,
        _ => return None,
    })
}

impl Shapes {
    pub(super) fn library(&mut self, shape: &str, method: Option<Ustr>) -> ObjectId {
        let key = (Ustr::from(shape), method);
        if let Some(&known) = self.libraries.get(&key) {
            return known;
        }
        let object = self.new_object(Kind::Library(key.0, method));
        *self.libraries.entry(key).or_insert(object)
    }

    /// Fills a member that an object has by its kind.
    pub(super) fn add_built_in_member(&mut self, object: ObjectId, name: Ustr, slot: Slot) {
        let is_of_functions = matches!(name.as_str(), "call" | "apply" | "bind");
        let kind = self[object].kind;
        let member = match kind {
            Kind::Array if name == "length" => return self.mark(slot, Marks::DEFINED | Marks::PRIMITIVE),
            Kind::Attributes if !name.starts_with('$') => return self.mark(slot, Marks::DEFINED),
            Kind::Array if list_method(&name).is_some() => self.library(LISTS, Some(name)),
            Kind::Function(_) | Kind::Library(_, Some(_)) if is_of_functions => self.library(FUNCTIONS, Some(name)),
            Kind::Function(function) if name == "prototype" => {
                self.instance_of(function);
                self.new_object(Kind::Prototype)
            }
            Kind::Library(shape, None) if shape == HELPERS => self.library(HELPERS, Some(name)),
            Kind::Variables if object == self.window && matches!(name.as_str(), "window" | "globalThis") => object,
            Kind::Variables if let Some(shape) = shape_of_global(&name).filter(|_| object == self.window) => {
                self.library(shape, None)
            }
            _ if let Some(member) = self.catalogued_member(object, name) => member,
            // A promise is followed as if it were its value, so any object may be one.
            Kind::Plain | Kind::Array | Kind::Instance(_) if matches!(name.as_str(), "then" | "catch" | "finally") => {
                self.library(":promise", Some(name))
            }
            _ => return,
        };
        self.add(slot, member);
        self.mark(slot, Marks::DEFINED);
    }

    /// `method` is empty where the library's object itself is called.
    pub(super) fn call_library(&mut self, shape: Ustr, method: Ustr, call: &Call) {
        match (shape.as_str(), list_method(&method)) {
            (LISTS, Some(kind)) => self.call_on_list(kind, call.receiver(), &call.args, call),
            (FUNCTIONS, _) => self.call_function_method(&method, call),
            (HELPERS, Some(kind)) => self.call_on_list(kind, call.arg(0), call.rest(1), call),
            (HELPERS, None) => self.call_helper(&method, call),
            _ => self.call_service(shape, method, call),
        }
    }

    /// A method of something unknown, going by its name. False if the name tells nothing.
    pub(super) fn call_by_name(&mut self, call: &Call) -> bool {
        let Some((receiver, name)) = call.method else { return false };
        self.hand_named_service(call);
        match (list_method(&name), name.as_str()) {
            (Some(kind), _) if self.objects(receiver).iter().all(|&object| !self.is_library(object)) => {
                // Only what is unknown about the receiver: any array in it has had its turn.
                self.call_on_list(kind, self.unknown_in(call.place.file), &call.args, call)
            }
            (_, "hasOwnProperty") => {}
            (_, name) if is_merging(name) => {
                self.call_helper(name, call);
                return false;
            }
            _ => return self.call_angular_method(&name, call),
        }
        true
    }

    fn call_on_list(&mut self, kind: ListMethod, list: Slot, args: &[Slot], call: &Call) {
        let (place, arg) = (call.place, |index: usize| args.get(index).copied().unwrap_or(Slot::NOTHING));
        let (item, returned) = (self.items(list, place), self.new_slot());
        if !matches!(kind, ListMethod::Inspect | ListMethod::Insert | ListMethod::Joined) {
            // The second is an index, but an item in `sort` and in jQuery's `each`.
            let is_pair = call.method.is_some_and(|(_, name)| name == "sort" || name == "each");
            let (passed, this) = match kind {
                ListMethod::Reduced => ([self.either(returned, arg(1)), item, Slot::PRIMITIVE], Slot::NOTHING),
                _ => ([item, if is_pair { item } else { Slot::PRIMITIVE }, list], arg(1)),
            };
            if call.method.is_none_or(|(_, name)| name != "slice" && name != "at") {
                self.add_call(Call { this, caller: Caller::Iteration, ..Call::new(arg(0), &passed, returned, place) });
            }
        }
        let result = match kind {
            ListMethod::Inspect | ListMethod::Visit => Slot::PRIMITIVE,
            ListMethod::Item => item,
            ListMethod::SomeItems => self.new_array(item),
            ListMethod::Mapped => self.new_array(returned),
            ListMethod::Reduced => self.either(returned, arg(1)),
            ListMethod::Insert => {
                let is_splice = call.method.is_some_and(|(_, name)| name == "splice");
                args.iter().skip(if is_splice { 2 } else { 0 }).for_each(|&arg| self.add_items(list, arg, place));
                if is_splice { self.new_array(item) } else { Slot::PRIMITIVE }
            }
            ListMethod::Joined => {
                let is_concat = call.method.is_some_and(|(_, name)| name == "concat");
                self.copy(item, returned);
                for &part in if is_concat { args } else { std::slice::from_ref(&item) } {
                    self.watch(part, Edge::Flatten(returned));
                }
                self.new_array(returned)
            }
        };
        self.copy(result, call.result);
    }

    fn call_function_method(&mut self, method: &str, call: &Call) {
        let direct = Call { this: call.arg(0), ..Call::new(call.receiver(), call.rest(1), call.result, call.place) };
        match method {
            "call" => self.add_call(Call { more: call.more, ..direct }),
            "apply" => {
                self.hand_over(call.arg(1), call.place);
                let more = self.marks(self.unknown_in(call.place.file));
                self.add_call(Call { args: Default::default(), more, ..direct });
            }
            _ => self.bind_function(direct),
        }
    }

    /// `call` is the one that the bound function will make.
    fn bind_function(&mut self, call: Call) {
        self.watch(call.callee, Edge::Bind(call.this));
        if call.args.is_empty() {
            return self.copy(call.callee, call.result);
        }
        let bound = self.new_function(None, call.place, 0, false);
        let (object, result) = (self.function(bound).object, self.function(bound).result);
        self.add(call.result, object);
        // The later arguments are not followed past the first ones.
        let later = self.new_slot();
        self.function_mut(bound).rest = Some((0, later));
        self.let_escape(later);
        self.add_call(Call { more: Marks::UNKNOWN, result, ..call });
    }

    fn call_helper(&mut self, method: &str, call: &Call) {
        let (first, place) = (call.arg(0), call.place);
        let result = match method {
            _ if is_merging(method) || method == "copy" && call.args.len() == 2 => {
                // jQuery takes `true` first, for a deep copy.
                let args = call.rest(usize::from(first == Slot::PRIMITIVE));
                let (target, sources) = match args {
                    [source, target] if method == "copy" => (*target, std::slice::from_ref(source)),
                    [target, sources @ ..] => (*target, sources),
                    [] => return,
                };
                let unseen = (!call.more.is_empty()).then_some(Slot::UNKNOWN);
                sources.iter().chain(&unseen).for_each(|&source| self.extend(target, source, place));
                target
            }
            "copy" | "clone" | "cloneDeep" | "freeze" | "seal" | "identity" | "debounce" | "throttle" | "once" => first,
            "create" if call.args.len() == 1 => {
                let heir = self.make(Kind::Plain);
                self.extend(heir, first, place);
                heir
            }
            "setPrototypeOf" | "inherits" => {
                self.extend(first, call.arg(1), place);
                self.hand_arguments(call);
                first
            }
            "defineProperty" | "defineProperties" | "set" => {
                self.expose(first, Exposure::Filled, place);
                return self.hand_arguments(call);
            }
            "proxy" => {
                return self
                    .bind_function(Call { this: call.arg(1), ..Call::new(first, call.rest(2), call.result, place) });
            }
            "keys" | "getOwnPropertyNames" => {
                self.expose(first, Exposure::Enumerated, place);
                self.new_array(Slot::PRIMITIVE)
            }
            "stringify" | "toJson" | "equals" | "isEqual" => {
                call.args.iter().for_each(|&arg| self.expose(arg, Exposure::Serialised, place));
                Slot::PRIMITIVE
            }
            "log" | "info" | "warn" | "error" | "debug" | "noop" => Slot::NOTHING,
            _ if method.strip_prefix("is").is_some_and(|kind| kind.starts_with(char::is_uppercase)) => Slot::PRIMITIVE,
            _ => return self.hand_arguments(call),
        };
        self.copy(result, call.result);
    }

    /// A copy is followed as if the target inherited from the source.
    pub(super) fn extend(&mut self, target: Slot, source: Slot, place: Place) {
        let site = self.site(Exposure::Filled, place);
        self.watch(target, Edge::Extend(source, site));
    }
}
