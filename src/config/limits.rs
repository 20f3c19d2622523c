//! What each setting may be.

use nalgebra::Matrix3;
use serde_json::Value;

/// The first whose name ends the key applies. The window, cutoff, fill and dropout bound the memory.
const RANGES: &[(&str, f64, f64)] = &[
    ("windows.length_s", 1.0, 3600.0),
    ("windows.segment_s", 1.0, 3600.0),
    ("motion.cutoff_hz", 0.005, 1.0),
    ("cleaning.max_fill_s", 0.0, 60.0),
    ("cleaning.max_dropout_s", 0.0, 60.0),
    ("cleaning.max_velocity_m_s", 0.01, 100.0),
    ("geometry.head_position_m", -MAX_HEAD_M, MAX_HEAD_M),
    ("geometry.head_rotation", -1.01, 1.01),
    ("geometry.height_m", 0.01, 11_000.0),
    ("turbulence.sampling_volume_m", 0.0005, 2.0),
    ("turbulence.viscosity_m2_s", 1e-7, 1e-4),
    ("geometry.attitude_deg", -360.0, 360.0),
    ("deployment.salinity_psu", 0.0, 50.0),
    ("geometry.declination_deg", -180.0, 180.0),
    ("deployment.clock_drift_s", -86_400.0, 86_400.0),
    ("deployment.days", 0.001, 3650.0),
    ("deployment.max_current_m_s", 0.01, 20.0),
    ("battery.packs", 1.0, 100.0),
    ("battery.pack_wh", 0.1, 1e5),
    ("battery.wh_per_day", 1e-4, 1e5),
    ("battery.sampling_w", 1e-4, 1e4),
    ("battery.usable_fraction", 0.01, 1.0),
    ("battery.uncertainty_fraction", 0.0, 0.9),
    ("limits.check_span_s", 1.0, 3600.0),
    ("limits.bench_bucket_s", 1.0, 3600.0),
    ("limits.bench_still_s", 1.0, 3600.0),
    ("limits.bench_swing_s", 1.0, 3600.0),
    ("analysis.speed_class_m_s", 0.05, 5.0),
    ("analysis.spectra_class_m_s", 0.05, 5.0),
    ("analysis.max_clock_offset_s", 1.0, 3600.0),
    ("analysis.separation_m", -1000.0, 1000.0),
    ("analysis.profiler_position_m", -20.0, 20.0),
    ("profiler.pressure_offset_dbar", -100.0, 100.0),
    ("profiler.segment_s", 1.0, 3600.0),
    ("profiler.min_percent_good", 0.0, 100.0),
    ("profiler.three_term_cells", 3.0, 64.0),
    ("profiler.anisotropy", 0.0, 1.0),
    ("profiler.min_wave_mode_share", 0.0, 1.0),
    ("_constant", 0.01, 100.0),
    ("_cells", 1.0, 1000.0),
    ("_bins", 2.0, 10_000.0),
    ("_separations", 2.0, 1000.0),
    ("_modes", 1.0, 100.0),
    ("_windows", 2.0, 1e6),
    ("profiler.series", 1.0, 16.0),
    ("heading_deg", -360.0, 360.0),
    ("latitude_deg", -90.0, 90.0),
    ("longitude_deg", -180.0, 360.0),
    ("offset_s", -1e9, 1e9),
    ("_deg", 0.0, 360.0),
    ("_percent", 0.0, 100.0),
    ("_fraction", 0.0, 1.0),
    ("_hz", 1e-5, 1000.0),
    ("_c", -50.0, 100.0),
    ("_db", -200.0, 200.0),
    ("", 0.0, 1e12),
];

/// Longer than any head's cable.
const MAX_HEAD_M: f64 = 5.0;
/// Room for a matrix typed to two decimals.
const ROTATION_TOLERANCE: f64 = 0.02;

/// Why a value of the right type cannot be used, if it cannot.
pub fn objection(key: &str, value: &Value) -> Option<String> {
    let numbers = numbers_in(value);
    let &(_, least, most) = RANGES.iter().find(|(ending, ..)| key.ends_with(ending))?;
    let within = numbers.iter().all(|number| (least..=most).contains(number));
    match (key, &numbers[..]) {
        ("geometry.head_position_m", &[x, y, z]) if !within => {
            let [x, y, z] = [x, y, z].map(|millimetres| millimetres / 1000.0);
            Some(format!(
                "is that in millimetres? A head is within {MAX_HEAD_M} m of its body. Give metres: {x},{y},{z}"
            ))
        }
        ("geometry.head_rotation", rows) if rows.len() == 9 => not_a_rotation(rows),
        _ if !within => Some(format!("it must be from {least} to {most}")),
        (_, &[low, high]) if low >= high => Some("give the lower end of the range first".into()),
        _ => None,
    }
}

fn not_a_rotation(rows: &[f64]) -> Option<String> {
    let matrix = Matrix3::from_row_slice(rows);
    let departure = matrix * matrix.transpose() - Matrix3::identity();
    if !departure.iter().all(|part| part.abs() <= ROTATION_TOLERANCE) {
        return Some(
            "that is not a rotation: its rows must have length 1 and be at right angles".into(),
        );
    }
    (matrix.determinant() < 0.0)
        .then(|| "that is a mirror image, not a rotation: check the sign of each row".into())
}

/// Of a number, or of lists within lists.
pub fn numbers_in(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers_in).collect(),
        _ => value.as_f64().into_iter().collect(),
    }
}
