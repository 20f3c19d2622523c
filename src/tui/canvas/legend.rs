//! How series and bands are told apart, with colour or without.

use ratatui::text::{Line, Span};

use crate::plot::spec::{Ink, Place, Plot, Scale, Series, Shape, Stroke};
use crate::tui::Theme;

/// A longer name is tagged on its curve by a number.
const LONGEST_TAG: usize = 6;

pub(super) fn ascii_mark(series: &Series) -> char {
    match (&series.shape, series.ink) {
        (Shape::Segments(bars), _) if bars.iter().any(|[a, b]| a[1] != b[1]) => '|',
        (Shape::Segments(_) | Shape::Line(Stroke::Dashed, _), _) => '-',
        (Shape::Line(Stroke::Dotted, _), _) | (_, Ink::Measured | Ink::Muted) => '.',
        (Shape::Line(Stroke::Thick, _), _) => '#',
        (_, Ink::Nth(n)) => ['*', 'o', '+', 'x', '='][n % 5],
        (_, Ink::Head) => 'o',
        _ => '*',
    }
}

/// Its envelope is stippled, to stand behind another.
pub(super) fn is_backdrop(ink: Ink) -> bool {
    matches!(ink, Ink::Measured | Ink::Muted)
}

pub(super) fn point_glyph(theme: &Theme, ink: Ink) -> char {
    let glyphs =
        if theme.ascii { ['*', 'o', '+', 'x', '^'] } else { ['•', '○', '◆', '×', '▲'] };
    glyphs[match ink {
        Ink::Nth(n) => n % glyphs.len(),
        Ink::Measured | Ink::Muted => 1,
        Ink::Head | Ink::Fit => 2,
        Ink::Warning | Ink::Alarm => 3,
        _ => 0,
    }]
}

/// The hatching where there is no tint, and the mark on the axis below.
pub(super) fn band_glyph(ink: Ink) -> (char, char) {
    match ink {
        Ink::Mask => ('░', '▓'),
        Ink::Added => ('+', '+'),
        Ink::Waves => ('~', '~'),
        Ink::Muted => ('·', '·'),
        Ink::Warning => ('·', '~'),
        _ => ('╱', '╱'),
    }
}

fn swatch(theme: &Theme, series: &Series) -> String {
    match &series.shape {
        Shape::Points(_) => point_glyph(theme, series.ink).into(),
        _ if theme.ascii => String::from(ascii_mark(series)).repeat(2),
        Shape::Line(Stroke::Thick, _) => "⠶⠶".into(),
        Shape::Line(Stroke::Solid, _) => "⠒⠒".into(),
        Shape::Envelope(_) if is_backdrop(series.ink) => "⠢⠢".into(),
        Shape::Envelope(_) => "⠶⠶".into(),
        Shape::Line(Stroke::Dashed, _) => "⠒⠐⠂".into(),
        Shape::Line(Stroke::Dotted, _) => "⠂⠂".into(),
        Shape::Segments(_) => "│".into(),
    }
}

/// Curves through time are named at their newest end, in a margin, where the names stand still.
pub(super) fn has_margin(plot: &Plot) -> bool {
    plot.x.scale == Scale::Time
}

/// What to write beside a curve that only colour would tell from another.
pub(super) fn tag(theme: &Theme, plot: &Plot, series: &Series) -> Option<String> {
    let named = || plot.series.iter().filter(|other| !other.name.is_empty());
    let place = named().position(|other| other.name == series.name)?;
    let look = swatch(theme, series);
    let has_twin = named().any(|other| other.name != series.name && swatch(theme, other) == look);
    if !has_twin || matches!(series.shape, Shape::Points(_)) {
        return None;
    }
    let first_word = series.name.split(' ').next().unwrap_or_default();
    let is_own = |tag: &str| {
        tag.chars().count() <= LONGEST_TAG
            && named().all(|other| other.name == series.name || !other.name.starts_with(tag))
    };
    let own = [series.name.as_str(), first_word].into_iter().find(|tag| is_own(tag));
    Some(own.map_or_else(|| (place + 1).to_string(), str::to_owned))
}

/// The entries of several plots, each name once, in lines of at most `width` columns.
pub(super) fn legend(theme: &Theme, plots: &[Plot], width: u16) -> Vec<Line<'static>> {
    let series = plots.iter().flat_map(|plot| {
        // A beam's number nearly always finds room beside its curve.
        let names_itself = move |it: &Series| {
            (has_margin(plot) || it.name.len() == 1)
                && tag(theme, plot, it).as_ref() == Some(&it.name)
        };
        plot.series.iter().filter(move |series| !names_itself(series)).map(move |series| {
            let number = tag(theme, plot, series).filter(|tag| !series.name.starts_with(tag));
            (&series.name, series.ink, swatch(theme, series) + &number.unwrap_or_default())
        })
    });
    let bands = plots.iter().flat_map(|plot| &plot.bands);
    let bands = bands.map(|band| (&band.name, band.ink, band_glyph(band.ink).1.into()));
    let upright =
        plots.iter().flat_map(|plot| &plot.markers).filter(|it| matches!(it.at, Place::X(_)));
    let upright = upright.map(|marker| (&marker.label, marker.ink, "╎".into()));
    let (mut seen, mut lines) = (vec![""], Vec::<Line>::new());
    for (name, ink, swatch) in series.chain(bands).chain(upright) {
        if seen.contains(&name.as_str()) {
            continue;
        }
        seen.push(name);
        let entry = theme.span(ink, format!("{swatch} {name}"));
        match lines.last_mut() {
            Some(line) if line.width() + 2 + entry.width() <= width.into() => {
                line.extend([Span::raw("  "), entry]);
            }
            _ => lines.push(entry.into()),
        }
    }
    lines
}
