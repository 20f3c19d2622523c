//! The geometry of the head that made a record, from its beam map and the configuration text.

use nalgebra::{Matrix4, RowVector4};

use super::fields::Fields;
use super::geometry::{self, AZIMUTHS_DEG, USUAL_BEAM_ANGLE_DEG};
use super::text::{Lines, TextLine};
use crate::model::ping::Layout;
use crate::model::{Frame, Mat3, Vec3};

const GLIDER_ANGLES_DEG: [f32; 4] = [47.5, 25.0, 47.5, 25.0];

/// The number of the beam in each stored data set. A map that is empty means 1, 2, 3 and so on.
pub fn stored_beams(fields: Fields) -> impl Iterator<Item = usize> + Clone {
    (0..fields.beams()).map(move |set| match u32::from(fields.beam_map()) >> (4 * set) & 15 {
        0 => set + 1,
        named => named as usize,
    })
}

/// With what had to be assumed, if anything. `matrix` and `sampling` are the series' own lines.
pub fn layout(
    fields: Fields,
    lines: &Lines,
    matrix: &TextLine,
    sampling: &TextLine,
) -> (Layout, Option<&'static str>) {
    let slanted: Vec<usize> =
        stored_beams(fields).filter(|beam| (1..=4).contains(beam)).take(4).collect();
    // Beams keep their own places. Components come first, however few the beams.
    let by_name = fields.frame() == Frame::Beam;
    let places: Vec<usize> = slanted
        .iter()
        .enumerate()
        .map(|(set, beam)| if by_name { beam - 1 } else { set })
        .collect();
    let is_glider = lines.get("ID").text("STR").map_or(slanted.len() == 3, |name| name == "Glider");
    let stated = |beam: usize, key: &str| {
        let own = lines.all("BEAMCFGLIST").find(|line| line.number("BEAM") == Some(beam as f64))?;
        own.number(key).map(|degrees| degrees as f32)
    };
    let stated_angle_deg = |beam| stated(beam, "THETA").filter(|deg| (5.0..=80.0).contains(deg));
    let angle_deg = |beam: usize| {
        stated_angle_deg(beam).unwrap_or(if is_glider {
            GLIDER_ANGLES_DEG[beam - 1]
        } else {
            stated_angle_deg(1).unwrap_or(USUAL_BEAM_ANGLE_DEG)
        })
    };
    let largest_deg = slanted.iter().map(|&beam| angle_deg(beam)).fold(0.0, f32::max);
    let mut layout = Layout {
        switched_off: [0, 1, 2, 3].map(|set| !places.contains(&set)),
        two_verticals: fields.beams() >= 4,
        to_sensor_axes: fields.to_sensor_axes(),
        beam_angle_deg: largest_deg,
        ..geometry::layout(
            fields.cells(),
            fields.frame(),
            if slanted.is_empty() { USUAL_BEAM_ANGLE_DEG } else { largest_deg },
        )
    };
    let azimuth_deg = |beam: usize| stated(beam, "PHI").unwrap_or(AZIMUTHS_DEG[beam - 1]);
    let is_usual = slanted == [1, 2, 3, 4]
        && slanted.iter().all(|&beam| {
            angle_deg(beam) == largest_deg
                && (azimuth_deg(beam) - AZIMUTHS_DEG[beam - 1]) % 360.0 == 0.0
        });
    if !is_usual {
        for (&beam, &place) in slanted.iter().zip(&places) {
            let ((sin, cos), (y, x)) =
                (angle_deg(beam).to_radians().sin_cos(), azimuth_deg(beam).to_radians().sin_cos());
            layout.beam_directions[place] = Vec3::new(sin * x, sin * y, cos);
        }
        layout.beam_to_instrument = inverse_of_directions(&layout, &places);
    }
    // A glider changes beams between dive and climb, and the text holds only one of its matrices.
    let planned = sampling.text("CH").filter(|channels| channels.len() == 3);
    let is_for_these = planned.is_none_or(|channels| {
        channels.bytes().map(|digit| usize::from(digit & 15)).eq(slanted.iter().copied())
    });
    let stored = stored_matrix(matrix, &places).filter(|_| is_for_these);
    // Four decimals of the same matrix are less exact than the angles.
    if let Some(stored) = stored.filter(|stored| (stored - layout.beam_to_instrument).amax() > 5e-4)
    {
        adopt(&mut layout, stored, &places);
    }
    let is_known = stored.is_some() || slanted.iter().all(|&beam| stated_angle_deg(beam).is_some());
    let assumed = match is_glider {
        true => {
            "No configuration text gives the beam angles, so a glider's are assumed: 47.5 degrees for beams 1 and 3, and 25 for beams 2 and 4."
        }
        false => {
            "No configuration text gives the beam angle, so 25 degrees is assumed; a Signature100 or 250 has 20."
        }
    };
    (layout, (!is_known).then_some(assumed))
}

