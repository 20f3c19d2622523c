//! A point instrument's samples.

use super::angles::attitudes;
use super::{
    ColumnFrame, SPEED, SPEED_DECIMALS, attitude_columns, flag_column, pressure_column,
    sample_column, time_column,
};
use crate::model::{Flags, Frame, Imu, OutputFrame, Sample, Settings, Setup, Status, Supply, Vec3};
use crate::output::data::{Block, Column};
use crate::pipeline::Chunk;

/// What is given of an IMU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImuColumns {
    None,
    /// The two parts of a corrected velocity.
    Correction,
    Readings,
}

/// Few enough that the samples stay in the processor's cache from one column to the next.
const BLOCK_ROWS: usize = 1536;

/// `numbers` has one for each sample that is not lost.
pub fn sample_blocks<'a>(
    chunk: &'a Chunk,
    numbers: &'a [u64],
    axes: ColumnFrame,
    imu: ImuColumns,
    settings: &'a Settings,
) -> impl Iterator<Item = Block> + 'a {
    let samples = chunk.samples();
    let mut kept = (0..chunk.framed().len()).filter(|&i| !samples[i].is_lost());
    numbers.chunks(BLOCK_ROWS).map(move |numbers| {
        let kept: Vec<usize> = kept.by_ref().take(numbers.len()).collect();
        sample_block(chunk, &kept, numbers, axes, imu, settings)
    })
}

/// `kept` are places in the chunk.
fn sample_block(
    chunk: &Chunk,
    kept: &[usize],
    numbers: &[u64],
    axes: ColumnFrame,
    imu: ImuColumns,
    settings: &Settings,
) -> Block {
    let (setup, all, corrected) = (&chunk.setup, chunk.samples(), chunk.corrected());
    let samples: Vec<&Sample> = kept.iter().map(|&i| &all[i]).collect();
    let mut columns = vec![
        sample_column(numbers),
        time_column("time of the sample", samples.iter().map(|it| it.time)),
    ];
    columns.extend(
        four_beam_columns(&samples, setup, axes.frame)
            .unwrap_or_else(|| velocity_columns(chunk, kept, axes, imu)),
    );
    if axes.frame == OutputFrame::Recorded && setup.sensors.beams == 4 && columns.len() == 5 {
        let values = samples.iter().map(|it| it.second_vertical_m_s);
        columns.push(
            Column::new("vel4", SPEED, "second estimate of vel3", values).decimals(SPEED_DECIMALS),
        );
    }
    // A lost sample is no row, so its flag is never set.
    let names = Flags::NAMES.into_iter().filter(|(flag, _)| *flag != Flags::LOST);
    let flags = kept.iter().map(|&i| corrected[i].flags.0);
    columns.push(flag_column(names.map(|(flag, name)| (flag.0, name)), flags));
    if setup.sensors.pressure {
        columns.push(pressure_column(samples.iter().map(|it| it.pressure_dbar)));
    }
    if setup.sensors.compass {
        let to_true = settings.geometry.to_true();
        let attitudes = attitudes(samples.iter().map(|it| it.to_earth.map(|turn| to_true * turn)));
        columns.extend(attitude_columns(
            "heading of the body's X axis, with the declination added",
            &attitudes,
        ));
    }
    columns.extend(echo_columns(&samples, setup));
    columns.extend(status_columns(&samples, chunk));
    columns.extend((0..setup.sensors.analog_inputs.into()).map(|i: usize| {
        let counts = samples.iter().map(|it| u64::from(it.analog_counts[i]));
        Column::new(
            format!("analog{}", i + 1),
            "1",
            format!("analog input {} in counts", i + 1),
            counts,
        )
    }));
    if imu == ImuColumns::Readings {
        columns.extend(imu_columns(&samples));
    }
    Block { rows: kept.len(), columns }
}

fn velocity_columns(
    chunk: &Chunk,
    kept: &[usize],
    axes: ColumnFrame,
    imu: ImuColumns,
) -> Vec<Column> {
    let all = chunk.framed();
    let framed = || kept.iter().map(|&i| &all[i]);
    let velocities =
        |name: &'static str, what: &'static str, values: &dyn Fn(usize) -> Vec<f32>| {
            [0, 1, 2].map(|i| {
                let long_name = format!("{what}, {}", axes.words(i));
                Column::new(format!("{name}{}", i + 1), SPEED, long_name, values(i))
                    .decimals(SPEED_DECIMALS)
            })
        };
    let what = match imu {
        ImuColumns::Correction => "water velocity, motion-corrected where head1 is given",
        _ => "water velocity",
    };
    let water = velocities("vel", what, &|i| framed().map(|it| it.velocity_m_s()[i]).collect());
    let mut columns: Vec<_> =
        (0..).zip(water).map(|(i, column)| column.standard(axes.standard_name(i))).collect();
    if imu == ImuColumns::Correction {
        let known = if chunk.uncorrected().is_none() { 1.0 } else { f32::NAN };
        columns.extend(velocities("measured", "velocity before motion correction", &|i| {
            framed().map(|it| it.measured_m_s[i]).collect()
        }));
        columns.extend(velocities("head", "velocity of the head", &|i| {
            framed().map(|it| known * it.head_m_s[i]).collect()
        }));
    }
    columns
}

