//! The whole record's kinetic energy, split into waves and turbulence.

use ndarray::Array2;

use crate::analysis::waves::{MeanProfile, Separation};
use crate::plot::spec::{Axis, HeatMap, Ink, Plot, Series, time_value};

const ENERGY: &str = "m²/s²";
/// The colours span this ratio of energies.
const RANGE: f64 = 1000.0;

fn step_m(found: &Separation) -> f64 {
    found.depth_m[1] - found.depth_m[0]
}

fn depth_axis(found: &Separation) -> Axis {
    Axis::linear("depth", "m")
        .between(found.depth_m[found.depth_m.len() - 1] + step_m(found) / 2.0, 0.0)
}

pub fn means(found: &Separation) -> Plot {
    let add = |plot: Plot, name: &str, ink, mean: &MeanProfile| {
        let depths = || found.depth_m.iter().copied();
        let bars = depths().zip(&mean.interval).map(|(depth_m, &[low, high])| [depth_m, low, high]);
        plot.with(Series::level_error_bars("", ink, bars)).with(Series::points(
            name,
            ink,
            depths().zip(&mean.value).map(|(depth_m, &value)| [value, depth_m]),
        ))
    };
    let plot = Plot::new(
        "Mean energy by depth",
        Axis::with_zero("95 % intervals", ENERGY),
        depth_axis(found),
    );
    add(
        add(plot, "waves", Ink::Nth(1), &found.mean_wave),
        "turbulence",
        Ink::Nth(0),
        &found.mean_turbulent,
    )
}

pub fn modes(found: &Separation) -> Plot {
    let plot = Plot::new("Modes by depth", Axis::with_zero("shape", ""), depth_axis(found));
    found.mode_shapes.iter().zip(&found.mode_shares).enumerate().take(2).fold(
        plot,
        |plot, (mode, (shape, share))| {
            let points =
                shape.iter().zip(&found.depth_m).map(|(&value, &depth_m)| [value, depth_m]);
            let name = format!("{}: {:.0} %", mode + 1, 100.0 * share);
            plot.with(if mode == 0 {
                Series::line(name, Ink::Nth(1), points)
            } else {
                Series::dashed(name, Ink::Nth(2), points)
            })
        },
    )
}

fn time_axis(found: &Separation) -> Axis {
    Axis::time_between(found.start[0], found.end[found.end.len() - 1])
}

pub fn map(found: &Separation, title: &str, energy: &[Vec<f32>]) -> HeatMap {
    let most = found
        .wave
        .iter()
        .chain(&found.turbulent)
        .flatten()
        .fold(f32::MIN_POSITIVE, |most, &value| most.max(value));
    let (most, half_m) = (f64::from(most), step_m(found) / 2.0);

    HeatMap {
        plot: Plot::new(title, time_axis(found), depth_axis(found)),
        value: Axis::log("energy", ENERGY).between(most / RANGE, most),
        columns: HeatMap::window_columns(
            found.start.iter().zip(&found.end).map(|(&start, &end)| [start, end]),
        ),
        rows: found.depth_m.iter().map(|depth_m| [depth_m - half_m, depth_m + half_m]).collect(),
        values: Array2::from_shape_fn((energy.len(), found.depth_m.len()), |(time, level)| {
            energy[time][level].clamp((most / RANGE) as f32, f32::INFINITY)
        }),
        ..HeatMap::default()
    }
}

pub fn top(found: &Separation) -> Plot {
    let timed = |values: Vec<f64>| {
        found.start.iter().zip(values).map(|(&start, value)| [time_value(start), value])
    };
    let title = format!("Wave energy at {:.1} m", found.depth_m[0]);
    let mut plot = Plot::new(title, time_axis(found), Axis::with_zero("energy", ENERGY));
    if let Some(check) = &found.linear_check {
        plot = plot
            .with(Series::dashed("buoy, whole orbit", Ink::Fit, timed(check.whole.top.clone())))
            .with(Series::dashed("vertical part", Ink::Muted, timed(check.vertical.top.clone())));
    }
    plot.with(Series::line(
        "separated",
        Ink::Nth(1),
        timed(found.wave.iter().map(|levels| levels[0].into()).collect()),
    ))
}
