//! A live instrument: its status line, the menu of actions, and the questions that guard them.

use crossterm::event::KeyCode;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::instruments::DRIVERS;
use crate::instruments::dialogue::{Action, Question};
use crate::model::text::{bytes_in_words, inert};
use crate::plot::spec::Ink;
use crate::session::live::{LinkState, LiveCommand, LiveState};
use crate::session::{Command, Transport, View};
use crate::tui::parts::{choice_line, dialog};
use crate::tui::{Canvas, Key, Reply, Scene, wrap};

const WIDTH: u16 = 76;
const PAGE_ROWS: usize = 6;

fn links(view: &View) -> &[LiveState] {
    match &view.transport {
        Transport::Live(links) => links,
        Transport::Replay(_) => &[],
    }
}

pub fn status_line(canvas: &mut Canvas, row: Rect, live: &LiveState) {
    let theme = canvas.theme;
    let style = match live.instrument.records() {
        Some(true) => theme.badge(Ink::Good),
        Some(false) => theme.badge(Ink::Alarm),
        None => theme.style(Ink::Muted),
    };
    let mut line = Line::from(Span::styled(format!(" {} ", live.instrument.label()), style));
    if let Some(trouble) = &live.capture_trouble {
        line.push_span(theme.span(Ink::Alarm, format!(" {}", inert(trouble))));
    } else if let Some(words) = live.download.as_ref().filter(|words| !words.is_empty()) {
        line.push_span(theme.span(Ink::Accent, format!(" {}", inert(words))));
    } else if let Some(step) = live.action.and(live.progress.last()) {
        line.push_span(theme.span(Ink::Accent, format!(" {step}")));
    } else if let Some(words) = &live.last_heard {
        line.push_span(theme.span(Ink::Text, format!(" {words}")));
    } else if let LinkState::Disconnected(why) = &live.link {
        line.push_span(theme.span(Ink::Warning, format!(" {}", inert(why))));
    } else {
        line.extend(
            live.serial.as_ref().map(|serial| theme.bold(Ink::Text, format!(" {serial} "))),
        );
        let baud = live.baud.map(|baud| format!(" {baud} baud ")).unwrap_or_default();
        let (rate, size) =
            (bytes_in_words(live.bytes_per_s), bytes_in_words(live.capture_bytes as f64));
        let name = inert(&live.capture.file_name().unwrap_or_default().to_string_lossy());
        line.push_span(theme.span(Ink::Text, format!("{baud} {rate}/s  {size}")));
        line.push_span(theme.span(Ink::Muted, format!(" in {name}")));
    }
    canvas.line(row, line);
}

#[derive(Default)]
pub struct Menu {
    row: usize,
    /// How far the steps have been scrolled back.
    rows_back: usize,
}

