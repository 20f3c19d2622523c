//! The sections on what the instrument read through time, and on its health.

use color_eyre::Result;

use super::Subject;
use super::html::Html;
use super::html::paragraph;
use crate::health::Budget;
use crate::model::AnyWindow;
use crate::model::text::counted;
use crate::model::time::duration_in_words;
use crate::monitor::Channel;
use crate::plot::spec::{Axis, Ink, Place, Plot, Series};
use crate::plot::views::budget;
use crate::plot::views::readings::{Traces, beams, masks, profiler, windows};
use crate::signal::stats::median;

/// About a pixel each.
const COLUMNS: usize = 640;
/// More gaps than this would turn the whole plot grey.
const MOST_GAPS_SHADED: u64 = 30;

fn traces(subject: &Subject) -> Traces<'_> {
    let (from, to) = subject.span;
    // The archive has nothing finer than a second.
    let columns = (to.seconds_since(from) as usize + 2).min(COLUMNS);
    Traces::between(&subject.snapshot, from, to, columns)
}

fn for_print(subject: &Subject, plots: impl IntoIterator<Item = Plot>) -> Vec<Plot> {
    let mut plots = Vec::from_iter(plots);
    if subject.snapshot.summary.gap_count > MOST_GAPS_SHADED {
        plots.iter_mut().for_each(|plot| plot.bands.clear());
    }
    plots
}

pub fn through_time(html: &mut Html, subject: &Subject) -> Result<()> {
    let (snapshot, traces) = (&subject.snapshot, traces(subject));
    html.element("h3", "Through time");
    if !subject.is_profiler() {
        let correction = match snapshot.uncorrected {
            Some(why) => format!("There is no motion correction: {why}."),
            None => "The corrected velocity is drawn over the measured.".into(),
        };
        let caption = format!(
            "The least and greatest value in each step of time, after cleaning. {correction}"
        );
        html.figure(
            "Velocity",
            &caption,
            for_print(subject, (0..3).map(|i| traces.component(i, true))),
        )?;
    }
    let windows = windows::so_far(snapshot);
    let why = windows.iter().find_map(windows::reason).unwrap_or("no window has one".into());
    let plots =
        windows::plots(&windows, &Axis::time_between(subject.span.0, subject.span.1), &why, true);
    let caption = format!(
        "Windows of up to {}, with the stresses in the {} frame. Bars are the 95 % intervals of the dissipation.{}",
        duration_in_words(snapshot.settings.windows.length_s),
        subject.about.frame.name(),
        waves_caption(&windows)
    );
    html.figure(&profiler::in_cell("Each window", snapshot), &caption, plots)?;
    if profiler::is_corrected(snapshot) {
        let mut map = masks::through_time(snapshot, None);
        (map.plot.title, map.value.label) = (String::new(), "head motion / flow".into());
        map.plot.y.label = "frequency".into();
        let caption = format!(
            "The spectrum of the head's motion over that of the corrected velocity, in the worst of \
             the three components. Red is over {}, and is masked.",
            snapshot.settings.turbulence.mask_ratio
        );
        html.figure("The mask through time", &caption, [map])?;
    }
    Ok(())
}

fn waves_caption(windows: &[AnyWindow]) -> String {
    let waves = Vec::from_iter(windows.iter().filter_map(|window| window.waves()));
    let Some(first) = waves.first() else { return String::new() };
    let basis = match first.head_height_given {
        true => "",
        false => " Their height rests on an estimate of the head's own; give that with --height.",
    };
    format!(
        " There are waves in {}, with a median period of {:.1} s and {:.0} % of the variance. The \
         turbulent figures are without them, in axes levelled to the mean flow.{basis}",
        counted(waves.len() as u64, "window"),
        median(waves.iter().map(|it| it.peak_period_s)),
        100.0 * median(waves.iter().map(|it| it.share)),
    )
}

pub fn health(html: &mut Html, subject: &Subject) -> Result<()> {
    let (snapshot, traces) = (&subject.snapshot, traces(subject));
    html.element("h3", "Health");
    let plot = |name: &str, y: Axis| traces.plot(name, y).or_say("not recorded");
    let ranged = |name: &str, unit: &str, channel| {
        plot(name, Axis::linear(name, unit).including(0.0))
            .with(traces.envelope("range", Ink::Corrected, channel))
            .with(traces.mean("mean", Ink::Corrected, channel))
    };
    let limit = Place::Y(snapshot.settings.limits.max_tilt_deg);
    let headings = traces.envelope("", Ink::Corrected, Channel::Heading);
    let mut stance = vec![
        plot("pressure", Axis::linear("pressure", "dbar")).with(traces.envelope(
            "",
            Ink::Corrected,
            Channel::Pressure,
        )),
        ranged("tilt", "°", Channel::Tilt).marker("limit", Ink::Warning, limit),
        plot("heading", Axis::linear("heading", "°").between(0.0, 360.0)).with(headings),
    ];
    stance.extend(
        profiler::is_corrected(snapshot).then(|| ranged("head speed", "m/s", Channel::HeadSpeed)),
    );
    let caption = "The least and greatest value in each step of time; a heading that passes north spans the whole axis.";
    html.figure("Pressure and attitude", caption, for_print(subject, stance))?;

    let mut echoes = beams::history(&traces, snapshot);
    for series in echoes.iter_mut().flat_map(|plot| &mut plot.series) {
        series.name.insert_str(0, "beam ");
    }
    if !subject.is_profiler() {
        let percent = traces.means(Channel::Bad).map(|[time, share]| [time, 100.0 * share]);
        let rejected = Series::line("", Ink::Corrected, percent);
        echoes.push(plot("Samples rejected or lost", Axis::with_zero("share", "%")).with(rejected));
    }
    let caption = "Means over each step of time. A limit is the lowest good value in water.";
    html.figure(&profiler::in_cell("Echoes", snapshot), caption, for_print(subject, echoes))?;

    let (battery, memory) = (&snapshot.health.battery, &snapshot.health.memory);
    let plots = [
        budget::voltage(battery).or_say("not recorded"),
        budget::bytes(memory).or_say("not recorded"),
        budget::projection("Battery", battery),
        budget::projection("Memory", memory),
    ];
    let basis = |name: &str, budget: &Budget| {
        let said = [&budget.endurance].into_iter().chain(&budget.basis).filter(|it| !it.is_empty());
        let said = paragraph(said);
        format!("{name}: {}. {said}", budget.outlook)
    };
    let caption = format!(
        "(a, b) Measured. (c, d) Estimated, and projected as if the record went on. {} {}",
        basis("Battery", battery),
        basis("Memory", memory)
    );
    html.figure("Burn-down", &caption, plots)
}
