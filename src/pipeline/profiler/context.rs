//! What the cells of one window share, and which methods its pings allow.

use crate::methods::profiler::clean::Cleaner;
use crate::methods::profiler::echoes::Echoes;
use crate::methods::profiler::frames::{Sets, Turns, supply_fourth_beam};
use crate::methods::profiler::pose::Pose;
use crate::methods::profiler::spectrum::Analyser;
use crate::methods::profiler::{MAX_SLANTED, boundary};
use crate::model::frame::magnetic_to_true;
use crate::model::ping::Layout;
use crate::model::profile::Reason;
use crate::model::settings::{Origin, Profiler};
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
    pub flat_echo: bool,
    /// Vertical, for each ping.
    pub boundaries_m: Vec<f32>,
    pub to_true: Mat3,
    pub to_earth: Turns,
    /// `None` where beams are what is stored.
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
    pub fn new(pings: &'a [Ping], setup: &Setup, settings: &'a Settings) -> Self {
        let limits = &settings.profiler;
        let to_true = magnetic_to_true(declination_to_add_deg(setup, settings));
        let (pose, echoes) = (Pose::new(pings, &to_true), Echoes::new(pings));
        let boundaries_m = boundary::distances_m(pings, setup, &pose, &echoes, limits);
        let cleaner = Cleaner::new(pings, settings, &boundaries_m, echoes.gains_counts());
        let slots = &cleaner.slots;
        let turns = |to| Turns::new(pings, slots, to, &to_true);
        let slow = !slots.even || slots.rate_hz < 0.99 * limits.min_rate_hz;
        let spectra = require(cleaner.has_single_pings(), Reason::AveragedPings)
            .and(require(!slow, Reason::TooSlow))
            .and(require(slots.count >= 2 * MIN_SEGMENT, Reason::TooShort));
        let long_enough = slots.seconds() >= 0.99 * limits.min_record_s;
        Self {
            settings,
            limits,
            nominal_rate_hz: setup.nominal_rate_hz,
            pose,
            flat_echo: echoes.are_flat(cleaner.layout.cells, limits.min_echo_fade_counts),
            boundaries_m,
            to_earth: turns(Frame::Earth),
            to_beams: (cleaner.layout.frame != Frame::Beam).then(|| turns(Frame::Beam)),
            ramp: centred_ramp(slots.count),
            bed_m_s: mean_bed_m_s(pings, settings).map(|bed| to_true * bed),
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
        let segment_s = match self.settings.origin("windows.segment_s") {
            Origin::Assumed => self.limits.segment_s,
            _ => self.settings.windows.segment_s,
        };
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
            .and(require(layout.beams >= MAX_SLANTED, Reason::FewerBeams))
    }

    pub fn steady(&self) -> Result<(), Reason> {
        require(self.pose.swing_deg <= self.limits.max_swing_deg, Reason::Unsteady)
    }

    /// Lets three beams stand in for four, where that is allowed.
    pub fn completed(&self, mut sets: Sets) -> Sets {
        let layout = self.layout();
        let allowed = self.cleaner.is_standard() && self.limits.three_beam_solutions;
        if layout.frame == Frame::Beam && allowed && layout.beams == MAX_SLANTED {
            supply_fourth_beam(&mut sets, &layout.beam_directions);
        }
        sets
    }

    /// The range along the axis at which a vertical distance lies.
    pub fn range_m(&self, distance_m: f32) -> Option<f32> {
        Some(distance_m / self.pose.tilt_deg.to_radians().cos() as f32).filter(|m| m.is_finite())
    }
}

/// The user's declination is the whole of it, and a Teledyne may have applied its own already.
fn declination_to_add_deg(setup: &Setup, settings: &Settings) -> f64 {
    let given_deg = settings.geometry.declination_deg;
    let assumed =
        given_deg == 0.0 && settings.origin("geometry.declination_deg") == Origin::Assumed;
    if assumed { 0.0 } else { given_deg - setup.declination_applied_deg() }
}

fn mean_bed_m_s(pings: &[Ping], settings: &Settings) -> Result<Vec3, Reason> {
    if !settings.profiler.remove_bottom_track {
        return Ok(Vec3::zeros());
    }
    let locked = pings.iter().filter_map(|ping| ping.bottom?.bed_velocity_m_s);
    let count = locked.clone().count();
    let lost_fraction = 1.0 - count as f64 / pings.len() as f64;
    require(
        count > 0 && lost_fraction <= settings.cleaning.max_bad_fraction,
        Reason::NoBottomTrack,
    )?;
    Ok(locked.sum::<Vec3>() / count as f32)
}

/// Turns from true east, north, up.
pub struct FrameTurns {
    pub to_flow: nalgebra::Matrix3<f64>,
    pub to_output: nalgebra::Matrix3<f64>,
}
