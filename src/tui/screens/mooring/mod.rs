//! The Mooring screen: a row for each instrument, why the chosen one has its verdict, and what to
//! do next.

mod rows;
mod sheet;
#[cfg(test)]
mod tests;

use crossterm::event::KeyCode;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

use super::checklist::{FILE_QUESTION, family_named, family_question, port, wake};
use crate::health::{Grade, Judged, Verdict};
use crate::model::text::inert;
use crate::output::about::instrument_name;
use crate::output::checklist::status_word;
use crate::plot::spec::Ink;
use crate::session::View;
use crate::tui::parts::words::sentences;
use crate::tui::theme::grade_ink;
use crate::tui::{Canvas, Key, Reply, Scene, Screen, level_ink};
use rows::{Cell, HEADINGS, Row, rows};

/// Longer names and serial numbers are cut, so that the alarm keeps some room at 80 columns.
const WIDEST: usize = 12;

#[derive(Default)]
pub struct MooringScreen {
    /// The chosen row, if it has no port, and the instrument that the other screens then showed.
    unplugged: Option<(usize, usize)>,
    asked: Option<Asked>,
}

enum Asked {
    /// With what is to be saved, as it was when the user asked.
    Signer(View),
    /// And with who signs.
    FileName(View, String),
    Family,
}

impl Screen for MooringScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        let rows = rows(scene.view);
        let (chosen, step) = (self.chosen(&rows, scene), next_step(&rows, scene));
        let step =
            step.map_or(Vec::new(), |words| crate::tui::wrap(&words, area.width.saturating_sub(2)));
        let height = (rows.len() as u16 + 3).min(area.height.saturating_sub(3 + step.len() as u16));
        let heights = [
            Constraint::Length(height),
            Constraint::Length(step.len() as u16),
            Constraint::Fill(1),
        ];
        let [table, lead, detail] = Layout::vertical(heights).areas(area);
        let name = scene.snapshot.settings.deployment.name.as_deref();
        let title = name.map_or("Mooring".into(), inert);
        let inside = canvas.panel(table, &title);
        let tally = tally(canvas, &rows);
        if !canvas.panel_note(table, &title, tally.clone()) {
            canvas.panel_note(table, "", tally);
        }
        draw_table(canvas, inside, &rows, chosen);
        let theme = canvas.theme;
        canvas.lines(
            lead,
            step.iter().map(|line| theme.bold(Ink::Accent, format!(" {line}")).into()),
        );
        draw_chosen(canvas, detail, &rows[chosen]);
    }

    fn is_for_several(&self) -> bool {
        true
    }

    fn keys(&self, _scene: &Scene) -> Vec<Key> {
        vec![Key::new("↑↓", "choose"), Key::new("Enter", "checklist"), Key::new("s", "save")]
    }

    fn on_key(&mut self, key: KeyCode, scene: &Scene) -> Reply {
        let rows = rows(scene.view);
        let chosen = self.chosen(&rows, scene);
        let at = match key {
            KeyCode::Up => chosen.saturating_sub(1),
            KeyCode::Down => (chosen + 1).min(rows.len() - 1),
            KeyCode::Enter if rows[chosen].scene.is_none() => {
                return Reply::Say(format!("{} is not plugged in", rows[chosen].name));
            }
            KeyCode::Enter => return Reply::Turn(scene.instrument, Some('9')),
            KeyCode::Char('s') => {
                self.asked = Some(Asked::Signer(scene.view.clone()));
                return Reply::Ask("Who signs the mooring's sheet? [Enter: nobody]".into());
            }
            // The plan is in the mooring's file, and the instrument's answers show which is its own.
            KeyCode::Char('d') if !scene.view.sections.is_empty() && rows::has_paused(scene) => {
                self.asked = Some(Asked::Family);
                return Reply::Ask(family_question());
            }
            _ => return Reply::Ignored,
        };
        self.unplugged = rows[at].scene.is_none().then_some((at, scene.instrument));
        rows[at].scene.map_or(Reply::Done, |own| Reply::Turn(own.instrument, None))
    }

    fn on_text(&mut self, text: &str, scene: &Scene) -> Reply {
        match self.asked.take() {
            Some(Asked::Signer(view)) => {
                self.asked = Some(Asked::FileName(view, text.trim().into()));
                Reply::Ask(FILE_QUESTION.into())
            }
            Some(Asked::FileName(view, signer)) => {
                Reply::Say(sheet::save(text.trim(), &signer, &view))
            }
            Some(Asked::Family) => match family_named(text.trim()) {
                Ok(family) => wake(family, scene),
                Err(why) => {
                    self.asked = Some(Asked::Family);
                    Reply::Ask(format!("{why}\n{}", family_question()))
                }
            },
            None => Reply::Ignored,
        }
    }
}

