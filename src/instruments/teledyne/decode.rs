//! Ensembles as pings.

use std::sync::Arc;

use super::bits::HEALTHY_STATUS;
use super::configuration::Configuration;
use super::ensemble::{self, Blocks};
use super::{navigation, ping};
use crate::instruments::clock::PingClock;
use crate::instruments::framing::{Format, Scan};
use crate::instruments::profiler::{StatusPacer, announce};
use crate::model::record::Refusal;
use crate::model::{DecodeStats, Record, Setup, Time};

#[derive(Clone, Debug, Default)]
pub struct TeledyneDecoder {
    /// A series other than the only one that there is.
    missing_series: Option<usize>,
    configuration: Option<Configuration>,
    announced: Option<Arc<Setup>>,
    ping_clock: PingClock,
    statuses: StatusPacer,
    skips_cells: bool,
    sensors: ping::Sensors,
    last_number: u32,
    saw_junk: bool,
    refusal: Option<Refusal>,
}

impl Format for TeledyneDecoder {
    const SYNC: u8 = ensemble::SYNC;

    #[inline]
    fn scan(&self, bytes: &[u8]) -> Scan {
        ensemble::scan(bytes)
    }

    #[inline]
    fn accept(
        &mut self,
        record: &[u8],
        offset: u64,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) {
        if record[1] == ensemble::WAVES {
            return stats.pass_over("wave packets");
        }
        let blocks = Blocks::of(record);
        let number = ping::ensemble_number(blocks.variable);
        if ping::is_junk(&blocks) {
            self.saw_junk = true;
            self.ping_clock.pass(number);
            return stats.pass_over("ensembles with no profile or impossible readings");
        }
        let runs_on = (1..=3)
            .contains(&number.wrapping_sub(std::mem::replace(&mut self.last_number, number)));
        let holds = self.configuration.as_ref().is_some_and(|known| known.holds_for(&blocks));
        let is_set_up = holds && self.announced.is_some();
        if !is_set_up && !self.set_up(&blocks, runs_on, stats, out) {
            return self.ping_clock.pass(number);
        }
        let clock = ping::ensemble_clock(blocks.variable);
        let time = self.ping_clock.place(clock, number, None, stats);
        if let Some(((time, lost_before), configuration)) = time.zip(self.configuration.as_ref()) {
            let navigation = navigation::read(record, &blocks);
            let mut ping = ping::ping(&blocks, configuration, time, navigation, &mut self.sensors);
            ping.lost_before = lost_before;
            if !self.skips_cells {
                ping::read_cells(&blocks, configuration, &mut ping);
            }
            let status = ping::status(&blocks, configuration, &ping, offset);
            self.statuses.report(status, !HEALTHY_STATUS, out);
            out.push(Record::Ping(ping));
        }
    }

    fn flush(&mut self, _: &mut DecodeStats, _: &mut Vec<Record>) {
        self.ping_clock.restart();
        (self.statuses, self.sensors) = Default::default();
        if self.saw_junk && self.refusal.is_none() {
            let why = "these ensembles hold no profile, or impossible readings; check WD and WP";
            self.refusal = Some(Refusal::Unsupported(why.into()));
        }
    }

    fn forget_place(&mut self) {
        (self.ping_clock, self.statuses, self.announced) = Default::default();
    }

    fn skip_cells(&mut self) {
        self.skips_cells = true;
    }

    fn latest_time(&self) -> Option<Time> {
        self.ping_clock.latest()
    }

    fn refusal(&self) -> Option<&Refusal> {
        self.refusal.as_ref().filter(|_| self.configuration.is_none())
    }
}

impl TeledyneDecoder {
    pub fn new(series: Option<usize>) -> Self {
        Self { missing_series: series.filter(|&number| number != 1), ..Self::default() }
    }

    /// False if the ensemble cannot be used. While the numbers run on, nobody has set it up anew.
    #[cold]
    fn set_up(
        &mut self,
        blocks: &Blocks,
        runs_on: bool,
        stats: &mut DecodeStats,
        out: &mut Vec<Record>,
    ) -> bool {
        if let Some((kind, refusal)) = self.objection(blocks) {
            stats.pass_over(kind);
            self.refusal = Some(refusal);
            return false;
        }
        let last = self.configuration.take();
        let configuration = Configuration::read(blocks, last.clone());
        let wavers = runs_on && last.is_some_and(|last| configuration.wavers_from(&last));
        if !wavers || self.announced.is_none() {
            announce(configuration.setup(blocks), &mut self.announced, out);
        }
        if !runs_on {
            self.sensors = ping::Sensors::default();
        }
        self.configuration = Some(configuration);
        true
    }

    fn objection(&self, blocks: &Blocks) -> Option<(&'static str, Refusal)> {
        let beams = blocks.fixed[8];
        if let Some(number) = self.missing_series {
            let reason = format!("there is no series {number} in a Teledyne file");
            let refusal = Refusal::NoSuchSeries { reason, choices: None };
            Some(("ensembles of another series", refusal))
        } else if !(4..=5).contains(&beams) {
            let refusal = format!(
                "this Teledyne instrument has {beams} beams, and eddytop reads only heads with four \
                 slanted beams; use Teledyne's software"
            );
            Some(("ensembles of a head without four slanted beams", Refusal::Unsupported(refusal)))
        } else if blocks.cell_count() == 0 {
            let refusal = "these ensembles have no cells; set WN to 1 or more".into();
            Some(("ensembles without cells", Refusal::Unsupported(refusal)))
        } else {
            None
        }
    }
}
