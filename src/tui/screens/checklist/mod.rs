//! The Checklist screen: the verdict, every item with what to do about it, and the bench tests.

mod draw;
mod interview;
mod waking;

use std::path::Path;
use std::sync::Arc;

use crossterm::event::KeyCode;
use interview::Interview;
use ratatui::layout::{Constraint, Layout, Rect};
pub(super) use waking::{family_named, family_question, port, wake};

use crate::health::{Check, Command, DEPLOY_LATER, Grade, Verdict};
use crate::instruments::dialogue::Action;
use crate::model::finding::Remedy;
use crate::monitor::{MonitorCommand, Snapshot};
use crate::output::checklist::ChecklistSheet;
use crate::output::file::with_suffix;
use crate::session::Transport;
use crate::tui::{Canvas, Key, Reply, Scene, Screen};

/// From this width the bench tests stand beside the items.
const SIDE_BY_SIDE_COLUMNS: u16 = 140;
const PAGE_ROWS: isize = 10;
const DECK_CHECK: &str = "press d for the deck check";
pub(super) const FILE_QUESTION: &str = "Save as (.md or .json; Enter for a dated name):";

#[derive(Default)]
pub struct ChecklistScreen {
    /// By name, since items change places as their grades change. The worst until one is chosen.
    item: Option<&'static str>,
    on_bench: bool,
    test: usize,
    asked: Option<Asked>,
}

enum Asked {
    Reason(&'static str),
    Plan(Box<Interview>),
    /// With what is to be saved, as it was when the user asked.
    Signer(Arc<Snapshot>),
    /// And with who signs.
    FileName(Arc<Snapshot>, String),
}

impl Screen for ChecklistScreen {
    fn draw(&mut self, canvas: &mut Canvas, area: Rect, scene: &Scene) {
        let report = &scene.snapshot.health;
        let banner_rows = if area.height >= 36 { 3 } else { 1 };
        let [banner, rest] =
            Layout::vertical([Constraint::Length(banner_rows), Constraint::Fill(1)]).areas(area);
        draw::verdict(canvas, banner, &report.checklist);
        let (items, bench) = if area.width >= SIDE_BY_SIDE_COLUMNS {
            let [left, right] =
                Layout::horizontal([Constraint::Fill(3), Constraint::Fill(2)]).areas(rest);
            (Some(left), Some(right))
        } else {
            (Some(rest).filter(|_| !self.on_bench), Some(rest).filter(|_| self.on_bench))
        };
        if let Some(area) = items {
            let checks = worst_first(scene);
            draw::items(
                canvas,
                area,
                &checks,
                |check| advice_here(check, scene),
                self.place_in(&checks),
                !self.on_bench,
            );
        }
        if let Some(area) = bench {
            draw::bench(canvas, area, &report.bench, self.on_bench.then_some(self.test));
        }
    }

    fn keys(&self, scene: &Scene) -> Vec<Key> {
        let (enter, other) = if self.on_bench {
            let running =
                scene.snapshot.health.bench.get(self.test).is_some_and(|test| test.running);
            (if running { "stop" } else { "start" }, "checklist")
        } else {
            let accepted = self.chosen(scene).is_some_and(|check| check.acknowledged.is_some());
            (if accepted { "withdraw" } else { "acknowledge" }, "bench tests")
        };
        vec![
            Key::new("d", "deck check"),
            Key::new("s", "save"),
            Key::new("↑↓", "choose"),
            Key::new("Enter", enter),
            Key::new("c", other),
        ]
    }

    fn on_key(&mut self, key: KeyCode, scene: &Scene) -> Reply {
        match key {
            KeyCode::Up => self.step(-1, scene),
            KeyCode::Down => self.step(1, scene),
            KeyCode::PageUp => self.step(-PAGE_ROWS, scene),
            KeyCode::PageDown => self.step(PAGE_ROWS, scene),
            KeyCode::Char('c') => self.on_bench = !self.on_bench,
            KeyCode::Char('s') => {
                let sheet = sheet_of(scene);
                let question =
                    format!("Who signs the sheet{}? [Enter: nobody]", subject_of(&sheet));
                self.asked = Some(Asked::Signer(sheet));
                return Reply::Ask(question);
            }
            KeyCode::Char('d') => {
                let (interview, question) = Interview::begin(scene);
                (self.asked, self.item, self.on_bench) =
                    (Some(Asked::Plan(Box::new(interview))), None, false);
                return question;
            }
            KeyCode::Enter if self.on_bench => return self.start_or_stop(scene),
            KeyCode::Enter => return self.acknowledge(scene),
            _ => return Reply::Ignored,
        }
        Reply::Done
    }

