//! The values of a ping's cells. Allocating and freeing them took a fifth of the time of `process`,
//! so a thread that decodes uses its buffers again.

use std::cell::RefCell;
use std::mem::take;

/// Values of one or more beams, all cells of the first beam and then the next.
/// Amplitude and correlation are empty when they were not recorded.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BeamData {
    /// NaN where the instrument marked the value bad.
    pub velocity_m_s: Vec<f32>,
    pub amplitude_counts: Vec<u8>,
    pub correlation_counts: Vec<u8>,
}

type Buffers = (Vec<f32>, Vec<u8>, Vec<u8>);

/// Of each size; six bytes a value.
const MOST_SPARE_VALUES: usize = 1_500_000;

thread_local! {
 /// For the two sizes that this thread asked for last: the slanted beams' and the vertical one's.
 static SPARE: RefCell<[(usize, Vec<Buffers>); 2]> = RefCell::default();
}

impl BeamData {
    /// Empty, with room for this many velocities.
    #[inline]
    pub fn with_capacity(values: usize) -> Self {
        let spare = SPARE.with_borrow_mut(|sizes| {
            if sizes[0].0 != values {
                sizes.swap(0, 1);
                if sizes[0].0 != values {
                    sizes[0] = (values, Vec::new());
                }
            }
            sizes[0].1.pop()
        });
        let (velocity_m_s, amplitude_counts, correlation_counts) =
            spare.unwrap_or_else(|| (Vec::with_capacity(values), Vec::new(), Vec::new()));
        Self { velocity_m_s, amplitude_counts, correlation_counts }
    }
}

impl Drop for BeamData {
    #[inline]
    fn drop(&mut self) {
        let values = self.velocity_m_s.capacity();
        if values == 0 {
            return;
        }
        // This fails only while the thread ends, and the buffers are then freed.
        let _ = SPARE.try_with(|sizes| {
            let has_room = |(size, spare): &&mut (usize, Vec<Buffers>)| {
                *size == values && spare.len() * values < MOST_SPARE_VALUES
            };
            if let Some((_, spare)) = sizes.borrow_mut().iter_mut().find(has_room) {
                self.velocity_m_s.clear();
                self.amplitude_counts.clear();
                self.correlation_counts.clear();
                spare.push((
                    take(&mut self.velocity_m_s),
                    take(&mut self.amplitude_counts),
                    take(&mut self.correlation_counts),
                ));
            }
        });
    }
}
