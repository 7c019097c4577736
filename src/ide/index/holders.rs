//! Which variables and fields of one file hold a service, a scope or a controller's instance.

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::library::Library;
use super::objects::{Holder, Object};
use super::{Entry, Item, target_symbols};
use crate::eval::is_merging;
use crate::ide::Symbol;
use crate::injector::{App, Injection, InjectionKind, Target, Verdict};
use crate::model::{Access, InjectableId};
use crate::sources::FileId;
use crate::syntax::script::{ScopeId, VarId};
use crate::syntax::{FunctionId, Node, NodeId, Script};

#[derive(Default)]
pub struct Holders {
    injected: FxHashMap<VarId, Vec<(Symbol, Entry)>>,
    variables: FxHashMap<VarId, Vec<Holder>>,
    /// By the token of an `$injector.get`.
    lookups: FxHashMap<NodeId, Vec<Holder>>,
    /// What the evaluator found before a dot, and what the catalogue says that a call or a member gives.
    expressions: FxHashMap<NodeId, Vec<Holder>>,
    instances: FxHashMap<FunctionId, Vec<Holder>>,
    /// For each node, the innermost injected function or class around it.
    owners: Vec<Option<FunctionId>>,
    /// What is assigned to `this.name` or `self.name`, by owner. Under `None` too, for prototype methods.
    fields: FxHashMap<(Option<FunctionId>, Ustr), Vec<Holder>>,
}

impl Holders {
    pub fn new(apps: &[App], library: &Library, entries: &[Entry], file: FileId, script: &Script) -> Self {
        let mut holders = Self::default();
        for &entry in entries {
            let app = &apps[entry.app as usize];
            match entry.item {
                Item::Injection(index) => {
                    holders.add_injection(app, entry, &app.injections[index as usize], file, script)
                }
                Item::Injected(index) => holders.add_instance(app, entry, app.injectables[index as usize].id, file),
                _ => {}
            }
        }
        holders.owners = vec![None; script.code.nodes.len()];
        let mut functions: Vec<FunctionId> = holders.instances.keys().copied().collect();
        functions.sort_unstable_by_key(|&id| std::cmp::Reverse(script[id].node));
        for id in functions {
            holders.owners[script[id].first_node.0 as usize..=script[id].node.0 as usize].fill(Some(id));
        }
        accesses_in(apps, file).for_each(|(app, access)| holders.add_access(apps, app, access, script));
        // Twice, because a function can use a variable that is assigned below it.
        for _ in 0..2 {
            script.nodes().for_each(|(id, node)| {
                holders.follow_library(apps, library, script, id, node);
                holders.follow(script, id, node);
            });
        }
        holders
    }

    fn add_injection(&mut self, app: &App, entry: Entry, injection: &Injection, file: FileId, script: &Script) {
        let object = match injection.verdict {
            Verdict::Resolved(_) if injection.token.text == "$rootScope" => Some(Object::RootScope),
            Verdict::Resolved(Target::Service(id)) => Some(Object::Service(id)),
            Verdict::Resolved(Target::Provider(id)) => Some(Object::Provider(id)),
            _ if injection.token.text == "$scope" => injection.injectable.map(Object::Scope),
            _ => None,
        };
        let holder = object.map(|object| Holder { app: entry.app, object });
        match injection.kind {
            InjectionKind::Parameter(position) => {
                let function =
                    injection.injectable.and_then(|id| app.program[id].function).filter(|it| it.file == file);
                let Some(var) = function.and_then(|it| script[it.id].params.get(position as usize)?.var) else {
                    return;
                };
                let injected = self.injected.entry(var).or_default();
                for symbol in target_symbols(app, injection) {
                    if injected.iter().all(|&(known, _)| known != symbol) {
                        injected.push((symbol, entry));
                    }
                }
                self.variables.entry(var).or_default().extend(holder);
            }
            InjectionKind::Lookup => {
                if let Some(at) = injection.token.at.filter(|at| at.file == file) {
                    self.lookups.entry(at.node).or_default().extend(holder);
                }
            }
            InjectionKind::Filter | InjectionKind::Decorated => {}
        }
    }

    fn add_instance(&mut self, app: &App, entry: Entry, id: InjectableId, file: FileId) {
        let injectable = &app.program[id];
        let Some(function) = injectable.function.filter(|function| function.file == file) else { return };
        self.instances.entry(function.id).or_default().push(Holder { app: entry.app, object: Object::This(id) });
    }

    fn add_access(&mut self, apps: &[App], app: u32, access: &Access, script: &Script) {
        let Node::Member { object, .. } = script[access.expression.node] else { return };
        let Some(holder) = Holder::of_owner(apps, app, access.owner) else { return };
        let add = |known: &mut Vec<Holder>| known.extend((!known.contains(&holder)).then_some(holder));
        add(self.expressions.entry(object).or_default());
        match script[object] {
            Node::Var(var) => add(self.variables.entry(var).or_default()),
            Node::Member { key, .. } if let Some(name) = script.key(key) => {
                add(self.fields.entry((self.owner(object), name)).or_default());
            }
            _ => {}
        }
    }