impl Menu {
    pub fn on_key(&mut self, key: KeyCode, view: &View, instrument: usize) -> Reply {
        let Some(live) = links(view).get(instrument) else { return Reply::Ignored };
        let last = choices(live).len() - 1;
        self.row = self.row.min(last);
        match key {
            KeyCode::Up | KeyCode::Char('k') => self.row = self.row.saturating_sub(1),
            KeyCode::Down | KeyCode::Char('j') => self.row = (self.row + 1).min(last),
            KeyCode::PageUp => self.rows_back += PAGE_ROWS,
            KeyCode::PageDown => self.rows_back = self.rows_back.saturating_sub(PAGE_ROWS),
            KeyCode::Char('c') if live.download.is_some() => {
                return Reply::Send(Command::Live(instrument, LiveCommand::Cancel));
            }
            KeyCode::Enter if live.action.is_some() => {
                return Reply::Say("wait until the action under way has ended".into());
            }
            KeyCode::Enter => {
                self.rows_back = 0;
                // Back to the harmless first row, so that a second Enter repeats nothing.
                let (_, command) = choices(live).swap_remove(std::mem::take(&mut self.row));
                return Reply::Send(Command::Live(instrument, command));
            }
            _ => return Reply::Ignored,
        }
        Reply::Done
    }

    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        let Some(live) = links(scene.view).get(scene.instrument) else { return };
        let (theme, width) = (canvas.theme, area.width.min(WIDTH).saturating_sub(4));
        let opening = match live.family {
            Some(_) => live.instrument.in_words(),
            None => "No data have shown what is on this line. Which instrument is it?".into(),
        };
        let ink = if live.instrument.records() == Some(false) { Ink::Alarm } else { Ink::Text };
        let mut lines: Vec<Line> =
            wrap(&opening, width).into_iter().map(|line| theme.span(ink, line).into()).collect();
        let rows = choices(live).into_iter().enumerate();
        lines.extend(
            rows.map(|(i, (label, _))| choice_line(theme, i == self.row, label, "", width)),
        );
        let mut progress: Vec<String> =
            live.progress.iter().flat_map(|step| wrap(&inert(step), width)).collect();
        progress.extend(live.action.map(|action| format!("{}…", action.label())));
        let room = usize::from(area.height).saturating_sub(lines.len() + 2);
        self.rows_back = self.rows_back.min(progress.len().saturating_sub(room));
        let is_long = progress.len() > room;
        progress.truncate(progress.len() - self.rows_back);
        let latest = progress.split_off(progress.len().saturating_sub(room));
        lines.extend(latest.into_iter().map(|line| theme.span(Ink::Muted, line).into()));
        let mut keys =
            vec![Key::new("↑↓", "choose"), Key::new("Enter", "do it"), Key::new("Esc", "close")];
        keys.extend(live.download.as_ref().map(|_| Key::new("c", "cancel")));
        keys.extend(is_long.then_some(Key::new("PgUp", "earlier")));
        dialog(canvas, area, "Instrument", WIDTH, lines, &keys);
    }
}

fn choices(live: &LiveState) -> Vec<(&'static str, LiveCommand)> {
    match live.family {
        Some(_) => Action::ALL.map(|action| (action.label(), LiveCommand::Act(action))).into(),
        None => {
            let talking = DRIVERS.iter().filter(|driver| driver.dialogue().is_some());
            talking
                .map(|driver| (driver.family().name, LiveCommand::SetFamily(driver.family())))
                .collect()
        }
    }
}

/// A yes counts only for a question that has been on the screen, and only once.
#[derive(Default)]
pub struct Questions {
    /// With the instrument that asks it.
    open: Option<(usize, Question)>,
    drawn: bool,
    /// A view may still hold it for a moment.
    answered: Option<(usize, Question)>,
}

impl Questions {
    /// Returns whether a question has come or gone.
    pub fn follow(&mut self, view: &View) -> bool {
        let mut numbered = links(view).iter().enumerate();
        let asked = numbered.find_map(|(i, live)| Some((i, live.question.clone()?)));
        if asked == self.open || (asked.is_some() && asked == self.answered) {
            self.answered.take_if(|_| asked.is_none());
            return false;
        }
        *self = Self { open: asked, ..Self::default() };
        true
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// A new action may ask the same again.
    pub fn forget_answer(&mut self) {
        self.answered = None;
    }

    pub fn on_key(&mut self, key: KeyCode) -> Reply {
        let yes = match key {
            KeyCode::Char('y' | 'Y') if self.drawn => true,
            KeyCode::Char('n' | 'N') | KeyCode::Esc => false,
            _ => return Reply::Done,
        };
        self.answered = self.open.take();
        let answer = |&(i, _): &_| Reply::Send(Command::Live(i, LiveCommand::Answer(yes)));
        self.answered.as_ref().map_or(Reply::Done, answer)
    }

    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect, view: &View) {
        let Some((instrument, question)) = &self.open else { return };
        let (theme, width) = (canvas.theme, area.width.min(WIDTH - 10).saturating_sub(4));
        let mut lines = vec![Line::default()];
        let words = wrap(&question.text, width).into_iter();
        lines.extend(words.map(|line| theme.bold(Ink::Warning, line).into()));
        lines.push(Line::default());
        let source = view.instruments.get(*instrument).map_or("", |snapshot| &snapshot.source);
        canvas.fade(area);
        let keys = [Key::new("y", "yes"), Key::new("n", "no, send nothing")];
        dialog(canvas, area, &format!("Before sending to {source}"), WIDTH - 10, lines, &keys);
        self.drawn = true;
    }
}
