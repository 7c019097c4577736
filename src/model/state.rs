//! ui-router's states, and the code that names them.

use ustr::Ustr;

use super::{InjectableId, Name};

/// A registration of a state. One whose definition was read also has a view.
#[derive(Clone, Copy)]
pub struct State {
    /// May be computed, or end in `.**` for a future state.
    pub name: Name,
    /// Its `parent`, or else its name up to the last dot, which has no `at`.
    pub parent: Option<Name>,
    pub is_abstract: bool,
    /// It only looks like a registration.
    pub is_guess: bool,
    /// The function whose code registers it.
    pub owner: Option<InjectableId>,
}

/// A state's name in a script, other than in its own registration.
#[derive(Clone, Copy)]
pub struct StateMention {
    pub name: Name,
    pub role: StateRole,
    /// The name reaches this place whenever the code runs, and no failure is caught.
    pub is_sure: bool,
    pub owner: Option<InjectableId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StateRole {
    /// `$state.go`, `ui-sref` and `redirectTo`.
    Go,
    TransitionTo,
    /// The parent of the state of this name.
    ParentOf(Ustr),
    /// `$state.get`, which gives `null` for a name that is not registered.
    Test,
    /// `$state.is`, `href`, `ui-sref-active` and others that take any name without complaint.
    Query,
}

impl StateRole {
    /// What a method of `$state` does with the name that is its first argument.
    pub fn of_method(method: &str) -> Option<Self> {
        Some(match method {
            "go" | "target" => Self::Go,
            "transitionTo" => Self::TransitionTo,
            "get" => Self::Test,
            "is" | "includes" | "href" | "reload" => Self::Query,
            _ => return None,
        })
    }
}
