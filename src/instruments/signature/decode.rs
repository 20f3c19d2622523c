//! A Signature's records, joined into one series of pings.

use std::sync::Arc;

use super::bits::SKIPPED_FOR_LOW_VOLTAGE;
use super::configuration::{Configuration, FREE_TEXT, Shape};
use super::counter::Counter;
use super::fields::Fields;
use super::ids;
use super::series::{Series, Sorter};
use super::{header, ping, text};
use crate::instruments::clock::PingClock;
use crate::instruments::framing::{Format, Scan};
use crate::instruments::framing::{Framer, Stream};
use crate::instruments::profiler::{StatusPacer, announce};
use crate::model::ping::{BottomTrack, Layout, VerticalBeam};
use crate::model::record::Refusal;
use crate::model::{BurstPlan, DecodeStats, Record, Setup, Time};

/// An hour of a series that waits to see whether the plan's bursts come.
const MAX_HELD_BYTES: usize = 8 << 20;
/// A vertical ping leads its partner by at most 125 ms in every recording seen.
const MAX_VERTICAL_LEAD_S: f64 = 0.5;
const MAX_BOTTOM_LEAD_S: f64 = 2.0;
const UNPAIRED_VERTICAL: &str = "vertical-beam pings without a partner";

#[derive(Clone, Debug, Default)]
pub struct SignatureDecoder {
    /// The user's choice of series.
    chosen: Option<usize>,
    followed: Option<Series>,
    sorter: Sorter,
    /// By series number, less one.
    seen: [bool; 4],
    /// Records of a lesser series, and their offsets, while the plan promises a better one.
    held: Vec<(Series, Arc<[u8]>, u64)>,
    held_bytes: usize,
    configuration: Configuration,
    text_unannounced: bool,
    /// `None` when the set-up must be worked out afresh.
    shape: Option<Shape>,
    layout: Option<Arc<Layout>>,
    nominal_step_s: Option<f64>,
    announced: Option<Arc<Setup>>,
    has_vertical: bool,
    /// Its records are then the pings themselves.
    vertical_beam_alone: bool,
    has_bottom: bool,
    vertical: Option<(Option<Time>, VerticalBeam)>,
    bottom: Option<BottomTrack>,
    ping_clock: PingClock,
    counter: Counter,
    cycle: Option<BurstPlan>,
    statuses: StatusPacer,
    skips_cells: bool,
    /// Since the stream began or was rejoined.
    pings: u64,
    refusal: Option<Refusal>,
}

impl Format for SignatureDecoder {
    const SYNC: u8 = header::SYNC;

    #[inline]
    fn scan(&self, bytes: &[u8]) -> Scan {
        header::scan(bytes)
    }

    #[inline]
    fn accept(
        &mut self,
        record: &[u8],
        offset: u64,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) {
        let (id, family, payload) = (record[2], record[3], header::payload(record));
        match (id, Fields::of(id, family, payload)) {
            (ids::BOTTOM_TRACK, Some(fields)) => self.bottom_track(fields, stats),
            (_, Some(fields)) if !fields.has_profile() => {
                self.pass(id, fields);
                stats.pass_over("records without velocities");
            }
            (ids::VERTICAL, Some(fields)) if !self.vertical_beam_alone => {
                self.vertical_beam(fields, stats)
            }
            (_, Some(fields)) => {
                let series = self.sorter.series(id, fields);
                if self.followed == Some(series) || self.choose(series, record, offset, stats, out)
                {
                    self.ping(series, fields, offset, stats, out);
                } else {
                    self.pass(id, fields);
                }
            }
            _ if family != ids::FAMILY => self.foreign(family, stats),
            (ids::TEXT, _) => self.text(payload, stats, out),
            _ => stats.pass_over(&header::passed_over_as(id)),
        }
    }

    fn flush(&mut self, stats: &mut DecodeStats, out: &mut Vec<Record>) {
        self.release_held(stats, out);
        if self.vertical.take().is_some() {
            stats.pass_over(UNPAIRED_VERTICAL);
        }
        if std::mem::take(&mut self.text_unannounced) {
            let series = self.followed.or(self.configuration.first_planned());
            let setup = self.configuration.setup(series.unwrap_or(Series::BURSTS));
            announce(setup, &mut self.announced, out);
        }
        if self.followed.is_none() && self.chosen.is_some() && self.seen.contains(&true) {
            self.refuse_series();
        }
        self.bottom = None;
        self.restart_clock();
    }

    fn forget_place(&mut self) {
        (self.held, self.held_bytes, self.pings) = (Vec::new(), 0, 0);
        (self.vertical, self.bottom, self.ping_clock) = (None, None, PingClock::default());
        self.restart_clock();
        (self.shape, self.announced, self.text_unannounced) = (None, None, false);
    }

