//! Classes that use a service through `this`, and never put it there.

use ustr::{Ustr, UstrSet};

use crate::injector::{App, AppKind};
use crate::model::Purpose;
use crate::sources::{Derived, FunctionRef, Loc, Source, Sources};
use crate::syntax::script::{Function, FunctionKind};
use crate::syntax::{FunctionId, Node, NodeId, Script};
use crate::variables::Names;

pub struct UnsetField<'a> {
    pub app: &'a App,
    pub name: Ustr,
    pub class: FunctionRef,
    pub at: Loc,
}

/// Only where the class is injected, is no parent and has none, and keeps `this` to itself.
pub fn unset_fields<'a>(sources: &Sources, apps: &'a [App]) -> Vec<UnsetField<'a>> {
    let mut found = Vec::new();
    for app in apps.iter().filter(|app| app.kind == AppKind::Started) {
        for injected in &app.injectables {
            let injectable = &app.program[injected.id];
            let Some(class) = injectable.function.filter(|_| injectable.purpose != Purpose::Stray) else { continue };
            let fields = sources.get(class.file).derived::<Fields>().unset.iter();
            let services = fields.filter(|field| field.class == class.id && app.services.contains_key(&field.name));
            let unbound = services.filter(|field| !is_bound(app, field.name));
            found.extend(unbound.map(|field| UnsetField {
                app,
                name: field.name,
                class,
                at: Loc { file: class.file, node: field.key },
            }));
        }
    }
    found.retain(|field| !is_set_elsewhere(sources, field));
    found
}

/// Whether AngularJS or a dialog may put it on a controller.
fn is_bound(app: &App, name: Ustr) -> bool {
    app.program.views.iter().any(|view| {
        let bindings = view.directive.iter().flat_map(|directive| &directive.bindings).map(|binding| &binding.name);
        bindings.chain(&view.locals.names).any(|bound| bound.text == name)
    })
}

fn is_set_elsewhere(sources: &Sources, field: &UnsetField) -> bool {
    let class = sources.get(field.class.file).script()[field.class.id].name;
    field.app.program.judged.iter().map(|&file| sources.get(file)).any(|source| {
        let names = source.derived::<Names>();
        let is_parent = class.is_some_and(|class| source.derived::<Fields>().parents.contains(&class));
        is_parent
            || names.foreign_keys.contains(&field.name)
            || !field.name.starts_with('$') && names.literal_keys.contains(&field.name)
    })
}

#[derive(Default)]
struct Fields {
    unset: Vec<Field>,
    /// The names of the classes that it extends.
    parents: UstrSet,
}

/// `this.name(…)` or `this.name.other`, which throw where the field is undefined.
struct Field {
    class: FunctionId,
    name: Ustr,
    key: NodeId,
}

impl Derived for Fields {
    fn derive(source: &Source) -> Self {
        let (script, mut fields) = (source.script(), Self::default());
        for (function, id) in script.code.functions.iter().zip((0..).map(FunctionId)) {
            let is_class = matches!(function.kind, FunctionKind::Constructor | FunctionKind::DefaultConstructor);
            match script[function.node] {
                Node::Class { parent: Some(parent), .. } if is_class => {
                    fields.parents.extend(last_word(script, parent))
                }
                Node::Class { .. } if is_class && !function.is_decorated && script.problem.is_none() => {
                    let unset = unset_in(script, function).unwrap_or_default().into_iter();
                    fields.unset.extend(unset.map(|(name, key)| Field { class: id, name, key }));
                }
                _ => {}
            }
        }
        fields
    }
}

fn last_word(script: &Script, node: NodeId) -> Option<Ustr> {
    script.word(if let Node::Member { key, .. } = script[node] { key } else { node })
}

/// `None` if `this` is used in any way but to name a member, to bind a function or to give it another name.
fn unset_in(script: &Script, class: &Function) -> Option<Vec<(Ustr, NodeId)>> {
    let nodes = || (class.first_node.0..class.node.0).map(NodeId);
    let alias_in = |node| match script[node] {
        Node::Assign { target, value } if script[value] == Node::This && matches!(script[target], Node::Var(_)) => {
            Some(script[target])
        }
        _ => None,
    };
    let aliases: Vec<_> = nodes().filter_map(alias_in).collect();
    let is_this = |node: NodeId| script[node] == Node::This || aliases.contains(&script[node]);
    let field = |node| match script[node] {
        Node::Member { object, key } if is_this(object) => Some((script.key(key)?, key)),
        _ => None,
    };
    let (mut loose_uses, mut used, mut keys) = (-2 * aliases.len() as i32, Vec::new(), Vec::new());
    for id in nodes() {
        loose_uses += i32::from(is_this(id)) - i32::from(field(id).is_some());
        match script[id] {
            Node::Call { callee, args } => {
                let is_bind = last_word(script, callee).is_some_and(|method| method == "bind");
                loose_uses -= i32::from(is_bind && matches!(script[args], [only] if script[only] == Node::This));
                used.extend(field(callee));
            }
            Node::Member { object, .. } => used.extend(field(object)),
            Node::Key(key) => keys.push((key, id)),
            _ => {}
        }
    }
    // A field that is also assigned, declared or tested has its key in some other place.
    let used_keys: rustc_hash::FxHashSet<_> = used.iter().map(|&(_, key)| key).collect();
    let otherwise: UstrSet = keys.into_iter().filter(|(_, id)| !used_keys.contains(id)).map(|(key, _)| key).collect();
    let members = if let Node::Class { members, .. } = script[class.node] { &script[members] } else { &[][..] };
    let is_field = |it: &Function| {
        members
            .iter()
            .any(|&member| matches!(script[member], Node::Property { value, is_static: false, .. } if value == it.node))
    };
    let is_inside = |it: &Function| class.first_node <= it.first_node && it.node < class.node;
    let rebinds_this = |it: &&Function| it.kind == FunctionKind::Plain && is_inside(it) && !is_field(it);
    let inner: Vec<_> = script.code.functions.iter().filter(rebinds_this).map(|it| it.first_node..it.node).collect();
    used.retain(|(name, key)| !otherwise.contains(name) && !inner.iter().any(|range| range.contains(key)));
    (loose_uses == 0).then_some(used)
}
