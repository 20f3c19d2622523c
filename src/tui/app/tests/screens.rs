//! What the screens show, at every size and in every style.

use rand::{RngExt, SeedableRng};
use ratatui::style::Color;

use super::*;
use crate::instruments::simulator::profiler;
use crate::instruments::vector::simulator as vector;
use crate::model::PointDetail;
use crate::model::{Mat3, PointWindow};
use crate::monitor::Point;
use crate::plot::spec::Figure;
use crate::session::live::{LinkState, LiveState};
use crate::testing::SIGNATURE_1000;
use crate::testing::real_recording;
use crate::tui::theme::Depth;

const DIGITS: &str = "1234567890";

#[test]
fn every_screen_at_both_sizes() {
    let of_both = [
        ("overview", "1"),
        ("traces", "2"),
        ("motion", "3"),
        ("health", "4"),
        ("spectra", "6"),
        ("turbulence", "7"),
    ];
    let of_vector = [("spectra_cursor", "6cl"), ("spectra_through_time", "6f"), ("help", "?")];
    let vectors = of_both.iter().chain(&of_vector).map(|it| ("vector", &*VECTOR, it));
    let profilers = of_both.iter().map(|it| ("profiler", &*PROFILER, it));
    for (instrument, snapshot, (screen, keys)) in vectors.chain(profilers) {
        for (width, height) in [(80, 24), (160, 48)] {
            let frame = app_on(replay_of(snapshot.clone())).type_in(keys).frame(width, height);
            let name = format!("{instrument}_{screen}_{width}x{height}");
            insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
                fixture::assert_screen!(name, fixture::text_of(&frame));
            });
        }
    }
}

#[test]
#[ignore = "needs the real recordings"]
fn a_newcomer_sees_everything_on_the_overview_of_a_real_mooring() {
    let bytes = std::fs::read(real_recording("vector_data_imu01.VEC")).unwrap();
    let mut app = app_on(replay_of(fixture::snapshot_of(&bytes)));
    let words = ["Velocity", "pitch", "roll", "corr", "SNR", "battery", "memory", "Spectra"];
    assert_shows(&mut app, &words);
    assert_shows(&mut app, &["1 Hz", "mask", "serial VEC 9625", "10.8 V", "3.00 MB"]);
}

/// Nothing in it is a usable number.
fn spoilt() -> Snapshot {
    let mut snapshot = VECTOR.clone();
    snapshot.recent = Arc::new(snapshot.recent.iter().map(|it| Point::unknown(it.time)).collect());
    snapshot.to_earth = Some(Mat3::repeat(f32::NAN));
    let (window, nan) = (snapshot.rolling.as_deref().unwrap().clone(), f64::NAN);
    let mut spectra = window.detail.spectra.clone().unwrap();
    spectra.measured.iter_mut().for_each(|density| density.fill(f32::NAN));
    spectra
        .corrected
        .iter_mut()
        .zip([0.0, f32::INFINITY, f32::MAX])
        .for_each(|(it, odd)| it.fill(odd));
    let (spectra, epsilon) = (Some(spectra), Some(nan));
    let detail = PointDetail { spectra, ..window.detail.clone() };
    let window =
        PointWindow { speed: nan, direction_deg: nan, tke: -1.0, epsilon, detail, ..window };
    snapshot.rolling = Some(Arc::new(window));
    snapshot.health.beams.iter_mut().for_each(|beam| beam.correlation.value = nan);
    snapshot.health.battery.share_left = Some(nan);
    snapshot.health.battery.measured.iter_mut().for_each(|(_, volts)| *volts = nan);
    snapshot
}

