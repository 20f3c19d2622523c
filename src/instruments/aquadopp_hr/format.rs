//! What is true of every Aquadopp HR, and of its records.

use crate::instruments::nortek::configuration::{Configurations, user};
use crate::instruments::nortek::profiles::{BEAM_COSINE, ProfileFormat};
use crate::instruments::nortek::spec::AVERAGING;
use crate::model::spec::{FileFormat, Kind, Rates};
use crate::model::{BurstPlan, Family, Setup, Spec};

const AQUADOPP_HR: Family = &Spec {
    id: "aquadopp_hr",
    keyword: "aquadopp-hr",
    name: "Nortek Aquadopp HR",
    kind: Kind::Profiler { slanted_beams: 3, has_vertical_beam: false },
    files: FileFormat { name: "Nortek Aquadopp", extensions: &["prf"] },
    rates: Rates { usual_hz: 2.0, least_hz: 1e-5, most_hz: 8.0 },
    ..AVERAGING
};

pub const FORMAT: &ProfileFormat = &ProfileFormat {
    family: AQUADOPP_HR,
    boards: &["AQD", "PRF"],
    id: 0x2A,
    velocities_at: 54,
    is_pulse_coherent: true,
    metres_per_count,
    wrap_share: |configurations| wrap_share(configurations, LONG_LAG),
    complete_setup,
};

/// Places in the user configuration.
const LONG_LAG: usize = 480;
const SHORT_LAG: usize = 482;
/// Of a 2000 kHz head.
const LAG_COUNTS_PER_S: f32 = 111_111.0;
const USUAL_SOUND_SPEED_M_S: f64 = 1500.0;

fn metres_per_count(frequency_khz: f32) -> Option<[f32; 2]> {
    let metres = 13.5 / frequency_khz * BEAM_COSINE;
    [1000.0, 2000.0].contains(&frequency_khz).then_some([metres, metres / 256.0])
}

/// A phase wraps at c / (4 f lag). The lag's unit is known only for a 2000 kHz head.
fn wrap_share(configurations: &Configurations, lag_at: usize) -> Option<f32> {
    let lag_s =
        f32::from(configurations.word(lag_at).filter(|&counts| counts > 0)?) / LAG_COUNTS_PER_S;
    (configurations.head.as_ref()?.frequency_khz == 2000.0).then(|| 1.0 / (4.0 * 2e6 * lag_s))
}

fn complete_setup(configurations: &Configurations, setup: &mut Setup) {
    let word = |at| configurations.word(at).filter(|&word| word > 0);
    setup.sensors.averages = setup.configured && word(user::BURST_SAMPLES).is_none();
    if let Some(samples) = word(user::BURST_SAMPLES) {
        setup.nominal_rate_hz = word(user::SAMPLE_INTERVAL).map(|counts| 512.0 / f64::from(counts));
        let interval_s = word(user::INTERVAL).map_or(0.0, f64::from);
        let pauses = |rate_hz| f64::from(samples) < rate_hz * interval_s;
        setup.burst = (setup.nominal_rate_hz.is_some_and(pauses))
            .then_some(BurstPlan { samples: samples.into(), interval_s });
    }
    let own = setup.profiler.get_or_insert_default();
    // With the extended range on, the short lag chooses among the long lag's wraps.
    let widest = [LONG_LAG, SHORT_LAG]
        .into_iter()
        .filter_map(|lag| wrap_share(configurations, lag))
        .reduce(f32::max);
    own.velocity_range_m_s = widest.map(|share| USUAL_SOUND_SPEED_M_S * f64::from(share));
    if setup.frequency_khz == Some(1000.0) {
        own.notices.push("sources disagree on the range of a 1000 kHz head's first cell, which may be half of that given; compare it with Nortek's header export".into());
    }
}
