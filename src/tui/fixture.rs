//! Draws screens as text, for tests.

use std::sync::{Arc, LazyLock};

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::theme::{Colours, Depth};
use super::{Canvas, Scene, Screen, Theme};
use crate::instruments::simulator::profiler;
use crate::instruments::vector::simulator as vector;
use crate::model::Settings;
use crate::monitor::{Monitor, Snapshot};
use crate::session::live::{LinkState, LiveState};
use crate::session::{Transport, View};
use crate::testing::SIGNATURE_1000;

pub fn theme() -> Theme {
    Theme { colours: Colours::built_in("dark").unwrap(), depth: Depth::True, ascii: false }
}

/// What a monitor shows after these bytes, with short windows so that there are several.
pub fn snapshot_of(bytes: &[u8]) -> Snapshot {
    let mut settings = Settings::default();
    (settings.windows.length_s, settings.windows.segment_s) = (120.0, Some(32.0));
    let mut monitor = Monitor::new("/dev/ttyUSB0".into(), Arc::new(settings));
    monitor.feed(bytes);
    monitor.refresh();
    monitor.snapshot()
}

/// A simulated IMU Vector, ten minutes on a swaying mooring.
pub static VECTOR: LazyLock<Snapshot> =
    LazyLock::new(|| snapshot_of(&vector::Scenario::default().bytes(600)));

/// A simulated five-beam Signature.
pub static PROFILER: LazyLock<Snapshot> = LazyLock::new(|| {
    let scenario = profiler::Scenario { cells: 10, ..profiler::Scenario::of(SIGNATURE_1000) };
    snapshot_of(&scenario.bytes(130))
});

/// One instrument on a healthy line.
pub fn view_of(snapshot: Snapshot) -> View {
    let live = LiveState { link: LinkState::Receiving, ..LiveState::default() };
    View {
        instruments: vec![Arc::new(snapshot)],
        transport: Transport::Live(vec![live]),
        sections: Vec::new(),
    }
}

pub fn scene(view: &View) -> Scene<'_> {
    Scene::new(view, 0, 60.0)
}

/// A screen in the room that a terminal of this size leaves it.
pub fn screen_text(screen: &mut dyn Screen, view: &View, width: u16, height: u16) -> String {
    drawn(width, height.saturating_sub(4), |canvas, area| screen.draw(canvas, area, &scene(view)))
}

pub fn drawn(width: u16, height: u16, draw: impl FnOnce(&mut Canvas, Rect)) -> String {
    let area = Rect::new(0, 0, width, height);
    let mut buffer = Buffer::empty(area);
    draw(&mut Canvas::new(&mut buffer, &theme()), area);
    text_of(&buffer)
}

pub fn text_of(buffer: &Buffer) -> String {
    let row = |row: Rect| row.positions().map(|at| buffer[at].symbol()).collect::<String>();
    buffer.area.rows().map(|area| row(area).trim_end().to_owned() + "\n").collect()
}

/// Compares a screen with its snapshot, as [`looks_the_same`] does.
macro_rules! assert_screen {
    ($name:expr, $text:expr) => {
        insta::with_settings!({ comparator => Box::new($crate::tui::fixture::UpToRounding) }, {
            insta::assert_snapshot!($name, $text);
        })
    };
}
pub(crate) use assert_screen;

pub struct UpToRounding;

impl insta::Comparator for UpToRounding {
    fn matches(&self, saved: &insta::Snapshot, drawn: &insta::Snapshot) -> bool {
        let texts = saved.as_text().zip(drawn.as_text());
        texts.is_some_and(|(saved, drawn)| looks_the_same(&saved.to_string(), &drawn.to_string()))
    }

    fn dyn_clone(&self) -> Box<dyn insta::Comparator> {
        Box::new(Self)
    }
}

/// The last bit of a float differs between processors, which can move a few dots by one place or
/// tip a last digit. Any other difference is a real change, and so are many such differences.
fn looks_the_same(a: &str, b: &str) -> bool {
    const MOST_CELLS_OF_DOTS: usize = 12;
    const MOST_CELLS_OF_NUMBERS: usize = 4;
    let (a, b) = (Cells::of(a), Cells::of(b));
    let width = a.0.iter().chain(&b.0).map(Vec::len).max().unwrap_or(0);
    let (dots, others): (Vec<_>, Vec<_>) = (0..a.0.len())
        .flat_map(|y| (0..width).map(move |x| (x, y)))
        .filter(|&(x, y)| a.at(x, y) != b.at(x, y))
        .partition(|&(x, y)| a.dots_lie_near(&b, x, y) && b.dots_lie_near(&a, x, y));
    a.0.len() == b.0.len()
        && dots.len() <= MOST_CELLS_OF_DOTS
        && others.len() <= MOST_CELLS_OF_NUMBERS
        && others.iter().all(|&(x, y)| a.number_rounds_to(&b, x, y))
}

