//! The one timeline of a deployment: in air, changing depth, or in place.
//!
//! It follows the readings in order, in blocks of ten seconds, and never looks ahead. The cutter
//! has one, which gives each window its stage, and the checks have one, which reads the same records.

mod marks;
mod pressure_limit;
mod repeats;
mod stays;
#[cfg(test)]
mod tests;

pub use marks::{Situation, mark};

use crate::methods::water::{self, SURELY_WET_DBAR, WET_DBAR};
use crate::model::timeline::{Span, Spans};
use crate::model::{Ping, Sample, Settings, Setup, Stage, Time, Vec3};
use crate::signal::stats::Mean;
use pressure_limit::PressureLimit;
use repeats::Repeats;
use stays::Stays;

const BLOCK_S: f64 = 10.0;
/// A few readings a second tell as much as all of them.
const READING_US: i64 = 490_000;
/// With a larger share of its time in air than the first, a window is entering or leaving the
/// water. With more than the second, it is in air.
const AIR_SHARES: [f64; 2] = [0.1, 0.5];
/// Over the ground. A mooring's sway is slower, or cancels within a block.
const UNDER_WAY_M_S: f64 = 0.15;

#[derive(Clone, Debug, Default)]
pub struct Timeline {
    block: Option<Block>,
    last_reading: Time,
    recorded: Option<Span>,
    water: Water,
    /// What it read at first, if it heard no echo then: the zero of a sensor in air may be wrong.
    first_air_dbar: Option<f64>,
    stays: Stays,
    pressure_limit: PressureLimit,
    velocities: Repeats,
    /// The first and last reading in water whose velocities had frozen, and how many there were.
    frozen: Option<(Span, u64)>,
    window: Tally,
}

/// What one sample or ping says of where the instrument is.
pub struct Reading {
    dbar: f32,
    has_echo: Option<bool>,
    tilt_deg: f32,
    acceleration_m_s2: Option<Vec3>,
    /// Toward east and north, of the ground past it or of the ship.
    travel_m_s: Option<[f32; 2]>,
    /// It hangs just under a boat or a buoy.
    is_afloat: bool,
    /// The same where the velocities are.
    fingerprint: Option<u64>,
}

pub trait Readable {
    /// `None` for one that only holds the place of a lost one.
    fn time(&self) -> Option<Time>;
    /// NaN without a sensor.
    fn dbar(&self) -> f32;
    fn reading(&self, setup: &Setup, settings: &Settings) -> Reading;
}

impl Readable for Sample {
    #[inline]
    fn time(&self) -> Option<Time> {
        (!self.is_lost()).then_some(self.time)
    }

    #[inline]
    fn dbar(&self) -> f32 {
        self.pressure_dbar
    }

    fn reading(&self, setup: &Setup, settings: &Settings) -> Reading {
        Reading {
            dbar: self.pressure_dbar,
            has_echo: Some(water::sample_has_echo(self, setup, settings)),
            tilt_deg: self.to_earth.map_or(f32::NAN, |turn| turn.m33.acos().to_degrees()),
            acceleration_m_s2: self.imu.map(|imu| imu.acceleration_m_s2),
            travel_m_s: None,
            is_afloat: false,
            fingerprint: repeats::fingerprint(self.velocity_m_s.as_slice()),
        }
    }
}

impl Readable for Ping {
    fn time(&self) -> Option<Time> {
        Some(self.time)
    }

    fn dbar(&self) -> f32 {
        self.pressure_dbar.unwrap_or(f32::NAN)
    }

