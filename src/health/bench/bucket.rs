//! Head in water: every beam transmits and hears its echo, which air cannot show.

use super::{Outcome, Progress};
use crate::health::beams::Echoes;
use crate::health::digest::Digest;
use crate::health::known::Known;
use crate::health::{Grade, Medium};

#[derive(Clone, Debug, Default)]
pub struct Bucket {
    in_water: Digest,
    seconds: u32,
}

impl Bucket {
    pub fn observe_second(
        &mut self,
        second: &Digest,
        now: &Echoes,
        known: &Known,
    ) -> Option<Outcome> {
        if now.medium != Medium::Water {
            *self = Self::default();
            return None;
        }
        self.seconds += 1;
        // The second in which the head went under is partly air.
        if self.seconds > 1 {
            self.in_water.merge(second);
        }
        (self.seconds > known.limits().bench_bucket_s).then(|| self.outcome(known))
    }

    fn outcome(&self, known: &Known) -> Outcome {
        let echoes = Echoes::of(&self.in_water, known);
        let strength = match echoes.snr_db {
            Some(snr) => format!("SNR {}", snr.in_words("dB")),
            None => format!("amplitude {}", echoes.amplitude_counts.in_words("counts")),
        };
        let measured =
            format!("correlation {}, {strength}", echoes.correlation_percent.in_words("%"));
        let faint = echoes
            .snr_db
            .and_then(|snr| snr.lowest())
            .filter(|low| low.1 < known.limits().min_snr_db);
        match (echoes.dead_beam(known), echoes.poorly_correlated().or(faint)) {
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

    pub fn progress(&self, known: &Known) -> Progress {
        let wanted_s = known.limits().bench_bucket_s + 1;
        let words = match self.seconds {
            0 => "no echo yet: the head is in air".into(),
            seconds => format!("in water: hold it there for {} s", wanted_s - seconds),
        };
        (f64::from(self.seconds) / f64::from(wanted_s), words)
    }
}
