//! Plots in a panel: one alone, several side by side, or several stacked.

use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::{Line, Span};

use super::Canvas;
use super::field::Field;
use super::labels::{draw_with_names, margin_columns};
use super::legend::legend;
use super::rows::Upright;
use crate::plot::spec::{Axis, Figure, Ink, Plot};

/// From this many rows inside a panel, the x axis gets rows of its own and leaves the border.
const ROOMY_ROWS: u16 = 13;
/// Stacked plots need this many rows each before the x axis may have its own.
const STACKED_ROWS: u16 = 6;

impl Canvas<'_> {
    /// In a panel with the plot's title, unit and legend; with no data, its `why_empty`.
    pub fn plot(&mut self, area: Rect, plot: Plot) {
        let title = plot.title.clone();
        self.plots_across(area, &title, vec![plot]);
    }

    /// Side by side in one panel, sharing the first one's y axis.
    pub fn plots_across(&mut self, area: Rect, title: &str, plots: Vec<Plot>) {
        self.plots_with_caveat(area, title, plots, None);
    }

    /// As [`Self::plots_across`], with a caveat after the title. The legend gives way to it.
    pub fn plots_with_caveat(
        &mut self,
        area: Rect,
        title: &str,
        mut plots: Vec<Plot>,
        caveat: Option<(Ink, String)>,
    ) {
        plots.iter_mut().for_each(|plot| plot.shade_excluded(&self.exclusions));
        let Some(first) = plots.first() else { return };
        let title = titled(title, &first.y);
        if plots.iter().all(Plot::is_empty) {
            return self.empty_panel(area, &title, why_empty(first));
        }
        let heading =
            caveat.as_ref().map_or(title.clone(), |(_, words)| format!("{title}  {words}"));
        let Some((inside, roomy)) = self.plot_panel(area, &heading, &plots, 0) else { return };
        if let Some((ink, words)) = caveat {
            let x = area.x + Span::raw(&title).width() as u16 + 4;
            let place = Rect::new(x, area.y, Span::raw(words).width() as u16, 1).intersection(area);
            self.buffer.set_style(place, self.theme.style(ink).not_bold().not_dim());
        }
        let y = first.y.ruler(plots.iter().flat_map(Plot::corners).map(|[_, y]| y));
        let upright = Upright::aligned(y, inside.height);
        let (y, labels) = (upright.ruler, upright.gutter() - 1);
        let [_, rest] =
            Layout::horizontal([Constraint::Length(labels), Constraint::Fill(1)]).areas(inside);
        let places = Layout::horizontal(vec![Constraint::Fill(1); plots.len()]).split(rest);
        for (i, (plot, place)) in plots.iter().zip(places.iter()).enumerate() {
            let margin = margin_columns(self.theme, plot, place.height);
            let area =
                Rect { x: place.x + 1, width: place.width.saturating_sub(1 + margin), ..*place };
            let field = Field { area, x: plot.x.ruler(plot.corners().map(|[x, _]| x)), y };
            field.draw_y_axis(self, &upright.ticks, if i == 0 { labels } else { 0 });
            field.draw_x_axis(self, Some(plot).filter(|plot| !plot.is_empty()), roomy);
            self.fill_field(&field, plot);
            if plots.len() > 1 {
                let name = self.theme.bold(Ink::Text, format!("{} ", plot.title));
                self.line(area, Line::from(name).right_aligned());
            }
        }
        self.figures.extend(plots.into_iter().map(Figure::from));
    }

    /// One above another in one panel, sharing the first one's x axis.
    pub fn plots_down(&mut self, area: Rect, title: &str, mut plots: Vec<Plot>) {
        plots.iter_mut().for_each(|plot| plot.shade_excluded(&self.exclusions));
        let Some(first) = plots.first() else { return };
        if plots.iter().all(Plot::is_empty) {
            return self.empty_panel(area, title, why_empty(first));
        }
        let names =
            |plot: &Plot| Vec::from_iter(plot.series.iter().map(|series| series.name.clone()));
        let is_shared = |name: &String| {
            !name.is_empty()
                && plots[1..].iter().all(|it| it.series.len() < 2 || names(it).contains(name))
        };
        let one_legend = names(first).iter().any(is_shared);
        let listed = if one_legend { &plots[..] } else { &[] };
        let least_rows = STACKED_ROWS * plots.len() as u16 + 2;
        let Some((inside, roomy)) = self.plot_panel(area, title, listed, least_rows) else {
            return;
        };
        let x = first.x.ruler(plots.iter().flat_map(Plot::corners).map(|[x, _]| x));
        let places = Layout::vertical(vec![Constraint::Fill(1); plots.len()]).split(inside);
        let upright = |(plot, place): (&Plot, &Rect)| {
            Upright::aligned(plot.rulers()[1], place.height.saturating_sub(1))
        };
        let uprights: Vec<_> = plots.iter().zip(places.iter()).map(upright).collect();
        let left = uprights.iter().map(Upright::gutter).max().unwrap_or(0).min(inside.width);
        let margin = |(plot, place): (&Plot, &Rect)| {
            margin_columns(self.theme, plot, place.height.saturating_sub(1))
        };
        let margin = plots.iter().zip(places.iter()).map(margin).max().unwrap_or(0);
        let mut is_border_free = !one_legend;
        for (i, ((plot, place), upright)) in
            plots.iter().zip(places.iter()).zip(uprights).enumerate()
        {
            let heading = Rect { x: place.x + left, width: place.width - left, ..*place };
            let Some(height) = place.height.checked_sub(1) else { continue };
            let width = heading.width.saturating_sub(margin);
            let field = Field {
                area: Rect { y: place.y + 1, width, height, ..heading },
                x,
                y: upright.ruler,
            };
            self.write(heading.x, heading.y, &"─".repeat(heading.width.into()), self.theme.frame());
            self.put(heading.x - 1, heading.y, if i == 0 { '┌' } else { '├' }, self.theme.frame());
            let name = format!(" {} ", titled(&plot.title, &plot.y));
            self.line(heading, Span::styled(name, self.theme.style(Ink::Text).not_dim()));
            if !one_legend && !plot.is_empty() {
                let own = legend(self.theme, std::slice::from_ref(plot), heading.width);
                let own = own.into_iter().next().unwrap_or_default();
                let fits = own.width() == 0
                    || self.panel_note(heading, &titled(&plot.title, &plot.y), own.clone());
                if !fits && std::mem::take(&mut is_border_free) {
                    self.panel_note(area, title, own);
                }
            }
            field.draw_y_axis(self, if plot.is_empty() { &[] } else { &upright.ticks }, left - 1);
            if i + 1 == plots.len() {
                field.draw_x_axis(self, Some(plot), roomy);
            }
            self.fill_field(&field, plot);
        }
        self.figures.extend(plots.into_iter().map(Figure::from));
    }

    /// The frame and the legend of `plots`. Returns the room for fields and their y axes, and whether the x axis
    /// has rows of its own below that; `None` if too small to draw in.
    pub(super) fn plot_panel(
        &mut self,
        area: Rect,
        title: &str,
        plots: &[Plot],
        least_rows: u16,
    ) -> Option<(Rect, bool)> {
        self.panel(area, title);
        let mut inside = area.inner(Margin::new(1, 1));
        if inside.width < 12 || inside.height == 0 {
            return None;
        }
        let lines = legend(self.theme, plots, inside.width - 1);
        let on_border = matches!(&lines[..], [only] if self.panel_note(area, title, only.clone()));
        if !on_border {
            let rows = (lines.len() as u16).min(inside.height / 4);
            let place = Rect { height: rows, width: inside.width - 1, ..inside };
            self.lines(place, lines.into_iter().map(Line::right_aligned));
            (inside.y, inside.height) = (inside.y + rows, inside.height - rows);
        }
        let roomy = inside.height >= ROOMY_ROWS.max(least_rows);
        inside.height -= if roomy { 2 } else { 0 };
        Some((inside, roomy))
    }

    fn fill_field(&mut self, field: &Field, plot: &Plot) {
        match plot.is_empty() {
            true => self.say_why(field.area, why_empty(plot)),
            false => draw_with_names(self, field, plot),
        }
    }
}

/// `Velocity, m/s`. The axis's label is for pages, which have room beside the axis.
pub(super) fn titled(title: &str, axis: &Axis) -> String {
    match (title, axis.unit.as_str()) {
        ("", _) => axis.caption(),
        (_, "") => title.into(),
        (_, unit) => format!("{title}, {unit}"),
    }
}

pub(super) fn why_empty(plot: &Plot) -> &str {
    if plot.why_empty.is_empty() { "no data yet" } else { &plot.why_empty }
}
