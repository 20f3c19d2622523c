//! A window's turbulence figures, as readings.

use ratatui::text::Line;

use super::words::{fixed, reading, scientific, sentences};
use crate::model::Quality;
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
        match figures.is_slack {
            true => theme.span(Ink::Muted, "intensity  none in slack").into(),
            false => row("intensity", fixed(figures.intensity_percent, 1), " %"),
        },
    ];
    lines.extend(
        (in_full && figures.intensity_percent.is_finite())
            .then(|| row(" less noise", fixed(figures.intensity_corrected_percent, 1), " %")),
    );
    lines.push(row("TKE", scientific(figures.tke), " m²/s²"));
    let without = if figures.waves.is_some() { " less waves" } else { " less noise" };
    let alone = figures.turbulence.filter(|_| in_full || figures.waves.is_some());
    lines.extend(alone.map(|alone| row(without, scientific(alone.tke), " m²/s²")));
    // Under waves the plain stresses say little about the turbulence.
    let (kind, stress) = match alone.filter(|_| figures.waves.is_some()) {
        Some(alone) => ("turb.", alone.stress),
        None => ("stress", figures.stress),
    };
    let stresses = ["uv", "uw", "vw"].into_iter().zip(stress).filter(|_| in_full);
    lines.extend(
        stresses.map(|(pair, it)| row(&format!("{kind} {pair}"), scientific(it), " m²/s²")),
    );
    lines.push(row("dissipation", scientific(figures.epsilon), " W/kg"));
    let quality = figures.quality.filter(|&quality| in_full || quality != Quality::Good);
    lines.extend(quality.map(|quality| {
        let word = theme.bold(quality_ink(quality), format!("{:>11}", quality.word()));
        Line::from(vec![theme.span(Ink::Muted, " quality"), word])
    }));
    if in_full && figures.epsilon_interval[0].is_finite() {
        let [low, high] = figures.epsilon_interval.map(scientific);
        lines.extend([row(" 95 % from", low, ""), row(" to", high, "")]);
    }
    let (name, second) = figures.second_epsilon;
    lines.push(row(&format!(" {name}"), scientific(second), " W/kg"));
    let waves = figures.waves.filter(|_| in_full);
    lines.extend(
        waves.map(|waves| theme.span(Ink::Text, waves.to_string().replace(',', "")).into()),
    );
    let flags = figures.flags.split_whitespace().filter(|&flag| flag != "waves" || waves.is_none());
    let doubts = [figures.reason.clone().unwrap_or_default(), Vec::from_iter(flags).join(", ")];
    let doubts = doubts.iter().filter(|words| !words.is_empty());
    lines.extend(doubts.flat_map(|words| sentences(theme, Ink::Warning, words, width)));
    lines
}

pub fn quality_ink(quality: Quality) -> Ink {
    match quality {
        Quality::Good => Ink::Good,
        Quality::Rough => Ink::Text,
        Quality::Suspect => Ink::Warning,
    }
}
