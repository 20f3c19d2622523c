//! A point instrument's velocities along its beams, where spikes and phase wraps arise.

use crate::model::{Frame, Mat3, Sample, Settings, Setup, Vec3};

/// Between the recorded frame and the beams.
#[derive(Clone, Copy, Debug)]
pub struct Beams {
    to_beams: Mat3,
    from_beams: Mat3,
    /// Velocities recorded in the earth frame are first turned back with each sample's attitude.
    from_earth: bool,
    /// False where the head's matrix is missing or unsound. The recorded components then stand in.
    pub known: bool,
}

impl Beams {
    pub fn new(setup: &Setup, settings: &Settings) -> Self {
        let matrix = setup.point.as_ref().and_then(|point| point.beam_matrix()).filter(is_sound);
        let frame = setup.recorded_frame(settings);
        let from_beams = if frame == Frame::Beam { Some(Mat3::identity()) } else { matrix };
        match from_beams
            .filter(|_| setup.sensors.beams == 3)
            .and_then(|matrix| Some((matrix.try_inverse()?, matrix)))
        {
            Some((to_beams, from_beams)) => {
                Self { to_beams, from_beams, from_earth: frame == Frame::Earth, known: true }
            }
            None => Self::unknown(),
        }
    }

    fn unknown() -> Self {
        let same = Mat3::identity();
        Self { to_beams: same, from_beams: same, from_earth: false, known: false }
    }

    #[inline]
    pub fn velocity_m_s(&self, sample: &Sample) -> Vec3 {
        match &sample.to_earth {
            Some(to_earth) if self.from_earth => {
                self.to_beams * to_earth.tr_mul(&sample.velocity_m_s)
            }
            _ => self.to_beams * sample.velocity_m_s,
        }
    }

    /// Velocities along the beams, in the frame in which this sample was recorded.
    pub fn to_recorded(self, sample: &Sample, along_beams: Vec3) -> Vec3 {
        match &sample.to_earth {
            Some(to_earth) if self.from_earth => to_earth * (self.from_beams * along_beams),
            _ => self.from_beams * along_beams,
        }
    }
}

/// The rows of a sound matrix's inverse are the directions of the beams, so each has length 1.
pub fn is_sound(beam_to_xyz: &Mat3) -> bool {
    let directions = beam_to_xyz.try_inverse();
    directions.is_some_and(|all| all.row_iter().all(|beam| (0.8..1.2).contains(&beam.norm())))
}
