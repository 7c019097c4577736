//! Lets recursion go as deep as the user's code does.

/// Runs `work`, on a new piece of stack if little is left.
pub fn with_room<T>(work: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 256 << 10;
    const NEW_PIECE: usize = 4 << 20;
    stacker::maybe_grow(RED_ZONE, NEW_PIECE, work)
}

/// The stack of a thread that analyses. Only the pages that are touched take memory.
pub fn thread_size() -> usize {
    const WITHOUT_CAP: usize = 256 << 20;
    address_space_limit().map_or(WITHOUT_CAP, |limit| WITHOUT_CAP.min(limit / 32))
}

/// 0 leaves the number to rayon. Under a cap, the pool's stacks get an eighth of it, however many cores there are.
pub fn pool_threads() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    address_space_limit().map_or(0, |limit| cores.min(limit / 8 / thread_size()))
}

/// The cap that `ulimit -v` sets on Linux, in bytes.
fn address_space_limit() -> Option<usize> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    limits.split_once("Max address space")?.1.split_whitespace().next()?.parse().ok()
}
