//! Settings of the profiler methods.

use super::table::*;
use crate::model::ping::CorrelationScale;
use crate::model::ping::Layout;

section! {
    /// Current profilers, such as a Signature or a Teledyne. See methods-profilers.md.
    Profiler, "profiler", "Profilers", (SAMPLES, Needs::Profiler);

    /// Whether to subtract the bottom-track velocity, which gives the current over the ground.
    remove_bottom_track: bool = false,
        switch("--remove-bottom-track", true, "Use a profiler's bottom track to remove the platform's motion.");
    /// What a profiler's velocities are relative to. The default is the instrument, but the ground for the windows
    /// of a platform that moves.
    reference: Option<Reference> = None, choices(Reference::CHOICES), example(r#""bottom""#),
        flag("--reference", "REFERENCE");
    /// The series to read from a file that holds several, from 1. `info` lists them. The default is the bursts, or
    /// else the averages.
    series: Option<usize> = None, within(1.0, 16.0), example("1"), flag("--series", "N"), used_for(READING);
    /// A Signature's velocities with a lower correlation are rejected.
    min_correlation_percent: f64 = 50.0, within(0.0, 100.0);
    /// A Signature's velocities with a weaker echo are rejected.
    min_amplitude_db: f64 = 30.0, within(-200.0, 200.0);
    /// A Teledyne's velocities with a lower correlation are rejected.
    min_correlation_counts: f64 = 60.0;
    /// A cell holds only noise if a larger share of its pings fails the correlation test.
    noise_fraction: f64 = 0.5, within(0.0, 1.0);
    /// A weak echo that fades by less than this over the whole range is noise, even if it correlates well.
    min_echo_fade_counts: f64 = 5.0;
    /// A single ping with a larger error velocity is rejected. For an average, this limit is divided by the square
    /// root of the number of pings.
    max_error_velocity_m_s: f64 = 2.0;
    /// The limit for an average is never lower than this. A cell whose mean error velocity over a window is larger
    /// gives a warning.
    max_mean_error_velocity_m_s: f64 = 0.3;
    /// An average with a lower percentage of good pings is rejected.
    min_percent_good: f64 = 25.0, within(0.0, 100.0);
    /// Whether to use the beam matrix that was measured for a Sentinel V's own head, instead of the nominal beam
    /// angle.
    measured_matrix: bool = false;
    /// Whether to combine tilted beams at equal heights, instead of cell by cell.
    bin_mapping: bool = true;
    /// Whether to correct the phase wraps of pulse-coherent profiles.
    unwrap: bool = true, switch("--no-unwrap", false, "Leave phase wraps as they are.");
    /// Whether to look for spikes in each beam and cell.
    despike: bool = true;
    /// Whether to compute the flow from three beams where the fourth is bad.
    three_beam_solutions: bool = true;
    /// Whether to reject the cells that have sidelobe interference from the surface or the bed.
    reject_sidelobe: bool = true;
    /// The distance from the head to the surface, or to the bed if the head looks down. By default it is measured.
    boundary_distance_m: Option<f64> = None, example("21");
    /// What the pressure sensor reads in air.
    pressure_offset_dbar: f64 = 0.0, within(-100.0, 100.0);
    /// An echo that rises by this much with range is taken to be the surface or the bed.
    boundary_echo_counts: f64 = 30.0;
    /// A beam is flagged if its echo is stronger than that of all the other beams by this share.
    interference_excess: f64 = 0.05;
    /// A cell gives no results if a larger share of its pings has that flag.
    max_interference_fraction: f64 = 0.5, within(0.0, 1.0);
    /// The length of each segment of a beam's spectrum. windows.segment_s overrides it if you give that.
    segment_s: f64 = 50.0, within(1.0, 3600.0), used_for(FIGURES);
    /// A shorter window gives no turbulence results.
    min_record_s: f64 = 60.0, used_for(FIGURES);
    /// A lower ping rate gives no turbulence results.
    min_rate_hz: f64 = 0.5, within(1e-5, 1000.0), used_for(FIGURES);
    /// If the attitude varies by more than this (root mean square), there are no stresses and no dissipation rate
    /// from the spectrum.
    max_swing_deg: f64 = 5.0, within(0.0, 360.0), used_for(FIGURES);
    /// The Kolmogorov constant for the vertical beam's spectrum.
    spectrum_constant: f64 = 0.69, within(0.01, 100.0), used_for(FIGURES);
    /// The band in which eddytop looks for the inertial subrange.
    inertial_band_hz: [f64; 2] = [0.1, 1.0], within(1e-5, 1000.0), used_for(FIGURES);
    /// The smallest number of frequency bins that counts as an inertial subrange.
    min_inertial_bins: usize = 5, within(2.0, 10_000.0), used_for(FIGURES);
    /// Low frequencies are left out of the fit until its deviance per band is below this.
    max_misfit: f64 = 2.5, used_for(FIGURES);
    /// Whether to correct the vertical beam's spectrum for a triangular cell and for aliasing.
    cell_response: bool = true, used_for(FIGURES);
    /// The Kolmogorov constant for the three-term structure function, which gives epsilon_structure.
    three_term_constant: f64 = 2.0, within(0.01, 100.0), used_for(FIGURES);
    /// The longest separation in the three-term structure function, in cells.
    three_term_cells: usize = 6, within(3.0, 64.0), used_for(FIGURES);
    /// The Kolmogorov constant for epsilon_structure_paper.
    structure_constant: f64 = 2.1, within(0.01, 100.0), used_for(FIGURES);
    /// The shortest separation in a structure function, in cells.
    first_separation_cells: usize = 1, within(1.0, 1000.0), used_for(FIGURES);
    /// The longest separation for epsilon_structure_paper, unless min_separations needs a longer one.
    max_separation_m: f64 = 5.0, used_for(FIGURES);
    /// The smallest number of separations in a structure function.
    min_separations: usize = 4, within(2.0, 1000.0), used_for(FIGURES);
    /// A dissipation rate is not given if its standard error is a larger share of it than this.
    max_epsilon_error: f64 = 0.75, used_for(FIGURES);
    /// Slower flow gives no epsilon_structure_paper, and no dissipation rate from the spectrum.
    epsilon_slack_m_s: f64 = 0.5, used_for(FIGURES);
    /// The share of the turbulent kinetic energy that is vertical. The four-beam method must assume it.
    anisotropy: f64 = 0.1684, within(0.0, 1.0), used_for(FIGURES);
    /// A larger tilt gives no four-beam results.
    max_four_beam_tilt_deg: f64 = 5.7, within(0.0, 360.0), used_for(FIGURES);
    /// A buoy's table of time, wave height, period and direction. A profiler's wave energy is compared with it.
    buoy_file: Option<String> = None, example(r#""buoy.csv""#), flag("--buoy", "FILE.csv"), used_for(SUMMARY);
    /// The height of an upward-looking head above the bed. Linear wave theory adds it to the head's depth to get
    /// the water depth. geometry.height_m overrides it.
    height_above_bed_m: f64 = 0.0, used_for(FIGURES);
    /// The number of leading modes that count as waves.
    wave_modes: usize = 1, within(1.0, 100.0), used_for(FIGURES);
    /// The smallest number of windows from which waves are separated.
    min_wave_windows: usize = 12, within(2.0, 1e6), used_for(FIGURES);
    /// There is a warning if the first mode holds a smaller share of the variance.
    min_wave_mode_share: f64 = 0.8, within(0.0, 1.0), used_for(FIGURES);
    /// The first mode counts as waves only if it falls by this factor from the top to the bottom.
    min_wave_decay: f64 = 2.0, used_for(FIGURES);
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

choices! {
    /// What a profiler's velocities are relative to.
    Reference;
    /// The flow past the instrument
    Instrument = "instrument",
    /// The current over the ground, by bottom track
    Bottom = "bottom",
    /// The current over the ground, by the ship's GPS
    Gps = "gps",
}

impl Reference {
    pub fn words(self) -> &'static str {
        ["relative to the instrument", "over the ground by bottom track", "over the ground by GPS"]
            [self as usize]
    }
}
