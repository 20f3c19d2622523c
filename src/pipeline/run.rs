//! Unbroken runs of samples or pings, cut into windows with margins.

use std::ops::Range;

use crate::model::{Ping, Sample, Time};

pub trait Timed: Clone {
    fn time(&self) -> Time;

    /// Roughly the memory that it takes in a job.
    fn bytes(&self) -> usize {
        2 * size_of::<Self>()
    }

    /// An average is a figure by itself, however short its window.
    fn is_average(&self) -> bool {
        false
    }
}

impl Timed for Sample {
    fn time(&self) -> Time {
        self.time
    }
}

impl Timed for Ping {
    fn bytes(&self) -> usize {
        let vertical = self.vertical.as_ref().map_or(0, |own| own.data.velocity_m_s.len());
        size_of::<Self>() + 13 * (self.data.velocity_m_s.len() + vertical)
    }

    fn is_average(&self) -> bool {
        !self.layout.has_single_pings()
    }

    fn time(&self) -> Time {
        self.time
    }
}

/// Part of one run.
#[derive(Clone, Debug)]
pub struct Span<T> {
    pub items: Vec<T>,
    /// End to end; the items outside them are margins.
    pub windows: Vec<Cut>,
    /// A whole window would have taken too much memory, so these are equal parts of one.
    pub is_split: bool,
}

#[derive(Clone, Debug)]
pub struct Cut {
    pub items: Range<usize>,
    /// The stub at the end of a run is too short to stand beside the other windows.
    pub gives_figures: bool,
}

