//! Rejecting, despiking and filling every cell's velocities through a window.

use super::MAX_SLANTED;
use super::boundary::sidelobe_limit_m;
use super::frames::{Sets, as_stored};
use super::motion::Motion;
use super::screen::{Readings, Row, Screen};
use super::slots::Slots;
use super::track::{Mending, Track};
use crate::model::ping::{Cells, Layout};
use crate::model::profile::{BEAMS, CellFlags, VERTICAL};
use crate::model::settings::CleaningLevel;
use crate::model::{Frame, Ping, Settings, Setup};
use crate::signal::spikes::SpikeTest;
use crate::signal::stats::mean;

/// Of the pings around it, a spike stands out from this many.
const SPIKE_NEIGHBOURHOOD: usize = 64;
const SMALLEST_SPIKE_M_S: f32 = 0.005;
/// The mean error velocity of fewer pings is mostly their noise.
const MIN_PINGS_IN_MEAN_ERROR: usize = 30;

pub struct Cell {
    /// The four stored data sets.
    pub tracks: [Track; MAX_SLANTED],
    /// Means over the slanted beams; NaN where they were not recorded.
    pub amplitude_counts: f64,
    pub correlation_percent: f64,
    /// Of the slanted beam that is flagged most.
    pub interference_fraction: f64,
    /// The mean error velocity is so large that every ping is rejected.
    pub disagrees: bool,
    /// It is larger than is usual.
    pub is_doubtful: bool,
}

impl Cell {
    pub fn filled_m_s(&self) -> Sets {
        self.tracks.each_ref().map(|track| track.velocity_m_s.clone())
    }

    pub fn measured_m_s(&self) -> Sets {
        self.tracks.each_ref().map(Track::measured_m_s)
    }
}

pub struct VerticalCell {
    pub track: Track,
    pub amplitude_counts: f64,
    pub correlation_percent: f64,
}

