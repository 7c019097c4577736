//! Sets mimalloc up for parsing and for a server that lives long.

use std::sync::Once;

use libmimalloc_sys::{
    mi_calloc, mi_collect, mi_free, mi_malloc, mi_option_set, mi_option_set_default, mi_option_t, mi_realloc,
};

/// `mi_option_purge_delay`, which the bindings do not name: how long freed memory is kept from the system.
const PURGE_DELAY_MILLISECONDS: mi_option_t = 15;

/// Call it before anything is parsed.
pub fn set_up() {
    static ONCE: Once = Once::new();
    // So the analysis reuses the memory that parsing has freed.
    let shared = tree_sitter::Allocator { malloc: mi_malloc, calloc: mi_calloc, realloc: mi_realloc, free: mi_free };
    // SAFETY: the four functions are of one family, no parser or tree exists yet, and the option is a plain number.
    ONCE.call_once(|| unsafe {
        tree_sitter::set_allocator(Some(shared));
        mi_option_set_default(PURGE_DELAY_MILLISECONDS, 5);
    });
}

/// Lets each analysis reuse the memory of the one before, and not wait for the system to map it again.
pub fn keep_freed_memory() {
    // SAFETY: it only stores a number.
    unsafe { mi_option_set(PURGE_DELAY_MILLISECONDS, 1000) }
}

/// mimalloc gives memory back only while it is being called, so an idle process has to ask.
pub fn return_freed_memory() {
    // SAFETY: any thread may call it at any time.
    let collect = || unsafe { mi_collect(true) };
    rayon::broadcast(|_| collect());
    collect();
}

/// mimalloc reserves a gigabyte for the first allocation, which comes before `main`. Under a cap on address space,
/// that can leave no room for stacks.
#[cfg(target_os = "linux")]
#[used]
#[unsafe(link_section = ".init_array")]
static RESERVE_LESS: extern "C" fn() = {
    extern "C" fn reserve_less() {
        /// `mi_option_arena_reserve`.
        const ARENA_KILOBYTES: mi_option_t = 23;
        // SAFETY: it only stores a number.
        unsafe { mi_option_set_default(ARENA_KILOBYTES, 64 << 10) }
    }
    reserve_less
};
