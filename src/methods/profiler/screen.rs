//! Gathering each cell's readings through a window, and the tests of single readings.

use super::MAX_SLANTED;
use super::slots::Slots;
use super::track::Track;
use crate::model::ping::{BeamData, Layout};
use crate::model::profile::CellFlags;
use crate::model::settings::CleaningLevel;
use crate::model::{Frame, Ping, Settings};

/// Amplitude, correlation and percent good, each in ten bits: its value plus one, or 0 if it was
/// not recorded. As wide as a velocity, so that the tests vectorise.
#[derive(Clone, Copy, Default)]
struct Counts(i32);

const AMPLITUDE: u32 = 0;
const CORRELATION: u32 = 10;
const PERCENT_GOOD: u32 = 20;

impl Counts {
    /// -1 if it was not recorded.
    #[inline]
    fn get(self, field: u32) -> i32 {
        (self.0 >> field & 0x3FF) - 1
    }

    #[inline]
    fn is_below(self, field: u32, least: i32) -> bool {
        (self.get(field) >= 0) & (self.get(field) < least)
    }
}

/// One data set of one cell as stored, slot by slot.
pub struct Readings {
    /// NaN where there was none.
    pub velocity_m_s: Vec<f32>,
    counts: Vec<Counts>,
    pub present: bool,
}

/// One ping's values of one data set, with a slice empty where they were not recorded.
pub struct Row<'a> {
    velocity_m_s: &'a [f32],
    counts: [&'a [u8]; 3],
    three_beam_percent: &'a [u8],
}

impl<'a> Row<'a> {
    pub fn of(data: &'a BeamData, set: usize, cells: usize) -> Self {
        let own = |block: &'a [u8]| block.get(set * cells..(set + 1) * cells).unwrap_or_default();
        let velocity_m_s =
            data.velocity_m_s.get(set * cells..(set + 1) * cells).unwrap_or_default();
        Self {
            velocity_m_s,
            counts: [own(&data.amplitude_counts), own(&data.correlation_counts), &[]],
            three_beam_percent: &[],
        }
    }

    /// Beams have a percent good each. For components, the first figure counts the solutions from
    /// three beams, and the fourth those from four. A block of zeros was never filled in.
    pub fn slanted(ping: &'a Ping, set: usize) -> Self {
        let (cells, good) = (ping.layout.cells.count, &ping.percent_good[..]);
        let mut row = Self::of(&ping.data, set, cells);
        match ping.layout.frame {
            _ if good.iter().all(|&percent| percent == 0) => {}
            _ if good.len() < MAX_SLANTED * cells => row.counts[2] = good,
            Frame::Beam => row.counts[2] = &good[set * cells..][..cells],
            _ => (row.three_beam_percent, row.counts[2]) = (&good[..cells], &good[3 * cells..]),
        }
        row
    }
}

impl Readings {
    /// For each of `cells`, from a row for each ping. With no `rows` the beam is absent.
    pub fn gather<'a>(
        rows: Option<impl Iterator<Item = Option<Row<'a>>>>,
        slots: &Slots,
        cells: usize,
    ) -> Vec<Self> {
        let empty = |_| Self {
            velocity_m_s: vec![f32::NAN; slots.count],
            counts: vec![Counts::default(); slots.count],
            present: rows.is_some(),
        };
        let mut all: Vec<Self> = (0..cells).map(empty).collect();
        let mut packed = vec![0; cells];
        for (row, &slot) in rows.into_iter().flatten().zip(&slots.of_ping) {
            let Some(row) = row else { continue };
            packed.fill(0);
            for (field, counts) in
                [AMPLITUDE, CORRELATION, PERCENT_GOOD].into_iter().zip(row.counts)
            {
                packed
                    .iter_mut()
                    .zip(counts)
                    .for_each(|(packed, &count)| *packed += (i32::from(count) + 1) << field);
            }
            packed
                .iter_mut()
                .zip(row.three_beam_percent)
                .for_each(|(packed, &count)| *packed += i32::from(count) << PERCENT_GOOD);
            for ((cell, &velocity_m_s), &packed) in
                all.iter_mut().zip(row.velocity_m_s).zip(&packed)
            {
                (cell.velocity_m_s[slot], cell.counts[slot]) = (velocity_m_s, Counts(packed));
            }
        }
        all
    }

    /// Of the amplitude and of the correlation, in counts; NaN where they were not recorded.
    pub fn means(&self) -> [f64; 2] {
        [AMPLITUDE, CORRELATION].map(|field| {
            let add = |(sum, known): (i32, i32), counts: &Counts| {
                (sum + counts.get(field).max(0), known + i32::from(counts.get(field) >= 0))
            };
            let (sum, known) = self.counts.iter().fold((0, 0), add);
            f64::from(sum) / f64::from(known)
        })
    }
}

