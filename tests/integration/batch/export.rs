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

#[test]
fn every_stored_sensor_is_exported() {
    let mut bytes = VECTOR.to_vec();
    let at = velocity_records(&bytes)[0];
    (bytes[at + 2], bytes[at + 5], bytes[at + 8], bytes[at + 9]) = (0x34, 0x92, 0x01, 0x80);
    let sum = checksum(&bytes[at..at + 22]);
    bytes[at + 22..at + 24].copy_from_slice(&sum);
    let rows = Folder::with(&[("v", &bytes)]).rows("export v --frame recorded");
    assert_eq!([&rows[0]["analog1"], &rows[0]["analog2"]], ["32769", "37428"]);
    let truths = [
        ("temperature", 9.9, 0.1),
        ("sound_speed", 1485.5, 0.5),
        ("battery", 13.6, 0.15),
        ("acceleration3", 9.6, 1.0),
    ];
    for (column, truth, tolerance) in truths {
        assert!(rows.iter().all(|row| (number(row, column) - truth).abs() < tolerance), "{column}");
    }
}

#[test]
fn a_sensor_that_an_instrument_lacks_has_no_column() {
    let folder = Folder::with(&[
        ("vno", &simulate("vectrino --seconds 2")),
        ("aqd", &simulate("aquadopp --seconds 9")),
    ]);
    let has = |arguments, columns: [&str; 4]| {
        let rows = folder.rows(arguments);
        columns.map(|column| rows[0].get(column).map(|value| !value.is_empty()))
    };
    let [full, absent] = [Some(true), None];
    assert_eq!(
        has("export vno", ["vel1", "corr4", "pressure", "battery"]),
        [full, full, absent, absent]
    );
    assert_eq!(
        has("export aqd", ["vel1", "battery", "corr1", "analog2"]),
        [full, full, absent, absent]
    );
    let [xyz, beams] =
        ["recorded", "beam"].map(|frame| folder.rows(&format!("export vno --frame {frame}")));
    let second_vertical = 0.52 * (number(&beams[7], "vel2") + number(&beams[7], "vel4"));
    assert!((second_vertical - number(&xyz[7], "vel4")).abs() < 1e-4);
}

#[test]
fn a_clock_offset_moves_the_times_and_what_from_and_to_count_from() {
    let folder = Folder::with(&[("v", &VECTOR)]);
    let plain = folder.rows("export v --from +10s --to 12:00:20");
    let moved = folder.rows("export v --from +10s --to 13:00:20 --clock-offset 3600");
    assert_eq!((plain.len(), &plain[0]["sample"]), (moved.len(), &moved[0]["sample"]));
    assert_eq!(plain[0]["time"].replace("T12", "T13"), moved[0]["time"]);
}
