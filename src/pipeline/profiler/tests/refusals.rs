//! A method that does not apply says why and gives no number.

use std::sync::Arc;

use super::super::beam_spectrum;
use super::{Run, uncleaned};
use crate::instruments::simulator::profiler::{Model, Scenario};
use crate::model::ping::Layout;
use crate::model::profile::{Quantity, Reason};
use crate::model::{OutputFrame, Settings};
use crate::testing::SENTINEL_V50;
use crate::testing::SIGNATURE_1000;
use crate::testing::WORKHORSE_600;

fn small(model: &'static Model) -> Scenario {
    Scenario { cells: 8, rate_hz: Some(2), ..Scenario::of(model) }
}

fn run(scenario: Scenario) -> Run {
    Run::new(&scenario.bytes(200))
}

fn relaid(mut run: Run, change: fn(&mut Layout)) -> Run {
    let mut layout = (*run.pings[0].layout).clone();
    change(&mut layout);
    let layout = Arc::new(layout);
    run.pings.iter_mut().for_each(|ping| ping.layout = Arc::clone(&layout));
    run
}

#[test]
fn each_obstacle_is_named_and_spares_the_methods_that_it_does_not_touch() {
    use Quantity::{Epsilon, EpsilonStructure, Speed, Tke, Uu, Uw};
    let (sentinel, workhorse) = (small(SENTINEL_V50), small(WORKHORSE_600));
    let in_earth = Scenario { earth_coordinates: true, ..sentinel.clone() };
    let mut swinging = run(small(SIGNATURE_1000));
    for (index, ping) in swinging.pings.iter_mut().enumerate() {
        ping.attitude.heading_deg += 12.0 * (index as f32 / 9.0).sin();
        ping.to_earth = ping.attitude.to_matrix();
    }
    let cases = [
        (
            relaid(run(sentinel.clone()), |layout| layout.pings_averaged = Some(10)),
            Tke,
            Reason::AveragedPings,
            Speed,
        ),
        (relaid(run(in_earth), |layout| layout.bin_mapped = true), Uw, Reason::BinMapped, Epsilon),
        (Run::new(&sentinel.bytes(40)), Epsilon, Reason::TooShort, Speed),
        (run(workhorse.clone()), Uu, Reason::NoFifthBeam, Uw),
        (run(workhorse.clone()), Epsilon, Reason::NoFifthBeam, EpsilonStructure),
        (run(Scenario { pitch_deg: 6.0, ..workhorse }), Tke, Reason::Tilted, EpsilonStructure),
        (run(Scenario { dead_beam: Some(2), ..sentinel.clone() }), Uw, Reason::FewerBeams, Epsilon),
        (run(Scenario { speed_m_s: 0.3, ..sentinel.clone() }), Epsilon, Reason::Slack, Tke),
        (
            run(Scenario { epsilon: 0.0, ..small(SIGNATURE_1000) }),
            Epsilon,
            Reason::BelowNoise,
            Speed,
        ),
        (run(Scenario { epsilon: 0.0, ..small(SIGNATURE_1000) }), Tke, Reason::BelowNoise, Speed),
        (run(Scenario { cells: 4, ..sentinel }), EpsilonStructure, Reason::TooFewSeparations, Tke),
        (swinging, Uw, Reason::Unsteady, EpsilonStructure),
    ];
    for (run, lost, reason, kept) in cases {
        let window = run.window(&Settings::default());
        assert_eq!(window.why_missing(lost), Some(reason), "{}", lost.name());
        assert!(window.column(lost).all(|estimate| estimate.value.is_nan()));
        assert_eq!(window.why_missing(kept), None, "{reason:?}");
    }
}

#[test]
fn three_beams_still_give_the_flow() {
    let [whole, lame] = [None, Some(3)].map(|dead_beam| {
        run(Scenario { dead_beam, ..small(WORKHORSE_600) }).window(&Settings::default())
    });
    assert!(
        (lame.speed / whole.speed - 1.0).abs() < 0.05
            && (lame.direction_deg - whole.direction_deg).abs() < 2.0
    );
}

