//! Which instruments are compared, and their signals to a comparison as they arrive.

use serde::Serialize;

use super::coherence::CrossSpectra;
use super::production::EnergyBudget;
use super::{Coherence, Production, Signals};
use crate::model::column::Column;
use crate::model::{Settings, Setup, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    TwoVectors,
    ImuAndBottomTrack,
}

/// The first is always a Vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Pair {
    pub kind: Kind,
    /// Places among the instruments, from 0.
    pub members: [usize; 2],
}

impl Pair {
    /// The first Vector with each other one, and each Vector with the first bottom-tracking profiler.
    pub fn among(setups: &[Option<&Setup>]) -> Vec<Self> {
        let places = |wanted: fn(&Setup) -> bool| {
            (0..setups.len()).filter(move |&i| setups[i].is_some_and(wanted))
        };
        let vectors: Vec<usize> = places(|setup| setup.family.is_point()).collect();
        let tracker =
            places(|setup| setup.profiler.as_ref().is_some_and(|p| p.bottom_track)).next();
        let two = |&other| Self { kind: Kind::TwoVectors, members: [vectors[0], other] };
        let tracked =
            |&vector| Some(Self { kind: Kind::ImuAndBottomTrack, members: [vector, tracker?] });
        vectors.iter().skip(1).map(two).chain(vectors.iter().filter_map(tracked)).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Comparison {
    #[serde(flatten)]
    pub pair: Pair,
    /// Their files or ports, as safe text.
    pub names: [String; 2],
    pub coherence: Option<Coherence>,
    /// Why `coherence` is missing, if it is.
    pub coherence_reason: Option<String>,
    /// Of two Vectors.
    pub production: Option<Production>,
    pub production_reason: Option<String>,
}

impl Comparison {
    pub fn title(&self) -> String {
        let [first, second] = &self.names;
        match self.pair.kind {
            Kind::TwoVectors => format!("Water velocity of {first} and {second}"),
            Kind::ImuAndBottomTrack => format!("IMU of {first} and bottom track of {second}"),
        }
    }

    pub fn sentences(&self) -> Vec<String> {
        let mut sentences = vec![format!("{}:", self.title())];
        sentences.extend(self.coherence.iter().flat_map(Coherence::sentences));
        sentences.extend(self.coherence_reason.iter().map(|why| format!("No coherence: {why}.")));
        sentences.extend(self.production.iter().flat_map(Production::sentences));
        sentences.extend(self.production_reason.iter().map(|why| format!("No production: {why}.")));
        sentences
    }

    pub fn arrays(&self) -> Vec<Column> {
        let names = match self.pair.kind {
            Kind::TwoVectors => ["pair", "pair_component", "pair_frequency"],
            _ => ["bottom_track", "bottom_track_component", "bottom_track_frequency"],
        };
        let coherence = self.coherence.iter().flat_map(|coherence| coherence.arrays(names));
        coherence.chain(self.production.iter().flat_map(Production::arrays)).collect()
    }
}

/// Takes two instruments' signals on one clock, and keeps only what the other has yet to reach.
#[derive(Clone, Debug)]
pub struct Comparer {
    pair: Pair,
    waiting: [Signals; 2],
    /// Data this much older than an instrument's newest are dropped, even if the other never came.
    patience_s: f64,
    spectra: CrossSpectra,
    budget: EnergyBudget,
}

impl Comparer {
    /// `settings` are the first instrument's.
    pub fn new(pair: Pair, settings: &Settings) -> Self {
        Self {
            pair,
            waiting: Default::default(),
            patience_s: settings.windows.length_s + 600.0,
            spectra: CrossSpectra::new(settings.windows.point_segment_s()),
            budget: EnergyBudget::new(settings.analysis.separation_m),
        }
    }

    /// `side` is 0 for the first instrument and 1 for the second.
    pub fn add(&mut self, side: usize, signals: &Signals) {
        if let Some((_, newest)) = self.waiting[side].span() {
            self.waiting[side].forget_before(newest.plus_seconds(-self.patience_s));
        }
        self.waiting[side].append(signals);
        // Series that are not compared would take as much memory again.
        self.waiting[side].upright = Default::default();
        if self.pair.kind == Kind::TwoVectors {
            self.waiting[side].platform = Default::default();
        }
        let [first, second] = &mut self.waiting;
        if self.pair.kind == Kind::ImuAndBottomTrack {
            self.spectra.advance(&first.platform, &second.platform, &first.water);
            return;
        }
        self.spectra.advance(&first.water, &second.water, &first.water);
        let reached = second.span().map_or(Time::MIN, |(_, newest)| newest);
        let ready = first.windows.partition_point(|window| window.end <= reached);
        for window in Vec::from_iter(first.windows.drain(..ready)) {
            self.budget.add(window, [first, second]);
        }
    }

    pub fn comparison(&self, names: [String; 2]) -> Comparison {
        let [first, second] = &self.waiting;
        // The second Vector may have stopped just short of the last window's end.
        let mut budget = self.budget.clone();
        first.windows.iter().for_each(|&window| _ = budget.add(window, [first, second]));
        let coherence = self.spectra.coherence();
        let production = (self.pair.kind == Kind::TwoVectors)
            .then(|| budget.production(coherence.as_ref().ok(), [first, second]));
        Comparison {
            pair: self.pair,
            names,
            coherence_reason: coherence.as_ref().err().cloned(),
            coherence: coherence.ok(),
            production_reason: production.as_ref().and_then(|given| given.as_ref().err().cloned()),
            production: production.and_then(Result::ok),
        }
    }
}