    fn on_text(&mut self, text: &str, scene: &Scene) -> Reply {
        match (self.asked.take(), text.trim()) {
            (Some(Asked::Reason(item)), "") => {
                Reply::Say(format!("{item} needs a reason; nothing was recorded"))
            }
            (Some(Asked::Reason(item)), reason) => {
                tell(scene, Command::Acknowledge { item: item.into(), reason: reason.into() })
            }
            (Some(Asked::Plan(mut interview)), answer) => {
                let (reply, goes_on) = interview.answer(answer, scene);
                self.asked = goes_on.then_some(Asked::Plan(interview));
                reply
            }
            (Some(Asked::Signer(sheet)), signer) => {
                self.asked = Some(Asked::FileName(sheet, signer.into()));
                Reply::Ask(FILE_QUESTION.into())
            }
            (Some(Asked::FileName(sheet, signer)), name) => Reply::Say(save(name, &signer, &sheet)),
            (None, _) => Reply::Ignored,
        }
    }
}

impl ChecklistScreen {
    fn place_in(&self, checks: &[&Check]) -> usize {
        checks.iter().position(|check| Some(check.name) == self.item).unwrap_or(0)
    }

    fn chosen<'a>(&self, scene: &Scene<'a>) -> Option<&'a Check> {
        let checks = worst_first(scene);
        checks.get(self.place_in(&checks)).copied()
    }

    fn step(&mut self, rows: isize, scene: &Scene) {
        let moved = |from: usize, count: usize| {
            from.saturating_add_signed(rows).min(count.saturating_sub(1))
        };
        if self.on_bench {
            self.test = moved(self.test, scene.snapshot.health.bench.len());
        } else {
            let checks = worst_first(scene);
            self.item = checks.get(moved(self.place_in(&checks), checks.len())).map(|c| c.name);
        }
    }

    fn start_or_stop(&self, scene: &Scene) -> Reply {
        match scene.snapshot.health.bench.get(self.test) {
            Some(test) if test.running => tell(scene, Command::StopBench),
            Some(test) => tell(scene, Command::StartBench(test.kind)),
            None => Reply::Done,
        }
    }

    fn acknowledge(&mut self, scene: &Scene) -> Reply {
        let Some(check) = self.chosen(scene) else { return Reply::Done };
        if check.acknowledged.is_some() {
            return tell(scene, Command::Withdraw { item: check.name.into() });
        }
        if let Some(why) = check.why_not_acknowledged() {
            return Reply::Say(why);
        }
        (self.item, self.asked) = (Some(check.name), Some(Asked::Reason(check.name)));
        Reply::Ask(format!("Why is {} acceptable?", check.name))
    }
}

fn worst_first<'a>(scene: &Scene<'a>) -> Vec<&'a Check> {
    let mut checks: Vec<&Check> = scene.snapshot.health.checklist.checks.iter().collect();
    checks.sort_by_key(|check| {
        let open = check.acknowledged.is_none() && check.status != Grade::Pass;
        std::cmp::Reverse((check.blocks(), open, check.status))
    });
    checks
}

/// The advice, with the key that does here what a flag or a command does elsewhere.
fn advice_here(check: &Check, scene: &Scene) -> String {
    let is_go = scene.snapshot.health.checklist.verdict == Verdict::Go;
    let is_live = matches!(scene.view.transport, Transport::Live(_));
    let choose = |action: Action| format!("press i, and choose '{}'", action.label());
    if !is_go && matches!(check.advice.remedies[..], [Remedy::Deploy(_)]) {
        return DEPLOY_LATER.into();
    }
    check.advice.worded(|remedy| match remedy {
        Remedy::Deploy(_) => choose(Action::Deploy),
        Remedy::SetClock(_) => choose(Action::SetClock),
        Remedy::Give(keys) if keys.iter().all(|key| interview::asks_for(key)) => DECK_CHECK.into(),
        Remedy::Set(key, _) if interview::asks_for(key) => DECK_CHECK.into(),
        Remedy::Wake { .. } if is_live => DECK_CHECK.into(),
        Remedy::ListenLonger(_) => "wait for more data".into(),
        Remedy::Accept(_) => "press Enter to accept it".into(),
        _ if check.status == Grade::Fail => {
            format!("{}, or press Enter to accept it", remedy.as_flags())
        }
        _ => remedy.as_flags(),
    })
}

