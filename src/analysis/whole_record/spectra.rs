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
pub struct ByClass(BTreeMap<usize, Arc<ClassSpectra>>);

impl ByClass {
    /// After a change of set-up the frequencies differ, and such windows are left out.
    pub fn add(&mut self, speed: f64, frame: OutputFrame, spectra: &Spectra, settings: &Analysis) {
        if self.0.values().next().is_some_and(|first| {
            first.frame != frame
                || first.spectra.frequency.len() != spectra.frequency.len()
                || (first.spectra.segment_s / spectra.segment_s - 1.0).abs() > 0.02
        }) {
            return;
        }
        let index = ((speed / settings.spectra_class_m_s) as usize).min(MAX_CLASSES - 1);
        let Some(class) = self.0.get_mut(&index).map(Arc::make_mut) else {
            let speeds = edges(index, settings.spectra_class_m_s);
            let spectra = Spectra { fit: None, ..spectra.clone() };
            self.0.insert(index, Arc::new(ClassSpectra { speeds, windows: 1, frame, spectra }));
            return;
        };
        class.windows += 1;
        class.spectra.segments += spectra.segments;
        class.spectra.motion_cutoff_hz =
            class.spectra.motion_cutoff_hz.or(spectra.motion_cutoff_hz);
        let Spectra { measured, corrected, head, cospectra, .. } = spectra;
        let added = [measured, corrected, head, cospectra].into_iter().flatten();
        for (sums, values) in densities(&mut class.spectra).zip(added) {
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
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
        self.0.values().map(mean).collect()
    }
}

fn densities(spectra: &mut Spectra) -> impl Iterator<Item = &mut Vec<f32>> {
    let Spectra { measured, corrected, head, cospectra, .. } = spectra;
    [measured, corrected, head, cospectra].into_iter().flatten()
}
