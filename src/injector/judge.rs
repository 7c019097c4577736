//! Judges each function of an app with the locals of each of its uses.

use ustr::UstrMap;

use super::load::Invocation;
use super::locals::States;
use super::*;
use crate::link::*;

/// One way in which a function comes to be called.
struct Use {
    locals: Locals,
    by: Option<UsedBy>,
    /// It may never happen, so it proves nothing.
    is_guess: bool,
}

impl Use {
    fn passes(&self, name: Ustr) -> Option<Name> {
        self.locals.names.iter().copied().find(|local| local.text == name)
    }
}

impl App {
    pub(super) fn judge(&mut self, templates: &TemplateUses) {
        let program = self.program.clone();
        let states = States::new(&program, &self.views);
        let (named, computed) = self.controller_uses(&states, templates);
        for call in std::mem::take(&mut self.replay.calls) {
            let injectable = &program[call.injectable];
            if !call.is_skipped && injectable.is_in(&program.judged) {
                let controller = call.building.filter(|_| injectable.purpose == Purpose::Controller);
                match controller {
                    Some(name) => {
                        self.judge_controller(&call, name, named.get(&name).map_or(&[], Vec::as_slice), &computed)
                    }
                    None => {
                        let mut locals = call
                            .state
                            .map(|state| states.locals(state, injectable.purpose == Purpose::Controller))
                            .unwrap_or_default();
                        locals.add(&call.locals);
                        self.judge_call(&call, &[&Use { locals, by: None, is_guess: false }], Weight::Full);
                    }
                }
            }
            self.replay.calls.push(call);
        }
        for (decorator, module, moment) in self.replay.decorations.clone() {
            self.judge_decorated(decorator, module, moment);
        }
    }

    /// The uses of each controller by name, and those whose name is computed.
    fn controller_uses(&mut self, states: &States, templates: &TemplateUses) -> (UstrMap<Vec<Use>>, Vec<(Name, Use)>) {
        let program = self.program.clone();
        let loaded: FxHashSet<_> = self.views.iter().copied().collect();
        let (mut named, mut computed) = (UstrMap::<Vec<Use>>::default(), Vec::new());
        for (view, id) in program.views.iter().zip((0..).map(ViewId)).filter(|(view, _)| !view.is_for_tests) {
            let Controller::Named(name) = view.controller else { continue };
            let is_guess = view.is_guess || !loaded.contains(&id);
            let used = Use { locals: states.locals(id, true), by: Some(UsedBy::View(id)), is_guess };
            if !name.is_exact() {
                computed.push((name, Use { is_guess: true, ..used }));
                continue;
            }
            named.entry(name.text).or_default().push(used);
            if let Some(at) = name.at.filter(|at| !is_guess && program.judged.contains(&at.file))
                && let Lookup::Missing(cause) = self.controller(&name.text)
            {
                let message = format!("The controller with the name '{name}' is not registered.");
                self.faults.push(Fault {
                    kind: FaultKind::UnknownController(cause),
                    at,
                    name: Some(name.text),
                    message,
                });
            }
        }
        for &(name, file) in &templates.controllers {
            let used = Use {
                locals: Locals::built_in(&["$scope", "$element", "$attrs", "$transclude"]),
                by: Some(UsedBy::Template(file)),
                is_guess: false,
            };
            named.entry(name).or_default().push(used);
        }
        (named, computed)
    }

    fn judge_controller(&mut self, call: &Invocation, name: Ustr, uses: &[Use], computed: &[(Name, Use)]) {
        let mut all: Vec<_> = uses.iter().collect();
        if all.iter().any(|used| !used.is_guess) {
            return self.judge_call(call, &all, Weight::Full);
        }
        // With no sure use, it may be meant for `ng-controller`, or for anything that could name it.
        let is_handed = self.program.handed_controllers.contains(&name)
            && self.program[call.injectable].tokens.iter().any(|token| self.needs_passing(token.text));
        let possible: Vec<_> = computed.iter().filter(|(pattern, _)| pattern.may_be(&name)).collect();
        // One that uses a dialog's instance is written for whatever opens that dialog.
        let is_open = is_handed
            || self.program[call.injectable].uses_dialog
            || possible.iter().any(|(pattern, used)| used.locals.is_open && pattern.text != Name::ANY);
        let mut locals = Locals { is_open, ..Locals::built_in(&["$scope", "$element", "$attrs", "$transclude"]) };
        possible.iter().for_each(|(_, used)| locals.names.extend(&used.locals.names));
        let unseen = Use { locals, by: None, is_guess: true };
        all.push(&unseen);
        self.judge_call(call, &all, Weight::Unused);
    }

    /// Whether only a local can supply the name to a controller.
    fn needs_passing(&self, name: Ustr) -> bool {
        let mut namesakes = self.registry.by_key.get(&name).into_iter().flatten();
        name != "$scope" && name != "$injector" && namesakes.all(|&id| self.program[id].recipe == Recipe::Controller)
    }