pub struct Cleaned {
    pub cells: Vec<Cell>,
    /// In the vertical beam's own cells.
    pub vertical: Vec<VerticalCell>,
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
    pub expected: usize,
    screen: Screen,
    gains_counts: [f32; MAX_SLANTED],
    /// For each data set and slot, what it reads of the bed's motion, if that is to be removed.
    bed_m_s: Option<[Vec<f32>; BEAMS]>,
    /// Under shear a tilt puts the beams in different currents, which adds to the error velocity.
    tilt_error_m_s: f32,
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
        let slots = Slots::new(pings);
        let bed_m_s = motion.removed_m_s().map(|beds| {
            let stored: Vec<_> =
                pings.iter().zip(beds).map(|(ping, &bed)| as_stored(ping, bed)).collect();
            std::array::from_fn(|set| slots.spread(stored.iter().map(|stored| stored[set])))
        });
        let unreferenced =
            motion.removed_m_s().map_or(0, |beds| beds.iter().filter(|bed| bed.x.is_nan()).count());
        Self {
            pings,
            layout,
            settings,
            sidelobe_limits_m: boundaries_m
                .iter()
                .map(|&m| sidelobe_limit_m(m, layout.beam_angle_deg))
                .collect(),
            vertical_cells: pings.iter().find_map(|ping| Some(ping.vertical.as_ref()?.cells)),
            has_single_pings: !setup.sensors.averages
                && pings.iter().all(|ping| ping.layout.has_single_pings()),
            expected: (slots.count - slots.paused - unreferenced).max(1),
            screen: Screen::new(layout, settings, pings.len(), motion.fastest_m_s),
            tilt_error_m_s: if layout.bin_mapped {
                0.0
            } else {
                (tilt_deg.to_radians().sin() as f32).max(0.0)
            },
            slots,
            gains_counts,
            bed_m_s,
        }
    }

    pub fn is_standard(&self) -> bool {
        self.settings.cleaning.level == CleaningLevel::Standard
    }

    /// The vertical beam's own cell at the range of a slanted one.
    pub fn vertical_cell(&self, cell: usize) -> Option<usize> {
        self.vertical_cells?.at(self.layout.cells.range_m(cell))
    }

    /// The share of the expected slots in which this series has no value.
    pub fn missing_fraction(&self, values: &[f32]) -> f64 {
        let known: u32 = values.iter().map(|value| u32::from(!value.is_nan())).sum();
        (1.0 - f64::from(known) / self.expected as f64).max(0.0)
    }

    pub fn clean(&self) -> Cleaned {
        let cuts = self.is_standard() && self.settings.profiler.reject_sidelobe;
        let limits_m = if cuts {
            self.slots.spread(self.sidelobe_limits_m.iter().copied())
        } else {
            Vec::new()
        };
        let mut sets = [0, 1, 2, 3].map(|set| {
            let rows = self
                .layout
                .is_on(set)
                .then(|| self.pings.iter().map(move |ping| Some(Row::slanted(ping, set))));
            Readings::gather(rows, &self.slots, self.layout.cells.count).into_iter()
        });
        let next = || {
            let [a, b, c, d] = sets.each_mut().map(Iterator::next);
            Some([a?, b?, c?, d?])
        };
        let cells = std::iter::from_fn(next)
            .enumerate()
            .map(|(cell, read)| self.cell(cell, read, &limits_m))
            .collect();
        let vertical = self.vertical_cells.map_or(Vec::new(), |cells| {
            let rows = self.pings.iter().map(|ping| {
                ping.vertical
                    .as_ref()
                    .filter(|own| own.cells == cells)
                    .map(|own| Row::of(&own.data, 0, cells.count))
            });
            let read =
                Readings::gather(Some(rows), &self.slots, cells.count).into_iter().enumerate();
            read.map(|(cell, mut read)| {
                let mut track = self.screen.track(&mut read);
                self.finish(
                    VERTICAL,
                    &mut track,
                    cells.range_m(cell) + cells.size_m / 2.0,
                    &limits_m,
                );
                let [amplitude_counts, correlation_percent] = self.echo_means([&read]);
                VerticalCell { track, amplitude_counts, correlation_percent }
            })
            .collect()
        });
        Cleaned { cells, vertical }
    }

    fn cell(&self, cell: usize, mut read: [Readings; MAX_SLANTED], limits_m: &[f32]) -> Cell {
        let mut tracks = read.each_mut().map(|read| self.screen.track(read));
        if self.layout.frame != Frame::Beam {
            self.share_weak_beams(&mut tracks);
        }
        let interference_fraction =
            self.screen.flag_interference(&read, self.gains_counts, &mut tracks);
        let has_error = self.is_standard() && self.layout.has_four_beams();
        let [disagrees, is_doubtful] =
            if has_error { self.flag_error_velocity(&mut tracks) } else { [false; 2] };
        let far_edge_m = self.layout.cells.range_m(cell) + self.layout.cells.size_m / 2.0;
        for (set, track) in tracks.iter_mut().enumerate().filter(|(_, track)| track.present) {
            self.finish(set, track, far_edge_m, limits_m);
        }
        let [amplitude_counts, correlation_percent] =
            self.echo_means(read.iter().filter(|read| read.present));
        Cell {
            tracks,
            amplitude_counts,
            correlation_percent,
            interference_fraction,
            disagrees,
            is_doubtful,
        }
    }

    /// The amplitude in counts and the correlation in percent.
    fn echo_means<'r>(&self, beams: impl IntoIterator<Item = &'r Readings>) -> [f64; 2] {
        let add = |sums: [f64; 3], [amplitude, correlation]: [f64; 2]| {
            [sums[0] + amplitude, sums[1] + correlation, sums[2] + 1.0]
        };
        let [amplitude, correlation, count] =
            beams.into_iter().map(Readings::means).fold([0.0; 3], add);
        [
            amplitude / count,
            100.0 * correlation / count / f64::from(self.layout.correlation_scale.full()),
        ]
    }

    /// Stored components mix all the beams, so one weak beam spoils them all, unless the instrument
    /// left it out itself, which it shows by giving no error velocity.
    fn share_weak_beams(&self, tracks: &mut [Track; MAX_SLANTED]) {
        const WEAK: u16 = CellFlags::LOW_CORRELATION.0 | CellFlags::LOW_AMPLITUDE.0;
        let may_leave_out = !self.layout.two_verticals && tracks[3].present;
        let [a, b, c, d] = tracks;
        let flags = a.flags.iter_mut().zip(&mut b.flags).zip(&mut c.flags).zip(&mut d.flags);
        for ((((a, b), c), d), error_m_s) in flags.zip(&d.velocity_m_s) {
            let weak = [a.0, b.0, c.0, d.0].map(|flags| flags & WEAK);
            let count: u16 = weak.iter().map(|&weak| u16::from(weak != 0)).sum();
            let shared = CellFlags(weak[0] | weak[1] | weak[2] | weak[3])
                .when(count > u16::from(may_leave_out & error_m_s.is_nan()));
            for flags in [a, b, c, d] {
                flags.0 = flags.0 & !WEAK | shared.0;
            }
        }
    }

    /// Returns whether the mean over the window is beyond half the limit of a single ping, which
    /// rejects every ping, and whether it is beyond the limit of a mean.
    fn flag_error_velocity(&self, tracks: &mut [Track; MAX_SLANTED]) -> [bool; 2] {
        let weights: [f32; MAX_SLANTED] = match self.layout.frame {
            Frame::Beam => self.layout.beam_to_instrument.row(3).transpose().into(),
            _ if self.layout.two_verticals => [0.0, 0.0, 1.0, -1.0],
            _ => [0.0, 0.0, 0.0, 1.0],
        };
        let mut errors_m_s = vec![0.0; self.slots.count];
        for (track, weight) in tracks.iter().zip(weights).filter(|&(_, weight)| weight != 0.0) {
            for ((error, velocity), flags) in
                errors_m_s.iter_mut().zip(&track.velocity_m_s).zip(&track.flags)
            {
                *error += if flags.any(CellFlags::BAD) { f32::NAN } else { weight * velocity };
            }
        }
        let limits = &self.settings.profiler;
        let of_ping = limits.max_error_velocity_m_s
            / f64::from(self.layout.pings_averaged.unwrap_or(1).max(1)).sqrt();
        let [of_ping, of_mean] =
            [of_ping.max(limits.max_mean_error_velocity_m_s), limits.max_mean_error_velocity_m_s]
                .map(|m_s| m_s as f32 + self.tilt_error_m_s);
        let known = self.expected as f64 * (1.0 - self.missing_fraction(&errors_m_s));
        let enough = known >= MIN_PINGS_IN_MEAN_ERROR.max(self.expected / 2) as f64;
        let mean_m_s = if enough { mean(&errors_m_s).abs() as f32 } else { 0.0 };
        let disagrees = mean_m_s > of_mean.max(of_ping / 2.0);
        for track in tracks {
            for (flags, error) in track.flags.iter_mut().zip(&errors_m_s) {
                flags.set(CellFlags::ERROR_VELOCITY.when(disagrees | (error.abs() > of_ping)));
            }
        }
        [disagrees, mean_m_s > of_mean]
    }

    fn finish(&self, set: usize, track: &mut Track, far_edge_m: f32, limits_m: &[f32]) {
        for (flags, &limit_m) in track.flags.iter_mut().zip(limits_m) {
            flags.set(CellFlags::SIDELOBE.when(far_edge_m > limit_m));
        }
        let bed_m_s = self.bed_m_s.as_ref().map_or(&[][..], |beds| &beds[set]);
        for ((velocity, flags), bed) in
            track.velocity_m_s.iter_mut().zip(&mut track.flags).zip(bed_m_s)
        {
            *velocity -= bed;
            flags.set(CellFlags::MISSING.when(bed.is_nan()));
        }
        let longest_fill =
            (self.settings.cleaning.max_fill_s * self.slots.rate_hz).round() as usize;
        let test = SpikeTest {
            neighbourhood: SPIKE_NEIGHBOURHOOD,
            smallest: SMALLEST_SPIKE_M_S,
            longest_run: 0,
        };
        track.mend(Mending {
            longest_fill: Some(longest_fill).filter(|_| self.has_single_pings),
            spikes: Some(test).filter(|_| self.is_standard() && self.settings.profiler.despike),
        });
    }
}
