//! An instrument moved by hand, following a script.

use std::f64::consts::TAU;
use std::str::FromStr;

use nalgebra::Vector3;

use super::Place;
use super::pose::{Pose, ease};

/// The instrument starts level with X to the north, and stays as the last move left it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    Hold {
        seconds: f64,
    },
    /// To this pitch and roll.
    Tilt {
        pitch_deg: f64,
        roll_deg: f64,
        seconds: f64,
    },
    /// By this much, clockwise from above.
    Turn {
        degrees: f64,
        seconds: f64,
    },
    /// To and fro about all three axes, at 0.5 to 0.9 Hz.
    Swing {
        seconds: f64,
    },
    /// At once, into the bucket or out of it.
    Into(Place),
}

impl FromStr for Move {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut parts = text.trim().split(':');
        let name = parts.next().unwrap_or_default().to_lowercase();
        match (name.as_str(), numbers(parts).as_deref()) {
            (_, Some(&[.., seconds])) if seconds <= 0.0 => Err("a move lasts more than 0 seconds"),
            ("hold", Some(&[seconds])) => Ok(Self::Hold { seconds }),
            ("tilt", Some(&[pitch_deg, roll_deg, seconds])) => {
                Ok(Self::Tilt { pitch_deg, roll_deg, seconds })
            }
            ("turn", Some(&[degrees, seconds])) => Ok(Self::Turn { degrees, seconds }),
            ("swing", Some(&[seconds])) => Ok(Self::Swing { seconds }),
            ("bucket", Some([])) => Ok(Self::Into(Place::Bucket)),
            ("deck", Some([])) => Ok(Self::Into(Place::Deck)),
            _ => Err("give hold:SECONDS, tilt:PITCH:ROLL:SECONDS, turn:DEGREES:SECONDS, \
                      swing:SECONDS, bucket or deck"),
        }
    }
}

/// `None` unless every part is a finite number.
pub fn numbers<'a>(parts: impl Iterator<Item = &'a str>) -> Option<Vec<f64>> {
    parts.map(|part| part.trim().parse().ok().filter(|number: &f64| number.is_finite())).collect()
}

pub(super) fn pose(moves: &[Move], place: Place, mut elapsed_s: f64) -> Pose {
    let mut pose = Pose { position_m: Vector3::zeros(), angles_deg: Vector3::zeros(), place };
    for &step in moves {
        if elapsed_s < 0.0 {
            break;
        }
        let angles = &mut pose.angles_deg;
        elapsed_s -= match step {
            Move::Hold { seconds } => seconds,
            Move::Tilt { pitch_deg, roll_deg, seconds } => {
                let target = Vector3::new(angles.x, pitch_deg, roll_deg);
                *angles = angles.lerp(&target, ease(elapsed_s / seconds));
                seconds
            }
            Move::Turn { degrees, seconds } => {
                angles.x += degrees * ease(elapsed_s / seconds);
                seconds
            }
            Move::Swing { seconds } => {
                let strength = ease(elapsed_s) * ease(seconds - elapsed_s);
                let wave = |hz: f64| strength * (TAU * hz * elapsed_s).sin();
                *angles += Vector3::new(15.0 * wave(0.53), 10.0 * wave(0.71), 10.0 * wave(0.89));
                pose.position_m += Vector3::new(0.03 * wave(0.61), 0.02 * wave(0.79), 0.0);
                seconds
            }
            Move::Into(place) => {
                pose.place = place;
                0.0
            }
        };
    }
    pose
}
