//! What the windows of one job share.

use super::series::Series;
use crate::methods::point::axes::{Axes, Turn};
use crate::model::{
    Corrected, Framed, Mat3, NoCorrection, OutputFrame, Sample, Settings, Setup, Stage, Time,
};
use crate::pipeline::statuses::Statuses;
use crate::pipeline::timeline::Situation;

/// A Vector's, as it leaves the maker.
const USUAL_SAMPLING_VOLUME_M: f64 = 0.014;
/// The segments of a short window are halved down to this.
pub const FIRST_SPECTRUM_S: f64 = 8.0;

pub struct Context<'a> {
    pub axes: Axes,
    pub setup: &'a Setup,
    pub statuses: &'a Statuses,
    pub situations: &'a [(Time, Situation)],
    pub settings: &'a Settings,
    pub nominal_rate_hz: f64,
    pub uncorrected: Option<NoCorrection>,
    pub platform_aided: bool,
}

impl Context<'_> {
    pub fn in_earth(&self) -> bool {
        !self.uncorrected.is_some_and(NoCorrection::blocks_earth_frame)
    }

    pub fn is_in_place(&self, time: Time) -> bool {
        Situation::at(self.situations, time).stage == Stage::InPlace
    }

    pub fn sampling_volume_m(&self) -> f64 {
        self.settings
            .turbulence
            .sampling_volume_m
            .or(self.setup.sampling_volume_m)
            .unwrap_or(USUAL_SAMPLING_VOLUME_M)
    }

    /// The velocities in another frame; NaN if it cannot be had.
    pub fn framed<'a>(
        &'a self,
        samples: &'a [Sample],
        corrected: &'a [Corrected],
        frame: OutputFrame,
        flow_deg: f64,
    ) -> impl ExactSizeIterator<Item = Framed> + 'a {
        let heading_deg = match frame {
            OutputFrame::Principal => {
                self.settings.windows.principal_heading_deg.unwrap_or(f64::NAN)
            }
            _ => flow_deg,
        };
        let turn = if self.in_earth() {
            self.axes.turn_to(frame, heading_deg)
        } else {
            self.axes.recorded_to(frame).map(Turn::Fixed)
        };
        let turn = turn.unwrap_or(Turn::Fixed(Mat3::repeat(f32::NAN)));
        samples.iter().zip(corrected).map(move |(sample, corrected)| {
            let matrix = match turn {
                Turn::Fixed(matrix) => matrix,
                Turn::WithBody(_) => self.axes.matrix(turn, sample.to_earth),
            };
            Framed {
                measured_m_s: matrix * corrected.measured_m_s,
                head_m_s: matrix * corrected.head_m_s,
            }
        })
    }

    /// In east, north, up. With no attitude at all, the head's own axes stand in.
    pub fn upright(&self, samples: &[Sample], corrected: &[Corrected]) -> Option<Series> {
        if self.in_earth() {
            return Some(Series::of_corrected(corrected));
        }
        let in_head =
            || Series::of(self.framed(samples, corrected, OutputFrame::Instrument, f64::NAN));
        (self.uncorrected == Some(NoCorrection::NoAttitude)).then(in_head)
    }

    pub fn segment_samples(&self, window_samples: usize) -> usize {
        let mut segment_s = self.settings.windows.point_segment_s();
        let filled_s = window_samples as f64 / self.nominal_rate_hz;
        let is_short = filled_s < self.settings.windows.length_s - 1.0;
        while is_short && 2.0 * segment_s > filled_s && segment_s / 2.0 >= FIRST_SPECTRUM_S {
            segment_s /= 2.0;
        }
        ((segment_s * self.nominal_rate_hz).round() as usize).max(4)
    }
}
