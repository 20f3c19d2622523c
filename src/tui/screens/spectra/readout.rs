//! The numbers under the spectra: the fit, or the values at the cursor.

use ratatui::text::{Line, Span};

use crate::model::profile::BeamSpectrum;
use crate::model::text::counted;
use crate::model::time::duration_in_words;
use crate::model::{PointWindow, Quantity, Spectra};
use crate::monitor::Snapshot;
use crate::plot::spec::Ink;
use crate::plot::spec::spectrum::UNIT;
use crate::plot::views::readings::spectra;
use crate::tui::Theme;
use crate::tui::parts::figures::quality_ink;
use crate::tui::parts::words::{fixed, scientific};

pub fn lines(theme: &Theme, snapshot: &Snapshot, bin: Option<usize>) -> Vec<Line<'static>> {
    match (spectra::rolling(snapshot), &snapshot.beam_spectrum, bin) {
        (Some((window, spectra)), _, None) => of_window(theme, window, spectra),
        (Some((window, spectra)), _, Some(bin)) => {
            at_cursor(theme, spectra::component_names(snapshot), window, spectra, bin)
        }
        (None, Ok(spectrum), _) => of_beam(theme, spectrum, bin),
        (None, Err(_), _) => Vec::new(),
    }
}

fn pair(theme: &Theme, name: &str, value: String) -> [Span<'static>; 2] {
    [theme.span(Ink::Muted, format!(" {name} ")), theme.bold(Ink::Text, value + " ")]
}

fn averaging(theme: &Theme, segments: usize, segment_s: f64) -> Span<'static> {
    let segments = counted(segments as u64, "segment");
    theme.span(Ink::Muted, format!(" {segments} of {segment_s:.0} s"))
}

fn of_window(theme: &Theme, window: &PointWindow, spectra: &Spectra) -> Vec<Line<'static>> {
    let mut fit = Line::default();
    match (
        window.fitted_epsilon(),
        window.detail.epsilon_interval.unwrap_or([f64::NAN; 2]).map(scientific),
    ) {
        (Some(epsilon), [low, high]) => {
            let rough = if window.epsilon.is_none() { "~" } else { "" };
            fit.extend(pair(theme, "dissipation", format!("{rough}{} W/kg", scientific(epsilon))));
            fit.push_span(theme.span(Ink::Muted, format!("({low} to {high}) ")));
            fit.extend(
                window.detail.epsilon_quality.map(|it| theme.bold(quality_ink(it), it.word())),
            );
            fit.extend(pair(theme, " slope", fixed(window.detail.slope.unwrap_or(f64::NAN), 2)));
        }
        (None, _) => {
            let why = window.epsilon_reason.map(|why| why.to_string()).unwrap_or_default();
            fit.push_span(theme.span(Ink::Warning, format!(" no dissipation: {why} ")));
        }
    }
    if let Some([low, high]) = spectra.fit.as_ref().map(|fit| fit.band_hz) {
        fit.push_span(theme.span(Ink::Muted, format!("at {low:.2}-{high:.1} Hz")));
    }
    let span = duration_in_words(window.end.seconds_since(window.start));
    let mut basis = Line::from(averaging(theme, spectra.segments, spectra.segment_s));
    basis.push_span(theme.span(Ink::Muted, format!(" in {span}, {} frame ", window.frame.name())));
    if window.detail.uncorrected.is_none() {
        basis.extend(pair(theme, "bins masked", window.detail.masked_bins.to_string()));
        basis.extend(pair(theme, "added", window.detail.added_bins.to_string()));
        basis.extend(
            spectra
                .motion_cutoff_hz
                .is_none()
                .then(|| theme.span(Ink::Good, " aided by bottom track")),
        );
    }
    basis.extend(window.detail.waves.map(|waves| theme.span(Ink::Text, format!(" {waves}"))));
    [fit, basis].into_iter().chain(residual_motion(theme, window, spectra)).collect()
}

fn residual_motion(
    theme: &Theme,
    window: &PointWindow,
    spectra: &Spectra,
) -> Option<Line<'static>> {
    let percent = 100.0 * window.detail.residual_motion_share?;
    let mut line = Line::from(theme.bold(Ink::Warning, " residual motion"));
    line.push_span(
        theme.span(Ink::Text, format!(" {percent:.0} % of the TKE, left out of the turbulence")),
    );
    let ends = || spectra.bridges.iter().flat_map(|bridge| bridge.hz);
    if let Some((low, high)) = ends().reduce(f64::min).zip(ends().reduce(f64::max)) {
        line.push_span(theme.span(Ink::Muted, format!(" at {low:.2}-{high:.1} Hz")));
    }
    Some(line)
}

fn at_cursor(
    theme: &Theme,
    names: [&str; 3],
    window: &PointWindow,
    spectra: &Spectra,
    bin: usize,
) -> Vec<Line<'static>> {
    let at = theme.bold(Ink::Accent, format!(" {:6.3} Hz ", spectra.frequency[bin]));
    let value = |ink, name, density: &[f32]| {
        theme.span(ink, format!(" {name} {:<7}", scientific(density[bin])))
    };
    if window.detail.uncorrected.is_some() {
        let values = (0..3).map(|i| value(Ink::Corrected, names[i], &spectra.measured[i]));
        return vec![
            std::iter::once(at).chain(values).chain([theme.span(Ink::Muted, UNIT)]).collect(),
        ];
    }
    let line = |i: usize| {
        let flag = match (spectra.masked[i][bin], spectra.added[i][bin]) {
            (true, _) => theme.bold(Ink::Mask, " masked"),
            (_, true) => theme.bold(Ink::Added, " added"),
            _ => Span::default(),
        };
        Line::from(vec![
            if i == 0 { at.clone() } else { Span::raw(" ".repeat(at.width())) },
            theme.bold(Ink::Text, names[i].to_owned()),
            value(Ink::Measured, "measured", &spectra.measured[i]),
            value(Ink::Corrected, "corrected", &spectra.corrected[i]),
            value(Ink::Head, "head", &spectra.head[i]),
            Span::raw(format!(
                " ratio {}",
                fixed(spectra.head[i][bin] / spectra.corrected[i][bin], 1)
            )),
            flag,
        ])
    };
    (0..3).map(line).collect()
}

fn of_beam(theme: &Theme, spectrum: &BeamSpectrum, bin: Option<usize>) -> Vec<Line<'static>> {
    let mut fit = match spectrum.epsilon.get() {
        Ok((epsilon, _)) => {
            let [low, high] = spectrum.epsilon.interval(Quantity::Epsilon).map(scientific);
            let value = pair(theme, "dissipation", format!("{} W/kg", scientific(epsilon)));
            Line::from_iter(
                value.into_iter().chain([theme.span(Ink::Muted, format!("({low} to {high}) "))]),
            )
        }
        Err(why) => theme.span(Ink::Warning, format!(" no dissipation: {why} ")).into(),
    };
    fit.extend(pair(theme, "noise floor", scientific(spectrum.noise_floor.unwrap_or(f64::NAN))));
    let second = match bin {
        Some(bin) => {
            let (hz, density) = (spectrum.frequency[bin], scientific(spectrum.density[bin]));
            theme.bold(Ink::Accent, format!(" {hz:.3} Hz: {density} {UNIT}"))
        }
        None => averaging(theme, spectrum.segments, spectrum.segment_s),
    };
    vec![fit, second.into()]
}
