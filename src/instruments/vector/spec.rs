//! What is true of every Vector.

use super::layout::VELOCITY_BYTES;
use crate::model::settings::Chemistry;
use crate::model::spec::{FileFormat, Kind, Power, Rates};
use crate::model::{Family, ImuKind, Sampling, Spec};

pub const VECTOR: Family = &Spec {
    id: "vector",
    keyword: "vector",
    name: "Nortek Vector",
    kind: Kind::Point,
    files: FileFormat { name: "Nortek Vector", extensions: &["VEC"] },
    rates: Rates { usual_hz: 16.0, least_hz: 1.0, most_hz: 64.0 },
    power: Power {
        pack_wh: &[
            (Chemistry::Alkaline, 50.0),
            (Chemistry::Lithium, 165.0),
            (Chemistry::LiIon, 45.0),
        ],
        sampling_w,
        full_volts,
        empty_volts: Some(9.0),
        empty_volts_confirmed: true,
        reports_transmit_volts: false,
    },
    recorder_mb: 4000.0,
    waking_s: 2.0,
    // A velocity header and two probe checks.
    burst_header_bytes: 42.0 + 1820.0,
    stores_start_and_wrap: true,
    applies_declination: false,
    has_ship_frame: false,
    pressure_may_include_air: false,
    may_have_imu: true,
};

/// Two lithium packs last 11 days and two alkaline packs 3.3 at 16 Hz with an IMU (Kilcher,
/// Thomson, Talbert and DeKlerk 2014). With the usual pack sizes, both come to this.
const LOAD_AT_16_HZ_W: f64 = 1.25;
/// The most that a Vector draws. Not confirmed against the maker's data sheet.
const GREATEST_LOAD_W: f64 = 1.5;

fn sampling_w(rate_hz: Option<f64>) -> Option<f64> {
    Some(if rate_hz.is_some_and(|hz| hz < 17.0) { LOAD_AT_16_HZ_W } else { GREATEST_LOAD_W })
}

fn full_volts(chemistry: Option<Chemistry>) -> Option<f64> {
    Some(match chemistry {
        Some(Chemistry::Alkaline) => 13.5,
        Some(Chemistry::LiIon) => 12.6,
        Some(Chemistry::Lithium) | None => 11.0,
    })
}

/// A velocity record and an IMU record for each sample, and a system record each second.
pub fn bytes_per_s(sampling: &Sampling) -> f64 {
    sampling.rate_hz * (VELOCITY_BYTES + sampling.imu.map_or(0, ImuKind::record_bytes)) as f64
        + 28.0
}
