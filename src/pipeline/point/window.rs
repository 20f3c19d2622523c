//! The figures of one window of a Vector's corrected samples.

use crate::methods::point::axes::{Axes, Turn};
use crate::methods::point::dissipation::{Fit, epsilon_paper};
use crate::methods::point::moments;
use crate::methods::{Components, spectra};
use crate::model::PointDetail;
use crate::model::PointReason;
use crate::model::frame::{earth_to_heading, heading_deg};
use crate::model::{
    Corrected, Flags, Framed, Mat3, NoCorrection, OutputFrame, PointWindow, Sample, Settings,
    Spectra,
};
use crate::signal::stats::{mean, mean_pairs};

/// A shorter window has no meaningful variance.
const MIN_WINDOW_S: f64 = 4.0;
/// While the rolling window fills, its segments are halved down to this.
pub const FIRST_SPECTRUM_S: f64 = 8.0;

/// What the windows of one job share.
pub struct Context<'a> {
    pub axes: Axes,
    pub settings: &'a Settings,
    pub nominal_rate_hz: f64,
    pub uncorrected: Option<NoCorrection>,
    pub platform_aided: bool,
    pub rolling: bool,
}

impl Context<'_> {
    fn in_earth(&self) -> bool {
        !self.uncorrected.is_some_and(NoCorrection::blocks_earth_frame)
    }

    /// The velocities in another frame; NaN if it cannot be had.
    pub fn framed<'a>(
        &'a self,
        samples: &'a [Sample],
        corrected: &'a [Corrected],
        frame: OutputFrame,
        flow_deg: f64,
    ) -> impl ExactSizeIterator<Item = Framed> + 'a {
        let heading_deg = match frame {
            OutputFrame::Principal => {
                self.settings.windows.principal_heading_deg.unwrap_or(f64::NAN)
            }
            _ => flow_deg,
        };
        let turn = if self.in_earth() {
            self.axes.turn_to(frame, heading_deg)
        } else {
            self.axes.recorded_to(frame).map(Turn::Fixed)
        };
        let turn = turn.unwrap_or(Turn::Fixed(Mat3::repeat(f32::NAN)));
        samples.iter().zip(corrected).map(move |(sample, corrected)| {
            let matrix = match turn {
                Turn::Fixed(matrix) => matrix,
                Turn::WithBody(_) => self.axes.matrix(turn, sample.to_earth),
            };
            Framed {
                measured_m_s: matrix * corrected.measured_m_s,
                head_m_s: matrix * corrected.head_m_s,
            }
        })
    }

    fn segment_samples(&self, window_samples: usize) -> usize {
        let mut segment_s = self.settings.windows.segment_s;
        let filled_s = window_samples as f64 / self.nominal_rate_hz;
        let filling = self.rolling && filled_s < self.settings.windows.length_s - 1.0;
        while filling && 2.0 * segment_s > filled_s && segment_s / 2.0 >= FIRST_SPECTRUM_S {
            segment_s /= 2.0;
        }
        ((segment_s * self.nominal_rate_hz).round() as usize).max(4)
    }
}

pub fn mean_enu(corrected: &[Corrected]) -> [f64; 3] {
    Series::of_corrected(corrected).mean()
}

/// A window's velocities with each component contiguous, so that loops over them vectorise.
struct Series {
    measured: Components,
    head: Components,
}

impl Series {
    fn of_corrected(corrected: &[Corrected]) -> Self {
        Self::of(
            corrected
                .iter()
                .map(|one| Framed { measured_m_s: one.measured_m_s, head_m_s: one.head_m_s }),
        )
    }

    fn of(samples: impl ExactSizeIterator<Item = Framed>) -> Self {
        let [mut u, mut v, mut w, mut x, mut y, mut z] = [(); 6].map(|()| vec![0.0; samples.len()]);
        for (i, sample) in samples.enumerate() {
            (u[i], v[i], w[i]) =
                (sample.measured_m_s.x, sample.measured_m_s.y, sample.measured_m_s.z);
            (x[i], y[i], z[i]) = (sample.head_m_s.x, sample.head_m_s.y, sample.head_m_s.z);
        }
        Self { measured: [u, v, w], head: [x, y, z] }
    }

    fn mean(&self) -> [f64; 3] {
        [0, 1, 2]
            .map(|i| mean_pairs(&self.measured[i], &self.head[i], |measured, head| measured + head))
    }

    fn turned(mut self, turn: &Mat3) -> Self {
        let [a, b, c] = turn.transpose().data.0;
        for [u, v, w] in [&mut self.measured, &mut self.head] {
            for ((u, v), w) in u.iter_mut().zip(v).zip(w) {
                let along = |row: [f32; 3]| row[0] * *u + row[1] * *v + row[2] * *w;
                (*u, *v, *w) = (along(a), along(b), along(c));
            }
        }
        self
    }
}

