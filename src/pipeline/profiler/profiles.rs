//! Cleaned cells back to pings, in the frame that the user asked for.

use super::context::Context;
use crate::methods::profiler::MAX_SLANTED;
use crate::methods::profiler::clean::Cell;
use crate::methods::profiler::frames::Turns;
use crate::model::frame::earth_to_heading;
use crate::model::profile::{BEAMS, CellFlags, VERTICAL};
use crate::model::{Frame, OutputFrame, Ping, Profile, Vec3};

pub struct Profiles<'a> {
    context: &'a Context<'a>,
    frame: OutputFrame,
    /// `None` for what is stored.
    turns: Option<Turns>,
    profiles: Vec<Profile>,
}

impl<'a> Profiles<'a> {
    pub fn new(context: &'a Context, frame: OutputFrame) -> Self {
        let (cleaner, cells) = (&context.cleaner, context.layout().cells);
        let to = match frame {
            OutputFrame::Recorded => None,
            OutputFrame::Beam => Some(Frame::Beam),
            OutputFrame::Instrument => Some(Frame::Instrument),
            OutputFrame::Ship => Some(Frame::Ship),
            OutputFrame::Earth | OutputFrame::Flow | OutputFrame::Principal => Some(Frame::Earth),
        };
        let empty = |(index, ping): (usize, &Ping)| Profile {
            time: ping.time,
            frame,
            cells,
            velocity_m_s: Vec::with_capacity(cells.count),
            flags: Vec::with_capacity(cells.count),
            has_vertical_beam: cleaner.vertical_cells.is_some(),
            looks_up: ping.looks_up(),
            boundary_m: context.range_m(context.boundaries_m[index]),
            sidelobe_limit_m: Some(cleaner.sidelobe_limits_m[index]).filter(|m| m.is_finite()),
        };
        Self {
            context,
            frame,
            turns: to.map(|to| Turns::new(cleaner.pings, &cleaner.slots, to, &context.to_true)),
            profiles: cleaner.pings.iter().enumerate().map(empty).collect(),
        }
    }

    /// Cells come in order.
    pub fn add(&mut self, index: usize, cell: &Cell) {
        let cleaner = &self.context.cleaner;
        let flags = self.flags(cell);
        let tracks = match &self.turns {
            Some(turns) => self.turned(turns, cell),
            None => cleaner.stored_m_s(index),
        };
        for (profile, &slot) in self.profiles.iter_mut().zip(&cleaner.slots.of_ping) {
            profile.velocity_m_s.push(tracks.each_ref().map(|track| track[slot]));
            profile.flags.push(flags[slot]);
        }
    }

    fn turned(&self, turns: &Turns, cell: &Cell) -> [Vec<f32>; BEAMS] {
        // Uncleaned, a hole stays a hole: it was filled only for the spectra's sake.
        let standard = self.context.cleaner.is_standard();
        let vertical = &cell.tracks[VERTICAL];
        let (sets, vertical) = match standard {
            true => (cell.filled_m_s(), vertical.velocity_m_s.clone()),
            false => (cell.measured_m_s(), vertical.measured_m_s()),
        };
        let [mut a, mut b, mut c, fourth] = turns.apply(&sets);
        if self.frame != OutputFrame::Beam && self.context.layout().frame == Frame::Beam {
            // Three beams give a flow, but no error velocity.
            [a, b, c] = turns.apply(&self.context.completed(sets));
        }
        [a, b, c, fourth, vertical]
    }

    fn flags(&self, cell: &Cell) -> Vec<CellFlags> {
        let (cleaner, layout) = (&self.context.cleaner, self.context.layout());
        let mended = cleaner.is_standard() && self.turns.is_some();
        let mut all = vec![CellFlags::default(); cleaner.slots.count];
        for (set, track) in cell.tracks.iter().enumerate().filter(|(_, track)| track.present) {
            // A flow that the instrument solved from three beams lacks only its error velocity.
            let is_error =
                set == MAX_SLANTED - 1 && layout.frame != Frame::Beam && !layout.two_verticals;
            let left_out =
                CellFlags::MISSING.when(is_error).0 | CellFlags::FILLED.when(is_error || !mended).0;
            all.iter_mut().zip(&track.flags).for_each(|(all, flags)| all.0 |= flags.0 & !left_out);
        }
        all
    }

    pub fn finish(mut self, flow_deg: f64) -> Vec<Profile> {
        let turn = earth_to_heading(match self.frame {
            OutputFrame::Flow => flow_deg,
            OutputFrame::Principal => {
                self.context.settings.windows.principal_heading_deg.unwrap_or(f64::NAN)
            }
            _ => return self.profiles,
        });
        for [u, v, ..] in self.profiles.iter_mut().flat_map(|profile| &mut profile.velocity_m_s) {
            let turned = turn * Vec3::new(*u, *v, 0.0);
            (*u, *v) = (turned.x, turned.y);
        }
        self.profiles
    }
}
