//! Everything that can be chosen about a simulated profiler and its sea.

use std::sync::Arc;

use chrono::Datelike;
use clap::{Args, FromArgMatches};
use color_eyre::eyre::{Result, ensure};

use super::Model;
use crate::instruments::simulator::{parse_time, require_ranges};
use crate::model::ping::{Cells, Layout, ProfilerSetup};
use crate::model::setup::SIMULATED_MARK;
use crate::model::{Attitude, BurstPlan, Frame, Setup, Time};
use crate::sea::{Site, Waves};

/// The head's distance from the bed or the surface.
const CLEARANCE_M: f64 = 1.0;

/// The default is a healthy instrument that looks up from the bed through a steady current.
#[derive(Args, Clone, Debug)]
#[command(about = None, long_about = None, allow_negative_numbers = true)]
#[group(id = "profiler_scenario")]
pub struct Scenario {
    /// Set by [`Self::of`]; the flags do not choose it.
    #[arg(skip)]
    pub model: Option<&'static Model>,
    /// The same seed gives the same bytes
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// The true time of the first ping
    #[arg(long, value_name = "TIME", default_value = "2026-03-01T12:00:00", value_parser = parse_time)]
    pub start: Time,

    /// Pings a second, 1 to 16 [default: 8 for a Signature, else 2]
    #[arg(long = "rate", value_name = "HZ", help_heading = INSTRUMENT)]
    pub rate_hz: Option<u32>,
    /// The number of cells
    #[arg(long, value_name = "N", default_value_t = 22, help_heading = INSTRUMENT)]
    pub cells: usize,
    /// The size of a cell
    #[arg(long = "cell-size", value_name = "METRES", default_value_t = 1.0, help_heading = INSTRUMENT)]
    pub cell_size_m: f32,
    /// Record east, north, up instead of the beams
    #[arg(long, help_heading = INSTRUMENT)]
    pub earth_coordinates: bool,
    /// Pings in each burst; 0 pings continuously
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = INSTRUMENT)]
    pub burst_samples: u32,
    /// The time from the start of one burst to the start of the next
    #[arg(long = "burst-interval", value_name = "SECONDS", default_value_t = 1200, help_heading = INSTRUMENT)]
    pub burst_interval_s: u32,
    /// Doppler noise along a beam [default: typical of the model]
    #[arg(long = "noise", value_name = "M/S", help_heading = INSTRUMENT)]
    pub noise_m_s: Option<f64>,
    /// The correlation of that noise between neighbouring cells; real heads have 0.1 to 0.3
    #[arg(long, value_name = "CORRELATION", default_value_t = 0.0, help_heading = INSTRUMENT)]
    pub shared_noise: f64,
    /// The share of the velocities that are spikes
    #[arg(long = "spikes", value_name = "SHARE", default_value_t = 0.001, help_heading = INSTRUMENT)]
    pub spike_share: f64,
    /// Voltage at the start [default: that of a full battery]
    #[arg(long = "battery", value_name = "VOLTS", help_heading = INSTRUMENT)]
    pub battery_volts: Option<f64>,
    /// Volts lost in a day
    #[arg(long = "battery-drain", value_name = "VOLTS", default_value_t = 0.2, help_heading = INSTRUMENT)]
    pub battery_drain_volts_per_day: f64,
    /// How far the instrument's clock is ahead of the true time
    #[arg(long = "clock-offset", value_name = "SECONDS", default_value_t = 0.0, help_heading = INSTRUMENT)]
    pub clock_offset_s: f64,

    /// Look down from a metre below the surface, not up from a metre above the bed
    #[arg(long = "down", help_heading = MOUNTING)]
    pub looks_down: bool,
    /// Look down and track the bottom
    #[arg(long, help_heading = MOUNTING)]
    pub bottom_track: bool,
    /// The speed at which the platform moves across the current
    #[arg(long = "boat", value_name = "M/S", default_value_t = 0.0, help_heading = MOUNTING)]
    pub boat_m_s: f64,
    /// As the compass reads it
    #[arg(long = "heading", value_name = "DEGREES", default_value_t = 70.0, help_heading = MOUNTING)]
    pub heading_deg: f32,
    /// As the tilt sensor reads it
    #[arg(long = "pitch", value_name = "DEGREES", default_value_t = 1.2, help_heading = MOUNTING)]
    pub pitch_deg: f32,
    /// As the tilt sensor reads it
    #[arg(long = "roll", value_name = "DEGREES", default_value_t = -0.6, help_heading = MOUNTING)]
    pub roll_deg: f32,

    /// The depth of the water
    #[arg(long = "depth", value_name = "METRES", default_value_t = 21.0, help_heading = SEA)]
    pub depth_m: f64,
    /// The current at mid-depth, on a one-seventh power law; with a tide, its peak
    #[arg(long = "current", value_name = "M/S", default_value_t = 1.4, help_heading = SEA)]
    pub speed_m_s: f64,
    /// The heading toward which it flows; with a tide, at the start
    #[arg(long = "direction", value_name = "DEGREES", default_value_t = 120.0, help_heading = SEA)]
    pub direction_deg: f64,
    /// Dissipation at mid-depth and that speed; it follows the cube of the speed
    #[arg(long, value_name = "W/KG", default_value_t = 5e-5, help_heading = SEA)]
    pub epsilon: f64,
    /// The stress tensor there, along the flow, to its left and up [default: one that suits the dissipation]
    #[arg(long, value_name = "UU,VV,WW,UV,UW,VW", value_delimiter = ',', help_heading = SEA)]
    pub stresses: Vec<f64>,
    /// The share by which the stresses are larger at the bed, and smaller at the surface
    #[arg(long, value_name = "SHARE", default_value_t = 0.4, help_heading = SEA)]
    pub decay: f64,
    /// Reverse the current with this period (the lunar tide's is 12.42), starting at its peak
    #[arg(long = "tide", value_name = "HOURS", help_heading = SEA)]
    pub tide_period_h: Option<f64>,
    /// The significant height of surface waves; with storms, its peak
    #[arg(long = "waves", value_name = "METRES", default_value_t = 0.0, help_heading = SEA)]
    pub wave_height_m: f64,
    /// Their period
    #[arg(long = "wave-period", value_name = "SECONDS", default_value_t = 6.5, help_heading = SEA)]
    pub wave_period_s: f64,
    /// The heading from which they come
    #[arg(long = "wave-direction", value_name = "DEGREES", default_value_t = 225.0, help_heading = SEA)]
    pub wave_from_deg: f64,
    /// Let the waves rise from a calm and die down again with this period
    #[arg(long = "storms", value_name = "HOURS", help_heading = SEA)]
    pub storm_period_h: Option<f64>,

    /// In air, where no beam hears an echo.
    #[arg(skip)]
    pub on_deck: bool,
    /// This beam, from 1, hears no echo.
    #[arg(skip)]
    pub dead_beam: Option<usize>,
    /// By default the recorder is empty.
    #[arg(skip)]
    pub recorder_free_bytes: Option<u64>,
    /// The error word of every ping.
    #[arg(skip)]
    pub error_bits: u32,
}