/// `samples` holds at least one.
pub fn figures(samples: &[Sample], corrected: &[Corrected], context: &Context) -> PointWindow {
    let mut window = describe(samples, corrected, context);
    let cleaning = &context.settings.cleaning;
    let length_s = window.end.seconds_since(window.start);
    if window.bad_fraction > cleaning.max_bad_fraction {
        window.refused = Some(PointReason::TooManyBad { fraction: window.bad_fraction });
    } else if length_s < MIN_WINDOW_S {
        window.refused = Some(PointReason::TooShort { seconds: length_s });
    }
    if window.refused.is_some() {
        window.epsilon_reason = window.refused;
        return window;
    }
    if context.in_earth() {
        let earth = Series::of_corrected(corrected);
        window.mean_enu = earth.mean();
        let [east, north, _] = window.mean_enu;
        (window.speed, window.direction_deg) = (east.hypot(north), heading_deg(east, north));
        let flow = earth.turned(&earth_to_heading(window.direction_deg));
        let speed_variance = statistics(flow, OutputFrame::Flow, context, &mut window);
        dissipation(context.settings, &mut window);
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
    let (mut bad, mut spikes, mut imu_interpolated, mut lost) = (0, 0, 0, 0);
    let mut pressure = Vec::with_capacity(corrected.len());
    for sample in corrected {
        bad += usize::from(sample.flags.any(Flags::BAD) || sample.measured_m_s.x.is_nan());
        spikes += usize::from(sample.flags.any(Flags::SPIKE));
        imu_interpolated += usize::from(sample.flags.any(Flags::IMU_FILLED));
        lost += usize::from(sample.flags.any(Flags::LOST));
        pressure.push(sample.pressure_dbar);
    }
    let rate_hz = measured_rate_hz(samples).unwrap_or(context.nominal_rate_hz);
    let each_second = samples.iter().step_by(context.nominal_rate_hz.ceil() as usize);
    let tilts: Vec<f32> = each_second
        .filter_map(|sample| Some(sample.to_earth?[(2, 2)].abs().min(1.0).acos().to_degrees()))
        .collect();
    let wanted = context.settings.windows.frame.unwrap_or(OutputFrame::Flow);
    let possible = context.in_earth() || context.axes.recorded_to(wanted).is_some();
    let span = samples[0].time..samples[samples.len() - 1].time.plus_seconds(1.0 / rate_hz);
    let frame = if possible { wanted } else { OutputFrame::Recorded };
    let detail = PointDetail {
        imu_interpolated,
        uncorrected: context.uncorrected,
        noise_floor: [f64::NAN; 3],
        doppler_noise: [f64::NAN; 3],
        coherent_tke: f64::NAN,
        ..PointDetail::default()
    };
    PointWindow {
        bad_fraction: bad as f64 / samples.len() as f64,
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
    let (mut velocity, head) =
        (series.measured, context.uncorrected.is_none().then_some(series.head));
    let mut spectra = spectra::spectra(
        &velocity,
        head.as_ref(),
        context.segment_samples(velocity[0].len()),
        window.rate_hz,
    );
    if let Some(head) = &head {
        for (velocity, head) in velocity.iter_mut().zip(head) {
            velocity.iter_mut().zip(head).for_each(|(velocity, head)| *velocity += head);
        }
        window.detail.head_speed =
            window.detail.head_speed.or_else(|| Some(root_mean_square(head)));
        if let Some(spectra) = &mut spectra {
            flag(spectra, context, window);
        }
    }
    window.detail.spectra = spectra.map(Box::new);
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

/// The window's spectra are in the flow frame.
fn dissipation(settings: &Settings, window: &mut PointWindow) {
    let limits = &settings.turbulence;
    let Some(spectra) = &mut window.detail.spectra else {
        window.epsilon_reason =
            Some(PointReason::NoUnbrokenSegment { seconds: settings.windows.segment_s });
        return;
    };
    window.epsilon_paper = epsilon_paper(spectra, window.speed, limits)
        .filter(|_| window.speed >= limits.epsilon_slack_m_s);
    let Some(fit) = Fit::new(spectra, limits) else {
        window.epsilon_reason = Some(PointReason::TooFewFrequencies);
        return;
    };
    window.detail.noise_floor = fit.noise_floor();
    window.detail.doppler_noise =
        window.detail.noise_floor.map(|floor| (floor * window.rate_hz / 2.0).sqrt());
    window.detail.slope = fit.free_slope();
    match fit.epsilon(window.detail.slope, window.speed, limits) {
        Ok(estimate) => {
            window.detail.epsilon_interval = Some(estimate.interval);
            window.epsilon = estimate.epsilon.as_ref().ok().copied();
            window.epsilon_reason = estimate.epsilon.err();
            spectra.fit = Some(fit.line());
        }
        Err(reason) => window.epsilon_reason = Some(reason),
    }
}

pub fn measured_rate_hz(samples: &[Sample]) -> Option<f64> {
    let span_s = samples.last()?.time.seconds_since(samples[0].time);
    (span_s > 0.0).then(|| (samples.len() - 1) as f64 / span_s)
}
