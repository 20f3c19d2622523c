//! Undoing the phase wraps of pulse-coherent profiles, along the beam and then from ping to ping.

/// Broadband pings wrap at several metres a second, and are left alone.
pub const MAX_COHERENT_AMBIGUITY_M_S: f32 = 1.5;
/// How quickly the expected velocity follows the cells along a beam. A spike moves it only this much.
const FOLLOWING: f32 = 0.35;

/// One beam of one ping.
pub struct Line<'a> {
    pub velocity_m_s: &'a mut [f32],
    /// Empty if it was not recorded.
    pub correlation_counts: &'a [u8],
    /// The velocities wrap at plus and minus this.
    pub ambiguity_m_s: f32,
}

/// `lines` are one beam's, in order of time. Returns how many well-correlated values changed.
/// Whole turns that all the values share cannot be seen, so most are taken as not wrapped.
pub fn unwrap(lines: &mut [Line], min_correlation_counts: f32) -> usize {
    let reach = |line: &Line| {
        line.velocity_m_s.iter().fold(0.0, |most: f32, m_s| most.max(m_s.abs()))
            / line.ambiguity_m_s
    };
    // Beyond the limit the instrument has unwrapped them itself. Far within it nothing has wrapped.
    if !(0.6..1.05).contains(&lines.iter().map(reach).fold(0.0, f32::max)) {
        return 0;
    }
    let is_good = |line: &Line, cell: usize| {
        !line.velocity_m_s[cell].is_nan()
            && line
                .correlation_counts
                .get(cell)
                .is_none_or(|&counts| f32::from(counts) >= min_correlation_counts)
    };
    let mut turns: Vec<Vec<f32>> = Vec::with_capacity(lines.len());
    let mut last_m_s: Vec<f32> = Vec::new();
    let (mut total, mut good) = (0.0, 0.0);
    for line in lines.iter() {
        let (period, cells) = (2.0 * line.ambiguity_m_s, line.velocity_m_s.len());
        last_m_s.resize(cells, f32::NAN);
        let mut expected = None;
        let along = |cell: usize| {
            let value = line.velocity_m_s[cell];
            let turn = expected.map_or(0.0, |expected: f32| ((expected - value) / period).round());
            if is_good(line, cell) {
                expected = Some(
                    expected.map_or(value, |old| old + FOLLOWING * (value + turn * period - old)),
                );
            }
            turn
        };
        let mut own: Vec<f32> = (0..cells).map(along).collect();
        let good_cells = || (0..cells).filter(|&cell| is_good(line, cell));
        let changes = good_cells()
            .map(|cell| f64::from((last_m_s[cell] - line.velocity_m_s[cell]) / period - own[cell]));
        let shift = Some(crate::signal::stats::median(changes).round() as f32)
            .filter(|shift| shift.is_finite())
            .unwrap_or(0.0);
        own.iter_mut().for_each(|turn| *turn += shift);
        for cell in good_cells() {
            last_m_s[cell] = line.velocity_m_s[cell] + own[cell] * period;
            (total, good) = (total + f64::from(own[cell]), good + 1.0);
        }
        turns.push(own);
    }
    let shared = (total / f64::max(good, 1.0)).round() as f32;
    let mut changed = 0;
    for (line, turns) in lines.iter_mut().zip(turns) {
        for (cell, turn) in
            turns.into_iter().enumerate().filter(|&(_, turn)| turn != shared && !turn.is_nan())
        {
            changed += usize::from(is_good(line, cell));
            line.velocity_m_s[cell] += (turn - shared) * 2.0 * line.ambiguity_m_s;
        }
    }
    changed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wave_of_twice_the_ambiguity_velocity_comes_back_past_a_spike() {
        let truth = |ping: usize, cell: usize| {
            0.25 * (ping as f32 / 6.0).sin() + 0.004 * cell as f32 - 0.06
        };
        let folded = |m_s: f32| (m_s + 0.12).rem_euclid(0.24) - 0.12;
        let mut pings: Vec<Vec<f32>> =
            (0..151).map(|ping| (0..40).map(|cell| folded(truth(ping, cell))).collect()).collect();
        pings[70][20] = folded(pings[70][20] + 0.11);
        let mut lines: Vec<Line> = pings
            .iter_mut()
            .map(|ping| Line { velocity_m_s: ping, correlation_counts: &[], ambiguity_m_s: 0.12 })
            .collect();
        assert!(unwrap(&mut lines, 50.0) > 3000);
        let wrong = (0..151 * 40)
            .filter(|at| (pings[at / 40][at % 40] - truth(at / 40, at % 40)).abs() > 1e-5);
        assert_eq!(Vec::from_iter(wrong), [70 * 40 + 20]);
    }
}
