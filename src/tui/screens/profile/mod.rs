//! A profiler's whole water column: maps through time, profiles, the energy budget, waves,
//! and the track of a platform that moves.

#[cfg(test)]
mod tests;
mod waves;

use crossterm::event::KeyCode;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::{Line, Span};

use crate::model::ping::Position;
use crate::model::profile::Reason;
use crate::model::settings::Reference;
use crate::model::time::duration_in_words;
use crate::model::{ProfileWindow, Setup};
use crate::monitor::Track;
use crate::plot::spec::Ink;
use crate::plot::views::profile::{boundary_name, budget, maps, plots, track, windows_so_far};
use crate::tui::{Canvas, Key, Reply, Scene, Screen, Theme};
use waves::page;

const COLUMNS_A_PLOT: u16 = 25;
const ROWS_A_PLOT: u16 = 19;
const ROWS_A_MAP: u16 = 13;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum View {
    #[default]
    Maps,
    Profiles,
    Budget,
    Waves,
    Track,
}

const VIEWS: [(View, &str); 5] = [
    (View::Maps, "Maps"),
    (View::Profiles, "Profiles"),
    (View::Budget, "Budget"),
    (View::Waves, "Waves"),
    (View::Track, "Track"),
];

#[derive(Default)]
pub struct ProfileScreen {
    view: View,
    /// Of a view that holds more than fits.
    page: usize,
}

impl Screen for ProfileScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        let snapshot = scene.snapshot;

        let Some(window) = snapshot.rolling_profile.as_deref() else {
            return canvas.empty_panel(area, "Profile", "no pings yet");
        };
        let [top, rest] = Layout::vertical([Length(1), Fill(1)]).areas(area);
        let fix = snapshot.pings.iter().rev().find_map(|ping| ping.navigation.position);
        canvas.line(top, self.heading(canvas.theme, window, fix));
        match self.view {
            View::Maps => self.draw_maps(canvas, rest, scene, window),
            View::Profiles => self.draw_profiles(canvas, rest, window),
            View::Budget => {
                let [left, right] = Layout::horizontal([Fill(1); 2]).areas(rest);
                canvas.plots_across(left, &latest(window), vec![budget::by_range(window)]);
                canvas.plot(right, budget::balance(&windows_so_far(snapshot, window), window));
            }
            View::Waves => waves::draw(canvas, rest, snapshot, self.page),
            View::Track => draw_track(canvas, rest, &snapshot.track()),
        }
    }

    fn why_not_for(&self, setup: &Setup) -> Option<&'static str> {
        setup
            .family
            .is_point()
            .then_some("This instrument measures at one point, so it has no profile.")
    }

    fn keys(&self, _scene: &Scene) -> Vec<Key> {
        let more = match self.view {
            View::Maps => Some("next map"),
            View::Profiles | View::Waves => Some("more plots"),
            View::Budget | View::Track => None,
        };
        [Key::new("v", "view")].into_iter().chain(more.map(|does| Key::new("c", does))).collect()
    }

    fn on_key(&mut self, key: KeyCode, _scene: &Scene) -> Reply {
        match key {
            KeyCode::Char('v') => {
                *self = Self { view: VIEWS[(self.view as usize + 1) % VIEWS.len()].0, page: 0 }
            }
            KeyCode::Char('c') => self.page += 1,
            _ => return Reply::Ignored,
        }
        Reply::Done
    }
}

impl ProfileScreen {
    /// The views, and what matters most about the latest window.
    fn heading(
        &self,
        theme: &Theme,
        window: &ProfileWindow,
        fix: Option<Position>,
    ) -> Line<'static> {
        let tab = |(view, name): (View, &str)| match view == self.view {
            true => Span::styled(format!("[{name}]"), theme.style(Ink::Accent).bold()),
            false => theme.span(Ink::Muted, format!(" {name} ")),
        };
        let state = match window
            .refused
            .or(window.detail.no_turbulence.filter(|&why| why == Reason::OnlyNoise))
        {
            _ if self.view == View::Track => {
                theme.span(Ink::Muted, fix.map_or(String::new(), track::position_in_words))
            }
            // Too long for this line; the line above gives it in full.
            Some(Reason::FlatEcho) => theme.bold(Ink::Warning, "only noise"),
            Some(reason) => theme.bold(Ink::Warning, reason.words()),
            _ => theme.span(Ink::Muted, stance(window)),
        };
        Line::from_iter(VIEWS.map(tab).into_iter().chain([Span::raw("  "), state]))
    }

    fn draw_maps(&self, canvas: &mut Canvas, area: Rect, scene: &Scene, window: &ProfileWindow) {
        let beside = if area.width >= 120 { 36 } else { 0 };
        let [left, right] = Layout::horizontal([Fill(1), Length(beside)]).areas(area);
        let shown = page(&maps::MAPS, self.page, usize::from(area.height / ROWS_A_MAP).min(3));
        let places = Layout::vertical(vec![Fill(1); shown.len()]).split(left);
        for (&map, &place) in shown.iter().zip(places.iter()) {
            canvas.heat_map(
                place,
                maps::map(map, scene.snapshot, scene.span(), window, place.width.into()),
            );
        }
        if beside > 0 {
            let [upper, lower] = Layout::vertical([Fill(1); 2]).areas(right);
            canvas.plots_across(upper, "Mean flow by range", vec![plots::flow(window)]);
            canvas.plots_across(lower, "Dissipation by range", vec![plots::dissipation(window)]);
        }
    }

    fn draw_profiles(&self, canvas: &mut Canvas, area: Rect, window: &ProfileWindow) {
        let all = plots::all(window);
        let across = usize::from(area.width / COLUMNS_A_PLOT).clamp(1, all.len() / 2);
        let down = usize::from(area.height / ROWS_A_PLOT).clamp(1, 2);
        let rows = page(&all, self.page, across * down).chunks(across);
        let places = Layout::vertical(vec![Fill(1); rows.len()]).split(area);
        for (row, &place) in rows.zip(places.iter()) {
            canvas.plots_across(place, &latest(window), row.to_vec());
        }
    }
}

fn latest(window: &ProfileWindow) -> String {
    format!("Latest {} by range", duration_in_words(window.end.seconds_since(window.start)))
}

pub fn draw_track(canvas: &mut Canvas, area: Rect, track: &Track) {
    // A character is twice as tall as it is wide, and the frame and the axes take some.
    let (columns, rows) = (
        area.width.saturating_sub(7),
        area.height.saturating_sub(if area.height >= 15 { 4 } else { 2 }),
    );
    let aspect = f64::from(columns.max(1)) / f64::from(2 * rows.max(1));
    canvas.plot(area, track::plot(track, aspect, usize::from(rows)));
}

fn stance(window: &ProfileWindow) -> String {
    let boundary = match window.detail.boundary_m {
        Some(range_m) => format!("{} at {range_m:.1} m", boundary_name(window)),
        None => format!("{} not found", boundary_name(window)),
    };
    match window.detail.reference {
        Reference::Bottom => format!("{boundary}, by bottom track"),
        Reference::Gps => format!("{boundary}, by GPS"),
        Reference::Instrument if window.tilt_deg.is_nan() || window.tilt_deg > 70.0 => {
            "looking sideways".into()
        }
        Reference::Instrument => {
            format!("looking {}, {boundary}", if window.detail.looks_up { "up" } else { "down" })
        }
    }
}
