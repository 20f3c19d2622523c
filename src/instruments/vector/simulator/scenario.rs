//! Everything that can be chosen about a simulated Vector, its mooring and the sea.

use clap::{Args, FromArgMatches, ValueEnum};
use color_eyre::eyre::{Result, ensure};
use nalgebra::Rotation3;

use crate::instruments::simulator::{parse_time, require_ranges};
use crate::instruments::vector::encode;
use crate::instruments::vector::spec::VECTOR;
use crate::model::settings::{Geometry, VectorFrame};
use crate::model::setup::{PointSetup, SIMULATED_MARK};
use crate::model::{BurstPlan, Frame, ImuKind, Setup, Time};
use crate::sea::{self, Move, Place};

/// Row by row, typical of a healthy head, in the steps of 1/4096 that the instrument stores.
pub(super) const BEAM_TO_XYZ: [[f32; 3]; 3] =
    [[2.6875, -1.343_75, -1.343_75], [0.0, 2.375, -2.375], [0.343_75, 0.343_75, 0.343_75]];

/// The default is a healthy IMU Vector on a mooring that sways in a steady current.
#[derive(Args, Clone, Debug, PartialEq)]
#[command(about = None, long_about = None, allow_negative_numbers = true)]
#[group(id = "vector_scenario")]
pub struct Scenario {
    /// The same seed gives the same bytes
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// The true time at which the instrument wakes
    #[arg(long, value_name = "TIME", default_value = "2026-03-01T12:00:00", value_parser = parse_time)]
    pub start: Time,

