//! The `.log` file that Nortek's software writes at each deployment, and the same values in the user
//! configuration.

use super::configuration::user;
use crate::config::{date_readings, folded, parse_number};
use crate::instruments::bytes::u16_at;
use crate::model::ping::Cells;
use crate::model::planned::{DEPLOYMENT_NAME, Plan, Role, SERIAL, Value};
use crate::model::{Family, Frame, ImuKind, Sampling, Setup, Time};

struct Configured<'a> {
    setup: &'a Setup,
    record: &'a [u8],
    cells: Option<Cells>,
}

/// A stored value, before the table names it.
type Found = Option<Value>;

fn number(number: impl Into<f64>) -> Value {
    Value::number("", number.into())
}

fn words(text: &str) -> Value {
    Value::words("", text)
}

fn switch(is_on: bool) -> Value {
    words(if is_on { "on" } else { "off" })
}

impl Configured<'_> {
    fn word(&self, at: usize) -> u16 {
        u16_at(self.record, at)
    }

    fn bit(&self, at: usize, bit: u32) -> Found {
        Some(switch(self.word(at) >> bit & 1 == 1))
    }

    fn averages(&self) -> bool {
        self.setup.sensors.averages
    }

    fn is_vector(&self) -> bool {
        self.setup.family.is_point() && !self.averages()
    }

    /// A Vector that samples continuously holds a leftover interval.
    fn interval(&self) -> Value {
        let seconds = self.word(user::INTERVAL);
        match self.averages() || self.setup.burst.is_some() {
            true => number(seconds),
            false if self.is_vector() => words("continuous"),
            false => words("continuous").or_number(seconds.into()),
        }
    }

    /// Lengths are stored as counts, and the software rounds them.
    fn length(&self, metres: fn(Cells) -> f32, slack_m: f64) -> Found {
        let cells = self.cells?;
        Some(number(metres(cells)).within(slack_m + 0.02 * f64::from(cells.size_m)))
    }
}

