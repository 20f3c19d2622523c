//! The means, variances and spectra of one cleaned cell.

use super::context::{Context, require};
use crate::methods::profiler::clean::Cell;
use crate::methods::profiler::sampled::{Sampled, mean, mean_of};
use crate::methods::profiler::spectrum::{Analyser, Spectrum};
use crate::methods::profiler::{MAX_SLANTED, flow};
use crate::model::Frame;
use crate::model::frame::heading_deg;
use crate::model::profile::{BEAMS, CellFlags, Reason, VERTICAL};
use crate::signal::stats::remove_line;

pub struct Measured {
    /// Whether the cell gives a mean flow.
    pub usable: Result<(), Reason>,
    /// Of whatever pings there are, usable or not.
    pub mean_enu: [Sampled; 3],
    pub speed_variance: Sampled,
    pub beams: [Result<Beam, Reason>; BEAMS],
    pub amplitude_counts: f64,
    pub correlation_percent: f64,
    pub bad_fraction: f64,
    pub interference_fraction: f64,
    pub spikes: usize,
}

pub struct Beam {
    /// The measured values with their line removed.
    pub fluctuations_m_s: Vec<f32>,
    pub variance: Sampled,
    pub spectrum: Spectrum,
}

fn missing_fraction(values: &[f32]) -> f64 {
    values.iter().filter(|value| value.is_nan()).count() as f64 / values.len() as f64
}

impl Measured {
    /// Without an analyser only the mean flow is measured.
    pub fn new(context: &Context, cell: &Cell, mut analyser: Option<&mut Analyser>) -> Self {
        let measured = cell.measured_m_s();
        let earth = context.to_earth.apply::<3>(&context.completed(measured.clone()));
        let bad_fraction = missing_fraction(&earth[0]);
        let clear = is_clear(context, cell);
        let good = bad_fraction <= context.settings.cleaning.max_bad_fraction;
        let usable = clear.and(context.bed_m_s.map(drop)).and(enough_beams(context, cell));
        let usable = usable.and(require(good, Reason::TooManyBad));

        let (mut measured, filled) = match (&context.to_beams, &analyser) {
            (Some(turns), Some(_)) => {
                (turns.apply(&measured), Some(turns.apply::<MAX_SLANTED>(&cell.filled_m_s())))
            }
            _ => (measured, None),
        };
        let beams = std::array::from_fn(|beam| {
            let track = &cell.tracks[beam];
            let absent = if beam == VERTICAL { Reason::NoFifthBeam } else { Reason::FewerBeams };
            clear?;
            require(track.present, absent)?;
            require(track.weak_fraction <= context.limits.noise_fraction, Reason::OnlyNoise)?;
            context.bed_m_s?;
            context.spectra?;
            let analyser = analyser.as_deref_mut().ok_or(Reason::NoData)?;
            if beam == VERTICAL {
                return Beam::new(context, track.measured_m_s(), &track.velocity_m_s, analyser);
            }
            context.beams()?;
            let filled = filled.as_ref().map_or(&track.velocity_m_s, |filled| &filled[beam]);
            Beam::new(context, std::mem::take(&mut measured[beam]), filled, analyser)
        });
        let spikes = cell.tracks.iter().flat_map(|track| &track.flags);
        Self {
            usable,
            mean_enu: earth.each_ref().map(|values| mean(values)),
            speed_variance: flow::speed_variance(&earth),
            beams,
            amplitude_counts: cell.amplitude_counts,
            correlation_percent: cell.correlation_percent,
            bad_fraction,
            interference_fraction: cell.interference_fraction,
            spikes: spikes.filter(|flags| flags.any(CellFlags::SPIKE)).count(),
        }
    }

    /// Of the water past the instrument, which is what carries the eddies through the beams.
    pub fn advection_m_s(&self, context: &Context) -> Result<f64, Reason> {
        let bed = context.bed_m_s?.cast::<f64>();
        self.usable.map(|()| (self.mean_enu[0][0] + bed.x).hypot(self.mean_enu[1][0] + bed.y))
    }
}

/// Whether the cell holds water that the beams can see. Noise is told whatever the cleaning.
fn is_clear(context: &Context, cell: &Cell) -> Result<(), Reason> {
    let limits = context.limits;
    let slanted = cell.tracks[..MAX_SLANTED].iter().filter(|track| track.present);
    let hears = slanted.clone().any(|track| track.weak_fraction <= limits.noise_fraction);
    let reached = cell.tracks[0].fraction(CellFlags::SIDELOBE);
    let obstructed = cell.interference_fraction > limits.max_interference_fraction;
    require(reached <= context.settings.cleaning.max_bad_fraction, Reason::Sidelobe)?;
    require(hears, Reason::OnlyNoise)?;
    require(!context.flat_echo, Reason::FlatEcho)?;
    require(!obstructed || !context.cleaner.is_standard(), Reason::Interference)
}

fn enough_beams(context: &Context, cell: &Cell) -> Result<(), Reason> {
    let slanted = cell.tracks[..MAX_SLANTED].iter().filter(|track| track.present);
    let noisy = slanted.clone().filter(|track| track.weak_fraction > context.limits.noise_fraction);
    // Uncleaned, a beam that holds noise is not left out, unless the instrument did so itself.
    let spare = context.cleaner.is_standard() || context.layout().frame != Frame::Beam;
    require(slanted.count() >= MAX_SLANTED - 1, Reason::FewerBeams)?;
    require(
        noisy.count() <= usize::from(spare && context.layout().beams == MAX_SLANTED),
        Reason::OnlyNoise,
    )
}

impl Beam {
    fn new(
        context: &Context,
        mut measured: Vec<f32>,
        filled: &[f32],
        analyser: &mut Analyser,
    ) -> Result<Self, Reason> {
        let (bad, unfilled) = (missing_fraction(&measured), missing_fraction(filled));
        require(bad <= context.settings.cleaning.max_bad_fraction, Reason::TooManyBad)?;
        let spectrum = analyser.spectrum(filled, (bad - unfilled) / (1.0 - unfilled))?;
        remove_line(&mut measured, &context.ramp);
        let variance = mean_of(&measured, &measured, |value, _| value * value);
        Ok(Self { fluctuations_m_s: measured, variance, spectrum })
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
