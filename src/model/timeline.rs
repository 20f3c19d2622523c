//! Where an instrument was, and when.

use serde::Serialize;

use super::Time;

/// Of one window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    InAir,
    /// It sinks or rises, or it enters or leaves the water.
    ChangingDepth,
    /// At a steady depth, whether at rest or under way. Also where nothing shows otherwise.
    #[default]
    InPlace,
    /// So much of it is excluded that it has no figures.
    Excluded,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Span {
    pub from: Time,
    pub to: Time,
}

impl Span {
    pub fn seconds(self) -> f64 {
        self.to.seconds_since(self.from)
    }

    /// From the earliest time of both to the latest, so that a clock that stepped back loses nothing.
    pub fn with(self, other: Option<Self>) -> Self {
        other.map_or(self, |other| Self {
            from: self.from.min(other.from),
            to: self.to.max(other.to),
        })
    }
}

/// The timeline of a deployment, as far as it has been read.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Spans {
    pub recorded: Option<Span>,
    pub in_water: Option<Span>,
    /// At rest at its greatest depth.
    pub on_bottom: Option<Span>,
    /// The pressure sensor was at the end of its range, so none of its readings can be trusted.
    pub pressure_at_limit: Option<Span>,
}
