//! Editor features, over an immutable snapshot and in byte offsets.
