use super::*;

#[test]
fn the_recorded_frame_is_what_is_stored() {
    let rows = Folder::with(&[("v", &VECTOR)]).rows("export v --frame recorded");
    let places = velocity_records(&VECTOR);
    assert_eq!(rows.len(), places.len());
    for (row, at) in rows.iter().zip(places) {
        let stored = i16::from_le_bytes([VECTOR[at + 12], VECTOR[at + 13]]);
        assert!((number(row, "vel2") - f64::from(stored) / 1000.0).abs() < 1e-9);
        assert_eq!(number(row, "corr3"), f64::from(VECTOR[at + 21]));
    }
}

#[test]
fn the_default_is_east_north_up_with_both_parts_of_the_correction() {
    let rows = Folder::with(&[("v", &VECTOR)]).rows("export v");
    let rows: Vec<_> = rows.iter().filter(|row| row["flags"] == "0").collect();
    let mean = |column| rows.iter().map(|row| number(row, column)).sum::<f64>() / rows.len() as f64;
    let (sin, cos) = 120_f64.to_radians().sin_cos();
    assert!((mean("vel1") - 1.4 * sin).abs() < 0.15 && (mean("vel2") - 1.4 * cos).abs() < 0.15);
    assert!(rows.iter().any(|row| number(row, "head1").abs() > 0.05));
    for row in rows {
        assert!(
            (number(row, "vel1") - number(row, "measured1") - number(row, "head1")).abs() < 2e-5
        );
    }
}

#[test]
fn samples_keep_their_numbers_whatever_is_left_out() {
    let folder = Folder::with(&[("v", &damaged([50, 51, 900]))]);
    let all = folder.rows("export v --frame recorded");
    assert_eq!(all.len(), velocity_records(&VECTOR).len() - 3);
    assert!(all.iter().enumerate().all(|(index, row)| row["sample"] == index.to_string()));
    let part = folder.rows("export v --frame recorded --from +100s --to +2m");
    let first = number(&part[0], "sample") as usize;
    assert!(first > 790 && (155..165).contains(&part.len()));
    for (row, whole) in part.iter().zip(&all[first..]) {
        assert!(["sample", "time", "vel1"].iter().all(|&column| row[column] == whole[column]));
    }
    let mixed = folder.rows(
        "export v --frame recorded --set windows.from=+100s --set windows.to=2026-03-01T12:02",
    );
    assert_eq!(mixed[0], part[0]);
    folder.refuses("export v --from +1h -o -", "It runs from 2026-03-01 12:00");
}

#[test]
fn a_frame_that_cannot_be_had_is_refused_with_one_that_can() {
    let folder =
        Folder::with(&[("d2", &simulate("vector --seconds 10 --imu d2")), ("p", &PROFILER)]);
    folder.refuses(
        "export d2 -o out.csv",
        "holds no orientation matrix (use CC or C3); use --frame recorded",
    );
    folder.refuses("export p --frame ship -o out.nc", "--frame instrument");
    folder.refuses("export d2 p -o out.nc", "one at a time");
    assert_eq!(folder.names(), ["d2", "p"]);
    assert!(!folder.rows("export d2 --frame recorded").is_empty());
}

#[test]
fn a_profiler_has_a_row_for_each_cell() {
    let rows = Folder::with(&[("p", &PROFILER)]).rows("export p --clean none");
    assert_eq!(rows.len(), 240 * 6);
    assert_eq!([&rows[13]["sample"], &rows[13]["cell"]], ["2", "2"]);
    assert!(
        ["vel1", "vel4", "vel5", "amp5", "range"]
            .iter()
            .all(|it| number(&rows[13], it).is_finite())
    );
}

#[test]
fn a_csv_file_has_its_settings_and_units_beside_it() {
    let folder = Folder::with(&[("v", &VECTOR), ("v.userdata.json", br#"{"declination": 3}"#)]);
    folder.exits(0, "export v --head-position -0.1,0,-0.2 --to +5s -o out.csv");
    let about: Value = serde_json::from_slice(&folder.read("out.about.json")).unwrap();
    let settings = &about["instruments"][0]["settings"];
    let keys = ["geometry.head_position_m", "geometry.declination_deg", "motion.cutoff_hz"];
    assert_eq!(keys.map(|key| &settings[key]["origin"]), ["flag", "sidecar", "assumed"]);
    assert_eq!(settings[keys[0]]["value"][0], -0.1);
    assert!(about["simulated"] == true && about["version"] == env!("CARGO_PKG_VERSION"));
    assert_eq!(about["variables"]["vel1"]["units"], "m s-1");
}
