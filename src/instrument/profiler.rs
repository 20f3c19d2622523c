//! What the two profiler decoders share.
