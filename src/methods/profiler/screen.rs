//! The tests of single readings, ping by ping. Each loop runs along a ping's cells, and vectorises.

use super::MAX_SLANTED;
use crate::model::ping::{BeamData, Layout};
use crate::model::profile::CellFlags;
use crate::model::settings::CleaningLevel;
use crate::model::{Frame, Settings};

const WEAK: u16 = CellFlags::LOW_CORRELATION.0 | CellFlags::LOW_AMPLITUDE.0;

/// One ping of the slanted beams, or of the vertical one.
pub struct Row<'a> {
    pub data: &'a BeamData,
    pub percent_good: &'a [u8],
    pub cells: usize,
    /// Those from here on lie in the sidelobe.
    pub clear_cells: usize,
    /// What each data set reads of the bed's motion, if that is to be removed.
    pub bed_m_s: Option<[f32; MAX_SLANTED]>,
}

impl<'a> Row<'a> {
    pub fn new(data: &'a BeamData, cells: usize) -> Self {
        Self { data, percent_good: &[], cells, clear_cells: cells, bed_m_s: None }
    }
}

/// Over the pings that have one number of cells; set by set, as in a ping.
struct Sums {
    cells: usize,
    /// The pings that have amplitudes, and those that have correlations.
    pings: [u32; 2],
    amplitude: Vec<u32>,
    correlation: Vec<u32>,
    weak: Vec<u32>,
    loud: Vec<u32>,
    /// For each cell, the sum of the error velocities and their number.
    error_m_s: [Vec<f32>; 2],
}

/// Of one data set in one cell.
pub struct Tally {
    /// Means; NaN where they were not recorded.
    pub amplitude_counts: f64,
    pub correlation_counts: f64,
    /// Pings in which the correlation is too low, cleaned or not.
    pub weak: u32,
    /// Pings in which this beam's echo is stronger than the others'.
    pub loud: u32,
}

/// The limits of one window, and the sums so far.
pub struct Screen<'a> {
    layout: &'a Layout,
    /// Whether each data set is there.
    present: [bool; MAX_SLANTED],
    is_vertical: bool,
    is_standard: bool,
    min_correlation: u8,
    min_amplitude: u8,
    min_percent_good: u16,
    max_velocity_m_s: f32,
    max_error_m_s: f32,
    interference_ratio: f32,
    gains_counts: [f32; MAX_SLANTED],
    sums: Vec<Sums>,
    /// Of the latest ping, set by set.
    flags: Vec<u16>,
    /// Of the latest ping, for what belongs to a whole cell.
    cell_flags: Vec<u16>,
}

#[inline]
fn quarters<T>(values: &mut [T], cells: usize) -> [&mut [T]; MAX_SLANTED] {
    let (front, back) = values[..MAX_SLANTED * cells].split_at_mut(2 * cells);
    let ((a, b), (c, d)) = (front.split_at_mut(cells), back.split_at_mut(cells));
    [a, b, c, d]
}

impl<'a> Screen<'a> {
    /// For the vertical beam. The platform's own speed is no reason to reject a velocity.
    pub fn vertical(layout: &'a Layout, settings: &Settings, platform_m_s: f32) -> Self {
        let (limits, full_scale) = (&settings.profiler, f64::from(layout.correlation_scale.full()));
        let (whole, is_standard) = (
            |limit: f64| (limit - 1e-6).ceil() as u8,
            settings.cleaning.level == CleaningLevel::Standard,
        );
        Self {
            layout,
            present: [true, false, false, false],
            is_vertical: true,
            is_standard,
            min_correlation: whole(limits.min_correlation_percent(layout) * full_scale / 100.0),
            min_amplitude: whole(limits.min_amplitude_counts(layout)),
            min_percent_good: whole(limits.min_percent_good).into(),
            max_velocity_m_s: if is_standard {
                settings.cleaning.max_velocity_m_s as f32 + platform_m_s
            } else {
                f32::INFINITY
            },
            max_error_m_s: f32::INFINITY,
            interference_ratio: 1.0 + limits.interference_excess as f32,
            gains_counts: [0.0; MAX_SLANTED],
            sums: Vec::new(),
            flags: Vec::new(),
            cell_flags: Vec::new(),
        }
    }

