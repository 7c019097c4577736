//! Sets mimalloc up for parsing and for a server that lives long.

use std::sync::Once;

use libmimalloc_sys::{mi_calloc, mi_free, mi_malloc, mi_option_set_default, mi_option_t, mi_realloc};

/// `mi_option_purge_delay`, which the bindings do not name.
const PURGE_DELAY: mi_option_t = 15;

/// With the default of a second, a few evaluations in a row double the resident size.
const PURGE_DELAY_MILLISECONDS: std::ffi::c_long = 5;

/// Call it before anything is parsed.
pub fn set_up() {
    static ONCE: Once = Once::new();
    // So the analysis reuses the memory that parsing has freed.
    let shared = tree_sitter::Allocator { malloc: mi_malloc, calloc: mi_calloc, realloc: mi_realloc, free: mi_free };
    // SAFETY: the four functions are of one family, no parser or tree exists yet, and the option is a plain number.
    ONCE.call_once(|| unsafe {
        tree_sitter::set_allocator(Some(shared));
        mi_option_set_default(PURGE_DELAY, PURGE_DELAY_MILLISECONDS);
    });
}