    fn judge_call(&mut self, call: &Invocation, uses: &[&Use], weight: Weight) {
        let program = self.program.clone();
        let injectable = &program[call.injectable];
        let weight = if call.excuse.is_some() && weight == Weight::Full && injectable.purpose == Purpose::Stray
            || call.is_lost
        {
            Weight::Unused
        } else {
            weight
        };
        if !call.is_lost {
            let mut seen = ustr::UstrSet::default();
            let locals = uses
                .iter()
                .flat_map(|used| &used.locals.names)
                .copied()
                .filter(|local| seen.insert(local.text))
                .collect();
            self.injectables.push(Injected { id: call.injectable, phase: call.phase, locals });
        }
        let add = |app: &mut Self, token, kind, phase, verdict| {
            let (injectable, owner) = (Some(call.injectable), injectable.owner);
            app.injections.push(Injection {
                token,
                kind,
                injectable,
                owner,
                module: call.module,
                phase,
                verdict,
                weight,
            });
        };
        for (&token, index) in injectable.tokens.iter().zip(0..) {
            let is_invalid = matches!(injectable.flaw, Some(Flaw::InvalidToken { at, .. }) if Some(at) == token.at);
            if !is_invalid && !matches!(injectable.flaw, Some(Flaw::NotAFunction(_))) {
                let verdict = self.judge_parameter(call, token, index as usize, uses);
                add(self, token, InjectionKind::Parameter(index), call.phase, verdict);
            }
        }
        let mut seen = FxHashSet::default();
        for effect in &injectable.effects {
            let &Effect::Lookup { name, kind, timing } = effect else { continue };
            if seen.insert(name) {
                let phase = if kind == LookupKind::Provider { Phase::Config } else { Phase::Run };
                let building = match timing {
                    Timing::Now => call.building.filter(|_| injectable.purpose != Purpose::Controller),
                    Timing::WithHttp => Some("$http".into()),
                    _ => None,
                };
                let excuse = call.excuse.clone().or((timing == Timing::Guarded).then_some(Doubt::Guarded));
                let asked = Invocation {
                    phase,
                    building,
                    excuse,
                    moment: self.replay.lookup_moments.get(&name).copied().unwrap_or(u32::MAX),
                    locals: Locals::default(),
                    ..*call
                };
                let verdict = self.judge_name(&asked, name, kind == LookupKind::Filter);
                add(
                    self,
                    name,
                    if kind == LookupKind::Filter { InjectionKind::Filter } else { InjectionKind::Lookup },
                    phase,
                    verdict,
                );
            }
        }
    }

    fn judge_parameter(&self, call: &Invocation, token: Name, index: usize, uses: &[&Use]) -> Verdict {
        let passed = uses.iter().find_map(|used| used.passes(token.text));
        let lacking =
            uses.iter().find(|used| !used.is_guess && !used.locals.is_open && used.passes(token.text).is_none());
        if let (Some(local), None) = (passed, lacking) {
            return Verdict::Resolved(Target::Local(local));
        }
        let injectable = &self.program[call.injectable];
        let mut verdict = self.judge_name(call, token, false);
        if injectable.purpose == Purpose::Stray && !matches!(verdict, Verdict::Resolved(_)) {
            // It may as well be a config function or a controller.
            match self.judge_name(&Invocation { phase: Phase::Config, ..call.clone() }, token, false) {
                Verdict::Resolved(target) => verdict = Verdict::Resolved(target),
                _ if matches!(token.text.as_str(), "$scope" | "$element" | "$attrs") => {
                    verdict = Verdict::Resolved(Target::Local(Name::built_in(&token.text)))
                }
                _ => {}
            }
        }
        let is_open = lacking.is_none() && uses.iter().any(|used| used.locals.is_open);
        let is_unsure = injectable.annotation == Annotation::Unknown;
        if let Verdict::Unknown(_) = verdict
            && (is_open || is_unsure)
        {
            verdict =
                self.undecided(if is_open { Doubt::UnknownLocals } else { Doubt::ComputedToken }, token, call.phase);
        }
        let near_local =
            || near::miss(&token.text, uses.iter().flat_map(|used| &used.locals.names).map(|local| local.text));
        match &mut verdict {
            Verdict::Resolved(_) => return passed.map_or(verdict, |local| Verdict::Resolved(Target::Local(local))),
            // What we could not trace to a module may be another framework's function.
            Verdict::Undecided(undecided) if passed.is_some() || is_unsure && call.module.is_none() => {
                undecided.near_miss = None
            }
            Verdict::Undecided(undecided) if token.is_exact() && !self.is_known_name(token.text) => {
                let usual = || {
                    near::miss(
                        &token.text,
                        ["$scope", "$element", "$attrs", "$uibModalInstance", "$modalInstance"].map(Ustr::from),
                    )
                };
                let meant = injectable
                    .parameter_names
                    .get(index)
                    .copied()
                    .flatten()
                    .filter(|&meant| self.is_mistyped(token.text, meant, call.phase));
                undecided.near_miss = near_local().or(undecided.near_miss).or_else(usual).or(meant);
            }
            Verdict::Undecided(_) => {}
            Verdict::Unknown(missing) => match (lacking.and_then(|used| used.by), &missing.cause) {
                (Some(by), _) if passed.is_some() => {
                    missing.cause = Cause::NotPassed { by, passed_at: passed.and_then(|local| local.at) }
                }
                (_, Cause::Nowhere | Cause::NearMiss(_)) if let Some(local) = near_local() => {
                    missing.cause = Cause::NearMiss(local)
                }
                (Some(by @ UsedBy::View(view)), Cause::Nowhere | Cause::LocalOnly)
                    if !matches!(self.program[view].kind, ViewKind::Directive(_)) =>
                {
                    missing.cause = Cause::NotPassed { by, passed_at: None };
                }
                _ => {}
            },
        }
        verdict
    }

    /// Whether a token is a garbled form of its parameter's name, which the app does have.
    fn is_mistyped(&self, token: Ustr, parameter: Ustr, phase: Phase) -> bool {
        const MAX_EXTRA: usize = 4;
        let exists = if phase == Phase::Run {
            self.services.contains_key(&parameter)
        } else {
            self.providers.contains_key(&parameter)
        };
        exists
            && parameter.len() > 3
            && token.starts_with(parameter.as_str())
            && token.len() - parameter.len() <= MAX_EXTRA
    }
}
