use super::*;
use crate::instruments::DRIVERS;

/// Two readings a second, at the pressure that `dbar` gives for each time. It hears echoes below 0.3 dbar.
fn stages(seconds: u32, window_s: usize, dbar: impl Fn(f64) -> f64) -> (String, Timeline) {
    swinging(0.0, seconds, window_s, dbar)
}

fn swinging(
    deg: f32,
    seconds: u32,
    window_s: usize,
    dbar: impl Fn(f64) -> f64,
) -> (String, Timeline) {
    let setup = Setup::unknown(DRIVERS[0].family());
    let sample = |step: u32| {
        let (at_s, noise) = (f64::from(step) / 2.0, (step * 7 % 11) as f32 / 1000.0);
        Sample {
            velocity_m_s: Vec3::repeat(noise),
            pressure_dbar: dbar(at_s) as f32 + noise,
            correlation_percent: [if dbar(at_s) > 0.3 { 90 } else { 20 }; 3],
            to_earth: Some(
                *nalgebra::Rotation3::from_euler_angles(
                    deg.to_radians() * (step % 2) as f32,
                    0.0,
                    0.0,
                )
                .matrix(),
            ),
            ..Sample::lost(Time::default().plus_seconds(at_s))
        }
    };
    let (samples, mut timeline) =
        (Vec::from_iter((0..2 * seconds).map(sample)), Timeline::default());
    let letter = |window| match timeline.follow(window, &setup, &Settings::default()).stage {
        Stage::InAir => '.',
        Stage::ChangingDepth => '/',
        Stage::InPlace | Stage::Excluded => '_',
    };
    (samples.chunks(2 * window_s).map(letter).collect(), timeline)
}

fn seconds(span: Option<Span>) -> Option<[f64; 2]> {
    span.map(|span| {
        [span.from, span.to].map(|time| (time.seconds_since(Time::default()) / 10.0).round() * 10.0)
    })
}

#[test]
fn a_mooring_goes_down_stays_and_comes_up_whatever_the_window() {
    let dbar = |s: f64| ((s - 300.0) / 2.0).min((2100.0 - s) / 2.0).clamp(0.0, 50.0);
    let (letters, timeline) = stages(2400, 300, dbar);
    assert_eq!(letters, "./____/.");
    let spans = timeline.spans();
    assert_eq!(seconds(spans.in_water), Some([300.0, 2100.0]));
    let [from, to] = seconds(spans.on_bottom).unwrap();
    assert!((from - 400.0).abs() <= 20.0 && (to - 2000.0).abs() <= 20.0, "{from} {to}");
    let (letters, short) = stages(2400, 5, dbar);
    assert_eq!(short.spans(), spans);
    assert_eq!([&letters[63..80], &letters[95..398]], ["/".repeat(17), "_".repeat(303)]);
}

#[test]
fn a_slow_glider_always_changes_depth_and_is_never_on_the_bottom() {
    let (letters, timeline) = stages(3000, 300, |s| 600.0 + 0.07 * s);
    assert_eq!((letters, timeline.spans().on_bottom), ("/".repeat(10), None));
}

#[test]
fn a_storm_and_a_tide_are_no_change_of_depth() {
    let storm = |s: f64| 9.0 + 3.5 * (s / 2.3).sin() + 3.0 * (s / 7100.0).sin();
    assert_eq!(stages(3000, 61, storm).0, "_".repeat(50));
}

#[test]
fn a_splash_is_no_deployment_but_a_short_record_may_be_one() {
    assert_eq!(stages(600, 300, |s| if s > 596.5 { 0.4 } else { 0.0 }).1.in_water(), None);
    assert!(stages(2, 300, |_| 0.4).1.in_water().is_some());
}

#[test]
fn high_tides_with_flat_tops_show_the_end_of_the_range_and_a_calm_lake_does_not() {
    let tide = |s: f64| 20.0 - (s / 7100.0).cos();
    let limit =
        |dbar: &dyn Fn(f64) -> f64| stages(80_000, 600, dbar).1.pressure_at_limit().map(|it| it.1);
    assert!((limit(&|s| tide(s).min(20.4)).unwrap() - 20.4).abs() < 0.03);
    let small_tide = |s: f64| 20.0 - 0.3 * (s / 7100.0).cos();
    assert_eq!([limit(&tide), limit(&small_tide), limit(&|s| (s / 2.0).min(20.0))], [None; 3]);
}

#[test]
fn a_swinging_mooring_whose_depth_never_changes_shows_the_end_of_the_range() {
    let is_found = |wander_dbar: f64| {
        let dbar = |s: f64| (s / 2.0).min(20.0 + wander_dbar * (s / 5.0).sin());
        swinging(1.0, 600, 300, dbar).1.pressure_at_limit().is_some()
    };
    assert_eq!([0.0, 0.008].map(is_found), [true, false]);
}
