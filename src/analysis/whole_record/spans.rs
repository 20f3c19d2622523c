//! When the instrument was in the water, and when at rest at its greatest depth.

use std::collections::VecDeque;

use serde::Serialize;

use crate::analysis::bounded::Mean;
use crate::methods::profiler::echoes::hears_water;
use crate::model::settings::Profiler;
use crate::model::{Time, Vec3};
use crate::pipeline::Chunk;
use crate::signal::stats::median;

const BLOCK_S: i64 = 10;
const WET_DBAR: f64 = 0.5;
/// More than the air can give a sensor that reads absolute pressure.
const SURELY_WET_DBAR: f64 = 12.0;
/// In air a Vector's best beam stays well under this.
const ECHO_CORRELATION_PERCENT: f64 = 55.0;
/// Its weakest beam reaches this only in water, however shallow.
const CLEAR_CORRELATION_PERCENT: f64 = 60.0;
/// A stay lasts while the pressure keeps this close to its mean over the latest minutes.
const STAY_TOLERANCE_DBAR: f64 = 2.0;
const STAY_TOLERANCE_SHARE: f64 = 0.02;
const STAY_MEMORY_S: f64 = 120.0;
/// What the tide may add to that between bursts.
const TIDE_DBAR_PER_S: f64 = 0.002;
const MIN_STAY_S: f64 = 180.0;
/// Stays with this share of the deepest one's pressure are on the bottom too.
const BOTTOM_SHARE: f64 = 0.8;
const STAYS_KEPT: usize = 256;
/// Blocks kept at each end of a stay, to find where it settled.
const END_BLOCKS: usize = 60;
/// Settled is this many blocks in a row that move less than `CALM_RATIO` times the usual.
const CALM_BLOCKS: usize = 3;
const CALM_RATIO: f64 = 2.5;
/// Less motion than this is calm, however still the rest is.
const CALM_STEP_DBAR: f64 = 0.2;
const CALM_JOLT_M_S2: f64 = 0.03;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Span {
    pub from: Time,
    pub to: Time,
}

impl Span {
    pub fn seconds(self) -> f64 {
        self.to.seconds_since(self.from)
    }