/// A name, the log's labels for it in letters only, and its stored value.
type Row = (&'static str, &'static [&'static str], fn(&Configured) -> Found);

const RATE: &str = "sampling rate in Hz";
const INTERVAL: &str = "interval in s";
const SAMPLES: &str = "samples in a burst";
const CELLS: &str = "cells";
const IMU: &str = "IMU";
const HEAD: &str = "head's serial number";
const SOUND_SPEED: &str = "sound speed";
const OTHER_BURSTS: &str = "wave or diagnostic bursts";
const TIMING: usize = 20;
const COMPASS_INTERVAL: usize = 30;

#[rustfmt::skip]
const COMPARED: &[Row] = &[
    (SERIAL, &["instrumentid", "serialnumber"], |it| Some(Value::serial("", it.setup.serial.as_ref()?))),
    (HEAD, &["headid"], |it| Some(Value::serial("", it.setup.point.as_ref()?.head_serial.as_ref()?))),
    (DEPLOYMENT_NAME, &["deployment", "deploymentname"], |it| Some(words(it.setup.deployment_name.as_ref()?).being(Role::Identity))),
    (RATE, &["samplingrate"], |it| it.setup.nominal_rate_hz.filter(|_| !it.averages()).map(number)),
    (INTERVAL, &["burstinterval", "measurementinterval", "profileinterval", "measurementburstinterval"], |it| Some(it.interval())),
    (SAMPLES, &["samplesperburst"], |it| Some(it.word(user::BURST_SAMPLES)).filter(|&samples| samples > 0 && !it.averages()).map(number)),
    ("averaging in s", &["averageinterval"], |it| it.averages().then(|| number(it.word(user::AVERAGING)))),
    (CELLS, &["numberofcells"], |it| it.setup.family.is_profiler().then(|| number(it.word(user::CELLS)))),
    ("cell size in m", &["cellsize"], |it| it.length(|cells| cells.size_m, 0.001)),
    ("blank in m", &["blankingdistance"], |it| it.length(|cells| cells.first_m - cells.size_m, 0.025).filter(|_| it.averages())),
    ("coordinates", &["coordinatesystem"], |it| it.setup.frame.map(|frame| words(match frame {
        Frame::Earth => "ENU",
        Frame::Beam => "BEAM",
        _ => "XYZ",
    }))),
    ("power level", &["powerlevel"], |it| Some(words(["HIGH", "HIGH-", "LOW+", "LOW"][usize::from(it.word(TIMING) >> 5 & 3)]))),
    ("vertical velocity range in m/s", &["verticalvelrange"], |it| {
        Some(number(it.setup.point.as_ref()?.inferred_vertical_range_m_s?).within(0.05).being(Role::Inferred))
    }),
    (IMU, &["inssensor", "imu"], |it| Some(it.bit(user::MODE, 6).filter(|_| it.is_vector())?.being(Role::Inferred))),
    ("compass interval in s", &["compassupdrate"], |it| Some(it.word(COMPASS_INTERVAL)).filter(|&seconds| seconds > 0).map(number)),
    (SOUND_SPEED, &["speedofsound"], |it| Some(words(if it.setup.sound_speed_fixed? { "fixed" } else { "measured" }))),
    ("salinity", &["salinity"], |it| Some(number(it.setup.salinity_ppt?).within(0.05))),
    (OTHER_BURSTS, &["numberofwavesamples", "diagnosticssamples"], |it| it.bit(user::MODE, 1).filter(|_| it.averages())),
    ("sample on sync", &["sampleonsync"], |it| it.bit(TIMING, 8)),
    ("start on sync", &["startonsync"], |it| it.bit(TIMING, 9)),
    ("analog output", &["analogoutput"], |it| it.bit(user::MODE, 2)),
    ("power to analog inputs", &["analoginputpowerout"], |it| it.bit(user::MODE, 8)),
    ("serial output", &["serialoutput", "serialoutputtelltale"], |it| it.bit(user::MODE, 5)),
    ("wrapping", &["filewrapping"], |it| it.setup.wraps.map(switch)),
];

/// The openings of labels that give a forecast or a reading, and no setting.
const NO_SETTING: [&str; 10] = [
    "current",
    "assumed",
    "battery",
    "recorder",
    "memory",
    "verticalvelprec",
    "horizon",
    "firmware",
    "prolog",
    "sdcard",
];

/// The opening of a line in letters only, and the keywords of the families whose logs can hold it.
#[rustfmt::skip]
const CLUES: &[(&str, &[&str])] = &[
    ("instrumentidvec", &["vector"]),
    ("instrumentidwpr", &["awac"]),
    ("instrumentidaqd", &["aquadopp", "aquadopp-profiler", "aquadopp-hr"]),
    ("instrumentidprf", &["aquadopp-profiler", "aquadopp-hr"]),
    ("vectorversion", &["vector"]),
    ("aquadoppversion", &["aquadopp"]),
    ("aquaproversion", &["aquadopp-profiler"]),
    ("aquaprohr", &["aquadopp-hr"]),
    ("nominalvelrange", &["vector"]),
    ("samplingrate", &["vector", "aquadopp-hr"]),
    ("numberofcells", &["awac", "aquadopp-profiler", "aquadopp-hr"]),
    ("averageinterval", &["awac", "aquadopp", "aquadopp-profiler", "aquadopp-hr"]),
];

/// `cells` are given where their size is known.
pub fn stored(setup: &Setup, record: &[u8], cells: Option<Cells>) -> Vec<Value> {
    let configured = Configured { setup, record, cells };
    let named = |(name, _, read): &Row| Some(read(&configured)?.named(name));
    let start = setup.start_time.map(|start| Value::start(&[start]));
    COMPARED.iter().filter_map(named).chain(start).collect()
}

/// A line of `label (unit) : text`.
struct Line<'a> {
    label: &'a str,
    /// The label in letters only.
    key: String,
    unit: &'a str,
    text: &'a str,
}

impl<'a> Line<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let (label, text) = line.split_once([':', '=']).or(line.rsplit_once('\t'))?;
        let (label, unit) = label.split_once('(').unwrap_or((label, ""));
        let bare =
            |text: &'a str| text.trim_matches(|c: char| c.is_whitespace() || "\",;".contains(c));
        let unit = unit.split(')').next()?;
        Some(Self { label: bare(label), key: folded(label), unit, text: bare(text) })
    }

    fn row(&self) -> Option<&'static Row> {
        COMPARED.iter().find(|row| row.1.contains(&self.key.as_str()))
    }

    /// In metres or seconds.
    fn number(&self) -> Option<f64> {
        let mut words = self.text.split_whitespace();
        let number = parse_number(words.next()?).ok()?;
        let scale = match words.next().unwrap_or(self.unit) {
            "mm" => 1e-3,
            "cm" => 1e-2,
            "min" => 60.0,
            _ => 1.0,
        };
        Some(number * scale)
    }

    fn value(&self) -> Option<Value> {
        let name = self.row().map_or(self.label, |row| row.0);
        Some(match (name, self.text.to_lowercase().as_str(), self.number()) {
            (_, "", _) => return None,
            (SERIAL | HEAD, ..) => Value::serial(name, self.text),
            (DEPLOYMENT_NAME, ..) => Value::words(name, self.text).being(Role::Identity),
            (OTHER_BURSTS, _, samples) => switch(samples > Some(0.0)).named(name),
            (_, "n/a", _) => return None,
            (SOUND_SPEED, _, Some(_)) => Value::words(name, "fixed"),
            (_, "on" | "enabled" | "yes", _) => switch(true).named(name),
            (_, "off" | "disabled" | "no", _) => switch(false).named(name),
            (_, _, Some(number)) => Value::number(name, number),
            _ => Value::words(name, self.text),
        })
    }
}