    /// Samples a second: 1, 2, 4, 8, 16, 32 or 64
    #[arg(long = "rate", value_name = "HZ", default_value_t = 16, help_heading = INSTRUMENT)]
    pub rate_hz: u32,
    /// The IMU's record format; with none, a compass and a tilt sensor
    #[arg(long, value_enum, default_value = "cc", ignore_case = true, help_heading = INSTRUMENT)]
    pub imu: ImuFormat,
    /// The coordinates of the recorded velocities
    #[arg(long, value_enum, default_value = "xyz", ignore_case = true, help_heading = INSTRUMENT)]
    pub coordinates: VectorFrame,
    /// Samples in each burst; 0 samples continuously
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = INSTRUMENT)]
    pub burst_samples: u16,
    /// The time from the start of one burst to the start of the next
    #[arg(long = "burst-interval", value_name = "SECONDS", default_value_t = 600, help_heading = INSTRUMENT)]
    pub burst_interval_s: u16,
    /// Where the head is, in metres along the body axes
    #[arg(long = "head-position", value_name = "X,Y,Z", default_value = "0,0,-0.21", value_parser = triple,
          allow_hyphen_values = true, help_heading = INSTRUMENT)]
    pub head_position_m: [f64; 3],
    /// Degrees by which a cabled head is turned about the body's X, then Y, then Z
    #[arg(long = "head-angles", value_name = "X,Y,Z", default_value = "0,0,0", value_parser = triple,
          allow_hyphen_values = true, help_heading = INSTRUMENT)]
    pub head_angles_deg: [f64; 3],
    /// Mount the body with its Z axis down
    #[arg(long, help_heading = INSTRUMENT)]
    pub z_down: bool,
    /// Doppler noise of the head's X velocity; 0 also silences the other sensors' noise
    #[arg(long = "noise", value_name = "M/S", default_value_t = 0.015, help_heading = INSTRUMENT)]
    pub noise_m_s: f64,
    /// The share of the samples that are spikes
    #[arg(long = "spikes", value_name = "SHARE", default_value_t = 0.001, help_heading = INSTRUMENT)]
    pub spike_share: f64,
    /// Wrap each beam's phase at this velocity, as a low velocity range does
    #[arg(long = "ambiguity", value_name = "M/S", help_heading = INSTRUMENT)]
    pub ambiguity_m_s: Option<f64>,
    /// Battery voltage at the start; the instrument stops at 7 V
    #[arg(long = "battery", value_name = "VOLTS", default_value_t = 13.6, help_heading = INSTRUMENT)]
    pub battery_volts: f64,
    /// Volts lost in a day
    #[arg(long = "battery-drain", value_name = "VOLTS", default_value_t = 0.4, help_heading = INSTRUMENT)]
    pub battery_drain_volts_per_day: f64,
    /// How far the instrument's clock is ahead of the true time
    #[arg(long = "clock-offset", value_name = "SECONDS", default_value_t = 0.0, help_heading = INSTRUMENT)]
    pub clock_offset_s: f64,
    /// The number in its serial
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = INSTRUMENT)]
    pub serial: u16,

    /// The mean current; with a tide, its peak
    #[arg(long = "current", value_name = "M/S", default_value_t = 1.4, help_heading = SEA)]
    pub speed_m_s: f64,
    /// The heading toward which it flows; with a tide, at the start
    #[arg(long = "direction", value_name = "DEGREES", default_value_t = 120.0, help_heading = SEA)]
    pub direction_deg: f64,
    /// Dissipation at that speed; it follows the cube of the speed
    #[arg(long, value_name = "W/KG", default_value_t = 1e-4, help_heading = SEA)]
    pub epsilon: f64,
    /// Reverse the current with this period (the lunar tide's is 12.42), starting at its peak
    #[arg(long = "tide", value_name = "HOURS", help_heading = SEA)]
    pub tide_period_h: Option<f64>,

    /// The head's height above the bed. With it the eddies are three-dimensional and patchy
    #[arg(long = "height", value_name = "METRES", help_heading = SEA)]
    pub height_m: Option<f64>,
    /// Significant wave height; give --height and a small --depth with it
    #[arg(long = "waves", value_name = "METRES", default_value_t = 0.0, help_heading = SEA)]
    pub wave_height_m: f64,
    /// The waves' peak period
    #[arg(long = "wave-period", value_name = "SECONDS", default_value_t = 8.0, help_heading = SEA)]
    pub wave_period_s: f64,
    /// The heading toward which the waves travel, give or take 20 degrees
    #[arg(long = "wave-direction", value_name = "DEGREES", default_value_t = 90.0, help_heading = SEA)]
    pub wave_direction_deg: f64,
    /// Root mean square velocity of vortices shed at 2 Hz
    #[arg(long = "wake", value_name = "M/S", default_value_t = 0.0, help_heading = SEA)]
    pub wake_m_s: f64,

    /// Where the instrument is
    #[arg(long, value_enum, default_value = "mooring", help_heading = MOORING)]
    pub place: Place,
    /// The depth of the mooring's instrument
    #[arg(long = "depth", value_name = "METRES", default_value_t = 45.0, help_heading = MOORING)]
    pub depth_m: f64,
    /// Put it this far above the Vector of the same seed, in the same flow; give it another --serial
    #[arg(long = "above", value_name = "METRES", default_value_t = 0.0, help_heading = MOORING)]
    pub above_m: f64,
    /// Root mean square speed of the sway across the flow
    #[arg(long = "sway", value_name = "M/S", default_value_t = 0.14, help_heading = MOORING)]
    pub sway_m_s: f64,
    /// The frequency at which the sway peaks
    #[arg(long = "sway-frequency", value_name = "HZ", default_value_t = 0.15, help_heading = MOORING)]
    pub sway_hz: f64,
    /// The share of the sway that the IMU misses, and so the correction leaves
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, help_heading = MOORING)]
    pub missed_sway: f64,
    /// Root mean square yaw; pitch and roll are a third of it
    #[arg(long = "yaw", value_name = "DEGREES", default_value_t = 6.0, help_heading = MOORING)]
    pub yaw_deg: f64,
    /// Speed of a drift round a circle at 0.02 Hz, which is too slow for the IMU
    #[arg(long = "drift", value_name = "M/S", default_value_t = 0.0, help_heading = MOORING)]
    pub drift_m_s: f64,
    /// Lie on deck for this long, then sink to the mooring's depth at about 0.5 m/s
    #[arg(long = "deployed-after", value_name = "SECONDS", help_heading = MOORING)]
    pub deployed_after_s: Option<f64>,
    /// Start to rise at this time, and lie on deck afterwards
    #[arg(long = "recovered-after", value_name = "SECONDS", help_heading = MOORING)]
    pub recovered_after_s: Option<f64>,
    /// On deck or in the bucket, one after another: hold:SECONDS, tilt:PITCH:ROLL:SECONDS,
    /// turn:DEGREES:SECONDS, swing:SECONDS, bucket, deck
    #[arg(long, value_name = "MOVE,...", value_delimiter = ',', help_heading = MOORING)]
    pub moves: Vec<Move>,

    /// This beam's receiver, from 1, is dead: it hears neither echo nor noise.
    #[arg(skip)]
    pub dead_beam: Option<usize>,
    /// The IMU is fitted, so there is no compass, but it writes no records.
    #[arg(skip)]
    pub imu_off: bool,
    /// The field of a magnet fixed to the body, in its axes.
    #[arg(skip)]
    pub magnet_gauss: [f32; 3],
    #[arg(skip)]
    pub gyro_bias_rad_s: [f32; 3],
    /// The error byte of every system record.
    #[arg(skip)]
    pub error_bits: u8,
}

