//! Thresholds of the checks, alarms and bench tests.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// The checklist judges this much of the latest data.
    pub check_span_s: u32,
    /// With less data than this there is no verdict.
    pub min_data_s: f64,
    /// Of samples lost or damaged.
    pub max_lost_fraction: f64,
    /// Of the line's capacity; more is tight.
    pub max_line_fraction: f64,
    /// Between the measured rate and the one that was set.
    pub max_rate_error_fraction: f64,
    /// A Vector that samples more slowly misses much of the inertial range.
    pub min_rate_hz: f64,
    pub sound_speed_m_s: [f64; 2],
    /// Less is taken for a setting that was forgotten, unless the site is a river.
    pub min_salinity_ppt: f64,
    /// Of each of the first two rows of a Vector's beam matrix.
    pub max_matrix_row_sum: f64,
    /// Two beams that correlate this well are in water: for a Vector, and for a profiler, whose
    /// own floor counts if that is higher.
    pub water_correlation_percent: f64,
    pub profiler_water_correlation_percent: f64,
    /// More pressure than this means under water.
    pub submerged_dbar: f64,
    pub max_deck_pressure_dbar: f64,
    /// A profiler's beams are judged on this many of its nearest cells.
    pub near_cells: usize,
    /// A beam this far below the second strongest is dead or blocked.
    pub max_beam_deficit_counts: f64,
    pub min_snr_db: f64,
    /// Below this not even averages can be used.
    pub fail_snr_db: f64,
    pub noise_counts: [f64; 2],
    /// Of a probe check's peak, over its floor.
    pub min_probe_peak_counts: f64,
    /// Between the beams' peaks, in the probe check's own steps.
    pub max_probe_peak_shift: usize,
    /// Less variation of the rotation rate than this is at rest.
    pub rest_rotation_rad_s: f64,
    /// More warns, and over twice as much fails.
    pub max_gravity_error_fraction: f64,
    pub max_gyro_bias_rad_s: f64,
    pub magnetic_gauss: [f64; 2],
    pub max_tilt_deg: f64,
    pub warn_clock_error_s: f64,
    pub fail_clock_error_s: f64,
    /// A start further off is questioned, unless `deployment.start` confirms it.
    pub max_start_wait_h: f64,
    /// Between the instrument's start time and `deployment.start`.
    pub max_start_error_s: f64,
    /// A supply this close to `battery.empty_volts` is spent.
    pub spent_margin_volts: f64,
    /// A supply this far below `battery.full_volts` is not a new pack.
    pub used_margin_volts: f64,
    /// Beyond any pause that the sampling plan explains.
    pub silence_s: f64,
    /// A fault in the data must last this long to raise an alarm, and be gone this long to end it.
    pub alarm_after_s: u32,
    pub alarm_clear_s: u32,
    pub min_disk_mb: f64,
    /// Bench tests: the tilt wanted each way, and the compass error that is accepted.
    pub bench_tilt_deg: f64,
    pub max_compass_error_deg: f64,
    /// Bench tests: how long the bucket, hold-still and swing tests last.
    pub bench_bucket_s: u32,
    pub bench_still_s: u32,
    pub bench_swing_s: u32,
    /// The IMU noise, as velocity, that the lowest sensible motion cutoff lets in.
    pub max_imu_noise_m_s: f64,
    /// A less certain component of the head's position is undetermined.
    pub max_head_uncertainty_m: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            check_span_s: 30,
            min_data_s: 2.0,
            max_lost_fraction: 0.01,
            max_line_fraction: 0.9,
            max_rate_error_fraction: 0.05,
            min_rate_hz: 8.0,
            sound_speed_m_s: [1390.0, 1600.0],
            min_salinity_ppt: 1.0,
            max_matrix_row_sum: 0.3,
            water_correlation_percent: 55.0,
            profiler_water_correlation_percent: 35.0,
            submerged_dbar: 2.0,
            max_deck_pressure_dbar: 1.0,
            near_cells: 5,
            max_beam_deficit_counts: 20.0,
            min_snr_db: 15.0,
            fail_snr_db: 5.0,
            noise_counts: [25.0, 75.0],
            min_probe_peak_counts: 20.0,
            max_probe_peak_shift: 15,
            rest_rotation_rad_s: 0.05,
            max_gravity_error_fraction: 0.02,
            max_gyro_bias_rad_s: 0.02,
            magnetic_gauss: [0.22, 0.67],
            max_tilt_deg: 40.0,
            warn_clock_error_s: 3.0,
            fail_clock_error_s: 30.0,
            max_start_wait_h: 24.0,
            max_start_error_s: 60.0,
            spent_margin_volts: 0.5,
            used_margin_volts: 1.0,
            silence_s: 5.0,
            alarm_after_s: 5,
            alarm_clear_s: 30,
            min_disk_mb: 500.0,
            bench_tilt_deg: 15.0,
            max_compass_error_deg: 5.0,
            bench_bucket_s: 10,
            bench_still_s: 128,
            bench_swing_s: 40,
            max_imu_noise_m_s: 0.01,
            max_head_uncertainty_m: 0.15,
        }
    }
}
