//! Cleaned cells back to pings, in the frame that the user asked for.

use super::context::Context;
use crate::methods::profiler::sampled::holes;

use crate::methods::profiler::clean::{Beams, Cleaned};
use crate::methods::profiler::frames::{Sets, Turns};

use crate::model::frame::earth_to_heading;
use crate::model::ping::Cells;
use crate::model::profile::CellFlags;
use crate::model::{Frame, OutputFrame, Ping, Profile, Vec3};

pub fn profiles(
    context: &Context,
    cleaned: Cleaned,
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
    let fills = cleaner.is_standard() && to.is_some();
    let (slanted, mut flags) = mended(context, cleaned.slanted, fills);
    let (mut vertical, vertical_flags) = mended(context, cleaned.vertical, fills);
    for (at, sets) in vertical.iter_mut().enumerate().filter(|_| to.is_none()) {
        sets[0] = stored(context, |ping| {
            ping.vertical
                .as_ref()
                .filter(|own| Some(own.cells) == cleaner.vertical_cells)?
                .data
                .velocity_m_s
                .get(at)
        });
    }
    let own_cells = cleaner.vertical_cells.filter(|&own| !is_matched(own, cells));
    let fifths = Vec::from_iter((0..cells.count).map(|cell| cleaner.vertical_cell(cell)));
    let empty = |(index, (ping, &slot)): (usize, (&Ping, &usize))| {
        let own = |(&flags, sets): (&CellFlags, &Vec<Vec<f32>>)| (flags, sets[0][slot]);
        let mut flags = std::mem::take(&mut flags[index]);
        flags.truncate(ping.layout.cells.count);
        for (flags, at) in flags.iter_mut().zip(&fifths).filter(|_| own_cells.is_none()) {
            at.inspect(|&at| flags.set(vertical_flags[index][at]));
        }
        Profile {
            time: ping.time,
            frame,
            reference: context.motion.reference,
            platform_m_s: context.motion.platform_m_s(Some(index)),
            cells: ping.layout.cells,
            velocity_m_s: Vec::with_capacity(cells.count),
            flags,
            own_vertical: own_cells.map(|cells| {
                (cells, vertical_flags[index].iter().zip(&vertical).map(own).collect())
            }),
            has_vertical_beam: cleaner.vertical_cells.is_some(),
            looks_up: ping.looks_up(),
            boundary_m: context.range_m(context.boundaries_m[index]),
            sidelobe_limit_m: Some(cleaner.sidelobe_limits_m[index]).filter(|m| m.is_finite()),
        }
    };
    let mut profiles: Vec<Profile> =
        cleaner.pings.iter().zip(&cleaner.slots.of_ping).enumerate().map(empty).collect();
    for (index, fifth) in fifths.iter().enumerate() {
        let [a, b, c, d] = match turns {
            Some((to, turns)) => turned(context, &slanted, index, to, turns),
            None => [0, 1, 2, 3].map(|set| {
                stored(context, |ping| {
                    ping.data.velocity_m_s.get(set * ping.layout.cells.count + index)
                })
            }),
        };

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
                fifth.map_or(f32::NAN, |at| vertical[at][0][slot]),
            ]);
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

/// Each cell's series, and each ping's flags with those of despiking and filling added.
fn mended(
    context: &Context,
    Beams { cells, mut flags }: Beams,
    fills: bool,
) -> (Vec<Vec<Vec<f32>>>, Vec<Vec<CellFlags>>) {
    let cleaner = &context.cleaner;
    let mut all = Vec::with_capacity(cells.len());
    for (index, cell) in cells.into_iter().enumerate() {
        let mut flag = |slot: usize, flag: CellFlags| {
            if let Ok(ping) = cleaner.slots.of_ping.binary_search(&slot) {
                flags[ping][index].set(flag);
            }
        };
        if cell.disagrees {
            (0..cleaner.slots.count).for_each(|slot| flag(slot, CellFlags::ERROR_VELOCITY));
        }
        let series = cell.tracks.into_iter().enumerate().map(|(set, track)| {
            track.spikes.iter().for_each(|&slot| flag(slot, CellFlags::SPIKE));
            if !fills || track.known == 0 {
                return track.measured_m_s;
            }
            let filled = cleaner.filled_m_s(&track);
            // An error velocity that the instrument did not give is no fault of the flow.
            if set < 3 || !context.layout().stores_error_velocity() {
                holes(&track.measured_m_s)
                    .into_iter()
                    .filter(|&slot| !filled[slot].is_nan())
                    .for_each(|slot| flag(slot, CellFlags::FILLED));
            }
            filled
        });
        all.push(series.collect());
    }
    (all, flags)
}

fn stored(context: &Context, value: impl Fn(&Ping) -> Option<&f32>) -> Vec<f32> {
    context
        .cleaner
        .slots
        .spread(context.cleaner.pings.iter().map(|ping| value(ping).copied().unwrap_or(f32::NAN)))
}

fn turned(
    context: &Context,
    cells: &[Vec<Vec<f32>>],
    index: usize,
    to: Frame,
    turns: &Turns,
) -> Sets {
    let sets = match context.heights.as_ref().filter(|_| to == Frame::Earth) {
        Some(heights) => heights.level(index, |cell, beam| &cells[cell][beam]),
        None => std::array::from_fn(|set| cells[index][set].clone()),
    };
    let [mut a, mut b, mut c, fourth] = turns.apply(&sets);
    if to != Frame::Beam && context.layout().frame == Frame::Beam {
        // Three beams give a flow, but no error velocity.
        [a, b, c] = turns.apply(&context.completed(sets));
    }
    [a, b, c, fourth]
}
