//! A profiler's pings.

use super::{
    ColumnFrame, SPEED, SPEED_DECIMALS, attitude_columns, pressure_column, sample_column,
    time_column,
};
use crate::model::ping::{BeamData, Cells, Layout, Navigation};
use crate::model::profile::{CellFlags, VERTICAL};
use crate::model::{Frame, OutputFrame, Ping, Profile, Status, Supply};
use crate::output::data::{Block, CELL, Column, Meanings, NO_SHORT};
use crate::pipeline::Chunk;

/// Keeps a block to a few megabytes, however long the window.
const BLOCK_CELLS: usize = 50_000;

/// `numbers` has one for each ping.
pub fn ping_blocks<'a>(
    chunk: &'a Chunk,
    numbers: &'a [u64],
    frame: OutputFrame,
) -> impl Iterator<Item = Block> + 'a {
    let (own, all) = (chunk.setup.profiler.as_ref(), chunk.pings());
    let vertical =
        own.is_some_and(|own| own.vertical_beam) || all.iter().any(|it| it.vertical.is_some());
    let tracks =
        own.is_some_and(|own| own.bottom_track) || all.iter().any(|it| it.bottom.is_some());
    let navigates = own.is_some_and(|own| own.navigation)
        || all.iter().any(|it| it.navigation != Navigation::default());
    let mut done = 0;
    let shape = |ping: &Ping| (ping.layout.cells, ping.layout.frame, ping.layout.beams);
    let alike = all.chunk_by(move |a, b| shape(a) == shape(b));
    let most_rows = chunk.profiles().iter().map(rows).max().unwrap_or(0).max(1);
    alike.flat_map(move |alike| alike.chunks(BLOCK_CELLS.div_ceil(most_rows))).map(move |pings| {
        let (profiles, numbers) =
            (&chunk.profiles()[done..][..pings.len()], &numbers[done..][..pings.len()]);
        done += pings.len();
        let axes = ColumnFrame { frame, recorded: pings[0].layout.frame };
        let table = CellTable { pings, profiles, rows: rows(&profiles[0]) };
        let mut columns = vec![
            sample_column(numbers),
            time_column("time of the ping", pings.iter().map(|it| it.time)),
        ];
        columns.extend(table.columns(vertical, chunk.setup.sensors.correlation, axes));
        columns.extend(ping_columns(pings, profiles));
        columns.extend(bottom_columns(pings).into_iter().filter(|_| tracks));
        columns.extend(table.added_columns());
        columns.extend(status_columns(chunk, pings));
        columns.extend(navigates.then(|| navigation_columns(pings)).into_iter().flatten());
        Block { rows: pings.len(), columns }
    })
}

/// A vertical beam with cells of its own may have more of them than the slanted beams.
fn rows(profile: &Profile) -> usize {
    profile.cells.count.max(profile.own_vertical.as_ref().map_or(0, |(cells, _)| cells.count))
}

pub(super) fn range_column(cells: Cells, rows: usize) -> Column {
    let ranges = (0..rows).flat_map(|_| (0..cells.count).map(|cell| cells.range_m(cell)));
    let long_name = "distance along the instrument's axis to the middle of the cell";
    Column::new("range", "m", long_name, ranges).decimals(3).coordinate()
}

struct CellTable<'a> {
    pings: &'a [Ping],
    profiles: &'a [Profile],
    rows: usize,
}

