//! Spectra of pressure, velocity and head motion together, at the frequencies of waves and sway.

use std::f64::consts::TAU;

use nalgebra::{Matrix3, Vector3};
use rustfft::num_complex::Complex64;

use crate::methods::Components;
use crate::methods::point::level::Tensor;
use crate::signal::welch::{Welch, independent_segments};

/// Simultaneous series, evenly spaced.
pub struct Signals<'a> {
    pub rate_hz: f64,
    /// As a height of water.
    pub pressure_m: Option<&'a [f32]>,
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
    /// Of each component of the head's own velocity.
    pub head: Vector3<f64>,
    /// Each column is the velocity with one component of the head's.
    head_velocity: Matrix3<Complex64>,
}

impl Bin {
    /// The part of `velocity` that pressure accounts for.
    pub fn coherent(&self) -> Tensor {
        explained(self.pressure_velocity, self.pressure)
    }

    /// The part that one component of the head's velocity accounts for.
    pub fn coherent_with_head(&self, component: usize) -> Tensor {
        explained(self.head_velocity.column(component).into(), self.head[component])
    }
}

fn explained(cross: Vector3<Complex64>, reference: f64) -> Tensor {
    Tensor::from_fn(|i, j| (cross[i].conj() * cross[j]).re / reference)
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
        // Velocity, head, rise and pressure. What is not measured stays zero.
        let mut series = [None; 8];
        for (i, velocity) in signals.velocity_m_s.iter().enumerate() {
            series[i] = Some(&velocity[..]);
            series[3 + i] = signals.motion_m_s.map(|(head, _)| &head[i][..]);
        }
        (series[6], series[7]) = (signals.motion_m_s.map(|(_, rise)| rise), signals.pressure_m);
        let (mut coefficients, mut segments) = (vec![[Complex64::ZERO; 8]; bins.len()], 0);
        'segments: for range in welch.segments(signals.velocity_m_s[0].len()) {
            for (i, one) in series.iter().enumerate() {
                let Some(one) = one else { continue };
                let Some(own) = welch.transform(&one[range.clone()]) else { continue 'segments };
                for (all, own) in coefficients.iter_mut().zip(own) {
                    all[i] = Complex64::new(own.re.into(), own.im.into());
                }
            }
            for (bin, &[u, v, w, x, y, z, rise, pressure]) in bins.iter_mut().zip(&coefficients) {
                // A sensor that rises reads less by the height that it gains.
                let pressure = pressure - rise * Complex64::I / (TAU * bin.hz);
                let (velocity, head) = ([u, v, w], [x, y, z]);
                bin.pressure += pressure.norm_sqr();
                for (i, own) in velocity.into_iter().enumerate() {
                    bin.pressure_velocity[i] += own * pressure.conj();
                    bin.head[i] += head[i].norm_sqr();
                    for j in 0..3 {
                        bin.velocity[(i, j)] += (own.conj() * velocity[j]).re;
                        bin.head_velocity[(i, j)] += own * head[j].conj();
                    }
                }
            }
            segments += 1;
        }
        let weight = 1.0 / segments as f64;
        for bin in &mut bins {
            (bin.pressure, bin.head) = (bin.pressure * weight, bin.head * weight);
            bin.pressure_velocity *= Complex64::from(weight);
            bin.head_velocity *= Complex64::from(weight);
            bin.velocity *= weight;
        }
        (segments > 0).then(|| Self { step_hz: bins[0].hz, bins, segments })
    }

    /// The standard deviation of the pressure.
    pub fn pressure_spread_m(&self) -> f64 {
        (self.bins.iter().map(|bin| bin.pressure).sum::<f64>() * self.step_hz).sqrt()
    }

    /// With few segments, part of the turbulence is coherent with anything by chance. This factor
    /// gives it back.
    pub fn incoherent_gain(&self) -> f64 {
        let independent = independent_segments(self.segments);
        independent / (independent - 1.0).max(1.0)
    }
}
