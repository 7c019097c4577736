//! Judges each function of an app with the locals of each of its uses.

use rustc_hash::FxHashSet;
use ustr::{Ustr, UstrMap, UstrSet};

use super::TemplateUses;
use super::app::{
    App, Cause, Fault, FaultKind, Injected, Injection, InjectionKind, Lookup, Phase, Target, UsedBy, Verdict, Weight,
};
use super::doubt::Doubt;
use super::load::Invocation;
use super::locals::States;
use super::lookup::{LOCALS, Wanted};
use crate::model::{
    Annotation, Controller, Effect, Flaw, Locals, LookupKind, Name, Purpose, Recipe, Timing, ViewId, ViewKind,
};
use crate::near;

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

#[derive(Default)]
struct Judged {
    injectables: Vec<Injected>,
    pub injections: Vec<Injection>,
}

#[derive(Default)]
struct ControllerUses {
    named: UstrMap<Vec<Use>>,
    computed: Vec<(Name, Use)>,
}

impl App {
    pub(super) fn judge(&mut self, templates: &TemplateUses) {
        self.find_unknown_controllers();
        let Judged { injectables, injections } = self.judge_calls(templates);
        (self.injectables, self.injections) = (injectables, injections);
        for (decorator, module, moment) in self.replay.decorations.clone() {
            self.judge_decorated(decorator, module, moment);
        }
        self.injections.shrink_to_fit();
    }

    fn judge_calls(&self, templates: &TemplateUses) -> Judged {
        let program = &*self.program;
        let is_wanted = |call: &&Invocation| !call.is_skipped && program[call.injectable].is_in(&program.judged);
        let calls: Vec<_> = self.replay.calls.iter().filter(is_wanted).collect();
        let is_controller = |call: &Invocation| program[call.injectable].purpose == Purpose::Controller;
        let controller = |call: &Invocation| call.building.filter(|_| is_controller(call));
        let states = States::new(program, &self.views);
        let uses = self.controller_uses(&states, templates, calls.iter().filter_map(|call| controller(call)).collect());
        let mut judged = Judged::default();
        for call in calls {
            if let Some(name) = controller(call) {
                self.judge_controller(call, name, &uses, &mut judged);
                continue;
            }
            let mut locals = call.state.map(|state| states.locals(state, is_controller(call))).unwrap_or_default();
            locals.add(&call.locals);
            self.judge_call(call, &[&Use { locals, by: None, is_guess: false }], Weight::Full, &mut judged);
        }
        judged
    }

    /// The views that name a controller, each with whether it may never be shown.
    fn controller_views(&self) -> impl Iterator<Item = (ViewId, Name, bool)> {
        let mut is_loaded = vec![false; self.program.views.len()];
        self.views.iter().for_each(|id| is_loaded[id.0 as usize] = true);
        self.program.views.iter().zip(0..).filter_map(move |(view, id)| match view.controller {
            Controller::Named(name) if !view.is_for_tests => {
                Some((ViewId(id), name, view.is_guess || !is_loaded[id as usize]))
            }
            _ => None,
        })
    }

    /// What AngularJS throws.
    pub fn unknown_controller_message(&self, name: &str) -> String {
        match self.program.angular_minor {
            ..5 => format!("Argument '{name}' is not a function, got undefined"),
            _ => format!("The controller with the name '{name}' is not registered."),
        }
    }

    /// The controllers that this app's routes, directives and calls name in the user's code.
    pub fn named_controllers(&self) -> impl Iterator<Item = Name> {
        let is_judged = |name: &Name| name.at.is_some_and(|at| self.program.judged.contains(&at.file));
        let names = self.controller_views().filter(|(.., is_guess)| !is_guess).map(|(_, name, _)| name);
        names.chain(self.controllers_in_tables()).filter(Name::is_exact).filter(is_judged)
    }

    /// An object that we cannot follow may have a `controller` of any kind. One that is a slip away from a registered
    /// name is meant for AngularJS, and so is one beside a template, of which a complete configuration would know.
    fn controllers_in_tables(&self) -> impl Iterator<Item = Name> {
        let is_meant = |&&(name, has_template): &&(Name, bool)| {
            has_template && self.is_closed() && !self.is_known_name(name.text, Wanted::Controller)
                || self.is_slip(name.text, Wanted::Controller)
        };
        self.program.stray_controllers.iter().filter(is_meant).map(|(name, _)| *name)
    }

    fn find_unknown_controllers(&mut self) {
        let fault = |name: Name| {
            let at = name.at?;
            let Lookup::Missing(cause) = self.controller(&name.text) else { return None };
            let message = self.unknown_controller_message(&name.text);
            Some(Fault { kind: FaultKind::UnknownController(cause), at, name: Some(name.text), message })
        };
        let faults: Vec<_> = self.named_controllers().filter_map(fault).collect();
        self.faults.extend(faults);
    }

    fn controller_uses(&self, states: &States, templates: &TemplateUses, wanted: UstrSet) -> ControllerUses {
        let mut uses = ControllerUses::default();
        for (id, name, is_guess) in self.controller_views() {
            let used = |is_guess| Use { locals: states.locals(id, true), by: Some(UsedBy::View(id)), is_guess };
            if !name.is_exact() {
                uses.computed.push((name, used(true)));
            } else if wanted.contains(&name.text) {
                uses.named.entry(name.text).or_default().push(used(is_guess));
            }
        }
        for &(name, file) in templates.controllers.iter().filter(|(name, _)| wanted.contains(name)) {
            let used = Use {
                locals: Locals::built_in(&["$scope", "$element", "$attrs", "$transclude"]),
                by: Some(UsedBy::Template(file)),
                is_guess: false,
            };
            uses.named.entry(name).or_default().push(used);
        }
        uses
    }

