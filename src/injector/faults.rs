//! The faults of single registrations, functions and module definitions.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::app::{App, AppKind, Fault, FaultKind, Phase};
use crate::model::{Flaw, ModuleId, Name, Purpose, Recipe, Redefinition, RegistrationId};
use crate::sources::Loc;

impl App {
    pub(super) fn find_faults(&mut self) {
        let program = self.program.clone();
        let mut faults = Vec::new();
        let mut add = |kind, at: Option<Loc>, name: Option<Ustr>, message: String| {
            faults.extend(at.map(|at| Fault { kind, at, name, message }))
        };
        for registration in self.replay.registrations.iter().map(|&id| &program[id]) {
            let Name { text, at, .. } = registration.name;
            if registration.lacks_get {
                add(
                    FaultKind::MissingGet,
                    at,
                    Some(text),
                    format!("Provider '{}' must define $get factory method.", registration.name),
                );
            }
            let context = match registration.recipe {
                Recipe::Provider | Recipe::Factory | Recipe::Service | Recipe::Value => "service",
                Recipe::Constant | Recipe::Controller => registration.recipe.method(),
                Recipe::Directive | Recipe::Component => "directive",
                _ => continue,
            };
            if text == "hasOwnProperty" {
                add(FaultKind::InvalidName, at, Some(text), format!("hasOwnProperty is not a valid {context} name"));
            }
        }
        for module in program.modules.iter().filter(|module| module.name.text == "hasOwnProperty") {
            add(
                FaultKind::InvalidName,
                module.name.at,
                Some(module.name.text),
                "hasOwnProperty is not a valid module name".to_owned(),
            );
        }
        for call in self.replay.calls.iter().filter(|call| call.excuse.is_none() && !call.is_skipped) {
            let injectable = &program[call.injectable];
            let owner = injectable.owner.map(|owner| program[owner].name);
            let name = owner.map(|owner| owner.text);
            match injectable.flaw {
                Some(Flaw::NotAFunction(_))
                    if call.phase == Phase::Config && self.is_loaded_by_oclazyload(call.module) => {}
                Some(Flaw::NotAFunction(kind)) => {
                    let argument =
                        call.building.filter(|_| injectable.purpose == Purpose::Controller).unwrap_or("fn".into());
                    add(
                        FaultKind::NotAFunction,
                        injectable.at,
                        name,
                        format!("Argument '{argument}' is not a function, got {kind}"),
                    );
                }
                Some(Flaw::InvalidToken { at, shown }) => {
                    let message = format!("Incorrect injection token! Expected service name as string, got {shown}");
                    add(FaultKind::InvalidToken, Some(at), Some(shown), message);
                }
                None => {}
            }
            if injectable.returns_nothing && program.oldest_angular_minor >= 3 {
                let message = format!(
                    "Provider '{}' must return a value from $get factory method.",
                    call.building.unwrap_or_default()
                );
                add(FaultKind::FactoryReturnsNothing, owner.and_then(|owner| owner.at), name, message);
            }
        }
        for service in self.services.values().chain(self.controllers.values()) {
            let winner = &program[service.winner];
            for &loser in service.losers.iter().filter(|&&loser| self.is_order_known(loser, service.winner)) {
                let name = program[loser].name;
                if name.at != winner.name.at && !winner.is_for_tests && !self.is_same_code(loser, service.winner) {
                    add(FaultKind::Shadowed { winner: service.winner }, name.at, Some(name.text), String::new());
                }
            }
        }
        faults.extend(self.redefinitions());
        self.faults.extend(faults);
        let is_closed = self.is_closed();
        self.faults.retain(|fault| match fault.kind {
            _ if !self.is_dead_code => true,
            FaultKind::UnknownController(_) | FaultKind::UnknownModule { .. } => is_closed,
            _ => false,
        });
        self.faults.retain(|fault| program.judged.contains(&fault.at.file) && !program.is_damaged(fault.at.file));
    }

    /// It passes over a config block that has no function.
    fn is_loaded_by_oclazyload(&self, module: Option<ModuleId>) -> bool {
        self.program.module_by_name.contains_key(&"oc.lazyLoad".into())
            && (self.kind != AppKind::Started
                || !self.modules[..self.replay.eager_modules].iter().any(|&it| Some(it) == module))
    }

    /// Whether both build the same function in the same way, so that it does not matter which wins.
    fn is_same_code(&self, a: RegistrationId, b: RegistrationId) -> bool {
        let code = |id: RegistrationId| {
            let registration = &self.program[id];
            let built = &self.program[registration.constructor.or(registration.injectable)?];
            let tokens: Vec<_> = built.tokens.iter().map(|token| token.text).collect();
            Some((registration.recipe, built.function?, tokens))
        };
        code(a).is_some_and(|first| Some(first) == code(b))
    }

    fn redefinitions(&self) -> Vec<Fault> {
        let program = &self.program;
        let mut keys_by_file: FxHashMap<_, FxHashSet<Ustr>> = FxHashMap::default();
        for registration in program.registrations.iter().filter(|_| !program.redefinitions.is_empty()) {
            if let Some(at) = registration.name.at {
                keys_by_file.entry((registration.module, at.file)).or_default().insert(registration.key);
            }
        }
        let fault = |redefinition: &Redefinition| {
            let (module, at) = (&program[redefinition.earlier], redefinition.at);
            let earlier = module.name.at.filter(|&earlier| earlier != at)?;
            let is_replaced = program.module_by_name.get(&module.name.text) != Some(&redefinition.earlier);
            // Without an order, two definitions may be copies or alternatives. A slip has no requires, and names of its own.
            let keys = |file| keys_by_file.get(&(Some(redefinition.earlier), file));
            let is_slip = redefinition.has_no_requires
                && module.is_own
                && keys(at.file).is_some_and(|own| keys(earlier.file).is_none_or(|other| own.is_disjoint(other)));
            let dropped = if is_replaced {
                module.invoke_queue.len() + module.config_blocks.len() + module.run_blocks.len()
            } else {
                keys(earlier.file).map_or(0, FxHashSet::len)
            };
            let kind = FaultKind::ModuleRedefined { earlier, requires_at: Some(redefinition.requires_at), dropped };
            (is_replaced || is_slip).then(|| Fault { kind, at, name: Some(module.name.text), message: String::new() })
        };
        program.redefinitions.iter().filter_map(fault).collect()
    }
}
