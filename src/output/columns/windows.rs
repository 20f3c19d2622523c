//! The figures of a point instrument's window.

use super::{pressure_column, time_column};
use crate::model::quantity::{DENSITY, Value};
use crate::model::{PointWindow, Quantity, Spectra, Window};
use crate::output::data::{BIN, Block, Column, Meanings, NO_SHORT};

const AXES: [&str; 3] = ["u", "v", "w"];

/// Single precision is far finer than any of these figures is certain.
pub(super) fn figure(
    name: &str,
    units: &'static str,
    long_name: &str,
    value: impl Into<Option<f64>>,
) -> Column {
    Column::new(name, units, long_name, [value.into().unwrap_or(f64::NAN) as f32])
}

pub(super) fn count(name: &str, long_name: &str, count: usize) -> Column {
    Column::new(name, "1", long_name, [count as u64])
}

/// What the windows of every instrument have.
pub(super) fn shared_columns<Detail, Why>(window: &Window<Detail, Why>) -> Vec<Column> {
    vec![
        time_column("start of the window", [window.start]),
        Column::new(
            "end",
            "",
            "end of the window, one interval after its last sample",
            [window.end],
        ),
        count("samples", "samples in the window", window.samples),
        figure("rate", "Hz", "measured sampling rate", window.rate_hz),
        Column::text("frame", "the frame of u, v and w", Some(window.frame.name())),
        count("spikes", "spikes found", window.spikes),
        pressure_column([window.pressure_dbar as f32]),
        figure("tilt", "degree", "tilt of the instrument", window.tilt_deg),
        Column::text("flags", "doubts about the figures, a word each", Some(window.flag_words())),
    ]
}

pub fn window_block(window: &PointWindow) -> Block {
    let mut columns = shared_columns(window);
    for quantity in Quantity::of_points() {
        let (name, units, long_name) = (quantity.name(), quantity.unit().cf, quantity.long_name());
        let column = match quantity.of_point(window) {
            Value::Number(number) => figure(name, units, long_name, number),
            Value::Count(number) => count(name, long_name, number),
            Value::Text(text) => Column::text(name, long_name, text),
        };
        columns.push(column.standard(quantity.standard_name()));
        let ends = quantity.interval(window).into_iter().flatten();
        for (end, (ending, side)) in ends.zip([("low", "lower"), ("high", "upper")]) {
            let long_name = format!("{side} end of the 95 % interval of {name}");
            columns.push(figure(&format!("{name}_{ending}"), units, &long_name, end));
        }
    }
    if let Some(spectra) = &window.detail.spectra {
        columns.extend(spectra_columns(spectra));
        columns.extend(motion_columns(spectra, window.detail.uncorrected.is_none()));
    }
    Block { rows: 1, columns }
}

fn densities(name: &str, what: &str, axes: [&str; 3], values: &[Vec<f32>; 3]) -> [Column; 3] {
    [0, 1, 2].map(|i| {
        let (name, long_name) = (format!("{name}_{}", axes[i]), format!("{what} {}", axes[i]));
        Column::new(name, DENSITY.cf, long_name, values[i].iter().copied())
            .along(BIN, values[i].len())
    })
}

pub(super) fn spectra_columns(spectra: &Spectra) -> Vec<Column> {
    let frequency = Column::new("frequency", "Hz", "frequency", spectra.frequency.iter().copied());
    let mut columns = vec![frequency.along(BIN, spectra.frequency.len()).coordinate()];
    columns.extend(densities("spectrum", "spectral density of", AXES, &spectra.corrected));
    columns.extend(densities(
        "cospectrum",
        "co-spectral density of",
        ["uv", "uw", "vw"],
        &spectra.cospectra,
    ));
    columns
}

/// Without a correction the mask is not known, which is not the same as clear.
fn motion_columns(spectra: &Spectra, corrected: bool) -> Vec<Column> {
    let bins = spectra.frequency.len();
    let marks = |name: &'static str, long_name: &str, marks: &[Vec<bool>; 3]| {
        [0, 1, 2].map(|i| {
            let mark = |bin| {
                marks[i].get(bin).filter(|_| corrected).map_or(NO_SHORT, |&set| i16::from(set))
            };
            Column::new(
                format!("{name}_{}", AXES[i]),
                "",
                format!("{}: {long_name}", AXES[i]),
                (0..bins).map(mark),
            )
            .along(BIN, bins)
            .meaning(Meanings::Codes(vec!["clear", name]))
        })
    };
    [
        densities(
            "spectrum_measured",
            "spectral density, before motion correction, of",
            AXES,
            &spectra.measured,
        ),
        densities("spectrum_head", "spectral density of the head's own", AXES, &spectra.head),
        marks("masked", "the head moves too much for the spectrum to be trusted", &spectra.masked),
        marks("added", "the motion correction added energy", &spectra.added),
    ]
    .concat()
}
