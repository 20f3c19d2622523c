//! Heading, pitch, roll and tilt, as readings.

use ratatui::text::Line;

use super::words::{fixed, reading, signed};
use crate::model::Time;
use crate::monitor::{Channel, Snapshot};
use crate::plot::spec::Ink;
use crate::tui::{Theme, bar};

/// The newest value there is; NaN if none in the latest samples.
pub fn newest(snapshot: &Snapshot, channel: Channel) -> f32 {
    let mut latest = snapshot.points_from(Time::MIN).rev().take(64).map(|point| point.get(channel));
    latest.find(|value| !value.is_nan()).unwrap_or(f32::NAN)
}

/// Four lines; tilt is marked when over its limit.
pub fn lines(theme: &Theme, snapshot: &Snapshot) -> Vec<Line<'static>> {
    let value = |channel| newest(snapshot, channel);
    let unit = theme.degrees().trim_start();
    let width = 14 - unit.chars().count();
    let row = |name, number| reading(theme, name, number, unit, width);
    let mut tilt = row("tilt", fixed(value(Channel::Tilt), 1));
    if tilt_share(snapshot) > 1.0 {
        tilt = row("TILT!", fixed(value(Channel::Tilt), 1));
        tilt.spans.iter_mut().for_each(|span| span.style = theme.style(Ink::Alarm));
    }
    vec![
        row("pitch", signed(value(Channel::Pitch), 1)),
        row("roll", signed(value(Channel::Roll), 1)),
        row("heading", fixed(value(Channel::Heading), 0)),
        tilt,
    ]
}

/// Tilt against its limit.
pub fn tilt_bar(theme: &Theme, snapshot: &Snapshot, width: u16) -> Line<'static> {
    let limit = format!(" {}{}", snapshot.settings.limits.max_tilt_deg, theme.degrees());
    let share = tilt_share(snapshot);
    let ink = if share > 1.0 { Ink::Alarm } else { Ink::Good };
    let filled = bar(theme, ink, share, width.saturating_sub(limit.chars().count() as u16));
    filled.into_iter().chain([theme.span(Ink::Muted, limit)]).collect()
}

fn tilt_share(snapshot: &Snapshot) -> f64 {
    f64::from(newest(snapshot, Channel::Tilt)) / snapshot.settings.limits.max_tilt_deg
}
