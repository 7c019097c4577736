//! Turns the nodes of a script or of an expression into slots, uses and calls.

use smallvec::SmallVec;
use ustr::Ustr;

use super::Shapes;
use super::calls::{Call, Caller};
use super::exposure::Exposure;
use super::graph::{Marks, Slot};
use super::members::{ITEMS, Kind, Origin, Usage, Use};
use crate::sources::{FileId, Loc, Place};
use crate::syntax::expression::Expression;
use crate::syntax::script::{List, Operator, PropertyKind};
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::Span;

/// The slots of one script. Each list goes by the script's own ids.
#[derive(Default)]
pub struct ScriptSlots {
    pub nodes: Vec<Slot>,
    pub vars: Vec<Slot>,
    pub(super) functions: Vec<Option<u32>>,
}

/// Where an expression finds its names.
#[derive(Clone, Copy)]
pub(super) struct Evaluation {
    pub scope: Slot,
    /// The index of its reading, if it stands in markup.
    pub reading: Option<u32>,
    /// What the calls of its `&` binding pass.
    pub locals: Option<Slot>,
}

/// The function whose code is being read.
#[derive(Clone, Default)]
pub(super) struct Enclosing {
    pub function: Option<u32>,
    pub this: Option<Slot>,
    pub arguments: Option<Slot>,
    /// The parent of its class.
    pub parent: Option<Slot>,
    /// The members that it has read so far, outside its inner functions.
    pub read: Vec<Ustr>,
}

pub(super) struct Code<'a> {
    pub shapes: &'a mut Shapes,
    pub tree: &'a Script,
    pub text: &'a str,
    /// Where `text` starts.
    pub start: Place,
    /// `None` in a script.
    pub evaluation: Option<Evaluation>,
    pub slots: ScriptSlots,
    pub enclosing: Enclosing,
    /// The variables that go through a list of string literals, each with that list.
    pub listed_keys: Vec<(Node, List)>,
}

impl<'a> Code<'a> {
    pub fn new(shapes: &'a mut Shapes, tree: &'a Script, text: &'a str, file: FileId, base: u32) -> Self {
        let start = Place { file, span: Span { start: base, end: base } };
        Self {
            shapes,
            tree,
            text,
            start,
            evaluation: None,
            slots: ScriptSlots::default(),
            enclosing: Enclosing::default(),
            listed_keys: Vec::new(),
        }
    }

    fn place_of(&self, span: Span) -> Place {
        let base = self.start.span.start;
        Place { span: Span { start: base + span.start, end: base + span.end }, ..self.start }
    }

    pub fn place(&self, node: NodeId) -> Place {
        self.place_of(self.tree.span(node))
    }

    pub fn unknown(&self) -> Slot {
        self.shapes.unknown_in(self.start.file)
    }

    /// The use of the member that `key` names. A computed key stands for any member.
    pub fn member(&self, node: NodeId, key: NodeId, receiver: Slot, value: Slot, usage: Usage) -> Use {
        let origin = match self.evaluation {
            None => Origin::Script(node),
            Some(Evaluation { reading, .. }) => reading.map_or(Origin::Text, |reading| Origin::Markup(reading, node)),
        };
        match self.tree[key] {
            Node::Key(name) | Node::Str(name) => Use {
                name,
                place: self.place_of(self.tree.unquoted_span(key, self.text)),
                receiver,
                value,
                usage,
                origin,
            },
            Node::Global(name) if node == key => Use { name, place: self.place(key), receiver, value, usage, origin },
            _ => {
                let usage = if usage.reads() { Usage::Probe } else { Usage::Write };
                Use { name: *ITEMS, place: self.place(node), receiver, value, usage, origin: Origin::Hidden }
            }
        }
    }

    pub fn read(&mut self, node: NodeId, key: NodeId, receiver: Slot, usage: Usage) -> Slot {
        let value = self.shapes.new_slot();
        let used = self.member(node, key, receiver, value, usage);
        self.enclosing.read.push(used.name);
        self.shapes.add_use(used);
        value
    }

