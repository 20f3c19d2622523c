//! A y axis fitted to the rows of a terminal. A label can only stand in the middle of a row, so
//! the range is widened until that is where the round values are.

use crate::plot::spec::{Ruler, Scale, Tick};

/// How far from the middle of a row its outermost dots are, in rows.
const REACH: f64 = 0.375;
const MOST_ROWS_A_TICK: u16 = 8;
/// Past this, the detail that a curve would lose matters more.
const MOST_WIDENING: f64 = 1.45;

#[derive(Clone)]
pub(super) struct Upright {
    pub ruler: Ruler,
    pub ticks: Vec<Tick>,
}

impl Upright {
    /// With the range as it is, and each tick on the row that holds it.
    pub fn exact(ruler: Ruler, rows: u16) -> Self {
        let usual = usize::from(rows.div_ceil(2).clamp(2, 9));
        // One tick gives no scale.
        let ticks = (usual..usual + 5).map(|most| ruler.ticks(most)).find(|ticks| ticks.len() >= 2);
        let ticks = ticks.unwrap_or_else(|| ruler.ticks(usual));
        Self { ruler, ticks }
    }

    pub fn aligned(ruler: Ruler, rows: u16) -> Self {
        let is_log = ruler.scale == Scale::Log;
        let [from, to] = [ruler.from, ruler.to].map(|end| if is_log { end.log10() } else { end });
        let (low, high) = (from.min(to), from.max(to));
        let power = 10_f64.powf((high - low).log10().floor());
        let steps = match ruler.scale {
            Scale::Linear => [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0].map(|it| it * power).to_vec(),
            Scale::Log if high - low >= 0.99 => vec![1.0, 2.0, 3.0],
            _ => Vec::new(),
        };
        let spacings = if rows < 6 {
            1
        } else if rows < 20 {
            2
        } else {
            3
        }..=MOST_ROWS_A_TICK.max(rows / 2);
        let choices =
            steps.into_iter().flat_map(|step| spacings.clone().map(move |apart| (step, apart)));
        let fitting = choices.filter_map(|(step, apart)| {
            let row = step / f64::from(apart);
            let (lowest, highest) = ((low / row + REACH).floor(), (high / row - REACH).ceil());
            let spare = f64::from(rows) - (highest - lowest + 1.0);
            // An axis that begins at zero stays so.
            let lowest = if low == 0.0 { 0.0 } else { lowest - (spare / 2.0).floor() };
            let ends =
                [lowest - REACH, lowest + f64::from(rows) - 1.0 + REACH].map(|end| end * row);
            let ticks = (ends[1] / step).floor() - (ends[0] / step).ceil() + 1.0;
            let is_snug = ends[1] - ends[0] <= MOST_WIDENING * (high - low);
            // A little more range is a fair price for more labels.
            let cost = row * (1.0 + if is_log { 0.12 } else { 0.05 } * f64::from(apart));
            (spare >= 0.0 && ticks >= 2.0 && is_snug).then_some((cost, step, ends))
        });
        let Some((_, step, mut ends)) = fitting.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Self::exact(ruler, rows);
        };
        if from > to {
            ends.reverse();
        }
        let [from, to] = ends.map(|end| if is_log { 10_f64.powf(end) } else { end });
        let ruler = Ruler { from, to, ..ruler };
        Self { ruler, ticks: ruler.ticks_every(step, rows.into()) }
    }

    /// The columns that the labels and the line need.
    pub fn gutter(&self) -> u16 {
        let widest = self.ticks.iter().map(|tick| tick.label.len()).max();
        widest.unwrap_or(0).clamp(3, 10) as u16 + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_fall_in_the_middle_of_rows_and_nothing_is_cut_off() {
        let ranges =
            [(Scale::Linear, -0.7, 1.3), (Scale::Linear, 623.3, 623.1), (Scale::Log, 1e-6, 0.3)];
        for ((scale, from, to), rows) in
            ranges.into_iter().flat_map(|it| (8..50).map(move |rows| (it, rows)))
        {
            let Upright { ruler, ticks } = Upright::aligned(Ruler { scale, from, to }, rows);
            assert!(
                ticks.len() >= 2 && ruler.share(from) >= -1e-9 && ruler.share(to) <= 1.0 + 1e-9
            );
            for tick in ticks {
                let dot = 0.5 + ruler.share(tick.value) * (4.0 * f64::from(rows) - 1.0);
                assert!((dot % 4.0 - 2.0).abs() < 1e-6, "{tick:?} of {ruler:?} in {rows} rows");
            }
        }
    }
}
