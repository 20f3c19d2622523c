//! IMU records, turned from the MicroStrain's axes to the Vector's body axes.

use crate::instruments::bytes::{f32_at, u32_at};
use crate::model::{GRAVITY_M_S2, Imu, ImuKind, Mat3, Sample, Vec3};

/// No mooring survives this many g, rad/s or gauss, so such a field is damage.
const LARGEST_READING: f32 = 100.0;

pub fn kind(record: &[u8]) -> Option<ImuKind> {
    ImuKind::ALL.into_iter().find(|kind| kind.id() == record[5])
}

pub fn timer(record: &[u8], kind: ImuKind) -> u32 {
    let at = match kind {
        ImuKind::Cc => 78,
        ImuKind::C3 => 66,
        ImuKind::D2 | ImuKind::D3 => 42,
    };
    u32_at(record, at)
}

/// Puts the reading in the sample, unless it is impossible. C3 and D3 hold changes over one sample,
/// which [`changes_to_rates`] finishes once the interval is known.
#[inline]
pub fn read_into(sample: &mut Sample, record: &[u8], kind: ImuKind) {
    let fields = &record[..42];
    let (first, second, third) =
        (body_axes(fields, 6), body_axes(fields, 18), body_axes(fields, 30));
    let (acceleration_g, rotation_rad_s, magnetic_gauss, matrix_at) = match kind {
        ImuKind::Cc => (first, second, Some(third), Some(42)),
        ImuKind::C3 => (second, first, None, Some(30)),
        ImuKind::D2 => (first, second, Some(third), None),
        ImuKind::D3 => (second, first, Some(third), None),
    };
    let to_earth = matrix_at.map(|at| body_to_earth(&record[at..at + 36]));
    // NaN fails both comparisons.
    let possible = (first.abs() + second.abs()).sum() < LARGEST_READING
        && to_earth.is_none_or(|matrix| (matrix.norm_squared() - 3.0).abs() < 0.3);
    if possible {
        let acceleration_m_s2 = acceleration_g * GRAVITY_M_S2 as f32;
        let magnetic_gauss = magnetic_gauss.filter(|field| field.abs().sum() < LARGEST_READING);
        sample.imu = Some(Imu { kind, acceleration_m_s2, rotation_rad_s, magnetic_gauss });
        sample.to_earth = to_earth;
    }
}

#[inline]
pub fn changes_to_rates(sample: &mut Sample, interval_s: f64) {
    if let Some(imu) = &mut sample.imu
        && matches!(imu.kind, ImuKind::C3 | ImuKind::D3)
    {
        imu.acceleration_m_s2 /= interval_s as f32;
        imu.rotation_rad_s /= interval_s as f32;
    }
}

#[inline]
fn body_axes(bytes: &[u8], at: usize) -> Vec3 {
    Vec3::new(-f32_at(bytes, at + 8), f32_at(bytes, at + 4), f32_at(bytes, at))
}

/// The stored matrix turns north, east, down to IMU axes, so its columns are those directions.
#[inline]
fn body_to_earth(matrix: &[u8]) -> Mat3 {
    let column =
        |i: usize| [-f32_at(matrix, 24 + 4 * i), f32_at(matrix, 12 + 4 * i), f32_at(matrix, 4 * i)];
    let (north, east, down) = (column(0), column(1), column(2));
    let axis = |i: usize| [east[i], north[i], -down[i]];
    Mat3::from([axis(0), axis(1), axis(2)])
}
