//! What the cells of one window share, and which methods its pings allow.

use crate::methods::profiler::clean::Cleaner;
use crate::methods::profiler::echoes::Echoes;
use crate::methods::profiler::frames::{Sets, Turns, supply_fourth_beam};
use crate::methods::profiler::heights::Heights;
use crate::methods::profiler::motion::Motion;
use crate::methods::profiler::pose::Pose;
use crate::methods::profiler::spectrum::Analyser;
use crate::methods::profiler::{MAX_SLANTED, boundary};
use crate::model::frame::magnetic_to_true;
use crate::model::ping::{HeadingSource, Layout};
use crate::model::profile::Reason;
use crate::model::settings::{Profiler, Reference};
use crate::model::{Frame, Mat3, Ping, Settings, Setup, Vec3};
use crate::signal::stats::centred_ramp;

/// A shorter segment has too few frequencies to draw.
const MIN_SEGMENT: usize = 16;

pub struct Context<'a> {
    pub cleaner: Cleaner<'a>,
    pub settings: &'a Settings,
    pub limits: &'a Profiler,
    pub nominal_rate_hz: Option<f64>,
    pub pose: Pose,
    pub motion: Motion,
    /// `None` where the beams are combined cell by cell.
    pub heights: Option<Heights>,
    pub flat_echo: bool,
    /// Vertical, for each ping.
    pub boundaries_m: Vec<f32>,
    pub to_true: Mat3,
    pub to_earth: Turns,
    /// `None` where beams are what is stored, or are of no use.
    pub to_beams: Option<Turns>,
    pub ramp: Vec<f32>,
    /// The mean velocity that was taken out as the bed's, in true east, north, up.
    pub bed_m_s: Result<Vec3, Reason>,
    /// Whether the pings give a spectrum.
    pub spectra: Result<(), Reason>,
    /// Whether they give turbulence figures.
    pub turbulence: Result<(), Reason>,
}

pub fn require(condition: bool, otherwise: Reason) -> Result<(), Reason> {
    if condition { Ok(()) } else { Err(otherwise) }
}

impl<'a> Context<'a> {
    /// With no `reference`, it is the ground if the platform moves.
    pub fn new(
        pings: &'a [Ping],
        setup: &Setup,
        settings: &'a Settings,
        reference: Option<Reference>,
        dives: bool,
    ) -> Self {
        let limits = &settings.profiler;
        let to_true = to_true(&pings[0], setup, settings);
        let (pose, echoes) = (Pose::new(pings, &to_true), Echoes::new(pings, usize::MAX));
        let motion = Motion::new(pings, &to_true, reference, dives);
        let boundaries_m =
            boundary::distances_m(pings, setup, &pose, &echoes, motion.dives, settings);
        let cleaner = Cleaner::new(
            pings,
            setup,
            settings,
            &motion,
            &boundaries_m,
            echoes.gains_counts(),
            pose.tilt_deg,
        );
        let (slots, layout) = (&cleaner.slots, cleaner.layout);
        let levels = limits.bin_mapping
            && cleaner.is_standard()
            && layout.frame == Frame::Beam
            && !pose.is_sideways();
        let turns = |to| Turns::new(pings, slots, to, &to_true);
        let slow = !slots.even || slots.rate_hz < 0.99 * limits.min_rate_hz;
        let spectra = require(cleaner.has_single_pings, Reason::AveragedPings)
            .and(require(!slow, Reason::TooSlow))
            .and(require(slots.count >= 2 * MIN_SEGMENT, Reason::TooShort));
        let long_enough = slots.seconds() >= 0.99 * limits.min_record_s;
        Self {
            settings,
            limits,
            nominal_rate_hz: setup.nominal_rate_hz,
            pose,
            heights: levels.then(|| Heights::new(pings, layout, slots)).flatten(),
            flat_echo: echoes.are_flat(limits.min_echo_fade_counts),
            boundaries_m,
            to_earth: turns(Frame::Earth),
            to_beams: (layout.frame != Frame::Beam && !layout.bin_mapped && spectra.is_ok())
                .then(|| turns(Frame::Beam)),
            ramp: centred_ramp(slots.count),
            bed_m_s: motion.mean_removed_m_s(),
            motion,
            spectra,
            turbulence: spectra.and(require(long_enough, Reason::TooShort)),
            to_true,
            cleaner,
        }
    }

    pub fn layout(&self) -> &'a Layout {
        self.cleaner.layout
    }

    /// A short window halves into segments, so that there are always three.
    pub fn analyser(&self) -> Option<Analyser<'a>> {
        self.spectra.ok()?;
        let slots = &self.cleaner.slots;
        let segment_s = self.settings.profiler_segment_s();
        let segment = ((segment_s * slots.rate_hz).round() as usize).min(slots.count / 4 * 2);
        Some(Analyser::new(segment.max(MIN_SEGMENT), slots.rate_hz, self.limits))
    }

    /// Whether the slanted beams' own velocities can be had.
    pub fn beams(&self) -> Result<(), Reason> {
        let layout = self.layout();
        if layout.frame == Frame::Beam {
            return Ok(());
        }
        require(!layout.bin_mapped, Reason::BinMapped)
            .and(require(layout.beams_on().count() >= MAX_SLANTED - 1, Reason::FewerBeams))
    }

    pub fn steady(&self) -> Result<(), Reason> {
        require(self.pose.swing_deg <= self.limits.max_swing_deg, Reason::Unsteady)
    }

    /// Lets three beams stand in for four, where that is allowed.
    pub fn completed(&self, mut sets: Sets) -> Sets {
        let layout = self.layout();
        let allowed = self.cleaner.is_standard() && self.limits.three_beam_solutions;
        if layout.frame == Frame::Beam && allowed && layout.has_four_beams() {
            supply_fourth_beam(&mut sets, layout);
        }
        sets
    }

    /// The range along the axis at which a vertical distance lies.
    pub fn range_m(&self, distance_m: f32) -> Option<f32> {
        Some(distance_m / self.pose.tilt_deg.to_radians().cos() as f32).filter(|m| m.is_finite())
    }
}

/// The user's declination is the whole of it, and a Teledyne may have added its own to its compass.
pub fn to_true(ping: &Ping, setup: &Setup, settings: &Settings) -> Mat3 {
    let is_stored = ping.heading != HeadingSource::Given
        && ping.navigation.heading_deg != Some(ping.attitude.heading_deg);
    let applied_deg = if is_stored { setup.declination_applied_deg() } else { 0.0 };
    magnetic_to_true(settings.geometry.declination_deg.map_or(0.0, |deg| deg - applied_deg))
}

/// Turns from true east, north, up.
pub struct FrameTurns {
    pub to_flow: nalgebra::Matrix3<f64>,
    pub to_output: nalgebra::Matrix3<f64>,
}
