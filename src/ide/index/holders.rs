//! Which variables and fields of one file hold a service, a scope or a controller's instance.

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::{Entry, Item, target_symbols};
use crate::ide::Symbol;
use crate::injector::{App, Injection, InjectionKind, Target, Verdict};
use crate::model::{Controller, InjectableId, Member, RegistrationId, ViewId};
use crate::sources::FileId;
use crate::syntax::script::{ScopeId, VarId};
use crate::syntax::{FunctionId, Node, NodeId, Script};

/// An object with known members, in one app.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Holder {
    app: u32,
    object: Object,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Object {
    Service(RegistrationId),
    Provider(RegistrationId),
    This(InjectableId),
    /// The bindings that a component puts on its controller.
    Bindings(ViewId),
    Scope(InjectableId),
    RootScope,
}

impl Holder {
    pub fn members(self, apps: &[App]) -> Vec<Member> {
        let program = &apps[self.app as usize].program;
        match self.object {
            Object::Service(id) => program[id].members.clone(),
            Object::Provider(id) => program[id].provider_members.clone(),
            Object::This(id) => program[id].this_members.clone(),
            Object::Scope(id) => program[id].scope_members.clone(),
            Object::RootScope => program.root_scope_members.clone(),
            Object::Bindings(id) => (program[id].directive.iter().flat_map(|directive| &directive.bindings))
                .filter(|binding| binding.on_controller)
                .filter_map(|binding| Some(Member { name: binding.name.text, at: binding.name.at?, function: None }))
                .collect(),
        }
    }
}

#[derive(Default)]
pub struct Holders {
    injected: FxHashMap<VarId, Vec<(Symbol, Entry)>>,
    variables: FxHashMap<VarId, Vec<Holder>>,
    /// By the token of an `$injector.get`.
    lookups: FxHashMap<NodeId, Vec<Holder>>,
    instances: FxHashMap<FunctionId, Vec<Holder>>,
    /// For each node, the innermost injected function or class around it.
    owners: Vec<Option<FunctionId>>,
    /// What is assigned to `this.name` or `self.name`, by owner. Under `None` too, for prototype methods.
    fields: FxHashMap<(Option<FunctionId>, Ustr), Vec<Holder>>,
}

impl Holders {
    pub fn new(apps: &[App], entries: &[Entry], file: FileId, script: &Script) -> Self {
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
        // Twice, because a function can use a variable that is assigned below it.
        for _ in 0..2 {
            script.nodes().for_each(|(id, node)| holders.follow(script, id, node));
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
        let view = injectable.owner.and_then(|owner| app.program[owner].view);
        let bindings =
            view.filter(|&view| app.program[view].controller == Controller::Inline(id)).map(Object::Bindings);
        let objects = bindings.into_iter().chain([Object::This(id)]);
        self.instances.entry(function.id).or_default().extend(objects.map(|object| Holder { app: entry.app, object }));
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
                if script.key(key).is_some_and(|key| key == "assign" || key == "extend")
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
        held.map_or(&[], Vec::as_slice)
    }

    /// As `of`, for a dotted path that is being typed at this offset and so may have no node.
    pub fn of_path(&self, script: &Script, path: &[&str], offset: u32) -> &[Holder] {
        let mut around: Vec<FunctionId> = (0..script.code.functions.len() as u32).map(FunctionId).collect();
        around.retain(|&id| script.span(script[id].node).touches(offset));
        around.sort_unstable_by_key(|&id| script[id].node);
        let owner = around.iter().copied().find(|id| self.instances.contains_key(id));
        let held = match *path {
            ["this"] => owner.and_then(|owner| self.instances.get(&owner)),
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
