//! A window's turbulence figures, as readings.

use ratatui::text::Line;

use super::words::{fixed, reading, scientific, sentences};
use crate::model::time::duration_in_words;
use crate::plot::spec::Ink;
use crate::plot::views::readings::Figures;
use crate::tui::Theme;

pub fn title(figures: &Figures) -> String {
    let seconds = figures.end.seconds_since(figures.start);
    let round_s = if seconds > 120.0 { 10.0 } else { 1.0 };
    format!("Latest {}", duration_in_words((seconds / round_s).round() * round_s))
}

/// With `in_full`, the stresses and the interval too.
pub fn lines(figures: &Figures, theme: &Theme, width: u16, in_full: bool) -> Vec<Line<'static>> {
    let row = |name: &str, number, unit| reading(theme, name, number, unit, 19);
    let mut lines = vec![
        row("speed", fixed(figures.speed_m_s, 2), " m/s"),
        row("toward", fixed(figures.direction_deg, 0), theme.degrees()),
        row("intensity", fixed(figures.intensity_percent, 1), " %"),
    ];
    lines.extend(
        in_full.then(|| row(" less noise", fixed(figures.intensity_corrected_percent, 1), " %")),
    );
    lines.push(row("TKE", scientific(figures.tke), " m²/s²"));
    let stresses = ["stress uv", "stress uw", "stress vw"].into_iter().zip(figures.stress);
    lines
        .extend(stresses.filter(|_| in_full).map(|(name, it)| row(name, scientific(it), " m²/s²")));
    let is_rough = figures.rough_epsilon.is_finite();
    lines.push(match is_rough {
        true => row("dissipation", format!("~{}", scientific(figures.rough_epsilon)), " W/kg"),
        false => row("dissipation", scientific(figures.epsilon), " W/kg"),
    });
    if in_full && (is_rough || figures.epsilon.is_finite()) {
        let [low, high] = figures.epsilon_interval.map(scientific);
        lines.extend([row(" 95 % from", low, ""), row(" to", high, "")]);
    }
    let (name, second) = figures.second_epsilon;
    lines.push(row(&format!(" {name}"), scientific(second), " W/kg"));
    let why = if is_rough { Some("~ a rough fit") } else { figures.reason.as_deref() };
    lines.extend(why.iter().flat_map(|why| sentences(theme, Ink::Warning, why, width)));
    lines
}
