//! The locals that a view passes, with those of the states above it.

use ustr::UstrMap;

use crate::model::{Locals, Program, ViewId, ViewKind};

/// States can name each other as parents.
const MAX_ANCESTORS: usize = 256;

pub struct States<'p> {
    program: &'p Program,
    by_name: UstrMap<Vec<ViewId>>,
}

impl<'p> States<'p> {
    /// A parent that the app does not load may still be added lazily, so all states count after its own.
    pub fn new(program: &'p Program, loaded: &[ViewId]) -> Self {
        let index = |views: &mut dyn Iterator<Item = ViewId>| {
            let mut by_name: UstrMap<Vec<_>> = UstrMap::default();
            for id in views {
                if let ViewKind::State { name, .. } = program[id].kind {
                    by_name.entry(name.text).or_default().push(id);
                }
            }
            by_name
        };
        let mut by_name = index(&mut (0..program.views.len() as u32).map(ViewId));
        by_name.extend(index(&mut loaded.iter().copied()));
        Self { program, by_name }
    }

    pub fn locals(&self, view: ViewId, is_for_controller: bool) -> Locals {
        let (program, mut locals, mut pending) = (self.program, Locals::default(), vec![view]);
        for _ in 0..MAX_ANCESTORS {
            let Some(id) = pending.pop() else { break };
            locals.add(&program[id].locals);
            match program[id].kind {
                ViewKind::StateView(state) => pending.push(state),
                ViewKind::State { parent: Some(parent), .. } if !parent.text.is_empty() => {
                    let found = self.by_name.get(&parent.text).filter(|_| parent.is_exact());
                    locals.is_open |= found.is_none();
                    pending.extend(found.into_iter().flatten().take(4));
                }
                _ => {}
            }
        }
        locals.is_open |= !pending.is_empty();
        match program[view].kind {
            ViewKind::State { .. } | ViewKind::StateView(_) => {
                locals.add(&program.added_resolves);
                locals.add(&Locals::built_in(if is_for_controller {
                    &["$scope", "$element", "$template"]
                } else {
                    &[]
                }));
            }
            ViewKind::Route | ViewKind::Dialog => locals.add(&program.added_resolves),
            _ => {}
        }
        locals
    }
}
