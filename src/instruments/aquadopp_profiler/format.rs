//! What is true of every Aquadopp Profiler, and of its records.

use crate::instruments::nortek::profiles::{ProfileFormat, usual_metres_per_count};
use crate::instruments::nortek::spec::AVERAGING;
use crate::model::spec::{FileFormat, Kind};
use crate::model::{Family, Spec};

const AQUADOPP_PROFILER: Family = &Spec {
    id: "aquadopp_profiler",
    keyword: "aquadopp-profiler",
    name: "Nortek Aquadopp Profiler",
    kind: Kind::Profiler { slanted_beams: 3, has_vertical_beam: false },
    files: FileFormat { name: "Nortek Aquadopp", extensions: &["prf"] },
    ..AVERAGING
};

pub const FORMAT: &ProfileFormat = &ProfileFormat {
    family: AQUADOPP_PROFILER,
    boards: &["AQD", "PRF"],
    id: 0x21,
    velocities_at: 30,
    is_pulse_coherent: false,
    metres_per_count: usual_metres_per_count,
    wrap_share: |_| None,
    complete_setup: |_, setup| {
        let notice = "the Aquadopp Profiler's decoder has been tested only on made-up bytes; compare a few values with Nortek's own export";
        setup.notices.extend((!setup.simulated).then(|| notice.to_owned()));
    },
};
