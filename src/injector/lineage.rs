//! The states above a view.

use super::app::App;
use crate::model::{ViewId, ViewKind};

impl App {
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
