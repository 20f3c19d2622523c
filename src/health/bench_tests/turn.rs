//! Turn a full circle: the compass covers every heading, and nothing on the frame bends the field.

use super::shared::{BenchProgress, BenchResult, Movement};
use crate::health::Grade;
use crate::health::instrument_view::InstrumentView;
use crate::model::frame::heading_deg;

const SECTORS: usize = 12;
const SECTOR_DEG: f64 = 360.0 / SECTORS as f64;

#[derive(Clone, Debug, Default)]
pub struct Turn {
    /// The instrument axis whose heading is followed: the one nearest to level at the start.
    pointer: Option<usize>,
    sectors: [Sector; SECTORS],
}

#[derive(Clone, Copy, Debug, Default)]
struct Sector {
    seen: bool,
    fields: f64,
    horizontal_gauss: f64,
}

impl Turn {
    pub fn observe(&mut self, motion: Movement, view: &InstrumentView) -> Option<BenchResult> {
        let to_earth = motion.to_earth?;
        let pointer =
            to_earth.column(*self.pointer.get_or_insert(to_earth.row(2).transpose().iamin()));
        let heading = heading_deg(pointer.x.into(), pointer.y.into());
        let sector = &mut self.sectors[(heading / SECTOR_DEG) as usize % SECTORS];
        sector.seen = true;
        if let Some(field) = motion.sample.and_then(|sample| sample.imu?.magnetic_gauss) {
            sector.fields += 1.0;
            sector.horizontal_gauss += f64::from((to_earth * field).xy().norm());
        }
        self.sectors.iter().all(|sector| sector.seen).then(|| self.outcome(view))
    }

    /// Iron that turns with the instrument adds a fixed vector to the horizontal field. Its size
    /// shows as a swing in the field's strength, and sets the worst error in heading.
    fn outcome(&self, view: &InstrumentView) -> BenchResult {
        let covered = "every heading was seen".to_owned();
        if self.sectors.iter().any(|sector| sector.fields == 0.0) {
            return (
                Grade::Pass,
                vec![covered, "distortion not measured: no field readings".into()],
            );
        }
        let means = self.sectors.map(|sector| sector.horizontal_gauss / sector.fields);
        let weakest = means.into_iter().fold(f64::MAX, f64::min);
        let strongest = means.into_iter().fold(0.0, f64::max);
        let error_deg = ((strongest - weakest) / (strongest + weakest)).asin().to_degrees();
        let mut findings = vec![
            format!("heading error up to {error_deg:.1} deg"),
            format!("{covered}; horizontal field {weakest:.3} to {strongest:.3} gauss"),
        ];
        if error_deg <= view.limits().max_compass_error_deg {
            return (Grade::Pass, findings);
        }
        findings.push("keep steel and magnets 2 m away, or calibrate it on its frame".into());
        (Grade::Warn, findings)
    }

    pub fn progress(&self) -> BenchProgress {
        let seen = self.sectors.iter().filter(|sector| sector.seen).count();
        let unseen = self.sectors.iter().position(|sector| !sector.seen).unwrap_or(0);
        let next_deg = (unseen as f64 + 0.5) * SECTOR_DEG;
        let words = format!("{seen} of {SECTORS} sectors seen; not yet {next_deg:.0} deg");
        (seen as f64 / SECTORS as f64, words)
    }
}