    fn follow_library(&mut self, apps: &[App], library: &Library, script: &Script, id: NodeId, node: Node) {
        let (object, name) = match node {
            Node::Member { object, key } if let Some(name) = script.key(key) => (object, name.as_str()),
            Node::Call { callee, .. } => (callee, ""),
            _ => return,
        };
        if let Some(given) = library.step(apps, self.of(script, object), name) {
            self.expressions.entry(id).or_insert_with(|| vec![given]);
        }
    }

    fn follow(&mut self, script: &Script, id: NodeId, node: Node) {
        match node {
            Node::Assign { target, value } => match script[target] {
                Node::Var(var) => {
                    let held = self.of(script, value);
                    if !held.is_empty() {
                        let held = held.to_vec();
                        self.variables.entry(var).or_insert(held);
                    }
                }
                Node::Member { object, key } if matches!(script[object], Node::This | Node::Var(_)) => {
                    self.set_field(script, key, value);
                }
                _ => {}
            },
            // `Object.assign(this, { service })`.
            Node::Call { callee, args } if self.owner(id).is_some() => {
                let Node::Member { key, .. } = script[callee] else { return };
                if script.key(key).is_some_and(|key| is_merging(&key))
                    && let &[_, fields] = &script[args]
                    && let Node::Object(properties) = script[fields]
                {
                    for &property in &script[properties] {
                        if let Node::Property { key, value, .. } = script[property] {
                            self.set_field(script, key, value);
                        }
                    }
                }
            }
            _ => {}
        }
    }

    fn set_field(&mut self, script: &Script, key: NodeId, value: NodeId) {
        let held = self.of(script, value).to_vec();
        if let Some(name) = script.key(key).filter(|_| !held.is_empty()) {
            for owner in [self.owner(key), None] {
                self.fields.entry((owner, name)).or_insert_with(|| held.clone());
            }
        }
    }

    fn owner(&self, node: NodeId) -> Option<FunctionId> {
        self.owners[node.0 as usize]
    }

    /// What this parameter receives.
    pub fn injected(&self, var: VarId) -> &[(Symbol, Entry)] {
        self.injected.get(&var).map_or(&[], Vec::as_slice)
    }

    /// What an expression evaluates to.
    pub fn of(&self, script: &Script, node: NodeId) -> &[Holder] {
        let held = match script[node] {
            Node::Var(var) => self.variables.get(&var),
            Node::This => self.owner(node).and_then(|owner| self.instances.get(&owner)),
            Node::Call { args, .. } => script[args].first().and_then(|token| self.lookups.get(token)),
            Node::Member { object, key } if matches!(script[object], Node::This | Node::Var(_)) => {
                script.key(key).and_then(|name| self.fields.get(&(self.owner(node), name)))
            }
            _ => None,
        };
        self.expressions.get(&node).or(held).map_or(&[], Vec::as_slice)
    }

    /// Every object whose members the file is known to use.
    pub fn all(&self) -> Vec<Holder> {
        let mut all: Vec<_> = self.expressions.iter().collect();
        all.sort_unstable_by_key(|(node, _)| **node);
        all.into_iter().flat_map(|(_, holders)| holders).copied().collect()
    }

    /// What the evaluator has seen a function's `this` to be, wherever the function is called from.
    fn this_in(&self, script: &Script, function: FunctionId) -> Option<&Vec<Holder>> {
        let inside = (script[function].first_node.0..script[function].node.0).map(NodeId);
        inside.filter(|&node| script[node] == Node::This).find_map(|node| self.expressions.get(&node))
    }

    /// As `of`, for a dotted path that is being typed at this offset and so may have no node.
    pub fn of_path(&self, script: &Script, path: &[&str], offset: u32) -> &[Holder] {
        let mut around: Vec<FunctionId> = (0..script.code.functions.len() as u32).map(FunctionId).collect();
        around.retain(|&id| script.span(script[id].node).touches(offset));
        around.sort_unstable_by_key(|&id| script[id].node);
        let owner = around.iter().copied().find(|id| self.instances.contains_key(id));
        let held = match *path {
            ["this"] => around
                .iter()
                .take_while(|&&id| Some(id) != owner)
                .chain(&owner)
                .find_map(|&id| self.this_in(script, id))
                .or_else(|| self.instances.get(&owner?)),
            [name] => {
                let mut scopes = around.iter().map(|&id| script[id].scope).chain([ScopeId(0)]);
                let declared = |scope| script.code.vars.iter().position(|var| var.scope == scope && var.name == name);
                scopes.find_map(declared).and_then(|var| self.variables.get(&VarId(var as u32)))
            }
            [_, name] => ustr::existing_ustr(name).and_then(|name| self.fields.get(&(owner, name))),
            _ => None,
        };
        held.map_or(&[], Vec::as_slice)
    }
}

/// The uses of members that the evaluator has seen in a file, each with its app.
pub fn accesses_in(apps: &[App], file: FileId) -> impl Iterator<Item = (u32, &Access)> {
    (0..).zip(apps).flat_map(move |(number, app)| {
        let all = &app.program.shapes.accesses;
        let from = &all[all.partition_point(|access| access.at.file < file)..];
        from.iter().take_while(move |access| access.at.file == file).map(move |access| (number, access))
    })
}
