//! Decides whether one injected name that is no local is resolved, unknown or undecided.

use ustr::Ustr;

use super::app::{
    App, AppKind, Cause, Injection, InjectionKind, Lookup, Missing, Phase, Target, Undecided, Verdict, Weight,
};
use super::doubt::Doubt;
use super::load::{Invocation, provider_name};
use super::lookup::{LOCALS, Wanted};
use crate::model::{Annotation, Injectable, ModuleId, Name, Purpose, Recipe, RegistrationId};
use crate::workspace::shared_parts;

impl App {
    pub(super) fn undecided(&self, doubt: Doubt, token: Name, wanted: Wanted) -> Verdict {
        let near_miss = token.is_exact().then(|| self.suspected_misspelling(token.text, wanted, &doubt)).flatten();
        Verdict::Undecided(Box::new(Undecided { doubt, near_miss }))
    }

    /// Judges a name that is no local.
    pub(super) fn judge_name(&self, call: &Invocation, token: Name, is_filter: bool) -> Verdict {
        let (name, phase, program) = (token.text, call.phase, &self.program);
        let wanted = if is_filter { Wanted::Filter } else { Wanted::Service(phase) };
        let is_given = match phase {
            Phase::Config => name == "$provide",
            Phase::Run => name == "$rootElement",
        };
        let lookup = match is_filter {
            _ if !token.is_exact() => Lookup::Undecided(Doubt::ComputedToken),
            true => self.filter(&name),
            false if name == "$injector" || is_given && !self.services.contains_key(&name) => {
                return Verdict::Resolved(Target::Given);
            }
            false if let (Phase::Run, Some(service)) = (phase, self.services.get(&name)) => {
                Lookup::Found(service.winner)
            }
            false => self.service(&name, phase),
        };
        let cause = match lookup {
            Lookup::Found(id) if phase == Phase::Run => {
                return Verdict::Resolved(Target::Service(self.nearest_twin(id, token)));
            }
            Lookup::Found(id) if self.is_too_early(name, id, call.module, call.moment, token) => {
                Cause::RegisteredLater(id)
            }
            Lookup::Found(id) if program[id].key == name => return Verdict::Resolved(Target::Service(id)),
            Lookup::Found(id) => return Verdict::Resolved(Target::Provider(id)),
            Lookup::Given => return Verdict::Resolved(Target::Given),
            Lookup::Undecided(_) | Lookup::Missing(_) if self.is_declared_local(call, name) => {
                return Verdict::Resolved(Target::Given);
            }
            Lookup::Undecided(doubt) => return self.undecided(doubt, token, wanted),
            Lookup::Missing(cause) => cause,
        };
        let damaged = token.at.and_then(|at| program.damaged.iter().find(|(file, _)| *file == at.file));
        let excuse = call.excuse.clone().filter(|excuse| !self.is_excuse_settled(excuse, call, name, &cause));
        match excuse.or(damaged.map(|(file, _)| Doubt::DamagedFile(*file))) {
            Some(doubt) => self.undecided(doubt, token, wanted),
            None => {
                let key = if is_filter { Recipe::Filter.key(name) } else { name };
                let message = match (phase, call.building) {
                    (Phase::Config, _) => format!("Unknown provider: {key}"),
                    (_, Some(owner)) => {
                        format!("Unknown provider: {key}Provider <- {key} <- {}", self.path_through(call, owner))
                    }
                    (_, None) => format!("Unknown provider: {key}Provider <- {key}"),
                };
                Verdict::Unknown(Box::new(Missing { message, cause }))
            }
        }
    }

    /// AngularJS names a service twice when its own `$get` asks: once as being built, once as the caller.
    fn path_through(&self, call: &Invocation, owner: Ustr) -> String {
        let (name, called) = (owner.replace(Name::WILDCARD, "*"), &self.program[call.injectable]);
        let is_get = called.owner.is_some_and(|id| {
            self.program[id].recipe == Recipe::Provider && self.program[id].injectable == Some(call.injectable)
        });
        let is_undecorated = self.services.get(&owner).is_none_or(|service| service.decorators.is_empty());
        if is_get && is_undecorated && call.moment != u32::MAX { format!("{name} <- {name}") } else { name }
    }

    fn is_declared_local(&self, call: &Invocation, name: Ustr) -> bool {
        call.excuse == Some(Doubt::UnknownLocals) && self.workspace.declared_locals.has(name)
    }

    /// Whether a complete configuration shows a name to be missing, however its function is called.
    fn is_excuse_settled(&self, excuse: &Doubt, call: &Invocation, name: Ustr, cause: &Cause) -> bool {
        self.is_closed()
            && excuse.is_about_outside()
            && matches!(cause, Cause::Nowhere | Cause::NearMiss(_))
            && !self.is_known_local(name)
            && self.program[call.injectable].tokens.iter().any(|token| self.has_name(token.text))
    }

