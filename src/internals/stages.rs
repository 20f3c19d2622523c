//! Each stage of the pipeline, ready to be timed by `benches/stages.rs`.

use std::hint::black_box;
use std::sync::Arc;

use color_eyre::Result;

use crate::health::HealthMonitor;
use crate::instruments::new_decoder;
use crate::methods::point::{clean, dissipation, level, motion};
use crate::methods::{components, spectra};
use crate::model::{Record, Sample, Settings};
use crate::pipeline::{Cutter, Grain, Wants};

const SECONDS: u64 = 1200;
const RATE_HZ: f64 = 32.0;
const WINDOW_SAMPLES: usize = 9600;
const SEGMENT_SAMPLES: usize = 2048;
const READ_BYTES: usize = 96 * 1024;

pub struct Stage {
    pub name: String,
    pub work: Work,
    pub run: Box<dyn Fn() + Sync + Send>,
}

pub enum Work {
    Bytes(usize),
    /// Samples or pings.
    Items(usize),
}

impl std::fmt::Display for Stage {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.name)
    }
}

fn stage<T>(name: &str, work: Work, run: impl Fn() -> T + Sync + Send + 'static) -> Stage {
    Stage { name: name.into(), work, run: Box::new(move || drop(black_box(run()))) }
}

pub fn all() -> Result<Vec<Stage>> {
    let mut stages = Vec::new();
    for driver in crate::instruments::DRIVERS {
        let (name, is_first) = (driver.family().keyword, stages.is_empty());
        let flags: &[&str] = if is_first { &["--rate", "32"] } else { &[] };
        let bytes = driver.simulator().with_flags(flags)?.recording(SECONDS)?;
        if is_first {
            stages = vector_methods(&bytes);
        }
        stages.push(jobs(&format!("{name}: whole jobs"), &bytes));
        stages.push(health(&format!("{name}: health"), &bytes));
        stages.push(stage(&format!("{name}: decode"), Work::Bytes(bytes.len()), move || {
            decode(&bytes, drop)
        }));
    }
    Ok(stages)
}

fn decode(bytes: &[u8], mut take: impl FnMut(Record)) {
    let (mut decoder, mut records) = (new_decoder(None), Vec::new());
    for chunk in bytes.chunks(READ_BYTES) {
        decoder.feed(chunk, &mut records);
        records.drain(..).for_each(&mut take);
    }
}

fn health(name: &str, bytes: &[u8]) -> Stage {
    let mut records = Vec::new();
    decode(bytes, |record| records.push(record));
    let items = records.iter().filter(|it| matches!(it, Record::Sample(_) | Record::Ping(_)));
    stage(name, Work::Items(items.count()), move || {
        let mut watch = HealthMonitor::new(Arc::default());
        records.iter().for_each(|record| watch.observe(record));
        watch
    })
}

/// Everything after decoding, on one thread.
fn jobs(name: &str, bytes: &[u8]) -> Stage {
    let (mut cutter, mut jobs, mut items) =
        (Cutter::new(Arc::default(), Grain::Batch), Vec::new(), 0);
    decode(bytes, |record| {
        items += usize::from(matches!(record, Record::Sample(_) | Record::Ping(_)));
        cutter.push(record, &mut jobs);
    });
    cutter.finish(&mut jobs);
    stage(name, Work::Items(items), move || {
        jobs.iter().map(|job| job.clone().run(Wants::WINDOWS)).collect::<Vec<_>>()
    })
}

fn vector_methods(bytes: &[u8]) -> Vec<Stage> {
    let mut samples: Vec<Sample> = Vec::new();
    decode(bytes, |record| {
        if let Record::Sample(sample) = record {
            samples.push(sample);
        }
    });
    let setup = crate::instruments::vector::simulator::Scenario::default().setup();
    let Settings { motion, turbulence, .. } = Settings::default();
    let window = components(samples[..WINDOW_SAMPLES].iter().map(|sample| sample.velocity_m_s));
    let of_window = spectra::spectra(&window, None, SEGMENT_SAMPLES, RATE_HZ).unwrap_or_default();
    let advection = dissipation::Advection::new(&window);
    let (count, copy) = (samples.len(), samples.clone());
    vec![
        stage("vector: clean and despike", Work::Items(count), move || {
            clean::Cleaner::new(&setup, &Settings::default(), RATE_HZ).clean(&samples, 0..count)
        }),
        stage("vector: motion filters", Work::Items(count), move || {
            motion::translation_m_s(&copy, None, RATE_HZ, &motion, false)
        }),
        stage("vector: spectra", Work::Items(WINDOW_SAMPLES), move || {
            spectra::spectra(&window, Some(&window), SEGMENT_SAMPLES, RATE_HZ)
        }),
        stage("vector: dissipation fit", Work::Items(WINDOW_SAMPLES), move || {
            let response = dissipation::Response {
                advection: advection?,
                rate_hz: RATE_HZ,
                sampling_volume_m: 0.014,
                averaging_fraction: turbulence.averaging_fraction,
                viscosity_m2_s: turbulence.viscosity_m2_s,
            };
            let conditions = dissipation::Conditions {
                response,
                level: &level::Level::new(1.0, 0.0, 0.0),
                limits: &turbulence,
                height_m: Some(10.0),
                vertical_variance_m2_s2: f64::NAN,
                wave_band_hz: None,
                current_m_s: 1.0,
                length_s: WINDOW_SAMPLES as f64 / RATE_HZ,
            };
            dissipation::Fit::new(&of_window, &conditions)?.estimate(&conditions).ok()
        }),
    ]
}
