//! Ticks, their labels and the captions around a field.

use super::field::Field;
use super::lettering::{LINE_PX, power_of_ten, typeset_number, width_px};
use super::sheet::{PlotArea, Setting, Sheet};
use super::style::{BLACK, FAINT, Pen};
use crate::model::Time;
use crate::plot::spec::{Axis, Ruler, Scale, Tick};

const TICK_PX: f64 = 4.0;
const RULE: Pen = Pen::plain(BLACK, 0.8);
/// With more decades than this, the ticks between them would run together.
const MOST_DECADES_DIVIDED: f64 = 9.0;

pub struct Graduation {
    labelled: Vec<Tick>,
    between: Vec<f64>,
}

impl Graduation {
    pub fn level(ruler: Ruler, length_px: f64) -> Self {
        let space_px = if ruler.scale == Scale::Time { 28.0 } else { 12.0 };
        let fits =
            |it: &Self| it.labelled.len() as f64 * (it.widest_px() + space_px) <= length_px + 30.0;
        let mut tries =
            (2..=(length_px / 45.0) as usize + 2).rev().map(|most| Self::new(ruler, most));
        tries.find(fits).unwrap_or_else(|| Self::new(ruler, 2))
    }

    pub fn upright(ruler: Ruler, length_px: f64) -> Self {
        Self::new(ruler, (length_px / 26.0).min(8.0) as usize + 1)
    }

    fn new(ruler: Ruler, most: usize) -> Self {
        let (low, high) = (ruler.from.min(ruler.to), ruler.from.max(ruler.to));
        let inside = |value: &f64| (low * 0.999..=high * 1.001).contains(value);
        let mut labelled = ruler.ticks(most);
        if ruler.scale != Scale::Time {
            labelled.iter_mut().for_each(|tick| tick.label = typeset_number(&tick.label));
        }
        if ruler.scale != Scale::Log {
            return Self { labelled, between: Vec::new() };
        }
        let mut steps = (1..100).map(|decades| ruler.ticks_every(decades.into(), most));
        if let Some(decades) = steps.find(|ticks| !ticks.is_empty()).filter(|it| it.len() > 1) {
            let label = |tick: Tick| Tick {
                label: power_of_ten(tick.value.log10().round() as i32),
                ..tick
            };
            labelled = decades.into_iter().map(label).collect();
        }
        let last_leading = if (high / low).log10() <= MOST_DECADES_DIVIDED { 9 } else { 1 };
        let powers = low.log10().floor() as i32..=high.log10().ceil() as i32;
        let between = powers
            .flat_map(|power| (1..=last_leading).map(move |it| f64::from(it) * 10_f64.powi(power)));
        Self { labelled, between: between.filter(inside).collect() }
    }

    pub fn widest_px(&self) -> f64 {
        self.labelled.iter().map(|tick| width_px(&tick.label)).fold(0.0, f64::max)
    }

    /// Each with its length.
    fn ticks(&self) -> impl Iterator<Item = (f64, f64)> {
        let long = self.labelled.iter().map(|tick| (tick.value, TICK_PX));
        long.chain(self.between.iter().map(|&value| (value, TICK_PX / 2.0)))
    }
}

impl Field {
    pub fn draw_grid(&self, sheet: &mut Sheet, x: &Graduation, y: &Graduation) {
        let PlotArea { left, top, right, bottom } = self.frame;
        let down =
            x.labelled.iter().map(|it| self.across(it.value)).map(|x| vec![[x, top], [x, bottom]]);
        let along =
            y.labelled.iter().map(|it| self.up(it.value)).map(|y| vec![[left, y], [right, y]]);
        sheet.lines(Pen::plain(FAINT, 0.6), down.chain(along));
    }

    pub fn draw_border(&self, sheet: &mut Sheet) {
        sheet.lines(RULE, [self.frame.corners()]);
    }

    /// With no `axis` the ticks go unlabelled, since the panel below labels them.
    pub fn draw_x_axis(&self, sheet: &mut Sheet, marks: &Graduation, axis: Option<&Axis>) {
        let bottom = self.frame.bottom;
        let tick = |(x, length)| vec![[self.across(x), bottom], [self.across(x), bottom + length]];
        sheet.lines(RULE, marks.ticks().map(tick));
        let Some(axis) = axis else { return };
        for tick in &marks.labelled {
            sheet.text(
                &tick.label,
                [self.across(tick.value), bottom + 13.0],
                Setting::Centre,
                BLACK,
            );
        }
        let caption = match axis.scale {
            Scale::Time => {
                let first = Time::default().plus_seconds(self.x.from);
                format!("instrument time, from {}", first.calendar().format("%-d %B %Y"))
            }
            _ => axis.caption(),
        };
        sheet.text(
            &caption,
            [self.frame.middle()[0], bottom + 15.0 + LINE_PX],
            Setting::Centre,
            BLACK,
        );
    }

    /// At the left, or at the right as a scale of colours has it. The caption is `gutter_px` out.
    pub fn draw_y_axis(
        &self,
        sheet: &mut Sheet,
        marks: &Graduation,
        axis: &Axis,
        side: Side,
        gutter_px: Option<f64>,
    ) {
        let (edge, outward, setting) = match side {
            Side::Left => (self.frame.left, -1.0, Setting::Right),
            Side::Right => (self.frame.right, 1.0, Setting::Left),
        };
        let tick = |(y, length): (f64, f64)| {
            vec![[edge, self.up(y)], [edge + outward * length, self.up(y)]]
        };
        sheet.lines(RULE, marks.ticks().map(tick));
        let Some(gutter_px) = gutter_px else { return };
        for tick in &marks.labelled {
            sheet.text(
                &tick.label,
                [edge + outward * 7.0, self.up(tick.value) + 1.0],
                setting,
                BLACK,
            );
        }
        // A panel's title names the quantity too, so a low one can do with the unit.
        let whole = axis.caption().replace("((m/s)²/", "(m²/s²/");
        let fits = width_px(&whole) <= self.frame.height() + 16.0 || axis.unit.is_empty();
        let caption = if fits { whole } else { axis.unit.clone() };
        let at = [edge + outward * (gutter_px - 9.0), self.frame.middle()[1]];
        sheet.text(&caption, at, Setting::Upright, BLACK);
    }
}

#[derive(Clone, Copy)]
pub enum Side {
    Left,
    Right,
}