/// Those of the log's deployments that can be this family's.
pub fn plans(text: &str, family: Family) -> Vec<Plan> {
    let mut entries = vec![Vec::new()];
    let mut has_values = false;
    for line in text.lines().map(str::trim) {
        let row = Line::of(line).and_then(|line| line.row());
        let is_name = row.is_some_and(|row| row.0 == DEPLOYMENT_NAME);
        if has_values && (is_name || line.starts_with("===")) {
            entries.push(Vec::new());
            has_values = false;
        }
        has_values |= row.is_some() && !is_name;
        entries.last_mut().into_iter().for_each(|entry| entry.push(line));
    }
    entries.iter().filter_map(|lines| plan(lines, family)).collect()
}

fn plan(lines: &[&str], family: Family) -> Option<Plan> {
    let mut plan = Plan::new(family);
    let (mut is_comment, mut is_compared, mut written, mut start) = (false, false, "", None);
    for &whole in lines {
        let (letters, line) = (folded(whole), Line::of(whole));
        // A comment ends at a rule, or in a typed file at the first setting.
        let is_setting =
            line.as_ref().and_then(Line::row).is_some_and(|row| row.0 != DEPLOYMENT_NAME);
        is_comment = letters.starts_with("comment")
            || is_comment && !whole.starts_with("---") && !is_setting;
        if is_comment {
            continue;
        }
        let mut clues = CLUES.iter().filter(|(opening, _)| letters.starts_with(opening));
        clues.all(|(_, families)| families.contains(&family.keyword)).then_some(())?;
        let Some(line) = line.filter(|line| !line.key.is_empty()) else { continue };
        match line.key.as_str() {
            "currenttime" => written = line.text,
            "startat" | "start" | "starttime" => start = Some(line.text),
            "assumedduration" => plan.days = line.number(),
            "batteryutilization" => plan.battery_percent = line.number(),
            key if NO_SETTING.iter().any(|opening| key.starts_with(opening)) => {}
            _ => {
                let Some(value) = line.value() else { continue };
                is_compared |= is_setting && value.role == Role::Setting;
                plan.set(value);
            }
        }
    }
    if let Some(text) = start {
        let readings = start_readings(text, written);
        plan.start = readings.first().copied().filter(|_| readings.len() == 1);
        let unread = || Value::words("start, whose date cannot be read", text);
        plan.set(if readings.is_empty() { unread() } else { Value::start(&readings) });
    }
    plan.sampling = sampling(&plan);
    is_compared.then_some(plan)
}

fn sampling(plan: &Plan) -> Option<Sampling> {
    let interval_s = plan.number(INTERVAL);
    let rate_hz = plan.number(RATE).or(interval_s.map(f64::recip))?;
    Some(Sampling {
        imu: plan.is_on(IMU).then_some(ImuKind::Cc),
        ..plan.sampling_at(rate_hz, plan.number(SAMPLES).zip(interval_s), plan.number(CELLS))?
    })
}

/// Dates are written as on the computer that made the log. Of the two ways to read one, the right
/// one has the start soon after the time of writing. With the wrong one they are months apart.
fn start_readings(start: &str, written: &str) -> Vec<Time> {
    const SOON_S: std::ops::Range<f64> = -86_400.0..27.0 * 86_400.0;
    let [start, written] = [start, written].map(|text| date_readings(text).unwrap_or_default());
    let is_dated = written.iter().any(Option::is_some);
    let pairs =
        start.into_iter().zip(written).filter(|(_, written)| written.is_some() || !is_dated);
    let pairs = Vec::from_iter(pairs.filter_map(|(start, written)| Some((start?, written))));
    let is_soon = |&(start, written): &(Time, Option<Time>)| {
        written.is_some_and(|written| SOON_S.contains(&start.seconds_since(written)))
    };
    let any_is_soon = pairs.iter().any(is_soon);
    let kept = pairs.iter().filter(|pair| is_soon(pair) || !any_is_soon);
    let mut readings = Vec::from_iter(kept.map(|pair| pair.0));
    readings.dedup();
    readings
}
