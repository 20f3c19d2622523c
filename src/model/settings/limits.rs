//! Thresholds of the checks, alarms and bench tests.

use super::table::*;

section! {
    /// The thresholds of the checks, alarms and bench tests. See checks.md.
    Limits, "limits", "Limits", (CHECKS, Needs::Any);

    /// The checklist judges this many seconds of the latest data.
    check_span_s: u32 = 30, within(1.0, 3600.0);
    /// With less data than this, there is no verdict.
    min_data_s: f64 = 2.0;
    /// The largest share of the samples that may be lost or damaged.
    max_lost_fraction: f64 = 0.01, within(0.0, 1.0);
    /// There is a warning if the data use a larger share of the line's capacity.
    max_line_fraction: f64 = 0.9, within(0.0, 1.0);
    /// The largest difference between the measured sampling rate and the rate that was set.
    max_rate_error_fraction: f64 = 0.05, within(0.0, 1.0);
    /// A Vector that samples more slowly gives a warning, because it misses much of the inertial subrange.
    min_rate_hz: f64 = 8.0, within(1e-5, 1000.0);
    /// The plausible range of the speed of sound.
    sound_speed_m_s: [f64; 2] = [1390.0, 1600.0];
    /// A lower salinity is taken to be a forgotten setting, unless the site is a river.
    min_salinity_ppt: f64 = 1.0;
    /// The largest sum of each of the first two rows of a Vector's beam matrix.
    max_matrix_row_sum: f64 = 0.3;
    /// A point instrument's head is in water if two beams correlate this well.
    water_correlation_percent: f64 = 55.0, within(0.0, 100.0), used_for(SAMPLES | CHECKS);
    /// A profiler's head is in water if two beams correlate this well. Its own correlation limit is used if that is
    /// higher.
    profiler_water_correlation_percent: f64 = 35.0, within(0.0, 100.0), used_for(SAMPLES | CHECKS);
    /// A higher pressure means that the instrument is under water.
    submerged_dbar: f64 = 2.0, used_for(SAMPLES | CHECKS);
    /// The highest pressure that the sensor may read in air.
    max_deck_pressure_dbar: f64 = 1.0, used_for(SAMPLES | CHECKS);
    /// A profiler's beams are judged on this many of its nearest cells.
    near_cells: usize = 5, within(1.0, 1000.0), used_for(SAMPLES | CHECKS);
    /// A beam that is this far below the second strongest beam is dead or blocked.
    max_beam_deficit_counts: f64 = 20.0;
    /// A lower signal-to-noise ratio gives a warning.
    min_snr_db: f64 = 15.0, within(-200.0, 200.0);
    /// A lower signal-to-noise ratio fails, because even averages cannot be used.
    fail_snr_db: f64 = 5.0, within(-200.0, 200.0);
    /// The normal range of a Vector's noise level.
    noise_counts: [f64; 2] = [25.0, 75.0];
    /// The smallest height of a probe check's peak above its background.
    min_probe_peak_counts: f64 = 20.0;
    /// The largest distance between the peaks of the beams, in the probe check's own steps.
    max_probe_peak_shift: usize = 15;
    /// The instrument is at rest if its rotation rate varies by less than this.
    rest_rotation_rad_s: f64 = 0.05;
    /// A larger error in the measured gravity gives a warning. For a Vector, twice this error fails.
    max_gravity_error_fraction: f64 = 0.02, within(0.0, 1.0);
    /// The highest rotation rate that the IMU may report at rest.
    max_gyro_bias_rad_s: f64 = 0.02;
    /// The range of the strength of the Earth's magnetic field.
    magnetic_gauss: [f64; 2] = [0.22, 0.67];
    /// The largest tilt from the vertical.
    max_tilt_deg: f64 = 40.0, within(0.0, 360.0);
    /// A larger difference between the instrument's clock and the computer's gives a warning.
    warn_clock_error_s: f64 = 3.0;
    /// A larger difference fails.
    fail_clock_error_s: f64 = 60.0;
    /// A longer wait for the start gives a warning or a failure, unless deployment.start confirms it.
    max_start_wait_h: f64 = 24.0;
    /// The largest difference between the instrument's start time and deployment.start.
    max_start_error_s: f64 = 60.0;
    /// The battery counts as empty if its voltage is this close to battery.empty_volts.
    spent_margin_volts: f64 = 0.5;
    /// The battery counts as used if its voltage is this far below battery.full_volts.
    used_margin_volts: f64 = 1.0;
    /// A silence raises an alarm if it lasts this much longer than any pause in the sampling plan.
    silence_s: f64 = 5.0;
    /// A fault in the data must last this long to raise an alarm.
    alarm_after_s: u32 = 5;
    /// It must then be absent for this long to end the alarm.
    alarm_clear_s: u32 = 30;
    /// There is a warning if the disk that holds the capture has less free space.
    min_disk_mb: f64 = 500.0;
    /// The tilt that the bench test needs in each direction.
    bench_tilt_deg: f64 = 15.0, within(0.0, 360.0);
    /// The largest compass error that the bench test accepts.
    max_compass_error_deg: f64 = 5.0, within(0.0, 360.0);
    /// The length of the bench test "Head in water".
    bench_bucket_s: u32 = 10, within(1.0, 3600.0);
    /// The length of the bench test "Hold still".
    bench_still_s: u32 = 128, within(1.0, 3600.0);
    /// The length of the bench test "Swing it".
    bench_swing_s: u32 = 40, within(1.0, 3600.0);
    /// The most IMU noise, as a velocity, that the motion cutoff suggested by "Hold still" may let in.
    max_imu_noise_m_s: f64 = 0.01;
    /// A component of the estimated head position is undetermined if its uncertainty is larger.
    max_head_uncertainty_m: f64 = 0.15;
}
