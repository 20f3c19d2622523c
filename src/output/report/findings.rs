//! The sections on the whole record's statistics, and on two instruments together.

use color_eyre::Result;

use super::Subject;
use super::html::Html;
use crate::analysis::Comparison;
use crate::analysis::whole_record::ClassSpectra;
use crate::model::text::counted;
use crate::model::time::duration_in_words;
use crate::plot::spec::spectrum::Detail;
use crate::plot::spec::{Figure, Plot};
use crate::plot::views::{pair, whole_record};

const DETAIL: Detail = Detail { bands_per_decade: 24.0, with_fit: true };
/// Each takes a row of panels, and this many fill a page.
const CLASSES_SHOWN: usize = 4;

pub fn whole_record(html: &mut Html, subject: &Subject) -> Result<()> {
    let all = subject.statistics();
    html.element("h3", "The whole record");
    if all.windows == 0 {
        html.missing("Statistics and spectra", "no window has a mean flow");
        return Ok(());
    }
    let over_depth = if subject.is_profiler() {
        " Each is a mean over the cells that have a figure."
    } else {
        ""
    };
    let windows = format!("Each grey point is a window.{over_depth}");
    html.figure(
        "The flow and its intensity",
        &format!(
            "(a) Each window's mean velocity, with the principal axis.{over_depth} (b) The share of the \
             {} in each class of speed. (c) Turbulence intensity of each window (grey), and its \
             mean in each class with and without the Doppler noise; slack water is left out.",
            counted(all.windows as u64, "window")
        ),
        [whole_record::hodograph(all), whole_record::speed_histogram(all), whole_record::intensity(all)],
    )?;
    spectra(html, subject)?;
    let fit = match (all.law, &all.law_reason) {
        (Some(law), _) => format!(
            "The dashed line is {:.2e} U³; the exponent, fitted freely, is {:.2} (95 %: {:.2} to {:.2}).",
            law.cube_coefficient, law.exponent, law.exponent_interval[0], law.exponent_interval[1]
        ),
        (None, why) => {
            format!("There is no U³ fit: {}.", why.as_deref().unwrap_or("too few windows"))
        }
    };
    html.figure(
        "Dissipation against speed",
        &format!("{windows} A class of speed with enough windows has a mean, with its 95 % bootstrap interval. {fit}"),
        [whole_record::dissipation(all).or_say("no window has a dissipation")],
    )?;
    let name = "Coherent turbulent kinetic energy";
    match &all.scalogram {
        Some(scalogram) => {
            let (trace, map) = whole_record::coherent_tke(scalogram);
            let caption = "(a) Through the window in which it is strongest. (b) Its Morlet wavelet \
                           scalogram, blank where the wavelet reaches beyond the window.";
            html.figure(name, caption, [Figure::from(trace), Figure::from(map)])?;
        }
        None if subject.is_profiler() => {
            html.missing(name, "it needs all three components at one point, as a Vector gives them")
        }
        None => html.missing(name, "no window has enough good samples"),
    }
    Ok(())
}

fn spectra(html: &mut Html, subject: &Subject) -> Result<()> {
    let (classes, settings) = (&subject.statistics().spectra, &subject.snapshot.settings);
    let Some(first) = classes.first() else {
        html.missing(
            "Spectra and co-spectra",
            "no window has a long enough stretch of good, single samples",
        );
        return Ok(());
    };
    let counts = classes
        .iter()
        .map(|it| format!("{} at {}", counted(it.windows as u64, "window"), speeds(it)));
    let basis = format!(
        "Means in the {} frame{}, from segments of {}, of {}.",
        first.frame.name(),
        if subject.is_profiler() { " at the middle one of the good cells" } else { "" },
        duration_in_words(first.spectra.segment_s),
        Vec::from_iter(counts).join(", ")
    );
    let mask = match subject.snapshot.uncorrected {
        _ if subject.is_profiler() => None,
        Some(why) => {
            html.missing("The mask", &format!("there is no motion correction: {why}"));
            None
        }
        None => Some(settings.turbulence.mask_ratio),
    };
    if let Some(ratio) = mask {
        let of_class = |class: &ClassSpectra| {
            let titled =
                |plot: Plot| Plot { title: format!("{}, {}", plot.title, speeds(class)), ..plot };
            Vec::from_iter(whole_record::spectra_of_class(class, DETAIL).into_iter().map(titled))
        };
        let shown = classes.iter().rev().step_by(classes.len().div_ceil(CLASSES_SHOWN)).rev();
        let caption = format!(
            "A row for each class of speed shown, with the velocity as measured, as corrected, and \
             of the head itself. The mask covers frequencies at which the head's spectrum is over \
             {ratio} times the corrected one: what is left there cannot be trusted. \"Added\" marks where the correction added energy. Where the \
             head's line is dashed its motion is too slow to be removed. {basis}"
        );
        html.figure("Spectra by speed class, with the mask", &caption, shown.flat_map(of_class))?;
    }
    if mask.is_none() || classes.len() > 1 {
        let broken =
            if mask.is_some() { "Corrected for motion, and broken where masked. " } else { "" };
        let plots = with_units(whole_record::spectra_by_class(classes, DETAIL));
        html.figure("Spectra of the speed classes together", &format!("{broken}{basis}"), plots)?;
    }
    let caption = "Times frequency, so that equal areas carry equal stress. They are of the same \
                   windows as the spectra, and no mask is applied.";
    let mut plots = with_units(whole_record::cospectra_by_class(classes));
    plots.iter_mut().for_each(|plot| plot.y.label = "f × co-spectrum".into());
    html.figure("Co-spectra by speed class", caption, plots)
}

fn speeds(class: &ClassSpectra) -> String {
    format!("{} m/s", whole_record::class_name(class).replace('-', "–"))
}

/// Each series is named for a class of speed.
fn with_units(mut plots: Vec<Plot>) -> Vec<Plot> {
    for series in plots.iter_mut().flat_map(|plot| &mut plot.series) {
        series.name = format!("{} m/s", series.name.replace('-', "–"));
    }
    plots
}

pub fn together(html: &mut Html, comparison: &Comparison) -> Result<()> {
    html.element("h2", &comparison.title());
    if let Some(coherence) = &comparison.coherence {
        html.sentences(&coherence.sentences());
        let caption = format!(
            "(a) From {}; unrelated signals stay under the level line 95 % of the time. (b) The \
             phase, where the coherence is above that level.",
            counted(coherence.segments as u64, "segment")
        );
        html.figure("Coherence and phase", &caption, pair::coherence_and_phase(coherence))?;
    }
    comparison.coherence_reason.iter().for_each(|why| html.missing("Coherence and phase", why));
    if let Some(production) = &comparison.production {
        html.sentences(&production.sentences());
        let caption = "(a) Production, from the stress and the shear between the two Vectors, beside \
                       dissipation; negative production is drawn by its size. (b) One against the \
                       other, with the line on which they balance.";
        html.figure(
            "Shear production",
            caption,
            [pair::production(production), pair::balance(production)],
        )?;
    }
    comparison.production_reason.iter().for_each(|why| html.missing("Shear production", why));
    Ok(())
}
