//! Plan files, as the makers' software writes them and as people type them.

use crate::instruments::planned::plans_in;
use crate::model::Time;
use crate::model::planned::{Plan, START, named};
use crate::model::settings::Chemistry;

fn first(text: &str) -> Plan {
    plans_in(text).unwrap().0.remove(0)
}

fn texts(text: &str) -> Vec<String> {
    first(text).values.into_iter().map(|value| value.text).collect()
}

#[test]
fn a_teledyne_value_has_many_spellings() {
    let cases: [(&str, &[&str]); 6] = [
        ("0.3", &["TP000030", "tp 00:00.30", "TP00:00:30 ; fast", "TP00:00,3", ">tp00:00.30"]),
        ("900", &["TE00:15:00.00", "te00150000", "TE 00:15:00", "\"TE00:15:00.00\","]),
        ("954", &["eb0954", "EB = +00954 ---- Heading Bias", "EB954\t# east"]),
        ("1111", &["wd111100000", "WD 111 100 000", "LD111100000"]),
        (
            "25",
            &[
                "LN25",
                "WN30\nWN025",
                "WS400\nCR1\nWN25\nCK\nCS",
                "West mooring\n$P hello\nWN25 cells",
            ],
        ),
        (
            "25",
            &[">wn30\n>wn25\n>wn999  ERR 010: OUT OF RANGE\n  E2 00 03\nRS = 045,200 --- SPACE"],
        ),
    ];
    for (meant, spellings) in cases {
        spellings.iter().for_each(|text| assert_eq!(texts(text), [meant], "{text}"));
    }
    assert_eq!(texts("WN20 WS400"), ["20", "400"]);
    for start in ["tg20310204,06:00:00", "TF31/02/04 06:00:00", "TG 2031/02/04, 06:00:00"] {
        let plan = first(&format!("WN20\n{start}"));
        assert_eq!(plan.start, Time::from_calendar(2031, 2, 4, 6, 0, 0), "{start}");
    }
}

#[test]
fn a_slip_names_its_line_and_a_file_without_settings_is_refused() {
    for slip in ["WN2O", "WNl6", "TP1.5", "TE00:15", "TF31/13/04,06:00:00"] {
        let why = plans_in(&format!("CR1\nWS400\n{slip}")).unwrap_err();
        assert!(why.starts_with("line 3") && why.contains(slip), "{why}");
    }
    for text in
        ["", "CR1\nCK\nCS", "; WN20", "SETDEFAULT,ALL", "Deployment : A\nInstrument ID : VEC 1"]
    {
        assert!(plans_in(text).unwrap_err().contains("no planned set-up"), "{text}");
    }
}

#[test]
fn a_deploy_file_gives_its_commands_and_its_forecast() {
    let text = r#"#$DeploySummary,{"SummaryItems":[{"Name":"Configured$C
#$ length (days)","App0":"40"},{"Name":"Power usage (Wh)","App0":"500"},{"Name":"Sta$C
#$rt time","App0":"02/04/2031 06:00:00"}]}
#$BatteryCombo,{"InternalBattery":{"Name":"Alkaline 90 Wh"},"ExternalBattery":{"Name":"Alkaline 540 Wh"},"Volume":630.0}
#$DeploymentDays,40
SETBURST,NC=9
SETDEFAULT,ALL
setburst, nc = 20, CS=0,5, CY=“BEAM” # typed
SETBURST,SR=8,NC=22
SETPLAN,FN="a,b#1.ad2cp"
SETCLOCKSTR,TIME="2031-02-01 10:00:00"
"#;
    assert_eq!(texts(text), ["22", "0.5", "BEAM", "8", "a,b#1.ad2cp"]);
    let plan = first(text);
    assert_eq!([plan.days, plan.battery_wh, plan.wh_per_day], [40.0, 630.0, 12.5].map(Some));
    let damaged = first(&text.replace("Sta$C", "Sta"));
    assert!(damaged.values.last().unwrap().name.contains("damaged") && damaged.start.is_none());
    assert_eq!(plan.chemistry, Some(Chemistry::Alkaline));
    assert_eq!(plan.start, Time::from_calendar(2031, 2, 4, 6, 0, 0));
}

#[test]
fn a_log_shows_the_order_of_its_dates_or_else_both_readings_are_kept() {
    let start = |written: &str, start: &str| {
        let plan =
            first(&format!("Current time : {written}\nStart at : {start}\nSalinity (ppt) : 35"));
        (named(&plan.values, START).unwrap().text.clone(), plan.start.is_some())
    };
    let sure = ("2031-02-04 18:00:00".to_owned(), true);
    assert_eq!(start("2/1/2031 9:00:00 AM", "2/4/2031 6:00:00 PM"), sure);
    assert_eq!(start("01/02/2031 09:00:00", "04/02/2031 18:00:00"), sure);
    assert_eq!(start("20/12/2030 09:00:00", "04/02/2031 18:00:00"), sure);
    let either = "2031-02-04 18:00:00 or 2031-04-02 18:00:00".to_owned();
    assert_eq!(start("04/02/2031 09:00:00", "04/02/2031 18:00:00"), (either, false));
}

#[test]
fn a_log_is_for_the_instrument_that_it_names_and_its_units_count() {
    let text = "Comment:\nSampling: as last year\n---\nCell size (mm) : 20\nSalinity (ppt) : 34,5\n\
                Samples per burst : N/A\nInstrument ID : AQD 12\u{fffd}\nAquaPro HR Version 1";
    assert_eq!(plans_in(text).unwrap().instruments_in_words(), "a Nortek Aquadopp HR");
    assert_eq!(texts(text), ["0.02", "34.5", "AQD 12"]);
}
