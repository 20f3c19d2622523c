//! The beams and the status, as text.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::health::Medium;
use crate::model::text::{bytes_in_words, counted};
use crate::monitor::{Channel, Snapshot};
use crate::plot::spec::Ink;
use crate::tui::parts::gauges::{self, flag_ink, gauge_bar, verdict};
use crate::tui::parts::profiler;
use crate::tui::parts::words::{fixed, sentences};
use crate::tui::{Canvas, Theme};

pub fn beams(canvas: &mut Canvas, area: Rect, snapshot: &Snapshot) {
    let (theme, health) = (canvas.theme, &snapshot.health);
    let rows = gauges::rows(&health.beams);
    if rows.is_empty() {
        return canvas.empty_panel(area, "Beams", "no data yet");
    }
    let inside = canvas.panel(area, "Beams");
    let note = match health.medium {
        Medium::Air if snapshot.setup().is_some_and(|setup| !setup.sensors.correlation) => {
            theme.span(Ink::Warning, "in air")
        }
        Medium::Air => theme.span(Ink::Warning, "in air, where low correlation is normal"),
        Medium::Water if profiler::layout(snapshot).is_some() => {
            theme.span(Ink::Muted, "in water; nearest cells")
        }
        Medium::Water => theme.span(Ink::Muted, "in water"),
        Medium::Unknown => theme.span(Ink::Muted, "air or water not known"),
    };
    canvas.panel_note(area, "Beams", note.into());
    let width = inside.width.saturating_sub(2) / rows.len() as u16;
    let heading = rows.iter().map(|row| {
        let gauge = row.gauges[0];
        let floor = gauge.floor.map(|floor| format!(", limit {floor:.0}")).unwrap_or_default();
        let words = format!("{}, {}{floor}", row.name, gauge.unit);
        theme.span(Ink::Muted, format!("{words:<0$}", width.into()))
    });
    let mut lines: Vec<Line> = vec![std::iter::once(Span::raw("  ")).chain(heading).collect()];
    for beam in 0..health.beams.len() {
        let mut line = Line::from(theme.bold(Ink::Nth(beam), format!("{} ", beam + 1)));
        for gauge in rows.iter().filter_map(|row| row.gauges.get(beam)) {
            line.extend(gauge_bar(theme, gauge, width.saturating_sub(10)));
            line.push_span(theme.bold(Ink::Text, format!("{:>4} ", fixed(gauge.value, 0))));
            let word = verdict(theme, [gauge], health.medium);
            line.push_span(Span::styled(format!("{:<5}", word.content), word.style));
        }
        lines.push(line);
    }
    canvas.lines(inside, lines);
}

/// Faults first, then losses, harmless bits and the QARTOD flags.
pub fn status(theme: &Theme, snapshot: &Snapshot, width: u16) -> Vec<Line<'static>> {
    let (summary, stats) = (&snapshot.summary, &snapshot.summary.stats);
    let (faults, harmless): (Vec<_>, Vec<_>) =
        snapshot.conditions.iter().partition(|it| it.is_fault);
    let mut notes: Vec<(Ink, String)> =
        faults.iter().map(|fault| (Ink::Alarm, format!("! {}", fault.words))).collect();
    match summary.last_status {
        None => notes.push((Ink::Muted, "no status bits seen yet".into())),
        Some(_) if faults.is_empty() => notes.push((Ink::Good, "no error bits".into())),
        Some(_) => {}
    }
    let ink = |count: u64| if count > 0 { Ink::Warning } else { Ink::Text };
    let lost = format!(
        "{} lost of {}",
        counted(stats.lost_samples, "sample"),
        stats.samples + stats.lost_samples
    );
    notes.push((ink(stats.lost_samples), lost));
    let skipped = bytes_in_words(stats.skipped_bytes as f64);
    notes.push((
        ink(stats.damaged_places),
        format!("{skipped} skipped, {}", counted(summary.gap_count, "gap")),
    ));
    let others = [
        (stats.lost_imu, "lost IMU record"),
        (stats.bad_clocks, "impossible clock reading"),
        (stats.clock_steps_back, "backward clock step"),
    ];
    notes.extend(
        others
            .iter()
            .filter(|it| it.0 > 0)
            .map(|&(count, noun)| (Ink::Warning, counted(count, noun))),
    );
    let rejected = 100.0 * snapshot.latest(Channel::Bad, 60.0).mean();
    notes.push((Ink::Text, format!("{} % rejected in 1 min", fixed(rejected, 1))));
    let words: Vec<&str> = harmless.iter().map(|condition| condition.words.as_str()).collect();
    notes.push((Ink::Muted, words.join("; ")));
    notes.extend(snapshot.health.qartod.iter().map(|test| {
        (
            flag_ink(test.flag),
            format!("QARTOD {}: {} {}", test.test, test.flag as u8, test.flag.name()),
        )
    }));
    notes.iter().flat_map(|(ink, words)| sentences(theme, *ink, words, width)).collect()
}