    fn judge_controller(&self, call: &Invocation, name: Ustr, uses: &ControllerUses, judged: &mut Judged) {
        let mut all: Vec<_> = uses.named.get(&name).into_iter().flatten().collect();
        if all.iter().any(|used| !used.is_guess) {
            return self.judge_call(call, &all, Weight::Full, judged);
        }
        // With no sure use, it may be meant for `ng-controller`, or for anything that could name it.
        let is_handed = self.program.handed_controllers.contains(&name)
            && self.program[call.injectable].tokens.iter().any(|token| self.needs_passing(token.text));
        let possible: Vec<_> = uses.computed.iter().filter(|(pattern, _)| pattern.may_be(&name)).collect();
        // One that uses a dialog's instance is written for whatever opens that dialog.
        let is_open = is_handed
            || self.program[call.injectable].uses_dialog
            || possible.iter().any(|(pattern, used)| used.locals.is_open && pattern.text != Name::ANY);
        let mut locals = Locals { is_open, ..Locals::built_in(&["$scope", "$element", "$attrs", "$transclude"]) };
        possible.iter().for_each(|(_, used)| locals.names.extend(&used.locals.names));
        let unseen = Use { locals, by: None, is_guess: true };
        all.push(&unseen);
        self.judge_call(call, &all, Weight::Unused, judged);
    }

    /// Whether only a local can supply the name to a controller.
    fn needs_passing(&self, name: Ustr) -> bool {
        let mut namesakes = self.registry.by_key.get(&name).into_iter().flatten();
        name != "$scope" && name != "$injector" && namesakes.all(|&id| self.program[id].recipe == Recipe::Controller)
    }

    fn judge_call(&self, call: &Invocation, uses: &[&Use], weight: Weight, judged: &mut Judged) {
        let injectable = &self.program[call.injectable];
        let weight = if call.excuse.is_some() && weight == Weight::Full && injectable.purpose == Purpose::Stray
            || call.is_lost
        {
            Weight::Unused
        } else {
            weight
        };
        if !call.is_lost {
            let mut seen = UstrSet::default();
            let locals = uses
                .iter()
                .flat_map(|used| &used.locals.names)
                .copied()
                .filter(|local| seen.insert(local.text))
                .collect();
            let has_unknown_locals = uses.iter().any(|used| used.locals.is_open);
            judged.injectables.push(Injected { id: call.injectable, phase: call.phase, locals, has_unknown_locals });
        }
        let mut add = |token, kind, phase, verdict| {
            let (injectable, owner) = (Some(call.injectable), injectable.owner);
            judged.injections.push(Injection {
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
                let verdict = self.judge_parameter(call, token, uses);
                if matches!(verdict, Verdict::Resolved(_)) || !self.may_be_plain_array(injectable) {
                    add(token, InjectionKind::Parameter(index), call.phase, verdict);
                }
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
                    name,
                    if kind == LookupKind::Filter { InjectionKind::Filter } else { InjectionKind::Lookup },
                    phase,
                    verdict,
                );
            }
        }
    }

    fn judge_parameter(&self, call: &Invocation, token: Name, uses: &[&Use]) -> Verdict {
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
        let wanted = Wanted::Service(call.phase);
        let is_spelled_as_key = || self.workspace.clues.mentions().keys.contains(&token.text);
        match &verdict {
            Verdict::Resolved(_) => {}
            _ if is_open && self.workspace.declared_locals.has(token.text) => return Verdict::Resolved(Target::Given),
            Verdict::Unknown(missing) if is_open && self.may_be_passed(token.text, call.phase, &missing.cause) => {
                verdict = self.undecided(Doubt::UnknownLocals, token, wanted)
            }
            Verdict::Unknown(_) if is_unsure => verdict = self.undecided(Doubt::ComputedToken, token, wanted),
            Verdict::Undecided(undecided)
                if is_open
                    && token.is_exact()
                    && !self.has_sign_of(token.text, &undecided.doubt)
                    && is_spelled_as_key() =>
            {
                verdict = self.undecided(Doubt::UnknownLocals, token, wanted)
            }
            _ => {}
        }
        let near_local =
            || near::miss(&token.text, uses.iter().flat_map(|used| &used.locals.names).map(|local| local.text));
        let otherwise_meant = || near::miss(&token.text, LOCALS.map(Ustr::from));
        match &mut verdict {
            Verdict::Resolved(_) => return passed.map_or(verdict, |local| Verdict::Resolved(Target::Local(local))),
            // What we could not trace to a module may be another framework's function.
            Verdict::Undecided(undecided) if passed.is_some() || is_unsure && call.module.is_none() => {
                undecided.near_miss = None
            }
            Verdict::Undecided(undecided)
                if token.is_exact()
                    && !self.has_sign_of(token.text, &undecided.doubt)
                    && !self.is_known_name(token.text, wanted) =>
            {
                undecided.near_miss = near_local().or(undecided.near_miss).or_else(otherwise_meant);
            }
            Verdict::Undecided(_) => {}
            Verdict::Unknown(missing) => match (lacking.and_then(|used| used.by), &missing.cause) {
                (Some(by), _) if passed.is_some() => {
                    missing.cause = Cause::NotPassed { by, passed_at: passed.and_then(|local| local.at) }
                }
                (_, Cause::Nowhere | Cause::NearMiss(_)) if let Some(local) = near_local() => {
                    missing.cause = Cause::NearMiss(local)
                }
                (_, Cause::Nowhere) if let Some(meant) = otherwise_meant() => missing.cause = Cause::NearMiss(meant),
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
}
