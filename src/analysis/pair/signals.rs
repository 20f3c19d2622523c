//! What one instrument measured that another may have measured too.

use crate::methods::point::motion;
use crate::methods::{Components, components};
use crate::model::frame::magnetic_to_true;
use crate::model::ping::BottomTrack;
use crate::model::settings::Motion;
use crate::model::{
    Flags, Mat3, NoCorrection, OutputFrame, PointWindow, Sample, Settings, Stage, Time, Vec3,
};
use crate::pipeline::{Chunk, Wants};
use crate::signal::stats::median;

/// Holes up to this long, or up to 2.5 of a slow instrument's intervals, are bridged.
const MAX_HOLE_S: f64 = 2.0;

/// Vectors are in true east, north, up; a single number stands first of three.
#[derive(Clone, Debug, Default)]
pub struct Signals {
    /// A profiler's is that of its nearest good cell.
    pub(super) water: Series,
    /// From a Vector's IMU alone, or a profiler's bottom track.
    pub(super) platform: Series,
    pub(super) pressure: Series,
    /// The upward part of the instrument's axis, which tells its tilt.
    pub(super) upright: Series,
    /// A Vector's windows that are in place and have a turbulent stress.
    pub(super) windows: Vec<Turbulence>,
    /// The pressure sensor has reached the end of its range, so none of its readings is a depth.
    pub(super) doubts_pressure: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Turbulence {
    pub start: Time,
    pub end: Time,
    /// u'w' in the window's own flow frame, so that two compasses need not agree.
    pub stress_m2_s2: f64,
    pub epsilon_w_kg: Option<f64>,
}

impl Turbulence {
    fn of(window: &PointWindow) -> Option<Self> {
        (window.stage == Stage::InPlace).then_some(())?;
        // In single precision, as the window's own column is. The last digits differ between builds.
        let stress_m2_s2 = f64::from(window.detail.turbulence?.stress[1] as f32);
        let epsilon_w_kg = window.fitted_epsilon();
        Some(Self { start: window.start, end: window.end, stress_m2_s2, epsilon_w_kg })
    }
}

impl Signals {
    /// What a chunk must have been run with.
    pub const WANTS: Wants = Wants { windows: true, samples: Some(OutputFrame::Earth) };

    pub fn of(chunk: &Chunk, settings: &Settings) -> Self {
        let doubts_pressure = chunk.spans.pressure_at_limit.is_some();
        let mut signals = Self { doubts_pressure, ..Self::default() };
        let to_true = settings.geometry.to_true();
        let in_earth = !chunk.uncorrected().is_some_and(NoCorrection::blocks_earth_frame);
        for (sample, corrected) in chunk.samples().iter().zip(chunk.corrected()) {
            if in_earth && (!corrected.flags.any(Flags::BAD) || corrected.flags.any(Flags::FILLED))
            {
                signals.water.push(sample.time, corrected.velocity_m_s());
            }
            signals.pressure.push(sample.time, Vec3::x() * sample.pressure_dbar);
            // A compass changes only when the clock ticks, which would pull the search to whole seconds.
            if let Some(to_earth) = sample.to_earth.filter(|_| sample.imu.is_some()) {
                signals.upright.push(sample.time, Vec3::x() * to_earth.m33.abs());
            }
        }
        if chunk.uncorrected().is_none() {
            signals.platform = by_imu(chunk, to_true, settings);
        }
        let bed_to_true = to_true * magnetic_to_true(-chunk.setup.declination_applied_deg());
        for ping in chunk.pings() {
            if let Some(BottomTrack { time, bed_velocity_m_s: Some(bed_m_s), .. }) = ping.bottom {
                signals.platform.push(time, bed_to_true * -bed_m_s);
            }
            signals.pressure.push(ping.time, Vec3::x() * ping.pressure_dbar.unwrap_or(f32::NAN));
            signals.upright.push(ping.time, Vec3::x() * ping.to_earth.m33.abs());
        }
        for profile in chunk.profiles().iter().filter(|profile| profile.frame == OutputFrame::Earth)
        {
            if let Some(cell) = profile.velocity_m_s.iter().find(|cell| cell[0].is_finite()) {
                signals.water.push(profile.time, Vec3::new(cell[0], cell[1], cell[2]));
            }
        }
        signals.windows = chunk.windows().iter().filter_map(Turbulence::of).collect();
        signals
    }

    /// What is no later than the data already here is left out.
    pub fn append(&mut self, later: &Self) {
        for (series, later) in self.series_mut().into_iter().zip(later.series()) {
            later.0.iter().for_each(|&(time, value)| series.push(time, value));
        }
        self.windows.extend(&later.windows);
        self.doubts_pressure |= later.doubts_pressure;
    }

    pub fn span(&self) -> Option<(Time, Time)> {
        let spans = self.series().into_iter().filter_map(Series::span);
        spans.reduce(|(first, last), (from, to)| (first.min(from), last.max(to)))
    }

