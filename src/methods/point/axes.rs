//! Turning a Vector's velocities between the recorded, earth and chosen frames.

use crate::model::frame::earth_to_heading;
use crate::model::{Frame, Mat3, OutputFrame, Settings, Setup};

/// The turns that hold for a whole recording.
#[derive(Clone, Copy, Debug)]
pub struct Axes {
    pub recorded: Frame,
    pub to_true: Mat3,
    head_to_body: Mat3,
    beam_to_head: Option<Mat3>,
}

/// From true east, north, up to another frame.
#[derive(Clone, Copy, Debug)]
pub enum Turn {
    Fixed(Mat3),
    /// This matrix, after the turn from earth to body axes at each sample.
    WithBody(Mat3),
}

impl Axes {
    pub fn new(setup: &Setup, settings: &Settings) -> Self {
        Self {
            recorded: setup.recorded_frame(settings),
            to_true: settings.geometry.to_true(),
            head_to_body: settings.geometry.head_to_body(),
            beam_to_head: setup.point.as_ref().and_then(|vector| vector.beam_matrix()),
        }
    }

    /// `None` for earth velocities, and for beam velocities without the head's matrix.
    pub fn recorded_to_body(&self) -> Option<Mat3> {
        match self.recorded {
            Frame::Beam => Some(self.head_to_body * self.beam_to_head?),
            Frame::Instrument => Some(self.head_to_body),
            Frame::Ship | Frame::Earth => None,
        }
    }

    /// `heading_deg` is that of the flow or the principal axis. `None` where the frame cannot be had.
    pub fn turn_to(&self, frame: OutputFrame, heading_deg: f64) -> Option<Turn> {
        let body_to_head = self.head_to_body.transpose();
        match (frame, self.recorded) {
            (OutputFrame::Earth, _) => Some(Turn::Fixed(Mat3::identity())),
            (OutputFrame::Flow | OutputFrame::Principal, _) => {
                Some(Turn::Fixed(earth_to_heading(heading_deg)))
            }
            (OutputFrame::Recorded, Frame::Earth) => Some(Turn::Fixed(self.to_true.transpose())),
            (OutputFrame::Beam, _) | (OutputFrame::Recorded, Frame::Beam) => {
                Some(Turn::WithBody(self.beam_to_head?.try_inverse()? * body_to_head))
            }
            (OutputFrame::Instrument | OutputFrame::Recorded, _) => {
                Some(Turn::WithBody(body_to_head))
            }
            (OutputFrame::Ship, _) => None,
        }
    }

    /// For velocities that could not be turned to earth: from the recorded frame to another that
    /// is fixed to the head.
    pub fn recorded_to(&self, frame: OutputFrame) -> Option<Mat3> {
        match (frame, self.recorded) {
            (OutputFrame::Recorded, _)
            | (OutputFrame::Beam, Frame::Beam)
            | (OutputFrame::Instrument, Frame::Instrument) => Some(Mat3::identity()),
            (OutputFrame::Instrument, Frame::Beam) => self.beam_to_head,
            (OutputFrame::Beam, Frame::Instrument) => self.beam_to_head?.try_inverse(),
            _ => None,
        }
    }

    /// `to_earth` turns one sample's body axes to magnetic east, north, up.
    pub fn matrix(&self, turn: Turn, to_earth: Option<Mat3>) -> Mat3 {
        match (turn, to_earth) {
            (Turn::Fixed(matrix), _) => matrix,
            (Turn::WithBody(matrix), Some(to_earth)) => {
                // An interpolated matrix is not quite a rotation, so its transpose would not undo it.
                (self.to_true * to_earth)
                    .try_inverse()
                    .map_or(Mat3::repeat(f32::NAN), |back| matrix * back)
            }
            (Turn::WithBody(_), None) => Mat3::repeat(f32::NAN),
        }
    }
}