    pub fn write(&mut self, node: NodeId, key: NodeId, receiver: Slot, value: Slot, usage: Usage) {
        let listed = self.listed_keys.iter().find(|(variable, _)| *variable == self.tree[key]);
        let Some(&(_, strings)) = listed else {
            self.shapes.add_use(self.member(node, key, receiver, value, usage));
            return;
        };
        for &string in &self.tree[strings] {
            self.shapes.add_use(Use { origin: Origin::Implied, ..self.member(node, string, receiver, value, usage) });
        }
    }

    /// As in `['get', 'put'].forEach(function (name) { api[name] = … })`.
    fn note_listed_keys(&mut self, list: NodeId, variable: NodeId, body: NodeId) {
        let tree = self.tree;
        let (Node::Array(items), Node::Var(var)) = (tree[list], tree[variable]) else { return };
        let assigns = |node: &Node| matches!(*node, Node::Assign { target, .. } if tree[target] == Node::Var(var));
        let are_strings = tree[items].iter().all(|&item| matches!(tree[item], Node::Str(_)));
        if are_strings
            && !tree.code.nodes.get(variable.0 as usize..=body.0 as usize).is_none_or(|it| it.iter().any(assigns))
        {
            self.listed_keys.push((Node::Var(var), items));
        }
    }

    /// The slot of what the node gives.
    pub fn value(&mut self, node: NodeId) -> Slot {
        self.used_as(node, Usage::Read)
    }

    /// `usage` is what is done with the node if it is a member. What is lent lends the objects before its dots too.
    pub fn used_as(&mut self, node: NodeId, usage: Usage) -> Slot {
        let slot = match self.tree[node] {
            Node::Undefined | Node::Null | Node::Break | Node::Continue => Slot::NOTHING,
            Node::Bool(_) | Node::Number(_) | Node::Str(_) | Node::Text | Node::Key(_) | Node::Regex(_) => {
                Slot::PRIMITIVE
            }
            Node::Var(var) => self.slots.vars[var.0 as usize],
            Node::This if let Some(evaluation) = self.evaluation => evaluation.scope,
            Node::This => self.enclosing.this.unwrap_or(Slot::UNKNOWN),
            Node::Global(_) if let Some(evaluation) = self.evaluation => self.on_scope(node, evaluation, usage),
            Node::Global(name) => self.global(name),
            _ => crate::stack::with_room(|| self.compound(node, usage)),
        };
        if let Some(known) = self.slots.nodes.get_mut(node.0 as usize) {
            *known = slot;
        }
        slot
    }

    fn on_scope(&mut self, node: NodeId, evaluation: Evaluation, usage: Usage) -> Slot {
        let Some(locals) = evaluation.locals else { return self.read(node, node, evaluation.scope, usage) };
        let (receiver, id) = (self.shapes.new_slot(), self.shapes.next_use());
        self.shapes.wiring.callback_names.push((id, evaluation.scope, locals));
        self.read(node, node, receiver, usage)
    }

    fn each(&mut self, nodes: List) -> Slot {
        self.tree[nodes].iter().fold(Slot::NOTHING, |_, &node| self.value(node))
    }

    fn compound(&mut self, node: NodeId, usage: Usage) -> Slot {
        let (tree, place) = (self.tree, self.place(node));
        match tree[node] {
            Node::Member { object, key } => {
                let receiver = self.receiver(object, key, usage);
                return self.read(node, key, receiver, usage);
            }
            Node::Call { callee, args } => return self.call(node, callee, &tree[args], Caller::Code),
            Node::New { callee, args } => return self.call(node, callee, &tree[args], Caller::New),
            Node::Assign { target, value } => {
                let value = self.value(value);
                self.assign(target, value, Usage::Write);
                return value;
            }
            Node::Object(members) => {
                let object = self.shapes.make(Kind::Plain);
                tree[members].iter().for_each(|&member| self.property(member, object));
                return object;
            }
            Node::Array(parts) => {
                let items = self.shapes.new_slot();
                for &part in &tree[parts] {
                    let item = self.value(part);
                    self.shapes.copy(item, items);
                }
                return self.shapes.new_array(items);
            }
            Node::Spread(list) => {
                let list = self.value(list);
                return self.shapes.items(list, place);
            }
            Node::Function(id) => return self.function(id, None),
            Node::Class { constructor, parent, members } => return self.class(constructor, parent, members),
            Node::Super => {
                return self.shapes.probe(self.enclosing.parent.unwrap_or(Slot::UNKNOWN), "prototype".into(), place);
            }
            Node::Block(parts) => return self.each(parts),
            Node::Binary { op, left, right } => {
                let (left, right) = (self.value(left), self.value(right));
                return match op {
                    // An object on its left is true, and so not the result.
                    Operator::And => right,
                    Operator::Or | Operator::Coalesce => self.shapes.either(left, right),
                    _ => Slot::PRIMITIVE,
                };
            }
            Node::If { test, then, otherwise } => {
                self.value(test);
                let (then, otherwise) = (self.value(then), otherwise.map_or(Slot::NOTHING, |it| self.value(it)));
                return self.shapes.either(then, otherwise);
            }
            Node::Concat(parts) => _ = self.each(parts),
            Node::Not(operand) | Node::TypeOf(operand) => _ = self.value(operand),
            _ => return self.statement(node),
        }
        Slot::PRIMITIVE
    }

