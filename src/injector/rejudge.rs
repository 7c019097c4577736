//! Judges new tokens against injectors that are already loaded.

use super::*;
use crate::link::{InjectableId, Respelled};

impl Model {
    /// `respelled` holds what has become of each of `programs`.
    pub fn rejudged(&self, programs: &[Arc<Program>], respelled: &[Respelled]) -> Self {
        let mut model = self.clone();
        for (app, uses) in model.apps.iter_mut().zip(self.template_uses.iter()) {
            let Some(index) = programs.iter().position(|program| Arc::ptr_eq(program, &app.program)) else { continue };
            let Respelled { program, injectables } = &respelled[index];
            app.program = program.clone();
            if app.kind != AppKind::Specs && !injectables.is_empty() {
                app.rejudge(injectables, uses);
            }
        }
        model.weigh_sites();
        model
    }

    /// Whether one was rejudged from the other, so that every part has the same place in both.
    pub fn has_parts_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.template_uses, &other.template_uses)
    }
}

impl App {
    fn rejudge(&mut self, changed: &[InjectableId], uses: &TemplateUses) {
        let mut fresh = self.judge_calls(uses, Some(changed)).injections.into_iter().peekable();
        if fresh.peek().is_none() {
            return;
        }
        // A call gives as many injections as before, in the same order.
        let stale = self.injections.iter_mut().filter(|it| it.injectable.is_some_and(|id| changed.contains(&id)));
        stale.zip(fresh).for_each(|(stale, fresh)| *stale = fresh);

        // A cycle is either an old one or goes through a new token.
        let on_cycles = self.faults.extract_if(.., |fault| matches!(fault.kind, FaultKind::Circular { .. }));
        let mut roots: Vec<_> = on_cycles.filter_map(|fault| fault.name).collect();
        roots.extend(changed.iter().flat_map(|&id| &self.program[id].tokens).map(|token| token.text));
        self.find_cycles(roots);
    }
}
