//! The methods, as pure functions: one file a method.

pub mod point;
pub mod principal;
pub mod profiler;
pub mod seawater;
pub mod spectra;
pub mod water;

/// Three components of a series, each contiguous so that loops over it vectorise.
pub type Components = [Vec<f32>; 3];

/// The pairs of components in a stress or co-spectrum: uv, uw, vw.
pub const PAIRS: [(usize, usize); 3] = [(0, 1), (0, 2), (1, 2)];

pub fn components(vectors: impl ExactSizeIterator<Item = crate::model::Vec3>) -> Components {
    let [mut u, mut v, mut w] = [(); 3].map(|()| vec![0.0; vectors.len()]);
    for (((u, v), w), vector) in u.iter_mut().zip(&mut v).zip(&mut w).zip(vectors) {
        (*u, *v, *w) = (vector.x, vector.y, vector.z);
    }
    [u, v, w]
}
