//! The figures of a Vector's window.

use super::{SPEED, pressure_column, time_column};
use crate::model::Window;
use crate::model::profile::Quantity;
use crate::model::{PointDetail, Quality};
use crate::model::{PointWindow, Spectra};
use crate::output::data::{BIN, Block, Column, Meanings, NO_SHORT};

pub(super) const DENSITY: &str = "m2 s-2 Hz-1";
const STRESS: &str = "m2 s-2";
const DISSIPATION: &str = "W kg-1";
const AXES: [&str; 3] = ["u", "v", "w"];

/// Single precision is far finer than any of these figures is certain.
pub(super) fn figure(
    name: &str,
    units: &'static str,
    long_name: &str,
    value: impl Into<Option<f64>>,
) -> Column {
    Column::new(name, units, long_name, [value.into().unwrap_or(f64::NAN) as f32])
}

pub(super) fn count(name: &str, long_name: &str, count: usize) -> Column {
    Column::new(name, "1", long_name, [count as u64])
}

/// What the windows of every instrument have.
pub(super) fn shared_columns<Detail, Why>(window: &Window<Detail, Why>) -> Vec<Column> {
    vec![
        time_column("start of the window", [window.start]),
        Column::new("end", "", "time of the window's last sample", [window.end]),
        count("samples", "samples in the window", window.samples),
        figure("rate", "Hz", "measured sampling rate", window.rate_hz),
        Column::text("frame", "the frame of u, v and w", Some(window.frame.name())),
        count("spikes", "spikes found", window.spikes),
        pressure_column([window.pressure_dbar as f32]),
        figure("tilt", "degree", "tilt of the instrument", window.tilt_deg),
        Column::text("flags", "doubts about the figures, a word each", Some(window.flag_words())),
    ]
}

pub fn window_block(window: &PointWindow) -> Block {
    // The figures that a profiler also has take its names.
    let like = |quantity: Quantity, long_name: Option<&str>, value: Option<f64>| {
        let long_name = long_name.unwrap_or(quantity.long_name());
        figure(quantity.name(), quantity.units(), long_name, value)
            .standard(quantity.standard_name())
    };
    let mut columns = shared_columns(window);
    columns.push(like(Quantity::Speed, None, Some(window.speed)));
    columns.push(like(Quantity::Direction, None, Some(window.direction_deg)));
    columns.extend([0, 1, 2].map(|i| like(Quantity::MEAN_ENU[i], None, Some(window.mean_enu[i]))));
    columns.extend([0, 1, 2].map(|i| like(Quantity::VARIANCES[i], None, Some(window.variance[i]))));
    let covariances = ["covariance of u and v", "covariance of u and w", "covariance of v and w"];
    columns.extend(
        [0, 1, 2]
            .map(|i| like(Quantity::STRESSES[i], Some(covariances[i]), Some(window.stress[i]))),
    );
    let interval = |end: usize| window.detail.epsilon_interval.map(|interval| interval[end]);
    columns.extend([
        like(Quantity::Tke, Some("turbulent kinetic energy"), Some(window.tke)),
        figure(
            "coherent_tke",
            STRESS,
            "mean coherent turbulent kinetic energy",
            window.detail.coherent_tke,
        ),
        like(Quantity::Intensity, None, window.intensity),
        like(Quantity::IntensityCorrected, None, window.intensity_corrected),
        like(
            Quantity::Epsilon,
            Some("dissipation, fitted through the response of the instrument"),
            window.epsilon,
        ),
        figure(
            "epsilon_low",
            DISSIPATION,
            "lower end of the 95 % interval of epsilon",
            interval(0),
        ),
        figure(
            "epsilon_high",
            DISSIPATION,
            "upper end of the 95 % interval of epsilon",
            interval(1),
        ),
        like(
            Quantity::EpsilonPaper,
            Some("dissipation as Kilcher et al. (2017) compute it"),
            window.epsilon_paper,
        ),
        figure("slope", "1", "slope of the inertial range, fitted freely", window.detail.slope),
    ]);
    for (i, axis) in AXES.into_iter().enumerate() {
        let of = format!("of {axis} in the flow frame");
        columns.push(figure(
            &format!("noise_floor_{axis}"),
            DENSITY,
            &format!("noise floor {of}"),
            window.detail.noise_floor[i],
        ));
        columns.push(figure(
            &format!("doppler_noise_{axis}"),
            SPEED,
            &format!("Doppler noise {of}"),
            window.detail.doppler_noise[i],
        ));
    }
    columns.extend([
        figure(
            "head_speed",
            SPEED,
            "root mean square of the head's own speed",
            window.detail.head_speed,
        ),
        figure(
            "energy_ratio",
            "1",
            "corrected over measured energy at 0.1-1 Hz",
            window.detail.energy_ratio,
        ),
        count(
            "wrong_geometry",
            "1 if the correction adds energy, else 0",
            window.detail.wrong_geometry.into(),
        ),
        count("masked_bins", "spectral bins masked for head motion", window.detail.masked_bins),
        count(
            "added_bins",
            "spectral bins to which the correction added energy",
            window.detail.added_bins,
        ),
        figure("bad_fraction", "1", "share of the samples rejected or lost", window.bad_fraction),
        count(
            "imu_interpolated",
            "samples whose IMU reading was interpolated",
            window.detail.imu_interpolated,
        ),
        Column::text("refused", "why there are no figures", window.refused.as_ref()),
        Column::text("uncorrected", "why there is no motion correction", window.detail.uncorrected),
        Column::text("epsilon_reason", "why there is no epsilon", window.epsilon_reason.as_ref()),
    ]);
    columns.extend(sea_columns(&window.detail));
    if let Some(spectra) = &window.detail.spectra {
        columns.extend(spectra_columns(spectra));
        columns.extend(motion_columns(spectra, window.detail.uncorrected.is_none()));
    }
    Block { rows: 1, columns }
}

