//! An axis as asked for, and as laid out once the values are known.

use crate::model::time::{Time, time_value};

/// No quantity is this large, and a range that was rounded out from it could overflow.
const LARGEST: f64 = 1e100;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scale {
    #[default]
    Linear,
    Log,
    /// Values come from [`time_value`].
    Time,
}

impl Scale {
    pub fn holds(self, value: f64) -> bool {
        value.abs() < LARGEST && (self != Self::Log || value > LARGEST.recip())
    }

    fn straighten(self, value: f64) -> f64 {
        if self == Self::Log { value.log10() } else { value }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub label: String,
    pub unit: String,
    pub scale: Scale,
    /// By default, round numbers that hold the values. High to low turns the axis over.
    pub range: Option<[f64; 2]>,
    /// Values that a default range must hold too.
    pub includes: Vec<f64>,
}

impl Axis {
    /// Linear, and reaching to zero.
    pub fn with_zero(label: impl Into<String>, unit: impl Into<String>) -> Self {
        Self::linear(label, unit).including(0.0)
    }

    pub fn linear(label: impl Into<String>, unit: impl Into<String>) -> Self {
        Self { label: label.into(), unit: unit.into(), ..Self::default() }
    }

    pub fn log(label: impl Into<String>, unit: impl Into<String>) -> Self {
        Self { scale: Scale::Log, ..Self::linear(label, unit) }
    }

    pub fn time() -> Self {
        Self { scale: Scale::Time, ..Self::linear("time", "") }
    }

    pub fn time_between(from: Time, to: Time) -> Self {
        Self::time().between(time_value(from), time_value(to))
    }

    pub fn between(mut self, from: f64, to: f64) -> Self {
        self.range = Some([from, to]);
        self
    }

    pub fn including(mut self, value: f64) -> Self {
        self.includes.push(value);
        self
    }

    /// `speed (m/s)`.
    pub fn caption(&self) -> String {
        match (self.label.as_str(), self.unit.as_str()) {
            (only, "") | ("", only) => only.into(),
            (label, unit) => format!("{label} ({unit})"),
        }
    }

    /// Widened to round numbers, which also keeps a live axis from trembling.
    pub fn ruler(&self, values: impl Iterator<Item = f64>) -> Ruler {
        let tight = self.tight_ruler(values);
        let Ruler { scale, from, to } = tight;
        let (from, to) = match scale {
            _ if self.fixed_range().is_some() => return tight,
            Scale::Time => return tight,
            Scale::Log => (10_f64.powf(from.log10().floor()), 10_f64.powf(to.log10().ceil())),
            Scale::Linear => {
                let step = round_step((to - from) / 8.0);
                ((from / step + 1e-6).floor() * step, (to / step - 1e-6).ceil() * step)
            }
        };
        Ruler { scale, from, to }
    }

    pub fn tight_ruler(&self, values: impl Iterator<Item = f64>) -> Ruler {
        let scale = self.scale;
        let [from, to] = self.fixed_range().unwrap_or_else(|| {
            let held = values.chain(self.includes.iter().copied()).filter(|&v| scale.holds(v));
            let [low, high] = held.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], v| {
                [low.min(v), high.max(v)]
            });
            match scale {
                _ if low > high => [1.0, 10.0],
                Scale::Time if high - low < 1e-3 => [low - 30.0, high + 30.0],
                Scale::Time => [low, high],
                _ if high - low > 1e-6 * high.abs() => [low, high],
                Scale::Log => [low / 2.0, high * 2.0],
                Scale::Linear if low == 0.0 => [0.0, 1.0],
                Scale::Linear => [low - 0.05 * low.abs(), high + 0.05 * high.abs()],
            }
        });
        Ruler { scale, from, to }
    }

    fn fixed_range(&self) -> Option<[f64; 2]> {
        self.range
            .filter(|&[from, to]| self.scale.holds(from) && self.scale.holds(to) && from != to)
    }
}

/// Places values along an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ruler {
    pub scale: Scale,
    pub from: f64,
    pub to: f64,
}

impl Ruler {
    /// 0 at `from` and 1 at `to`; not finite for a value that has no place.
    pub fn share(&self, value: f64) -> f64 {
        let [from, to, value] = [self.from, self.to, value].map(|v| self.scale.straighten(v));
        (value - from) / (to - from)
    }
}

/// The least of 1, 2 or 5 times a power of ten that is not under `least`.
pub(super) fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|leading| leading * power);
    steps.into_iter().find(|&step| step >= least * (1.0 - 1e-9)).unwrap_or(10.0 * power)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn default_ranges_are_round_and_skip_what_has_no_place() {
        let linear = Axis::linear("", "").ruler([0.13, f64::NAN, 1.71].into_iter());
        assert!(linear.from == 0.0 && (linear.to - 1.8).abs() < 1e-9, "{linear:?}");
        let log = Axis::log("", "").ruler([0.0, -1.0, 3e-4, 0.2].into_iter());
        assert!((log.share(1e-2) - 0.5).abs() < 1e-9, "{log:?}");
    }

    #[test]
    fn a_constant_or_nothing_still_gives_a_range() {
        for axis in [Axis::linear("", ""), Axis::log("", ""), Axis::time().between(5.0, 5.0)] {
            for values in [vec![], vec![0.0], vec![7.0, 7.0]] {
                let ruler = axis.ruler(values.into_iter());
                assert!(ruler.from < ruler.to, "{ruler:?}");
            }
        }
    }
}
