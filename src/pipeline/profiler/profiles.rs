//! Cleaned cells back to pings, in the frame that the user asked for.

use super::context::Context;
use crate::methods::profiler::MAX_SLANTED;
use crate::methods::profiler::clean::{Cleaned, VerticalCell};
use crate::methods::profiler::frames::{Sets, Turns};
use crate::methods::profiler::track::Track;
use crate::model::frame::earth_to_heading;
use crate::model::ping::Cells;
use crate::model::profile::CellFlags;
use crate::model::{Frame, OutputFrame, Ping, Profile, Vec3};

pub fn profiles(
    context: &Context,
    cleaned: &Cleaned,
    frame: OutputFrame,
    flow_deg: f64,
) -> Vec<Profile> {
    let (cleaner, cells) = (&context.cleaner, context.layout().cells);
    let to = match frame {
        OutputFrame::Recorded => None,
        OutputFrame::Beam => Some(Frame::Beam),
        OutputFrame::Instrument => Some(Frame::Instrument),
        OutputFrame::Ship => Some(Frame::Ship),
        OutputFrame::Earth | OutputFrame::Flow | OutputFrame::Principal => Some(Frame::Earth),
    };
    let turns = to
        .filter(|&to| to != Frame::Earth)
        .map(|to| Turns::new(cleaner.pings, &cleaner.slots, to, &context.to_true));
    let turns = to.map(|to| (to, turns.as_ref().unwrap_or(&context.to_earth)));
    // Uncleaned, a hole stays a hole: it was filled only for the spectra's sake.
    let mended = cleaner.is_standard() && to.is_some();
    let unfilled = !CellFlags::FILLED.when(!mended).0;
    let vertical: Vec<Vec<f32>> = (0..cleaned.vertical.len())
        .map(|at| match to {
            Some(_) => values(&cleaned.vertical[at].track, mended),
            None => stored(context, |ping| {
                ping.vertical
                    .as_ref()
                    .filter(|own| Some(own.cells) == cleaner.vertical_cells)?
                    .data
                    .velocity_m_s
                    .get(at)
            }),
        })
        .collect();
    let own_cells = cleaner.vertical_cells.filter(|&own| !is_matched(own, cells));
    let empty = |(index, (ping, &slot)): (usize, (&Ping, &usize))| {
        let own = |(cell, values): (&VerticalCell, &Vec<f32>)| {
            (CellFlags(cell.track.flags[slot].0 & unfilled), values[slot])
        };
        Profile {
            time: ping.time,
            frame,
            reference: context.motion.reference,
            platform_m_s: context.motion.platform_m_s(Some(index)),
            cells: ping.layout.cells,
            velocity_m_s: Vec::with_capacity(cells.count),
            flags: Vec::with_capacity(cells.count),
            own_vertical: own_cells
                .map(|cells| (cells, cleaned.vertical.iter().zip(&vertical).map(own).collect())),
            has_vertical_beam: cleaner.vertical_cells.is_some(),
            looks_up: ping.looks_up(),
            boundary_m: context.range_m(context.boundaries_m[index]),
            sidelobe_limit_m: Some(cleaner.sidelobe_limits_m[index]).filter(|m| m.is_finite()),
        }
    };
    let mut profiles: Vec<Profile> =
        cleaner.pings.iter().zip(&cleaner.slots.of_ping).enumerate().map(empty).collect();
    for index in 0..cells.count {
        let [a, b, c, d] = match turns {
            Some((to, turns)) => turned(context, cleaned, index, to, turns),
            None => [0, 1, 2, 3].map(|set| {
                stored(context, |ping| {
                    ping.data.velocity_m_s.get(set * ping.layout.cells.count + index)
                })
            }),
        };
        let fifth = cleaner.vertical_cell(index);
        let flags = flags(context, cleaned, index, fifth.filter(|_| own_cells.is_none()));
        for (profile, &slot) in profiles
            .iter_mut()
            .zip(&cleaner.slots.of_ping)
            .filter(|(profile, _)| index < profile.cells.count)
        {
            profile.velocity_m_s.push([
                a[slot],
                b[slot],
                c[slot],
                d[slot],
                fifth.map_or(f32::NAN, |at| vertical[at][slot]),
            ]);
            profile.flags.push(CellFlags(flags[slot].0 & unfilled));
        }
    }
    let heading_deg = match frame {
        OutputFrame::Flow => flow_deg,
        OutputFrame::Principal => {
            context.settings.windows.principal_heading_deg.unwrap_or(f64::NAN)
        }
        _ => return profiles,
    };
    let turn = earth_to_heading(heading_deg);
    for [u, v, ..] in profiles.iter_mut().flat_map(|profile| &mut profile.velocity_m_s) {
        let turned = turn * Vec3::new(*u, *v, 0.0);
        (*u, *v) = (turned.x, turned.y);
    }
    profiles
}

/// Whether each of the vertical beam's cells has a slanted cell of its own at the same range.
fn is_matched(own: Cells, slanted: Cells) -> bool {
    (0..own.count).all(|at| {
        slanted.at(own.range_m(at)).is_some_and(|cell| own.at(slanted.range_m(cell)) == Some(at))
    })
}

fn values(track: &Track, mended: bool) -> Vec<f32> {
    if mended { track.velocity_m_s.clone() } else { track.measured_m_s() }
}

fn stored(context: &Context, value: impl Fn(&Ping) -> Option<&f32>) -> Vec<f32> {
    context
        .cleaner
        .slots
        .spread(context.cleaner.pings.iter().map(|ping| value(ping).copied().unwrap_or(f32::NAN)))
}

fn turned(context: &Context, cleaned: &Cleaned, index: usize, to: Frame, turns: &Turns) -> Sets {
    let sets = match context.heights.as_ref().filter(|_| to == Frame::Earth) {
        Some(heights) => {
            heights.level(index, |cell, beam| &cleaned.cells[cell].tracks[beam].velocity_m_s)
        }
        None => cleaned.cells[index]
            .tracks
            .each_ref()
            .map(|track| values(track, context.cleaner.is_standard())),
    };
    let [mut a, mut b, mut c, fourth] = turns.apply(&sets);
    if to != Frame::Beam && context.layout().frame == Frame::Beam {
        // Three beams give a flow, but no error velocity.
        [a, b, c] = turns.apply(&context.completed(sets));
    }
    [a, b, c, fourth]
}

fn flags(
    context: &Context,
    cleaned: &Cleaned,
    index: usize,
    vertical: Option<usize>,
) -> Vec<CellFlags> {
    let layout = context.layout();
    let mut all = vec![CellFlags::default(); context.cleaner.slots.count];
    let tracks =
        cleaned.cells[index].tracks.iter().chain(vertical.map(|at| &cleaned.vertical[at].track));
    for (set, track) in tracks.enumerate().filter(|(_, track)| track.present) {
        // A flow that the instrument solved from three beams lacks only its error velocity.
        let is_error =
            set == MAX_SLANTED - 1 && layout.frame != Frame::Beam && !layout.two_verticals;
        let left_out = CellFlags(CellFlags::MISSING.0 | CellFlags::FILLED.0).when(is_error).0;
        all.iter_mut().zip(&track.flags).for_each(|(all, flags)| all.0 |= flags.0 & !left_out);
    }
    all
}
