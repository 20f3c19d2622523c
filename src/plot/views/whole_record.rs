//! Figures of one instrument's whole record.

use ndarray::Array2;

use crate::analysis::Statistics;
use crate::analysis::whole_record::{ClassSpectra, Row, Scalogram, SpeedClass, middle};
use crate::methods::PAIRS;
use crate::model::Spectra;
use crate::plot::spec::spectrum::{self, Detail};
use crate::plot::spec::{Axis, HeatMap, Ink, Place, Plot, Series, time_value};
use crate::signal::bands::log_bands;

const NO_FLOW: &str = "no window with a mean flow has ended yet";
pub const NO_SPECTRA: &str =
    "no window so far has spectra, which need good data that are not averaged";

/// Each window's mean velocity, with the principal axis.
pub fn hodograph(all: &Statistics) -> Plot {
    let reach = 1.05 * all.rows.iter().map(|row| row.speed).fold(0.1, f64::max);
    let axis = |name| Axis::linear(name, "m/s").including(-reach).including(reach);
    let ends = all.principal.iter().flat_map(|principal| {
        let (east, north) = principal.heading_deg.to_radians().sin_cos();
        [-reach, reach].map(|along| [along * east, along * north])
    });
    Plot::new("North by east", axis("east"), axis("north"))
        .with(Series::dashed("axis", Ink::Fit, ends))
        .with(Series::points("", Ink::Corrected, all.rows.iter().map(|row| row.east_north_m_s)))
        .or_say(NO_FLOW)
}

/// The flow along the principal axis, with the times that were not spent on the bottom.
pub fn tide(all: &Statistics) -> Plot {
    let heading_deg = all.principal.map_or(f64::NAN, |principal| principal.heading_deg);
    let (east, north) = heading_deg.to_radians().sin_cos();
    let along = |row: &Row| {
        [time_value(row.start), row.east_north_m_s[0] * east + row.east_north_m_s[1] * north]
    };
    let title = match all.principal {
        Some(_) => format!("Flow toward {heading_deg:.0}°"),
        None => "Flow".into(),
    };
    let x =
        all.spans.recorded.map_or_else(Axis::time, |span| Axis::time_between(span.from, span.to));
    let mut plot = Plot::new(title, x, Axis::with_zero("velocity", "m/s"))
        .with(Series::points("", Ink::Corrected, all.rows.iter().map(along)))
        .or_say(NO_FLOW);
    if let Some((whole, bottom)) = all.spans.recorded.zip(all.spans.on_bottom) {
        for ends in [[whole.from, bottom.from], [bottom.to, whole.to]] {
            if ends[0] < ends[1] && all.suggested_flags.is_some() {
                plot = plot.band("not on the bottom", Ink::Mask, ends.map(time_value));
            }
        }
    }
    plot
}

pub fn speed_histogram(all: &Statistics) -> Plot {
    let bar = |class: &SpeedClass| {
        let ([low, high], share) =
            (class.speeds, 100.0 * class.windows as f64 / all.windows as f64);
        let gap = 0.1 * (high - low);
        [[low + gap, 0.0, share], [high - gap, 0.0, share], [high, f64::NAN, f64::NAN]]
    };
    Plot::new("Share of the windows", speed_axis(all), Axis::linear("share", "%"))
        .with(Series::envelope("", Ink::Corrected, all.speed_classes.iter().flat_map(bar)))
        .or_say(NO_FLOW)
}

pub fn intensity(all: &Statistics) -> Plot {
    let percent = |share: Option<f64>| 100.0 * share.unwrap_or(f64::NAN);
    let windows = all.rows.iter().map(|row| [row.speed, percent(row.intensity)]);
    let mut plot = Plot::new("Intensity", speed_axis(all), Axis::with_zero("intensity", "%"))
        .with(Series::points("", Ink::Muted, windows))
        .or_say("no window in more than slack flow");
    let classes = || all.speed_classes.iter().map(|class| (middle(class.speeds), class));
    let raw = classes().map(|(speed, class)| [speed, percent(class.intensity)]);
    let corrected = classes().map(|(speed, class)| [speed, percent(class.intensity_corrected)]);
    plot.series.push(Series::dashed("with noise", Ink::Measured, raw));
    plot.series.push(Series::line("less noise", Ink::Corrected, corrected));
    plot
}

fn speed_axis(all: &Statistics) -> Axis {
    let fastest = all.speed_classes.last().map_or(1.0, |class| class.speeds[1]);
    Axis::linear("speed", "m/s").between(0.0, fastest)
}

/// On log axes, where the cube law is a straight line.
pub fn dissipation(all: &Statistics) -> Plot {
    let windows = || all.rows.iter().filter_map(|row| Some([row.speed, row.epsilon?]));
    let means =
        all.speed_classes.iter().filter_map(|class| Some([class.epsilon_speed?, class.epsilon?]));
    let intervals = all.speed_classes.iter().filter_map(|class| {
        let [low, high] = class.epsilon_interval?;
        Some([class.epsilon_speed?, low, high])
    });
    let x = Axis::log("speed", "m/s");
    let speeds = x.tight_ruler(windows().map(|[speed, _]| speed));
    let ends = [speeds.from / 1.1, speeds.to * 1.1];
    let y = Axis::log("dissipation", "W/kg");
    let mut plot = Plot::new("Dissipation", x.between(ends[0], ends[1]), y)
        .with(Series::points("windows", Ink::Muted, windows()))
        .or_say("no window has a dissipation yet");
    if let Some(law) = all.law {
        let line = ends.map(|speed| [speed, law.cube_coefficient * speed.powi(3)]);
        plot = plot.with(Series::dashed("U^3", Ink::Fit, line));
    }
    if means.clone().next().is_none() {
        return plot;
    }
    plot.with(Series::error_bars("95 %", Ink::Corrected, intervals)).with(Series::points(
        "class means",
        Ink::Corrected,
        means,
    ))
}

