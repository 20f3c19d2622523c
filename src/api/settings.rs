//! The choices that a program makes about processing.

use std::path::PathBuf;

use crate::config::{self, Flag, Sources};
use crate::error::Result;
use crate::{model, pipeline};

/// How a recording is processed. A value that is set beats the deployment file, which beats a
/// sidecar beside the recording, which beats the default. Values are checked when they are used.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    deployment: Option<PathBuf>,
    values: Vec<Flag>,
}

impl Settings {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a key of the deployment file, such as `geometry.head_position_m` to `0.48,-0.07,-0.27`.
    /// `docs/deployment.example.toml` lists the keys.
    #[must_use]
    pub fn set(mut self, key: &str, value: impl ToString) -> Self {
        self.values.push(Flag { name: "setting", key: key.into(), text: value.to_string() });
        self
    }

    /// Reads a deployment file.
    #[must_use]
    pub fn deployment_file(self, path: impl Into<PathBuf>) -> Self {
        Self { deployment: Some(path.into()), ..self }
    }

    pub(crate) fn before_open(&self) -> Result<model::Settings> {
        config::unordered_settings(&self.sources())
    }

    pub(crate) fn resolve(&self, recording: &pipeline::Recording) -> Result<model::Settings> {
        let (path, start) = (recording.paths[0].as_path(), recording.start.unwrap_or_default());
        let start = start.plus_seconds(recording.clock_offset_s);
        config::settings(&Sources { recording: Some(path), start, ..self.sources() })
    }

    fn sources(&self) -> Sources<'_> {
        Sources {
            deployment: self.deployment.as_deref(),
            flags: self.values.clone(),
            ..Sources::default()
        }
    }
}