#[test]
fn no_screen_panics_at_any_size_with_any_keys_or_data() {
    let nothing = fixture::snapshot_of(&[]);
    let views = [
        replay_of(VECTOR.clone()),
        view_of(PROFILER.clone()),
        replay_of(spoilt()),
        view_of(nothing.clone()),
        replay_of(nothing),
    ];
    let mut apps = views.map(app_on);
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(7);
    let keys: Vec<char> = "cdfhjklmpruvwyszZ[]bio?tT\n\x1b".chars().collect();
    let widths = [0, 1, 2, 3, 5, 9, 14, 15, 19, 27, 40, 57, 79, 111, 141];
    let heights = (0..=10).chain([12, 15, 19, 29, 43]);
    for (width, height) in heights.flat_map(|height| widths.map(|width| (width, height))) {
        for digit in DIGITS.chars() {
            let app = &mut apps[random.random_range(0..5)];
            let key = keys[random.random_range(0..keys.len())];
            let frame = app.type_in(&format!("\x1b{digit}{key}")).frame(width, height);
            let text = fixture::text_of(&frame);
            assert!(!text.contains("NaN"), "screen {digit}, key {key:?}:\n{text}");
        }
    }
}

#[test]
fn ascii_and_few_colours_hold_on_every_screen() {
    for snapshot in [&*VECTOR, &*PROFILER] {
        let mut app = app_on(replay_of(snapshot.clone()));
        for key in DIGITS.chars().chain(['?', 'o']) {
            app.theme = Theme { ascii: true, depth: Depth::None, ..fixture::theme() };
            let frame = app.type_in(&key.to_string()).frame(160, 48);
            let text = fixture::text_of(&frame);
            assert!(text.is_ascii() && !text.contains("??"), "{text}");
            assert!(frame.content.iter().all(|it| (it.fg, it.bg) == (Color::Reset, Color::Reset)));
            app.theme = Theme { depth: Depth::Sixteen, ..fixture::theme() };
            let mut colours = app.frame(80, 24).content.into_iter().flat_map(|it| [it.fg, it.bg]);
            assert!(colours.all(|colour| matches!(colour, Color::Reset | Color::Indexed(0..16))));
        }
    }
}

#[test]
fn the_mask_is_drawn_where_the_mooring_sways_and_is_kept_for_saving() {
    let mut app = app_on(view_of(VECTOR.clone()));
    let text = app.type_in("6cc").text();
    let [Figure::Plot(plot)] = &app.figures[..] else { panic!("{:?}", app.figures) };
    assert!(plot.bands.iter().any(|it| it.name == "mask" && (it.x[0]..it.x[1]).contains(&0.15)));

    let mut rows = text.lines().skip_while(|row| !row.contains('└'));
    let (axis, labels) = (rows.next().unwrap(), rows.next().unwrap());
    let column = |label| labels[..labels.find(label).unwrap()].chars().count() as f64;
    let (tenth, one) = (column(" 0.1 ") + 2.0, column(" 1 ") + 1.0);
    let sway = tenth + (one - tenth) * 1.5_f64.log10();
    assert_eq!(axis.chars().nth(sway.round() as usize), Some('▓'), "{text}");
}

#[test]
fn what_is_missing_assumed_or_stale_is_said() {
    let of = |bytes: &[u8]| app_on(view_of(fixture::snapshot_of(bytes)));
    let no_imu = vector::Scenario { imu: vector::ImuFormat::None, ..Default::default() };
    assert_shows(&mut of(&no_imu.bytes(60)), &["no IMU: no correction, no mask"]);
    assert_shows(&mut of(&no_imu.bytes(6)), &["spectra in "]);
    assert_shows(&mut of(&[]), &["no instrument yet", "no data yet"]);
    let on_deck = profiler::Scenario { on_deck: true, ..profiler::Scenario::of(SIGNATURE_1000) };
    assert_shows(&mut of(&on_deck.bytes(40)), &["ONLY NOISE"]);

    let mut view = view_of(VECTOR.clone());
    let mut app = app_on(view.clone());
    assert_shows(&mut app, &["SIM", "head position assumed", "provisional"]);
    assert!(!app.text().contains("STALE"));
    view.transport =
        Transport::Live(vec![LiveState { link: LinkState::Silent(12.0), ..Default::default() }]);
    app.show(Arc::new(view));
    assert_shows(&mut app, &["STALE  no new data for 12 s"]);
    assert_shows(
        app.type_in("o"),
        &["on a fixed stem", "assumed         geometry.head_position_m"],
    );
}

/// Keys that visit every view of every screen.
const TOUR: [&str; 26] = [
    "1", "2", "3", "c", "4", "s", "l", "5", "m", "6", "7", "c", "8", "v", "v", "v", "v", "9", "0j",
    "j", "j", "j", "j", "j", "j", "o",
];

