//! What is true of every Aquadopp and AWAC.

use crate::instruments::vector::spec::VECTOR;
use crate::model::Spec;
use crate::model::spec::{FileFormat, Power, Rates};

/// Each model gives its own names and kind.
pub const AVERAGING: Spec = Spec {
    files: FileFormat { name: "Nortek Aquadopp", extensions: &["aqd"] },
    rates: Rates { usual_hz: 1.0 / 600.0, least_hz: 1e-5, most_hz: 1.0 },
    // The load depends on the power level, the cells and the averaging, so none is usual.
    power: Power { sampling_w: |_| None, empty_volts_confirmed: false, ..VECTOR.power },
    recorder_mb: 9.0,
    waking_s: 0.0,
    may_have_imu: false,
    burst_header_bytes: 0.0,
    ..*VECTOR
};
