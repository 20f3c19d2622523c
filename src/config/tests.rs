use std::fs;

use proptest::prelude::*;
use tempfile::TempDir;

use super::layers::{file_entries, in_order, layered};
use super::number::parse_number;
use super::*;
use crate::model::settings::{MotionFilter, Origin};
use crate::model::{Settings, Time};

fn start() -> Time {
    Time::from_calendar(2026, 3, 1, 12, 0, 0).unwrap()
}

fn read(text: &str, ending: &str) -> Result<Settings, String> {
    let entries = file_entries(text, "site", ending).map_err(|error| error.to_string())?;
    let entries = entries.into_iter().map(|entry| (entry, Origin::DeploymentFile)).collect();
    layered(entries, start()).and_then(in_order).map_err(|error| error.to_string())
}

fn flagged(flags: &[(&str, &str)]) -> Result<Settings, String> {
    let flag =
        |&(key, text): &(&str, &str)| Flag { name: "--set", key: key.into(), text: text.into() };
    let sources =
        Sources { flags: flags.iter().map(flag).collect(), start: start(), ..Sources::default() };
    settings(&sources).map_err(|error| error.to_string())
}

#[test]
fn a_file_typed_loosely_reads_as_a_strict_one() {
    let strict = "version = 1
        [deployment]
        name = \"2026\"
        recovery = 2026-03-25T08:00:00
        [geometry]
        head_position_m = [0.48, -0.07, -0.27]
        [motion]
        correct = false
        cutoff_hz = 0.05
        filter = \"dolfyn\"
        [turbulence]
        vertical_band_hz = [0.5, 2.5]";
    let loose = "Mooring A, spring cruise

        [Deployment]
        Name = 2026
        Recovery = 25.03.2026 08:00   # by the tide table
        [GEOMETRY]
        Head position m = [0,48; -0,07; -0,27]
        [motion]
        ; as last year
        correct = No
        cutoff-hz = 0,05;
        filter = \u{201c}DOLfYN\u{201d}
        [turbulence]
        vertical_band_hz = [0,5, 2,5]";
    let strict = read(strict, "toml").unwrap();
    assert_eq!(strict.geometry.head_position_m, [0.48, -0.07, -0.27]);
    assert_eq!(strict.motion.filter, MotionFilter::Dolfyn);
    assert_eq!(read(loose, "toml").unwrap(), strict);
}

#[test]
fn a_refusal_names_the_line_the_value_and_the_remedy() {
    for (text, words) in [
        (
            "[motion]\n\ncutof_hz = 1",
            "line 3: there is no key motion.cutof_hz. Did you mean motion.cutoff_hz?",
        ),
        ("[motoin]\ncutoff_hz = 1", "Did you mean motion.cutoff_hz?"),
        ("[motion]\ndeclination_deg = 1", "Did you mean geometry.declination_deg?"),
        ("motion = 1", "this is a section"),
        ("[motion]\ncutoff_hz = nan", "line 2: motion.cutoff_hz = nan: expected a finite number"),
        ("[motion]\ncutoff_hz = 0.001", "= 0.001: it must be from 0.005 to 1"),
        ("[motion]\nfilter = 'best'", "expected paper or dolfyn"),
        (
            "[motion]\ncorrect = true\nCorrect = false",
            "line 3: motion.Correct is already set on line 2",
        ),
        ("[motion]\ncutoff_hz 0.05\ncorrect = true", "line 2: "),
        ("[windows]\nlength_s = 1,500", "could be 1.500 or 1500"),
        (
            "[windows]\nlength_s = 60\nsegment_s = 64",
            "line 3: windows.segment_s = 64: a segment cannot",
        ),
        ("[windows]\nfrom = '+2m'\nto = '+1m'", "must end after it starts"),
        ("[deployment]\nrecovery = 01/02/2027", "could be 2027-02-01 or 2027-01-02"),
        ("[deployment]\nname = 'M\u{fffd}l\u{fffd}y'", "Save the file as UTF-8"),
        (
            "[geometry]\nhead_position_m = [480, -70, -270]",
            "millimetres? A head is within 5 m of its body. Give metres: 0.48,-0.07,-0.27",
        ),
        ("[geometry]\nhead_position_m = [1, 2]", "expected a list like [0.0,0.0,-0.21]"),
        ("[geometry]\nhead_rotation = [[1,0,0],[0,1,0],[0,0,-1]]", "mirror image"),
        ("[geometry]\nhead_rotation = [[1,1,0],[0,1,0],[0,0,1]]", "not a rotation"),
        ("version = 2", "reads version 1"),
    ] {
        let refusal = read(text, "toml").unwrap_err();
        assert!(refusal.contains(words), "{text:?} gave {refusal:?}");
    }
}