/// The best estimates, beside the papers' figures.
fn sea_columns(detail: &PointDetail) -> Vec<Column> {
    let (turbulence, waves) = (detail.turbulence, detail.waves);
    let alone = |name: &str, value| {
        let long_name = format!("{name} of the turbulence: levelled, without waves and noise");
        figure(&format!("turbulent_{name}"), STRESS, &long_name, value)
    };
    let quality = detail.epsilon_quality.map(Quality::word);
    let mut columns = vec![Column::text("epsilon_quality", "good, rough or suspect", quality)];
    columns.extend(AXES.iter().zip(detail.epsilon_by_component).map(|(axis, epsilon)| {
        figure(
            &format!("epsilon_{axis}"),
            DISSIPATION,
            &format!("dissipation from {axis} alone"),
            epsilon,
        )
    }));
    columns.push(figure(
        "isotropy",
        "1",
        "horizontal over vertical inertial range",
        detail.isotropy,
    ));
    columns
        .extend((0..3).map(|i| alone(["uu", "vv", "ww"][i], turbulence.map(|it| it.variance[i]))));
    columns.extend((0..3).map(|i| alone(["uv", "uw", "vw"][i], turbulence.map(|it| it.stress[i]))));
    columns.extend([
        alone("tke", turbulence.map(|it| it.tke)),
        figure(
            "levelled_by",
            "degree",
            "upward angle of the levelled axes",
            detail.levelled_by_deg,
        ),
        figure("wave_share", "1", "share of the variance that is waves", waves.map(|it| it.share)),
        figure(
            "wave_height",
            "m",
            "significant wave height",
            waves.and_then(|it| it.significant_height_m),
        )
        .standard(Some("sea_surface_wave_significant_height")),
        figure("wave_period", "s", "peak wave period", waves.map(|it| it.peak_period_s)),
        figure(
            "wave_direction",
            "degree",
            "direction toward which the waves travel",
            waves.map(|it| it.toward_deg),
        )
        .standard(Some("sea_surface_wave_to_direction")),
        figure(
            "head_height",
            "m",
            "height above the bed behind wave_height: as given, or else estimated from the orbits",
            waves.map(|it| it.head_height_m),
        ),
        count("unwrapped", "samples in which a phase wrap was undone", detail.unwrapped),
    ]);
    columns
}

fn densities(name: &str, what: &str, axes: [&str; 3], values: &[Vec<f32>; 3]) -> [Column; 3] {
    [0, 1, 2].map(|i| {
        let (name, long_name) = (format!("{name}_{}", axes[i]), format!("{what} {}", axes[i]));
        Column::new(name, DENSITY, long_name, values[i].iter().copied()).along(BIN, values[i].len())
    })
}

pub(super) fn spectra_columns(spectra: &Spectra) -> Vec<Column> {
    let frequency = Column::new("frequency", "Hz", "frequency", spectra.frequency.iter().copied());
    let mut columns = vec![frequency.along(BIN, spectra.frequency.len()).coordinate()];
    columns.extend(densities("spectrum", "spectral density of", AXES, &spectra.corrected));
    columns.extend(densities(
        "cospectrum",
        "co-spectral density of",
        ["uv", "uw", "vw"],
        &spectra.cospectra,
    ));
    columns
}

/// Without a correction the mask is not known, which is not the same as clear.
fn motion_columns(spectra: &Spectra, corrected: bool) -> Vec<Column> {
    let bins = spectra.frequency.len();
    let marks = |name: &'static str, long_name: &str, marks: &[Vec<bool>; 3]| {
        [0, 1, 2].map(|i| {
            let mark = |bin| {
                marks[i].get(bin).filter(|_| corrected).map_or(NO_SHORT, |&set| i16::from(set))
            };
            Column::new(
                format!("{name}_{}", AXES[i]),
                "",
                format!("{}: {long_name}", AXES[i]),
                (0..bins).map(mark),
            )
            .along(BIN, bins)
            .meaning(Meanings::Codes(vec!["clear", name]))
        })
    };
    [
        densities(
            "spectrum_measured",
            "spectral density, before motion correction, of",
            AXES,
            &spectra.measured,
        ),
        densities("spectrum_head", "spectral density of the head's own", AXES, &spectra.head),
        marks("masked", "the head moves too much for the spectrum to be trusted", &spectra.masked),
        marks("added", "the motion correction added energy", &spectra.added),
    ]
    .concat()
}
