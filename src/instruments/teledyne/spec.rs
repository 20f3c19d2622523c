//! What is true of every Workhorse, and of every Sentinel V.

use crate::model::settings::Chemistry;
use crate::model::spec::{FileFormat, Kind, Power, Rates};
use crate::model::{Family, Sampling, Spec};

pub const WORKHORSE: Family = &Spec {
    id: "workhorse",
    keyword: "workhorse",
    name: "Teledyne Workhorse",
    kind: Kind::Profiler { slanted_beams: 4, has_vertical_beam: false },
    files: FileFormat { name: "Teledyne PD0", extensions: &["000", "pd0"] },
    rates: Rates { usual_hz: 2.0, least_hz: 1e-5, most_hz: 32.0 },
    power: Power {
        pack_wh: &[(Chemistry::Alkaline, 400.0)],
        sampling_w: |_| None,
        full_volts: |_| Some(42.0),
        empty_volts: Some(28.0),
        empty_volts_confirmed: false,
        reports_transmit_volts: true,
    },
    recorder_mb: 256.0,
    waking_s: 0.0,
    burst_header_bytes: 0.0,
    stores_start_and_wrap: false,
    applies_declination: true,
    has_ship_frame: true,
    pressure_may_include_air: false,
    may_have_imu: false,
};

pub const SENTINEL_V: Family = &Spec {
    id: "sentinel_v",
    keyword: "sentinel",
    name: "Teledyne Sentinel V",
    kind: Kind::Profiler { slanted_beams: 4, has_vertical_beam: true },
    power: Power {
        pack_wh: &[(Chemistry::Alkaline, 100.0)],
        sampling_w: |_| None,
        full_volts: |_| Some(18.0),
        empty_volts: Some(12.0),
        empty_volts_confirmed: false,
        reports_transmit_volts: false,
    },
    recorder_mb: 15_500.0,
    ..*WORKHORSE
};

pub fn bytes_per_s(family: Family, sampling: &Sampling) -> f64 {
    let cells = sampling.cells;
    let water = match family == SENTINEL_V {
        true => 348 + 16 * cells + 4 * cells * usize::from(sampling.vertical_beam),
        false => 154 + 20 * cells,
    };
    sampling.rate_hz * (water + 87 * usize::from(sampling.bottom_track)) as f64
}
