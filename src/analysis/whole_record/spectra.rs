//! Spectra and co-spectra averaged by speed class (Kilcher et al. 2017).

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::classes::edges;
use crate::methods::spectra::flag;
use crate::model::settings::Analysis;
use crate::model::{OutputFrame, Settings, Spectra};

/// Anything faster joins the last class.
const MAX_CLASSES: usize = 24;
/// Of all classes together. Beyond it, as with long segments, the classes are joined in pairs.
const MOST_BINS: usize = 100_000;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ClassSpectra {
    /// Its edges, m/s.
    pub speeds: [f64; 2],
    pub windows: usize,
    pub frame: OutputFrame,
    /// The mask and the "added" flag are those of the means.
    #[serde(flatten)]
    pub spectra: Spectra,
}

/// Holds sums in place of means.
#[derive(Clone, Debug, Default)]
pub struct ByClass {
    classes: BTreeMap<usize, Arc<ClassSpectra>>,
    /// How often their width has been doubled.
    doublings: u32,
}

impl ByClass {
    /// After a change of set-up the frequencies differ, and such windows are left out.
    pub fn add(&mut self, speed: f64, frame: OutputFrame, spectra: &Spectra, settings: &Analysis) {
        // The halved segments of a short first run must not shut out the rest of the record.
        if self.classes.values().any(|it| 1.5 * it.spectra.segment_s < spectra.segment_s) {
            *self = Self::default();
        }
        if self.classes.values().next().is_some_and(|first| {
            first.frame != frame
                || first.spectra.frequency.len() != spectra.frequency.len()
                || (first.spectra.segment_s / spectra.segment_s - 1.0).abs() > 0.02
        }) {
            return;
        }
        let index = ((speed / settings.spectra_class_m_s) as usize).min(MAX_CLASSES - 1);
        let index = index >> self.doublings;
        if let Some(class) = self.classes.get_mut(&index) {
            return Arc::make_mut(class).join(1, spectra);
        }
        let width_m_s = |doublings: u32| settings.spectra_class_m_s * f64::from(1 << doublings);
        let speeds = edges(index, width_m_s(self.doublings));
        let spectra = Spectra { fit: None, bridges: Vec::new(), ..spectra.clone() };
        let most_classes = (MOST_BINS / spectra.frequency.len().max(1)).max(1);
        self.classes.insert(index, Arc::new(ClassSpectra { speeds, windows: 1, frame, spectra }));
        while self.classes.len() > most_classes {
            self.doublings += 1;
            for (index, mut class) in std::mem::take(&mut self.classes) {
                match self.classes.get_mut(&(index / 2)) {
                    Some(slower) => Arc::make_mut(slower).join(class.windows, &class.spectra),
                    None => {
                        Arc::make_mut(&mut class).speeds =
                            edges(index / 2, width_m_s(self.doublings));
                        self.classes.insert(index / 2, class);
                    }
                }
            }
        }
    }

    pub fn means(&self, settings: &Settings) -> Vec<ClassSpectra> {
        let mean = |sums: &Arc<ClassSpectra>| {
            let mut class = ClassSpectra::clone(sums);
            densities(&mut class.spectra).flatten().for_each(|sum| *sum /= sums.windows as f32);
            if class.spectra.head[0].first().is_some_and(|density| density.is_finite()) {
                flag(&mut class.spectra, settings.motion.cutoff_hz, &settings.turbulence);
            }
            class
        };
        self.classes.values().map(mean).collect()
    }
}

impl ClassSpectra {
    fn join(&mut self, windows: usize, sums: &Spectra) {
        self.windows += windows;
        self.spectra.segments += sums.segments;
        self.spectra.motion_cutoff_hz = self.spectra.motion_cutoff_hz.or(sums.motion_cutoff_hz);
        let Spectra { measured, corrected, head, cospectra, .. } = sums;
        let added = [measured, corrected, head, cospectra].into_iter().flatten();
        for (own, values) in densities(&mut self.spectra).zip(added) {
            own.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
        }
    }
}

fn densities(spectra: &mut Spectra) -> impl Iterator<Item = &mut Vec<f32>> {
    let Spectra { measured, corrected, head, cospectra, .. } = spectra;
    [measured, corrected, head, cospectra].into_iter().flatten()
}

#[test]
fn long_spectra_share_wider_classes() {
    let (mut by_class, settings) = (ByClass::default(), Settings::default());
    let series = [(); 3].map(|()| Vec::from_iter((0..80_000).map(|i| (i as f32).sin())));
    let spectra = crate::methods::spectra::spectra(&series, None, 80_000, 64.0).unwrap();
    let width_m_s = settings.analysis.spectra_class_m_s;
    for class in [0.5, 1.5, 2.5, 3.5, 0.5] {
        by_class.add(class * width_m_s, OutputFrame::Flow, &spectra, &settings.analysis);
    }
    let found = by_class.means(&settings);
    let classes = Vec::from_iter(found.iter().map(|it| (it.speeds, it.windows)));
    assert_eq!(classes, [(edges(0, 2.0 * width_m_s), 3), (edges(1, 2.0 * width_m_s), 2)]);
    assert_eq!(found[1].spectra.measured, spectra.measured);
}
