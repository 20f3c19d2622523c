//! The pair analyses on the latest minutes of live instruments.

use super::{ClockOffset, Comparer, Comparison, Method, Pair, Signals};
use crate::model::{Settings, Setup};

/// What one live instrument has at the moment.
#[derive(Clone, Copy)]
pub struct Live<'a> {
    /// Its port, as safe text.
    pub name: &'a str,
    pub setup: Option<&'a Setup>,
    pub settings: &'a Settings,
    /// Of its latest chunk, on its own clock.
    pub signals: &'a Signals,
}

impl Live<'_> {
    /// `offsets` holds one for each instrument, and is kept from call to call: an offset once found
    /// stands until another is found. The first instrument's stays `None`.
    pub fn compare(instruments: &[Self], offsets: &mut [Option<ClockOffset>]) -> Vec<Comparison> {
        for (other, offset) in instruments.iter().zip(offsets.iter_mut()).skip(1) {
            let settings = &other.settings.analysis;
            let newest = match settings.clock_offset_s {
                Some(seconds) => ClockOffset { seconds, method: Method::Given },
                None => ClockOffset::between(
                    instruments[0].signals,
                    other.signals,
                    settings.max_clock_offset_s,
                ),
            };
            if newest.is_known() || !offset.as_ref().is_some_and(ClockOffset::is_known) {
                *offset = Some(newest);
            }
        }
        let compare = |pair: Pair| {
            let mut comparer = Comparer::new(pair, instruments[pair.members[0]].settings);
            for (side, member) in pair.members.into_iter().enumerate() {
                let offset_s = offsets[member].as_ref().map_or(0.0, |offset| offset.seconds);
                comparer.add(side, &instruments[member].signals.shifted(offset_s));
            }
            comparer.comparison(pair.members.map(|member| instruments[member].name.into()))
        };
        let setups: Vec<_> = instruments.iter().map(|instrument| instrument.setup).collect();
        Pair::among(&setups).into_iter().map(compare).collect()
    }
}
