//! What is put right in the pings themselves, before anything is worked out from them.

use std::sync::Arc;

use crate::methods::profiler::MAX_SLANTED;
use crate::methods::profiler::unwrap::{Line, MAX_COHERENT_AMBIGUITY_M_S, unwrap};
use crate::methods::seawater::sound_speed_ratio;
use crate::model::ping::{BeamData, Cells, HeadingSource, Layout};
use crate::model::settings::CleaningLevel;
use crate::model::{Attitude, Frame, Ping, Settings, Setup, Vec3};
use crate::pipeline::Statuses;

/// Returns how many velocities had a phase wrap undone.
pub fn prepare(
    pings: &mut [Ping],
    statuses: &Statuses,
    setup: &Setup,
    settings: &Settings,
) -> usize {
    let unwraps = settings.profiler.unwrap && settings.cleaning.level == CleaningLevel::Standard;
    let unwrapped = if unwraps {
        (0..=MAX_SLANTED).map(|beam| unwrap_beam(pings, beam, settings)).sum()
    } else {
        0
    };
    if settings.profiler.measured_matrix && pings[0].layout.frame == Frame::Beam {
        change_layouts(pings, Layout::as_measured);
    }
    if settings.deployment.salinity_psu.is_some() {
        correct_sound_speed(pings, statuses, setup, settings);
    }
    if let Some(angles_deg) = settings.geometry.attitude_deg {
        let [heading_deg, pitch_deg, roll_deg] = angles_deg.map(|deg| deg as f32);
        for ping in pings {
            ping.attitude = Attitude { heading_deg, pitch_deg, roll_deg, ..ping.attitude };
            ping.reorient(
                ping.attitude.to_matrix() * ping.layout.to_sensor_axes,
                HeadingSource::Given,
            );
        }
    }
    unwrapped
}

fn unwrap_beam(pings: &mut [Ping], beam: usize, settings: &Settings) -> usize {
    let layout = &pings[0].layout;
    let floor = settings.profiler.min_correlation_percent(layout) as f32 / 100.0
        * f32::from(layout.correlation_scale.full());
    fn line(ping: &mut Ping, beam: usize) -> Option<Line<'_>> {
        let (data, cells, ambiguity_m_s): (&mut BeamData, _, _) = match &mut ping.vertical {
            Some(own) if beam == MAX_SLANTED => {
                (&mut own.data, 0..own.cells.count, own.ambiguity_m_s)
            }
            _ if ping.layout.frame != Frame::Beam || !ping.layout.is_on(beam) => return None,
            _ => (
                &mut ping.data,
                beam * ping.layout.cells.count..(beam + 1) * ping.layout.cells.count,
                ping.ambiguity_m_s,
            ),
        };
        Some(Line {
            ambiguity_m_s: ambiguity_m_s.filter(|&m_s| m_s < MAX_COHERENT_AMBIGUITY_M_S)?,
            correlation_counts: data.correlation_counts.get(cells.clone()).unwrap_or_default(),
            velocity_m_s: data.velocity_m_s.get_mut(cells)?,
        })
    }
    let single = pings.iter_mut().filter(|ping| ping.layout.has_single_pings());
    unwrap(&mut Vec::from_iter(single.filter_map(|ping| line(ping, beam))), floor)
}

