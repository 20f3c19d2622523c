//! What is true of every Signature.

use crate::model::settings::Chemistry;
use crate::model::spec::{FileFormat, Kind, Power, Rates};
use crate::model::{Family, Sampling, Spec};

pub const SIGNATURE: Family = &Spec {
    id: "signature",
    keyword: "signature",
    name: "Nortek Signature",
    kind: Kind::Profiler { slanted_beams: 4, has_vertical_beam: true },
    files: FileFormat { name: "Nortek Signature", extensions: &["ad2cp"] },
    rates: Rates { usual_hz: 8.0, least_hz: 1e-5, most_hz: 32.0 },
    power: Power {
        pack_wh: &[(Chemistry::Alkaline, 90.0), (Chemistry::Lithium, 1800.0)],
        // The middle of seven real plans' own forecasts.
        sampling_w: |_| Some(1.9),
        // Some packs give 15 V, so a lower voltage asks a question and fails nothing.
        full_volts: |_| Some(18.0),
        empty_volts: Some(12.0),
        empty_volts_confirmed: false,
        reports_transmit_volts: false,
    },
    recorder_mb: 15_500.0,
    waking_s: 0.0,
    burst_header_bytes: 0.0,
    stores_start_and_wrap: false,
    applies_declination: false,
    has_ship_frame: false,
    pressure_may_include_air: true,
    may_have_imu: false,
};

/// The slanted beams, the vertical beam and the bottom track each have a record.
pub fn bytes_per_s(sampling: &Sampling) -> f64 {
    let ahrs = 64 * usize::from(sampling.ahrs);
    let record = |beams: usize| 86 + 4 * beams * sampling.cells + ahrs;
    let bytes = record(4)
        + record(1) * usize::from(sampling.vertical_beam)
        + (128 + ahrs) * usize::from(sampling.bottom_track);
    sampling.rate_hz * bytes as f64
}
