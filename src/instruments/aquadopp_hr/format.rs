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
    complete_setup,
};

/// Places in the user configuration.
const LONG_LAG: usize = 480;
const SHORT_LAG: usize = 482;
/// Of a 2000 kHz head.
const LAG_COUNTS_PER_S: f64 = 111_111.0;
const USUAL_SOUND_SPEED_M_S: f64 = 1500.0;

fn metres_per_count(frequency_khz: f32) -> Option<[f32; 2]> {
    let metres = 13.5 / frequency_khz * BEAM_COSINE;
    [1000.0, 2000.0].contains(&frequency_khz).then_some([metres, metres / 256.0])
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
    match setup.frequency_khz {
        Some(2000.0) => {
            // With the extended range on, the short lag sets the limit.
            let lag = [LONG_LAG, SHORT_LAG].into_iter().filter_map(word).min();
            own.velocity_range_m_s =
                lag.map(|lag| USUAL_SOUND_SPEED_M_S * LAG_COUNTS_PER_S / (4.0 * 2e6 * f64::from(lag)));
        }
        Some(1000.0) => own.notices.push(
            "sources disagree on the range of a 1000 kHz head's first cell, which may be half of that given; compare it with Nortek's header export".into(),
        ),
        _ => {}
    }
}
