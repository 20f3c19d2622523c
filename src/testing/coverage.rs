//! Whether many estimates of a known dissipation rate are as good as they claim to be.

use crate::model::{PointWindow, Quality};
use crate::signal::stats::median;

#[derive(Default)]
pub struct Coverage {
    tried: usize,
    /// Each estimate and the ends of its interval over the truth, and whether it is marked good.
    given: Vec<(f64, [f64; 2], bool)>,
}

impl Coverage {
    pub fn add(&mut self, estimate: Option<(f64, [f64; 2])>, is_good: bool, truth: f64) {
        self.tried += 1;
        self.given
            .extend(estimate.map(|(it, ends)| (it / truth, ends.map(|end| end / truth), is_good)));
    }

    pub fn add_window(&mut self, window: &PointWindow, truth: f64) {
        let is_good = window.detail.epsilon_quality == Some(Quality::Good);
        self.add(window.epsilon.zip(window.detail.epsilon_interval), is_good, truth);
    }

    /// The share `least_given` have a value, and they are at least 200. Nine in ten of their intervals
    /// hold the truth, the median one spans no more than the ratio `widest`, and no good value is out
    /// by a factor of 1.5.
    #[track_caller]
    pub fn assert_honest(&self, name: &str, least_given: f64, widest: f64) {
        let (tried, given) = (self.tried, self.given.len());
        let held =
            self.given.iter().filter(|(_, [low, high], _)| *low < 1.0 && 1.0 < *high).count();
        let good = self.given.iter().filter(|it| it.2).map(|it| it.0.max(1.0 / it.0));
        let (good, worst) = (good.clone().count(), good.fold(1.0, f64::max));
        let ratio = median(self.given.iter().map(|it| it.0));
        let width = median(self.given.iter().map(|(_, [low, high], _)| high / low));
        println!(
            "{name}: {given} of {tried} given, median {ratio:.2} of the truth; {held} intervals hold it, \
             median width {width:.2}; {good} good, the worst out by {worst:.2}"
        );
        assert!(
            given >= 200 && given as f64 >= least_given * tried as f64 && 10 * held >= 9 * given
        );
        assert!(worst <= 1.5 && width <= widest);
    }
}
