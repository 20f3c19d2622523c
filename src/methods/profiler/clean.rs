//! Every cell's velocities through a window, screened and despiked.

use std::ops::Range;

use super::MAX_SLANTED;
use super::boundary::sidelobe_limit_m;
use super::frames::{Sets, as_stored};
use super::motion::Motion;
use super::screen::{Row, Screen, Tally};
use super::slots::Slots;
use super::track::Track;
use crate::model::ping::{BeamData, Cells, Layout};
use crate::model::profile::{BEAMS, CellFlags, VERTICAL};
use crate::model::settings::CleaningLevel;
use crate::model::{Ping, Settings, Setup};

/// The mean error velocity of fewer pings is mostly their noise.
const MIN_PINGS_IN_MEAN_ERROR: usize = 30;
/// Pings that are turned from rows into series at a time.
const TILE: usize = 32;

pub struct Cell {
    /// The four stored data sets, or the vertical beam alone.
    pub tracks: Vec<Track>,
    /// Means over the beams; NaN where they were not recorded.
    pub amplitude_counts: f64,
    pub correlation_percent: f64,
    /// Of the beam that is flagged most.
    pub interference_fraction: f64,
    /// The mean error velocity is so large that every ping is rejected.
    pub disagrees: bool,
    /// It is larger than is usual.
    pub is_doubtful: bool,
}

impl Cell {
    pub fn measured_m_s(&self) -> [&[f32]; MAX_SLANTED] {
        std::array::from_fn(|set| &self.tracks[set].measured_m_s[..])
    }
}

/// The slanted beams' cells, or the vertical beam's own.
#[derive(Default)]
pub struct Beams {
    pub cells: Vec<Cell>,
    /// If they were wanted, for each ping what the tests of single readings found in each cell.
    pub flags: Vec<Vec<CellFlags>>,
}

pub struct Cleaned {
    pub slanted: Beams,
    pub vertical: Beams,
}

/// What the cells of one window share.
pub struct Cleaner<'a> {
    pub pings: &'a [Ping],
    /// That of the ping with the most cells.
    pub layout: &'a Layout,
    pub settings: &'a Settings,
    pub slots: Slots,
    /// For each ping; NaN where there is none.
    pub sidelobe_limits_m: Vec<f32>,
    pub vertical_cells: Option<Cells>,
    pub has_single_pings: bool,
    /// Slots that should hold a velocity: not those of a pause, nor those without the reference.
    expected: usize,
    /// For each slot, the range beyond which cells are rejected, and the nearest and furthest of those.
    cut_m: (Vec<f32>, [f32; 2]),
    platform_m_s: f32,
    gains_counts: [f32; MAX_SLANTED],
    /// For each ping, what its data sets read of the bed's motion, if that is to be removed.
    bed_m_s: Option<Vec<[f32; BEAMS]>>,
    /// The largest error velocity of a ping, and of a mean.
    max_error_m_s: [f32; 2],
}

impl<'a> Cleaner<'a> {
    pub fn new(
        pings: &'a [Ping],
        setup: &Setup,
        settings: &'a Settings,
        motion: &Motion,
        boundaries_m: &[f32],
        gains_counts: [f32; MAX_SLANTED],
        tilt_deg: f64,
    ) -> Self {
        let layout =
            pings.iter().map(|ping| &*ping.layout).fold(&*pings[0].layout, |most, layout| {
                if layout.cells.count > most.cells.count { layout } else { most }
            });
        let (slots, limits) = (Slots::new(pings), &settings.profiler);
        let unreferenced =
            motion.removed_m_s().map_or(0, |beds| beds.iter().filter(|bed| bed.x.is_nan()).count());
        let share = sidelobe_limit_m(1.0, layout.beam_angle_deg);
        let sidelobe_limits_m: Vec<f32> =
            boundaries_m.iter().map(|distance_m| distance_m * share).collect();
        let cuts = settings.cleaning.level == CleaningLevel::Standard && limits.reject_sidelobe;
        let cut_m = Vec::from_iter(
            sidelobe_limits_m.iter().map(|&m| if cuts && !m.is_nan() { m } else { f32::INFINITY }),
        );
        let ends_m = cut_m
            .iter()
            .fold([f32::INFINITY, f32::NEG_INFINITY], |[near, far], &m| [near.min(m), far.max(m)]);
        // Under shear a tilt puts the beams in different currents, which adds to the error velocity.
        let of_tilt_m_s =
            if layout.bin_mapped { 0.0 } else { tilt_deg.to_radians().sin().max(0.0) };
        let of_ping_m_s = limits.max_error_velocity_m_s
            / f64::from(layout.pings_averaged.unwrap_or(1).max(1)).sqrt();
        Self {
            pings,
            layout,
            settings,
            sidelobe_limits_m,
            vertical_cells: pings.iter().find_map(|ping| Some(ping.vertical.as_ref()?.cells)),
            has_single_pings: !setup.sensors.averages
                && pings.iter().all(|ping| ping.layout.has_single_pings()),
            expected: (slots.count - slots.paused - unreferenced).max(1),
            cut_m: (slots.spread(cut_m), ends_m),
            platform_m_s: motion.fastest_m_s,
            bed_m_s: motion.removed_m_s().map(|beds| {
                pings.iter().zip(beds).map(|(ping, &bed)| as_stored(ping, bed)).collect()
            }),
            max_error_m_s: [of_ping_m_s, 0.0]
                .map(|m_s| (m_s.max(limits.max_mean_error_velocity_m_s) + of_tilt_m_s) as f32),
            slots,
            gains_counts,
        }
    }

