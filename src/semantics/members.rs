//! Members as symbols: which one a use means, and which ones a half-typed path has.

use ustr::Ustr;

use super::shapes::{Kind, Member, ObjectId, Origin, Shapes, Usage, Use, UseId};
use super::{Occurrence, Role, Semantics, Spelling, Symbol};
use crate::libraries::LibraryMember;
use crate::model::Name;
use crate::sources::{FileId, FunctionRef, Place};
use crate::syntax::script::{FunctionKind, ScopeId, VarId};
use crate::syntax::{FunctionId, Node, NodeId, Script};

/// What an expression may be: objects of the app's code, and shapes of the catalogue.
#[derive(Default)]
pub struct Receiver {
    pub objects: Vec<ObjectId>,
    pub catalogued: Vec<Ustr>,
}

pub fn symbol_of(shapes: &Shapes, member: Member) -> Symbol {
    let Some(id) = member.definition else { return Symbol::Local(Name::built_in(&member.name)) };
    let Use { name, place, usage, origin, receiver, .. } = shapes[id];
    let is_on_scope = shapes.objects(receiver).iter().any(|&object| shapes.is_scope(object));
    let is_alias = usage == Usage::Declare
        && shapes.objects(member.value).iter().any(|&it| matches!(shapes[it].kind, Kind::Instance(_)));
    let is_local =
        is_on_scope && (matches!(origin, Origin::Markup(..)) || is_alias && !matches!(origin, Origin::Script(_)));
    shapes.local(id).map_or(Symbol::Member { name, at: place, is_local }, Symbol::Local)
}

pub fn library_symbol(shape: Ustr, member: &LibraryMember) -> Symbol {
    Symbol::LibraryMember { shape: shape.as_str(), name: member.name, parameters: member.parameters }
}

/// The member that a use names on each object that it may be used on.
pub(super) fn occurrences_of_use(semantics: &Semantics, shapes: &Shapes, id: UseId) -> Vec<Occurrence> {
    let used = &shapes[id];
    let receiver = Receiver::of(shapes, shapes.objects(used.receiver).to_vec());
    let own = shapes.find(&receiver.objects, used.name).into_iter();
    let mut symbols: Vec<_> = own.map(|member| symbol_of(shapes, member)).collect();
    if symbols.is_empty() {
        let known = receiver.library_members(shapes).into_iter().filter(|(_, member)| used.name == member.name);
        symbols.extend(known.map(|(shape, member)| library_symbol(shape, &member)).take(1));
    }
    symbols.dedup();
    let occurrence = |symbol| {
        let is_definition = matches!(symbol, Symbol::Member { at, .. } if at == used.place);
        let role = if is_definition { Role::Definition } else { Role::Reference };
        Occurrence { symbol, place: used.place, spelling: spelling_of(semantics, shapes, used), role }
    };
    symbols.into_iter().map(occurrence).collect()
}

pub(super) fn spelling_of(semantics: &Semantics, shapes: &Shapes, used: &Use) -> Spelling {
    let (tree, node): (&Script, _) = match (used.origin, shapes.reading(used)) {
        (Origin::Script(node), _) => (semantics.script(used.place.file), node),
        (Origin::Markup(_, node), Some(reading)) => {
            let templates = &semantics.analysis.templates;
            (&templates.expressions(templates.files.markup(reading.template)).tree, node)
        }
        (Origin::Text, _) => return Spelling::NAME,
        _ => return Spelling::Indirect,
    };
    let starts_with = |part, whole| tree.span(part).start == tree.span(whole).start;
    let next = tree.code.nodes.get(node.0 as usize + 1);
    match (tree[node], next) {
        _ if semantics.sources().text(used.place) != used.name.as_str() => Spelling::Indirect,
        // A parameter of TypeScript that is a member too.
        (Node::Member { object, key }, _) if starts_with(key, object) => Spelling::Indirect,
        (Node::Property { key, value, .. }, _) if starts_with(key, value) && is_variable(tree, value) => {
            Spelling::Shorthand { is_key: true }
        }
        (Node::Global(_), Some(&Node::Property { key, value, .. })) if value == node && starts_with(key, node) => {
            Spelling::Shorthand { is_key: false }
        }
        _ => Spelling::NAME,
    }
}

fn is_variable(tree: &Script, node: NodeId) -> bool {
    matches!(tree[node], Node::Var(_) | Node::Global(_) | Node::Default { .. })
}

impl Receiver {
    pub fn of(shapes: &Shapes, objects: Vec<ObjectId>) -> Self {
        Self { catalogued: objects.iter().filter_map(|&object| shapes.shape_name(object)).collect(), objects }
    }

    /// Each with the name of its shape. The one with an empty name is a call of the object itself.
    pub fn library_members(&self, shapes: &Shapes) -> Vec<(Ustr, LibraryMember)> {
        let mut seen = ustr::UstrSet::default();
        let distinct = self.catalogued.iter().filter(|&&shape| seen.insert(shape));
        distinct
            .flat_map(|&shape| shapes.catalogued(shape).iter().map(|&member| (shape, member)).collect::<Vec<_>>())
            .collect()
    }

    /// What `this` or a variable is at an offset, followed along a path. An empty name in the path is a call.
    pub fn of_path(semantics: &Semantics, file: FileId, path: &[&str], offset: u32) -> Self {
        let (shapes, script) = (Shapes::for_file(&semantics.analysis, file), semantics.script(file));
        let Some((&head, mut steps)) = path.split_first() else { return Self::default() };
        let mut around: Vec<_> = (0..script.code.functions.len() as u32).map(FunctionId).collect();
        around.retain(|&id| script.span(script[id].node).touches(offset));
        around.sort_unstable_by_key(|&id| script[id].node);
        let slots: Vec<_> = if head == "this" {
            let owners = around.iter().filter(|&&id| script[id].kind != FunctionKind::Arrow);
            owners.filter_map(|&id| shapes.slot_of_this(FunctionRef { file, id })).collect()
        } else {
            let mut scopes = around.iter().map(|&id| script[id].scope).chain([ScopeId(0)]);
            let declared =
                scopes.find_map(|scope| script.code.vars.iter().position(|var| var.scope == scope && var.name == head));
            Vec::from_iter(declared.and_then(|var| shapes.slot_of_variable(file, VarId(var as u32))))
        };
        let first = slots.into_iter().map(|slot| shapes.objects(slot)).find(|objects| !objects.is_empty());
        let mut receiver = Self::of(shapes, first.unwrap_or_default().to_vec());
        while let Some((&name, rest)) = steps.split_first() {
            let known = receiver.library_members(shapes).into_iter().find(|(_, member)| member.name == name);
            let is_called = known.is_some_and(|(_, it)| it.parameters.is_some() && !name.is_empty());
            let gives = known.and_then(|(_, member)| member.gives).filter(|_| !is_called || rest.first() == Some(&""));
            receiver = Self::of(shapes, shapes.step(&receiver.objects, name.into()));
            receiver.catalogued.extend(gives.map(Ustr::from));
            steps = &rest[usize::from(is_called && gives.is_some())..];
        }
        receiver
    }
}

impl Semantics {
    /// The code of a member that is a function, by the place where it is set.
    pub fn function_of_member(&self, at: Place) -> Option<FunctionRef> {
        let shapes = Shapes::for_file(&self.analysis, at.file);
        shapes.uses_in(at.file).filter(|(_, used)| used.place == at).find_map(|(_, used)| shapes.code_in(used.value))
    }
}
