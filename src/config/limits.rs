//! What each setting may be.

use nalgebra::Matrix3;
use serde_json::Value;

use crate::model::settings::{self, Key};

/// Room for a matrix typed to two decimals.
const ROTATION_TOLERANCE: f64 = 0.02;

/// Why a value of the right type cannot be used, if it cannot.
pub fn objection(key: &str, value: &Value) -> Option<String> {
    let numbers = numbers_in(value);
    let [least, most] = settings::key(key)?.range.unwrap_or(Key::USUAL_RANGE);
    let within = numbers.iter().all(|number| (least..=most).contains(number));
    match (key, &numbers[..]) {
        ("geometry.head_position_m", &[x, y, z]) if !within => {
            let [x, y, z] = [x, y, z].map(|millimetres| millimetres / 1000.0);
            Some(format!(
                "is that in millimetres? A head is within {most} m of its body. Give metres: {x},{y},{z}"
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