    pub fn slanted(self, gains_counts: [f32; MAX_SLANTED], max_error_m_s: f32) -> Self {
        Self {
            present: [0, 1, 2, 3].map(|set| self.layout.is_on(set)),
            is_vertical: false,
            gains_counts,
            max_error_m_s,
            ..self
        }
    }

    /// Writes the velocities to `out`, set by set, with NaN in place of those that are rejected.
    pub fn test(&mut self, row: &Row, out: &mut [f32]) {
        let (cells, values) = (row.cells, out.len());
        if self.sums.last().is_none_or(|sums| sums.cells != cells) {
            self.begin(cells, values);
        }
        self.flags.fill(0);
        self.cell_flags.fill(0);
        self.test_echoes(row.data);
        if !self.is_vertical {
            self.find_loud_beams(&row.data.amplitude_counts, cells);
            self.test_percent_good(row.percent_good, cells);
            if self.layout.frame != Frame::Beam {
                self.share_weak_beams(&row.data.velocity_m_s, cells);
            }
        }
        let (max_m_s, tests) = (self.max_velocity_m_s, if self.is_standard { u16::MAX } else { 0 });
        out[row.data.velocity_m_s.len().min(values)..].fill(f32::NAN);
        for ((out, flags), &velocity) in out.iter_mut().zip(&self.flags).zip(&row.data.velocity_m_s)
        {
            *out = if (flags & tests == 0) & (velocity.abs() <= max_m_s) {
                velocity
            } else {
                f32::NAN
            };
        }
        if self.is_standard && self.present == [true; MAX_SLANTED] {
            self.test_error_velocity(out, cells);
        }
        if row.clear_cells < cells {
            out.chunks_mut(cells).for_each(|set| set[row.clear_cells..].fill(f32::NAN));
        }
        for (set, bed_m_s) in out.chunks_mut(cells).zip(row.bed_m_s.into_iter().flatten()) {
            set.iter_mut().for_each(|velocity| *velocity -= bed_m_s);
        }
    }

    /// Adds the flags of each cell of the row that was tested last, for all its data sets together.
    pub fn add_flags(&self, row: &Row, out: &mut Vec<CellFlags>) {
        let tests = if self.is_standard { u16::MAX } else { CellFlags::MISSING.0 };
        let first = out.len();
        out.extend(self.cell_flags.iter().enumerate().map(|(cell, flags)| {
            CellFlags(flags & tests | CellFlags::SIDELOBE.when(cell >= row.clear_cells).0)
        }));
        for (set, velocities) in row
            .data
            .velocity_m_s
            .chunks(row.cells)
            .enumerate()
            .take(MAX_SLANTED)
            .filter(|&(set, _)| self.present[set])
        {
            // A flow that the instrument solved from three beams lacks only its error velocity.
            let is_needed = set < 3 || !self.layout.stores_error_velocity();
            let has_no_bed = row.bed_m_s.is_some_and(|bed| bed[set].is_nan());
            for ((out, velocity), flags) in
                out[first..].iter_mut().zip(velocities).zip(&self.flags[set * row.cells..])
            {
                let missing = CellFlags::MISSING.when(is_needed & (velocity.is_nan() | has_no_bed));
                out.0 |= (flags
                    | missing.0
                    | CellFlags::OUT_OF_RANGE.when(velocity.abs() > self.max_velocity_m_s).0)
                    & tests;
            }
        }
    }

    pub fn tally(&self, set: usize, cell: usize) -> Tally {
        let all = || self.sums.iter().filter(move |sums| cell < sums.cells);
        let sum = |of: fn(&Sums) -> &[u32]| {
            all().map(|sums| of(sums)[set * sums.cells + cell]).sum::<u32>()
        };
        let pings = |kind: usize| f64::from(all().map(|sums| sums.pings[kind]).sum::<u32>());
        Tally {
            amplitude_counts: f64::from(sum(|it| &it.amplitude)) / pings(0),
            correlation_counts: f64::from(sum(|it| &it.correlation)) / pings(1),
            weak: sum(|it| &it.weak),
            loud: sum(|it| &it.loud),
        }
    }

    /// The mean error velocity of a cell, and the number of pings in it.
    pub fn mean_error_m_s(&self, cell: usize) -> (f32, usize) {
        let [sum, count] = [0, 1].map(|part| {
            self.sums.iter().filter_map(|sums| sums.error_m_s[part].get(cell)).sum::<f32>()
        });
        (sum / count, count as usize)
    }

