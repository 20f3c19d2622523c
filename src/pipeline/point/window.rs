//! The figures of one window of a Vector's corrected samples.

use super::context::Context;
use super::doubts;
use super::sea::{self, SlowSeries};
use super::series::Series;
use crate::methods::point::moments;
use crate::methods::{Components, spectra};
use crate::model::frame::{earth_to_heading, heading_deg};
use crate::model::{
    Corrected, Flags, NoCorrection, OutputFrame, PointDetail, PointReason, PointWindow, Sample,
    Spectra,
};
use crate::signal::stats::{covariance, mean, mean_pairs};

/// A shorter window has no meaningful variance.
const MIN_WINDOW_S: f64 = 4.0;
pub fn mean_enu(corrected: &[Corrected]) -> [f64; 3] {
    Series::of_corrected(corrected).mean()
}

/// `samples` holds at least one.
pub fn figures(samples: &[Sample], corrected: &[Corrected], context: &Context) -> PointWindow {
    let mut window = describe(samples, corrected, context);
    let cleaning = &context.settings.cleaning;
    let length_s = window.samples as f64 / window.rate_hz;
    if window.samples == 0 || window.bad_fraction > cleaning.bad_limit_fraction() {
        window.refused = Some(PointReason::TooManyBad { fraction: window.bad_fraction });
    } else if length_s < MIN_WINDOW_S && !context.setup.sensors.averages {
        window.refused = Some(PointReason::TooShort { seconds: length_s });
    }
    if window.refused.is_some() {
        window.epsilon_reason = window.refused;
        return window;
    }
    if let Some(upright) = context.upright(samples, corrected) {
        let mean = upright.mean();
        let toward_deg = heading_deg(mean[0], mean[1]);
        window.speed = mean[0].hypot(mean[1]);
        if context.in_earth() {
            (window.mean_enu, window.direction_deg) = (mean, toward_deg);
        } else {
            window.flags.push(doubts::NO_HEADING);
        }
        if context.setup.sensors.averages {
            window.epsilon_reason = Some(PointReason::Averages);
            return window;
        }
        let vertical_noise_m_s = noise_of_two_verticals_m_s(samples, corrected);
        window.detail.doppler_noise[2] = vertical_noise_m_s;
        let flow = upright.turned(&earth_to_heading(toward_deg));
        let segment = context.segment_samples(samples.len());
        let slow = SlowSeries::new(&flow, corrected, window.rate_hz, segment);
        let speed_variance = statistics(flow, OutputFrame::Flow, context, &mut window);
        sea::estimate(
            slow,
            Some(vertical_noise_m_s).filter(|it| it.is_finite()),
            context,
            &mut window,
        );
        if window.speed >= context.settings.turbulence.intensity_slack_m_s {
            window.intensity = moments::intensity(speed_variance, window.speed, 0.0);
            window.intensity_corrected =
                moments::intensity(speed_variance, window.speed, window.detail.doppler_noise[0]);
        }
    } else {
        window.epsilon_reason = context.uncorrected.map(PointReason::NoFlowFrame);
    }
    if window.frame != OutputFrame::Flow {
        let series =
            Series::of(context.framed(samples, corrected, window.frame, window.direction_deg));
        statistics(series, window.frame, context, &mut window);
    }
    window
}

/// The window with no figures yet.
fn describe(samples: &[Sample], corrected: &[Corrected], context: &Context) -> PointWindow {
    let (mut bad, mut spikes, mut imu_interpolated, mut lost, mut unwrapped) = (0, 0, 0, 0, 0);
    let mut pressure = Vec::with_capacity(corrected.len());
    for sample in corrected {
        bad += usize::from(sample.flags.any(Flags::BAD) || sample.measured_m_s.x.is_nan());
        spikes += usize::from(sample.flags.any(Flags::SPIKE));
        imu_interpolated += usize::from(sample.flags.any(Flags::IMU_FILLED));
        lost += usize::from(sample.flags.any(Flags::LOST));
        unwrapped += usize::from(sample.flags.any(Flags::UNWRAPPED));
        pressure.push(sample.pressure_dbar);
    }
    let rate_hz = measured_rate_hz(samples).unwrap_or(context.nominal_rate_hz);
    let each_second = samples.iter().step_by(context.nominal_rate_hz.ceil() as usize);
    let tilts: Vec<f32> = each_second
        .filter_map(|sample| Some(sample.to_earth?[(2, 2)].abs().min(1.0).acos().to_degrees()))
        .collect();
    let wanted = context.settings.windows.frame.unwrap_or(OutputFrame::Flow);
    let headless_flow =
        wanted == OutputFrame::Flow && context.uncorrected == Some(NoCorrection::NoAttitude);
    let possible =
        context.in_earth() || headless_flow || context.axes.recorded_to(wanted).is_some();
    let span = samples[0].time..samples[samples.len() - 1].time.plus_seconds(1.0 / rate_hz);
    let frame = if possible { wanted } else { OutputFrame::Recorded };
    let detail =
        PointDetail { imu_interpolated, unwrapped, ..PointDetail::blank(context.uncorrected) };
    let excluded = match context.settings.excludes_any((span.start, span.end)) {
        true => samples.iter().filter(|sample| context.settings.excludes(sample.time)).count(),
        false => 0,
    };
    let statuses = context.statuses.during(span.start, span.end);
    let mut flags = doubts::of_instrument(context.setup, statuses, context.settings);
    flags.extend((unwrapped > 0).then_some(doubts::PHASE_WRAP));
    PointWindow {
        flags,
        bad_fraction: bad.saturating_sub(excluded) as f64 / (samples.len() - excluded) as f64,
        spikes,
        pressure_dbar: mean(&pressure),
        tilt_deg: mean(&tilts),
        ..PointWindow::new(span, samples.len() - lost, rate_hz, frame, detail)
    }
}

