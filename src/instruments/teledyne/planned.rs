//! A command file, or a terminal's log of one, and the same commands as an ensemble shows them.

use super::configuration::sensor;
use super::ensemble::Blocks;
use crate::config::shortened;
use crate::instruments::bytes::{i16_at, u16_at};
use crate::model::planned::{Plan, Role, SERIAL, Value, named};
use crate::model::{Family, Sampling, Setup, Time};

/// How a command's value is written.
#[derive(Clone, Copy)]
enum Form {
    Number,
    /// Only whether the number is 0 counts.
    Switch,
    /// A digit for each choice, of which no more than this many are compared.
    Digits(usize),
    /// This many fields, of which the last is hundredths of a second.
    Seconds(usize),
}

struct Ensemble<'a> {
    blocks: &'a Blocks<'a>,
    has_bottom_track: bool,
    /// Other models leave zeros in some of a Workhorse's places.
    is_workhorse: bool,
}

impl Ensemble<'_> {
    fn word(&self, at: usize) -> Option<String> {
        (self.blocks.fixed.len() >= at + 2).then(|| u16_at(self.blocks.fixed, at).to_string())
    }

    fn byte(&self, at: usize) -> Option<String> {
        self.blocks.fixed.get(at).map(u8::to_string)
    }

    /// The variable leader holds the value that was typed, unless a sensor gives it.
    fn typed(&self, at: usize, sensor_bit: u8) -> Option<String> {
        let fixed = self.blocks.fixed;
        let sensors = sensor::in_use(fixed) & (sensor::fitted(fixed) | sensor::SOUND_SPEED);
        (sensors & sensor_bit == 0).then(|| u16_at(self.blocks.variable, at).to_string())
    }

    fn data_kept(&self) -> String {
        let [velocity, echo, correlation] = self.blocks.slanted;
        let blocks = [velocity, correlation, echo, self.blocks.percent_good];
        blocks.iter().map(|block| if block.is_empty() { '0' } else { '1' }).collect()
    }
}

/// A command, its meaning, its form, and its value as an ensemble shows it.
type Row = (&'static str, &'static str, Form, fn(&Ensemble) -> Option<String>);

#[rustfmt::skip]
const COMPARED: &[Row] = &[
    ("WN", "cells", Form::Number, |it| it.byte(9)),
    ("WS", "cell size in cm", Form::Number, |it| it.word(12)),
    ("WF", "blank in cm", Form::Number, |it| it.word(14)),
    ("WP", "pings in an ensemble", Form::Number, |it| it.word(10)),
    ("TP", "seconds between pings", Form::Seconds(3), |it| {
        Some(format!("{}:{}:{}", it.byte(22)?, it.byte(23)?, it.byte(24)?)).filter(|_| it.is_workhorse)
    }),
    ("TE", "seconds between ensembles", Form::Seconds(4), |_| None),
    ("TB", "seconds between bursts", Form::Seconds(4), |_| None),
    ("TC", "ensembles in a burst", Form::Number, |_| None),
    ("EX", "coordinates", Form::Digits(5), |it| Some(format!("{:05b}", it.blocks.fixed[25] & 31))),
    ("EZ", "sensors in use", Form::Digits(7), |it| Some(format!("{:07b}", sensor::in_use(it.blocks.fixed) & 127))),
    ("EA", "heading alignment in 0.01 deg", Form::Number, |it| Some(i16_at(it.blocks.fixed, 26).to_string())),
    ("EB", "heading bias in 0.01 deg", Form::Number, |it| Some(i16_at(it.blocks.fixed, 28).to_string())),
    ("EC", "sound speed in m/s", Form::Number, |it| it.typed(14, sensor::SOUND_SPEED)),
    ("ED", "depth in dm", Form::Number, |it| it.typed(16, sensor::DEPTH)),
    ("ES", "salinity", Form::Number, |it| it.typed(24, sensor::SALINITY)),
    ("WM", "water mode", Form::Number, |it| it.byte(16).filter(|_| it.is_workhorse)),
    ("WB", "bandwidth", Form::Number, |it| it.word(50).filter(|_| it.is_workhorse)),
    ("WC", "correlation threshold", Form::Number, |it| it.byte(17).filter(|_| it.is_workhorse)),
    ("WE", "error velocity limit in mm/s", Form::Number, |it| it.word(20).filter(|_| it.is_workhorse)),
    ("WA", "false target threshold", Form::Number, |it| it.byte(38).filter(|_| it.is_workhorse)),
    ("WD", "data kept", Form::Digits(4), |it| Some(it.data_kept())),
    ("BP", "bottom track", Form::Switch, |it| Some(u8::from(it.has_bottom_track).to_string())),
    ("CF", "flow control", Form::Digits(6), |_| None),
];

