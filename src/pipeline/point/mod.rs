//! A Vector's samples through cleaning, rotation and motion correction.

mod context;
mod doubts;
mod sea;
mod series;
#[cfg(all(test, feature = "app"))]
mod tests;
mod window;

use context::Context;
pub use context::FIRST_SPECTRUM_S;
use window::{figures, mean_enu, measured_rate_hz};

use super::Statuses;
use super::chunk::End;
use super::run::Span;
use super::timeline::Situation;
use super::{PointChunk, Wants, platform};
use crate::methods::point::axes::Axes;

use crate::methods::point::clean::{Cleaned, Cleaner};
use crate::methods::point::motion;
use crate::methods::point::wraps::Wraps;
use crate::methods::seawater::sound_speed_ratio;
use crate::model::Setup;
use crate::model::frame::heading_deg;
use crate::model::{
    Corrected, Flags, Frame, Framed, Mat3, NoCorrection, OutputFrame, Sample, Settings, Time, Vec3,
};

/// What a job holds besides its samples.
pub struct Inputs<'a> {
    pub setup: &'a Setup,
    pub settings: &'a Settings,
    pub statuses: &'a Statuses,
    pub platform: &'a [(Time, Vec3)],
    pub wraps: Option<&'a Wraps>,
    pub situations: &'a [(Time, Situation)],
    pub end: End,
}

pub fn process_span(mut span: Span<Sample>, inputs: &Inputs, wants: Wants) -> PointChunk {
    let &Inputs { setup, settings, statuses, platform, wraps, situations, end } = inputs;
    let mut chunk = PointChunk::default();
    let axes = Axes::new(setup, settings);
    let rate_hz = measured_rate_hz(&span.items).or(setup.nominal_rate_hz).unwrap_or(1.0);
    let nominal_rate_hz = setup.nominal_rate_hz.unwrap_or_else(|| nearest_setting_hz(rate_hz));
    let core = span.core();
    let cleaner = Cleaner { wraps, ..Cleaner::new(setup, settings, nominal_rate_hz) };
    let mut cleaned = cleaner.clean(&span.items, core.clone());
    if settings.deployment.salinity_psu.is_some() {
        mend_sound_speed(&span.items[core.clone()], &mut cleaned, inputs);
    }
    if let Some(pose) = settings.geometry.fixed_to_earth() {
        if axes.recorded == Frame::Earth {
            turn_again(&span.items[core.clone()], &mut cleaned, &pose);
        }
        span.items.iter_mut().for_each(|sample| sample.to_earth = Some(pose));
    }
    chunk.uncorrected = why_uncorrected(&span.items, &axes, settings);
    let mut flags = cleaned.flags;
    let has_imu = span.items.iter().any(|sample| sample.imu.is_some());
    let longest_hole = (settings.cleaning.dropout_limit_s() * rate_hz).ceil() as usize + 1;
    for hole in
        motion::fill_imu_holes(&mut span.items, longest_hole).into_iter().filter(|_| has_imu)
    {
        let in_core = hole.start.max(core.start)..hole.end.min(core.end);
        in_core.for_each(|i| flags[i - core.start].set(Flags::IMU_FILLED));
    }
    if !has_imu {
        motion::join_compass_readings(&mut span.items, rate_hz.round() as usize);
    }
    let translation = chunk.uncorrected.is_none().then(|| {
        let platform = platform::at_samples(platform, &span.items);
        chunk.platform_aided = platform.is_some();
        motion::translation_m_s(
            &span.items,
            platform.as_deref(),
            rate_hz,
            &settings.motion,
            end == End::Recording,
        )
    });

    let samples = &span.items[core.clone()];
    let rotation = Rotation {
        to_true: Some(axes.to_true).filter(|turn| *turn != Mat3::identity()),
        to_body: axes.recorded_to_body(),
        lever_arm_m: motion::lever_arm_m(settings.geometry.head_position_m),
    };
    let in_earth = !chunk.uncorrected.is_some_and(NoCorrection::blocks_earth_frame);
    let [x, y, z] = &cleaned.velocity_m_s;
    let correct = |(i, sample): (usize, &Sample)| {
        let recorded = Vec3::new(x[i], y[i], z[i]);
        let translation = translation.as_ref().map(|all| all[core.start + i]);
        let [measured_m_s, head_m_s, head_rotation_m_s] = if in_earth {
            rotation.to_earth(sample, recorded, translation)
        } else {
            [recorded, Vec3::zeros(), Vec3::zeros()]
        };
        Corrected {
            time: sample.time,
            measured_m_s,
            head_m_s,
            head_rotation_m_s,
            pressure_dbar: sample.pressure_dbar,
            flags: flags[i],
        }
    };
    chunk.corrected = samples.iter().enumerate().map(correct).collect();

    let context = Context {
        axes,
        setup,
        statuses,
        situations,
        settings,
        nominal_rate_hz,
        uncorrected: chunk.uncorrected,
        platform_aided: chunk.platform_aided,
    };
    for cut in &span.windows {
        let range = cut.items.start - core.start..cut.items.end - core.start;
        let (samples, corrected) = (&samples[range.clone()], &chunk.corrected[range]);
        if wants.windows && cut.gives_figures {
            chunk.windows.push(figures(samples, corrected, &context));
        }
        if let Some(frame) = wants.samples {
            frame_samples(samples, corrected, frame, &context, &mut chunk.framed);
        }
    }
    PointChunk { core, with_margins: span.items, ..chunk }
}

