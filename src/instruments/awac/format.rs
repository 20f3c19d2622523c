//! What is true of every AWAC, and of its records.

use crate::instruments::nortek::profiles::{ProfileFormat, usual_metres_per_count};
use crate::instruments::nortek::spec::AVERAGING;
use crate::model::settings::Chemistry;
use crate::model::spec::{FileFormat, Kind, Power};
use crate::model::{Family, Spec};

const AWAC: Family = &Spec {
    id: "awac",
    keyword: "awac",
    name: "Nortek AWAC",
    kind: Kind::Profiler { slanted_beams: 3, has_vertical_beam: false },
    files: FileFormat { name: "Nortek AWAC", extensions: &["wpr"] },
    power: Power { pack_wh: &[(Chemistry::Alkaline, 540.0)], ..AVERAGING.power },
    ..AVERAGING
};

pub const FORMAT: &ProfileFormat = &ProfileFormat {
    family: AWAC,
    boards: &["WPR"],
    id: 0x20,
    velocities_at: 118,
    is_pulse_coherent: false,
    metres_per_count: usual_metres_per_count,
    wrap_share: |_| None,
    complete_setup: |_, _| {},
};
