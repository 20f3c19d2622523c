//! A window's velocities with each component contiguous, so that loops over them vectorise.

use crate::methods::Components;
use crate::model::{Corrected, Framed, Mat3};
use crate::signal::stats::mean_pairs;

pub struct Series {
    pub measured: Components,
    pub head: Components,
}

impl Series {
    pub fn of_corrected(corrected: &[Corrected]) -> Self {
        Self::of(
            corrected
                .iter()
                .map(|one| Framed { measured_m_s: one.measured_m_s, head_m_s: one.head_m_s }),
        )
    }

    pub fn of(samples: impl ExactSizeIterator<Item = Framed>) -> Self {
        let [mut u, mut v, mut w, mut x, mut y, mut z] = [(); 6].map(|()| vec![0.0; samples.len()]);
        for (i, sample) in samples.enumerate() {
            (u[i], v[i], w[i]) =
                (sample.measured_m_s.x, sample.measured_m_s.y, sample.measured_m_s.z);
            (x[i], y[i], z[i]) = (sample.head_m_s.x, sample.head_m_s.y, sample.head_m_s.z);
        }
        Self { measured: [u, v, w], head: [x, y, z] }
    }

    pub fn mean(&self) -> [f64; 3] {
        [0, 1, 2]
            .map(|i| mean_pairs(&self.measured[i], &self.head[i], |measured, head| measured + head))
    }

    pub fn turned(mut self, turn: &Mat3) -> Self {
        let [a, b, c] = turn.transpose().data.0;
        for [u, v, w] in [&mut self.measured, &mut self.head] {
            for ((u, v), w) in u.iter_mut().zip(v).zip(w) {
                let along = |row: [f32; 3]| row[0] * *u + row[1] * *v + row[2] * *w;
                (*u, *v, *w) = (along(a), along(b), along(c));
            }
        }
        self
    }

    /// The measured velocity with the head's added.
    pub fn water(mut self) -> Components {
        for (velocity, head) in self.measured.iter_mut().zip(&self.head) {
            velocity.iter_mut().zip(head).for_each(|(velocity, head)| *velocity += head);
        }
        self.measured
    }
}
