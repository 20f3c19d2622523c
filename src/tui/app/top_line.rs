//! Source, instrument, clock, link or position, and the worst alarm, in as many words as fit.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::health::{Beam, Qartod};
use crate::model::Time;
use crate::model::time::duration_in_words;
use crate::monitor::Snapshot;
use crate::plot::spec::Ink;
use crate::session::Transport;
use crate::session::live::LinkState;
use crate::session::replay::PlayerState;
use crate::tui::parts::profiler;
use crate::tui::{Canvas, Scene, Theme, level_ink};

/// At each level one more thing is shortened, the least needed first.
const SHORT_MAKER: u8 = 1;
const NO_PROGRAM: u8 = 2;
const NO_DATE: u8 = 3;
const NO_SERIAL: u8 = 4;
const SHORT_SOURCE: u8 = 5;
const SHORTER_SOURCE: u8 = 6;
const TIGHT: u8 = 7;
const NO_SOURCE: u8 = 8;

pub fn draw(canvas: &mut Canvas, row: Rect, scene: &Scene, frozen: bool) {
    let theme = canvas.theme;
    if let Some(tint) = theme.tint(Ink::Muted) {
        canvas.buffer.set_style(row, ratatui::style::Style::new().bg(tint));
    }
    let alarm = worst_alarm(theme, scene);
    let room = usize::from(row.width).saturating_sub(alarm.width() + 1);
    let mut levels = (0..NO_SOURCE).map(|level| facts(theme, scene, frozen, level));
    let fitting = levels.find(|line| line.width() <= room);
    let facts = fitting.unwrap_or_else(|| facts(theme, scene, frozen, NO_SOURCE));
    // The alarm gives way last, and never wholly.
    let width = facts.width().min(usize::from(row.width).saturating_sub(alarm.width().min(30)));
    let left = Rect { width: width as u16, ..row };
    canvas.line(left, facts);
    let right = Rect { x: left.right(), width: row.width - left.width, ..row };
    canvas.line(right, Line::from(alarm).right_aligned());
}

fn facts(theme: &Theme, scene: &Scene, frozen: bool, level: u8) -> Line<'static> {
    let (snapshot, setup) = (scene.snapshot, scene.snapshot.setup());
    let mut parts = Vec::new();
    parts.extend((level < NO_PROGRAM).then(|| theme.bold(Ink::Accent, "eddytop")));
    if setup.is_some_and(|setup| setup.simulated) {
        let word = if level < TIGHT { "SIMULATED" } else { "SIM" };
        parts.push(Span::styled(word, theme.badge(Ink::Warning)));
    }
    if let count @ 2.. = scene.view.instruments.len() {
        parts.push(theme.bold(Ink::Accent, format!("{}/{count}", scene.instrument + 1)));
    }
    let longest = match level {
        ..SHORT_SOURCE => 48,
        SHORT_SOURCE => 21,
        SHORTER_SOURCE..TIGHT => 14,
        _ => 12,
    };
    parts.extend((level < NO_SOURCE).then(|| {
        theme.span(
            Ink::Text,
            tail(snapshot.settings.name.as_ref().unwrap_or(&snapshot.source), longest),
        )
    }));
    let model = setup.map_or("no instrument yet", |setup| match level < SHORT_MAKER {
        true => &setup.model,
        false => setup.model.trim_start_matches("Nortek ").trim_start_matches("Teledyne "),
    });
    parts.push(theme.bold(Ink::Text, model.to_owned()));
    if let Some(serial) =
        setup.and_then(|setup| setup.serial.as_ref()).filter(|_| level < NO_SERIAL)
    {
        parts.push(theme.span(Ink::Muted, format!("serial {serial}")));
    }
    let clock =
        snapshot.now.map(if level < NO_DATE { Time::date_and_time } else { Time::time_of_day });
    parts.extend(clock.map(|clock| theme.span(Ink::Text, clock)));
    if let Some((offset_s, _)) = snapshot.clock_offset.as_ref().filter(|_| level < TIGHT) {
        let offset = if offset_s.is_nan() { "unknown".into() } else { format!("{offset_s:+.2} s") };
        parts.push(theme.span(Ink::Muted, format!("offset {offset}")));
    }
    parts.extend(match &scene.view.transport {
        Transport::Replay(player) => Some(playing(theme, player)),
        Transport::Live(links) => links.get(scene.instrument).map(|live| {
            let ink = if live.link == LinkState::Receiving { Ink::Good } else { Ink::Warning };
            theme.span(ink, live.link.in_words())
        }),
    });
    parts.extend(frozen.then(|| Span::styled("FROZEN", theme.badge(Ink::Accent))));
    let gap = if level < SHORTER_SOURCE { "  " } else { " " };
    let gaps = std::iter::once(" ").chain(std::iter::repeat(gap));
    gaps.zip(parts).flat_map(|(gap, part)| [Span::raw(gap), part]).collect()
}

