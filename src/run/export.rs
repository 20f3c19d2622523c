//! A recording's samples as blocks of columns.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use color_eyre::eyre::{Result, bail, eyre};
use crossbeam_channel::RecvTimeoutError::Timeout;
use crossbeam_channel::{Sender, bounded};

use crate::deployment::Deployment;
use crate::model::text::counted;
use crate::model::{Frame, NoCorrection, OutputFrame, Record, Settings, Time};
use crate::output::about::{About, AboutInstrument};
use crate::output::columns::{ColumnFrame, ImuColumns, ping_blocks, sample_blocks};
use crate::output::data::{Block, Column, DataWriter};
use crate::output::progress::Progress;
use crate::pipeline::{Batch, Chunk, Recording, Summary, Wants, WindowWarnings, profiler};

/// So many samples without a frame at the start are no passing fault.
const MAX_FRAMELESS: usize = 2000;

pub fn write_samples(
    deployment: &Deployment,
    mut writer: DataWriter,
    mut progress: Progress,
) -> Result<About> {
    let (recording, frame) = (&deployment.recording, deployment.sample_frame());
    let setup = &recording.setup;
    // Four beams come from the stored values, since cleaning works on three components.
    let computed = match setup.four_beams().filter(|_| frame == OutputFrame::Beam) {
        Some(head) if head.beams_of(setup.frame).is_none() => bail!(
            "the beam frame cannot be calculated: three stored components do not give four beams; use --frame recorded"
        ),
        Some(_) => OutputFrame::Recorded,
        None => frame,
    };
    let batch = deployment.batch(Wants { windows: false, samples: Some(computed) })?;
    let mut export = Export::new(batch, frame);
    // Columns are made and written on a second thread, while this one decodes.
    thread::scope(|scope| {
        let (sender, receiver) = bounded::<(Rows, Sender<()>)>(1);
        let (writer, settings) = (&mut writer, Arc::clone(export.batch.settings()));
        let writing = scope.spawn(move || {
            receiver.iter().try_for_each(|(rows, _busy)| rows.write(frame, &settings, writer))
        });
        let is_writing = || !writing.is_finished();
        let read = export.run(&mut progress, move |rows| {
            let (is_large, (busy, written)) = (rows.chunk.is_large(), bounded(0));
            sender.send((rows, busy)).map_err(|_| eyre!("writing stopped"))?;
            // The wait ends when `busy` is dropped.
            let waits = || written.recv_timeout(Duration::from_secs(1)) == Err(Timeout);
            while is_large && waits() && is_writing() {}
            Ok(())
        });
        writing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(read)
    })?;
    let about = About::new("water velocity samples", vec![export.about(recording)?]);
    progress.finishing("writing the file");
    writer.finish(&about, Vec::new())?;
    Ok(about)
}

/// A chunk, and the number of each of its samples or pings.
struct Rows {
    chunk: Chunk,
    numbers: Vec<u64>,
    imu_columns: ImuColumns,
}

impl Rows {
    fn write(self, frame: OutputFrame, settings: &Settings, writer: &mut DataWriter) -> Result<()> {
        let Self { chunk, numbers, imu_columns } = &self;
        let write = |mut block: Block| {
            if chunk.setup.simulated {
                let long_name = "1 where a simulator made the data";
                block.columns.push(Column::new(
                    "simulated",
                    "1",
                    long_name,
                    vec![1_i16; block.rows],
                ));
            }
            if block.rows > 0 { writer.append("", &block) } else { Ok(()) }
        };
        if chunk.pings().is_empty() {
            let axes = ColumnFrame { frame, recorded: chunk.setup.recorded_frame(settings) };
            return sample_blocks(chunk, numbers, axes, *imu_columns, settings).try_for_each(write);
        }
        ping_blocks(chunk, numbers, frame).try_for_each(write)?;
        writer.note_motion(chunk.own_motion());
        Ok(())
    }
}

struct Export {
    batch: Batch,
    frame: OutputFrame,
    /// Records read so far, and the times and numbers of those still to become rows.
    read: u64,
    numbers: VecDeque<(Time, u64)>,
    /// Settled by the first samples, so that the columns never change.
    imu_columns: Option<ImuColumns>,
    /// Until the frame has been seen to work, chunks without it wait here.
    held: Option<Vec<Chunk>>,
    frameless: Option<(usize, String)>,
    warnings: WindowWarnings,
    ping_warnings: BTreeSet<&'static str>,
    rows: usize,
}

impl Export {
    fn new(batch: Batch, frame: OutputFrame) -> Self {
        Self {
            batch,
            frame,
            read: 0,
            numbers: VecDeque::new(),
            imu_columns: None,
            held: Some(Vec::new()),
            frameless: None,
            warnings: WindowWarnings::default(),
            ping_warnings: BTreeSet::new(),
            rows: 0,
        }
    }

    fn run(
        &mut self,
        progress: &mut Progress,
        mut write: impl FnMut(Rows) -> Result<()>,
    ) -> Result<()> {
        while let Some(chunk) = self.next_chunk(progress)? {
            self.take(chunk, &mut write)?;
        }
        self.refuse_if_frameless(0)
    }

