//! A number with its uncertainty, or the reason why there is none.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::model::quantity::{Quantity, Spread};

/// Standard errors to either side of a value that hold 95 % of a normal distribution.
const ERRORS_95: f64 = 1.96;

/// `value` is NaN exactly when there is a `reason`.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f32,
    /// One standard error; NaN where the quantity has none.
    pub uncertainty: f32,
    pub reason: Option<Reason>,
}

impl Estimate {
    pub fn new(value: f64, uncertainty: f64) -> Self {
        if !(value as f32).is_finite() {
            return Self::missing(Reason::NoData);
        }
        Self { value: value as f32, uncertainty: uncertainty as f32, reason: None }
    }

    /// Without an uncertainty.
    pub fn plain(value: f64) -> Self {
        Self::new(value, f64::NAN)
    }

    pub const fn missing(reason: Reason) -> Self {
        Self { value: f32::NAN, uncertainty: f32::NAN, reason: Some(reason) }
    }

    /// With the method's own error, as a share of the value, joined to the uncertainty.
    pub fn with_method_error(self, share: f32) -> Self {
        Self { uncertainty: self.uncertainty.hypot(share * self.value), ..self }
    }

    /// At 95 %; NaN without an uncertainty.
    pub fn interval(self, quantity: Quantity) -> [f64; 2] {
        self.within(ERRORS_95, quantity)
    }

    /// The values within so many standard errors, of those that the quantity can have.
    pub fn within(self, errors: f64, quantity: Quantity) -> [f64; 2] {
        let (value, reach) = (f64::from(self.value), errors * f64::from(self.uncertainty));
        match quantity.spread() {
            Spread::Logarithmic => [-reach, reach].map(|step| value * (step / value).exp()),
            // An estimate that is itself negative keeps its whole interval.
            Spread::NotNegative if (0.0..reach).contains(&value) => [0.0, value + reach],
            _ => [value - reach, value + reach],
        }
    }

    /// The value and its uncertainty.
    pub fn get(self) -> Result<(f64, f64), Reason> {
        self.reason.map_or(Ok((self.value.into(), self.uncertainty.into())), Err)
    }
}

impl From<Result<Self, Reason>> for Estimate {
    fn from(result: Result<Self, Reason>) -> Self {
        result.unwrap_or_else(Self::missing)
    }
}

/// Two figures that are missing for the same reason are equal.
impl PartialEq for Estimate {
    fn eq(&self, other: &Self) -> bool {
        let bits = |estimate: &Self| [estimate.value, estimate.uncertainty].map(f32::to_bits);
        bits(self) == bits(other) && self.reason == other.reason
    }
}

macro_rules! reasons {
    ($($variant:ident $words:literal,)*) => {
        /// Why a method gives no number.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Reason {
            $($variant,)*
        }

        impl Reason {
            /// Their places here are part of the exported files.
            pub const ALL: [Self; [$($words,)*].len()] = [$(Self::$variant,)*];

            pub fn words(self) -> &'static str {
                [$($words,)*][self as usize]
            }
        }
    };
}

reasons! {
    NoData "not recorded",
    OnlyNoise "only noise: the echoes do not correlate",
    TooManyBad "too many bad pings",
    Sidelobe "beyond the sidelobe limit",
    Interference "something is in one beam",
    NoBottomTrack "no bottom track to remove",
    AveragedPings "averaged pings: turbulence needs single ones",
    BinMapped "bin-mapped pings cannot be turned back to beams",
    FewerBeams "needs all four slanted beams",
    NoFifthBeam "no fifth beam",
    TooShort "too short a record",
    TooSlow "pings too far apart or uneven",
    Unsteady "the instrument swings too much",
    Tilted "tilted too far for four beams",
    Slack "slack water",
    BelowNoise "turbulence is below the noise",
    NoFloor "the spectrum never comes down to a noise floor",
    NoInertialRange "no inertial range",
    TooFewSeparations "too few good cells along the beam",
    NegativeSlope "the structure function does not rise",
    NoNeighbour "no good cell on each side",
    FlatEcho "only noise: the echo does not fade with range",
    NoGps "no GPS velocity to add",
    NoHeading "no heading, which GPS needs",
    BeamsDisagree "the beams disagree: a large error velocity",
    Sideways "the cells lie side by side, not one above another",
    InAir "in air",
    Excluded "excluded",
}

impl Reason {
    /// The most frequent of these.
    pub fn commonest(reasons: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut reasons: Vec<Self> = reasons.into_iter().collect();
        reasons.sort_unstable();
        reasons.chunk_by(Self::eq).rev().max_by_key(|same| same.len()).map(|same| same[0])
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.words())
    }
}

impl Serialize for Reason {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.words())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interval_holds_only_values_that_the_figure_can_have() {
        let estimate = Estimate::new(2.0, 0.0).with_method_error(0.55);
        let close = |quantity, expected: [f64; 2]| {
            let found = estimate.interval(quantity);
            assert!((0..2).all(|end| (found[end] - expected[end]).abs() < 1e-3), "{found:?}");
        };
        close(Quantity::Epsilon, [0.6806, 5.8776]);
        close(Quantity::Tke, [0.0, 4.156]);
        close(Quantity::Uw, [-0.156, 4.156]);
        assert!(Estimate::plain(2.0).interval(Quantity::Tke)[0].is_nan());
    }
}