    /// Other frameworks annotate functions too, with names of their own.
    fn has_name(&self, name: Ustr) -> bool {
        self.services.contains_key(&name) || self.providers.contains_key(&name) || LOCALS.contains(&name.as_str())
    }

    /// An array of strings and a function that nothing is seen to inject may be a row of any table, unless it has one
    /// of the names with a `$` that AngularJS and its libraries give.
    pub(super) fn may_be_plain_array(&self, injectable: &Injectable) -> bool {
        injectable.purpose == Purpose::Stray
            && matches!(injectable.annotation, Annotation::Array(_))
            && !injectable.tokens.iter().any(|token| token.text.starts_with('$') && self.has_name(token.text))
    }

    /// Of copies in no known order, the one nearest to the asking file is the one meant.
    fn nearest_twin(&self, winner: RegistrationId, token: Name) -> RegistrationId {
        const MAX_COPIES: usize = 16;
        let program = &self.program;
        let path = |name: Name| program.paths.get(&name.at?.file).map(|path| path.as_str());
        let closeness = |id: &RegistrationId| {
            let shared = path(program[*id].name).zip(path(token)).map(|(a, b)| shared_parts(a, b));
            (shared, *id == winner)
        };
        let losers = self.services.get(&program[winner].key).map_or(&[][..], |service| &service.losers);
        let is_twin =
            |id: &RegistrationId| program[*id].module == program[winner].module && !self.is_order_known(*id, winner);
        let is_foreign_copy = |id: &RegistrationId| {
            program[*id]
                .name
                .at
                .is_some_and(|at| program.copies.contains(&at.file) && token.at.is_none_or(|from| from.file != at.file))
        };
        let twins = losers.iter().copied().take(MAX_COPIES).filter(|id| is_twin(id) && !is_foreign_copy(id));
        twins.chain([winner]).max_by_key(closeness).unwrap_or(winner)
    }

    /// Whether the provider injector surely does not have the name yet.
    fn is_too_early(&self, name: Ustr, id: RegistrationId, module: Option<ModuleId>, moment: u32, token: Name) -> bool {
        let (program, registration) = (&self.program, &self.program[id]);
        let is_one_file = registration.name.at.map(|at| at.file) == token.at.map(|at| at.file);
        let is_unread = self
            .replay
            .doubts
            .iter()
            .any(|doubt| matches!(doubt, Doubt::UnreadModule(_) | Doubt::ComputedRegistration(_)));
        let is_library = registration.name.at.is_none_or(|at| !program.judged.contains(&at.file));
        let is_order_known = match registration.module == module {
            true => (program.is_ordered || is_one_file) && !registration.is_conditional,
            false => {
                self.kind == AppKind::Started
                    && !(is_unread && is_library)
                    && (program.is_ordered || program.redefinitions.is_empty())
            }
        };
        is_order_known
            && !self.is_dead_code
            && program.damaged.is_empty()
            && self.replay.since.get(&name).is_some_and(|&since| since > moment)
    }

    pub(super) fn judge_decorated(&mut self, decorator: RegistrationId, module: Option<ModuleId>, moment: u32) {
        let registration = &self.program[decorator];
        let token = registration.name;
        let Some(injectable) =
            registration.injectable.filter(|_| token.at.is_some_and(|at| self.program.judged.contains(&at.file)))
        else {
            return;
        };
        let call = Invocation {
            moment,
            excuse: registration.is_conditional.then_some(Doubt::Guarded),
            ..self.invocation(injectable, module, Phase::Config)
        };
        let verdict = match self.judge_name(&call, Name { text: provider_name(token.text), ..token }, false) {
            _ if call.is_skipped => return,
            Verdict::Resolved(Target::Provider(id)) => Verdict::Resolved(Target::Service(id)),
            Verdict::Unknown(_) if matches!(token.text.as_str(), "$injector" | "$rootElement") => {
                Verdict::Resolved(Target::Given)
            }
            Verdict::Unknown(mut missing) => {
                if let Cause::NearMiss(near) = &mut missing.cause {
                    *near = near.trim_end_matches("Provider").into();
                }
                Verdict::Unknown(missing)
            }
            Verdict::Undecided(undecided) => self.undecided(undecided.doubt, token, Wanted::Service(Phase::Run)),
            resolved => resolved,
        };
        let (kind, owner) = (InjectionKind::Decorated, Some(decorator));
        self.injections.push(Injection {
            token,
            kind,
            injectable: None,
            owner,
            module,
            phase: Phase::Config,
            verdict,
            weight: Weight::Full,
        });
    }
}
