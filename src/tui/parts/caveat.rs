//! A word of caution on the spectra.

use crate::model::NoCorrection;
use crate::model::settings::Origin;
use crate::monitor::Snapshot;
use crate::plot::spec::Ink;
use crate::plot::views::readings::spectra::rolling;

/// What must be known to read the spectra, for the border of a panel this wide.
pub fn caveat(snapshot: &Snapshot, columns: u16) -> Option<(Ink, String)> {
    let (window, _) = rolling(snapshot)?;
    Some(match window.detail.uncorrected {
        Some(NoCorrection::NoImu | NoCorrection::NoAttitude) => {
            (Ink::Warning, "no IMU: no correction, no mask".into())
        }
        // The Traces screen has room for the reason.
        Some(_) if columns < 110 => (Ink::Warning, "no correction, no mask".into()),
        Some(why) => (Ink::Warning, format!("{why}: no correction, no mask")),
        None if window.detail.wrong_geometry => {
            (Ink::Alarm, "the correction adds energy: wrong head position?".into())
        }
        None if snapshot.settings.head_position_origin() == Origin::Assumed => {
            (Ink::Warning, "head position assumed".into())
        }
        None => return None,
    })
}