    pub(super) fn forget_before(&mut self, time: Time) {
        for series in self.series_mut() {
            series.0.drain(..series.index_at(time));
        }
        self.windows.retain(|window| window.start >= time);
    }

    /// Keeps no two values closer together than this.
    pub fn thin(&mut self, step_s: f64) {
        for series in self.series_mut() {
            series.0.dedup_by(|later, kept| later.0.seconds_since(kept.0) < step_s);
        }
    }

    pub fn forget_after(&mut self, time: Time) {
        for series in self.series_mut() {
            series.0.truncate(series.index_at(time));
        }
        self.windows.retain(|window| window.end <= time);
    }

    pub(super) fn shifted(&self, seconds: f64) -> Self {
        let mut shifted = self.clone();
        let shift = |time: &mut Time| *time = time.plus_seconds(seconds);
        shifted.windows.iter_mut().flat_map(|it| [&mut it.start, &mut it.end]).for_each(shift);
        let series = shifted.series_mut().into_iter();
        series.flat_map(|series| &mut series.0).for_each(|(time, _)| shift(time));
        shifted
    }

    pub(super) fn series(&self) -> [&Series; 4] {
        [&self.platform, &self.upright, &self.pressure, &self.water]
    }

    fn series_mut(&mut self) -> [&mut Series; 4] {
        [&mut self.platform, &mut self.upright, &mut self.pressure, &mut self.water]
    }
}

/// The names of [`Signals::series`]. Water comes last, since eddies take time to pass between two.
pub const SERIES_NAMES: [&str; 4] = ["platform velocity", "tilt", "pressure", "water velocity"];

/// The velocity of the place where the profiler is, with no part of its bottom track in it.
fn by_imu(chunk: &Chunk, to_true: Mat3, settings: &Settings) -> Series {
    let samples = chunk.samples();
    let translation_m_s: Vec<Vec3> =
        match chunk.span().filter(|_| chunk.point().is_some_and(|point| point.platform_aided)) {
            Some((first, last)) => {
                let rate_hz = (samples.len() - 1) as f64 / last.seconds_since(first).max(1e-3);
                let unaided =
                    motion::translation_m_s(samples, None, rate_hz, &Motion::default(), false);
                unaided.into_iter().map(|velocity| to_true * velocity).collect()
            }
            None => chunk.corrected().iter().map(|at| at.head_m_s - at.head_rotation_m_s).collect(),
        };
    let lever_m = settings.analysis.profiler_position_m.map(motion::lever_arm_m);
    let swing = |sample: &Sample| {
        Some(to_true * sample.to_earth? * sample.imu?.rotation_rad_s.cross(&lever_m?))
    };
    let mut series = Series::default();
    for (sample, translation) in samples.iter().zip(translation_m_s) {
        series.push(sample.time, translation + swing(sample).unwrap_or_default());
    }
    series
}

/// Finite values at rising times.
#[derive(Clone, Debug, Default)]
pub(super) struct Series(Vec<(Time, Vec3)>);

impl Series {
    pub fn push(&mut self, time: Time, value: Vec3) {
        if value.sum().is_finite() && self.0.last().is_none_or(|&(last, _)| time > last) {
            self.0.push((time, value));
        }
    }

    pub fn span(&self) -> Option<(Time, Time)> {
        Some((self.0.first()?.0, self.0.last()?.0))
    }

    /// The time of the first value at or after this one.
    pub fn next_time(&self, time: Time) -> Option<Time> {
        self.0.get(self.index_at(time)).map(|&(time, _)| time)
    }

    pub fn rate_hz(&self) -> Option<f64> {
        let steps = self.0.windows(2).take(256).map(|pair| pair[1].0.seconds_since(pair[0].0));
        Some(1.0 / median(steps)).filter(|rate_hz| rate_hz.is_finite())
    }

    pub fn between(&self, start: Time, end: Time) -> Components {
        let first = self.index_at(start);
        components(self.0[first..self.index_at(end).max(first)].iter().map(|&(_, value)| value))
    }

    /// Interpolated to even steps; NaN in holes and beyond the ends.
    pub fn resampled(&self, start: Time, rate_hz: f64, count: usize) -> Components {
        let longest_s = self.rate_hz().map_or(0.0, |own_hz| MAX_HOLE_S.max(2.5 / own_hz));
        let mut next = self.index_at(start).max(1);
        components((0..count).map(|step| {
            let time = start.plus_seconds(step as f64 / rate_hz);
            while self.0.get(next).is_some_and(|&(at, _)| at < time) {
                next += 1;
            }
            match self.0.get(next - 1..=next) {
                Some(&[(from, before), (to, after)])
                    if from <= time && to.seconds_since(from) <= longest_s =>
                {
                    before.lerp(&after, (time.seconds_since(from) / to.seconds_since(from)) as f32)
                }
                _ => Vec3::repeat(f32::NAN),
            }
        }))
    }

    fn index_at(&self, time: Time) -> usize {
        self.0.partition_point(|&(at, _)| at < time)
    }
}
