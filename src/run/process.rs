//! Deployments through the pipeline and the analyses, to the results.

use std::ops::ControlFlow;
use std::sync::Arc;

use color_eyre::eyre::{Report, Result};
use serde_json::json;

use crate::analysis::{Comparison, Group, WholeRecord};
use crate::deployment::Deployment;
use crate::model::{NoCorrection, OutputFrame};
use crate::output::about::{About, AboutInstrument};
use crate::output::analysis_result::{AnalysisResult, Json};
use crate::output::data::Column;
use crate::output::progress::Progress;
use crate::output::results::Results;
use crate::pipeline::{Batch, Chunk, Wants, WindowWarnings};

/// What became of one deployment, or of a pair.
pub enum Step<'a> {
    Done(&'a AboutInstrument),
    Unusable(Report),
}

/// Writes each deployment's windows and findings, and then those of each pair. An error from `tell`
/// ends it. `None` if nothing could be used.
pub fn write_figures(
    group: &Group,
    mut results: Results,
    with_spectra: bool,
    progress: impl Fn(&str) -> Progress,
    mut tell: impl FnMut(Step) -> Result<()>,
) -> Result<Option<About>> {
    let (mut abouts, mut findings) = (Vec::new(), Vec::new());
    for (number, member) in (1..).zip(&group.members) {
        let mut process = Process::new(member, number, group.members.len(), with_spectra);
        match process.run(&mut results, progress(&member.recording.name()))? {
            Ok((about, found)) => {
                results.end(&about, &found)?;
                tell(Step::Done(&about))?;
                abouts.push(about);
                findings.extend(found);
            }
            Err(error) => tell(Step::Unusable(error))?,
        }
    }
    if abouts.is_empty() && !results.has_begun() {
        return Ok(None);
    }
    let (pairs, errors) = compare_pairs(group);
    errors.into_iter().try_for_each(|error| tell(Step::Unusable(error)))?;
    let shared = pairs.iter().map(AnalysisResult::of_pair).collect();
    let mut about = About::new("turbulence figures for each window", abouts);
    about.analyses.0.push(("pairs", Json::Pairs(pairs.into())));
    results.finish(&about, findings, shared)?;
    Ok(Some(about))
}

/// Every pair of instruments, and an error for each that cannot be read.
pub fn compare_pairs(group: &Group) -> (Vec<Comparison>, Vec<Report>) {
    let (mut found, mut errors) = (Vec::new(), Vec::new());
    for &pair in &group.pairs {
        let mut progress = Progress::new("comparing");
        let watch = |share, _: &dyn Fn() -> Comparison| {
            progress.update(share);
            ControlFlow::Continue(())
        };
        match group.compare(pair, watch) {
            Ok(comparison) => found.push(comparison),
            Err(error) => errors.push(error.into()),
        }
    }
    (found, errors)
}

struct Process<'a> {
    member: &'a Deployment,
    number: usize,
    prefix: String,
    with_spectra: bool,
    whole: WholeRecord,
    warnings: WindowWarnings,
    windows: usize,
    /// Why some samples could not be turned to the earth's axes.
    unoriented: Option<NoCorrection>,
}

impl<'a> Process<'a> {
    /// `number` counts from 1 among `instruments`.
    fn new(member: &'a Deployment, number: usize, instruments: usize, with_spectra: bool) -> Self {
        let kind = if member.recording.setup.family.is_profiler() { "profiler" } else { "vector" };
        Self {
            member,
            number,
            prefix: if instruments > 1 { format!("{kind}{number}_") } else { String::new() },
            with_spectra,
            whole: WholeRecord::new(&member.settings),
            warnings: WindowWarnings::default(),
            windows: 0,
            unoriented: None,
        }
    }

    /// The outer error is one of writing, and ends the command. The inner one is of this record alone.
    fn run(
        &mut self,
        results: &mut Results,
        mut progress: Progress,
    ) -> Result<Result<(AboutInstrument, Vec<AnalysisResult>), Report>> {
        let mut batch = match self.member.batch(Wants::WINDOWS) {
            Ok(batch) => batch,
            Err(error) => return Ok(Err(error.into())),
        };
        loop {
            match batch.next_chunk_observing(|_, source| progress.follow(source)) {
                Ok(Some(chunk)) => self.add(chunk, results)?,
                Ok(None) => return Ok(self.conclude(&batch, results.holds_arrays())),
                Err(error) => return Ok(Err(error.into())),
            }
        }
    }

    fn add(&mut self, mut chunk: Chunk, results: &mut Results) -> Result<()> {
        self.whole.add(&chunk);
        self.warnings.observe(&chunk, &self.member.settings);
        self.unoriented =
            self.unoriented.or(chunk.uncorrected().filter(|why| why.blocks_earth_frame()));
        if !self.with_spectra {
            chunk.drop_spectra();
        }
        let windows = chunk.any_windows().count();
        if self.windows == 0 && windows > 0 {
            results.begin(self.member)?;
        }
        self.windows += windows;
        results.add(self.number, &self.prefix, &chunk)
    }

    fn conclude(
        &self,
        batch: &Batch,
        as_arrays: bool,
    ) -> Result<(AboutInstrument, Vec<AnalysisResult>)> {
        let (member, settings) = (self.member, batch.settings());
        let frame = settings.windows.frame.unwrap_or(OutputFrame::Flow);
        let mut about = AboutInstrument::new(&member.recording, settings, &batch.summary(), frame);
        (about.number, about.prefix) = (self.number, self.prefix.clone());
        if self.windows == 0 {
            return Err(about.nothing_found("windows"));
        }
        about.assumptions.extend(member.sentences());
        about.warnings.extend(self.warnings.sentences(settings));
        let in_earth =
            matches!(frame, OutputFrame::Earth | OutputFrame::Flow | OutputFrame::Principal);
        about.warnings.extend(
            self.unoriented
                .filter(|_| {
                    in_earth && (about.setup.sensors.compass || frame == OutputFrame::Earth)
                })
                .map(|why| {
                    format!(
                        "the {} frame cannot be calculated: {why}; use --frame recorded",
                        frame.name()
                    )
                }),
        );
        about.analyses.0.push(("clock_offset", Json::Small(json!(member.clock_offset))));
        let mut statistics = self.whole.statistics().clone();
        if !self.with_spectra {
            (statistics.spectra, statistics.scalogram) = Default::default();
        }
        // Only one form is kept until the last instrument is done.
        let mut found = Vec::new();
        let mut add = |heading, sentences, arrays: &dyn Fn() -> Vec<Column>, name, json| {
            let arrays = if as_arrays { arrays() } else { Vec::new() };
            found.push(AnalysisResult { heading, sentences, prefix: self.prefix.clone(), arrays });
            about.analyses.0.extend((!as_arrays).then_some((name, json)));
        };
        let record = Arc::new(statistics);
        let json = Json::Record(Arc::clone(&record));
        add("Whole record", record.sentences(), &|| record.arrays(), "whole_record", json);
        match member.recording.setup.family.is_profiler().then(|| self.whole.waves().separation()) {
            Some(Ok(waves)) => {
                let json = Json::Waves(Arc::new(waves.clone()));
                add("Waves", waves.sentences(), &|| waves.arrays(), "waves", json);
            }
            Some(Err(why)) => {
                let sentences = vec![format!("Wave separation does not apply: {why}.")];
                add("Waves", sentences, &Vec::new, "waves", Json::Small(json!({ "reason": why })));
            }
            None => {}
        }
        Ok((about, found))
    }
}
