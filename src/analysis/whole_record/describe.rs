//! The whole-record statistics in words and as arrays.

use super::{ClassSpectra, Scalogram, SpeedClass, Statistics, Tide};
use crate::analysis::array::{Field, TIME_UNITS, array, columns, is_filled, scalar, time_value};
use crate::model::Spectra;
use crate::model::column::Column;
use crate::model::text::counted;
use crate::model::time::{Time, duration_in_words};
use crate::model::timeline::{Span, Spans};

impl Statistics {
    pub fn sentences(&self) -> Vec<String> {
        let mut sentences = self.timeline_sentences();
        let Some((mean, peak)) = self.mean_speed.zip(self.peak_speed) else {
            sentences.push("No window has a mean flow, so there are no statistics.".into());
            return sentences;
        };
        let windows = counted(self.windows as u64, "window");
        sentences.push(match self.principal {
            Some(axis) => format!(
                "Principal axis {:.0} degrees, from {windows}: {:.2} m/s rms along it, {:.2} m/s across.",
                axis.heading_deg, axis.along_m_s, axis.across_m_s
            ),
            None => format!("Flow of no known direction in {windows}: mean {mean:.2} m/s, peak {peak:.2} m/s."),
        });
        sentences.extend(self.tides.iter().map(|tide| {
            format!(
                "{} toward {:.0} degrees in {}: mean {:.2} m/s, peak {:.2} m/s.",
                tide.title(),
                tide.direction_deg,
                counted(tide.windows as u64, "window"),
                tide.mean_speed,
                tide.peak_speed
            )
        }));
        sentences.extend(self.intensity_sentence());
        sentences.extend(self.coherent_tke.map(|mean| format!("Coherent TKE {mean:.2e} m2/s2.")));
        sentences.extend(self.law_sentence());
        sentences
    }

    pub fn intensity_sentence(&self) -> Option<String> {
        let corrected = self.intensity_corrected.map_or_else(String::new, |share| {
            format!(", or {:.1} % with the noise removed", 100.0 * share)
        });
        let raw = 100.0 * self.intensity?;
        Some(format!("Turbulence intensity {raw:.1} %{corrected}; slack water left out."))
    }

    pub fn law_sentence(&self) -> Option<String> {
        let Some(law) = self.law else {
            return self.law_reason.as_ref().map(|why| format!("No U^3 fit: {why}."));
        };
        let [low, high] = law.exponent_interval;
        Some(format!(
            "Dissipation grows as speed to the power {:.2} (95 %: {low:.2} to {high:.2}) over {} classes; \
             as a cube, {:.2e} U^3 W/kg.",
            law.exponent, law.classes, law.cube_coefficient
        ))
    }

    pub fn arrays(&self) -> Vec<Column> {
        let figures = FIGURES
            .iter()
            .map(|(name, long_name, units, read)| scalar(name, long_name, units, read(self)));
        let mut arrays: Vec<Column> = figures.collect();
        arrays.extend(columns("tide", &self.tides, TIDES));
        arrays.extend(columns("speed_class", &self.speed_classes, SPEED_CLASSES));
        arrays.extend(spectra_arrays(&self.spectra));
        arrays.extend(self.scalogram.iter().flat_map(|scalogram| scalogram_arrays(scalogram)));
        arrays
    }
}

impl Tide {
    pub fn title(&self) -> &'static str {
        match self.name {
            Some("flood") => "Flood",
            Some(_) => "Ebb",
            None => "Flow",
        }
    }
}