pub fn class_name(class: &ClassSpectra) -> String {
    format!("{}-{}", class.speeds[0], class.speeds[1])
}

/// Measured, corrected and head motion with the mask, for each component.
pub fn spectra_of_class(class: &ClassSpectra, detail: Detail) -> Vec<Plot> {
    let corrected = class.spectra.head[0].first().is_some_and(|density| density.is_finite());
    let names = class.frame.axes(None).into_iter().enumerate();
    names
        .map(|(i, name)| spectrum::of_component(name, &class.spectra, i, corrected, detail))
        .collect()
}

/// A curve for each class, broken where the mask covers it.
pub fn spectra_by_class(classes: &[ClassSpectra], detail: Detail) -> Vec<Plot> {
    let Some(first) = classes.first() else { return vec![Plot::default().or_say(NO_SPECTRA)] };
    let curve = |spectra: &Spectra, i: usize| {
        let bins = spectra.corrected[i].iter().zip(&spectra.masked[i]);
        let shown: Vec<f32> =
            bins.map(|(&value, &masked)| if masked { f32::NAN } else { value }).collect();
        let bands = log_bands(shown.len(), detail.bands_per_decade);
        spectrum::averaged(&spectra.frequency, &shown, &bands)
    };
    let every: Vec<_> =
        classes.iter().flat_map(|class| (0..3).flat_map(|i| curve(&class.spectra, i))).collect();
    let plot = |(i, name): (usize, &str)| {
        let mut plot = spectrum::axes(name, &first.spectra.frequency, &every, &[]);
        plot.series = each_class(classes, |spectra| curve(spectra, i));
        plot
    };
    first.frame.axes(None).into_iter().enumerate().map(plot).collect()
}

/// Times frequency, so that equal areas on the log axis carry equal stress.
pub fn cospectra_by_class(classes: &[ClassSpectra]) -> Vec<Plot> {
    const BANDS_PER_DECADE: f64 = 6.0;
    let Some(first) = classes.first() else { return vec![Plot::default().or_say(NO_SPECTRA)] };
    let (names, frequency) = (first.frame.axes(None), &first.spectra.frequency);
    let bands = log_bands(frequency.len(), BANDS_PER_DECADE);
    let plot = |(pair, (i, j)): (usize, (usize, usize))| {
        let curve = |spectra: &Spectra| {
            let means = spectrum::averaged(frequency, &spectra.cospectra[pair], &bands);
            means.into_iter().map(|[hz, density]| [hz, 1e4 * hz * density]).collect()
        };
        let y = Axis::with_zero("frequency times co-spectrum", "cm²/s²");
        let mut plot =
            Plot::new([names[i], names[j]].concat(), spectrum::frequency_axis(frequency), y)
                .marker("", Ink::Muted, Place::Y(0.0));
        plot.series = each_class(classes, curve);
        plot
    };
    PAIRS.into_iter().enumerate().map(plot).collect()
}

fn each_class(classes: &[ClassSpectra], curve: impl Fn(&Spectra) -> Vec<[f64; 2]>) -> Vec<Series> {
    let series = |(n, class)| Series::line(class_name(class), Ink::Nth(n), curve(&class.spectra));
    classes.iter().enumerate().map(series).collect()
}

/// Coherent TKE through its strongest window, and its scalogram.
pub fn coherent_tke(scalogram: &Scalogram) -> (Plot, HeatMap) {
    const DECADES: f64 = 4.0;
    let (start, count) = (time_value(scalogram.start), scalogram.coherent_tke.len());
    let end = start + count as f64 * scalogram.step_s;
    let columns = HeatMap::even_steps(start, end, count);
    let x = Axis::time().between(start, end);
    let trace = columns.iter().zip(&scalogram.coherent_tke);
    let trace = trace.map(|(&column, &energy)| [middle(column), 0.0, energy.into()]);
    let plot = Plot::new("Coherent TKE", x.clone(), Axis::linear("coherent TKE", "m²/s²"))
        .with(Series::envelope("", Ink::Corrected, trace));
    let half_step = 2_f64.powf(0.125);
    let peak = f64::from(scalogram.power.iter().flatten().copied().fold(f32::NAN, f32::max));
    let shape = (count, scalogram.frequency.len());
    let map = HeatMap {
        plot: Plot::new("Morlet power", x, Axis::log("frequency", "Hz"))
            .or_say("the window is too short"),
        value: Axis::log("power", "m⁴/s⁴").between(peak / 10_f64.powf(DECADES), peak),
        rows: scalogram.frequency.iter().map(|hz| [hz / half_step, hz * half_step]).collect(),
        values: Array2::from_shape_fn(shape, |(column, row)| scalogram.power[row][column]),
        columns,
        ..HeatMap::default()
    };
    (plot, map)
}
