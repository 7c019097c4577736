//! Reads what an injectable asks for, and the faults that its source spells out.

use super::wiring::{Job, Machine};
use crate::eval::{Held, Kind, ObjectId, Value};
use crate::intern::intern;
use crate::model::{Annotation, Flaw, InjectableId, token_of};
use crate::sources::{FunctionRef, Loc};
use crate::syntax::Node;
use crate::syntax::script::{FunctionKind, VarKind};

impl Machine<'_> {
    /// The tokens of an inline array, if it is one, and the function.
    pub(super) fn split_annotation(&self, given: Held) -> (Option<Vec<Held>>, Held) {
        let pick = |held: Held| {
            let known = self.candidates(held.value).into_iter().find(|value| value.object().is_some());
            known.unwrap_or(held.value).at(held.at)
        };
        let given = pick(given);
        match self.heap.array(given.value).and_then(|array| array.items.split_last()) {
            Some((&last, tokens)) => (Some(tokens.to_vec()), pick(last)),
            None => (None, given),
        }
    }

    pub(super) fn annotate(&mut self, id: InjectableId) -> Option<ObjectId> {
        let Job { given, is_certain, .. } = self.host.jobs[id.0 as usize];
        let (inline, function) = self.split_annotation(given);
        let (mut target, mut skipped) = (function.value, 0);
        if let Some(Kind::Bound(bound)) = target.object().map(|id| &self.heap[id].kind) {
            (target, skipped) = (bound.target, bound.args.len());
        }
        let closure = self.heap.closure(target).filter(|_| skipped == 0);
        let array_at = |machine: &Self, list: Held| list.value.object().map_or(list.at, |id| machine.heap[id].at);
        let is_exact =
            |machine: &Self, list: Value| machine.heap.array(list).is_some_and(|array| !array.is_approximate);
        let own = function.value.object().and_then(|id| Some((id, self.heap.find(id, intern("$inject"))?)));
        let (annotation, tokens) = match (inline, own) {
            (Some(tokens), _)
                if is_exact(self, self.narrowed(given.value)) || tokens.iter().all(|t| t.value.exact().is_some()) =>
            {
                (Annotation::Array(array_at(self, given)), tokens)
            }
            (Some(tokens), _) => (Annotation::Unknown, tokens),
            (None, Some((holder, property))) => {
                let value = self.read(property, holder);
                let list = self.narrowed(value).at(property.held.at);
                let tokens = self.heap.array(list.value).map(|array| array.items.clone()).unwrap_or_default();
                let is_known = self.heap.array(list.value).is_some()
                    && (is_exact(self, list.value) || tokens.iter().all(|t| t.value.exact().is_some()));
                let is_inherited = self.heap[holder].own(property.key).is_none();
                (
                    if is_known {
                        Annotation::Inject { at: array_at(self, list), is_inherited }
                    } else {
                        Annotation::Unknown
                    },
                    tokens,
                )
            }
            (None, None) => match closure.filter(|_| target == function.value) {
                Some(closure) => self.implicit_tokens(closure.function, target),
                None => (Annotation::Unknown, Vec::new()),
            },
        };
        let flaw =
            self.flaw(&tokens, function, is_certain).filter(|_| annotation != Annotation::Unknown || tokens.is_empty());
        let script = closure.map(|closure| self.script(closure.function.file));
        let injectable = &mut self.host.program[id];
        injectable.tokens = tokens.into_iter().map(Held::name).collect();
        (injectable.annotation, injectable.flaw) = (annotation, flaw);
        injectable.function = closure.map(|closure| closure.function);
        script.into_iter().for_each(|script| injectable.read_parameters(script));
        closure.and(target.object())
    }

    /// What an array around a function, or its `$inject`, has for this parameter.
    pub(super) fn written_token(&self, function: ObjectId, index: usize) -> Option<Value> {
        let inline = self.host.annotating_arrays.get(&function).map(|&array| Value::Object(array));
        let list = inline.or_else(|| Some(self.heap[function].own(intern("$inject"))?.held.value))?;
        Some(self.heap.array(list)?.items.get(index)?.value)
    }

    fn implicit_tokens(&self, reference: FunctionRef, function: Value) -> (Annotation, Vec<Held>) {
        let script = self.script(reference.file);
        let token = |param: &crate::syntax::script::Param| {
            let Some(var) = param.var.map(|var| &script[var]) else {
                return Value::Unknown.at(Loc { file: reference.file, node: param.pattern });
            };
            let at = Loc { file: reference.file, node: var.declaration };
            let bare = token_of(&var.name);
            Value::Str(if bare == var.name.as_str() { var.name } else { bare.into() }, Some(at)).at(at)
        };
        // A compiler moves a parameter with a default, and all after it, out of the list.
        let params = &script[reference.id].params;
        let plain =
            params.iter().take_while(|param| !matches!(script[param.pattern], Node::Default { .. } | Node::Spread(_)));
        let may_be_annotated = function.object().is_some_and(|id| self.heap.is_open(id));
        (if may_be_annotated { Annotation::Unknown } else { Annotation::Implicit }, plain.map(token).collect())
    }

    /// Faults that the source spells out. What only evaluation shows may be our own mistake.
    fn flaw(&self, tokens: &[Held], function: Held, is_certain: bool) -> Option<Flaw> {
        let script = self.script(function.at.file);
        let kind = match (script.code.nodes.get(function.at.node.0 as usize)?, function.value) {
            (Node::Str(_), Value::Str(..)) => Some("string"),
            (Node::Number(_), Value::Number(_)) => Some("number"),
            (Node::Bool(_), Value::Bool(_)) => Some("boolean"),
            (Node::Object(_) | Node::Var(_), value)
                if self
                    .heap
                    .plain(value)
                    .is_some_and(|id| self.heap[id].prototype.is_none() && !self.heap[id].is_open) =>
            {
                Some("Object")
            }
            (&Node::Var(var), Value::Undefined) if is_certain && script[var].kind == VarKind::Local => {
                Some("undefined")
            }
            _ => None,
        };
        let invalid = tokens.iter().find_map(|token| {
            let shown = match (self.script(token.at.file)[token.at.node], token.value) {
                (Node::Number(number), _) => number.to_string(),
                (Node::Bool(value), _) => value.to_string(),
                (Node::Null, _) => "null".to_owned(),
                (Node::Undefined, _) => "undefined".to_owned(),
                (Node::Object(members), _) if members.len == 0 => "{}".to_owned(),
                (_, value) => {
                    let function = self.heap.closure(value)?.function;
                    format!("function {}", self.script(function.file)[function.id].name.unwrap_or_default())
                }
            };
            Some(Flaw::InvalidToken { at: token.at, shown: shown.into() })
        });
        kind.map(Flaw::NotAFunction).or(invalid)
    }

    pub(super) fn check_result(&mut self, id: InjectableId) {
        let Some(reference) = self.host.program[id].function else { return };
        let script = self.script(reference.file);
        let function = &script[reference.id];
        let is_class = matches!(function.kind, FunctionKind::Constructor | FunctionKind::DefaultConstructor);
        let only_throws = matches!(script[function.body], Node::Block(all) if script[all].iter().any(|&node| matches!(script[node], Node::Throw(_))));
        if !function.returns_value && !function.wraps_result && !is_class && !only_throws {
            self.host.program[id].returns_nothing = true;
        }
    }
}
