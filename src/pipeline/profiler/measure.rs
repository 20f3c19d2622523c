//! The means, variances and spectra of the cleaned cells.

use super::context::{Context, require};
use crate::methods::profiler::clean::{Cell, Cleaned, VerticalCell};
use crate::methods::profiler::frames::Sets;
use crate::methods::profiler::sampled::{Sampled, mean, mean_of};
use crate::methods::profiler::spectrum::{Analyser, Spectrum};
use crate::methods::profiler::track::Track;
use crate::methods::profiler::{MAX_SLANTED, flow};
use crate::model::Frame;
use crate::model::frame::heading_deg;
use crate::model::profile::{BEAMS, CellFlags, Reason, VERTICAL};
use crate::model::settings::Origin;
use crate::signal::stats::remove_line;

/// The measured values along one beam with their line removed, or why there are none.
pub type Fluctuations = Result<Vec<f32>, Reason>;

pub struct Column {
    pub cells: Vec<Measured>,
    /// In the vertical beam's own cells.
    pub vertical: Vec<Fluctuations>,
}

pub struct Measured {
    /// Whether the cell holds water that the beams can see.
    pub clear: Result<(), Reason>,
    /// Whether it gives a mean flow.
    pub usable: Result<(), Reason>,
    /// Of whatever pings there are, usable or not.
    pub mean_enu: [Sampled; 3],
    pub speed_variance: Sampled,
    pub fluctuations: [Fluctuations; MAX_SLANTED],
    pub beams: [Result<Beam, Reason>; BEAMS],
    pub amplitude_counts: f64,
    pub correlation_percent: f64,
    pub bad_fraction: f64,
    pub interference_fraction: f64,
    pub has_doubtful_error: bool,
    pub spikes: usize,
}

pub struct Beam {
    pub variance: Sampled,
    pub spectrum: Spectrum,
}

impl Column {
    /// Without an analyser only the mean flow is measured.
    pub fn new(context: &Context, cleaned: &Cleaned, mut analyser: Option<&mut Analyser>) -> Self {
        let turbulent =
            analyser.as_ref().map(drop).ok_or(context.spectra.err().unwrap_or(Reason::NoData));
        let of_vertical = |VerticalCell { track, .. }: &VerticalCell| {
            is_clear(context, [track].into_iter()).and(context.bed_m_s).and(turbulent)?;
            fluctuations(context, track.measured_m_s())
        };
        let vertical: Vec<Fluctuations> = cleaned.vertical.iter().map(of_vertical).collect();
        let measured: Vec<Sets> = cleaned.cells.iter().map(Cell::measured_m_s).collect();
        let mut cells: Vec<Measured> = (0..measured.len())
            .map(|index| Measured::mean_flow(context, cleaned, &measured, index))
            .collect();
        let is_patchy = cells.iter().all(|cell| cell.usable.is_err())
            && context.settings.origin("cleaning.max_bad_fraction") == Origin::Assumed;
        // The pings that are left still give a mean flow, which is better than none.
        for cell in
            cells.iter_mut().filter(|cell| is_patchy && cell.usable == Err(Reason::TooManyBad))
        {
            cell.usable = require(
                100.0 * (1.0 - cell.bad_fraction) >= context.limits.min_percent_good,
                Reason::TooManyBad,
            );
        }
        for (index, (own, sets)) in cells.iter_mut().zip(measured).enumerate() {
            let cell = &cleaned.cells[index];
            let allowed = own.clear.and(turbulent);
            let turns = context.to_beams.as_ref().filter(|_| allowed.is_ok());
            let filled = turns.map(|turns| turns.apply::<MAX_SLANTED>(&cell.filled_m_s()));
            let sets = turns.map(|turns| turns.apply(&sets)).unwrap_or(sets);
            for (beam, (values, track)) in sets.into_iter().zip(&cell.tracks).enumerate() {
                let hears = require(track.present, Reason::FewerBeams).and(require(
                    track.weak_fraction <= context.limits.noise_fraction,
                    Reason::OnlyNoise,
                ));
                own.fluctuations[beam] = allowed
                    .and(hears)
                    .and(context.beams())
                    .and_then(|()| fluctuations(context, values));
                let filled = filled.as_ref().map_or(&track.velocity_m_s, |filled| &filled[beam]);
                own.beams[beam] =
                    Beam::new(context, &own.fluctuations[beam], filled, analyser.as_deref_mut());
            }
            own.beams[VERTICAL] = match context.cleaner.vertical_cell(index) {
                Some(at) => allowed.and_then(|()| {
                    Beam::new(
                        context,
                        &vertical[at],
                        &cleaned.vertical[at].track.velocity_m_s,
                        analyser.as_deref_mut(),
                    )
                }),
                None => allowed.and(Err(Reason::NoFifthBeam)),
            };
        }
        Self { cells, vertical }
    }
}

