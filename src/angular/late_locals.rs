//! Finds locals that code adds to a route's or dialog's options after they were first read.

use rustc_hash::FxHashMap;

use super::wiring::Machine;
use crate::eval::{Stage, Task, Value};
use crate::model::{Controller, Locals, View, ViewKind, Wired};
use crate::sources::Loc;

impl Machine<'_> {
    /// Callbacks run in an order of our choosing, so one may fill in the options after another has shown them.
    pub fn add_late_locals(&mut self) {
        for (view, definition) in std::mem::take(&mut self.host.definitions) {
            let is_dialog = self.host.program[view].kind == ViewKind::Dialog;
            let keys = &["resolve", "locals"][..1 + usize::from(is_dialog)];
            for key in keys {
                let Some(property) = self.heap.find(definition, (*key).into()) else { continue };
                let task = Task::new(Stage::Deferred, None, false, 0);
                self.run_task(task, property.key_at.file, |machine| {
                    let late = machine.locals(Some(property.held));
                    machine.host.program[view].locals.add_new(&late);
                    Ok(Value::Undefined)
                });
            }
        }
    }

    /// Where branches set up one written controller with different locals, we cannot tell which of them runs.
    pub fn share_locals_between_branches(&mut self) {
        let (program, views) = (&mut self.host.program, &self.host.conditional_views);
        let mut shared = FxHashMap::<Loc, Locals>::default();
        for view in &program.views {
            if let Some(at) = written_controller(program, view).filter(|_| !views.is_empty()) {
                shared.entry(at).or_default().add_new(&view.locals);
            }
        }
        for &id in views {
            if let Some(locals) = written_controller(program, &program[id]).and_then(|at| shared.get(&at)) {
                program[id].locals.add_new(locals);
            }
        }
    }
}

fn written_controller(program: &Wired, view: &View) -> Option<Loc> {
    match view.controller {
        Controller::Named(name) => name.at.filter(|_| name.is_exact() && name.at == name.literal),
        Controller::Inline(id) => program[id].at,
        Controller::None | Controller::Component(_) => None,
    }
}
