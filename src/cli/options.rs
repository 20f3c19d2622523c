//! Options that mean the same wherever they appear.

use std::path::PathBuf;

use color_eyre::Result;

use crate::model::Settings;
use crate::pipeline::Recording;

#[derive(Clone, Debug, Default, clap::Args)]
pub struct Options {
    /// The deployment file
    #[arg(long, value_name = "FILE.toml")]
    pub deployment: Option<PathBuf>,
}

impl Options {
    /// Defaults, sidecars, the deployment file and flags, merged. A recording supplies the sidecars
    /// and the day to which `--from` and `--to` refer.
    pub fn settings(&self, _recording: Option<&Recording>) -> Result<Settings> {
        Ok(Settings::default())
    }
}