impl CellTable<'_> {
    fn each<T>(&self, value: impl Fn(&Ping, &Profile, usize) -> T) -> Vec<T> {
        let mut values = Vec::with_capacity(self.pings.len() * self.rows);
        for (ping, profile) in self.pings.iter().zip(self.profiles) {
            values.extend((0..self.rows).map(|row| value(ping, profile, row)));
        }
        values
    }

    fn range(&self, name: &str, whose: &str, cells: Cells) -> Column {
        let ranges =
            self.each(|_, _, row| if row < cells.count { cells.range_m(row) } else { f32::NAN });
        let long_name =
            format!("distance along the instrument's axis to the middle of the {whose}cell");
        Column::new(name, "m", long_name, ranges).decimals(3).coordinate().along(CELL, self.rows)
    }

    fn flags(&self, name: &str, of: impl Fn(&Profile, usize) -> Option<CellFlags>) -> Column {
        let masks =
            Meanings::Masks(CellFlags::NAMES.map(|(flag, name)| (flag.0 as i16, name)).to_vec());
        let flags =
            self.each(|_, profile, row| of(profile, row).unwrap_or(CellFlags::MISSING).0 as i16);
        Column::new(name, "", "what cleaning found and did", flags)
            .meaning(masks)
            .along(CELL, self.rows)
    }

    fn counts(
        &self,
        name: String,
        long_name: String,
        of: impl Fn(&Ping, &Profile, usize) -> Option<u8>,
    ) -> Column {
        let counts =
            self.each(|ping, profile, row| of(ping, profile, row).map_or(NO_SHORT, i16::from));
        Column::new(name, "1", long_name, counts).along(CELL, self.rows)
    }

    fn columns(&self, vertical: bool, correlation: bool, axes: ColumnFrame) -> Vec<Column> {
        let layout = &self.pings[0].layout;
        let beams = Vec::from_iter((0..layout.beams).chain(vertical.then_some(VERTICAL)));
        let mut columns = vec![self.range("range", "", layout.cells)];
        // Outside the beam frame there are three components, however few the beams.
        for i in (0..=VERTICAL).filter(|i| *i < 3 || beams.contains(i)) {
            let values = self.each(|_, profile, row| match &profile.own_vertical {
                Some((_, own)) if i == VERTICAL => own.get(row).map_or(f32::NAN, |&(_, m_s)| m_s),
                _ => profile.velocity_m_s.get(row).map_or(f32::NAN, |cell| cell[i]),
            });
            let column = Column::new(
                format!("vel{}", i + 1),
                SPEED,
                component_words(i, axes, layout),
                values,
            );
            columns.push(
                column
                    .standard(axes.standard_name(i))
                    .decimals(SPEED_DECIMALS)
                    .along(CELL, self.rows),
            );
        }
        columns.push(self.flags("flags", |profile, row| profile.flags.get(row).copied()));
        let mut counts = |name: &str, words: &str, of: fn(&BeamData) -> &[u8]| {
            for &beam in &beams {
                let (name, long_name) =
                    (format!("{name}{}", beam + 1), format!("beam {}: {words}", beam + 1));
                columns.push(self.counts(name, long_name, |ping, profile, row| {
                    count(ping, profile, beam, row, of)
                }));
            }
        };
        counts("amp", "echo amplitude in counts", |data| &data.amplitude_counts);
        if correlation {
            let words = format!("correlation, of {}", layout.correlation_scale.full());
            counts("corr", &words, |data| &data.correlation_counts);
        }
        columns
    }

    /// Those that only some recordings have.
    fn added_columns(&self) -> Vec<Column> {
        let (cells, mut columns) = (self.profiles[0].cells, Vec::new());
        if let Some((own, _)) = &self.profiles[0].own_vertical {
            columns.push(self.range("range5", "vertical beam's ", *own));
            columns.push(self.flags("flags5", |profile, row| {
                Some(profile.own_vertical.as_ref()?.1.get(row)?.0)
            }));
        }
        let sets = self.pings.iter().map(|ping| ping.percent_good.len()).max().unwrap_or(0)
            / cells.count.max(1);
        for set in 0..sets {
            let words = match self.pings[0].layout.frame {
                _ if sets == 1 => "that are good".into(),
                Frame::Beam => format!("that are good in beam {}", set + 1),
                _ => [
                    "solved from three beams",
                    "rejected by error velocity",
                    "with more than one bad beam",
                    "solved from four beams",
                ][set.min(3)]
                .to_owned(),
            };
            let of = |ping: &Ping, _: &Profile, row| {
                ping.percent_good
                    .get(set * cells.count + row)
                    .copied()
                    .filter(|_| row < cells.count)
            };
            columns.push(self.counts(
                format!("percent_good{}", set + 1),
                format!("percentage of the pings {words}"),
                of,
            ));
        }
        columns
    }
}

fn count(
    ping: &Ping,
    profile: &Profile,
    beam: usize,
    row: usize,
    of: fn(&BeamData) -> &[u8],
) -> Option<u8> {
    let slanted = ping.layout.cells;
    if beam != VERTICAL {
        return of(&ping.data)
            .get(beam * slanted.count + row)
            .copied()
            .filter(|_| row < slanted.count && ping.layout.is_on(beam));
    }
    let vertical = ping.vertical.as_ref()?;
    of(&vertical.data)
        .get(if profile.own_vertical.is_some() {
            row
        } else {
            vertical.cells.at(slanted.range_m(row))?
        })
        .copied()
}

fn component_words(component: usize, axes: ColumnFrame, layout: &Layout) -> String {
    match component {
        VERTICAL => "velocity along the vertical beam".into(),
        _ if axes.is(OutputFrame::Beam, Frame::Beam) => {
            format!("velocity along beam {}", component + 1)
        }
        0..=2 => format!("water velocity, {}", axes.words(component)),
        _ if axes.frame == OutputFrame::Recorded && layout.two_verticals => {
            "second estimate of vel3".into()
        }
        _ => "error velocity".into(),
    }
}

