//! A window's turbulence figures, the same for a Vector and for one cell of a profiler.

use ratatui::text::Line;

use super::words::{fixed, reading, scientific, sentences};
use crate::model::profile::{Quantity, Reason};
use crate::model::time::duration_in_words;
use crate::model::{ProfileWindow, Time, Window};
use crate::monitor::Snapshot;
use crate::output::figure::Ink;
use crate::tui::Theme;

/// NaN where there is none.
pub struct Figures {
    pub start: Time,
    pub end: Time,
    pub speed_m_s: f64,
    pub direction_deg: f64,
    pub intensity_percent: f64,
    pub intensity_corrected_percent: f64,
    pub tke: f64,
    /// uv, uw, vw.
    pub stress: [f64; 3],
    pub epsilon: f64,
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

    fn of_window(window: &Window) -> Self {
        let or_nan = |value: Option<f64>| value.unwrap_or(f64::NAN);
        Self {
            start: window.start,
            end: window.end,
            speed_m_s: window.speed,
            direction_deg: window.direction_deg,
            intensity_percent: 100.0 * or_nan(window.intensity),
            intensity_corrected_percent: 100.0 * or_nan(window.intensity_corrected),
            tke: window.tke,
            stress: window.stress,
            epsilon: or_nan(window.epsilon),
            epsilon_interval: window.epsilon_interval.unwrap_or([f64::NAN; 2]),
            second_epsilon: ("paper", or_nan(window.epsilon_paper)),
            reason: window.refused.clone().or_else(|| window.epsilon_reason.clone()),
        }
    }

    fn of_cell(window: &ProfileWindow, cell: usize) -> Self {
        let figure = |quantity| window.profile.get(cell).ok_or(Reason::NoData)?[quantity].get();
        let value = |quantity| figure(quantity).map_or(f64::NAN, |(value, _)| value);
        let (epsilon, error) = figure(Quantity::Epsilon).unwrap_or((f64::NAN, f64::NAN));
        Self {
            start: window.start,
            end: window.end,
            speed_m_s: value(Quantity::Speed),
            direction_deg: value(Quantity::Direction),
            intensity_percent: 100.0 * value(Quantity::Intensity),
            intensity_corrected_percent: 100.0 * value(Quantity::IntensityCorrected),
            tke: value(Quantity::Tke),
            stress: Quantity::STRESSES.map(value),
            epsilon,
            epsilon_interval: [epsilon - 1.96 * error, epsilon + 1.96 * error],
            second_epsilon: ("structure", value(Quantity::EpsilonStructure)),
            reason: figure(Quantity::Epsilon).err().map(|reason| reason.to_string()),
        }
    }

    pub fn title(&self) -> String {
        let seconds = self.end.seconds_since(self.start);
        let round_s = if seconds > 120.0 { 10.0 } else { 1.0 };
        format!("Latest {}", duration_in_words((seconds / round_s).round() * round_s))
    }

    /// With `in_full`, the stresses and the interval too.
    pub fn lines(&self, theme: &Theme, width: u16, in_full: bool) -> Vec<Line<'static>> {
        let row = |name: &str, number, unit| reading(theme, name, number, unit, 19);
        let mut lines = vec![
            row("speed", fixed(self.speed_m_s, 2), " m/s"),
            row("toward", fixed(self.direction_deg, 0), theme.degrees()),
            row("intensity", fixed(self.intensity_percent, 1), " %"),
        ];
        lines.extend(
            in_full.then(|| row(" less noise", fixed(self.intensity_corrected_percent, 1), " %")),
        );
        lines.push(row("TKE", scientific(self.tke), " m²/s²"));
        let stresses = ["stress uv", "stress uw", "stress vw"].into_iter().zip(self.stress);
        lines.extend(
            stresses.filter(|_| in_full).map(|(name, it)| row(name, scientific(it), " m²/s²")),
        );
        lines.push(row("dissipation", scientific(self.epsilon), " W/kg"));
        if in_full && self.epsilon.is_finite() {
            let [low, high] = self.epsilon_interval.map(scientific);
            lines.extend([row(" 95 % from", low, ""), row(" to", high, "")]);
        }
        let (name, second) = self.second_epsilon;
        lines.push(row(&format!(" {name}"), scientific(second), " W/kg"));
        lines.extend(self.reason.iter().flat_map(|why| sentences(theme, Ink::Warning, why, width)));
        lines
    }
}