/// From rows X, Y, Z1, Z2 to X, Y, their mean and their difference.
fn with_merged_verticals(mut matrix: Matrix4<f32>) -> Matrix4<f32> {
    let (first, second): (RowVector4<f32>, RowVector4<f32>) =
        (matrix.row(2).into(), matrix.row(3).into());
    matrix.set_row(2, &((first + second) / 2.0));
    matrix.set_row(3, &(first - second));
    matrix
}

/// Zero where the beams are too few to give three components.
fn inverse_of_directions(layout: &Layout, places: &[usize]) -> Matrix4<f32> {
    let directions = &layout.beam_directions;
    let inverse = match *places {
        [a, b, c] => Mat3::from_columns(&[a, b, c].map(|set| directions[set]))
            .transpose()
            .try_inverse()
            .map(|inverse| {
                Matrix4::from_fn(|row, set| {
                    places
                        .iter()
                        .position(|&place| place == set && row < 3)
                        .map_or(0.0, |column| inverse[(row, column)])
                })
            }),
        // Beams 1 and 3 measure Z1, and beams 2 and 4 measure Z2.
        [_, _, _, _] => Matrix4::from_fn(|beam, column| match column {
            0 | 1 => directions[beam][column],
            _ if column % 2 == beam % 2 => directions[beam].z,
            _ => 0.0,
        })
        .try_inverse()
        .map(with_merged_verticals),
        _ => None,
    };
    // Rounding must not make a component depend on a beam that it does not need.
    inverse.map_or(Matrix4::zeros(), |inverse| {
        inverse.map(|weight| if weight.abs() < 1e-5 { 0.0 } else { weight })
    })
}

fn stored_matrix(line: &TextLine, places: &[usize]) -> Option<Matrix4<f32>> {
    let size = places.len();
    if size < 3 || [line.number("ROWS")?, line.number("COLS")?] != [size as f64; 2] {
        return None;
    }
    let mut matrix = Matrix4::zeros();
    for row in 0..size {
        for (column, &place) in places.iter().enumerate() {
            matrix[(row, place)] = line.number(&format!("M{}{}", row + 1, column + 1))? as f32;
        }
    }
    Some(if size == 4 { with_merged_verticals(matrix) } else { matrix })
}

/// The beams' directions follow from the matrix. One that gives no unit vectors is not used.
fn adopt(layout: &mut Layout, matrix: Matrix4<f32>, places: &[usize]) {
    let mut square = matrix;
    (0..4).filter(|set| !places.contains(set)).for_each(|off| square[(3, off)] = 1.0);
    let Some(inverse) = square.try_inverse() else { return };
    let direction = |set: usize| inverse.row(set).transpose().xyz();
    if places.iter().all(|&set| (direction(set).norm() - 1.0).abs() < 0.1) {
        layout.beam_to_instrument = matrix;
        places.iter().for_each(|&set| layout.beam_directions[set] = direction(set));
    }
}
