//! One self-contained HTML page about a deployment: the verdicts, and then the figures behind them.

mod facts;
mod findings;
mod html;
mod profiles;
mod readings;
mod survey;
mod verdict;

use color_eyre::Result;

pub use survey::Survey;
pub use verdict::Verdict;

use self::html::Html;
use super::about::PROGRAM;
use crate::analysis::Comparison;

/// `left_out` says why some of the input could not be used, a sentence each. The page holds no date
/// of writing, so the same input gives the same bytes.
pub fn page(surveys: &[Survey], comparisons: &[Comparison], left_out: &[String]) -> Result<String> {
    let mut html = Html::default();
    let named = surveys.iter().find_map(|it| it.snapshot.settings.deployment.name.as_ref());
    let title =
        named.map_or("Deployment report".into(), |name| format!("Deployment report: {name}"));
    html.element("h1", &title);
    let clock = if surveys.len() > 1 { "the first instrument's" } else { "the instrument's own" };
    html.element(
        "p class=\"quiet\"",
        &format!("Written by {PROGRAM}. Times are on {clock} clock."),
    );
    let simulated = surveys.iter().filter(|survey| survey.is_simulated()).count();
    if simulated > 0 {
        let share = if simulated == surveys.len() { "These" } else { "Some of these" };
        html.element(
            "p class=\"simulated\"",
            &format!("{share} data are SIMULATED, not measured."),
        );
    }
    surveys.iter().for_each(|survey| facts::verdict(&mut html, survey, &Verdict::of(survey)));
    if !left_out.is_empty() {
        html.within("div class=\"verdict failed\"", |html| {
            html.element("p class=\"headline\"", "Some of the input was left out.");
            // Each begins with a file's name, which keeps its case.
            left_out.iter().for_each(|why| html.element("p", why));
        });
    }
    for survey in surveys {
        html.stamp = facts::name(survey);
        html.element("h2", &facts::name(survey));
        facts::summary(&mut html, survey);
        readings::through_time(&mut html, survey)?;
        profiles::by_range(&mut html, survey)?;
        findings::whole_record(&mut html, survey)?;
        readings::health(&mut html, survey)?;
        facts::events(&mut html, survey);
    }
    for comparison in comparisons {
        let is_simulated =
            |it: &Survey| it.is_simulated() && comparison.names.contains(&it.snapshot.source);
        let mark = if surveys.iter().any(is_simulated) { "SIMULATED: " } else { "" };
        html.stamp = format!("{mark}{}", comparison.title());
        findings::together(&mut html, comparison)?;
    }
    html.element("h2", "Settings");
    for survey in surveys {
        html.element("h3", &facts::name(survey));
        facts::settings(&mut html, survey);
    }
    Ok(html.finish(&title))
}
