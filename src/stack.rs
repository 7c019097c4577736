//! Lets recursion go as deep as the user's code does.

/// Runs `work`, on a new piece of stack if little is left.
pub fn with_room<T>(work: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 256 << 10;
    const NEW_PIECE: usize = 4 << 20;
    stacker::maybe_grow(RED_ZONE, NEW_PIECE, work)
}
