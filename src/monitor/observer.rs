//! What is gathered from the records themselves, before any window is complete.

use std::sync::Arc;

use crate::health::{Totals, Watch};
use crate::model::{BurstStart, Mat3, ProbeCheck, Record, Settings};
use crate::pipeline::{Gap, Summary};

/// The part of it that is small enough to keep at many places in a recording, to resume from.
#[derive(Clone, Debug)]
pub struct Place {
    pub summary: Summary,
    pub burst: Option<BurstStart>,
    pub probe_check: Option<Arc<ProbeCheck>>,
    pub to_earth: Option<Mat3>,
    /// Set by [`Observer::here`].
    totals: Totals,
}

#[derive(Clone, Debug)]
pub struct Observer {
    pub place: Place,
    pub watch: Watch,
}

impl Observer {
    pub fn new(settings: &Arc<Settings>) -> Self {
        let place = Place {
            summary: Summary::new(settings),
            burst: None,
            probe_check: None,
            to_earth: None,
            totals: Totals::default(),
        };
        Self { place, watch: Watch::new(Arc::clone(settings)) }
    }

    pub fn here(&self) -> Place {
        Place { totals: self.watch.totals(), ..self.place.clone() }
    }

    /// Goes on from a place, with a watch that knows only what was announced before it.
    pub fn resume(settings: &Arc<Settings>, place: Place) -> Self {
        let mut watch = Watch::new(Arc::clone(settings));
        let announced = [
            place.summary.setup.clone().map(Record::Setup),
            place.burst.map(Record::BurstStart),
            place.probe_check.clone().map(Record::ProbeCheck),
        ];
        announced.iter().flatten().for_each(|record| watch.observe(record));
        watch.count_from(place.totals);
        Self { place, watch }
    }

    /// Returns the gap that this record ends, if it ends one.
    #[inline]
    pub fn observe(&mut self, record: &Record) -> Option<Gap> {
        let place = &mut self.place;
        let gaps = place.summary.gap_count;
        place.summary.observe(record);
        self.watch.observe(record);
        match record {
            Record::Sample(sample) => place.to_earth = sample.to_earth.or(place.to_earth),
            Record::Ping(ping) => place.to_earth = Some(ping.to_earth),
            Record::BurstStart(burst) => place.burst = Some(*burst),
            Record::ProbeCheck(check) => place.probe_check = Some(Arc::clone(check)),
            Record::Setup(_) | Record::Status(_) | Record::Damage(_) => {}
        }
        place.summary.latest_gap.filter(|_| place.summary.gap_count > gaps)
    }
}
