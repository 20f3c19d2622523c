//! The views of two instruments together.

use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};

use super::caption::caption;
use crate::analysis::Comparison;
use crate::analysis::pair::Kind;
use crate::plot::views::pair as figures;
use crate::tui::{Canvas, Scene};

pub fn coherence(canvas: &mut Canvas, area: Rect, scene: &Scene, choice: usize) {
    let Some(comparison) = chosen(scene, choice, |_| true) else {
        let why = "it needs two Vectors, or a Vector and a bottom-tracking profiler: name both when you start";
        return canvas.empty_panel(area, "Coherence", why);
    };
    let Some(found) = &comparison.coherence else {
        let why = comparison.coherence_reason.as_deref().unwrap_or_default();
        return canvas.empty_panel(area, &comparison.title(), why);
    };
    let bands = if area.height >= 30 { found.sentences().join(" ") + "\n" } else { String::new() };
    let area = caption(canvas, area, &(bands + &clocks(scene, comparison)));
    canvas.plots_down(area, &comparison.title(), figures::coherence_and_phase(found).into());
}

pub fn shear(canvas: &mut Canvas, area: Rect, scene: &Scene, choice: usize) {
    const TITLE: &str = "Shear production";
    let Some(comparison) = chosen(scene, choice, |kind| kind == Kind::TwoVectors) else {
        let why = "it needs two Vectors, one above the other: name both when you start";
        return canvas.empty_panel(area, TITLE, why);
    };
    let Some(found) = &comparison.production else {
        let why = comparison.production_reason.as_deref().unwrap_or_default();
        return canvas.empty_panel(area, TITLE, why);
    };
    let area = caption(canvas, area, &found.sentences().join("\n"));
    let [left, right] = Layout::horizontal([Fill(5), Fill(3)]).areas(area);
    canvas.plot(left, figures::production(found));
    canvas.plot(right, figures::balance(found));
}

fn chosen<'a>(
    scene: &Scene<'a>,
    choice: usize,
    wanted: fn(Kind) -> bool,
) -> Option<&'a Comparison> {
    let mut all = scene.snapshot.comparisons.iter().filter(|one| wanted(one.pair.kind));
    all.nth(choice.checked_rem(all.clone().count())?).map(|comparison| &**comparison)
}

fn clocks(scene: &Scene, comparison: &Comparison) -> String {
    let offset = |member: usize| {
        let (seconds, how) = scene.view.instruments.get(member)?.clock_offset.as_ref()?;
        Some(match seconds.is_finite() {
            true => format!("Clock offset {seconds:+.3} s, {how}."),
            false => format!("The clock offset {how}."),
        })
    };
    Vec::from_iter(comparison.pair.members.into_iter().filter_map(offset)).join(" ")
}
