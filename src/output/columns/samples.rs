//! A Vector's samples.

use super::{
    ColumnFrame, SPEED, SPEED_DECIMALS, attitude_columns, flag_column, pressure_column,
    sample_column, time_column,
};
use crate::model::frame::magnetic_to_true;
use crate::model::{Attitude, Flags, Settings};
use crate::output::data::{Block, Column};
use crate::pipeline::Chunk;

/// `numbers` has one for each sample that is not lost. `with_head` adds the two parts of a
/// corrected velocity.
pub fn sample_block(
    chunk: &Chunk,
    numbers: &[u64],
    axes: ColumnFrame,
    with_head: bool,
    settings: &Settings,
) -> Block {
    let kept: Vec<usize> =
        (0..chunk.framed().len()).filter(|&i| !chunk.samples()[i].is_lost()).collect();
    let samples = || kept.iter().map(|&i| &chunk.samples()[i]);
    let framed = || kept.iter().map(|&i| &chunk.framed()[i]);
    let mut columns = vec![
        sample_column(numbers),
        time_column("time of the sample", samples().map(|it| it.time)),
    ];
    let velocities =
        |name: &'static str, what: &'static str, values: &dyn Fn(usize) -> Vec<f32>| {
            [0, 1, 2].map(|i| {
                let long_name = format!("{what}, {}", axes.words(i));
                Column::new(format!("{name}{}", i + 1), SPEED, long_name, values(i))
                    .decimals(SPEED_DECIMALS)
            })
        };
    let what = if with_head {
        "water velocity, motion-corrected where head1 is given"
    } else {
        "water velocity"
    };
    let water = velocities("vel", what, &|i| framed().map(|it| it.velocity_m_s()[i]).collect());
    columns.extend((0..).zip(water).map(|(i, column)| column.standard(axes.standard_name(i))));
    if with_head {
        let known = if chunk.uncorrected().is_none() { 1.0 } else { f32::NAN };
        columns.extend(velocities("measured", "velocity before motion correction", &|i| {
            framed().map(|it| it.measured_m_s[i]).collect()
        }));
        columns.extend(velocities("head", "velocity of the head", &|i| {
            framed().map(|it| known * it.head_m_s[i]).collect()
        }));
    }
    // A lost sample is no row, so its flag is never set.
    let names = Flags::NAMES.into_iter().filter(|(flag, _)| *flag != Flags::LOST);
    let flags = kept.iter().map(|&i| chunk.corrected()[i].flags.0);
    columns.push(flag_column(names.map(|(flag, name)| (flag.0, name)), flags));
    columns.push(pressure_column(samples().map(|it| it.pressure_dbar)));
    let to_true = magnetic_to_true(settings.geometry.declination_deg);
    let attitudes: Vec<_> = samples()
        .map(|it| it.to_earth.map(|turn| Attitude::from_matrix(&(to_true * turn))))
        .collect();
    columns.extend(attitude_columns(
        "heading of the body's X axis, with the declination added",
        &attitudes,
    ));
    columns.extend([0, 1, 2].map(|i| {
        let counts = samples().map(|it| i16::from(it.amplitude_counts[i]));
        Column::new(
            format!("amp{}", i + 1),
            "1",
            format!("echo amplitude of beam {} in counts", i + 1),
            counts,
        )
    }));
    columns.extend([0, 1, 2].map(|i| {
        let percent = samples().map(|it| i16::from(it.correlation_percent[i]));
        Column::new(
            format!("corr{}", i + 1),
            "percent",
            format!("correlation of beam {}", i + 1),
            percent,
        )
    }));
    Block { rows: kept.len(), columns }
}
