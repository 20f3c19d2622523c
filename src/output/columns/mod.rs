//! The names, units and values of what `export` and `process` write.

mod angles;
mod pings;
mod profile_windows;
mod samples;
#[cfg(test)]
mod tests;
mod windows;

pub use pings::ping_blocks;
pub use profile_windows::profile_window_block;
pub use samples::{ImuColumns, sample_blocks};
pub use windows::window_block;

use super::data::{Column, Meanings};
use crate::model::{Attitude, Frame, OutputFrame, Time};

const SPEED: &str = "m s-1";
/// Of a velocity in CSV: a tenth of the finest step that an instrument stores.
const SPEED_DECIMALS: u8 = 5;
const EARTH_NAMES: [&str; 3] =
    ["eastward_sea_water_velocity", "northward_sea_water_velocity", "upward_sea_water_velocity"];

/// The frame in which velocities are given.
#[derive(Clone, Copy, Debug)]
pub struct ColumnFrame {
    pub frame: OutputFrame,
    pub recorded: Frame,
}

impl ColumnFrame {
    fn is(self, frame: OutputFrame, recorded: Frame) -> bool {
        self.frame == frame || (self.frame, self.recorded) == (OutputFrame::Recorded, recorded)
    }

    /// `east in the earth frame`, for a component from 0.
    fn words(self, component: usize) -> String {
        let axis = self.frame.axes(Some(self.recorded))[component];
        format!("{axis} in the {} frame", self.frame.name())
    }

    /// What is stored as east and north may be magnetic, so only the earth frame has these.
    fn standard_name(self, component: usize) -> Option<&'static str> {
        EARTH_NAMES.get(component).copied().filter(|_| self.frame == OutputFrame::Earth)
    }
}

fn time_column(long_name: &str, times: impl IntoIterator<Item = Time>) -> Column {
    Column::new("time", "", long_name, times).standard("time")
}

fn sample_column(numbers: &[u64]) -> Column {
    let long_name = "number of the record in the file, from 0";
    Column::new("sample", "1", long_name, numbers.iter().copied())
}

fn pressure_column(dbar: impl IntoIterator<Item = f32>) -> Column {
    let column = Column::new("pressure", "dbar", "pressure as the sensor reads it", dbar);
    column.standard("sea_water_pressure_due_to_sea_water").decimals(3)
}

fn flag_column(
    names: impl Iterator<Item = (u8, &'static str)>,
    flags: impl Iterator<Item = u8>,
) -> Column {
    let masks = Meanings::Masks(names.map(|(bit, name)| (bit.into(), name)).collect());
    Column::new("flags", "", "what cleaning found and did", flags.map(i16::from)).meaning(masks)
}

fn attitude_columns(heading_words: &str, attitudes: &[Option<Attitude>]) -> [Column; 3] {
    let column = |name, long_name: &str, angle: fn(Attitude) -> f32| {
        let angles = attitudes.iter().map(|attitude| attitude.map_or(f32::NAN, angle));
        Column::new(name, "degree", long_name, angles).decimals(2)
    };
    [
        column("heading", heading_words, |attitude| attitude.heading_deg),
        column("pitch", "pitch of the instrument", |attitude| attitude.pitch_deg),
        column("roll", "roll of the instrument", |attitude| attitude.roll_deg),
    ]
}