    /// Puts the sums for this number of cells last.
    #[cold]
    fn begin(&mut self, cells: usize, values: usize) {
        let known =
            self.sums.iter().position(|sums| sums.cells == cells).map(|at| self.sums.remove(at));
        let zeros = || vec![0; values];
        self.sums.push(known.unwrap_or_else(|| Sums {
            cells,
            pings: [0; 2],
            amplitude: zeros(),
            correlation: zeros(),
            weak: zeros(),
            loud: zeros(),
            error_m_s: [vec![0.0; cells], vec![0.0; cells]],
        }));
        (self.flags, self.cell_flags) = (vec![0; values], vec![0; cells]);
    }

    fn test_echoes(&mut self, data: &BeamData) {
        let Some(sums) = self.sums.last_mut() else { return };
        let (min_amplitude, min_correlation) = (self.min_amplitude, self.min_correlation);
        sums.pings[0] += u32::from(!data.amplitude_counts.is_empty());
        sums.pings[1] += u32::from(!data.correlation_counts.is_empty());
        for ((flags, sum), &counts) in
            self.flags.iter_mut().zip(&mut sums.amplitude).zip(&data.amplitude_counts)
        {
            *sum += u32::from(counts);
            *flags = CellFlags::LOW_AMPLITUDE.when(counts < min_amplitude).0;
        }
        for (((flags, sum), weak), &counts) in self
            .flags
            .iter_mut()
            .zip(&mut sums.correlation)
            .zip(&mut sums.weak)
            .zip(&data.correlation_counts)
        {
            *sum += u32::from(counts);
            *weak += u32::from(counts < min_correlation);
            *flags |= CellFlags::LOW_CORRELATION.when(counts < min_correlation).0;
        }
    }

    /// Beams have a percent good each. For components, the first figure counts the solutions from
    /// three beams, and the fourth those from four. A block of zeros was never filled in.
    fn test_percent_good(&mut self, good: &[u8], cells: usize) {
        if good.iter().all(|&percent| percent == 0) {
            return;
        }
        let least = self.min_percent_good;
        let test = |flags: &mut [u16], first: &[u8], second: &[u8], weight: u16| {
            for ((flags, &first), &second) in flags.iter_mut().zip(first).zip(second) {
                *flags |= CellFlags::FEW_GOOD
                    .when(u16::from(first) + weight * u16::from(second) < least)
                    .0;
            }
        };
        match self.layout.frame {
            _ if good.len() < MAX_SLANTED * cells => {
                self.flags.chunks_mut(cells).for_each(|set| test(set, good, good, 0))
            }
            Frame::Beam => test(&mut self.flags, good, good, 0),
            _ => {
                self.flags.chunks_mut(cells).for_each(|set| test(set, good, &good[3 * cells..], 1))
            }
        }
    }

    /// Stored components mix all the beams, so one weak beam spoils them all, unless the instrument
    /// left it out itself, which it shows by giving no error velocity.
    fn share_weak_beams(&mut self, velocity_m_s: &[f32], cells: usize) {
        let may_leave_out = self.layout.stores_error_velocity() && self.present[3];
        let counted = self.present.map(|present| if present { WEAK } else { 0 });
        let [a, b, c, d] = quarters(&mut self.flags, cells);
        for ((((a, b), c), d), error_m_s) in a
            .iter_mut()
            .zip(b)
            .zip(c)
            .zip(d)
            .zip(&velocity_m_s[velocity_m_s.len().saturating_sub(cells)..])
        {
            let weak = [*a & counted[0], *b & counted[1], *c & counted[2], *d & counted[3]];
            let count: u16 = weak.iter().map(|&weak| u16::from(weak != 0)).sum();
            let shared = CellFlags(weak[0] | weak[1] | weak[2] | weak[3])
                .when(count > u16::from(may_leave_out & error_m_s.is_nan()))
                .0;
            (*a, *b, *c, *d) = (
                *a & !WEAK | shared,
                *b & !WEAK | shared,
                *c & !WEAK | shared,
                *d & !WEAK | shared,
            );
        }
    }

