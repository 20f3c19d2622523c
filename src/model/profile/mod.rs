//! What the profiler methods give.

mod estimate;
mod window;

pub use super::quantity::Quantity;
pub use estimate::{Estimate, Reason};
pub use window::{BeamSpectrum, CellEstimates, ProfileDetail, ProfileSpectra, ProfileWindow};

use super::ping::Cells;
use super::settings::Reference;
use super::{OutputFrame, Time};

/// Four slanted beams and the vertical one.
pub const BEAMS: usize = 5;
/// The vertical beam's place among them.
pub const VERTICAL: usize = 4;

/// One ping after cleaning, in the frame that the user asked for.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    pub time: Time,
    pub frame: OutputFrame,
    pub reference: Reference,
    /// The platform's velocity over the ground toward true east and north, where it is measured.
    pub platform_m_s: Option<[f32; 2]>,
    pub cells: Cells,
    /// `vel1` to `vel5` of each cell; NaN where missing or rejected. Outside the beam frame the
    /// fourth is the error velocity, or a second vertical as a Signature records it. The fifth is
    /// always along the vertical beam, with the maker's sign.
    pub velocity_m_s: Vec<[f32; BEAMS]>,
    /// For each cell, of all its beams together.
    pub flags: Vec<CellFlags>,
    /// A vertical beam whose cells do not match the others: its flags and velocity in each of its own.
    pub own_vertical: Option<(Cells, Vec<(CellFlags, f32)>)>,
    pub has_vertical_beam: bool,
    pub looks_up: bool,
    /// The range of the surface, or of the bed when looking down, where it is known.
    pub boundary_m: Option<f32>,
    /// The range beyond which the boundary's echo reaches the slanted beams through their sidelobes.
    pub sidelobe_limit_m: Option<f32>,
}

/// What cleaning found in a cell. The bit values are part of the exported files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CellFlags(pub u16);

impl CellFlags {
    pub const LOW_CORRELATION: Self = Self(1);
    pub const OUT_OF_RANGE: Self = Self(2);
    pub const SPIKE: Self = Self(4);
    /// The velocity is a cubic fitted through good pings on both sides.
    pub const FILLED: Self = Self(8);
    pub const LOW_AMPLITUDE: Self = Self(16);
    /// The instrument gave no velocity.
    pub const MISSING: Self = Self(32);
    pub const SIDELOBE: Self = Self(64);
    /// One beam's echo is stronger than the others'. Its velocity is kept.
    pub const INTERFERENCE: Self = Self(128);
    /// The beams disagree, in this ping or over the window.
    pub const ERROR_VELOCITY: Self = Self(256);
    /// An average of too few of its pings.
    pub const FEW_GOOD: Self = Self(512);
    /// The user left it out.
    pub const EXCLUDED: Self = Self(1024);

    pub const NAMES: [(Self, &str); 11] = [
        (Self::LOW_CORRELATION, "low_correlation"),
        (Self::OUT_OF_RANGE, "out_of_range"),
        (Self::SPIKE, "spike"),
        (Self::FILLED, "filled"),
        (Self::LOW_AMPLITUDE, "low_amplitude"),
        (Self::MISSING, "missing"),
        (Self::SIDELOBE, "sidelobe"),
        (Self::INTERFERENCE, "interference"),
        (Self::ERROR_VELOCITY, "error_velocity"),
        (Self::FEW_GOOD, "few_good"),
        (Self::EXCLUDED, "excluded"),
    ];

    pub fn any(self, of: Self) -> bool {
        self.0 & of.0 != 0
    }

    pub fn set(&mut self, flag: Self) {
        self.0 |= flag.0;
    }

    /// This flag if the condition holds, else none.
    pub fn when(self, condition: bool) -> Self {
        Self(self.0 * u16::from(condition))
    }
}