/// Sets the moments and spectra in one frame, and returns the variance of the horizontal speed.
/// What does not depend on the frame is kept from the first call.
fn statistics(
    series: Series,
    frame: OutputFrame,
    context: &Context,
    window: &mut PointWindow,
) -> f64 {
    let head = context.uncorrected.is_none().then_some(&series.head);
    let segment = context.segment_samples(series.measured[0].len());
    let mut spectra = spectra::spectra(&series.measured, head, segment, window.rate_hz);
    if let Some(head) = head {
        window.detail.head_speed =
            window.detail.head_speed.or_else(|| Some(root_mean_square(head)));
        if let Some(spectra) = &mut spectra {
            flag(spectra, context, window);
        }
    }
    window.detail.spectra = spectra.map(Box::new);
    let velocity = if head.is_some() { series.water() } else { series.measured };
    let speed_variance = moments::horizontal_speed_variance(&velocity);
    let moments = moments::moments(velocity);
    (window.variance, window.stress) = (moments.variance, moments.stress);
    let along_beams = frame == OutputFrame::Beam
        || frame == OutputFrame::Recorded && context.axes.recorded == crate::model::Frame::Beam;
    if window.tke.is_nan() && !along_beams {
        (window.tke, window.detail.coherent_tke) =
            (moments.variance.iter().sum::<f64>() / 2.0, moments.coherent_tke);
    }
    speed_variance
}

/// Two pairs of beams see the same vertical velocity, each with noise of its own (Hurther and Lemmin
/// 2001). NaN for a head with three beams.
fn noise_of_two_verticals_m_s(samples: &[Sample], corrected: &[Corrected]) -> f64 {
    if samples.iter().take(100).all(|sample| sample.second_vertical_m_s.is_nan()) {
        return f64::NAN;
    }
    let good =
        samples.iter().zip(corrected).filter(|(_, corrected)| !corrected.flags.any(Flags::BAD));
    let differences =
        Vec::from_iter(good.map(|(sample, _)| sample.velocity_m_s.z - sample.second_vertical_m_s));
    (covariance(&differences, &differences) / 2.0).sqrt()
}

fn root_mean_square(velocity: &Components) -> f64 {
    velocity.iter().map(|values| mean_pairs(values, values, |a, _| a * a)).sum::<f64>().sqrt()
}

fn flag(spectra: &mut Spectra, context: &Context, window: &mut PointWindow) {
    let (cutoff_hz, limits) = (context.settings.motion.cutoff_hz, &context.settings.turbulence);
    spectra::flag(spectra, cutoff_hz, limits);
    spectra.motion_cutoff_hz = (!context.platform_aided).then_some(cutoff_hz);
    let count = |flags: &[Vec<bool>; 3]| flags.iter().flatten().filter(|&&is| is).count();
    (window.detail.masked_bins, window.detail.added_bins) =
        (count(&spectra.masked), count(&spectra.added));
    if let (None, Some((ratio, wrong))) =
        (window.detail.energy_ratio, spectra::energy_ratio(spectra, limits))
    {
        // One or two short segments are too few to accuse the geometry on.
        (window.detail.energy_ratio, window.detail.wrong_geometry) =
            (Some(ratio), wrong && spectra.segments >= 3);
    }
}

pub fn measured_rate_hz(samples: &[Sample]) -> Option<f64> {
    let span_s = samples.last()?.time.seconds_since(samples[0].time);
    (span_s > 0.0).then(|| (samples.len() - 1) as f64 / span_s)
}