/// The limits of one window.
pub struct Screen {
    min_correlation: i32,
    min_amplitude: i32,
    min_percent_good: i32,
    max_velocity_m_s: f32,
    interference_ratio: f32,
    /// The tests that count.
    tests: u16,
    pings: usize,
}

impl Screen {
    /// The platform's own speed is no reason to reject a velocity.
    pub fn new(layout: &Layout, settings: &Settings, pings: usize, platform_m_s: f32) -> Self {
        let (limits, full_scale) = (&settings.profiler, f64::from(layout.correlation_scale.full()));
        let whole = |limit: f64| (limit - 1e-6).ceil() as i32;
        Self {
            min_correlation: whole(limits.min_correlation_percent(layout) * full_scale / 100.0),
            min_amplitude: whole(limits.min_amplitude_counts(layout)),
            min_percent_good: whole(limits.min_percent_good),
            max_velocity_m_s: settings.cleaning.max_velocity_m_s as f32 + platform_m_s,
            interference_ratio: 1.0 + limits.interference_excess as f32,
            tests: if settings.cleaning.level == CleaningLevel::Standard {
                u16::MAX
            } else {
                CellFlags::MISSING.0
            },
            pings,
        }
    }

    /// Takes the velocities out of `read`.
    pub fn track(&self, read: &mut Readings) -> Track {
        let Self {
            min_correlation, min_amplitude, min_percent_good, max_velocity_m_s, tests, ..
        } = *self;
        let flags = read.velocity_m_s.iter().zip(&read.counts).map(|(velocity, counts)| {
            let failed = CellFlags::MISSING.when(velocity.is_nan()).0
                | CellFlags::OUT_OF_RANGE.when(velocity.abs() > max_velocity_m_s).0
                | CellFlags::LOW_AMPLITUDE.when(counts.is_below(AMPLITUDE, min_amplitude)).0
                | CellFlags::LOW_CORRELATION.when(counts.is_below(CORRELATION, min_correlation)).0
                | CellFlags::FEW_GOOD.when(counts.is_below(PERCENT_GOOD, min_percent_good)).0;
            CellFlags(failed & tests)
        });
        let weak: u32 = read
            .counts
            .iter()
            .map(|counts| u32::from(counts.is_below(CORRELATION, min_correlation)))
            .sum();
        Track {
            flags: flags.collect(),
            velocity_m_s: std::mem::take(&mut read.velocity_m_s),
            weak_fraction: f64::from(weak) / self.pings as f64,
            present: read.present,
        }
    }

    /// After Kilcher et al. (2017). Returns the share of the pings flagged in the worst beam.
    pub fn flag_interference(
        &self,
        read: &[Readings; MAX_SLANTED],
        gains_counts: [f32; MAX_SLANTED],
        tracks: &mut [Track; MAX_SLANTED],
    ) -> f64 {
        let (ratio, flag) =
            (self.interference_ratio, CellFlags(CellFlags::INTERFERENCE.0 & self.tests));
        let larger = |a: f32, b: f32| if a > b { a } else { b };
        let mut worst = 0;
        for (beam, track) in tracks.iter_mut().enumerate().filter(|(_, track)| track.present) {
            let beams = [0, 1, 2, 3].map(|step| (beam + step) % MAX_SLANTED);
            let [own, a, b, c] = beams.map(|i| &read[i].counts);
            let gains = beams.map(|i| if read[i].present { gains_counts[i] } else { 0.0 });
            let mut count = 0;
            for ((((flags, own), a), b), c) in track.flags.iter_mut().zip(own).zip(a).zip(b).zip(c)
            {
                let level = |counts: &Counts, i: usize| counts.get(AMPLITUDE) as f32 - gains[i];
                let others = larger(larger(level(a, 1), level(b, 2)), level(c, 3));
                let louder =
                    (own.get(AMPLITUDE) > 0) & (others > 0.0) & (level(own, 0) > ratio * others);
                flags.set(flag.when(louder));
                count += u32::from(louder);
            }
            worst = worst.max(count);
        }
        f64::from(worst) / self.pings as f64
    }
}
