//! Each window's turbulence figures, the same for a Vector and for one cell of a profiler.

use crate::model::profile::{Quantity, Reason};
use crate::model::{PointWindow, ProfileWindow, Time};
use crate::model::{Quality, TurbulentMoments, Waves};
use crate::monitor::Snapshot;
use crate::plot::spec::{Axis, Ink, Plot, Series, time_value};

/// With more windows than this, a mark for each would hide the line.
const MOST_MARKED: usize = 40;

/// NaN where there is none.
pub struct Figures {
    pub start: Time,
    pub end: Time,
    pub speed_m_s: f64,
    pub direction_deg: f64,
    pub intensity_percent: f64,
    pub intensity_corrected_percent: f64,
    /// The flow is too slow for an intensity.
    pub is_slack: bool,
    pub tke: f64,
    /// uv, uw, vw.
    pub stress: [f64; 3],
    pub epsilon: f64,
    /// Of `epsilon`.
    pub quality: Option<Quality>,
    /// Without waves and noise.
    pub turbulence: Option<TurbulentMoments>,
    pub waves: Option<Waves>,
    pub flags: String,
    /// 95 %.
    pub epsilon_interval: [f64; 2],
    /// Another estimate, with its name.
    pub second_epsilon: (&'static str, f64),
    /// Why there are no figures, or no dissipation.
    pub reason: Option<String>,
}

impl Figures {
    pub fn rolling(snapshot: &Snapshot) -> Option<Self> {
        let of_cell = |window| Self::of_cell(window, snapshot.selection.cell);
        let of_profiler = snapshot.rolling_profile.as_deref().map(of_cell);
        snapshot.rolling.as_deref().map(Self::of_window).or(of_profiler)
    }

    /// The windows that have ended by now.
    pub fn so_far(snapshot: &Snapshot) -> Vec<Self> {
        let (archive, cell) = (&snapshot.archive, snapshot.selection.cell);
        let of_vector = archive.windows.iter().map(|window| Self::of_window(window));
        let of_profiler = archive.profile_windows.iter().map(|window| Self::of_cell(window, cell));
        of_vector.chain(of_profiler).filter(|figures| Some(figures.end) <= snapshot.now).collect()
    }

    fn of_window(window: &PointWindow) -> Self {
        let or_nan = |value: Option<f64>| value.unwrap_or(f64::NAN);
        Self {
            start: window.start,
            end: window.end,
            speed_m_s: window.speed,
            direction_deg: window.direction_deg,
            intensity_percent: 100.0 * or_nan(window.intensity),
            intensity_corrected_percent: 100.0 * or_nan(window.intensity_corrected),
            is_slack: window.intensity.is_none()
                && window.speed.is_finite()
                && window.tke.is_finite(),
            tke: window.tke,
            stress: window.stress,
            epsilon: or_nan(window.epsilon),
            quality: window.detail.epsilon_quality,
            turbulence: window.detail.turbulence,
            waves: window.detail.waves,
            flags: window.flag_words(),
            epsilon_interval: window.detail.epsilon_interval.unwrap_or([f64::NAN; 2]),
            second_epsilon: ("paper", or_nan(window.epsilon_paper)),
            reason: window.refused.or(window.epsilon_reason).map(|why| why.to_string()),
        }
    }

