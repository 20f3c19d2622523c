//! A panel's title and legend. They stand above its frame, so they cover no data.

use super::field::{BAND_OPACITY, envelope_opacity, markers};
use super::lettering::{LINE_PX, typeset_name, width_px, wrapped};
use super::sheet::{PlotArea, Setting, Sheet, Spot};
use super::style::{BLACK, Colour, Mark, Pen, colour};
use crate::plot::spec::{Plot, Ruler, Series, Shape};

const SAMPLE_PX: f64 = 20.0;
const GAP_PX: f64 = 11.0;
/// Bold letters are this much wider.
const BOLD: f64 = 1.08;

#[derive(Clone, Copy, PartialEq)]
enum LegendKey {
    Line(Pen),
    Mark(Colour, Mark),
    Patch(Colour),
}

impl LegendKey {
    fn of(series: &Series, plot: &Plot) -> Self {
        let ink = colour(series.ink);
        match series.shape {
            Shape::Line(..) | Shape::Segments(_) => Self::Line(Pen::of(series, plot)),
            Shape::Points(_) => Self::Mark(ink, Mark::of(series, plot)),
            Shape::Envelope(_) => Self::Patch(ink.mix(envelope_opacity(series, plot))),
        }
    }

    fn width_px(self) -> f64 {
        if let Self::Line(_) = self { SAMPLE_PX } else { SAMPLE_PX / 2.0 }
    }

    fn draw(self, sheet: &mut Sheet, [left, y]: Spot) {
        let right = left + self.width_px();
        match self {
            Self::Line(pen) => sheet.lines(pen, [vec![[left, y], [right, y]]]),
            Self::Mark(ink, mark) => sheet.marks(ink, mark, 2.8, &[[left.midpoint(right), y]]),
            Self::Patch(ink) => {
                sheet.fill(ink, PlotArea { left, top: y - 5.0, right, bottom: y + 4.0 }.corners())
            }
        }
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct Legend(Vec<(String, LegendKey)>);

impl Legend {
    /// Of what has a name and something to show.
    pub fn of(plot: &Plot, rulers @ [x, y]: [Ruler; 2]) -> Self {
        let shows = |it: &&Series| it.corners().any(|[a, b]| x.scale.holds(a) && y.scale.holds(b));
        let series =
            plot.series.iter().filter(shows).map(|it| (it.name.as_str(), LegendKey::of(it, plot)));
        let bands = plot
            .bands
            .iter()
            .map(|it| (it.name.as_str(), LegendKey::Patch(colour(it.ink).mix(BAND_OPACITY))));
        let markers =
            markers(plot, rulers).into_iter().map(|(name, pen, _)| (name, LegendKey::Line(pen)));
        let mut legend = Self::default();
        series
            .chain(bands)
            .chain(markers)
            .for_each(|(name, sample)| legend.add(&typeset_name(name), sample));
        legend
    }

    /// One legend for panels that have an entry in common, unless a name or a sample would have
    /// two meanings.
    pub fn shared(legends: &[Self]) -> Option<Self> {
        let (first, others) = legends.split_first().filter(|(_, others)| !others.is_empty())?;
        first.0.iter().find(|entry| others.iter().all(|other| other.0.contains(entry)))?;
        let mut shared = Self::default();
        for (name, sample) in legends.iter().flat_map(|legend| &legend.0) {
            if shared.0.iter().any(|known| (known.0 == *name) != (known.1 == *sample)) {
                return None;
            }
            shared.add(name, *sample);
        }
        Some(shared)
    }

    fn add(&mut self, name: &str, sample: LegendKey) {
        if !name.is_empty() && self.0.iter().all(|(known, _)| known != name) {
            self.0.push((name.into(), sample));
        }
    }
}

/// Laid out from a top left corner.
pub struct Header {
    title: Vec<String>,
    /// Each with its distance from the left, and its line.
    entries: Vec<(f64, usize, String, LegendKey)>,
}

impl Header {
    /// The legend goes to the right of the title if it fits there, and else under it.
    pub fn new(title: &str, legend: Legend, room_px: f64) -> Self {
        let title = if title.is_empty() { Vec::new() } else { wrapped(title, room_px / BOLD) };
        let width = |(name, sample): &(String, LegendKey)| sample.width_px() + 4.0 + width_px(name);
        let all_px = legend.0.iter().map(|entry| width(entry) + GAP_PX).sum::<f64>() - GAP_PX;
        let (mut x, mut line) = match title.as_slice() {
            [only] if BOLD * width_px(only) + GAP_PX + all_px <= room_px => (room_px - all_px, 0),
            _ => (0.0, title.len()),
        };
        let mut entries = Vec::new();
        for entry in legend.0 {
            if x > 0.0 && x + width(&entry) > room_px + 0.1 {
                (x, line) = (0.0, line + 1);
            }
            let next = x + width(&entry) + GAP_PX;
            entries.push((std::mem::replace(&mut x, next), line, entry.0, entry.1));
        }
        Self { title, entries }
    }

    pub fn height_px(&self) -> f64 {
        LINE_PX * self.entries.last().map_or(self.title.len(), |entry| entry.1 + 1) as f64
    }

    pub fn draw(&self, sheet: &mut Sheet, [left, top]: Spot) {
        let middle = |line: usize| top + LINE_PX * (line as f64 + 0.5);
        for (line, text) in self.title.iter().enumerate() {
            sheet.text(text, [left, middle(line)], Setting::Title, BLACK);
        }
        for (x, line, name, sample) in &self.entries {
            sample.draw(sheet, [left + x, middle(*line) - 0.5]);
            sheet.text(
                name,
                [left + x + sample.width_px() + 4.0, middle(*line)],
                Setting::Left,
                BLACK,
            );
        }
    }
}
