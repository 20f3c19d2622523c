//! Support for the unit tests.

#[cfg(feature = "app")]
pub mod coverage;
#[cfg(feature = "app")]
pub mod simulated;

#[cfg(feature = "app")]
pub use crate::instruments::{
    signature::simulator::SIGNATURE_1000,
    teledyne::simulator::{SENTINEL_V50, WORKHORSE_600},
};
#[cfg(feature = "app")]
pub use crate::instruments::{
    signature::spec::SIGNATURE,
    teledyne::spec::{SENTINEL_V, WORKHORSE},
    vector::spec::VECTOR,
};

use std::path::PathBuf;

/// A real recording. Tests that read one are marked `#[ignore]`, since the files are not part of
/// the project; `.ci/run` runs them where `../shared` exists.
pub fn real_recording(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(name)
}

/// For a page that is made from a table in the code. `INSTA_UPDATE=force` rewrites it.
pub fn assert_current(page: &str, text: &str) {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(page);
    if std::env::var_os("INSTA_UPDATE").is_some_and(|mode| mode == "force") {
        std::fs::write(&path, text).unwrap();
    }
    let stored = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(
        stored == text,
        "{page} is out of date. Run: INSTA_UPDATE=force cargo test --lib current"
    );
}
