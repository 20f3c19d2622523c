//! Whether two set-ups are of one instrument.

use crate::model::Setup;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kinship {
    Same,
    /// They are of one family, and a serial number is missing.
    Unknown,
    Other,
}

impl Kinship {
    pub fn of(one: &Setup, other: &Setup) -> Self {
        match one.serial.as_ref().zip(other.serial.as_ref()) {
            _ if one.family != other.family => Self::Other,
            Some((one, other)) if one == other => Self::Same,
            Some(_) => Self::Other,
            None => Self::Unknown,
        }
    }
}
