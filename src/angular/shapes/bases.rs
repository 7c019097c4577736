//! Controllers that build on others with `$controller`.

use ustr::Ustr;

use crate::angular::wiring::Machine;
use crate::eval::{Held, ObjectId, Value};
use crate::intern::intern;
use crate::model::{Controller, InjectableId, Recipe, ViewId};

impl Machine<'_> {
    /// Runs what a call of `$controller` names, and gives its instance. The call has made the views from `first` on.
    pub fn run_base_controllers(&mut self, first: usize, locals: Held) -> Value {
        if self.host.is_running_tests {
            return Value::Unknown;
        }
        let mut scopes = Vec::new();
        for (key, local) in self.entries(locals.value).unwrap_or_default() {
            match key.value.exact() {
                Some(name) if name == "$scope" => {
                    scopes.extend(self.candidates(local.value).into_iter().filter_map(Value::object))
                }
                _ if local.value.object().is_some() => self.lose_sight_of(local.value),
                _ => {}
            }
        }
        let views = (first..self.host.program.views.len()).map(|index| ViewId(index as u32));
        let instances: Vec<_> = views.map(|view| self.run_base(view, &scopes)).collect();
        self.join_all(instances)
    }

    fn run_base(&mut self, view: ViewId, scopes: &[ObjectId]) -> Value {
        let (controller, alias, at) = {
            let view = &self.host.program[view];
            (view.controller, view.alias, view.at)
        };
        let base = match controller {
            Controller::Named(name) => self.controller_named(name.text),
            Controller::Inline(id) => Some(id),
            Controller::None | Controller::Component(_) => None,
        };
        let instance = base.map_or(Value::Unknown, |base| self.run_nested(base));
        self.host.program.shapes.bases.extend(base);
        for &scope in scopes {
            match base {
                Some(base) => self.host.log.shared_scopes.push((scope, base)),
                None => self.heap[scope].sight.has_unknown_keys = true,
            }
            if let Some(alias) = alias {
                self.set(scope, alias.text, at, instance.at(at));
            }
        }
        instance
    }

    fn controller_named(&mut self, name: Ustr) -> Option<InjectableId> {
        let (log, registrations) = (&mut self.host.log, &self.host.program.registrations);
        let controllers = registrations[log.indexed..].iter().filter(|it| it.recipe == Recipe::Controller);
        log.controllers.extend(controllers.filter_map(|it| Some((it.key, it.injectable?))));
        log.indexed = registrations.len();
        log.controllers.get(&name).copied()
    }

    /// Gives each scope what its bases put on theirs.
    pub(super) fn merge_shared_scopes(&mut self) {
        let shared = std::mem::take(&mut self.host.log.shared_scopes);
        // A base that is run from a callback is listed after its heirs, so the list is gone through again.
        for &(scope, base) in shared.iter().chain(&shared) {
            let job = &self.host.jobs[base.0 as usize];
            match job.scope {
                Some(own) => self.inherit(scope, own),
                None => self.heap[scope].sight.has_unknown_keys |= job.this.is_none(),
            }
        }
    }

    fn inherit(&mut self, heir: ObjectId, base: ObjectId) {
        for property in self.heap[base].properties().to_vec() {
            if self.heap[heir].own(property.key).is_none() && property.key != intern("constructor") {
                self.heap[heir].set(property);
            }
        }
        let sight = self.heap[base].sight;
        self.heap[heir].sight.add_doubts_of(sight);
    }
}
