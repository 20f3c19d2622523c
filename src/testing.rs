//! Support for the unit tests.

use std::path::PathBuf;

/// A real recording. Tests that read one are marked `#[ignore]`, since the files are not part of
/// the project; `.ci/run` runs them where `../shared` exists.
pub fn real_recording(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(name)
}
