//! Ways to keep any number of values in bounded memory.

use serde::{Serialize, Serializer};

pub use crate::signal::stats::Mean;

/// Every item until there are `LIMIT`, then every second, then every fourth, and so on.
#[derive(Clone, Debug, PartialEq)]
pub struct Thinned<T, const LIMIT: usize> {
    kept: Vec<T>,
    seen: usize,
}

impl<T, const LIMIT: usize> Default for Thinned<T, LIMIT> {
    fn default() -> Self {
        Self { kept: Vec::new(), seen: 0 }
    }
}

impl<T, const LIMIT: usize> Thinned<T, LIMIT> {
    /// Returns whether this one was kept.
    pub fn push(&mut self, item: T) -> bool {
        let index = self.seen;
        self.seen += 1;
        if !index.is_multiple_of((index / LIMIT + 1).next_power_of_two()) {
            return false;
        }
        if self.kept.len() >= LIMIT {
            self.kept = self.kept.drain(..).step_by(2).collect();
        }
        self.kept.push(item);
        true
    }
}

impl<T, const LIMIT: usize> std::ops::Deref for Thinned<T, LIMIT> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.kept
    }
}

impl<T: Serialize, const LIMIT: usize> Serialize for Thinned<T, LIMIT> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.kept.serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_list_is_thinned_evenly() {
        let mut list = Thinned::<usize, 8>::default();
        (0..100).for_each(|item| _ = list.push(item));
        assert!(list.iter().copied().eq((0..100).step_by(16)));
    }
}