/// A lowered ADCP's commands, and those that they stand for.
const LOWERED: [[&str; 2]; 6] =
    [["LN", "WN"], ["LS", "WS"], ["LF", "WF"], ["LP", "WP"], ["LW", "WB"], ["LD", "WD"]];
/// They take a value, but are no part of a set-up.
const ACTIONS: [&str; 12] =
    ["AF", "AZ", "CB", "CZ", "PA", "PC", "PS", "PT", "RS", "RY", "TS", "TT"];

fn row(command: &str) -> Option<&'static Row> {
    COMPARED.iter().find(|row| row.0 == command)
}

fn name(command: &str) -> String {
    row(command).map_or(command.into(), |(_, meaning, ..)| format!("{meaning} ({command})"))
}

/// `None` if the command is not compared, or the text is no value for it.
pub fn value(command: &str, text: &str) -> Option<Value> {
    let (name, word) = (name(command), text.split_whitespace().next()?);
    let number = || word.split(',').next()?.parse().ok().filter(|number: &f64| number.is_finite());
    match row(command)?.2 {
        Form::Number => Some(Value::number(&name, number()?)),
        Form::Switch => Some(Value::words(&name, if number()? == 0.0 { "off" } else { "on" })),
        Form::Digits(most) => {
            let groups =
                text.split_whitespace().take_while(|it| it.bytes().all(|b| b.is_ascii_digit()));
            // EZ names an outside sensor with 2 or 3, and the leader has one bit for any sensor.
            let digit = |digit: char| if command == "EZ" { digit.min('1') } else { digit };
            let digits: String = groups.flat_map(str::chars).take(most).map(digit).collect();
            (!digits.is_empty()).then(|| Value::words(&name, &digits))
        }
        Form::Seconds(count) => {
            let mut fields = fields(word)?;
            let is_whole = fields.len() == count;
            let is_short = fields.len() + 1 == count && !word.contains(['.', ',']);
            (is_whole || is_short || fields.iter().all(|&field| field == 0)).then_some(())?;
            let has_tenths = word.rsplit_once(['.', ',']).is_some_and(|(_, last)| last.len() == 1);
            fields.resize(count, 0);
            let fraction = f64::from(fields.pop()?) / if has_tenths { 10.0 } else { 100.0 };
            let seconds = fields.iter().fold(0.0, |sum, &field| 60.0 * sum + f64::from(field));
            Some(Value::number(&name, seconds + fraction))
        }
    }
}

/// The numbers between any marks, or else pairs of digits.
fn fields(text: &str) -> Option<Vec<u32>> {
    let mut fields = Vec::new();
    for group in text.split(|c: char| c.is_ascii_punctuation() || c == ' ') {
        for pair in group.as_bytes().chunks(2) {
            (pair.len() == 2 || group.len() == 1).then_some(())?;
            fields.push(str::from_utf8(pair).ok()?.parse().ok()?);
        }
    }
    Some(fields)
}

/// `TG` has the century, and `TF` has not.
fn first_ping(text: &str) -> Option<Time> {
    let (year, [month, day, hour, minute, second]) = match fields(text)?[..] {
        [year, a, b, c, d, e] | [20, year, a, b, c, d, e] => (year, [a, b, c, d, e]),
        _ => return None,
    };
    Time::from_calendar(2000 + year as i32, month, day, hour, minute, second)
}

pub fn stored(blocks: &Blocks, has_bottom_track: bool, is_workhorse: bool) -> Vec<Value> {
    let ensemble = Ensemble { blocks, has_bottom_track, is_workhorse };
    COMPARED.iter().filter_map(|(command, _, _, read)| value(command, &read(&ensemble)?)).collect()
}

