//! `plan`, with no instrument.

use super::json;
use crate::support::{self, Finished};

fn plan(flags: &str) -> Finished {
    let args = Vec::from_iter(["plan"].into_iter().chain(flags.split(' ')));
    support::run(&std::env::temp_dir(), &args)
}

#[test]
fn the_suggested_bursts_fit_for_every_family() {
    for model in ["vector", "signature", "sentinel", "workhorse"] {
        let flags = format!("{model} --days 60 --pack-wh 450 --sampling-w 2 --free-mb 4000");
        let continuous = plan(&flags);
        assert_eq!(continuous.code, Some(1), "{continuous:?}");
        let suggested = &continuous.stdout[continuous.stdout.find("--burst-samples").unwrap()..];
        let in_bursts = plan(&format!("{flags} --json {}", suggested.trim()));
        let days = |limit: &str| json(&in_bursts)[limit]["days"].as_f64().unwrap();
        assert_eq!(in_bursts.code, Some(0));
        assert!((60.0..66.0).contains(&days("battery").min(days("memory"))), "{in_bursts:?}");
    }
}

#[test]
fn a_workhorses_consumption_is_asked_for_and_never_guessed() {
    let result = json(&plan("workhorse --days 1 --json"));
    assert!(result["battery"]["days"].is_null() && result["fits"].is_null());
    assert!(result["battery"]["words"].as_str().unwrap().contains("--wh-per-day"));
}

#[test]
fn impossible_plans_are_refused() {
    let plans = [
        ("--rate 200", "from 1 to 64"),
        ("--rate NaN", "from 1 to 64"),
        ("--burst-samples 9600 --burst-interval 600", "at least that"),
        ("--recovery 2020-01-01", "recovery"),
    ];
    for (flags, words) in plans {
        let finished = plan(flags);
        assert!(finished.code == Some(2) && finished.stderr.contains(words), "{finished:?}");
    }
}
