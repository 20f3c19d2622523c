//! Rejecting, despiking and filling one cell's velocities through a window.

use super::frames::{Sets, as_stored};
use super::slots::Slots;
use super::{MAX_SLANTED, boundary};
use crate::model::ping::{Cells, Layout};
use crate::model::profile::{BEAMS, CellFlags, VERTICAL};
use crate::model::settings::CleaningLevel;
use crate::model::{Frame, Ping, Settings, Vec3};
use crate::signal::despike::despike;
use crate::signal::fill::{fill_cubic, stretches};

/// In a shorter series the despiker's threshold is so low that it trims honest turbulence.
const MIN_DESPIKED: usize = 256;
/// A shorter series has too few neighbours to fill from.
const MIN_FILLED: usize = 16;

/// One data set of one cell, slot by slot.
pub struct Track {
    /// NaN in holes that could not be filled.
    pub velocity_m_s: Vec<f32>,
    pub flags: Vec<CellFlags>,
    /// Share of the pings in which this beam's correlation is too low, cleaned or not.
    pub weak_fraction: f64,
    pub present: bool,
}

impl Track {
    /// With NaN in place of what was filled in, which would bias a variance.
    pub fn measured_m_s(&self) -> Vec<f32> {
        let keep = |(&value, flags): (&f32, &CellFlags)| {
            if flags.any(CellFlags::BAD) { f32::NAN } else { value }
        };
        self.velocity_m_s.iter().zip(&self.flags).map(keep).collect()
    }

    pub fn fraction(&self, of: CellFlags) -> f64 {
        self.flags.iter().filter(|flags| flags.any(of)).count() as f64 / self.flags.len() as f64
    }
}

pub struct Cell {
    /// The four stored data sets and the vertical beam.
    pub tracks: [Track; BEAMS],
    /// Means over the slanted beams; NaN where they were not recorded.
    pub amplitude_counts: f64,
    pub correlation_percent: f64,
    /// Of the slanted beam that is flagged most.
    pub interference_fraction: f64,
}

impl Cell {
    pub fn filled_m_s(&self) -> Sets {
        std::array::from_fn(|set| self.tracks[set].velocity_m_s.clone())
    }

    pub fn measured_m_s(&self) -> Sets {
        std::array::from_fn(|set| self.tracks[set].measured_m_s())
    }
}

/// The vertical beam's own cell at the same range as a slanted one.
pub fn vertical_cell(slanted: Cells, own: Cells, cell: usize) -> Option<usize> {
    let at = ((slanted.range_m(cell) - own.first_m) / own.size_m).round() as usize;
    let near = (own.range_m(at) - slanted.range_m(cell)).abs() <= slanted.size_m / 2.0;
    (near && at < own.count).then_some(at)
}

/// What the cells of one window share.
pub struct Cleaner<'a> {
    pub pings: &'a [Ping],
    pub layout: &'a Layout,
    pub settings: &'a Settings,
    pub slots: Slots,
    /// For each ping; NaN where there is none.
    pub sidelobe_limits_m: Vec<f32>,
    pub vertical_cells: Option<Cells>,
    gains_counts: [f32; MAX_SLANTED],
    /// What each ping's data sets read of the bed's motion, if that is to be removed.
    bed_m_s: Option<Vec<[f32; BEAMS]>>,
}

impl<'a> Cleaner<'a> {
    pub fn new(
        pings: &'a [Ping],
        settings: &'a Settings,
        boundaries_m: &[f32],
        gains_counts: [f32; MAX_SLANTED],
    ) -> Self {
        let layout = &*pings[0].layout;
        let bed = |ping: &Ping| {
            let velocity = ping.bottom.and_then(|bottom| bottom.bed_velocity_m_s);
            as_stored(ping, velocity.unwrap_or(Vec3::repeat(f32::NAN)))
        };
        let limit = |&distance_m| boundary::sidelobe_limit_m(distance_m, layout.beam_angle_deg);
        Self {
            pings,
            layout,
            settings,
            slots: Slots::new(pings),
            sidelobe_limits_m: boundaries_m.iter().map(limit).collect(),
            vertical_cells: pings.iter().find_map(|ping| Some(ping.vertical.as_ref()?.cells)),
            gains_counts,
            bed_m_s: settings.profiler.remove_bottom_track.then(|| pings.iter().map(bed).collect()),
        }
    }

    pub fn is_standard(&self) -> bool {
        self.settings.cleaning.level == CleaningLevel::Standard
    }

    pub fn has_single_pings(&self) -> bool {
        self.layout.pings_averaged.is_none_or(|pings| pings <= 1)
    }