    /// From the earliest time of both to the latest, so that a clock that stepped back loses nothing.
    fn with(self, other: Option<Self>) -> Self {
        other.map_or(self, |other| Self {
            from: self.from.min(other.from),
            to: self.to.max(other.to),
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Spans {
    pub recorded: Option<Span>,
    pub in_water: Option<Span>,
    pub on_bottom: Option<Span>,
    /// `--from ... --to ...`, where the record holds more than its time on the bottom or, where
    /// there is none, in the water.
    pub suggested_flags: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Stays {
    filling: Option<Filling>,
    recorded: Option<Span>,
    in_water: Option<Span>,
    current: Option<Stay>,
    /// Each with its mean pressure.
    ended: Vec<(Span, f64)>,
}

/// The sums of one block of time.
#[derive(Clone, Copy, Debug)]
struct Filling {
    span: Span,
    ends: Time,
    pressure_dbar: Mean,
    /// The share of the readings whose echoes show water.
    hears_water: Mean,
    acceleration: Mean,
    acceleration_squared: Mean,
}

#[derive(Clone, Copy, Debug)]
struct Block {
    span: Span,
    /// The change of pressure since the block before.
    step_dbar: f64,
    /// The spread of the size of the acceleration; 0 without an IMU.
    jolt_m_s2: f64,
}

#[derive(Clone, Debug)]
struct Stay {
    first: Vec<Block>,
    last: VecDeque<Block>,
    latest_dbar: f64,
    recent_dbar: f64,
    pressure_dbar: Mean,
}

impl Stays {
    pub fn add(&mut self, chunk: &Chunk, settings: &Profiler) {
        // A few samples a second tell as much as all of them.
        let step = chunk.setup.nominal_rate_hz.map_or(1, |hz| (hz / 4.0).max(1.0) as usize);
        let samples = chunk.samples();
        for sample in samples.iter().step_by(step).chain(samples.last()).filter(|s| !s.is_lost()) {
            let beams = sample.correlation_percent
                [..usize::from(chunk.setup.sensors.beams).clamp(1, 3)]
                .iter()
                .copied()
                .map(f64::from);
            let hears = match f64::from(sample.pressure_dbar) > WET_DBAR {
                true => beams.fold(0.0, f64::max) > ECHO_CORRELATION_PERCENT,
                false => beams.fold(100.0, f64::min) > CLEAR_CORRELATION_PERCENT,
            };
            let hears = Some(hears).filter(|_| chunk.setup.sensors.correlation);
            let acceleration = sample.imu.map(|imu| imu.acceleration_m_s2);
            self.read(sample.time, Some(sample.pressure_dbar), hears, acceleration);
        }
        let mut judged = i64::MIN;
        for ping in chunk.pings() {
            let step = ping.time.micros() / 2_000_000;
            let hears =
                (std::mem::replace(&mut judged, step) != step).then(|| hears_water(ping, settings));
            self.read(ping.time, ping.pressure_dbar, hears.flatten(), ping.acceleration_m_s2);
        }
    }

    pub fn spans(&self) -> Spans {
        let mut all = self.clone();
        all.end_block();
        all.end_stay();
        let deepest_dbar = all.ended.iter().map(|&(_, dbar)| dbar).fold(0.0, f64::max);
        let deep = all.ended.iter().filter(|(_, dbar)| *dbar >= BOTTOM_SHARE * deepest_dbar);
        let on_bottom = deep.fold(None, |whole, (stay, _)| Some(stay.with(whole)));
        Spans {
            recorded: all.recorded,
            in_water: all.in_water,
            on_bottom,
            suggested_flags: on_bottom
                .or(all.in_water)
                .zip(all.recorded)
                .and_then(|(part, all)| flags(part, all)),
        }
    }

    fn read(&mut self, time: Time, dbar: Option<f32>, hears: Option<bool>, push: Option<Vec3>) {
        if self.filling.is_some_and(|block| time >= block.ends || time < block.span.from) {
            self.end_block();
        }
        let block = self.filling.get_or_insert_with(|| Filling {
            span: Span { from: time, to: time },
            ends: time.floor(BLOCK_S).plus_seconds(BLOCK_S as f64),
            pressure_dbar: Mean::default(),
            hears_water: Mean::default(),
            acceleration: Mean::default(),
            acceleration_squared: Mean::default(),
        });
        let acceleration = push.map(|push| f64::from(push.norm()));
        block.span.to = time;
        block.pressure_dbar.add(dbar.map(f64::from));
        block.hears_water.add(hears.map(f64::from));
        block.acceleration.add(acceleration);
        block.acceleration_squared.add(acceleration.map(|size| size * size));
    }

    fn end_block(&mut self) {
        let Some(filling) = self.filling.take() else { return };
        let span = filling.span;
        self.recorded = Some(span.with(self.recorded));
        let dbar = filling.pressure_dbar.get().unwrap_or(0.0);
        let hears = filling.hears_water.get().map_or(dbar > WET_DBAR, |share| share >= 0.5);
        if hears || dbar > SURELY_WET_DBAR {
            self.in_water = Some(span.with(self.in_water));
        }
        // Only the pressure shows a stay at one depth.
        if dbar <= WET_DBAR || !hears && dbar <= SURELY_WET_DBAR {
            return self.end_stay();
        }
        if self
            .current
            .as_ref()
            .and_then(|stay| stay.last.back())
            .is_some_and(|last| span.from < last.span.to)
        {
            self.end_stay();
        }
        let moments = filling.acceleration.get().zip(filling.acceleration_squared.get());
        let jolt_m_s2 =
            moments.map_or(0.0, |(mean, square)| (square - mean * mean).max(0.0).sqrt());
        if !self.current.as_mut().is_some_and(|stay| stay.goes_on(span, dbar, jolt_m_s2)) {
            self.end_stay();
            self.current = Some(Stay::new(Block { span, step_dbar: 0.0, jolt_m_s2 }, dbar));
        }
    }

    fn end_stay(&mut self) {
        let Some(stay) = self.current.take() else { return };
        let settled = stay.settled().filter(|span| span.seconds() >= MIN_STAY_S);
        self.ended.extend(settled.zip(stay.pressure_dbar.get()));
        if self.ended.len() > STAYS_KEPT {
            let seconds = |i: &usize| self.ended[*i].0.seconds();
            let shortest = (1..STAYS_KEPT).min_by(|a, b| seconds(a).total_cmp(&seconds(b)));
            self.ended.remove(shortest.unwrap_or(1));
        }
    }
}

impl Stay {
    fn new(block: Block, dbar: f64) -> Self {
        let mut pressure_dbar = Mean::default();
        pressure_dbar.add(dbar);
        let (first, last) = (vec![block], [block].into());
        Self { first, last, latest_dbar: dbar, recent_dbar: dbar, pressure_dbar }
    }

    /// Takes the block if it belongs to this stay.
    fn goes_on(&mut self, span: Span, dbar: f64, jolt_m_s2: f64) -> bool {
        let since_s =
            self.last.back().map_or(0.0, |last| span.to.seconds_since(last.span.to).abs());
        let tide_dbar = TIDE_DBAR_PER_S * since_s;
        let tolerance_dbar = STAY_TOLERANCE_DBAR.max(STAY_TOLERANCE_SHARE * dbar) + tide_dbar;
        if (dbar - self.recent_dbar).abs() > tolerance_dbar {
            return false;
        }
        let step_dbar = ((dbar - self.latest_dbar).abs() - tide_dbar).max(0.0);
        let block = Block { span, step_dbar, jolt_m_s2 };
        self.latest_dbar = dbar;
        self.recent_dbar += (dbar - self.recent_dbar) * (since_s / STAY_MEMORY_S).min(1.0);
        self.pressure_dbar.add(dbar);
        if self.first.len() < END_BLOCKS {
            self.first.push(block);
        } else {
            self.last.pop_front();
        }
        self.last.push_back(block);
        true
    }

    fn settled(&self) -> Option<Span> {
        let backward: Vec<Block> = self.last.iter().rev().copied().collect();
        Some(Span { from: first_calm(&self.first)?.from, to: first_calm(&backward)?.to })
    }
}

/// A pressure sensor can reach the top of its range on the way down, so the IMU has a say.
fn first_calm(blocks: &[Block]) -> Option<Span> {
    let limit =
        |of: fn(&Block) -> f64, least: f64| (CALM_RATIO * median(blocks.iter().map(of))).max(least);
    let step_dbar = limit(|block| block.step_dbar, CALM_STEP_DBAR);
    let jolt_m_s2 = limit(|block| block.jolt_m_s2, CALM_JOLT_M_S2);
    let calm = |block: &Block| block.step_dbar <= step_dbar && block.jolt_m_s2 <= jolt_m_s2;
    blocks.windows(CALM_BLOCKS).find(|run| run.iter().all(calm)).map(|run| run[0].span)
}

fn flags(part: Span, all: Span) -> Option<String> {
    let flag = |name: &str, time: Time, end: Time| {
        let text = time.date_and_time().replace(' ', "T");
        (time.seconds_since(end).abs() > 3.0 * BLOCK_S as f64).then(|| format!("--{name} {text}"))
    };
    let both = [flag("from", part.from, all.from), flag("to", part.to, all.to)];
    both.into_iter().flatten().reduce(|from, to| format!("{from} {to}"))
}