    fn statement(&mut self, node: NodeId) -> Slot {
        let (tree, place) = (self.tree, self.place(node));
        match tree[node] {
            Node::Return(Some(value)) => {
                let value = self.value(value);
                let result = self.enclosing.function.map(|function| self.shapes.function(function).result);
                self.shapes.copy(value, result.unwrap_or(Slot::NOTHING));
            }
            Node::Each { target, subject, body, keys, .. } => {
                if !keys {
                    self.note_listed_keys(subject, target, body);
                }
                let subject = self.value(subject);
                let item = self.shapes.items(subject, place);
                self.assign(target, if keys { Slot::PRIMITIVE } else { item }, Usage::Write);
                self.value(body);
            }
            Node::Loop { test: first, body, update: last } | Node::Try { body, handler: first, finalizer: last } => {
                first.into_iter().chain([body]).chain(last).for_each(|part| _ = self.value(part));
            }
            Node::Switch { subject, cases } => {
                self.value(subject);
                self.each(cases);
            }
            Node::Throw(thrown) => self.lose(&[thrown]),
            Node::Opaque(parts) => {
                self.lose(&tree[parts]);
                return self.unknown();
            }
            _ => {}
        }
        Slot::NOTHING
    }

    /// For syntax whose meaning is not modelled, such as JSX.
    fn lose(&mut self, nodes: &[NodeId]) {
        for &node in nodes {
            let value = self.value(node);
            self.shapes.let_escape(value);
        }
    }

    fn receiver(&mut self, object: NodeId, key: NodeId, usage: Usage) -> Slot {
        self.value(key);
        // An expression makes the objects that are missing on the way to what it assigns.
        let creates = self.evaluation.is_some() && !matches!(usage, Usage::Read | Usage::Call);
        self.used_as(object, if creates { Usage::Lend } else { Usage::Read })
    }

    pub fn property(&mut self, member: NodeId, object: Slot) {
        let place = self.place(member);
        let (key, value, kind) = match self.tree[member] {
            Node::Property { key, value, kind, .. } => (key, value, kind),
            Node::Spread(source) => {
                let source = self.value(source);
                return self.shapes.extend(object, source, place);
            }
            _ => {
                self.value(member);
                return;
            }
        };
        self.value(key);
        let mut value = self.value(value);
        if matches!(kind, PropertyKind::Getter | PropertyKind::Setter) {
            let written =
                if kind == PropertyKind::Setter { self.read(member, key, object, Usage::Probe) } else { Slot::NOTHING };
            self.shapes.add_accessor(object, value, place);
            value = self.shapes.call(value, &[written], place);
        }
        let key_at = self.evaluation.is_none().then_some(Loc { file: place.file, node: key });
        // The library passes a local on, and does not look into it.
        if key_at.is_some_and(|at| self.shapes.wiring.local_keys.contains(&at)) {
            self.shapes.let_escape(value);
            value = self.unknown();
        }
        let mut used = self.member(member, key, object, value, Usage::Write);
        // The key of a binding names a member of the controller, and is nothing of its own.
        if key_at.is_some_and(|at| self.shapes.wiring.declaring_keys.contains(&at)) {
            used.origin = Origin::Hidden;
        }
        self.shapes.add_use(used);
    }