#[test]
fn both_sidecars_give_the_same_geometry() {
    let orient = "# A cabled head\nROTMAT = [[0, 0, -1],  # x\n  [0, -1, 0],\n  [-1, 0, 0]]\nvec = [.48, -.07, -.27]\nDECLINATION = 16.5\n";
    let json = r#"{"body2head_vec": ["0.48", -0.07, -0.27], "lat": 48.15, "declination": 16.5,
        "inst2head_rotmat": [[0, 0, -1], [0, -1, 0], [-1, 0, 0]]}"#;
    let geometry = read(orient, "orient").unwrap().geometry;
    assert_eq!(
        (geometry.head_position_m, geometry.declination_deg),
        ([0.48, -0.07, -0.27], Some(16.5))
    );
    assert_eq!(geometry.head_rotation[2], [-1.0, 0.0, 0.0]);
    assert_eq!(read(json, "json").unwrap().geometry, geometry);
    for identity in ["\"identity\"", "\"eye\"", "1"] {
        let read = read(&format!("{{\"inst2head_rotmat\": {identity}}}"), "json").unwrap();
        assert_eq!(read.geometry, Settings::default().geometry);
    }
    assert!(read("VEC = [1/2, 0, 0]", "orient").unwrap_err().contains("line 1"));
    assert!(
        read("{\"inst2head_vex\": [0, 0, 0]}", "json").unwrap_err().contains("mean inst2head_vec")
    );
}

#[test]
fn a_flag_beats_the_file_which_beats_a_sidecar() {
    let folder = TempDir::new().unwrap();
    let (recording, file) = (folder.path().join("a.VEC"), folder.path().join("site.toml"));
    let sidecar =
        r#"{"inst2head_vec": [1, 0, 0], "declination": 1, "motion accel_filtfreq Hz": 0.1}"#;
    fs::write(folder.path().join("a.userdata.json"), sidecar).unwrap();
    fs::write(folder.path().join("a.eddytop.toml"), "geometry.head_position_m = [2, 0, 0]")
        .unwrap();
    fs::write(&file, "geometry.declination_deg = 2\nmotion.cutoff_hz = 0.2").unwrap();
    let flags = vec![Flag { name: "--set", key: "motion.cutoff_hz".into(), text: "0.3".into() }];
    let sources = Sources {
        recording: Some(&recording),
        deployment: Some(&file),
        flags,
        start: start(),
        section: None,
    };
    let listed = listing(&settings(&sources).unwrap());
    let given = listed.iter().filter(|it| it.origin != Origin::Assumed);
    let given: Vec<_> =
        given.map(|it| format!("{} {} {}", it.key, it.text(), it.origin.name())).collect();
    let wanted = [
        "geometry.head_position_m [2,0,0] sidecar",
        "geometry.declination_deg 2 deployment file",
        "motion.cutoff_hz 0.3 flag",
    ];
    assert_eq!(given, wanted);
}

#[test]
fn a_short_window_shortens_the_segment_and_recovery_counts_from_the_start() {
    let flags =
        [("deployment.recovery", "+2d"), ("deployment.start", "+1d"), ("windows.length_s", "0.5m")];
    let settings = flagged(&flags).unwrap();
    assert_eq!((settings.windows.length_s, settings.windows.point_segment_s()), (30.0, 30.0));
    assert_eq!(settings.deployment.recovery.unwrap().date_and_time(), "2026-03-04 12:00:00");
}

#[test]
fn no_number_is_without_limits() {
    for setting in listing(&Settings::default())
        .iter()
        .filter(|it| !it.key.ends_with("name") && !it.key.ends_with("file"))
    {
        for text in ["1e13", "-1e13", "inf", "NaN"] {
            assert!(flagged(&[(&setting.key, text)]).is_err(), "{} = {text}", setting.key);
        }
    }
}