/// No word below the top line is cut off, and the help explains each abbreviation.
fn assert_readable(snapshot: Snapshot) {
    const PLAIN: [&str; 15] = [
        "GO",
        "NO",
        "FAIL",
        "UNKNOWN",
        "ONLY",
        "NOISE",
        "TILT",
        "DATE",
        "MB",
        "GB",
        "ADCP",
        "AWAC",
        "HR",
        "SIMULATED",
        "RECORDING",
    ];
    let entries = glossary::SECTIONS.iter().flat_map(|(_, entries)| *entries);
    let help: String = entries.map(|(term, meaning)| format!("{term} {meaning} ")).collect();
    let serial = snapshot.setup().and_then(|setup| setup.serial.clone()).unwrap_or_default();
    for (width, height) in [(80, 24), (160, 48)] {
        let mut app = app_on(replay_of(snapshot.clone()));
        for keys in TOUR {
            let text = fixture::text_of(&app.type_in(keys).frame(width, height));
            let (_, below) = text.split_once('\n').unwrap();
            assert!(!below.contains('…'), "{text}");
            let words = below.split(|letter: char| !letter.is_ascii_alphabetic());
            for word in words.filter(|word| word.len() > 1 && *word == word.to_uppercase()) {
                let is_known =
                    PLAIN.contains(&word) || help.contains(word) || serial.contains(word);
                assert!(is_known || keys == "o", "{word} is not explained:\n{text}");
            }
        }
    }
}

#[test]
fn every_screen_is_readable() {
    [VECTOR.clone(), PROFILER.clone()].into_iter().for_each(assert_readable);
}

#[test]
#[ignore = "needs the real recordings"]
fn every_screen_is_readable_for_each_kind_of_real_instrument() {
    let names = [
        "vector_data01.VEC",
        "8_46.5_6_T3.vno",
        "VELPT_SN_11402_2014-07-02.aqd",
        "AQD_HR.prf",
        "AWAC_test01.wpr",
        "Sig500_Echo.ad2cp",
        "BenchFile01.ad2cp",
        "RDI_withBT.000",
        "sentinelv_b5.pd0",
    ];
    for name in names {
        assert_readable(fixture::snapshot_of(&std::fs::read(real_recording(name)).unwrap()));
    }
}

#[test]
fn a_screen_that_cannot_apply_is_not_offered() {
    let mut app = app_on(view_of(VECTOR.clone()));
    assert_shows(app.type_in("8"), &["measures at one point", "more: 7 9 0", "Orientation"]);
    app.type_in("7").press(KeyCode::Tab);
    assert_shows(&mut app, &["7 Turbulence  9 Checklist", "╭ Checklist"]);
    assert_shows(app_on(view_of(PROFILER.clone())).type_in("8"), &["8 Profile", "[Maps]"]);
    assert_shows(app.type_in("??"), &["Words and marks", "provisional"]);
}

#[test]
fn a_bad_signal_is_never_under_no_alarms() {
    let mut snapshot = VECTOR.clone();
    assert_shows(&mut app_on(view_of(snapshot.clone())), &["no alarms"]);
    snapshot.health.beams[1].correlation.flag = crate::health::Qartod::Fail;
    let text = app_on(view_of(snapshot)).text();
    assert!(text.contains("beam 2 signal BAD") && !text.contains("no alarms"), "{text}");
}

#[test]
fn a_teledynes_correlation_is_plotted_in_the_percent_of_its_gauge() {
    let snapshot =
        fixture::snapshot_of(&profiler::Scenario::of(crate::testing::WORKHORSE_600).bytes(60));
    let gauge_percent = snapshot.health.beams[0].correlation.value;
    let mut app = app_on(view_of(snapshot));
    app.type_in("4").text();
    let Figure::Plot(plot) = &app.figures[0] else { panic!("{:?}", app.figures) };
    let percents = Vec::from_iter(plot.corners().map(|[_, percent]| percent as f32));
    assert_eq!(plot.y.unit, "%");
    assert!((crate::signal::stats::mean(&percents) - gauge_percent).abs() < 5.0);
}
