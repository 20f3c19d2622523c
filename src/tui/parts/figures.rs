//! A window's turbulence figures, as readings.

use ratatui::text::Line;

use super::words::{fixed, reading, scientific, sentences};
use crate::model::Quantity::{self, *};
use crate::model::time::duration_in_words;
use crate::model::{AnyWindow, Quality};
use crate::plot::spec::Ink;
use crate::plot::views::readings::windows;
use crate::tui::Theme;

pub fn title(window: AnyWindow) -> String {
    let [start, end] = window.span();
    let seconds = end.seconds_since(start);
    let round_s = if seconds > 120.0 { 10.0 } else { 1.0 };
    format!("Latest {}", duration_in_words((seconds / round_s).round() * round_s))
}

/// In the unit that is shown.
pub fn number(window: AnyWindow, quantity: Quantity) -> String {
    let unit = quantity.unit();
    let value = unit.scale * window.value(quantity);
    unit.decimals.map_or_else(|| scientific(value), |decimals| fixed(value, decimals))
}

/// With `in_full`, the stresses and the interval too.
pub fn lines(window: AnyWindow, theme: &Theme, width: u16, in_full: bool) -> Vec<Line<'static>> {
    let named = |name: &str, quantity: Quantity| {
        let unit = match quantity.unit().shown {
            "°" => theme.degrees().into(),
            unit => format!(" {unit}"),
        };
        reading(theme, name, number(window, quantity), &unit, 19)
    };
    let row =
        |lead: &str, quantity: Quantity| named(&format!("{lead}{}", quantity.label()), quantity);
    let has = |quantity| window.given(quantity).is_some();
    let mut lines = vec![row("", Speed), row("", Direction)];
    lines.push(match window.is_slack() {
        true => theme.span(Ink::Muted, "intensity  none in slack").into(),
        false => row("", Intensity),
    });
    lines.extend((in_full && has(Intensity)).then(|| row(" ", IntensityCorrected)));
    lines.push(row("", Tke));
    let is_wavy = window.waves().is_some();
    let without = if is_wavy { " less waves" } else { " less noise" };
    lines.extend((has(TurbulentTke) && (in_full || is_wavy)).then(|| named(without, TurbulentTke)));
    if in_full {
        // Under waves the plain stresses say little about the turbulence.
        lines.extend(match is_wavy && has(TurbulentTke) {
            true => Quantity::TURBULENT_STRESSES.map(|stress| row("turb. ", stress)),
            false => Quantity::STRESSES.map(|stress| row("stress ", stress)),
        });
    }
    lines.push(row("", Epsilon));
    let quality = window.quality().filter(|&quality| in_full || quality != Quality::Good);
    lines.extend(quality.map(|quality| {
        let word = theme.bold(quality_ink(quality), format!("{quality:>11}"));
        Line::from(vec![theme.span(Ink::Muted, " quality"), word])
    }));
    let ends = window.get(Epsilon).interval.filter(|_| in_full).into_iter().flatten();
    let ends = ends.zip([" 95 % from", " to"]);
    lines.extend(ends.map(|(end, name)| reading(theme, name, scientific(end), "", 19)));
    lines.push(row(" ", window.second_dissipation()));
    let waves = window.waves().filter(|_| in_full);
    lines.extend(
        waves.map(|waves| theme.span(Ink::Text, waves.to_string().replace(',', "")).into()),
    );
    let flags = window.flags().iter().map(|flag| flag.word);
    let flags = Vec::from_iter(flags.filter(|&flag| flag != "waves" || waves.is_none()));
    let doubts = [windows::reason(&window).unwrap_or_default(), flags.join(", ")];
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
