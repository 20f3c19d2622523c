//! The whole record in one row, with its gaps and alarms, and seeking along it.

use ratatui::layout::Rect;
use ratatui::text::Line;

use crate::config::Moment;
use crate::model::Time;
use crate::model::time::DAY_S;
use crate::monitor::Snapshot;
use crate::plot::spec::Ink;
use crate::session::replay::{PlayerCommand, PlayerState};
use crate::session::{Command, Transport, View};
use crate::tui::{Canvas, Reply};

pub fn draw(canvas: &mut Canvas, row: Rect, player: &PlayerState, snapshot: &Snapshot) {
    let (theme, length_s) = (canvas.theme, player.end.seconds_since(player.start));
    let label = |time: Time| match length_s < DAY_S {
        true => time.time_of_day(),
        false => time.calendar().format("%-d %b %H:%M").to_string(),
    };
    let share =
        |time: Time| (time.seconds_since(player.start) / length_s.max(1e-6)).clamp(0.0, 1.0);
    let progress = match player.surveyed < 1.0 {
        true => format!("read {:2.0} %", (100.0 * player.surveyed).floor()),
        false => format!("{:3.0} %", 100.0 * share(player.position)),
    };
    let (left, right) =
        (format!(" {} ", label(player.start)), format!(" {} {progress} ", label(player.end)));
    let width = row.width.saturating_sub((left.len() + right.len()) as u16);
    if width == 0 || row.height == 0 {
        return;
    }
    let x = row.x + left.len() as u16;
    canvas.line(row, theme.span(Ink::Muted, left));
    canvas.line(row, Line::from(theme.span(Ink::Muted, right)).right_aligned());
    let column = |time: Time| x + ((share(time) * f64::from(width)) as u16).min(width - 1);
    for at in x..x + width {
        let (glyph, style) = match at {
            _ if at < column(player.position) => ('━', theme.style(Ink::Accent)),
            _ if f64::from(at - x) > player.surveyed * f64::from(width) => ('·', theme.frame()),
            _ => ('─', theme.frame()),
        };
        canvas.put(at, row.y, glyph, style);
    }
    let in_record = |time: &Time| (player.start..=player.end).contains(time);
    for gap in snapshot.archive.gaps.iter().filter(|gap| in_record(&gap.from)) {
        for at in column(gap.from)..=column(gap.to.max(gap.from)) {
            canvas.put(at, row.y, '░', theme.style(Ink::Warning));
        }
    }
    for &time in player.alarms.iter().filter(|time| in_record(time)) {
        canvas.put(column(time), row.y, '!', theme.style(Ink::Alarm));
    }
    canvas.put(column(player.position), row.y, '●', theme.style(Ink::Text).bold());
}

/// An offset counts from the position; a time of day is its nearest coming within the record.
pub fn seek(typed: &str, view: &View) -> Reply {
    let Transport::Replay(player) = &view.transport else { return Reply::Done };
    let target = match typed.parse::<Moment>() {
        Err(_) if typed.trim().is_empty() => return Reply::Done,
        Err(error) => return Reply::Say(error.to_string()),
        Ok(moment @ Moment::TimeOfDay(_)) => {
            let next = moment.resolve(player.position);
            let outside_s =
                |time: Time| time.seconds_since(time.clamp(player.start, player.end)).abs();
            let cost = |time: &Time| (outside_s(*time), time.seconds_since(player.position).abs());
            let earlier = next.plus_seconds(-DAY_S);
            if cost(&earlier) < cost(&next) { earlier } else { next }
        }
        Ok(moment) => moment.resolve(player.position),
    };
    let mut replies = vec![Reply::Send(Command::Player(PlayerCommand::SeekTo(target)))];
    if !(player.start.floor(1)..=player.end).contains(&target) {
        replies.push(Reply::Say(format!("{} is outside the record", target.date_and_time())));
    }
    Reply::All(replies)
}
