//! What the deployment is meant to be.

use serde::{Deserialize, Serialize};

use crate::model::Time;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Deployment {
    pub name: Option<String>,
    pub start: Option<Time>,
    pub recovery: Option<Time>,
    /// From the start to recovery, where `recovery` is not given.
    pub days: Option<f64>,
    /// The fastest current expected at the site.
    pub max_current_m_s: Option<f64>,
    /// The true salinity. Sound speed is corrected to it from the one that was set.
    pub salinity_psu: Option<f64>,
    /// Free on the recorder at the start, where the instrument does not say.
    pub recorder_free_mb: Option<f64>,
    /// When the instrument's clock was set right; by default the start of the record.
    pub clock_set: Option<Time>,
    /// When the drift was noted; by default `recovery`.
    pub clock_checked: Option<Time>,
    /// The instrument's clock minus true time when checked. It is taken out linearly.
    pub clock_drift_s: Option<f64>,
}

impl Deployment {
    /// `began` stands in for a start that was not given.
    pub fn recovery_after(&self, began: Time) -> Option<Time> {
        let after_days = |days: f64| self.start.unwrap_or(began).plus_seconds(days * 86_400.0);
        self.recovery.or(self.days.map(after_days))
    }
}

/// What is left out gets a default for the instrument's family, labelled as assumed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Battery {
    pub packs: Option<u32>,
    pub chemistry: Option<Chemistry>,
    /// Of one new pack.
    pub pack_wh: Option<f64>,
    /// The share of that which can be drawn; less for cold or old packs.
    pub usable_fraction: f64,
    /// The mean consumption from the maker's planner. It beats `sampling_w` and `sleep_w`.
    pub wh_per_day: Option<f64>,
    pub sampling_w: Option<f64>,
    pub sleep_w: f64,
    /// Of a new pack under load.
    pub full_volts: Option<f64>,
    /// By a meter. It beats the instrument's reading.
    pub measured_volts: Option<f64>,
    /// At which the instrument stops.
    pub empty_volts: Option<f64>,
    /// Of an endurance, either way.
    pub uncertainty_fraction: f64,
    /// A new pack's voltage drops fast at first, so a shorter history is not projected.
    pub min_trend_h: f64,
}

impl Default for Battery {
    fn default() -> Self {
        Self {
            packs: None,
            chemistry: None,
            pack_wh: None,
            usable_fraction: 1.0,
            wh_per_day: None,
            sampling_w: None,
            sleep_w: 0.001,
            full_volts: None,
            measured_volts: None,
            empty_volts: None,
            uncertainty_fraction: 0.2,
            min_trend_h: 6.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum Chemistry {
    Alkaline,
    /// Not rechargeable; its voltage stays flat until it dies
    Lithium,
    LiIon,
}

impl Chemistry {
    pub fn name(self) -> &'static str {
        match self {
            Self::Alkaline => "alkaline",
            Self::Lithium => "lithium",
            Self::LiIon => "li-ion",
        }
    }
}
