//! The Mooring screen: a row for each instrument, and why the chosen one has its verdict.

use crossterm::event::KeyCode;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

use crate::health::{Grade, Judged, Medium, Mode, Verdict};
use crate::output::about::instrument_name;
use crate::plot::spec::Ink;
use crate::session::Transport;
use crate::tui::parts::words::sentences;
use crate::tui::theme::grade_ink;
use crate::tui::{Canvas, Key, Reply, Scene, Screen, level_ink};

const HEADINGS: [&str; 9] =
    ["name", "serial", "verdict", "state", "clock", "battery", "free", "age", "alarm"];
/// Longer names and serial numbers are cut, so that the alarm keeps some room at 80 columns.
const WIDEST: usize = 14;

#[derive(Default)]
pub struct MooringScreen;

type Cell = (Ink, String);

impl Screen for MooringScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        let (theme, count) = (canvas.theme, scene.view.instruments.len());
        let rows =
            Vec::from_iter((0..count).map(|at| row(&Scene::new(scene.view, at, scene.span_s))));
        let height = (count as u16 + 3).min(area.height.saturating_sub(4));
        let [table, detail] =
            Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(area);

        let title = scene
            .snapshot
            .settings
            .deployment
            .name
            .as_deref()
            .map_or("Mooring".into(), crate::model::text::inert);
        let inside = canvas.panel(table, &title);
        let going = scene
            .view
            .instruments
            .iter()
            .filter(|it| it.health.checklist.verdict == Verdict::Go)
            .count();
        let (verdict, ink) =
            if going == count { (Verdict::Go, Ink::Good) } else { (Verdict::NoGo, Ink::Alarm) };
        let badge = Span::styled(format!(" {} ", verdict.name()), theme.badge(ink));
        canvas.panel_note(
            table,
            &title,
            Line::from(vec![badge, Span::raw(format!(" {going} of {count} are GO"))]),
        );

        let gap = if inside.width > 110 { 3 } else { 1 };
        let widest = |column: usize| {
            rows.iter().map(|row| Span::raw(&row[column].1).width()).max().unwrap_or(0)
        };
        let widths: [usize; 9] = std::array::from_fn(|column| {
            widest(column).clamp(HEADINGS[column].len(), WIDEST * gap)
        });
        let mut draw = |place: Rect, cells: &[Cell; 9], is_chosen: bool| {
            canvas.line(place, theme.bold(Ink::Accent, if is_chosen { ">" } else { " " }));
            let mut x = place.x + 1;
            for (column, (ink, text)) in cells.iter().enumerate() {
                let width = if column == 8 {
                    place.right().saturating_sub(x)
                } else {
                    widths[column] as u16
                };
                let style = match column {
                    0 if is_chosen => theme.selected(),
                    2 if *ink != Ink::Muted => theme.style(*ink).bold(),
                    _ => theme.style(*ink),
                };
                canvas.line(
                    Rect { x, width, ..place }.intersection(place),
                    Span::styled(text.clone(), style),
                );
                x = x.saturating_add(width + gap as u16);
            }
        };
        let mut places = inside.rows();
        places
            .next()
            .into_iter()
            .for_each(|place| draw(place, &HEADINGS.map(|it| (Ink::Muted, it.into())), false));
        let first = (scene.instrument + 2).saturating_sub(inside.height.into());
        for ((at, cells), place) in rows.iter().enumerate().skip(first).zip(places) {
            draw(place, cells, at == scene.instrument);
        }
        draw_chosen(canvas, detail, scene);
    }

    fn is_for_several(&self) -> bool {
        true
    }

    fn keys(&self, _scene: &Scene) -> Vec<Key> {
        vec![Key::new("↑↓", "choose"), Key::new("Enter", "its checklist")]
    }

    fn on_key(&mut self, key: KeyCode, scene: &Scene) -> Reply {
        let last = scene.view.instruments.len() - 1;
        match key {
            KeyCode::Up => Reply::Turn(scene.instrument.saturating_sub(1), None),
            KeyCode::Down => Reply::Turn((scene.instrument + 1).min(last), None),
            KeyCode::Enter => Reply::Turn(scene.instrument, Some('9')),
            _ => Reply::Ignored,
        }
    }
}