    fn of_cell(window: &ProfileWindow, cell: usize) -> Self {
        let figure =
            |quantity| window.detail.profile.get(cell).ok_or(Reason::NoData)?[quantity].get();
        let value = |quantity| figure(quantity).map_or(f64::NAN, |(value, _)| value);
        let (epsilon, error) = figure(Quantity::Epsilon).unwrap_or((f64::NAN, f64::NAN));
        Self {
            start: window.start,
            end: window.end,
            speed_m_s: value(Quantity::Speed),
            direction_deg: value(Quantity::Direction),
            intensity_percent: 100.0 * value(Quantity::Intensity),
            intensity_corrected_percent: 100.0 * value(Quantity::IntensityCorrected),
            is_slack: figure(Quantity::Intensity) == Err(Reason::Slack),
            tke: value(Quantity::Tke),
            stress: Quantity::STRESSES.map(value),
            epsilon,
            quality: None,
            turbulence: None,
            waves: None,
            flags: window.flag_words(),
            epsilon_interval: [epsilon - 1.96 * error, epsilon + 1.96 * error],
            second_epsilon: ("structure", value(Quantity::EpsilonStructure)),
            reason: figure(Quantity::Epsilon).err().map(|reason| reason.to_string()),
        }
    }
}

fn middle(window: &Figures) -> f64 {
    time_value(window.start).midpoint(time_value(window.end))
}

/// Speed, dissipation, TKE, intensity and stresses; `why` is said where there are none.
pub fn window_plots(windows: &[Figures], x: &Axis, why: &str) -> Vec<Plot> {
    let plot = |title: &str, y: fn(String, String) -> Axis, unit: &str| {
        Plot::new(title, x.clone(), y(title.into(), unit.into())).or_say(why)
    };
    let add = |plot: Plot, name: &str, ink, value: &dyn Fn(&Figures) -> f64| {
        let points = || windows.iter().map(|window| [middle(window), value(window)]);
        match windows.len() <= MOST_MARKED {
            true => {
                plot.with(Series::line("", ink, points())).with(Series::points(name, ink, points()))
            }
            false => plot.with(Series::line(name, ink, points())),
        }
    };
    let intervals =
        windows.iter().map(|it| [middle(it), it.epsilon_interval[0], it.epsilon_interval[1]]);
    let epsilon =
        plot("dissipation", Axis::log, "W/kg").with(Series::error_bars("", Ink::Muted, intervals));
    let second_name = windows.first().map_or("", |window| window.second_epsilon.0);
    let epsilon = add(epsilon, second_name, Ink::Head, &|it| it.second_epsilon.1);
    let mut epsilon = add(epsilon, "best", Ink::Corrected, &|it| it.epsilon);
    for (quality, ink) in [(Quality::Rough, Ink::Measured), (Quality::Suspect, Ink::Warning)] {
        let marked = windows.iter().filter(|it| it.quality == Some(quality));
        if marked.clone().next().is_some() {
            epsilon = epsilon.with(Series::points(
                quality.word(),
                ink,
                marked.map(|it| [middle(it), it.epsilon]),
            ));
        }
    }
    let wavy = windows.iter().any(|window| window.waves.is_some());
    let tke = plot("TKE", Axis::log, "m²/s²");
    let tke = match windows.iter().any(|window| window.turbulence.is_some()) {
        true => {
            let tke =
                add(tke, if wavy { "with waves" } else { "with noise" }, Ink::Measured, &|it| {
                    it.tke
                });
            add(tke, "turbulence", Ink::Corrected, &|it| {
                it.turbulence.map_or(f64::NAN, |it| it.tke)
            })
        }
        false => add(tke, "", Ink::Corrected, &|it| it.tke),
    };
    let intensity = plot("intensity", Axis::with_zero, "%")
        .or_say(if windows.iter().any(|it| it.is_slack) { "none in slack water" } else { why });
    let intensity = add(intensity, "with noise", Ink::Measured, &|it| it.intensity_percent);
    let stresses = ["uv", "uw", "vw"].into_iter().enumerate().fold(
        plot(if wavy { "turbulent stresses" } else { "stresses" }, Axis::with_zero, "m²/s²"),
        |plot, (i, name)| {
            add(plot, name, Ink::Nth(i + 1), &|it| {
                it.turbulence.filter(|_| wavy).map_or(it.stress, |it| it.stress)[i]
            })
        },
    );
    let mut plots = vec![
        add(plot("speed", Axis::with_zero, "m/s"), "", Ink::Corrected, &|it| it.speed_m_s),
        epsilon,
        tke,
        add(intensity, "less noise", Ink::Corrected, &|it| it.intensity_corrected_percent),
        stresses,
    ];
    let height_m =
        |it: &Figures| it.waves.and_then(|it| it.significant_height_m).unwrap_or(f64::NAN);
    if windows.iter().any(|window| height_m(window).is_finite()) {
        let given = windows.iter().filter_map(|it| it.waves).all(|it| it.head_height_given);
        let title = if given { "wave height" } else { "rough wave height" };
        plots.push(add(plot(title, Axis::with_zero, "m"), "", Ink::Corrected, &height_m));
    }
    plots
}
