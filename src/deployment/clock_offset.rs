//! How far one instrument's clock is from another's.

use serde::Serialize;

use crate::model::Time;

/// Records that have less time in common cannot be compared.
pub const MIN_OVERLAP_S: f64 = 60.0;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ClockOffset {
    /// Added to this instrument's times to put it on the first one's clock; 0 if not found.
    pub seconds: f64,
    #[serde(flatten)]
    pub method: Method,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "method", rename_all = "snake_case")]
pub enum Method {
    Given,
    CrossCorrelation {
        signal: &'static str,
        /// The height of the peak, in standard deviations of the other lags.
        strength: f64,
        /// The middle of the data used. Clocks drift apart by seconds a day.
        at: Time,
    },
    NotFound {
        reason: String,
    },
}

impl ClockOffset {
    pub fn no_overlap() -> Self {
        Self::not_found(format!("the records have less than {MIN_OVERLAP_S} s in common"))
    }

    pub fn not_found(reason: String) -> Self {
        Self { seconds: 0.0, method: Method::NotFound { reason } }
    }

    pub fn is_known(&self) -> bool {
        !matches!(self.method, Method::NotFound { .. })
    }

    /// How the offset came about, to follow its value.
    pub fn how(&self) -> String {
        match &self.method {
            Method::Given => "as given".into(),
            Method::CrossCorrelation { signal, strength, at } => format!(
                "by cross-correlation of {signal} near {} (the peak is {strength:.0} times the noise)",
                at.date_and_time()
            ),
            Method::NotFound { reason } => format!("could not be found: {reason}"),
        }
    }

    pub fn sentence(&self) -> String {
        if self.is_known() {
            format!("Clock offset {:+.3} s, {}.", self.seconds, self.how())
        } else {
            let remedy = "The clocks are taken as they are; give --clock-offset if you know it";
            format!("The clock offset {}. {remedy}.", self.how())
        }
    }
}
