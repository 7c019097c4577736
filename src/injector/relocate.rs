//! Points loaded and judged apps at the nodes of an edited file.

use super::load::{Invocation, Replay};
use super::registry::Everywhere;
use super::*;
use crate::link::{Moves, Relocate, relocate};

impl Model {
    /// `after` holds what has become of each of `before`. `None` if a verdict names a node that is gone.
    pub fn relocated(&self, before: &[Arc<Program>], after: &[Arc<Program>], moves: &Moves) -> Option<Self> {
        let mut model = self.clone();
        let mut workspace = self.apps.first()?.workspace.clone();
        workspace.relocate(moves)?;
        for app in &mut model.apps {
            app.program = after[before.iter().position(|program| Arc::ptr_eq(program, &app.program))?].clone();
            app.workspace = workspace.clone();
            app.relocate(moves)?;
        }
        Some(model)
    }
}

relocate! {
    App {
        Self {
            roots, unread_modules, injectables, injections, faults, replay,
            name: _, kind: _, program: _, page: _, is_strict: _, modules: _, required_by: _, services: _, providers: _,
            controllers: _, directives: _, views: _, is_dead_code: _, registry: _, workspace: _,
        } => [roots, unread_modules, injectables, injections, faults, replay]
    }
    Replay {
        Self {
            calls, lookup_moments, absent, skipped, doubts,
            since: _, decorations: _, registrations: _, borrowed: _, moment: _, visited: _, next_call: _, late: _,
        } => [calls, lookup_moments, absent, skipped, doubts]
    }
    Invocation {
        Self {
            locals, excuse,
            injectable: _, module: _, phase: _, moment: _, state: _, building: _, is_lost: _, is_skipped: _,
        } => [locals, excuse]
    }
    Injection {
        Self { token, verdict, kind: _, injectable: _, owner: _, module: _, phase: _, weight: _ } => [token, verdict]
    }
    Everywhere { Self { modules, registrations } => [modules, registrations] }
    Injected { Self { locals, id: _, phase: _ } => [locals] }
    Fault { Self { kind, at, name: _, message: _ } => [kind, at] }
    Missing { Self { cause, message: _ } => [cause] }
    Undecided { Self { doubt, near_miss: _ } => [doubt] }
    Verdict { Self::Resolved(target) => [target], Self::Unknown(why) => [why], Self::Undecided(why) => [why] }
    Target { Self::Local(name) => [name], Self::Service(_) | Self::Provider(_) | Self::Given => [] }
    Cause {
        Self::NotRequired { at, module: _ } | Self::NotPassed { passed_at: at, by: _ } => [at],
        Self::NotLoaded { at } | Self::Dropped { redefinition: at, registration: _ } => [at],
        Self::NotYetAService(_) | Self::NoLongerAProvider(_) | Self::RegisteredLater(_) | Self::Constant(_)
            | Self::OtherKind(_) | Self::LocalOnly | Self::NearMiss(_) | Self::Nowhere => []
    }
    Doubt {
        Self::ComputedRegistration(name) | Self::UnreadModule(name) => [name],
        Self::Escaped(at) => [at],
        Self::ComputedToken | Self::UnreadScript(_) | Self::DamagedFile(_) | Self::UnfollowedLibrary(_)
            | Self::UnknownLocals | Self::Guarded | Self::LibraryVersion(_) | Self::NoHost | Self::UnusedHere
            | Self::NeverRuns => []
    }
    FaultKind {
        Self::UnknownModule { defined_at, is_loaded_later: _, package: _, near_miss: _ } => [defined_at],
        Self::Circular { cycle } => [cycle],
        Self::UnknownController(cause) => [cause],
        Self::ModuleRedefined { earlier, requires_at, dropped: _ } => [earlier, requires_at],
        Self::MissingGet | Self::FactoryReturnsNothing | Self::InvalidName | Self::InvalidToken | Self::NotAFunction
            | Self::Shadowed { winner: _ } => []
    }
}