    /// After Kilcher et al. (2017), with each beam's gain taken off first.
    fn find_loud_beams(&mut self, amplitude_counts: &[u8], cells: usize) {
        let Some(sums) = self.sums.last_mut().filter(|_| amplitude_counts.len() >= 2 * cells)
        else {
            return;
        };
        let beam = |set: usize| {
            amplitude_counts
                .get(set * cells..(set + 1) * cells)
                .unwrap_or(&amplitude_counts[..cells])
        };
        let gains = [0, 1, 2, 3]
            .map(|set| if self.present[set] { self.gains_counts[set] } else { f32::INFINITY });
        count_loud(
            [beam(0), beam(1), beam(2), beam(3)],
            gains,
            self.interference_ratio,
            &mut sums.loud,
            &mut self.cell_flags,
        );
    }

    fn test_error_velocity(&mut self, velocity_m_s: &mut [f32], cells: usize) {
        let Some(Sums { error_m_s: [sums, counts], .. }) = self.sums.last_mut() else { return };
        let [a, b, c, d] = quarters(velocity_m_s, cells).map(|set| &*set);
        let (sets, weights) = match self.layout.frame {
            Frame::Beam => ([a, b, c, d], self.layout.beam_to_instrument.row(3).transpose().into()),
            _ if self.layout.two_verticals => ([c, d, d, d], [1.0, -1.0, 0.0, 0.0]),
            _ => ([d; 4], [1.0, 0.0, 0.0, 0.0]),
        };
        if flag_errors(sets, weights, self.max_error_m_s, sums, counts, &mut self.cell_flags) {
            for cell in (0..cells)
                .filter(|&cell| CellFlags(self.cell_flags[cell]).any(CellFlags::ERROR_VELOCITY))
            {
                velocity_m_s[cell..]
                    .iter_mut()
                    .step_by(cells)
                    .for_each(|velocity| *velocity = f32::NAN);
            }
        }
    }
}

/// Not inlined, so that the compiler knows that the slices do not overlap.
#[inline(never)]
fn count_loud(
    beams: [&[u8]; MAX_SLANTED],
    gains: [f32; MAX_SLANTED],
    ratio: f32,
    loud: &mut [u32],
    flags: &mut [u16],
) {
    let (min, max) = (|a: f32, b| if a < b { a } else { b }, |a: f32, b| if a > b { a } else { b });
    let cells = flags.len();
    let (a, b, c, d) =
        (&beams[0][..cells], &beams[1][..cells], &beams[2][..cells], &beams[3][..cells]);
    let [loud_a, loud_b, loud_c, loud_d] = quarters(loud, cells);
    let (loud_a, loud_b, loud_c, loud_d) =
        (&mut loud_a[..cells], &mut loud_b[..cells], &mut loud_c[..cells], &mut loud_d[..cells]);
    for cell in 0..cells {
        let (a, b) = (f32::from(a[cell]) - gains[0], f32::from(b[cell]) - gains[1]);
        let (c, d) = (f32::from(c[cell]) - gains[2], f32::from(d[cell]) - gains[3]);
        let limit = ratio * max(min(max(a, b), max(c, d)), max(min(a, b), min(c, d)));
        loud_a[cell] += u32::from(a > limit);
        loud_b[cell] += u32::from(b > limit);
        loud_c[cell] += u32::from(c > limit);
        loud_d[cell] += u32::from(d > limit);
        flags[cell] = CellFlags::INTERFERENCE.when(max(max(a, b), max(c, d)) > limit).0;
    }
}

/// Returns whether any is too large.
#[inline(never)]
fn flag_errors(
    sets: [&[f32]; MAX_SLANTED],
    weights: [f32; MAX_SLANTED],
    max_m_s: f32,
    sums: &mut [f32],
    counts: &mut [f32],
    flags: &mut [u16],
) -> bool {
    let (cells, mut found) = (flags.len(), 0);
    let (a, b, c, d) = (&sets[0][..cells], &sets[1][..cells], &sets[2][..cells], &sets[3][..cells]);
    let (sums, counts) = (&mut sums[..cells], &mut counts[..cells]);
    for cell in 0..cells {
        let error = weights[0] * a[cell]
            + weights[1] * b[cell]
            + weights[2] * c[cell]
            + weights[3] * d[cell];
        sums[cell] += if error.is_nan() { 0.0 } else { error };
        counts[cell] += if error.is_nan() { 0.0 } else { 1.0 };
        let flag = CellFlags::ERROR_VELOCITY.when(error.abs() > max_m_s).0;
        flags[cell] |= flag;
        found |= flag;
    }
    found != 0
}
