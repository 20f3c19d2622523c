//! Head in water: every beam transmits and hears its echo, which air cannot show.

use super::shared::{BenchProgress, BenchResult};
use crate::health::beams::EchoQuality;
use crate::health::instrument_view::InstrumentView;
use crate::health::second_stats::SecondStats;
use crate::health::{Grade, Medium};

#[derive(Clone, Debug, Default)]
pub struct Bucket {
    in_water: SecondStats,
    seconds: u32,
}

impl Bucket {
    pub fn observe_second(
        &mut self,
        second: &SecondStats,
        now: &EchoQuality,
        view: &InstrumentView,
    ) -> Option<BenchResult> {
        if now.medium != Medium::Water {
            *self = Self::default();
            return None;
        }
        self.seconds += 1;
        // The second in which the head went under is partly air.
        if self.seconds > 1 {
            self.in_water.merge(second);
        }
        (self.seconds > view.limits().bench_bucket_s).then(|| self.outcome(view))
    }

    fn outcome(&self, view: &InstrumentView) -> BenchResult {
        let echoes = EchoQuality::of(&self.in_water, view);
        let strength = match echoes.snr_db {
            Some(snr) => format!("SNR {}", snr.in_words("dB")),
            None => format!("amplitude {}", echoes.amplitude_counts.in_words("counts")),
        };
        let measured =
            format!("correlation {}, {strength}", echoes.correlation_percent.in_words("%"));
        let faint = echoes
            .snr_db
            .and_then(|snr| snr.lowest())
            .filter(|low| low.1 < view.limits().min_snr_db);
        match (echoes.dead_beam(view), echoes.poorly_correlated().or(faint)) {
            (Some((beam, _)), _) => {
                (Grade::Fail, vec![format!("beam {beam} hears nothing"), measured])
            }
            (None, Some((beam, _))) => {
                let advice =
                    format!("beam {beam} is weak: wipe off bubbles, stir in some mud, repeat");
                (Grade::Warn, vec![measured, advice])
            }
            (None, None) => (Grade::Pass, vec![measured]),
        }
    }

    pub fn progress(&self, view: &InstrumentView) -> BenchProgress {
        let wanted_s = view.limits().bench_bucket_s + 1;
        let words = match self.seconds {
            0 => "no echo yet: the head is in air".into(),
            seconds => format!("in water: hold it there for {} s", wanted_s - seconds),
        };
        (f64::from(self.seconds) / f64::from(wanted_s), words)
    }
}