impl Statistics {
    pub fn timeline_sentences(&self) -> Vec<String> {
        let Spans { in_water, on_bottom, pressure_at_limit, .. } = self.spans;
        let words = |span: Span| {
            let (from, to) = (span.from.date_and_time(), span.to.date_and_time());
            let to = to.strip_prefix(&from[..11]).unwrap_or(&to);
            format!("from {from} to {to} ({})", duration_in_words(span.seconds()))
        };
        let Some(in_water) = in_water else {
            return vec!["Pressure and echo show no time under water.".into()];
        };
        let part = if on_bottom.is_some() { "that" } else { "the time in the water" };
        let leaves_out = |count: usize, which: &str| {
            (count > 0).then(|| {
                format!("The statistics leave out {} {which}.", counted(count as u64, "window"))
            })
        };
        let sentences = [
            Some(format!("In the water {}.", words(in_water))),
            on_bottom.map(|span| format!("On the bottom {}.", words(span))),
            self.suggested_flags.as_ref().map(|flags| format!("To use only {part}: {flags}")),
            pressure_at_limit.map(|span| {
                format!("The pressure sensor was at the end of its range {}.", words(span))
            }),
            leaves_out(
                self.windows_left_out - self.windows_of_other_ways,
                "of the launch and the recovery",
            ),
            leaves_out(self.windows_of_other_ways, "in which the head looked another way"),
        ];
        sentences.into_iter().flatten().collect()
    }
}

pub fn suggested_flags(spans: &Spans) -> Option<String> {
    const SLACK_S: f64 = 30.0;
    let (part, all) = spans.on_bottom.or(spans.in_water).zip(spans.recorded)?;
    let flag = |name: &str, time: Time, end: Time| {
        let text = time.date_and_time().replace(' ', "T");
        (time.seconds_since(end).abs() > SLACK_S).then(|| format!("--{name} {text}"))
    };
    let both = [flag("from", part.from, all.from), flag("to", part.to, all.to)];
    both.into_iter().flatten().reduce(|from, to| format!("{from} {to}"))
}

#[rustfmt::skip]
const FIGURES: &[Field<Statistics>] = &[
    ("in_water_from", "first time in the water", TIME_UNITS, |all| Some(time_value(all.spans.in_water?.from))),
    ("in_water_to", "last time in the water", TIME_UNITS, |all| Some(time_value(all.spans.in_water?.to))),
    ("on_bottom_from", "first time at rest at depth", TIME_UNITS, |all| Some(time_value(all.spans.on_bottom?.from))),
    ("on_bottom_to", "last time at rest at depth", TIME_UNITS, |all| Some(time_value(all.spans.on_bottom?.to))),
    ("principal_heading", "heading of the principal axis", "degree", |all| Some(all.principal?.heading_deg)),
    ("principal_along", "root mean square flow along the principal axis", "m s-1", |all| Some(all.principal?.along_m_s)),
    ("principal_across", "root mean square flow across the principal axis", "m s-1", |all| Some(all.principal?.across_m_s)),
    ("record_intensity", "mean turbulence intensity, noise included", "1", |all| all.intensity),
    ("record_intensity_corrected", "mean turbulence intensity, noise removed", "1", |all| all.intensity_corrected),
    ("record_coherent_tke", "mean coherent turbulent kinetic energy", "m2 s-2", |all| all.coherent_tke),
    ("law_exponent", "exponent of dissipation against speed", "1", |all| Some(all.law?.exponent)),
    ("law_exponent_low", "lower 95 % limit of that exponent", "1", |all| Some(all.law?.exponent_interval[0])),
    ("law_exponent_high", "upper 95 % limit of that exponent", "1", |all| Some(all.law?.exponent_interval[1])),
    ("law_coefficient", "fitted dissipation at 1 m/s", "W kg-1", |all| Some(all.law?.coefficient)),
    ("law_cube_coefficient", "fitted dissipation over the cube of speed", "m-1", |all| Some(all.law?.cube_coefficient)),
];

#[rustfmt::skip]
const TIDES: &[Field<Tide>] = &[
    ("tide_direction", "direction toward which this tide flows", "degree", |tide| Some(tide.direction_deg)),
    ("tide_is_flood", "1 for the flood, 0 for the ebb", "1", |tide| Some(f64::from(tide.name? == "flood"))),
    ("tide_windows", "windows in this tide", "1", |tide| Some(tide.windows as f64)),
    ("tide_mean_speed", "mean speed of this tide", "m s-1", |tide| Some(tide.mean_speed)),
    ("tide_peak_speed", "speed of this tide's fastest window", "m s-1", |tide| Some(tide.peak_speed)),
    ("tide_intensity_corrected", "mean turbulence intensity of this tide, noise removed", "1", |tide| tide.intensity_corrected),
    ("tide_epsilon", "mean dissipation of this tide", "W kg-1", |tide| tide.epsilon),
];

