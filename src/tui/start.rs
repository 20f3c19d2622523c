//! The start screen: a list of things to open.

use std::time::Duration;

use color_eyre::Result;
use crossterm::event::KeyCode;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::canvas::Dots;
use super::parts::{Prompt, Typed, choice_line, hint_line};
use super::terminal::{Input, Terminal};
use super::{Canvas, Display, Key};
use crate::model::text::inert;
use crate::plot::spec::{Ink, Stroke};

const KEYS: [Key; 5] = [
    Key::new("↑↓", "choose"),
    Key::new("Enter", "open"),
    Key::new("t", "type a port or file"),
    Key::new("r", "look again"),
    Key::new("q", "quit"),
];

pub struct Group<T> {
    pub heading: &'static str,
    pub entries: Vec<Entry<T>>,
    /// Shown when there are no entries.
    pub why_empty: &'static str,
}

pub struct Entry<T> {
    pub label: String,
    pub detail: String,
    pub opens: T,
}

pub enum Choice<T> {
    Listed(T),
    Typed(String),
}

/// `look` finds what there is to open. `None` if the user leaves.
pub fn choose<T>(display: &Display, look: impl Fn() -> Vec<Group<T>>) -> Result<Option<Choice<T>>> {
    let (theme, mut terminal) = (display.theme()?, Terminal::open()?);
    let (mut groups, mut chosen, mut prompt) = (look(), 0_usize, None::<Prompt>);
    let mut outdated = true;
    loop {
        if outdated && !terminal.is_busy() {
            terminal.draw(&theme, false, |canvas| draw(canvas, &groups, chosen, prompt.as_ref()));
            outdated = false;
        }
        let Some(input) = terminal.input(Duration::from_millis(25)) else { continue };
        outdated = true;
        match (input, &mut prompt) {
            (Input::Quit, _) | (Input::Key(KeyCode::Char('q') | KeyCode::Esc), None) => {
                return Ok(None);
            }
            (Input::Paste(text), Some(open)) => open.paste(&text),
            (Input::Key(key), Some(open)) => match open.on_key(key) {
                Typed::More => {}
                Typed::Entered(text) if !text.trim().is_empty() => {
                    return Ok(Some(Choice::Typed(text.trim().into())));
                }
                Typed::Entered(_) | Typed::Cancelled => prompt = None,
            },
            (Input::Key(KeyCode::Enter), None) => {
                let entry = groups.into_iter().flat_map(|group| group.entries).nth(chosen);
                return Ok(entry.map(|entry| Choice::Listed(entry.opens)));
            }
            (Input::Key(KeyCode::Up | KeyCode::Char('k')), None) => {
                chosen = chosen.saturating_sub(1)
            }
            (Input::Key(KeyCode::Down | KeyCode::Char('j')), None) => chosen += 1,
            (Input::Key(KeyCode::Char('r')), None) => groups = look(),
            (Input::Key(KeyCode::Char('t')), None) => {
                prompt = Some(Prompt::new("A recording, a serial port or tcp://host:port"));
            }
            _ => {}
        }
        let count: usize = groups.iter().map(|group| group.entries.len()).sum();
        chosen = chosen.min(count.saturating_sub(1));
    }
}

fn draw<T>(canvas: &mut Canvas, groups: &[Group<T>], chosen: usize, prompt: Option<&Prompt>) {
    let theme = canvas.theme;
    let [page, hints] = Layout::vertical([Fill(1), Length(1)]).areas(canvas.buffer.area);
    let [head, list] =
        Layout::vertical([Length(6), Fill(1)]).areas(page.centered(Length(96), Length(36)));
    let [eddy, words] = Layout::horizontal([Length(16), Fill(1)]).areas(head);
    draw_eddy(canvas, eddy);
    let heading = [
        Line::default(),
        vec![
            theme.bold(Ink::Accent, "eddytop "),
            theme.span(Ink::Muted, env!("CARGO_PKG_VERSION")),
        ]
        .into(),
        "A monitor for ocean turbulence instruments".into(),
        theme.span(Ink::Muted, "Nortek Vector, Nortek Signature, Teledyne ADCPs").into(),
        theme.span(Ink::Muted, "On deck: choose the port, then press d for the check.").into(),
    ];
    canvas.lines(words, heading);
    let inside = canvas.panel(list, "Open");
    let (mut lines, mut place, mut chosen_row) = (Vec::new(), 0, 0);
    for group in groups {
        lines.push(theme.bold(Ink::Text, group.heading).into());
        if group.entries.is_empty() {
            lines.push(theme.span(Ink::Muted, format!("   {}", group.why_empty)).into());
        }
        for Entry { label, detail, .. } in &group.entries {
            chosen_row = if place == chosen { lines.len() } else { chosen_row };
            lines.push(choice_line(
                theme,
                place == chosen,
                &inert(label),
                &inert(detail),
                inside.width,
            ));
            place += 1;
        }
        lines.push(Line::default());
    }
    canvas.lines(
        inside,
        lines.into_iter().skip((chosen_row + 2).saturating_sub(inside.height.into())),
    );
    match prompt {
        Some(prompt) => prompt.draw(canvas, hints),
        None => canvas.line(hints, hint_line(theme, &KEYS, hints.width)),
    }
}

/// Two arms of a spiral.
fn draw_eddy(canvas: &mut Canvas, area: Rect) {
    let mut dots = Dots::new(area);
    let [width, height] = dots.size();
    for side in [-1.0, 1.0] {
        let at = |step: u8| {
            let (radius, angle) =
                (side * f64::from(step) / 60.0 * 0.52 * height, f64::from(step) / 9.5);
            [width / 2.0 + radius * angle.cos(), height / 2.0 + radius * angle.sin()]
        };
        (0..60).for_each(|step| dots.line(at(step), at(step + 1), Stroke::Solid));
    }
    dots.paint(canvas, canvas.theme.style(Ink::Accent), '~');
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::fixture::drawn;

    fn text(width: u16, height: u16, chosen: usize) -> String {
        let entry =
            |i| Entry { label: format!("cast\x1b{i}.vec"), detail: "3.00 MB".into(), opens: () };
        let groups = [
            Group { heading: "Serial ports", entries: Vec::new(), why_empty: "none found" },
            Group { heading: "Recordings", entries: (0..40).map(entry).collect(), why_empty: "" },
        ];
        drawn(width, height, |canvas, _| draw(canvas, &groups, chosen, None))
    }

    #[test]
    fn the_start_screen() {
        insta::assert_snapshot!("start_80x24", text(80, 24, 0));
        insta::assert_snapshot!("start_160x48", text(160, 48, 0));
    }

    #[test]
    fn the_chosen_row_stays_in_view_at_any_size() {
        for (width, height) in (0..40).flat_map(|width| (0..14).map(move |height| (width, height)))
        {
            let shown = text(width, height, 39).contains("▸ cast?39.vec");
            assert!(shown || width < 20 || height < 11, "{width}x{height}");
        }
    }
}
