//! The stresses, kinetic energy and production of one cell, by whichever method its beams allow.

use nalgebra::Matrix3;

use super::context::FrameTurns;
use super::context::{Context, require};
use super::measure::Measured;
use crate::methods::PAIRS;
use crate::methods::profiler::stress::{Head, Slanted, Vertical};
use crate::methods::profiler::{production, stress};
use crate::model::profile::{CellEstimates, Estimate, Quantity, Reason, VERTICAL};

/// Turbulence counts when it stands this many standard errors above the noise.
const DETECTION: f32 = 2.0;

/// What one cell's beams allow to be said of its stress tensor.
pub struct Stresses<'a> {
    context: &'a Context<'a>,
    head: &'a Head,
    slanted: Result<Slanted, Reason>,
    vertical: Result<Vertical, Reason>,
}

impl<'a> Stresses<'a> {
    pub fn new(
        context: &'a Context,
        head: &'a Head,
        cell: &Measured,
        slanted: Result<Slanted, Reason>,
    ) -> Self {
        let slanted = slanted.and_then(|slanted| {
            context.steady()?;
            let turbulence = slanted.turbulence();
            require(turbulence.value > DETECTION * turbulence.uncertainty, Reason::BelowNoise)?;
            Ok(slanted)
        });
        let vertical = cell.beams[VERTICAL].as_ref().map_err(|&reason| reason);
        let vertical = vertical
            .map(|beam| Vertical { variance: beam.variance, noise: beam.spectrum.noise_variance });
        Self { context, head, slanted, vertical }
    }

    fn five(&self) -> Result<(&Slanted, &Vertical), Reason> {
        let slanted = self.slanted.as_ref().map_err(|&reason| reason)?;
        Ok((slanted, self.vertical.as_ref().map_err(|&reason| reason)?))
    }

    fn four(&self) -> Result<&Slanted, Reason> {
        let level = self.context.pose.tilt_deg <= self.context.limits.max_four_beam_tilt_deg;
        let slanted = self.slanted.as_ref().map_err(|&reason| reason)?;
        require(level, Reason::Tilted).map(|()| slanted)
    }

    fn four_beam_tke(&self) -> Estimate {
        self.four()
            .map(|slanted| self.head.four_beam_tke(slanted, self.context.limits.anisotropy))
            .into()
    }

    fn five_beam(&self, from_earth: &Matrix3<f64>, pair: (usize, usize)) -> Estimate {
        let turn = from_earth * self.context.pose.to_earth;
        self.five()
            .map(|(slanted, vertical)| self.head.five_beam(slanted, vertical, &turn, pair))
            .into()
    }

    fn four_beam(&self, from_earth: &Matrix3<f64>, pair: (usize, usize)) -> Estimate {
        let turn = from_earth * self.context.pose.to_earth;
        // A tilt mixes in its angle times uu - ww, which is about the kinetic energy.
        let tilt_error = turn[(pair.0, 2)].abs() * f64::from(self.four_beam_tke().value);
        self.four().map(|slanted| self.head.four_beam(slanted, &turn, pair, tilt_error)).into()
    }

    /// uw or vw from five beams where there are five.
    fn best(&self, from_earth: &Matrix3<f64>, pair: (usize, usize)) -> Estimate {
        match self.vertical {
            Ok(_) => self.five_beam(from_earth, pair),
            Err(_) => self.four_beam(from_earth, pair),
        }
    }

    /// `shear` is in the flow frame.
    pub fn fill(&self, axes: &FrameTurns, shear: [Estimate; 3], out: &mut CellEstimates) {
        let variances = [0, 1, 2].map(|i| self.five_beam(&axes.to_output, (i, i)));
        let [uv, uw, vw] = PAIRS;
        let stresses = [
            self.five_beam(&axes.to_output, uv),
            self.best(&axes.to_output, uw),
            self.best(&axes.to_output, vw),
        ];
        [out[Quantity::Uu], out[Quantity::Vv], out[Quantity::Ww]] = variances;
        [out[Quantity::Uv], out[Quantity::Uw], out[Quantity::Vw]] = stresses;
        let positive =
            stress::is_positive_definite(variances.map(|f| f.value), stresses.map(|f| f.value));
        out[Quantity::PositiveDefinite] =
            variances[0].get().map(|_| Estimate::plain(u8::from(positive).into())).into();
        out[Quantity::UwFourBeam] = self.four_beam(&axes.to_output, uw);
        out[Quantity::VwFourBeam] = self.four_beam(&axes.to_output, vw);
        out[Quantity::TkeFourBeam] = self.four_beam_tke();
        out[Quantity::Tke] =
            match self.five().map(|(slanted, vertical)| self.head.five_beam_tke(slanted, vertical))
            {
                Ok(tke) if tke.value <= 0.0 => Estimate::missing(Reason::BelowNoise),
                Ok(tke) => tke,
                Err(_) => self.four_beam_tke(),
            };

        let ww = self.vertical.is_ok().then(|| self.five_beam(&axes.to_flow, (2, 2)));
        let terms = [self.best(&axes.to_flow, uw), self.best(&axes.to_flow, vw)]
            .into_iter()
            .chain(ww)
            .zip(shear);
        out[Quantity::Production] = production::production(terms.clone());
        let (stress_limit, shear_limit) = (out[Quantity::StressLimit], out[Quantity::ShearLimit]);
        let limited =
            |estimate: Estimate, limit: Estimate| Estimate { uncertainty: limit.value, ..estimate };
        let terms = terms
            .map(|(stress, shear)| (limited(stress, stress_limit), limited(shear, shear_limit)));
        let limit = production::production(terms)
            .get()
            .and_then(|(_, limit)| stress_limit.get().and(Ok(limit)));
        out[Quantity::ProductionLimit] = limit.map(Estimate::plain).into();
    }
}