fn tell(scene: &Scene, command: Command) -> Reply {
    scene.tell(MonitorCommand::Health(command))
}

/// ` of VEC 0011, GO at 14:02:11`.
fn subject_of(sheet: &Snapshot) -> String {
    let serial = sheet.setup().and_then(|setup| setup.serial.as_ref());
    serial.zip(sheet.now).map_or(String::new(), |(serial, time)| {
        format!(" of {serial}, {} at {}", sheet.health.checklist.verdict.name(), time.time_of_day())
    })
}

/// What a saved checklist describes.
pub(super) fn sheet_of(scene: &Scene) -> Arc<Snapshot> {
    let sheet = port(scene).and_then(|port| port.sheet.as_deref());
    let mut sheet = sheet.unwrap_or(scene.snapshot).clone();
    sheet.health.checklist.withhold_deployment();
    Arc::new(sheet)
}

fn save(name: &str, signer: &str, snapshot: &Snapshot) -> String {
    let sheet = ChecklistSheet::of(snapshot, Some(signer).filter(|signer| !signer.is_empty()));
    save_as(name, &snapshot.name(), |path| sheet.save(path, false, &[]))
}

/// With no `name`, the file is named after the time and its `subject`. Returns what to tell the user.
pub(super) fn save_as(
    name: &str,
    subject: &str,
    save: impl Fn(&Path) -> color_eyre::Result<()>,
) -> String {
    let dated = chrono::Utc::now().format("checklist-%Y%m%d-%H%M%S.md").to_string();
    let dated = with_suffix(Path::new(&dated), subject).display().to_string();
    let name = if name.is_empty() { &dated } else { name };
    match save(Path::new(name)) {
        Ok(()) => format!("Saved {name}"),
        Err(_) if Path::new(name).exists() => {
            format!("Not saved: {name} exists. Give another name")
        }
        Err(error) => format!("Not saved: {error}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::health::BenchKind;
    use crate::health::rig::{Rig, on_deck, planned};
    use crate::instruments::vector::simulator::Scenario;
    use crate::session::{self, View};
    use crate::tui::fixture;
    use crate::tui::screens::budget::tests::view_of;

    fn wrong_clock() -> View {
        let moves =
            ["hold:14", "bucket", "hold:14", "tilt:20:0:2"].map(|text| text.parse().unwrap());
        let scenario = Scenario { clock_offset_s: 600.0, moves: moves.into(), ..on_deck() };
        let mut rig = Rig::woken(&scenario, planned());
        rig.command(Command::StartBench(BenchKind::Bucket));
        rig.run(29);
        rig.command(Command::StartBench(BenchKind::Tilt));
        view_of(rig.run(6))
    }

    #[test]
    fn shows_the_verdict_and_what_to_do() {
        let (mut screen, view) = (ChecklistScreen::default(), wrong_clock());
        fixture::assert_screen!("80x24", fixture::screen_text(&mut screen, &view, 80, 24));
        fixture::assert_screen!("160x48", fixture::screen_text(&mut screen, &view, 160, 48));
        screen.on_key(KeyCode::Char('c'), &fixture::scene(&view));
        fixture::assert_screen!("bench_80x24", fixture::screen_text(&mut screen, &view, 80, 24));
    }

    #[test]
    fn an_acknowledgement_needs_a_reason() {
        let (mut screen, view) = (ChecklistScreen::default(), wrong_clock());
        let mut answer = |text| {
            assert!(matches!(screen.on_key(KeyCode::Enter, &fixture::scene(&view)), Reply::Ask(_)));
            screen.on_text(text, &fixture::scene(&view))
        };
        assert!(matches!(answer(" "), Reply::Say(_)));
        let Reply::Send(session::Command::Monitor(0, MonitorCommand::Health(sent))) =
            answer("meant")
        else {
            panic!("nothing was sent");
        };
        assert_eq!(sent, Command::Acknowledge { item: "clock".into(), reason: "meant".into() });
    }

    #[test]
    fn saving_never_overwrites() {
        let (folder, view) = (tempfile::tempdir().unwrap(), wrong_clock());
        let name = folder.path().join("log.md").display().to_string();
        assert!(save(&name, "A. Bosun", &view.instruments[0]).starts_with("Saved"));
        assert!(std::fs::read_to_string(&name).unwrap().starts_with("# NO-GO: failed: clock"));
        assert!(save(&name, "A. Bosun", &view.instruments[0]).starts_with("Not saved"));
    }
}