    pub fn assign(&mut self, target: NodeId, value: Slot, usage: Usage) {
        let (tree, place) = (self.tree, self.place(target));
        match tree[target] {
            Node::Global(_) if let Some(evaluation) = self.evaluation => {
                self.write(target, target, evaluation.scope, value, usage)
            }
            Node::Var(_) | Node::Global(_) => {
                let variable = self.value(target);
                self.shapes.copy(value, variable);
                self.shapes.mark(variable, Marks::DEFINED);
            }
            Node::Member { object, key } => {
                let receiver = self.receiver(object, key, usage);
                self.write(target, key, receiver, value, usage);
            }
            Node::Default { target, value: fallback } => {
                let fallback = self.value(fallback);
                let value = self.shapes.either(value, fallback);
                self.assign_part(target, value);
            }
            Node::Array(parts) => {
                let item = self.shapes.items(value, place);
                for &part in &tree[parts] {
                    self.assign_part(part, if matches!(tree[part], Node::Spread(_)) { value } else { item });
                }
            }
            Node::Object(parts) => tree[parts].iter().for_each(|&part| self.assign_part(part, value)),
            Node::Property { key, value: inner, .. } => {
                self.value(key);
                let member = self.read(target, key, value, Usage::Read);
                self.assign_part(inner, member);
            }
            Node::Spread(rest) => self.assign_part(rest, value),
            _ => {}
        }
    }

    fn assign_part(&mut self, target: NodeId, value: Slot) {
        crate::stack::with_room(|| self.assign(target, value, Usage::Write));
    }

    fn call(&mut self, node: NodeId, callee: NodeId, args: &[NodeId], caller: Caller) -> Slot {
        let (tree, place) = (self.tree, self.place(node));
        if let Some(result) = self.call_loader(callee, args) {
            return result;
        }
        let word = args.first().and_then(|&first| tree.key(first));
        let mut call = Call { word, caller, ..Call::new(Slot::NOTHING, &[], self.shapes.new_slot(), place) };
        let mut name = Ustr::default();
        match tree[callee] {
            Node::Key(filter) => return self.filter(filter, args, place),
            Node::Member { object, key } => {
                let receiver = self.receiver(object, key, Usage::Call);
                name = tree.key(key).unwrap_or_default();
                (call.callee, call.method) = (self.read(callee, key, receiver, Usage::Call), Some((receiver, name)));
                call.this = self.enclosing.this.filter(|_| tree[object] == Node::Super).unwrap_or(Slot::NOTHING);
            }
            Node::Super => {
                call.callee = self.enclosing.parent.unwrap_or(Slot::UNKNOWN);
                call.this = self.enclosing.this.unwrap_or(Slot::NOTHING);
            }
            _ => {
                name = tree.word(callee).unwrap_or_default();
                call.callee = self.used_as(callee, Usage::Call);
            }
        }
        let looped = match (tree[callee], args) {
            (Node::Member { object: list, .. }, &[callback]) | (_, &[list, callback]) => Some((list, tree[callback])),
            _ => None,
        };
        if let Some((list, Node::Function(callback))) = looped.filter(|_| name == "forEach")
            && let Some(first) = tree[callback].params.first()
        {
            self.note_listed_keys(list, first.pattern, tree[callback].body);
        }
        let result = call.result;
        if let Some(call) = self.unless_forwarding(call, &name, args) {
            let call = self.with_arguments(call, &name, args);
            self.shapes.add_call(call);
        }
        result
    }

