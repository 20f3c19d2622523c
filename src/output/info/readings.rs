//! The range of each sensor over a recording.

use std::collections::BTreeSet;

use crate::instruments::driver;
use crate::model::{Record, Setup};

/// Least and greatest values, and the faults that the instrument reported.
#[derive(Default, serde::Serialize)]
pub struct Readings {
    pub pressure_dbar: Option<[f32; 2]>,
    pub temperature_c: Option<[f32; 2]>,
    pub sound_speed_m_s: Option<[f32; 2]>,
    pub tilt_deg: Option<[f32; 2]>,
    pub looks_up: Option<bool>,
    /// How many samples of a point instrument had its Z axis up, and how many down.
    #[serde(skip)]
    pub z_up_and_down: [u64; 2],
    pub faults: BTreeSet<String>,
    #[serde(skip)]
    last_bits: Option<[u32; 2]>,
}

fn widen(range: &mut Option<[f32; 2]>, value: impl Into<Option<f32>>) {
    if let Some(value) = value.into().filter(|value| value.is_finite()) {
        let [least, most] = range.get_or_insert([value; 2]);
        (*least, *most) = (least.min(value), most.max(value));
    }
}

impl Readings {
    /// After the last record.
    pub fn finished(mut self) -> Self {
        self.tilt_deg = self
            .tilt_deg
            .map(|[least, most]| [most, least].map(|cosine| cosine.min(1.0).acos().to_degrees()));
        self
    }

    pub fn observe(&mut self, records: &[Record], setup: &Setup) {
        for record in records {
            match record {
                Record::Sample(sample) => {
                    widen(&mut self.pressure_dbar, sample.pressure_dbar);
                    // As a cosine until the end, which saves an arc cosine for each sample.
                    if let Some(turn) = &sample.to_earth {
                        widen(&mut self.tilt_deg, turn[(2, 2)].abs());
                        self.z_up_and_down[usize::from(turn[(2, 2)] < 0.0)] += 1;
                    }
                }
                Record::Ping(ping) => {
                    widen(&mut self.pressure_dbar, ping.pressure_dbar);
                    widen(&mut self.tilt_deg, ping.to_earth[(2, 2)].abs());
                    self.looks_up = ping.to_earth[(2, 2)].is_finite().then(|| ping.looks_up());
                }
                Record::Status(status) => {
                    widen(&mut self.temperature_c, status.temperature_c);
                    widen(&mut self.sound_speed_m_s, status.sound_speed_m_s);
                    let bits = [status.error_bits, status.status_bits];
                    if self.last_bits.replace(bits) != Some(bits) {
                        let faults = driver(setup.family)
                            .conditions(status)
                            .into_iter()
                            .filter(|it| it.is_fault);
                        self.faults.extend(faults.map(|fault| fault.words));
                    }
                }
                _ => {}
            }
        }
    }
}