    pub fn cell(&self, cell: usize) -> Cell {
        let read: [Readings; BEAMS] = std::array::from_fn(|beam| self.read(beam, cell));
        let mut tracks = std::array::from_fn(|beam| self.screen(&read[beam]));
        if self.layout.frame != Frame::Beam {
            self.share_weak_beams(&mut tracks);
        }
        let interference_fraction = self.flag_interference(&read, &mut tracks);
        self.flag_sidelobe(cell, &mut tracks);
        for (beam, track) in tracks.iter_mut().enumerate().filter(|(_, track)| track.present) {
            self.remove_bed(beam, track);
            self.mend(track);
        }
        let mean = |of: fn(&Readings) -> &[f32]| {
            let present = read[..MAX_SLANTED].iter().filter(|readings| readings.present);
            let sum: f64 = present.clone().map(|own| crate::signal::stats::mean(of(own))).sum();
            sum / present.count() as f64
        };
        let full_scale = f64::from(self.layout.correlation_scale.full());
        Cell {
            tracks,
            amplitude_counts: mean(|readings| &readings.amplitude_counts),
            correlation_percent: 100.0 * mean(|readings| &readings.correlation_counts) / full_scale,
            interference_fraction,
        }
    }

    /// A cell's data sets and vertical beam exactly as stored, slot by slot.
    pub fn stored_m_s(&self, cell: usize) -> [Vec<f32>; BEAMS] {
        std::array::from_fn(|beam| self.read(beam, cell).velocity_m_s)
    }

    fn read(&self, beam: usize, cell: usize) -> Readings {
        let unknown = || vec![f32::NAN; self.slots.count];
        let (mut velocity_m_s, mut amplitude_counts, mut correlation_counts) =
            (unknown(), unknown(), unknown());
        let at = match beam {
            VERTICAL => {
                self.vertical_cells.and_then(|own| vertical_cell(self.layout.cells, own, cell))
            }
            _ => (beam < self.layout.beams).then_some(beam * self.layout.cells.count + cell),
        };
        let count = |block: &[u8], at: usize| block.get(at).map_or(f32::NAN, |&n| f32::from(n));
        for (ping, &slot) in self.pings.iter().zip(&self.slots.of_ping) {
            let data = match &ping.vertical {
                _ if beam != VERTICAL => &ping.data,
                Some(own) if Some(own.cells) == self.vertical_cells => &own.data,
                _ => continue,
            };
            let Some(at) = at else { break };
            velocity_m_s[slot] = data.velocity_m_s.get(at).copied().unwrap_or(f32::NAN);
            amplitude_counts[slot] = count(&data.amplitude_counts, at);
            correlation_counts[slot] = count(&data.correlation_counts, at);
        }
        Readings { velocity_m_s, amplitude_counts, correlation_counts, present: at.is_some() }
    }

    fn screen(&self, read: &Readings) -> Track {
        let limits = &self.settings.profiler;
        let full_scale = f64::from(self.layout.correlation_scale.full());
        let min_correlation =
            (limits.min_correlation_percent(self.layout) * full_scale / 100.0) as f32;
        let min_amplitude = limits.min_amplitude_counts(self.layout) as f32;
        let max_velocity = self.settings.cleaning.max_velocity_m_s as f32;
        let tests = if self.is_standard() { u8::MAX } else { CellFlags::MISSING.0 };
        let values =
            read.velocity_m_s.iter().zip(&read.amplitude_counts).zip(&read.correlation_counts);
        let flags = values.map(|((&velocity, &amplitude), &correlation)| {
            let failed = CellFlags::MISSING.when(velocity.is_nan()).0
                | CellFlags::OUT_OF_RANGE.when(velocity.abs() > max_velocity).0
                | CellFlags::LOW_AMPLITUDE.when(amplitude < min_amplitude).0
                | CellFlags::LOW_CORRELATION.when(correlation < min_correlation).0;
            CellFlags(failed & tests)
        });
        let weak = read.correlation_counts.iter().filter(|&&counts| counts < min_correlation);
        Track {
            velocity_m_s: read.velocity_m_s.clone(),
            flags: flags.collect(),
            weak_fraction: weak.count() as f64 / self.pings.len() as f64,
            present: read.present,
        }
    }

