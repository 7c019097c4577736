//! Sorts the places that use a property into accesses of shapes and writes to we know not what.

use rayon::prelude::*;
use smallvec::SmallVec;
use ustr::{Ustr, UstrMap};

use super::Site;
use super::gather::{Owners, owner_of_service};
use super::services::Services;
use crate::angular::wiring::Machine;
use crate::eval::{ObjectId, Value};
use crate::intern::intern;
use crate::model::{Access, LooseWrite, Usage};
use crate::sources::{Derived, Loc, Role, Source};
use crate::syntax::{Node, NodeId, Script};

impl Machine<'_> {
    pub(super) fn accesses(&self, services: &Services, owners: &Owners) -> Vec<Access> {
        let by_file: Vec<_> = self.host.log.sites.par_iter().map(|it| self.accesses_at(it, services, owners)).collect();
        by_file.concat()
    }

    fn accesses_at(&self, sites: &[Site], services: &Services, owners: &Owners) -> Vec<Access> {
        let (log, mut accesses) = (&self.host.log, Vec::<Access>::new());
        let may_have_owner = |site: &Site| match site.receiver {
            Value::Object(id) => owners.contains_key(&id),
            other => matches!(other, Value::Either(_) | Value::Lazy(_) | Value::Hosted(..)),
        };
        let by_use = sites.chunk_by(|a, b| (a.at, a.usage) == (b.at, b.usage));
        for runs in by_use.filter(|runs| runs.iter().any(may_have_owner)) {
            let Site { at: expression, usage, receiver: first, .. } = runs[0];
            let script = self.script(expression.file);
            let Node::Member { key, .. } = script[expression.node] else { continue };
            let Some(name) = script.key(key).filter(|_| self.is_judged(expression.file)) else { continue };
            let is_injected = log.service_of(first).is_some() && runs.iter().all(|run| run.receiver == first);
            let (start, is_tried) = (accesses.len(), runs.iter().any(|run| run.is_tried));
            let may_be_other = |run: &Site| {
                matches!(run.receiver, Value::Either(_)) && self.candidates(run.receiver).contains(&Value::Unknown)
            };
            let is_ambiguous = runs.iter().any(may_be_other);
            let mut add = |owner, objects: &[ObjectId]| {
                if !accesses[start..].iter().any(|known| known.owner == owner) {
                    let member = objects.iter().find_map(|&id| self.heap.find(id, name)).map(|it| self.member_of(&it));
                    let at = Loc { node: key, ..expression };
                    accesses.push(Access {
                        at,
                        expression,
                        name,
                        usage,
                        owner,
                        member,
                        is_injected,
                        is_ambiguous,
                        is_tried,
                    });
                }
            };
            let mut visit = |value| match (value, log.service_of(value)) {
                (Value::Object(id), _) => owners.get(&id).into_iter().flatten().for_each(|&owner| add(owner, &[id])),
                (_, Some(service)) => {
                    add(owner_of_service(service), services.instances.get(&service).map_or(&[], |it| &it.objects))
                }
                _ => {}
            };
            for run in runs {
                match run.receiver {
                    Value::Either(_) => self.candidates(run.receiver).into_iter().for_each(&mut visit),
                    value => visit(value),
                }
            }
        }
        accesses.sort_by_key(|access| access.at);
        accesses
    }

    /// Every assignment to a property that never ran, or ran on something unknown.
    pub(super) fn loose_writes(&self, services: &Services, owners: &Owners) -> UstrMap<Vec<LooseWrite>> {
        let (log, mut loose) = (&self.host.log, UstrMap::<Vec<LooseWrite>>::default());
        let is_invented = |value: Value| value.object().is_some_and(|id| self.heap[id].sight.is_invented);
        let is_known = |value: Value| match value {
            // A scope that is no controller's, as a function gets that is handed to `$injector`.
            Value::Object(id) if self.heap[id].sight.is_watched => {
                owners.contains_key(&id) || self.heap[id].prototype.is_some()
            }
            Value::Object(_) | Value::Builtin(..) | Value::Hosted(..) => true,
            Value::Lazy(name) => services.is_registered(name),
            _ => false,
        };
        for &file in self.loader.order.iter().filter(|&&file| self.project.sources.entry(file).role != Role::Test) {
            let (script, sites) = (self.script(file), log.sites_in(file));
            for &(node, object, name) in &self.project.sources.get(file).derived::<AssignedMembers>().0 {
                let runs = &sites[sites.partition_point(|site| site.at.node < node)..];
                let runs = runs.iter().take_while(|site| site.at.node == node).filter(|it| it.usage == Usage::Write);
                let receivers: SmallVec<[_; 4]> = runs.flat_map(|site| self.candidates(site.receiver)).collect();
                let is_this = script[object] == Node::This;
                let is_unknown = receivers.is_empty() || !receivers.iter().all(|&value| is_known(value));
                if is_unknown || receivers.iter().any(|&value| is_invented(value)) {
                    let write =
                        LooseWrite { file, receiver: last_name(script, object), is_local: is_this || !is_unknown };
                    loose.entry(name).or_default().push(write);
                }
            }
        }
        for &(at, name) in &log.blind_writes {
            let receiver = last_name(self.script(at.file), at.node);
            loose.entry(name).or_default().push(LooseWrite { file: at.file, receiver, is_local: false });
        }
        loose
    }
}

/// Each `object.name` that is assigned to, also within a pattern.
struct AssignedMembers(Vec<(NodeId, NodeId, Ustr)>);

impl Derived for AssignedMembers {
    fn derive(source: &Source) -> Self {
        let script = source.script();
        let targets = script.code.nodes.iter().filter_map(|node| match *node {
            Node::Assign { target, .. } | Node::Each { target, .. } => Some(target),
            _ => None,
        });
        let (mut pending, mut found): (Vec<_>, _) = (targets.collect(), Vec::new());
        while let Some(target) = pending.pop() {
            match script[target] {
                Node::Member { object, key } => found.extend(script.key(key).map(|name| (target, object, name))),
                Node::Array(parts) | Node::Object(parts) => pending.extend(&script[parts]),
                Node::Property { value: part, .. } | Node::Default { target: part, .. } | Node::Spread(part) => {
                    pending.push(part)
                }
                _ => {}
            }
        }
        Self(found)
    }
}

fn last_name(script: &Script, expression: NodeId) -> Option<Ustr> {
    match script[expression] {
        Node::This => Some(intern("this")),
        Node::Member { key, .. } => script.key(key),
        Node::Call { callee, .. } if let Node::Member { key, .. } = script[callee] => script.key(key),
        _ => script.word(expression),
    }
}