/// Each ping's velocities are scaled by its own ratio, and the window's ranges by the first.
fn correct_sound_speed(
    pings: &mut [Ping],
    statuses: &Statuses,
    setup: &Setup,
    settings: &Settings,
) {
    let ratio_at =
        |ping: &Ping| Some(sound_speed_ratio(statuses.at(ping.time)?, setup, settings)? as f32);
    let Some(first_ratio) = pings.iter().find_map(ratio_at) else { return };
    let range_ratio = first_ratio * steepening(&pings[0].layout, first_ratio);
    let scaled = |cells: Cells| Cells {
        first_m: cells.first_m * range_ratio,
        size_m: cells.size_m * range_ratio,
        ..cells
    };
    change_layouts(pings, |layout| Some(Layout { cells: scaled(layout.cells), ..layout.clone() }));
    for ping in pings {
        let ratio = ratio_at(ping).unwrap_or(first_ratio);
        let steepening = steepening(&ping.layout, ratio);
        if ping.layout.is_phased_array {
            scale_along_axis(ping, ratio / steepening);
        } else {
            ping.data.velocity_m_s.iter_mut().for_each(|m_s| *m_s *= ratio);
            ping.bottom
                .iter_mut()
                .flat_map(|it| &mut it.bed_velocity_m_s)
                .for_each(|bed| *bed *= ratio);
        }
        ping.altimeter_m = ping.altimeter_m.map(|metres| metres * ratio);
        if let Some(own) = &mut ping.vertical {
            own.cells = scaled(own.cells);
            own.data.velocity_m_s.iter_mut().for_each(|m_s| *m_s *= ratio);
        }
        if let Some(bottom) = &mut ping.bottom {
            bottom.range_m = bottom.range_m.map(|range_m| range_m * ratio * steepening);
        }
    }
}

/// The cosine of the true beam angle over that of the nominal one. The sine of a phased array's is
/// in proportion to the speed of sound.
fn steepening(layout: &Layout, sound_speed_ratio: f32) -> f32 {
    if !layout.is_phased_array {
        return 1.0;
    }
    let (sin, cos) = layout.beam_angle_deg.to_radians().sin_cos();
    (1.0 - (sound_speed_ratio * sin).powi(2)).sqrt() / cos
}

/// Scales the part of each velocity that lies along the axis of a head with four beams.
fn scale_along_axis(ping: &mut Ping, ratio: f32) {
    let (layout, cells) = (&ping.layout, ping.layout.cells.count);
    let scaled = |m_s: Vec3, axis: Vec3| m_s + axis * (ratio - 1.0) * m_s.dot(&axis);
    let in_earth = ping.to_earth * layout.axis;
    for bed in ping.bottom.iter_mut().flat_map(|bottom| &mut bottom.bed_velocity_m_s) {
        *bed = scaled(*bed, in_earth);
    }
    let axis = match (layout.frame, ping.to_ship) {
        (Frame::Earth, _) => in_earth,
        (Frame::Ship, Some(to_ship)) => to_ship * layout.axis,
        _ => layout.axis,
    };
    let values = &mut ping.data.velocity_m_s;
    for cell in 0..cells.min(values.len() / 4) {
        let places = [0, 1, 2, 3].map(|set| set * cells + cell);
        let [a, b, c, d] = places.map(|at| values[at]);
        let mended = if layout.frame == Frame::Beam {
            // Each pair of opposite beams has that part as its mean.
            let [first, second] = [a.midpoint(b), c.midpoint(d)];
            let shift = |own: f32, other: f32| {
                (ratio - 1.0) * [own, other].into_iter().find(|m_s| !m_s.is_nan()).unwrap_or(0.0)
            };
            let (of_first, of_second) = (shift(first, second), shift(second, first));
            [a + of_first, b + of_first, c + of_second, d + of_second]
        } else if (a + b + c).is_nan() {
            continue;
        } else {
            scaled(Vec3::new(a, b, c), axis).push(d).into()
        };
        places.into_iter().zip(mended).for_each(|(at, m_s)| values[at] = m_s);
    }
}

/// Pings that shared a layout share the new one.
fn change_layouts(pings: &mut [Ping], changed: impl Fn(&Layout) -> Option<Layout>) {
    for alike in pings.chunk_by_mut(|a, b| Arc::ptr_eq(&a.layout, &b.layout)) {
        if let Some(layout) = changed(&alike[0].layout).map(Arc::new) {
            alike.iter_mut().for_each(|ping| ping.layout = Arc::clone(&layout));
        }
    }
}
