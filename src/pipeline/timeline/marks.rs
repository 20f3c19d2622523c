//! What the timeline does to a window: its stage, its flags, and no figures in air.

use crate::model::profile::{CellEstimates, ProfileDetail, Reason};
use crate::model::settings::CleaningLevel;
use crate::model::{PointDetail, PointReason, Settings, Stage, Time, Window, WindowFlag};
use crate::pipeline::ChunkData;

const IN_AIR: WindowFlag = WindowFlag {
    word: "in-air",
    warning: "the head is in air, so there is no flow; --clean none gives what was recorded",
};
const CHANGING_DEPTH: WindowFlag = WindowFlag {
    word: "changing-depth",
    warning: "the instrument rises or sinks, or is partly in air",
};
const PRESSURE_LIMIT: WindowFlag = WindowFlag {
    word: "pressure-limit",
    warning: "the pressure sensor is at the end of its range, so it is not used",
};
const FROZEN: WindowFlag = WindowFlag {
    word: "frozen",
    warning: "the velocities repeat exactly, which no working instrument does",
};

/// Of one window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Situation {
    pub stage: Stage,
    /// The pressure is at the end of the sensor's range.
    pub is_pinned: bool,
    pub is_frozen: bool,
}

impl Situation {
    /// `situations` are in order, each with the time at which it begins.
    pub fn at(situations: &[(Time, Self)], time: Time) -> Self {
        let next = situations.partition_point(|&(from, _)| from <= time);
        situations.get(next.saturating_sub(1)).map_or_else(Self::default, |&(_, found)| found)
    }

    fn flag<Detail, Why>(self, window: &mut Window<Detail, Why>) {
        window.stage = self.stage;
        let flags = [
            (self.stage == Stage::InAir, IN_AIR),
            (self.stage == Stage::ChangingDepth, CHANGING_DEPTH),
            (self.is_pinned, PRESSURE_LIMIT),
            (self.is_frozen, FROZEN),
        ];
        window.flags.extend(flags.into_iter().filter_map(|(holds, flag)| holds.then_some(flag)));
    }
}

pub fn mark(data: &mut ChunkData, situations: &[(Time, Situation)], settings: &Settings) {
    let at = |start: Time| Situation::at(situations, start);
    let withholds =
        |it: Situation| it.stage == Stage::InAir && settings.cleaning.level != CleaningLevel::None;
    match data {
        ChunkData::Point(own) => own.windows.iter_mut().for_each(|window| {
            let situation = at(window.start);
            if withholds(situation) {
                window.withhold(PointReason::InAir, PointDetail::blank(window.detail.uncorrected));
            }
            situation.flag(window);
        }),
        ChunkData::Profiler(own) => own.windows.iter_mut().for_each(|window| {
            let situation = at(window.start);
            if withholds(situation) && window.refused.is_none() {
                let detail = ProfileDetail {
                    profile: vec![
                        CellEstimates::missing(Reason::InAir);
                        window.detail.profile.len()
                    ],
                    no_turbulence: Some(Reason::InAir),
                    epsilon_structure: None,
                    epsilon_structure_paper: None,
                    production: None,
                    spectra: None,
                    ..window.detail.clone()
                };
                window.withhold(Reason::InAir, detail);
            }
            situation.flag(window);
        }),
    }
}
