//! Settings of the whole-record statistics, and of several instruments together.

use super::table::*;

section! {
    /// The statistics of the whole record, and the comparison of several instruments.
    Analysis, "analysis", "Analyses", (SUMMARY, Needs::Any);

    /// The width of a speed class in the histogram, and in dissipation against speed.
    speed_class_m_s: f64 = 0.2, within(0.05, 5.0);
    /// The width of a speed class in which spectra are averaged.
    spectra_class_m_s: f64 = 0.5, within(0.05, 5.0);
    /// A class with fewer windows gives no mean dissipation rate.
    min_class_windows: usize = 10, within(2.0, 1e6);
    /// Slower classes are left out of the fit of dissipation against speed.
    law_from_m_s: f64 = 0.6;
    /// The approximate heading toward which the flood flows. Without it, the two tides are named by their headings.
    flood_heading_deg: Option<f64> = None, within(-360.0, 360.0), example("130"),
        flag("--flood-heading", "DEGREES");
    /// Whether the Vectors are on the same platform as a profiler with bottom track. If so, the bottom track
    /// improves their motion correction.
    same_platform: bool = false,
        switch("--same-platform", true, "The Vectors are on the profiler's platform. Its bottom track then corrects their slow motion."),
        needs(Needs::Several);
    /// The position of that profiler in the Vector's body axes. By default it is taken to be at the IMU.
    profiler_position_m: Option<[f64; 3]> = None, within(-20.0, 20.0), example("[0.0, 0.3, 0.5]"),
        needs(Needs::Several);
    /// How far the second Vector's head is above the first one's. By default it is found from the pressures.
    separation_m: Option<f64> = None, within(-1000.0, 1000.0), example("3"), flag("--separation", "METRES"),
        needs(Needs::Several);
    /// This is added to the times of an instrument that is alone. Of several, it is added to all but the first. The
    /// default is 0 for one instrument. For several, it is found from the data.
    clock_offset_s: Option<f64> = None, within(-1e9, 1e9), example("-1.5"), flag("--clock-offset", "SECONDS"),
        used_for(READING);
    /// The largest clock offset that is searched for, in either direction.
    max_clock_offset_s: f64 = 300.0, within(1.0, 3600.0), needs(Needs::Several);
}
