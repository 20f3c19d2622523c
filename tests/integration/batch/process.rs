use super::*;

#[test]
fn json_has_the_fixed_names_and_spectra_on_request() {
    let folder = Folder::with(&[("v", &VECTOR)]);
    let all = folder.json("process v --window 120 --segment 16 --spectra");
    let window = &all["windows"][0];
    assert!((window["speed"].as_f64().unwrap() - 1.4).abs() < 0.2);
    assert!(["samples", "tke", "epsilon_paper"].iter().all(|key| window[key].is_number()));
    assert!(["mean_enu", "variance", "stress"].iter().all(|key| window[key][2].is_number()));
    for key in ["measured", "corrected", "head", "masked"] {
        assert_eq!(window["spectra"][key][2].as_array().unwrap().len(), 64);
    }
    assert_eq!(all["instruments"][0]["whole_record"]["windows"], 2);
    assert!(folder.json("process v")["windows"][0].get("spectra").is_none());
    folder.refuses("process v --spectra", "Add --json");
}

#[test]
fn the_table_fits_80_columns_and_agrees_with_json_and_csv() {
    let folder = Folder::with(&[("v", &VECTOR), ("p", &PROFILER)]);
    for file in ["v", "p"] {
        let table = folder.exits(0, &format!("process {file}")).stdout;
        let tke = folder.json(&format!("process {file}"))["windows"][0]["tke"].as_f64().unwrap();
        for words in
            [&format!("{tke:.2e}"), "SIMULATED", "Whole record", "length_s = 300 (assumed)"]
        {
            assert!(table.contains(words), "no {words} in {table}");
        }
        assert!(table.lines().all(|line| line.len() <= 80), "{table}");
        let rows = folder.rows(&format!("process {file}"));
        let cells: Vec<f64> =
            rows.iter().map(|row| number(row, "tke")).filter(|it| it.is_finite()).collect();
        assert!((cells.iter().sum::<f64>() / cells.len() as f64 / tke - 1.0).abs() < 1e-5);
    }
}

#[test]
fn consecutive_files_are_one_record() {
    let (first, second) = VECTOR.split_at(VECTOR.len() / 2);
    let folder = Folder::with(&[("v", &VECTOR), ("a", first), ("b", second)]);
    let joined = folder.json("process b a");
    assert_eq!(joined["instruments"][0]["files"], serde_json::json!(["a", "b"]));
    assert_eq!(joined["windows"], folder.json("process v")["windows"]);
}

#[test]
fn two_instruments_share_a_clock_and_are_compared() {
    let other = simulate("vector --seconds 240 --rate 8 --serial 2 --above 3 --clock-offset 7");
    let folder = Folder::with(&[("a", &VECTOR), ("b", &other)]);
    let all = folder.json("process a b");
    assert!((all["instruments"][1]["clock_offset_s"].as_f64().unwrap() + 7.0).abs() < 0.125);
    assert_eq!([0, 1].map(|window| &all["windows"][window]["instrument"]), [1, 2]);
    assert_eq!(all["pairs"][0]["names"], serde_json::json!(["a", "b"]));
}

#[test]
fn a_bad_file_does_not_stop_the_others() {
    let folder =
        Folder::with(&[("empty", b""), ("v", &VECTOR), ("text", b"no instrument wrote this")]);
    let Finished { stdout, stderr, .. } = folder.exits(2, "process empty v text gone --json");
    assert_eq!(serde_json::from_str::<Value>(&stdout).unwrap()["windows"][0]["instrument"], 1);
    assert_eq!(stderr.matches("error: ").count(), 3, "{stderr}");
    assert!(folder.exits(2, "info empty v").stdout.contains("Nortek Vector"));
}

#[test]
fn a_profiler_says_why_waves_are_not_separated_and_a_bad_buoy_is_refused() {
    let folder =
        Folder::with(&[("p", &PROFILER), ("buoy.csv", b"time,depth\n2026-03-01 12:00,3\n")]);
    assert!(folder.json("process p")["instruments"][0]["waves"]["reason"].is_string());
    folder.refuses("process p --buoy buoy.csv", "no column named Hs");
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    // Each burst is a job of its own.
    let bursts = simulate("vector --seconds 300 --rate 8 --burst-samples 320 --burst-interval 50");
    let folder = Folder::with(&[("v", &bursts), ("p", &PROFILER)]);
    for line in ["process v p --window 30 -o out.nc", "export v -o out.csv"] {
        let args: Vec<&str> = line.split(' ').collect();
        let written = ["1", "4"].map(|threads| {
            let mut command = support::eddytop(folder.0.path(), &args);
            command.arg("--force").env("RAYON_NUM_THREADS", threads);
            assert!(support::output(&mut command).status.success());
            folder.read(args[args.len() - 1])
        });
        assert!(written[0] == written[1] && written[0].len() > 50_000, "{line}");
    }
}

#[test]
fn an_offset_from_the_start_is_the_same_moment_for_two_instruments() {
    let fast = simulate("vector --seconds 240 --rate 8 --serial 2 --clock-offset 7");
    let folder = Folder::with(&[("v", &VECTOR), ("w", &fast)]);
    let result = folder.json("process v w --from +60s --clock-offset -7");
    let starts = result["windows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| &it["start"].as_str().unwrap()[11..19]);
    assert_eq!(Vec::from_iter(starts), ["12:01:02"; 2]);
}

#[test]
fn a_window_beyond_the_memory_limit_is_split_and_covers_the_record() {
    let folder = Folder::with(&[("v", &simulate("vectrino --rate 200 --seconds 1600"))]);
    let results = folder.json("process v --window 1600");
    let windows = results["windows"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(windows.iter().map(|it| it["samples"].as_u64().unwrap())),
        [160_000; 2]
    );
    assert!(results["instruments"][0]["warnings"].to_string().contains("300 MB"));
}

#[test]
fn a_flow_with_no_direction_is_summed_up_by_its_speed() {
    let folder = Folder::with(&[("v", &simulate("vectrino --seconds 70"))]);
    let said = folder.exits(0, "process v").stdout;
    assert!(said.contains("Flow of no known direction in 1 window: mean 0."), "{said}");
}