struct Cells(Vec<Vec<char>>);

impl Cells {
    fn of(text: &str) -> Self {
        Self(text.lines().map(|line| line.chars().collect()).collect())
    }

    fn at(&self, x: usize, y: usize) -> char {
        self.0.get(y).and_then(|row| row.get(x)).copied().unwrap_or(' ')
    }

    /// A Braille cell is two dots wide and four high.
    fn has_dot(&self, x: usize, y: usize) -> bool {
        const BITS: [[u32; 4]; 2] = [[0, 1, 2, 6], [3, 4, 5, 7]];
        let code = u32::from(self.at(x / 2, y / 4));
        code >> 8 == 0x28 && code >> BITS[x % 2][y % 4] & 1 == 1
    }

    /// The cell holds only dots, and `other` has a dot on or beside each of them.
    fn dots_lie_near(&self, other: &Self, x: usize, y: usize) -> bool {
        let around = |at: usize| at.saturating_sub(1)..=at + 1;
        matches!(self.at(x, y), ' ' | '\u{2800}'..='\u{28ff}')
            && (0..8)
                .map(|i| (2 * x + i % 2, 4 * y + i / 2))
                .filter(|&(x, y)| self.has_dot(x, y))
                .all(|(x, y)| around(x).any(|x| around(y).any(|y| other.has_dot(x, y))))
    }

    /// The cell is part of a number that is within one last digit of the number in `other`.
    fn number_rounds_to(&self, other: &Self, x: usize, y: usize) -> bool {
        let in_number =
            |&x: &usize| [self, other].iter().any(|it| "0123456789.e+-:".contains(it.at(x, y)));
        let start = (0..x).rev().take_while(in_number).last().unwrap_or(x);
        let end = (x + 1..).take_while(in_number).last().unwrap_or(x);
        let texts = [self, other].map(|it| (start..=end).map(|x| it.at(x, y)).collect::<String>());
        let [Some(a), Some(b)] = texts.map(|text| value_and_step(text.trim_start())) else {
            return false;
        };
        // The same value written in another way is a change of format, except for a signed zero.
        (a.0 != b.0 || a.0 == 0.0) && (a.0 - b.0).abs() < 1.5 * a.1.min(b.1)
    }
}

/// A printed number and the worth of its last digit. A lone digit is taken to be an exact count.
fn value_and_step(text: &str) -> Option<(f64, f64)> {
    let (digits, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    let step = 10f64.powi(exponent.parse::<i32>().ok()? - decimals);
    (text.len() > 1).then_some((text.parse().ok()?, step))
}

#[test]
fn a_snapshot_forgives_rounding_and_nothing_else() {
    let same = |a: &str, b: &str| {
        assert_eq!(looks_the_same(a, b), looks_the_same(b, a), "{a} and {b}");
        looks_the_same(a, b)
    };
    for (a, b) in [
        ("⠒⠒⠒", "⠒⠢⠒"),
        ("⣀⣀⣀\n ", "⣀⡀⣀\n ⠈"),
        ("speed 1.39 m/s", "speed 1.40 m/s"),
        ("tilt  9.9°", "tilt 10.0°"),
        ("roll -0.0°", "roll +0.0°"),
        ("9.9e-5 W/kg", "1.0e-4 W/kg"),
        ("heading 297°", "heading 298°"),
    ] {
        assert!(same(a, b), "{a} and {b}");
    }
    for (a, b) in [
        ("⠉⠉⠉", "⠉⠤⠉"),
        ("⠒⠒⠒⠒", "⠒  ⠒"),
        (&*"⠒".repeat(20), &*"⠤".repeat(20)),
        ("1.39", "1.41"),
        ("1.0e-4", "1.0e-5"),
        ("+0.1", "-0.1"),
        (" 1.5", "1.50"),
        ("1.1 1.1 1.1 1.1 1.1", "1.2 1.2 1.2 1.2 1.2"),
        ("6 segments", "7 segments"),
        ("12:09:58", "12:09:59"),
        ("east", "west"),
        ("│ 1.39 │", "│1.39  │"),
        ("a row", "a row\nanother"),
    ] {
        assert!(!same(a, b), "{a} and {b}");
    }
}