/// `None` unless the beams of a head that has four are wanted.
fn four_beam_columns(
    samples: &[&Sample],
    setup: &Setup,
    frame: OutputFrame,
) -> Option<Vec<Column>> {
    let wanted = ColumnFrame { frame, recorded: setup.frame? }.is(OutputFrame::Beam, Frame::Beam);
    let beams_of = setup.four_beams().filter(|_| wanted)?.beams_of(setup.frame)?;
    let column = |beam: usize| {
        let long_name = format!("velocity along beam {}, not cleaned", beam + 1);
        let values = samples.iter().map(|sample| beams_of(sample)[beam]);
        Column::new(format!("vel{}", beam + 1), SPEED, long_name, values).decimals(SPEED_DECIMALS)
    };
    Some((0..4).map(column).collect())
}

fn echo_columns(samples: &[&Sample], setup: &Setup) -> Vec<Column> {
    let beams = 0..usize::from(setup.sensors.beams);
    let amplitudes = beams.clone().map(|i| {
        let counts =
            |it: &&Sample| *it.amplitude_counts.get(i).unwrap_or(&it.fourth_beam.amplitude_counts);
        let long_name = format!("echo amplitude of beam {} in counts", i + 1);
        Column::new(
            format!("amp{}", i + 1),
            "1",
            long_name,
            samples.iter().map(counts).map(i16::from),
        )
    });
    let correlations = beams.filter(|_| setup.sensors.correlation).map(|i| {
        let percent = |it: &&Sample| {
            *it.correlation_percent.get(i).unwrap_or(&it.fourth_beam.correlation_percent)
        };
        let long_name = format!("correlation of beam {}", i + 1);
        Column::new(
            format!("corr{}", i + 1),
            "percent",
            long_name,
            samples.iter().map(percent).map(i16::from),
        )
    });
    amplitudes.chain(correlations).collect()
}

/// Each sample has the latest reading.
fn status_columns(samples: &[&Sample], chunk: &Chunk) -> Vec<Column> {
    let span = samples.first().zip(samples.last());
    let mut rest =
        span.map_or(&[][..], |(first, last)| chunk.statuses.during(first.time, last.time));
    let at = |sample: &&Sample| {
        while rest.get(1).is_some_and(|next| next.time <= sample.time) {
            rest = &rest[1..];
        }
        rest.first().or_else(|| chunk.statuses.at(sample.time))
    };
    let statuses: Vec<_> = samples.iter().map(at).collect();
    let column = |name, units, long_name: &str, of: fn(&Status) -> Option<f32>| {
        Column::new(
            name,
            units,
            long_name,
            statuses.iter().map(|it| it.and_then(of).unwrap_or(f32::NAN)),
        )
    };
    let mut columns = vec![
        column("temperature", "degree_Celsius", "temperature", |it| it.temperature_c)
            .standard("sea_water_temperature")
            .decimals(2),
        column("sound_speed", SPEED, "sound speed that the instrument used", |it| {
            Some(it.sound_speed_m_s)
        })
        .decimals(1),
    ];
    if !chunk.setup.family.is_cabled() {
        columns.push(
            column("battery", "V", "battery voltage", |it| it.supply.map(Supply::volts))
                .decimals(1),
        );
    }
    columns
}

fn imu_columns(samples: &[&Sample]) -> impl Iterator<Item = Column> {
    let columns = |name: &str, units, words: &str, of: fn(Imu) -> Option<Vec3>| {
        [0, 1, 2].map(|i| {
            let values =
                samples.iter().map(|it| it.imu.and_then(of).map_or(f32::NAN, |all| all[i]));
            let long_name = format!("{words}, body axis {}", ["X", "Y", "Z"][i]);
            Column::new(format!("{name}{}", i + 1), units, long_name, values).decimals(6)
        })
    };
    [
        columns("acceleration", "m s-2", "acceleration with gravity", |it| {
            Some(it.acceleration_m_s2)
        }),
        columns("rotation", "rad s-1", "rate of rotation", |it| Some(it.rotation_rad_s)),
        columns("magnetic", "gauss", "magnetic field", |it| it.magnetic_gauss),
    ]
    .into_iter()
    .flatten()
}