fn playing(theme: &Theme, player: &PlayerState) -> Span<'static> {
    match player {
        PlayerState { paused: true, .. } => theme.bold(Ink::Warning, "paused"),
        PlayerState { follow: true, at_end: true, idle_s: 3.0.., .. } => {
            theme.span(Ink::Warning, format!("idle {}", duration_in_words(player.idle_s)))
        }
        PlayerState { follow: true, at_end: true, .. } => theme.span(Ink::Good, "following"),
        PlayerState { at_end: true, .. } => theme.bold(Ink::Accent, "at end"),
        _ if player.speed.is_infinite() => theme.span(Ink::Good, "▶ max"),
        _ => theme.span(Ink::Good, format!("▶ {}×", player.speed)),
    }
}

/// Of all the instruments.
fn worst_alarm(theme: &Theme, scene: &Scene) -> Span<'static> {
    let instruments = scene.view.instruments.iter().enumerate();
    let all: Vec<_> = instruments
        .flat_map(|(i, snapshot)| snapshot.health.alarms.iter().map(move |alarm| (i, alarm)))
        .collect();
    let worst = all.iter().min_by_key(|(_, alarm)| alarm.urgency());
    let Some(&(instrument, alarm)) = worst else {
        if let Some(doubt) = doubt(scene.snapshot) {
            return theme.span(Ink::Warning, doubt + " ");
        }
        // With no data, having no alarm is no comfort.
        let ink = if scene.snapshot.summary.end.is_some() { Ink::Good } else { Ink::Muted };
        return theme.span(ink, "no alarms ");
    };
    let whose =
        if instrument == scene.instrument { "".into() } else { format!("#{} ", instrument + 1) };
    let tense = if alarm.active { "" } else { "earlier: " };
    let more = if all.len() > 1 { format!(" +{}", all.len() - 1) } else { String::new() };
    let (ink, words) = (level_ink(alarm.level), format!(" ! {whose}{tense}{}{more} ", alarm.words));
    Span::styled(words, if alarm.acknowledged { theme.style(ink) } else { theme.badge(ink) })
}

/// What the screen marks as wrong before it has lasted long enough to be an alarm.
fn doubt(snapshot: &Snapshot) -> Option<String> {
    let beam_with = |flag| {
        let has_it = |beam: &Beam| {
            [Some(beam.correlation), beam.snr, Some(beam.amplitude)]
                .into_iter()
                .flatten()
                .any(|it| it.flag == flag)
        };
        snapshot.health.beams.iter().position(has_it).map(|beam| beam + 1)
    };
    let bad = beam_with(Qartod::Fail).map(|beam| format!("beam {beam} signal BAD"));
    bad.or_else(|| profiler::sign_of_noise(snapshot).map(|_| "only noise".into()))
        .or_else(|| beam_with(Qartod::Suspect).map(|beam| format!("beam {beam} signal LOW")))
}

/// The end of a name is what tells it from its neighbours.
fn tail(name: &str, longest: usize) -> String {
    match name.chars().count().saturating_sub(longest) {
        0 => name.into(),
        extra => std::iter::once('…').chain(name.chars().skip(extra + 1)).collect(),
    }
}
