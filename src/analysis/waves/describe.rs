//! A separation in words and as arrays.

use super::{LinearCheck, Separation};
use crate::analysis::array::{TIME_UNITS, array, scalar, time_value};
use crate::model::column::Column;
use crate::model::text::counted;

const ENERGY: &str = "m2 s-2";

impl Separation {
    /// What was found, in words.
    pub fn sentences(&self) -> Vec<String> {
        let calm = self.first_coefficient.iter().filter(|&&weight| weight < 0.0).count();
        let (wave, turbulent) = (self.mean_wave.value[0], self.mean_turbulent.value[0]);
        let mut sentences = vec![
            format!(
                "Mode 1 holds {:.1} % of the variance of the kinetic energy; {calm} of {} windows are calm.",
                100.0 * self.mode_shares[0],
                self.start.len()
            ),
            format!(
                "Waves make {:.0} % of the mean energy at {:.1} m below the surface.",
                100.0 * wave / (wave + turbulent),
                self.depth_m[0]
            ),
        ];
        if self.windows_left_out > 0 {
            sentences.push(format!(
                "The separation leaves out {}: not in place, or with no kinetic energy at some depth.",
                counted(self.windows_left_out as u64, "window")
            ));
        }
        if let Some(LinearCheck { vertical, whole, .. }) = &self.linear_check {
            sentences.push(format!(
                "Linear waves from the buoy: correlation {:.2} and error {:.0} % for the whole orbit, {:.2} and {:.0} % for its vertical part.",
                whole.correlation,
                100.0 * whole.relative_error,
                vertical.correlation,
                100.0 * vertical.relative_error
            ));
        }
        sentences.extend_from_slice(&self.warnings);
        sentences
    }

    pub fn arrays(&self) -> Vec<Column> {
        let (time, depth) = (("wave_time", self.start.len()), ("wave_depth", self.depth_m.len()));
        let mode = ("wave_mode", self.mode_shares.len());
        let padded = |shape: &'_ Vec<f64>| {
            shape.clone().into_iter().chain(std::iter::repeat(f64::NAN)).take(depth.1)
        };
        let mut arrays = vec![
            array(
                time.0,
                "start of the window",
                TIME_UNITS,
                &[time],
                self.start.iter().copied().map(time_value),
            ),
            array(depth.0, "distance below the surface", "m", &[depth], self.depth_m.clone()),
            array(
                mode.0,
                "number of the mode",
                "1",
                &[mode],
                (1..=mode.1).map(|number| number as f64),
            ),
            array(
                "wave_mode_share",
                "share of the variance in the mode",
                "1",
                &[mode],
                self.mode_shares.clone(),
            ),
            array(
                "wave_mode_shape",
                "empirical orthogonal function",
                "1",
                &[mode, depth],
                self.mode_shapes.iter().flat_map(padded),
            ),
            array(
                "wave_coefficient",
                "expansion coefficient of mode 1",
                ENERGY,
                &[time],
                self.first_coefficient.clone(),
            ),
        ];
        let parts = [
            ("wave_energy", "kinetic energy of the waves", &self.wave, &self.mean_wave),
            (
                "wave_free_tke",
                "turbulent kinetic energy without the waves",
                &self.turbulent,
                &self.mean_turbulent,
            ),
        ];
        for (name, words, values, mean) in parts {
            arrays.push(array(
                name,
                words,
                ENERGY,
                &[time, depth],
                values.iter().flatten().map(|&value| value.into()),
            ));
            arrays.push(array(
                &format!("{name}_mean"),
                &format!("mean {words}"),
                ENERGY,
                &[depth],
                mean.value.clone(),
            ));
            for (end, side) in ["low", "high"].into_iter().enumerate() {
                let words = format!("{side} end of the 95 % interval of the mean {words}");
                let ends = mean.interval.iter().map(|interval| interval[end]);
                arrays.push(array(&format!("{name}_mean_{side}"), &words, ENERGY, &[depth], ends));
            }
        }
        let published = [
            (
                "wave_energy_mean_paper",
                "mean kinetic energy of the waves, as published",
                &self.mean_wave_paper,
            ),
            (
                "wave_free_tke_mean_paper",
                "mean kinetic energy of the calmer windows",
                &self.mean_turbulent_paper,
            ),
        ];
        for (name, words, mean) in published {
            arrays.push(array(name, words, ENERGY, &[depth], mean.value.clone()));
        }
        let (words, left_out) =
            ("windows that the separation left out", self.windows_left_out as f64);
        arrays.push(scalar("wave_windows_left_out", words, "1", Some(left_out)));
        let checks = self
            .linear_check
            .iter()
            .flat_map(|check| [("vertical", &check.vertical), ("whole", &check.whole)]);
        for (part, agreement) in checks {
            let name = |suffix: &str| format!("wave_linear_{part}{suffix}");
            let words = |what: &str| format!("{what} linear waves from the buoy, {part} orbit");
            arrays.extend([
                array(
                    &name(""),
                    &words("top level's kinetic energy of"),
                    ENERGY,
                    &[time],
                    agreement.top.clone(),
                ),
                scalar(
                    &name("_correlation"),
                    &words("correlation with"),
                    "1",
                    Some(agreement.correlation),
                ),
                scalar(
                    &name("_error"),
                    &words("mean absolute difference from"),
                    ENERGY,
                    Some(agreement.error),
                ),
                scalar(
                    &name("_relative_error"),
                    &words("relative difference from"),
                    "1",
                    Some(agreement.relative_error),
                ),
            ]);
        }
        arrays
    }
}
