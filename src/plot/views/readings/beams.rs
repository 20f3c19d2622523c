//! Each beam through time, and along its length.

use super::{Traces, profiler};
use crate::health::{Beam, Gauge};

use crate::model::profile::VERTICAL;

use crate::monitor::{Channel, Snapshot};
use crate::plot::spec::{Axis, Ink, Place, Plot, Series};

fn of_beam(beam: usize, points: impl Iterator<Item = [f64; 2]>) -> Series {
    Series::line((beam + 1).to_string(), Ink::Nth(beam), points)
}

pub fn history_title(snapshot: &Snapshot) -> String {
    profiler::in_cell("Each beam", snapshot)
}

/// Correlation, SNR where the noise is known, and amplitude.
pub fn history(traces: &Traces, snapshot: &Snapshot) -> Vec<Plot> {
    let beams = profiler::beams(snapshot);
    let plot = |title, gauge: fn(&Beam) -> Option<Gauge>, series: &dyn Fn(usize) -> Series| {
        let gauge = snapshot.health.beams.first().and_then(gauge);
        let floor = gauge.and_then(|gauge| gauge.floor).unwrap_or(f64::NAN);
        let y = Axis::linear(title, gauge.map_or("", |gauge| gauge.unit)).including(floor);
        let plot = traces.plot(title, y).marker("limit", Ink::Warning, Place::Y(floor));
        beams.iter().fold(plot, |plot, &beam| plot.with(series(beam)))
    };
    let to_percent = profiler::layout(snapshot)
        .map_or(1.0, |layout| 100.0 / f64::from(layout.correlation_scale.full()));
    let correlation = |beam| {
        of_beam(
            beam,
            traces.means(Channel::Correlation(beam)).map(|[x, value]| [x, to_percent * value]),
        )
    };
    let mut plots = Vec::new();
    if snapshot.setup().is_none_or(|setup| setup.sensors.correlation) {
        plots.push(plot("Correlation", |beam| Some(beam.correlation), &correlation));
    }
    if let Some((burst, setup)) = snapshot.burst.zip(snapshot.setup()) {
        let snr = |beam: usize| {
            let noise = burst.noise_counts.get(beam).copied().unwrap_or_default();
            let amplitudes = traces.means(Channel::Amplitude(beam));
            of_beam(
                beam,
                amplitudes.map(|[x, counts]| [x, setup.snr_db(counts as f32, noise).into()]),
            )
        };
        plots.push(plot("SNR", |beam| beam.snr, &snr));
    }
    let amplitude = |beam| of_beam(beam, traces.means(Channel::Amplitude(beam)));
    plots.push(plot("Amplitude", |beam| Some(beam.amplitude), &amplitude));
    plots
}

/// A Vector's probe check, or a profiler's latest echo.
pub fn along_beams(snapshot: &Snapshot) -> Plot {
    let y = Axis::linear("amplitude", "counts");
    if let Some(ping) = snapshot.pings.last() {
        let echo = |beam| {
            let (cells, counts) = match &ping.vertical {
                Some(vertical) if beam == VERTICAL => {
                    (vertical.cells, &vertical.data.amplitude_counts[..])
                }
                _ => {
                    let cells = ping.layout.cells;
                    (
                        cells,
                        ping.data
                            .amplitude_counts
                            .chunks(cells.count.max(1))
                            .nth(beam)
                            .unwrap_or_default(),
                    )
                }
            };
            let counts = counts.iter().enumerate();
            of_beam(beam, counts.map(|(cell, &count)| [cells.range_m(cell).into(), count.into()]))
        };
        let chosen_m = ping.layout.cells.range_m(snapshot.selection.cell).into();
        let plot =
            Plot::new("Echo", Axis::linear("range", "m"), y).or_say("no amplitudes recorded");
        let series = profiler::beams(snapshot).into_iter().map(echo).collect();
        return Plot { series, ..plot }.marker("cell", Ink::Muted, Place::X(chosen_m));
    }
    let plot = Plot::new("Probe check", Axis::linear("distance", "steps"), y);
    let Some(check) = &snapshot.probe_check else {
        let is_vector = snapshot.setup().is_none_or(|setup| setup.sensors.may_have_imu);
        return plot.or_say(match is_vector {
            true => "none seen: a Vector makes one as it starts",
            false => "this instrument records none",
        });
    };
    let curves = check.amplitude_counts.iter().enumerate().map(|(beam, counts)| {
        let steps = (u32::from(check.first_index)..).zip(counts);
        of_beam(beam, steps.map(|(step, &count)| [step.into(), count.into()]))
    });
    Plot { series: curves.collect(), ..plot }
}
