//! Settings of the profiler methods.

use serde::{Deserialize, Serialize};

use crate::model::ping::CorrelationScale;
use crate::model::ping::Layout;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Profiler {
    /// Subtract the bottom-track velocity, giving water over ground.
    pub remove_bottom_track: bool,
    /// By default the ground for figures when the platform moves, and the instrument for samples.
    pub reference: Option<Reference>,
    /// Which series of a file that holds several, from 1; by default the bursts, else the averages.
    pub series: Option<usize>,
    /// A Signature's velocities with a lower correlation are rejected.
    pub min_correlation_percent: f64,
    /// A Signature's velocities with a weaker echo are rejected.
    pub min_amplitude_db: f64,
    /// A Teledyne's velocities with a lower correlation are rejected.
    pub min_correlation_counts: f64,
    /// A cell in which a larger share of the pings has too low a correlation holds only noise.
    pub noise_fraction: f64,
    /// A weak echo that fades by less over the whole range is noise, however well it correlates.
    pub min_echo_fade_counts: f64,
    /// A single ping with a larger error velocity is rejected. The limit falls with the root of the pings averaged.
    pub max_error_velocity_m_s: f64,
    /// It falls no lower than this. A cell whose mean over a window is larger draws a warning.
    pub max_mean_error_velocity_m_s: f64,
    /// An average that rests on a smaller share of its pings is rejected.
    pub min_percent_good: f64,
    /// Use the beam matrix that was measured for a Sentinel V's own head, and not that of its nominal angle.
    pub measured_matrix: bool,
    /// Combine tilted beams at equal heights, and not cell by cell.
    pub bin_mapping: bool,
    /// Undo the phase wraps of pulse-coherent profiles.
    pub unwrap: bool,
    /// Look for spikes in each beam and cell.
    pub despike: bool,
    /// Give the flow from three beams where the fourth is bad.
    pub three_beam_solutions: bool,
    /// Reject the cells that the echo of the surface or bed reaches through the sidelobes.
    pub reject_sidelobe: bool,
    /// From the head to the surface, or to the bed when looking down; by default it is measured.
    pub boundary_distance_m: Option<f64>,
    /// What the pressure sensor reads in air.
    pub pressure_offset_dbar: f64,
    /// An echo that rises by this much with range is the surface or bed.
    pub boundary_echo_counts: f64,
    /// A beam whose echo is stronger than all the others' by this share is flagged.
    pub interference_excess: f64,
    /// A cell with a larger share of its pings so flagged gives no figures.
    pub max_interference_fraction: f64,
    /// Of a beam's spectrum, unless `windows.segment_s` is given.
    pub segment_s: f64,
    /// A shorter window gives no turbulence figures.
    pub min_record_s: f64,
    /// Slower pings give no turbulence figures.
    pub min_rate_hz: f64,
    /// No stresses or spectral dissipation when the instrument swings by more, root mean square.
    pub max_swing_deg: f64,
    /// Kolmogorov's constant for the vertical beam's spectrum.
    pub spectrum_constant: f64,
    /// Where the inertial range is looked for.
    pub inertial_band_hz: [f64; 2],
    /// The fewest frequencies that make an inertial range.
    pub min_inertial_bins: usize,
    /// Low frequencies are left out of the fit until its deviance per band is below this.
    pub max_misfit: f64,
    /// Correct the vertical beam's spectrum for a triangular cell, and for aliases.
    pub cell_response: bool,
    /// Kolmogorov's constant for the three-term structure function.
    pub three_term_constant: f64,
    /// Its longest separation, in cells.
    pub three_term_cells: usize,
    /// Kolmogorov's constant for the papers' two-term structure function.
    pub structure_constant: f64,
    /// The shortest separation in the structure function, in cells.
    pub first_separation_cells: usize,
    /// The longest in the papers' fit, unless `min_separations` needs more.
    pub max_separation_m: f64,
    /// The fewest separations that make a structure function.
    pub min_separations: usize,
    /// No dissipation whose standard error is a larger share of it.
    pub max_epsilon_error: f64,
    /// In slower flow there is no dissipation from the spectrum, or from the papers' structure function.
    pub epsilon_slack_m_s: f64,
    /// The share of the kinetic energy in the vertical, which four beams must assume.
    pub anisotropy: f64,
    /// No four-beam figures at a larger tilt.
    pub max_four_beam_tilt_deg: f64,
    /// A buoy's table of time, wave height, period and direction, to check the separation against.
    pub buoy_file: Option<String>,
    /// Of a head that looks up; with its depth it gives that of the water, for linear waves.
    pub height_above_bed_m: f64,
    /// How many leading modes are taken as waves.
    pub wave_modes: usize,
    /// The fewest windows from which waves are separated.
    pub min_wave_windows: usize,
    /// A first mode with a smaller share of the variance draws a warning.
    pub min_wave_mode_share: f64,
    /// The first mode is waves only if it falls by this factor from the top to the bottom.
    pub min_wave_decay: f64,
}