const INSTRUMENT: &str = "The instrument";
const SEA: &str = "The sea";
const MOORING: &str = "The mooring";

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ImuFormat {
    Cc,
    C3,
    D2,
    D3,
    None,
}

impl Default for Scenario {
    /// The flags' defaults, so that each is written once.
    fn default() -> Self {
        let no_flags = Self::augment_args(clap::Command::new("")).get_matches_from([""]);
        Self::from_arg_matches(&no_flags).unwrap_or_else(|error| error.exit())
    }
}

impl Scenario {
    pub(super) fn validate(&self) -> Result<()> {
        let rate_hz = self.rate_hz;
        ensure!(
            rate_hz.is_power_of_two() && rate_hz <= 64,
            "a Vector cannot sample at {rate_hz} Hz. Give --rate 1, 2, 4, 8, 16, 32 or 64"
        );
        let ranges = [
            ("noise", self.noise_m_s, 0.0, 1.0),
            ("spikes", self.spike_share, 0.0, 1.0),
            ("battery", self.battery_volts, 7.5, 20.0),
            ("battery-drain", self.battery_drain_volts_per_day, 0.0, 1e5),
            ("clock-offset", self.clock_offset_s, -1e9, 1e9),
            ("serial", self.serial.into(), 0.0, 9999.0),
            ("current", self.speed_m_s, 0.0, 4.0),
            ("direction", self.direction_deg, -360.0, 360.0),
            ("epsilon", self.epsilon, 0.0, 0.1),
            ("tide", self.tide_period_h.unwrap_or(1.0), 0.1, 1000.0),
            ("ambiguity", self.ambiguity_m_s.unwrap_or(1.0), 0.08, 5.0),
            ("height", self.height_m.unwrap_or(1.0), 0.1, 100.0),
            ("waves", self.wave_height_m, 0.0, self.depth_m.min(15.0)),
            ("wave-period", self.wave_period_s, 2.0, 20.0),
            ("wave-direction", self.wave_direction_deg, -360.0, 360.0),
            ("wake", self.wake_m_s, 0.0, 1.0),
            ("depth", self.depth_m, 2.0, 4000.0),
            ("above", self.above_m, 0.0, (self.depth_m - 1.0).min(20.0)),
            ("sway", self.sway_m_s, 0.0, 1.0),
            ("sway-frequency", self.sway_hz, 0.02, 1.0),
            ("missed-sway", self.missed_sway, -1.0, 1.0),
            ("yaw", self.yaw_deg, 0.0, 45.0),
            ("drift", self.drift_m_s, 0.0, 1.0),
            ("deployed-after", self.deployed_after_s.unwrap_or(0.0), 0.0, 1e8),
            ("recovered-after", self.recovered_after_s.unwrap_or(0.0), 0.0, 1e8),
        ];
        let head = self.head_position_m.map(|metres| ("head-position", metres, -5.0, 5.0));
        require_ranges(ranges.into_iter().chain(head))?;
        ensure!(
            self.wave_height_m == 0.0 || self.height_m.is_some(),
            "--waves need the depth of the water. Give the head's --height above the bed too"
        );
        let burst_s = (f64::from(self.burst_samples) * self.interval_s()).ceil() + 3.0;
        ensure!(
            self.burst_samples == 0 || burst_s <= self.burst_interval_s.into(),
            "a burst of {} samples takes {burst_s} s with its wake-up. Give a --burst-interval of at least that",
            self.burst_samples
        );
        ensure!(
            self.moves.is_empty() || self.place != Place::Mooring,
            "--moves are made by hand. Give --place deck or --place bucket with them"
        );
        ensure!(
            (2000..2100).contains(&chrono::Datelike::year(&self.woken_at().calendar())),
            "a Vector's clock runs from 2000 to 2099. Give another --start or --clock-offset"
        );
        Ok(())
    }

    /// The format of the IMU records that are written, if any are.
    pub fn imu_kind(&self) -> Option<ImuKind> {
        let kind = match self.imu {
            ImuFormat::Cc => ImuKind::Cc,
            ImuFormat::C3 => ImuKind::C3,
            ImuFormat::D2 => ImuKind::D2,
            ImuFormat::D3 => ImuKind::D3,
            ImuFormat::None => return None,
        };
        (!self.imu_off).then_some(kind)
    }

