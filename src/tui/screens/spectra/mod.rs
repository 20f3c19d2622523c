//! The rolling spectra with their mask, a cursor, and S_h / S through time.

mod readout;

use crossterm::event::KeyCode;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use crate::monitor::Snapshot;
use crate::plot::spec::spectrum::Detail;
use crate::plot::views::readings::{masks, spectra};
use crate::tui::parts::caveat;
use crate::tui::parts::profiler;
use crate::tui::{Canvas, Key, Reply, Scene, Screen};

const FIRST_CURSOR_HZ: f64 = 0.2;
/// One press moves the cursor by this share of its frequency, or by one bin if that is more.
const CURSOR_STEP: f64 = 0.12;

#[derive(Default)]
pub struct SpectraScreen {
    alone: Option<usize>,
    cursor_hz: Option<f64>,
    through_time: bool,
}

impl Screen for SpectraScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        let snapshot = scene.snapshot;
        if self.through_time {
            return canvas.heat_map(area, masks::through_time(snapshot, self.alone));
        }
        let has_mask = profiler::is_corrected(snapshot);
        let map_rows = if area.height >= 38 && has_mask { area.height * 3 / 10 } else { 0 };
        let bin = self.cursor_bin(snapshot);
        let readout = readout::lines(canvas.theme, snapshot, bin);
        let text_rows = readout.len().max(2) as u16;
        let [top, text, map] =
            Layout::vertical([Fill(1), Length(text_rows), Length(map_rows)]).areas(area);
        let is_one = self.alone.is_some() || profiler::layout(snapshot).is_some();
        let detail = Detail::for_width(area.width / if is_one { 1 } else { 3 }, true);
        let (mut title, mut plots) = spectra::plots(snapshot, detail);
        if let Some(only) = self.alone.filter(|_| plots.len() == 3) {
            plots = vec![plots.swap_remove(only)];
            title = format!("Spectrum of {}", plots[0].title);
        }
        for plot in &mut plots {
            plot.cursor = bin.map(|bin| frequencies(snapshot)[bin]);
        }
        canvas.plots_with_caveat(top, &title, plots, caveat(snapshot, area.width));
        canvas.lines(text, readout);
        if map_rows > 0 {
            canvas.heat_map(map, masks::through_time(snapshot, self.alone));
        }
    }

    fn keys(&self, scene: &Scene) -> Vec<Key> {
        let cursor = match self.cursor_hz {
            Some(_) => vec![Key::new("← →", "cursor"), Key::new("Esc", "no cursor")],
            None => vec![Key::new("h l", "cursor")],
        };
        if profiler::layout(scene.snapshot).is_some() && !self.through_time {
            return cursor;
        }
        let view = Key::new("f", if self.through_time { "spectra" } else { "through time" });
        cursor.into_iter().chain([Key::new("c", "component"), view]).collect()
    }

    fn on_key(&mut self, key: KeyCode, scene: &Scene) -> Reply {
        match (key, self.cursor_hz) {
            (KeyCode::Char('c'), _) => {
                self.alone = Some(self.alone.map_or(0, |i| i + 1)).filter(|&i| i < 3)
            }
            (KeyCode::Char('f'), _) => self.through_time ^= true,
            (KeyCode::Char('h' | 'l'), None) => {
                (self.cursor_hz, self.through_time) = (Some(FIRST_CURSOR_HZ), false)
            }
            (KeyCode::Char('h') | KeyCode::Left, Some(_)) => self.move_cursor(scene.snapshot, -1),
            (KeyCode::Char('l') | KeyCode::Right, Some(_)) => self.move_cursor(scene.snapshot, 1),
            (KeyCode::Esc, _) => (self.cursor_hz, self.through_time) = (None, false),
            _ => return Reply::Ignored,
        }
        Reply::Done
    }
}

impl SpectraScreen {
    /// The bin nearest the cursor.
    fn cursor_bin(&self, snapshot: &Snapshot) -> Option<usize> {
        let (all, hz) = (frequencies(snapshot), self.cursor_hz?);
        (0..all.len()).min_by(|&a, &b| (all[a] - hz).abs().total_cmp(&(all[b] - hz).abs()))
    }

    fn move_cursor(&mut self, snapshot: &Snapshot, way: isize) {
        let (all, Some(bin)) = (frequencies(snapshot), self.cursor_bin(snapshot)) else { return };
        let bins = (CURSOR_STEP * bin as f64).max(1.0) as isize;
        self.cursor_hz = Some(all[bin.saturating_add_signed(way * bins).min(all.len() - 1)]);
    }
}

fn frequencies(snapshot: &Snapshot) -> &[f64] {
    match (spectra::rolling(snapshot), &snapshot.beam_spectrum) {
        (Some((_, spectra)), _) => &spectra.frequency,
        (_, Ok(spectrum)) => &spectrum.frequency,
        _ => &[],
    }
}