#[test]
fn the_example_names_every_key_and_shows_the_defaults() {
    let example = include_str!("../../docs/deployment.example.toml");
    let uncommented = |with_examples: bool| {
        let is_key =
            |line: &&str| !line.starts_with(' ') && (with_examples || !line.ends_with("# example"));
        let lines =
            example.lines().map(|line| line.strip_prefix('#').filter(is_key).unwrap_or(line));
        read(&lines.collect::<Vec<_>>().join("\n"), "toml").unwrap()
    };
    assert_eq!(read(example, "toml").unwrap(), Settings::default());
    assert_eq!(Settings { origins: Default::default(), ..uncommented(false) }, Settings::default());
    let left_out: Vec<_> =
        listing(&uncommented(true)).into_iter().filter(|it| it.origin == Origin::Assumed).collect();
    assert_eq!(left_out, []);
}

#[test]
fn tables_read_alike_however_they_were_saved() {
    for text in [
        "time,hs\n2026-03-12 10:00,1.5\n2026-03-13 10:00,\n",
        "Buoy 7, spring\n\nTIME;Hs (m)\n12.03.2026 10:00;1,5\n;\n13.03.2026 10:00;n/a\n",
        "# exported\nTime\tHs [m]\nUTC\tm\n12/03/2026 10:00\t1.5\n13/03/2026 10:00\tNaN\n",
        "time,hs\n3/12/2026 10:00 AM,\"1,5\"\n3/13/2026 10:00 AM,-\n",
        "#time  hs\n2026-03-12T10:00Z   1.5\n2026-03-13T10:00Z    MM\n",
    ] {
        let table = Table::parse(text, "buoy").unwrap();
        let times = table.times(&[table.column(&["time"]).unwrap()]).unwrap();
        let heights = table.numbers(table.column(&["height", "hs"]).unwrap()).unwrap();
        assert_eq!(times[0].date_and_time(), "2026-03-12 10:00:00", "{text}");
        assert!(heights.len() == 2 && heights[0] == 1.5 && heights[1].is_nan(), "{text}");
    }
}

#[test]
fn a_doubtful_table_is_refused_at_its_line() {
    let table = |text| Table::parse(text, "buoy").unwrap();
    let refusals = [
        (
            table("t,h\n\n01/02/2026,1\n01/03/2026,2").times(&[0]).map(drop),
            "line 3: 01/02/2026 could be",
        ),
        (
            table("t,h\n2026-03-01,1\n2026-03-02,high\n2026-03-03,1").numbers(1).map(drop),
            "line 3: \"high\" is not",
        ),
        (
            table("t,h\n2026-03-01,1,5\n2026-03-02,2").numbers(1).map(drop),
            "line 2: more values than",
        ),
        (table("t,h\n2026-03-01,1").column(&["hs"]).map(drop), "Its columns are: t, h"),
    ];
    for (result, words) in refusals {
        let refusal = result.unwrap_err().to_string();
        assert!(refusal.contains(words), "{refusal}");
    }
}

#[test]
fn a_key_is_quoted_inertly_too() {
    let refusal = read("\u{1b}key = \"\u{fffd}\"", "toml").unwrap_err().to_string();
    assert!(refusal.contains("?key"), "{refusal:?}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_is_read_or_refused_in_inert_words(
        text in "(\\[motion\\]|cutoff_hz|VEC|windows\\.to|2026|pm|[-=0-9,;:./ \n\"'#\\[\\]{}tT+é٣\u{1b}]){0,30}"
    ) {
        let table = Table::parse(&text, "buoy").and_then(|table| table.times(&[0]).and(table.numbers(1)));
        let typed = [text.parse::<Moment>().err(), parse_number(&text).err(), table.err()];
        let files = ["toml", "json", "orient"].map(|ending| read(&text, ending).err());
        let typed = typed.into_iter().flatten().map(|error| error.to_string());
        for refusal in typed.chain(files.into_iter().flatten()) {
            prop_assert!(!refusal.is_empty() && !refusal.contains('\u{1b}'), "{refusal:?}");
        }
    }
}