    /// Stored components mix all the beams, so one weak beam spoils them all, unless the instrument
    /// left it out itself, which it shows by giving no error velocity.
    fn share_weak_beams(&self, tracks: &mut [Track; BEAMS]) {
        const WEAK: u8 = CellFlags::LOW_CORRELATION.0 | CellFlags::LOW_AMPLITUDE.0;
        let may_leave_out = !self.layout.two_verticals && tracks[MAX_SLANTED - 1].present;
        for slot in 0..self.slots.count {
            let weak: [u8; MAX_SLANTED] =
                std::array::from_fn(|beam| tracks[beam].flags[slot].0 & WEAK);
            let left_out = may_leave_out && tracks[MAX_SLANTED - 1].velocity_m_s[slot].is_nan();
            let spoilt = weak.iter().filter(|&&weak| weak != 0).count() > usize::from(left_out);
            let shared = CellFlags(weak.into_iter().fold(0, |all, weak| all | weak)).when(spoilt);
            for track in &mut tracks[..MAX_SLANTED] {
                track.flags[slot] = CellFlags(track.flags[slot].0 & !WEAK | shared.0);
            }
        }
    }

    /// After Kilcher et al. (2017). Returns the share of the pings flagged in the worst beam.
    fn flag_interference(&self, read: &[Readings; BEAMS], tracks: &mut [Track; BEAMS]) -> f64 {
        let ratio = 1.0 + self.settings.profiler.interference_excess as f32;
        let flag = CellFlags::INTERFERENCE.when(self.is_standard());
        let mut worst = 0;
        for (beam, track) in tracks[..MAX_SLANTED].iter_mut().enumerate() {
            let beams = [0, 1, 2, 3].map(|step| (beam + step) % MAX_SLANTED);
            let [own, a, b, c] = beams.map(|i| &read[i].amplitude_counts);
            let gains = beams.map(|i| self.gains_counts[i]);
            let mut count = 0;
            for ((((flags, own), a), b), c) in track.flags.iter_mut().zip(own).zip(a).zip(b).zip(c)
            {
                let others = (a - gains[1]).max(b - gains[2]).max(c - gains[3]);
                let louder = own - gains[0] > ratio * others;
                flags.set(flag.when(louder));
                count += u32::from(louder);
            }
            worst = worst.max(count);
        }
        f64::from(worst) / self.pings.len() as f64
    }

    fn flag_sidelobe(&self, cell: usize, tracks: &mut [Track; BEAMS]) {
        if !self.is_standard() || !self.settings.profiler.reject_sidelobe {
            return;
        }
        let far_edge_m = self.layout.cells.range_m(cell) + self.layout.cells.size_m / 2.0;
        for (&limit_m, &slot) in self.sidelobe_limits_m.iter().zip(&self.slots.of_ping) {
            if far_edge_m > limit_m {
                tracks.iter_mut().for_each(|track| track.flags[slot].set(CellFlags::SIDELOBE));
            }
        }
    }

    fn remove_bed(&self, set: usize, track: &mut Track) {
        for (bed_m_s, &slot) in self.bed_m_s.iter().flatten().zip(&self.slots.of_ping) {
            track.velocity_m_s[slot] -= bed_m_s[set];
            track.flags[slot].set(CellFlags::MISSING.when(bed_m_s[set].is_nan()));
        }
    }

    /// Despikes and fills short holes. Where most values are bad, the rest say nothing of them.
    fn mend(&self, track: &mut Track) {
        let count = self.slots.count;
        let mut bad: Vec<bool> =
            track.flags.iter().map(|flags| flags.any(CellFlags::BAD)).collect();
        let mostly_good = 2 * bad.iter().filter(|&&bad| bad).count() < count;
        let mendable = mostly_good && count >= MIN_FILLED && self.has_single_pings();
        let longest_fill =
            (self.settings.cleaning.max_fill_s * self.slots.rate_hz).round() as usize;
        let series = std::array::from_mut(&mut track.velocity_m_s);
        if mendable {
            stretches(&bad).for_each(|hole| fill_cubic(series, &bad, hole));
            if self.is_standard() && self.settings.profiler.despike && count >= MIN_DESPIKED {
                despike(series, &mut bad);
            }
        }
        for hole in stretches(&bad) {
            let flags = &mut track.flags[hole.clone()];
            let in_water = !flags.iter().any(|flags| flags.any(CellFlags::SIDELOBE));
            let filled = mendable && in_water && hole.len() <= longest_fill;
            for flags in flags {
                flags.set(CellFlags::SPIKE.when(!flags.any(CellFlags::BAD)));
                flags.set(CellFlags::FILLED.when(filled));
            }
            if !filled {
                series[0][hole].fill(f32::NAN);
            }
        }
    }
}

/// One beam of one cell as stored, slot by slot; NaN where nothing was.
struct Readings {
    velocity_m_s: Vec<f32>,
    amplitude_counts: Vec<f32>,
    correlation_counts: Vec<f32>,
    present: bool,
}