#[rustfmt::skip]
const SPEED_CLASSES: &[Field<SpeedClass>] = &[
    ("speed_class", "middle of the speed class", "m s-1", |class| Some(middle(class.speeds))),
    ("class_windows", "windows in the speed class", "1", |class| Some(class.windows as f64)),
    ("class_intensity", "mean turbulence intensity of the class, noise included", "1", |class| class.intensity),
    ("class_intensity_corrected", "mean turbulence intensity of the class, noise removed", "1", |class| class.intensity_corrected),
    ("class_epsilon_speed", "mean speed of the class's windows that have a dissipation", "m s-1", |class| class.epsilon_speed),
    ("class_epsilon", "mean dissipation of the class", "W kg-1", |class| class.epsilon),
    ("class_epsilon_low", "lower 95 % bootstrap limit of that mean", "W kg-1", |class| Some(class.epsilon_interval?[0])),
    ("class_epsilon_high", "upper 95 % bootstrap limit of that mean", "W kg-1", |class| Some(class.epsilon_interval?[1])),
];

#[rustfmt::skip]
const SPECTRA_CLASSES: &[Field<ClassSpectra>] = &[
    ("spectra_class", "middle of the speed class of the mean spectra", "m s-1", |class| Some(middle(class.speeds))),
    ("spectra_class_windows", "windows in the mean spectra", "1", |class| Some(class.windows as f64)),
];

pub fn middle([low, high]: [f64; 2]) -> f64 {
    low.midpoint(high)
}

fn spectra_arrays(classes: &[ClassSpectra]) -> Vec<Column> {
    type Part = fn(&Spectra) -> &[Vec<f32>; 3];
    let Some(frequency) = classes.first().map(|class| &class.spectra.frequency) else {
        return Vec::new();
    };
    let bins = ("class_frequency", frequency.len());
    let dims = [("spectra_class", classes.len()), ("class_component", 3), bins];
    let mut arrays = columns("spectra_class", classes, SPECTRA_CLASSES);
    arrays.push(array(bins.0, "frequency", "Hz", &[bins], frequency.iter().copied()));
    let parts: [(&str, &str, Part); 4] = [
        ("class_measured", "mean spectrum of the measured velocity", |all| &all.measured),
        ("class_corrected", "mean spectrum of the corrected velocity", |all| &all.corrected),
        ("class_head", "mean spectrum of the head's velocity", |all| &all.head),
        ("class_cospectra", "mean co-spectra uv, uw and vw", |all| &all.cospectra),
    ];
    arrays.extend(parts.map(|(name, long_name, part)| {
        let values = classes.iter().flat_map(|class| part(&class.spectra)).flatten();
        array(name, long_name, "m2 s-2 Hz-1", &dims, values.map(|&value| value.into()))
    }));
    let masked = classes.iter().flat_map(|class| &class.spectra.masked).flatten();
    let long_name = "1 where head motion masks the mean spectrum";
    arrays.push(array("class_masked", long_name, "1", &dims, masked.map(|&is| is.into())));
    arrays.retain(is_filled);
    arrays
}

fn scalogram_arrays(scalogram: &Scalogram) -> [Column; 4] {
    let time = ("scalogram_time", scalogram.coherent_tke.len());
    let frequency = ("scalogram_frequency", scalogram.frequency.len());
    let times =
        (0..time.1).map(|i| time_value(scalogram.start) + (i as f64 + 0.5) * scalogram.step_s);
    let energy = scalogram.coherent_tke.iter().map(|&value| value.into());
    let power = scalogram.power.iter().flatten().map(|&value| value.into());
    [
        array(time.0, "time in the scalogram", TIME_UNITS, &[time], times),
        array(frequency.0, "wavelet frequency", "Hz", &[frequency], scalogram.frequency.clone()),
        array("scalogram_coherent_tke", "greatest coherent TKE", "m2 s-2", &[time], energy),
        array("scalogram", "Morlet power of coherent TKE", "m4 s-4", &[frequency, time], power),
    ]
}
