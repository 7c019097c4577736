//! Gathers the calls that an app can make once its modules are loaded.

use super::app::{App, AppKind, Phase};
use super::doubt::Doubt;
use super::load::Invocation;
use crate::model::{Controller, Effect, InjectableId, Locals, Program, Purpose, Recipe, RegistrationId, Timing};

impl App {
    fn is_lost(&self, id: RegistrationId) -> bool {
        let registration = &self.program[id];
        let table = if registration.recipe == Recipe::Controller { &self.controllers } else { &self.services };
        table.get(&registration.key).is_some_and(|service| match registration.recipe {
            Recipe::Directive | Recipe::Component => false,
            Recipe::Decorator => {
                let is_dropped = !service.decorators.contains(&id)
                    && !service.losers.is_empty()
                    && self.is_order_known(id, service.winner);
                is_dropped || self.program[service.winner].recipe == Recipe::Constant && !service.losers.is_empty()
            }
            _ => service.winner != id && self.is_order_known(id, service.winner),
        })
    }

    /// Gathers every call that can be made after loading, with what those register and show.
    pub(super) fn run_phase(&mut self, program: &Program) {
        for module in self.modules.clone() {
            for &block in &program[module].run_blocks {
                let call = self.invocation(block, Some(module), Phase::Run);
                self.replay.calls.push(call);
            }
        }
        if self.kind != AppKind::Specs {
            self.add_strays(program);
        }
        let mut next_registration = 0;
        loop {
            if let Some(&id) = self.replay.registrations.get(next_registration) {
                next_registration += 1;
                self.add_builder(program, id, None);
            } else if let Some(call) = self.replay.calls.get(self.replay.next_call).cloned() {
                self.replay.next_call += 1;
                self.follow_effects(program, &call);
            } else if let Some(id) = self.replay.late.pop_front() {
                self.register(program, id);
            } else {
                break;
            }
        }
    }

    /// Code that belongs to no module that we know may belong to any.
    fn add_strays(&mut self, program: &Program) {
        for (injectable, id) in program
            .injectables
            .iter()
            .zip(0..)
            .filter(|(injectable, _)| injectable.purpose == Purpose::Stray && !injectable.is_for_tests)
        {
            let locals = Locals { is_open: injectable.at.is_some(), ..Locals::default() };
            let call = self.invocation(InjectableId(id), None, Phase::Run);
            self.replay.calls.push(Invocation { locals, excuse: Some(Doubt::UnknownLocals), ..call });
        }
        for &orphan in program.orphans.iter().filter(|&&orphan| !program[orphan].is_for_tests) {
            self.borrow(program, orphan);
            self.add_builder(program, orphan, Some(Doubt::NoHost));
            if let Some(constructor) = program[orphan].constructor {
                let call = self.invocation(constructor, None, Phase::Config);
                self.replay.calls.push(Invocation { excuse: Some(Doubt::NoHost), ..call });
            }
        }
    }

    fn add_builder(&mut self, program: &Program, id: RegistrationId, excuse: Option<Doubt>) {
        let registration = &program[id];
        let Some(injectable) = registration.injectable.filter(|&injectable| program[injectable].at.is_some()) else {
            return;
        };
        let is_lost = self.is_lost(id);
        let locals = Locals::built_in(if registration.recipe == Recipe::Decorator { &["$delegate"] } else { &[] });
        let excuse = excuse.or(is_lost.then_some(Doubt::NeverRuns));
        let call = self.invocation(injectable, registration.module, Phase::Run);
        self.replay.calls.push(Invocation { locals, building: Some(registration.key), excuse, is_lost, ..call });
    }

    fn follow_effects(&mut self, program: &Program, call: &Invocation) {
        let is_controller = program[call.injectable].purpose == Purpose::Controller;
        let inner = |app: &Self, injectable| Invocation {
            excuse: call.excuse.clone(),
            is_lost: call.is_lost,
            is_skipped: call.is_skipped,
            ..app.invocation(injectable, call.module, Phase::Run)
        };
        for effect in &program[call.injectable].effects {
            match *effect {
                Effect::Register { timing: Timing::Now | Timing::Guarded, .. } if call.phase == Phase::Config => {}
                Effect::Register { registration, .. }
                    if program[registration].is_for_tests && self.kind != AppKind::Specs => {}
                Effect::Register { registration, .. } => self.replay.late.push_back(registration),
                Effect::Invoke { is_config: true, .. } if call.phase == Phase::Config => {}
                Effect::Invoke { injectable, ref locals, state, timing, is_config } => {
                    let mut next = Invocation { locals: locals.clone(), state, ..inner(self, injectable) };
                    next.phase = if is_config { Phase::Config } else { Phase::Run };
                    match timing {
                        Timing::Now => next.building = call.building.filter(|_| !is_controller),
                        Timing::WithHttp => next.building = Some("$http".into()),
                        Timing::Guarded => next.excuse = next.excuse.or(Some(Doubt::Guarded)),
                        Timing::Later => {}
                    }
                    self.replay.calls.push(next);
                }
                Effect::View(id) => {
                    self.views.extend((!call.is_lost).then_some(id));
                    if let Controller::Inline(injectable) = program[id].controller {
                        let mut next = Invocation { state: Some(id), ..inner(self, injectable) };
                        next.excuse = next.excuse.or(program[id].is_guess.then_some(Doubt::UnknownLocals));
                        self.replay.calls.push(next);
                    }
                }
                Effect::Lookup { .. } => {}
            }
        }
    }
}