    fn reading(&self, _: &Setup, settings: &Settings) -> Reading {
        let dbar = self.dbar();
        // Looking up, it would track ice or the surface.
        let bed = self.bottom.filter(|_| !self.looks_up()).and_then(|it| it.bed_velocity_m_s);
        Reading {
            dbar,
            has_echo: water::ping_has_echo(self, settings),
            tilt_deg: self.to_earth.m33.acos().to_degrees(),
            acceleration_m_s2: self.acceleration_m_s2,
            travel_m_s: self.navigation.velocity_m_s.or(bed.map(|bed| [bed.x, bed.y])),
            is_afloat: self.navigation.position.is_some()
                || !self.looks_up() && f64::from(dbar) < settings.limits.submerged_dbar,
            fingerprint: repeats::fingerprint(&self.data.velocity_m_s),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Block {
    span: Span,
    readings: u32,
    /// Those that an earlier window has counted.
    counted: u32,
    /// The share of the readings that are in water, where that can be told.
    wet: Mean,
    dbar: Mean,
    /// The least and the greatest.
    extremes_dbar: [f32; 2],
    tilt_deg: [f32; 2],
    acceleration: Mean,
    acceleration_squared: Mean,
    travel_m_s: [Mean; 2],
    is_afloat: bool,
}

impl Block {
    fn at(time: Time) -> Self {
        let none = Mean::default();
        Self {
            span: Span { from: time, to: time },
            readings: 0,
            counted: 0,
            wet: none,
            dbar: none,
            extremes_dbar: [f32::NAN; 2],
            tilt_deg: [f32::NAN; 2],
            acceleration: none,
            acceleration_squared: none,
            travel_m_s: [none; 2],
            is_afloat: false,
        }
    }

    fn is_wet(&self) -> Option<bool> {
        self.wet.get().map(|share| share >= 0.5)
    }

    /// It could be lying on the bed, or on a mooring.
    fn may_be_at_rest(&self) -> bool {
        let [east, north] = self.travel_m_s.map(|mean| mean.get().unwrap_or(0.0));
        self.is_wet() == Some(true)
            && self.dbar.get() > Some(WET_DBAR)
            && !self.is_afloat
            && east.hypot(north) < UNDER_WAY_M_S
    }
}

/// The time in the water. A splash does not make a deployment, but a short record may be all in it.
#[derive(Clone, Copy, Debug, Default)]
struct Water {
    /// The latest wet blocks in a row, and how many seconds of them hold readings.
    run: Option<(Span, f64)>,
    lasting: Option<Span>,
    any: Option<Span>,
    wet_readings: u64,
    other_readings: u64,
}

impl Water {
    const SPLASH_S: f64 = 5.0;

    fn with(mut self, block: &Block) -> Self {
        if block.is_wet() != Some(true) {
            return Self {
                run: None,
                other_readings: self.other_readings + u64::from(block.readings),
                ..self
            };
        }
        let (earlier, earlier_s) = self.run.unzip();
        let own_s = (block.span.seconds() + 1.0).min(block.readings.into());
        let (run, run_s) = (block.span.with(earlier), own_s + earlier_s.unwrap_or(0.0));
        if run_s >= Self::SPLASH_S {
            self.lasting = Some(run.with(self.lasting));
        }
        self.wet_readings += u64::from(block.readings);
        Self { run: Some((run, run_s)), any: Some(run.with(self.any)), ..self }
    }

    fn span(self) -> Option<Span> {
        self.lasting.or(self.any.filter(|_| self.wet_readings > self.other_readings))
    }
}

/// Of the readings of one window.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    readings: u32,
    in_air: u32,
    changes_depth: bool,
    is_pinned: bool,
    is_frozen: bool,
}

impl Timeline {
    /// One that knows only the instrument's zero, for readings that this one has passed already.
    pub fn afresh(&self) -> Self {
        Self { first_air_dbar: self.first_air_dbar, ..Self::default() }
    }

    #[inline]
    pub fn observe(&mut self, item: &impl Readable, setup: &Setup, settings: &Settings) {
        let is_due = |time: &Time| {
            !(0..READING_US).contains(&(time.micros() - self.last_reading.micros()))
                || self.block.is_none()
        };
        if let Some(time) = item.time().filter(is_due) {
            self.read(time, &item.reading(setup, settings), setup, settings);
        } else if let Some(block) = &mut self.block {
            // Only the mean of every sample is fine enough to show that a depth does not change.
            block.dbar.add(f64::from(item.dbar()));
        }
    }

    /// Observes the items of one window.
    pub fn follow(
        &mut self,
        items: &[impl Readable],
        setup: &Setup,
        settings: &Settings,
    ) -> Situation {
        self.window = Tally::default();
        items.iter().for_each(|item| self.observe(item, setup, settings));
        if let Some(open) = self.block {
            // A window that is shorter than the step between readings is where the last one was.
            self.count(&Block { counted: open.counted.min(open.readings - 1), ..open });
            self.block = Some(Block { counted: open.readings, ..open });
        }
        let Tally { readings, in_air, changes_depth, is_pinned, is_frozen } = self.window;
        let stage = match f64::from(in_air) / f64::from(readings) {
            share if share > AIR_SHARES[1] => Stage::InAir,
            share if share > AIR_SHARES[0] || changes_depth => Stage::ChangingDepth,
            _ => Stage::InPlace,
        };
        Situation { stage, is_pinned, is_frozen }
    }

    /// `None` where nothing shows it.
    pub fn is_wet(
        &self,
        dbar: f64,
        has_echo: Option<bool>,
        setup: &Setup,
        settings: &Settings,
    ) -> Option<bool> {
        let is_zero =
            self.first_air_dbar.is_some_and(|air_dbar| (dbar - air_dbar).abs() < WET_DBAR);
        let is_submerged = !is_zero && water::is_submerged(dbar, false, setup, settings);
        if is_submerged { Some(true) } else { has_echo }
    }

    pub fn is_changing_depth(&self) -> bool {
        self.block.is_some_and(|block| self.stays.is_changing(&block))
    }

    pub fn in_water(&self) -> Option<Span> {
        self.water_so_far().span()
    }

    /// When the velocities were frozen, and for what share of the time in the water.
    pub fn frozen(&self) -> Option<(Span, f64)> {
        let wet = self.water_so_far().wet_readings.max(1) as f64;
        self.frozen.map(|(span, readings)| (span, (readings as f64 / wet).min(1.0)))
    }

    /// And the value at which it stood.
    pub fn pressure_at_limit(&self) -> Option<(Span, f64)> {
        self.pressure_limit.found
    }

    pub fn spans(&self) -> Spans {
        Spans {
            recorded: self.block.map(|block| block.span.with(self.recorded)),
            in_water: self.in_water(),
            on_bottom: self.block.and_then(|block| self.stays.on_bottom(&block)),
            pressure_at_limit: self.pressure_limit.found.map(|(span, _)| span),
        }
    }

    fn water_so_far(&self) -> Water {
        self.block.map_or(self.water, |block| self.water.with(&block))
    }

    fn read(&mut self, time: Time, reading: &Reading, setup: &Setup, settings: &Settings) {
        let dbar = f64::from(reading.dbar);
        if self.block.is_none() && reading.has_echo == Some(false) && dbar <= SURELY_WET_DBAR {
            self.first_air_dbar.get_or_insert(dbar);
        }
        let is_over =
            |block: &Block| time < block.span.to || time.seconds_since(block.span.from) >= BLOCK_S;
        if let Some(ended) = self.block.take_if(|block| is_over(block)) {
            self.count(&ended);
            self.recorded = Some(ended.span.with(self.recorded));
            self.water = self.water.with(&ended);
            self.stays.add(&ended);
            if ended.dbar.get() > Some(settings.limits.submerged_dbar) {
                self.pressure_limit.add(&ended);
            }
            // Echoes at that same pressure show that it began in water that gave none.
            let heard_at = ended.dbar.get().filter(|_| ended.is_wet() == Some(true));
            self.first_air_dbar
                .take_if(|air| heard_at.is_some_and(|dbar| (dbar - *air).abs() < WET_DBAR));
        }
        let is_wet = self.is_wet(dbar, reading.has_echo, setup, settings);
        let block = self.block.get_or_insert_with(|| Block::at(time));
        let acceleration = reading.acceleration_m_s2.map(|push| f64::from(push.norm()));
        (self.last_reading, block.span.to, block.readings) = (time, time, block.readings + 1);
        block.wet.add(is_wet.map(f64::from));
        block.dbar.add(dbar);
        block.extremes_dbar = widened(block.extremes_dbar, reading.dbar);
        block.tilt_deg = widened(block.tilt_deg, reading.tilt_deg);
        block.acceleration.add(acceleration);
        block.acceleration_squared.add(acceleration.map(|size| size * size));
        for (axis, mean) in block.travel_m_s.iter_mut().enumerate() {
            mean.add(reading.travel_m_s.map(|m_s| f64::from(m_s[axis])));
        }
        block.is_afloat |= reading.is_afloat;
        let fingerprint = reading.fingerprint.filter(|_| is_wet == Some(true));
        if let Some((span, new)) = self.velocities.add(time, fingerprint) {
            let (earlier, count) = self.frozen.unzip();
            self.frozen = Some((span.with(earlier), count.unwrap_or(0) + new));
            self.window.is_frozen = true;
        }
        self.window.is_pinned |=
            self.pressure_limit.read(time, dbar, settings.limits.submerged_dbar);
    }

    /// Adds to the window's tally what it has of a block that the stays have not taken yet.
    fn count(&mut self, block: &Block) {
        let new = block.readings - block.counted;
        self.window.readings += new;
        match block.is_wet() {
            Some(false) => self.window.in_air += new,
            _ => self.window.changes_depth |= new > 0 && self.stays.is_changing(block),
        }
    }
}

fn widened([least, most]: [f32; 2], value: f32) -> [f32; 2] {
    [least.min(value), most.max(value)]
}
