//! Each beam's correlation and signal.

use ratatui::text::Span;

use crate::health::{Beam, Gauge, Medium, Qartod};
use crate::plot::spec::Ink;
use crate::tui::{Theme, bar};

/// A quantity that every beam has, unless the instrument does not give it.
pub struct Row {
    pub name: &'static str,
    pub gauges: Vec<Gauge>,
}

/// Correlation, SNR and amplitude, as far as they are known.
pub fn rows(beams: &[Beam]) -> Vec<Row> {
    let row = |name, of: fn(&Beam) -> Option<Gauge>| Row {
        name,
        gauges: beams.iter().filter_map(of).collect(),
    };
    let all = [
        row("corr", |beam| Some(beam.correlation)),
        row("SNR", |beam| beam.snr),
        row("amp", |beam| Some(beam.amplitude)),
    ];
    all.into_iter().filter(|row| row.gauges.iter().any(|gauge| gauge.value.is_finite())).collect()
}

pub fn flag_ink(flag: Qartod) -> Ink {
    match flag {
        Qartod::Pass => Ink::Good,
        Qartod::Suspect => Ink::Warning,
        Qartod::Fail => Ink::Alarm,
        Qartod::NotEvaluated | Qartod::Missing => Ink::Muted,
    }
}

pub fn gauge_bar(theme: &Theme, gauge: &Gauge, width: u16) -> [Span<'static>; 2] {
    bar(theme, flag_ink(gauge.flag), gauge.value / gauge.full_scale, width)
}

/// The worst of some gauges in a word, so that colour need not say it alone.
pub fn verdict<'a>(
    theme: &Theme,
    gauges: impl IntoIterator<Item = &'a Gauge>,
    medium: Medium,
) -> Span<'static> {
    let flags: Vec<Qartod> = gauges.into_iter().map(|gauge| gauge.flag).collect();
    let worst =
        [Qartod::Fail, Qartod::Suspect, Qartod::Pass].into_iter().find(|flag| flags.contains(flag));
    let word = match worst {
        Some(Qartod::Fail) => "BAD",
        Some(Qartod::Suspect) => "LOW",
        _ if medium == Medium::Air => return theme.span(Ink::Muted, "air"),
        Some(_) => "ok",
        None => "",
    };
    theme.span(worst.map_or(Ink::Muted, flag_ink), word)
}
