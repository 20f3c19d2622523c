//! Figures of two instruments together.

use crate::analysis::pair::{Coherence, Production, ProductionWindow};
use crate::plot::spec::spectrum::{averaged, frequency_axis};
use crate::plot::spec::{Axis, Ink, Place, Plot, Series, time_value};
use crate::signal::bands::log_bands;

const BANDS_PER_DECADE: f64 = 16.0;
const COMPONENTS: [&str; 3] = ["u", "v", "w"];

/// Coherence with its 95 % level, and the phase where the coherence is above that.
pub fn coherence_and_phase(found: &Coherence) -> [Plot; 2] {
    let bands = log_bands(found.frequency.len(), BANDS_PER_DECADE);
    let banded = |values: &[f32]| averaged(&found.frequency, values, &bands);
    let x = frequency_axis(&found.frequency);
    let mut coherence = Plot::new(
        "coherence",
        x.clone(),
        Axis::linear("coherence", "").between(0.0, 1.0),
    )
    .marker("95 %", Ink::Muted, Place::Y(found.level_95));
    let mut phase = Plot::new("phase", x, Axis::linear("phase", "°").between(-180.0, 180.0))
        .or_say("nothing is coherent");
    for (i, name) in COMPONENTS.into_iter().enumerate() {
        let strengths = banded(&found.coherence[i]);
        // Angles are averaged as vectors, since 179 and -179 degrees are neighbours.
        let [sines, cosines] = [f32::sin, f32::cos].map(|part| {
            banded(&Vec::from_iter(found.phase_deg[i].iter().map(|angle| part(angle.to_radians()))))
        });
        let significant = (0..strengths.len()).filter(|&band| strengths[band][1] > found.level_95);
        let angles = significant
            .map(|band| [sines[band][0], sines[band][1].atan2(cosines[band][1]).to_degrees()]);
        phase.series.push(Series::points(name, Ink::Nth(i), angles));
        coherence.series.push(Series::line(name, Ink::Nth(i), strengths));
    }
    [coherence, phase]
}

/// Through time. Negative production is drawn by its size, as a series of its own.
pub fn production(found: &Production) -> Plot {
    let of = |value: fn(&ProductionWindow) -> Option<f64>| {
        found.windows.iter().map(move |at| [time_value(at.start), value(at).unwrap_or(f64::NAN)])
    };
    let plot = Plot::new("Each window", Axis::time(), Axis::log("rate", "W/kg"))
        .with(Series::line("dissipation", Ink::Corrected, of(|at| at.epsilon)))
        .with(Series::points("production", Ink::Head, of(|at| Some(at.production))));
    match found.windows.iter().any(|at| at.production < 0.0) {
        true => plot.with(Series::points("negative", Ink::Warning, of(|at| Some(-at.production)))),
        false => plot,
    }
}

/// Production against dissipation, with the line on which they balance.
pub fn balance(found: &Production) -> Plot {
    let points = || found.windows.iter().filter_map(|at| Some([at.epsilon?, at.production]));
    let (x, y) = (Axis::log("dissipation", "W/kg"), Axis::log("production", "W/kg"));
    let plot = Plot::new("Production", x, y).or_say("no window has both");
    if !points().any(|[_, production]| production > 0.0) {
        return plot;
    }
    let ruler = plot.x.ruler(points().flatten());
    plot.with(Series::dashed("dissipation", Ink::Fit, [[ruler.from; 2], [ruler.to; 2]]))
        .with(Series::points("", Ink::Head, points()))
}
