//! The files and values that people type.

use std::path::PathBuf;
use std::sync::LazyLock;

use clap::{Args, Command, FromArgMatches};

use eddytop::internals::*;

use crate::assert_inert;

pub const DEPLOYMENTS: &[&str] = &[
    include_str!("../../docs/deployment.example.toml"),
    "version = 1\n[Windows]\nlength_s = \"5 min\"\nfrom = 2026-03-01T12:00:00\nto = \"+1h30m\"\n\
     [geometry]\nhead_position_m = \"0,48; -0,07; -0,27\"\n",
];
pub const USERDATA: &[&str] = &[
    r#"{"inst2head_vec": [0.48, -0.07, -0.27], "inst2head_rotmat": "eye", "declination": 15.7}"#,
    r#"{"body2head_rotmat": [[0, 1, 0], [-1, 0, 0], [0, 0, 1]], "motion accel_filtfreq Hz": 0.03}"#,
];
pub const ORIENT: &[&str] = &[
    "# The head\nROTMAT = [[0, 0, -1],\n  [0, -1, 0],\n  [-1, 0, 0]]\nVEC = [.13, -0.2, 1e-1] # m\n\
     DECLINATION = -16.\n",
];
pub const TIMES: &[&str] = &[
    "2026-03-01T14:30:00.25Z",
    "13.03.2026 14:30",
    "1 March 2026 2:30 pm",
    "+1h30m",
    "14:30",
    "-1,5e3",
];
pub const TABLES: &[&str] = &[
    "time,Hs,period,direction\n2026-03-01 12:00,1.5,6.5,225\n2026-03-01 13:00,,7,230\n",
    "Buoy 4\r\n\r\nDate;Time;Hs (m);Tp (s);Dir\r\n13.03.2026;12:00;1,5;6,5;225\r\n",
];
pub const THEMES: &[&str] = &[include_str!("../../themes/dark.toml"), "Mask = \"#FF0000\"\r\n"];

/// Each in UTF-8 and in UTF-16.
pub fn seeds(texts: &[&str]) -> Vec<Vec<u8>> {
    let wide =
        |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    texts.iter().flat_map(|text| [text.as_bytes().to_vec(), wide(text)]).collect()
}

pub fn deployment(input: &[u8]) {
    list(Sources { deployment: Some(&file("plan.toml", input)), ..Sources::default() });
}

pub fn sidecar(input: &[u8], ending: &str) {
    let recording = file(&format!("data.{ending}"), input).with_file_name("data.vec");
    list(Sources { recording: Some(&recording), ..Sources::default() });
}

pub fn times(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    if let Some(moment) = accepted(text.parse::<Moment>()) {
        moment.resolve(Time::default()).date_and_time();
    }
    accepted(parse_date(&text));
    for number in [parse_duration_s(&text), parse_number(&text)] {
        assert!(accepted(number).is_none_or(f64::is_finite));
    }
}

pub fn table(input: &[u8]) {
    let Some(table) = decode_text(input).and_then(|text| accepted(Table::parse(&text, "buoy.csv")))
    else {
        return;
    };
    for column in 0..table.header().len().min(6) {
        accepted(table.numbers(column));
        accepted(table.times(&[column]));
    }
    if let Some(buoy) = accepted(Buoy::new(&table)) {
        buoy.nearest(Time::from_calendar(2026, 3, 1, 12, 0, 0).unwrap());
    }
}

pub fn theme(input: &[u8]) {
    static DISPLAY: LazyLock<Display> = LazyLock::new(|| {
        let arguments = ["".into(), "--theme".into(), file("theme.toml", b"")];
        let matches = Display::augment_args(Command::new("")).get_matches_from(arguments);
        Display::from_arg_matches(&matches).unwrap()
    });
    let display = &*DISPLAY;
    file("theme.toml", input);
    accepted(display.check());
}

fn list(sources: Sources) {
    if let Some(settings) = accepted(settings(&sources)) {
        listing(&settings).iter().for_each(|listed| assert_inert(&listed.text()));
    }
}

fn accepted<T>(outcome: Result<T, impl std::fmt::Display>) -> Option<T> {
    outcome.inspect_err(|error| assert_inert(&format!("{error:#}"))).ok()
}

fn file(name: &str, bytes: &[u8]) -> PathBuf {
    static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
    let path = FOLDER.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    path
}