    pub fn is_standard(&self) -> bool {
        self.settings.cleaning.level == CleaningLevel::Standard
    }

    /// The vertical beam's own cell at the range of a slanted one.
    pub fn vertical_cell(&self, cell: usize) -> Option<usize> {
        self.vertical_cells?.at(self.layout.cells.range_m(cell))
    }

    /// The share of the expected slots that a series with this many values lacks.
    pub fn missing_fraction(&self, known: usize) -> f64 {
        (1.0 - known as f64 / self.expected as f64).max(0.0)
    }

    /// The share of the pings in which the sidelobe reaches this cell.
    pub fn sidelobe_fraction(&self, track: &Track) -> f64 {
        let (cut_m, [nearest_m, furthest_m]) = &self.cut_m;
        if track.far_edge_m <= *nearest_m || track.far_edge_m > *furthest_m {
            return f64::from(track.far_edge_m > *furthest_m);
        }
        cut_m.iter().filter(|&&cut_m| track.far_edge_m > cut_m).count() as f64
            / self.pings.len() as f64
    }

    /// With short holes filled, unless they are in the sidelobe or between averages.
    pub fn filled_m_s(&self, track: &Track) -> Vec<f32> {
        let longest = (self.settings.cleaning.max_fill_s * self.slots.rate_hz).round() as usize;
        let is_cut = |hole: &Range<usize>| {
            self.cut_m.0[hole.clone()].iter().any(|&cut_m| track.far_edge_m > cut_m)
        };
        track.filled_m_s(|hole| self.has_single_pings && hole.len() <= longest && !is_cut(hole))
    }

    pub fn filled_sets(&self, cell: &Cell) -> Sets {
        std::array::from_fn(|set| self.filled_m_s(&cell.tracks[set]))
    }

    pub fn clean(&self, with_flags: bool) -> Cleaned {
        let screen = || Screen::vertical(self.layout, self.settings, self.platform_m_s);
        let bed_m_s = |ping: usize| self.bed_m_s.as_ref().map(|beds| beds[ping]);
        let slanted = self.cells(
            screen().slanted(self.gains_counts, self.max_error_m_s[0]),
            self.layout.cells,
            MAX_SLANTED,
            with_flags,
            |index, ping| {
                let row = Row::new(&ping.data, ping.layout.cells.count);
                Some(Row {
                    percent_good: &ping.percent_good,
                    bed_m_s: bed_m_s(index).map(|[a, b, c, d, _]| [a, b, c, d]),
                    ..row
                })
            },
        );
        let vertical = self.vertical_cells.map(|cells| {
            self.cells(screen(), cells, 1, with_flags, |index, ping| {
                let own = ping.vertical.as_ref().filter(|own| own.cells == cells)?;
                Some(Row {
                    bed_m_s: bed_m_s(index).map(|bed| [bed[VERTICAL]; MAX_SLANTED]),
                    ..Row::new(&own.data, cells.count)
                })
            })
        });
        Cleaned { slanted, vertical: vertical.unwrap_or_default() }
    }

    /// For each ping, the number of cells that lie short of the sidelobe.
    fn clear_cells(&self, cells: Cells) -> Vec<usize> {
        let far_edges_m = Vec::from_iter((0..cells.count).map(|cell| far_edge_m(cells, cell)));
        let mut last = (f32::NAN, 0);
        let count = |&slot: &usize| {
            let cut_m = self.cut_m.0[slot];
            if cut_m != last.0 {
                last = (cut_m, far_edges_m.partition_point(|&edge_m| edge_m <= cut_m));
            }
            last.1
        };
        self.slots.of_ping.iter().map(count).collect()
    }