    fn take(&mut self, chunk: Chunk, write: &mut impl FnMut(Rows) -> Result<()>) -> Result<()> {
        let settings = self.batch.settings();
        self.warnings.observe(&chunk, settings);
        self.ping_warnings.extend(profiler::sample_warnings(
            chunk.pings(),
            &chunk.setup,
            settings,
            self.frame,
            chunk.profiler().is_some_and(|own| own.dives),
        ));
        if let Some(why) = self.why_no_frame(&chunk) {
            self.frameless.get_or_insert((0, why)).0 += chunk.samples().len() + chunk.pings().len();
            self.refuse_if_frameless(MAX_FRAMELESS)?;
            if let Some(held) = &mut self.held {
                held.push(chunk);
                return Ok(());
            }
        }
        self.imu_columns.get_or_insert_with(|| {
            let has_imu = chunk.samples().iter().any(|sample| sample.imu.is_some());
            match (self.frame, chunk.uncorrected()) {
                (OutputFrame::Recorded, _) if has_imu => ImuColumns::Readings,
                (OutputFrame::Recorded, _) => ImuColumns::None,
                (_, None) => ImuColumns::Correction,
                (_, Some(NoCorrection::NoAttitude)) if has_imu => ImuColumns::Correction,
                _ => ImuColumns::None,
            }
        });
        for chunk in self.held.take().into_iter().flatten().chain([chunk]) {
            write(self.numbered(chunk)?)?;
        }
        Ok(())
    }

    /// For when there are no more blocks.
    fn about(&self, recording: &Recording) -> Result<AboutInstrument> {
        let (settings, summary) = (self.batch.settings(), self.batch.summary());
        let mut about = AboutInstrument::new(recording, settings, &summary, self.frame);
        if self.rows == 0 {
            return Err(about.nothing_found("samples"));
        }
        if self.frame != OutputFrame::Recorded && settings.motion.correct {
            about.warnings.extend(self.warnings.sentences(settings));
        }
        about.warnings.extend(self.ping_warnings.iter().map(|&words| words.to_owned()));
        about.warnings.extend(self.frameless.iter().map(|(count, why)| {
            format!("{} without velocities in this frame: {why}", counted(*count as u64, "sample"))
        }));
        Ok(about)
    }

    fn next_chunk(&mut self, progress: &mut Progress) -> Result<Option<Chunk>> {
        let windows = &self.batch.settings().windows;
        let wanted = windows.from.unwrap_or(Time::MIN)..=windows.to.unwrap_or(Time::MAX);
        Ok(self.batch.next_chunk_observing(|records, source| {
            progress.follow(source);
            let is_row = |record: &&Record| matches!(record, Record::Sample(_) | Record::Ping(_));
            for time in records.iter().filter(is_row).filter_map(Record::time) {
                self.numbers.extend(wanted.contains(&time).then_some((time, self.read)));
                self.read += 1;
            }
        })?)
    }

    fn numbered(&mut self, chunk: Chunk) -> Result<Rows> {
        let samples =
            chunk.samples().iter().filter(|sample| !sample.is_lost()).map(|sample| sample.time);
        let number = |time| {
            let found = std::iter::from_fn(|| self.numbers.pop_front()).find(|(at, _)| *at == time);
            found
                .map(|(_, number)| number)
                .ok_or_else(|| eyre!("the sample at {time} has no record"))
        };
        let times = samples.chain(chunk.pings().iter().map(|ping| ping.time));
        let numbers: Vec<u64> = times.map(number).collect::<Result<_>>()?;
        self.rows += numbers.len();
        Ok(Rows { chunk, numbers, imu_columns: self.imu_columns.unwrap_or(ImuColumns::None) })
    }

    fn why_no_frame(&self, chunk: &Chunk) -> Option<String> {
        let settings = self.batch.settings();
        if !chunk.pings().is_empty() {
            let why = |ping| profiler::why_no_frame(ping, &chunk.setup, settings, self.frame);
            return chunk.pings().iter().map(why).min().flatten().map(str::to_owned);
        }
        let needs_earth = !matches!(
            self.frame,
            OutputFrame::Recorded | OutputFrame::Beam | OutputFrame::Instrument
        );
        let blocked = chunk.uncorrected().filter(|why| why.blocks_earth_frame());
        let measured = blocked.is_some() && needs_earth
            || chunk.corrected().iter().any(|it| it.measured_m_s.x.is_finite());
        if !measured || chunk.framed().iter().any(|it| it.measured_m_s.x.is_finite()) {
            return None;
        }
        let recorded = chunk.setup.recorded_frame(settings);
        let why = match blocked {
            Some(why) if self.frame != OutputFrame::Beam => why.to_string(),
            _ if self.frame == OutputFrame::Flow => "there is no mean flow".into(),
            _ if recorded == Frame::Earth => {
                "the data were recorded in ENU, and hold no orientation to rotate them with".into()
            }
            _ => "the head's beam matrix is not in the file".into(),
        };
        Some(format!("{why}; use --frame recorded, which is the {} frame", recorded.name()))
    }

    fn refuse_if_frameless(&self, allowed: usize) -> Result<()> {
        match &self.frameless {
            Some((count, why)) if self.held.is_some() && *count > allowed => {
                bail!("the {} frame cannot be calculated: {why}", self.frame.name())
            }
            _ => Ok(()),
        }
    }
}

/// The bytes of the largest variable that the samples would make, from one quick reading.
pub fn largest_variable_bytes(recording: &Recording, settings: &Settings) -> Result<u64> {
    let wanted =
        settings.windows.from.unwrap_or(Time::MIN)..=settings.windows.to.unwrap_or(Time::MAX);
    let (mut rows, mut row_bytes) = (0, size_of::<f64>());
    let mut progress = Progress::new("counting the samples");
    Summary::of(recording, settings, |records, share| {
        for record in
            records.iter().filter(|it| it.time().is_some_and(|time| wanted.contains(&time)))
        {
            if let Record::Ping(ping) = record {
                row_bytes = row_bytes.max(ping.layout.cells.count * size_of::<f32>());
            }
            rows += u64::from(matches!(record, Record::Sample(_) | Record::Ping(_)));
        }
        progress.update(share);
    })?;
    Ok(rows * row_bytes as u64)
}