    fn with_arguments(&mut self, mut call: Call, name: &str, args: &[NodeId]) -> Call {
        let (tree, place) = (self.tree, call.place);
        let mut values: SmallVec<[Slot; 4]> = args.iter().map(|&arg| self.value(arg)).collect();
        // The positions after a spread are not known.
        if let Some(spread) = args.iter().position(|&arg| matches!(tree[arg], Node::Spread(_))) {
            match name {
                "push" | "unshift" | "splice" | "concat" => {}
                _ => {
                    values.drain(spread..).for_each(|value| self.shapes.hand_over(value, place));
                    call.more = self.shapes.marks(self.unknown());
                }
            }
        }
        let (receiver, first) = (call.receiver(), values.first().copied().unwrap_or(Slot::NOTHING));
        match (name, args) {
            (
                "$watch" | "$watchCollection" | "$watchGroup" | "$eval" | "$evalAsync" | "$apply" | "$applyAsync",
                &[text, ..],
            ) if let Some(value) = self.watched(text, receiver).filter(|_| !values.is_empty()) => {
                values[0] = self.shapes.new_getter(value, place)
            }
            ("hasOwnProperty" | "$observe" | "$set", &[key, ..]) => _ = self.read(key, key, receiver, Usage::Probe),
            ("createSpyObj", &[.., names]) if let Node::Array(names) = tree[names] => {
                let spy = self.shapes.make(Kind::Plain);
                tree[names].iter().for_each(|&key| self.write(key, key, spy, Slot::MOCK, Usage::Write));
                self.shapes.copy(spy, call.result);
            }
            ("spyOn" | "stub" | "spy", &[_, key, ..]) => _ = self.read(key, key, first, Usage::Probe),
            ("defineProperty", &[_, key, _]) if tree.key(key).is_some() && values.len() == 3 => {
                let [value, getter, setter] =
                    ["value", "get", "set"].map(|it| self.shapes.probe(values[2], it.into(), place));
                let written = self.read(key, key, first, Usage::Probe);
                let accessors = self.shapes.either(getter, setter);
                self.shapes.add_accessor(first, accessors, place);
                let got = self.shapes.call(accessors, &[written], place);
                let value = self.shapes.either(value, got);
                self.write(key, key, first, value, Usage::Write);
                values.clear();
            }
            // The model says what a module does with these.
            ("value" | "constant" | "provider", &[_, given])
                if self.shapes.wiring.registered.contains(&Loc { file: place.file, node: given }) =>
            {
                values.clear()
            }
            _ => {}
        }
        Call { args: values, ..call }
    }

    /// The value of an expression that is written out in a string, or of a list of those.
    fn watched(&mut self, node: NodeId, scope: Slot) -> Option<Slot> {
        let is_string = |node: &NodeId| matches!(self.tree[*node], Node::Str(_) | Node::Text);
        let strings = match &self.tree[node] {
            Node::Array(items) => &self.tree[*items],
            _ => std::slice::from_ref(&node),
        };
        let mut tree = Script::default();
        let parse = |&string: &NodeId| {
            let parsed = Expression::parse(self.text, self.tree.unquoted_span(string, self.text), &mut tree);
            (is_string(&string) && parsed.is_valid).then_some(parsed.value)
        };
        let roots: Vec<_> = strings.iter().map(parse).collect::<Option<_>>()?;
        let mut code = Code::new(self.shapes, &tree, self.text, self.start.file, self.start.span.start);
        code.evaluation = Some(Evaluation { scope, reading: None, locals: None });
        let value = roots.into_iter().fold(Slot::NOTHING, |all, root| {
            let value = code.value(root);
            code.shapes.either(value, all)
        });
        Some(if strings == [node] { value } else { self.shapes.new_array(value) })
    }

    fn filter(&mut self, name: Ustr, args: &[NodeId], place: Place) -> Slot {
        let values: Vec<_> = args.iter().map(|&arg| self.value(arg)).collect();
        let own = self.shapes.wiring.by_name.get(&format!("{name}Filter").as_str().into()).copied();
        match (own, name.as_str()) {
            (Some(filter), _) => self.shapes.call(filter, &values, place),
            (None, "limitTo") => values[0],
            // They choose and sort items by keys that their arguments name.
            (None, "filter" | "orderBy") => {
                let item = self.shapes.items(values[0], place);
                self.shapes.expose(item, Exposure::Enumerated, place);
                for &criterion in &values[1..] {
                    let call = Call::new(criterion, &[item], Slot::NOTHING, place);
                    self.shapes.add_call(Call { caller: Caller::Filter, ..call });
                }
                self.shapes.new_array(item)
            }
            // Other filters make text, or at least leave what they are given as it is.
            (None, _) => {
                values.iter().for_each(|&value| self.shapes.expose(value, Exposure::Serialised, place));
                self.shapes.let_escape(values[0]);
                Slot::UNKNOWN
            }
        }
    }
}
