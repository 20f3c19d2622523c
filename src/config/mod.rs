//! Settings from flags, deployment files and sidecars, read as people type them.
