//! The number of each sample, from a counter that wraps at 256.

use super::spec::VELOCITY_BYTES;

#[derive(Clone, Copy, Debug)]
struct Place {
    number: i64,
    counter: u8,
    offset: u64,
}

#[derive(Clone, Debug, Default)]
pub struct SampleCount {
    first_offset: u64,
    last: Option<Place>,
    /// The next record is from elsewhere in the stream.
    has_jumped: bool,
}

impl SampleCount {
    pub fn jump(&mut self) {
        self.has_jumped = true;
    }

    /// The sample's number from 0, and how many were lost just before it.
    #[inline]
    pub fn place(&mut self, counter: u8, offset: u64) -> (i64, u64) {
        let (number, lost) = match self.last {
            Some(last) if counter == last.counter.wrapping_add(1) && !self.has_jumped => {
                (last.number + 1, 0)
            }
            Some(last) => self.after_break(last, counter, offset),
            None => {
                self.first_offset = offset;
                (0, 0)
            }
        };
        (self.last, self.has_jumped) = (Some(Place { number, counter, offset }), false);
        (number, lost)
    }

    /// The bytes in between say how often the counter has wrapped.
    #[cold]
    fn after_break(&self, last: Place, counter: u8, offset: u64) -> (i64, u64) {
        let bytes_each = match last.number {
            ..1 => VELOCITY_BYTES as f64,
            number => (last.offset.abs_diff(self.first_offset) as f64 / number as f64)
                .max(VELOCITY_BYTES as f64),
        };
        let by_bytes = (offset as f64 - last.offset as f64) / bytes_each;
        let by_counter = i64::from(counter.wrapping_sub(last.counter).wrapping_sub(1)) + 1;
        let wraps = ((by_bytes - by_counter as f64) / 256.0).round() as i64;
        if self.has_jumped {
            return (last.number + by_counter + 256 * wraps, 0);
        }
        let steps = by_counter + 256 * wraps.max(0);
        (last.number + steps, steps as u64 - 1)
    }
}
