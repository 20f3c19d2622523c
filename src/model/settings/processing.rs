//! Settings of cleaning, motion correction, windows and the turbulence estimators.

use super::table::*;
use crate::model::frame::magnetic_to_true;
use crate::model::{Attitude, Mat3, OutputFrame, Time};

section! {
    /// The position and orientation of the head, and the direction of north.
    Geometry, "geometry", "Geometry", (SAMPLES, Needs::Any);

    /// The position of a Vector's head, in metres along the axes of its body. The default is a head on a fixed
    /// stem.
    head_position_m: [f64; 3] = [0.0, 0.0, -0.21], within(-5.0, 5.0), flag("--head-position", "X,Y,Z"),
        needs(Needs::Point);
    /// The rotation from a Vector's body axes to its head's axes, as nine numbers, row by row.
    head_rotation: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], within(-1.01, 1.01),
        flag("--head-rotation", "MATRIX"), needs(Needs::Point);
    /// The magnetic declination, positive to the east of true north. The default is the one that a profiler has
    /// applied itself, or else 0.
    declination_deg: Option<f64> = None, within(-180.0, 180.0), example("16"), flag("--declination", "DEGREES");
    /// The coordinates of a Vector whose data hold no configuration. Without it, xyz is assumed.
    recorded_frame: Option<VectorFrame> = None, choices(VectorFrame::CHOICES), example(r#""xyz""#),
        flag("--recorded-frame", "FRAME"), needs(Needs::Point);
    /// The height of the head above the bed. Without it, the wave height and the band of the dissipation fit depend
    /// on an estimate.
    height_m: Option<f64> = None, within(0.01, 11_000.0), example("1.5"), flag("--height", "METRES");
    /// The head's heading, pitch and roll. They replace the instrument's own sensors. Z points up at a roll of 0,
    /// and down at 180.
    attitude_deg: Option<[f64; 3]> = None, within(-360.0, 360.0), example("[90, 0, 0]"),
        flag("--attitude", "HEADING,PITCH,ROLL");
}

impl Geometry {
    /// Turns a point instrument's magnetic east, north, up to true.
    pub fn to_true(&self) -> Mat3 {
        magnetic_to_true(self.declination_deg.unwrap_or(0.0))
    }

    /// Body axes to magnetic east, north, up, if the head's attitude was given.
    pub fn fixed_to_earth(&self) -> Option<Mat3> {
        let [heading_deg, pitch_deg, roll_deg] = self.attitude_deg?.map(|angle| angle as f32);
        let head = Attitude { heading_deg, pitch_deg, roll_deg, z_down: false }.to_matrix();
        Some(head * self.head_to_body().transpose())
    }

    pub fn head_to_body(&self) -> Mat3 {
        // nalgebra reads the rows as columns, which is the transpose wanted.
        nalgebra::Matrix3::from(self.head_rotation).cast()
    }
}

choices! {
    #[cfg_attr(feature = "app", derive(clap::ValueEnum))]
    VectorFrame;
    Beam = "beam",
    Xyz = "xyz",
    Enu = "enu",
}

section! {
    /// The motion correction of a Vector that has an inertial motion sensor (IMU).
    Motion, "motion", "Motion correction", (SAMPLES, Needs::Point);

    /// Whether to remove the head's motion from the velocities.
    correct: bool = true, switch("--no-motion", false, "Do not correct for the head's motion.");
    /// Motion below this frequency is not corrected.
    cutoff_hz: f64 = 0.0333, within(0.005, 1.0), flag("--motion-cutoff", "HZ");
    /// The filters of the motion correction.
    filter: MotionFilter = MotionFilter::Paper, choices(MotionFilter::CHOICES), flag("--motion-filter", "FILTER");
    /// Whether to mirror a calm end of the recording, as SciPy and DOLfYN do, so that results can be compared.
    mirror_end: bool = false;
}

choices! {
    MotionFilter;
    /// Second-order Butterworth filters, as in Kilcher et al. (2017)
    Paper = "paper",
    /// A first-order filter on acceleration, as in DOLfYN
    Dolfyn = "dolfyn",
}

section! {
    /// The quality control of single samples.
    Cleaning, "cleaning", "Cleaning", (SAMPLES, Needs::Any);

    /// What is done about bad samples.
    level: CleaningLevel = CleaningLevel::Standard, choices(CleaningLevel::CHOICES), flag("--clean", "LEVEL");
    /// How spikes are found.
    despiker: Despiker = Despiker::Local, choices(Despiker::CHOICES), flag("--despiker", "METHOD");
    /// Whether to correct a velocimeter's phase wraps.
    unwrap: bool = true, switch("--no-unwrap", false, "Leave phase wraps as they are."), needs(Needs::Point);
    /// A velocimeter's samples with a lower correlation are rejected. The default is 30 + 40 sqrt(rate / 25), but
    /// at most 70. At rates over 70 Hz it is 50.
    min_correlation_percent: Option<f64> = None, within(0.0, 100.0), example("70"), needs(Needs::Point);
    /// A sample is rejected if any recorded component exceeds this.
    max_velocity_m_s: f64 = 5.25, within(0.01, 100.0);
    /// Gaps up to this length are filled. Longer gaps stay missing.
    max_fill_s: f64 = 2.0, within(0.0, 60.0);
    /// No filter or window spans a dropout that is longer than this. The default is 2, but a profiler's window then
    /// also spans a pause that is short for its length.
    max_dropout_s: Option<f64> = None, within(0.0, 60.0), example("2.0");
    /// A window with a larger share of bad samples gives a warning.
    warn_bad_fraction: f64 = 0.1, within(0.0, 1.0);
    /// A window or cell with a larger share of bad samples gives no results. The default is 0.2, but if that leaves
    /// a profiler with no cell, those with profiler.min_percent_good then give a mean flow.
    max_bad_fraction: Option<f64> = None, within(0.0, 1.0), example("0.2");
}

