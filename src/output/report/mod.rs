//! One self-contained HTML page about a deployment: the verdicts, and then the figures behind them.

mod findings;
mod html;
mod profiles;
mod readings;
mod subject;
mod tables;
mod verdict;

use color_eyre::Result;

pub use subject::Subject;
pub use verdict::Assessment;

use self::html::Html;
use super::about::PROGRAM;
use crate::analysis::Comparison;

/// `left_out` says why some of the input could not be used, a sentence each. The page holds no date
/// of writing, so the same input gives the same bytes.
pub fn page(
    subjects: &[Subject],
    comparisons: &[Comparison],
    left_out: &[String],
) -> Result<String> {
    let mut html = Html::default();
    let named = subjects.iter().find_map(|it| it.snapshot.settings.deployment.name.as_ref());
    let title =
        named.map_or("Deployment report".into(), |name| format!("Deployment report: {name}"));
    html.element("h1", &title);
    let clock = match subjects {
        [alone] if alone.about.clock_offset_s != 0.0 => {
            format!("the instrument's own clock, plus {} s", alone.about.clock_offset_s)
        }
        [_] => "the instrument's own clock".into(),
        _ => "the first instrument's clock".into(),
    };
    html.element("p class=\"quiet\"", &format!("Written by {PROGRAM}. Times are on {clock}."));
    let simulated = subjects.iter().filter(|subject| subject.about.simulated).count();
    if simulated > 0 {
        let share = if simulated == subjects.len() { "These" } else { "Some of these" };
        html.element(
            "p class=\"simulated\"",
            &format!("{share} data are SIMULATED, not measured."),
        );
    }
    subjects
        .iter()
        .for_each(|subject| tables::verdict(&mut html, subject, &Assessment::of(subject)));
    if !left_out.is_empty() {
        html.within("div class=\"verdict failed\"", |html| {
            html.element("p class=\"headline\"", "Some of the input was left out.");
            // Each begins with a file's name, which keeps its case.
            left_out.iter().for_each(|why| html.element("p", why));
        });
    }
    for subject in subjects {
        (html.stamp, html.exclusions) = (tables::name(subject), subject.about.exclusions.clone());
        html.element("h2", &tables::name(subject));
        tables::summary(&mut html, subject);
        readings::through_time(&mut html, subject)?;
        profiles::by_range(&mut html, subject)?;
        findings::whole_record(&mut html, subject)?;
        readings::health(&mut html, subject)?;
        tables::events(&mut html, subject);
    }
    for comparison in comparisons {
        let is_simulated =
            |it: &Subject| it.about.simulated && comparison.names.contains(&it.snapshot.source);
        let mark = if subjects.iter().any(is_simulated) { "SIMULATED: " } else { "" };
        html.exclusions = comparison
            .pair
            .members
            .iter()
            .filter_map(|&it| subjects.get(it))
            .flat_map(|it| it.about.exclusions.clone())
            .collect();
        html.stamp = format!("{mark}{}", comparison.title());
        findings::together(&mut html, comparison)?;
    }
    html.element("h2", "Settings");
    for subject in subjects {
        html.element("h3", &tables::name(subject));
        tables::settings(&mut html, subject);
    }
    Ok(html.finish(&title))
}