impl<T> Span<T> {
    /// The items in windows.
    pub fn core(&self) -> Range<usize> {
        match (self.windows.first(), self.windows.last()) {
            (Some(first), Some(last)) => first.items.start..last.items.end,
            _ => 0..0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub window_s: f64,
    pub margin_s: f64,
    pub from: Time,
    pub to: Time,
    /// A span is handed on once its windows hold this many items.
    pub span_items: usize,
    /// Seconds kept for [`Run::latest`] after their windows are handed on.
    pub keep_s: f64,
}

/// With its margins, results and output, a window of so many [`Timed::bytes`] stays under 300 MB,
/// and so do two of so many samples that are compared.
const MAX_WINDOW_BYTES: usize = 120_000_000;
const MAX_WINDOW_ITEMS: usize = 300_000;
/// The figures of a short window take more memory than its items.
const MOST_SPAN_WINDOWS: usize = 1000;

#[derive(Debug)]
pub struct Run<T> {
    rules: Rules,
    items: Vec<T>,
    /// Complete windows not yet handed on, and when each has its margin.
    closed: Vec<(Cut, Time)>,
    /// Where the window now filling began, and when it ends.
    open: Option<(usize, Time)>,
    open_s: f64,
    /// In a window, by the largest item so far.
    most_items: usize,
    /// The length of the parts of the latest window that was split, and when the last one ends.
    split: Option<(f64, Time)>,
    first_window: bool,
    last_handed_on: Option<Time>,
    /// Nothing needs doing before this time.
    next_event: Time,
}

impl<T: Timed> Run<T> {
    pub fn new(rules: Rules) -> Self {
        Self {
            rules,
            items: Vec::new(),
            closed: Vec::new(),
            open: None,
            open_s: rules.window_s,
            most_items: MAX_WINDOW_ITEMS,
            split: None,
            first_window: true,
            last_handed_on: None,
            next_event: Time::MIN,
        }
    }

    /// Between runs.
    pub fn set_margin(&mut self, margin_s: f64) {
        let rules = &mut self.rules;
        if rules.keep_s > 0.0 {
            rules.keep_s = rules.window_s + margin_s;
        }
        rules.margin_s = margin_s;
    }

    pub fn first_time(&self) -> Option<Time> {
        self.items.first().map(T::time)
    }

    pub fn last(&self) -> Option<&T> {
        self.items.last()
    }

    /// An item at this time may close a window or a span, so it needs [`Self::push`].
    #[inline]
    pub fn is_due(&self, time: Time) -> bool {
        time >= self.next_event || self.is_overfull()
    }

    #[inline]
    fn is_overfull(&self) -> bool {
        self.open.is_some_and(|(start, _)| self.items.len() - start >= self.most_items)
    }

    /// For an item that is not due.
    #[inline]
    pub fn append(&mut self, item: &T) {
        self.items.extend_from_slice(std::slice::from_ref(item));
    }

    pub fn push(&mut self, item: T) -> Option<Span<T>> {
        let time = item.time();
        self.most_items = self.most_items.min(MAX_WINDOW_BYTES / item.bytes());
        let span = if self.is_due(time) { self.advance(time) } else { None };
        self.items.push(item);
        span
    }

    /// Ends the run.
    pub fn finish(&mut self) -> Option<Span<T>> {
        self.close_window(false);
        let ended = std::mem::replace(self, Self::new(self.rules));
        let windows: Vec<Cut> = ended.closed.iter().map(|(cut, _)| cut.clone()).collect();
        let is_split = ended.is_split(&windows);
        (!windows.is_empty()).then_some(Span { items: ended.items, windows, is_split })
    }

    /// A copy that ends in a window of the latest seconds. Before that comes, as a cut without
    /// figures, enough to reach back to what has been handed on.
    pub fn latest(&self) -> Option<Span<T>> {
        let end = self.items.last()?.time();
        let back =
            |seconds: f64| self.index_at(end.plus_seconds(-seconds)).min(self.items.len() - 1);
        let (start, shown) =
            (back(self.rules.window_s - self.cut_off_s() - 5e-4), back(self.keep_s()));
        let first = self.index_at(self.items[shown].time().plus_seconds(-self.rules.margin_s));
        let cuts = [(shown..start, false), (start..self.items.len(), true)];
        let cut = |(items, gives_figures): (Range<usize>, bool)| Cut {
            items: items.start - first..items.end - first,
            gives_figures,
        };
        let windows = cuts.into_iter().filter(|(items, _)| !items.is_empty()).map(cut).collect();
        Some(Span { items: self.items[first..].to_vec(), windows, is_split: self.split.is_some() })
    }

    /// A copy of the items after `time`, behind a margin. `None` unless the run spans that time.
    pub fn after(&self, time: Time, margin_s: f64) -> Option<Span<T>> {
        let first = self.index_at(time.plus_seconds(-margin_s));
        let (start, end) = (self.index_at(time.plus_seconds(1e-6)), self.items.len());
        let cut = Cut { items: start - first..end - first, gives_figures: false };
        (0 < start && start < end).then(|| Span {
            items: self.items[first..].to_vec(),
            windows: vec![cut],
            is_split: false,
        })
    }

    fn index_at(&self, time: Time) -> usize {
        self.items.partition_point(|item| item.time() < time)
    }

    /// By which the parts of a split window are shorter than a whole one.
    fn cut_off_s(&self) -> f64 {
        self.split.map_or(0.0, |(part_s, _)| self.rules.window_s - part_s)
    }

    fn keep_s(&self) -> f64 {
        (self.rules.keep_s - self.cut_off_s()).max(0.0)
    }

    fn is_split(&self, windows: &[Cut]) -> bool {
        let start = windows.first().map(|cut| self.items[cut.items.start].time());
        self.split.zip(start).is_some_and(|((_, until), start)| start < until)
    }

    /// Divides the open window, which is full at `time`, into equal parts, and closes the first.
    fn split_window(&mut self, start: usize, edge: Time, time: Time) {
        let began = edge.plus_seconds(-self.open_s);
        let part_s = self.open_s / (self.open_s / time.seconds_since(began)).ceil();
        let end = self.index_at(began.plus_seconds(part_s)).max(start + 1);
        let settles = self.items[end - 1].time().plus_seconds(self.rules.margin_s);
        self.closed.push((Cut { items: start..end, gives_figures: true }, settles));
        let until = self.split.map_or(edge, |(_, until)| until.max(edge));
        (self.split, self.open_s, self.first_window) = (Some((part_s, until)), part_s, false);
        self.open = Some((end, began.plus_seconds(2.0 * part_s).max(time.plus_seconds(1e-6))));
    }

    #[cold]
    fn advance(&mut self, time: Time) -> Option<Span<T>> {
        let Rules { window_s, margin_s, from, to, .. } = self.rules;
        if let Some((start, edge)) = self.open.filter(|&(_, edge)| time < edge && time <= to)
            && self.is_overfull()
        {
            self.split_window(start, edge, time);
        }
        let edge = self.open.map(|(_, edge)| edge);
        if edge.is_some_and(|edge| time >= edge) || time > to {
            self.close_window(edge.is_some_and(|edge| time >= edge));
        }
        if self.open.is_none() && (from..=to).contains(&time) {
            let part =
                self.split.filter(|&(part_s, until)| until.seconds_since(time) > part_s / 2.0);
            self.open_s = part.map_or(window_s, |(part_s, _)| part_s);
            // Windows keep to their grid, so that rounding to whole samples does not add up.
            // Half a millisecond of slack keeps a sample that falls on an edge on one side of it.
            let start = edge.filter(|&edge| (0.0..self.open_s).contains(&time.seconds_since(edge)));
            let edge = start.unwrap_or(time.plus_seconds(-5e-4)).plus_seconds(self.open_s);
            self.open = Some((self.items.len(), edge));
        }
        let settled = self.closed.partition_point(|&(_, settles)| settles <= time);
        let enough = settled > 0
            && (time > to
                || settled >= MOST_SPAN_WINDOWS
                || self.closed[settled - 1].0.items.end - self.closed[0].0.items.start
                    >= self.rules.span_items);
        let span = enough.then(|| self.hand_on(settled, time));
        if self.open.is_none() && self.closed.is_empty() {
            self.items.drain(..self.index_at(time.plus_seconds(-margin_s - self.keep_s())));
        }
        let next_settling =
            self.closed.iter().map(|&(_, settles)| settles).find(|&settles| settles > time);
        let limits = [from, to.plus_seconds(1e-6)].into_iter().filter(|&limit| limit > time);
        let events = limits.chain(next_settling).chain(self.open.map(|(_, edge)| edge));
        self.next_event = events.fold(time.plus_seconds(margin_s.max(window_s)), Time::min);
        span
    }

    fn close_window(&mut self, whole: bool) {
        let (Some((start, edge)), Some(last)) = (self.open.take(), self.items.last()) else {
            return;
        };
        // The last item lasts one step, which counts where each is a long average.
        let before = self
            .items
            .len()
            .checked_sub(2)
            .map(|i| self.items[i].time())
            .or(self.last_handed_on)
            .unwrap_or(last.time());
        let missing_s = edge.seconds_since(last.time()) - last.time().seconds_since(before);
        let half_full = missing_s <= self.open_s / 2.0;
        let cut = Cut {
            items: start..self.items.len(),
            gives_figures: whole || half_full || self.first_window || last.is_average(),
        };
        self.closed.push((cut, last.time().plus_seconds(self.rules.margin_s)));
        self.first_window = false;
    }

    fn hand_on(&mut self, windows: usize, now: Time) -> Span<T> {
        let windows: Vec<Cut> = self.closed.drain(..windows).map(|(cut, _)| cut).collect();
        let done = windows.last().map_or(0, |cut| cut.items.end);
        let next = self.items.get(done).map_or(now, T::time).min(now.plus_seconds(-self.keep_s()));
        let dropped = self.index_at(next.plus_seconds(-self.rules.margin_s)).min(done);
        self.last_handed_on = self.items[..dropped].last().map(T::time);
        let mut kept = Vec::with_capacity(self.items.len() + self.items.len() / 16);
        kept.extend_from_slice(&self.items[dropped..]);
        for (cut, _) in &mut self.closed {
            cut.items = cut.items.start - dropped..cut.items.end - dropped;
        }
        self.open = self.open.map(|(start, edge)| (start - dropped, edge));
        let is_split = self.is_split(&windows);
        Span { items: std::mem::replace(&mut self.items, kept), windows, is_split }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Timed for Time {
        fn time(&self) -> Time {
            *self
        }
    }

    fn at(seconds: f64) -> Time {
        Time::default().plus_seconds(seconds)
    }

    /// The spans of one item a second.
    fn spans(rules: Rules, seconds: u32) -> Vec<Span<Time>> {
        let mut run = Run::new(rules);
        let mut spans: Vec<_> =
            (0..seconds).filter_map(|second| run.push(at(second.into()))).collect();
        spans.extend(run.finish());
        spans
    }

    const RULES: Rules = Rules {
        window_s: 300.0,
        margin_s: 180.0,
        from: Time::MIN,
        to: Time::MAX,
        span_items: 1,
        keep_s: 0.0,
    };

    #[test]
    fn windows_lie_end_to_end_with_margins_beyond_from_and_to() {
        for span_items in [1, 700, 10_000] {
            let spans =
                spans(Rules { from: at(1000.5), to: at(2300.0), span_items, ..RULES }, 5000);
            let mut windows = Vec::new();
            for span in &spans {
                let core = span.core();
                assert!(
                    core.start >= 179
                        && span.items.len() - core.end >= 179
                        && span.items.len() < 2500
                );
                windows.extend(
                    span.windows.iter().map(|cut| {
                        (span.items[cut.items.start], cut.items.len(), cut.gives_figures)
                    }),
                );
            }
            let whole = [1001.0, 1301.0, 1601.0, 1901.0].map(|start| (at(start), 300, true));
            assert_eq!(windows[..4], whole);
            assert_eq!(windows[4..], [(at(2201.0), 100, false)]);
        }
    }

    #[test]
    fn a_window_that_is_too_large_is_split_into_equal_parts_that_all_give_figures() {
        #[derive(Clone)]
        struct Large(Time);
        impl Timed for Large {
            fn time(&self) -> Time {
                self.0
            }

            fn bytes(&self) -> usize {
                MAX_WINDOW_BYTES / 130
            }
        }
        let mut run = Run::new(RULES);
        let mut spans = Vec::from_iter((0..900).filter_map(|s| run.push(Large(at(s.into())))));
        spans.extend(run.finish());
        assert!(spans.iter().all(|span| span.is_split));
        let cuts = spans.iter().flat_map(|span| &span.windows);
        assert_eq!(
            Vec::from_iter(cuts.map(|cut| (cut.items.len(), cut.gives_figures))),
            [(100, true); 9]
        );
    }

    #[test]
    fn a_burst_shorter_than_a_window_still_gives_figures() {
        let spans = spans(RULES, 100);
        assert!(spans[0].windows[0].gives_figures && spans[0].core() == (0..100));
    }
}