    fn cells(
        &self,
        mut screen: Screen,
        cells: Cells,
        sets: usize,
        with_flags: bool,
        row: impl Fn(usize, &'a Ping) -> Option<Row<'a>>,
    ) -> Beams {
        let (width, slots) = (sets * cells.count, self.slots.count);
        let mut series: Vec<Vec<f32>> =
            (0..width).map(|_| Vec::with_capacity(slots.next_multiple_of(TILE))).collect();
        let (mut tile, mut flags) = (vec![f32::NAN; TILE * width], Vec::new());
        let mut pings = self.pings.iter().zip(&self.slots.of_ping).enumerate().peekable();
        let clear: Vec<usize> = self.clear_cells(cells);
        let most_clear = clear.iter().copied().max().unwrap_or(0);
        for first in (0..slots).step_by(TILE) {
            let ahead = pings.clone().take(TILE).filter_map(|(index, (ping, _))| row(index, ping));
            std::hint::black_box(ahead.map(|row| touch(row.data)).fold(0, u32::wrapping_add));
            for (slot, out) in (first..).zip(tile.chunks_mut(width.max(1))) {
                let ping = pings.next_if(|(_, (_, own))| **own == slot);
                let row = ping
                    .and_then(|(index, (ping, _))| {
                        Some(Row { clear_cells: clear[index], ..row(index, ping)? })
                    })
                    .filter(|row| row.cells > 0);
                match &row {
                    Some(row) => {
                        screen.test(row, &mut out[..sets * row.cells]);
                        widen(out, row.cells, cells.count);
                    }
                    None => out.fill(f32::NAN),
                }
                if with_flags && ping.is_some() {
                    let mut own = Vec::with_capacity(cells.count);
                    row.inspect(|row| screen.add_flags(row, &mut own));
                    own.resize(cells.count, CellFlags::MISSING);
                    flags.push(own);
                }
            }
            for (set, series) in series.chunks_mut(cells.count.max(1)).enumerate() {
                append_columns(&tile[set * cells.count..], width, &mut series[..most_clear]);
            }
        }
        let cell = |index: usize| {
            let own = (0..sets).map(|set| std::mem::take(&mut series[set * cells.count + index]));
            self.cell(&screen, index, own.collect(), far_edge_m(cells, index))
        };
        Beams { cells: (0..cells.count).map(cell).collect(), flags }
    }

    fn cell(&self, screen: &Screen, index: usize, series: Vec<Vec<f32>>, far_edge_m: f32) -> Cell {
        let (pings, is_vertical) = (self.pings.len() as f64, series.len() == 1);
        let is_present = |set: usize| is_vertical || self.layout.is_on(set);
        let ([of_ping_m_s, of_mean_m_s], (error_m_s, errors)) =
            (self.max_error_m_s, screen.mean_error_m_s(index));
        let error_m_s = if errors >= MIN_PINGS_IN_MEAN_ERROR.max(self.expected / 2) {
            error_m_s.abs()
        } else {
            0.0
        };
        let disagrees = error_m_s > of_mean_m_s.max(of_ping_m_s / 2.0);
        let tallies: Vec<Tally> = (0..series.len()).map(|set| screen.tally(set, index)).collect();
        let track = |(set, mut values): (usize, Vec<f32>)| {
            values.resize(self.slots.count, f32::NAN);
            if disagrees {
                values.fill(f32::NAN);
            }
            let mut track = Track::new(
                values,
                f64::from(tallies[set].weak) / pings,
                is_present(set),
                far_edge_m,
            );
            if self.is_standard() && self.has_single_pings && self.settings.profiler.despike {
                track.despike(self.settings.cleaning.despiker);
            }
            track
        };
        let present = || {
            tallies.iter().enumerate().filter(|&(set, _)| is_present(set)).map(|(_, tally)| tally)
        };
        let mean =
            |of: fn(&Tally) -> f64| present().map(of).sum::<f64>() / present().count() as f64;
        Cell {
            tracks: series.into_iter().enumerate().map(track).collect(),
            amplitude_counts: mean(|tally| tally.amplitude_counts),
            correlation_percent: 100.0 * mean(|tally| tally.correlation_counts)
                / f64::from(self.layout.correlation_scale.full()),
            interference_fraction: f64::from(present().map(|tally| tally.loud).max().unwrap_or(0))
                / pings,
            disagrees,
            is_doubtful: error_m_s > of_mean_m_s,
        }
    }
}

/// Reads a little of each block. The processor then fetches a tile's blocks from memory together,
/// and not one after another, which saves a tenth of the time.
fn touch(data: &BeamData) -> u32 {
    let velocities = data.velocity_m_s.chunks(16).map(|line| line[0].to_bits());
    let counts = data
        .amplitude_counts
        .chunks(64)
        .chain(data.correlation_counts.chunks(64))
        .map(|line| line[0].into());
    velocities.chain(counts).fold(0, u32::wrapping_add)
}

fn far_edge_m(cells: Cells, cell: usize) -> f32 {
    cells.range_m(cell) + cells.size_m / 2.0
}

/// Moves the data sets of a ping with fewer cells to their places in a whole row.
fn widen(row: &mut [f32], own_cells: usize, cells: usize) {
    if own_cells == cells {
        return;
    }
    for set in (0..row.len() / cells).rev() {
        row.copy_within(set * own_cells..(set + 1) * own_cells, set * cells);
        row[set * cells + own_cells..(set + 1) * cells].fill(f32::NAN);
    }
}

/// Appends the first columns of a tile with rows of this width, each to its series.
#[inline(never)]
fn append_columns(tile: &[f32], width: usize, series: &mut [Vec<f32>]) {
    let rows: [&[f32]; TILE] = std::array::from_fn(|row| &tile[row * width..][..series.len()]);
    for (column, series) in series.iter_mut().enumerate() {
        series.extend(rows.iter().map(|row| row[column]));
    }
}
