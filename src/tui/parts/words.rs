//! Numbers as they stand on a screen. What is not known is a dash.

use ratatui::text::{Line, Span};

use crate::plot::spec::Ink;
use crate::tui::Theme;

const UNKNOWN: &str = "–";

pub fn fixed(value: impl Into<f64>, decimals: usize) -> String {
    // A value that rounds to zero has no sign.
    let rounds_to_zero = |value: f64| value.abs() < 0.5 / 10_f64.powi(decimals as i32);
    known(value.into(), |value| {
        format!("{:.decimals$}", if rounds_to_zero(value) { 0.0 } else { value })
    })
}

pub fn signed(value: impl Into<f64>, decimals: usize) -> String {
    known(value.into(), |value| format!("{value:+.decimals$}"))
}

pub fn scientific(value: impl Into<f64>) -> String {
    known(value.into(), |value| format!("{value:.1e}"))
}

fn known(value: f64, write: impl Fn(f64) -> String) -> String {
    if value.is_finite() { write(value) } else { UNKNOWN.into() }
}

/// A name at the left, and a number that ends at column `width`, before its unit.
pub fn reading(
    theme: &Theme,
    name: &str,
    number: String,
    unit: &str,
    width: usize,
) -> Line<'static> {
    let room = width.saturating_sub(name.chars().count());
    let unit = if number == UNKNOWN { "" } else { unit };
    Line::from(vec![
        theme.span(Ink::Muted, name.to_owned()),
        theme.bold(Ink::Text, format!("{number:>room$}")),
        theme.span(Ink::Muted, unit.to_owned()),
    ])
}

/// A name, and words that begin at column `width`.
pub fn fact(theme: &Theme, name: &str, words: impl Into<String>, width: usize) -> Line<'static> {
    Line::from(vec![theme.span(Ink::Muted, format!("{name:<width$}")), Span::raw(words.into())])
}

/// Wrapped sentences in one ink.
pub fn sentences(theme: &Theme, ink: Ink, text: &str, width: u16) -> Vec<Line<'static>> {
    crate::tui::wrap(text, width).into_iter().map(|line| theme.span(ink, line).into()).collect()
}
