//! What takes the place of the spectra where a profiler's pings give none.

use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};

use crate::model::ProfileWindow;
use crate::model::profile::Quantity;
use crate::model::settings::Reference;
use crate::monitor::Snapshot;
use crate::plot::spec::Plot;
use crate::plot::views::profile::{plots, track};
use crate::plot::views::readings::beams;
use crate::plot::views::readings::profiler::sign_of_noise;
use crate::tui::Canvas;
use crate::tui::screens::profile::draw_track;

fn is_flagged(window: &ProfileWindow, word: &str) -> bool {
    window.flags.iter().any(|flag| flag.word == word)
}

/// From a platform that moves, what the velocity is relative to.
pub fn velocity_name(snapshot: &Snapshot) -> &'static str {
    match snapshot.rolling_profile.as_deref() {
        Some(window) if window.detail.reference != Reference::Instrument => "Current",
        Some(window) if is_flagged(window, "platform-moving") => "Flow past",
        _ => "Velocity",
    }
}

/// The current's profile, with the track if there is one. With no current, the echo that shows why.
pub fn draw(
    canvas: &mut Canvas,
    area: Rect,
    snapshot: &Snapshot,
    window: &ProfileWindow,
    why_no_spectra: &str,
) {
    if let Some(why) = window.why_missing(Quantity::Speed) {
        let title = match sign_of_noise(snapshot) {
            Some(_) => "Echo".into(),
            None => format!("No current ({why}). Echo"),
        };
        return canvas
            .plot(area, Plot { title, ..beams::along_beams(snapshot).or_say(why_no_spectra) });
    }
    let mut title = match window.detail.reference {
        Reference::Bottom => "Current by bottom track",
        Reference::Gps => "Current by GPS",
        Reference::Instrument if is_flagged(window, "platform-moving") => {
            "Flow past the moving platform"
        }
        Reference::Instrument => "Current",
    }
    .to_owned();
    title +=
        if is_flagged(window, "no-heading") { " (no heading), by range" } else { ", by range" };
    let track = snapshot.track();
    let [left, right] =
        Layout::horizontal([Fill(4), Fill(if track::has_moved(&track) { 3 } else { 0 })])
            .areas(area);
    canvas.plots_across(left, &title, vec![plots::current(window)]);
    if track::has_moved(&track) {
        draw_track(canvas, right, &track);
    }
}
