//! A profiler's pings.

use super::{
    ColumnFrame, SPEED, SPEED_DECIMALS, attitude_columns, flag_column, pressure_column,
    sample_column, time_column,
};
use crate::methods::profiler::clean::vertical_cell;
use crate::model::ping::{BeamData, Cells, Layout};
use crate::model::profile::{BEAMS, CellFlags, VERTICAL};
use crate::model::{Frame, OutputFrame, Ping, Profile};
use crate::output::data::{Block, CELL, Column, NO_SHORT};
use crate::pipeline::Chunk;

/// Keeps a block to a few megabytes, however long the window.
const BLOCK_CELLS: usize = 50_000;

/// `numbers` has one for each ping.
pub fn ping_blocks<'a>(
    chunk: &'a Chunk,
    numbers: &'a [u64],
    frame: OutputFrame,
) -> impl Iterator<Item = Block> + 'a {
    let own = chunk.setup.profiler.as_ref();
    let vertical = own.is_some_and(|own| own.vertical_beam)
        || chunk.pings().iter().any(|it| it.vertical.is_some());
    let tracks = own.is_some_and(|own| own.bottom_track)
        || chunk.pings().iter().any(|it| it.bottom.is_some());
    let step = chunk
        .pings()
        .first()
        .map_or(1, |ping| BLOCK_CELLS.div_ceil(ping.layout.cells.count.max(1)));
    let pieces =
        chunk.pings().chunks(step).zip(chunk.profiles().chunks(step)).zip(numbers.chunks(step));
    pieces.map(move |((pings, profiles), numbers)| {
        let layout = &pings[0].layout;

        let axes = ColumnFrame { frame, recorded: layout.frame };
        let beams: Vec<usize> = (0..BEAMS)
            .filter(|&beam| beam < layout.beams || beam == VERTICAL && vertical)
            .collect();
        let mut columns = vec![
            sample_column(numbers),
            time_column("time of the ping", pings.iter().map(|it| it.time)),
        ];
        columns.extend(
            cell_columns(pings, profiles, &beams, axes)
                .into_iter()
                .map(|it| it.along(CELL, layout.cells.count)),
        );
        columns.extend(ping_columns(pings, profiles));
        columns.extend(bottom_columns(pings).into_iter().filter(|_| tracks));
        Block { rows: pings.len(), columns }
    })
}

pub(super) fn range_column(cells: Cells, rows: usize) -> Column {
    let ranges = (0..rows).flat_map(|_| (0..cells.count).map(|cell| cells.range_m(cell)));
    let long_name = "distance along the instrument's axis to the middle of the cell";
    Column::new("range", "m", long_name, ranges).decimals(3).coordinate()
}

fn cell_columns(
    pings: &[Ping],
    profiles: &[Profile],
    beams: &[usize],
    axes: ColumnFrame,
) -> Vec<Column> {
    let layout = &pings[0].layout;
    let mut columns = vec![range_column(layout.cells, pings.len())];
    // Outside the beam frame there are three components, however few the beams.
    for i in (0..BEAMS).filter(|i| *i < 3 || beams.contains(i)) {
        let values = profiles.iter().flat_map(|it| it.velocity_m_s.iter().map(|cell| cell[i]));
        let column =
            Column::new(format!("vel{}", i + 1), SPEED, component_words(i, axes, layout), values);
        columns.push(column.standard(axes.standard_name(i)).decimals(SPEED_DECIMALS));
    }
    let flags = profiles.iter().flat_map(|it| it.flags.iter().map(|flags| flags.0));
    columns
        .push(flag_column(CellFlags::NAMES.into_iter().map(|(flag, name)| (flag.0, name)), flags));
    let full_scale = layout.correlation_scale.full();
    let mut counts = |name: &str, words: &str, of: fn(&BeamData) -> &[u8]| {
        for &beam in beams {
            let cells = |ping| (0..layout.cells.count).map(move |cell| count(ping, beam, cell, of));
            let values =
                pings.iter().flat_map(cells).map(|count| count.map_or(NO_SHORT, i16::from));
            columns.push(Column::new(
                format!("{name}{}", beam + 1),
                "1",
                format!("beam {}: {words}", beam + 1),
                values,
            ));
        }
    };
    counts("amp", "echo amplitude in counts", |data| &data.amplitude_counts);
    counts("corr", &format!("correlation, of {full_scale}"), |data| &data.correlation_counts);
    columns
}

fn count(ping: &Ping, beam: usize, cell: usize, of: fn(&BeamData) -> &[u8]) -> Option<u8> {
    let slanted = ping.layout.cells;
    if beam != VERTICAL {
        return of(&ping.data).get(beam * slanted.count + cell).copied();
    }
    let vertical = ping.vertical.as_ref()?;
    of(&vertical.data).get(vertical_cell(slanted, vertical.cells, cell)?).copied()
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
    columns.push(looks_up_column(profiles.iter().map(|it| it.looks_up)));
    columns.push(boundary_column(boundaries));
    columns
}

pub(super) fn looks_up_column(looks_up: impl Iterator<Item = bool>) -> Column {
    Column::new("looks_up", "1", "1 if the instrument looks up, 0 if down", looks_up.map(i16::from))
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