impl MooringScreen {
    fn chosen(&mut self, rows: &[Row], scene: &Scene) -> usize {
        self.unplugged.take_if(|(at, shown)| {
            *shown != scene.instrument || rows.get(*at).is_none_or(|row| row.scene.is_some())
        });
        let is_shown = |row: &Row| row.scene.is_some_and(|it| it.instrument == scene.instrument);
        let to_do = || rows.iter().position(|row| !row.is_done());
        self.unplugged
            .map(|(at, _)| at)
            .or(rows.iter().position(is_shown))
            .or_else(to_do)
            .unwrap_or(0)
    }
}

/// Only what is heard now can make the mooring GO.
fn tally(canvas: &Canvas, rows: &[Row]) -> Line<'static> {
    let count = |holds: fn(&Row) -> bool| rows.iter().filter(|row| holds(row)).count();
    let all = count(|row| row.counts());
    let going = count(|row| row.counts() && row.verdict() == Some(Verdict::Go));
    let earlier = count(|row| row.earlier().is_some_and(|sheet| sheet.is_go));
    let idle = count(|row| row.shown_records() == Some(false));
    let (word, ink) = match earlier {
        _ if going < all => ("NO-GO", Ink::Alarm),
        0 => ("GO", Ink::Good),
        _ => ("was GO", Ink::Accent),
    };
    let mut words = format!(" {going} of {all} {} GO", if earlier == 0 { "are" } else { "were" });
    if idle > 0 {
        words += &format!(", {idle} NOT DEPLOYED");
    }
    Line::from(vec![Span::styled(format!(" {word} "), canvas.theme.badge(ink)), Span::raw(words)])
}

/// For a crew that has fewer cables than instruments.
fn next_step(rows: &[Row], scene: &Scene) -> Option<String> {
    if scene.view.sections.len() <= scene.view.instruments.len() {
        return None;
    }
    let on_cable =
        rows.iter().find(|row| row.scene.is_some_and(|it| it.instrument == scene.instrument));
    let here = match on_cable.filter(|row| row.counts() && !row.is_done()) {
        Some(Row { section: None, .. }) => {
            match scene.snapshot.setup().and_then(|it| it.serial.as_ref()) {
                Some(serial) => format!("{serial} is not in the mooring's file. "),
                None => return Some("Press d to find out which instrument this is.".into()),
            }
        }
        Some(row) if row.verdict() == Some(Verdict::Go) => {
            let is =
                if row.present().is_some() && row.shown_records().is_some() { "is" } else { "was" };
            return Some(format!(
                "{} {is} not deployed. Press i to start its deployment.",
                row.name
            ));
        }
        Some(row)
            if row.verdict().is_none()
                || !port(scene)?.instrument.is_test()
                    && port(scene)?.has_paused
                    && row.present().is_some() =>
        {
            return Some(format!("Connect {}, and press d.", row.name));
        }
        Some(row) => format!("{} is NO-GO: press 9 to see why. ", row.name),
        None => String::new(),
    };
    let is_elsewhere = |row: &&Row| row.scene.is_none() && !row.is_done();
    let next = rows.iter().filter(is_elsewhere).min_by_key(|row| row.verdict().is_some());
    Some(match next {
        Some(row) => {
            let serial = row.section.and_then(|it| it.serial.as_ref()).filter(|it| *it != row.name);
            let serial = serial.map_or(String::new(), |serial| format!(" ({serial})"));
            format!("{here}Next: move the cable to {}{serial}, and press d.", row.name)
        }
        None if here.is_empty() && rows.iter().all(|row| row.is_done() || !row.counts()) => {
            "Every instrument has been checked. Press s to save the mooring's sheet.".into()
        }
        None => here,
    })
}