#[test]
fn noise_is_never_turbulence_cleaned_or_not() {
    let on_deck = run(Scenario { on_deck: true, ..small(SIGNATURE_1000) });
    for settings in [Settings::default(), uncleaned()] {
        let window = on_deck.window(&settings);
        assert_eq!(
            [window.refused, window.detail.no_turbulence, window.epsilon_reason],
            [Some(Reason::OnlyNoise); 3]
        );
        assert!(window.speed.is_nan() && window.tke.is_nan() && window.detail.spectra.is_none());
        assert_eq!(
            beam_spectrum(&on_deck.pings, &on_deck.setup, &settings, 2, 0),
            Err(Reason::OnlyNoise)
        );
    }
}

#[test]
fn a_weak_echo_that_does_not_fade_is_noise_and_a_saturated_one_is_not() {
    let mut run = Run::new(&small(SIGNATURE_1000).bytes(10));
    for (counts, refused) in [(72, Some(Reason::FlatEcho)), (170, None)] {
        run.pings.iter_mut().for_each(|ping| ping.data.amplitude_counts.fill(counts));
        assert_eq!(run.window(&Settings::default()).refused, refused);
    }
}

#[test]
fn lost_pings_and_missing_blocks_cost_only_themselves() {
    let mut run = run(Scenario { rate_hz: Some(8), ..small(SIGNATURE_1000) });
    let whole = run.window(&Settings::default());
    run.pings.drain(700..704);
    for (index, ping) in run.pings.iter_mut().enumerate() {
        ping.data.amplitude_counts.clear();
        ping.data.correlation_counts.clear();
        ping.vertical.take_if(|_| index % 50 == 0);
    }
    let holed = run.window(&Settings::default());
    assert!((holed.rate_hz - 8.0).abs() < 1e-3 && (holed.tke / whole.tke - 1.0).abs() < 0.03);
    assert!((holed.epsilon.unwrap() / whole.epsilon.unwrap() - 1.0).abs() < 0.1);
    assert_eq!(holed.why_missing(Quantity::Amplitude), Some(Reason::NoData));
}

#[test]
fn any_number_of_pings_and_cells_gives_a_window() {
    let whole = Run::new(&small(SENTINEL_V50).bytes(20));
    for (pings, cells) in
        [1, 2, 3, 31, 32, 40].into_iter().flat_map(|pings| [(pings, 1), (pings, 8)])
    {
        let mut run = Run::new(&Scenario { cells, ..small(SENTINEL_V50) }.bytes(20));
        run.pings.truncate(pings);
        let window = run.window(&Settings::default());
        assert!(
            window.speed > 0.3 && window.detail.no_turbulence == Some(Reason::TooShort),
            "{pings} {cells}"
        );
        assert_eq!(run.profiles(&Settings::default(), OutputFrame::Flow).len(), pings);
    }
    let to_look_at = beam_spectrum(&whole.pings, &whole.setup, &Settings::default(), 2, 4).unwrap();
    assert_eq!(
        (to_look_at.fit, to_look_at.epsilon.reason),
        (Err(Reason::TooShort), Some(Reason::TooShort))
    );
}

#[test]
fn json_keeps_the_fixed_names_and_gives_reasons_in_words() {
    let json =
        serde_json::to_value(run(small(WORKHORSE_600)).window(&Settings::default())).unwrap();
    assert!(json["tke"].is_f64() && json["stress"][1].is_f64() && json["variance"][0].is_null());
    assert_eq!(json["profile"]["epsilon"]["reason"][3], "no fifth beam");
    assert!(
        json["profile"]["uw"]["uncertainty"][3].is_f64()
            && json["spectra"]["measured"][2][0].is_f64()
    );
}