const INSTRUMENT: &str = "The instrument";
const MOUNTING: &str = "The mounting";
const SEA: &str = "The sea";

impl Scenario {
    /// With the flags' defaults, so that each is written once.
    pub fn of(model: &'static Model) -> Self {
        let no_flags = Self::augment_args(clap::Command::new("")).get_matches_from([""]);
        Self::from_flags(model, &no_flags).unwrap_or_else(|error| error.exit())
    }

    pub fn from_flags(
        model: &'static Model,
        flags: &clap::ArgMatches,
    ) -> Result<Self, clap::Error> {
        Ok(Self { model: Some(model), ..Self::from_arg_matches(flags)? })
    }

    pub fn model(&self) -> &'static Model {
        self.model.expect("both constructors set the model")
    }

    /// The sea, and the head's place in it.
    pub fn site(&self) -> Site {
        let height_m = if self.faces_down() { self.depth_m - CLEARANCE_M } else { CLEARANCE_M };
        Site {
            depth_m: self.depth_m - height_m,
            height_m: Some(height_m),
            speed_m_s: self.speed_m_s,
            direction_deg: self.direction_deg,
            epsilon: self.epsilon,
            stresses: self.stresses.clone(),
            decay: self.decay,
            tide_period_h: self.tide_period_h,
            waves: Waves {
                height_m: self.wave_height_m,
                peak_period_s: self.wave_period_s,
                toward_deg: self.wave_from_deg + 180.0,
                storm_period_h: self.storm_period_h,
            },
            boat_m_s: self.boat_m_s,
            ..Site::default()
        }
    }

    pub(super) fn validate(&self) -> Result<()> {
        let model = self.model();
        let ranges = [
            ("rate", self.rate().into(), 1.0, 16.0),
            ("cells", self.cells as f64, 1.0, 128.0),
            ("cell-size", self.cell_size_m.into(), 0.01, 8.0),
            ("burst-interval", self.burst_interval_s.into(), 1.0, 86_400.0),
            (
                "burst-samples",
                self.burst_samples.into(),
                0.0,
                f64::from(self.rate()) * f64::from(self.burst_interval_s),
            ),
            ("noise", self.noise(), 0.0, 1.0),
            ("spikes", self.spike_share, 0.0, 1.0),
            ("battery", self.volts(0.0), model.flat_volts + 0.5, 50.0),
            ("battery-drain", self.battery_drain_volts_per_day, 0.0, 1e5),
            ("clock-offset", self.clock_offset_s, -1e9, 1e9),
            ("boat", self.boat_m_s, -4.0, 4.0),
            ("heading", self.heading_deg.into(), 0.0, 359.0),
            ("pitch", self.pitch_deg.into(), -30.0, 30.0),
            ("roll", self.roll_deg.into(), -30.0, 30.0),
            ("depth", self.depth_m, 4.0, 500.0),
            ("current", self.speed_m_s, 0.0, 4.0),
            ("direction", self.direction_deg, -360.0, 360.0),
            ("epsilon", self.epsilon, 0.0, 0.01),
            ("decay", self.decay, 0.0, 0.9),
            ("tide", self.tide_period_h.unwrap_or(1.0), 0.1, 1000.0),
            ("waves", self.wave_height_m, 0.0, self.depth_m / 2.0),
            ("wave-period", self.wave_period_s, 3.0, 20.0),
            ("shared-noise", self.shared_noise, 0.0, 0.5),
            ("wave-direction", self.wave_from_deg, -360.0, 360.0),
            ("storms", self.storm_period_h.unwrap_or(1.0), 0.1, 1000.0),
        ];
        require_ranges(ranges)?;
        ensure!(
            matches!(self.stresses.len(), 0 | 6)
                && self.stresses.iter().all(|stress| stress.abs() <= 1.0),
            "--stresses needs six numbers of at most 1 m2/s2. Give them as UU,VV,WW,UV,UW,VW"
        );
        ensure!(
            (2000..2080).contains(&self.clock(0.0).calendar().year()),
            "the simulated clock runs from 2000 to 2079. Give another --start or --clock-offset"
        );
        Ok(())
    }

    pub fn rate(&self) -> u32 {
        self.rate_hz.unwrap_or(self.model().rate_hz)
    }

    pub fn noise(&self) -> f64 {
        self.noise_m_s.unwrap_or(self.model().noise_m_s)
    }

    pub(super) fn volts(&self, seconds: f64) -> f64 {
        let at_start = self.battery_volts.unwrap_or(self.model().full_volts);
        at_start - self.battery_drain_volts_per_day * seconds / 86_400.0
    }

    /// What the instrument's clock shows, this long after the start.
    pub(super) fn clock(&self, seconds: f64) -> Time {
        self.start.plus_seconds(self.clock_offset_s + seconds)
    }

    pub(super) fn faces_down(&self) -> bool {
        self.looks_down || self.bottom_track
    }

    pub(super) fn attitude(&self) -> Attitude {
        let Self { heading_deg, pitch_deg, roll_deg, .. } = *self;
        Attitude {
            heading_deg,
            pitch_deg,
            roll_deg,
            z_down: self.faces_down() == self.model().z_points_to_water,
        }
    }

    pub(super) fn layout(&self) -> Layout {
        let size_m = (self.cell_size_m * 100.0).round() / 100.0;
        let cells = Cells { count: self.cells, first_m: self.model().blanking_m + size_m, size_m };
        let frame = if self.earth_coordinates { Frame::Earth } else { Frame::Beam };
        (self.model().layout)(cells, frame, self.model().beam_angle_deg)
    }

    /// What the instrument says of itself.
    pub fn setup(&self) -> Setup {
        let (model, layout) = (self.model(), self.layout());
        let burst =
            BurstPlan { samples: self.burst_samples, interval_s: self.burst_interval_s.into() };
        let pings_per_s = match burst.samples {
            0 => f64::from(self.rate()),
            samples => f64::from(samples) / burst.interval_s,
        };
        let forecasts = model.gives_forecasts;
        Setup {
            model: model.name.into(),
            serial: Some(model.serial.to_string()),
            frequency_khz: Some(model.frequency_khz),
            comment: Some(format!("{SIMULATED_MARK}, seed {}", self.seed)),
            simulated: true,
            configured: true,
            frame: Some(layout.frame),
            nominal_rate_hz: Some(self.rate().into()),
            burst: (burst.samples > 0).then_some(burst),
            recorder_bytes: Some(model.recorder_bytes),
            recorder_free_bytes: Some(self.recorder_free_bytes.unwrap_or(model.recorder_bytes)),
            salinity_ppt: Some(32.0),
            sound_speed_fixed: Some(false),
            profiler: Some(ProfilerSetup {
                layout: Some(Arc::new(layout)),
                vertical_beam: model.family.has_vertical_beam(),
                bottom_track: self.bottom_track,
                velocity_range_m_s: Some(2.5),
                // A real unit forecasts 1.7 W for 4.6 pings a second; a ping is two records.
                forecast_power_w: forecasts.then_some(0.37 * pings_per_s),
                forecast_bytes_per_s: forecasts
                    .then_some(pings_per_s * (172 + 20 * self.cells) as f64),
                ..ProfilerSetup::default()
            }),
            ..Setup::unknown(model.family)
        }
    }

    /// The bytes with which a file opens.
    pub fn configuration(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        (self.model().encoder)(&self.setup()).opening(self.clock(0.0), &mut bytes);
        bytes
    }
}