fn draw_table(canvas: &mut Canvas, area: Rect, rows: &[Row], chosen: usize) {
    let (theme, gap) = (canvas.theme, if area.width > 110 { 3 } else { 1 });
    let headings = Vec::from(HEADINGS.map(|it| (Ink::Muted, it.into())));
    let mut lines = Vec::from_iter([headings].into_iter().chain(rows.iter().map(Row::cells)));
    // A row's last cell takes the room that is left.
    let widths: [usize; 8] = std::array::from_fn(|column| {
        let cells = lines.iter().filter(|cells| column + 1 < cells.len());
        cells.map(|cells| Span::raw(&cells[column].1).width()).max().unwrap_or(0).min(WIDEST * gap)
    });
    let hidden = (chosen + 2).saturating_sub(area.height.into()).min(rows.len());
    lines.drain(1..=hidden);
    for (at, (cells, place)) in lines.into_iter().zip(area.rows()).enumerate() {
        let (is_chosen, last, mut x) =
            (at > 0 && at + hidden == chosen + 1, cells.len() - 1, place.x);
        if is_chosen {
            canvas.put(place.x.saturating_sub(1), place.y, '>', theme.style(Ink::Accent).bold());
        }
        for (column, (ink, text)) in cells.into_iter().enumerate() {
            let width = if column == last { place.width } else { widths[column] as u16 };
            let style = match column {
                0 if is_chosen => theme.selected(),
                2 if matches!(ink, Ink::Good | Ink::Alarm) => theme.style(ink).bold(),
                _ => theme.style(ink),
            };
            canvas.line(Rect { x, width, ..place }.intersection(place), Span::styled(text, style));
            x = x.saturating_add(width + gap as u16);
        }
    }
}

fn draw_chosen(canvas: &mut Canvas, area: Rect, row: &Row) {
    let (title, words) = match row.present() {
        Some(Scene { snapshot, .. }) => {
            let model = snapshot.setup().map_or("No instrument yet".into(), instrument_name);
            (format!("{model}, {}", snapshot.source), present_in_words(snapshot))
        }
        None => (row.name.into(), past_in_words(row)),
    };
    let (theme, inside) = (canvas.theme, canvas.panel(area, &title));
    let lines = words.iter().flat_map(|(ink, text)| sentences(theme, *ink, text, inside.width));
    match inside.height > 2 && row.scene.is_some() {
        true => canvas.lines_or(inside, lines.collect(), "Enter shows its whole checklist."),
        false => canvas.lines(inside, lines),
    }
}

fn present_in_words(snapshot: &crate::monitor::Snapshot) -> Vec<Cell> {
    let (list, alarms) = (&snapshot.health.checklist, &snapshot.health.alarms);
    let question = if list.judged == Judged::Deck { "on deck" } else { "as a recovery" };
    let mut words =
        vec![(Ink::Text, format!("{} {question}: {}", list.verdict.name(), list.summary))];
    words.extend(
        alarms.iter().map(|it| (level_ink(it.level), format!("! {}. {}", it.words, it.advice))),
    );
    let mut doubted = Vec::from_iter(list.checks.iter().filter(|it| it.status != Grade::Pass));
    doubted.sort_by_key(|check| (!check.blocks(), std::cmp::Reverse(check.status)));
    words.extend(doubted.iter().map(|it| {
        let ink = if it.blocks() { Ink::Alarm } else { grade_ink(it.status) };
        (ink, format!("{} {}: {}", status_word(it), it.name, it.measured))
    }));
    words.extend(snapshot.settings.exclusions.iter().map(|span| (Ink::Muted, span.sentence())));
    words
}

fn past_in_words(row: &Row) -> Vec<Cell> {
    let Some(section) = row.section else { return Vec::new() };
    let mut words = Vec::new();
    match &section.remembered.sheet {
        Some(sheet) => {
            words.extend(
                section.lapsed.map(|why| {
                    (Ink::Warning, format!("It was checked, but {why}. Check it again."))
                }),
            );
            words.push((
                Ink::Text,
                format!("It was {} {}", sheet.verdict().name(), sheet.in_words()),
            ));
        }
        None => words.push((Ink::Text, "It has not been checked yet.".into())),
    }
    words.extend(section.remembered.state.as_ref().map(|state| {
        let ink = if state.records == Some(false) { Ink::Warning } else { Ink::Text };
        (ink, state.in_words())
    }));
    words.extend(section.port.as_ref().map(|port| (Ink::Muted, format!("Its port is {port}."))));
    words
}