fn ping_columns(pings: &[Ping], profiles: &[Profile]) -> Vec<Column> {
    let attitudes: Vec<_> = pings.iter().map(|ping| Some(ping.attitude)).collect();
    let boundaries = profiles.iter().map(|it| it.boundary_m.unwrap_or(f32::NAN));
    let mut columns =
        vec![pressure_column(pings.iter().map(|it| it.pressure_dbar.unwrap_or(f32::NAN)))];
    columns.extend(attitude_columns("heading as the instrument reports it", &attitudes));
    columns.push(looks_up_column(
        pings.iter().map(|it| it.to_earth.sum().is_finite().then(|| it.looks_up())),
    ));
    columns.push(boundary_column(boundaries));
    columns
}

pub(super) fn looks_up_column(looks_up: impl Iterator<Item = Option<bool>>) -> Column {
    Column::new(
        "looks_up",
        "1",
        "1 if the instrument looks up, 0 if down",
        looks_up.map(|up| up.map_or(NO_SHORT, i16::from)),
    )
}

pub(super) fn boundary_column(ranges_m: impl Iterator<Item = f32>) -> Column {
    let long_name = "range of the surface, or of the bed when looking down";
    Column::new("boundary", "m", long_name, ranges_m).decimals(2)
}

fn bottom_columns(pings: &[Ping]) -> [Column; 3] {
    [0, 1, 2].map(|i| {
        let velocities = pings.iter().map(|ping| ping.bottom.and_then(|it| it.bed_velocity_m_s));
        let axis = ["east", "north", "up"][i];
        let long_name =
            format!("bottom track: the bed's motion, {axis} by the instrument's compass");
        let values = velocities.map(|velocity| velocity.map_or(f32::NAN, |velocity| velocity[i]));
        Column::new(format!("bottom{}", i + 1), SPEED, long_name, values).decimals(SPEED_DECIMALS)
    })
}

fn status_columns(chunk: &Chunk, pings: &[Ping]) -> Vec<Column> {
    let column = |name, units, long_name, of: fn(&Status) -> Option<f32>| {
        Column::new(
            name,
            units,
            long_name,
            pings.iter().map(|ping| chunk.statuses.at(ping.time).and_then(of).unwrap_or(f32::NAN)),
        )
        .decimals(2)
    };
    let mut columns = vec![
        column("temperature", "degree_Celsius", "temperature of the water", |status| {
            status.temperature_c
        })
        .standard("sea_water_temperature"),
        column("sound_speed", SPEED, "speed of sound that the instrument used", |status| {
            Some(status.sound_speed_m_s)
        }),
        match chunk.setup.family.power.reports_transmit_volts {
            true => column(
                "battery",
                "V",
                "transmit voltage, which falls with the battery's",
                |status| status.supply.map(Supply::volts),
            ),
            false => {
                column("battery", "V", "battery voltage", |status| status.supply.map(Supply::volts))
            }
        },
    ];
    for input in 0..usize::from(chunk.setup.sensors.analog_inputs).min(2) {
        let counts = pings
            .iter()
            .map(|ping| ping.analog_counts.map_or(f32::NAN, |counts| counts[input].into()));
        columns.push(
            Column::new(
                format!("analog{}", input + 1),
                "1",
                format!("analog input {}, in counts", input + 1),
                counts,
            )
            .decimals(0),
        );
    }
    columns
}

pub(super) fn position_columns(
    degrees: impl Iterator<Item = Option<[f64; 2]>> + Clone,
) -> [Column; 2] {
    [(0, "latitude", "degrees_north"), (1, "longitude", "degrees_east")].map(|(i, name, units)| {
        let values = degrees.clone().map(|degrees| degrees.map_or(f64::NAN, |degrees| degrees[i]));
        Column::new(name, units, format!("{name} by GPS"), values).standard(name).decimals(7)
    })
}

fn navigation_columns(pings: &[Ping]) -> impl Iterator<Item = Column> {
    let positions = pings
        .iter()
        .map(|ping| ping.navigation.position.map(|at| [at.latitude_deg, at.longitude_deg]));
    let velocities = [(0, "east"), (1, "north")].map(|(i, axis)| {
        let values =
            pings.iter().map(|ping| ping.navigation.velocity_m_s.map_or(f32::NAN, |m_s| m_s[i]));
        Column::new(
            format!("ship_{axis}"),
            SPEED,
            format!("the ship's velocity toward the {axis}, by GPS"),
            values,
        )
        .decimals(SPEED_DECIMALS)
    });
    position_columns(positions).into_iter().chain(velocities)
}
