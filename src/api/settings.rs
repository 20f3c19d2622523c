//! The choices that a program makes about processing.

use std::path::PathBuf;

use crate::config::Flag;
use crate::deployment::Options;

/// How a recording is processed. A value that is set beats the deployment file, which beats a
/// sidecar beside the recording, which beats the default. Values are checked when they are used.
#[derive(Clone, Debug, Default)]
pub struct Settings(pub(super) Options);

impl Settings {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a key of the deployment file, such as `geometry.head_position_m` to `0.48,-0.07,-0.27`.
    /// `docs/deployment.example.toml` lists the keys.
    #[must_use]
    pub fn set(mut self, key: &str, value: impl ToString) -> Self {
        self.0.flags.push(Flag { name: "setting", key: key.into(), text: value.to_string() });
        self
    }

    /// Reads a deployment file.
    #[must_use]
    pub fn deployment_file(self, path: impl Into<PathBuf>) -> Self {
        Self(Options { deployment_file: Some(path.into()), ..self.0 })
    }
}
