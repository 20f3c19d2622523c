//! Spectra of pressure and velocity together, at the frequencies of waves.

use std::f64::consts::TAU;

use nalgebra::Vector3;
use rustfft::num_complex::Complex64;

use crate::methods::Components;
use crate::methods::point::level::Tensor;
use crate::signal::welch::{Complex32, Welch, independent_segments};

/// Simultaneous series, evenly spaced.
pub struct Signals<'a> {
    pub rate_hz: f64,
    /// As a height of water.
    pub pressure_m: &'a [f32],
    /// Of the water, in levelled axes.
    pub velocity_m_s: &'a Components,
    /// On a mooring with an IMU: the head's velocity, and the upward velocity of the pressure sensor.
    pub motion_m_s: Option<(&'a Components, &'a [f32])>,
}

/// Densities at one frequency.
#[derive(Clone, Copy, Default)]
pub struct Bin {
    pub hz: f64,
    /// As a fixed sensor would have it.
    pub pressure: f64,
    pub pressure_velocity: Vector3<Complex64>,
    pub velocity: Tensor,
    /// Of all three components of the head's own velocity.
    pub head: f64,
}

impl Bin {
    /// The part of `velocity` that pressure accounts for.
    pub fn coherent(&self) -> Tensor {
        let cross = &self.pressure_velocity;
        Tensor::from_fn(|i, j| (cross[i].conj() * cross[j]).re / self.pressure)
    }
}

pub struct CrossSpectra {
    /// From one step above 0 Hz.
    pub bins: Vec<Bin>,
    pub step_hz: f64,
    segments: usize,
}

impl CrossSpectra {
    /// `None` if no segment is free of holes.
    pub fn new(signals: &Signals, segment: usize) -> Option<Self> {
        let mut welch = Welch::new(segment, signals.rate_hz);
        let empty = |hz| Bin { hz, ..Bin::default() };
        let mut bins: Vec<Bin> = welch.frequencies_hz().into_iter().map(empty).collect();
        let mut series = vec![signals.pressure_m];
        series.extend(signals.velocity_m_s.iter().map(Vec::as_slice));
        if let Some((head, rise)) = signals.motion_m_s {
            series.extend([rise, &head[0], &head[1], &head[2]]);
        }
        let mut segments = 0;
        for range in welch.segments(signals.pressure_m.len()) {
            let transform = |one: &&[f32]| welch.transform(&one[range.clone()]).map(<[_]>::to_vec);
            let all: Option<Vec<Vec<Complex32>>> = series.iter().map(transform).collect();
            let Some(all) = all else { continue };
            for (n, bin) in bins.iter_mut().enumerate() {
                let of = |i: usize| {
                    all.get(i).map_or(Complex64::ZERO, |one| {
                        Complex64::new(one[n].re.into(), one[n].im.into())
                    })
                };
                // A sensor that rises reads less by the height that it gains.
                let pressure = of(0) - of(4) * Complex64::I / (TAU * bin.hz);
                let velocity = Vector3::new(of(1), of(2), of(3));
                bin.pressure += pressure.norm_sqr();
                bin.pressure_velocity += velocity * pressure.conj();
                bin.velocity += Tensor::from_fn(|i, j| (velocity[i].conj() * velocity[j]).re);
                bin.head += (5..8).map(|i| of(i).norm_sqr()).sum::<f64>();
            }
            segments += 1;
        }
        let weight = 1.0 / segments as f64;
        for bin in &mut bins {
            (bin.pressure, bin.head) = (bin.pressure * weight, bin.head * weight);
            bin.pressure_velocity *= Complex64::from(weight);
            bin.velocity *= weight;
        }
        (segments > 0).then(|| Self { step_hz: bins[0].hz, bins, segments })
    }

    /// With few segments, part of the turbulence is coherent with pressure by chance. This factor
    /// gives it back.
    pub fn incoherent_gain(&self) -> f64 {
        let independent = independent_segments(self.segments);
        independent / (independent - 1.0).max(1.0)
    }
}