    /// With an IMU, 32 Hz is really 31 ms. The other settings are taken to be short in proportion.
    pub fn interval_s(&self) -> f64 {
        let share = if self.imu_kind().is_some() { 0.031 * 32.0 } else { 1.0 };
        share / f64::from(self.rate_hz)
    }

    /// On the instrument's clock, which shows whole seconds.
    pub(super) fn woken_at(&self) -> Time {
        self.start.plus_seconds(self.clock_offset_s).floor(1)
    }

    /// The settings that describe this head truly.
    pub fn geometry(&self) -> Geometry {
        let [x, y, z] = self.head_angles_deg.map(f64::to_radians);
        // nalgebra lists columns, and those of head-to-body are the rows of body-to-head.
        let head_rotation = Rotation3::from_euler_angles(x, y, z).into_inner().into();
        Geometry { head_position_m: self.head_position_m, head_rotation, ..Geometry::default() }
    }

    /// The sea and the mooring.
    pub fn site(&self) -> sea::Site {
        sea::Site {
            seed: self.seed,
            interval_s: self.interval_s(),
            speed_m_s: self.speed_m_s,
            direction_deg: self.direction_deg,
            epsilon: self.epsilon,
            tide_period_h: self.tide_period_h,
            height_m: self.height_m,
            waves: sea::Waves {
                height_m: self.wave_height_m,
                peak_period_s: self.wave_period_s,
                toward_deg: self.wave_direction_deg,
                storm_period_h: None,
            },
            wake_m_s: self.wake_m_s,
            sampling_volume_m: 0.014,
            place: self.place,
            depth_m: self.depth_m,
            above_m: self.above_m,
            sway_m_s: self.sway_m_s,
            sway_hz: self.sway_hz,
            missed_sway: self.missed_sway,
            yaw_deg: self.yaw_deg,
            drift_m_s: self.drift_m_s,
            deployed_after_s: self.deployed_after_s,
            recovered_after_s: self.recovered_after_s,
            moves: self.moves.clone(),
            head_position_m: self.head_position_m,
            z_down: self.z_down,
            ..sea::Site::default()
        }
    }

    /// What the configurations say.
    pub fn setup(&self) -> Setup {
        let burst = BurstPlan {
            samples: self.burst_samples.into(),
            interval_s: self.burst_interval_s.into(),
        };
        Setup {
            serial: Some(format!("VEC {:04}", self.serial)),
            firmware: Some("3.36".into()),
            frequency_khz: Some(6000.0),
            deployment_name: Some("SIMUL".into()),
            comment: Some(format!("{SIMULATED_MARK}, seed {}", self.seed)),
            simulated: true,
            configured: true,
            frame: Some(match self.coordinates {
                VectorFrame::Beam => Frame::Beam,
                VectorFrame::Xyz => Frame::Instrument,
                VectorFrame::Enu => Frame::Earth,
            }),
            nominal_rate_hz: Some(self.rate_hz.into()),
            burst: (burst.samples > 0).then_some(burst),
            start_time: Some(self.woken_at()),
            recorder_bytes: Some(61_036 * 65_536),
            wraps: Some(false),
            salinity_ppt: Some(32.0),
            sound_speed_fixed: Some(false),
            point: Some(PointSetup {
                head_serial: Some(format!("SIM {:04}", self.serial)),
                beam_to_xyz: Some(BEAM_TO_XYZ),
                power_level: Some(0),
                serial_output: Some(true),
                inferred_vertical_range_m_s: self.ambiguity_m_s.or(Some(1.5)),
            }),
            ..Setup::unknown(VECTOR)
        }
    }

    /// The hardware, head and user configurations, with which a file opens.
    pub fn configurations(&self) -> [Vec<u8>; 3] {
        self.configurations_of(&self.setup())
    }

    /// The same for a set-up that was changed from [`Self::setup`].
    pub fn configurations_of(&self, setup: &Setup) -> [Vec<u8>; 3] {
        let [mut hardware, mut head, mut user] = Default::default();
        encode::hardware_configuration(setup, &mut hardware);
        encode::head_configuration(setup, self.imu != ImuFormat::None, &mut head);
        encode::user_configuration(setup, self.imu_kind().is_some(), &mut user);
        [hardware, head, user]
    }
}

fn triple(text: &str) -> Result<[f64; 3], &'static str> {
    let numbers = sea::hand_moves::numbers(text.split(','));
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or("give three numbers, as X,Y,Z")
}
