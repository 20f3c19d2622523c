//! A value that stays exactly the same for longer than any noise allows.

use crate::model::Time;
use crate::model::timeline::Span;

/// Readings in a row. Noise of one step of the resolution does this less than once in a million.
const TOO_MANY: u64 = 16;
/// Of a profile's velocities.
const VALUES_COMPARED: usize = 24;

#[derive(Clone, Copy, Debug, Default)]
pub struct Repeats {
    value: Option<u64>,
    since: Time,
    count: u64,
}

impl Repeats {
    /// Once the value is stuck: for how long, and how many more readings that is than last time.
    pub fn add(&mut self, time: Time, value: Option<u64>) -> Option<(Span, u64)> {
        if value.is_none() || value != self.value {
            *self = Self { value, since: time, count: 0 };
        }
        self.count += 1;
        let new = if self.count == TOO_MANY { TOO_MANY } else { 1 };
        (self.count >= TOO_MANY).then_some((Span { from: self.since, to: time }, new))
    }
}

/// `None` if none of them is a number.
pub fn fingerprint(values: &[f32]) -> Option<u64> {
    let known = values.iter().filter(|value| value.is_finite()).take(VALUES_COMPARED);
    let mix = |all: u64, bits: u64| (all ^ bits).wrapping_mul(0x100_0000_01b3).rotate_left(29);
    known.fold(None, |all, value| Some(mix(all.unwrap_or(1), value.to_bits().into())))
}
