//! Simulated recordings on disk, for tests that go through the pipeline.

use tempfile::NamedTempFile;

use crate::instruments::DRIVERS;
use crate::instruments::simulator::profiler;
use crate::instruments::vector::simulator::Scenario;
use crate::model::{PointWindow, Settings, Time};
use crate::pipeline::{Batch, Chunk, Recording, Wants};
use crate::sea::Mooring;
use crate::sea::Truth;

pub struct Simulated {
    pub recording: Recording,
    /// With the true geometry.
    pub settings: Settings,
    /// For each of a Vector's samples.
    pub truth: Vec<(Time, Truth)>,
    _file: NamedTempFile,
}

impl Simulated {
    pub fn deployment(&self) -> crate::deployment::Deployment {
        crate::deployment::Deployment::new(self.recording.clone(), self.settings.clone())
    }

    pub fn vector(scenario: &Scenario, seconds: u64) -> Self {
        let (bytes, truth) = scenario.bytes_and_truth(seconds);
        let settings = Settings { geometry: scenario.geometry(), ..Settings::default() };
        Self { settings, truth, ..Self::file(&bytes) }
    }

    /// From the flags of `eddytop simulate vectrino`.
    pub fn vectrino(flags: &str, seconds: u64) -> Self {
        let driver = DRIVERS.iter().find(|driver| driver.family().keyword == "vectrino");
        let simulator = driver.unwrap().simulator();
        let simulation = simulator.with_flags(&Vec::from_iter(flags.split_whitespace())).unwrap();
        Self::file(&simulation.recording(seconds).unwrap())
    }

    /// A profiler that rides on the platform of a Vector.
    pub fn riding(profiler: &profiler::Scenario, vector: &Scenario, seconds: u64) -> Self {
        let mut simulator = profiler::PingStream::new(profiler).unwrap();
        let (mut world, mut bytes) = (Mooring::new(vector.site()), profiler.configuration());
        for _ in 0..seconds {
            simulator.next_second_riding(|seconds| world.at(seconds).platform_m_s, &mut bytes);
        }
        Self::file(&bytes)
    }

    pub fn file(bytes: &[u8]) -> Self {
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        let recording = Recording::open(file.path(), None).unwrap();
        Self { recording, settings: Settings::default(), truth: Vec::new(), _file: file }
    }

    /// Runs the pipeline on bytes that may be refused.
    pub fn try_chunks(bytes: &[u8]) -> Option<Vec<Chunk>> {
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        let recording = Recording::open(file.path(), None).ok()?;
        Some(chunks(Batch::open(&recording, &Settings::default(), Wants::WINDOWS).unwrap()))
    }

    pub fn chunks(&self) -> Vec<Chunk> {
        chunks(Batch::open(&self.recording, &self.settings, Wants::WINDOWS).unwrap())
    }

    pub fn windows(&self) -> Vec<PointWindow> {
        self.chunks().into_iter().flat_map(|chunk| chunk.windows().to_vec()).collect()
    }

    /// The root mean square distance of the corrected velocity from the truth, away from the
    /// first and last 100 s, where the filters lack a side.
    pub fn error_m_s(&self, chunks: &[Chunk]) -> f64 {
        let corrected: Vec<_> = chunks.iter().flat_map(|chunk| chunk.corrected()).collect();
        assert_eq!(corrected.len(), self.truth.len());
        let edge = 100 * self.recording.setup.nominal_rate_hz.unwrap() as usize;
        let inside = edge..corrected.len() - edge;
        let square =
            |i: usize| (corrected[i].velocity_m_s() - self.truth[i].1.water_m_s).norm_squared();
        (inside.clone().map(square).map(f64::from).sum::<f64>() / inside.len() as f64).sqrt()
    }
}

pub fn chunks(mut batch: Batch) -> Vec<Chunk> {
    std::iter::from_fn(|| batch.next_chunk().unwrap()).collect()
}