    fn skip_cells(&mut self) {
        self.skips_cells = true;
    }

    fn latest_time(&self) -> Option<Time> {
        self.ping_clock.latest()
    }

    fn refusal(&self) -> Option<&Refusal> {
        self.refusal.as_ref()
    }
}

impl SignatureDecoder {
    pub fn new(chosen: Option<usize>) -> Self {
        Self { chosen, ..Self::default() }
    }

    fn restart_clock(&mut self) {
        self.ping_clock.restart();
        (self.counter, self.statuses) = Default::default();
    }

    /// A record that gives no ping may have taken a count of the series that is followed.
    fn pass(&mut self, id: u8, fields: Fields) {
        if id != ids::VERTICAL
            && self.followed.is_some_and(|it| it.averages == (id == ids::AVERAGE))
        {
            self.ping_clock.pass(self.counter.peek(fields.counter()));
        }
    }

    #[inline]
    fn ping(
        &mut self,
        series: Series,
        fields: Fields,
        offset: u64,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) {
        let layout = match &self.layout {
            Some(layout) if self.shape == Some(Shape::of(fields)) => Arc::clone(layout),
            _ => self.set_up(series, fields, out),
        };
        self.pings += 1;
        let clock = fields.clock();
        let counter =
            self.counter.count(fields.counter(), clock, self.cycle.zip(self.nominal_step_s));
        let step_s = self.nominal_step_s.or(self.ping_clock.step_s()).unwrap_or(f64::INFINITY);
        let Some((time, lost_before)) =
            self.ping_clock.place(clock, counter, self.nominal_step_s, stats)
        else {
            return;
        };
        let mut ping = ping::ping(fields, time, layout, stats);
        ping.lost_before = lost_before;
        if !self.skips_cells {
            ping::read_cells(fields, &mut ping);
        }
        // Counters do not show a skipped ping, so partners are found by time.
        let leads = |earlier, most_s| (0.0..most_s).contains(&time.seconds_since(earlier));
        match self.vertical.take() {
            Some((Some(at), beam)) if leads(at, step_s.min(MAX_VERTICAL_LEAD_S)) => {
                ping.vertical = Some(beam);
            }
            Some(_) => stats.pass_over(UNPAIRED_VERTICAL),
            None => {}
        }
        ping.bottom = self.bottom.take().filter(|bottom| leads(bottom.time, MAX_BOTTOM_LEAD_S));
        self.statuses.report(ping::status(fields, &ping, offset), SKIPPED_FOR_LOW_VOLTAGE, out);
        out.push(Record::Ping(ping));
    }

    #[inline]
    fn vertical_beam(&mut self, fields: Fields, stats: &mut DecodeStats) {
        let series = self.sorter.series(ids::VERTICAL, fields);
        let wanted = match (self.followed, self.chosen) {
            (_, Some(number)) => number == series.number(),
            (followed, None) => followed.is_none_or(|followed| series.rank() <= followed.rank()),
        };
        if !wanted || fields.beams() != 1 {
            return stats.pass_over("vertical-beam pings of another series");
        }
        if !std::mem::replace(&mut self.has_vertical, true) {
            self.shape = None;
        }
        let clock = fields.clock();
        stats.bad_clocks += u64::from(clock.is_none());
        let beam = ping::vertical_beam(fields, !self.skips_cells);
        if self.vertical.replace((clock, beam)).is_some() {
            stats.pass_over(UNPAIRED_VERTICAL);
        }
    }

    fn bottom_track(&mut self, fields: Fields, stats: &mut DecodeStats) {
        if !std::mem::replace(&mut self.has_bottom, true) {
            self.shape = None;
        }
        let clock = fields.clock();
        stats.bad_clocks += u64::from(clock.is_none());
        let read = clock.zip(self.layout.as_ref());
        let track = read.map(|(time, layout)| ping::bottom_track(fields, time, layout));
        if std::mem::replace(&mut self.bottom, track).is_some() || track.is_none() {
            stats.pass_over("bottom-track pings without a partner");
        }
    }

    /// Whether to follow a series from this record on. Without a plan that promises better, the
    /// first series to come is followed at once, so that a live display need not wait.
    fn choose(
        &mut self,
        series: Series,
        record: &[u8],
        offset: u64,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) -> bool {
        let first_sight = !std::mem::replace(&mut self.seen[series.number() - 1], true);
        if first_sight {
            self.shape = None;
        }
        let planned = self.configuration.first_planned();
        let follow = match (self.chosen, self.followed) {
            (Some(number), _) => number == series.number(),
            (None, Some(followed)) => series.rank() < followed.rank(),
            (None, None) if planned.is_some_and(|planned| planned.rank() < series.rank()) => {
                self.held.push((series, record.into(), offset));
                self.held_bytes += record.len();
                if self.held_bytes > MAX_HELD_BYTES {
                    self.release_held(stats, out);
                }
                return false;
            }
            (None, None) => true,
        };
        if follow {
            self.held.drain(..).for_each(|(lesser, ..)| stats.pass_over(lesser.name()));
            self.held_bytes = 0;
            (self.followed, self.refusal) = (Some(series), None);
            self.shape = None;
            self.restart_clock();
        } else {
            stats.pass_over(series.name());
        }
        follow
    }

