//! One line of typed text.

use crossterm::event::KeyCode;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::over;
use crate::model::text::inert;
use crate::plot::spec::Ink;
use crate::tui::canvas::{Canvas, wrap};

const MOST_CHARACTERS: usize = 500;

pub struct Prompt {
    question: String,
    text: String,
}

pub enum Typed {
    More,
    Entered(String),
    Cancelled,
}

impl Prompt {
    pub fn new(question: impl Into<String>) -> Self {
        Self { question: question.into(), text: String::new() }
    }

    pub fn on_key(&mut self, key: KeyCode) -> Typed {
        match key {
            KeyCode::Enter => return Typed::Entered(std::mem::take(&mut self.text)),
            KeyCode::Esc => return Typed::Cancelled,
            KeyCode::Backspace => drop(self.text.pop()),
            KeyCode::Char(typed) => self.paste(&typed.to_string()),
            _ => {}
        }
        Typed::More
    }

    pub fn paste(&mut self, text: &str) {
        let room = MOST_CHARACTERS - self.text.chars().count();
        self.text.extend(inert(text.trim_end_matches(['\r', '\n'])).chars().take(room));
    }

    /// The question goes on the row above, so that the whole row is for the answer.
    pub fn draw(&self, canvas: &mut Canvas, row: Rect) {
        // Anything before the question's own line says why the last answer would not do.
        let (why, question) = self.question.rsplit_once('\n').unwrap_or(("", &self.question));
        let why = if why.is_empty() {
            Vec::new()
        } else {
            wrap(&inert(why), row.width.saturating_sub(2))
        };
        let (theme, place) = (canvas.theme, over(row, 2 + why.len() as u16));
        let why =
            why.into_iter().map(|line| Line::from(theme.span(Ink::Warning, format!(" {line}"))));
        let mut shown = self.text.chars();
        while Span::raw(shown.as_str()).width() + 4 > row.width.into() && shown.next().is_some() {}
        let question = vec![
            theme.bold(Ink::Accent, format!(" {question}")),
            theme.span(Ink::Muted, "  Esc cancels"),
        ];
        let cursor = Span::styled(" ", theme.badge(Ink::Text));
        let answer = vec![theme.bold(Ink::Accent, " > "), Span::raw(shown.as_str()), cursor];
        canvas.clear(place);
        canvas.lines(place, why.chain([Line::from(question), Line::from(answer)]));
    }
}
