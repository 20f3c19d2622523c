//! Everything at once: velocity, orientation, spectra, signal, battery and memory.

mod column;
mod panels;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use crate::monitor::Channel;
use crate::plot::spec::spectrum::Detail;
use crate::plot::spec::{Axis, Ink};
use crate::plot::views::readings::spectra;
use crate::tui::parts::caveat;
use crate::tui::parts::words::{fixed, reading, signed};
use crate::tui::parts::{model3d, orientation, profiler};
use crate::tui::{Canvas, Scene, Screen};

#[derive(Default)]
pub struct OverviewScreen;

impl Screen for OverviewScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        let (is_tall, is_wide) = (area.height >= 32, area.width >= 140);
        let below = if is_tall {
            10
        } else if area.height >= 25 {
            6
        } else {
            4
        };
        let above = (area.height.saturating_sub(below) * 2 / 5).max(6);
        let [top, middle, bottom] =
            Layout::vertical([Length(above), Fill(1), Length(below)]).areas(area);
        let model = if area.width >= 110 && above >= 9 { (2 * above).min(34) } else { 0 };
        let [trace, now, hanging] =
            Layout::horizontal([Fill(1), Length(18), Length(18 + model)]).areas(top);
        velocity(canvas, trace, scene);
        flow(canvas, now, scene);
        hanging_as(canvas, hanging, scene);
        match (&scene.snapshot.beam_spectrum, scene.snapshot.rolling_profile.as_deref()) {
            (Err(why), Some(window)) => column::draw(canvas, middle, scene.snapshot, window, why),
            _ => {
                let (title, plots) =
                    spectra::plots(scene.snapshot, Detail::for_width(area.width / 3, is_tall));
                canvas.plots_with_caveat(middle, &title, plots, caveat(scene.snapshot, area.width));
            }
        }
        if is_tall && is_wide {
            let [signal, budget, figures, instrument] =
                Layout::horizontal([Fill(8), Fill(9), Length(30), Fill(8)]).areas(bottom);
            panels::signal(canvas, signal, scene.snapshot);
            panels::budget(canvas, budget, scene.snapshot, false);
            panels::figures(canvas, figures, scene.snapshot);
            panels::instrument(canvas, instrument, scene.snapshot);
        } else {
            let least = 14 + 4 * scene.snapshot.health.beams.len() as u16;
            let widths = [Length((area.width / 5 * 2).max(least)), Fill(1)];
            let [signal, budget] = Layout::horizontal(widths).areas(bottom);
            panels::signal(canvas, signal, scene.snapshot);
            panels::budget(canvas, budget, scene.snapshot, true);
        }
    }
}

fn velocity(canvas: &mut Canvas, area: Rect, scene: &Scene) {
    let (snapshot, traces) = (scene.snapshot, scene.traces(area));
    let mut plot = traces.plot(
        profiler::in_cell(column::velocity_name(snapshot), snapshot),
        Axis::linear("velocity", "m/s"),
    );
    for (i, name) in snapshot.axes.into_iter().enumerate() {
        plot = plot.with(traces.mean(name, Ink::Nth(i), Channel::Corrected(i)));
    }
    canvas.plot(area, traces.mark_provisional(plot, "provisional"));
}

/// Means of the latest second.
fn flow(canvas: &mut Canvas, area: Rect, scene: &Scene) {
    let (theme, snapshot) = (canvas.theme, scene.snapshot);
    let inside = canvas.panel(area, "Now, m/s");
    let mean = |channel| snapshot.latest(channel, 1.0).mean();
    let is_noise = profiler::sign_of_noise(snapshot).is_some();
    let velocity = |channel| if is_noise { f32::NAN } else { mean(channel) };
    let row = |name, number| reading(theme, name, number, "", 14);
    let mut lines = vec![row("speed", fixed(velocity(Channel::Speed), 2))];
    for (i, name) in snapshot.axes.into_iter().enumerate() {
        let mut line = row(name, signed(velocity(Channel::Corrected(i)), 2));
        line.spans[0].style = theme.style(Ink::Nth(i));
        lines.push(line);
    }
    if inside.height >= 7 {
        let status = snapshot.summary.last_status;
        let temperature = status.and_then(|status| status.temperature_c).unwrap_or(f32::NAN);
        lines.extend([
            row("head", fixed(mean(Channel::HeadSpeed), 2)),
            Default::default(),
            row("p, dbar", fixed(mean(Channel::Pressure), 1)),
            row(if theme.ascii { "T, deg C" } else { "T, °C" }, fixed(temperature, 1)),
            row("sound", fixed(status.map_or(f32::NAN, |status| status.sound_speed_m_s), 0)),
        ]);
    }
    canvas.lines(inside, lines);
}

fn hanging_as(canvas: &mut Canvas, area: Rect, scene: &Scene) {
    let inside = canvas.panel(area, "Orientation");
    if scene.snapshot.setup().is_some_and(|setup| !setup.sensors.compass) {
        return canvas.say_why(inside, "it has no compass or tilt sensor");
    }
    let [numbers, model] = Layout::horizontal([Length(14), Fill(1)]).areas(inside);
    let mut lines = orientation::lines(canvas.theme, scene.snapshot);
    lines.push(orientation::tilt_bar(canvas.theme, scene.snapshot, numbers.width));
    canvas.lines(numbers, lines);
    model3d::draw(canvas, model, scene.snapshot);
}