/// No ensemble holds `TE`. The measured interval stands for it, unless the plan has bursts or the
/// pings themselves may have taken that long.
pub fn shown_by_interval(setup: &Setup, plan: &Plan, interval_s: f64) -> Option<Value> {
    const LONGEST_PING_S: f64 = 1.0;
    const SLACK_SHARE: f64 = 0.02;
    let number = |values: &[Value], command| named(values, &name(command))?.as_number();
    let tracks = setup.profiler.as_ref().is_some_and(|own| own.bottom_track);
    let ping_s = number(&setup.stored, "TP").unwrap_or(0.0).max(LONGEST_PING_S);
    let pings_s = number(&setup.stored, "WP")? * ping_s * if tracks { 2.0 } else { 1.0 };
    let shortest_s = (1.0 - SLACK_SHARE) * interval_s;
    let may_be_held_up = number(&plan.values, "TE")? < shortest_s && shortest_s <= pings_s;
    (!may_be_held_up && number(&plan.values, "TB").unwrap_or(0.0) == 0.0)
        .then(|| Value::number(&name("TE"), interval_s).within(SLACK_SHARE * interval_s + 0.01))
}

/// The two letters and the rest, if the text may be a command with a value.
fn command_in(text: &str) -> Option<(String, &str)> {
    let (letters, rest) = text.split_at_checked(2)?;
    let letters = letters.to_ascii_uppercase();
    let command = LOWERED.iter().find(|pair| pair[0] == letters).map_or(&*letters, |pair| pair[1]);
    let rest = rest.trim_start_matches([' ', '\t', '=', ':', ',']);
    // A slip such as `WNl6` must not be passed over as a title would be.
    let is_slip = row(command).is_some()
        && !rest.contains(char::is_whitespace)
        && rest.chars().take(2).any(|c| c.is_ascii_digit());
    let has_value = rest.starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c))
        && !rest.starts_with("--")
        || command == "RN" && !rest.is_empty();
    (command.bytes().all(|byte| byte.is_ascii_alphabetic()) && (has_value || is_slip))
        .then(|| (command.into(), rest))
}

pub fn plans(text: &str, family: Family) -> Result<Vec<Plan>, String> {
    let mut plan = Plan::new(family);
    let is_log = text.lines().any(|line| line.trim_start().starts_with('>'));
    for (number, whole) in (1..).zip(text.lines()) {
        if let Some((_, serial)) = whole.split_once("Instrument S/N:") {
            plan.set(Value::serial(SERIAL, serial));
        }
        let line = whole.split([';', '#', '$']).next().unwrap_or_default().trim();
        // In a log, only what was typed and accepted counts, and what was read back.
        if is_log && (line.contains("ERR") || !line.starts_with('>') && !line.contains(" --")) {
            continue;
        }
        let line = line.split(" --").next().unwrap_or_default();
        let mut line = line.trim_matches(|c: char| c.is_whitespace() || ">\",".contains(c));
        while let Some((command, text)) = command_in(line) {
            take(&mut plan, &command, text).ok_or_else(|| {
                let line = shortened(whole);
                format!("line {number}: \"{line}\" has no valid value for {command}. Correct it, or make the line a comment with ;")
            })?;
            line = text.split_once(char::is_whitespace).map_or("", |(_, next)| next.trim_start());
        }
    }
    plan.sampling = sampling(&plan);
    let is_compared = |row: &Row| named(&plan.values, &name(row.0)).is_some();
    Ok(Vec::from_iter(COMPARED.iter().any(is_compared).then_some(plan)))
}

fn sampling(plan: &Plan) -> Option<Sampling> {
    let number = |command| plan.number(&name(command));
    let pings_s = number("WP").unwrap_or(1.0) * number("TP").unwrap_or(0.0);
    let burst = number("TC").zip(number("TB"));
    Some(Sampling {
        vertical_beam: plan.family.has_vertical_beam(),
        bottom_track: plan.is_on(&name("BP")),
        ..plan.sampling_at(number("TE")?.max(pings_s).recip(), burst, number("WN"))?
    })
}

fn take(plan: &mut Plan, command: &str, text: &str) -> Option<()> {
    match command {
        "CR" => {
            plan.values.retain(|value| value.role == Role::Identity);
            plan.start = None;
        }
        // A break clears the start, so it is planned but not compared. Zeros stand for none.
        "TF" | "TG" => {
            plan.start = first_ping(text);
            (plan.start.is_some() || !text.contains(|c| ('1'..='9').contains(&c))).then_some(())?;
        }
        // No source says which mode a lowered ADCP's ensembles show.
        "WM" if value(command, text)?.as_number() == Some(15.0) => {
            plan.values.retain(|value| value.name != name(command));
            plan.set(Value::words("WM15", text));
        }
        _ if ACTIONS.contains(&command) => {}
        _ if row(command).is_some() => plan.set(value(command, text)?),
        _ => plan.set(Value::words(command, text)),
    }
    Some(())
}
