//! The means, variances and spectra of the cleaned cells.

use super::context::{Context, require};
use crate::methods::profiler::clean::{Cell, Cleaned};

use crate::methods::profiler::sampled::{Fluctuations, Sampled, count_known, mean};
use crate::methods::profiler::spectrum::{Analyser, Spectrum};
use crate::methods::profiler::track::Track;
use crate::methods::profiler::{MAX_SLANTED, flow};
use crate::model::Frame;
use crate::model::frame::heading_deg;
use crate::model::profile::{BEAMS, Reason, VERTICAL};
use crate::model::settings::Reference;

/// Over the ground, a cell gives a mean flow if the bed cuts it in no more of the pings than this.
const MOST_CUT_UNDER_WAY: f64 = 0.5;

pub struct Column {
    pub cells: Vec<Measured>,
    /// In the vertical beam's own cells.
    pub vertical: Vec<Result<Fluctuations, Reason>>,
}

pub struct Measured {
    /// Whether the cell holds water that the beams can see.
    pub clear: Result<(), Reason>,
    /// Whether it gives a mean flow.
    pub usable: Result<(), Reason>,
    /// Of whatever pings there are, usable or not.
    pub mean_enu: [Sampled; 3],
    pub speed_variance: Sampled,
    pub fluctuations: [Result<Fluctuations, Reason>; MAX_SLANTED],
    pub beams: [Result<Beam, Reason>; BEAMS],
    pub amplitude_counts: f64,
    pub correlation_percent: f64,
    pub bad_fraction: f64,
    pub interference_fraction: f64,
    pub has_doubtful_error: bool,
    /// Too many of its pings in the water are bad.
    pub is_patchy: bool,
    pub spikes: usize,
}

pub struct Beam {
    pub variance: Sampled,
    pub spectrum: Spectrum,
}

impl Column {
    /// Without an analyser only the mean flow is measured.
    pub fn new(context: &Context, cleaned: &Cleaned, mut analyser: Option<&mut Analyser>) -> Self {
        let cleaner = &context.cleaner;
        let turbulent =
            analyser.as_ref().map(drop).ok_or(context.spectra.err().unwrap_or(Reason::NoData));
        let of_vertical = |cell: &Cell| {
            is_clear(context, cell.tracks.iter()).and(context.bed_m_s).and(turbulent)?;
            fluctuations(context, &cell.tracks[0].measured_m_s)
        };
        let vertical = Vec::from_iter(cleaned.vertical.cells.iter().map(of_vertical));
        let measure = |(index, cell): (usize, &Cell)| {
            let mut own = Measured::mean_flow(context, cleaned, index);
            let allowed = own.clear.and(turbulent);
            let (speed_m_s, size_m) = (own.past_head_m_s(context), context.layout().cells.size_m);
            if let Some(analyser) = analyser.as_deref_mut().filter(|_| allowed.is_ok()) {
                analyser.follow(speed_m_s, size_m);
            }
            let turns = context.to_beams.as_ref().filter(|_| allowed.is_ok());
            let turned = turns.map(|turns| {
                [
                    turns.apply::<MAX_SLANTED>(&cell.measured_m_s()),
                    turns.apply(&cleaner.filled_sets(cell)),
                ]
            });
            for (beam, track) in cell.tracks.iter().enumerate() {
                let hears = require(track.present, Reason::FewerBeams).and(require(
                    track.weak_fraction <= context.limits.noise_fraction,
                    Reason::OnlyNoise,
                ));
                let measured =
                    turned.as_ref().map_or(&track.measured_m_s, |[measured, _]| &measured[beam]);
                own.fluctuations[beam] = allowed
                    .and(hears)
                    .and(context.beams())
                    .and_then(|()| fluctuations(context, measured));
                let filled = || {
                    turned.as_ref().map_or_else(
                        || cleaner.filled_m_s(track),
                        |[_, filled]| filled[beam].clone(),
                    )
                };
                own.beams[beam] =
                    Beam::new(context, &own.fluctuations[beam], filled, analyser.as_deref_mut());
            }
            if let Some((analyser, cells)) = analyser
                .as_deref_mut()
                .zip(cleaner.vertical_cells.filter(|cells| cells.size_m != size_m))
            {
                analyser.follow(speed_m_s, cells.size_m);
            }
            own.beams[VERTICAL] = allowed
                .and(cleaner.vertical_cell(index).ok_or(Reason::NoFifthBeam))
                .and_then(|at| {
                    Beam::new(
                        context,
                        &vertical[at],
                        || cleaner.filled_m_s(&cleaned.vertical.cells[at].tracks[0]),
                        analyser.as_deref_mut(),
                    )
                });
            own
        };
        let mut cells = Vec::from_iter(cleaned.slanted.cells.iter().enumerate().map(measure));
        let is_patchy = cells.iter().all(|cell| cell.usable.is_err())
            && context.settings.cleaning.max_bad_fraction.is_none();
        // The pings that are left still give a mean flow, which is better than none.
        for cell in
            cells.iter_mut().filter(|cell| is_patchy && cell.usable == Err(Reason::TooManyBad))
        {
            cell.usable = require(
                100.0 * (1.0 - cell.bad_fraction) >= context.limits.min_percent_good,
                Reason::TooManyBad,
            );
        }
        Self { cells, vertical }
    }
}