    /// The promised series has not come, so the best of those held is followed.
    fn release_held(&mut self, stats: &mut DecodeStats, out: &mut Vec<Record>) {
        let held = std::mem::take(&mut self.held);
        let best = held.iter().map(|(series, ..)| *series).min_by_key(|series| series.rank());
        (self.followed, self.held_bytes) = (best.or(self.followed), 0);
        for (series, record, offset) in held {
            match Fields::of(record[2], record[3], header::payload(&record)) {
                Some(fields) if best == Some(series) => {
                    self.ping(series, fields, offset, stats, out)
                }
                _ => stats.pass_over(series.name()),
            }
        }
    }

    #[cold]
    fn set_up(&mut self, series: Series, fields: Fields, out: &mut Vec<Record>) -> Arc<Layout> {
        let (mut setup, mut layout) = self.configuration.setup_with(series, fields);
        if let Some(same) = self.layout.take().filter(|last| *last == layout) {
            layout = same;
        }
        let profiler = setup.profiler.get_or_insert_default();
        profiler.layout = Some(Arc::clone(&layout));
        profiler.vertical_beam |= self.has_vertical && !series.averages;
        profiler.bottom_track |= self.has_bottom;
        if profiler.bottom_track {
            let sign = "A Signature's bottom track is taken to have the sign of its water \
                        velocities, which no recording has confirmed.";
            profiler.notices.push(sign.into());
        }
        let others = Series::list(self.known_series().filter(|&other| other != series));
        if !others.is_empty() {
            profiler.notices.push(format!(
                "The {} are followed. There is also series {others}: choose with --series.",
                series.name()
            ));
        }
        self.cycle = self.configuration.cycle(series).filter(|_| setup.configured);
        self.nominal_step_s = setup.nominal_rate_hz.map(f64::recip);
        (self.shape, self.text_unannounced) = (Some(Shape::of(fields)), false);
        announce(setup, &mut self.announced, out);
        Arc::clone(self.layout.insert(layout))
    }

    #[cold]
    fn text(&mut self, payload: &[u8], stats: &mut DecodeStats, out: &mut Vec<Record>) {
        let (tag, text) = (payload[0], &payload[1..]);
        if let Some(configuration) = Configuration::parse(tag, text) {
            let best = configuration.first_planned();
            if best != self.configuration.first_planned() {
                self.release_held(stats, out);
            }
            // A new plan may drop the series that was followed.
            let dropped = |series| best.is_some() && !configuration.plans(series);
            if self.chosen.is_none() && self.followed.is_some_and(dropped) {
                self.followed = None;
            }
            self.vertical_beam_alone = configuration.plans_vertical_beam_alone();
            self.configuration.replace_with(configuration);
            (self.has_vertical, self.has_bottom, self.sorter) = (false, false, Sorter::default());
            (self.shape, self.text_unannounced) = (None, true);
            self.counter.forget_last();
        } else if tag == FREE_TEXT && self.pings == 0 && self.configuration.comment.is_none() {
            self.configuration.comment = text::clean(text);
            self.shape = None;
        } else {
            stats.pass_over(&header::passed_over_as(ids::TEXT));
        }
    }

    #[cold]
    fn foreign(&mut self, family: u8, stats: &mut DecodeStats) {
        stats.pass_over("records of another Nortek family");
        if self.followed.is_none() {
            self.refusal = Some(Refusal::Unsupported(format!(
                "this is a Nortek instrument of family {family:02X}, not a Signature, and eddytop \
                 does not read it; use Nortek's software"
            )));
        }
    }

    fn known_series(&self) -> impl Iterator<Item = Series> {
        let known =
            |series: &Series| self.seen[series.number() - 1] || self.configuration.plans(*series);
        Series::ALL.into_iter().filter(known)
    }

    fn refuse_series(&mut self) {
        let seen = Series::ALL.into_iter().filter(|series| self.seen[series.number() - 1]);
        self.refusal = self.chosen.map(|number| Refusal::NoSuchSeries {
            reason: format!("there are no pings in series {number}"),
            choices: Some(Series::list(seen)),
        });
    }
}

pub fn decoders(series: Option<usize>) -> Vec<Box<dyn Stream>> {
    vec![Box::new(Framer::new(SignatureDecoder::new(series)))]
}
