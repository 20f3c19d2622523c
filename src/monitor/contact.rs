//! A live monitor when contact is broken, and the next bytes may be another instrument's.

use std::sync::Arc;

use super::rolling::Rolling;
use super::{Archive, Monitor, Observer};
use crate::health::{HealthMonitor, Kinship};
use crate::instruments::new_decoder;
use crate::model::{Record, Setup};
use crate::pipeline::{Cutter, Grain, Platform};

pub(super) const ASSUMED_SETUP: &str = "Contact was broken, and the data do not say which \
    instrument sends them. They are shown with the set-up of the one before.";

#[derive(Default)]
pub(super) struct Contact {
    /// While contact is broken: the instrument that there was, and its watch.
    former: Option<(Option<Arc<Setup>>, Box<HealthMonitor>)>,
    /// Stands in on the screens for a set-up that the data do not hold. No check sees it.
    pub assumed: Option<Arc<Setup>>,
    /// The latest that the data have announced.
    shown: Option<Arc<Setup>>,
    pub samples: u64,
    pub fed_bytes: u64,
    settled_bytes: u64,
}

impl Monitor {
    /// What the data themselves have said of their instrument since contact was made.
    pub fn shown_setup(&self) -> Option<&Arc<Setup>> {
        self.contact.shown.as_ref()
    }

    /// Samples and pings, of every instrument so far.
    pub fn samples_heard(&self) -> u64 {
        self.contact.samples
    }

    /// Forgets what is known of the instrument, whose set-up was `known`. Its plots stay until
    /// another has shown itself.
    pub fn lose_contact(&mut self, known: Option<Arc<Setup>>) {
        let decoder = new_decoder(self.settings.profiler.series);
        self.decoder = Some(decoder.rejoined(self.contact.fed_bytes));
        let (state, health) = (&mut self.observer.state, &mut self.observer.health);
        state.summary.setup = known.as_deref().map(without_serial);
        self.contact.former.get_or_insert_with(|| (known, Box::new(health.clone())));
        (self.contact.shown, self.contact.assumed) = (None, None);
        health.forget_instrument();
    }

    /// Drops what the user typed in of the instrument that has gone.
    pub fn forget_measured_settings(&mut self) {
        self.observer.health.forget_measured_settings(&self.settings);
    }

    /// A dialogue has read this set-up.
    pub fn learn_setup(&mut self, setup: Arc<Setup>) {
        if self.contact.shown.is_none() {
            self.meet(&setup);
            self.observer.health.observe(&Record::Setup(Arc::clone(&setup)));
            self.observer.state.summary.setup = Some(setup);
        }
    }

    /// Returns the set-up by which the samples that follow are to be shown, if that is another.
    pub(super) fn heed_setup(&mut self, setup: &Arc<Setup>) -> Option<Arc<Setup>> {
        self.meet(setup);
        self.contact.shown = Some(Arc::clone(setup));
        self.contact.assumed.take_if(|_| setup.configured);
        self.contact.assumed.clone()
    }

    fn meet(&mut self, setup: &Setup) {
        let Some((before, health)) = self.contact.former.take() else { return };
        let kinship = before.as_ref().map_or(Kinship::Other, |before| Kinship::of(before, setup));
        self.observer.health.meet_instrument(*health, kinship);
        let state = &mut self.observer.state;
        match kinship {
            Kinship::Same => {}
            Kinship::Unknown => {
                (state.burst, state.probe_check, state.summary.imu) = (None, None, None);
                let stands_in = |before: &&Setup| before.configured && setup.family.is_point();
                self.contact.assumed = before.as_deref().filter(stands_in).map(without_serial);
            }
            Kinship::Other => {
                *state = Observer::new(&self.settings).state;
                self.cutter = Cutter::new(Arc::clone(&self.settings), Grain::Live);
                self.archive = Arc::new(Archive::new(&self.settings));
                (self.platform, self.rolling) = (Platform::default(), Rolling::default());
            }
        }
    }

    /// The line has gone quiet. A decoder waits for a second record before it trusts the first, and
    /// that may be an hour away.
    pub fn settle(&mut self) {
        let Contact { fed_bytes, settled_bytes, shown, .. } = &mut self.contact;
        let is_new = std::mem::replace(settled_bytes, *fed_bytes) != *fed_bytes;
        let may_hold = is_new && shown.as_ref().is_none_or(|setup| setup.family.is_profiler());
        let Some(mut trial) = self.decoder.as_ref().filter(|_| may_hold).cloned() else { return };
        let mut records = Vec::new();
        trial.finish(&mut records);
        let is_cut = |record: &Record| matches!(record, Record::Damage(damage) if damage.at_end);
        let is_reading = |record: &Record| matches!(record, Record::Ping(_) | Record::Sample(_));
        if records.iter().any(is_reading) && !records.iter().any(is_cut) {
            self.decoder = Some(trial);
            records.into_iter().for_each(|record| self.observe(record));
        }
    }
}

fn without_serial(setup: &Setup) -> Arc<Setup> {
    Arc::new(Setup { serial: None, ..setup.clone() })
}