impl Measured {
    /// With no turbulence yet.
    fn mean_flow(context: &Context, cleaned: &Cleaned, index: usize) -> Self {
        let (cell, cleaner) = (&cleaned.slanted.cells[index], &context.cleaner);
        let vertical = cleaner.vertical_cell(index).map(|at| &cleaned.vertical.cells[at]);
        let alone = vertical.filter(|_| cell.tracks.iter().all(|track| !track.present));
        let tracks = alone.unwrap_or(cell).tracks.iter().filter(|track| track.present);
        let obstructed = cell.interference_fraction > context.limits.max_interference_fraction;
        let clear = is_clear(context, tracks)
            .and(require(!obstructed || !cleaner.is_standard(), Reason::Interference))
            .and(require(!cell.disagrees, Reason::BeamsDisagree))
            .and(context.bed_m_s.map(drop));
        let as_stored = || context.completed(cell.measured_m_s().map(<[f32]>::to_vec));
        let series =
            |cell: usize, beam: usize| &cleaned.slanted.cells[cell].tracks[beam].measured_m_s[..];
        let earth = match &context.heights {
            _ if cell.tracks.iter().all(|track| track.known == 0) => Default::default(),
            Some(heights) if clear.is_ok() => {
                context.to_earth.apply(&context.completed(heights.level(index, series)))
            }
            _ => context.to_earth.apply::<3>(&as_stored()),
        };
        // Interpolating between cells would take variance away.
        let speed_variance = match clear.and(context.turbulence) {
            Err(_) => Sampled::repeat(f64::NAN),
            Ok(()) if context.heights.is_none() => flow::speed_variance(&earth[..2]),
            Ok(())
                if cell.tracks.iter().all(|track| cleaner.missing_fraction(track.known) < 0.05) =>
            {
                flow::speed_variance(&context.to_earth.apply::<2>(&cell.measured_m_s()))
            }
            Ok(()) => flow::speed_variance(&context.to_earth.apply::<2>(&as_stored())),
        };
        let known = alone.map_or_else(|| count_known(&earth[0]), |own| own.tracks[0].known);
        let bad_fraction = cleaner.missing_fraction(known);
        // Where the bed cuts a cell along part of the track, the rest of the track gives its mean.
        let cut = if is_under_way(context) && clear.is_ok() {
            cleaner.sidelobe_fraction(&cell.tracks[0])
        } else {
            0.0
        };
        let is_patchy =
            (bad_fraction - cut) / (1.0 - cut) > context.settings.cleaning.bad_limit_fraction();
        let good = require(!is_patchy, Reason::TooManyBad);
        Self {
            clear,
            usable: clear.and(enough_beams(context, cell)).and(good),
            mean_enu: earth.each_ref().map(|values| mean(values)),
            speed_variance,
            fluctuations: [(); MAX_SLANTED].map(|()| Err(Reason::NoData)),
            beams: [(); BEAMS].map(|()| Err(Reason::NoData)),
            amplitude_counts: alone.unwrap_or(cell).amplitude_counts,
            correlation_percent: alone.unwrap_or(cell).correlation_percent,
            bad_fraction,
            interference_fraction: cell.interference_fraction,
            has_doubtful_error: cell.is_doubtful,
            is_patchy,
            spikes: [cell]
                .into_iter()
                .chain(vertical)
                .flat_map(|cell| &cell.tracks)
                .map(|track| track.spikes.len())
                .sum(),
        }
    }

    /// Of the water past the instrument, which is what carries the eddies through the beams.
    pub fn advection_m_s(&self, context: &Context) -> Result<f64, Reason> {
        self.usable.map(|()| self.past_head_m_s(context))
    }

    fn past_head_m_s(&self, context: &Context) -> f64 {
        let bed = context.bed_m_s.unwrap_or_default().cast::<f64>();
        (self.mean_enu[0][0] + bed.x).hypot(self.mean_enu[1][0] + bed.y)
    }
}

fn is_under_way(context: &Context) -> bool {
    context.motion.reference != Reference::Instrument
}

/// Whether these beams of a cell see water. Noise is told whatever the cleaning.
fn is_clear<'a>(
    context: &Context,
    mut tracks: impl Iterator<Item = &'a Track> + Clone,
) -> Result<(), Reason> {
    let reached =
        context.cleaner.sidelobe_fraction(tracks.clone().next().ok_or(Reason::FewerBeams)?);
    let most = context.settings.cleaning.bad_limit_fraction();
    require(
        reached <= if is_under_way(context) { most.max(MOST_CUT_UNDER_WAY) } else { most },
        Reason::Sidelobe,
    )?;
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

fn fluctuations(context: &Context, measured: &[f32]) -> Result<Fluctuations, Reason> {
    let fluctuations = Fluctuations::new(measured, &context.ramp);
    let bad = context.cleaner.missing_fraction(fluctuations.known());
    require(bad <= context.settings.cleaning.bad_limit_fraction(), Reason::TooManyBad)
        .map(|()| fluctuations)
}

impl Beam {
    fn new(
        context: &Context,
        fluctuations: &Result<Fluctuations, Reason>,
        filled: impl FnOnce() -> Vec<f32>,
        analyser: Option<&mut Analyser>,
    ) -> Result<Self, Reason> {
        let (measured, filled) = (fluctuations.as_ref().map_err(|&reason| reason)?, filled());
        let [bad, unfilled] = [measured.known(), count_known(&filled)]
            .map(|known| context.cleaner.missing_fraction(known));
        let spectrum = analyser
            .ok_or(Reason::NoData)?
            .spectrum(&filled, (bad - unfilled) / (1.0 - unfilled))?;
        Ok(Self { variance: measured.variance(), spectrum })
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
