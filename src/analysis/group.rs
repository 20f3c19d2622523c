//! The recordings of several instruments, on one clock.

use std::ops::ControlFlow;

use crate::error::{Error, Result};

use super::pair::{ClockOffset, Comparer, Comparison, Kind, Method, Pair, Signals};
use crate::deployment::Deployment;
use crate::model::Time;
use crate::model::settings::Motion;
use crate::pipeline::{Batch, Wants};

/// The clock offset is sought in this much of the records at a time.
const EXCERPT_S: f64 = 900.0;
/// A search for a large offset keeps fewer values, which bounds its memory.
const LONG_EXCERPT_S: f64 = 2400.0;
const LONG_EXCERPT_STEP_S: f64 = 0.06;
/// Each excerpt starts three times as far in as the last, since the first may be of a still deck.
const EXCERPTS: i32 = 7;

impl Deployment {
    /// Without aid, and with the default filter, so that the IMU speaks for itself down to 0.03 Hz.
    fn unaided(&self, from: Option<Time>, to: Option<Time>) -> Result<Batch> {
        let mut settings = self.settings.clone();
        settings.motion.cutoff_hz = settings.motion.cutoff_hz.min(Motion::default().cutoff_hz);
        (settings.windows.from, settings.windows.to, settings.windows.frame) = (from, to, None);
        Batch::open(&self.recording, &settings, Wants { windows: false, ..Signals::WANTS })
    }

    fn excerpt(&self, from: Time, seconds: f64) -> Result<Signals> {
        // Long windows would only add to the memory that the excerpt takes.
        let mut own = self.clone();
        own.settings.windows.length_s = own.settings.windows.length_s.min(EXCERPT_S / 3.0);
        let mut batch = own.unaided(Some(from), None)?;
        let is_long = seconds > LONG_EXCERPT_S;
        if is_long {
            batch = batch.on_two_threads()?;
        }
        let mut signals = Signals::default();
        while let Some(chunk) = batch.next_chunk()? {
            let Some((start, end)) = chunk.span() else { continue };
            if start.seconds_since(from) < seconds {
                let mut more = Signals::of(&chunk, &self.settings);
                if is_long {
                    more.thin(LONG_EXCERPT_STEP_S);
                }
                signals.append(&more);
            }
            if end.seconds_since(from) >= seconds {
                break;
            }
        }
        signals.forget_after(from.plus_seconds(seconds));
        Ok(signals)
    }

    fn clock_offset_to(&self, first: &Self) -> Result<ClockOffset> {
        if let Some(seconds) = self.settings.analysis.clock_offset_s {
            return Ok(ClockOffset { seconds, method: Method::Given });
        }
        let mut offset = ClockOffset::no_overlap();
        let Some((a, b)) = first.recording.start.zip(self.recording.start) else {
            return Ok(offset);
        };
        let max_offset_s = self.settings.analysis.max_clock_offset_s;
        // Clocks drift, so the offset is sought in the span that will be processed.
        let start = a.max(b).max(first.settings.windows.from.unwrap_or(Time::MIN));
        for excerpt in 0..EXCERPTS {
            let from =
                start.plus_seconds(EXCERPT_S * (3_f64.powi(excerpt) - 1.0) / 2.0 - max_offset_s);
            let seconds = EXCERPT_S + 2.0 * max_offset_s;
            let (a, b) = (first.excerpt(from, seconds)?, self.excerpt(from, seconds)?);
            let tried = ClockOffset::between(&a, &b, max_offset_s);
            if tried != ClockOffset::no_overlap() {
                offset = tried;
            }
            if offset.is_known() || a.span().is_none() || b.span().is_none() {
                break;
            }
        }
        Ok(offset)
    }
}

#[derive(Clone, Debug)]
pub struct Group {
    /// In the order given.
    pub members: Vec<Deployment>,
    pub pairs: Vec<Pair>,
}

impl Group {
    /// With more than one instrument, it reads a part of each record to compare the clocks.
    pub fn open(mut members: Vec<Deployment>) -> Result<Self> {
        let is_first: Vec<bool> = members
            .iter()
            .enumerate()
            .map(|(at, it)| at == 0 || it.shares_instrument_with(&members[0]))
            .collect();
        for at in (0..members.len()).filter(|&at| !is_first[at]) {
            // The first instrument may have been deployed more than once.
            let start_us = |of: usize| members[of].recording.start.unwrap_or_default().micros();
            let firsts = (0..members.len()).filter(|&of| is_first[of]);
            let first =
                &members[firsts.min_by_key(|&of| start_us(of).abs_diff(start_us(at))).unwrap_or(0)];
            let offset = members[at].clock_offset_to(first)?;
            let span = (first.settings.windows.from, first.settings.windows.to);
            let other = &mut members[at];
            // `--from +60s` counts from the first instrument's start, unless they never ran together.
            if offset != ClockOffset::no_overlap() {
                (other.settings.windows.from, other.settings.windows.to) = span;
            }
            (other.recording.clock_offset_s, other.clock_offset) = (offset.seconds, Some(offset));
        }
        let setups: Vec<_> = members.iter().map(|member| Some(&*member.recording.setup)).collect();
        let mut pairs = Pair::among(&setups);
        pairs.retain(|&Pair { members: [a, b], .. }| {
            !members[a].shares_instrument_with(&members[b])
        });
        let tracked = || pairs.iter().filter(|pair| pair.kind == Kind::ImuAndBottomTrack);
        let shares_platform = |member: &Deployment| member.settings.analysis.same_platform;
        if members.len() > 1 && members.iter().any(shares_platform) && tracked().next().is_none() {
            return Err(Error::NoSharedPlatform);
        }
        for &Pair { members: [vector, profiler], .. } in tracked() {
            if shares_platform(&members[vector]) {
                members[vector].aided_by = Some(members[profiler].recording.clone());
            }
        }
        Ok(Self { members, pairs })
    }

    /// Reads both records side by side. `watch` is given the share read and the comparison so far,
    /// and may end the reading early.
    pub fn compare(
        &self,
        pair: Pair,
        mut watch: impl FnMut(f64, &dyn Fn() -> Comparison) -> ControlFlow<()>,
    ) -> Result<Comparison> {
        let both = pair.members.map(|member| &self.members[member]);
        let open = |member: &Deployment| match pair.kind {
            Kind::TwoVectors => member.batch(Wants::WINDOWS),
            Kind::ImuAndBottomTrack => {
                member.unaided(member.settings.windows.from, member.settings.windows.to)
            }
        };
        let mut batches = [open(both[0])?, open(both[1])?];
        let mut comparer = Comparer::new(pair, &both[0].settings);
        let names = || both.map(|member| member.recording.name());
        let mut reached = [Time::MIN; 2];
        loop {
            // Once the one that is behind has ended, the rest of the other has no partner.
            let side = usize::from(reached[1] < reached[0]);
            let Some(chunk) = batches[side].next_chunk()? else { break };
            reached[side] = chunk.span().map_or(reached[side], |(_, end)| end);
            let signals = Signals::of(&chunk, &both[side].settings);
            drop(chunk);
            comparer.add(side, &signals);
            if watch(batches[0].progress(), &|| comparer.comparison(names())).is_break() {
                break;
            }
        }
        Ok(comparer.comparison(names()))
    }

    /// Every pair, to the end.
    #[cfg(test)]
    pub fn comparisons(&self) -> Result<Vec<Comparison>> {
        self.pairs
            .iter()
            .map(|&pair| self.compare(pair, |_, _| ControlFlow::Continue(())))
            .collect()
    }
}
