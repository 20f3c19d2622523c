//! A Vector's samples through cleaning, rotation and motion correction.

#[cfg(all(test, feature = "app"))]
mod tests;
mod window;

pub use window::FIRST_SPECTRUM_S;
use window::{Context, figures, mean_enu, measured_rate_hz};

use super::chunk::End;
use super::run::Span;
use super::{PointChunk, Wants, platform};
use crate::methods::point::axes::Axes;
use crate::methods::point::{clean, motion};
use crate::model::frame::heading_deg;
use crate::model::{
    Corrected, Flags, Frame, Framed, Mat3, NoCorrection, OutputFrame, Sample, Settings, Time, Vec3,
};

pub fn process(
    mut span: Span<Sample>,
    _statuses: &super::Statuses,
    platform: &[(Time, Vec3)],
    setup: &crate::model::Setup,
    settings: &Settings,
    wants: Wants,
    end: End,
) -> PointChunk {
    let mut chunk = PointChunk::default();
    let axes = Axes::new(setup, settings);
    let rate_hz = measured_rate_hz(&span.items).or(setup.nominal_rate_hz).unwrap_or(1.0);
    let nominal_rate_hz = setup.nominal_rate_hz.unwrap_or_else(|| nearest_setting_hz(rate_hz));
    chunk.uncorrected = why_uncorrected(&span.items, &axes, settings);
    let core = span.core();
    let cleaned = clean::clean(&span.items, core.clone(), nominal_rate_hz, &settings.cleaning);
    let mut flags = cleaned.flags;
    let has_imu = span.items.iter().any(|sample| sample.imu.is_some());
    let longest_hole = (settings.cleaning.max_dropout_s * rate_hz).ceil() as usize + 1;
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
        settings,
        nominal_rate_hz,
        uncorrected: chunk.uncorrected,
        platform_aided: chunk.platform_aided,
        rolling: end == End::Now,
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
