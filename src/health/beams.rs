//! What the beams hear, and whether that is air or water.

use super::instrument_view::InstrumentView;
use super::second_stats::{PerBeam, SecondStats};
use super::{Beam, Gauge, Medium, Qartod};
use crate::methods::profiler::echoes::{HALF_OUT_DEG, WEAK_COUNTS};
use crate::methods::water;

/// No working receiver is as quiet as this, even in air.
const SILENT_COUNTS: f64 = 8.0;
/// The top of the SNR bar.
const STRONG_SNR_DB: f64 = 40.0;

#[derive(Clone, Copy, Debug)]
pub struct EchoQuality {
    pub amplitude_counts: PerBeam,
    pub correlation_percent: PerBeam,
    pub snr_db: Option<PerBeam>,
    pub correlation_floor_percent: f64,
    pub pressure_dbar: f64,
    /// `Unknown` also where the pressure says water and the beams hear nothing.
    pub medium: Medium,
    /// By the pressure alone.
    pub submerged: bool,
}

impl EchoQuality {
    pub fn of(second: &SecondStats, view: &InstrumentView) -> Self {
        let settings = &view.settings;
        let (amplitude_counts, correlation_percent) =
            (second.amplitude_counts(), second.correlation_percent());
        let has_correlation = view.sensors().correlation;
        let correlation_percent =
            correlation_percent.map(|_, percent| if has_correlation { percent } else { f64::NAN });
        let correlation_floor_percent = match &view.layout {
            Some(layout) => settings.profiler.min_correlation_percent(layout),
            None => settings.cleaning.correlation_floor_percent(view.rate_hz().unwrap_or(f64::NAN)),
        };
        let (has_echo, pressure_dbar) = (second.has_echo(), second.pressure_dbar());
        let submerged = (view.setup.as_ref()).is_some_and(|setup| {
            water::is_submerged(pressure_dbar, has_echo == Some(true), setup, settings)
        });
        let medium = match has_echo {
            Some(true) => Medium::Water,
            Some(false) if !submerged => Medium::Air,
            _ => Medium::Unknown,
        };
        let snr_db = view.header.zip(view.setup.as_ref()).map(|(header, setup)| {
            amplitude_counts.map(|beam, counts| {
                header
                    .noise_counts
                    .get(beam)
                    .map_or(f64::NAN, |&n| setup.snr_db(counts as f32, n).into())
            })
        });
        Self {
            amplitude_counts,
            correlation_percent,
            snr_db,
            correlation_floor_percent,
            pressure_dbar,
            medium,
            submerged,
        }
    }

    /// The beams, from 1, that are dead although too many are for [`Self::dead_beam`] to see it:
    /// they are silent, or another beam hears water and they do not.
    pub fn many_dead_beams(&self, view: &InstrumentView) -> Vec<usize> {
        let (counts, percent) =
            (self.amplitude_counts.slanted(), self.correlation_percent.slanted());
        let hears = self.correlation_floor_percent.max(view.limits().water_correlation_percent);
        let one_hears_water =
            view.is_point() && percent.highest() >= hears && self.medium != Medium::Water;
        let is_dead = |(beam, &own): (usize, &f64)| {
            let is_weak = counts.highest() - own > view.limits().max_beam_deficit_counts
                && percent.values()[beam] < hears;
            let is_silent = own < SILENT_COUNTS && !view.sensors().amplitude_is_linear;
            (is_silent || one_hears_water && is_weak).then_some(beam + 1)
        };
        counts.values().iter().enumerate().filter_map(is_dead).collect()
    }

    /// A beam, from 1, that is far weaker than the others, and by how many counts.
    pub fn dead_beam(&self, view: &InstrumentView) -> Option<(usize, f64)> {
        let slanted = self.amplitude_counts.slanted();
        let (beam, counts) = slanted.lowest()?;
        let deficit = slanted.typical() - counts;
        // Scatterers and obstacles make a profiler's beams differ; a working one still correlates.
        let correlates = match self.correlation_percent.values()[beam - 1] {
            percent if percent.is_nan() => counts > view.limits().noise_counts[1].min(deficit),
            percent => percent >= self.correlation_floor_percent,
        };
        // In air its beams ring unequally too, and only one that is quieter than noise is dead.
        let telling = view.is_point()
            || self.medium == Medium::Water
            || counts < view.limits().noise_counts[0];
        (deficit > view.limits().max_beam_deficit_counts && !correlates && telling)
            .then_some((beam, deficit))
    }

    /// As [`Self::dead_beam`], where a profiler's beam must also be as quiet as noise. In shallow
    /// water the bed echoes in the nearest cells of some beams, and makes the others look weak.
    pub fn silent_beam(&self, view: &InstrumentView) -> Option<(usize, f64)> {
        let is_quiet =
            |beam: usize| self.amplitude_counts.values()[beam - 1] < view.limits().noise_counts[1];
        self.dead_beam(view).filter(|&(beam, _)| view.is_point() || is_quiet(beam))
    }

    /// A profiler that leans at the surface, with some beams in the water and the others in air.
    pub fn is_half_out(&self, tilt_deg: f64, view: &InstrumentView) -> bool {
        let counts = self.amplitude_counts.slanted();
        !view.is_point()
            && self.medium == Medium::Air
            && tilt_deg > HALF_OUT_DEG.into()
            && counts.typical() >= WEAK_COUNTS
            && counts.lowest().is_some_and(|(_, own)| own < view.limits().noise_counts[1])
    }

    /// The beam, from 1, with the lowest correlation, if that is under the floor.
    pub fn poorly_correlated(&self) -> Option<(usize, f64)> {
        self.correlation_percent.lowest().filter(|low| low.1 < self.correlation_floor_percent)
    }

    pub fn gauges(&self, view: &InstrumentView) -> Vec<Beam> {
        let limits = view.limits();
        let flag = |value: f64, suspect: bool, fail: bool| match () {
            () if value.is_nan() => Qartod::Missing,
            () if self.medium == Medium::Air => Qartod::NotEvaluated,
            () if fail => Qartod::Fail,
            () if suspect => Qartod::Suspect,
            () => Qartod::Pass,
        };
        let dead = self.dead_beam(view).map(|(beam, _)| beam - 1);
        let floor = self.correlation_floor_percent;
        let noise_percent = floor.min(limits.water_correlation_percent);
        let beam = |(beam, &percent): (usize, &f64)| {
            let counts = self.amplitude_counts.values()[beam];
            Beam {
                correlation: Gauge {
                    value: percent,
                    unit: "%",
                    full_scale: 100.0,
                    floor: Some(floor).filter(|floor| floor.is_finite()),
                    flag: flag(percent, percent < floor, percent < noise_percent),
                },
                amplitude: Gauge {
                    value: counts,
                    unit: "counts",
                    full_scale: 255.0,
                    floor: None,
                    flag: if dead == Some(beam) {
                        Qartod::Fail
                    } else {
                        flag(counts, false, false)
                    },
                },
                snr: self.snr_db.map(|all| all.values()[beam]).map(|db| Gauge {
                    value: db,
                    unit: "dB",
                    full_scale: STRONG_SNR_DB,
                    floor: Some(limits.min_snr_db),
                    flag: flag(db, db < limits.min_snr_db, db < limits.fail_snr_db),
                }),
            }
        };
        self.correlation_percent.values().iter().enumerate().map(beam).collect()
    }
}
