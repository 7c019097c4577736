//! The events that code sends and listens for on scopes.

use super::name::Name;
use crate::sources::Loc;

/// One call of `$on`, `$emit` or `$broadcast`, with one of the names that it is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EventCall {
    pub call: Loc,
    /// May be computed.
    pub name: Name,
    pub scope: EventScope,
    /// The name is a parameter, and the function ran without a caller.
    pub awaits_caller: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EventAction {
    Listen,
    Emit,
    Broadcast,
}

impl EventAction {
    pub fn of_method(method: &str) -> Option<Self> {
        match method {
            "$on" => Some(Self::Listen),
            "$emit" => Some(Self::Emit),
            "$broadcast" => Some(Self::Broadcast),
            _ => None,
        }
    }
}

/// The scope whose method is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EventScope {
    Root,
    /// What a controller gets as `$scope`.
    Injected,
    Unknown,
}