fn row(scene: &Scene) -> [Cell; 9] {
    let (snapshot, health) = (scene.snapshot, &scene.snapshot.health);
    let known =
        |ink, text: Option<String>| text.map_or((Ink::Muted, "-".into()), |text| (ink, text));
    let ink_of = |item: &str| {
        let grade = health
            .checklist
            .checks
            .iter()
            .find(|check| check.name == item)
            .map(|check| check.status);
        grade.filter(|&grade| grade >= Grade::Warn).map_or(Ink::Text, grade_ink)
    };
    let verdict = health.checklist.verdict;
    let alarm = health.alarms.first().map(|alarm| {
        (
            level_ink(alarm.level),
            format!("{}{}", if alarm.active { "" } else { "earlier: " }, alarm.words),
        )
    });
    let clock = health
        .clock_ahead_s
        .map(|s| format!("{}{}", if s < -0.5 { "-" } else { "+" }, briefly(s.abs())));
    let volts = health.battery.reading.split_inclusive('V').next().map(str::to_owned);
    let about = if health.memory.assumed { "~" } else { "" };
    let age_ink = if scene.staleness().is_some() { Ink::Warning } else { Ink::Text };
    [
        (Ink::Text, snapshot.settings.name.clone().unwrap_or(snapshot.source.clone())),
        known(Ink::Text, snapshot.setup().and_then(|setup| setup.serial.clone())),
        (if verdict == Verdict::Go { Ink::Good } else { Ink::Alarm }, verdict.name().into()),
        state(scene),
        known(ink_of("clock"), clock),
        known(ink_of("voltage"), volts),
        known(
            ink_of("memory"),
            health.memory.share_left.map(|share| format!("{about}{:.0} %", 100.0 * share)),
        ),
        known(age_ink, scene.age_s().filter(|s| s.is_finite()).map(briefly)),
        alarm.unwrap_or((Ink::Muted, "none".into())),
    ]
}

/// What a dialogue has shown, or else where the data show it to be.
fn state(scene: &Scene) -> Cell {
    let mode = match &scene.view.transport {
        Transport::Live(links) => {
            links.get(scene.instrument).and_then(|link| link.instrument.into())
        }
        Transport::Replay(_) => None,
    };
    let (ink, word) = match (mode, scene.snapshot.health.medium) {
        (Some(Mode::Deployed), _) => (Ink::Good, "deployed"),
        (Some(Mode::Testing), _) => (Ink::Warning, "testing"),
        (Some(Mode::Stopped), _) => (Ink::Warning, "stopped"),
        (Some(Mode::PoweredDown), _) => (Ink::Warning, "asleep"),
        (_, Medium::Water) => (Ink::Text, "in water"),
        (_, Medium::Air) => (Ink::Text, "in air"),
        (_, Medium::Unknown) => (Ink::Muted, "unknown"),
    };
    (ink, word.into())
}

fn briefly(seconds: f64) -> String {
    match seconds {
        ..99.5 => format!("{:.0} s", seconds.max(0.0)),
        ..5970.0 => format!("{:.0} min", seconds / 60.0),
        ..172_800.0 => format!("{:.0} h", seconds / 3600.0),
        _ => format!("{:.0} d", seconds / 86_400.0),
    }
}

fn draw_chosen(canvas: &mut Canvas, area: Rect, scene: &Scene) {
    let (theme, snapshot) = (canvas.theme, scene.snapshot);
    let (list, model) = (&snapshot.health.checklist, snapshot.setup().map(instrument_name));
    let inside = canvas.panel(
        area,
        &format!("{}, {}", model.as_deref().unwrap_or("No instrument yet"), snapshot.source),
    );
    let question = if list.judged == Judged::Deck { "on deck" } else { "as a recovery" };
    let mut words =
        vec![(Ink::Text, format!("{} {question}: {}", list.verdict.name(), list.summary))];
    let mut doubted =
        Vec::from_iter(list.checks.iter().filter(|it| it.blocks() || it.status == Grade::Warn));
    doubted.sort_by_key(|check| !check.blocks());
    let ink = |blocks| if blocks { Ink::Alarm } else { Ink::Warning };
    words.extend(
        doubted
            .iter()
            .map(|check| (ink(check.blocks()), format!("{}: {}", check.name, check.measured))),
    );
    words.extend(
        snapshot
            .health
            .alarms
            .iter()
            .map(|alarm| (level_ink(alarm.level), format!("! {}. {}", alarm.words, alarm.advice))),
    );
    let lines = words.iter().flat_map(|(ink, text)| sentences(theme, *ink, text, inside.width));
    canvas.lines_or(inside, lines.collect(), "Enter shows its whole checklist.");
}