impl Default for Profiler {
    fn default() -> Self {
        Self {
            remove_bottom_track: false,
            reference: None,
            series: None,
            min_correlation_percent: 50.0,
            min_amplitude_db: 30.0,
            min_correlation_counts: 60.0,
            noise_fraction: 0.5,
            min_echo_fade_counts: 5.0,
            max_error_velocity_m_s: 2.0,
            max_mean_error_velocity_m_s: 0.3,
            min_percent_good: 25.0,
            measured_matrix: false,
            bin_mapping: true,
            unwrap: true,
            despike: true,
            three_beam_solutions: true,
            reject_sidelobe: true,
            boundary_distance_m: None,
            pressure_offset_dbar: 0.0,
            boundary_echo_counts: 30.0,
            interference_excess: 0.05,
            max_interference_fraction: 0.5,
            segment_s: 50.0,
            min_record_s: 60.0,
            min_rate_hz: 0.5,
            max_swing_deg: 5.0,
            spectrum_constant: 0.69,
            inertial_band_hz: [0.1, 1.0],
            min_inertial_bins: 5,
            max_misfit: 2.5,
            cell_response: true,
            three_term_constant: 2.0,
            three_term_cells: 6,
            structure_constant: 2.1,
            first_separation_cells: 1,
            max_separation_m: 5.0,
            min_separations: 4,
            max_epsilon_error: 0.75,
            epsilon_slack_m_s: 0.5,
            anisotropy: 0.1684,
            max_four_beam_tilt_deg: 5.7,
            buoy_file: None,
            height_above_bed_m: 0.0,
            wave_modes: 1,
            min_wave_windows: 12,
            min_wave_mode_share: 0.8,
            min_wave_decay: 2.0,
        }
    }
}

impl Profiler {
    /// The one that the user chose, if any.
    pub fn chosen_reference(&self) -> Option<Reference> {
        self.reference.or(self.remove_bottom_track.then_some(Reference::Bottom))
    }

    /// The lowest correlation accepted from this head, as a share of its full scale.
    pub fn min_correlation_percent(&self, layout: &Layout) -> f64 {
        match layout.correlation_scale {
            CorrelationScale::Percent => self.min_correlation_percent,
            scale @ CorrelationScale::Counts => {
                100.0 * self.min_correlation_counts / f64::from(scale.full())
            }
        }
    }

    /// The weakest echo accepted from this head. Only amplitudes with a known scale have a limit.
    pub fn min_amplitude_counts(&self, layout: &Layout) -> f64 {
        layout.db_per_count.map_or(0.0, |db| self.min_amplitude_db / f64::from(db))
    }
}

/// What a profiler's velocities are relative to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Reference {
    /// The flow past the instrument
    Instrument,
    /// The current over the ground, by bottom track
    Bottom,
    /// The current over the ground, by the ship's GPS
    Gps,
}

impl Reference {
    pub fn name(self) -> &'static str {
        ["instrument", "bottom", "gps"][self as usize]
    }

    pub fn words(self) -> &'static str {
        ["relative to the instrument", "over the ground by bottom track", "over the ground by GPS"]
            [self as usize]
    }
}
