//! The Windows console: its modes, and drawing on one that does not obey escape sequences.

use std::io;
use std::sync::{LazyLock, Mutex, PoisonError};

use crossterm::Command;
use crossterm::cursor::{Hide, MoveTo};
use crossterm_winapi::{Console, ConsoleMode, Handle, ScreenBuffer};
use ratatui::buffer::{Buffer, Cell};
use ratatui::style::Modifier;

use super::output::Output;
use super::paint::colour_index;

/// ENABLE_PROCESSED_OUTPUT and ENABLE_VIRTUAL_TERMINAL_PROCESSING.
const ESCAPE_MODES: u32 = 0x1 | 0x4;

/// A console may accept the mode and still print the sequences as text, as Wine 8 does. So one is
/// tried that must leave the cursor where it is.
pub static OBEYS_ESCAPES: LazyLock<bool> = LazyLock::new(|| {
    let obeys = || -> io::Result<bool> {
        let handle = Handle::current_out_handle()?;
        let (mode, console) = (ConsoleMode::from(handle.clone()), Console::from(handle.clone()));
        let (screen, before) = (ScreenBuffer::new(handle), mode.mode()?);
        mode.set_mode(before | ESCAPE_MODES)?;
        let written = console.write_char_buffer(b"\r\x1b[0m");
        mode.set_mode(before)?;
        written?;
        let obeys = screen.info()?.cursor_pos().x == 0;
        if !obeys {
            console.write_char_buffer(b"\r    \r")?;
        }
        Ok(obeys)
    };
    obeys().unwrap_or(false)
});

/// The screen and the modes of the input and the output, as the shell left them.
static FOUND: Mutex<Option<(Handle, u32, u32)>> = Mutex::new(None);

/// Also turns on escape sequences, where they work.
pub fn remember() -> io::Result<()> {
    let screen = Handle::current_out_handle()?;
    let (input, output) = (ConsoleMode::from(Handle::current_in_handle()?), screen.clone());
    let output = ConsoleMode::from(output);
    *FOUND.lock().unwrap_or_else(PoisonError::into_inner) =
        Some((screen, input.mode()?, output.mode()?));
    if *OBEYS_ESCAPES { output.set_mode(output.mode()? | ESCAPE_MODES) } else { Ok(()) }
}

pub fn restore() {
    let found = FOUND.lock().unwrap_or_else(PoisonError::into_inner).take();
    let Some((screen, input, output)) = found else { return };
    if !*OBEYS_ESCAPES {
        let _ = ScreenBuffer::new(screen.clone()).show();
    }
    let _ = ConsoleMode::from(screen).set_mode(output);
    let _ = Handle::current_in_handle().and_then(|keys| ConsoleMode::from(keys).set_mode(input));
}

/// A screen buffer of the monitor's own, which is drawn on with the console's functions.
pub struct Cells {
    console: Console,
    /// The colours of text that asks for none.
    usual: u16,
    shown: Buffer,
}

impl Cells {
    pub fn open() -> io::Result<Self> {
        let usual = ScreenBuffer::current()?.info()?.attributes();
        let screen = ScreenBuffer::create()?;
        // With wrapping, the last cell would scroll the screen. The mode that is left rings the bell.
        ConsoleMode::from(screen.handle().clone()).set_mode(0x1)?;
        screen.show()?;
        Hide.execute_winapi()?;
        Ok(Self {
            console: Console::from(screen.handle().clone()),
            usual,
            shown: Buffer::default(),
        })
    }

    fn attributes(&self, cell: &Cell) -> u16 {
        // The console counts blue, green, red, where escape sequences count red, green, blue.
        let code = |colour| {
            let index = u16::from(colour_index(colour).filter(|&index| index < 16)?);
            Some(index & 0b1010 | (index & 1) << 2 | (index & 4) >> 2)
        };
        let ink = code(cell.fg).unwrap_or(self.usual & 0xF);
        let paper = code(cell.bg).unwrap_or(self.usual >> 4 & 0xF);
        if cell.modifier.contains(Modifier::REVERSED) { ink << 4 | paper } else { paper << 4 | ink }
    }

    /// From the first cell that has changed to the last.
    fn draw_row(&self, frame: &Buffer, y: u16) -> io::Result<usize> {
        let has_changed = |&x: &u16| self.shown.cell((x, y)) != frame.cell((x, y));
        let mut changed = (0..frame.area.width).filter(has_changed);
        let Some(first) = changed.next() else { return Ok(0) };
        let last = changed.next_back().unwrap_or(first);
        let cells = &frame.content[frame.index_of(first, y)..=frame.index_of(last, y)];
        MoveTo(first, y).execute_winapi()?;
        for run in cells.chunk_by(|a, b| self.attributes(a) == self.attributes(b)) {
            self.console.set_text_attribute(self.attributes(&run[0]))?;
            self.console
                .write_char_buffer(String::from_iter(run.iter().map(Cell::symbol)).as_bytes())?;
        }
        Ok(cells.len())
    }
}

impl Output for Cells {
    fn draw(&mut self, frame: Buffer, bell: bool) -> usize {
        let cells = (0..frame.area.height).filter_map(|y| self.draw_row(&frame, y).ok()).sum();
        self.shown = frame;
        if bell {
            let _ = self.console.write_char_buffer(b"\x07");
        }
        cells
    }

    fn forget(&mut self) {
        self.shown = Buffer::default();
    }
}
