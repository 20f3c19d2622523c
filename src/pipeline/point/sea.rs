//! The best estimates of one window: waves and residual motion, the turbulence without them, and
//! dissipation.

use super::context::Context;
use super::doubts;
use super::series::Series;
use crate::methods::point::dissipation::{Advection, Conditions, Fit, Response, epsilon_paper};
use crate::methods::point::level::{Level, Tensor};
use crate::methods::point::residual_motion::Search;
use crate::methods::point::turbulence::{self, SlowMotion};
use crate::methods::point::waves::{self, CrossSpectra, Signals, WaveBand};
use crate::methods::seawater::METRES_PER_DBAR;
use crate::model::{Corrected, PointReason, PointWindow, Spectra};

/// Waves, and the flow that carries eddies past the head, are taken from means at about this rate.
const SLOW_RATE_HZ: f64 = 4.0;
/// A mean flow steeper than this is flagged, unless it climbs so slowly that chance can explain it.
const MAX_INCLINE_DEG: f64 = 10.0;
const MIN_CLIMB_M_S: f64 = 0.02;
/// Segments shorter than this cannot show a swell of 10 s, which matters from this much pressure.
const MIN_WAVE_SEGMENT_S: f64 = 30.0;
const UNSEEN_WAVES_M: f64 = 0.02;
/// `epsilon_paper` is given from this speed, unless the user sets another.
const PAPER_SLACK_M_S: f64 = 0.2;

/// A window's series in the flow frame, at about [`SLOW_RATE_HZ`].
pub struct SlowSeries {
    velocity: Series,
    pressure_m: Vec<f32>,
    /// Of the instrument's body.
    rise_m_s: Vec<f32>,
    /// Samples in each value.
    factor: usize,
    /// Values in each segment of a spectrum, which is as long as those of the whole series.
    segment: usize,
}

impl SlowSeries {
    pub fn new(flow: &Series, corrected: &[Corrected], rate_hz: f64, segment: usize) -> Self {
        let most = (rate_hz / SLOW_RATE_HZ).round() as usize;
        let factor = (1..=most).rev().find(|&factor| segment.is_multiple_of(factor)).unwrap_or(1);
        let weight = 1.0 / factor as f32;
        let means = |values: &Vec<f32>| {
            values.chunks_exact(factor).map(|block| weight * block.iter().sum::<f32>()).collect()
        };
        // A lost sample has no pressure, and one hole would spoil a whole segment.
        let mut pressure_dbar = corrected[0].pressure_dbar;
        let of_body = |block: &[Corrected]| {
            let (mut pressure, mut rise) = (0.0, 0.0);
            for one in block {
                pressure_dbar =
                    if one.pressure_dbar.is_nan() { pressure_dbar } else { one.pressure_dbar };
                pressure += pressure_dbar;
                rise += one.head_m_s.z - one.head_rotation_m_s.z;
            }
            (weight * METRES_PER_DBAR as f32 * pressure, weight * rise)
        };
        let (pressure_m, rise_m_s) = corrected.chunks_exact(factor).map(of_body).unzip();
        let velocity = Series {
            measured: flow.measured.each_ref().map(means),
            head: flow.head.each_ref().map(means),
        };
        Self { velocity, pressure_m, rise_m_s, factor, segment: segment / factor }
    }
}