impl Measured {
    /// With no turbulence yet.
    fn mean_flow(context: &Context, cleaned: &Cleaned, measured: &[Sets], index: usize) -> Self {
        let (cell, cleaner) = (&cleaned.cells[index], &context.cleaner);
        let vertical = cleaner.vertical_cell(index).map(|at| &cleaned.vertical[at]);
        let alone = vertical.filter(|_| cell.tracks.iter().all(|track| !track.present));
        let tracks = cell.tracks.iter().filter(|track| track.present);
        let obstructed = cell.interference_fraction > context.limits.max_interference_fraction;
        let clear = is_clear(context, tracks.clone().chain(alone.map(|own| &own.track)))
            .and(require(!obstructed || !cleaner.is_standard(), Reason::Interference))
            .and(require(!cell.disagrees, Reason::BeamsDisagree))
            .and(context.bed_m_s.map(drop));
        let as_stored = || context.completed(measured[index].clone());
        let level = context.heights.as_ref().map(|heights| {
            context.completed(heights.level(index, |cell, beam| &measured[cell][beam]))
        });
        let earth = context.to_earth.apply::<3>(&level.unwrap_or_else(as_stored));
        // Interpolating between cells would take variance away.
        let speed_variance = match clear.and(context.turbulence) {
            Err(_) => Sampled::repeat(f64::NAN),
            Ok(()) if context.heights.is_some() => {
                flow::speed_variance(&context.to_earth.apply::<2>(&as_stored()))
            }
            Ok(()) => flow::speed_variance(&earth[..2]),
        };
        let bad_fraction = cleaner.missing_fraction(
            alone.map(|own| own.track.measured_m_s()).as_ref().unwrap_or(&earth[0]),
        );
        let good =
            require(bad_fraction <= context.settings.cleaning.max_bad_fraction, Reason::TooManyBad);
        Self {
            usable: clear.and(enough_beams(context, cell)).and(good),
            mean_enu: earth.each_ref().map(|values| mean(values)),
            speed_variance,
            fluctuations: [(); MAX_SLANTED].map(|()| Err(Reason::NoData)),
            beams: [(); BEAMS].map(|()| Err(Reason::NoData)),
            clear,
            amplitude_counts: alone.map_or(cell.amplitude_counts, |own| own.amplitude_counts),
            correlation_percent: alone
                .map_or(cell.correlation_percent, |own| own.correlation_percent),
            bad_fraction,
            interference_fraction: cell.interference_fraction,
            has_doubtful_error: cell.is_doubtful,
            spikes: tracks
                .chain(vertical.map(|own| &own.track))
                .map(|track| track.count(CellFlags::SPIKE))
                .sum(),
        }
    }

    /// Of the water past the instrument, which is what carries the eddies through the beams.
    pub fn advection_m_s(&self, context: &Context) -> Result<f64, Reason> {
        let bed = context.bed_m_s?.cast::<f64>();
        self.usable.map(|()| (self.mean_enu[0][0] + bed.x).hypot(self.mean_enu[1][0] + bed.y))
    }
}

/// Whether these beams of a cell see water. Noise is told whatever the cleaning.
fn is_clear<'a>(
    context: &Context,
    mut tracks: impl Iterator<Item = &'a Track> + Clone,
) -> Result<(), Reason> {
    let reached = tracks.clone().next().ok_or(Reason::FewerBeams)?.count(CellFlags::SIDELOBE)
        as f64
        / context.cleaner.pings.len() as f64;
    require(reached <= context.settings.cleaning.max_bad_fraction, Reason::Sidelobe)?;
    require(
        tracks.any(|track| track.weak_fraction <= context.limits.noise_fraction),
        Reason::OnlyNoise,
    )?;
    require(!context.flat_echo, Reason::FlatEcho)
}

fn enough_beams(context: &Context, cell: &Cell) -> Result<(), Reason> {
    let layout = context.layout();
    let slanted = cell.tracks.iter().filter(|track| track.present);
    let noisy = slanted.clone().filter(|track| track.weak_fraction > context.limits.noise_fraction);
    // Uncleaned, a beam that holds noise is not left out, unless the instrument did so itself.
    let spare =
        layout.has_four_beams() && (context.cleaner.is_standard() || layout.frame != Frame::Beam);
    // A head that was built with two beams measures the flow in their plane.
    require(slanted.count() >= layout.beams.clamp(2, 3), Reason::FewerBeams)?;
    require(noisy.count() <= usize::from(spare), Reason::OnlyNoise)
}

fn fluctuations(context: &Context, mut measured: Vec<f32>) -> Fluctuations {
    let bad = context.cleaner.missing_fraction(&measured);
    require(bad <= context.settings.cleaning.max_bad_fraction, Reason::TooManyBad)?;
    remove_line(&mut measured, &context.ramp);
    Ok(measured)
}

impl Beam {
    fn new(
        context: &Context,
        fluctuations: &Fluctuations,
        filled: &[f32],
        analyser: Option<&mut Analyser>,
    ) -> Result<Self, Reason> {
        let measured = fluctuations.as_ref().map_err(|&reason| reason)?;
        let [bad, unfilled] =
            [measured, filled].map(|values| context.cleaner.missing_fraction(values));
        let spectrum = analyser
            .ok_or(Reason::NoData)?
            .spectrum(filled, (bad - unfilled) / (1.0 - unfilled))?;
        Ok(Self { variance: mean_of(measured, measured, |value, _| value * value), spectrum })
    }
}

/// Toward which the depth-mean flow runs: of the usable cells, or of all if none is.
pub fn flow_heading_deg(cells: &[Measured]) -> f64 {
    let any_usable = cells.iter().any(|cell| cell.usable.is_ok());
    let counted = cells.iter().filter(|cell| cell.usable.is_ok() || !any_usable);
    let sum = |i: usize| {
        counted.clone().map(|cell| cell.mean_enu[i][0]).filter(|mean| mean.is_finite()).sum()
    };
    heading_deg(sum(0), sum(1))
}