impl Cleaning {
    pub fn dropout_limit_s(&self) -> f64 {
        self.max_dropout_s.unwrap_or(2.0)
    }

    pub fn bad_limit_fraction(&self) -> f64 {
        self.max_bad_fraction.unwrap_or(0.2)
    }

    /// After Elgar, Raubenheimer and Guza (2005), who derived it for rates up to 25 Hz. Beyond that
    /// it stays at 70 %, which the maker already calls strict. A Vectrino's fastest samples hold so
    /// few pings that the correlation of good ones scatters far below that.
    pub fn correlation_floor_percent(&self, rate_hz: f64) -> f64 {
        let usual =
            if rate_hz > 70.0 { 50.0 } else { 30.0 + 40.0 * (rate_hz / 25.0).min(1.0).sqrt() };
        self.min_correlation_percent.unwrap_or(usual)
    }
}

choices! {
    /// How a point instrument's spikes are found.
    Despiker;
    /// Compare each sample of a beam with the variation of that beam over 4 s
    Local = "local",
    /// The phase-space method of Goring and Nikora (2002). It also removes some turbulence
    PhaseSpace = "phase-space",
}

choices! {
    CleaningLevel;
    /// Use every sample as recorded
    None = "none",
    /// Reject by correlation and range, despike, and fill short holes
    Standard = "standard",
}

section! {
    /// The time span to process, the length of the averaging windows, and the coordinates.
    Windows, "windows", "Windows", (FIGURES, Needs::Any);

    /// The length of each averaging window.
    length_s: f64 = 300.0, within(1.0, 3600.0), flag("--window", "SECONDS"), used_for(SAMPLES);
    /// The length of each segment of a spectrum. It must not exceed the window. The default is 64 for a point
    /// instrument, and profiler.segment_s for a profiler.
    segment_s: Option<f64> = None, within(1.0, 3600.0), example("64.0"), flag("--segment", "SECONDS");
    /// The start of the span to use: a date and time, a time of day, or an offset from the start such as +10m.
    from: Option<Time> = None, example("2026-03-01T14:00:00"), flag("--from", "TIME"), used_for(SAMPLES);
    /// The end of the span to use. It is written like its start.
    to: Option<Time> = None, example("2026-03-31T08:00:00"), flag("--to", "TIME"), used_for(SAMPLES);
    /// The axes of the velocities. The default is flow for the results of windows, and earth for samples.
    frame: Option<OutputFrame> = None, choices(OutputFrame::CHOICES), example(r#""principal""#),
        flag("--frame", "FRAME"), used_for(SAMPLES);
    /// The heading of the principal frame. By default it is found from the record.
    principal_heading_deg: Option<f64> = None, within(-360.0, 360.0), example("312"),
        flag("--principal-heading", "DEGREES"), used_for(SAMPLES);
    /// The kind of site. It decides how the principal heading is found.
    site: Site = Site::Tidal, choices(Site::CHOICES), used_for(SAMPLES | CHECKS);
}

impl Windows {
    pub fn point_segment_s(&self) -> f64 {
        self.segment_s.unwrap_or(self.length_s.min(64.0))
    }
}

choices! {
    /// Decides how the principal heading is found.
    Site;
    Tidal = "tidal",
    River = "river",
}

section! {
    /// A Vector's motion mask and dissipation rate. See methods.md.
    Turbulence, "turbulence", "Turbulence", (FIGURES, Needs::Point);

    /// A frequency bin is masked if the head's motion exceeds the corrected spectrum by this factor.
    mask_ratio: f64 = 3.0;
    /// A frequency bin is marked as added if the corrected spectrum exceeds the measured one by this factor.
    added_ratio: f64 = 3.0;
    /// The geometry is reported as wrong if the corrected energy at 0.1-1 Hz exceeds the measured energy by this
    /// factor.
    geometry_alarm_ratio: f64 = 1.0;
    /// The band of epsilon_paper for u and v.
    horizontal_band_hz: [f64; 2] = [0.3, 1.0], within(1e-5, 1000.0);
    /// The band of epsilon_paper for w.
    vertical_band_hz: [f64; 2] = [0.3, 3.0], within(1e-5, 1000.0);
    /// The lowest frequency in the fit that gives epsilon. By default it is chosen by wavenumber.
    fit_from_hz: Option<f64> = None, within(1e-5, 1000.0), example("0.3");
    /// epsilon is marked as suspect if the fitted slope differs from -5/3 by more than this.
    slope_tolerance: f64 = 0.4;
    /// If the random error of epsilon at 95 % is a larger share than this, eddytop gives only its interval.
    max_epsilon_uncertainty: Option<f64> = None, example("0.09");
    /// Slower flow gives no dissipation rate. If this is not set, only epsilon_paper has a limit, of 0.2 m/s.
    epsilon_slack_m_s: Option<f64> = None, example("0.2");
    /// The size of the sampling volume. The default for a Vector is 0.014.
    sampling_volume_m: Option<f64> = None, within(0.0005, 2.0), example("0.014");
    /// The share of each sampling interval over which the instrument averages. 0 means an instantaneous sample.
    averaging_fraction: f64 = 1.0, within(0.0, 1.0);
    /// The kinematic viscosity of the water. It is 1.8e-6 at 0 C, and 1.0e-6 at 20 C.
    viscosity_m2_s: f64 = 1.2e-6, within(1e-7, 1e-4);
    /// Slower flow gives no turbulence intensity.
    intensity_slack_m_s: f64 = 0.7, needs(Needs::Any);
}