/// The window holds its mean flow, and its moments and spectra in the flow frame.
/// `vertical_noise_m_s` is given where it was measured directly.
pub fn estimate(
    slow: SlowSeries,
    vertical_noise_m_s: Option<f64>,
    context: &Context,
    window: &mut PointWindow,
) {
    let (rate_hz, length_s) =
        (window.rate_hz / slow.factor as f64, window.end.seconds_since(window.start));
    let mut past_head = slow.velocity.measured.clone();
    let head = slow.velocity.head.clone();
    let up_m_s = slow.velocity.mean()[2];
    let mut water = slow.velocity.water();
    let slow_motion = SlowMotion::new(&water, rate_hz);
    let up_error_m_s = slow_motion.up_error_m_s(length_s);
    let level = Level::new(window.speed, up_m_s, up_error_m_s);
    [&mut past_head, &mut water].into_iter().for_each(|velocity| level.turn(velocity));
    window.detail.levelled_by_deg = Some(level.angle_deg());
    if up_m_s.abs()
        > (window.speed * MAX_INCLINE_DEG.to_radians().tan())
            .max(MIN_CLIMB_M_S)
            .max(3.0 * up_error_m_s)
    {
        window.flags.push(doubts::INCLINED_FLOW);
    }
    let ([uu, vv, ww], [uv, uw, vw]) = (window.variance, window.stress);
    let all = level.tensor(Tensor::new(uu, uv, uw, uv, vv, vw, uw, vw, ww));
    let Some(mut spectra) = window.detail.spectra.take() else {
        let seconds = context.settings.windows.point_segment_s();
        window.epsilon_reason = Some(PointReason::NoUnbrokenSegment { seconds });
        return;
    };

    let has_pressure = slow.pressure_m.array_windows().any(|[a, b]| (a - b).abs() > 0.0);
    let motion_m_s = context.uncorrected.is_none().then_some((&head, &slow.rise_m_s[..]));
    // Rising or sinking makes peaks of its own in the pressure and the velocity.
    let seeks_waves = has_pressure && context.is_in_place(window.start);
    let pressure_m = seeks_waves.then_some(&slow.pressure_m[..]);
    let signals = Signals { rate_hz, pressure_m, velocity_m_s: &water, motion_m_s };
    let is_needed = seeks_waves || motion_m_s.is_some();
    let cross = is_needed.then(|| CrossSpectra::new(&signals, slow.segment)).flatten();
    let depth_m = window.pressure_dbar * METRES_PER_DBAR;
    let band =
        cross.as_ref().filter(|_| seeks_waves).and_then(|cross| WaveBand::find(cross, depth_m));
    let mut turbulent = all;
    if let Some((cross, band)) = cross.as_ref().zip(band.as_ref()) {
        turbulent = turbulence::from_spectra(&spectra, &slow_motion, &level, Some(band));
        let flow = (window.speed, window.direction_deg);
        let mut waves =
            waves::describe(cross, band, depth_m, context.settings.geometry.height_m, flow);
        waves.share = (1.0 - turbulent.trace() / all.trace()).clamp(0.0, 1.0);
        (window.detail.waves, spectra.wave_band_hz) = (Some(waves), Some(band.hz));
        window.flags.push(doubts::WAVES);
        window.flags.extend(band.coarse.then_some(doubts::COARSE_PRESSURE));
    } else if seeks_waves
        && spectra.segment_s < MIN_WAVE_SEGMENT_S
        && cross.as_ref().is_some_and(|cross| cross.pressure_spread_m() > UNSEEN_WAVES_M)
    {
        window.flags.push(doubts::SHORT_WINDOW);
    }
    window.flags.extend((!has_pressure).then_some(doubts::NO_PRESSURE));

    let limits = &context.settings.turbulence;
    let residual = cross.as_ref().filter(|_| motion_m_s.is_some()).and_then(|cross| {
        let wave_bins = band.as_ref().map_or(0..0, |band| band.bins.clone());
        Search { spectra: &spectra, cross, level: &level, wave_bins, mask_ratio: limits.mask_ratio }
            .residual(&turbulent)
    });
    if let Some(residual) = &residual {
        let by_spectra = turbulence::from_spectra(&spectra, &slow_motion, &level, band.as_ref());
        turbulent = residual.removed(&turbulent, &by_spectra);
        spectra.bridges.clone_from(&residual.bridges);
        window.flags.push(doubts::RESIDUAL_MOTION);
    }

    let conditions = Advection::new(&past_head).map(|advection| Conditions {
        response: Response {
            advection,
            rate_hz: window.rate_hz,
            sampling_volume_m: context.sampling_volume_m(),
            averaging_fraction: limits.averaging_fraction,
            viscosity_m2_s: limits.viscosity_m2_s,
        },
        level: &level,
        limits,
        height_m: context.settings.geometry.height_m,
        vertical_variance_m2_s2: turbulent[(2, 2)],
        wave_band_hz: band.map(|band| band.hz),
        current_m_s: window.speed,
        length_s,
    });
    window.epsilon_paper = epsilon_paper(&spectra, window.speed, limits)
        .filter(|_| window.speed >= limits.epsilon_slack_m_s.unwrap_or(PAPER_SLACK_M_S));
    match conditions.and_then(|conditions| Some((Fit::new(&spectra, &conditions)?, conditions))) {
        Some((fit, conditions)) => {
            let (mut floors, nyquist_hz) = (fit.noise_floor(), window.rate_hz / 2.0);
            if let Some(noise_m_s) = vertical_noise_m_s {
                floors[2] = noise_m_s.powi(2) / nyquist_hz;
            }
            turbulent -= turbulence::noise(&spectra, &level, floors);
            window.detail.noise_floor =
                floors.map(|floor| if floor > 0.0 { floor } else { f64::NAN });
            window.detail.doppler_noise =
                window.detail.noise_floor.map(|floor| (floor * nyquist_hz).sqrt());
            window.epsilon_reason = dissipation(&fit, &conditions, &mut spectra, window).err();
        }
        None => window.epsilon_reason = Some(PointReason::TooFewFrequencies),
    }
    let moments = turbulence::moments(turbulent);
    window.detail.turbulence = Some(moments);
    window.detail.residual_motion_share = residual.map(|residual| residual.share(moments.tke));
    window.detail.spectra = Some(spectra);
}

/// The error says why `epsilon` is not set.
fn dissipation(
    fit: &Fit,
    conditions: &Conditions,
    spectra: &mut Spectra,
    window: &mut PointWindow,
) -> Result<(), PointReason> {
    let (detail, limits) = (&mut window.detail, conditions.limits);
    window.flags.extend(fit.peak_hz.map(|_| doubts::SPECTRAL_PEAK));
    if let Some(limit_m_s) = limits.epsilon_slack_m_s.filter(|&limit| window.speed < limit) {
        return Err(PointReason::Slack { limit_m_s });
    }
    let estimate = fit.estimate(conditions)?;
    window.flags.extend(fit.left_out.map(|_| doubts::COMPONENT_LEFT_OUT));
    (detail.epsilon_interval, detail.epsilon_quality) =
        (Some(estimate.interval), Some(estimate.quality));
    (detail.epsilon_by_component, detail.isotropy) = (fit.by_component(), fit.isotropy());
    detail.slope = Some(estimate.slope);
    spectra.fit = Some(fit.curve(&estimate, &conditions.response));
    if limits.max_epsilon_uncertainty.is_some_and(|most| estimate.by_chance > most) {
        return Err(PointReason::OnlyAnInterval(estimate.interval));
    }
    window.epsilon = Some(estimate.epsilon_w_kg);
    Ok(())
}