/// Every velocity is in proportion to the sound speed that the instrument used.
fn mend_sound_speed(samples: &[Sample], cleaned: &mut Cleaned, inputs: &Inputs) {
    let mut first = 0;
    for second in samples.chunk_by(|a, b| a.time.floor(1) == b.time.floor(1)) {
        let status = inputs.statuses.at(second[0].time);
        let ratio =
            status.and_then(|status| sound_speed_ratio(status, inputs.setup, inputs.settings));
        for values in &mut cleaned.velocity_m_s {
            values[first..][..second.len()]
                .iter_mut()
                .for_each(|value| *value *= ratio.unwrap_or(1.0) as f32);
        }
        first += second.len();
    }
}

/// Velocities recorded in the earth frame were turned with the attitude that `pose` replaces.
fn turn_again(samples: &[Sample], cleaned: &mut Cleaned, pose: &Mat3) {
    let mut used = samples.iter().find_map(|sample| sample.to_earth).unwrap_or(*pose);
    for (i, sample) in samples.iter().enumerate() {
        used = sample.to_earth.unwrap_or(used);
        cleaned.set(i, pose * used.tr_mul(&cleaned.get(i)));
    }
}

/// A Vector is set to a power of two, and with an IMU runs about 1 % faster.
fn nearest_setting_hz(rate_hz: f64) -> f64 {
    let power_of_two = rate_hz.log2().round().exp2();
    if (rate_hz / power_of_two - 1.0).abs() < 0.05 { power_of_two } else { rate_hz }
}

fn why_uncorrected(samples: &[Sample], axes: &Axes, settings: &Settings) -> Option<NoCorrection> {
    let imu = samples.iter().find_map(|sample| sample.imu);
    let oriented = samples.iter().any(|sample| sample.to_earth.is_some());
    match (axes.recorded, imu) {
        (Frame::Earth, Some(_)) => Some(NoCorrection::RecordedInEarthFrame),
        (Frame::Earth, None) => Some(NoCorrection::NoImu),
        _ if axes.recorded_to_body().is_none() => Some(NoCorrection::NoBeamMatrix),
        (_, Some(_)) if settings.geometry.attitude_deg.is_some() => {
            Some(NoCorrection::FixedAttitude)
        }
        (_, Some(imu)) if !imu.kind.has_orientation() => {
            Some(NoCorrection::NoOrientation(imu.kind))
        }
        _ if !oriented => Some(NoCorrection::NoAttitude),
        (_, None) => Some(NoCorrection::NoImu),
        _ => (!settings.motion.correct).then_some(NoCorrection::TurnedOff),
    }
}

struct Rotation {
    /// `None` without a declination.
    to_true: Option<Mat3>,
    /// `None` for velocities recorded in the earth frame.
    to_body: Option<Mat3>,
    lever_arm_m: Vec3,
}

impl Rotation {
    /// The measured velocity, the head's, and the part of that from rotation.
    #[inline]
    fn to_earth(&self, sample: &Sample, recorded: Vec3, translation: Option<Vec3>) -> [Vec3; 3] {
        let unknown = Vec3::repeat(f32::NAN);
        let magnetic = match (&self.to_body, &sample.to_earth, &sample.imu, translation) {
            (None, ..) => [recorded, Vec3::zeros(), Vec3::zeros()],
            (Some(to_body), Some(to_earth), _, None) => {
                [to_earth * (to_body * recorded), Vec3::zeros(), Vec3::zeros()]
            }
            (Some(to_body), Some(to_earth), Some(imu), Some(translation)) => {
                let swing = to_earth * imu.rotation_rad_s.cross(&self.lever_arm_m);
                [to_earth * (to_body * recorded), swing + translation, swing]
            }
            _ => [unknown; 3],
        };
        match &self.to_true {
            Some(turn) => [turn * magnetic[0], turn * magnetic[1], turn * magnetic[2]],
            None => magnetic,
        }
    }
}

fn frame_samples(
    samples: &[Sample],
    corrected: &[Corrected],
    frame: OutputFrame,
    context: &Context,
    out: &mut Vec<Framed>,
) {
    if frame == OutputFrame::Recorded {
        return out.extend(
            samples.iter().map(|sample| Framed {
                measured_m_s: sample.velocity_m_s,
                head_m_s: Vec3::zeros(),
            }),
        );
    }
    let flow_deg = if frame == OutputFrame::Flow {
        let [east, north, _] = mean_enu(corrected);
        heading_deg(east, north)
    } else {
        f64::NAN
    };
    out.extend(context.framed(samples, corrected, frame, flow_deg));
}
