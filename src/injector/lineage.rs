//! The controller of a view, and the states above it.

use super::app::App;
use ustr::Ustr;

use crate::model::{Controller, InjectableId, ViewId, ViewKind};

impl App {
    pub fn named_controller(&self, name: Ustr) -> Option<InjectableId> {
        self.program[self.controllers.get(&name)?.winner].injectable
    }

    pub fn controller_of(&self, view: ViewId) -> Option<InjectableId> {
        match self.program[view].controller {
            Controller::Named(name) => self.named_controller(name.text),
            Controller::Inline(id) => Some(id),
            Controller::None | Controller::Component(_) => None,
        }
    }

    /// The view, and the states from which it inherits resolves.
    pub fn lineage(&self, id: ViewId) -> Vec<ViewId> {
        let mut line = vec![id];
        loop {
            let above = match self.program[line[line.len() - 1]].kind {
                ViewKind::StateView(state) => Some(state),
                ViewKind::State { parent: Some(parent), .. } => self.views.iter().copied().find(
                    |&view| matches!(self.program[view].kind, ViewKind::State { name, .. } if name.text == parent.text),
                ),
                _ => None,
            };
            match above.filter(|view| !line.contains(view)) {
                Some(view) => line.push(view),
                None => return line,
            }
        }
    }
}
